//! Values as the text of a header or a body.

use std::borrow::Cow;

use serde_json::Value;
use sestina_table::{Content, Payload};

/// The one to name in a `Content-Type`, where the contract may have a range.
pub(crate) fn sent_media_type(content: &Content) -> Cow<'_, str> {
    match content.payload {
        Payload::Text if content.media_type.contains('*') => "text/plain; charset=utf-8".into(),
        Payload::Json if content.media_type.contains('*') => "application/json".into(),
        _ if content.media_type.contains('*') => "application/octet-stream".into(),
        Payload::Text if !content.media_type.contains("charset") => {
            format!("{}; charset=utf-8", content.media_type).into()
        }
        _ => content.media_type.as_str().into(),
    }
}

/// A string has no quotes, and anything else is JSON.
pub(crate) fn plain_text(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}
