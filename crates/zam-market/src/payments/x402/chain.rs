//! Asks the chain, by JSON-RPC, what became of an authorization.

use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use url::Url;
use zam_outbound::Outbound;

use super::facilitator::post;
use super::protocol::Payment;

const TIMEOUT: Duration = Duration::from_secs(15);
/// More blocks than any chain makes while an authorization is valid, and fewer than providers let one search cover.
const SEARCH_BLOCKS: i64 = 5000;
/// The selector of the asset's `authorizationState`, and the topics of its events.
const AUTHORIZATION_STATE: &str = "0xe94a0102";
const USED: &str = "0x98de503528ee59b575ef0c0a2576a82497bfc029a5685b209e9ec333479b10a5";
const CANCELED: &str = "0x1cdd46ff242716cdaa72d159d339a485b3438398348d68f09d7c8c0a59353d81";
const TRANSFER: &str = "0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef";

type Result<T> = std::result::Result<T, String>;

pub(crate) struct Chain {
    pub url: Url,
    pub outbound: Arc<Outbound>,
}

pub(crate) enum Finding {
    /// With the transaction's hash.
    Paid(String),
    /// It will never be paid, for this reason.
    Void(&'static str),
    Open,
}

#[derive(Deserialize)]
struct Block {
    number: String,
    timestamp: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Log {
    address: String,
    topics: Vec<String>,
    data: String,
    block_number: String,
    log_index: String,
    transaction_hash: String,
}

#[derive(Deserialize)]
struct Receipt {
    logs: Vec<Log>,
}

impl Chain {
    /// The number of the newest block. Another chain would show every payment as unpaid, so its id is checked too.
    pub async fn height(&self, network: &str) -> Result<i64> {
        let id = number(&self.call::<String>("eth_chainId", json!([])).await?)?;
        if network != format!("eip155:{id}") {
            return Err(format!("ZAM_X402_RPC_URL serves eip155:{id}, and not {network}"));
        }
        number(&self.call::<String>("eth_blockNumber", json!([])).await?)
    }

    /// The authorization was unused at `first_block`.
    pub async fn find(&self, payment: &Payment, first_block: i64) -> Result<Finding> {
        let (signed, terms) = (payment.authorization(), &payment.payment_requirements);
        let final_block: Block = self.call("eth_getBlockByNumber", json!(["finalized", false])).await?;
        let last_block = self.height(&terms.network).await?.min(first_block + SEARCH_BLOCKS);
        let search = json!([{
            "address": terms.asset,
            "fromBlock": format!("{first_block:#x}"),
            "toBlock": format!("{last_block:#x}"),
            "topics": [[USED, CANCELED], format!("0x{}", word(&signed.from)), signed.nonce.to_ascii_lowercase()],
        }]);
        if let Some(log) = self.call::<Vec<Log>>("eth_getLogs", search).await?.pop() {
            return Ok(if self.is_payment(&log, payment).await? {
                Finding::Paid(log.transaction_hash)
            } else if number(&log.block_number)? <= number(&final_block.number)? {
                Finding::Void("Its payer cancelled the authorization, or used its nonce for another transfer.")
            } else {
                Finding::Open
            });
        }
        if number(&final_block.timestamp)? <= signed.end() {
            return Ok(Finding::Open);
        }
        let data = format!("{AUTHORIZATION_STATE}{}{}", word(&signed.from), word(&signed.nonce));
        let state: String =
            self.call("eth_call", json!([{"to": terms.asset, "data": data}, final_block.number])).await?;
        match number(&state)? {
            0 => Ok(Finding::Void("The authorization ended unused.")),
            _ => Err("the nonce is spent, but no log says how; an operator must resolve this deposit".to_owned()),
        }
    }

    /// A used nonce proves nothing by itself, since its payer may have signed another transfer with it.
    async fn is_payment(&self, log: &Log, payment: &Payment) -> Result<bool> {
        let (signed, asset) = (payment.authorization(), &payment.payment_requirements.asset);
        let receipt: Receipt = self.call("eth_getTransactionReceipt", json!([log.transaction_hash])).await?;
        let value = format!("{:x}", signed.value.parse::<u128>().map_err(|error| error.to_string())?);
        let is_transfer = |next: &Log| {
            let topics = next.topics.iter().map(|topic| word(topic));
            next.address.eq_ignore_ascii_case(asset)
                && topics.eq([TRANSFER, &signed.from, &signed.to].map(word))
                && word(&next.data) == word(&value)
        };
        let next = receipt.logs.iter().skip_while(|other| other.log_index != log.log_index).nth(1);
        Ok(log.topics.first().is_some_and(|topic| topic == USED) && next.is_some_and(is_transfer))
    }

    async fn call<T: DeserializeOwned>(&self, method: &str, params: Value) -> Result<T> {
        #[derive(Deserialize)]
        struct Reply<T> {
            result: Option<T>,
            #[serde(default)]
            error: Value,
        }
        let request = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
        let answer = post(&self.outbound, self.url.clone(), &request, TIMEOUT).await;
        let (_, Reply { result, error }) = answer.map_err(|cause| format!("{method}: {cause}"))?;
        result.ok_or_else(|| format!("{method} gave no result: {error}"))
    }
}

fn number(text: &str) -> Result<i64> {
    i64::from_str_radix(text.trim_start_matches("0x"), 16).map_err(|_| format!("the chain gave {text:?} for a number"))
}

/// The hex digits of a value, as the 32 bytes in which the chain keeps it.
fn word(text: &str) -> String {
    format!("{:0>64}", text.trim_start_matches("0x").to_ascii_lowercase())
}
