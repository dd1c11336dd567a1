//! Builds the fields of a provider or listing from a file, from flags, and from answers to questions.

use anyhow::Result;
use zam_core::{Method, Millicents};
use zam_wire::contract_document::{self, ContractDocument};
use zam_wire::{Detail, InvocationLimit, Patch, ProviderInput, RawJson, RunContractInput, lenient};

use super::credential_flags::CredentialFlags;
use super::delivery_flags::DeliveryFlags;
use super::mapping_flags::MappingFlags;
use crate::cli::failure::Exit;
use crate::cli::input;
use crate::cli::terminal::{prompt, warn};
use crate::cli::values::{amount, one_of};

#[derive(clap::Args)]
pub struct RecordFlags {
    /// A JSON file with the fields, bare or as served at /contract; - for stdin. Flags override it
    #[arg(long, short)]
    file: Option<String>,
    /// The service's URL, which the file's relative URLs start from
    #[arg(long, value_name = "URL", requires = "file", value_parser = base_url)]
    base_url: Option<url::Url>,
    /// The name that buyers see
    #[arg(long)]
    title: Option<String>,
    /// What the service does
    #[arg(long, value_name = "TEXT")]
    description: Option<String>,
    /// Its category
    #[arg(long)]
    category: Option<String>,
    /// Its tags, separated by commas
    #[arg(long, alias = "tag", value_delimiter = ',')]
    tags: Option<Vec<String>>,
    /// Something that a buyer might ask for, which search then goes by. Give it up to 20 times
    #[arg(long = "example-query", value_name = "TEXT")]
    example_queries: Option<Vec<String>>,
    /// What a call costs, such as 1c or 0.01usd. A new record is free without it
    #[arg(long, value_name = "AMOUNT", value_parser = amount)]
    price: Option<Millicents>,
    /// The HTTPS URL that is called for each order. {name} in its path is filled from the input
    #[arg(long, value_name = "URL")]
    endpoint: Option<String>,
    /// How the endpoint is called; POST for a new one
    #[arg(long, value_parser = one_of!(Method))]
    method: Option<Method>,
    /// A URL that answers GET with 2xx while the service works
    #[arg(long, value_name = "URL")]
    health_endpoint: Option<String>,
    /// The JSON Schema that every input must fit: JSON, @FILE or -
    #[arg(long, value_name = "JSON")]
    input_schema: Option<String>,
    /// The JSON Schema that replies are checked against: JSON, @FILE or -
    #[arg(long, value_name = "JSON")]
    output_schema: Option<String>,
    /// An input to show to buyers: JSON, @FILE or -
    #[arg(long, value_name = "JSON")]
    request_example: Option<String>,
    /// A reply to show to buyers: JSON, @FILE or -
    #[arg(long, value_name = "JSON")]
    response_example: Option<String>,
    /// Whether a reply that breaks the output schema fails the order, free of charge
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    strict_output: Option<bool>,
    #[command(flatten)]
    mapping: MappingFlags,
    #[command(flatten)]
    delivery: DeliveryFlags,
    #[command(flatten)]
    credentials: CredentialFlags,
    /// The most orders to take in each window of so many seconds, such as 1000/3600
    #[arg(long, value_name = "CALLS/SECONDS", value_parser = invocation_limit)]
    invocation_limit: Option<InvocationLimit>,
    /// The same for each buyer, so that one cannot use up the whole limit
    #[arg(long, value_name = "CALLS/SECONDS", value_parser = invocation_limit)]
    buyer_limit: Option<InvocationLimit>,
}

