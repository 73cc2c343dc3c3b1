//! A time-stamp token (RFC 3161 section 2.4.2): SignedData whose content is a TSTInfo.

use std::borrow::Cow;

use super::algorithm;
use super::signed_data::SignedData;
use super::signer_info::SignerInfo;
use super::validation_data::EncodedValidationData;
use crate::asn1::{self, Fields, INTEGER, Malformed, Oid, context, oid};
use crate::crypto::DigestAlgorithm;
use crate::report::{Code, Finding, Timestamp};

pub(crate) struct TimestampToken<'a> {
    pub(crate) gen_time: Timestamp,
    /// The dotted name of some critical extension that is not understood.
    pub(crate) unknown_critical: Option<String>,
    /// The content bytes of the imprint's algorithm identifier.
    imprint_algorithm: Vec<u8>,
    /// The digest of what was stamped.
    pub(crate) imprint: Vec<u8>,
    /// The encoded TSTInfo, which is what the authority signed.
    pub(crate) tst_info: Cow<'a, [u8]>,
    /// The encoded certificates that came with it.
    pub(crate) certificates: Vec<&'a [u8]>,
    crls: Vec<&'a [u8]>,
    ocsp_responses: Vec<&'a [u8]>,
    pub(crate) signer: SignerInfo<'a>,
}

impl<'a> TimestampToken<'a> {
    pub(crate) fn parse(ber: &'a [u8]) -> Result<TimestampToken<'a>, Finding> {
        Self::read(ber).map_err(|Malformed(field)| {
            let message = format!("the time-stamp token is malformed at {field}");
            Finding::new(Code::TimestampMalformed, message)
        })
    }

    pub(crate) fn imprint_algorithm(&self) -> Result<DigestAlgorithm, Finding> {
        algorithm::digest(Oid(&self.imprint_algorithm))
    }

    /// All that it carries, in its SignedData and in its unsigned attributes.
    pub(crate) fn validation_data(&self) -> EncodedValidationData<'a> {
        let mut data = EncodedValidationData {
            certificates: self.certificates.clone(),
            crls: self.crls.clone(),
            ocsp_responses: self.ocsp_responses.clone(),
        };
        data.extend(&self.signer.unsigned_attributes.validation_data());
        data
    }

    fn read(ber: &'a [u8]) -> asn1::Result<TimestampToken<'a>> {
        let signed_data = SignedData::parse(ber)?;
        if !signed_data.is_timestamp_token() {
            return Err(Malformed("eContentType"));
        }
        // A token has no signature but that of its authority.
        let signers: Vec<_> = signed_data.signers().take(2).collect::<asn1::Result<_>>()?;
        let Ok([signer]) = <[_; 1]>::try_from(signers) else {
            return Err(Malformed("signerInfos, which must be one"));
        };

        let tst_info = signed_data.short_content()?;
        let mut fields = Fields(&tst_info).sequence("TSTInfo")?;
        fields.required(INTEGER, "version")?;
        fields.oid("policy")?;
        let mut message_imprint = fields.sequence("messageImprint")?;
        let imprint_algorithm = message_imprint.algorithm("hashAlgorithm")?.0.to_vec();
        let imprint = message_imprint.octet_string("hashedMessage")?.to_vec();
        fields.required(INTEGER, "serialNumber")?;
        let gen_time = fields.generalized_time("genTime")?;
        let unknown_critical = read_unknown_critical(fields)?;
        Ok(TimestampToken {
            gen_time,
            unknown_critical,
            imprint_algorithm,
            imprint,
            tst_info,
            certificates: signed_data.validation_data.certificates,
            crls: signed_data.validation_data.crls,
            ocsp_responses: signed_data.validation_data.ocsp_responses,
            signer,
        })
    }
}

/// Looks among the optional fields of a TSTInfo for its extensions. The statement that a token is
/// qualified (ETSI EN 319 422) restricts nothing.
fn read_unknown_critical(rest: Fields<'_>) -> asn1::Result<Option<String>> {
    const NAME: &str = "extensions";
    for field in rest.values(NAME) {
        let field = field?;
        let mut extensions = field.fields();
        while field.tag == context(1) && !extensions.is_empty() {
            let mut extension = extensions.sequence(NAME)?;
            let name = extension.oid(NAME)?;
            if extension.flag(NAME)? && name != oid::QC_STATEMENTS {
                return Ok(Some(name.to_string()));
            }
        }
    }
    Ok(None)
}
