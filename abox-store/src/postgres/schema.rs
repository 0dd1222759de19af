//! The tables that one knowledge base has its rows in.

/// Where the rows of one knowledge base are.
///
/// Small ones share two tables, so that making and dropping them is cheap. A large load gives its
/// knowledge base two of its own, since building an index at the end is several times as quick as
/// keeping one up.
#[derive(Clone, Debug)]
pub(super) struct Tables {
    pub kb: i32,
    pub are_own: bool,
    pub term: String,
    pub fact: String,
}

impl Tables {
    pub fn new(kb: i32, are_own: bool) -> Self {
        let [term, fact] = ["term", "fact"].map(|name| if are_own { format!("{name}_{kb}") } else { name.to_owned() });
        Self { kb, are_own, term, fact }
    }

    /// Makes the own tables, without indexes, and moves the terms there.
    pub fn create(&self) -> String {
        let Self { kb, term, fact, .. } = self;
        format!(
            "CREATE TABLE {term} (LIKE term); CREATE TABLE {fact} (LIKE fact); ALTER TABLE {fact} REPLICA IDENTITY FULL;
            WITH moved AS (DELETE FROM term WHERE kb = {kb} RETURNING *) INSERT INTO {term} SELECT * FROM moved ORDER BY id;
            UPDATE kb SET has_own_tables = true WHERE id = {kb}; SET LOCAL maintenance_work_mem = '256MB'"
        )
    }

    pub fn index_hashes(&self) -> String {
        format!("CREATE INDEX ON {} (hash)", self.term)
    }

    pub fn index_the_rest(&self) -> String {
        let Self { term, fact, .. } = self;
        format!(
            "ALTER TABLE {term} ADD PRIMARY KEY (kb, id);
            CREATE UNIQUE INDEX ON {fact} (predicate, subject, object) WHERE subject > 0;
            CREATE INDEX ON {fact} (predicate, object, subject) WHERE object > 0;
            SET LOCAL default_statistics_target = 30; ANALYZE {term} (kb, id), {fact}"
        )
    }

    pub fn vacuum(&self) -> String {
        format!("VACUUM (ANALYZE, SKIP_LOCKED, INDEX_CLEANUP off) dlog.{}, dlog.{} (kb, id)", self.fact, self.term)
    }

    /// The condition for the facts of this knowledge base, in either table.
    pub fn its_facts(&self) -> String {
        format!("predicate = ANY (ARRAY(SELECT id FROM predicate WHERE kb = {})) AND subject > 0", self.kb)
    }

    /// Removes its rows from the shared tables, but for that in `kb`.
    pub fn remove(&self) -> String {
        let (kb, facts) = (self.kb, self.its_facts());
        let by_kb = ["term", "predicate", "last_use", "retirement"]
            .map(|table| format!("DELETE FROM {table} WHERE kb = {kb};"));
        format!("DELETE FROM fact WHERE {facts}; {}", by_kb.concat())
    }
}
