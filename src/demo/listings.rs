//! What the demo's sellers offer.

use std::net::SocketAddr;

use serde_json::{Value, json};

pub struct DemoListing {
    /// The start of the seller's paths.
    pub seller: &'static str,
    title: &'static str,
    description: &'static str,
    category: &'static str,
    cents: f64,
    example: &'static str,
}

pub const LISTINGS: [DemoListing; 5] = [
    DemoListing {
        seller: "quick",
        title: "Word counter",
        description: "Counts the words and characters of a text, at once.",
        category: "text",
        cents: 1.0,
        example: "Hello from zam",
    },
    DemoListing {
        seller: "slow",
        title: "Thoughtful reverser",
        description: "Thinks for two seconds, then reverses the words of a text.",
        category: "text",
        cents: 2.5,
        example: "worth the wait",
    },
    DemoListing {
        seller: "stream",
        title: "Streaming shouter",
        description: "Streams a text back in capitals, and charges by the word.",
        category: "text",
        cents: 10.0,
        example: "pay only for what you hear",
    },
    DemoListing {
        seller: "job",
        title: "Patient sorter",
        description: "Sorts words as a job that reports its progress, and can be cancelled.",
        category: "text",
        cents: 4.0,
        example: "pear apple quince fig",
    },
    DemoListing {
        seller: "broken",
        title: "Broken oracle",
        description: "Always answers 503, to show that a failed order is free.",
        category: "fun",
        cents: 5.0,
        example: "Will it work?",
    },
];

impl DemoListing {
    /// The provider that its seller registers.
    pub fn record(&self, address: SocketAddr) -> Value {
        let url = |path| format!("http://{address}/{}/{path}", self.seller);
        let text =
            json!({"type": "string", "minLength": 1, "maxLength": 10_000, "description": "The text to work on."});
        let by_the_word = json!({"meters": [{"name": "words", "from": "/words", "amountMillicents": 50}]});
        let (is_stream, is_job) = (self.seller == "stream", self.seller == "job");
        json!({
            "title": self.title,
            "description": self.description,
            "category": self.category,
            "tags": ["demo", self.seller],
            "price": {"amountCents": self.cents},
            "metering": is_stream.then_some(by_the_word),
            "runContract": {
                "method": "POST",
                "endpointPath": url("run"),
                "healthEndpoint": url("health"),
                "inputSchema": {"type": "object", "properties": {"text": text}, "required": ["text"], "additionalProperties": false},
                "requestExampleJson": {"text": self.example},
                "delivery": is_stream.then_some("stream").or(is_job.then_some("deferred")),
                "cancellable": is_job.then_some(true),
            },
        })
    }
}
