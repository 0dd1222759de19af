//! Who may do what.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use base64::Engine;
use clap::Args;
use sha2::{Digest, Sha256};

use super::problem::Problem;

#[derive(Args)]
#[command(next_help_heading = "Access")]
pub struct Access {
    /// A token that lets its bearer read. Others can see a command line, so prefer the variable
    #[arg(long, env = "DLOG_READ_TOKEN", value_name = "TOKEN", value_delimiter = ' ', hide_env_values = true)]
    read_token: Vec<String>,
    /// One that lets its bearer write too
    #[arg(long, env = "DLOG_WRITE_TOKEN", value_name = "TOKEN", value_delimiter = ' ', hide_env_values = true)]
    write_token: Vec<String>,
    /// One that lets its bearer set mappings too
    #[arg(long, env = "DLOG_ADMIN_TOKEN", value_name = "TOKEN", value_delimiter = ' ', hide_env_values = true)]
    admin_token: Vec<String>,
    /// What anyone may do without a token [default: all, on loopback with no tokens; else nothing]
    #[arg(long, env = "DLOG_ALLOW_ANONYMOUS", value_name = "RIGHT", num_args = 0..=1, require_equals = true, default_missing_value = "write")]
    allow_anonymous: Option<Right>,
    /// Let the pages of this origin, such as https://app.example.org, call the server. May be repeated
    #[arg(long, env = "DLOG_ALLOW_ORIGIN", value_name = "ORIGIN", value_delimiter = ' ')]
    allow_origin: Vec<String>,
    /// Serve requests without a token to this host name, and not just to localhost and addresses. May be repeated
    #[arg(long, env = "DLOG_ALLOW_HOST", value_name = "NAME", value_delimiter = ' ')]
    allow_host: Vec<String>,
}

/// Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Right {
    Read,
    Write,
    #[value(skip)]
    Administer,
}

/// What a request may do.
#[derive(Clone, Copy)]
pub struct Grant {
    right: Option<Right>,
    has_token: bool,
}

impl Grant {
    pub fn require(self, wanted: Right) -> Result<(), Problem> {
        let token = ["a read token", "a write token", "an admin token"][wanted as usize];
        if self.right >= Some(wanted) {
            Ok(())
        } else if self.has_token {
            Err(Problem::new(StatusCode::FORBIDDEN, "forbidden", format!("this takes {token}")))
        } else {
            Err(unauthorized(&format!("this takes {token}, as `Authorization: Bearer …`")))
        }
    }
}

fn unauthorized(detail: &str) -> Problem {
    Problem::new(StatusCode::UNAUTHORIZED, "unauthorized", detail)
}

pub fn header_text<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or("?"))
}

impl Access {
    /// Settles the defaults for a server that listens at `address`.
    pub fn settle(&mut self, address: SocketAddr) -> Result<(), String> {
        let mut tokens = [&mut self.read_token, &mut self.write_token, &mut self.admin_token];
        tokens.iter_mut().for_each(|tokens| tokens.retain(|token| !token.is_empty()));
        if self.allow_anonymous.is_none() && tokens.iter().all(|tokens| tokens.is_empty()) {
            if !address.ip().is_loopback() {
                return Err(format!(
                    "anyone who can reach {address} could read and write: set DLOG_READ_TOKEN, DLOG_WRITE_TOKEN or DLOG_ADMIN_TOKEN, or say --allow-anonymous"
                ));
            }
            self.allow_anonymous = Some(Right::Administer);
        }
        self.allow_origin.retain(|origin| !origin.is_empty());
        let is_origin = |origin: &&String| origin.split_once("://").is_some_and(|(_, host)| !host.contains(['/', '*']));
        match self.allow_origin.iter().find(|origin| !is_origin(origin)) {
            Some(other) => {
                Err(format!("{other:?} is no origin: give a scheme and a host, such as https://app.example.org"))
            }
            None => Ok(()),
        }
    }

