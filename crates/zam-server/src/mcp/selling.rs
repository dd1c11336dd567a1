//! The tools that sell. A key that can create listings gets the review's result at once; one that can only create
//! providers gets a provider that is reviewed in the background.

use std::collections::BTreeMap;

use rmcp::model::CallToolResult;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use zam_core::ProviderState;
use zam_market::{Error, Result};
use zam_wire::{Import, ProviderInput, RawJson, SourceInput, lenient};

use super::context::ToolContext;
use super::results::{Warnings, structured};

/// The arguments that some hosts pass as a string of JSON.
const NESTED: [&str; 8] =
    ["price", "prices", "runContract", "tags", "invocationLimit", "operations", "upstreamHeaders", "upstreamQuery"];

impl ToolContext {
    pub(super) async fn create(&self) -> Result<CallToolResult> {
        self.permit::<zam_market::needs::AnyCreate>().await?;
        let lenient::Read { value: mut input, ignored } = self.nested_arguments::<ProviderInput>()?;
        input.listing_state.get_or_insert(ProviderState::Published);
        let warnings = Warnings::ignoring(&ignored);
        match self.permit().await {
            Ok(permit) => structured(&self.market.create_listing(&permit, input).await?, warnings),
            Err(_) => structured(&self.market.create_provider(&self.permit().await?, input).await?, warnings),
        }
    }

    pub(super) async fn create_from_service(&self) -> Result<CallToolResult> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Arguments {
            url: String,
            start_paused: Option<bool>,
        }
        let permit_for_preview = self.permit().await?;
        let lenient::Read { value: Arguments { url, start_paused }, ignored } = self.read_arguments()?;
        let import = Import { service_url: url, start_paused };
        if let Ok(permit) = self.permit().await {
            return structured(
                &self.market.import(&permit, import).await.map_err(rename_url)?,
                Warnings::ignoring(&ignored),
            );
        }
        let preview = self.market.preview_import(&permit_for_preview, import).await.map_err(rename_url)?;
        structured(
            &self.market.create_provider(&self.permit().await?, preview.provider).await?,
            Warnings::ignoring(&ignored),
        )
    }

    /// A preview leaves out the schemas, which could fill a model's context.
    pub(super) async fn create_from_openapi(&self) -> Result<CallToolResult> {
        #[derive(Deserialize)]
        struct Mode {
            preview: Option<bool>,
        }
        let permit = self.permit().await?;
        let lenient::Read { value: input, mut ignored } = self.nested_arguments::<SourceInput>()?;
        ignored.retain(|name| name != "/preview");
        if self.arguments::<Mode>()?.preview != Some(true) {
            return structured(&self.market.create_source(&permit, input).await?, Warnings::ignoring(&ignored));
        }
        let preview = self.market.preview_source(&permit, input).await?;
        let operations = preview.operations.into_iter().map(|one| {
            let title = one.provider.and_then(|provider| provider.title.change()?);
            json!({"operationId": one.operation_id, "title": title, "skipReason": one.skip_reason})
        });
        let summary = json!({"operations": operations.collect::<Vec<_>>(), "warnings": preview.warnings});
        structured(&summary, Warnings::ignoring(&ignored))
    }

    fn nested_arguments<T: DeserializeOwned>(&self) -> Result<lenient::Read<T>> {
        let mut fields: BTreeMap<String, RawJson> = self.arguments()?;
        for (_, value) in fields.iter_mut().filter(|(name, _)| NESTED.contains(&name.as_str())) {
            if let Some(inner) = value.as_string().and_then(|text| RawJson::parse(&text).ok()) {
                *value = inner;
            }
        }
        Ok(lenient::from_json(&serde_json::to_vec(&fields)?)?)
    }
}

/// The REST field `serviceUrl` is the argument `url` here, and an error must name the argument that the model sent.
fn rename_url(error: Error) -> Error {
    match error.details.as_slice() {
        [only] if only.path == "/serviceUrl" => Error::invalid("/url", only.message.clone()),
        _ => error,
    }
}
