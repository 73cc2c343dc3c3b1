//! `sigsweep serve`: the DSS server.

use std::io::{self, Write};
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, value_parser};
use sigsweep_engine::Limit;
use sigsweep_server::Settings;

use crate::Status;
use crate::args::{PolicyOptions, ReadingOptions, TrustOptions, VerifierOptions};
use crate::values::{parse_limit, parse_size};

const AFTER_HELP: &str = "\
Examples:
  sigsweep serve --trust our-ca.pem
  sigsweep serve --listen 0.0.0.0:8443 --config dss.toml

The endpoints are /verify, /sign, /retrievePending, /health and /metrics.
SIGTERM or Ctrl-C lets the requests in progress finish, and exits with 0.";

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct ServeArgs {
    /// Where to listen: HOST:PORT, or a port on loopback
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    #[arg(value_parser = parse_listen)]
    listen: SocketAddr,

    /// A TOML file of callers, signing keys, time-stamping and TLS. Without one, anyone may verify
    /// and nobody sign
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    /// Listen beyond loopback without TLS or without callers, as behind a proxy that sees to both
    #[arg(long)]
    allow_insecure: bool,

    /// The largest request body
    #[arg(long, value_name = "BYTES", default_value = "16M", value_parser = parse_size)]
    max_body: u64,

    /// How many requests may be in progress before more are refused
    #[arg(long, value_name = "N", default_value_t = 64)]
    #[arg(value_parser = value_parser!(u16).range(1..))]
    max_requests: u16,

    /// How many asynchronous results may be outstanding
    #[arg(long, value_name = "N", default_value_t = 256)]
    max_pending: u16,

    /// How long a request may take, from its first byte to its answer
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    timeout: u32,

    /// How long an asynchronous result is kept
    #[arg(long, value_name = "SECONDS", default_value_t = 600)]
    pending_expiry: u32,

    /// Let a HASHCODE container, which has only the digests of its data files, be valid
    #[arg(long)]
    allow_hashcode: bool,

    /// Let a certificate pass when no OCSP response or CRL shows its status
    #[arg(long)]
    allow_missing_revocation: bool,

    /// Check SHA-1 input for the marks of a collision attack; several times slower
    #[arg(long)]
    detect_collisions: bool,

    /// Change a limit of verification, such as signatures=100 (repeatable)
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_limit)]
    limit: Vec<(Limit, u64)>,

    #[command(flatten)]
    policy: PolicyOptions,

    #[command(flatten)]
    trust: TrustOptions,
}

pub fn run(args: &ServeArgs) -> anyhow::Result<Status> {
    let options = VerifierOptions {
        allow_hashcode: args.allow_hashcode,
        allow_missing_revocation: args.allow_missing_revocation,
        detect_collisions: args.detect_collisions,
        policy: args.policy.clone(),
        reading: ReadingOptions {
            limit: args.limit.clone(),
            ..ReadingOptions::default()
        },
        ..VerifierOptions::default()
    };
    let settings = Settings {
        listen: args.listen,
        config: args.config.clone(),
        allow_insecure: args.allow_insecure,
        max_body: args.max_body.try_into()?,
        max_requests: args.max_requests.into(),
        max_pending: args.max_pending.into(),
        timeout: Duration::from_secs(args.timeout.into()),
        pending_expiry: Duration::from_secs(args.pending_expiry.into()),
    };
    let announce = |url: &str| _ = writeln!(io::stderr(), "Listening on {url}");
    sigsweep_server::serve(
        settings,
        options.builder()?.build(&args.trust.load()?),
        announce,
    )?;
    Ok(Status::Clean)
}

/// `localhost` is loopback without asking a resolver (RFC 6761 section 6.3).
fn parse_listen(text: &str) -> Result<SocketAddr, String> {
    let (host, port) = text.rsplit_once(':').unwrap_or(("", text));
    let port = port
        .parse()
        .map_err(|_| "expected HOST:PORT, such as localhost:8080 or [::1]:8080")?;
    if host.is_empty() || host.eq_ignore_ascii_case("localhost") {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    let mut addresses = text
        .to_socket_addrs()
        .map_err(|error| format!("cannot find the host: {error}"))?;
    addresses
        .next()
        .ok_or_else(|| "the host has no address".to_owned())
}
