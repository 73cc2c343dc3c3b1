//! How large a request may be, how many may be in progress, and for how long.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use axum::body::{Body, Bytes, to_bytes};
use axum::extract::Request;
use axum::http::{StatusCode, header};
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::task::spawn_blocking;
use tokio::time::{Instant, timeout_at};

use super::reply::Reply;
use crate::settings::Settings;

pub struct Limits {
    max_body: usize,
    max_requests: usize,
    timeout: Duration,
    /// A request holds one from its headers to the end of its work, which may outlast its timeout.
    requests: Arc<Semaphore>,
    workers: Arc<Semaphore>,
    background: Semaphore,
}

impl Limits {
    pub fn new(settings: &Settings) -> Limits {
        let processors = thread::available_parallelism().map_or(1, usize::from);
        Limits {
            max_body: settings.max_body,
            max_requests: settings.max_requests,
            timeout: settings.timeout,
            requests: Arc::new(Semaphore::new(settings.max_requests)),
            // Some work waits for a token or a time-stamping service rather than for a processor.
            workers: Arc::new(Semaphore::new(2 * processors)),
            background: Semaphore::new(processors),
        }
    }

    pub fn requests_in_progress(&self) -> usize {
        self.max_requests - self.requests.available_permits()
    }

    /// Admits a request, reads its body and has a worker run `job` on it. The error is a refusal.
    pub async fn process(
        &self,
        request: Request,
        job: impl FnOnce(&[u8]) -> Result<Reply, Reply> + Send + 'static,
    ) -> Result<Reply, Reply> {
        let deadline = Instant::now() + self.timeout;
        let length = self.content_length(&request)?;
        // Overload is refused before the body takes any memory.
        let Ok(admission) = self.requests.clone().try_acquire_owned() else {
            return Err(Reply::text(
                StatusCode::SERVICE_UNAVAILABLE,
                "too many requests",
            ));
        };
        let body = read_body(request.into_body(), length, deadline).await?;

        let work = self.run_blocking(move || {
            let _admission = admission;
            job(&body)
        });
        match timeout_at(deadline, work).await {
            Ok(Some(result)) => result,
            Ok(None) => Err(Reply::text(
                StatusCode::INTERNAL_SERVER_ERROR,
                "internal error",
            )),
            Err(_) => Err(Reply::text(
                StatusCode::SERVICE_UNAVAILABLE,
                "the work took too long",
            )),
        }
    }

    /// Runs a job off the threads that serve connections. `None` means that it panicked.
    pub async fn run_blocking<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let worker = self.workers.clone().acquire_owned().await.ok()?;
        let task = spawn_blocking(move || {
            let _worker = worker;
            job()
        });
        task.await.ok()
    }

    /// Work that no client waits for takes a turn first, so it never fills the workers' queue.
    pub async fn background_turn(&self) -> Option<SemaphorePermit<'_>> {
        self.background.acquire().await.ok()
    }

    fn content_length(&self, request: &Request) -> Result<usize, Reply> {
        let value = request.headers().get(header::CONTENT_LENGTH);
        let Some(length) = value.and_then(|value| value.to_str().ok()?.parse().ok()) else {
            return Err(Reply::text(
                StatusCode::LENGTH_REQUIRED,
                "expected a Content-Length",
            ));
        };
        if length > self.max_body {
            let rule = format!("the body may have {} bytes", self.max_body);
            return Err(Reply::text(StatusCode::PAYLOAD_TOO_LARGE, &rule));
        }
        Ok(length)
    }
}

async fn read_body(body: Body, length: usize, deadline: Instant) -> Result<Bytes, Reply> {
    match timeout_at(deadline, to_bytes(body, length)).await {
        Ok(Ok(bytes)) => Ok(bytes),
        Ok(Err(_)) => {
            let fault = "the body is not as long as its Content-Length";
            Err(Reply::text(StatusCode::BAD_REQUEST, fault))
        }
        Err(_) => Err(Reply::text(
            StatusCode::REQUEST_TIMEOUT,
            "the body came too slowly",
        )),
    }
}
