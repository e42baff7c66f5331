//! Reads `multipart/form-data`. Files stream to disk, and each leaves a placeholder among the text parts.

use mime::Mime;
use multer::{Field, Multipart};
use sestina_table::{Content, Fault, Problem, Shape};

use super::stream::{Chunks, Limits, too_large};
use crate::types::{Spool, Uploads};
use crate::{Error, Result};

const MOST_PARTS: usize = 1000;

pub(super) struct Parts {
    pub texts: Vec<(String, String)>,
    pub faults: Vec<Fault>,
}

pub(super) async fn read(
    chunks: Chunks,
    media_type: &Mime,
    content: &Content,
    limits: Limits,
    uploads: &mut Uploads,
) -> Result<Parts> {
    let boundary = media_type.get_param(mime::BOUNDARY).ok_or_else(|| malformed("its Content-Type has no boundary"))?;
    let mut multipart = Multipart::new(chunks, boundary.as_str());
    let mut parts = Parts { texts: Vec::new(), faults: Vec::new() };
    let mut text_budget = limits.body_bytes;
    while let Some(part) = multipart.next_field().await.map_err(refusal)? {
        if part.index() >= MOST_PARTS {
            return Err(Error::validation([Problem::TooMany(MOST_PARTS as u64, "part").into()]));
        }
        let name = part.name().ok_or_else(|| malformed("a part has no name"))?.to_owned();
        let field = content.fields.iter().find(|field| field.name == name);
        let (shape, media_types) = field.map_or((&content.shape, &[][..]), |field| (&field.shape, &field.media_types));
        let read = match [Some(shape), shape.items.as_deref()].into_iter().flatten().find(|shape| shape.file) {
            Some(shape) => file(part, shape, media_types, uploads).await?,
            None => text(part, &mut text_budget, limits).await?.map(Some),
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
    shape: &Shape,
    media_types: &[String],
    uploads: &mut Uploads,
) -> Result<Result<Option<String>, Problem>> {
    let mut spool = Spool::default();
    while let Some(chunk) = part.chunk().await.map_err(refusal)? {
        spool.write(&chunk).await.map_err(Error::internal)?;
    }
    let upload = spool.finish(part.file_name(), part.content_type()).await.map_err(Error::internal)?;
    Ok(match shape.file_size {
        _ if upload.size() == 0 && upload.file_name() == Some("") => Ok(None),
        _ if !is_among(part.content_type(), media_types) => Err(Problem::OneOf(media_types.to_vec())),
        (Some(least), _) if upload.size() < least => Err(Problem::TooFew(least, "byte")),
        (_, Some(most)) if upload.size() > most => Err(Problem::TooMany(most, "byte")),
        _ => Ok(Some(uploads.add(upload))),
    })
}

/// `application/octet-stream` says only that the part is bytes.
fn is_among(given: Option<&Mime>, media_types: &[String]) -> bool {
    let Some(given) = given.filter(|_| !media_types.is_empty()) else { return true };
    let admitting = [given.essence_str(), &format!("{}/*", given.type_()), "*/*", "application/octet-stream"];
    media_types.iter().any(|declared| admitting.contains(&declared.as_str()))
}

async fn text(mut part: Field<'_>, budget: &mut u64, limits: Limits) -> Result<Result<String, Problem>> {
    let mut bytes = Vec::new();
    while let Some(chunk) = part.chunk().await.map_err(refusal)? {
        *budget = budget.checked_sub(chunk.len() as u64).ok_or_else(|| too_large(limits.body_bytes))?;
        bytes.extend_from_slice(&chunk);
    }
    Ok(String::from_utf8(bytes).map_err(|_| Problem::Malformed("UTF-8".to_owned())))
}

fn refusal(error: multer::Error) -> Error {
    match error {
        multer::Error::StreamReadFailed(cause) => cause.downcast().map_or_else(Error::internal, |error| *error),
        multer::Error::IncompleteStream | multer::Error::IncompleteFieldData { .. } => {
            malformed("it has no closing boundary")
        }
        _ => malformed("a part's headers can't be read"),
    }
}

fn malformed(why: &str) -> Error {
    Error::validation([Problem::Malformed(format!("multipart/form-data: {why}")).into()])
}