/// The flags of a change, which can also take a field's value away.
#[derive(clap::Args)]
pub struct ChangeFlags {
    #[command(flatten)]
    flags: RecordFlags,
    /// Fields to remove, separated by commas
    #[arg(long, value_name = "FIELDS", value_delimiter = ',')]
    clear: Vec<Clearable>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Clearable {
    Description,
    Category,
    Tags,
    Price,
    HealthEndpoint,
    InputSchema,
    OutputSchema,
    RequestExample,
    ResponseExample,
    Headers,
    InvocationLimit,
    BuyerLimit,
    Query,
    Parameters,
    BodyFrom,
    BodyEncoding,
    ContentType,
    FixedInput,
    McpTool,
    Metering,
    TimeoutSeconds,
    Poll,
    MaxResultBytes,
    ExampleQueries,
}

impl RecordFlags {
    /// Builds a new record. If a required field is missing, this prompts for it and for the common optional fields.
    pub fn into_new(self, needs_endpoint: bool) -> Result<ProviderInput> {
        let (mut record, mut run) = self.read()?;
        let is_interactive = record.title.is_keep() || (needs_endpoint && run.endpoint_path.is_keep());
        if record.title.is_keep() {
            record.title = Patch::Set(prompt::required("--title", "Title", str::parse)?);
        }
        if needs_endpoint && run.endpoint_path.is_keep() {
            run.endpoint_path = Patch::Set(prompt::required("--endpoint", "Endpoint URL", web_address)?);
        }
        if is_interactive {
            ask(&mut record.description, "--description", "Description (optional)", str::parse)?;
            ask(&mut record.category, "--category", "Category (optional)", str::parse)?;
            ask(&mut record.price, "--price", "Price of a call, such as $0.01 or 1c (free)", |text| {
                amount(text).map(Into::into)
            })?;
        }
        if is_interactive && !run.endpoint_path.is_keep() {
            ask(&mut run.method, "--method", "Method (POST)", str::parse)?;
            let schema = |text: &str| input::json("--input-schema", text);
            ask(&mut run.input_schema, "--input-schema", "Input schema, as JSON or @FILE (optional)", schema)?;
        }
        if run.method.is_keep() && !run.endpoint_path.is_keep() {
            run.method = Patch::Set(Method::Post);
        }
        with_contract(record, run)
    }

