//! The sections whose values have a length: strings with and without a tag, URIs and binaries.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use super::section::{ENDLESS, Section};
use super::words::{self, Words};
use crate::range::subtags;
use crate::runs::Runs;
use crate::{DataRange, Datatype, Pattern, Space, Value};

/// A language tag in lower case.
const TAG: &str = "[a-z]{1,8}(-[a-z0-9]{1,8})*";

/// The parts of `xsd:string`, as patterns.
static NARROW_STRINGS: LazyLock<HashMap<Datatype, Pattern>> = LazyLock::new(|| {
    let sources = [
        (Datatype::NormalizedString, r"[^\t\n\r]*"),
        (Datatype::Token, r"(\S+( \S+)*)?"),
        (Datatype::NmToken, r"\c+"),
        (Datatype::Name, r"\i\c*"),
        (Datatype::NcName, r"[\i-[:]][\c-[:]]*"),
        (Datatype::Language, "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"),
    ];
    sources.into_iter().filter_map(|(datatype, source)| Some((datatype, Pattern::new(source).ok()?))).collect()
});

/// Most ranges say nothing of languages, so this is made once.
static UNCUT_TAGS: LazyLock<Option<Arc<Tags>>> = LazyLock::new(|| Tags::new(&[]).map(Arc::new));

fn all_characters() -> Runs {
    Runs::of([0..0xD800, 0xE000..0x11_0000])
}

/// The pattern that a condition puts on the text of a string.
fn pattern_of(condition: &DataRange) -> Option<&Pattern> {
    match condition {
        DataRange::Pattern(pattern) => Some(pattern),
        DataRange::Datatype(datatype) => NARROW_STRINGS.get(datatype),
        _ => None,
    }
}

pub(super) fn sections(conditions: &[&DataRange]) -> Option<Vec<Box<dyn Section>>> {
    let (mut lengths, mut languages) = (Vec::new(), Vec::new());
    for condition in conditions {
        match condition {
            DataRange::Facet(facet, bound) if facet.is_about_length() => lengths.push(words::lengths(*facet, bound)?),
            DataRange::LanguageRange(range) => languages.push(range.as_str()),
            _ => {}
        }
    }
    languages.sort_unstable();
    languages.dedup();
    let mut patterns: Vec<_> = conditions.iter().filter_map(|condition| pattern_of(condition)).cloned().collect();
    patterns.sort_unstable_by(|a, b| a.source().cmp(b.source()));
    patterns.dedup_by(|a, b| a.source() == b.source());

    let texts = Arc::new(Texts { words: Words::new(&all_characters(), &patterns, &lengths)?, patterns });
    let octets = Arc::new(Texts { words: Words::new(&Runs::single(0..256), &[], &lengths)?, patterns: Vec::new() });
    let tags = if languages.is_empty() { UNCUT_TAGS.clone()? } else { Arc::new(Tags::new(&languages)?) };
    Some(vec![
        Box::new(Untagged { datatype: Datatype::String, texts: texts.clone() }),
        Box::new(Tagged { texts: texts.clone(), tags }),
        Box::new(Untagged { datatype: Datatype::AnyUri, texts }),
        Box::new(Untagged { datatype: Datatype::HexBinary, texts: octets.clone() }),
        Box::new(Untagged { datatype: Datatype::Base64Binary, texts: octets }),
    ])
}

/// Words, with the patterns that cut them in the order of their sources. An octet counts as a character below 256.
#[derive(Debug)]
struct Texts {
    words: Words,
    patterns: Vec<Pattern>,
}

impl Texts {
    fn matching(&self, pattern: &Pattern) -> Option<Runs> {
        let index = self.patterns.binary_search_by(|own| own.source().cmp(pattern.source())).ok()?;
        Some(self.words.matching(index))
    }

    /// The pieces that meet a condition as values of `own`, which is the narrowest datatype that has them all.
    fn select(&self, own: Datatype, condition: &DataRange) -> Option<Runs> {
        match condition {
            DataRange::Datatype(datatype) if own.is_derived_from(*datatype) => {
                Some(Runs::single(0..self.words.pieces()))
            }
            DataRange::Datatype(datatype) if datatype.is_derived_from(own) => self.matching(pattern_of(condition)?),
            DataRange::Pattern(pattern) if matches!(own.space(), Space::PlainLiteral | Space::AnyUri) => {
                self.matching(pattern)
            }
            DataRange::Facet(facet, bound) if facet.is_about_length() => {
                Some(self.words.with_lengths(&words::lengths(*facet, bound)?))
            }
            DataRange::Facet(_, bound) if bound.space() == own.space() => None,
            _ => Some(Runs::default()),
        }
    }
}

