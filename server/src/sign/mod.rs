//! Signing (section 5): chooses the kind of signature and the key.

mod cms;
mod draft;
mod properties;
mod references;
mod xml;

pub use self::cms::{CMS_TYPE, Content, attribute, signed_data};
pub use self::draft::{Draft, Reference};
use crate::keys::{Hash, Key};
use crate::message::{
    InputDocuments, Outputs, Response, SignOptions, SignRequest, SignatureObject, bytes_of,
};
use crate::outcome::{Major, Minor, Outcome, Result};
use crate::service::Call;
use crate::stamp::{Stamping, TokenKind};
use crate::tree::{self, Gap};

const XML_SIGNATURE: &str = "urn:ietf:rfc:3275";
const CMS_SIGNATURE: &str = "urn:ietf:rfc:3369";

/// A request with its defaults filled in.
struct Order<'a> {
    inputs: &'a InputDocuments,
    options: &'a SignOptions,
    stamps: Vec<Stamping<'a>>,
    call: &'a Call<'a>,
}

pub fn sign(request: &SignRequest, call: &Call<'_>) -> Result<Response> {
    let (inputs, defaults) = (InputDocuments::of(&request.inputs)?, SignOptions::default());
    let options = request.options.as_ref().unwrap_or(&defaults);
    if inputs.count() == 0 {
        return Err(Outcome::bad_request("there is nothing to sign"));
    }
    let kind = options.signature_type.as_deref();
    let token = kind.and_then(TokenKind::parse);
    let stamps = Stamping::each(
        &options.add_timestamp,
        options.nonce.filter(|_| token.is_none()),
        call,
    )?;
    let order = Order {
        inputs,
        options,
        stamps,
        call,
    };
    let (signature, document) = match (kind, token) {
        (_, Some(token)) => (order.token(token)?, None),
        (None | Some(XML_SIGNATURE | CMS_SIGNATURE), _) if order.is_for_existing() => {
            (order.stamp_existing()?, None)
        }
        (None | Some(XML_SIGNATURE), _) => xml::sign(&order)?,
        (Some(CMS_SIGNATURE), _) => (cms::sign(&order)?, None),
        (Some(other), _) => {
            return Err(Outcome::not_supported(format_args!(
                "the signature type {other:.200}"
            )));
        }
    };
    let outputs = document.map(|document| Outputs {
        documents: vec![document],
        ..Outputs::default()
    });
    Ok(Response {
        outputs,
        signatures: vec![signature],
        ..Outcome::plain(Major::Success).into()
    })
}

/// A hash function, the digest of an input, and its bytes if they were given.
type Digested<'a> = (Hash, Vec<u8>, Option<&'a [u8]>);

/// The optional inputs that only some kinds of signature have a use for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Input {
    KeySelector,
    SignatureAlgorithm,
    Properties,
    IncludeObject,
    SignaturePlacement,
    SignedReferences,
    IncludeEContent,
    AddTimestamp,
}

impl<'a> Order<'a> {
    /// Refuses what would otherwise be passed over in silence.
    fn takes_only(&self, handled: &[Input]) -> Result<()> {
        let options = self.options;
        let given = [
            (Input::KeySelector, !options.keys.is_empty()),
            (Input::SignatureAlgorithm, options.algorithm.is_some()),
            (Input::Properties, options.properties.is_some()),
            (Input::IncludeObject, !options.objects.is_empty()),
            (Input::SignaturePlacement, options.placement.is_some()),
            (Input::SignedReferences, options.references.is_some()),
            (
                Input::IncludeEContent,
                options.includes_content == Some(true),
            ),
            (Input::AddTimestamp, !options.add_timestamp.is_empty()),
        ];
        let unhandled = given
            .into_iter()
            .find(|(input, is_given)| *is_given && !handled.contains(input));
        unhandled.map_or(Ok(()), |(input, _)| {
            Err(Outcome::not_supported(format_args!(
                "{input:?} in such a request"
            )))
        })
    }

