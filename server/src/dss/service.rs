//! Applies the rules that all requests share, and passes each to its operation.

use std::sync::Arc;

use super::context::RequestContext;
use super::message::{self, MediaType, Operation, Request, Response};
use super::metrics::ResultCounters;
use super::outcome::{Major, Outcome, Result};
use super::pending::{ASYNCHRONOUS_PROFILE, PendingResults};
use super::{sign, verify};
use crate::auth::Caller;
use crate::http::{Exposition, Reply};
use crate::settings::Settings;
use crate::state::ServerState;

/// The DSS protocol while the server runs.
pub struct Service {
    pub(super) state: Arc<ServerState>,
    pending: PendingResults,
    results: ResultCounters,
}

impl Service {
    pub fn new(state: Arc<ServerState>, settings: &Settings) -> Service {
        Service {
            state,
            pending: PendingResults::new(settings.max_pending, settings.pending_expiry),
            results: ResultCounters::default(),
        }
    }

    pub fn pending_count(&self) -> usize {
        self.pending.count()
    }

    pub fn expose_results(&self, page: &mut Exposition) {
        self.results.expose(page);
    }

    /// Answers a message, which may take long. The error is the reply to what is no DSS request.
    pub(super) fn respond(
        self: &Arc<Self>,
        body: &[u8],
        media_type: MediaType,
        operation: Operation,
        caller: Arc<Caller>,
    ) -> std::result::Result<Reply, Reply> {
        let received = message::read(body, media_type, operation)?;
        let request = received.request.and_then(|request| {
            check_profiles(&request)?;
            check_claimed_identity(&request, &caller)?;
            Ok(request)
        });
        let (response_type, mut response) = match request {
            Err(refusal) => (operation, refusal.into()),
            // Section 7: the RequestID of a PendingRequest is the ResponseID that it asks about.
            Ok(Request::Pending(_)) => self
                .pending
                .poll(received.request_id.as_deref().unwrap_or_default(), &caller),
            // Section 7.2.
            Ok(request) if request.enforces_asynchronous_processing() => (
                operation,
                self.defer(request, operation, caller, received.memory),
            ),
            Ok(request) => (operation, self.process(&request, &caller)),
        };
        self.results
            .count(operation, response.major().unwrap_or(Major::ResponderError));
        response.request_id = received.request_id;
        Ok(message::write(&response, response_type, received.binding))
    }

    fn process(&self, request: &Request, caller: &Caller) -> Response {
        let context = RequestContext::new(&self.state.verifier, caller);
        let response = context.and_then(|context| match request {
            Request::Verify(request) => verify::verify(request, &context),
            Request::Sign(request) => sign::sign(request, &context),
            Request::Pending(_) => Err(Outcome::not_supported("a pending request as work")),
        });
        response.unwrap_or_else(Response::from)
    }

    /// Starts the work in the background, and gives the response that says so.
    fn defer(
        self: &Arc<Self>,
        request: Request,
        operation: Operation,
        caller: Arc<Caller>,
        memory: usize,
    ) -> Response {
        match self.pending.add(operation, &caller, memory) {
            Ok(id) => {
                let response = PendingResults::still_pending(&id);
                tokio::spawn(self.clone().process_later(id, request, caller));
                response
            }
            Err(refusal) => refusal.into(),
        }
    }

    async fn process_later(self: Arc<Self>, id: String, request: Request, caller: Arc<Caller>) {
        let limits = &self.state.limits;
        let _turn = limits.background_turn().await;
        // It may have expired while it waited for its turn.
        if !self.pending.contains(&id) {
            return;
        }
        let service = self.clone();
        let response = limits
            .run_blocking(move || service.process(&request, &caller))
            .await;
        let response =
            response.unwrap_or_else(|| Outcome::server_failure("internal error", "a panic").into());
        self.pending.finish(&id, response);
    }
}

/// The asynchronous profile of section 7 is the only one that is known.
fn check_profiles(request: &Request) -> Result<()> {
    match request
        .profiles()
        .iter()
        .find(|profile| *profile != ASYNCHRONOUS_PROFILE)
    {
        Some(profile) => Err(Outcome::not_supported(format_args!(
            "the profile {profile:.200}"
        ))),
        None => Ok(()),
    }
}

/// Section 4.4.9: the security binding authenticates a ClaimedIdentity, so it must be the caller.
fn check_claimed_identity(request: &Request, caller: &Caller) -> Result<()> {
    let Some(identity) = request.claimed_identity() else {
        return Ok(());
    };
    let claimed = identity.name.as_ref().and_then(|name| name.value.as_ref());
    if claimed.is_none() || claimed != caller.name.as_ref() {
        return Err(Outcome::bad_request(
            "the claimed identity is not that of the authenticated caller",
        ));
    }
    Ok(())
}
