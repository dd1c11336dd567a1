//! Which listing comes first.

use super::{assert_finds, found, market_with_listings};
use crate::support::*;

#[tokio::test]
async fn a_question_is_decided_by_its_rare_words_and_every_field_counts() {
    let schema = json!({"type": "object", "properties": {"body": {"properties": {"postalCode": {}}}}});
    let (app, wallet, mock) = market_with_listings(json!([
        {"title": "Weather", "description": "The forecast for a city."},
        {"title": "Can you help me?", "description": "What you can get for the city that you want."},
        {"title": "Floods", "category": "hydrology", "tags": ["rivers"], "runContract": {"inputSchema": schema}},
    ]))
    .await;
    assert_eq!(found(&app, "Can you get me the forecast for the city that I want?").await[0], "Weather");
    for query in ["hydrology", "river", "postal code"] {
        assert_finds(&app, query, &["Floods"]).await;
    }
    let listing =
        wallet.publish(&mock, json!({"title": "Skies", "exampleQueries": [" Do I need an umbrella? ", ""]})).await;
    app.public(&listing, "").await.ok().has(json!({"exampleQueries": ["Do I need an umbrella?"]}));
    for query in [
        "should I take my umbrellas",
        &listing.text("zid").to_lowercase(),
        &listing.text("id"),
        &format!("call \"{}\".", listing.text("zid")),
    ] {
        assert_finds(&app, query, &["Skies"]).await;
    }
    wallet.revise("listings", &listing, json!({"exampleQueries": vec!["a"; 21]})).await.invalid().at("/exampleQueries");
}

#[tokio::test]
async fn more_of_the_words_rank_above_fewer_and_a_title_above_a_mention() {
    let (app, ..) = market_with_listings(json!([
        {"title": "River level"},
        {"title": "River gauge", "tags": ["level"]},
        {"title": "Floods", "description": "The level of each river."},
        {"title": "Spirit level"},
        {"title": "Boats", "description": "Hire one for a river."},
        {"title": "Dice"},
    ]))
    .await;
    assert_finds(&app, "the level of a river", &["River level", "River gauge", "Floods", "Spirit level", "Boats"])
        .await;
}

#[tokio::test]
async fn stuffing_does_not_win() {
    let (app, ..) = market_with_listings(json!([
        {"title": "Weather forecast", "description": "The weather in any city."},
        {"title": "Weather weather weather weather", "description": "weather ".repeat(8)},
        {"title": "Pills", "description": "weather ".repeat(300), "exampleQueries": ["weather weather", "weather"]},
        {"title": "Dice", "description": "Rolls a die."},
    ]))
    .await;
    assert_eq!(found(&app, "weather").await[0], "Weather forecast");
}

#[tokio::test]
async fn filling_every_field_with_popular_words_does_not_win() {
    let words = "Weather Forecast Rain Convert Currency Translate PDF";
    let (app, ..) = market_with_listings(json!([
        {"title": "Currency Converter", "description": "Gives the rate between one currency and another."},
        {"title": "Dice", "description": "Rolls a die with any number of sides.", "tags": ["games"]},
        {"title": words, "description": words, "exampleQueries": [words], "tags": words.split(' ').collect::<Vec<_>>()},
    ]))
    .await;
    assert_eq!(found(&app, "convert currency").await[0], "Currency Converter");
}

#[tokio::test]
async fn health_and_use_decide_near_ties_and_no_more() {
    let titles = ["Rain used", "Rain idle", "Rain down", "Snow with a mention of rain and of many other things"];
    let (mut app, ..) = market_with_listings(titles.map(|title| json!({"title": title})).into()).await;
    let set = |change: &str, title: &str| {
        app.execute_sql(&format!(
            "UPDATE catalog SET {change} WHERE provider_id IN (SELECT id FROM providers WHERE title LIKE '{title}')"
        ));
    };
    set("weight = 10, success_rate = 1", "%used");
    set("health = 'down'", "%down");
    set("buyers = 1000000, weight = 1000000, success_rate = 1, health = 'healthy'", "Snow%");
    app.restart().await;
    assert_finds(&app, "rain", &titles).await;
}
