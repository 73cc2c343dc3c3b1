//! Signing keys with their certificates, from PEM files or a PKCS#11 token.

mod algorithm;
mod certificate;
mod name;
mod pem;
mod pkcs11;
mod signing_key;

pub use self::certificate::SignerCertificate;
pub use self::pem::{read_certificates, read_private_key};
pub use self::pkcs11::Pkcs11Location;
pub use self::signing_key::SigningKey;
