//! A knowledge base in PostgreSQL, as the source of a statement for a whole query.

use std::borrow::Cow;

use super::expressions::SqlBuilder;
use super::schema::Tables;
use super::sql::{Plan, is_one_statement};
use super::text;
use crate::algebra::Pattern;
use crate::algebra::sql::{Around, Binding, Compiled, Compiler, Dictionary, Form, Select, Source, refuse};
use crate::statement::Statement;
use crate::{Atom, Id, Meter, Result, Set, Snapshot, Term, TermKind};

pub(super) struct StoredFacts<'a> {
    pub snapshot: &'a dyn Snapshot,
    pub tables: &'a Tables,
    pub is_utf8: bool,
}

/// Those of `pattern`, from a statement for their ids. It has all the parameters so far.
pub(super) fn solutions(pattern: &Pattern, statement: Statement, compiler: &mut Compiler<'_>) -> Select {
    compiler.parameters = statement.parameters;
    let alias = compiler.alias();
    let mut select = Select { from: vec![compiler.subquery(&statement.text, &alias)], ..Select::default() };
    for (place, column) in pattern.columns.iter().enumerate() {
        let form = Form::Stored { sorts: column.sorts.clone(), is_canonical: column.is_canonical };
        select.bindings.insert(column.variable, Binding::certain(form, vec![format!("{alias}.o{place}")]));
    }
    select
}

impl Source for StoredFacts<'_> {
    /// A variable that is bound outside is planned as a constant, so the pattern is solved for each outer row.
    fn pattern(&self, pattern: &Pattern, around: &Around, compiler: &mut Compiler<'_>) -> Compiled<Select> {
        let (mut join, mut outer_ids) = (pattern.join.with_listings(), Vec::new());
        for (column, &variable) in pattern.columns.iter().zip(&pattern.join.output) {
            let id = match (around.ids.get(&column.variable), around.bindings.get(&column.variable)) {
                (Some(id), _) => Some(id.clone()),
                (None, Some(outer)) => compiler.id_to_match(outer, column.is_canonical)?,
                (None, None) => None,
            };
            if let Some(id) = id {
                let stand_in = Id::unstored(u32::MAX - outer_ids.len() as u32, TermKind::Named);
                join.atoms.push(Atom::Member(Set::ids(vec![stand_in]), variable));
                outer_ids.push((stand_in, id));
            }
        }
        if !is_one_statement(&join) {
            return refuse("too large a pattern");
        }
        let builder = SqlBuilder::within(self.tables, std::mem::take(&mut compiler.parameters), outer_ids);
        Ok(solutions(pattern, Plan::new(self.tables, None, &join).ids_by(builder), compiler))
    }

    fn dictionary(&self) -> Option<&dyn Dictionary> {
        Some(self)
    }

    fn is_utf8(&self) -> bool {
        self.is_utf8
    }

    fn meter(&self) -> &Meter {
        self.snapshot.meter()
    }
}

impl Dictionary for StoredFacts<'_> {
    fn row_of(&self, id: &str) -> Compiled<String> {
        Ok(format!("FROM {} WHERE kb = {} AND id = {id}", self.tables.term, self.tables.kb))
    }

    fn facts(&self) -> Compiled<&str> {
        Ok(&self.tables.fact)
    }

    fn ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>> {
        self.snapshot.ids(terms)
    }

    fn unescape(&self) -> fn(&str) -> Cow<'_, str> {
        |text| text::unescaped(text)
    }
}
