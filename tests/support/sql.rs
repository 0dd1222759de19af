//! PostgreSQL, behind dlog's back.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use sqlx::postgres::{PgConnectOptions, PgRow};
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};

/// A scratch server, which ends with this value or this process.
pub struct Postgres {
    pub url: String,
    script: Child,
    output: Lines<BufReader<ChildStdout>>,
}

impl Postgres {
    pub fn start() -> Result<Self, String> {
        let mut script = Command::new("sh");
        script
            .arg(super::in_repository("tests/scratch-postgres"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut script = script.spawn().map_err(|error| error.to_string())?;
        let mut output = BufReader::new(script.stdout.take().unwrap()).lines();
        match output.next() {
            Some(url) => Ok(Self { url: url.unwrap(), script, output }),
            None => Err(String::from_utf8_lossy(&script.wait_with_output().unwrap().stderr).into_owned()),
        }
    }

    /// The folder that has its socket, and its files in `data`.
    pub fn folder(&self) -> &str {
        self.url.split_once("host=").unwrap().1
    }

    /// Starts a standby of it in the folder `standby`, and returns the URL of that.
    pub fn start_standby(&mut self) -> String {
        self.run(r#"pg_basebackup -h "$PWD" -U dlog -D standby -R -c fast --no-sync"#);
        self.run(
            r#"pg_ctl -D standby -l standby.log -o "-k $PWD -p 5433 -c listen_addresses= -c max_connections=200" start"#,
        );
        format!("{}&port=5433", self.url)
    }

    /// Starts a PgBouncer in front of it, and returns the URL of that.
    pub fn start_pgbouncer(&mut self, mode: &str, port: u16) -> Result<String, String> {
        if self.status_of(&format!("pgbouncer {mode} {port}")) != "0" {
            return Err(
                "The tests need PgBouncer, and none would start. Install it (apt-get, dnf or brew install pgbouncer)."
                    .into(),
            );
        }
        Ok(format!("{}&port={port}", self.url))
    }

    /// Runs a shell command there, as its user.
    #[track_caller]
    pub fn run(&mut self, command: &str) {
        assert_eq!(self.status_of(command), "0", "{command}");
    }

    fn status_of(&mut self, command: &str) -> String {
        writeln!(self.script.stdin.as_ref().unwrap(), "{command}").unwrap();
        self.output.next().unwrap().unwrap()
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        // Waiting closes its input first.
        _ = self.script.wait();
    }
}

fn rows(url: &str, statements: &str) -> Vec<PgRow> {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        // A standby would refuse a default of serializable.
        let options =
            url.parse::<PgConnectOptions>().unwrap().options([("default_transaction_isolation", "read committed")]);
        let mut connection = PgConnection::connect_with(&options).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(statements)).fetch_all(&mut connection).await.unwrap()
    })
}

/// A transaction that stays open until it is committed.
pub struct Transaction {
    connection: PgConnection,
    runtime: tokio::runtime::Runtime,
}

impl Transaction {
    pub fn begin(url: &str, statements: &str) -> Self {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let mut this = Self { connection: runtime.block_on(PgConnection::connect(url)).unwrap(), runtime };
        this.execute(&format!("BEGIN; {statements}"));
        this
    }

    pub fn execute(&mut self, statements: &str) {
        self.runtime.block_on(sqlx::raw_sql(AssertSqlSafe(statements)).execute(&mut self.connection)).unwrap();
    }

    pub fn commit(mut self) {
        self.execute("COMMIT");
    }
}

/// How many sessions of the database at `url` wait for a lock.
pub fn waiting_for_locks(url: &str) -> u32 {
    let select =
        "SELECT count(*)::text FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    text(url, select).parse().unwrap()
}

pub fn execute(url: &str, statements: &str) {
    rows(url, statements);
}

pub fn text(url: &str, query: &str) -> String {
    rows(url, query)[0].get(0)
}

/// The URL of an empty database beside the shared one. It takes the place of any earlier one of that name.
pub fn new_database(name: &str) -> String {
    new_database_with(name, "")
}

/// `options` are those of `CREATE DATABASE`.
pub fn new_database_with(name: &str, options: &str) -> String {
    let url = super::database_url();
    execute(url, &format!("DROP DATABASE IF EXISTS dlog_test_{name}"));
    execute(url, &format!("CREATE DATABASE dlog_test_{name} {options}"));
    format!("{url}{}dbname=dlog_test_{name}", if url.contains('?') { '&' } else { '?' })
}
