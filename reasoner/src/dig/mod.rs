//! The DIG protocol, 1.1 and 1.0: one XML document in, and one out.

mod asks;
mod reply;

use dlog_translator::dig::{self, Ask, Operation, Request};

use crate::{Document, Error, KnowledgeBase, Result, temporary};
pub use reply::DigReply;
use reply::{Code, Reply};

const URI_PREFIX: &str = "urn:dlog:kb:";

impl KnowledgeBase<'_> {
    /// Serves one DIG request with these settings. One that names no knowledge base is for this one.
    ///
    /// It fails only with [`Error::ReadOnly`]. Any other failure is a reply too.
    pub fn dig(&self, document: &Document) -> Result<DigReply> {
        let request = match dig::request(document) {
            Ok(request) => request,
            Err(error) => return Ok(Reply::new(false).failure(Code::MalformedRequest, &error.to_string())),
        };
        let (reply, uri) = (Reply::new(request.is_old), request.uri.as_deref());
        let kb = || match uri.map(|uri| uri.strip_prefix(URI_PREFIX).ok_or(uri)) {
            None => Ok(self.clone().or_create()),
            Some(Ok(name)) => Ok(self.renamed(name)),
            Some(Err(other)) => Err(Error::NotFound(other.to_owned())),
        };
        let (outcome, code) = match &request.operation {
            Operation::GetIdentifier => return Ok(reply.identifier()),
            Operation::Unknown(name) => {
                return Ok(reply.failure(Code::UnknownRequest, &format!("<{name}> is no DIG request")));
            }
            Operation::ReleaseKb if uri.is_none() => {
                return Ok(reply.failure(Code::MissingUri, "<releaseKB> needs a uri"));
            }
            Operation::NewKb => {
                let name = temporary::new_name();
                (self.renamed(&name).create().map(|_| reply.kb(&[URI_PREFIX, &name].concat())), Code::CannotCreate)
            }
            Operation::ReleaseKb => (kb().and_then(|kb| kb.remove()).map(|()| reply.ok(&[])), Code::ReleaseFailed),
            Operation::ClearKb => {
                let clear = Document::from_bytes(document.name(), "<tells><clearKB/></tells>");
                (kb().and_then(|kb| tell(&kb, &clear, reply)), Code::TellFailed)
            }
            Operation::Tells => (kb().and_then(|kb| tell(&kb, document, reply)), Code::TellFailed),
            Operation::Asks => {
                let asked = kb().and_then(|kb| match ask(&kb, document, &request) {
                    Err(Error::NotFound(_)) if uri.is_none() => kb.create().and_then(|_| ask(&kb, document, &request)),
                    other => other,
                });
                (asked, Code::AskFailed)
            }
        };
        let Err(error) = outcome else { return outcome };
        Ok(match error {
            Error::ReadOnly => return Err(error),
            Error::Document(_) => reply.failure(Code::MalformedRequest, &error.to_string()),
            Error::Invalid(_) => reply.failure(Code::MalformedUri, &error.to_string()),
            Error::NotFound(_) => reply.failure(Code::UnknownUri, &error.to_string()),
            // Jena knows it by just this text.
            Error::Inconsistent(_) => reply.failure(code, "Inconsistent KB"),
            _ => reply.failure(code, &error.to_string()),
        })
    }

    /// Answers a DIG `asks` document, whatever knowledge base it names.
    pub fn ask_dig(&self, asks: &Document) -> Result<DigReply> {
        match dig::request(asks)? {
            request @ Request { operation: Operation::Asks, .. } => ask(self, asks, &request),
            _ => Err(Error::Invalid(format!("{} is no DIG asks document", asks.name()))),
        }
    }
}

/// Whether `document` is a DIG `asks`, which [`KnowledgeBase::ask_dig`] takes and a load does not.
pub fn is_dig_asks(document: &Document) -> bool {
    dig::request(document).is_ok_and(|request| request.operation == Operation::Asks)
}

fn tell(kb: &KnowledgeBase<'_>, tells: &Document, reply: Reply) -> Result<DigReply> {
    let mut report = kb.load(&[tells.clone().sent_by_dig_client()])?;
    if report.consistent == Some(false) {
        report.warnings.push(Error::Inconsistent(report.clashes).to_string());
    }
    Ok(reply.ok(&report.warnings))
}

/// All asks of one request see one version.
fn ask(kb: &KnowledgeBase<'_>, document: &Document, request: &Request) -> Result<DigReply> {
    let (all, reply) = (dig::asks(document)?, Reply::new(request.is_old));
    // The OWL API asks so whether there is a model, and would take an error for a fault.
    let is_about_consistency =
        all.iter().all(|(_, ask)| matches!(ask, Ok(Ask::Satisfiable(class)) if class.is_thing()));
    if is_about_consistency && !kb.read(|reading| reading.is_consistent())? {
        return Ok(reply.responses(all.into_iter().map(|(id, _)| (id, Ok(asks::Answer::certain(false)))).collect()));
    }
    kb.read_consistent(|reading| Ok(reply.responses(asks::answer_all(reading, all)?)))
}
