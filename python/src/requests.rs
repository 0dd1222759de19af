//! The requests to a knowledge base. Each starts a job, whose result has the fields of the same reply over REST.

use std::io::Write;
use std::sync::Arc;

use dlog_reasoner::{
    Answer, Error, Inferences, KnowledgeBase, OntologyFormat, RdfFormat, Reasoner, Result, SparqlPart, Taxonomy,
};
use pyo3::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use crate::arguments::{MappingSource, Settings, Source, documents, documents_alone};
use crate::job::{Job, Output};
use crate::rule_requests::{self, RuleRequest};
use crate::store::Store;

/// A knowledge base and some settings.
#[pyclass(frozen, module = "dlog._native")]
pub struct Request {
    store: Py<Store>,
    settings: Py<PyAny>,
}

impl Request {
    fn parts(&self, python: Python<'_>) -> PyResult<(Arc<Reasoner>, Settings)> {
        Ok((self.store.get().reasoner()?, self.settings.extract(python)?))
    }

    fn start<T: Serialize>(
        &self,
        work: impl FnOnce(KnowledgeBase<'_>, &mut Output) -> Result<T> + Send + 'static,
    ) -> PyResult<Job> {
        let (reasoner, settings) = Python::attach(|python| self.parts(python))?;
        Job::start(settings.max_memory, move |output| {
            work(settings.apply(&reasoner)?.with_cancellation(Arc::clone(&output.cancelled)), output)
        })
    }
}

/// All of `answer` but its rows.
fn summary(answer: &Answer) -> Value {
    let Answer { complete, truncated, warnings, stats, .. } = answer;
    json!({"complete": complete, "truncated": truncated, "warnings": warnings, "stats": stats})
}

fn rdf_format(name: &str) -> Result<RdfFormat> {
    match name {
        "turtle" => Ok(RdfFormat::Turtle),
        "ntriples" => Ok(RdfFormat::NTriples),
        "rdfxml" => Ok(RdfFormat::RdfXml),
        _ => Err(Error::Invalid(format!("{name:?} is no syntax of RDF: use turtle, ntriples or rdfxml"))),
    }
}

fn names(taxonomy: &Taxonomy) -> impl Iterator<Item = &str> {
    let placed = taxonomy.nodes.iter().flat_map(|node| &node.names);
    placed.chain(&taxonomy.universal).chain(&taxonomy.unsatisfiable).map(String::as_str)
}

#[pymethods]
impl Request {
    #[new]
    fn new(store: Py<Store>, settings: Py<PyAny>) -> Self {
        Self { store, settings }
    }

    fn load(&self, sources: Vec<Source>, mapping: Option<MappingSource>) -> PyResult<Job> {
        self.start(|kb, _| match mapping {
            Some(mapping) => kb.or_create().load_with_mapping(&documents(sources)?, &mapping.read()?),
            None => kb.or_create().load(&documents(sources)?),
        })
    }

    fn retract(&self, sources: Vec<Source>) -> PyResult<Job> {
        self.start(|kb, _| kb.retract(&documents_alone(sources)?))
    }

    fn update(&self, text: String) -> PyResult<Job> {
        self.start(move |kb, _| kb.or_create().sparql_update(&text))
    }

    fn remove(&self) -> PyResult<Job> {
        self.start(|kb, _| kb.remove())
    }

    fn mapping(&self) -> PyResult<Job> {
        self.start(|kb, _| Ok(kb.mapping()?.map(|mapping| mapping.text().to_owned())))
    }

    fn drop_mapping(&self) -> PyResult<Job> {
        self.start(|kb, _| kb.set_mapping(None))
    }

    fn query(&self, text: String, is_kept: bool) -> PyResult<Job> {
        self.start(move |kb, output| {
            output.is_kept = is_kept;
            let mut has_rows = false;
            let answer = kb.stream_query(&text, |variables, row| {
                if !std::mem::replace(&mut has_rows, true) {
                    output.head(&json!({"variables": variables}))?;
                }
                output.row(row.into_iter().map(Some))
            })?;
            if !has_rows {
                output.head(&json!({"variables": answer.variables}))?;
            }
            Ok(summary(&answer))
        })
    }

