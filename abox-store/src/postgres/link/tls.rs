//! TLS as libpq does it. See "SSL Support" in the PostgreSQL manual.

use std::path::PathBuf;
use std::sync::Arc;

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, CertificateRevocationListDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::version::{TLS12, TLS13};
use rustls::{CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};

use super::parameters::{Parameters, refusal};
use crate::{Result, StoreError};

/// `sslmode`, from the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

/// Whom we trust to have signed the server's certificate.
enum Roots {
    Anyone,
    File(PathBuf),
    System,
}

pub(super) struct Tls {
    pub mode: Mode,
    roots: Roots,
    revocations: Option<PathBuf>,
    /// Our certificate, and its key.
    identity: Option<(PathBuf, PathBuf)>,
    versions: Vec<&'static rustls::SupportedProtocolVersion>,
    sends_name: bool,
}

/// A file in libpq's own folder, if it is there.
fn default_file(name: &str) -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(".postgresql").join(name)).filter(|path| path.exists())
}

fn read_all<T: PemObject>(parameter: &str, path: &PathBuf) -> Result<Vec<T>> {
    let unreadable =
        |cause: &dyn std::fmt::Display| refusal(parameter, format!("names {}, but {cause}", path.display()));
    let items = T::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    match items.map_err(|error| unreadable(&format!("that cannot be read: {error}")))? {
        items if items.is_empty() => {
            Err(unreadable(&"that has nothing of the kind in PEM; sslpassword cannot unlock a key"))
        }
        items => Ok(items),
    }
}

impl Tls {
    pub fn new(parameters: &mut Parameters) -> Result<Self> {
        let modes = [
            ("disable", Mode::Disable),
            ("allow", Mode::Allow),
            ("prefer", Mode::Prefer),
            ("require", Mode::Require),
            ("verify-ca", Mode::VerifyCa),
            ("verify-full", Mode::VerifyFull),
        ];
        let (mode, root) = (parameters.take_choice("sslmode", &modes)?, parameters.take("sslrootcert"));
        let is_system = root.as_deref() == Some("system");
        let mode = mode.unwrap_or(if is_system { Mode::VerifyFull } else { Mode::Prefer });
        let roots = match root.map(PathBuf::from).or_else(|| default_file("root.crt")) {
            _ if is_system && mode == Mode::VerifyFull => Roots::System,
            _ if is_system => return Err(refusal("sslrootcert", "can be system only with sslmode=verify-full")),
            Some(path) if path.exists() || mode >= Mode::VerifyCa => Roots::File(path),
            None if mode == Mode::VerifyFull => Roots::System,
            // Anyone can get a certificate for some name from a public authority.
            None if mode == Mode::VerifyCa => return Err(refusal("sslrootcert", "is needed for sslmode=verify-ca")),
            _ => Roots::Anyone,
        };
        let sends_identity = parameters.take_choice("sslcertmode", &[("allow", true), ("disable", false)])?;
        let mut file = |name, default| parameters.take(name).map(PathBuf::from).or_else(|| default_file(default));
        let revocations = file("sslcrl", "root.crl");
        let identity = match (file("sslcert", "postgresql.crt"), file("sslkey", "postgresql.key")) {
            _ if sends_identity == Some(false) => None,
            (Some(_), None) => return Err(refusal("sslkey", "is needed for the certificate in sslcert")),
            (certificate, key) => certificate.zip(key),
        };
        let minors = [("TLSv1", 0), ("TLSv1.1", 1), ("TLSv1.2", 2), ("TLSv1.3", 3)];
        let least = parameters.take_choice("ssl_min_protocol_version", &minors)?.unwrap_or(2);
        let greatest = parameters.take_choice("ssl_max_protocol_version", &minors[2..])?.unwrap_or(3);
        if least > greatest {
            return Err(refusal("ssl_min_protocol_version", "is above ssl_max_protocol_version"));
        }
        let versions = [(2, &TLS12), (3, &TLS13)].into_iter().filter(|(minor, _)| (least..=greatest).contains(minor));
        let sends_name = parameters.take_choice("sslsni", &[("0", false), ("1", true)])?.unwrap_or(true);
        parameters.allow_only("sslnegotiation", &["postgres"])?;
        parameters.allow_only("sslcompression", &["0", "1"])?;
        // As in libpq, it has no effect on a key without a password. A key with one is refused when it is read.
        parameters.take("sslpassword");
        Ok(Self {
            mode,
            roots,
            revocations,
            identity,
            versions: versions.map(|(_, version)| version).collect(),
            sends_name,
        })
    }

