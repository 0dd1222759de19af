//! PostgreSQL, behind dlog's back.

use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};

fn rows(url: &str, statements: &str) -> Vec<PgRow> {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        let mut connection = PgConnection::connect(url).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(statements)).fetch_all(&mut connection).await.unwrap()
    })
}

pub fn execute(url: &str, statements: &str) {
    rows(url, statements);
}

pub fn text(url: &str, query: &str) -> String {
    rows(url, query)[0].get(0)
}

/// The URL of an empty database beside the shared one. It takes the place of any earlier one of that name.
pub fn new_database(name: &str) -> String {
    let url = super::database_url();
    execute(url, &format!("DROP DATABASE IF EXISTS dlog_test_{name}"));
    execute(url, &format!("CREATE DATABASE dlog_test_{name}"));
    format!("{url}{}dbname=dlog_test_{name}", if url.contains('?') { '&' } else { '?' })
}
