-- Format 5.

-- A sharded knowledge base has its terms and facts in the tables shard_*_<id>. Its `has_own_tables` is null, which a
-- server of an earlier release cannot read. So one that is still running fails, and does not take it for empty.
ALTER TABLE kb
    ADD COLUMN shards integer,
    -- Counts its commits since it was sharded.
    ADD COLUMN generation bigint NOT NULL DEFAULT 0,
    ALTER COLUMN has_own_tables DROP NOT NULL,
    ADD CHECK ((has_own_tables IS NULL) = (shards IS NOT NULL));

-- The generations that left rows behind for the readers before them. The row's `xmin` tells who those are.
CREATE TABLE retirement (
    kb         integer NOT NULL,
    generation bigint  NOT NULL,
    PRIMARY KEY (kb, generation)
);

-- The rows of a statement on distributed tables. Citus plans it apart from its caller, which can then join and recurse as
-- plain PostgreSQL does.
--
-- `lookup` is run for the `keys`, and finds them in $1. It finds them in $2 as well if they are few, and else null. With
-- no keys given, or more than `most_keys`, `listing` is run in its place.
CREATE FUNCTION on_shards(listing text, lookup text = NULL, keys bigint[] = NULL, most_keys bigint = NULL)
RETURNS SETOF record LANGUAGE plpgsql AS $$
DECLARE
    slice bigint[];
BEGIN
    IF keys IS NULL OR cardinality(keys) > most_keys THEN
        RETURN QUERY EXECUTE listing;
        RETURN;
    END IF;
    -- Each shard that has one key of a slice is sent them all. In the order of their hashes, a slice has few shards.
    FOR slice IN
        SELECT array_agg(key)
        FROM (SELECT key, row_number() OVER (ORDER BY hashint8(key)) AS place FROM unnest(keys) key) ordered
        GROUP BY (place - 1) / 2500
    LOOP
        RETURN QUERY EXECUTE lookup USING slice, CASE WHEN cardinality(slice) <= 16 THEN slice END;
    END LOOP;
END
$$;
