//! Reads `multipart/form-data`. Files stream to disk, and each leaves a placeholder among the text parts.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt};
use mime::Mime;
use multer::{Field, Multipart};
use sestina_table::{Content, Fault, Problem, Shape};

use super::stream::{Chunks, too_large};
use crate::limits::Ticket;
use crate::types::{MOST_BYTES_IN_MEMORY, Spool, Uploads};
use crate::{Error, Result};

/// multer keeps all that comes before a boundary or the end of a part's headers, and searches it again and again.
const MOST_UNPARSED_BYTES: usize = 64 << 10;

/// Of one part. A file's name of 255 characters fits, even when it is escaped.
const MOST_HEADER_BYTES: u64 = 4096;

/// What a file holds of memory while it arrives: in multer, in its spool, and on its way to the disk.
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

pub(super) struct Parts {
    pub texts: Vec<(String, String)>,
    pub faults: Vec<Fault>,
}

pub(super) async fn read(
    chunks: Chunks,
    media_type: &Mime,
    content: &Content,
    ticket: &Ticket,
    uploads: &mut Uploads,
) -> Result<Parts> {
    let boundary = media_type
        .get_param(mime::BOUNDARY)
        .ok_or_else(|| malformed("its Content-Type has no boundary"))?;
    let (limits, unparsed) = (ticket.limits(), Unparsed::default());
    let mut multipart = Multipart::new(unparsed.clone().bounding(chunks), boundary.as_str());
    let mut parts = Parts {
        texts: Vec::new(),
        faults: Vec::new(),
    };
    let mut text_budget = limits.body_bytes;
    while let Some(part) = unparsed.progress(multipart.next_field().await)? {
        if part.index() >= limits.parts {
            return Err(Error::validation([Problem::TooMany(
                limits.parts as u64,
                "part",
            )
            .into()]));
        }
        let name = part
            .name()
            .ok_or_else(|| malformed("a part has no name"))?
            .to_owned();
        match part
            .headers()
            .values()
            .map(|value| value.len() as u64)
            .sum()
        {
            bytes @ ..=MOST_HEADER_BYTES => ticket.buffer(bytes)?,
            _ => return Err(malformed("a part's headers are too long")),
        }
        let field = content.fields.iter().find(|field| field.name == name);
        let (shape, media_types) = field.map_or((&content.shape, &[][..]), |field| {
            (&field.shape, &field.media_types)
        });
        let read = match [Some(shape), shape.items.as_deref()]
            .into_iter()
            .flatten()
            .find(|shape| shape.file)
        {
            Some(shape) => file(part, &unparsed, ticket, shape, media_types, uploads).await?,
            None => text(part, &unparsed, ticket, &mut text_budget)
                .await?
                .map(Some),
        };
        match read {
            Ok(text) => parts.texts.extend(text.map(|text| (name, text))),
            Err(problem) => parts.faults.push(Fault::from(problem).under(&name)),
        }
    }
    Ok(parts)
}

/// The file's placeholder, or `None` for the empty part that a browser sends when no file was chosen.
async fn file(
    mut part: Field<'_>,
    unparsed: &Unparsed,
    ticket: &Ticket,
    shape: &Shape,
    media_types: &[String],
    uploads: &mut Uploads,
) -> Result<Result<Option<String>, Problem>> {
    let (mut spool, mut uncounted) = (Spool::default(), MOST_BYTES_OF_A_FILE);
    while let Some(chunk) = unparsed.progress(part.chunk().await)? {
        let counted = uncounted.min(chunk.len());
        uncounted -= counted;
        ticket.buffer(counted as u64)?;
        spool.write(&chunk).await.map_err(Error::internal)?;
    }
    let upload = spool
        .finish(part.file_name(), part.content_type())
        .await
        .map_err(Error::internal)?;
    Ok(match shape.file_size {
        _ if upload.size() == 0 && upload.file_name() == Some("") => Ok(None),
        _ if !is_among(part.content_type(), media_types) => {
            Err(Problem::OneOf(media_types.to_vec()))
        }
        (Some(least), _) if upload.size() < least => Err(Problem::TooFew(least, "byte")),
        (_, Some(most)) if upload.size() > most => Err(Problem::TooMany(most, "byte")),
        _ => Ok(Some(uploads.add(upload))),
    })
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
    ticket: &Ticket,
    budget: &mut u64,
) -> Result<Result<String, Problem>> {
    let mut bytes = Vec::new();
    while let Some(chunk) = unparsed.progress(part.chunk().await)? {
        *budget = budget
            .checked_sub(chunk.len() as u64)
            .ok_or_else(|| too_large(ticket.limits().body_bytes))?;
        ticket.buffer(chunk.len() as u64)?;
        bytes.extend_from_slice(&chunk);
    }
    Ok(String::from_utf8(bytes).map_err(|_| Problem::Malformed("UTF-8".to_owned())))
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
