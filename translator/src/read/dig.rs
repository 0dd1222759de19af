//! DIG 1.0 and 1.1 `tells`, streamed one tell at a time.

use std::io::BufRead;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::error::{Fault, Position, cardinality};
use super::output::Output;
use super::xml::PlainXml;
use super::{MAX_NESTING, Statement};
use crate::owl::vocabulary::{LITERAL, SAME_AS, XSD};
use crate::owl::{Axiom, Characteristic, EntityKind, Expression, Fact, Literal, Property, Term};

pub(super) fn read(text: impl BufRead, output: &mut Output<'_>) -> Result<(), Fault> {
    let mut reader = quick_xml::Reader::from_reader(PlainXml::new(text));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut open) = (Vec::new(), Vec::<Element>::new());
    let mut told = false;
    loop {
        buffer.clear();
        let offset = reader.buffer_position();
        let outcome = match (reader.read_event_into(&mut buffer)?, open.last_mut()) {
            (Event::Eof, _) => return Ok(()),
            (Event::Start(tag), _) => Element::new(&tag, offset).and_then(|element| {
                open.push(element);
                if open.len() > MAX_NESTING + 3 { Err(Misfit(offset, Fault::too_deep())) } else { Ok(()) }
            }),
            (Event::Text(text), Some(element)) if element.name.ends_with("val") => {
                element.text.push_str(&text);
                Ok(())
            }
            (Event::GeneralRef(name), Some(element)) => {
                let text = quick_xml::escape::unescape(&format!("&{};", &*name)).map(String::from);
                text.map(|text| element.text.push_str(&text)).map_err(|error| element.misfit(error))
            }
            (Event::End(_), _) => match (open.pop(), open.as_mut_slice()) {
                (Some(element), [_tells]) if element.name == "clearKB" => {
                    if told {
                        Err(element.misfit("must come before every other tell of a document"))
                    } else {
                        Ok(())
                    }
                }
                (Some(element), [_tells]) => {
                    told = true;
                    tell(&element, output)
                }
                (Some(element), [.., parent]) => {
                    parent.children.push(element);
                    Ok(())
                }
                _ => Ok(()),
            },
            _ => Ok(()),
        };
        if let Err(Misfit(offset, fault)) = outcome {
            return Err(fault.at(Position::of_offset(PlainXml::new(output.document.text()?), offset)));
        }
    }
}

/// A fault, and the byte at which its element starts.
struct Misfit(u64, Fault);

type Result<T, E = Misfit> = std::result::Result<T, E>;

