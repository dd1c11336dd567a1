//! Search by meaning, with a mock embeddings service in which each topic is one dimension.

use super::{assert_finds, found, titles};
use crate::support::*;

const TOPICS: [[&str; 2]; 3] = [["weather", "umbrella"], ["dice", "gamble"], ["recipes", "hungry"]];

fn embed(call: &Received) -> Answer {
    let asked: Value = serde_json::from_slice(&call.body).unwrap();
    let texts: Vec<_> =
        asked["input"].as_array().unwrap().iter().map(|text| text.as_str().unwrap().to_lowercase()).collect();
    if texts.iter().any(|text| text.contains("poison")) {
        return Answer::status(400);
    }
    let item = |(index, text): (usize, &String)| {
        let mut vector: Vec<_> =
            TOPICS.iter().map(|words| f32::from(words.iter().any(|word| text.contains(word)))).collect();
        vector.push(0.1);
        vector.rotate_left(usize::from(asked["model"] == "second"));
        json!({"index": index, "embedding": vector})
    };
    Answer::json(json!({"data": texts.iter().enumerate().rev().map(item).collect::<Vec<_>>()}))
}

/// The service is on an address that sellers may not use.
async fn market(builder: Builder) -> (App, Mock, Wallet, Mock) {
    let service = Mock::start_at(([127, 0, 0, 2], 0).into());
    service.on_call(embed);
    let app = builder
        .set("embeddings-url", service.url("/v1/"))
        .set("embeddings-model", "first")
        .set("embeddings-key", "sk-secret")
        .start()
        .await;
    let (wallet, seller) = (app.wallet().await, Mock::start());
    for title in ["Poison", "Weather", "Dice", "Recipes"] {
        wallet.publish(&seller, json!({"title": title})).await;
    }
    wait_to_find(&app, "Am I hungry?", "Recipes").await;
    (app, service, wallet, seller)
}

async fn wait_to_find(app: &App, query: &str, title: &str) {
    wait_until("a listing to be found by meaning", async || found(app, query).await == json!([title])).await;
}

fn times_asked(service: &Mock, text: &str) -> usize {
    service.calls().iter().filter(|call| call.text().contains(text)).count()
}

#[tokio::test]
async fn a_listing_is_found_without_a_shared_word_after_an_edit_and_after_a_change_of_model() {
    let (mut app, service, wallet, seller) = market(App::builder()).await;
    app.get("/v1/marketplace/info").await.ok().has(json!({"searchByMeaning": true}));
    assert_eq!(
        (&*service.last_call().path, service.last_call().header("authorization")),
        ("/v1/embeddings", Some("Bearer sk-secret"))
    );
    wait_to_find(&app, "an umbrella?", "Weather").await;
    assert_eq!(times_asked(&service, "hungry"), 1);
    assert_finds(&app, "poison", &["Poison"]).await;
    assert_eq!(app.titles("query=umbrella&sort=price").await, json!([]));

    let listing = wallet.publish(&seller, json!({"title": "Chess"})).await;
    wallet.revise("listings", &listing, json!({"tags": ["games"], "description": "No dice."})).await.ok();
    wait_until("the new text", async || app.titles("query=gamble&tag=games").await == json!(["Chess"])).await;

    let embedded = times_asked(&service, "Weather");
    app.restart().await;
    wait_to_find(&app, "an umbrella?", "Weather").await;
    assert_eq!(times_asked(&service, "Weather"), embedded);
    app.set("embeddings-model", "second");
    app.restart().await;
    wait_to_find(&app, "an umbrella?", "Weather").await;
    assert!(!app.log().contains("sk-secret"));
    wallet.review(record(&service.url("/run"), json!({}))).await.rejected_by("security");
}

#[tokio::test]
async fn while_the_service_hangs_words_answer_publishing_goes_on_and_pages_keep_their_order() {
    let (mut app, service, wallet, seller) = market(App::builder()).await;
    for number in 0..40 {
        wallet.publish(&seller, json!({"title": format!("Shop {number}")})).await;
    }
    let path = "/v1/marketplace/listings?query=umbrella+shop&limit=7";
    let first =
        wait_for("all vectors", async || Some(app.get(path).await).filter(|page| page.ok()[0]["title"] == "Weather"))
            .await;
    assert_eq!(first.header("x-total-count"), Some("41"));

    let _never_opened = service.hold();
    app.restart().await;
    let mut all = titles(&[vec![first.ok()], app.pages(&first.next_page().unwrap()).await].concat());
    all.sort_by_key(Value::to_string);
    assert_eq!((all.len(), all.windows(2).any(|pair| pair[0] == pair[1])), (41, false));
    wallet.publish(&seller, json!({"title": "Umbrella hire"})).await;
    assert_finds(&app, "umbrella", &["Umbrella hire"]).await;
}

#[tokio::test]
async fn a_visitor_who_asks_too_much_gets_words_alone() {
    let (app, service, ..) = market(App::builder().set("rate-limit", 499)).await;
    let searches = at_once(60, |number| app.get(format!("/v1/marketplace/listings?query=dice+visitor{number}"))).await;
    assert!(searches.iter().all(|reply| reply.ok()[0]["title"] == "Dice"));
    assert!((1..40).contains(&times_asked(&service, "visitor")));
}

#[tokio::test]
async fn a_short_run_of_errors_does_not_cost_a_listing_its_vector() {
    let (app, service, wallet, seller) = market(App::builder()).await;
    let calls = std::sync::atomic::AtomicUsize::new(0);
    service.on_call(move |call| {
        let is_early = calls.fetch_add(1, std::sync::atomic::Ordering::Relaxed) < 2;
        if is_early { Answer::status(500) } else { embed(call) }
    });
    wallet.publish(&seller, json!({"title": "Weather at sea", "tags": ["sea"]})).await;
    wait_until("the second try", async || times_asked(&service, "at sea") == 3).await;
    wait_until("the vector", async || app.titles("query=umbrella&tag=sea").await == json!(["Weather at sea"])).await;
}
