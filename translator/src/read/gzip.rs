//! Gzip, held to the limits of its document.

use std::io::{self, Read, Take};

use flate2::read::MultiGzDecoder;

use super::error::Fault;
use super::limits::DocumentLimits;

const ALLOWANCE: u64 = 4 << 20;

pub(super) struct Unzipped {
    /// The `Take` counts the bytes that have been read.
    decoder: MultiGzDecoder<Take<Box<dyn Read>>>,
    length: u64,
    limits: DocumentLimits,
}

impl Unzipped {
    pub fn new(bytes: Box<dyn Read>, limits: DocumentLimits) -> Self {
        Self { decoder: MultiGzDecoder::new(bytes.take(u64::MAX)), length: 0, limits }
    }
}

impl Read for Unzipped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self
            .decoder
            .read(buffer)
            .map_err(|error| Fault::new(format!("the gzip data is damaged or cut off: {error}")))?;
        self.length += length as u64;
        let (DocumentLimits { unzipped_bytes, gzip_ratio, .. }, zipped) =
            (self.limits, u64::MAX - self.decoder.get_ref().limit());
        match self.length {
            size if size > unzipped_bytes => {
                Err(Fault::new(format!("it unzips to over {unzipped_bytes} bytes, which is the limit")).into())
            }
            size if size > zipped.saturating_mul(gzip_ratio).saturating_add(ALLOWANCE) => Err(Fault::new(format!(
                "it unzips to over {gzip_ratio} times its size, which is the limit; unzip it first"
            ))
            .into()),
            _ => Ok(length),
        }
    }
}
