//! The command line. Results go to standard output; progress and warnings to standard error.

mod arguments;
mod browse;
mod classify;
mod commands;
mod console;
mod diff;
mod input;
mod mapping;
mod names;
mod reason;
mod rows;
mod rules;
mod serve;
mod sparql;
mod trees;

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};

use clap::{CommandFactory, Parser};
use dlog_reasoner::{Error, Options, RdfFormat, Result, WriteReport, is_axiom, is_dig_asks};
use serde_json::Value;

use arguments::{ExportFormat, StoreArguments, Switches, TextFormat};
use commands::{Arguments, Command};
use console::Console;
use rows::Printer;

/// The knowledge base is inconsistent, or the fact to explain does not hold.
const NO: u8 = 1;
const BAD_INPUT: u8 = 2;
/// The store or a limit got in the way.
pub const FAILED: u8 = 3;

pub fn run(arguments: Vec<OsString>) -> u8 {
    let Arguments { command, mut store, log_format } = Arguments::parse_from(arguments);
    store.labels.no_labels |= command.is_for_programs() && store.labels.lang.is_none();
    start_logging(log_format);
    let (mut out, console) = (BufWriter::new(io::stdout().lock()), Console::default());
    match execute(command, &store, &mut out, &console).and_then(|status| Ok(out.flush().map(|()| status)?)) {
        Ok(status) => status,
        // The reader has seen enough, as with `| head`.
        Err(Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => 0,
        Err(error) => {
            _ = out.flush();
            console.say(&format!("error: {error}"));
            match error {
                Error::Inconsistent(_) => NO,
                Error::Document(_)
                | Error::Query(_)
                | Error::Mapping(_)
                | Error::Invalid(_)
                | Error::Unsupported(_)
                | Error::NotFound(_) => BAD_INPUT,
                _ => FAILED,
            }
        }
    }
}

fn start_logging(format: TextFormat) {
    let is_json = format == TextFormat::Json;
    let wanted = std::env::var("DLOG_LOG")
        .unwrap_or_else(|_| format!("warn,dlog=info{}", if is_json { ",requests=info" } else { "" }));
    // sqlx would log the values of the parameters in a URL that it does not know, and lines of a password file.
    let filter = tracing_subscriber::EnvFilter::new(format!("{wanted},sqlx_postgres::options=off"));
    let logger = tracing_subscriber::fmt().with_env_filter(filter).with_writer(io::stderr);
    if is_json { logger.json().flatten_event(true).with_span_list(false).init() } else { logger.init() }
}

fn execute(command: Command, store: &StoreArguments, out: &mut impl Write, console: &Console) -> Result<u8> {
    let yes_or_no = |holds: bool| if holds { 0 } else { NO };
    match command {
        Command::Query { input, queries, sparql, stated, format, limit, diff, stats, switches } => {
            let options = switches.parse()?;
            let (asks, documents): (Vec<_>, Vec<_>) = store.documents(&input.files)?.into_iter().partition(is_dig_asks);
            if queries.is_empty() && sparql.is_empty() && asks.is_empty() {
                return Err(Error::Invalid(
                    "there is nothing to answer: give --query, --sparql or a file of DIG asks".into(),
                ));
            }
            let sparql = sparql.iter().map(|file| sparql::read(file)).collect::<Result<Vec<_>>>()?;
            input.read_documents(documents, store, console, |kb| {
                let kb = kb.with_options(options).with_limit(limit);
                for asks in &asks {
                    let reply = kb.ask_dig(asks)?;
                    out.write_all(reply.xml.as_bytes())?;
                    console.report_completeness("an answer", reply.doubts.is_empty(), &reply.doubts);
                }
                for (number, query) in queries.iter().enumerate() {
                    let (answer, rows) = rows::print_query(
                        out,
                        &Printer { kb: &kb, store, format, follows_another: number > 0 },
                        query,
                        diff,
                    )?;
                    out.flush()?;
                    console.report_answer(&answer, rows, stats);
                }
                let kb = if stated { kb.stated() } else { kb };
                for (number, file) in sparql.iter().enumerate() {
                    let printer = Printer { kb: &kb, store, format, follows_another: number + queries.len() > 0 };
                    let (answer, rows) = sparql::print(out, &printer, file)?;
                    out.flush()?;
                    console.report_answer(&answer, rows, stats);
                }
                Ok(0)
            })
        }
        Command::Check { input, strict, format } => classify::check(&input, format, strict, store, out, console),
        Command::Classify { input, format, properties } => {
            classify::classify(&input, format, properties, store, out, console)
        }
        Command::Reason(arguments) => reason::execute(&arguments, store, out, console),
        Command::Diff(arguments) => diff::execute(&arguments, store, out, console),
        Command::Show { input, query, format, limit } => input.read(store, console, |kb| {
            let entity = kb.with_limit(limit).entity(&query)?;
            if format == TextFormat::Json { json(out, &entity) } else { browse::entity(out, &entity) }?;
            console.report_completeness("what is inferred", entity.complete, &entity.warnings);
            Ok(0)
        }),
        Command::Find { input, query, format, limit } => input.read(store, console, |kb| {
            let found = kb.with_limit(limit).find(&query)?;
            Ok(if format == TextFormat::Json { json(out, &found) } else { browse::found(out, &found) }.map(|()| 0)?)
        }),
        Command::Explain { input, query, format } => {
            let explain = |kb: dlog_reasoner::KnowledgeBase<'_>| {
                let explanation = kb.explain(&query)?;
                if format == TextFormat::Json {
                    json(out, &explanation)
                } else {
                    trees::explanation(out, &explanation)
                }?;
                console.report_completeness("the answer", explanation.complete, &explanation.warnings);
                Ok(yes_or_no(explanation.entailed))
            };
            if is_axiom(&query) { input.skim(store, console, explain) } else { input.read(store, console, explain) }
        }
        Command::Entails { input, conclusion, format } => {
            let conclusion = store.documents_alone(&[conclusion])?;
            input.read(store, console, |kb| {
                let entailment = kb.entails(&conclusion)?;
                if format == TextFormat::Json { json(out, &entailment) } else { trees::entailment(out, &entailment) }?;
                console.report_completeness("the verdict", entailment.complete, &entailment.warnings);
                Ok(yes_or_no(entailment.holds))
            })
        }
        Command::Compile { input, switches } => {
            let options = switches.parse()?;
            input.read(store, console, |kb| {
                Ok(out.write_all(kb.with_options(options).program()?.as_bytes()).map(|()| 0)?)
            })
        }
        Command::Load { files, shards, mapping } => {
            let (documents, mapping, reasoner) = (store.documents(&files)?, mapping.read()?, store.open(true)?);
            let kb =
                shards.into_iter().fold(store.kb(&reasoner).or_create(), dlog_reasoner::KnowledgeBase::with_shards);
            report_write(out, console, &console.with_progress(&documents, || input::load(&kb, &documents, mapping))?)
        }
        Command::Retract { files } => {
            let (documents, reasoner) = (store.documents_alone(&files)?, store.open(false)?);
            report_write(out, console, &console.with_progress(&documents, || store.kb(&reasoner).retract(&documents))?)
        }
        Command::Export { input, format } => {
            let format = match format {
                ExportFormat::Turtle => RdfFormat::Turtle,
                ExportFormat::Ntriples => RdfFormat::NTriples,
            };
            input.read(store, console, |kb| kb.export(out, format).map(|()| 0))
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "dlog", &mut script);
            Ok(out.write_all(&script).map(|()| 0)?)
        }
        Command::Rules(arguments) => rules::execute(arguments, store, out, console),
        Command::Mapping(command) => mapping::execute(command, store, out, console),
        Command::Serve(arguments) => serve::execute(arguments, store, console),
    }
}

fn json(out: &mut impl Write, value: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

fn report_write(out: &mut impl Write, console: &Console, report: &WriteReport) -> Result<u8> {
    let (verb, axioms, facts) = match report.axioms_removed + report.facts_removed {
        0 if report.axioms_added + report.facts_added == 0 => ("changed", 0, 0),
        0 => ("added", report.axioms_added, report.facts_added),
        _ => ("removed", report.axioms_removed, report.facts_removed),
    };
    writeln!(
        out,
        "{verb} {} and {}; now at version {}",
        counted(axioms, "axiom"),
        counted(facts, "fact"),
        report.version
    )?;
    console.report_write(report);
    Ok(0)
}

fn counted(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl Switches {
    fn parse(&self) -> Result<Options> {
        let setting = |text: &String| {
            let (name, value) = text.split_once('=').unwrap_or((text, "true"));
            (name.replace('-', "_"), value.parse().map_or_else(|_| Value::from(value), Value::Bool))
        };
        serde_json::from_value(self.options.iter().map(setting).collect())
            .map_err(|error| Error::Invalid(format!("bad option: {error}")))
    }
}
