//! The requests that show how answers come about: names, proofs and the program.

use std::collections::BTreeMap;

use super::{KnowledgeBase, must_be_consistent};
use crate::conjunctive::{self, Goal};
use crate::{Explanation, Result, Vocabulary, explain, labels};

impl KnowledgeBase<'_> {
    /// Its classes, properties and prefixes.
    pub fn vocabulary(&self) -> Result<Vocabulary> {
        self.read(|reading| {
            let mut vocabulary = reading.version.vocabulary();
            if let Some(language) = reading.language {
                let names = vocabulary.classes.iter().chain(&vocabulary.properties).map(String::as_str);
                vocabulary.labels = labels::of(names, language, &reading.engine)?;
            }
            Ok(vocabulary)
        })
    }

    /// The label of each of these full `names` that has one, in [the language asked for](Self::with_labels) or else English.
    pub fn labels<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Result<BTreeMap<String, String>> {
        self.read(|reading| labels::of(names, reading.label_language(), &reading.engine))
    }

    /// Why something holds: an atom without variables, such as `Ans(iocaste)`, or an axiom in Manchester syntax, such as
    /// `Cat SubClassOf Pet`. A class alone asks why it is unsatisfiable.
    pub fn explain(&self, text: &str) -> Result<Explanation> {
        self.must_infer()?;
        self.whole(|layer| {
            self.open(layer, |reading| match conjunctive::parse_goal(text, reading) {
                Ok(Goal::Axiom(axiom)) => match explain::axiom(layer, reading, &axiom)? {
                    Some(explanation) => Ok(explanation),
                    None => {
                        must_be_consistent(reading).and_then(|()| explain::axiom_with_facts(layer, reading, &axiom))
                    }
                },
                Ok(Goal::Query(query)) => must_be_consistent(reading).and_then(|()| explain::fact(reading, &query)),
                Err(error) => must_be_consistent(reading).and(Err(error)),
            })
        })
    }

    /// The DL clauses and the resolution program, as text.
    pub fn program(&self) -> Result<String> {
        self.read(|reading| Ok(reading.engine.listing(&self.options.strategy())?))
    }
}
