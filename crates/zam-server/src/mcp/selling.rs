//! The tools that sell. A key that can create listings gets the review's result at once; one that can only create
//! providers gets a provider that is reviewed in the background.

use std::collections::BTreeMap;

use rmcp::model::CallToolResult;
use serde::Deserialize;
use zam_core::ProviderState;
use zam_market::{Error, Result};
use zam_wire::{Import, ProviderInput, RawJson, lenient};

use super::context::ToolContext;
use super::results::{structured, with_ignored};

/// The arguments that some hosts pass as a string of JSON.
const NESTED: [&str; 4] = ["price", "runContract", "tags", "invocationLimit"];

impl ToolContext {
    pub(super) async fn create(&self) -> Result<CallToolResult> {
        self.permit::<zam_market::needs::AnyCreate>().await?;
        let mut fields: BTreeMap<String, RawJson> = self.arguments()?;
        for (_, value) in fields.iter_mut().filter(|(name, _)| NESTED.contains(&name.as_str())) {
            if let Some(inner) = value.as_string().and_then(|text| RawJson::parse(&text).ok()) {
                *value = inner;
            }
        }
        let lenient::Read { value: mut input, ignored } =
            lenient::from_json::<ProviderInput>(&serde_json::to_vec(&fields)?)?;
        input.listing_state.get_or_insert(ProviderState::Published);
        let created = match self.permit().await {
            Ok(permit) => structured(&self.market.create_listing(&permit, input).await?),
            Err(_) => structured(&self.market.create_provider(&self.permit().await?, input).await?),
        };
        Ok(with_ignored(created?, &ignored))
    }

    pub(super) async fn create_from_service(&self) -> Result<CallToolResult> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Arguments {
            url: String,
            start_paused: Option<bool>,
        }
        let permit_for_preview = self.permit().await?;
        let Arguments { url, start_paused } = self.arguments()?;
        let import = Import { service_url: url, start_paused };
        if let Ok(permit) = self.permit().await {
            return structured(&self.market.import(&permit, import).await.map_err(rename_url)?);
        }
        let preview = self.market.preview_import(&permit_for_preview, import).await.map_err(rename_url)?;
        structured(&self.market.create_provider(&self.permit().await?, preview.provider).await?)
    }
}

/// The REST field `serviceUrl` is the argument `url` here, and an error must name the argument that the model sent.
fn rename_url(error: Error) -> Error {
    match error.details.as_slice() {
        [only] if only.path == "/serviceUrl" => Error::invalid("/url", only.message.clone()),
        _ => error,
    }
}
