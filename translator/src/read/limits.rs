//! How much a document may make of itself.

use super::MAX_NESTING;

/// What a [`Document`](super::Document) is refused beyond.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DocumentLimits {
    /// Its size in bytes once it is unzipped. By default there is no limit.
    pub unzipped_bytes: u64,
    /// How many times its size gzip may make it, beyond a first 4 MiB.
    pub gzip_ratio: u64,
    /// How many times its size XML entities may add, beyond a first 1 MiB.
    pub entity_ratio: u64,
    /// How deeply its class expressions may nest. The stack allows no more than the default, 1,000.
    pub nesting: usize,
}

impl Default for DocumentLimits {
    fn default() -> Self {
        // N-Triples with long IRIs shrink to a fortieth or so, and nothing to less than a thousandth.
        Self { unzipped_bytes: u64::MAX, gzip_ratio: 200, entity_ratio: 20, nesting: MAX_NESTING }
    }
}
