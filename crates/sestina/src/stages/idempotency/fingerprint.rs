//! What makes two requests the same request. The order of an object's members and white space don't
//! count.

use serde_json::Value;
use sha2::{Digest, Sha256};
use tokio::io::AsyncReadExt;

use crate::base::types::{Upload, Uploads};
use crate::base::{Error, Result};
use crate::request::{Input, RequestBody, RequestHead};

pub(super) async fn of(
    mut hash: Sha256,
    request: &RequestHead,
    input: &mut Input,
) -> Result<[u8; 32]> {
    let no_uploads = Uploads::default();
    let mut files = Vec::new();
    for (parameter, value) in request.operation.parameters.iter().zip(&input.parameters) {
        // A retry has a trace and an id of its own.
        let name = &parameter.field.name;
        let is_per_attempt = ["traceparent", "x-request-id"]
            .iter()
            .any(|own| own.eq_ignore_ascii_case(name));
        if let Some(value) = value.as_ref().filter(|_| !is_per_attempt) {
            add_text(&mut hash, name);
            add(&mut hash, value, &no_uploads, &mut files);
        }
    }
    match input.body.as_mut().map(|(_, body)| body) {
        Some(RequestBody::Valid(value, uploads)) => add(&mut hash, value, uploads, &mut files),
        Some(RequestBody::Unjudged(bytes)) => match serde_json::from_slice(bytes) {
            Ok(value) => add(&mut hash, &value, &no_uploads, &mut files),
            Err(_) => hash.update(bytes),
        },
        // This also keeps a slow client from holding the key's transaction open.
        Some(RequestBody::Binary(binary)) => files.push(binary.spool().await?),
        None => {}
    }
    for file in files {
        let mut reader = file.reader().await?;
        let mut buffer = vec![0; 64 << 10];
        while let length @ 1.. = reader.read(&mut buffer).await.map_err(Error::internal)? {
            hash.update(&buffer[..length]);
        }
    }
    Ok(hash.finalize().into())
}

fn add(hash: &mut Sha256, value: &Value, uploads: &Uploads, files: &mut Vec<Upload>) {
    match value {
        Value::Array(items) => {
            hash.update(format!("[{}:", items.len()));
            items
                .iter()
                .for_each(|item| add(hash, item, uploads, files));
        }
        Value::Object(members) => {
            hash.update(format!("{{{}:", members.len()));
            let mut members = Vec::from_iter(members);
            members.sort_unstable_by_key(|(name, _)| *name);
            for (name, member) in members {
                add_text(hash, name);
                add(hash, member, uploads, files);
            }
        }
        Value::String(text) => match uploads.get(text) {
            Some(file) => {
                add_text(
                    hash,
                    &format!("{}:{}", file.size(), file.file_name().unwrap_or_default()),
                );
                files.push(file);
            }
            None => add_text(hash, text),
        },
        scalar => hash.update(format!("{scalar};")),
    }
}

fn add_text(hash: &mut Sha256, text: &str) {
    hash.update(format!("\"{}:", text.len()));
    hash.update(text);
}
