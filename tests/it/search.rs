//! Finding listings: ranking, word forms, filters, sorts, pages and categories, the same on both databases.

use url::form_urlencoded::byte_serialize;

use crate::support::*;

/// A marketplace with these listings, oldest first.
async fn market_with_listings(listings: Value) -> (App, Wallet, Mock) {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    for changes in listings.as_array().unwrap() {
        wallet.publish(&mock, changes.clone()).await;
    }
    (app, wallet, mock)
}

async fn assert_finds(app: &App, query: &str, titles: &[&str]) {
    let encoded: String = byte_serialize(query.as_bytes()).collect();
    assert_eq!(app.titles(&format!("query={encoded}")).await, json!(titles), "for {query:?}");
}

fn titles(pages: &[Value]) -> Vec<Value> {
    pages.iter().flat_map(|page| page.each("title")).collect()
}

#[tokio::test]
async fn every_word_ranks_above_some_and_title_above_tags_above_description_across_pages() {
    let (app, ..) = market_with_listings(json!([
        {"title": "River level"},
        {"title": "Level of a river"},
        {"title": "River gauge", "tags": ["level"]},
        {"title": "Floods", "description": "The level of each river."},
        {"title": "Spirit level"},
        {"title": "Boats", "description": "For a river."},
        {"title": "Dice"},
    ]))
    .await;
    let ranked = ["Level of a river", "River level", "River gauge", "Floods", "Spirit level", "Boats"];
    assert_finds(&app, "river level", &ranked).await;
    assert_finds(&app, "the level of a river", &ranked).await;
    for limit in [1, 4] {
        let pages = app.pages(&format!("/v1/marketplace/listings?query=river+level&limit={limit}")).await;
        assert_eq!(titles(&pages), ranked);
    }
    let newest = ["Floods", "River gauge", "Level of a river", "River level", "Boats", "Spirit level"];
    assert_eq!(app.titles("query=river+level&sort=newest").await, json!(newest));
}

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
async fn filters_match_whole_values_and_combine_with_each_other_a_query_and_a_sort() {
    let price = |millicents: i64| json!({"amountMillicents": millicents});
    let (app, ..) = market_with_listings(json!([
        {"title": "Rain map", "category": "Données", "tags": ["Météo", "maps"], "price": price(20)},
        {"title": "Rain alert", "category": "données", "tags": ["meteo alerts"], "price": null},
        {"title": "Road map", "category": "travel", "tags": ["maps", "100%"], "price": price(30)},
    ]))
    .await;
    for (parameters, expected) in [
        ("category=DONNEES", &["Rain alert", "Rain map"][..]),
        ("category=donn", &[]),
        ("tag=meteo", &["Rain map"]),
        ("tag=Meteo+Alerts", &["Rain alert"]),
        ("tag=map", &[]),
        ("tag=%25", &[]),
        ("tag=100%25", &["Road map"]),
        ("maxPriceMillicents=20", &["Rain alert", "Rain map"]),
        ("maxPriceMillicents=0", &["Rain alert"]),
        ("tag=maps&category=travel", &["Road map"]),
        ("query=rain&tag=maps", &["Rain map"]),
        ("sort=PRICE", &["Rain alert", "Rain map", "Road map"]),
        ("sort=price&query=rain+map", &["Rain map", "Rain alert", "Road map"]),
        ("query=&category=&tag=", &["Road map", "Rain alert", "Rain map"]),
    ] {
        assert_eq!(app.titles(parameters).await, json!(expected), "{parameters}");
    }
    for (name, value) in [("sort", "best"), ("health", "fine"), ("maxPriceMillicents", "-1")] {
        app.get(format!("/v1/marketplace/listings?{name}={value}")).await.invalid().mentions(name);
    }
    for (included, contract) in [(false, json!(null)), (true, json!({"method": "POST"}))] {
        let page = app.get(format!("/v1/marketplace/listings?query=road&includeRunContract={included}")).await.ok();
        page.has(json!([{"runContract": contract}]));
    }
}

