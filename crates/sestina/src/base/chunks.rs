//! A body as a stream of chunks.

use bytes::{Bytes, BytesMut};
use futures_util::stream::{BoxStream, TryStreamExt};

use super::error::Result;

pub type Chunks = BoxStream<'static, Result<Bytes>>;

/// Copies nothing while there is one chunk.
#[derive(Default)]
pub struct ChunkBuffer {
    only: Bytes,
    several: BytesMut,
}

impl ChunkBuffer {
    pub fn add(&mut self, chunk: Bytes) {
        if self.only.is_empty() && self.several.is_empty() {
            self.only = chunk;
        } else {
            self.several.reserve(self.only.len() + chunk.len());
            self.several
                .extend_from_slice(&std::mem::take(&mut self.only));
            self.several.extend_from_slice(&chunk);
        }
    }
}

impl From<ChunkBuffer> for Bytes {
    fn from(ChunkBuffer { only, several }: ChunkBuffer) -> Self {
        if several.is_empty() {
            only
        } else {
            several.freeze()
        }
    }
}

pub async fn collect(mut chunks: Chunks) -> Result<Bytes> {
    let mut all = ChunkBuffer::default();
    while let Some(chunk) = chunks.try_next().await? {
        all.add(chunk);
    }
    Ok(all.into())
}
