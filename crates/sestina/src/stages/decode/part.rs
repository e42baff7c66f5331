//! What a multipart part's headers say of it, and its text.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use mime::Mime;
use poem::http::HeaderMap;
use poem::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use sestina_table::Problem;

use super::content_type::encoding_named;
use crate::base::headers;
use crate::base::text::Disposition;

/// A browser fills a field of this name with the charset of the form's other fields.
pub(super) const CHARSET_FIELD: &str = "_charset_";

pub(super) struct PartHead {
    pub name: String,
    pub file_name: Option<String>,
    pub media_type: Option<Mime>,
}

impl PartHead {
    /// `None` if it has no name.
    pub fn read(headers: &HeaderMap) -> Option<Self> {
        // Nothing says what a header is written in. What is no UTF-8 is most likely Latin-1.
        let bytes = headers.get(CONTENT_DISPOSITION)?.as_bytes();
        let text = str::from_utf8(bytes).map_or_else(
            |_| WINDOWS_1252.decode_without_bom_handling(bytes).0,
            Into::into,
        );
        let disposition = Disposition::parse(&text);
        let media_type = headers.get(CONTENT_TYPE).and_then(|own| own.to_str().ok());
        Some(Self {
            name: disposition.get("name")?,
            file_name: disposition.get("filename"),
            media_type: media_type.and_then(headers::media_type),
        })
    }

    pub fn looks_like_a_file(&self) -> bool {
        let is_text = |own: &Mime| own.type_() == mime::TEXT || is_json(own);
        self.file_name.is_some() || !self.media_type.as_ref().is_none_or(is_text)
    }

    /// `form_charset` counts for a part that names none of its own.
    pub fn decode(&self, bytes: Vec<u8>, form_charset: Option<&str>) -> Result<String, Problem> {
        let own = self.media_type.as_ref().and_then(charset_of);
        let encoding = own.or(form_charset).map_or(Some(UTF_8), encoding_named);
        let encoding = encoding.ok_or_else(|| malformed("text in a charset that is known"))?;

        // Java's clients label text ISO-8859-1 unless they are told otherwise, and JSON is UTF-8.
        let is_mislabelled = encoding.is_single_byte()
            && self.media_type.as_ref().is_some_and(is_json)
            && str::from_utf8(&bytes).is_ok();
        if encoding == UTF_8 || is_mislabelled {
            return String::from_utf8(bytes).map_err(|_| malformed(UTF_8.name()));
        }
        let (text, _, has_errors) = Encoding::decode(encoding, &bytes);
        match has_errors {
            true => Err(malformed(encoding.name())),
            false => Ok(text.into_owned()),
        }
    }
}

fn charset_of(media_type: &Mime) -> Option<&str> {
    Some(media_type.get_param(mime::CHARSET)?.as_str())
}

fn is_json(media_type: &Mime) -> bool {
    media_type.essence_str().ends_with("json")
}

fn malformed(expected: &str) -> Problem {
    Problem::Malformed(expected.to_owned())
}
