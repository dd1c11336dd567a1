//! The TLS settings of every call out: whom to trust, and which protocols to offer.

use std::sync::Arc;

use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};

use crate::failure::SetupError;

pub(crate) fn client_config(extra_ca_pem: Option<&[u8]>) -> Result<ClientConfig, SetupError> {
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but is the provider that this project builds")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let roots = roots(rustls_native_certs::load_native_certs().certs, extra_ca_pem)?;
    let mut config = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .with_root_certificates(roots)
        .with_no_client_auth();
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(config)
}

/// The system's authorities, or Mozilla's on a machine that has none, and the operator's own.
fn roots(system: Vec<CertificateDer<'static>>, extra_ca_pem: Option<&[u8]>) -> Result<RootCertStore, SetupError> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(system);
    if roots.is_empty() {
        roots.add_parsable_certificates(webpki_root_certs::TLS_SERVER_ROOT_CERTS.iter().cloned());
    }
    let Some(pem) = extra_ca_pem else { return Ok(roots) };
    let count_before = roots.len();
    for certificate in CertificateDer::pem_slice_iter(pem) {
        let certificate = certificate.map_err(|error| SetupError::ExtraCa(error.to_string()))?;
        roots.add(certificate).map_err(|error| SetupError::ExtraCa(error.to_string()))?;
    }
    if roots.len() == count_before {
        return Err(SetupError::ExtraCa("it has none".into()));
    }
    Ok(roots)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_machine_without_a_ca_store_trusts_the_bundled_roots() {
        assert!(!roots(Vec::new(), None).unwrap().is_empty());
    }

    #[test]
    fn an_extra_ca_file_without_a_usable_certificate_is_an_error() {
        for pem in ["", "hello", "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n"] {
            assert!(matches!(roots(Vec::new(), Some(pem.as_bytes())), Err(SetupError::ExtraCa(_))), "{pem}");
        }
    }
}
