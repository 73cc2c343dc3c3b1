//! Starts the server, and stops it on a signal.

use std::io;
use std::sync::Arc;

use anyhow::{Context, ensure};
use sigsweep_engine::Verifier;
use tokio::net::TcpListener;

use crate::config::Config;
use crate::http::Connections;
use crate::settings::Settings;
use crate::state::ServerState;
use crate::{dss, log, routes};

/// Serves until SIGTERM or Ctrl-C. `announce` gets the server's URL once it listens.
pub fn serve(
    settings: Settings,
    verifier: Verifier,
    announce: impl FnOnce(&str),
) -> anyhow::Result<()> {
    let config = match &settings.config {
        Some(path) => {
            Config::load(path).with_context(|| format!("cannot use {}", path.display()))?
        }
        None => Config::default(),
    };
    let is_protected = config.tls.is_some() && !config.callers.is_empty();
    ensure!(
        settings.listen.ip().is_loopback() || is_protected || settings.allow_insecure,
        "listening on {} needs callers and [tls] in --config, or else --allow-insecure",
        settings.listen
    );

    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .build()?;
    let result = runtime.block_on(run(&settings, config, verifier, announce));
    // Work that has outlasted its request must not hold up the exit.
    runtime.shutdown_background();
    result
}

async fn run(
    settings: &Settings,
    config: Config,
    verifier: Verifier,
    announce: impl FnOnce(&str),
) -> anyhow::Result<()> {
    let state = Arc::new(ServerState::new(settings, config.callers, verifier));
    let dss = Arc::new(dss::Service::new(state.clone(), settings));
    let router = routes::router(state.clone(), dss.clone());

    let listener = TcpListener::bind(settings.listen)
        .await
        .with_context(|| format!("cannot listen on {}", settings.listen))?;
    let stop = stop_signal()?;
    let scheme = if config.tls.is_some() {
        "https"
    } else {
        "http"
    };
    announce(&format!("{scheme}://{}", listener.local_addr()?));

    let connections = Connections::new(router, config.tls, settings.timeout);
    connections
        .accept_until(stop, listener, &state.metrics)
        .await;
    log::stopping(dss.pending_count());
    connections.close().await
}

#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}
