use sestina_common::Message;

use super::error::Error;

/// An enum of errors, each with its code, status and message. Derive it.
///
/// ```
/// use sestina::{Error, ErrorCode};
///
/// #[derive(Debug, ErrorCode)]
/// enum StockError {
///     #[code(409, "OUT_OF_STOCK")]
///     Short { left: u32 },
/// }
///
/// // In a handler, `?` does this.
/// let error = Error::from(StockError::Short { left: 2 });
/// assert_eq!(error.status(), 409);
/// assert_eq!(error.code(), "OUT_OF_STOCK");
/// ```
pub trait ErrorCode: Into<Error> {
    /// Each variant's message key, and the names of its arguments.
    #[doc(hidden)]
    const KEYS: &'static [(&'static str, &'static [&'static str])];

    /// A message for each variant, for [`Messages::gaps`](crate::Messages::gaps).
    fn messages() -> Vec<Message> {
        let sample = |(key, names): &(&'static str, &[&'static str])| {
            names
                .iter()
                .fold(Message::new(*key), |message, name| message.with(name, 1))
        };
        Self::KEYS.iter().map(sample).collect()
    }
}
