//! `dlog classify` and `dlog check`.

use std::io::Write;
use std::sync::Arc;

use dlog_reasoner::{KnowledgeBase, Progress, Result};

use super::arguments::{Input, StoreArguments, TextFormat, TreeFormat};
use super::console::Console;
use super::names::Names;
use super::{NO, json, rows, trees};

fn with_progress<T>(kb: &KnowledgeBase<'_>, console: &Console, work: impl FnOnce(KnowledgeBase<'_>) -> T) -> T {
    let progress = Arc::new(Progress::default());
    console.with_placing(&progress, || work(kb.clone().with_progress(Arc::clone(&progress))))
}

pub fn classify(
    input: &Input,
    format: TreeFormat,
    of_properties: bool,
    store: &StoreArguments,
    out: &mut impl Write,
    console: &Console,
) -> Result<u8> {
    input.skim(store, console, |kb| {
        let hierarchy = with_progress(&kb, console, |kb| kb.hierarchy())?;
        let (taxonomy, ends) = if of_properties {
            (&hierarchy.properties, ["topProperty", "bottomProperty"])
        } else {
            (&hierarchy.classes, ["Thing", "Nothing"])
        };
        match format {
            TreeFormat::Json => json(out, &hierarchy),
            TreeFormat::Tsv => rows::subsumptions(out, taxonomy),
            TreeFormat::Tree => {
                let names = taxonomy
                    .nodes
                    .iter()
                    .flat_map(|node| &node.names)
                    .chain(&taxonomy.universal)
                    .chain(&taxonomy.unsatisfiable);
                trees::taxonomy(out, taxonomy, ends, &Names::labelled(names.map(String::as_str), &[&kb], store)?)
            }
        }?;
        console.report_completeness("the hierarchy", hierarchy.complete, &hierarchy.warnings);
        Ok(0)
    })
}

pub fn check(
    input: &Input,
    format: TextFormat,
    is_strict: bool,
    store: &StoreArguments,
    out: &mut impl Write,
    console: &Console,
) -> Result<u8> {
    let audit = input.skim(store, console, |kb| {
        let audit = with_progress(&kb, console, |kb| kb.audit())?;
        let names = audit.unsatisfiable.iter().map(|class| class.name.as_str());
        if format == TextFormat::Json {
            json(out, &audit)
        } else {
            trees::audit(out, &audit, &Names::labelled(names, &[&kb], store)?)
        }?;
        Ok(audit)
    })?;
    out.flush()?;
    console.warn(&audit.warnings);
    let problems = if is_strict { audit.problems.as_slice() } else { &[] };
    problems.iter().for_each(|problem| console.say(&format!("error: {problem}")));
    Ok(if audit.consistent && problems.is_empty() { 0 } else { NO })
}
