//! The words of the shop's errors, from `locales/`.

use sestina::{Error, Messages, StartError};

pub fn catalogs() -> Messages {
    Messages::new()
        .add("en", include_str!("../locales/en.ftl"))
        .add("ko", include_str!("../locales/ko.ftl"))
        .add("id", include_str!("../locales/id.ftl"))
}

/// A slice's error, as the reason why the program stops.
pub fn stopped<E: Into<Error>>(task: &'static str) -> impl FnOnce(E) -> StartError {
    move |error| {
        StartError::new(format!(
            "can't {task}: {}",
            catalogs().explain(&error.into())
        ))
    }
}

#[cfg(test)]
mod tests {
    use sestina::{ErrorCode, Message};

    use crate::*;

    #[test]
    fn every_error_has_its_words_in_every_language() {
        let used = [
            audit::domain::EntryError::messages(),
            [auth::domain::INACTIVE, auth::domain::BLOCKED]
                .map(Message::new)
                .to_vec(),
            brand::domain::BrandError::messages(),
            category::domain::CategoryError::messages(),
            common::GrantError::messages(),
            entitlement::domain::CheckError::messages(),
            organization::domain::OrganizationError::messages(),
            permission::domain::PermissionError::messages(),
            product::domain::ProductError::messages(),
            reservation::domain::ReservationError::messages(),
            stock::domain::StockError::messages(),
            role::domain::RoleError::messages(),
            sku::domain::SkuError::messages(),
            user::domain::UserError::messages(),
        ];
        assert_eq!(super::catalogs().gaps(used.concat()), [""; 0]);
    }
}
