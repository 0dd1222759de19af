//! Terms as PostgreSQL stores them. This is part of the stored format.

use std::borrow::Cow;

use sha2::{Digest, Sha256};

use crate::Term;

/// Long enough that no two terms will ever share one.
pub(super) type TermHash = [u8; 16];

pub(super) fn hash(kb: i32, term: &Term<'_>) -> TermHash {
    let digest = Sha256::new()
        .chain_update(kb.to_be_bytes())
        .chain_update([term.kind as u8])
        .chain_update(term.text.as_bytes())
        .finalize();
    std::array::from_fn(|place| digest[place])
}

/// PostgreSQL's text cannot hold U+0000, so U+0001 escapes it, and itself.
pub(super) fn escaped(text: &str) -> Cow<'_, str> {
    if text.bytes().any(|byte| byte <= 1) {
        text.replace('\u{1}', "\u{1}1").replace('\0', "\u{1}0").into()
    } else {
        text.into()
    }
}

pub(super) fn unescaped<'a>(text: impl Into<Cow<'a, str>>) -> Cow<'a, str> {
    let text = text.into();
    if text.contains('\u{1}') { text.replace("\u{1}0", "\0").replace("\u{1}1", "\u{1}").into() } else { text }
}
