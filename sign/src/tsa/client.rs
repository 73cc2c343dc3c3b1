//! Fetches RFC 3161 tokens, and checks each before it is used.

use std::path::Path;

use anyhow::{Context, bail, ensure};
use der::Encode;
use sigsweep_engine::{
    DocumentContent, Format, InputDocument, Report, RequestInputs, Severity, Timestamp, Verdict,
    Verifier,
};

use super::http::Endpoint;
use super::response;
use super::syntax::{MessageImprint, TimeStampReq, V1};
use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::random;

/// The nonce shows that a token was just made, so a time further off than this is wrong.
const MAX_CLOCK_SKEW_SECONDS: u64 = 300;

/// A blocking client of one RFC 3161 service. It follows no redirect and uses no proxy.
pub struct TsaClient {
    endpoint: Endpoint,
}

impl TsaClient {
    /// A client for an `http` or `https` URL. No connection is opened yet.
    ///
    /// `ca_file` is for `https` alone, which needs it. It has, in PEM, the only certificates that
    /// the service's TLS certificate may lead to.
    pub fn new(url: &str, ca_file: Option<&Path>) -> Result<TsaClient> {
        let endpoint = Endpoint::new(url, ca_file).map_err(Error::setup)?;
        Ok(TsaClient { endpoint })
    }

    /// Gets a token for the data that has the digest `imprint`, waiting up to ten seconds.
    ///
    /// The token must be valid under `verifier`, have the imprint and the nonce that were sent,
    /// and be dated within five minutes of `now`. Without a `nonce`, a random one is sent.
    pub fn request(
        &self,
        imprint: &Digest,
        nonce: Option<u128>,
        verifier: &Verifier,
        now: Timestamp,
    ) -> Result<Vec<u8>> {
        let nonce = nonce.unwrap_or_else(random::number);
        self.fetch_and_check(imprint, nonce, verifier, now)
            .map_err(|cause| Error::Tsa(cause.into()))
    }

    fn fetch_and_check(
        &self,
        imprint: &Digest,
        nonce: u128,
        verifier: &Verifier,
        now: Timestamp,
    ) -> anyhow::Result<Vec<u8>> {
        let query = TimeStampReq {
            version: V1,
            message_imprint: MessageImprint::new(imprint)?,
            nonce,
            // With the TSA's certificate in it, the token can be verified by itself.
            cert_req: true,
        };
        let reply = self.endpoint.post(&query.to_der()?)?;

        // RFC 3161 section 2.2: the requester checks the status, the signature, the imprint, and
        // that the reply is timely.
        let token = response::granted_token(&reply)?;
        let digests = vec![(imprint.algorithm().uri(), imprint.as_bytes())];
        let mut request = RequestInputs::at(now);
        request
            .documents
            .push(InputDocument::new(DocumentContent::Digests(digests)));
        let report = verifier.verify_request(token, &request).report;
        check_verdict(&report)?;
        ensure!(
            response::has_nonce(token, &nonce.to_der()?),
            "the token has another nonce"
        );
        check_time(&report, now)?;
        Ok(token.to_vec())
    }
}

fn check_verdict(report: &Report) -> anyhow::Result<()> {
    if report.verdict == Verdict::Valid && report.format == Some(Format::TimestampToken) {
        return Ok(());
    }
    match report
        .all_findings()
        .find(|finding| finding.severity == Severity::Error)
    {
        Some(error) => bail!("{error}"),
        None => bail!("it is no token"),
    }
}

fn check_time(report: &Report, now: Timestamp) -> anyhow::Result<()> {
    let time = report
        .signatures_and_timestamps()
        .find_map(|token| token.proven_time)
        .context("the token has no time")?;
    let skew = time.unix().abs_diff(now.unix());
    ensure!(skew <= MAX_CLOCK_SKEW_SECONDS, "the token is dated {time}");
    Ok(())
}