    /// It reads the files anew, so that a renewed certificate is used from the next connection on.
    pub fn config(&self) -> Result<Arc<ClientConfig>> {
        let failed = |error: rustls::Error| StoreError::Failed(format!("cannot set up TLS: {error}"));
        #[expect(
            deprecated,
            reason = "the other provider takes minutes to build, and PostgreSQL offers no post-quantum exchange by default"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let verifier = Verifier {
            chain: self.chain_verifier(&provider)?,
            checks_name: self.mode == Mode::VerifyFull,
            schemes: provider.signature_verification_algorithms.supported_schemes(),
        };
        let builder =
            ClientConfig::builder_with_provider(provider).with_protocol_versions(&self.versions).map_err(failed)?;
        let builder = builder.dangerous().with_custom_certificate_verifier(Arc::new(verifier));
        let mut config = match &self.identity {
            Some((certificate, key)) => {
                let key = read_all::<PrivateKeyDer<'_>>("sslkey", key)?.swap_remove(0);
                builder.with_client_auth_cert(read_all("sslcert", certificate)?, key).map_err(failed)?
            }
            None => builder.with_no_client_auth(),
        };
        config.enable_sni = self.sends_name;
        Ok(Arc::new(config))
    }

    fn chain_verifier(&self, provider: &Arc<CryptoProvider>) -> Result<Option<Arc<WebPkiServerVerifier>>> {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(match &self.roots {
            Roots::Anyone => return Ok(None),
            Roots::File(path) => read_all::<CertificateDer<'_>>("sslrootcert", path)?,
            Roots::System => rustls_native_certs::load_native_certs().certs,
        });
        let mut builder = WebPkiServerVerifier::builder_with_provider(roots.into(), Arc::clone(provider));
        if let Some(path) = &self.revocations {
            builder = builder.with_crls(read_all::<CertificateRevocationListDer<'_>>("sslcrl", path)?);
        }
        builder
            .build()
            .map(Some)
            .map_err(|error| refusal("sslrootcert", format!("gives nothing to verify by: {error}")))
    }
}

#[derive(Debug)]
struct Verifier {
    /// `None` if the server is taken at its word. Its certificate is then not even read, so it may be of X.509
    /// version 1, which rustls cannot. A signature by a key that nobody vouches for would prove nothing.
    chain: Option<Arc<WebPkiServerVerifier>>,
    checks_name: bool,
    schemes: Vec<SignatureScheme>,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let Some(chain) = &self.chain else { return Ok(ServerCertVerified::assertion()) };
        match chain.verify_server_cert(certificate, intermediates, name, ocsp, now) {
            // The name is checked last, so the chain has passed.
            Err(rustls::Error::InvalidCertificate(
                CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. },
            )) if !self.checks_name => Ok(ServerCertVerified::assertion()),
            outcome => outcome,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        match &self.chain {
            Some(chain) => chain.verify_tls12_signature(message, certificate, signature),
            None => Ok(HandshakeSignatureValid::assertion()),
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        match &self.chain {
            Some(chain) => chain.verify_tls13_signature(message, certificate, signature),
            None => Ok(HandshakeSignatureValid::assertion()),
        }
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.schemes.clone()
    }
}