    fn sparql(&self, text: String, is_stated: bool, is_kept: bool) -> PyResult<Job> {
        self.start(move |kb, output| {
            output.is_kept = is_kept;
            let kb = if is_stated { kb.stated() } else { kb };
            let answer = kb.sparql(&text, |part| match part {
                SparqlPart::Variables(variables) => output.head(&json!({"variables": variables})),
                SparqlPart::Solution(terms) => output.row(terms.iter().cloned()),
                SparqlPart::Truth(holds) => {
                    output.head(&json!({"variables": []}))?;
                    if holds { output.row([]) } else { Ok(()) }
                }
                SparqlPart::Graph => {
                    output.head(&json!({"variables": ["subject", "predicate", "object"], "is_graph": true}))
                }
                SparqlPart::Triple(terms) => output.row(terms.iter().cloned().map(Some)),
                _ => Ok(()),
            })?;
            Ok(summary(&answer))
        })
    }

    /// The rows that are gained come first.
    fn difference(&self, text: String) -> PyResult<Job> {
        self.start(move |kb, output| {
            let mut difference = kb.query_difference(&text)?;
            let gained = std::mem::take(&mut difference.gained.rows);
            output.head(&json!({"variables": difference.gained.variables, "gained": gained.len()}))?;
            gained.into_iter().chain(difference.lost).try_for_each(|row| output.row(row.into_iter().map(Some)))?;
            Ok(summary(&difference.gained))
        })
    }

    fn describe(&self) -> PyResult<Job> {
        self.start(|kb, _| kb.describe())
    }

    fn check(&self) -> PyResult<Job> {
        self.start(|kb, _| kb.audit())
    }

    fn classify(&self, wants_labels: bool) -> PyResult<Job> {
        self.start(move |kb, _| {
            let hierarchy = kb.hierarchy()?;
            let all = names(&hierarchy.classes).chain(names(&hierarchy.properties));
            let labels = if wants_labels { kb.labels(all)? } else { Default::default() };
            let mut result = json!(hierarchy);
            result["labels"] = json!(labels);
            Ok(result)
        })
    }

    fn explain(&self, text: String) -> PyResult<Job> {
        self.start(move |kb, _| kb.explain(&text))
    }

    fn entails(&self, conclusion: Vec<Source>) -> PyResult<Job> {
        self.start(|kb, _| kb.entails(&documents_alone(conclusion)?))
    }

    fn compare(&self, python: Python<'_>, edited: &Self) -> PyResult<Job> {
        let (reasoner, settings) = edited.parts(python)?;
        self.start(move |kb, output| {
            kb.compare(&settings.apply(&reasoner)?.with_cancellation(Arc::clone(&output.cancelled)))
        })
    }

    fn show(&self, name: String) -> PyResult<Job> {
        self.start(move |kb, _| kb.entity(&name))
    }

    fn find(&self, words: String) -> PyResult<Job> {
        self.start(move |kb, _| kb.find(&words))
    }

    fn labels(&self, names: Vec<String>) -> PyResult<Job> {
        self.start(move |kb, _| kb.labels(names.iter().map(String::as_str)))
    }

    fn compile(&self) -> PyResult<Job> {
        self.start(|kb, _| kb.program())
    }

    fn export(&self, format: String) -> PyResult<Job> {
        self.start(move |kb, output| {
            let mut sink = output.document();
            match rdf_format(&format)? {
                RdfFormat::NTriples => kb.export_graph(&mut sink, RdfFormat::NTriples)?,
                format => kb.export(&mut sink, format)?,
            }
            Ok(sink.flush()?)
        })
    }

    /// `kinds` are the names of the fields of [`Inferences`] that are wanted.
    fn reason(&self, format: String, kinds: Vec<String>) -> PyResult<Job> {
        self.start(move |kb, output| {
            let format = if format == "functional" {
                OntologyFormat::Functional
            } else {
                OntologyFormat::Rdf(rdf_format(&format)?)
            };
            let (mut wanted, has) = (Inferences::default(), |kind: &str| kinds.iter().any(|own| own == kind));
            (wanted.subclasses, wanted.equivalences) = (has("subclasses"), has("equivalences"));
            (wanted.types, wanted.values, wanted.stated) = (has("types"), has("values"), has("stated"));
            let mut sink = output.document();
            let publication = kb.reason(&mut sink, format, wanted)?;
            sink.flush()?;
            Ok(json!({"complete": publication.complete, "warnings": publication.warnings}))
        })
    }

    fn ask_rules(&self, rules: RuleRequest, goal: Source) -> PyResult<Job> {
        self.start(|kb, output| rule_requests::ask(&kb, rules, goal, output))
    }

    fn run_rules(&self, rules: RuleRequest, commits: bool) -> PyResult<Job> {
        self.start(move |kb, _| rule_requests::run(&kb, rules, commits))
    }
}
