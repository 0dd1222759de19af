//! Mapped tables, as the source of a statement for a whole query.

use std::sync::Arc;

use indexmap::IndexMap;

use super::Mapped;
use crate::algebra::Pattern;
use crate::algebra::sql::{Around, Binding, Compiled, Compiler, Dictionary, Form, Select, Source, Template, refuse};
use crate::mapped::block::{Block, TermExpression};
use crate::mapped::sql::{Clauses, SelectBuilder};
use crate::mapped::template::ShapeTemplate;
use crate::{Meter, Snapshot};

impl Source for Mapped<'_, '_> {
    fn pattern(&self, pattern: &Pattern, around: &Around, compiler: &mut Compiler<'_>) -> Compiled<Select> {
        let Some(mut blocks) = self.unfold(&pattern.join)? else {
            return refuse("a pattern that recurses, counts, is very large, or has stored facts in it");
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
            parts.push(self.distinct_rows(
                group,
                pattern,
                if blocks.len() == 1 { Some(around) } else { None },
                compiler,
            ));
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

    /// The solutions of some `blocks` with the same shapes. One block alone may be made of the rows `around` it.
    fn distinct_rows(
        &self,
        blocks: &[&Block],
        pattern: &Pattern,
        around: Option<&Around>,
        compiler: &mut Compiler<'_>,
    ) -> Select {
        let mut builder =
            SelectBuilder::within(self.mapping, std::mem::take(&mut compiler.parameters), compiler.aliases);
        let in_outer_rows = around.and_then(|around| {
            let mut known = Vec::new();
            for (column, term) in pattern.columns.iter().zip(blocks[0].head.iter().flatten()) {
                let columns = self.outer_columns(term, around.bindings.get(&column.variable));
                known.extend(term.variables.iter().copied().zip(columns.into_iter().flatten().cloned()));
            }
            builder.in_rows(blocks[0], &known, &around.rows)
        });
        let clauses: Vec<_> = match in_outer_rows {
            Some(clauses) => vec![clauses],
            None => blocks.iter().map(|block| builder.clauses(block)).collect(),
        };
        (compiler.aliases, compiler.parameters) = (builder.alias_count(), builder.parameters);

        let may_repeat = clauses.len() > 1 || clauses[0].may_repeat;
        let mut parts = Vec::new();
        for (block, Clauses { from, conditions, columns, rows, .. }) in blocks.iter().zip(clauses) {
            let mut select = Select { from, conditions, rows, ..Select::default() };
            for (column, term) in pattern.columns.iter().zip(block.head.iter().flatten()) {
                select.bindings.insert(column.variable, self.binding(term, &columns, compiler));
            }
            parts.push(select);
        }
        if may_repeat { compiler.distinct_union(&parts) } else { compiler.union(parts) }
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
