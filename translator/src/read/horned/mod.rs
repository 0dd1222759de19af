//! OWL/XML, functional and Manchester syntax, through horned-owl.

mod converter;
mod faults;
mod labels;

use std::convert::Infallible;
use std::io::Read;

use horned_owl::error::HornedError;
use horned_owl::io::{ParserConfiguration, ofn, omn, owx};
use horned_owl::model::{self as horned, Build, RcStr};
use horned_owl::ontology::set::SetOntology;
use rustc_hash::FxHashSet;

use super::error::Fault;
use super::functional::blocks::{self, Block};
use super::output::Output;
use super::text::Text;
use super::xml::PlainXml;
use super::{functional, nesting, repairs};
use crate::owl::vocabulary::PREFIXES;
use converter::Converter;

type Configuration = ParserConfiguration<RcStr>;
type Parsed = Result<(SetOntology<RcStr>, Vec<(String, String)>), HornedError>;

macro_rules! with_prefixes {
    ($parsed:expr) => {
        $parsed.map(|(ontology, prefixes)| {
            (ontology, prefixes.mappings().map(|(name, iri)| (name.clone(), iri.clone())).collect())
        })
    };
}

pub(super) fn read_xml(text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
    let text = repairs::owl_xml(&read_all(PlainXml::new(text))?)?;
    let parsed =
        parse(&text, "", |mut bytes, configuration| with_prefixes!(owx::reader::read(&mut bytes, configuration)))?;
    Converter::new(output).ontology(parsed)
}

pub(super) fn read_functional(text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
    let document = output.document;
    if document.drops_annotations {
        if let Some(parsed) = read_in_blocks(text, output)?.and_then(|rest| parse_functional(&rest).ok()) {
            return Converter::new(output).ontology(parsed);
        }
        *text = document.text_with_progress()?;
    }
    let (text, mut taken) = (read_all(text)?, Vec::new());
    let Ok(rest) = functional::take_common::<Infallible>(&text, functional::Position::Start, |statement| {
        taken.push(statement);
        Ok(())
    });
    // Only the whole text shows where a fault is.
    let mut parsed = parse_functional(&rest.text).or_else(|_| parse_functional(&text))?;
    drop(text);
    parsed.components.append(&mut taken);
    Converter::new(output).ontology(parsed)
}

/// Sends the common statements, and returns the rest of the document; see [`blocks::read`].
fn read_in_blocks(text: &mut Text, output: &mut Output<'_>) -> Result<Option<String>, Fault> {
    let document = output.document;
    let read = |block: Block<'_>, annotation_properties: FxHashSet<String>| {
        let mut own = Output::keeping(document);
        let mut converter = Converter::new(&mut own);
        converter.annotation_properties = annotation_properties;
        let rest = functional::take_common(&block.text, block.position, |its| converter.component(&its.component))?;
        let declared = converter.annotation_properties;
        Ok((rest, (own.into_batch(), declared)))
    };
    blocks::read(text, &mut FxHashSet::default(), FxHashSet::clone, read, |known, (batch, declared)| {
        known.extend(declared);
        output.send(batch)
    })
}

/// For a whole ontology that stands within another document.
pub(super) fn read_embedded(text: &str, output: &mut Output<'_>) -> Result<(), Fault> {
    Converter::new(output).ontology(parse_functional(text)?)
}

fn parse_functional(text: &str) -> Result<Ontology, Fault> {
    nesting::check(text)?;
    let text = &repairs::tokens(text);
    let preamble: String = PREFIXES.iter().map(|(name, iri)| format!("Prefix({name}:=<{iri}>) ")).collect();
    parse(text, &preamble, |mut bytes, configuration| with_prefixes!(ofn::reader::read(&mut bytes, configuration)))
}

pub(super) fn read_manchester(text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
    let text = read_all(text)?;
    nesting::check(&text)?;
    let mut parsed = parse_manchester(&labels::left_open(&text))?;
    if labels::has_labels(&text) && !output.document.is_read_for_labels {
        parsed = parse_manchester(&labels::resolved(&text, output.document)?)?;
    }
    Converter::new(output).ontology(parsed)
}

fn parse_manchester(text: &str) -> Result<Ontology, Fault> {
    let preamble: String = PREFIXES.iter().map(|(name, iri)| format!("Prefix: {name}: <{iri}> ")).collect();
    parse(&repairs::manchester(&repairs::tokens(text)), &preamble, |bytes, configuration| {
        with_prefixes!(omn::reader::read(bytes, configuration))
    })
}

fn read_all(mut source: impl Read) -> Result<String, Fault> {
    let mut text = String::new();
    source.read_to_string(&mut text)?;
    Ok(text)
}

struct Ontology {
    components: Vec<horned::AnnotatedComponent<RcStr>>,
    prefixes: Vec<(String, String)>,
}

/// Parses `text` after a `preamble` that declares the standard prefixes.
fn parse(text: &str, preamble: &str, parser: impl Fn(&[u8], Configuration) -> Parsed) -> Result<Ontology, Fault> {
    let mut configuration = Configuration::new(Build::new());
    configuration.local_only = true;
    let (ontology, prefixes) = parser([preamble, text].concat().as_bytes(), configuration)
        .map_err(|error| faults::fault(error, text, preamble.len()))?;
    Ok(Ontology { components: ontology.into_iter().collect(), prefixes })
}
