//! From a database URL to a session, as libpq would make it. The entry point is [`Address::connect`].
//!
//! `parameters` reads the URL and `address` gives it its meaning. `wire` opens a stream to a server, with `tls`, and
//! `relay` has sqlx sign in over it.

mod address;
mod parameters;
mod relay;
mod tls;
mod wire;

use sqlx::{Connection, PgConnection, Row};

pub(super) use address::Address;

use crate::{Result, StoreError};
use address::{Host, Wanted};
use relay::SignedIn;
use tls::Mode;

/// As `server_version_num` gives it. An older server cannot end the statement of a client that has gone.
const OLDEST_VERSION: i32 = 14_00_00;

/// A session that has just begun.
pub(super) struct Link {
    pub connection: PgConnection,
    /// Whether each transaction may get another server process. Nothing is then kept between them.
    pub is_pooled: bool,
}

/// Why there is no session.
pub(super) enum Failure {
    /// No host gave a sign of life in time.
    Silence,
    Error(StoreError),
}

/// What a server says of itself.
struct Server {
    process: i32,
    is_standby: bool,
    is_read_only: bool,
}

impl Wanted {
    fn accepts(self, server: &Server) -> bool {
        match self {
            Self::Any => true,
            Self::ReadWrite => !server.is_read_only,
            Self::ReadOnly => server.is_read_only,
            Self::Primary => !server.is_standby,
            Self::Standby | Self::PreferStandby => server.is_standby,
        }
    }
}

impl Address {
    /// A session on the first host that will do. `was_pooled` saves finding out again that there is a pooler.
    pub async fn connect(&self, was_pooled: bool) -> Result<Link, Failure> {
        let mut failure = Failure::Silence;
        let rounds =
            if self.wanted == Wanted::PreferStandby { &[self.wanted, Wanted::Any][..] } else { &[self.wanted] };
        for &wanted in rounds {
            for host in &self.hosts {
                let attempt = self.connect_to(host, wanted, was_pooled || self.keeps_nothing);
                match tokio::time::timeout(self.connect_timeout, attempt).await {
                    Ok(Ok(link)) => return Ok(link),
                    Ok(Err(error @ StoreError::Unavailable(_))) => failure = Failure::Error(error),
                    // As in libpq, a host that turns us away ends the search.
                    Ok(Err(error)) => return Err(Failure::Error(error)),
                    Err(_) => {}
                }
            }
        }
        Err(failure)
    }

    async fn connect_to(&self, host: &Host, wanted: Wanted, mut is_pooled: bool) -> Result<Link> {
        loop {
            let SignedIn { mut connection, announced_process } = self.sign_in(host, is_pooled).await?;
            let server = examine(&mut connection).await?;
            let is_accepted = wanted.accepts(&server);
            if is_accepted && (is_pooled || announced_process == Some(server.process)) {
                return Ok(Link { connection, is_pooled });
            }
            _ = connection.close().await;
            if !is_accepted {
                let cause = "no host is of the sort that target_session_attrs asks for";
                return Err(StoreError::Unavailable(format!("PostgreSQL is not available: {cause}")));
            }
            // sqlx has to be told before it connects that it may keep no prepared statement.
            is_pooled = true;
        }
    }

    async fn sign_in(&self, host: &Host, is_pooled: bool) -> Result<SignedIn> {
        let options = if is_pooled { host.sign_in.clone().statement_cache_capacity(0) } else { host.sign_in.clone() };
        let attempt =
            async |asks_for_tls| relay::sign_in(options.clone(), wire::open(self, host, asks_for_tls).await?).await;
        let mode = if host.is_local_socket() { Mode::Disable } else { self.tls.mode };
        let asks_for_tls = mode >= Mode::Prefer;
        match attempt(asks_for_tls).await {
            // These two modes try the other way when they are turned away.
            Err(first @ StoreError::Failed(_)) if matches!(mode, Mode::Allow | Mode::Prefer) => {
                attempt(!asks_for_tls).await.map_err(|_| first)
            }
            outcome => outcome,
        }
    }
}

async fn examine(connection: &mut PgConnection) -> Result<Server> {
    // A standby would refuse a default isolation level of serializable.
    let select = "BEGIN ISOLATION LEVEL READ COMMITTED; \
        SELECT current_setting('server_version_num')::int4, current_setting('server_version'), \
        pg_backend_pid(), pg_is_in_recovery(), current_setting('transaction_read_only')::bool; COMMIT";
    let row = sqlx::raw_sql(select).fetch_all(connection).await?.pop().ok_or(sqlx::Error::RowNotFound)?;
    if row.try_get::<i32, _>(0)? < OLDEST_VERSION {
        let (version, oldest) = (row.try_get::<&str, _>(1)?, OLDEST_VERSION / 1_00_00);
        return Err(StoreError::Failed(format!("this is PostgreSQL {version}, and dlog needs {oldest} or later")));
    }
    Ok(Server { process: row.try_get(2)?, is_standby: row.try_get(3)?, is_read_only: row.try_get(4)? })
}
