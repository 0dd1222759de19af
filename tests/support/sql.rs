//! PostgreSQL, behind dlog's back.

use sqlx::{AssertSqlSafe, Connection, PgConnection};

pub fn execute(url: &str, statements: &str) {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        let mut connection = PgConnection::connect(url).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(statements)).execute(&mut connection).await.unwrap();
    });
}

/// The URL of an empty database beside the shared one. It takes the place of any earlier one of that name.
pub fn new_database(name: &str) -> String {
    let url = super::database_url();
    execute(url, &format!("DROP DATABASE IF EXISTS dlog_test_{name}"));
    execute(url, &format!("CREATE DATABASE dlog_test_{name}"));
    format!("{url}{}dbname=dlog_test_{name}", if url.contains('?') { '&' } else { '?' })
}
