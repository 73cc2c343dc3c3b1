//! Reads KeyInfo (XML Signature section 4.5) for its certificates, revocation data and bare key.
//! Names and pointers are of no use offline, so they are not kept.

use super::model::{CarriedValues, Signature};
use super::parser::DocumentParser;
use crate::crypto::{Curve, EcKey, PublicKey, RsaKey};
use crate::formats::signature_parts::{Base64Value, unsupported};
use crate::formats::uri::{DSIG, DSIG_1_1};
use crate::limits::{Limit, Limits};
use crate::report::Finding;

impl DocumentParser<'_, '_> {
    pub(super) fn key_info(&mut self, signature: &mut Signature) -> Result<(), Finding> {
        self.note_once(&mut signature.key_info)?;
        // The certificates of KeyInfo must come first, even where a document has those of XAdES
        // before them, against the schema.
        let from_xades = std::mem::take(&mut signature.carried.certificates);
        while self.reader.next_child()? {
            let element = self.reader.element();
            if element.is(DSIG, "X509Data") {
                self.carried_values(&mut signature.carried)?;
            } else if element.is(DSIG, "KeyValue") {
                while self.reader.next_child()? {
                    let key = self.key_value()?;
                    signature.key_value = Some(key.to_public_key(self.limits));
                }
            } else {
                self.search_element()?;
            }
        }
        signature.key_info_certificates = signature.carried.certificates.len();
        signature.carried.certificates.extend(from_xades);
        Ok(())
    }

    /// Collects certificates and revocation data at any depth, under their names in X509Data
    /// (section 4.5.4) or in XAdES.
    pub(super) fn carried_values(&mut self, carried: &mut CarriedValues) -> Result<(), Finding> {
        let mut depth = 1_usize;
        while depth > 0 {
            if !self.reader.next_child()? {
                depth -= 1;
                continue;
            }
            match self.reader.element().local_name() {
                "X509Certificate" | "EncapsulatedX509Certificate" => {
                    carried.certificates.push(self.base64()?);
                }
                "X509CRL" | "EncapsulatedCRLValue" => carried.crls.push(self.base64()?),
                "OCSPResponse" | "EncapsulatedOCSPValue" => carried.responses.push(self.base64()?),
                _ if self.is_at_sought_element() => self.sought_element(None)?,
                _ => depth += 1,
            }
            self.limits.check(Limit::Carried, carried.count())?;
        }
        Ok(())
    }

    /// Reads a child of KeyValue.
    fn key_value(&mut self) -> Result<KeyValue, Finding> {
        let element = self.reader.element();
        let name = self.budget.keep(element.local_name())?;
        let kind = if element.is(DSIG, "RSAKeyValue") {
            KeyKind::Rsa
        } else if element.is(DSIG_1_1, "ECKeyValue") {
            KeyKind::Ec
        } else {
            KeyKind::Unsupported(name)
        };
        let mut key = KeyValue {
            kind,
            modulus_or_point: Base64Value::Absent,
            exponent: Base64Value::Absent,
            curve_uri: String::new(),
        };
        while self.reader.next_child()? {
            match self.reader.element().local_name() {
                "Modulus" | "PublicKey" => key.modulus_or_point = self.base64()?,
                "Exponent" => key.exponent = self.base64()?,
                "NamedCurve" => {
                    key.curve_uri = self.attribute("URI")?.unwrap_or_default();
                    self.search_content()?;
                }
                _ => self.search_content()?,
            }
        }
        Ok(key)
    }
}

/// A bare public key, as the document spells it.
struct KeyValue {
    kind: KeyKind,
    modulus_or_point: Base64Value,
    exponent: Base64Value,
    curve_uri: String,
}

/// Which element holds a key.
enum KeyKind {
    Rsa,
    Ec,
    /// The element's local name.
    Unsupported(String),
}

impl KeyValue {
    /// An error here matters only if the key is needed, so it does not end the first pass.
    fn to_public_key(&self, limits: &Limits) -> Result<PublicKey, Finding> {
        match &self.kind {
            KeyKind::Rsa => {
                let modulus = self.modulus_or_point.get("Modulus")?;
                let exponent = self.exponent.get("Exponent")?;
                RsaKey::new(modulus, exponent, limits).map(PublicKey::Rsa)
            }
            KeyKind::Ec => {
                let oid = self.curve_uri.strip_prefix("urn:oid:");
                let Some(curve) = oid.and_then(Curve::from_dotted_oid) else {
                    return Err(unsupported("curve", &self.curve_uri));
                };
                let point = self.modulus_or_point.get("PublicKey")?;
                Ok(PublicKey::Ec(EcKey::new(curve, point)))
            }
            KeyKind::Unsupported(name) => Err(unsupported("key", name)),
        }
    }
}
