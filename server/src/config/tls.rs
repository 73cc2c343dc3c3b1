//! Loads the server's TLS certificate, and the CAs of its clients.

use std::path::Path;
use std::sync::Arc;

use rustls::crypto::{CryptoProvider, aws_lc_rs};
use rustls::server::WebPkiClientVerifier;
use rustls::server::danger::ClientCertVerifier;
use rustls::{RootCertStore, ServerConfig};
use sigsweep_sign::{read_certificates, read_private_key};

use super::file::TlsConfig;

pub fn load_tls(config: &TlsConfig, folder: &Path) -> anyhow::Result<Arc<ServerConfig>> {
    let client_verifier = match &config.client_ca {
        Some(path) => client_verifier(&folder.join(path))?,
        None => WebPkiClientVerifier::no_client_auth(),
    };
    let chain = read_certificates(&folder.join(&config.certificate))?;
    let private_key = read_private_key(&folder.join(&config.private_key))?;
    let server_config = ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()?
        .with_client_cert_verifier(client_verifier)
        .with_single_cert(chain, private_key)?;
    Ok(Arc::new(server_config))
}

fn client_verifier(ca_file: &Path) -> anyhow::Result<Arc<dyn ClientCertVerifier>> {
    let mut roots = RootCertStore::empty();
    for certificate in read_certificates(ca_file)? {
        roots.add(certificate)?;
    }
    let builder = WebPkiClientVerifier::builder_with_provider(Arc::new(roots), provider());
    // A caller with a token, and a health check, have no certificate.
    Ok(builder.allow_unauthenticated().build()?)
}

fn provider() -> Arc<CryptoProvider> {
    Arc::new(aws_lc_rs::default_provider())
}
