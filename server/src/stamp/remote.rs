//! A client of the one RFC 3161 service that is configured. It follows no redirect and uses no proxy.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use axum::body::{Body, Bytes, to_bytes};
use axum::http::{Request, Uri, header};
use hyper_util::rt::TokioIo;
use sigsweep_engine::service::{self as engine, Data, Input};
use sigsweep_engine::{Format, Severity, Verdict};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::ClientConfig;

use crate::config::{provider, read_roots};
use crate::der;
use crate::keys::Hash;
use crate::service::{Call, random_bytes};

const TIMEOUT: Duration = Duration::from_secs(10);
/// The nonce shows that a token was just made, so a time further off than this is wrong.
const MOST_SKEW_SECONDS: u64 = 300;
const LONGEST_REPLY: usize = 1 << 20;

pub struct Remote {
    url: Uri,
    host: String,
    tls: Option<TlsConnector>,
}

impl Remote {
    /// `ca` has the certificates that the service's TLS certificate must lead to.
    pub fn new(url: &str, ca: Option<PathBuf>) -> anyhow::Result<Remote> {
        let url: Uri = url.parse().context("expected a URL")?;
        let authority = url.authority().map_or("", |authority| authority.as_str());
        ensure!(
            !authority.contains('@'),
            "the URL may not have a user name or a password"
        );
        ensure!(
            url.port().is_some() || Some(authority) == url.host(),
            "the URL's port is not a number up to 65535"
        );
        let tls = match (url.scheme_str(), ca) {
            (Some("http"), None) => None,
            (Some("https"), Some(ca)) => {
                let builder = ClientConfig::builder_with_provider(provider())
                    .with_safe_default_protocol_versions()?;
                Some(
                    Arc::new(
                        builder
                            .with_root_certificates(read_roots(&ca)?)
                            .with_no_client_auth(),
                    )
                    .into(),
                )
            }
            _ => bail!("expected an http URL, or an https URL and a ca"),
        };
        Ok(Remote {
            host: url
                .host()
                .context("the URL has no host")?
                .trim_matches(['[', ']'])
                .to_owned(),
            url,
            tls,
        })
    }

    /// A token that is valid under the trust store, has the imprint and the nonce that were sent, and is of now.
    pub fn fetch(
        &self,
        imprint: &[u8],
        digest: (Hash, &[u8]),
        nonce: Option<u128>,
        call: &Call<'_>,
    ) -> anyhow::Result<Vec<u8>> {
        let nonce = der::unsigned(&nonce.map_or_else(random_bytes, u128::to_be_bytes));
        let query = der::sequence(&[&der::unsigned(&[1]), imprint, &nonce, der::TRUE]);
        let exchange = async { tokio::time::timeout(TIMEOUT, self.post(query)).await };
        let reply = tokio::runtime::Handle::current()
            .block_on(exchange)
            .context("it did not answer in time")??;
        let token = granted(&reply)?;

        let data = Data::Digests(vec![(digest.0.uri(), digest.1)]);
        let inputs = vec![Input {
            uri: None,
            kind: None,
            position: None,
            data,
        }];
        let report = engine::verify(
            call.verifier,
            token,
            &engine::Request {
                inputs,
                ..engine::Request::at(call.now)
            },
        )
        .report;
        let error = report
            .all_findings()
            .find(|finding| finding.severity == Severity::Error);
        let is_good =
            report.verdict == Verdict::Valid && report.format == Some(Format::TimestampToken);
        ensure!(
            is_good,
            "{}",
            error.map_or("it is no token".to_owned(), ToString::to_string)
        );
        ensure!(
            has_nonce(token, &nonce) == Some(true),
            "the token has another nonce"
        );
        let time = report
            .signatures_and_timestamps()
            .find_map(|stamp| stamp.proven_time)
            .context("the token has no time")?;
        ensure!(
            time.unix().abs_diff(call.now.unix()) <= MOST_SKEW_SECONDS,
            "the token is dated {time}"
        );
        Ok(token.to_vec())
    }

    async fn post(&self, query: Vec<u8>) -> anyhow::Result<Bytes> {
        let port = self
            .url
            .port_u16()
            .unwrap_or(if self.tls.is_some() { 443 } else { 80 });
        let stream = TcpStream::connect((self.host.as_str(), port)).await?;
        let path = self.url.path();
        let request = Request::post(
            self.url
                .query()
                .map_or(path.to_owned(), |query| format!("{path}?{query}")),
        )
        .header(
            header::HOST,
            self.url
                .authority()
                .map_or("", |authority| authority.as_str()),
        )
        .header(header::CONTENT_TYPE, "application/timestamp-query")
        .body(Body::from(query))?;
        match &self.tls {
            Some(tls) => {
                exchange(
                    tls.connect(self.host.clone().try_into()?, stream).await?,
                    request,
                )
                .await
            }
            None => exchange(stream, request).await,
        }
    }
}

async fn exchange(
    stream: impl AsyncRead + AsyncWrite + Unpin,
    request: Request<Body>,
) -> anyhow::Result<Bytes> {
    let (mut sender, connection) =
        hyper::client::conn::http1::handshake(TokioIo::new(stream)).await?;
    let reply = async move {
        let response = sender.send_request(request).await?;
        ensure!(
            response.status().is_success(),
            "it answered with status {}",
            response.status()
        );
        Ok(to_bytes(Body::new(response.into_body()), LONGEST_REPLY).await?)
    };
    tokio::join!(reply, connection).0
}

/// RFC 3161 section 2.4.2: the token of a reply whose status is granted, with or without modifications.
fn granted(reply: &[u8]) -> anyhow::Result<&[u8]> {
    let fields = der::fields(reply).unwrap_or_default();
    let status = fields
        .first()
        .and_then(|info| der::split(info.content)?.first().map(|status| status.raw));
    match (status, &fields[..]) {
        (Some([2, 1, 0 | 1]), [_, token]) => Ok(token.raw),
        (Some([2, 1, status]), _) => bail!("it gave no token, and the status {status}"),
        _ => bail!("it did not speak RFC 3161"),
    }
}

/// Looks among the fields of TSTInfo that follow its time.
fn has_nonce(token: &[u8], nonce: &[u8]) -> Option<bool> {
    let signed_data = der::fields(der::fields(token)?.get(1)?.content)?;
    let string = *der::split(der::split(signed_data.get(2)?.content)?.get(1)?.content)?.first()?;
    let info = match string.tag {
        der::OCTET_STRING => string.content.to_vec(),
        _ => der::split(string.content)?
            .iter()
            .flat_map(|piece| piece.content)
            .copied()
            .collect(),
    };
    Some(
        der::fields(&info)?
            .iter()
            .skip(5)
            .any(|field| field.raw == nonce),
    )
}
