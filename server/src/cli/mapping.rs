//! `dlog mapping`.

use std::io::Write;
use std::path::PathBuf;

use clap::Subcommand;
use dlog_reasoner::{Error, Mapping, Result};

use super::arguments::StoreArguments;
use super::console::Console;

#[derive(Subcommand)]
pub enum Command {
    /// Write mapping.ttl and ontology.ttl from the tables and foreign keys of a schema
    Init {
        /// Where to write them. Files that are there are never replaced
        #[arg(value_name = "FOLDER", default_value = ".")]
        folder: PathBuf,
        /// The schema
        #[arg(long, value_name = "NAME", default_value = "public")]
        schema: String,
        /// What the IRIs start with
        #[arg(long, value_name = "IRI", default_value = "http://example.org/db")]
        base: String,
        /// The --source to read
        #[arg(long, value_name = "NAME", default_value = Mapping::DEFAULT_SOURCE)]
        mapping_source: String,
    },
    /// Print the stored mapping
    Show,
    /// Drop the stored mapping. The tables are not touched
    Drop,
}

pub fn execute(command: Command, store: &StoreArguments, out: &mut impl Write, console: &Console) -> Result<u8> {
    match command {
        Command::Init { folder, schema, base, mapping_source } => {
            let starter = store.in_memory()?.starter(&mapping_source, &schema, &base)?;
            let files = [("mapping.ttl", &starter.mapping), ("ontology.ttl", &starter.ontology)]
                .map(|(name, text)| (folder.join(name), text));
            if let Some((taken, _)) = files.iter().find(|(path, _)| path.exists()) {
                return Err(Error::Invalid(format!("{} is there already", taken.display())));
            }
            for (path, text) in files {
                let written = std::fs::create_dir_all(&folder).and_then(|()| std::fs::write(&path, text));
                written.map_err(|error| Error::Invalid(format!("cannot write {}: {error}", path.display())))?;
                writeln!(out, "wrote {}", path.display())?;
            }
            console.warn(&starter.warnings);
        }
        Command::Show => {
            let mapping = store.kb(&store.open(false)?).mapping()?;
            out.write_all(
                mapping.ok_or_else(|| Error::Invalid(format!("{} has no mapping", store.kb)))?.text().as_bytes(),
            )?;
        }
        Command::Drop => {
            let report = store.kb(&store.open(false)?).set_mapping(None)?;
            writeln!(out, "there is no mapping now; at version {}", report.version)?;
        }
    }
    Ok(0)
}
