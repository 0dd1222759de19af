//! The plainest forms of the words of functional syntax. Each method gives `None` for any other.

use horned_owl::model::{Build, IRI, Literal, RcStr};
use rustc_hash::FxHashMap;

use crate::owl::vocabulary::PREFIXES;

pub(super) struct Tokens<'a> {
    text: &'a str,
    /// How many bytes have been read.
    pub offset: usize,
    pub prefixes: FxHashMap<&'a str, &'a str>,
    /// By their spelling.
    iris: FxHashMap<&'a str, IRI<RcStr>>,
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b':')
}

/// A builder's own table is slow, and `iris` does its job.
pub(super) fn new_iri(iri: &str) -> IRI<RcStr> {
    Build::new().iri(iri)
}

/// Whether it has nothing that could make it malformed.
fn is_plain_url(iri: &str) -> bool {
    let is_plain = |part: &str| part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/._-".contains(&byte));
    iri.strip_prefix("http://").is_some_and(|rest| rest.splitn(2, '#').all(is_plain))
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, prefixes: PREFIXES.into_iter().collect(), iris: FxHashMap::default() }
    }

    fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.offset..).unwrap_or_default()
    }

    fn take(&mut self, length: usize) -> Option<&'a str> {
        let taken = self.text.get(self.offset..self.offset + length)?;
        self.offset += length;
        Some(taken)
    }

    /// The first byte after any space and comments.
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.rest().first()? {
                b' ' | b'\t' | b'\n' | b'\r' => self.offset += 1,
                b'#' => self.offset += memchr::memchr2(b'\n', b'\r', self.rest()).unwrap_or(self.rest().len()),
                other => return Some(other),
            }
        }
    }

    pub fn expect(&mut self, byte: u8) -> Option<()> {
        (self.peek()? == byte).then(|| self.offset += 1)
    }

    /// Passes one token of any kind, or a part of one.
    pub fn skip(&mut self) {
        let length = match self.rest() {
            [b'"', ..] => self.length_of_string().unwrap_or(self.rest().len()),
            [b'<', ..] => memchr::memchr(b'>', self.rest()).map_or(1, |end| end + 1),
            [b'\\', ..] => 2,
            rest => rest.iter().take_while(|&&byte| is_in_word(byte)).count().max(1),
        };
        self.offset += length;
    }

    fn word(&mut self) -> Option<&'a str> {
        self.peek()?;
        self.take(self.rest().iter().take_while(|&&byte| is_in_word(byte)).count())
    }

    /// A word and the bracket after it. If none comes next, nothing is read.
    pub fn keyword(&mut self) -> Option<&'a str> {
        let start = self.offset;
        let keyword = self.word().filter(|word| !word.is_empty() && self.rest().first() == Some(&b'('));
        self.offset = if keyword.is_some() { self.offset + 1 } else { start };
        keyword
    }

    /// A word that something sets apart from what follows.
    fn whole_word(&mut self) -> Option<&'a str> {
        self.word().filter(|_| matches!(self.rest().first(), Some(b' ' | b'\t' | b'\n' | b'\r' | b')')))
    }

    pub fn number(&mut self) -> Option<u32> {
        self.whole_word().filter(|word| word.len() <= 6 && word.bytes().all(|byte| byte.is_ascii_digit()))?.parse().ok()
    }

    /// With its angle brackets.
    fn bracketed(&mut self) -> Option<&'a str> {
        self.peek().filter(|&first| first == b'<')?;
        self.take(memchr::memchr(b'>', self.rest())? + 1)
    }

    /// What follows `Prefix(`.
    pub fn prefix(&mut self) -> Option<()> {
        let name = self.word()?.strip_suffix(':')?;
        self.expect(b'=')?;
        let namespace = self.bracketed()?;
        self.prefixes.insert(name, &namespace[1..namespace.len() - 1]);
        self.expect(b')')
    }

    pub fn iri(&mut self) -> Option<IRI<RcStr>> {
        let spelling = if self.peek()? == b'<' { self.bracketed()? } else { self.whole_word()? };
        if let Some(known) = self.iris.get(spelling) {
            return Some(known.clone());
        }
        let iri = match spelling.strip_prefix('<') {
            Some(rest) => {
                let full = rest.strip_suffix('>').filter(|full| full.is_ascii())?;
                (is_plain_url(full) || oxiri::Iri::parse(full).is_ok()).then(|| new_iri(full))?
            }
            None => {
                let (prefix, local) = spelling.split_once(':')?;
                let is_plain = local.starts_with(|first: char| first != '-') && !local.contains(':');
                new_iri(&[self.prefixes.get(prefix).filter(|_| is_plain)?, local].concat())
            }
        };
        self.iris.insert(spelling, iri.clone());
        Some(iri)
    }

    /// With its quotes.
    fn length_of_string(&self) -> Option<usize> {
        let (rest, mut length) = (self.rest(), 1);
        loop {
            length += memchr::memchr2(b'"', b'\\', rest.get(length..)?)?;
            match rest[length..] {
                [b'"', ..] => return Some(length + 1),
                [_, b'"' | b'\\', ..] => length += 2,
                _ => length += 1,
            }
        }
    }

    pub fn literal(&mut self) -> Option<Literal<RcStr>> {
        self.peek().filter(|&first| first == b'"')?;
        let quoted = self.take(self.length_of_string()?)?;
        let text = &quoted[1..quoted.len() - 1];
        let literal =
            if text.contains('\\') { text.replace(r"\\", r"\").replace(r#"\""#, "\"") } else { text.to_owned() };
        Some(match self.rest() {
            [b'^', b'^', ..] => {
                self.offset += 2;
                Literal::Datatype { literal, datatype_iri: self.iri()? }
            }
            [b'@', first, ..] if first.is_ascii_alphabetic() => {
                self.offset += 1;
                let tag = self.whole_word()?;
                let is_plain = |part: &str| part.len() == 2 && part.bytes().all(|byte| byte.is_ascii_alphabetic());
                (tag.len() <= 5 && tag.split('-').all(is_plain))
                    .then_some(Literal::Language { literal, lang: tag.to_owned() })?
            }
            _ => Literal::Simple { literal },
        })
    }
}
