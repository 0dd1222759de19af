//! `dlog reason`

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use dlog_reasoner::{Error, Result};

use super::arguments::{Input, StoreArguments};
use super::console::Console;
use crate::choices::{Inference, Syntax, inferences};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The file to write, whose ending gives the syntax [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The syntax [default: by the ending of OUT, or else turtle]
    #[arg(long, value_enum)]
    format: Option<Syntax>,
    /// What to infer [default: subclasses,equivalences,types]
    #[arg(long, value_enum, value_delimiter = ',', value_name = "KINDS")]
    include: Vec<Inference>,
    /// Leave out what is stated, unless it is among the inferences
    #[arg(long)]
    inferred_only: bool,
}

fn syntax_of(file: &Path) -> Result<Syntax> {
    let Some(ending) = file.extension() else { return Ok(Syntax::default()) };
    Syntax::from_str(&ending.to_string_lossy(), true).map_err(|_| {
        Error::Invalid(format!(
            "{}: give it the ending .ttl, .nt, .owl, .rdf or .ofn, or choose a --format",
            file.display()
        ))
    })
}

pub fn execute(arguments: &Arguments, store: &StoreArguments, out: &mut impl Write, console: &Console) -> Result<u8> {
    let file = arguments.output.as_deref().filter(|&file| file != "-");
    let syntax = arguments.format.map_or_else(|| file.map_or(Ok(Syntax::default()), syntax_of), Ok)?;
    let reason = |sink: &mut dyn Write| {
        let wanted = inferences(&arguments.include, arguments.inferred_only);
        arguments.input.read(store, console, |kb| kb.reason(sink, syntax.format(), wanted))
    };
    let publication = match file {
        None => reason(out)?,
        Some(file) => replacing(file, reason)?,
    };
    console.report_completeness("the inferred ontology", publication.complete, &publication.warnings);
    Ok(0)
}

/// Has `write` fill `file`. One that is there stays as it is unless that succeeds, for it may be the input too.
fn replacing<T>(file: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let cannot_write = |error: std::io::Error| Error::Invalid(format!("{}: {error}", file.display()));
    // A pipe or a device cannot be replaced, and a link should not be.
    let file = &file.canonicalize().unwrap_or_else(|_| file.to_owned());
    if file.exists() && !file.is_file() {
        return write(&mut BufWriter::new(std::fs::File::create(file).map_err(cannot_write)?));
    }
    let folder = file.parent().unwrap_or(Path::new("")).join(".");
    let mut draft =
        tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path)).map_err(cannot_write)?;
    let outcome = write(&mut BufWriter::new(&mut draft))?;
    draft.persist(file).map_err(|failure| cannot_write(failure.error))?;
    Ok(outcome)
}
