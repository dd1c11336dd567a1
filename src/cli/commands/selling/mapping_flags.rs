//! The flags that say how an input becomes a request.

use zam_core::{BodyEncoding, ParameterLocation};
use zam_wire::{Parameter, Patch, RunContractInput};

use crate::cli::input;
use crate::cli::values::one_of;

#[derive(clap::Args)]
pub struct MappingFlags {
    /// Properties of the input to send in the query or as headers, such as query:limit,header:X-Region. For styles, use --file
    #[arg(long, alias = "parameter", value_name = "IN:NAME", value_delimiter = ',', value_parser = parameter)]
    parameters: Option<Vec<Parameter>>,
    /// The property that holds the body. By default the body is the input less its parameters
    #[arg(long, value_name = "PROPERTY")]
    body_from: Option<String>,
    /// How the body is written
    #[arg(long, value_name = "ENCODING", value_parser = one_of!(BodyEncoding))]
    body_encoding: Option<BodyEncoding>,
    /// The body's media type, such as application/merge-patch+json
    #[arg(long, value_name = "TYPE")]
    content_type: Option<String>,
    /// Properties to set in the body, in place of the buyer's: JSON, @FILE or -
    #[arg(long, value_name = "JSON")]
    fixed_input: Option<String>,
    /// The endpoint is an MCP server, and the input is this tool's arguments
    #[arg(long, value_name = "NAME")]
    mcp_tool: Option<String>,
}

impl MappingFlags {
    pub fn apply_to(self, run: RunContractInput) -> anyhow::Result<RunContractInput> {
        Ok(RunContractInput {
            parameters: self.parameters.map_or(run.parameters, Patch::Set),
            body_from: self.body_from.map_or(run.body_from, Patch::Set),
            body_encoding: self.body_encoding.map_or(run.body_encoding, Patch::Set),
            content_type: self.content_type.map_or(run.content_type, Patch::Set),
            fixed_input: input::optional_json("--fixed-input", self.fixed_input.as_deref())?
                .map_or(run.fixed_input, Patch::Set),
            mcp_tool: self.mcp_tool.map_or(run.mcp_tool, Patch::Set),
            ..run
        })
    }
}

fn parameter(text: &str) -> Result<Parameter, &'static str> {
    let parsed = text
        .split_once(':')
        .and_then(|(location, name)| Some((location.trim().parse::<ParameterLocation>().ok()?, name)));
    parsed
        .map(|(location, name)| Parameter::new(name.trim(), location))
        .ok_or("expected query:NAME, header:NAME or path:NAME")
}
