//! What every server's handlers do, so that only the frameworks differ.

use std::sync::LazyLock;

use regex::Regex;
use uuid::Uuid;

pub static CURRENCY: LazyLock<Regex> =
    LazyLock::new(|| Regex::new("^[A-Z]{3}$").expect("it is a pattern"));
pub static SKU: LazyLock<Regex> =
    LazyLock::new(|| Regex::new("^[A-Z0-9-]{3,32}$").expect("it is a pattern"));

pub const PRODUCT_COUNT: i64 = 10_000;

pub struct Stocked {
    pub id: Uuid,
    pub name: String,
    pub currency: String,
    pub cents: i64,
    pub available: bool,
}

/// Makes a server's own `Product` of a [`Stocked`].
#[macro_export]
macro_rules! product {
    ($stocked:expr) => {{
        let $crate::Stocked {
            id,
            name,
            currency,
            cents,
            available,
        } = $stocked;
        Product {
            id,
            name,
            currency,
            cents,
            available,
        }
    }};
}

pub fn quote(id: Uuid, currency: String, quantity: i64, gift: Option<bool>) -> Stocked {
    let cents = quantity * 1999 + if gift == Some(true) { 250 } else { 0 };
    Stocked {
        id,
        name: "Stovetop kettle, two litres".to_owned(),
        currency,
        cents,
        available: true,
    }
}

pub fn page(number: i64, size: i64) -> impl Iterator<Item = Stocked> {
    let positions = (number - 1) * size..(number * size).min(PRODUCT_COUNT);
    positions.map(|at| {
        quote(
            Uuid::from_u128(at.unsigned_abs().into()),
            "EUR".to_owned(),
            at,
            None,
        )
    })
}

/// The number of lines and their cents, from each line's quantity and price.
pub fn total(lines: impl Iterator<Item = (i64, i64)>) -> (i32, i64) {
    lines.fold((0, 0), |(count, sum), (quantity, cents)| {
        (count + 1, sum + quantity * cents)
    })
}

/// Prints what the script waits for, as Sestina's banner does.
pub fn address() -> String {
    let address = format!(
        "127.0.0.1:{}",
        std::env::var("PORT").unwrap_or_else(|_| "8080".to_owned())
    );
    println!("It is listening on {address}");
    address
}
