//! From the values of some columns to a term, and back.

use std::borrow::Cow;
use std::fmt::Write;

use rustc_hash::FxHashSet;
use sqlx::Row;
use sqlx::postgres::PgRow;

use super::sql_type::{Sought, SqlType};
use crate::{Result, StoreError, Term, TermKind};

/// A term that can be split in more ways is not worth looking up.
const MAX_SPLITS: usize = 1000;

/// The text of a term, but for the values of its columns.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Spelling {
    /// The kind of its terms. The label of a blank node is escaped as a whole, to letters, digits and `_`.
    pub kind: TermKind,
    /// What comes before, between and after the values.
    pub texts: Vec<String>,
    /// Whether the values are percent-encoded, as in an IRI template.
    pub is_encoded: bool,
    /// What is then done to the text.
    pub finish: Finish,
}

/// The last step in spelling a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Finish {
    /// None.
    Plain,
    /// It has to be an IRI. One that is not absolute is put after this base.
    Iri(String),
    /// The literal takes its canonical spelling. If it is a number, its one column holds that number.
    Canonical {
        /// Whether it is one.
        is_number: bool,
    },
}

/// Two terms of one [joinable](Self::is_joinable) shape are equal exactly when their columns are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    spelling: Spelling,
    pub types: Vec<SqlType>,
}

/// The values of a shape's columns, in their lexical forms.
pub(super) type Key = Vec<String>;

fn is_unreserved(c: char) -> bool {
    let is_ucschar = match c as u32 {
        0xA0..=0xD7FF | 0xF900..=0xFDCF | 0xFDF0..=0xFFEF => true,
        code @ (0x1_0000..=0xD_FFFF | 0xE_1000..=0xE_FFFF) => code & 0xFFFF <= 0xFFFD,
        _ => false,
    };
    c.is_ascii_alphanumeric() || "-._~".contains(c) || is_ucschar
}

/// A mark, and the characters that are not written as that mark with two hexadecimal digits for each byte.
#[derive(Clone, Copy)]
struct Escape(char, fn(char) -> bool);

impl Escape {
    const IRI: Self = Self('%', is_unreserved);
    const LABEL: Self = Self('_', |c| c.is_ascii_alphanumeric());

    fn apply(self, text: &str, out: &mut String) {
        for c in text.chars() {
            if self.1(c) {
                out.push(c)
            } else {
                c.encode_utf8(&mut [0; 4]).bytes().for_each(|byte| _ = write!(out, "{}{byte:02X}", self.0))
            }
        }
    }

    fn applied(self, text: &str) -> String {
        let mut out = String::new();
        self.apply(text, &mut out);
        out
    }

    /// The text that has just this escaped form.
    fn undo(self, escaped: &str) -> Option<String> {
        let mut parts = escaped.split(self.0);
        let mut bytes = parts.next()?.as_bytes().to_vec();
        for part in parts {
            let (code, rest) = part.split_at_checked(2)?;
            bytes.push(u8::from_str_radix(code, 16).ok()?);
            bytes.extend(rest.bytes());
        }
        String::from_utf8(bytes).ok().filter(|text| self.applied(text) == escaped)
    }
}

impl Shape {
    pub fn new(mut spelling: Spelling, types: Vec<SqlType>) -> Self {
        if spelling.kind == TermKind::Blank {
            spelling.texts.iter_mut().for_each(|text| *text = Escape::LABEL.applied(text));
        }
        Self { spelling, types }
    }

    pub fn kind(&self) -> TermKind {
        self.spelling.kind
    }

    /// What comes before, between and after the values.
    pub fn texts(&self) -> &[String] {
        &self.spelling.texts
    }

    pub fn is_escaped(&self) -> bool {
        self.escape().is_some()
    }

    fn escape(&self) -> Option<Escape> {
        if self.kind() == TermKind::Blank {
            Some(Escape::LABEL)
        } else {
            self.spelling.is_encoded.then_some(Escape::IRI)
        }
    }

