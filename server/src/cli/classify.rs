//! `dlog classify`

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use dlog_reasoner::{Hierarchy, Progress, Reasoner, Result};

use super::arguments::{Input, StoreArguments, TreeFormat};
use super::console::Console;
use super::{documents, json, rows, trees};

pub fn execute(
    input: &Input,
    format: TreeFormat,
    of_properties: bool,
    store: &StoreArguments,
    out: &mut impl Write,
    console: &Console,
) -> Result<u8> {
    let hierarchy = hierarchy(input, store, console)?;
    let (taxonomy, ends) = if of_properties {
        (&hierarchy.properties, ["topProperty", "bottomProperty"])
    } else {
        (&hierarchy.classes, ["Thing", "Nothing"])
    };
    match format {
        TreeFormat::Json => json(out, &hierarchy),
        TreeFormat::Tsv => rows::subsumptions(out, taxonomy),
        TreeFormat::Tree => trees::taxonomy(out, taxonomy, ends),
    }?;
    console.report_completeness("the hierarchy", hierarchy.complete, &hierarchy.warnings);
    Ok(0)
}

fn hierarchy(input: &Input, store: &StoreArguments, console: &Console) -> Result<Hierarchy> {
    let progress = Arc::new(Progress::default());
    if !input.is_just_files(store) {
        return input.read(store, console, |kb| {
            console.with_placing(&[], &progress, || kb.with_progress(Arc::clone(&progress)).hierarchy())
        });
    }
    let (documents, reasoner) = (documents(&input.files)?, Reasoner::in_memory());
    let kb = store.kb(&reasoner).with_timeout(input.timeout_ms.map(Duration::from_millis));
    let classified =
        console.with_placing(&documents, &progress, || kb.with_progress(Arc::clone(&progress)).classify(&documents))?;
    console.warn(&classified.warnings);
    Ok(classified.hierarchy)
}
