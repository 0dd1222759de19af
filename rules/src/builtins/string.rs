//! `string:`. A number, a name or any other literal counts as its text.

use std::borrow::Cow;
use std::cell::RefCell;
use std::num::NonZeroUsize;

use dlog_reasoner::{Error, Result};
use lru::LruCache;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use regex::Regex;

use super::Builtin;
use crate::budget::admit_size;
use crate::term::{BYTES_IN_A_PART, Constant, Term};

const KEPT_PATTERNS: NonZeroUsize = NonZeroUsize::new(16).expect("it is not zero");
/// What `encodeForFragID` and `encodeForURI` escape, as cwm defined them.
const IN_FRAGMENT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'/');
const IN_URI: &AsciiSet =
    &IN_FRAGMENT.add(b'/').remove(b'#').remove(b'!').remove(b'~').remove(b'*').remove(b'\'').remove(b'(').remove(b')');

pub fn text(term: &Term) -> Option<Cow<'_, str>> {
    Some(match term.constant()? {
        Constant::Text(text) | Constant::Name(text) => text.into(),
        Constant::Literal(literal) => literal.value.as_str().into(),
        Constant::Number(number) => number.to_literal().value.into(),
        Constant::Blank(_) => return None,
    })
}

fn texts(list: &Term) -> Option<Vec<String>> {
    list.members()?.iter().map(|member| text(member).map(Cow::into_owned)).collect()
}

fn test(a: &Term, b: &Term, holds: fn(&str, &str) -> bool) -> Result<Option<bool>> {
    Ok(text(a).zip(text(b)).map(|(a, b)| holds(&a, &b)))
}

fn with_regex<T>(pattern: &str, work: impl FnOnce(&Regex) -> T) -> Result<T> {
    thread_local!(static RECENT: RefCell<LruCache<String, Regex>> = RefCell::new(LruCache::new(KEPT_PATTERNS)));
    RECENT.with_borrow_mut(|recent| {
        let regex = recent
            .try_get_or_insert_ref(pattern, || Regex::new(pattern))
            .map_err(|error| Error::Invalid(format!("a regular expression is at fault: {error}")))?;
        Ok(work(regex))
    })
}

fn matches(subject: &Term, pattern: &Term) -> Result<Option<bool>> {
    text(subject)
        .zip(text(pattern))
        .map(|(text, pattern)| with_regex(&pattern, |regex| regex.is_match(&text)))
        .transpose()
}

fn replace(arguments: &Term) -> Result<Option<Term>> {
    let Some([text, pattern, replacement]) = texts(arguments).and_then(|all| <[String; 3]>::try_from(all).ok()) else {
        return Ok(None);
    };
    with_regex(&pattern, |regex| {
        // Each `$` may bring in a whole match.
        let groups = replacement.matches('$').count().saturating_mul(text.len());
        admit_size(
            regex.find_iter(&text).count().saturating_mul(replacement.len()).saturating_add(groups) / BYTES_IN_A_PART,
        )?;
        Ok(Some(Term::text(regex.replace_all(&text, &replacement))))
    })?
}

/// `(text start length)`, where the first character is 1 and the length may be left out.
fn substring(arguments: &Term) -> Option<Term> {
    let arguments = arguments.members()?;
    let (whole, numbers) = arguments.split_first()?;
    let (start, length) = match numbers.iter().map(|term| term.as_number()?.as_integer()).collect::<Option<Vec<_>>>()?[..]
    {
        [start] => (start, i128::MAX),
        [start, length] => (start, length),
        _ => return None,
    };
    let wanted = start..start.saturating_add(length);
    Some(Term::text(
        text(whole)?.chars().zip(1..).filter(|(_, place)| wanted.contains(place)).map(|(c, _)| c).collect::<String>(),
    ))
}

/// `(template argument …)`, with a `%s` or `%d` for each argument.
fn format(arguments: &Term) -> Result<Option<Term>> {
    let mut arguments = texts(arguments).unwrap_or_default().into_iter();
    let (Some(template), mut filled) = (arguments.next(), String::new()) else { return Ok(None) };
    let mut characters = template.chars();
    while let Some(character) = characters.next() {
        match (character, if character == '%' { characters.next() } else { None }) {
            ('%', Some('s' | 'd')) => match arguments.next() {
                Some(argument) => filled.push_str(&argument),
                None => return Ok(None),
            },
            ('%', Some('%')) | (_, None) => filled.push(character),
            _ => return Err(Error::Unsupported("string:format takes only %s, %d and %%".into())),
        }
    }
    Ok(Some(Term::text(filled)))
}

fn encoded(subject: &Term, escaped: &'static AsciiSet) -> Result<Option<Term>> {
    Ok(text(subject).map(|text| Term::text(utf8_percent_encode(&text, escaped).to_string())))
}

/// In lower case, with one space between its words.
fn roughly(text: &str) -> String {
    Vec::from_iter(text.to_lowercase().split_whitespace()).join(" ")
}

pub fn named(local: &str) -> Option<Builtin> {
    use Builtin::{Function, Test};
    Some(match local {
        "concatenation" => Function(|parts| Ok(texts(parts).map(|parts| Term::text(parts.concat())))),
        "length" => Function(|subject| Ok(text(subject).map(|text| Term::count(text.chars().count())))),
        "upperCase" => Function(|subject| Ok(text(subject).map(|text| Term::text(text.to_uppercase())))),
        "lowerCase" => Function(|subject| Ok(text(subject).map(|text| Term::text(text.to_lowercase())))),
        "substring" => Function(|arguments| Ok(substring(arguments))),
        "encodeForURI" => Function(|subject| encoded(subject, IN_URI)),
        "encodeForFragID" => Function(|subject| encoded(subject, IN_FRAGMENT)),
        "containsRoughly" => Test(|a, b| test(a, b, |a, b| roughly(a).contains(&roughly(b)))),
        "format" => Function(format),
        "replace" => Function(replace),
        "scrape" => Function(|arguments| match texts(arguments).as_deref() {
            Some([text, pattern]) => {
                with_regex(pattern, |regex| Some(Term::text(regex.captures(text)?.get(1)?.as_str())))
            }
            _ => Ok(None),
        }),
        "matches" => Test(matches),
        "notMatches" => Test(|subject, pattern| Ok(matches(subject, pattern)?.map(|found| !found))),
        "contains" => Test(|a, b| test(a, b, |a, b| a.contains(b))),
        "startsWith" => Test(|a, b| test(a, b, |a, b| a.starts_with(b))),
        "endsWith" => Test(|a, b| test(a, b, |a, b| a.ends_with(b))),
        "containsIgnoringCase" => Test(|a, b| test(a, b, |a, b| a.to_lowercase().contains(&b.to_lowercase()))),
        "equalIgnoringCase" => Test(|a, b| test(a, b, |a, b| a.to_lowercase() == b.to_lowercase())),
        "notEqualIgnoringCase" => Test(|a, b| test(a, b, |a, b| a.to_lowercase() != b.to_lowercase())),
        "lessThan" => Test(|a, b| test(a, b, |a, b| a < b)),
        "greaterThan" => Test(|a, b| test(a, b, |a, b| a > b)),
        "notLessThan" => Test(|a, b| test(a, b, |a, b| a >= b)),
        "notGreaterThan" => Test(|a, b| test(a, b, |a, b| a <= b)),
        _ => return None,
    })
}
