//! What the command line takes.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use dlog_reasoner::Mapping;

/// A description-logic reasoner for SHIQ ontologies over large data.
#[derive(Parser)]
#[command(name = "dlog", version, after_help = "Example:\n  dlog query ontologies/iocaste.ofn -q 'Ans(?x)'")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub store: StoreArguments,
    /// How to log; json has a line for each request too
    #[arg(long, global = true, env = "DLOG_LOG_FORMAT", value_enum, default_value_t = TextFormat::Text, help_heading = None)]
    pub log_format: TextFormat,
}

#[derive(Args)]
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

#[derive(Subcommand)]
pub enum Command {
    /// Answer conjunctive queries, and the DIG asks among the files
    Query {
        #[command(flatten)]
        input: Input,
        /// A query, such as 'Chair(?x), worksFor(?x, ?y)'. May be repeated
        #[arg(short, long = "query", value_name = "QUERY")]
        queries: Vec<String>,
        /// A file with a SPARQL query. May be repeated
        #[arg(long, value_name = "FILE")]
        sparql: Vec<PathBuf>,
        /// How to print the rows
        #[arg(long, value_enum, default_value_t = RowFormat::Table)]
        format: RowFormat,
        /// Print at most this many rows
        #[arg(long, value_name = "ROWS")]
        limit: Option<usize>,
        /// Print only the rows that --assume and --without gain and lose
        #[arg(long, conflicts_with = "sparql")]
        diff: bool,
        /// Report the cost of each query on standard error
        #[arg(long)]
        stats: bool,
        #[command(flatten)]
        switches: Switches,
    },
    /// Check consistency; exits with 1 if there is a clash
    Check {
        #[command(flatten)]
        input: Input,
        /// How to print the verdict
        #[arg(long, value_enum, default_value_t = TextFormat::Text)]
        format: TextFormat,
    },
    /// Print the class hierarchy
    Classify {
        #[command(flatten)]
        input: Input,
        /// How to print it; tsv has every entailed subsumption
        #[arg(long, value_enum, default_value_t = TreeFormat::Tree)]
        format: TreeFormat,
        /// Print the property hierarchy instead
        #[arg(long)]
        properties: bool,
    },
    /// Show why a fact holds; exits with 1 if it does not
    Explain {
        #[command(flatten)]
        input: Input,
        /// One atom without variables, such as 'Ans(iocaste)'
        #[arg(short, long)]
        query: String,
        /// How to print the explanation
        #[arg(long, value_enum, default_value_t = TextFormat::Text)]
        format: TextFormat,
    },
    /// Print the DL clauses and the resolution program
    Compile {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        switches: Switches,
    },
    /// Answer goals by rules in N3 or Bousi~Prolog, or run FELIS production rules
    Rules(super::rules::Arguments),
    /// Add files to the stored knowledge base, all or nothing
    Load {
        /// Ontologies and data, in any order
        #[arg(value_name = "FILE", required_unless_present = "mapping")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        mapping: MappingArguments,
    },
    /// Remove the axioms and facts of files from the stored knowledge base, all or nothing
    Retract {
        /// Ontologies and data, in any order
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Write the knowledge base to standard output, with the facts of any mapped tables
    Export {
        #[command(flatten)]
        input: Input,
        /// The syntax
        #[arg(long, value_enum, default_value_t = ExportFormat::Turtle)]
        format: ExportFormat,
    },
    /// Start, show or drop an R2RML mapping
    #[command(subcommand)]
    Mapping(super::mapping::Command),
    /// Serve the REST API, SPARQL, DIG and the console
    Serve(super::serve::Arguments),
    /// Print the script that completes commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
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
