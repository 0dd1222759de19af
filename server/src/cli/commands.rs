//! The commands, each with what it takes.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use super::arguments::{
    ExportFormat, Input, MappingArguments, RowFormat, StoreArguments, Switches, TextFormat, TreeFormat,
};

/// A description-logic reasoner for OWL 2 ontologies over large data.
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
        /// Have SPARQL match just the triples that were stated, and none that follow from them
        #[arg(long, requires = "sparql", conflicts_with = "queries")]
        stated: bool,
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
    /// Check consistency and list the unsatisfiable classes; exits with 1 if there is a clash
    Check {
        #[command(flatten)]
        input: Input,
        /// Exit with 1 also for an unsatisfiable class, a missing import, a malformed literal or an incomplete verdict
        #[arg(long)]
        strict: bool,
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
    /// Write the ontology with what follows from it
    Reason(super::reason::Arguments),
    /// List the subsumptions and instances that an edit has gained and lost
    Diff(super::diff::Arguments),
    /// Print what is stated and inferred about a class, a property or an individual
    Show {
        #[command(flatten)]
        input: Input,
        /// Its name or its label
        #[arg(short, long, value_name = "NAME")]
        query: String,
        /// How to print it
        #[arg(long, value_enum, default_value_t = TextFormat::Text)]
        format: TextFormat,
        /// Print at most this many statements of each kind [default: 100]
        #[arg(long, value_name = "STATEMENTS")]
        limit: Option<usize>,
    },
    /// Search for names by their labels
    Find {
        #[command(flatten)]
        input: Input,
        /// Words that a label or a local name has to hold
        #[arg(short, long, value_name = "WORDS")]
        query: String,
        /// How to print the names
        #[arg(long, value_enum, default_value_t = TextFormat::Text)]
        format: TextFormat,
        /// Print at most this many names [default: 50]
        #[arg(long, value_name = "NAMES")]
        limit: Option<usize>,
    },
    /// Show why a fact or an axiom holds; exits with 1 if it does not
    Explain {
        #[command(flatten)]
        input: Input,
        /// An atom such as 'Ans(iocaste)', an axiom such as 'Cat SubClassOf Pet', or a class that is unsatisfiable
        #[arg(short, long)]
        query: String,
        /// How to print the explanation
        #[arg(long, value_enum, default_value_t = TextFormat::Text)]
        format: TextFormat,
    },
    /// Check that a document follows; exits with 1 if it does not
    Entails {
        #[command(flatten)]
        input: Input,
        /// The axioms and facts that are to follow
        #[arg(long, value_name = "FILE")]
        conclusion: PathBuf,
        /// How to print the verdict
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
        #[arg(value_name = "FILE", required_unless_present_any = ["mapping", "no_unique_names", "unique_names", "shards"])]
        files: Vec<PathBuf>,
        /// Keep it in this many shards, on Citus. One that is there is moved
        #[arg(long, value_name = "N")]
        shards: Option<u32>,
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

impl Command {
    /// Whether it prints texts that programs read, whose names stay as they are unless a language is asked for.
    pub fn is_for_programs(&self) -> bool {
        match self {
            Self::Check { format, .. } | Self::Explain { format, .. } | Self::Entails { format, .. } => {
                *format == TextFormat::Json
            }
            Self::Classify { format, .. } | Self::Diff(super::diff::Arguments { format, .. }) => {
                *format != TreeFormat::Tree
            }
            _ => false,
        }
    }
}
