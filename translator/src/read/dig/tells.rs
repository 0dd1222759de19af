//! DIG 1.0 and 1.1 `tells`, streamed one tell at a time.

use super::element::{Element, Result, along, datatype, each_child};
use crate::owl::vocabulary::{SAME_AS, XSD};
use crate::owl::{Axiom, Characteristic, EntityKind, Expression, Fact, Literal, Property, Term};
use crate::read::Statement;
use crate::read::error::Fault;
use crate::read::output::Output;
use crate::read::text::Text;

/// So many unusable tells get a warning each.
const MAX_WARNINGS: usize = 100;

/// A client cannot mend its tells, so there an unusable one is a warning. In a file it is an error.
pub(in crate::read) fn read(text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
    let (document, mut number, mut skipped) = (output.document, 0, 0);
    each_child(document, text, |element| {
        number += 1;
        match (element.name.as_str(), document.is_from_dig_client) {
            ("clearKB", true) => output.clear().map_err(|fault| element.placed(fault)),
            ("clearKB", false) if number > 1 => Err(element.misfit("must come before every other tell of a document")),
            ("clearKB", false) => Ok(()),
            (_, false) => tell(element, output),
            (name, true) => tell(element, output).or_else(|misfit| {
                skipped += 1;
                let warning = Statement::Warning(format!("tell {number}, <{name}>, is not used: {}", misfit.fault));
                if skipped <= MAX_WARNINGS { output.push(warning) } else { Ok(()) }
                    .map_err(|fault| element.placed(fault))
            }),
        }
    })?;
    match skipped.saturating_sub(MAX_WARNINGS) {
        0 => Ok(()),
        more => output.push(Statement::Warning(format!("{more} more tells are not used"))),
    }
}

fn tell(element: &Element, output: &mut Output<'_>) -> Result<()> {
    let placed = |fault| element.placed(fault);
    let declare = |kind| Ok(Axiom::Declaration(kind, element.attribute("name")?.to_owned()));
    let axiom = match (element.name.as_str(), element.children.as_slice()) {
        ("defconcept", []) => declare(EntityKind::Class)?,
        ("defrole", []) => declare(EntityKind::ObjectProperty)?,
        ("defattribute", []) => declare(EntityKind::DataProperty)?,
        ("defannotation", []) => declare(EntityKind::AnnotationProperty)?,
        ("deffeature", []) => {
            output.axiom(declare(EntityKind::ObjectProperty)?).map_err(placed)?;
            Axiom::Characteristic(Property::named(element.attribute("name")?), Characteristic::Functional)
        }
        // The OWL API writes an exact cardinality as two siblings with no `and` around them.
        ("impliesc" | "equalc", children) => match (element.name.as_str(), Element::concepts(children)?.as_slice()) {
            ("impliesc", [sub, sup @ ..]) if !sup.is_empty() => {
                Axiom::SubClass(sub.clone(), Expression::and(sup.to_vec()))
            }
            (_, [Expression::OneOf(left), Expression::OneOf(right)]) if left.len() == 1 && right.len() == 1 => {
                return output.links(SAME_AS, &[left[0].clone(), right[0].clone()]).map_err(placed);
            }
            (_, classes @ [_, _, ..]) => return output.equivalent(classes, Axiom::EquivalentClasses).map_err(placed),
            _ => return Err(element.misfit("takes two concepts")),
        },
        ("disjoint", children) => disjoint(Element::concepts(children)?),
        ("impliesr", [sub, sup]) => Axiom::SubProperty(sub.role()?, sup.role()?),
        ("equalr", [left, right]) => Axiom::EquivalentProperties(left.role()?, right.role()?),
        ("domain" | "range", children @ [_, _, ..]) => {
            let axiom = if element.name == "domain" { Axiom::Domain } else { Axiom::Range };
            // Protégé writes a property's two domains as role, concept, role, concept.
            for group in children.chunk_by(|_, next| !next.is_role()) {
                output
                    .axiom(axiom(group[0].role()?, Expression::and(Element::concepts(&group[1..])?)))
                    .map_err(placed)?;
            }
            return Ok(());
        }
        ("rangeint" | "rangestring" | "rangefloat" | "rangeboolean", [path]) => {
            let range = Expression::Name(format!("{XSD}{}", datatype(&element.name["range".len()..])));
            match path.path()?.as_slice() {
                [attribute] => Axiom::Range(attribute.clone(), range),
                steps => Axiom::SubClass(Expression::thing(), along(steps, Expression::All, range)),
            }
        }
        ("transitive", [role]) => Axiom::Characteristic(role.role()?, Characteristic::Transitive),
        ("functional", [role]) => Axiom::Characteristic(role.role()?, Characteristic::Functional),
        ("alldifferent" | "differentfrom", children) => Axiom::DifferentIndividuals(Element::individuals(children)?),
        ("sameas", children) => return output.links(SAME_AS, &Element::individuals(children)?).map_err(placed),
        _ => return output.push(Statement::Fact(fact(element)?)).map_err(placed),
    };
    output.axiom(axiom).map_err(placed)
}

fn fact(element: &Element) -> Result<Fact> {
    Ok(match (element.name.as_str(), element.children.as_slice()) {
        ("defindividual", []) => Fact::Member(Expression::thing(), Term::Named(element.attribute("name")?.to_owned())),
        ("instanceof", [individual, classes @ ..]) if !classes.is_empty() => {
            Fact::Member(Expression::and(Element::concepts(classes)?), individual.individual()?)
        }
        ("related", [from, role, to]) => Fact::link(true, role.role()?, from.individual()?, to.individual()?),
        ("value", [individual, path, value]) => {
            let value = Term::Literal(match value.name.as_str() {
                "sval" => Literal::string(&value.text),
                "ival" | "fval" | "bval" => value.literal(&value.name[..1], value.text.trim())?,
                _ => return Err(value.misfit("is not a value: expected <ival> or <sval>")),
            });
            match path.path()?.as_slice() {
                [attribute] => Fact::Link(attribute.name.clone(), individual.individual()?, value),
                steps => Fact::Member(
                    along(steps, Expression::Some, Expression::OneOf(vec![value])),
                    individual.individual()?,
                ),
            }
        }
        _ => return Err(element.misfit(format!("with {} children is not a DIG tell", element.children.len()))),
    })
}

/// Clients say that individuals differ by making their one-member sets disjoint.
fn disjoint(classes: Vec<Expression>) -> Axiom {
    let member = |class: &Expression| match class {
        Expression::OneOf(members) if members.len() == 1 => members.first().cloned(),
        _ => None,
    };
    classes
        .iter()
        .map(member)
        .collect::<Option<_>>()
        .map_or(Axiom::DisjointClasses(classes), Axiom::DifferentIndividuals)
}
