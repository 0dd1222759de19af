//! The built-ins on strings. As in `dlog rules`, any other value counts as its text.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashMap;
use std::num::NonZeroUsize;

use lru::LruCache;
use regex::Regex;

use super::{Definition, Failure, MANY, Operand, Outcome, function, math, test};
use crate::Value;
use crate::text::is_space;

/// In bytes. A rule that doubles a string would soon fill the memory.
const MAX_LENGTH: usize = 16 << 20;
const KEPT_EXPRESSIONS: NonZeroUsize = NonZeroUsize::new(16).expect("it is not zero");

pub(super) static DEFINITIONS: &[Definition] = &[
    test("stringEqualIgnoreCase", 2..=2, |all| Ok(lower_case(&all[0]) == lower_case(&all[1]))),
    test("contains", 2..=2, |all| Ok(text(&all[0]).contains(&*text(&all[1])))),
    test("containsIgnoreCase", 2..=2, |all| Ok(lower_case(&all[0]).contains(&lower_case(&all[1])))),
    test("startsWith", 2..=2, |all| Ok(text(&all[0]).starts_with(&*text(&all[1])))),
    test("endsWith", 2..=2, |all| Ok(text(&all[0]).ends_with(&*text(&all[1])))),
    test("matches", 2..=3, |all| with_regex(&all[1], all.get(2), |regex| Ok(regex.is_match(&text(&all[0]))))),
    function("stringConcat", 1..=MANY, concatenate),
    function("substring", 3..=4, substring),
    function("stringLength", 2..=2, |all| Ok(Value::Number((text(&all[0]).chars().count() as i128).into()))),
    function("normalizeSpace", 2..=2, |all| string(normalize_space(&text(&all[0])))),
    function("upperCase", 2..=2, |all| string(text(&all[0]).to_uppercase())),
    function("lowerCase", 2..=2, |all| string(lower_case(&all[0]))),
    function("translate", 4..=4, |all| string(translate(&text(&all[0]), &text(&all[1]), &text(&all[2])))),
    function("substringBefore", 3..=3, |all| string(text(&all[0]).split_once(&*text(&all[1])).unwrap_or_default().0)),
    function("substringAfter", 3..=3, |all| string(text(&all[0]).split_once(&*text(&all[1])).unwrap_or_default().1)),
    function("replace", 4..=5, |all| {
        with_regex(&all[1], all.get(3), |regex| replace(&text(&all[0]), regex, &text(&all[2])))
    }),
];

fn text(operand: &Operand) -> Cow<'_, str> {
    match &operand.value {
        Value::Text(text) | Value::TaggedText { text, .. } | Value::Uri(text) => text.into(),
        other => other.spelling().text.into(),
    }
}

fn lower_case(operand: &Operand) -> String {
    text(operand).to_lowercase()
}

fn string(text: impl Into<String>) -> Outcome<Value> {
    let text = text.into();
    if text.len() > MAX_LENGTH { Err(Failure::Undecided) } else { Ok(Value::Text(text)) }
}

fn append(whole: &mut String, part: &str) -> Outcome<()> {
    if whole.len() + part.len() > MAX_LENGTH {
        return Err(Failure::Undecided);
    }
    whole.push_str(part);
    Ok(())
}

fn concatenate(all: &[Operand]) -> Outcome<Value> {
    let mut whole = String::new();
    all.iter().try_for_each(|part| append(&mut whole, &text(part)))?;
    string(whole)
}

/// Of a text, a start and maybe a length. The first character is 1.
fn substring(all: &[Operand]) -> Outcome<Value> {
    let start = math::whole(&all[1])?;
    let wanted = start..start.saturating_add(all.get(2).map_or(Ok(i128::MAX), math::whole)?);
    let whole = text(&all[0]);
    let kept = whole.chars().zip(1..).filter(|(_, place)| wanted.contains(place));
    string(kept.map(|(character, _)| character).collect::<String>())
}

fn normalize_space(text: &str) -> String {
    text.split(is_space).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// A character of `from` becomes the one at the same place in `to`, or is dropped if there is none.
fn translate(text: &str, from: &str, to: &str) -> String {
    let (mut replacements, mut to) = (HashMap::new(), to.chars());
    for character in from.chars() {
        replacements.entry(character).or_insert(to.next());
    }
    text.chars().filter_map(|character| replacements.get(&character).copied().unwrap_or(Some(character))).collect()
}

/// The expression is read by the `regex` crate, as in `dlog rules`, and may match anywhere in a text.
fn with_regex<T>(source: &Operand, flags: Option<&Operand>, work: impl FnOnce(&Regex) -> Outcome<T>) -> Outcome<T> {
    thread_local!(static RECENT: RefCell<LruCache<String, Regex>> = RefCell::new(LruCache::new(KEPT_EXPRESSIONS)));
    let source = match flags.map(text).unwrap_or_default() {
        flags if flags.is_empty() => text(source),
        // The other flags of XPath mean something else to the crate.
        flags if flags.chars().all(|flag| "ims".contains(flag)) => format!("(?{flags}){}", text(source)).into(),
        _ => return Err(Failure::Undecided),
    };
    // The crate would take XPath's subtraction of classes for a union.
    if source.match_indices("-[").any(|(place, _)| source[..place].rfind('[') > source[..place].rfind(']')) {
        return Err(Failure::Undecided);
    }
    RECENT.with_borrow_mut(|recent| {
        work(recent.try_get_or_insert_ref(&*source, || Regex::new(&source)).map_err(|_| Failure::Undecided)?)
    })
}

/// In `replacement`, as in XPath, `$1` is a group, and `\$` and `\\` are those signs.
fn replace(text: &str, regex: &Regex, replacement: &str) -> Outcome<Value> {
    let (mut result, mut done) = (String::new(), 0);
    for groups in regex.captures_iter(text) {
        let found = groups.get(0).ok_or(Failure::Undecided)?;
        append(&mut result, &text[done..found.start()])?;
        done = found.end();
        let mut characters = replacement.chars().peekable();
        while let Some(character) = characters.next() {
            if character == '$' {
                let digit = |next: &char| next.to_digit(10).map(|digit| digit as usize);
                let mut group = characters.next().as_ref().and_then(digit).ok_or(Failure::Undecided)?;
                while let Some(longer) = characters.peek().and_then(digit).map(|digit| group * 10 + digit)
                    && longer < groups.len()
                {
                    group = longer;
                    characters.next();
                }
                append(&mut result, groups.get(group).map_or("", |part| part.as_str()))?;
            } else {
                let sign =
                    if character == '\\' { characters.next_if(|next| r"\$".contains(*next)) } else { Some(character) };
                append(&mut result, sign.ok_or(Failure::Undecided)?.encode_utf8(&mut [0; 4]))?;
            }
        }
    }
    append(&mut result, &text[done..])?;
    string(result)
}
