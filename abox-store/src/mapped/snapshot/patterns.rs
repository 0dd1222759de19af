//! Mapped tables, as the source of a statement for a whole query.

use std::sync::Arc;

use indexmap::IndexMap;

use super::Mapped;
use super::parts::split;
use crate::algebra::Pattern;
use crate::algebra::sql::{
    Around, Binding, Bound, Compiled, Compiler, Dictionary, Form, Select, Source, Template, refuse,
};
use crate::mapped::block::{Block, TermExpression, Variable};
use crate::mapped::sql::{Clauses, SelectBuilder};
use crate::mapped::template::ShapeTemplate;
use crate::{Join, Meter, Snapshot};

const MAX_STORED_ROWS: usize = 1000;

impl Source for Mapped<'_, '_> {
    fn pattern(&self, pattern: &Pattern, around: &Around, compiler: &mut Compiler<'_>) -> Compiled<Select> {
        if self.is_all_stored(&pattern.join) {
            return self.stored_rows(pattern, compiler);
        }
        let Some(mut blocks) = self.unfold(&pattern.join)? else {
            if !pattern.join.reads_only(&|column| !self.is_stored(column.predicate)) {
                return refuse("a pattern over both stored facts and mapped tables");
            }
            return match split(pattern, around) {
                Some(parts) => compiler.join(&parts, &Around { rows: Vec::new(), ..around.clone() }),
                None => refuse("a pattern that recurses, counts, or is a very large union"),
            };
        };
        blocks.retain(|block| self.may_agree(block, pattern, around, compiler));
        let mut groups = IndexMap::<Vec<usize>, Vec<&Block>>::new();
        for block in &blocks {
            groups.entry(block.head.iter().flatten().map(|term| term.shape).collect()).or_default().push(block);
        }
        for (place, shapes) in groups.keys().enumerate() {
            let overlaps =
                |other: &Vec<usize>| shapes.iter().zip(other).all(|(&own, &its)| self.mapping.may_overlap(own, its));
            if groups.keys().take(place).any(overlaps)
                || shapes.iter().any(|&shape| !self.mapping.shapes[shape].is_injective())
            {
                return refuse("templates that spell one term in several ways");
            }
        }
        let mut parts = Vec::new();
        for group in groups.values() {
            parts.push(self.distinct_rows(group, pattern, around, blocks.len() == 1, compiler)?);
        }
        Ok(compiler.union(parts))
    }

    fn dictionary(&self) -> Option<&dyn Dictionary> {
        None
    }

    fn is_utf8(&self) -> bool {
        self.transaction.is_utf8()
    }

    fn meter(&self) -> &Meter {
        Snapshot::meter(self)
    }
}

impl Mapped<'_, '_> {
    /// A pattern of stored facts, such as the labels in an ontology, as a list of values.
    fn stored_rows(&self, pattern: &Pattern, compiler: &mut Compiler<'_>) -> Compiled<Select> {
        let (join, mut rows) = (Join { limit: Some(MAX_STORED_ROWS + 1), ..pattern.join.clone() }, Vec::new());
        self.base.select_terms(&join, &mut |row| {
            rows.push(row.iter().map(|term| Some(term.clone().into_owned())).collect());
            Ok(())
        })?;
        if rows.len() > MAX_STORED_ROWS {
            return refuse("many stored facts beside mapped tables");
        }
        compiler.values(&Vec::from_iter(pattern.columns.iter().map(|column| column.variable)), &rows)
    }

    fn may_agree(&self, block: &Block, pattern: &Pattern, around: &Around, compiler: &Compiler<'_>) -> bool {
        pattern.columns.iter().zip(block.head.iter().flatten()).all(|(column, term)| {
            match around.bindings.get(&column.variable) {
                Some(outer) if !term.variables.is_empty() => {
                    compiler.may_match(outer, &ShapeTemplate::new(self.mapping, term.shape))
                }
                _ => true,
            }
        })
    }

