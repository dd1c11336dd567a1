//! Carries a W3C trace context from a buyer's request to the call of its seller. It does nothing unless traces are exported.

use std::collections::HashMap;

use http::HeaderMap;
use opentelemetry::propagation::TextMapPropagator;
use opentelemetry::trace::TraceContextExt;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use tracing::Span;
use tracing_opentelemetry::OpenTelemetrySpanExt;

pub const TRACEPARENT: &str = "traceparent";

/// Makes a span that has not been entered yet part of the caller's trace.
pub fn continue_trace(span: &Span, traceparent: &str) {
    let carrier = HashMap::from([(TRACEPARENT.to_owned(), traceparent.to_owned())]);
    let _not_exported = span.set_parent(TraceContextPropagator::new().extract(&carrier));
}

/// Names a request's span for its route, which is known only once the request has been answered.
pub fn describe_request(span: &Span, route: impl FnOnce() -> String, status: u16) {
    let context = span.context();
    if context.span().is_recording() {
        context.span().update_name(route());
        span.set_attribute("http.response.status_code", i64::from(status));
    }
}

/// Adds the current span's `traceparent`, unless the seller's own contract sets that header.
pub(crate) fn pass_on(headers: &mut HeaderMap) {
    let mut carrier = HashMap::new();
    TraceContextPropagator::new().inject_context(&Span::current().context(), &mut carrier);
    if let Some(value) = carrier.remove(TRACEPARENT).and_then(|value| value.try_into().ok()) {
        headers.entry(TRACEPARENT).or_insert(value);
    }
}
