//! The HTTP POST binding (section 8.1).

use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::http::{StatusCode, header};
use axum::routing::post;

use super::message::{MediaType, Operation};
use super::service::Service;
use crate::http::Reply;

pub fn router(service: &Arc<Service>) -> Router {
    let mut router = Router::new();
    for operation in Operation::ALL {
        let service = service.clone();
        let handler = async move |request| {
            let answer = answer(&service, operation, request);
            service.state.observe(operation.path(), answer).await
        };
        router = router.route(operation.path(), post(handler));
    }
    router
}

/// [DSS-8.1-7]: any DSS response has status 200, and the error is a refusal below that level.
async fn answer(
    service: &Arc<Service>,
    operation: Operation,
    request: Request,
) -> Result<Reply, Reply> {
    let caller = service.state.authenticate(&request)?;
    let media_type = media_type(&request)?;
    let job = {
        let service = service.clone();
        move |body: &[u8]| service.respond(body, media_type, operation, caller)
    };
    service.state.limits.process(request, job).await
}

/// [DSS-8.1-1], and SOAP beside it.
fn media_type(request: &Request) -> Result<MediaType, Reply> {
    let value = request.headers().get(header::CONTENT_TYPE);
    value
        .and_then(|value| MediaType::parse(value.to_str().ok()?))
        .ok_or_else(|| {
            let rule = "expected application/json, application/xml or application/soap+xml";
            Reply::text(StatusCode::UNSUPPORTED_MEDIA_TYPE, rule)
        })
}
