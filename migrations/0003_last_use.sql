-- Format 3.

-- When a temporary knowledge base was last used. It is apart from `kb`, whose rows writers lock.
CREATE TABLE last_use (
    kb integer     PRIMARY KEY,
    at timestamptz NOT NULL DEFAULT now()
);
