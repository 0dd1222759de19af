//! What a CSV file says in the words of a knowledge base. Each row is an individual, and each column a property.

use std::collections::BTreeMap;

use dlog_inference::stored::encoding::{self, Key};
use dlog_translator::PropertyKind;
use dlog_translator::owl::vocabulary::{LANG_STRING, LITERAL, PREFIXES, STRING, THING};
use dlog_translator::owl::{Axiom, Expression, Fact, Name, Term, local_name};
use dlog_translator::sheet::{CellFormat, Row, Sheet, Survey};
use indexmap::{IndexMap, IndexSet};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use rustc_hash::FxHashMap;

use crate::lookup::Reference;
use crate::names::{Sort, ambiguous};
use crate::note::namespace;
use crate::version::Reading;
use crate::{QueryErrorKind, Result};

/// The headings of a column of classes, in lower case.
const CLASS_HEADINGS: [&str; 5] = ["type", "class", "@type", "rdf:type", "types"];
const NOT_IN_NAMES: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');
/// So many words are looked for in the store at a time.
const WORDS_AT_ONCE: usize = 5000;

enum Column {
    /// It has no heading, or just names the individuals.
    Unused,
    Classes,
    Links(Name),
    Values(Name),
}

pub(crate) struct Interpretation<'a> {
    sheet: &'a Sheet<'a>,
    name_column: usize,
    columns: Vec<Column>,
    formats: Vec<CellFormat>,
    /// That of every row.
    class: Option<Name>,
    /// By the words in the column of classes.
    classes: IndexMap<String, Name>,
    naming: Naming,
    pub warnings: Vec<String>,
}

/// The names of the individuals.
struct Naming {
    /// The namespace of whatever is new.
    home: String,
    prefixes: BTreeMap<String, String>,
    /// The words that stand for an individual which the knowledge base has in another namespace.
    known: FxHashMap<String, Name>,
}

fn in_namespace(namespace: &str, word: &str) -> Name {
    let escaped = |c: char| {
        if c.is_ascii() { utf8_percent_encode(&c.to_string(), NOT_IN_NAMES).to_string() } else { c.to_string() }
    };
    match namespace {
        "" => word.to_owned(),
        _ if word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte)) => {
            [namespace, word].concat()
        }
        _ => [namespace.to_owned(), word.chars().map(escaped).collect()].concat(),
    }
}

impl Naming {
    /// If `word` is a full or prefixed name.
    fn explicit(&self, word: &str) -> Option<Name> {
        let (prefix, local) = word.split_once(':')?;
        match Reference::standing_alone(word) {
            Reference::Full(name) => Some(name.to_owned()),
            _ if local.starts_with("//") || prefix == "urn" => Some(word.to_owned()),
            _ => self.prefixes.get(prefix).map(|namespace| in_namespace(namespace, local)),
        }
    }

    fn name(&self, word: &str) -> Name {
        self.explicit(word).or_else(|| self.known.get(word).cloned()).unwrap_or_else(|| in_namespace(&self.home, word))
    }

    /// Looks for `words` among the individuals in `namespaces`. One that is there more than once is the error.
    fn look_for(
        &mut self,
        words: &mut IndexMap<String, u64>,
        namespaces: &IndexSet<&str>,
        reading: &Reading<'_>,
    ) -> Result<Option<(u64, String)>> {
        let spellings =
            words.keys().flat_map(|word| namespaces.iter().map(move |namespace| in_namespace(namespace, word)));
        let spellings = Vec::from_iter(spellings.map(Term::Named));
        let ids = encoding::ids(reading.engine.snapshot, &spellings)?;
        let real = IndexSet::<_>::from_iter(reading.engine.individuals_among(ids.iter().flatten().copied().collect())?);
        for ((word, line), (spellings, ids)) in
            words.drain(..).zip(spellings.chunks(namespaces.len()).zip(ids.chunks(namespaces.len())))
        {
            let is_real = |(_, id): &(&Term, &Option<_>)| id.is_some_and(|id| real.contains(&id));
            let found = spellings
                .iter()
                .zip(ids)
                .filter(is_real)
                .filter_map(|(term, _)| if let Term::Named(name) = term { Some(name.clone()) } else { None });
            match Vec::from_iter(found).as_slice() {
                [only] if *only != in_namespace(&self.home, &word) => _ = self.known.insert(word, only.clone()),
                several @ [_, _, ..] => return Ok(Some((line, ambiguous("individual", &word, several).message))),
                _ => {}
            }
        }
        Ok(None)
    }
}

