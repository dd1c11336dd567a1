//! Exports traces over OTLP, as the standard `OTEL_` variables say.

use anyhow::{Context, Result, bail};
use opentelemetry::trace::TracerProvider;
use opentelemetry_otlp::SpanExporter;
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::trace::SdkTracerProvider;
use tracing::{Level, Subscriber};
use tracing_subscriber::Layer;
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::registry::LookupSpan;

use crate::cli::variable;

const PROTOCOL: &str = "http/protobuf";

/// Dropping it sends the spans that are still waiting.
pub struct Traces(SdkTracerProvider);

impl Traces {
    /// None unless an endpoint is set.
    pub fn from_environment() -> Result<Option<Self>> {
        let is = |name, value: &str| variable(name).is_some_and(|given| given.eq_ignore_ascii_case(value));
        let of_otlp = |name| {
            variable(&format!("OTEL_EXPORTER_OTLP_TRACES_{name}")).or(variable(&format!("OTEL_EXPORTER_OTLP_{name}")))
        };
        let is_on = of_otlp("ENDPOINT").is_some() || is("OTEL_TRACES_EXPORTER", "otlp");
        if !is_on || is("OTEL_SDK_DISABLED", "true") || is("OTEL_TRACES_EXPORTER", "none") {
            return Ok(None);
        }
        if of_otlp("PROTOCOL").is_some_and(|protocol| protocol != PROTOCOL) {
            bail!("OTEL_EXPORTER_OTLP_PROTOCOL: zam sends only {PROTOCOL}, which collectors take on port 4318");
        }
        // The exporter makes its own HTTP client, which takes the process's default for TLS.
        #[allow(deprecated, reason = "ring is the provider that this project builds")]
        let _installed_before = rustls::crypto::ring::default_provider().install_default();
        let exporter =
            SpanExporter::builder().with_http().build().context("cannot export traces with these OTEL_ variables")?;
        let mut resource = Resource::builder();
        let in_attributes = variable("OTEL_RESOURCE_ATTRIBUTES").is_some_and(|pairs| pairs.contains("service.name="));
        if variable("OTEL_SERVICE_NAME").is_none() && !in_attributes {
            resource = resource.with_service_name("zam");
        }
        Ok(Some(Self(
            SdkTracerProvider::builder().with_batch_exporter(exporter).with_resource(resource.build()).build(),
        )))
    }

    /// It takes zam's own spans, and no log lines.
    pub fn layer<S: Subscriber + for<'a> LookupSpan<'a>>(&self) -> impl Layer<S> + use<S> {
        let spans =
            tracing_opentelemetry::layer().with_tracer(self.0.tracer("zam")).with_location(false).with_threads(false);
        spans.with_filter(filter_fn(|of| of.is_span() && of.target().starts_with("zam") && *of.level() <= Level::INFO))
    }
}

impl Drop for Traces {
    fn drop(&mut self) {
        if let Err(error) = self.0.shutdown() {
            tracing::warn!(%error, "the last traces were not sent");
        }
    }
}