    /// The columns of `term`, by its variables, if the row around has them.
    fn outer_columns<'b>(&self, term: &TermExpression, outer: Option<&'b Binding>) -> Option<&'b [String]> {
        let [case] = outer?.cases.as_slice() else { return None };
        let is_same_shape = matches!(&case.form, Form::Mapped(template) if template.number() == term.shape);
        (is_same_shape && self.mapping.shapes[term.shape].is_joinable()).then_some(&case.columns)
    }

    /// The tests that what is `around` it implies for the variables of `block`.
    fn bounds(
        &self,
        block: &Block,
        pattern: &Pattern,
        around: &Around,
        compiler: &mut Compiler<'_>,
    ) -> Compiled<Vec<(Variable, String)>> {
        let mut bounds = Vec::new();
        for (column, term) in pattern.columns.iter().zip(block.head.iter().flatten()) {
            let outer = self.outer_columns(term, around.bindings.get(&column.variable));
            for (&variable, outer) in term.variables.iter().zip(outer.into_iter().flatten()) {
                let tests = around.bounds.iter().filter(|bound| bound.column == *outer);
                bounds.extend(tests.map(|bound| (variable, bound.test.clone())));
            }
            let &[variable] = term.variables.as_slice() else { continue };
            for limit in around.limits.iter().filter(|limit| limit.variable == column.variable) {
                let test = compiler.test_for(limit, &ShapeTemplate::new(self.mapping, term.shape))?;
                bounds.extend(test.map(|test| (variable, test)));
            }
        }
        Ok(bounds)
    }

    /// The solutions of some `blocks` with the same shapes. If one `is_all`, it may be made of the rows `around` it.
    fn distinct_rows(
        &self,
        blocks: &[&Block],
        pattern: &Pattern,
        around: &Around,
        is_all: bool,
        compiler: &mut Compiler<'_>,
    ) -> Compiled<Select> {
        let (mut parts, mut may_repeat) = (Vec::new(), blocks.len() > 1);
        for block in blocks {
            let bounds = self.bounds(block, pattern, around, compiler)?;
            let mut builder =
                SelectBuilder::within(self.mapping, std::mem::take(&mut compiler.parameters), compiler.aliases);
            let in_outer_rows =
                is_all.then(|| builder.in_rows(block, &self.known(block, pattern, around), &around.rows));
            builder.bounds = bounds;
            let Clauses { from, conditions, columns, rows, may_repeat: repeats } =
                in_outer_rows.flatten().unwrap_or_else(|| builder.clauses(block));
            (compiler.aliases, compiler.parameters) = (builder.alias_count(), builder.parameters);
            may_repeat |= repeats;

            let bound = |(variable, test): (Variable, String)| Some(Bound { column: columns[variable].clone()?, test });
            // Where it has no table of its own, it has not made the tests.
            let bounds = builder.bounds.into_iter().filter(|_| !from.is_empty()).filter_map(bound).collect();
            let mut select = Select { from, conditions, rows, bounds, ..Select::default() };
            for (column, term) in pattern.columns.iter().zip(block.head.iter().flatten()) {
                select.bindings.insert(column.variable, self.binding(term, &columns, compiler));
            }
            parts.push(select);
        }
        Ok(if may_repeat { compiler.distinct_union(&parts) } else { compiler.union(parts) })
    }

    /// The variables of `block` that the row `around` it has a column for.
    fn known(&self, block: &Block, pattern: &Pattern, around: &Around) -> Vec<(Variable, String)> {
        let mut known = Vec::new();
        for (column, term) in pattern.columns.iter().zip(block.head.iter().flatten()) {
            let columns = self.outer_columns(term, around.bindings.get(&column.variable));
            known.extend(term.variables.iter().copied().zip(columns.into_iter().flatten().cloned()));
        }
        known
    }

    fn binding(&self, term: &TermExpression, columns: &[Option<String>], compiler: &mut Compiler<'_>) -> Binding {
        let shape = &self.mapping.shapes[term.shape];
        if let Some(constant) = shape.constant() {
            return compiler.constant(constant.into_owned());
        }
        let own = term.variables.iter().zip(&shape.types);
        let own =
            own.filter_map(|(&variable, sql_type)| Some(ShapeTemplate::column(sql_type, columns[variable].as_ref()?)));
        let template: Arc<dyn Template> = Arc::new(ShapeTemplate::new(self.mapping, term.shape));
        Binding::certain(Form::Mapped(template), own.collect())
    }
}
