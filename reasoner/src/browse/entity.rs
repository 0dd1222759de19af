//! The page on one name.

use dlog_inference::summarised;
use dlog_translator::Statement;
use dlog_translator::owl::{Axiom, Expression, Fact, Name, Term, Wording};

use super::statements::{Gatherer, Heading};
use super::{Entity, Entry, Section};
use crate::knowledge_base::must_be_consistent;
use crate::lookup::Reference;
use crate::names::{Sort, Unresolved};
use crate::realisation::Asker;
use crate::version::Reading;
use crate::{Error, GraphFact, KnowledgeBase, QueryError, QueryErrorKind, Result, labels};

const DEFAULT_LIMIT: usize = 100;
/// A drawing has so many neighbours for each heading.
const MAX_NEIGHBOURS: usize = 6;

impl KnowledgeBase<'_> {
    /// What is stated and what follows about a class, a property or an individual, given by its name or its label. Without
    /// a [limit](Self::with_limit), a section has at most 100 entries. If there is a clash, it has just what is stated.
    pub fn entity(&self, name: &str) -> Result<Entity> {
        self.must_infer()?;
        let limit = self.scope().limit.unwrap_or(DEFAULT_LIMIT);
        self.read(|reading| {
            let full = resolved(name, reading)?
                .map_err(|Unresolved { kind, message }| QueryError::at(kind, name, 0, message))?;
            let entity = page(&full, reading, limit)?;
            if entity.kinds.is_empty() && entity.sections.is_empty() {
                let hint = reading
                    .entity(Sort::Class, Reference::standing_alone(name))?
                    .err()
                    .and_then(|its| Some(its.message.split_once("; did")?.1.to_owned()));
                let cause =
                    format!("nothing is known of {name}{}", hint.map_or(String::new(), |hint| format!("; did{hint}")));
                return Err(QueryError::at(QueryErrorKind::UnknownName, name, 0, cause).into());
            }
            Ok(entity)
        })
    }
}

fn resolved(text: &str, reading: &Reading<'_>) -> Result<Result<Name, Unresolved>> {
    let reference = Reference::standing_alone(text);
    // A name comes before a label, whatever their kinds.
    if let Reference::Word(word) = reference
        && let [only] = reading.version.names().meanings(&[word.to_owned()], &reading.engine)?.concat().as_slice()
    {
        return Ok(Ok(only.clone()));
    }
    for sort in [Sort::Class, Sort::Property] {
        match reading.entity(sort, reference)? {
            Err(Unresolved { kind: QueryErrorKind::UnknownName, .. }) => {}
            outcome => return Ok(outcome),
        }
    }
    reading.individual(reference)
}

fn page(name: &Name, reading: &Reading<'_>, limit: usize) -> Result<Entity> {
    let wanted = limit.saturating_add(1);
    let (mut gatherer, mut asker) = (Gatherer::new(name, reading, wanted), Asker::new(reading, Some(wanted)));
    gatherer.add_stated_axioms();
    let is_individual = gatherer.add_stated_facts()?;
    match must_be_consistent(reading) {
        Err(Error::Inconsistent(_)) => {
            _ = asker.doubts.insert("the knowledge base is inconsistent, so nothing is inferred".into())
        }
        outcome => {
            let hierarchy = outcome.and_then(|()| reading.hierarchy())?;
            asker.doubts.extend(hierarchy.warnings.iter().cloned());
            gatherer.add_inferred(hierarchy, is_individual, &mut asker)?;
        }
    }
    let mut found = gatherer.found;
    found.sort_keys();
    let mut names = vec![name.as_str()];
    found
        .values()
        .flat_map(|statements| statements.keys().take(wanted))
        .for_each(|statement| statement.mentions(&mut |mention| names.extend(mention.name())));
    let labels = labels::of(names, reading.label_language(), &reading.engine)?;
    let wording = Wording::with_labels(labels.clone().into_iter().filter(|_| reading.language.is_some()));

    let (mut sections, mut graph) = (Vec::new(), Vec::new());
    for (heading, statements) in &found {
        let entry = |(statement, &stated): (&Statement, &bool)| Entry {
            text: text(statement, &wording),
            exact: exact(statement),
            stated,
        };
        let mut entries = Vec::from_iter(statements.iter().take(limit).map(entry));
        entries.sort_by_cached_key(|entry| (!entry.stated, entry.text.to_lowercase()));
        sections.push(Section { title: heading.title(), entries, truncated: statements.len() > limit });
        if !matches!(heading, Heading::Annotations | Heading::Uses | Heading::Pairs) {
            graph
                .extend(statements.keys().filter_map(|statement| edge(statement, name, &wording)).take(MAX_NEIGHBOURS));
        }
    }
    let sorts = [Sort::Class, Sort::Property].into_iter().filter(|&sort| reading.version.names().has(sort, name));
    let kinds = sorts.map(Sort::noun).chain(is_individual.then_some("individual")).collect();
    let warnings = summarised(asker.doubts);
    Ok(Entity { name: name.clone(), kinds, sections, graph, labels, complete: warnings.is_empty(), warnings })
}

fn text(statement: &Statement, wording: &Wording) -> String {
    match statement {
        Statement::Axiom(axiom) => wording.axiom(axiom),
        Statement::Fact(fact) => wording.fact(fact),
        Statement::Prefix(..) | Statement::Warning(_) => String::new(),
    }
}

/// A link is an atom, since Manchester syntax has no form for one that stands alone.
fn exact(statement: &Statement) -> String {
    let wording = Wording::exact();
    match statement {
        Statement::Fact(Fact::Link(property, subject, object)) => {
            format!("{}({}, {})", wording.name(property), wording.term(subject), wording.term(object))
        }
        other => text(other, &wording),
    }
}

/// The edge between two names that `statement` draws, on the page of `own`.
fn edge(statement: &Statement, own: &Name, wording: &Wording) -> Option<GraphFact> {
    let between = |subject: &Name, predicate: String, object: &Name| {
        Some(GraphFact { subject: subject.clone(), predicate, object: Some(object.clone()), is_value: false })
    };
    match statement {
        Statement::Axiom(Axiom::SubClass(Expression::Name(sub), sup)) => match sup {
            Expression::Name(sup) => between(sub, "is a".into(), sup),
            Expression::Some(property, filler)
                if !property.inverse
                    && filler.is_own_name()
                    && let Expression::Name(filler) = &**filler =>
            {
                between(sub, wording.name(&property.name), filler)
            }
            _ => None,
        },
        Statement::Axiom(Axiom::EquivalentClasses(Expression::Name(left), Expression::Name(right))) => {
            between(left, "equivalent".into(), right)
        }
        Statement::Axiom(Axiom::SubProperty(sub, sup)) if sub.inverse == sup.inverse => {
            between(&sub.name, "is a".into(), &sup.name)
        }
        Statement::Axiom(Axiom::EquivalentProperties(left, right)) => between(
            &left.name,
            if left.inverse == right.inverse { "equivalent" } else { "inverse" }.into(),
            &right.name,
        ),
        Statement::Axiom(Axiom::Domain(_, Expression::Name(class))) => between(own, "domain".into(), class),
        Statement::Axiom(Axiom::Range(_, Expression::Name(class))) => between(own, "range".into(), class),
        Statement::Fact(Fact::Member(Expression::Name(class), Term::Named(individual))) if class == own => {
            between(individual, "type".into(), class)
        }
        Statement::Fact(fact) => Some(GraphFact::new(fact, wording)),
        _ => None,
    }
}