    /// The first of the caller's keys that fits, and the hash functions that it may use.
    fn key(&self) -> Result<(&'a Key, Vec<Hash>)> {
        let (options, keys) = (self.options, &self.call.caller.keys);
        if keys.is_empty() {
            return Err(Outcome::not_supported(
                "signing without a key configured for the caller",
            ));
        }
        // The answer is the same for another caller's key as for one that does not exist.
        let is_selected = |key: &Key| {
            options.keys.is_empty() || options.keys.iter().any(|selector| key.fits(selector))
        };
        if !keys.iter().any(|key| is_selected(key)) {
            let message = Some("the caller has no key that fits the KeySelector".to_owned());
            return Err(Outcome {
                major: Major::ResponderError,
                minor: Some(Minor::KeyLookupFailed),
                message,
            });
        }
        let with_hashes = |key: &'a Key| {
            let is_asked = |&hash: &Hash| {
                options
                    .algorithm
                    .iter()
                    .all(|uri| *uri == key.algorithm_uri(hash))
            };
            Some((
                key,
                key.hashes()
                    .iter()
                    .copied()
                    .filter(is_asked)
                    .collect::<Vec<_>>(),
            ))
            .filter(|it| !it.1.is_empty())
        };
        let found = keys
            .iter()
            .filter(|key| is_selected(key))
            .find_map(|key| with_hashes(key));
        found
            .ok_or_else(|| Outcome::not_supported("this SignatureAlgorithm with the caller's keys"))
    }

    /// A time-stamp token over the inputs.
    fn token(&self, kind: TokenKind) -> Result<SignatureObject> {
        self.takes_only(&[])?;
        let stamping = Stamping::new(kind, self.options.nonce, self.call)?;
        Ok(match kind {
            TokenKind::Rfc3161 => {
                let (hash, digest, _) = self.sole_input(&Hash::ALL)?;
                SignatureObject::holding(
                    stamping.rfc3161(hash, &digest)?,
                    "application/vnd.etsi.timestamp-token",
                )
            }
            TokenKind::Xml => {
                let references = references::of(self, Hash::Sha256, &references::Roles::default())?;
                SignatureObject::holding(stamping.xml(references, Gap::ALONE)?, "application/xml")
            }
        })
    }

    /// Section 5.2.1: there must be just one.
    fn sole_input(&self, hashes: &[Hash]) -> Result<Digested<'a>> {
        let inputs = self.inputs;
        match (&inputs.documents[..], &inputs.hashes[..], inputs.count()) {
            ([document], _, 1) if document.uri.is_none() && document.kind.is_none() => {
                let bytes = bytes_of(&document.data)?;
                Ok((hashes[0], hashes[0].of(bytes), Some(bytes)))
            }
            (_, [given], 1)
                if given.uri.is_none() && given.kind.is_none() && given.transforms.is_none() =>
            {
                Hash::choose(hashes, given).map(|(hash, digest)| (hash, digest, None))
            }
            _ => Err(Outcome::bad_request(
                "expected one Document or DocumentHash, without RefURI, RefType or Transforms",
            )),
        }
    }

    /// Section 5.3.2: whether the one input is a signature that only needs a time-stamp. A RefURI, or
    /// another type than its own, asks to sign it.
    fn is_for_existing(&self) -> bool {
        let ([document], 1, false) = (
            &self.inputs.documents[..],
            self.inputs.count(),
            self.stamps.is_empty(),
        ) else {
            return false;
        };
        let is_xml_signature = |bytes| {
            tree::parse(bytes)
                .is_ok_and(|xml| xml.root_element().has_tag_name((tree::DSIG, "Signature")))
        };
        let kind = self.options.signature_type.as_deref();
        document.uri.is_none()
            && match self.has_cms_input() {
                true => kind != Some(XML_SIGNATURE),
                false => {
                    kind != Some(CMS_SIGNATURE)
                        && bytes_of(&document.data).is_ok_and(is_xml_signature)
                }
            }
    }

    fn has_cms_input(&self) -> bool {
        self.inputs.documents[0]
            .data
            .iter()
            .any(|data| data.mime_type.as_deref() == Some(CMS_TYPE))
    }

    fn stamp_existing(&self) -> Result<SignatureObject> {
        self.takes_only(&[Input::AddTimestamp])?;
        let (mut bytes, is_cms) = (
            bytes_of(&self.inputs.documents[0].data)?.to_vec(),
            self.has_cms_input(),
        );
        for stamping in &self.stamps {
            bytes = if is_cms {
                stamping.add_to_cms(&bytes)?
            } else {
                stamping.add_to_only(&bytes, None)?.0.into()
            };
        }
        Ok(SignatureObject::holding(
            bytes,
            if is_cms { CMS_TYPE } else { "application/xml" },
        ))
    }
}