/// The class or property that `word` stands for, or else a sentence on what it may be a slip for. Case and spaces count
/// only if they have to, since headings are written for people.
fn known(sort: Sort, word: &str, reading: &Reading<'_>) -> Result<Result<Name, crate::names::Unresolved>> {
    let unresolved = match reading.entity(sort, Reference::standing_alone(word))? {
        Err(unresolved) if unresolved.kind == QueryErrorKind::UnknownName => unresolved,
        outcome => return Ok(outcome),
    };
    let squeezed =
        |text: &str| String::from_iter(text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase));
    let (names, wanted) = (reading.version.names(), squeezed(word));
    let all: Vec<_> = if sort == Sort::Class { names.classes().collect() } else { names.properties().collect() };
    Ok(match Vec::from_iter(all.into_iter().filter(|name| squeezed(local_name(name)) == wanted).cloned()).as_slice() {
        [] => reading.entity(sort, Reference::Word(&wanted))?.map_err(|_| unresolved),
        [only] => Ok(only.clone()),
        several => Err(ambiguous(sort.noun(), word, several)),
    })
}

/// The datatype that the range of `property` names.
fn range<'r>(property: &str, reading: &Reading<'r>) -> Option<&'r str> {
    let premises = &reading.version.premises;
    let above = premises.kinds().superproperties(property);
    premises.tbox.axioms.iter().find_map(|axiom| match axiom {
        Axiom::Range(own, range @ (Expression::Name(name) | Expression::Facets(name, _)))
            if above.contains(own.name.as_str())
                && premises.kinds().is_data_range(range)
                && ![LITERAL, LANG_STRING].contains(&name.as_str()) =>
        {
            Some(if name.ends_with("#PlainLiteral") {
                STRING
            } else if name.ends_with("#real") || name.ends_with("#rational") {
                return None;
            } else {
                name.as_str()
            })
        }
        _ => None,
    })
}

fn links_individuals(property: &Name, column_type: Option<&str>, reading: &Reading<'_>) -> bool {
    let premises = &reading.version.premises;
    let has_links = !premises.relations.pairs(&Key::Link(property.clone())).is_empty();
    let seems_to = has_links || property.starts_with(PREFIXES[0].1) || column_type == Some(THING);
    premises.kinds().kind(property).map_or(seems_to, |kind| kind == PropertyKind::Object)
}

impl<'a> Interpretation<'a> {
    /// It takes a pass over the rows.
    pub fn new(sheet: &'a Sheet<'a>, reading: &Reading<'_>) -> Result<Self> {
        let headings = &sheet.header.cells;
        let is_for_classes = |heading: &String| CLASS_HEADINGS.contains(&heading.to_lowercase().as_str());
        let marked = sheet.marked_name_column()?;
        let name_column =
            marked.or_else(|| headings.iter().position(|heading| !heading.is_empty() && !is_for_classes(heading)));
        let name_column =
            name_column.ok_or_else(|| sheet.fault(&sheet.header, 0, "no column names the individuals"))?;
        let properties =
            headings.iter().map(|heading| known(Sort::Property, heading, reading)).collect::<Result<Vec<_>>>()?;
        let stem = local_name(sheet.name()).split('.').next().unwrap_or_default();
        let class = match &sheet.options().class {
            None if !headings.iter().any(is_for_classes) => known(Sort::Class, stem, reading)?.ok(),
            _ => None,
        };

        let prefixes = reading.version.note.agreed_prefixes().cloned();
        let own = properties
            .iter()
            .flatten()
            .chain(&class)
            .chain(reading.version.names().classes())
            .map(|name| namespace(name));
        let home = own.filter(|own| !PREFIXES.iter().any(|(_, reserved)| reserved == own)).take(1).collect();
        let naming = Naming { home, prefixes: prefixes.collect(), known: FxHashMap::default() };
        let (columns, formats, classes, warnings) = Default::default();
        let mut this = Self { sheet, name_column, columns, formats, class, classes, naming, warnings };
        if let Some(word) = &sheet.options().class {
            this.class = Some(this.known_or_new(Sort::Class, word, &sheet.header, 0, reading)?);
        }
        if this.class.is_none() && !headings.iter().any(is_for_classes) && properties.iter().all(Result::is_err) {
            let cause = "nothing says what these rows are: add a column with the heading type, give --class, or load the ontology with them";
            return Err(sheet.fault(&sheet.header, 0, cause).into());
        }
        for (place, heading) in headings.iter().enumerate() {
            let column = match heading {
                _ if heading.is_empty() || place == name_column && properties[place].is_err() => Column::Unused,
                _ if place == name_column && marked.is_some() && sheet.options().name_column.is_none() => {
                    Column::Unused
                }
                _ if is_for_classes(heading) && properties[place].is_err() => Column::Classes,
                _ => match this.known_or_new(Sort::Property, heading, &sheet.header, place, reading)? {
                    property if !links_individuals(&property, sheet.column_type(place), reading) => {
                        Column::Values(property)
                    }
                    _ if place == name_column => Column::Unused,
                    property => Column::Links(property),
                },
            };
            this.columns.push(column);
        }
        this.survey(reading).map(|()| this)
    }

