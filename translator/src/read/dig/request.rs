//! The requests of the DIG protocol. Names and ids are taken as they are, and nothing is validated
//! against the schema, which real clients do not keep to.

use quick_xml::events::Event;

use super::element::{Element, Misfit, each_child};
use crate::owl::{Expression, Property, Term};
use crate::read::error::Fault;
use crate::read::xml::PlainXml;
use crate::read::{Document, ReadError};

/// Bounds what a `retrieve` may come to, once its unions are multiplied out.
const MAX_BRANCHES: usize = 256;
const MAX_ATOMS: usize = 200;

/// What the root element of a request says.
#[derive(Clone, Debug)]
pub struct Request {
    /// Which request it is.
    pub operation: Operation,
    /// The knowledge base, unless it is missing or empty.
    pub uri: Option<String>,
    /// Whether it is in the namespace of DIG 1.0.
    pub is_old: bool,
}

/// The root elements.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the variants are DIG's terms")]
pub enum Operation {
    GetIdentifier,
    NewKb,
    ReleaseKb,
    ClearKb,
    Tells,
    Asks,
    Unknown(String),
}

/// Which neighbours in a hierarchy are asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the variants are DIG's terms")]
pub enum Direction {
    Parents,
    Children,
    Ancestors,
    Descendants,
    Equivalents,
}

/// A question.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the variants are DIG's terms")]
pub enum Ask {
    AllConceptNames,
    AllRoleNames,
    Satisfiable(Expression),
    /// Whether in each pair the first is a subclass of the second.
    Subclasses(Vec<[Expression; 2]>),
    /// The same for roles.
    Subroles(Vec<[Property; 2]>),
    Disjoint(Expression, Expression),
    Concepts(Direction, Expression),
    Roles(Direction, Property),
    Instances(Expression),
    Types(Term),
    Instance(Term, Expression),
    RoleFillers(Term, Property),
    RelatedIndividuals(Property),
    /// The values at the end of a path.
    ToldValues(Term, Vec<Property>),
    /// A head, and a union of conjunctions.
    Retrieve(Vec<HeadItem>, Vec<Vec<QueryAtom>>),
}

/// A column of a `retrieve`.
#[derive(Clone, Debug)]
pub struct HeadItem {
    /// Whom it is about.
    pub term: QueryTerm,
    /// The attribute whose values it has, if it is not the individual itself.
    pub attribute: Option<Property>,
}

/// An argument in a `retrieve`.
#[derive(Clone, Debug)]
pub enum QueryTerm {
    /// Its name, in which case does not count.
    Variable(String),
    /// An individual.
    Constant(Term),
}

/// An atom in a `retrieve`.
#[derive(Clone, Debug)]
pub enum QueryAtom {
    /// `C(x)`
    Concept(QueryTerm, Expression),
    /// `R(x, y)`
    Role(QueryTerm, QueryTerm, Property),
}

/// Why an ask cannot be answered.
#[derive(Clone, Debug)]
pub enum BadAsk {
    /// Its parts do not fit.
    Malformed(String),
    /// Some server has it, but we do not.
    Unsupported(String),
    /// It is no ask that we know of.
    Unknown(String),
}

impl From<Misfit> for BadAsk {
    fn from(misfit: Misfit) -> Self {
        Self::Malformed(misfit.fault.to_string())
    }
}

