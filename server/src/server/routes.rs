//! The endpoints: who is let in, how many at a time, and for how long (section 8.1).

use std::sync::Arc;
use std::time::Instant;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use sigsweep_engine::Verifier;
use tokio::sync::Semaphore;
use tokio::time::timeout_at;

use super::Settings;
use super::metrics::Metrics;
use super::pending::Pending;
use crate::config::{Caller, Config};
use crate::message::{self, MediaType, Operation, Received, Reply};
use crate::outcome::{Major, Outcome};
use crate::service;

/// The certificate that the TLS handshake has checked, if the client showed one.
#[derive(Clone)]
pub struct ClientCertificate(pub Option<Arc<[u8]>>);

pub struct Shared {
    pub settings: Settings,
    pub config: Config,
    pub metrics: Metrics,
    pub pending: Pending,
    verifier: Verifier,
    /// One for each request from its headers to the end of its work, which may outlast its timeout.
    admissions: Arc<Semaphore>,
    workers: Arc<Semaphore>,
    /// Asynchronous work waits here first, so that it never fills the queue for the workers.
    background: Semaphore,
}

pub fn router(shared: Arc<Shared>) -> Router {
    let add = |router: Router<Arc<Shared>>, operation: Operation| {
        router.route(
            operation.path(),
            post(move |State(shared), request| answer(shared, operation, request)),
        )
    };
    let router = Operation::ALL.into_iter().fold(Router::new(), add);
    router
        .route("/health", get(async || "ok\n"))
        .route("/metrics", get(metrics))
        .with_state(shared)
}

async fn metrics(State(shared): State<Arc<Shared>>, request: Request) -> Reply {
    let in_progress = shared.settings.max_requests - shared.admissions.available_permits();
    let text = |_| {
        Reply::text(
            200,
            &shared.metrics.render(in_progress, shared.pending.count()),
        )
    };
    shared
        .authenticate(&request)
        .map_or_else(|refusal| refusal, text)
}

async fn answer(shared: Arc<Shared>, operation: Operation, request: Request) -> Reply {
    let started = Instant::now();
    let reply = shared
        .clone()
        .admit_and_answer(operation, request)
        .await
        .unwrap_or_else(|refusal| refusal);
    match reply.status {
        200 => shared.metrics.time(started.elapsed()),
        status => shared.metrics.count_refusal(status),
    }
    crate::log::answered(operation.path(), reply.status, started.elapsed());
    reply
}

impl Shared {
    pub fn new(settings: Settings, config: Config, verifier: Verifier) -> Shared {
        let processors = std::thread::available_parallelism().map_or(1, usize::from);
        Shared {
            admissions: Arc::new(Semaphore::new(settings.max_requests)),
            // Some work waits for a token or a time-stamping service rather than a processor.
            workers: Arc::new(Semaphore::new(2 * processors)),
            background: Semaphore::new(processors),
            pending: Pending::new(settings.max_pending, settings.pending_expiry),
            metrics: Metrics::default(),
            settings,
            config,
            verifier,
        }
    }

    fn authenticate(&self, request: &Request) -> Result<Arc<Caller>, Reply> {
        let token = request.headers().get(header::AUTHORIZATION).map(|value| {
            let (scheme, token) = value
                .to_str()
                .unwrap_or_default()
                .split_once(' ')
                .unwrap_or_default();
            if scheme.eq_ignore_ascii_case("bearer") {
                token.trim()
            } else {
                ""
            }
        });
        let certificate = request
            .extensions()
            .get::<ClientCertificate>()
            .and_then(|it| it.0.as_deref());
        let caller = self.config.authenticate(token, certificate);
        caller.ok_or_else(|| {
            Reply::text(
                401,
                "a bearer token or a client certificate of a known caller is needed",
            )
        })
    }

