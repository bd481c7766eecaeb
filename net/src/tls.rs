//! TLS, by rustls.

use std::path::Path;
use std::sync::Arc;

use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;
use tonic::transport::{ClientTlsConfig, Identity};

use crate::Error;

/// A server's certificate and its key.
#[derive(Clone)]
pub struct Certificate {
    pub(crate) acceptor: TlsAcceptor,
    identity: Identity,
}

impl Certificate {
    /// Reads two PEM files.
    pub fn read(chain: &Path, key: &Path) -> Result<Self, Error> {
        let ((chain_text, certificates), key_text) =
            (certificates(chain)?, std::fs::read(key).map_err(Error::file(key))?);
        // The parser's own message may quote the key.
        let secret = PrivateKeyDer::from_pem_slice(&key_text).or(Err("it holds no private key in PEM format"));
        #[expect(deprecated, reason = "ring has no post-quantum key exchange, but needs only a C compiler")]
        let builder = ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
        let builder = builder.with_safe_default_protocol_versions().map_err(Error::setup("TLS"))?;
        let config = builder.with_no_client_auth().with_single_cert(certificates, secret.map_err(Error::file(key))?);
        let mut config = config
            .map_err(|cause| format!("it does not fit {}: {cause}", chain.display()))
            .map_err(Error::file(key))?;
        config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        Ok(Self { acceptor: Arc::new(config).into(), identity: Identity::from_pem(chain_text, key_text) })
    }
}

/// Which servers a client believes. By default, those that the system does.
#[derive(Clone, Default)]
pub struct Trust {
    authorities: Option<Vec<u8>>,
    name: Option<String>,
    identity: Option<Identity>,
}

impl Trust {
    /// Believes only the authorities in a PEM file, if there is one.
    pub fn read(authorities: Option<&Path>) -> Result<Self, Error> {
        Ok(Self { authorities: authorities.map(certificates).transpose()?.map(|(text, _)| text), ..Self::default() })
    }

    /// Expects a name in certificates, whatever the host that is called.
    pub fn expecting(self, name: Option<String>) -> Self {
        Self { name, ..self }
    }

    /// Shows a certificate to servers that ask for one.
    pub fn showing(self, certificate: Option<&Certificate>) -> Self {
        Self { identity: certificate.map(|certificate| certificate.identity.clone()), ..self }
    }

    pub(crate) fn config(&self) -> ClientTlsConfig {
        let mut config = match &self.authorities {
            Some(text) => ClientTlsConfig::new().ca_certificate(tonic::transport::Certificate::from_pem(text)),
            None => ClientTlsConfig::new().with_native_roots(),
        };
        if let Some(name) = &self.name {
            config = config.domain_name(name);
        }
        self.identity.iter().cloned().fold(config, ClientTlsConfig::identity)
    }
}

fn certificates(path: &Path) -> Result<(Vec<u8>, Vec<CertificateDer<'static>>), Error> {
    let text = std::fs::read(path).map_err(Error::file(path))?;
    let all = CertificateDer::pem_slice_iter(&text).collect::<Result<Vec<_>, _>>().ok().filter(|all| !all.is_empty());
    Ok((text, all.ok_or("it holds no certificate in PEM format").map_err(Error::file(path))?))
}
