"""An OWL 2 DL reasoner for large data, in files, a folder or PostgreSQL.

    kb = dlog.open("family.owl", "people.ttl")
    answer = kb.query("Proud(?x)")
    answer.rows, answer.complete, answer.to_pandas()

Start with `open`, which returns a `KnowledgeBase`.
"""

from ._answers import Answer, Difference, RowStream, RuleAnswer
from ._documents import Document, Mapping
from ._errors import (
    DlogWarning,
    DocumentError,
    Error,
    IncompleteWarning,
    InconsistentError,
    InterruptError,
    LimitError,
    MappingError,
    NotFoundError,
    QueryError,
    StoreError,
    TimeLimitError,
    UnavailableError,
    UsageError,
)
from ._hierarchy import Hierarchy, Taxonomy
from ._knowledge_base import KnowledgeBase
from ._native import VERSION as __version__
from ._opening import open as open  # Not in __all__, where it would hide Python's own.
from ._opening import starter_mapping
from ._proofs import Explanation, ProofStep
from ._reports import (
    Audit,
    Clash,
    Comparison,
    Consequence,
    Description,
    Entailment,
    Entity,
    Found,
    Ontology,
    RuleRun,
    Starter,
    Statement,
    WriteReport,
)
from ._terms import Blank, Literal, Name, Structure, Tagged

__all__ = [
    "Answer",
    "Audit",
    "Blank",
    "Clash",
    "Comparison",
    "Consequence",
    "Description",
    "Difference",
    "DlogWarning",
    "Document",
    "DocumentError",
    "Entailment",
    "Entity",
    "Error",
    "Explanation",
    "Found",
    "Hierarchy",
    "IncompleteWarning",
    "InconsistentError",
    "InterruptError",
    "KnowledgeBase",
    "LimitError",
    "Literal",
    "Mapping",
    "MappingError",
    "Name",
    "NotFoundError",
    "Ontology",
    "ProofStep",
    "QueryError",
    "RowStream",
    "RuleAnswer",
    "RuleRun",
    "Starter",
    "Statement",
    "StoreError",
    "Structure",
    "Tagged",
    "Taxonomy",
    "TimeLimitError",
    "UnavailableError",
    "UsageError",
    "WriteReport",
    "__version__",
    "starter_mapping",
]

# Tracebacks, pickles and `help` then show the public names.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
