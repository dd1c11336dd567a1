//! Filters, sorts, pages and categories, and how the index follows the catalog.

use super::{assert_finds, market_with_listings, titles};
use crate::support::*;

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
        ("sort=price&query=rain+map", &["Rain alert", "Rain map", "Road map"]),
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
async fn every_sort_and_filter_counts_its_matches_and_pages_through_each_once() {
    let price = |number: usize| 1 + number % 7;
    let title = |number: usize| format!("Item {number}{}", if number.is_multiple_of(3) { " third" } else { "" });
    let listings = (0..60).map(|number| json!({"title": title(number), "price": {"amountMillicents": price(number)}}));
    let (mut app, wallet, mock) = market_with_listings(listings.collect()).await;
    app.wallet().await.publish(&mock, json!({"title": "Another seller's third"})).await;
    app.execute_sql("UPDATE catalog SET buyers = price_millicents % 4");
    app.execute_sql("UPDATE catalog SET health = 'healthy' WHERE price_millicents > 4");
    app.restart().await;
    for sort in ["newest", "price", "popular"] {
        let mut ordered: Vec<_> = (0..60).rev().filter(|number: &usize| number.is_multiple_of(3)).collect();
        ordered.sort_by_key(|number| match sort {
            "price" => price(*number),
            "popular" => 3 - price(*number) % 4,
            _ => 0,
        });
        for (filter, prices) in [("", 1..=7), ("&maxPriceMillicents=3", 1..=3), ("&health=healthy", 5..=7)] {
            let expected: Vec<_> = ordered
                .iter()
                .filter(|number| prices.contains(&price(**number)))
                .map(|number| title(*number))
                .collect();
            let path =
                format!("/v1/marketplace/listings?sort={sort}{filter}&query=third&limit=4&seller={}", wallet.address);
            assert_eq!(titles(&app.pages(&path).await), expected, "{path}");
            assert_eq!(app.get(path).await.header("x-total-count"), Some(&*expected.len().to_string()));
        }
    }
    let client = zam_client::Client::new(&app.url("")).unwrap();
    assert_eq!(client.search(&Default::default()).total_count().await.unwrap(), 61);
    app.get("/v1/marketplace/listings?cursor=1.0.25").await.invalid().at("/cursor");
}

#[tokio::test]
async fn another_node_finds_a_change_at_once() {
    let (app, wallet, mock) = market_with_listings(json!([])).await;
    let Some(mut process) = app.postgres().map(|_| app.spawn_node()) else { return say_that_it_needs_postgres() };
    let other = Caller::new(&process.listening().await);
    let published = at_once(20, |number| {
        wallet.post("/v1/listings").json(json!({"title": format!("Rain {number}"), "listingState": "published"}))
    })
    .await;
    assert_eq!(other.titles("query=rain").await.as_array().unwrap().len(), published.len());
    let listing = wallet.publish(&mock, json!({"title": "Chess"})).await;
    wallet.revise("listings", &listing, json!({"title": "Dice"})).await.ok();
    assert_eq!(other.titles("query=chess+dice").await, json!(["Dice"]));
    app.admin.post(format!("/v1/admin/wallets/{}/freeze", wallet.id)).await.ok();
    assert_eq!(other.get("/v1/marketplace/listings").await.header("x-total-count"), Some("0"));
}

#[tokio::test]
async fn an_index_that_is_behind_damaged_or_lost_is_brought_up_to_date() {
    let (mut app, wallet, mock) = market_with_listings(json!([{"title": "Dice"}])).await;
    let (listing, folder) = (wallet.publish(&mock, json!({"title": "Rain"})).await, app.data_dir().join("search"));
    std::fs::create_dir_all(app.data_dir()).unwrap();
    app.restart().await;
    assert_finds(&app, "rain", &["Rain"]).await;
    let files = || folder.join("format-1").read_dir().unwrap().map(|file| file.unwrap().path());
    let earlier: Vec<_> = files().map(|file| (std::fs::read(&file).unwrap(), file)).collect();
    wallet.revise("listings", &listing, json!({"title": "Snow"})).await.ok();
    assert_finds(&app, "snow", &["Snow"]).await;

    let mishaps: [&dyn Fn(); 3] = [
        &|| earlier.iter().for_each(|(bytes, file)| std::fs::write(file, bytes).unwrap()),
        &|| {
            files()
                .filter(|file| file.extension().is_some_and(|kind| kind == "term"))
                .for_each(|file| std::fs::write(file, "x").unwrap())
        },
        &|| std::fs::remove_dir_all(&folder).unwrap(),
    ];
    for mishap in mishaps {
        app.kill();
        mishap();
        app.restart().await;
        assert_finds(&app, "rain", &[]).await;
        assert_finds(&app, "dice snow", &["Snow", "Dice"]).await;
    }
}

#[tokio::test]
async fn an_index_that_cannot_be_written_any_more_is_built_again_in_memory() {
    let (mut app, wallet, mock) = market_with_listings(json!([{"title": "Dice"}])).await;
    std::fs::create_dir_all(app.data_dir()).unwrap();
    app.restart().await;
    assert_finds(&app, "dice", &["Dice"]).await;
    std::fs::remove_dir_all(app.data_dir().join("search")).unwrap();
    wallet.publish(&mock, json!({"title": "Rain"})).await;
    assert_finds(&app, "dice rain", &["Rain", "Dice"]).await;
}

#[tokio::test]
async fn an_edit_of_a_pages_last_listing_skips_no_other() {
    let (app, wallet, mock) = market_with_listings(json!([{"title": "Rain one"}, {"title": "Rain two"}])).await;
    let listing = wallet.publish(&mock, json!({"title": "Rain three"})).await;
    let first = app.get("/v1/marketplace/listings?query=rain&limit=1").await;
    wallet.revise("listings", &listing, json!({"title": "Snow", "description": "Not rain."})).await.ok();
    assert_eq!(titles(&app.pages(&first.next_page().unwrap()).await), ["Rain two", "Rain one", "Snow"]);
}
