-- Format 4. It also keeps out the releases that spell values in another way.

-- The last version of each knowledge base that was dropped lately. A new one of that name counts on from there, so
-- that a standby which still has the old one cannot pass it off as the version that a client asks for.
CREATE TABLE dropped (
    name    text        PRIMARY KEY,
    version bigint      NOT NULL,
    at      timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX dropped_by_time ON dropped (at);
