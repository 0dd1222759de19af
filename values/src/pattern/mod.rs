//! The regular expressions of XML Schema. A [`Pattern`] is read by `syntax` and compiled by `nfa`.
//!
//! The automata step by characters, where those of the `regex` crates step by bytes. That keeps `\w{1,500}` small,
//! and lets the regions count strings by their length.

mod characters;
mod nfa;
mod syntax;

use std::fmt;
use std::sync::Arc;

pub(crate) use nfa::{Closure, Nfa, Node};

/// A regular expression of XML Schema, which a text must match as a whole.
#[derive(Clone)]
pub struct Pattern {
    source: Arc<str>,
    nfa: Arc<Nfa>,
}

/// Why a text is no [`Pattern`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PatternError {
    /// The grammar does not allow this character here.
    #[error("the pattern has an unexpected `{found}` at character {position}")]
    Unexpected {
        /// The character.
        found: char,
        /// The first character is 1.
        position: usize,
    },
    /// A bracket or an escape is left open.
    #[error("the pattern ends too early")]
    Unfinished,
    /// As in `[z-a]` or `a{2,1}`.
    #[error("the pattern has a range that ends before it starts")]
    Backwards,
    /// The name in a `\p{…}`.
    #[error("the pattern names `{0}`, which is no category or block that we know")]
    UnknownProperty(String),
    /// It is too long, nests too deeply or repeats too often.
    #[error("the pattern is too large")]
    TooLarge,
}

impl Pattern {
    /// Reads the value of an `xsd:pattern` facet.
    pub fn new(xsd_regex: &str) -> Result<Self, PatternError> {
        let nfa = Nfa::new(syntax::parse(xsd_regex)?)?;
        Ok(Self { source: xsd_regex.into(), nfa: Arc::new(nfa) })
    }

    /// Whether all of `text` matches.
    pub fn matches(&self, text: &str) -> bool {
        self.nfa.accepts(text)
    }

    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    pub(crate) fn nfa(&self) -> &Nfa {
        &self.nfa
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Pattern").field(&self.source).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_mean_what_xml_schema_says() {
        for (source, inside, outside) in [
            ("", "", "a"),
            ("a|bc|", "bc", "abc"),
            ("^a$", "^a$", "a"),
            ("[a-z-[aeiou]]+", "xyz", "xaz"),
            ("[^a-z-[0-9-[5]]]", "5", "4"),
            ("[-a][a-][a^][+--[,]]", "--^-", "--^,"),
            (r"[\--/\]]{2}", ".]", "a]"),
            (r"\i\c*", "a:b-1", "1a"),
            (r"\I\C", "1 ", "11"),
            (r"\s", "\t", "\u{A0}"),
            (r"\d", "٣", "a"),
            (r"\w", "+", "_"),
            (r"\W", "\u{378}", "é"),
            (".", "😀", "\r"),
            (r"\p{Lu}\P{Lu}\p{Zl}", "Éé\u{2028}", "ÉÉ\u{2028}"),
            (r"\p{IsBasicLatin}\p{IsGreek}", "aλ", "éλ"),
            ("(ab){2,3}c{2,}d?", "ababccc", "ababababcc"),
            ("(a*)*(|b)+", "aab", "ba"),
            (r"\w{1,4000}", "word", ""),
        ] {
            let pattern = Pattern::new(source).unwrap();
            assert!(pattern.matches(inside) && !pattern.matches(outside), "{source}");
        }
    }

    #[test]
    fn a_fault_is_named() {
        let fault = |source: &str| Pattern::new(source).unwrap_err().to_string();
        assert_eq!(fault("a*?"), "the pattern has an unexpected `?` at character 3");
        assert!(fault(r"\p{IsElvish}").contains("`IsElvish`"));
        for source in ["(", ")", "[]", "[^]", "[a", "[z-a]", r"[a-\d]", "a{2,1}", "a{,1}", r"\b", "(?i)a", "[[a]]"] {
            fault(source);
        }
        for source in ["((a{999}){999}){999}", "((){99999}){99999}", "a{99999999999999999999}", &"(".repeat(9999)] {
            assert_eq!(fault(source), "the pattern is too large");
        }
    }
}