/// The values of a datatype, each of which is one word.
#[derive(Debug)]
struct Untagged {
    datatype: Datatype,
    texts: Arc<Texts>,
}

impl Section for Untagged {
    fn pieces(&self) -> usize {
        self.texts.words.pieces()
    }

    fn size(&self, piece: usize) -> u128 {
        self.texts.words.size(piece)
    }

    fn members(&self, piece: usize, count: usize) -> Vec<Value> {
        let octets = |word: String| word.chars().map(|octet| octet as u8).collect();
        let value = |word| match self.datatype {
            Datatype::HexBinary => Value::HexBinary(octets(word)),
            Datatype::Base64Binary => Value::Base64Binary(octets(word)),
            Datatype::AnyUri => Value::Uri(word),
            _ => Value::Text(word),
        };
        self.texts.words.members(piece, count).into_iter().map(value).collect()
    }

    fn piece_of(&self, value: &Value) -> Option<usize> {
        match value {
            _ if value.space() != self.datatype.space() => None,
            Value::Text(text) | Value::Uri(text) => self.texts.words.piece_of(text.chars()),
            Value::HexBinary(octets) | Value::Base64Binary(octets) => {
                self.texts.words.piece_of(octets.iter().map(|&octet| char::from(octet)))
            }
            _ => None,
        }
    }

    fn select(&self, condition: &DataRange) -> Option<Runs> {
        self.texts.select(self.datatype, condition)
    }
}

/// The language tags, in groups that are in the same language ranges. Each group is endless, since a tag stays in it
/// if it gets one more subtag that no range names.
#[derive(Debug)]
struct Tags {
    /// Cut by a pattern for each range, and last by [`TAG`].
    words: Words,
    /// In order.
    ranges: Vec<String>,
    /// The pieces of `words` that are well-formed tags.
    groups: Vec<usize>,
}

impl Tags {
    fn new(ranges: &[&str]) -> Option<Self> {
        let mut patterns = Vec::new();
        for range in ranges {
            let subtags = subtags(range)?.join("(-[a-z0-9]{2,8})*-");
            let source = subtags.strip_prefix('*').map_or(subtags.clone(), |rest| format!("[a-z]{{1,8}}{rest}"));
            patterns.push(Pattern::new(&format!("{source}(-[a-z0-9]{{1,8}})*")).ok()?);
        }
        patterns.push(Pattern::new(TAG).ok()?);
        let words = Words::new(&all_characters(), &patterns, &[])?;
        let groups = words.matching(ranges.len()).numbers().collect();
        Some(Self { words, ranges: ranges.iter().map(|range| (*range).to_owned()).collect(), groups })
    }
}

/// The strings with a tag. A piece is a piece of the texts with a group of tags, and pieces go group by group.
#[derive(Debug)]
struct Tagged {
    texts: Arc<Texts>,
    tags: Arc<Tags>,
}

impl Tagged {
    fn width(&self) -> usize {
        self.texts.words.pieces()
    }
}

impl Section for Tagged {
    fn pieces(&self) -> usize {
        self.tags.groups.len() * self.width()
    }

    fn size(&self, piece: usize) -> u128 {
        if self.texts.words.size(piece % self.width()) == 0 { 0 } else { ENDLESS }
    }

    fn members(&self, piece: usize, count: usize) -> Vec<Value> {
        let Some(text) = self.texts.words.members(piece % self.width(), 1).pop() else { return Vec::new() };
        let tags = self.tags.words.members(self.tags.groups[piece / self.width()], count);
        tags.iter().map(|tag| Value::tagged(&text, tag)).collect()
    }

    fn piece_of(&self, value: &Value) -> Option<usize> {
        let Value::TaggedText { text, language } = value else { return None };
        let group = self.tags.groups.binary_search(&self.tags.words.piece_of(language.chars())?).ok()?;
        Some(group * self.width() + self.texts.words.piece_of(text.chars())?)
    }

    fn select(&self, condition: &DataRange) -> Option<Runs> {
        let offsets = (0..self.pieces()).step_by(self.width());
        if let DataRange::LanguageRange(range) = condition {
            let matching = self.tags.words.matching(self.tags.ranges.binary_search(range).ok()?);
            let groups = offsets.zip(&self.tags.groups).filter(|(_, group)| matching.contains(**group));
            return Some(Runs::of(groups.map(|(offset, _)| offset..offset + self.width())));
        }
        let texts = self.texts.select(Datatype::LangString, condition)?;
        Some(Runs::of(offsets.flat_map(|offset| texts.runs().map(move |run| offset + run.start..offset + run.end))))
    }
}
