-- Format 2.

-- If so, its terms and facts are in term_<id> and fact_<id>, which are shaped like the shared tables.
ALTER TABLE kb ADD COLUMN has_own_tables boolean NOT NULL DEFAULT false;

-- The numbers of distinct subjects and objects, from when the relation had `counted` facts.
ALTER TABLE predicate
    ADD COLUMN counted  bigint NOT NULL DEFAULT 0,
    ADD COLUMN subjects bigint NOT NULL DEFAULT 0,
    ADD COLUMN objects  bigint NOT NULL DEFAULT 0;
UPDATE predicate SET counted = counts.facts, subjects = counts.subjects, objects = counts.objects
FROM (
    SELECT predicate, count(*) AS facts, count(DISTINCT subject) AS subjects,
        count(DISTINCT nullif(object, 0)) AS objects
    FROM fact GROUP BY predicate
) counts
WHERE counts.predicate = id;

-- A predicate belongs to one knowledge base, so it tells whose a fact is. The primary key goes with the column.
ALTER TABLE fact DROP COLUMN kb, REPLICA IDENTITY FULL;
DROP INDEX fact_by_predicate;
-- The first condition always holds, and the second for every binary fact. A statement picks an index
-- by stating its condition, so that no plan depends on statistics being fresh.
CREATE UNIQUE INDEX fact_by_subject ON fact (predicate, subject, object) WHERE subject > 0;
CREATE INDEX fact_by_object ON fact (predicate, object, subject) WHERE object > 0;
