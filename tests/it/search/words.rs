//! Words as people write them.

use super::{assert_finds, found, market_with_listings};
use crate::support::*;

#[tokio::test]
async fn search_is_blind_to_case_accents_and_word_forms_and_completes_the_last_word() {
    let listed = ["Météo Zürich", "Cafe finder", "Translating documents", "Погода", "The Who", "PDF-to-text v2"];
    let (app, ..) = market_with_listings(listed.map(|title| json!({"title": title})).into()).await;
    for (title, queries) in listed.into_iter().zip([
        &["meteo", "ZURICH", "Me\u{301}te\u{301}o", "zür"][..],
        &["café", "finders"],
        &["translate", "translated", "document", "transl", "translati", "translatin"],
        &["ПОГОДА", "пог"],
        &["the who"],
        &["pdf", "text", "pdf-to-text", "V2"],
    ]) {
        for query in queries {
            assert_finds(&app, query, &[title]).await;
        }
    }
    assert_finds(&app, "transl nothing", &[]).await;
    assert_finds(&app, "slating", &[]).await;
}

#[tokio::test]
async fn query_text_is_never_syntax() {
    let (app, ..) = market_with_listings(json!([{"title": "Dice"}, {"title": "Weather"}])).await;
    for query in [
        "\"weather",
        "weather'",
        "-weather",
        "!weather",
        "NOT weather",
        "weather AND",
        "OR weather",
        "(weather",
        "weather:*",
        "title:weather",
        "^weather",
        "NEAR(weather, 2)",
        "weather & |",
        "weather <-> x",
        "weather\\",
        "{tags}: weather",
        "%weather_",
    ] {
        assert_finds(&app, query, &["Weather"]).await;
    }
    for query in ["*", "\"\"", "%", "_", "'", "\\", ":*", "()", "🌦", "\u{301}"] {
        assert_finds(&app, query, &[]).await;
    }
    assert_finds(&app, "weather -dice", &["Weather", "Dice"]).await;
    assert_finds(&app, "", &["Weather", "Dice"]).await;
}

#[tokio::test]
async fn text_that_a_database_refuses_is_searched_or_refused_but_never_breaks() {
    let long_word = "é".repeat(3000);
    let (app, ..) = market_with_listings(json!([{"title": "Weather", "description": long_word}])).await;
    let many_words: String = (0..1000).map(|number| format!("w{number}+")).collect();
    for name in ["query", "category", "tag", "cursor"] {
        for value in ["%00", "weather%00x", "%ED%A0%80", "%FF", &"x".repeat(3000), &many_words] {
            let reply = app.get(format!("/v1/marketplace/listings?{name}={value}")).await;
            if reply.status != 200 {
                reply.invalid();
            }
        }
    }
    assert_finds(&app, "weather", &["Weather"]).await;
}

#[tokio::test]
async fn the_start_of_a_word_finds_all_that_it_can_stand_for_however_many() {
    let crowd: Vec<_> = (0..40).map(|number| format!("sensor{number}x")).collect();
    let listings =
        json!([{"title": "Crowd", "description": crowd.join(" ")}, {"title": "Sensory"}, {"title": "Sensor9y"}]);
    let (app, ..) = market_with_listings(listings).await;
    assert_finds(&app, "sens", &["Sensor9y", "Sensory", "Crowd"]).await;
    assert_finds(&app, "sensor9", &["Sensor9y", "Crowd"]).await;
}

#[tokio::test]
async fn each_query_puts_its_listing_above_a_newer_one_that_resembles_it() {
    let filler: String = (0..40).map(|number| format!("zq{number} ")).collect();
    let long = format!("{filler}podcast");
    let cases: [(&str, &str, &[&str]); _] = [
        ("Translate", "Translate subtitles", &["Translate", "tRANSLATE "]),
        ("F# compiler", "Flight feed", &["F#", "f#?"]),
        ("g++ flags", "G suite export", &["g++"]),
        ("C++ lint", "C# lint", &["lint for c++"]),
        ("StockQuote", "Other", &["quote", "stock", "stockquote"]),
        ("HTTPStatusProbe", "Other", &["http", "status"]),
        ("京都の観光案内", "東京の都市データ", &["京都"]),
        ("ค้นหายา", "อากาศเชียงใหม่", &["ยา"]),
        ("Sentiment score", "Credit score", &["sentimant", "sentment", "senttiment", "sentimant score"]),
        ("Language detector", "Smoke detector", &["langauge", "langauge detector"]),
        ("Podcast index", "Other", &[&long]),
        ("ガス料金", "カスタム地図", &["ガス"]),
        ("काम खोज", "कम कीमत", &["काम"]),
        ("Año nuevo", "Ano novo", &["año"]),
        ("날씨 예보", "날짜 계산", &["날씨를"]),
        ("물 배달", "Other", &["물을"]),
        ("E-commerce prices", "Other", &["ecommerce", "e commerce"]),
        ("Vue.js snippets", "Other", &["vuejs", "vue"]),
        ("airquality", "Fresh air", &["air quality"]),
        ("Help Desk Tickets", "Desk Booking", &["help desk"]),
        ("TV Show Lookup", "TV Remote", &["tv show"]),
        ("US census", "UK census", &["a census of the US"]),
    ];
    let listings = cases.iter().flat_map(|(wanted, newer, _)| [json!({"title": wanted}), json!({"title": newer})]);
    let (app, ..) = market_with_listings(listings.collect()).await;
    for (wanted, _, queries) in cases {
        for query in queries {
            assert_eq!(found(&app, query).await[0], wanted, "for {query:?}");
        }
    }
}

#[tokio::test]
async fn a_very_long_query_keeps_its_rarest_words() {
    let common: String = (0..60).map(|number| format!("w{number} ")).collect();
    let listings =
        json!([{"title": "One", "description": common}, {"title": "Two", "description": common}, {"title": "Podcast"}]);
    let (app, ..) = market_with_listings(listings).await;
    assert_finds(&app, &format!("{}podcast", common.repeat(30)), &["Two", "One", "Podcast"]).await;
}