fn tell(element: &Element, output: &mut Output<'_>) -> Result<()> {
    let placed = |fault| Misfit(element.offset, fault);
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
        ("impliesc" | "equalc", children) => match (element.name.as_str(), concepts(children)?.as_slice()) {
            ("impliesc", [sub, sup @ ..]) if !sup.is_empty() => {
                Axiom::SubClass(sub.clone(), Expression::and(sup.to_vec()))
            }
            (_, [Expression::OneOf(left), Expression::OneOf(right)]) if left.len() == 1 && right.len() == 1 => {
                return output.links(SAME_AS, &[left[0].clone(), right[0].clone()]).map_err(placed);
            }
            (_, classes @ [_, _, ..]) => return output.equivalent(classes, Axiom::EquivalentClasses).map_err(placed),
            _ => return Err(element.misfit("takes two concepts")),
        },
        ("disjoint", children) => disjoint(concepts(children)?),
        ("impliesr", [sub, sup]) => Axiom::SubProperty(sub.role()?, sup.role()?),
        ("equalr", [left, right]) => Axiom::EquivalentProperties(left.role()?, right.role()?),
        ("domain" | "range", children @ [_, _, ..]) => {
            let axiom = if element.name == "domain" { Axiom::Domain } else { Axiom::Range };
            // Protégé writes a property's two domains as role, concept, role, concept.
            for group in children.chunk_by(|_, next| !next.is_role()) {
                output.axiom(axiom(group[0].role()?, Expression::and(concepts(&group[1..])?))).map_err(placed)?;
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
        ("alldifferent" | "differentfrom", children) => Axiom::DifferentIndividuals(individuals(children)?),
        ("sameas", children) => return output.links(SAME_AS, &individuals(children)?).map_err(placed),
        _ => return output.push(Statement::Fact(fact(element)?)).map_err(placed),
    };
    output.axiom(axiom).map_err(placed)
}

fn fact(element: &Element) -> Result<Fact> {
    Ok(match (element.name.as_str(), element.children.as_slice()) {
        ("defindividual", []) => Fact::Member(Expression::thing(), Term::Named(element.attribute("name")?.to_owned())),
        ("instanceof", [individual, classes @ ..]) if !classes.is_empty() => {
            Fact::Member(Expression::and(concepts(classes)?), individual.individual()?)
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

fn concepts(elements: &[Element]) -> Result<Vec<Expression>> {
    elements.iter().map(Element::concept).collect()
}

fn individuals(elements: &[Element]) -> Result<Vec<Term>> {
    elements.iter().map(Element::individual).collect()
}

/// Nests one restriction for each step of a feature chain.
fn along(steps: &[Property], restriction: fn(Property, Box<Expression>) -> Expression, end: Expression) -> Expression {
    steps.iter().rfold(end, |filler, step| restriction(step.clone(), filler.into()))
}

/// The XML Schema datatype for DIG's word for it, or for that word's first letter.
fn datatype(word: &str) -> &'static str {
    match word.as_bytes().first() {
        Some(b'i') => "integer",
        Some(b'f') => "float",
        Some(b'b') => "boolean",
        _ => "string",
    }
}

struct Element {
    name: String,
    attributes: Vec<(String, String)>,
    children: Vec<Element>,
    text: String,
    offset: u64,
}

impl Element {
    fn new(tag: &BytesStart<'_>, offset: u64) -> Result<Self> {
        let attributes = tag.attributes().map(|attribute| {
            let attribute = attribute?;
            Ok((attribute.key.0.to_owned(), attribute.normalized_value(XmlVersion::Implicit1_0)?.into_owned()))
        });
        let attributes =
            attributes.collect::<Result<_, quick_xml::Error>>().map_err(|error| Misfit(offset, error.into()))?;
        Ok(Self {
            name: tag.local_name().into_inner().to_owned(),
            attributes,
            children: Vec::new(),
            text: String::new(),
            offset,
        })
    }

    fn misfit(&self, problem: impl std::fmt::Display) -> Misfit {
        Misfit(self.offset, Fault::new(format!("<{}> {problem}", self.name)))
    }

    fn attribute(&self, name: &str) -> Result<&str> {
        let found = self.attributes.iter().find(|(key, _)| key == name);
        found.map(|(_, value)| value.as_str()).ok_or_else(|| self.misfit(format!("has no {name} attribute")))
    }

    fn individual(&self) -> Result<Term> {
        match self.name.as_str() {
            "individual" => Ok(Term::Named(self.attribute("name")?.to_owned())),
            _ => Err(self.misfit("is not an individual")),
        }
    }

    fn is_role(&self) -> bool {
        matches!(self.name.as_str(), "ratom" | "feature" | "attribute" | "inverse")
    }

    fn role(&self) -> Result<Property> {
        match (self.name.as_str(), self.children.as_slice()) {
            ("ratom" | "feature" | "attribute", []) => Ok(Property::named(self.attribute("name")?)),
            ("inverse", [role]) => Ok(role.role()?.inverted()),
            _ => Err(self.misfit("is not a role")),
        }
    }

    /// An attribute, or a chain of features that ends in one.
    fn path(&self) -> Result<Vec<Property>> {
        match self.name.as_str() {
            "chain" if (1..MAX_NESTING).contains(&self.children.len()) => {
                self.children.iter().map(Self::role).collect()
            }
            _ => Ok(vec![self.role()?]),
        }
    }

    fn literal(&self, word: &str, text: &str) -> Result<Literal> {
        let datatype = datatype(word);
        let valid = match datatype {
            "integer" => text.parse::<i128>().is_ok(),
            "float" => text.parse::<f32>().is_ok(),
            _ => true,
        };
        if valid {
            Ok(Literal::xsd(text, datatype))
        } else {
            Err(self.misfit(format!("holds {text:?}, which is no {datatype}")))
        }
    }

    fn concept(&self) -> Result<Expression> {
        let filler = |children| concepts(children).map(|classes| Box::new(Expression::and(classes)));
        let bound = || cardinality(self.attribute("num")?).map_err(|fault| Misfit(self.offset, fault));
        Ok(match (self.name.as_str(), self.children.as_slice()) {
            ("top", []) => Expression::thing(),
            ("bottom", []) => Expression::nothing(),
            ("catom", []) => Expression::Name(self.attribute("name")?.to_owned()),
            ("and", operands) => Expression::and(concepts(operands)?),
            ("or", operands) => Expression::or(concepts(operands)?),
            ("not", operands @ [_, ..]) => Expression::Not(filler(operands)?),
            ("some", [role, rest @ ..]) if !rest.is_empty() => Expression::Some(role.role()?, filler(rest)?),
            ("all", [role, rest @ ..]) if !rest.is_empty() => Expression::All(role.role()?, filler(rest)?),
            ("atleast", [role, rest @ ..]) => Expression::AtLeast(bound()?, role.role()?, filler(rest)?),
            ("atmost", [role, rest @ ..]) => Expression::AtMost(bound()?, role.role()?, filler(rest)?),
            ("iset", members) => Expression::one_of(individuals(members)?),
            ("defined", [path]) => along(&path.path()?, Expression::Some, Expression::Name(LITERAL.into())),
            (_, [path]) if let Some(range) = self.data_range()? => along(&path.path()?, Expression::Some, range),
            (_, children) => return Err(self.misfit(format!("with {} children is not a DIG concept", children.len()))),
        })
    }

    /// The values that `intmin`, `stringequals` and their like admit.
    fn data_range(&self) -> Result<Option<Expression>> {
        let split = ["int", "string", "float", "boolean"]
            .into_iter()
            .find_map(|word| Some((word, self.name.strip_prefix(word)?)));
        let Some((word, test)) = split else { return Ok(None) };
        let bound = |key: &str| self.literal(word, self.attribute("val").or_else(|_| self.attribute(key))?);
        let ends: &[&str] = match test {
            "equals" => return Ok(Some(Expression::OneOf(vec![Term::Literal(bound("val")?)]))),
            "min" | "max" => &[test],
            "range" => &["min", "max"],
            _ => return Ok(None),
        };
        let facets = ends.iter().map(|end| Ok((format!("{XSD}{end}Inclusive"), bound(end)?))).collect::<Result<_>>()?;
        Ok(Some(Expression::Facets(format!("{XSD}{}", datatype(word)), facets)))
    }
}
