//! A database URL and the `PG…` variables to libpq's connection parameters, by their names.
//!
//! The syntax and the names are those of the PostgreSQL manual, under "Connection Strings".

use std::collections::BTreeMap;
use std::str::FromStr;

use percent_encoding::percent_decode_str;

use crate::{Result, StoreError};

/// The variable that gives each parameter where the URL does not.
const VARIABLES: [(&str, &str); 27] = [
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("port", "PGPORT"),
    ("dbname", "PGDATABASE"),
    ("user", "PGUSER"),
    ("password", "PGPASSWORD"),
    ("options", "PGOPTIONS"),
    ("application_name", "PGAPPNAME"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("load_balance_hosts", "PGLOADBALANCEHOSTS"),
    ("service", "PGSERVICE"),
    ("require_auth", "PGREQUIREAUTH"),
    ("requirepeer", "PGREQUIREPEER"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("gssencmode", "PGGSSENCMODE"),
    ("sslmode", "PGSSLMODE"),
    ("sslnegotiation", "PGSSLNEGOTIATION"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
    ("sslcertmode", "PGSSLCERTMODE"),
    ("sslcrl", "PGSSLCRL"),
    ("sslcrldir", "PGSSLCRLDIR"),
    ("sslsni", "PGSSLSNI"),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION"),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION"),
];

/// Whoever heeds a parameter takes it out, so that what is left at the end can be refused.
pub(super) struct Parameters(BTreeMap<String, String>);

/// No message quotes the URL, since a password may be anywhere in one that is malformed.
fn malformed() -> StoreError {
    StoreError::Failed("the database URL is not of the form postgres://user:password@host:port/database".into())
}

pub(super) fn refusal(name: &str, cause: impl std::fmt::Display) -> StoreError {
    StoreError::Failed(format!("the connection parameter {name} {cause}"))
}

fn decoded(text: &str) -> Result<String> {
    Ok(percent_decode_str(text).decode_utf8().map_err(|_| malformed())?.into_owned())
}

/// A host, which may be an IPv6 address in brackets, and its port.
fn host_and_port(text: &str) -> Result<(&str, &str)> {
    let Some(bracketed) = text.strip_prefix('[') else { return Ok(text.split_once(':').unwrap_or((text, ""))) };
    match bracketed.split_once(']').ok_or_else(malformed)? {
        (host, "") => Ok((host, "")),
        (host, rest) => Ok((host, rest.strip_prefix(':').ok_or_else(malformed)?)),
    }
}

impl Parameters {
    pub fn new(url: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let rest =
            url.strip_prefix("postgres://").or_else(|| url.strip_prefix("postgresql://")).ok_or_else(malformed)?;
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (authority, database) = rest.split_once('/').unwrap_or((rest, ""));
        let (credentials, places) = authority.rsplit_once('@').unwrap_or(("", authority));
        let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
        let (hosts, ports): (Vec<_>, Vec<_>) = places.split(',').map(host_and_port).collect::<Result<_>>()?;
        if !ports.iter().all(|port| port.bytes().all(|byte| byte.is_ascii_digit())) {
            return Err(malformed());
        }
        let mut this =
            Self(VARIABLES.iter().filter_map(|&(name, its)| Some((name.to_owned(), variable(its)?))).collect());
        let (hosts, ports) = (hosts.join(","), ports.join(","));
        for (name, value) in
            [("user", user), ("password", password), ("host", &hosts), ("port", &ports), ("dbname", database)]
        {
            if !value.is_empty() {
                this.0.insert(name.to_owned(), decoded(value)?);
            }
        }
        query.split('&').filter(|pair| !pair.is_empty()).try_for_each(|pair| this.add(pair))?;
        Ok(this)
    }

    /// Adds one `name=value` of the URL. The names with a hyphen or brackets are sqlx's.
    fn add(&mut self, pair: &str) -> Result<()> {
        let (name, value) = pair.split_once('=').ok_or_else(malformed)?;
        let name = decoded(name)?;
        let value = if name == "options" { decoded(&value.replace('+', " "))? } else { decoded(value)? };
        if let Some(setting) = name.strip_prefix("options[").and_then(|name| name.strip_suffix(']')) {
            let escaped = value.replace('\\', "\\\\").replace(' ', "\\ ");
            *self.0.entry("options".into()).or_default() += &format!(" -c {setting}={escaped}");
            return Ok(());
        }
        let (name, value) = match (name.as_str(), value.as_str()) {
            ("ssl", "true") | ("requiressl", "1") => ("sslmode", "require"),
            ("requiressl", "0") => ("sslmode", "prefer"),
            ("ssl-mode", value) => ("sslmode", value),
            ("ssl-root-cert" | "ssl-ca", value) => ("sslrootcert", value),
            ("ssl-cert", value) => ("sslcert", value),
            ("ssl-key", value) => ("sslkey", value),
            other => other,
        };
        self.0.insert(name.to_owned(), value.to_owned());
        Ok(())
    }

    /// As in libpq, an empty value is none.
    pub fn take(&mut self, name: &str) -> Option<String> {
        self.0.remove(name).filter(|value| !value.is_empty())
    }

    pub fn take_number<T: FromStr>(&mut self, name: &str) -> Result<Option<T>> {
        self.take(name)
            .map(|text| text.trim().parse().map_err(|_| refusal(name, "has to be a whole number")))
            .transpose()
    }

    /// The meaning that `choices` gives to its value.
    pub fn take_choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(value) = self.take(name) else { return Ok(None) };
        match choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(&value)) {
            Some(&(_, meaning)) => Ok(Some(meaning)),
            None => {
                let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
                Err(refusal(name, format!("cannot be {value:?}; dlog supports {}", words.join(", "))))
            }
        }
    }

    /// Takes a parameter whose `harmless` values ask for nothing that we do not do anyway.
    pub fn allow_only(&mut self, name: &str, harmless: &[&str]) -> Result<()> {
        self.take_choice(name, &Vec::from_iter(harmless.iter().map(|&word| (word, ())))).map(drop)
    }

    pub fn refuse_the_rest(self) -> Result<()> {
        match self.0.into_iter().find(|(_, value)| !value.is_empty()) {
            Some((name, _)) if name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte)) => {
                Err(refusal(&name, "is misspelt, or is not one that dlog supports"))
            }
            Some(_) => Err(malformed()),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_url_comes_before_the_variables() {
        let url = "postgresql://a%40b:p+w%2F@[::1]:5433,two/d?options=-c+x%3D1&ssl=true&application_name=a+b";
        let mut parameters =
            Parameters::new(url, |name| (name == "PGUSER" || name == "PGSSLKEY").then(|| "v".into())).unwrap();
        let expected = [
            ("user", "a@b"),
            ("password", "p+w/"),
            ("host", "::1,two"),
            ("port", "5433,"),
            ("dbname", "d"),
            ("options", "-c x=1"),
            ("sslmode", "require"),
            ("application_name", "a+b"),
            ("sslkey", "v"),
        ];
        for (name, value) in expected {
            assert_eq!(parameters.take(name).as_deref(), Some(value));
        }
        assert!(parameters.refuse_the_rest().is_ok());
    }

    #[test]
    fn a_refusal_does_not_show_the_password() {
        for url in ["postgres://u:secret/x@h/d", "postgres://u:1?secret@h/d=1", "host=h password=secret"] {
            let refusal = Parameters::new(url, |_| None).and_then(Parameters::refuse_the_rest).unwrap_err();
            assert!(!refusal.to_string().contains("secret"), "{refusal}");
        }
    }
}
