//! The XML of one tell or ask, and the concepts, roles and individuals in it.

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use crate::owl::vocabulary::{LITERAL, XSD};
use crate::owl::{Expression, Literal, Property, Term};
use crate::read::error::{Fault, Position, cardinality};
use crate::read::text::Text;
use crate::read::xml::PlainXml;
use crate::read::{Document, MAX_NESTING};

/// A fault, and the byte at which its element starts.
pub(super) struct Misfit {
    pub offset: u64,
    pub fault: Fault,
}

pub(super) type Result<T, E = Misfit> = std::result::Result<T, E>;

/// Gives `take` each child of the root, and holds only that one.
pub(super) fn each_child(
    document: &Document,
    text: &mut Text,
    mut take: impl FnMut(&Element) -> Result<()>,
) -> Result<(), Fault> {
    let mut reader = quick_xml::Reader::from_reader(PlainXml::new(text));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut open) = (Vec::new(), Vec::<Element>::new());
    loop {
        buffer.clear();
        let offset = reader.buffer_position();
        let outcome = match (reader.read_event_into(&mut buffer)?, open.last_mut()) {
            (Event::Eof, _) => return Ok(()),
            (Event::Start(tag), _) => Element::new(&tag, offset).and_then(|element| {
                open.push(element);
                if open.len() > MAX_NESTING + 3 { Err(Misfit { offset, fault: Fault::too_deep() }) } else { Ok(()) }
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
                (Some(element), [_root]) => take(&element),
                (Some(element), [.., parent]) => {
                    parent.children.push(element);
                    Ok(())
                }
                _ => Ok(()),
            },
            _ => Ok(()),
        };
        if let Err(Misfit { offset, fault }) = outcome {
            return Err(fault.at(Position::of_offset(PlainXml::new(document.text()?), offset)));
        }
    }
}

/// Nests one restriction for each step of a feature chain.
pub(super) fn along(
    steps: &[Property],
    restriction: fn(Property, Box<Expression>) -> Expression,
    end: Expression,
) -> Expression {
    steps.iter().rfold(end, |filler, step| restriction(step.clone(), filler.into()))
}

/// The XML Schema datatype for DIG's word for it, or for that word's first letter.
pub(super) fn datatype(word: &str) -> &'static str {
    match word.as_bytes().first() {
        Some(b'i') => "integer",
        Some(b'f') => "float",
        Some(b'b') => "boolean",
        _ => "string",
    }
}

pub(super) struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    pub text: String,
    offset: u64,
}

impl Element {
    pub fn new(tag: &BytesStart<'_>, offset: u64) -> Result<Self> {
        let attributes = tag.attributes().map(|attribute| {
            let attribute = attribute?;
            Ok((attribute.key.0.to_owned(), attribute.normalized_value(XmlVersion::Implicit1_0)?.into_owned()))
        });
        let attributes = attributes
            .collect::<Result<_, quick_xml::Error>>()
            .map_err(|error| Misfit { offset, fault: error.into() })?;
        Ok(Self {
            name: tag.local_name().into_inner().to_owned(),
            attributes,
            children: Vec::new(),
            text: String::new(),
            offset,
        })
    }

    pub fn misfit(&self, problem: impl std::fmt::Display) -> Misfit {
        self.placed(Fault::new(format!("<{}> {problem}", self.name)))
    }

    pub fn placed(&self, fault: Fault) -> Misfit {
        Misfit { offset: self.offset, fault }
    }

    pub fn attribute(&self, name: &str) -> Result<&str> {
        let found = self.attributes.iter().find(|(key, _)| key == name);
        found.map(|(_, value)| value.as_str()).ok_or_else(|| self.misfit(format!("has no {name} attribute")))
    }

    pub fn individual(&self) -> Result<Term> {
        match self.name.as_str() {
            "individual" => Ok(Term::Named(self.attribute("name")?.to_owned())),
            _ => Err(self.misfit("is not an individual")),
        }
    }

    pub fn individuals(elements: &[Self]) -> Result<Vec<Term>> {
        elements.iter().map(Self::individual).collect()
    }

    pub fn concepts(elements: &[Self]) -> Result<Vec<Expression>> {
        elements.iter().map(Self::concept).collect()
    }

    pub fn is_role(&self) -> bool {
        matches!(self.name.as_str(), "ratom" | "feature" | "attribute" | "inverse")
    }

    pub fn role(&self) -> Result<Property> {
        match (self.name.as_str(), self.children.as_slice()) {
            ("ratom" | "feature" | "attribute", []) => Ok(Property::named(self.attribute("name")?)),
            ("inverse", [role]) => Ok(role.role()?.inverted()),
            _ => Err(self.misfit("is not a role")),
        }
    }

    /// An attribute, or a chain of features that ends in one.
    pub fn path(&self) -> Result<Vec<Property>> {
        match self.name.as_str() {
            "chain" if (1..MAX_NESTING).contains(&self.children.len()) => {
                self.children.iter().map(Self::role).collect()
            }
            _ => Ok(vec![self.role()?]),
        }
    }

    pub fn literal(&self, word: &str, text: &str) -> Result<Literal> {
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

    pub fn concept(&self) -> Result<Expression> {
        let filler = |children| Self::concepts(children).map(|classes| Box::new(Expression::and(classes)));
        let bound = || cardinality(self.attribute("num")?).map_err(|fault| self.placed(fault));
        Ok(match (self.name.as_str(), self.children.as_slice()) {
            ("top", []) => Expression::thing(),
            ("bottom", []) => Expression::nothing(),
            ("catom", []) => Expression::Name(self.attribute("name")?.to_owned()),
            ("and", operands) => Expression::and(Self::concepts(operands)?),
            ("or", operands) => Expression::or(Self::concepts(operands)?),
            ("not", operands @ [_, ..]) => Expression::Not(filler(operands)?),
            ("some", [role, rest @ ..]) if !rest.is_empty() => Expression::Some(role.role()?, filler(rest)?),
            ("all", [role, rest @ ..]) if !rest.is_empty() => Expression::All(role.role()?, filler(rest)?),
            ("atleast", [role, rest @ ..]) => Expression::AtLeast(bound()?, role.role()?, filler(rest)?),
            ("atmost", [role, rest @ ..]) => Expression::AtMost(bound()?, role.role()?, filler(rest)?),
            ("iset", members) => Expression::one_of(Self::individuals(members)?),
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
