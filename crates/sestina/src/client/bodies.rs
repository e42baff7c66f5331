//! A request's body, in each media type.

use std::io;

use bytes::Bytes;
use futures_util::TryStreamExt;
use reqwest::RequestBuilder;
use reqwest::multipart::{Form, Part};
use serde_json::Value;
use sestina_table::{Content, Field, Location, Payload, Shape, Style, as_list};

use super::styles::{Writer, unsendable};
use crate::base::text::plain_text;
use crate::base::types::{Binary, Upload, Uploads};
use crate::base::{Error, Result};

pub(super) enum Body {
    None,
    Bytes(Bytes),
    Parts(Vec<(String, MultipartValue)>),
    /// Empty once it is sent.
    Stream(Option<Binary>),
}

pub(super) enum MultipartValue {
    /// Each has the media type to send, if it has one.
    Text(String, Option<String>),
    File(Upload, Option<String>),
}

impl Body {
    /// In a multipart body's value, each file is a placeholder of `uploads`.
    pub fn of(content: &Content, value: &Value, uploads: &Uploads) -> Result<Self> {
        let text = match content.payload {
            Payload::Multipart => return parts(content, value, uploads).map(Self::Parts),
            Payload::Form => {
                let pairs =
                    members(content, value).map(|(field, member)| form_pairs(&field, member, true));
                let pairs = pairs.collect::<Result<Vec<_>>>()?.concat();
                Vec::from_iter(pairs.iter().map(|(name, text)| format!("{name}={text}"))).join("&")
            }
            Payload::Json => value.to_string(),
            _ => plain_text(value),
        };
        Ok(Self::Bytes(text.into()))
    }

    pub fn can_repeat(&self) -> bool {
        !matches!(self, Self::Stream(_))
    }

    /// Its length, if that is known and its parts don't state it themselves.
    pub fn size(&self) -> Option<usize> {
        match self {
            Self::None => Some(0),
            Self::Bytes(bytes) => Some(bytes.len()),
            Self::Stream(binary) => binary.as_ref()?.size,
            Self::Parts(_) => None,
        }
    }

    pub async fn attach_to(&mut self, request: RequestBuilder) -> Result<RequestBuilder> {
        Ok(match self {
            Self::None => request,
            Self::Bytes(bytes) => request.body(bytes.clone()),
            Self::Stream(binary) => {
                let binary = binary
                    .take()
                    .ok_or_else(|| Error::internal("a stream can be sent only once"))?;
                request.body(reqwest::Body::wrap_stream(
                    binary.into_stream().map_err(io::Error::other),
                ))
            }
            Self::Parts(pieces) => {
                let mut form = Form::new().percent_encode_noop();
                for (name, piece) in pieces.iter() {
                    form = form.part(name.clone(), part(name, piece).await?);
                }
                request.multipart(form)
            }
        })
    }
}

fn members<'v>(content: &'v Content, value: &'v Value) -> impl Iterator<Item = (Field, &'v Value)> {
    let given = value
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(_, member)| !member.is_null());
    given.map(|(name, member)| {
        let undeclared = || Field {
            name: name.clone(),
            style: Style::Form,
            explode: true,
            allows_reserved: false,
            shape: Shape::ANY,
            media_types: Vec::new(),
        };
        (
            content
                .fields
                .iter()
                .find(|field| field.name == *name)
                .cloned()
                .unwrap_or_else(undeclared),
            member,
        )
    })
}

fn has_no_style(field: &Field) -> bool {
    field.style == Style::Form && field.explode
}

/// In a body, an object with no style of its own goes as JSON.
fn form_pairs(field: &Field, value: &Value, escapes: bool) -> Result<Vec<(String, String)>> {
    let writer = Writer::new(field, escapes.then_some(Location::Query));
    if has_no_style(field) {
        Ok(writer.repeated(&field.name, value))
    } else {
        writer.pairs(value)
    }
}

fn parts(
    content: &Content,
    value: &Value,
    uploads: &Uploads,
) -> Result<Vec<(String, MultipartValue)>> {
    let mut parts = Vec::new();
    for (field, member) in members(content, value) {
        let items = as_list(member);
        let is_json = field.style == Style::Json
            || has_no_style(&field) && items.iter().all(Value::is_object);
        let mut declared = field.media_types.iter().filter(|own| !own.contains('*'));
        let of_file = declared.clone().next().cloned();
        let of_text = match is_json {
            true => {
                let own = declared.find(|own| own.ends_with("json"));
                Some(own.map_or("application/json", String::as_str).to_owned())
            }
            false => of_file.clone(),
        };
        for (name, text) in form_pairs(&field, member, false)? {
            let value = match uploads.get(&text) {
                Some(file) => MultipartValue::File(file, of_file.clone()),
                None => MultipartValue::Text(text, of_text.clone()),
            };
            parts.push((name, value));
        }
    }
    Ok(parts)
}

async fn part(name: &str, piece: &MultipartValue) -> Result<Part> {
    if name.contains(|own: char| own.is_control() || own == '"' || own == '\\') {
        return Err(unsendable(name));
    }
    let (part, media_type) = match piece {
        MultipartValue::Text(text, None) => return Ok(Part::text(text.clone())),
        MultipartValue::Text(text, Some(media_type)) => (Part::text(text.clone()), &**media_type),
        MultipartValue::File(file, declared) => {
            let chunks = Binary::from_reader(file.reader().await?)
                .into_stream()
                .map_err(io::Error::other);
            let part = Part::stream_with_length(reqwest::Body::wrap_stream(chunks), file.size());
            let file_name = file
                .file_name()
                .unwrap_or(name)
                .replace(char::is_control, " ");
            (
                part.file_name(file_name),
                file.content_type()
                    .or(declared.as_deref())
                    .unwrap_or("application/octet-stream"),
            )
        }
    };
    part.mime_str(media_type).map_err(|_| unsendable(name))
}
