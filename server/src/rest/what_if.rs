//! The `assume` and `without` of a request.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use dlog_reasoner::{Document, DocumentLimits, KnowledgeBase};
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

use super::problem::Problem;

#[derive(Default, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct WhatIf {
    /// Documents to read as if they were loaded.
    pub assume: Option<Vec<String>>,
    /// Documents to read as if they were retracted.
    pub without: Option<Vec<String>>,
}

impl WhatIf {
    /// Takes its own out of a request's parameters. They may repeat.
    pub fn take(parameters: &mut Vec<(String, String)>) -> Self {
        let [assume, without] = ["assume", "without"]
            .map(|wanted| Some(parameters.extract_if(.., |(name, _)| name == wanted).map(|(_, text)| text).collect()));
        Self { assume, without }
    }

    pub fn apply<'a>(&self, kb: KnowledgeBase<'a>, limits: DocumentLimits) -> KnowledgeBase<'a> {
        let [assumed, hidden] = [("assume", &self.assume), ("without", &self.without)].map(|(field, texts)| {
            let texts = texts.iter().flatten().enumerate();
            Vec::from_iter(texts.map(|(place, text)| {
                Document::from_bytes(&format!("{field}[{place}]"), text.as_str()).with_limits(limits)
            }))
        });
        kb.assuming(assumed).without(hidden)
    }
}

/// The parameters in a URL, which may have assumptions among them.
pub struct Supposing<T>(pub T, pub WhatIf);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Supposing<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let bad = |error| Problem::bad_request(format!("the parameters are not those expected: {error}"));
        let mut parameters = serde_urlencoded::from_str(parts.uri.query().unwrap_or_default()).map_err(bad)?;
        let what_if = WhatIf::take(&mut parameters);
        let rest = serde_urlencoded::to_string(parameters).map_err(Problem::internal)?;
        Ok(Self(serde_urlencoded::from_str(&rest).map_err(bad)?, what_if))
    }
}
