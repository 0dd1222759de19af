//! Many questions to one snapshot. This serves `dlog-rules`, and is no part of the supported API.

use std::collections::BTreeSet;
use std::rc::Rc;

use dlog_inference::stored::encoding::{Attachment, Key};
use dlog_inference::{self as inference, Atom, Query, Scope, Strategy};
pub use dlog_translator::UNUSED_RULE;
pub use dlog_translator::owl::rdf_terms::RELATIVE_BASE;
pub use dlog_translator::owl::{
    Argument, Expression, Fact, Meaning, Property, RuleAtom, RulePredicate, malformation, vocabulary,
};
use dlog_translator::owl::{Axiom, Term};
use dlog_translator::{Batch, Statement};
use indexmap::IndexSet;

use crate::knowledge_base::must_be_consistent;
use crate::version::Layer;
use crate::what_if::Supposed;
use crate::write::Change;
use crate::{Answer, Error, KnowledgeBase, Result, Vocabulary, WriteReport};

/// Facts to remove, and then facts to add.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// Only stated facts can be removed.
    pub removed: Vec<Fact>,
    /// These win over `removed`.
    pub added: Vec<Fact>,
}

fn batch<'f>(facts: impl IntoIterator<Item = &'f Fact>) -> Option<Result<Batch>> {
    let batch: Batch = facts.into_iter().cloned().map(Statement::Fact).collect();
    (!batch.facts.is_empty()).then_some(Ok(batch))
}

/// One consistent state of a knowledge base, perhaps under assumptions. Clones are cheap.
#[derive(Clone)]
pub struct View<'a> {
    base: Layer<'a>,
    strategy: Strategy,
    assumed: Option<Rc<Assumed<'a>>>,
}

/// All that is removed and added, and what that makes of the base.
struct Assumed<'a> {
    removed: BTreeSet<Fact>,
    added: BTreeSet<Fact>,
    supposed: Supposed<'a>,
}

