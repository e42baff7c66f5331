//! The files of a multipart request, and how they get into a model.
//!
//! A model is decoded from JSON, so each file stands there as a placeholder. While that JSON is
//! decoded, which never awaits, the thread holds the request's files for `Upload` to find.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io::{self, Cursor};
use std::path::Path;
use std::pin::Pin;
use std::sync::Arc;

use bytes::Bytes;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tempfile::{NamedTempFile, TempPath};
use tokio::fs::File;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use uuid::Uuid;

use crate::base::error::{Error, Result};

pub(crate) const MOST_BYTES_IN_MEMORY: usize = 64 << 10;

/// A file from a multipart request. A large one waits in a temporary file, which goes when this is
/// dropped.
#[derive(Clone)]
pub struct Upload(Arc<UploadedFile>);

struct UploadedFile {
    file_name: Option<String>,
    content_type: Option<String>,
    size: u64,
    place: FileStorage,
}

enum FileStorage {
    Memory(Bytes),
    Disk(TempPath),
}

impl Upload {
    /// A file to send with a client.
    pub fn new(file_name: &str, content_type: &str, bytes: impl Into<Bytes>) -> Self {
        let file_name = Some(file_name.to_owned());
        let content_type = Some(content_type.to_owned());
        let bytes = bytes.into();
        Self(Arc::new(UploadedFile {
            file_name,
            content_type,
            size: bytes.len() as u64,
            place: FileStorage::Memory(bytes),
        }))
    }

    /// The name that the client gave. It may be any text, so never use it as a path.
    pub fn file_name(&self) -> Option<&str> {
        self.0.file_name.as_deref()
    }

    /// The media type that the client gave.
    pub fn content_type(&self) -> Option<&str> {
        self.0.content_type.as_deref()
    }

    /// In bytes.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// Reads all of it into memory.
    pub async fn bytes(&self) -> Result<Bytes> {
        let mut bytes = Vec::new();
        self.reader()
            .await?
            .read_to_end(&mut bytes)
            .await
            .map_err(Error::internal)?;
        Ok(bytes.into())
    }

    /// Streams it from the start.
    pub async fn reader(&self) -> Result<impl AsyncRead + Send + Unpin + use<>> {
        let reader: Pin<Box<dyn AsyncRead + Send>> = match &self.0.place {
            FileStorage::Memory(bytes) => Box::pin(Cursor::new(bytes.clone())),
            FileStorage::Disk(path) => Box::pin(File::open(path).await.map_err(Error::internal)?),
        };
        Ok(reader)
    }

    /// Copies it to a file, replacing any that is there.
    pub async fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut file = File::create(path).await.map_err(Error::internal)?;
        tokio::io::copy(&mut self.reader().await?, &mut file)
            .await
            .map(drop)
            .map_err(Error::internal)
    }
}

impl std::fmt::Debug for Upload {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Upload")
            .field("file_name", &self.0.file_name)
            .field("size", &self.0.size)
            .finish_non_exhaustive()
    }
}

/// Two are equal when they are the same part of the same request.
impl PartialEq for Upload {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// Writes the file's name, or the text itself if it came as a JSON string.
impl Serialize for Upload {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Some(placeholder) =
            LEAVING.with_borrow_mut(|uploads| Some(uploads.as_mut()?.add(self.clone())))
        {
            return serializer.serialize_str(&placeholder);
        }
        match (&self.0.file_name, &self.0.place) {
            (None, FileStorage::Memory(bytes)) => {
                serializer.serialize_str(&String::from_utf8_lossy(bytes))
            }
            (name, _) => serializer.serialize_str(name.as_deref().unwrap_or_default()),
        }
    }
}

/// A string that is no placeholder is the file's content, for a schema that also serves as JSON.
impl<'de> Deserialize<'de> for Upload {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        Ok(CURRENT
            .with_borrow(|uploads| uploads.0.get(&text).cloned())
            .unwrap_or_else(|| {
                let size = text.len() as u64;
                Self(Arc::new(UploadedFile {
                    file_name: None,
                    content_type: None,
                    size,
                    place: FileStorage::Memory(text.into()),
                }))
            }))
    }
}

thread_local! {
    static CURRENT: RefCell<Uploads> = RefCell::default();
    /// Set while a client writes a multipart body.
    static LEAVING: RefCell<Option<Uploads>> = RefCell::default();
}

/// One request's files, by placeholder.
#[derive(Clone, Default)]
pub(crate) struct Uploads(HashMap<String, Upload>);

impl Uploads {
    pub fn add(&mut self, upload: Upload) -> String {
        let placeholder = format!("upload:{}", Uuid::now_v7());
        self.0.insert(placeholder.clone(), upload);
        placeholder
    }

    pub fn get(&self, placeholder: &str) -> Option<Upload> {
        self.0.get(placeholder).cloned()
    }

    /// Collects the files that `encode` writes, each of which leaves a placeholder.
    #[cfg(feature = "client")]
    pub fn while_encoding<T>(encode: impl FnOnce() -> T) -> (T, Self) {
        LEAVING.set(Some(Self::default()));
        (encode(), LEAVING.take().unwrap_or_default())
    }

    /// Whether this text stands for a file of the body that is being decoded.
    pub fn is_being_decoded(text: &str) -> bool {
        CURRENT.with_borrow(|uploads| uploads.0.contains_key(text))
    }

    pub fn while_decoding<T>(self, decode: impl FnOnce() -> T) -> T {
        CURRENT.set(self);
        let decoded = decode();
        CURRENT.take();
        decoded
    }
}

/// Holds a file as it arrives: in memory while it is small, and then on disk.
#[derive(Default)]
pub(crate) struct Spool {
    buffer: Vec<u8>,
    disk: Option<(File, TempPath)>,
    size: u64,
}

impl Spool {
    pub async fn write(&mut self, chunk: &[u8]) -> io::Result<()> {
        self.size += chunk.len() as u64;
        self.buffer.extend_from_slice(chunk);
        if self.buffer.len() > MOST_BYTES_IN_MEMORY {
            let (file, _) = match &mut self.disk {
                Some(disk) => disk,
                None => {
                    let (file, path) = tokio::task::spawn_blocking(NamedTempFile::new)
                        .await??
                        .into_parts();
                    self.disk.insert((file.into(), path))
                }
            };
            file.write_all(&self.buffer).await?;
            self.buffer.clear();
        }
        Ok(())
    }

    pub async fn finish(
        self,
        file_name: Option<&str>,
        content_type: Option<&mime::Mime>,
    ) -> io::Result<Upload> {
        let place = match self.disk {
            Some((mut file, path)) => {
                file.write_all(&self.buffer).await?;
                file.flush().await?;
                FileStorage::Disk(path)
            }
            None => FileStorage::Memory(self.buffer.into()),
        };
        let file_name = file_name.map(str::to_owned);
        let content_type = content_type.map(ToString::to_string);
        Ok(Upload(Arc::new(UploadedFile {
            file_name,
            content_type,
            size: self.size,
            place,
        })))
    }
}
