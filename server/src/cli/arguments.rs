//! The arguments that several commands share.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use dlog_reasoner::Mapping;

use crate::choices::CsvChoices;

#[derive(Clone, Args)]
#[command(next_help_heading = "Store")]
pub struct StoreArguments {
    /// Use this PostgreSQL database [default: $DATABASE_URL]
    #[arg(long, global = true, value_name = "URL", conflicts_with = "data")]
    pub database_url: Option<String>,
    /// A standby of that database, to read from. May be repeated
    #[arg(
        long,
        global = true,
        value_name = "URL",
        env = "DLOG_STANDBY_URL",
        value_delimiter = ' ',
        hide_env_values = true
    )]
    pub standby_url: Vec<String>,
    /// Use the embedded store in this folder [default: ./dlog-data]
    #[arg(long, global = true, value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// The knowledge base
    #[arg(long, global = true, value_name = "NAME", default_value = "default")]
    pub kb: String,
    /// Let two names be one individual, as OWL does. A command that writes stores this
    #[arg(long, global = true, conflicts_with = "unique_names")]
    pub no_unique_names: bool,
    /// Take two names to be two individuals, as a new knowledge base does
    #[arg(long, global = true)]
    pub unique_names: bool,
    /// A PostgreSQL database that mappings may read. The one named default is otherwise the store's own. May be repeated
    #[arg(
        long,
        global = true,
        value_name = "[NAME=]URL",
        env = "DLOG_SOURCES",
        value_delimiter = ' ',
        hide_env_values = true
    )]
    pub source: Vec<String>,
    #[command(flatten)]
    pub labels: LabelArguments,
    #[command(flatten)]
    pub csv: CsvChoices,
}

#[derive(Clone, Args)]
#[command(next_help_heading = "Labels")]
pub struct LabelArguments {
    /// Show the labels in this language, where there is a choice [default: en]
    #[arg(long, alias = "language", global = true, env = "DLOG_LANG", value_name = "TAG")]
    pub lang: Option<String>,
    /// Show local names, and no labels
    #[arg(long, global = true)]
    pub no_labels: bool,
}

#[derive(Args)]
pub struct MappingArguments {
    /// An R2RML mapping, whose tables give facts too. Only load and serve store it
    #[arg(long, value_name = "FILE")]
    pub mapping: Option<PathBuf>,
    /// The --source that it reads
    #[arg(long, value_name = "NAME", default_value = Mapping::DEFAULT_SOURCE, requires = "mapping")]
    pub mapping_source: String,
}

#[derive(Args)]
pub struct Input {
    /// Ontologies and data, in any order. They are not stored. With none, the stored knowledge base is used
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub mapping: MappingArguments,
    /// Answer as if this file were loaded too. May be repeated
    #[arg(long, value_name = "FILE")]
    pub assume: Vec<PathBuf>,
    /// Answer as if this file were retracted. May be repeated
    #[arg(long, value_name = "FILE")]
    pub without: Vec<PathBuf>,
    /// Give up on a request after this long
    #[arg(long, value_name = "MS")]
    pub timeout_ms: Option<u64>,
}

#[derive(Args)]
pub struct Switches {
    /// Set a switch of the compiler or engine, as in `-O tabling=false`. Switches change the cost, never the rows
    #[arg(short = 'O', long = "option", value_name = "NAME=VALUE")]
    pub options: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum RowFormat {
    Table,
    Tsv,
    Csv,
    /// CSV whose cells are as they are, though a spreadsheet might run them
    RawCsv,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TextFormat {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TreeFormat {
    #[value(alias = "table")]
    Tree,
    Tsv,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ExportFormat {
    Turtle,
    Ntriples,
}
