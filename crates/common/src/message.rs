use std::borrow::Cow;
use std::fmt;

/// Words for a client: a key in the catalogs with its arguments, or plain text, which any string
/// converts to.
///
/// ```
/// # use sestina_common::Message;
/// let message = Message::new("stock-low").with("sku", "KETTLE-2L").with("left", 3);
/// assert_eq!(message.or("Few are left").to_string(), "Few are left");
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    key: Option<Cow<'static, str>>,
    arguments: Vec<(&'static str, Argument)>,
    text: Option<Cow<'static, str>>,
    otherwise: Option<Box<Message>>,
}

/// What [`Message::with`] takes: text, a number, which can choose a plural form, or a message,
/// which is translated too.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Argument {
    #[doc(hidden)]
    Text(String),
    #[doc(hidden)]
    Number(f64),
    #[doc(hidden)]
    Message(Box<Message>),
}

impl Message {
    /// The message with this key.
    pub fn new(key: impl Into<Cow<'static, str>>) -> Self {
        Self {
            key: Some(key.into()),
            arguments: Vec::new(),
            text: None,
            otherwise: None,
        }
    }

    /// Gives the catalog's `{ $name }` a value. In a `.properties` catalog, the first that is given
    /// is also `{0}`.
    #[must_use]
    pub fn with(mut self, name: &'static str, value: impl Into<Argument>) -> Self {
        self.arguments.push((name, value.into()));
        self
    }

    /// The text for when no catalog has the key. It counts as being in the default language.
    #[must_use]
    pub fn or(self, text: impl Into<Cow<'static, str>>) -> Self {
        Self {
            text: Some(text.into()),
            ..self
        }
    }

    /// The message for when no catalog has the key.
    #[doc(hidden)]
    pub fn or_message(self, other: Self) -> Self {
        Self {
            otherwise: Some(Box::new(other)),
            ..self
        }
    }

    #[doc(hidden)]
    pub fn otherwise(&self) -> Option<&Self> {
        self.otherwise.as_deref()
    }

    /// Gives plain text a key, under which a catalog may translate it.
    #[doc(hidden)]
    pub fn keyed(self, key: Cow<'static, str>) -> Self {
        Self {
            key: self.key.or(Some(key)),
            ..self
        }
    }

    #[doc(hidden)]
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    #[doc(hidden)]
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    #[doc(hidden)]
    pub fn arguments(&self) -> &[(&'static str, Argument)] {
        &self.arguments
    }
}

/// With no catalog: its text, or else its key in words, so that `BRAND_NOT_FOUND` reads "Brand not
/// found".
impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(text) = &self.text {
            return f.write_str(text);
        }
        let words = self
            .key()
            .unwrap_or_default()
            .replace(['-', '_', '.'], " ")
            .to_lowercase();
        let mut letters = words.chars();
        write!(
            f,
            "{}{}",
            letters
                .next()
                .into_iter()
                .flat_map(char::to_uppercase)
                .collect::<String>(),
            letters.as_str()
        )
    }
}

impl From<Cow<'static, str>> for Message {
    fn from(text: Cow<'static, str>) -> Self {
        Self {
            key: None,
            arguments: Vec::new(),
            text: Some(text),
            otherwise: None,
        }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Cow::<str>::Owned(text).into()
    }
}

impl From<Message> for Argument {
    fn from(message: Message) -> Self {
        Self::Message(Box::new(message))
    }
}

macro_rules! arguments {
    ($($rust:ty),* => |$value:ident| $argument:expr) => {$(
        impl From<$rust> for Argument {
            fn from($value: $rust) -> Self {
                $argument
            }
        }
    )*};
}

arguments!(&str, &String => |text| Self::Text(text.to_owned()));
arguments!(String => |text| Self::Text(text));
arguments!(f64 => |number| Self::Number(number));
arguments!(u8, u16, u32, i8, i16, i32, f32 => |number| Self::Number(number.into()));
// A float would round a larger one.
arguments!(u64, i64, usize, isize => |number| match (number as i128).unsigned_abs() < 1 << 53 {
    true => Self::Number(number as f64),
    false => Self::Text(number.to_string()),
});
