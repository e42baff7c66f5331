//! Reads `multipart/form-data`. Files stream to disk, and each leaves a placeholder among the text
//! parts.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt};
use mime::Mime;
use multer::{Field, Multipart};
use sestina_table::{Content, Fault, Problem, Shape};

use super::part::{CHARSET_FIELD, PartHead};
use crate::base::chunks::Chunks;
use crate::base::types::{MOST_BYTES_IN_MEMORY, Spool, Upload, Uploads};
use crate::base::{Error, Result};
use crate::request::limits::LoadShare;
use crate::request::too_large;

/// multer keeps all that comes before a boundary or the end of a part's headers, and searches it
/// again and again.
const MOST_UNPARSED_BYTES: usize = 64 << 10;

/// Of one part. A file's name of 255 characters fits, even when it is escaped.
const MOST_HEADER_BYTES: u64 = 4096;

/// What a file holds of memory while it arrives: in multer, in its spool, and on its way to the
/// disk.
const MOST_BYTES_OF_A_FILE: usize = 4 * MOST_BYTES_IN_MEMORY;

/// The bytes that multer was given since it last gave something back.
#[derive(Clone, Default)]
struct Unparsed(Arc<AtomicUsize>);

impl Unparsed {
    fn bounding(self, chunks: Chunks) -> Chunks {
        let fed = move |chunk: Bytes| {
            let unparsed = Arc::clone(&self.0);
            async move {
                if unparsed.load(Relaxed) > MOST_UNPARSED_BYTES {
                    // multer parses only once the stream has nothing ready.
                    tokio::task::yield_now().await;
                }
                let is_stuck = unparsed.fetch_add(chunk.len(), Relaxed) > MOST_UNPARSED_BYTES;
                if is_stuck {
                    Err(malformed("its preamble or a part's headers are too long"))
                } else {
                    Ok(chunk)
                }
            }
        };
        chunks.and_then(fed).boxed()
    }

    fn progress<T>(&self, outcome: multer::Result<T>) -> Result<T> {
        self.0.store(0, Relaxed);
        outcome.map_err(refusal)
    }
}

enum PartValue {
    Text(Vec<u8>),
    File(Result<Option<String>, Problem>),
}

pub(super) struct TextParts {
    pub texts: Vec<(String, String)>,
    pub faults: Vec<Fault>,
}

pub(super) async fn read(
    chunks: Chunks,
    media_type: &Mime,
    content: &Content,
    load: &LoadShare,
    uploads: &mut Uploads,
) -> Result<TextParts> {
    let boundary = media_type
        .get_param(mime::BOUNDARY)
        .ok_or_else(|| malformed("its Content-Type has no boundary"))?;
    let limits = load.limits();
    let unparsed = Unparsed::default();
    let mut multipart = Multipart::new(unparsed.clone().bounding(chunks), boundary.as_str());
    let mut parts = Vec::new();
    let mut text_budget = limits.body_bytes;
    while let Some(part) = unparsed.progress(multipart.next_field().await)? {
        if part.index() >= limits.parts {
            return Err(Error::validation([Problem::TooMany(
                limits.parts as u64,
                "part",
            )
            .into()]));
        }
        let head = PartHead::read(part.headers()).ok_or_else(|| malformed("a part has no name"))?;
        match part
            .headers()
            .values()
            .map(|value| value.len() as u64)
            .sum()
        {
            bytes @ ..=MOST_HEADER_BYTES => load.buffer(bytes)?,
            _ => return Err(malformed("a part's headers are too long")),
        }
        let field = content.fields.iter().find(|field| field.name == head.name);
        let (shape, media_types) = field.map_or((&content.shape, &[][..]), |field| {
            (&field.shape, &field.media_types)
        });
        let file_shape = shape
            .file_shape()
            .filter(|shape| !shape.file_or_text || head.looks_like_a_file());
        let value = match file_shape {
            Some(shape) => {
                let upload = file(part, &head, &unparsed, load).await?;
                PartValue::File(placeholder(upload, &head, shape, media_types, uploads))
            }
            None => PartValue::Text(text(part, &unparsed, load, &mut text_budget).await?),
        };
        parts.push((head, value));
    }
    Ok(decoded(parts, content))
}

