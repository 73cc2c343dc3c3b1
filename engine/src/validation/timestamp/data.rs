//! A time-stamp as a format hands it over: the token, and what it covers.

use std::fmt;

use crate::crypto::{Digest, DigestAlgorithm, DigestSet};
use crate::pki::TimestampToken;
use crate::report::{Base64, Check, Code, Finding, Judgement, Timestamp};
use crate::validation::basic_signature::BasicSignature;
use crate::validation::data::ValidationData;
use crate::validation::proofs::Scope;

pub(crate) struct TimestampData<'a> {
    /// `None` if there is nothing more to check.
    pub(super) token: Option<Token<'a>>,
    /// The format's comparison of the token with the data that it should cover.
    pub(super) judgement: Judgement,
    pub(super) scope: Scope,
    /// By which the scope of another time-stamp refers to this one.
    pub(super) position: usize,
    /// Those through which it covers its data, besides its own imprint.
    pub(super) digests: DigestSet,
}

pub(super) enum Token<'a> {
    /// It stays encoded until its turn, since a container may have thousands and a parsed token can
    /// take many times its size.
    Rfc3161 {
        ber: &'a [u8],
        time: Timestamp,
    },
    Xml(Box<XmlToken<'a>>),
}

/// An XML signature by a time-stamping authority (DSS 2.0 section 6.1.3.2).
pub(crate) struct XmlToken<'a> {
    /// `None` if it signs no time, which the format has reported.
    pub(crate) time: Option<Timestamp>,
    pub(crate) signature: BasicSignature<'a>,
    pub(crate) validation_data: ValidationData<'a>,
}

impl<'a> TimestampData<'a> {
    /// An encoded RFC 3161 token that should be over `what`, whose digest `digest_of` computes.
    pub(crate) fn parse(
        ber: &'a [u8],
        scope: Scope,
        what: &str,
        digest_of: impl FnOnce(DigestAlgorithm) -> Result<Digest, Finding>,
    ) -> Self {
        let token = match TimestampToken::parse(ber) {
            Ok(token) => token,
            Err(cause) => return TimestampData::unusable(cause, scope),
        };
        let mut judgement = Judgement::new();
        judgement.check(Check::DataDigests, |findings| {
            let digest = findings.note(token.imprint_algorithm().and_then(digest_of))?;
            findings.note(check_imprint(&token, &digest, what))
        });
        TimestampData::rfc3161(ber, token.gen_time, judgement, scope)
    }

    /// A token of this `time` that the format has compared with its data, in `judgement`.
    pub(crate) fn rfc3161(
        ber: &'a [u8],
        time: Timestamp,
        judgement: Judgement,
        scope: Scope,
    ) -> Self {
        TimestampData::new(Some(Token::Rfc3161 { ber, time }), judgement, scope)
    }

    /// A token whose references the format has checked, in `judgement`.
    pub(crate) fn xml(token: XmlToken<'a>, judgement: Judgement, scope: Scope) -> Self {
        TimestampData::new(Some(Token::Xml(Box::new(token))), judgement, scope)
    }

    /// A time-stamp that cannot be validated, and so proves nothing.
    pub(crate) fn unusable(cause: Finding, scope: Scope) -> Self {
        let mut judgement = Judgement::new();
        judgement.check(Check::Structure, |findings| {
            findings.push(cause);
            Some(())
        });
        TimestampData::new(None, judgement, scope)
    }

    /// Says where it stands among the time-stamps that are validated with it.
    pub(crate) fn at_position(self, position: usize) -> Self {
        TimestampData { position, ..self }
    }

    /// Says that it covers its data through references with these digests.
    pub(crate) fn relying_on(self, digests: DigestSet) -> Self {
        TimestampData { digests, ..self }
    }

    pub(crate) fn is_over_signature_value(&self) -> bool {
        self.scope == Scope::SignatureValue
    }

    /// How many other time-stamps it covers. Of two from the same second, this tells the later.
    pub(super) fn reach(&self) -> usize {
        self.scope.timestamps().len()
    }

    /// The time that the token claims.
    pub(super) fn time(&self) -> Option<Timestamp> {
        match self.token.as_ref()? {
            Token::Rfc3161 { time, .. } => Some(*time),
            Token::Xml(token) => token.time,
        }
    }

    fn new(token: Option<Token<'a>>, judgement: Judgement, scope: Scope) -> Self {
        TimestampData {
            token,
            judgement,
            scope,
            position: 0,
            digests: DigestSet::default(),
        }
    }
}

/// RFC 3161 section 2.2: the token's imprint must be `digest`, which is that of `what`.
pub(crate) fn check_imprint(
    token: &TimestampToken<'_>,
    digest: &Digest,
    what: impl fmt::Display,
) -> Result<(), Finding> {
    if **digest == *token.imprint {
        return Ok(());
    }
    let message = format!(
        "{what} has the digest {digest}, but the time-stamp of {} is over {}",
        token.gen_time,
        Base64(&token.imprint)
    );
    Err(Finding::new(Code::TimestampImprintMismatch, message))
}
