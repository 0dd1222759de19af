//! Which strings the narrower string datatypes hold.

use std::ops::RangeInclusive;

use crate::Datatype;

/// What a name may start with: XML 1.0, production 4.
pub(crate) const NAME_START: [RangeInclusive<char>; 16] = [
    'a'..='z',
    'A'..='Z',
    ':'..=':',
    '_'..='_',
    '\u{C0}'..='\u{D6}',
    '\u{D8}'..='\u{F6}',
    '\u{F8}'..='\u{2FF}',
    '\u{370}'..='\u{37D}',
    '\u{37F}'..='\u{1FFF}',
    '\u{200C}'..='\u{200D}',
    '\u{2070}'..='\u{218F}',
    '\u{2C00}'..='\u{2FEF}',
    '\u{3001}'..='\u{D7FF}',
    '\u{F900}'..='\u{FDCF}',
    '\u{FDF0}'..='\u{FFFD}',
    '\u{10000}'..='\u{EFFFF}',
];

/// What else it may go on with: production 4a.
pub(crate) const NAME_REST: [RangeInclusive<char>; 5] =
    ['-'..='.', '0'..='9', '\u{B7}'..='\u{B7}', '\u{300}'..='\u{36F}', '\u{203F}'..='\u{2040}'];

/// Whether `datatype`, which is `xsd:string` or a part of it, holds `text`.
pub(crate) fn fits(text: &str, datatype: Datatype) -> bool {
    match datatype {
        Datatype::NormalizedString => is_normalized(text),
        Datatype::Token => is_normalized(text) && text.trim_matches(' ') == text && !text.contains("  "),
        Datatype::NmToken => !text.is_empty() && text.chars().all(is_name_character),
        Datatype::Name => is_name(text),
        Datatype::NcName => is_name(text) && !text.contains(':'),
        Datatype::Language => is_language(text),
        _ => true,
    }
}

/// What XML calls white space.
pub(crate) fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\n' | '\r')
}

/// `[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*`
pub(crate) fn is_language(text: &str) -> bool {
    let is_subtag = |part: &str| (1..=8).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let is_in_first_subtag = |byte: &u8| *byte != b'-';
    text.split('-').all(is_subtag) && text.bytes().take_while(is_in_first_subtag).all(|byte| byte.is_ascii_alphabetic())
}

fn is_normalized(text: &str) -> bool {
    !text.contains(['\t', '\n', '\r'])
}

fn is_name(text: &str) -> bool {
    text.starts_with(is_name_start) && text.chars().all(is_name_character)
}

fn is_name_start(character: char) -> bool {
    NAME_START.iter().any(|range| range.contains(&character))
}

fn is_name_character(character: char) -> bool {
    is_name_start(character) || NAME_REST.iter().any(|range| range.contains(&character))
}