    fn grant(&self, headers: &HeaderMap) -> Result<Grant, Problem> {
        let rights = [
            (&self.admin_token, Right::Administer),
            (&self.write_token, Right::Write),
            (&self.read_token, Right::Read),
        ];
        match header_text(headers, "authorization").filter(|_| rights.iter().any(|(tokens, _)| !tokens.is_empty())) {
            Some(credentials) => {
                // Comparing digests takes no longer for a token that is nearly right.
                let given = token(credentials).map(Sha256::digest);
                let found =
                    rights.iter().find(|(tokens, _)| tokens.iter().any(|token| Some(Sha256::digest(token)) == given));
                let &(_, right) = found.ok_or_else(|| unauthorized("the token is not one of this server's"))?;
                Ok(Grant { right: Some(right).max(self.allow_anonymous), has_token: true })
            }
            None => {
                // A page can make its own name lead to this server, and is then of the same origin.
                let foreign = headers.get_all(header::HOST).iter().find(|host| !self.is_own_host(host));
                match foreign.filter(|_| self.allow_anonymous.is_some()) {
                    Some(host) => Err(unauthorized(&format!(
                        "a request to {} takes a token, unless --allow-host names it",
                        String::from_utf8_lossy(host.as_bytes())
                    ))),
                    None => Ok(Grant { right: self.allow_anonymous, has_token: false }),
                }
            }
        }
    }

    /// One that does not parse is not, since browsers allow more in a name than the standard does.
    fn is_own_host(&self, host: &HeaderValue) -> bool {
        let Ok(authority) = axum::http::uri::Authority::try_from(host.as_bytes()) else { return false };
        let name = authority.host().trim_matches(['[', ']']);
        let is_named = |allowed: &str| allowed.eq_ignore_ascii_case(name);
        !authority.as_str().contains('@')
            && (is_named("localhost")
                || name.parse::<IpAddr>().is_ok()
                || self.allow_host.iter().any(|allowed| is_named(allowed)))
    }

    pub fn allows_origin(&self, origin: &str) -> bool {
        self.allow_origin.iter().any(|allowed| allowed.eq_ignore_ascii_case(origin))
    }
}

/// A bearer token, or the password of Basic authentication.
fn token(credentials: &str) -> Option<Vec<u8>> {
    let (scheme, value) = credentials.split_once(' ')?;
    if !scheme.eq_ignore_ascii_case("basic") {
        return scheme.eq_ignore_ascii_case("bearer").then(|| value.trim().into());
    }
    let pair = base64::engine::general_purpose::STANDARD.decode(value.trim()).ok()?;
    pair.splitn(2, |&byte| byte == b':').nth(1).map(Vec::from)
}

/// These files hold no data, and the console has to load before it can ask for a token.
pub fn is_public(method: &Method, path: &str) -> bool {
    let is_page = ["/", "/health", "/ready", "/openapi.json", "/docs"].contains(&path)
        || ["/console/", "/docs/"].iter().any(|folder| path.starts_with(folder));
    is_page && matches!(*method, Method::GET | Method::HEAD)
}

/// The least that a request takes. A handler asks for more where that depends on the body.
fn least_right(method: &Method, path: &str) -> Right {
    match *method {
        Method::GET | Method::HEAD => Right::Read,
        Method::POST if !matches!(path.split('/').nth(4), Some("load" | "retract" | "data")) => Right::Read,
        _ => Right::Write,
    }
}

pub async fn guard(State(access): State<Arc<Access>>, mut request: Request, next: Next) -> Response {
    if is_public(request.method(), request.uri().path()) {
        return next.run(request).await;
    }
    let least = least_right(request.method(), request.uri().path());
    let is_from_script = header_text(request.headers(), "sec-fetch-mode").is_some_and(|mode| mode != "navigate");
    let mut reply = match access.grant(request.headers()).and_then(|grant| grant.require(least).map(|()| grant)) {
        Ok(grant) => {
            request.extensions_mut().insert(grant);
            next.run(request).await
        }
        Err(refusal) => refusal.into_response(),
    };
    let (is_unauthorized, headers) = (reply.status() == StatusCode::UNAUTHORIZED, reply.headers_mut());
    if is_unauthorized {
        headers.append(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer realm=\"dlog\""));
        // A browser would answer this challenge with a dialog of its own.
        if !is_from_script {
            headers.append(header::WWW_AUTHENTICATE, HeaderValue::from_static("Basic realm=\"dlog\""));
        }
    }
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    reply
}
