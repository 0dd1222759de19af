//! Where a database is, and how to sign in to it: what the connection parameters mean.

use std::net::IpAddr;
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use socket2::TcpKeepalive;
use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

use super::parameters::{Parameters, refusal};
use super::tls::Tls;
use crate::{Result, StoreError};

const DEFAULT_PORT: u16 = 5432;
/// libpq would wait for ever, but a request should learn soon that the database is cut off.
const DEFAULT_CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

pub(in crate::postgres) struct Address {
    /// They are tried in this order.
    pub(super) hosts: Vec<Host>,
    pub(super) wanted: Wanted,
    pub(super) tls: Tls,
    /// For each host.
    pub(super) connect_timeout: Duration,
    pub(super) keepalive: Option<TcpKeepalive>,
    /// Whether the user asks for no prepared statement to be kept, as behind a pooler.
    pub(super) keeps_nothing: bool,
}

pub(super) struct Host {
    /// A name, an IP address, or the folder of a Unix socket.
    pub name: String,
    /// Takes the place of looking up the name.
    pub ip: Option<IpAddr>,
    pub port: u16,
    /// Who signs in to which database. sqlx does that.
    pub sign_in: PgConnectOptions,
}

/// `target_session_attrs`: the sort of server that will do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wanted {
    Any,
    ReadWrite,
    ReadOnly,
    Primary,
    Standby,
    PreferStandby,
}

impl Address {
    pub fn new(url: &str) -> Result<Self> {
        let mut parameters = Parameters::new(url, |name| std::env::var(name).ok())?;
        let wanted = [
            ("any", Wanted::Any),
            ("read-write", Wanted::ReadWrite),
            ("read-only", Wanted::ReadOnly),
            ("primary", Wanted::Primary),
            ("standby", Wanted::Standby),
            ("prefer-standby", Wanted::PreferStandby),
        ];
        let cache_capacity = parameters.take_number("statement-cache-capacity")?;
        let this = Self {
            hosts: hosts(&mut parameters, cache_capacity)?,
            wanted: parameters.take_choice("target_session_attrs", &wanted)?.unwrap_or(Wanted::Any),
            tls: Tls::new(&mut parameters)?,
            connect_timeout: match parameters.take_number::<i32>("connect_timeout")? {
                None => DEFAULT_CONNECT_TIMEOUT,
                Some(..=0) => Duration::MAX,
                Some(seconds) => Duration::from_secs(seconds.unsigned_abs().into()),
            },
            keepalive: keepalive(&mut parameters)?,
            keeps_nothing: cache_capacity == Some(0),
        };
        parameters.allow_only("channel_binding", &["disable", "prefer"])?;
        parameters.allow_only("gssencmode", &["disable", "prefer"])?;
        parameters.allow_only("load_balance_hosts", &["disable"])?;
        parameters.allow_only("client_encoding", &["UTF8", "UTF-8", "unicode", "auto"])?;
        parameters.allow_only("replication", &["false", "off", "no", "0"])?;
        parameters.refuse_the_rest()?;
        Ok(this)
    }
}

fn hosts(parameters: &mut Parameters, cache_capacity: Option<usize>) -> Result<Vec<Host>> {
    let [names, ips, ports] = ["host", "hostaddr", "port"].map(|name| match parameters.take(name) {
        Some(list) => list.split(',').map(str::to_owned).collect(),
        None => Vec::new(),
    });
    let count = names.len().max(ips.len()).max(1);
    if !names.is_empty() && !ips.is_empty() && names.len() != ips.len() {
        return Err(refusal("hostaddr", "needs as many entries as there are hosts"));
    }
    if ports.len() > 1 && ports.len() != count {
        return Err(refusal("port", "needs one entry, or as many as there are hosts"));
    }
    let fallback_name = parameters.take("fallback_application_name").unwrap_or_else(|| "dlog".into());
    let mut shared = vec![("application_name", parameters.take("application_name").unwrap_or(fallback_name))];
    for name in ["user", "password", "dbname"] {
        shared.extend(parameters.take(name).map(|value| (name, value)));
    }
    // sqlx reads the variable itself.
    let options = parameters.take("options").filter(|options| std::env::var("PGOPTIONS").as_ref() != Ok(options));
    shared.extend(options.map(|options| ("options", options)));
    let host = |place: usize| {
        let entry = |list: &[String]| {
            list.get(place.min(list.len().saturating_sub(1))).filter(|text| !text.is_empty()).cloned()
        };
        let port =
            entry(&ports).map_or(Ok(DEFAULT_PORT), |port| port.parse()).map_err(|_| refusal("port", "is no port"))?;
        let ip = entry(&ips).map(|ip| ip.parse()).transpose().map_err(|_| refusal("hostaddr", "is no IP address"))?;
        let name = entry(&names).or_else(|| entry(&ips));
        let mut sign_in = sign_in(name.as_deref(), port, &shared)?;
        if let Some(capacity) = cache_capacity {
            sign_in = sign_in.statement_cache_capacity(capacity);
        }
        Ok(Host { name: name.unwrap_or_else(|| sign_in.get_host().to_owned()), ip, port, sign_in })
    };
    (0..count).map(host).collect()
}

/// It goes through a URL, as only then does sqlx look for the password in `~/.pgpass`.
fn sign_in(host: Option<&str>, port: u16, shared: &[(&str, String)]) -> Result<PgConnectOptions> {
    let mut url = format!("postgres://?port={port}");
    let pairs = shared.iter().map(|(name, value)| (*name, value.as_str()));
    for (name, value) in pairs.chain(host.map(|host| ("host", if host.starts_with('/') { "localhost" } else { host })))
    {
        url += &format!("&{name}={}", utf8_percent_encode(value, NON_ALPHANUMERIC));
    }
    let options: PgConnectOptions =
        url.parse().map_err(|_| StoreError::Failed("the database URL is not valid".into()))?;
    // PgBouncer refuses a connection that asks for `extra_float_digits`.
    Ok(options.ssl_mode(PgSslMode::Disable).extra_float_digits(None).disable_statement_logging())
}

fn keepalive(parameters: &mut Parameters) -> Result<Option<TcpKeepalive>> {
    let mut above_zero = |name| Ok::<_, StoreError>(parameters.take_number::<u32>(name)?.filter(|&number| number > 0));
    let mut keepalive = TcpKeepalive::new();
    if let Some(seconds) = above_zero("keepalives_idle")? {
        keepalive = keepalive.with_time(Duration::from_secs(seconds.into()));
    }
    if let Some(seconds) = above_zero("keepalives_interval")? {
        keepalive = keepalive.with_interval(Duration::from_secs(seconds.into()));
    }
    if let Some(count) = above_zero("keepalives_count")? {
        keepalive = keepalive.with_retries(count);
    }
    Ok((parameters.take_number::<u32>("keepalives")? != Some(0)).then_some(keepalive))
}
