//! The jobs around an ontology, through the `dlog` program.

mod browsing;
mod checking;
mod comparing;
mod explaining;
mod imports;
mod labels;
mod publishing;
mod sheets;
mod slips;
mod syntaxes;
mod watching;

use std::path::Path;

use crate::support::process::{Run, dlog};

/// A folder with some files, in which commands are run.
struct Desk(tempfile::TempDir);

impl Desk {
    fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| desk.put(name, text));
        desk
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn put(&self, name: &str, content: impl AsRef<[u8]>) {
        let file = self.path().join(name);
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(file, content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    fn run(&self, arguments: &[&str]) -> Run {
        dlog(self.path(), arguments)
    }

    /// The output of a command that has to succeed.
    #[track_caller]
    fn out(&self, arguments: &[&str]) -> String {
        let run = self.run(arguments);
        assert_eq!(run.status, 0, "{arguments:?}: {}", run.err);
        run.out
    }

    /// The one sentence of a command that has to be refused.
    #[track_caller]
    fn refusal(&self, arguments: &[&str]) -> String {
        let run = self.run(arguments);
        assert_eq!((run.status, run.err.lines().count()), (2, 1), "{arguments:?}: {}{}", run.out, run.err);
        run.err.trim_end().trim_start_matches("error: ").to_owned()
    }

    /// The rows of an answer that has to be complete, each as its local names and values.
    #[track_caller]
    fn rows(&self, arguments: &[&str], query: &str) -> Vec<String> {
        let run = self.run(&[&["query", "--format", "tsv", "-q", query], arguments].concat());
        assert!(run.status == 0 && !run.err.contains("incomplete"), "{query}: {}", run.err);
        let row = |line: &str| Vec::from_iter(line.split('\t').map(dlog_reasoner::local_name)).join(" ");
        run.out.lines().skip(1).map(row).collect()
    }
}
