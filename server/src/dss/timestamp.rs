//! The time-stamps that a request asks for (sections 5.3.2 and 6.3.3). Each token is logged.

use sigsweep_sign::{
    Digest, Error as SignError, LocalTsa, Reference, SignedXml, add_timestamp_to_cms,
    add_timestamp_to_xml,
};

use super::context::RequestContext;
use super::outcome::{Outcome, Result};
use crate::tsa::Tsa;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenType {
    Rfc3161,
    Xml,
}

impl TokenType {
    pub fn uri(self) -> &'static str {
        match self {
            TokenType::Rfc3161 => "urn:ietf:rfc:3161",
            TokenType::Xml => "urn:oasis:names:tc:dss:1.0:core:schema:XMLTimeStampToken",
        }
    }

    /// The URI of an XML token has version 1.0 in section 5.3.2.2, and 2.0 in section 9.1.2.
    pub fn parse(uri: &str) -> Option<TokenType> {
        let uri = uri.replace(":2.0:", ":1.0:");
        [TokenType::Rfc3161, TokenType::Xml]
            .into_iter()
            .find(|known| known.uri() == uri)
    }
}

/// Makes tokens of one type, which the caller is allowed to have.
pub struct Timestamper<'a> {
    pub token_type: TokenType,
    nonce: Option<u128>,
    tsa: &'a Tsa,
    context: &'a RequestContext<'a>,
}

impl<'a> Timestamper<'a> {
    pub fn new(
        token_type: TokenType,
        nonce: Option<u128>,
        context: &'a RequestContext<'a>,
    ) -> Result<Timestamper<'a>> {
        let tsa = context.caller.tsa.as_deref().ok_or_else(|| {
            Outcome::not_supported("time-stamping without its being configured for the caller")
        })?;
        let timestamper = Timestamper {
            token_type,
            nonce,
            tsa,
            context,
        };
        // What cannot be done is refused here, before any key is used.
        if token_type == TokenType::Xml {
            timestamper.xml_tsa()?;
            if nonce.is_some() {
                return Err(Outcome::not_supported("a Nonce in an XML token"));
            }
        }
        Ok(timestamper)
    }

    /// One for each type that is asked for. An empty URI means RFC 3161.
    pub fn for_each_type<'u>(
        uris: impl IntoIterator<Item = &'u String>,
        nonce: Option<u128>,
        context: &'a RequestContext<'a>,
    ) -> Result<Vec<Timestamper<'a>>> {
        let mut timestampers: Vec<Timestamper<'a>> = Vec::new();
        for uri in uris {
            let token_type = if uri.is_empty() {
                TokenType::Rfc3161
            } else {
                TokenType::parse(uri).ok_or_else(|| {
                    Outcome::not_supported(format_args!("the time-stamp type {uri:.200}"))
                })?
            };
            if timestampers
                .iter()
                .any(|earlier| earlier.token_type == token_type)
            {
                return Err(Outcome::bad_request("a time-stamp type is asked for twice"));
            }
            timestampers.push(Timestamper::new(token_type, nonce, context)?);
        }
        if timestampers.is_empty() && nonce.is_some() {
            return Err(Outcome::not_supported("a Nonce without a time-stamp"));
        }
        Ok(timestampers)
    }

    /// Section 5.3.2.1: a CMS signature gets an RFC 3161 token, as an unsigned attribute.
    pub fn add_to_cms(&self, cms: &[u8]) -> Result<Vec<u8>> {
        if self.token_type != TokenType::Rfc3161 {
            return Err(Outcome::not_supported("an XML token on a CMS signature"));
        }
        Ok(add_timestamp_to_cms(cms, |imprint| {
            self.rfc3161_token(imprint)
        })?)
    }

    /// Sections 5.3.2.2 and 5.3.2.3: an XML signature gets either token, in a SignatureTimeStamp.
    pub fn add_to_xml(&self, xml: &[u8], signature_number: u64) -> Result<String> {
        match self.token_type {
            TokenType::Rfc3161 => {
                let get_token = |imprint: &Digest| self.rfc3161_token(imprint);
                Ok(add_timestamp_to_xml(xml, signature_number, get_token)?)
            }
            TokenType::Xml => {
                self.logged_xml(|tsa| tsa.add_xml_token(xml, signature_number, self.context.now))
            }
        }
    }

    pub fn rfc3161_token(&self, imprint: &Digest) -> std::result::Result<Vec<u8>, SignError> {
        let context = self.context;
        match self.tsa {
            Tsa::Local(tsa) => {
                let token = tsa.issue(imprint, self.nonce, context.now)?;
                context.log_signature("rfc3161", tsa.key().name(), &token.signature_value);
                Ok(token.der)
            }
            Tsa::Remote(client) => {
                let token = client.request(imprint, self.nonce, context.verifier, context.now)?;
                context.log_signature("rfc3161", "remote", &token);
                Ok(token)
            }
        }
    }

    pub fn xml_token(&self, references: Vec<Reference<'_>>) -> Result<String> {
        self.logged_xml(|tsa| tsa.issue_xml(references, self.context.now))
    }

    fn logged_xml(
        &self,
        issue: impl FnOnce(&LocalTsa) -> std::result::Result<SignedXml, SignError>,
    ) -> Result<String> {
        let tsa = self.xml_tsa()?;
        let token = issue(tsa)?;
        self.context
            .log_signature("xml-token", tsa.key().name(), &token.signature_value);
        Ok(token.xml)
    }

    /// Only a key of the server's own can make an XML token.
    fn xml_tsa(&self) -> Result<&'a LocalTsa> {
        match self.tsa {
            Tsa::Local(tsa) => Ok(tsa),
            Tsa::Remote(_) => Err(Outcome::not_supported(
                "an XML token from an RFC 3161 service",
            )),
        }
    }
}
