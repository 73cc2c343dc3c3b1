//! Reads KeyInfo: certificates, CRLs and a bare key. Names and pointers are of no use offline.

use super::model::{CarriedValues, Signature};
use super::read::Scan;
use crate::crypto::{Curve, EcKey, PublicKey, RsaKey};
use crate::formats::signature_parts::{Base64Value, unsupported};
use crate::formats::uri::{DSIG, DSIG_1_1};
use crate::limits::Limit;
use crate::report::Finding;

impl Scan<'_, '_> {
    pub(super) fn key_info(&mut self, signature: &mut Signature) -> Result<(), Finding> {
        self.once(&mut signature.key_info)?;
        // Those of XAdES come later in any document that follows the schema.
        let from_elsewhere = std::mem::take(&mut signature.carried.certificates);
        while self.reader.next_child()? {
            let element = self.reader.element();
            if element.is(DSIG, "X509Data") {
                self.carried_values(&mut signature.carried)?;
            } else if element.is(DSIG, "KeyValue") {
                while self.reader.next_child()? {
                    signature.key_value = Some(self.key_value()?);
                }
            } else {
                self.search()?;
            }
        }
        signature.key_info_certificates = signature.carried.certificates.len();
        signature.carried.certificates.extend(from_elsewhere);
        Ok(())
    }

    /// Collects the certificates and revocation evidence at any depth, under their names in XML Signature or XAdES.
    pub(super) fn carried_values(&mut self, carried: &mut CarriedValues) -> Result<(), Finding> {
        let mut depth = 1_usize;
        while depth > 0 {
            if !self.reader.next_child()? {
                depth -= 1;
                continue;
            }
            match self.reader.element().local_name() {
                "X509Certificate" | "EncapsulatedX509Certificate" => {
                    carried.certificates.push(self.binary()?)
                }
                "X509CRL" | "EncapsulatedCRLValue" => carried.crls.push(self.binary()?),
                "OCSPResponse" | "EncapsulatedOCSPValue" => carried.responses.push(self.binary()?),
                _ => depth += usize::from(!self.take_if_known(None)?),
            }
            self.limits.check(
                Limit::Carried,
                carried.certificates.len() + carried.crls.len() + carried.responses.len(),
            )?;
        }
        Ok(())
    }

    /// The inner error is about the key, and matters only if the key is needed.
    fn key_value(&mut self) -> Result<Result<PublicKey, Finding>, Finding> {
        let element = self.reader.element();
        let (is_rsa, is_ec) = (
            element.is(DSIG, "RSAKeyValue"),
            element.is(DSIG_1_1, "ECKeyValue"),
        );
        let kind = self.budget.keep(element.local_name())?;
        let (mut number, mut exponent, mut curve) =
            (Base64Value::Absent, Base64Value::Absent, String::new());
        while self.reader.next_child()? {
            match self.reader.element().local_name() {
                "Modulus" | "PublicKey" => number = self.binary()?,
                "Exponent" => exponent = self.binary()?,
                name => {
                    if name == "NamedCurve" {
                        curve = self.attribute("URI")?.unwrap_or_default();
                    }
                    self.search()?;
                }
            }
        }
        let key = || match curve
            .strip_prefix("urn:oid:")
            .and_then(Curve::from_dotted_oid)
        {
            _ if is_rsa => RsaKey::new(
                number.get("Modulus")?,
                exponent.get("Exponent")?,
                self.limits,
            )
            .map(PublicKey::Rsa),
            Some(curve) if is_ec => Ok(PublicKey::Ec(EcKey::new(curve, number.get("PublicKey")?))),
            None if is_ec => Err(unsupported("curve", &curve)),
            _ => Err(unsupported("key", &kind)),
        };
        Ok(key())
    }
}