#[tokio::test]
async fn search_and_categories_follow_edits_and_count_only_what_is_published() {
    let (app, wallet, mock) = market_with_listings(json!([
        {"title": "Dice", "category": "games"},
        {"title": "Cards", "category": "games"},
        {"title": "Plain"},
        {"title": "Hidden", "category": "drafts", "listingState": "draft"},
    ]))
    .await;
    let listing = wallet.publish(&mock, json!({"title": "Rain", "category": "data", "tags": ["wet"]})).await;
    let categories = async || app.get("/v1/marketplace/categories").await.ok();
    assert_eq!(categories().await, json!([{"name": "games", "listingCount": 2}, {"name": "data", "listingCount": 1}]));

    wallet.revise("listings", &listing, json!({"title": "Chess", "category": "games", "tags": null})).await.ok();
    assert_finds(&app, "rain wet hidden", &[]).await;
    assert_finds(&app, "chess", &["Chess"]).await;
    assert_eq!(app.titles("tag=wet").await, json!([]));
    assert_eq!(categories().await, json!([{"name": "games", "listingCount": 3}]));
    for (state, found, count) in [("paused", &[][..], 2), ("published", &["Chess"], 3), ("archived", &[], 2)] {
        wallet.revise("listings", &listing, json!({"listingState": state})).await.ok();
        assert_finds(&app, "chess", found).await;
        assert_eq!(categories().await, json!([{"name": "games", "listingCount": count}]));
    }
}

#[tokio::test]
async fn pages_give_each_listing_once_when_all_share_a_time_and_more_arrive_between() {
    let (app, wallet, mock) =
        market_with_listings((0..25).map(|number| json!({"title": format!("Rain {number}")})).collect()).await;
    app.execute_sql("UPDATE providers SET created_at = 1700000000000, updated_at = 1700000000000");
    let mut listed: Vec<_> = (0..25).rev().map(|number| format!("Rain {number}")).collect();

    let sorts = ["relevance", "newest", "price", "popular"];
    let searches =
        sorts.map(|sort| ["", "&query=rain"].map(|query| format!("marketplace/listings?sort={sort}{query}&")));
    for list in searches.into_iter().flatten().chain(["listings?".into()]) {
        let first = wallet.get(format!("/v1/{list}limit=10")).await;
        let newcomer = wallet.publish(&mock, json!({"title": format!("Rain {}", listed.len())})).await;
        let pages = [vec![first.ok()], wallet.pages(&first.next_page().unwrap()).await].concat();
        assert_eq!(titles(&pages), listed, "{list}");
        listed.insert(0, newcomer.text("title"));
    }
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

/// A search reads the catalog in windows before it reads all matches. These words fill a page in the first window, in the
/// second, and only after the last.
#[tokio::test]
async fn a_long_catalog_gives_every_match_in_order_however_common_the_word() {
    const WORDS: [(&str, usize); 4] = [("common", 3), ("middling", 14), ("sparse", 55), ("rare", 700)];
    let (app, wallet, mock) = market_with_listings(json!([])).await;
    let price = |number: usize| 1 + number % 17;
    let is_draft = |number: usize| number % 11 == 5;
    let title = |number: usize| {
        let words = WORDS.iter().filter(|(_, every)| number.is_multiple_of(*every)).map(|(word, _)| *word);
        // This word is only in the oldest and newest listings, so its early matches predict a full page that no window
        // has.
        let words: Vec<_> = words.chain((!(30..2470).contains(&number)).then_some("bunched")).collect();
        format!("Item {number} {}", words.join(" ")).trim().to_owned()
    };
    for number in 0..2500 {
        let state = if is_draft(number) { "draft" } else { "published" };
        let changes =
            json!({"title": title(number), "price": {"amountMillicents": price(number)}, "listingState": state});
        wallet.publish(&mock, changes).await;
    }
    app.execute_sql("UPDATE catalog SET orders = price_millicents % 4");
    app.execute_sql("UPDATE catalog SET health = 'healthy' WHERE price_millicents > 12");

    for sort in ["relevance", "price", "popular"] {
        let mut ordered: Vec<_> = (0..2500).rev().filter(|number| !is_draft(*number)).collect();
        ordered.sort_by_key(|number| match sort {
            "price" => price(*number),
            "popular" => 3 - price(*number) % 4,
            _ => 0,
        });
        for (filter, prices) in [("", 1..=17), ("&maxPriceMillicents=5", 1..=5), ("&health=healthy", 13..=17)] {
            let allowed = ordered.iter().copied().filter(|number| prices.contains(&price(*number)));
            for word in WORDS.map(|(word, _)| word).into_iter().chain(["bunched"]) {
                let expected: Vec<_> = allowed.clone().map(title).filter(|title| title.contains(word)).collect();
                let pages = app.pages(&format!("/v1/marketplace/listings?sort={sort}{filter}&query={word}")).await;
                assert_eq!(titles(&pages), expected, "{word}, by {sort}{filter}");
            }
        }
    }
}
