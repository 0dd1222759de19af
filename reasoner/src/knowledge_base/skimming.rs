//! Requests to some documents that are not loaded, but only [skimmed](crate::skim). This serves `dlog-server`.

use std::sync::Arc;

use dlog_translator::Document;

use super::KnowledgeBase;
use crate::Result;
use crate::skim::Skim;

#[doc(hidden)]
impl KnowledgeBase<'_> {
    /// Just `documents`, under the same settings. It is much quicker than a load, but it has no annotations beside any
    /// [labels](Self::with_labels), and cannot be exported or written.
    pub fn skimming(&self, documents: &[Document]) -> Result<Self> {
        let skim =
            Skim::of_documents(documents, self.language.is_some(), self.unique_names != Some(false), self.meter())?;
        Ok(Self { skim: Some(Arc::new(skim)), ..self.clone() })
    }

    /// What a load of the skimmed documents would have warned of, as far as requests have shown it.
    pub fn skimmed_warnings(&self) -> Result<Vec<String>> {
        let mut warnings = self.skim.as_ref().map_or_else(Vec::new, |skim| skim.warnings.clone());
        self.stored(|layer| {
            if layer.version.premises.is_prepared() {
                let gaps = layer.open(|reading| reading.engine.gap_warnings())?;
                warnings.extend(Vec::from_iter(gaps.into_iter().filter(|gap| !warnings.contains(gap))));
            }
            Ok(warnings)
        })
    }
}
