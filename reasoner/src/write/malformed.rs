//! The warnings on malformed literals.

use dlog_translator::owl::malformation;

use crate::keyed_facts::KeyedFacts;

/// So many are named, and the rest counted.
const MAX_NAMED: usize = 10;
const KEPT: &str = "; it is kept, and answers that depend on its value are not complete";

#[derive(Default)]
pub(crate) struct MalformedLiterals {
    count: usize,
}

impl MalformedLiterals {
    /// Takes note of those among `derived` facts.
    pub fn note(&mut self, derived: &KeyedFacts, warnings: &mut Vec<String>) {
        for literal in derived.malformed() {
            self.count += 1;
            if self.count <= MAX_NAMED {
                warnings.extend(malformation(literal).map(|malformation| format!("{malformation}{KEPT}")));
            }
        }
    }

    /// The warning for those that were not named.
    pub fn rest(&self) -> Option<String> {
        (self.count > MAX_NAMED).then(|| format!("{} more literals are malformed", self.count - MAX_NAMED))
    }
}