    /// The error is a refusal below the level of DSS.
    async fn admit_and_answer(
        self: Arc<Self>,
        operation: Operation,
        request: Request,
    ) -> Result<Reply, Reply> {
        let (caller, deadline) = (
            self.authenticate(&request)?,
            tokio::time::Instant::now() + self.settings.timeout,
        );
        let (head, body) = request.into_parts();
        let text = |name| head.headers.get(name).and_then(|value| value.to_str().ok());
        let types = "expected application/json, application/xml or application/soap+xml";
        let media_type = text(header::CONTENT_TYPE)
            .and_then(MediaType::parse)
            .ok_or_else(|| Reply::text(415, types))?;
        let length: Option<usize> =
            text(header::CONTENT_LENGTH).and_then(|length| length.parse().ok());
        let length = length.ok_or_else(|| Reply::text(411, "expected a Content-Length"))?;
        if length > self.settings.max_body {
            return Err(Reply::text(
                413,
                &format!("the body may have {} bytes", self.settings.max_body),
            ));
        }
        let admission = self
            .admissions
            .clone()
            .try_acquire_owned()
            .map_err(|_| Reply::text(503, "too many requests"))?;
        let body = timeout_at(deadline, to_bytes(body, length))
            .await
            .map_err(|_| Reply::text(408, "the body came too slowly"))?;
        let body =
            body.map_err(|_| Reply::text(400, "the body is not as long as its Content-Length"))?;
        let shared = self.clone();
        let work = self.work(move || {
            let _admission = admission;
            Ok(shared.respond(
                message::read(&body, media_type, operation)?,
                operation,
                caller,
                length,
            ))
        });
        timeout_at(deadline, work)
            .await
            .map_err(|_| Reply::text(503, "the work took too long"))?
            .ok_or_else(|| Reply::text(500, "internal error"))?
    }

    /// Runs a job off the threads that serve connections. `None` if it panicked.
    async fn work<T: Send + 'static>(&self, job: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        let worker = self.workers.clone().acquire_owned().await.ok()?;
        tokio::task::spawn_blocking(move || (job(), worker))
            .await
            .ok()
            .map(|(result, _)| result)
    }

    fn respond(
        self: Arc<Self>,
        received: Received,
        asked: Operation,
        caller: Arc<Caller>,
        length: usize,
    ) -> Reply {
        let Received {
            form,
            id,
            parts,
            request,
        } = received;
        let length = length + parts * message::BYTES_OF_A_PART;
        let (operation, mut response) =
            match request.and_then(|it| service::admit(&it, &caller).map(|()| it)) {
                Err(refusal) => (asked, refusal.into()),
                Ok(message::Request::Pending(_)) => self
                    .pending
                    .poll(id.as_deref().unwrap_or_default(), &caller),
                Ok(request) if service::must_wait(&request) => {
                    (asked, self.clone().defer(request, asked, caller, length))
                }
                Ok(request) => (asked, service::process(&request, &self.verifier, &caller)),
            };
        self.metrics
            .count_result(asked, response.major().unwrap_or(Major::ResponderError));
        response.request_id = id;
        message::write(&response, operation, form)
    }

    fn defer(
        self: Arc<Self>,
        request: message::Request,
        operation: Operation,
        caller: Arc<Caller>,
        length: usize,
    ) -> message::Response {
        let response = self.pending.add(operation, &caller, length);
        if let Some(id) = response.id.clone() {
            tokio::spawn(async move {
                let (_turn, shared) = (self.background.acquire().await, self.clone());
                if self.pending.is_awaited(&id) {
                    let done = self
                        .work(move || service::process(&request, &shared.verifier, &caller))
                        .await;
                    self.pending.finish(
                        &id,
                        done.unwrap_or_else(|| {
                            Outcome::failure("internal error", "a panic").into()
                        }),
                    );
                }
            });
        }
        response
    }
}

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let headers = [
            (header::CONTENT_TYPE, self.content_type),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        ];
        let mut response = (status, headers, Body::from(self.body)).into_response();
        let advice = match self.status {
            401 => Some((header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))),
            503 => Some((header::RETRY_AFTER, HeaderValue::from_static("1"))),
            _ => None,
        };
        response.headers_mut().extend(advice);
        response
    }
}
