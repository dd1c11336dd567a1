//! JSON from arguments, files and stdin, as editors and shells save it.

use super::activate::{activate, market};
use super::user::User;
use crate::support::*;

const BODY: &str = "{\n  \"z\": 1.10,\n  \"city\": \"São Paulo 🌧\",\n  \"id\": 123456789012345678901234567890, \"s\": \"\\r\\n\\u0000\"\n}";

fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("{text}\n").replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        text.into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        windows.into(),
        marked.into(),
    ]
}

#[tokio::test]
async fn a_request_body_reaches_the_seller_byte_for_byte_however_it_was_saved() {
    let (app, seller, buyer) = market().await;
    buyer.zam(&activate(&seller, &format!("--request-body '{BODY}'"))).await.ok();
    for saved in as_saved(BODY) {
        buyer.write("my input.json", &saved);
        assert_eq!(buyer.zam(&activate(&seller, "--request-body '@my input.json'")).await.ok().stdout.trim(), BODY);
        buyer.pipe(&saved, &activate(&seller, "--request-body -")).await.ok();
    }
    assert_eq!(seller.mock.calls().iter().map(|call| call.text()).collect::<Vec<_>>(), [BODY; 13]);
    app.finish().await;
}

#[tokio::test]
async fn input_that_cannot_be_read_is_refused_with_its_cause_and_place() {
    let (app, seller, buyer) = market().await;
    let broken = as_saved("{\n  \"a\": 1,\n}").into_iter().map(|saved| (saved, "line 3 column 1"));
    let others = [
        (b"{\n\"city\": \"S\xe3o Paulo\"}".to_vec(), "line 2 is not UTF-8"),
        (b"\xff\xfe{\0}".to_vec(), "not valid UTF-16"),
        (b"\r\n".to_vec(), "input.json is empty"),
        (vec![b' '; 33 * MIB], "too large"),
    ];
    for (saved, cause) in broken.chain(others) {
        buyer.write("input.json", saved);
        buyer.zam(&activate(&seller, "-d @input.json")).await.exits(2, cause);
    }
    buyer.zam(&activate(&seller, "-d input.json")).await.exits(2, "pass @input.json");
    buyer.zam(&activate(&seller, "-d @nowhere.json")).await.exits(2, "cannot read nowhere.json");
    buyer.zam(&activate(&seller, "-d {city:Lisbon}")).await.exits(2, "single quotes");
    assert!(seller.mock.calls().is_empty());
    app.finish().await;
}

#[tokio::test]
async fn a_record_file_reads_the_same_however_it_was_saved_and_a_mistyped_name_is_refused() {
    let app = App::start().await;
    let (seller, endpoint) = (User::holding(&app, &app.wallet().await), Mock::start().url("/run"));
    let document = json!({"listing": record(&endpoint, json!({"title": "Météo", "colour": "blue"}))});
    for saved in as_saved(&format!("{document:#}")) {
        seller.write("weather.json", saved);
        let made = seller.zam("listings create --file weather.json").await.exits(0, "/colour is not a field");
        made.shows(&["Title Météo", "Price $0.01", &endpoint]);
    }
    let mistyped = record(&endpoint, json!({"runContract": {"inputschema": {}}})).to_string();
    seller.pipe(mistyped.as_bytes(), "listings create --file -").await.exits(2, "inputSchema");
}