    fn known_or_new(
        &mut self,
        sort: Sort,
        word: &str,
        row: &Row,
        column: usize,
        reading: &Reading<'_>,
    ) -> Result<Name> {
        let unresolved = match known(sort, word, reading)? {
            Ok(name) => return Ok(name),
            Err(unresolved) if unresolved.kind == QueryErrorKind::UnknownName => unresolved,
            Err(unresolved) => return Err(self.sheet.fault(row, column, unresolved.message).into()),
        };
        let name = self.naming.explicit(word).unwrap_or_else(|| in_namespace(&self.naming.home, word));
        if !reading.version.premises.tbox.axioms.is_empty() {
            self.warnings.push(format!(
                "{}:{}: <{name}> is new, as {}",
                self.sheet.name(),
                row.line,
                unresolved.message
            ));
        }
        Ok(name)
    }

    /// Finds the classes, the individuals that are known, and how the values are written.
    fn survey(&mut self, reading: &Reading<'_>) -> Result<()> {
        let (sheet, home) = (self.sheet, self.naming.home.clone());
        let others =
            reading.version.note.namespaces.iter().filter(|namespace| !namespace.starts_with("http://www.w3.org/"));
        let namespaces = IndexSet::<_>::from_iter([home.as_str()].into_iter().chain(others.map(String::as_str)));
        let (mut surveys, mut words) =
            (Vec::from_iter(self.columns.iter().map(|_| Survey::default())), IndexMap::new());
        let mut rows = sheet.rows()?.peekable();
        while let Some(row) = rows.next().transpose()? {
            reading.engine.stored.meter().check()?;
            for (place, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
                match self.columns[place] {
                    Column::Classes if !self.classes.contains_key(cell) => {
                        let class = self.known_or_new(Sort::Class, cell, &row, place, reading)?;
                        self.classes.insert(cell.clone(), class);
                    }
                    Column::Values(_) => surveys[place].observe(cell, row.line),
                    _ => {}
                }
                let is_individual = place == self.name_column || matches!(self.columns[place], Column::Links(_));
                if is_individual && namespaces.len() > 1 && self.naming.explicit(cell).is_none() {
                    words.entry(cell.clone()).or_insert(row.line);
                }
            }
            if (words.len() >= WORDS_AT_ONCE || !words.is_empty() && rows.peek().is_none())
                && let Some((line, cause)) = self.naming.look_for(&mut words, &namespaces, reading)?
            {
                return Err(sheet.fault(&Row { line, cells: Vec::new() }, 0, cause).into());
            }
        }
        let datatype = |(place, column): (usize, &Column)| {
            let Column::Values(property) = column else { return None };
            range(property, reading).or(sheet.column_type(place).filter(|&own| own != THING))
        };
        let datatypes = self.columns.iter().enumerate().map(datatype);
        self.formats = sheet.formats(&Vec::from_iter(surveys.iter().zip(datatypes)));
        for ((survey, format), heading) in surveys.iter().zip(&self.formats).zip(&sheet.header.cells) {
            if let Some((cell, line)) = survey.odd_one_out().filter(|_| format.is_text_by_default()) {
                self.warnings.push(format!(
                    "{}:{line}: all of {heading} is read as text, since {cell:?} is no number or date",
                    sheet.name()
                ));
            }
        }
        Ok(())
    }

    pub fn facts(&self, row: &Row) -> Result<Vec<Fact>> {
        let word = row.cells.get(self.name_column).filter(|word| !word.is_empty());
        let heading = &self.sheet.header.cells[self.name_column];
        let word = word
            .ok_or_else(|| self.sheet.fault(row, self.name_column, format!("this row has no {heading} to name it")))?;
        let subject = Term::Named(self.naming.name(word));
        let member = |class: &Name| Fact::Member(Expression::Name(class.clone()), subject.clone());
        let mut facts = Vec::from_iter(self.class.iter().map(member));
        for (place, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            facts.extend(match &self.columns[place] {
                Column::Unused => None,
                Column::Classes => self.classes.get(cell).map(member),
                Column::Links(property) => {
                    Some(Fact::Link(property.clone(), subject.clone(), Term::Named(self.naming.name(cell))))
                }
                Column::Values(property) => {
                    let literal =
                        self.formats[place].literal(cell).map_err(|cause| self.sheet.fault(row, place, cause))?;
                    Some(Fact::Link(property.clone(), subject.clone(), Term::Literal(literal)))
                }
            });
        }
        if facts.is_empty() {
            facts.push(Fact::Member(Expression::thing(), subject));
        }
        Ok(facts)
    }
}
