//! `dlog diff`

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use dlog_reasoner::{Comparison, Consequence, Error, KnowledgeBase, Reasoner, Result};

use super::arguments::{StoreArguments, TreeFormat};
use super::console::Console;
use super::names::Names;
use super::{json, rows};

#[derive(Args)]
pub struct Arguments {
    /// The ontology before the edit. If it is the only one, it is that after an edit of the stored knowledge base
    #[arg(value_name = "OLD")]
    first: PathBuf,
    /// The ontology after the edit
    #[arg(value_name = "NEW")]
    second: Option<PathBuf>,
    /// A file that belongs to both, such as their data. May be repeated
    #[arg(long, value_name = "FILE")]
    with: Vec<PathBuf>,
    /// List just the direct subsumptions and the most specific classes
    #[arg(long)]
    direct: bool,
    /// How to print the changes
    #[arg(long, value_enum, default_value_t = TreeFormat::Tree)]
    pub format: TreeFormat,
    /// Give up on a request after this long
    #[arg(long, value_name = "MS")]
    timeout_ms: Option<u64>,
}

pub fn execute(arguments: &Arguments, store: &StoreArguments, out: &mut impl Write, console: &Console) -> Result<u8> {
    let reasoner = if arguments.second.is_some() { Reasoner::in_memory() } else { store.open(false)? };
    let kb = store.kb(&reasoner).with_timeout(arguments.timeout_ms.map(Duration::from_millis));
    let skimmed = |file: &PathBuf| -> Result<_> {
        let documents = store.documents(&[std::slice::from_ref(file), &arguments.with].concat())?;
        let side = console.with_skimming(&documents, || kb.skimming(&documents))?;
        console.warn(&side.skimmed_warnings()?);
        match side.hierarchy() {
            Err(error @ Error::Inconsistent(_)) => {
                console.say(&format!("{} cannot be compared", file.display()));
                Err(error)
            }
            outcome => outcome.map(|_| side),
        }
    };
    let (old, new) = match &arguments.second {
        Some(second) => (skimmed(&arguments.first)?, skimmed(second)?),
        None => (kb.clone().including(store.documents(&arguments.with)?), skimmed(&arguments.first)?),
    };
    let mut comparison = old.compare(&new)?;
    for changes in [&mut comparison.gained, &mut comparison.lost] {
        changes.retain(|change| change.direct || !arguments.direct);
    }
    match arguments.format {
        TreeFormat::Json => json(out, &comparison)?,
        TreeFormat::Tsv => tsv(out, &comparison)?,
        TreeFormat::Tree => text(out, &comparison, &[&new, &old], store)?,
    }
    console.report_completeness("the comparison", comparison.complete, &comparison.warnings);
    Ok(0)
}

fn tsv(out: &mut impl Write, comparison: &Comparison) -> io::Result<()> {
    rows::tsv_line(out, ["change", "subject", "relation", "object", "direct"].map(Into::into))?;
    for (change, consequences) in [("gained", &comparison.gained), ("lost", &comparison.lost)] {
        for Consequence { relation, subject, object, direct, .. } in consequences {
            rows::tsv_line(out, [change, subject, relation, object, &direct.to_string()].map(Into::into))?;
        }
    }
    Ok(())
}

fn text(
    out: &mut impl Write,
    comparison: &Comparison,
    kbs: &[&KnowledgeBase<'_>],
    store: &StoreArguments,
) -> Result<()> {
    let all = comparison.gained.iter().chain(&comparison.lost);
    let names = Names::labelled(all.flat_map(|change| [change.subject.as_str(), &change.object]), kbs, store)?;
    for (sign, consequences) in [('+', &comparison.gained), ('-', &comparison.lost)] {
        for Consequence { relation, subject, object, .. } in consequences {
            writeln!(out, "{sign} {} {relation} {}", names.show(subject), names.show(object))?;
        }
    }
    Ok(writeln!(out, "({} gained, {} lost)", comparison.gained.len(), comparison.lost.len())?)
}
