//! How `convert!` turns one field's value into another's.
//!
//! Each type is taken apart into a *shape* and a *leaf*: `Option<i32>` is optional, with the leaf
//! `i32`. The shapes must fit, and the leaves convert by a *route*. Impls for these would overlap,
//! so the macro calls a method on `&&&value`, and the compiler takes the impl with the most `&`
//! that applies.

use std::marker::PhantomData;
use std::str::FromStr;

use sestina_common::Message;

use crate::base::Error;
use crate::base::types::{DateTime, MaybeUndefined, NaiveDateTime};

type Type<T> = PhantomData<T>;

pub fn type_of_field<S, T>(_: fn(&S) -> &T) -> Type<T> {
    PhantomData
}

/// The error of `try_convert!`. `field` is in camel case.
pub fn unfit(field: &str, is_request: bool) -> Error {
    if is_request {
        Error::invalid_field(field, Message::new("out-of-range"))
    } else {
        Error::internal(format!(
            "`{field}` has a value that does not fit its counterpart"
        ))
    }
}

/// Marks a generated enum whose values are text.
pub trait TextEnum: FromStr + ToString {}

/// A value that is always there.
pub enum Required {}
/// A value, or none.
pub enum Optional {}
/// A value, a null, or nothing said.
pub enum Patch {}

/// The target takes the source's place, so a null and no value are alike.
pub enum Whole {}
/// The target is a change, in which no value means "as it was".
pub enum Partial {}

#[diagnostic::on_unimplemented(
    message = "`{Field}` may have no value, or be null, and its counterpart can't",
    label = "this is its source",
    note = "give the field its value yourself, as in `field: source.field.unwrap_or_default()`"
)]
pub trait Fits<Target, Mode, Field> {}

impl<Target, Mode, Field> Fits<Target, Mode, Field> for Required {}
impl<Mode, Field> Fits<Optional, Mode, Field> for Optional {}
impl<Mode, Field> Fits<Patch, Mode, Field> for Optional {}
impl<Mode, Field> Fits<Patch, Mode, Field> for Patch {}
impl<Field> Fits<Optional, Whole, Field> for Patch {}

enum Held<Leaf> {
    Value(Leaf),
    Null,
    Absent,
    /// An `Option`'s `None`, which does not say which of those it is.
    Empty,
}

/// How a `T` of the shape `S` holds its leaf.
pub struct Shape<S, T, Leaf> {
    open: fn(T) -> Held<Leaf>,
    /// `None` only for what [`Fits`] rules out.
    close: fn(Held<Leaf>) -> Option<T>,
    shape: PhantomData<S>,
}

/// A source's value, out of its shape.
pub struct Given<S, Leaf>(Held<Leaf>, PhantomData<S>);

impl<S, T, Leaf> Shape<S, T, Leaf> {
    fn new(open: fn(T) -> Held<Leaf>, close: fn(Held<Leaf>) -> Option<T>) -> Self {
        Self {
            open,
            close,
            shape: PhantomData,
        }
    }

    pub fn unwrap(self, value: T) -> Given<S, Leaf> {
        Given((self.open)(value), PhantomData)
    }
}

impl<Leaf> Held<Leaf> {
    fn value(self) -> Option<Leaf> {
        match self {
            Self::Value(value) => Some(value),
            _ => None,
        }
    }
}

impl<S, A> Given<S, A> {
    pub fn leaves<W, T, B>(&self, _: &Shape<W, T, B>) -> Type<(A, B)> {
        PhantomData
    }

    pub fn convert<Field, Mode, W, T, B, R>(self, wanted: Shape<W, T, B>, route: R) -> T
    where
        S: Fits<W, Mode, Field>,
        R: Route<A, B, Field> + Sure<Field>,
    {
        self.try_convert::<Field, Mode, W, T, B, R>(wanted, route)
            .expect("the bounds rule out each way to fail")
    }

