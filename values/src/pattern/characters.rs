//! The sets of characters that patterns can name, as runs of code points.

use std::ops::RangeInclusive;

use regex_syntax::hir::{Class, HirKind};

use crate::runs::Runs;
use crate::text::{NAME_REST, NAME_START};

const END: usize = char::MAX as usize + 1;
const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

pub(super) fn of(ranges: impl IntoIterator<Item = RangeInclusive<char>>) -> Runs {
    Runs::of(ranges.into_iter().map(|range| *range.start() as usize..*range.end() as usize + 1))
}

pub(super) fn listed(characters: &str) -> Runs {
    of(characters.chars().map(|character| character..=character))
}

pub(super) fn all_but(set: &Runs) -> Runs {
    set.complement(END)
}

/// What `\s`, `\D` and the like stand for.
pub(super) fn escaped(letter: char) -> Option<Runs> {
    let set = match letter.to_ascii_lowercase() {
        's' => listed(" \t\n\r"),
        'i' => of(NAME_START),
        'c' => of(NAME_START.into_iter().chain(NAME_REST)),
        'd' => category("Nd")?,
        'w' => all_but(&Runs::union([category("P")?, category("Z")?, category("C")?])),
        _ => return None,
    };
    Some(if letter.is_ascii_uppercase() { all_but(&set) } else { set })
}

/// What `\p{name}` stands for.
pub(super) fn property(name: &str) -> Option<Runs> {
    match name.strip_prefix("Is") {
        Some(name) => block(name).map(|block| Runs::single(*block.start()..block.end() + 1)),
        None => category(name),
    }
}

fn category(name: &str) -> Option<Runs> {
    if !CATEGORIES.split(' ').any(|known| known == name) {
        return None;
    }
    match regex_syntax::parse(&format!(r"\p{{gc={name}}}")).ok()?.kind() {
        HirKind::Class(Class::Unicode(class)) => Some(of(class.iter().map(|range| range.start()..=range.end()))),
        HirKind::Literal(only) => str::from_utf8(&only.0).ok().map(listed),
        _ => None,
    }
}

/// The common ones of Unicode's blocks.
fn block(name: &str) -> Option<RangeInclusive<usize>> {
    Some(match name {
        "BasicLatin" => 0x0000..=0x007F,
        "Latin-1Supplement" => 0x0080..=0x00FF,
        "LatinExtended-A" => 0x0100..=0x017F,
        "LatinExtended-B" => 0x0180..=0x024F,
        "IPAExtensions" => 0x0250..=0x02AF,
        "SpacingModifierLetters" => 0x02B0..=0x02FF,
        "CombiningDiacriticalMarks" => 0x0300..=0x036F,
        "Greek" | "GreekandCoptic" => 0x0370..=0x03FF,
        "Cyrillic" => 0x0400..=0x04FF,
        "CyrillicSupplement" => 0x0500..=0x052F,
        "Armenian" => 0x0530..=0x058F,
        "Hebrew" => 0x0590..=0x05FF,
        "Arabic" => 0x0600..=0x06FF,
        "Syriac" => 0x0700..=0x074F,
        "Thaana" => 0x0780..=0x07BF,
        "Devanagari" => 0x0900..=0x097F,
        "Bengali" => 0x0980..=0x09FF,
        "Gurmukhi" => 0x0A00..=0x0A7F,
        "Gujarati" => 0x0A80..=0x0AFF,
        "Oriya" => 0x0B00..=0x0B7F,
        "Tamil" => 0x0B80..=0x0BFF,
        "Telugu" => 0x0C00..=0x0C7F,
        "Kannada" => 0x0C80..=0x0CFF,
        "Malayalam" => 0x0D00..=0x0D7F,
        "Sinhala" => 0x0D80..=0x0DFF,
        "Thai" => 0x0E00..=0x0E7F,
        "Lao" => 0x0E80..=0x0EFF,
        "Tibetan" => 0x0F00..=0x0FFF,
        "Myanmar" => 0x1000..=0x109F,
        "Georgian" => 0x10A0..=0x10FF,
        "HangulJamo" => 0x1100..=0x11FF,
        "Ethiopic" => 0x1200..=0x137F,
        "Cherokee" => 0x13A0..=0x13FF,
        "Ogham" => 0x1680..=0x169F,
        "Runic" => 0x16A0..=0x16FF,
        "Khmer" => 0x1780..=0x17FF,
        "Mongolian" => 0x1800..=0x18AF,
        "LatinExtendedAdditional" => 0x1E00..=0x1EFF,
        "GreekExtended" => 0x1F00..=0x1FFF,
        "GeneralPunctuation" => 0x2000..=0x206F,
        "SuperscriptsandSubscripts" => 0x2070..=0x209F,
        "CurrencySymbols" => 0x20A0..=0x20CF,
        "LetterlikeSymbols" => 0x2100..=0x214F,
        "NumberForms" => 0x2150..=0x218F,
        "Arrows" => 0x2190..=0x21FF,
        "MathematicalOperators" => 0x2200..=0x22FF,
        "MiscellaneousTechnical" => 0x2300..=0x23FF,
        "BoxDrawing" => 0x2500..=0x257F,
        "BlockElements" => 0x2580..=0x259F,
        "GeometricShapes" => 0x25A0..=0x25FF,
        "MiscellaneousSymbols" => 0x2600..=0x26FF,
        "Dingbats" => 0x2700..=0x27BF,
        "BraillePatterns" => 0x2800..=0x28FF,
        "CJKSymbolsandPunctuation" => 0x3000..=0x303F,
        "Hiragana" => 0x3040..=0x309F,
        "Katakana" => 0x30A0..=0x30FF,
        "Bopomofo" => 0x3100..=0x312F,
        "CJKUnifiedIdeographs" => 0x4E00..=0x9FFF,
        "HangulSyllables" => 0xAC00..=0xD7AF,
        "PrivateUseArea" => 0xE000..=0xF8FF,
        "CJKCompatibilityIdeographs" => 0xF900..=0xFAFF,
        "AlphabeticPresentationForms" => 0xFB00..=0xFB4F,
        "HalfwidthandFullwidthForms" => 0xFF00..=0xFFEF,
        "Specials" => 0xFFF0..=0xFFFF,
        "Emoticons" => 0x1F600..=0x1F64F,
        _ => return None,
    })
}
