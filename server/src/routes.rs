//! Joins the routes of each protocol with those of the server itself.

use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::routing::get;

use crate::dss;
use crate::http::{Exposition, Reply};
use crate::state::ServerState;

pub fn router(state: Arc<ServerState>, dss: Arc<dss::Service>) -> Router {
    Router::new()
        .merge(dss::router(&dss))
        .route("/health", get(async || "ok\n"))
        .route(
            "/metrics",
            get(async move |request| metrics(&state, &dss, &request)),
        )
}

fn metrics(state: &ServerState, dss: &dss::Service, request: &Request) -> Result<Reply, Reply> {
    state.authenticate(request)?;
    let mut page = Exposition::default();
    dss.expose_results(&mut page);
    state.metrics.expose(&mut page);
    page.gauge(
        "sigsweep_dss_requests_in_progress",
        state.limits.requests_in_progress(),
    );
    page.gauge("sigsweep_dss_pending_results", dss.pending_count());
    Ok(Reply::text(StatusCode::OK, &page.finish()))
}