/// Reads the root element. All but `tells` and `asks`, which are read later, must also be well formed to their end.
pub fn request(document: &Document) -> Result<Request, ReadError> {
    let read = || {
        let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(PlainXml::new(document.text()?)), Vec::new());
        let root = loop {
            match reader.read_event_into(&mut buffer)? {
                Event::Start(tag) | Event::Empty(tag) => break Element::new(&tag, 0).map_err(|misfit| misfit.fault)?,
                Event::Eof => return Err(Fault::new("there is no XML element")),
                _ => buffer.clear(),
            }
        };
        let operation = match root.name.as_str() {
            "getIdentifier" => Operation::GetIdentifier,
            "newKB" => Operation::NewKb,
            "releaseKB" => Operation::ReleaseKb,
            "clearKB" => Operation::ClearKb,
            "tells" => Operation::Tells,
            "asks" => Operation::Asks,
            other => Operation::Unknown(other.to_owned()),
        };
        while !matches!(operation, Operation::Tells | Operation::Asks | Operation::Unknown(_))
            && reader.read_event_into(&mut buffer)? != Event::Eof
        {
            buffer.clear();
        }
        let is_old =
            root.attributes.iter().any(|(key, value)| key.starts_with("xmlns") && value == "http://dl.kr.org/dig/lang");
        Ok(Request {
            operation,
            uri: root.attribute("uri").ok().filter(|uri| !uri.is_empty()).map(str::to_owned),
            is_old,
        })
    };
    read().map_err(|fault: Fault| fault.in_document(document.name()))
}

/// An ask, and its id if it has one.
type Identified = (Option<String>, Result<Ask, BadAsk>);

/// The children of an `asks` document, in order.
pub fn asks(document: &Document) -> Result<Vec<Identified>, ReadError> {
    let mut asks = Vec::new();
    let read = document.text().map_err(Fault::from).and_then(|mut text| {
        each_child(document, &mut text, |element| {
            asks.push((element.attribute("id").ok().map(str::to_owned), ask(element)));
            Ok(())
        })
    });
    read.map(|()| asks).map_err(|fault| fault.in_document(document.name()))
}

fn ask(element: &Element) -> Result<Ask, BadAsk> {
    let name = element.name.as_str();
    let direction = |word: &str| match word {
        "parents" => Some(Direction::Parents),
        "children" => Some(Direction::Children),
        "ancestors" => Some(Direction::Ancestors),
        "descendants" => Some(Direction::Descendants),
        "equivalents" => Some(Direction::Equivalents),
        _ => None,
    };
    let wrong_count = || BadAsk::from(element.misfit(format!("cannot have {} children", element.children.len())));
    let one = || if let [only] = element.children.as_slice() { Ok(only) } else { Err(wrong_count()) };
    let two = || <&[Element; 2]>::try_from(element.children.as_slice()).map_err(|_| wrong_count());
    // The OWL API writes an exact cardinality as two siblings with no `and` around them.
    let concept_from = |first: usize| match element.children.get(first..) {
        Some(operands @ [_, ..]) => Ok(Expression::and(Element::concepts(operands)?)),
        _ => Err(wrong_count()),
    };
    let concept_pair = || Ok::<_, BadAsk>([two()?[0].concept()?, two()?[1].concept()?]);
    let role_pair = || Ok::<_, BadAsk>([two()?[0].role()?, two()?[1].role()?]);
    Ok(match name {
        "allConceptNames" => Ask::AllConceptNames,
        "allRoleNames" => Ask::AllRoleNames,
        "allIndividuals" => Ask::Instances(Expression::thing()),
        "consistentKB" => Ask::Satisfiable(Expression::thing()),
        "satisfiable" => Ask::Satisfiable(concept_from(0)?),
        "subsumes" => concept_pair().map(|[general, specific]| Ask::Subclasses(vec![[specific, general]]))?,
        "equivalent" => concept_pair().map(|[a, b]| Ask::Subclasses(vec![[a.clone(), b.clone()], [b, a]]))?,
        "rsubsumes" => role_pair().map(|[general, specific]| Ask::Subroles(vec![[specific, general]]))?,
        "requivalent" => role_pair().map(|[a, b]| Ask::Subroles(vec![[a.clone(), b.clone()], [b, a]]))?,
        "disjoint" => concept_pair().map(|[left, right]| Ask::Disjoint(left, right))?,
        "instances" => Ask::Instances(concept_from(0)?),
        "types" => Ask::Types(one()?.individual()?),
        "instance" => concept_from(1).and_then(|class| Ok(Ask::Instance(element.children[0].individual()?, class)))?,
        "roleFillers" => Ask::RoleFillers(two()?[0].individual()?, two()?[1].role()?),
        "relatedIndividuals" => Ask::RelatedIndividuals(one()?.role()?),
        "toldValues" | "values" => Ask::ToldValues(two()?[0].individual()?, two()?[1].path()?),
        "retrieve" => retrieve(two()?)?,
        "taxonomy" | "incrementalTaxonomy" => return Err(BadAsk::Unsupported(format!("<{name}> is not supported"))),
        _ if let Some(direction) = direction(name) => Ask::Concepts(direction, concept_from(0)?),
        _ if let Some(direction) = name.strip_prefix('r').and_then(direction) => Ask::Roles(direction, one()?.role()?),
        _ => return Err(BadAsk::Unknown(format!("<{name}> is not a DIG ask"))),
    })
}