#[doc(hidden)]
impl KnowledgeBase<'_> {
    /// Runs `work` on one snapshot.
    pub fn view<T, E: From<Error>>(&self, work: impl FnOnce(&View<'_>) -> Result<T, E>) -> Result<T, E> {
        self.actual(|actual| self.supposed(actual, |layer| work(&View::new(layer, self.scope().strategy)?)))
    }

    /// Runs `work`, and commits the changes that it returns, in one transaction.
    pub fn change<T, E: From<Error>>(
        &self,
        work: impl FnOnce(&View<'_>) -> Result<(T, Changes), E>,
    ) -> Result<(T, WriteReport), E> {
        let mut write = self.begin_write(Change::Load, std::iter::empty())?;
        let (outcome, changes) =
            self.mapped(write.layer()?, |layer| work(&View::new(layer, self.scope().strategy)?))?;
        write.exchange(batch(&changes.removed), batch(&changes.added))?;
        Ok((outcome, self.commit(write)?))
    }

    /// Keeps the text of a program under a name, or drops it.
    pub fn set_rules(&self, name: &str, text: Option<&str>) -> Result<WriteReport> {
        let mut write = self.begin_write(Change::Load, std::iter::empty())?;
        write.attach(Attachment::Rules(name.to_owned()), text)?;
        self.commit(write)
    }

    /// The names of the stored programs, sorted. Unlike a view, this needs no consistency.
    pub fn stored_rules(&self) -> Result<Vec<String>> {
        self.stored(|layer| {
            let names = layer.version.premises.relations.iter().filter_map(|(key, _)| match key {
                Key::Attached(Attachment::Rules(name)) => Some(name.clone()),
                _ => None,
            });
            Ok(BTreeSet::from_iter(names).into_iter().collect())
        })
    }

    /// The text of a stored program. Unlike a view, this needs no consistency.
    pub fn rules(&self, name: &str) -> Result<Option<String>> {
        self.stored(|layer| layer.attached(Attachment::Rules(name.to_owned())))
    }
}

impl<'a> View<'a> {
    fn new(base: Layer<'a>, strategy: Strategy) -> Result<Self> {
        base.open(must_be_consistent).map(|()| Self { base, strategy, assumed: None })
    }

    fn layer(&self) -> Layer<'_> {
        self.assumed.as_ref().map_or_else(|| self.base.clone(), |assumed| assumed.supposed.layer())
    }

    /// The certain answers to a conjunction of class and property atoms, with all its variables in order of first
    /// use. Each variable in `among` ranges over just those terms, and has its literals in their canonical spelling.
    pub fn solve(&self, atoms: &[RuleAtom], among: &[(String, Vec<Term>)]) -> Result<Answer> {
        let mut head = IndexSet::new();
        let mut argument = |argument: &Argument| match argument {
            Argument::Variable(name) => {
                head.insert(name.clone());
                inference::Argument::Variable(name.clone())
            }
            Argument::Term(term) => inference::Argument::Constant(term.clone()),
        };
        let atom = |atom: &RuleAtom| match (&atom.predicate, atom.arguments.as_slice()) {
            (RulePredicate::Class(class), [x]) => Ok(Atom::Class(class.clone(), argument(x))),
            (RulePredicate::Property(property), [x, y]) => Ok(Atom::link(property.clone(), argument(x), argument(y))),
            _ => Err(Error::Invalid("the reasoner answers classes with one argument, and properties with two".into())),
        };
        let atoms: Vec<_> = atoms.iter().map(atom).collect::<Result<_>>()?;
        // A literal is in no class, and has no property.
        let is_literal = |atom: &Atom| matches!(atom.arguments()[0], inference::Argument::Constant(Term::Literal(_)));
        let (limit, query) =
            (atoms.iter().any(is_literal).then_some(0), Query { head: head.into_iter().collect(), atoms });
        let answer = self.layer().open(|reading| {
            reading.ask(&query, &Scope { strategy: self.strategy, limit, among, ..Scope::default() })
        })?;
        Ok(Answer { truncated: false, ..answer })
    }

    /// This view with more changes. It fails with the clashes if they contradict.
    pub fn assuming(&self, changes: &Changes) -> Result<Self> {
        let (mut removed, mut added) = match &self.assumed {
            Some(assumed) => (assumed.removed.clone(), assumed.added.clone()),
            None => Default::default(),
        };
        added.retain(|fact| !changes.removed.contains(fact));
        removed.extend(changes.removed.iter().cloned());
        added.extend(changes.added.iter().cloned());
        let supposed = Supposed::new(&self.base, batch(&removed), batch(&added))?;
        supposed.layer().open(must_be_consistent)?;
        Ok(Self { assumed: Some(Rc::new(Assumed { removed, added, supposed })), ..self.clone() })
    }

    /// For each bare, prefixed or full name, the classes, properties and individuals that it may stand for.
    pub fn meanings(&self, words: &[String]) -> Result<Vec<Vec<String>>> {
        self.layer().open(|reading| reading.version.names().meanings(words, &reading.engine))
    }

    /// The warnings that hold for any answer.
    pub fn remarks(&self) -> Vec<String> {
        self.base.version.caveats()
    }

    /// The classes, properties and prefixes.
    pub fn vocabulary(&self) -> Vocabulary {
        self.layer().version.vocabulary()
    }

    /// The body and head of each SWRL rule.
    pub fn swrl(&self) -> Vec<(Vec<RuleAtom>, Vec<RuleAtom>)> {
        let rule =
            |axiom: &Axiom| if let Axiom::Rule(body, head) = axiom { Some((body.clone(), head.clone())) } else { None };
        self.base.version.premises.tbox.axioms.iter().filter_map(rule).collect()
    }

    /// Fails once the request is late or cancelled.
    pub fn check(&self) -> Result<()> {
        Ok(self.base.snapshot.meter().check()?)
    }
}
