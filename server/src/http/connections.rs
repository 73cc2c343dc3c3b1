//! Accepts connections, does the TLS handshake, and lets requests finish at shutdown.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::http::StatusCode;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use rustls::ServerConfig;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;

use super::metrics::Metrics;
use crate::log;

/// Below the usual limit on open files.
const MAX_CONNECTIONS: u32 = 900;
/// So that a client that never reads its answer cannot hold a connection for ever.
const MAX_CONNECTION_AGE: Duration = Duration::from_secs(600);
/// Bounds the headers of a request.
const MAX_BUFFER_BYTES: usize = 64 << 10;
/// An error in accepting, such as a lack of file descriptors, would come again at once.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);

/// An extension of each request from a client that showed a certificate, which TLS has checked.
#[derive(Clone)]
pub struct ClientCertificate(pub Arc<[u8]>);

/// All the open connections.
pub struct Connections {
    router: Router,
    tls: Option<TlsAcceptor>,
    timeout: Duration,
    slots: Arc<Semaphore>,
    /// Dropping it tells each connection to stop.
    stop: watch::Sender<()>,
}

impl Connections {
    pub fn new(router: Router, tls: Option<Arc<ServerConfig>>, timeout: Duration) -> Connections {
        Connections {
            router,
            tls: tls.map(TlsAcceptor::from),
            timeout,
            slots: Arc::new(Semaphore::new(MAX_CONNECTIONS as usize)),
            stop: watch::Sender::new(()),
        }
    }

    pub async fn accept_until(
        &self,
        stop: impl Future<Output = ()>,
        listener: TcpListener,
        metrics: &Metrics,
    ) {
        let mut stop = pin!(stop);
        loop {
            let accepted = tokio::select! {
                accepted = listener.accept() => accepted,
                () = &mut stop => return,
            };
            match accepted {
                Ok((stream, _)) => self.spawn(stream, metrics),
                Err(error) => {
                    log::cannot_accept(&error);
                    sleep(PAUSE_AFTER_ERROR).await;
                }
            }
        }
    }

    /// Waits for the requests in progress to finish.
    pub async fn close(self) -> anyhow::Result<()> {
        drop(self.stop);
        let _all_slots = self.slots.acquire_many(MAX_CONNECTIONS).await?;
        Ok(())
    }

    fn spawn(&self, stream: TcpStream, metrics: &Metrics) {
        let Ok(slot) = self.slots.clone().try_acquire_owned() else {
            metrics.count_refusal(StatusCode::SERVICE_UNAVAILABLE);
            return;
        };
        let connection = Connection {
            router: self.router.clone(),
            timeout: self.timeout,
            stop: self.stop.subscribe(),
        };
        let tls = self.tls.clone();
        tokio::spawn(async move {
            connection.open(stream, tls).await;
            drop(slot);
        });
    }
}

struct Connection {
    router: Router,
    /// For the handshake, for the headers of each request, and for the last request at shutdown.
    timeout: Duration,
    stop: watch::Receiver<()>,
}

impl Connection {
    async fn open(self, stream: TcpStream, tls: Option<TlsAcceptor>) {
        let _ = stream.set_nodelay(true);
        let Some(tls) = tls else {
            return self.serve(stream, None).await;
        };
        match timeout(self.timeout, tls.accept(stream)).await {
            Ok(Ok(stream)) => {
                let certificate = client_certificate(&stream);
                self.serve(stream, certificate).await;
            }
            Ok(Err(error)) => log::handshake_failed(&error),
            Err(_) => log::handshake_timed_out(),
        }
    }

    async fn serve(
        mut self,
        stream: impl AsyncRead + AsyncWrite + Unpin,
        certificate: Option<ClientCertificate>,
    ) {
        let router = TowerToHyperService::new(self.router);
        let service = service_fn(move |mut request| {
            if let Some(certificate) = &certificate {
                request.extensions_mut().insert(certificate.clone());
            }
            router.call(request)
        });
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(self.timeout)
            .max_buf_size(MAX_BUFFER_BYTES)
            .serve_connection(TokioIo::new(stream), service);

        let mut connection = pin!(connection);
        tokio::select! {
            _ = &mut connection => return,
            _ = self.stop.changed() => {}
            () = sleep(MAX_CONNECTION_AGE) => {}
        }
        connection.as_mut().graceful_shutdown();
        let _ = timeout(self.timeout, connection).await;
    }
}

fn client_certificate(stream: &TlsStream<TcpStream>) -> Option<ClientCertificate> {
    let (_, session) = stream.get_ref();
    let der = session.peer_certificates()?.first()?;
    Some(ClientCertificate(Arc::from(der.as_ref())))
}
