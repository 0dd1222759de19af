-- Format 1. The connection's search path puts these tables in the schema "dlog".

CREATE TABLE kb (
    id        integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name      text   NOT NULL UNIQUE,
    -- Counts the writes.
    version   bigint NOT NULL DEFAULT 0,
    -- Random for each write, so that a cache cannot mistake one state for another.
    stamp     bigint NOT NULL,
    last_term bigint NOT NULL DEFAULT 0,
    -- Both are the reasoner's, in JSON: the axioms, and a small note on each version.
    tbox      text   NOT NULL DEFAULT '',
    note      text   NOT NULL DEFAULT ''
);

-- A predicate's id is unique across knowledge bases.
CREATE TABLE predicate (
    kb    integer NOT NULL,
    id    integer GENERATED ALWAYS AS IDENTITY,
    key   text    NOT NULL,
    facts bigint  NOT NULL DEFAULT 0,
    PRIMARY KEY (kb, id)
);

-- The lowest two bits of an id are the term's kind: 1 named, 2 blank, 3 literal. Long terms would
-- pass a B-tree's key limit, so they are found by 128 bits of their SHA-256.
CREATE TABLE term (
    kb   integer NOT NULL,
    id   bigint  NOT NULL,
    hash bytea   NOT NULL,
    text text    NOT NULL,
    PRIMARY KEY (kb, id)
);
CREATE INDEX term_by_hash ON term (hash);

-- The object of a unary fact is 0.
CREATE TABLE fact (
    kb        integer NOT NULL,
    predicate integer NOT NULL,
    subject   bigint  NOT NULL,
    object    bigint  NOT NULL,
    PRIMARY KEY (kb, subject, predicate, object)
);
-- The condition always holds. A statement picks this index by stating it, and the primary key by
-- naming the knowledge base, so that no plan depends on statistics being fresh.
CREATE INDEX fact_by_predicate ON fact (predicate, object, subject) WHERE subject > 0;