fn retrieve([head, body]: &[Element; 2]) -> Result<Ask, BadAsk> {
    let item = |item: &Element| match (item.name.as_str(), item.children.as_slice()) {
        ("attrValue", [owner]) => {
            Ok(HeadItem { term: query_term(owner)?, attribute: Some(Property::named(item.attribute("name")?)) })
        }
        _ => Ok::<_, BadAsk>(HeadItem { term: query_term(item)?, attribute: None }),
    };
    match (head.name.as_str(), body.name.as_str(), body.children.as_slice()) {
        ("head", "body", [only]) if head.children.len() <= MAX_ATOMS => {
            Ok(Ask::Retrieve(head.children.iter().map(item).collect::<Result<_, _>>()?, branches(only)?))
        }
        _ => Err(BadAsk::Malformed("<retrieve> takes a <head>, and a <body> with one child".into())),
    }
}

fn query_term(element: &Element) -> Result<QueryTerm, Misfit> {
    let name = element.attribute("name")?.to_owned();
    match element.name.as_str() {
        "indvar" => Ok(QueryTerm::Variable(name)),
        "ind" | "individual" => Ok(QueryTerm::Constant(Term::Named(name))),
        _ => Err(element.misfit("is neither <indvar> nor <ind>")),
    }
}

/// The disjunctive normal form.
fn branches(element: &Element) -> Result<Vec<Vec<QueryAtom>>, BadAsk> {
    let bounded = |branches: Vec<Vec<QueryAtom>>| {
        if branches.len() <= MAX_BRANCHES && branches.iter().all(|atoms| atoms.len() <= MAX_ATOMS) {
            Ok(branches)
        } else {
            Err(BadAsk::Unsupported(format!(
                "a query may be a union of {MAX_BRANCHES} conjunctions of {MAX_ATOMS} atoms at most"
            )))
        }
    };
    match (element.name.as_str(), element.children.as_slice()) {
        ("cqatom", [x, concept]) => Ok(vec![vec![QueryAtom::Concept(query_term(x)?, concept.concept()?)]]),
        ("rqatom", [x, y, role]) => Ok(vec![vec![QueryAtom::Role(query_term(x)?, query_term(y)?, role.role()?)]]),
        ("qunion", parts) => {
            parts.iter().try_fold(Vec::new(), |so_far, part| bounded([so_far, branches(part)?].concat()))
        }
        ("qand", parts) => parts.iter().try_fold(vec![Vec::new()], |so_far, part| {
            let next = branches(part)?;
            let products = so_far.iter().flat_map(|left| next.iter().map(move |right| [&left[..], right].concat()));
            bounded(products.take(MAX_BRANCHES + 1).collect())
        }),
        ("qneg", _) => {
            Err(BadAsk::Unsupported("<qneg> is not supported; <not> asks what is entailed not to hold".into()))
        }
        (_, children) => Err(element.misfit(format!("with {} children is no part of a query", children.len())).into()),
    }
}
