//! The HTTP transport of RFC 3161.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, anyhow, bail, ensure};
use rustls::RootCertStore;
use rustls::crypto::aws_lc_rs;
use ureq::Agent;
use ureq::config::AutoHeaderValue;
use ureq::http::{Uri, header};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use crate::key::read_certificates;

/// For a whole exchange, from looking up the host to the last byte of the reply.
const TIMEOUT: Duration = Duration::from_secs(10);
/// A token with its certificates takes a few kilobytes.
const MAX_REPLY_BYTES: u64 = 1 << 20;

/// The one URL that queries are posted to.
pub struct Endpoint {
    url: Uri,
    agent: Agent,
}

impl Endpoint {
    pub fn new(url: &str, ca_file: Option<&Path>) -> anyhow::Result<Endpoint> {
        let url = parse_url(url)?;
        let tls = match (url.scheme_str(), ca_file) {
            (Some("http"), None) => trusting(Vec::new()),
            (Some("https"), Some(ca_file)) => trusting(read_anchors(ca_file)?),
            _ => bail!("expected an http URL, or an https URL and a ca"),
        };
        ensure!(url.host().is_some(), "the URL has no host");
        let config = Agent::config_builder()
            // No other host is ever reached, whatever the reply or the environment says.
            .max_redirects(0)
            .proxy(None)
            .tls_config(tls)
            .timeout_global(Some(TIMEOUT))
            // A kept connection may have been closed, and a POST is not tried again.
            .max_idle_connections(0)
            .http_status_as_error(false)
            .user_agent(AutoHeaderValue::None)
            .accept(AutoHeaderValue::None)
            .build();
        Ok(Endpoint {
            url,
            agent: config.new_agent(),
        })
    }

    /// Sends a TimeStampReq, and gives the body of the reply.
    pub fn post(&self, query: &[u8]) -> anyhow::Result<Vec<u8>> {
        let mut response = self
            .agent
            .post(&self.url)
            .header(header::HOST, authority(&self.url))
            .header(header::CONTENT_TYPE, "application/timestamp-query")
            .send(query)
            .map_err(describe)?;
        let status = response.status();
        ensure!(status.is_success(), "it answered with status {status}");
        let body = response.body_mut().with_config().limit(MAX_REPLY_BYTES);
        body.read_to_vec().map_err(describe)
    }
}

/// No message repeats the URL, which may hold a secret.
fn parse_url(text: &str) -> anyhow::Result<Uri> {
    let url: Uri = text.parse().context("expected a URL")?;
    let authority = authority(&url);
    ensure!(
        !authority.contains('@'),
        "the URL may not have a user name or a password"
    );
    // `Uri` takes a port that it cannot read for none, and the default port would be used.
    let is_bare_host = url.host() == Some(authority);
    ensure!(
        is_bare_host || url.port().is_some(),
        "the URL's port is not a number up to 65535"
    );
    Ok(url)
}

fn authority(url: &Uri) -> &str {
    url.authority().map_or("", |authority| authority.as_str())
}

fn read_anchors(ca_file: &Path) -> anyhow::Result<Vec<Certificate<'static>>> {
    let mut anchors = Vec::new();
    for der in read_certificates(ca_file)? {
        anchors.push(Certificate::from_der(&der).to_owned());
        // ureq would skip a malformed certificate in silence.
        RootCertStore::empty().add(der)?;
    }
    Ok(anchors)
}

/// Trusts these anchors alone, and not those of the system.
fn trusting(anchors: Vec<Certificate<'static>>) -> TlsConfig {
    TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(aws_lc_rs::default_provider()))
        .root_certs(RootCerts::Specific(Arc::new(anchors)))
        .build()
}

fn describe(error: ureq::Error) -> anyhow::Error {
    match error {
        ureq::Error::Timeout(_) => anyhow!("it did not answer in time: deadline has elapsed"),
        ureq::Error::BodyExceedsLimit(_) => anyhow!("length limit exceeded"),
        ureq::Error::Io(error) => error.into(),
        other => other.into(),
    }
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader, Write};
    use std::net::TcpListener;
    use std::thread;

    use super::*;

    /// Posts an empty query to a server on loopback. Gives the request's head and the result.
    fn exchange(status: &str, body_length: usize) -> (Vec<String>, anyhow::Result<Vec<u8>>) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}?a=1", listener.local_addr().unwrap());
        let reply = format!(
            "HTTP/1.1 {status}\r\nLocation: {url}\r\nContent-Length: {body_length}\r\n\r\n{}",
            "x".repeat(body_length)
        );
        let server = thread::spawn(move || {
            let (mut stream, _) = listener.accept().unwrap();
            let lines = BufReader::new(&stream).lines().map(Result::unwrap);
            let head = lines.take_while(|line| !line.is_empty()).collect();
            // The client may hang up before it has read everything.
            let _ = stream.write_all(reply.as_bytes());
            head
        });
        let result = Endpoint::new(&url, None).unwrap().post(&[]);
        (server.join().unwrap(), result)
    }

    #[test]
    fn a_url_without_a_path_is_posted_to_the_root() {
        let (head, result) = exchange("200 OK", 1);
        assert_eq!(head[0], "POST /?a=1 HTTP/1.1");
        assert_eq!(result.unwrap(), b"x");
    }

    #[test]
    fn a_redirect_is_not_followed() {
        let (_, result) = exchange("302 Found", 0);
        assert_eq!(
            result.unwrap_err().to_string(),
            "it answered with status 302 Found"
        );
    }

    #[test]
    fn the_reply_is_bounded() {
        let longest = MAX_REPLY_BYTES as usize;
        assert!(exchange("200 OK", longest).1.is_ok());
        assert!(exchange("200 OK", longest + 1).1.is_err());
    }
}
