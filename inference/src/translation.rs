//! A translated TBox, and all that is worked out from it without reading a fact.

use std::sync::{Arc, Mutex, OnceLock};

use dlog_translator::compile::{CompileOptions, Program, compile};
use dlog_translator::logic::{Lit, Role, Signature, Theory};
use dlog_translator::owl::Axiom;
use dlog_translator::{Hints, Modules, Relevance, Relevant, Saturation, StarOracle, translate, upper_bound};

use crate::clause_index::ClauseIndex;
use crate::memo::Memo;

/// A translated TBox. It suits any facts that give the same hints.
pub struct Translation {
    /// The clauses and symbols.
    pub theory: Arc<Theory>,
    /// By role; see [`Theory::edge_sources`].
    pub(crate) edge_sources: Vec<Vec<Role>>,
    derivable: Vec<bool>,
    /// By role; see [`Self::is_unbounded`].
    unbounded: Vec<bool>,
    /// What it learns follows from the TBox alone, so it is kept for good.
    oracle: OnceLock<Mutex<StarOracle>>,
    all_clauses: OnceLock<Arc<ClauseIndex>>,
    upper_bound: OnceLock<Arc<Self>>,
    modules: OnceLock<Modules>,
    analyses: Memo<Signature, Arc<Analysis>, 8>,
}

impl Translation {
    /// Translates `axioms`.
    pub fn new(axioms: &[Axiom], hints: &Hints, saturation: Saturation) -> Self {
        let started = std::time::Instant::now();
        let theory = translate(axioms, hints, saturation);
        let open_groups = theory.groups.iter().filter(|group| group.open).count();
        tracing::debug!(clauses = theory.clauses.len(), groups = theory.groups.len(), open_groups, elapsed = ?started.elapsed(), "translated");
        Self::of(theory)
    }

    fn of(theory: Theory) -> Self {
        let (edge_sources, derivable, between_any) =
            (theory.edge_sources(), theory.derivable_roles(), theory.roles_between_any());
        let is_unbounded = |role: Role| {
            derivable[role.index()] && theory.same.is_some()
                || edge_sources[role.index()].iter().any(|source| between_any[source.index()])
        };
        Self {
            unbounded: theory.symbols.roles().map(is_unbounded).collect(),
            edge_sources,
            derivable,
            theory: Arc::new(theory),
            upper_bound: OnceLock::new(),
            modules: OnceLock::new(),
            oracle: OnceLock::new(),
            all_clauses: OnceLock::new(),
            analyses: Memo::default(),
        }
    }

    /// Whether clauses can add edges to `role`.
    pub fn is_derivable(&self, role: Role) -> bool {
        self.derivable[role.index()]
    }

    /// Whether a model can have edges of `role` between two that no stored fact joins.
    pub(crate) fn is_unbounded(&self, role: Role) -> bool {
        self.unbounded[role.index()]
    }

    pub(crate) fn oracle(&self) -> &Mutex<StarOracle> {
        self.oracle.get_or_init(|| Mutex::new(StarOracle::new(&self.theory)))
    }

    /// A Horn theory that derives all that this one entails.
    pub(crate) fn upper_bound(&self) -> &Arc<Self> {
        self.upper_bound.get_or_init(|| Arc::new(Self::of(upper_bound(&self.theory))))
    }

    /// `axioms` are those that it was made of.
    pub(crate) fn modules(&self, axioms: &[Axiom]) -> &Modules {
        self.modules.get_or_init(|| Modules::new(axioms, &self.theory.properties))
    }

    pub(crate) fn all_clauses(&self) -> &Arc<ClauseIndex> {
        self.all_clauses.get_or_init(|| Arc::new(ClauseIndex::new(&self.theory, &self.derivable, None)))
    }

    pub(crate) fn analysis(&self, signature: Signature) -> Arc<Analysis> {
        self.analyses.get_or(signature, |signature| {
            let relevance = Relevance::new(&self.theory, signature);
            Arc::new(Analysis {
                theory: Arc::clone(&self.theory),
                signature: signature.clone(),
                to_anything: relevance.to_anything(),
                to_consistency: relevance.to_consistency(),
                possible: relevance.possible_concepts(),
                relevance,
                constraints: OnceLock::new(),
                to_class: Memo::default(),
                to_role: Memo::default(),
                programs: Memo::default(),
            })
        })
    }
}

/// What follows from a theory and the signature of the data. The first fact of a predicate makes a
/// new signature, and so a new program.
pub(crate) struct Analysis {
    theory: Arc<Theory>,
    signature: Signature,
    relevance: Relevance,
    pub to_anything: Relevant,
    pub to_consistency: Relevant,
    /// By concept: whether anything can be in it.
    pub possible: Vec<bool>,
    constraints: OnceLock<Arc<ClauseIndex>>,
    to_class: Memo<Lit, Arc<Relevant>, 256>,
    to_role: Memo<Role, Arc<Relevant>, 256>,
    programs: Memo<CompileOptions, Arc<Program>, 4>,
}

impl Analysis {
    pub fn to_class(&self, lit: Lit) -> Arc<Relevant> {
        self.to_class.get_or(lit, |&lit| Arc::new(self.relevance.to_class(lit)))
    }

    pub fn to_role(&self, role: Role) -> Arc<Relevant> {
        self.to_role.get_or(role, |&role| Arc::new(self.relevance.to_role(&self.theory, role)))
    }

    /// The clauses that can take part in a contradiction.
    pub fn constraints(&self, translation: &Translation) -> &Arc<ClauseIndex> {
        self.constraints.get_or_init(|| {
            Arc::new(ClauseIndex::new(&self.theory, &translation.derivable, Some(&self.to_consistency)))
        })
    }

    pub fn program(&self, options: CompileOptions) -> Arc<Program> {
        self.programs.get_or(options, |&options| Arc::new(compile(&self.theory, &self.signature, options)))
    }
}