/// Text is decoded last, since the field that names its charset may come after it.
fn decoded(parts: Vec<(PartHead, PartValue)>, content: &Content) -> TextParts {
    let form_charset = parts.iter().find_map(|(head, value)| match value {
        PartValue::Text(label) if head.name == CHARSET_FIELD && !label.is_empty() => {
            Some(String::from_utf8_lossy(label).into_owned())
        }
        _ => None,
    });
    let declares_charset = content.fields.iter().any(|own| own.name == CHARSET_FIELD);

    let mut texts = Vec::new();
    let mut faults = Vec::new();
    for (head, value) in parts {
        let text = match value {
            PartValue::Text(_) if head.name == CHARSET_FIELD && !declares_charset => continue,
            PartValue::Text(bytes) => head.decode(bytes, form_charset.as_deref()).map(Some),
            PartValue::File(placeholder) => placeholder,
        };
        match text {
            Ok(text) => texts.extend(text.map(|text| (head.name, text))),
            Err(problem) => faults.push(Fault::from(problem).under(&head.name)),
        }
    }
    TextParts { texts, faults }
}

async fn file(
    mut part: Field<'_>,
    head: &PartHead,
    unparsed: &Unparsed,
    load: &LoadShare,
) -> Result<Upload> {
    let mut spool = Spool::default();
    let mut uncounted = MOST_BYTES_OF_A_FILE;
    while let Some(chunk) = unparsed.progress(part.chunk().await)? {
        let counted = uncounted.min(chunk.len());
        uncounted -= counted;
        load.buffer(counted as u64)?;
        spool.write(&chunk).await.map_err(Error::internal)?;
    }
    let upload = spool.finish(head.file_name.as_deref(), head.media_type.as_ref());
    upload.await.map_err(Error::internal)
}

/// `None` for the empty part that a browser sends when no file was chosen.
fn placeholder(
    upload: Upload,
    head: &PartHead,
    shape: &Shape,
    media_types: &[String],
    uploads: &mut Uploads,
) -> Result<Option<String>, Problem> {
    match shape.file_size {
        _ if upload.size() == 0 && upload.file_name() == Some("") => Ok(None),
        _ if !is_among(head.media_type.as_ref(), media_types) => {
            Err(Problem::OneOf(media_types.to_vec()))
        }
        (Some(least), _) if upload.size() < least => Err(Problem::TooFew(least, "byte")),
        (_, Some(most)) if upload.size() > most => Err(Problem::TooMany(most, "byte")),
        _ => Ok(Some(uploads.add(upload))),
    }
}

/// `application/octet-stream` says only that the part is bytes.
fn is_among(given: Option<&Mime>, media_types: &[String]) -> bool {
    let Some(given) = given.filter(|_| !media_types.is_empty()) else {
        return true;
    };
    let admitting = [
        given.essence_str(),
        &format!("{}/*", given.type_()),
        "*/*",
        "application/octet-stream",
    ];
    media_types
        .iter()
        .any(|declared| admitting.contains(&declared.as_str()))
}

async fn text(
    mut part: Field<'_>,
    unparsed: &Unparsed,
    load: &LoadShare,
    budget: &mut u64,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(chunk) = unparsed.progress(part.chunk().await)? {
        *budget = budget
            .checked_sub(chunk.len() as u64)
            .ok_or_else(|| too_large(load.limits().body_bytes))?;
        load.buffer(chunk.len() as u64)?;
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}

fn refusal(error: multer::Error) -> Error {
    match error {
        multer::Error::StreamReadFailed(cause) => cause
            .downcast()
            .map_or_else(Error::internal, |error| *error),
        multer::Error::IncompleteStream | multer::Error::IncompleteFieldData { .. } => {
            malformed("it has no closing boundary")
        }
        _ => malformed("a part's headers can't be read"),
    }
}

fn malformed(why: &str) -> Error {
    Error::validation([Problem::Malformed(format!("multipart/form-data: {why}")).into()])
}
