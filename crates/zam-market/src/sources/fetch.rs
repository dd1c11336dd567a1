//! Fetches a source's document, or asks an MCP server for its tools.

use bytes::Bytes;
use http::header::ACCEPT;
use http::{HeaderValue, Method, StatusCode};
use serde::{Deserialize, Serialize};
use serde_json::json;
use url::Url;
use zam_core::{SourceKind, limits, text};
use zam_outbound::{Failure, Reply, Request};
use zam_wire::{ErrorCode, RawJson};

use super::definition::{Definition, origin_of};
use crate::limits::Reservation;
use crate::providers::{Credentials, FETCH_TIMEOUT, ensure_success};
use crate::upstream::{Exchange, mcp, while_waking};
use crate::{Error, Market, Result};

const MAX_TOOL_PAGES: usize = 1000;

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct ToolList {
    tools: Vec<RawJson>,
    server_info: Option<RawJson>,
    #[serde(skip_serializing)]
    next_cursor: Option<String>,
}

pub(super) fn too_large() -> Error {
    Error::new(ErrorCode::InvalidContract, "The document is larger than 16 MiB.")
}

impl Market {
    /// The document's bytes are added to `memory`.
    pub(super) async fn fetch_document(
        &self,
        source: &Definition,
        url: &Url,
        memory: &mut Reservation,
    ) -> Result<Vec<u8>> {
        let credentials = source.credentials_for(url);
        if source.row.kind == SourceKind::Mcp {
            return self.list_tools(source, credentials.request(Method::POST, url, FETCH_TIMEOUT)?, memory).await;
        }
        let mut exchange = self.get(source, url, &credentials).await?;
        let asks = matches!(&exchange, Ok((reply, _)) if [StatusCode::UNAUTHORIZED, StatusCode::FORBIDDEN].contains(&reply.status));
        if asks && credentials.is_empty() && source.secrets.document_origin == Some(origin_of(url)) {
            exchange = self.get(source, url, &source.secrets.credentials).await?;
        }
        Ok(receive(exchange, &format!("The URL of the {} document", source.row.kind), memory).await?.1)
    }

    async fn get(&self, source: &Definition, url: &Url, credentials: &Credentials) -> Result<Exchange> {
        let Request { url, mut headers, .. } = credentials.request(Method::GET, url, FETCH_TIMEOUT)?;
        headers.insert(ACCEPT, HeaderValue::from_static("application/json, application/yaml, */*;q=0.8"));
        let request = || Request {
            max_reply_bytes: limits::DOCUMENT_BYTES,
            ..Request::new(Method::GET, url.clone(), headers.clone(), FETCH_TIMEOUT)
        };
        Ok(while_waking(|| self.upstream.transport.send(source.row.wallet_id, request()), reply_of).await)
    }

    async fn list_tools(&self, source: &Definition, template: Request, memory: &mut Reservation) -> Result<Vec<u8>> {
        let request = |method, body: Option<Bytes>| {
            Ok(Request { body, ..Request::new(method, template.url.clone(), template.headers.clone(), FETCH_TIMEOUT) })
        };
        let open = || async {
            let mut session = mcp::Session::new(&self.upstream.transport, source.row.wallet_id, FETCH_TIMEOUT, request);
            (session.initialize().await, session)
        };
        let (initialized, mut session) =
            while_waking(open, |(initialized, _)| reply_of(initialized.as_ref().err()?)).await;
        let listed = async {
            let mut all = match initialized {
                Ok(server_info) => ToolList { server_info, ..ToolList::default() },
                // The refusal holds no result, so reading it as a page gives the error.
                Err(refusal) => tool_page(*refusal, source, memory).await?,
            };
            let (mut parameters, mut bytes_left) = (json!({}), limits::DOCUMENT_BYTES);
            for _ in 0..MAX_TOOL_PAGES {
                let exchange = session.ask("tools/list", parameters.to_string().as_bytes(), bytes_left.max(1)).await;
                bytes_left = bytes_left.saturating_sub(exchange.as_ref().map_or(0, |(_, body)| body.bytes()));
                let mut page = tool_page(exchange, source, memory).await?;
                all.tools.append(&mut page.tools);
                match page.next_cursor.filter(|cursor| !cursor.is_empty()) {
                    Some(cursor) if all.tools.len() <= limits::OPERATIONS_PER_SOURCE => {
                        parameters = json!({"cursor": cursor})
                    }
                    _ => return Ok(serde_json::to_vec(&all)?),
                }
            }
            Err(Error::new(
                ErrorCode::InvalidContract,
                format!("The server's list of tools has more than {MAX_TOOL_PAGES} pages."),
            ))
        };
        let listed = listed.await;
        session.close().await;
        listed
    }
}

fn reply_of(exchange: &Exchange) -> Option<&Reply> {
    exchange.as_ref().ok().map(|(reply, _)| reply)
}

async fn tool_page(exchange: Exchange, source: &Definition, memory: &mut Reservation) -> Result<ToolList> {
    let (reply, body) = receive(exchange, "The MCP server", memory).await?;
    let read = move || serde_json::from_str(mcp::response(&reply, &body)?.as_str()).map_err(|error| error.to_string());
    tokio::task::spawn_blocking(read).await.map_err(Error::internal)?.map_err(|why: String| {
        let why = source.secrets.credentials.secrets().iter().fold(why, |why, secret| why.replace(secret, "***"));
        Error::new(
            ErrorCode::InvalidContract,
            format!("The server did not list its tools: {}", text::excerpt(&why, 300)),
        )
    })
}

async fn receive(exchange: Exchange, subject: &str, memory: &mut Reservation) -> Result<(Reply, Vec<u8>)> {
    let (reply, body) = exchange.map_err(|failure| match failure {
        Failure::TooLarge => too_large(),
        _ => Error::new(ErrorCode::Network, format!("{subject} cannot be reached: {failure}.")),
    })?;
    ensure_success(&reply, subject)?;
    memory.grow(body.bytes())?;
    let read = tokio::task::spawn_blocking(move || body.into_vec()).await.map_err(Error::internal)?;
    Ok((reply, read.map_err(Error::internal)?.0))
}
