//! Finds the base URL of an operation.

use serde_json::Value;
use url::Url;

use super::place::Place;
use crate::Context;
use crate::document::{entries, list, quoted, string};

pub(super) fn of(root: &Value, place: &Place<'_>, context: &Context) -> Result<Url, String> {
    if let Some(given) = &context.server_url {
        return Ok(given.clone());
    }
    let nearest = [place.operation, place.item, root].into_iter().find_map(|level| list(level, "servers").first());
    let named = nearest.map_or_else(|| swagger_server(root, context), with_defaults);
    let url = Url::options().base_url(context.document_url.as_ref()).parse(&named).ok();
    let mut url =
        url.filter(|url| matches!(url.scheme(), "http" | "https") && !named.contains('{')).ok_or_else(|| {
            format!("The document's server \"{}\" is no absolute HTTP URL. Give serverUrl.", quoted(&named))
        })?;
    url.set_query(None);
    Ok(url)
}

fn with_defaults(server: &Value) -> String {
    const MAX_VARIABLES: usize = 8;
    let fill = |url: String, (name, variable): (&String, &Value)| match variable.get("default") {
        Some(default) => url.replacen(&format!("{{{name}}}"), default.to_string().trim_matches('"'), 2),
        None => url,
    };
    entries(server, "variables").take(MAX_VARIABLES).fold(string(server, "url").unwrap_or("/").to_owned(), fill)
}

/// Version 2.0 has the URL in parts. What it leaves out is that of the document's own URL.
fn swagger_server(root: &Value, context: &Context) -> String {
    let (schemes, path) = (list(root, "schemes"), string(root, "basePath").unwrap_or("/"));
    let scheme = match (schemes.first().and_then(Value::as_str), &context.document_url) {
        (Some(first), _) if !schemes.iter().any(|scheme| scheme == "https") => first,
        (None, Some(url)) => url.scheme(),
        _ => "https",
    };
    string(root, "host").map_or_else(|| path.to_owned(), |host| format!("{scheme}://{host}{path}"))
}
