//! The words for choices that the command line and REST share.

use clap::{Args, ValueEnum};
use dlog_reasoner::{CsvOptions, Inferences, OntologyFormat, RdfFormat};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

#[derive(Clone, Args, Deserialize, IntoParams)]
#[command(next_help_heading = "CSV files")]
#[into_params(parameter_in = Query)]
pub struct CsvChoices {
    /// The class of each row of a CSV file
    #[arg(long, global = true, value_name = "CLASS")]
    class: Option<String>,
    /// The heading of its column of names [default: id, or else the first]
    #[arg(long, global = true, value_name = "HEADING")]
    name_column: Option<String>,
    /// Its decimal mark, where its numbers do not show that
    #[arg(long, global = true, value_enum)]
    #[param(inline)]
    decimal_mark: Option<DecimalMark>,
    /// The order of day and month, where its dates do not show that
    #[arg(long, global = true, value_enum)]
    #[param(inline)]
    date_order: Option<DateOrder>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum DecimalMark {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum DateOrder {
    Dmy,
    Mdy,
}

impl CsvChoices {
    pub fn options(&self) -> CsvOptions {
        let mut options = CsvOptions::default();
        options.class.clone_from(&self.class);
        options.name_column.clone_from(&self.name_column);
        options.decimal_comma = self.decimal_mark.map(|mark| mark == DecimalMark::Comma);
        options.day_first = self.date_order.map(|order| order == DateOrder::Dmy);
        options
    }
}

/// A syntax for an inferred ontology.
#[derive(Clone, Copy, Default, ValueEnum, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Syntax {
    #[default]
    #[value(alias = "ttl")]
    Turtle,
    #[value(alias = "nt")]
    Ntriples,
    #[value(aliases = ["rdf-xml", "rdf", "owl", "xml"])]
    Rdfxml,
    #[value(aliases = ["ofn", "fss"])]
    Functional,
}

impl Syntax {
    pub fn format(self) -> OntologyFormat {
        match self {
            Self::Turtle => OntologyFormat::Rdf(RdfFormat::Turtle),
            Self::Ntriples => OntologyFormat::Rdf(RdfFormat::NTriples),
            Self::Rdfxml => OntologyFormat::Rdf(RdfFormat::RdfXml),
            Self::Functional => OntologyFormat::Functional,
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Turtle => "text/turtle; charset=utf-8",
            Self::Ntriples => "application/n-triples",
            Self::Rdfxml => "application/rdf+xml",
            Self::Functional => "text/owl-functional; charset=utf-8",
        }
    }
}

/// A kind of inference to write.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Inference {
    /// Each class below its direct superclasses
    Subclasses,
    /// The classes that are equivalent, and the individuals that are the same
    Equivalences,
    /// The most specific classes of each individual
    Types,
    /// The values of each property
    Values,
}

/// With none `chosen`, the default ones.
pub fn inferences(chosen: &[Inference], is_inferred_only: bool) -> Inferences {
    let mut wanted = Inferences::default();
    if !chosen.is_empty() {
        wanted.subclasses = chosen.contains(&Inference::Subclasses);
        wanted.equivalences = chosen.contains(&Inference::Equivalences);
        wanted.types = chosen.contains(&Inference::Types);
        wanted.values = chosen.contains(&Inference::Values);
    }
    wanted.stated = !is_inferred_only;
    wanted
}
