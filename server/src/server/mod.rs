//! The HTTP server: connections, TLS and shutdown.

mod metrics;
mod pending;
mod routes;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, ensure};
use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use sigsweep_engine::Verifier;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

use self::routes::{ClientCertificate, Shared};
use crate::config::Config;
use crate::log;

/// Below the usual limit on open files.
const MOST_CONNECTIONS: u32 = 900;
/// So that a client that never reads its answer cannot hold a connection for ever.
const LONGEST_CONNECTION: Duration = Duration::from_secs(600);

/// The options of `sigsweep serve`, whose help describes them.
pub struct Settings {
    pub listen: SocketAddr,
    pub config: Option<PathBuf>,
    pub allow_insecure: bool,
    pub max_body: usize,
    pub max_requests: usize,
    pub max_pending: usize,
    pub timeout: Duration,
    pub pending_expiry: Duration,
}

/// Serves until SIGTERM or Ctrl-C. `announce` gets the server's URL once it listens.
pub fn serve(
    settings: Settings,
    verifier: Verifier,
    announce: impl FnOnce(&str),
) -> anyhow::Result<()> {
    let load = |path: &PathBuf| {
        Config::load(path).with_context(|| format!("cannot use {}", path.display()))
    };
    let config = settings
        .config
        .as_ref()
        .map(load)
        .transpose()?
        .unwrap_or_default();
    ensure!(
        settings.listen.ip().is_loopback()
            || settings.allow_insecure
            || config.tls.is_some() && !config.callers.is_empty(),
        "listening on {} needs callers and [tls] in --config, or else --allow-insecure",
        settings.listen
    );
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .build()?;
    let outcome = runtime.block_on(listen(
        Arc::new(Shared::new(settings, config, verifier)),
        announce,
    ));
    runtime.shutdown_background();
    outcome
}

async fn listen(shared: Arc<Shared>, announce: impl FnOnce(&str)) -> anyhow::Result<()> {
    let address = shared.settings.listen;
    let listener = TcpListener::bind(address)
        .await
        .with_context(|| format!("cannot listen on {address}"))?;
    let mut signalled = pin!(stop_signal()?);
    announce(&format!(
        "http{}://{}",
        if shared.config.tls.is_some() { "s" } else { "" },
        listener.local_addr()?
    ));

    let (places, (stop, stopping)) = (
        Arc::new(Semaphore::new(MOST_CONNECTIONS as usize)),
        watch::channel(()),
    );
    let router = routes::router(shared.clone());
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            () = &mut signalled => break,
        };
        match (accepted, places.clone().try_acquire_owned()) {
            (Ok((stream, _)), Ok(place)) => {
                let connection = Connection {
                    shared: shared.clone(),
                    router: router.clone(),
                    stopping: stopping.clone(),
                };
                tokio::spawn(async move {
                    connection.open(stream).await;
                    drop(place);
                });
            }
            (Ok(_), Err(_)) => shared.metrics.count_refusal(503),
            (Err(error), _) => {
                log::cannot_accept(&error);
                sleep(Duration::from_millis(100)).await;
            }
        }
    }
    drop((listener, stop));
    log::stopping(shared.pending.count());
    drop(places.acquire_many(MOST_CONNECTIONS).await?);
    Ok(())
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (
        signal(SignalKind::terminate())?,
        signal(SignalKind::interrupt())?,
    );
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}

struct Connection {
    shared: Arc<Shared>,
    router: Router,
    /// Its sender is dropped at shutdown.
    stopping: watch::Receiver<()>,
}

impl Connection {
    async fn open(self, stream: TcpStream) {
        let _ = stream.set_nodelay(true);
        let Some(tls) = self.shared.config.tls.clone() else {
            return self.serve(stream, None).await;
        };
        match timeout(
            self.shared.settings.timeout,
            TlsAcceptor::from(tls).accept(stream),
        )
        .await
        {
            Ok(Ok(stream)) => {
                let certificate = stream
                    .get_ref()
                    .1
                    .peer_certificates()
                    .and_then(<[_]>::first)
                    .map(|der| Arc::from(&**der));
                self.serve(stream, certificate).await;
            }
            Ok(Err(error)) => log::handshake_failed(&error),
            Err(_) => log::handshake_timed_out(),
        }
    }

    async fn serve(
        mut self,
        stream: impl AsyncRead + AsyncWrite + Unpin,
        certificate: Option<Arc<[u8]>>,
    ) {
        let (patience, router) = (
            self.shared.settings.timeout,
            TowerToHyperService::new(self.router),
        );
        let service = service_fn(move |mut request| {
            request
                .extensions_mut()
                .insert(ClientCertificate(certificate.clone()));
            router.call(request)
        });
        let mut builder = http1::Builder::new();
        builder
            .timer(TokioTimer::new())
            .header_read_timeout(patience)
            .max_buf_size(64 << 10);
        let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), service));
        tokio::select! {
            _ = &mut connection => return,
            _ = self.stopping.changed() => {}
            () = sleep(LONGEST_CONNECTION) => {}
        }
        connection.as_mut().graceful_shutdown();
        let _ = timeout(patience, connection).await;
    }
}
