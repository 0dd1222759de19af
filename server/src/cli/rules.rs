//! `dlog rules`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use dlog_reasoner::{Document, Error, KnowledgeBase, Result, Term};
use dlog_rules::{Answers, Cost, Limits, Notation, Program, Run, Solution, Value};

use super::arguments::{Input, RowFormat, StoreArguments};
use super::console::Console;
use super::{json, report_write, rows};
use crate::rules_reply::{AnswersReply, RunReply};

#[derive(Args)]
#[command(mut_arg("files", |files| files.help("The program (.n3, .bpl or .pl, .felis), and any ontologies and data. None is stored")))]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// A goal, in the notation of the program. FELIS rules need none. May be repeated
    #[arg(short, long = "goal", value_name = "TEXT")]
    goals: Vec<String>,
    /// A file with a goal. May be repeated
    #[arg(long, value_name = "FILE")]
    goal_file: Vec<PathBuf>,
    /// Use the program that is stored under this name
    #[arg(long, value_name = "NAME", conflicts_with = "notation")]
    program: Option<String>,
    /// Take the first file for a program in this notation, whatever its name: n3, bousi or felis
    #[arg(long, value_name = "NAME", value_parser = |name: &str| name.parse::<Notation>())]
    notation: Option<Notation>,
    /// Write what FELIS rules change on classes and properties to the stored knowledge base
    #[arg(long, conflicts_with_all = ["goals", "goal_file", "assume", "without"])]
    commit: bool,
    /// How to print the answers
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Print at most this many answers
    #[arg(long, value_name = "ANSWERS")]
    limit: Option<usize>,
    /// Give up after this many steps
    #[arg(long, value_name = "STEPS", default_value_t = Limits::default().steps)]
    max_steps: u64,
    /// Give up once terms nest deeper than this. It can only be lowered
    #[arg(long, value_name = "DEPTH", default_value_t = Limits::default().depth)]
    max_depth: u32,
    /// Report the cost on standard error
    #[arg(long)]
    stats: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// In the notation of the program
    #[value(alias = "table")]
    Text,
    Tsv,
    Csv,
    Json,
}

pub fn execute(arguments: Arguments, store: &StoreArguments, out: &mut impl Write, console: &Console) -> Result<u8> {
    let Arguments { input, program: name, notation, commit, format, .. } = &arguments;
    let mut limits = Limits::default();
    (limits.steps, limits.depth, limits.answers) = (arguments.max_steps, arguments.max_depth, arguments.limit);
    let mut is_first = notation.is_some();
    let (texts, mut files): (Vec<_>, Vec<_>) = store
        .documents(&input.files)?
        .into_iter()
        .partition(|file| std::mem::take(&mut is_first) || Notation::of_file(file.name()).is_some());
    // An empty file is a way to give a program no data.
    files.retain(|file| file.size() > 0);
    if name.is_some() && !texts.is_empty() {
        return Err(Error::Invalid("give either --program or the files of a program".into()));
    }
    if *commit && !files.is_empty() {
        return Err(Error::Invalid(
            "--commit writes to the stored knowledge base, so load the other files first".into(),
        ));
    }
    let mut goals: Vec<_> = arguments.goals.iter().map(|goal| Document::from_bytes("goal", goal.as_str())).collect();
    goals.extend(store.documents_alone(&arguments.goal_file)?);
    let program = |kb: &KnowledgeBase<'_>| match name {
        Some(name) => Program::stored(kb, name)?
            .ok_or_else(|| Error::Invalid(format!("there is no stored program named {name:?}"))),
        None => Program::read(&texts, *notation),
    };
    let report = |what, complete, warnings: &[String], Cost { elapsed_ms, steps, queries, .. }| {
        console.report_completeness(what, complete, warnings);
        if arguments.stats {
            console.say(&format!("elapsed_ms={elapsed_ms} steps={steps} queries={queries}"));
        }
    };
    // The reasoner warns that it does not use SWRL rules, which run here.
    console.withhold(dlog_reasoner::view::UNUSED_RULE);
    input.read_from(*commit || name.is_some() || input.files.is_empty(), files, store, console, |kb| {
        let program = program(&kb)?;
        if let Some(empty) = texts.iter().find(|text| text.size() == 0) {
            console.warn(&[format!("{}:1: the program is empty", empty.name())]);
        }
        if goals.is_empty() {
            let run = if *commit { program.commit(&kb, limits) } else { program.run(&kb, limits) }?;
            print_run(out, &run, *format)?;
            report("the run", run.complete, &run.warnings, run.cost);
            return run.committed.map_or(Ok(0), |write| report_write(&mut io::stderr(), console, &write));
        }
        for (number, answers) in program.ask(&kb, &goals, limits)?.iter().enumerate() {
            if number > 0 && *format != Format::Json {
                writeln!(out)?;
            }
            print_answers(out, answers, *format)?;
            out.flush()?;
            report("the answer", answers.complete, &answers.warnings, answers.cost);
            if answers.truncated {
                console.say("warning: there are more answers than the limit");
            }
        }
        Ok(0)
    })
}

fn print_cells(out: &mut impl Write, header: &[String], rows: &[Vec<Term>], format: Format) -> io::Result<()> {
    rows::as_text(out, header, rows, if format == Format::Csv { RowFormat::Csv } else { RowFormat::Tsv })
}

fn print_answers(out: &mut impl Write, answers: &Answers, format: Format) -> io::Result<()> {
    let cell = |value: &Value| match value {
        Value::Term(term) => term.clone(),
        Value::Structure(text) => Term::Named(text.clone()),
        Value::Unbound => Term::Named(String::new()),
    };
    let row = |one: &Solution| one.values.iter().map(cell).chain([Term::Named(one.degree.to_string())]).collect();
    match format {
        Format::Text => out.write_all(answers.text.as_bytes()),
        Format::Json => json(out, &AnswersReply::from(answers)),
        Format::Tsv | Format::Csv => {
            let header = [&answers.variables[..], &["degree".into()]].concat();
            print_cells(out, &header, &Vec::from_iter(answers.solutions.iter().map(row)), format)
        }
    }
}

fn print_run(out: &mut impl Write, run: &Run, format: Format) -> io::Result<()> {
    let kinds = [("print", "", &run.printed), ("retract", "retract ", &run.retracted), ("assert", "", &run.asserted)];
    let mut lines = kinds.into_iter().flat_map(|(verb, mark, lines)| lines.iter().map(move |line| (verb, mark, line)));
    match format {
        Format::Text => lines.try_for_each(|(_, mark, line)| writeln!(out, "{mark}{line}")),
        Format::Json => json(out, &RunReply::from(run)),
        Format::Tsv | Format::Csv => {
            let rows: Vec<_> =
                lines.map(|(verb, _, line)| vec![Term::Named(verb.into()), Term::Named(line.clone())]).collect();
            print_cells(out, &["action".into(), "operand".into()], &rows, format)
        }
    }
}
