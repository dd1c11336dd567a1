//! What the demo's sellers offer.

use std::net::SocketAddr;

use serde_json::{Value, json};

use super::tone::NOTES;

pub struct DemoListing {
    /// The start of the seller's paths.
    pub seller: &'static str,
    title: &'static str,
    description: &'static str,
    category: &'static str,
    cents: f64,
    example: &'static str,
}

pub const LISTINGS: [DemoListing; 7] = [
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
        seller: "tone",
        title: "Tuning fork",
        description: "Plays a note, and answers with a WAV file.",
        category: "media",
        cents: 0.5,
        example: "A",
    },
    DemoListing {
        seller: "file",
        title: "File measurer",
        description: "Takes a file, and tells its name, type and size.",
        category: "media",
        cents: 0.2,
        example: "SGVsbG8K",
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
        let (input_schema, example) = self.input();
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
                "inputSchema": input_schema,
                "requestExampleJson": example,
                "delivery": is_stream.then_some("stream").or(is_job.then_some("deferred")),
                "cancellable": is_job.then_some(true),
            },
        })
    }

    /// The input's schema, and an example of it.
    fn input(&self) -> (Value, Value) {
        let text = json!({"type": "string"});
        let (name, properties, example) = match self.seller {
            "tone" => {
                let seconds = json!({"anyOf": [{"type": "number", "minimum": 0.1, "maximum": 5}, {"type": "null"}],
                    "description": "How long it sounds. One second by default."});
                (
                    "note",
                    json!({"note": {"enum": NOTES.map(|(name, _)| name)}, "seconds": seconds}),
                    json!(self.example),
                )
            }
            "file" => {
                let parts = json!({"filename": text, "contentType": text, "base64": text});
                let file = json!({"type": "object", "properties": parts, "required": ["base64"]});
                ("file", json!({"file": file}), json!({"filename": "hello.txt", "base64": self.example}))
            }
            _ => {
                let text = json!({"type": "string", "minLength": 1, "maxLength": 10_000, "description": "The text to work on."});
                ("text", json!({"text": text}), json!(self.example))
            }
        };
        let schema =
            json!({"type": "object", "properties": properties, "required": [name], "additionalProperties": false});
        (schema, json!({name: example}))
    }
}

/// The OpenAPI document of an API that knows nothing of zam, and is sold as a source.
pub fn clock_document(address: SocketAddr) -> Value {
    let operation = |id, summary| json!({"get": {"operationId": id, "summary": summary, "responses": {"200": {"description": summary}}}});
    json!({
        "openapi": "3.1.0",
        "info": {"title": "Clock", "version": "1"},
        "servers": [{"url": format!("http://{address}/clock")}],
        "paths": {"/now": operation("now", "The time in UTC"), "/today": operation("today", "The date in UTC")},
    })
}