    fn read(self) -> Result<(ProviderInput, RunContractInput)> {
        let mut record = self.file.as_deref().map(read_file).transpose()?.unwrap_or_default();
        if let Some(base) = &self.base_url {
            contract_document::resolve_urls(&mut record, base);
        }
        set(&mut record.title, self.title);
        set(&mut record.description, self.description);
        set(&mut record.category, self.category);
        set(&mut record.tags, self.tags);
        set(&mut record.example_queries, self.example_queries);
        set(&mut record.price, self.price.map(Into::into));
        set(&mut record.strict_output, self.strict_output);
        set(&mut record.invocation_limit, self.invocation_limit);
        set(&mut record.buyer_limit, self.buyer_limit);
        set(&mut record.upstream_headers, self.credentials.headers()?);
        set(&mut record.upstream_query, self.credentials.query()?);
        let mut run = record.run_contract.clone().change().flatten().unwrap_or_default();
        set(&mut run.endpoint_path, self.endpoint);
        set(&mut run.method, self.method);
        set(&mut run.health_endpoint, self.health_endpoint);
        set(&mut run.input_schema, input::optional_json("--input-schema", self.input_schema.as_deref())?);
        set(&mut run.output_schema, input::optional_json("--output-schema", self.output_schema.as_deref())?);
        set(&mut run.request_example_json, example("--request-example", self.request_example.as_deref())?);
        set(&mut run.response_example_json, example("--response-example", self.response_example.as_deref())?);
        if matches!(&run.endpoint_path, Patch::Set(endpoint) if endpoint.starts_with('/')) && self.file.is_some() {
            return Err(
                Exit::Usage.error("--file: its endpointPath is relative, so pass --base-url with the service's URL.")
            );
        }
        let run = self.delivery.apply_to(&mut record, self.mapping.apply_to(run)?)?;
        Ok((record, run))
    }
}

impl ChangeFlags {
    pub fn into_change(self) -> Result<ProviderInput> {
        let (mut record, mut run) = self.flags.read()?;
        // A file may have been saved in another state, and an edit must not put a paused record on sale.
        (record.provider_state, record.listing_state) = (None, None);
        for field in self.clear {
            match field {
                Clearable::Description => record.description = Patch::Clear,
                Clearable::Category => record.category = Patch::Clear,
                Clearable::Tags => record.tags = Patch::Clear,
                Clearable::Price => record.price = Patch::Clear,
                Clearable::Headers => record.upstream_headers = Patch::Clear,
                Clearable::InvocationLimit => record.invocation_limit = Patch::Clear,
                Clearable::BuyerLimit => record.buyer_limit = Patch::Clear,
                Clearable::HealthEndpoint => run.health_endpoint = Patch::Clear,
                Clearable::InputSchema => run.input_schema = Patch::Clear,
                Clearable::OutputSchema => run.output_schema = Patch::Clear,
                Clearable::RequestExample => run.request_example_json = Patch::Clear,
                Clearable::ResponseExample => run.response_example_json = Patch::Clear,
                Clearable::Query => record.upstream_query = Patch::Clear,
                Clearable::Parameters => run.parameters = Patch::Clear,
                Clearable::BodyFrom => run.body_from = Patch::Clear,
                Clearable::BodyEncoding => run.body_encoding = Patch::Clear,
                Clearable::ContentType => run.content_type = Patch::Clear,
                Clearable::FixedInput => run.fixed_input = Patch::Clear,
                Clearable::McpTool => run.mcp_tool = Patch::Clear,
                Clearable::ExampleQueries => record.example_queries = Patch::Clear,
                Clearable::Metering => record.metering = Patch::Clear,
                Clearable::TimeoutSeconds => run.timeout_seconds = Patch::Clear,
                Clearable::Poll => run.poll = Patch::Clear,
                Clearable::MaxResultBytes => run.max_result_bytes = Patch::Clear,
            }
        }
        with_contract(record, run)
    }
}

fn with_contract(mut record: ProviderInput, run: RunContractInput) -> Result<ProviderInput> {
    let has_fields = serde_json::to_string(&run)? != "{}";
    set(&mut record.run_contract, has_fields.then_some(run));
    Ok(record)
}

fn set<T>(field: &mut Patch<T>, value: Option<T>) {
    if let Some(value) = value {
        *field = Patch::Set(value);
    }
}

fn ask<T, E: std::fmt::Display>(
    field: &mut Patch<T>,
    flag: &str,
    question: &str,
    parse: impl Fn(&str) -> Result<T, E>,
) -> Result<()> {
    if field.is_keep() {
        set(field, prompt::optional(flag, question, parse)?);
    }
    Ok(())
}

/// Parses the file with the server's own reader, so that a mistyped name is reported instead of dropped.
fn read_file(path: &str) -> Result<ProviderInput> {
    let argument = if path == "-" || path.starts_with('@') { path.to_owned() } else { format!("@{path}") };
    let document = input::json("--file", &argument)?;
    let is_wrapped = document.members().into_iter().flatten().any(|(name, _)| name == "provider" || name == "listing");
    let read = if is_wrapped {
        ContractDocument::read(document.as_ref()).map(|read| (read.record, read.ignored))
    } else {
        lenient::from_json(document.as_ref()).map(|read| (read.value, read.ignored))
    };
    let (record, ignored) =
        read.map_err(|fault: Detail| Exit::Usage.error(format!("--file: {} {}", fault.path, fault.message)))?;
    for path in ignored {
        warn(format!("--file: {path} is not a field, and is ignored."));
    }
    Ok(record)
}

fn base_url(text: &str) -> Result<url::Url, &'static str> {
    contract_document::base_url(text).ok_or("expected a URL such as https://weather.example")
}

/// The API takes a string that holds the JSON.
fn example(flag: &str, argument: Option<&str>) -> Result<Option<RawJson>> {
    Ok(input::optional_json(flag, argument)?.map(|json| RawJson::of(&json.as_str())).transpose()?)
}

fn web_address(text: &str) -> Result<String, &'static str> {
    let is_valid = url::Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"));
    if is_valid { Ok(text.to_owned()) } else { Err("expected a URL such as https://weather.example/run") }
}

fn invocation_limit(text: &str) -> Result<InvocationLimit, &'static str> {
    let limit = text.split_once('/').and_then(|(calls, seconds)| {
        Some(InvocationLimit { calls: calls.parse().ok()?, period_seconds: seconds.parse().ok()? })
    });
    limit.ok_or("expected calls and seconds, such as 1000/3600")
}
