//! Programs, and the requests that they take.

use dlog_reasoner::view::View;
use dlog_reasoner::{Document, Error, KnowledgeBase, Reasoner, Result, WriteReport};
use serde::{Deserialize, Serialize};

use crate::session::Session;
use crate::source::Source;
use crate::{Answers, Limits, Notation, Run};

/// Enough for terms at the depth limit, whatever thread calls.
const STACK_SIZE: usize = 48 << 20;
const MAX_NAME_LENGTH: usize = 128;

/// The text of some rules and facts. The SWRL rules of a knowledge base run with any program.
#[derive(Clone, Debug)]
pub struct Program {
    notation: Notation,
    sources: Vec<Source>,
}

/// This is part of the stored format.
#[derive(Serialize, Deserialize)]
struct Stored {
    notation: Notation,
    text: String,
}

fn sources(documents: &[Document]) -> Result<Vec<Source>> {
    documents
        .iter()
        .map(|document| Ok(Source { name: document.name().to_owned(), text: document.to_text()? }))
        .collect()
}

impl Program {
    /// Without a `notation`, it goes by the documents' names, and then by which notation they are valid in.
    pub fn read(documents: &[Document], notation: Option<Notation>) -> Result<Self> {
        let sources = sources(documents)?;
        let mut named = sources.iter().filter_map(|source| Notation::of_file(&source.name));
        match (notation, named.next()) {
            (None, Some(first)) if named.any(|other| other != first) => {
                Err(Error::Invalid("the files of a program have to be in one notation".into()))
            }
            (Some(notation), _) | (_, Some(notation)) => Ok(Self { notation, sources }),
            _ if sources.iter().all(|source| source.text.trim().is_empty()) => {
                Ok(Self { notation: Notation::Bousi, sources })
            }
            _ => Self::in_any_notation(sources),
        }
    }

    /// If there is none, the fault to report is the one that comes latest.
    fn in_any_notation(sources: Vec<Source>) -> Result<Self> {
        let (mut program, mut faults) = (Self { notation: Notation::N3, sources }, Vec::new());
        for notation in Notation::ALL {
            program.notation = notation;
            match program.check() {
                Ok(()) => return Ok(program),
                Err(Error::Document(fault)) => faults.push(fault),
                Err(other) => return Err(other),
            }
        }
        faults
            .into_iter()
            .rev()
            .max_by_key(|fault| (fault.line, fault.column))
            .map_or(Ok(program), |fault| Err(fault.into()))
    }

    /// Fails if it does not compile on its own.
    fn check(&self) -> Result<()> {
        let reasoner = Reasoner::in_memory();
        let kb = reasoner.kb("empty");
        kb.create()?;
        kb.view(|view| self.compiled(view, Limits::default(), |_| Ok(())))
    }

    fn compiled<T>(&self, view: &View<'_>, limits: Limits, work: impl FnOnce(&Session<'_>) -> Result<T>) -> Result<T> {
        stacker::maybe_grow(STACK_SIZE, STACK_SIZE, || work(&Session::new(self.notation, &self.sources, view, limits)?))
    }

    /// Its notation.
    pub fn notation(&self) -> Notation {
        self.notation
    }

    /// Its text.
    pub fn text(&self) -> String {
        Vec::from_iter(self.sources.iter().map(|source| source.text.as_str())).join("\n")
    }

    /// Compiles it, and answers each goal from one snapshot. FELIS rules first run to their end, and commit nothing.
    pub fn ask(&self, kb: &KnowledgeBase<'_>, goals: &[Document], limits: Limits) -> Result<Vec<Answers>> {
        let goals = sources(goals)?;
        kb.view(|view| self.compiled(view, limits, |session| goals.iter().map(|goal| session.ask(goal)).collect()))
    }

    /// Runs FELIS rules, and reports what they would change.
    pub fn run(&self, kb: &KnowledgeBase<'_>, limits: Limits) -> Result<Run> {
        kb.view(|view| self.compiled(view, limits, |session| Ok(session.run(false)?.0)))
    }

    /// Runs FELIS rules, and writes their changes on classes and properties, in one transaction. Nothing is written if the run
    /// meets a limit, or the changes would make the knowledge base inconsistent.
    pub fn commit(&self, kb: &KnowledgeBase<'_>, limits: Limits) -> Result<Run> {
        let (run, report) = kb.change(|view| self.compiled(view, limits, |session| session.run(true)))?;
        Ok(Run { committed: Some(report), ..run })
    }

    /// Keeps it in a knowledge base, in the place of any program of that name. It has to compile.
    pub fn store(&self, kb: &KnowledgeBase<'_>, name: &str) -> Result<WriteReport> {
        if !(1..=MAX_NAME_LENGTH).contains(&name.len())
            || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
        {
            return Err(Error::Invalid(format!(
                "{name:?} is no name for a program: use up to {MAX_NAME_LENGTH} letters, digits, '-', '_' and '.'"
            )));
        }
        self.check()?;
        let stored = serde_json::to_string(&Stored { notation: self.notation, text: self.text() });
        kb.set_rules(name, Some(&stored.map_err(|error| Error::Store(error.to_string()))?))
    }

    /// The one that is kept under this name.
    pub fn stored(kb: &KnowledgeBase<'_>, name: &str) -> Result<Option<Self>> {
        let read = |json: String| {
            let Stored { notation, text } = serde_json::from_str(&json)
                .map_err(|error| Error::Store(format!("the program {name} cannot be read: {error}")))?;
            Ok(Self { notation, sources: vec![Source { name: name.to_owned(), text }] })
        };
        kb.rules(name)?.map(read).transpose()
    }

    /// The names of those that are kept, sorted.
    pub fn list(kb: &KnowledgeBase<'_>) -> Result<Vec<String>> {
        kb.stored_rules()
    }

    /// Drops the one that is kept under this name, if any.
    pub fn remove(kb: &KnowledgeBase<'_>, name: &str) -> Result<WriteReport> {
        kb.set_rules(name, None)
    }
}
