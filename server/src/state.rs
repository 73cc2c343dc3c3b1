//! What all protocols share while the server runs.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode, header};
use sigsweep_engine::Verifier;

use crate::auth::{Caller, Callers, Credential};
use crate::http::{ClientCertificate, Limits, Metrics, Reply};
use crate::log;
use crate::settings::Settings;

pub struct ServerState {
    pub verifier: Verifier,
    pub limits: Limits,
    pub metrics: Metrics,
    callers: Callers,
}

impl ServerState {
    pub fn new(settings: &Settings, callers: Callers, verifier: Verifier) -> ServerState {
        ServerState {
            verifier,
            limits: Limits::new(settings),
            metrics: Metrics::default(),
            callers,
        }
    }

    /// The caller that sent `request`, or the reply that refuses it.
    pub fn authenticate(&self, request: &Request) -> Result<Arc<Caller>, Reply> {
        self.callers
            .authenticate(credential(request))
            .ok_or_else(|| {
                let rule = "a bearer token or a client certificate of a known caller is needed";
                Reply::text(StatusCode::UNAUTHORIZED, rule)
            })
    }

    /// Runs the handler of `path`, whose error is a refusal, and counts and logs its reply.
    pub async fn observe(
        &self,
        path: &str,
        handler: impl Future<Output = Result<Reply, Reply>>,
    ) -> Reply {
        let started = Instant::now();
        let (Ok(reply) | Err(reply)) = handler.await;
        let elapsed = started.elapsed();
        if reply.status == StatusCode::OK {
            self.metrics.count_duration(elapsed);
        } else {
            self.metrics.count_refusal(reply.status);
        }
        log::answered(path, reply.status.as_u16(), elapsed);
        reply
    }
}

/// An Authorization header decides if there is one, even beside a good certificate.
fn credential(request: &Request) -> Option<Credential> {
    if let Some(authorization) = request.headers().get(header::AUTHORIZATION) {
        return bearer_token(authorization).map(Credential::from_token);
    }
    let ClientCertificate(der) = request.extensions().get()?;
    Some(Credential::from_certificate(der))
}

fn bearer_token(authorization: &HeaderValue) -> Option<&str> {
    let (scheme, token) = authorization.to_str().ok()?.split_once(' ')?;
    let token = token.trim();
    (scheme.eq_ignore_ascii_case("bearer") && !token.is_empty()).then_some(token)
}