    /// The term, if it has no column.
    pub fn constant(&self) -> Option<Term<'_>> {
        self.types.is_empty().then(|| Term { kind: self.kind(), text: Cow::Borrowed(&self.spelling.texts[0]) })
    }

    /// Puts in `text` the term whose values were fetched into `row`, from its column `first` on.
    pub fn read(
        &self,
        row: &PgRow,
        first: usize,
        canonical: fn(&Term<'_>) -> Term<'static>,
        text: &mut String,
    ) -> Result<()> {
        let mut number = itoa::Buffer::new();
        text.clear();
        for (place, sql_type) in self.types.iter().enumerate() {
            let lexical = match sql_type {
                SqlType::Integer => Cow::Borrowed(number.format(row.try_get_unchecked::<i64, _>(first + place)?)),
                _ => sql_type.lexical(row, first + place)?,
            };
            self.push_value(place, &lexical, text);
        }
        self.finish(text, canonical)
    }

    /// Adds the text that comes before the value at `place`, and that value.
    fn push_value(&self, place: usize, lexical: &str, text: &mut String) {
        text.push_str(&self.spelling.texts[place]);
        match self.escape() {
            Some(escape) if !lexical.bytes().all(|byte| byte.is_ascii_alphanumeric()) => escape.apply(lexical, text),
            _ => text.push_str(lexical),
        }
    }

    /// Ends a `text` that has all its values.
    fn finish(&self, text: &mut String, canonical: fn(&Term<'_>) -> Term<'static>) -> Result<()> {
        text.push_str(&self.spelling.texts[self.types.len()]);
        match &self.spelling.finish {
            Finish::Plain => {}
            Finish::Canonical { .. } => {
                *text = canonical(&Term { kind: self.kind(), text: Cow::Borrowed(text) }).text.into_owned()
            }
            Finish::Iri(_) if oxiri::Iri::parse(text.as_str()).is_ok() => {}
            Finish::Iri(base) => {
                let whole = [base.as_str(), text].concat();
                oxiri::IriRef::parse(whole.as_str())
                    .map_err(|error| StoreError::Mapping(format!("the value {text:?} makes no IRI: {error}")))?;
                *text = whole;
            }
        }
        Ok(())
    }

    /// The values that spell `term`.
    pub fn keys(&self, term: &Term<'_>, canonical: fn(&Term<'_>) -> Term<'static>) -> Sought<Vec<Key>> {
        let texts = match &self.spelling.finish {
            _ if term.kind != self.kind() => Vec::new(),
            Finish::Plain => vec![term.text.to_string()],
            Finish::Iri(base) => {
                let relative = term.text.strip_prefix(base).filter(|rest| oxiri::Iri::parse(*rest).is_err());
                let absolute = oxiri::Iri::parse(&*term.text).is_ok().then_some(&*term.text);
                absolute.into_iter().chain(relative).map(str::to_owned).collect()
            }
            Finish::Canonical { is_number: false } => return Sought::Unknown,
            Finish::Canonical { is_number: true } => {
                let number = term.text.rsplit(' ').next().unwrap_or_default();
                let spelled = Term { kind: term.kind, text: [&self.spelling.texts[0], number].concat().into() };
                if canonical(&spelled) == *term { vec![spelled.text.into_owned()] } else { Vec::new() }
            }
        };
        let (mut keys, mut budget) = (Vec::new(), MAX_SPLITS);
        for rest in texts.iter().filter_map(|text| text.strip_prefix(&self.spelling.texts[0])) {
            if self.split(rest, &mut Vec::new(), &mut keys, &mut budget).is_none() {
                return Sought::Unknown;
            }
        }
        if keys.is_empty() { Sought::Impossible } else { Sought::Found(keys) }
    }

    /// Finds each way to read `rest` as the values after those in `key`. `None` if it cannot tell.
    fn split(&self, rest: &str, key: &mut Key, keys: &mut Vec<Key>, budget: &mut usize) -> Option<()> {
        let Some(sql_type) = self.types.get(key.len()) else {
            if rest.is_empty() {
                keys.push(key.clone());
            }
            return Some(());
        };
        let after = self.spelling.texts[key.len() + 1].as_str();
        let first = if key.len() + 1 == self.types.len() { rest.len().saturating_sub(after.len()) } else { 0 };
        for end in (first..=rest.len()).filter(|&end| rest.get(end..).is_some_and(|tail| tail.starts_with(after))) {
            *budget = budget.checked_sub(1)?;
            let value = self.escape().map_or_else(|| Some(rest[..end].to_owned()), |escape| escape.undo(&rest[..end]));
            let Some(value) = value else { continue };
            match sql_type.seek(&value) {
                Sought::Found(()) => key.push(value),
                Sought::Impossible => continue,
                Sought::Unknown => return None,
            }
            self.split(&rest[end + after.len()..], key, keys, budget)?;
            key.pop();
        }
        Some(())
    }

    /// Whether the value at `place` can have `c` in its spelling.
    fn may_hold(&self, place: usize, c: char) -> bool {
        match (self.escape(), &self.types[place]) {
            (Some(Escape(mark, is_kept)), _) if self.kind() == TermKind::Blank => c == mark || is_kept(c),
            (_, SqlType::Integer) => c == '-' || c.is_ascii_digit(),
            (Some(Escape(mark, is_kept)), _) => c == mark || is_kept(c),
            (None, _) => true,
        }
    }

    /// Whether different values always spell different terms.
    pub fn is_injective(&self) -> bool {
        let is_closed = |place: usize| {
            let after = &self.spelling.texts[place + 1];
            let ends_number = self.types[place] == SqlType::Integer && after.starts_with(|c: char| !c.is_ascii_digit());
            ends_number || after.chars().any(|c| !self.may_hold(place, c))
        };
        let is_kept =
            matches!(&self.spelling.finish, Finish::Plain) || self.spelling.finish == Finish::Iri(String::new());
        is_kept && (0..self.types.len().saturating_sub(1)).all(is_closed)
    }

    pub fn is_joinable(&self) -> bool {
        self.is_injective() && self.types.iter().all(SqlType::is_native)
    }

    /// `false` if no term has both shapes. It walks the product of their two automata.
    pub fn may_overlap(&self, other: &Self) -> bool {
        let [own, its] = [self, other].map(|shape| shape.spelling.texts[0].as_str());
        match [self, other].iter().all(|shape| shape.spelling.finish == Finish::Plain) {
            _ if self.kind() != other.kind() => return false,
            false => return true,
            true if !own.starts_with(its) && !its.starts_with(own) => return false,
            true => {}
        }
        let [left, right] = [self, other].map(Self::tokens);
        let (mut pending, mut seen) = (vec![(0, 0)], FxHashSet::default());
        while let Some((i, j)) = pending.pop() {
            if !seen.insert((i, j)) {
                continue;
            }
            let (own, its) = (left.get(i), right.get(j));
            match (own, its) {
                (None, None) => return true,
                (Some(Token::Text(a)), Some(Token::Text(b))) if a == b => pending.push((i + 1, j + 1)),
                (Some(&Token::Value(place)), Some(&Token::Text(c))) if self.may_hold(place, c) => {
                    pending.push((i, j + 1))
                }
                (Some(&Token::Text(c)), Some(&Token::Value(place))) if other.may_hold(place, c) => {
                    pending.push((i + 1, j))
                }
                _ => {}
            }
            if matches!(own, Some(Token::Value(_))) {
                pending.push((i + 1, j));
            }
            if matches!(its, Some(Token::Value(_))) {
                pending.push((i, j + 1));
            }
        }
        false
    }

    fn tokens(&self) -> Vec<Token> {
        let parts = self.spelling.texts.iter().enumerate().map(|(place, text)| {
            text.chars().map(Token::Text).chain((place < self.types.len()).then_some(Token::Value(place)))
        });
        parts.flatten().collect()
    }
}

enum Token {
    Text(char),
    /// Any number of the characters that the value at this place may hold.
    Value(usize),
}