    pub fn try_convert<Field, Mode, W, T, B, R>(self, wanted: Shape<W, T, B>, _: R) -> Option<T>
    where
        S: Fits<W, Mode, Field>,
        R: Route<A, B, Field>,
    {
        (wanted.close)(match self.0 {
            Held::Value(value) => Held::Value(R::take(value)?),
            Held::Null => Held::Null,
            Held::Absent => Held::Absent,
            Held::Empty => Held::Empty,
        })
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Field}` is a `{A}`, which does not convert to `{B}`",
    label = "this is its source",
    note = "give the field its value yourself, or implement `From`, as `mapping!` does"
)]
pub trait Route<A, B, Field> {
    fn take(leaf: A) -> Option<B>;
}

#[diagnostic::on_unimplemented(
    message = "`{Field}` may have a value that does not fit its counterpart",
    label = "this is its source",
    note = "use `try_convert!`, or give the field its value yourself"
)]
pub trait Sure<Field> {}

pub struct ByInto;
pub struct ByItems;
pub struct AsUtc;
pub struct ToText;
pub struct FromText;
pub struct ByTryInto;
pub struct NoRoute;

impl<Field> Sure<Field> for ByInto {}
impl<Field> Sure<Field> for ByItems {}
impl<Field> Sure<Field> for AsUtc {}
impl<Field> Sure<Field> for ToText {}
// So that the only error is that there is no route.
impl<Field> Sure<Field> for NoRoute {}

impl<A: Into<B>, B, Field> Route<A, B, Field> for ByInto {
    fn take(leaf: A) -> Option<B> {
        Some(leaf.into())
    }
}

impl<A: Into<B>, B, Field> Route<Vec<A>, Vec<B>, Field> for ByItems {
    fn take(items: Vec<A>) -> Option<Vec<B>> {
        Some(items.into_iter().map(Into::into).collect())
    }
}

/// A repository stamps a column with no zone in UTC too.
impl<Field> Route<NaiveDateTime, DateTime, Field> for AsUtc {
    fn take(time: NaiveDateTime) -> Option<DateTime> {
        Some(time.and_utc().into())
    }
}

impl<Field> Route<DateTime, NaiveDateTime, Field> for AsUtc {
    fn take(time: DateTime) -> Option<NaiveDateTime> {
        Some(time.naive_utc())
    }
}

impl<A: TextEnum, Field> Route<A, String, Field> for ToText {
    fn take(leaf: A) -> Option<String> {
        Some(leaf.to_string())
    }
}

impl<B: TextEnum, Field> Route<String, B, Field> for FromText {
    fn take(text: String) -> Option<B> {
        text.parse().ok()
    }
}

impl<A: TryInto<B>, B, Field> Route<A, B, Field> for ByTryInto {
    fn take(leaf: A) -> Option<B> {
        leaf.try_into().ok()
    }
}

/// One trait for each rank of `&`.
pub mod tiers {
    use super::*;

    /// A method, so that nothing more is reported about a field that is not there.
    pub trait HasType: Sized {
        fn own_type(&self) -> Type<Self> {
            PhantomData
        }
    }

    impl<T> HasType for T {}

    macro_rules! shapes {
        ($($tier:ident for $probe:ty: $shape:ty, $whole:ty, $open:expr, $close:expr;)*) => {$(
            pub trait $tier<Leaf> {
                fn shape(&self) -> Shape<$shape, $whole, Leaf> {
                    Shape::new($open, $close)
                }
            }

            impl<Leaf> $tier<Leaf> for $probe {}
        )*};
    }

    shapes! {
        IsDoubleOption for &&Type<Option<Option<Leaf>>>: Patch, Option<Option<Leaf>>,
            |value| value.map_or(Held::Absent, |inner| inner.map_or(Held::Null, Held::Value)),
            |held| Some(match held {
                Held::Absent | Held::Empty => None,
                given => Some(given.value()),
            });
        IsMaybeUndefined for &&Type<MaybeUndefined<Leaf>>: Patch, MaybeUndefined<Leaf>,
            |value| match value {
                MaybeUndefined::Value(value) => Held::Value(value),
                MaybeUndefined::Null => Held::Null,
                MaybeUndefined::Undefined => Held::Absent,
            },
            |held| Some(match held {
                Held::Value(value) => MaybeUndefined::Value(value),
                Held::Null | Held::Empty => MaybeUndefined::Null,
                Held::Absent => MaybeUndefined::Undefined,
            });
        IsOption for &Type<Option<Leaf>>: Optional, Option<Leaf>,
            |value| value.map_or(Held::Empty, Held::Value),
            |held| Some(held.value());
        IsPlain for Type<Leaf>: Required, Leaf, Held::Value, Held::value;
    }

    macro_rules! routes {
        ($($tier:ident [$($generics:tt)*] for $probe:ty: $route:ident;)*) => {$(
            pub trait $tier {
                fn route(&self) -> $route {
                    $route
                }
            }

            impl<$($generics)*> $tier for $probe {}
        )*};
    }

    routes! {
        HasInto [A: Into<B>, B] for &&&Type<(A, B)>: ByInto;
        HasItems [A: Into<B>, B] for &&Type<(Vec<A>, Vec<B>)>: ByItems;
        GainsZone [] for &&Type<(NaiveDateTime, DateTime)>: AsUtc;
        LosesZone [] for &&Type<(DateTime, NaiveDateTime)>: AsUtc;
        HasText [A: TextEnum] for &&Type<(A, String)>: ToText;
        IsText [B: TextEnum] for &&Type<(String, B)>: FromText;
        HasTryInto [A: TryInto<B>, B] for &Type<(A, B)>: ByTryInto;
        HasNothing [A, B] for Type<(A, B)>: NoRoute;
    }
}
