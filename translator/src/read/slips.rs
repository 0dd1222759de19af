//! Warnings on words of RDFS and OWL that a document misspells. It would load in silence, and mean less than it seems to.

use rustc_hash::FxHashSet;

use super::{Batch, Document, Relation};
use crate::owl::{Axiom, Name, Term, misspelling};

/// To find the line of one takes a pass over the document.
const MAX_WARNINGS: usize = 10;

/// Those of one document.
#[derive(Default)]
pub(super) struct Slips {
    seen: FxHashSet<Name>,
    warnings: usize,
}

impl Slips {
    pub fn add_warnings(&mut self, batch: &mut Batch, document: &Document) {
        let Batch { axioms, relations, terms, warnings, .. } = batch;
        let mut check = |name: &str| {
            let is_reserved = name.starts_with("http://www.w3.org/") || name.starts_with("https://www.w3.org/");
            if !is_reserved || self.warnings == MAX_WARNINGS || self.seen.contains(name) {
                return;
            }
            self.seen.insert(name.to_owned());
            if let Some(slip) = misspelling(name) {
                let local = name.rsplit(['#', '/']).next().unwrap_or(name);
                let position = [':', '#'].into_iter().find_map(|mark| document.find(&format!("{mark}{local}")));
                let line = position.map_or(String::new(), |position| format!(":{}", position.line));
                warnings.push(format!("{}{line}: {slip}", document.name()));
                self.warnings += 1;
            }
        };
        for relation in relations {
            match relation {
                Relation::Member(class) => {
                    class.mentions(&mut |mention| mention.predicate().into_iter().for_each(&mut check))
                }
                Relation::Link(name) | Relation::NoLink(name) => check(name),
            }
        }
        for term in terms {
            if let Term::Literal(literal) = term
                && !literal.is_plain()
            {
                check(&literal.datatype);
            }
        }
        for axiom in axioms {
            axiom.mentions(&mut |mention| mention.predicate().into_iter().for_each(&mut check));
            let Axiom::Unread(triples) = axiom else { continue };
            for (_, predicate, object) in triples {
                check(predicate);
                if let Term::Named(name) = object {
                    check(name);
                }
            }
        }
    }
}
