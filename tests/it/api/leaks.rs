//! No seller's URL, secret or upstream header is in anything that a buyer or the public can fetch.

use crate::support::*;

/// Marks each part of the seller's set-up that must stay private.
const MARK: &str = "hushed";

/// Every GET route in the OpenAPI document, with each of these ids in each of its places.
async fn readable_paths(app: &App, ids: &[String]) -> Vec<String> {
    let document = app.get("/openapi.json").await.ok();
    let routes =
        operations(&document).into_iter().filter(|(method, path, _)| method == "GET" && path.starts_with("/v1/"));
    let filled = |template: &str| {
        template.split('/').skip(1).fold(vec![String::new()], |paths, segment| {
            let choices = if segment.starts_with('{') { ids.to_vec() } else { vec![segment.to_owned()] };
            paths.iter().flat_map(|path| choices.iter().map(move |choice| format!("{path}/{choice}"))).collect()
        })
    };
    routes.flat_map(|(_, template, _)| filled(template)).collect()
}

#[tokio::test]
async fn no_route_shows_a_buyer_or_the_public_what_is_the_sellers_alone() {
    let app = App::builder().set("seller-timeout-ms", 3000).start().await;
    let mock = Mock::start();
    let endpoint = mock.url(&format!("/run?token={MARK}-query"));
    let changes = json!({
        "category": "data", "strictOutput": true, "upstreamHeaders": {"X-Hushed": format!("Bearer {MARK}-header")},
        "runContract": {
            "endpointPath": endpoint, "healthEndpoint": mock.url(&format!("/{MARK}-health")),
            "inputSchema": {"type": "object"}, "outputSchema": {"required": ["c"]},
        },
    });
    let (mut seller, buyer) = (app.wallet().await.sell(mock, changes).await, app.buyer(2 * PRICE).await);
    wait_until("a failed probe", async || seller.provider().await["health"]["reason"].is_string()).await;

    let told = format!("{endpoint} refused Bearer {MARK}-header, signed with {}", seller.secret);
    let mut replies = Vec::new();
    for (answer, code) in [
        (Answer::json(json!({"c": 1})), None),
        (Answer::json(json!({"debug": told})), Some("invalid_output")),
        (Answer::status(500).body("text/plain", told.clone()), Some("upstream_error")),
        (Answer::status(500).body(&format!("text/plain; from=\"{endpoint}\""), "no"), Some("upstream_error")),
        (Answer::status(302).header("location", &endpoint).body("text/plain", told.clone()), Some("upstream_error")),
        (Answer::json(&told).cut_off(), Some("unreachable")),
        (Answer::json(&told).stalled(), Some("timeout")),
    ] {
        seller.mock.answer(answer);
        replies.push(buyer.buy(&seller).await);
        replies.last().unwrap().created().has(json!({"errorCode": code}));
    }
    seller.mock.stop().await;
    replies.push(buyer.buy(&seller).await);

    let mut ids: Vec<_> = replies.iter().map(|reply| reply.created().text("id")).collect();
    ids.extend([seller.listing_id.clone(), seller.zid.clone()]);
    let mut paths = readable_paths(&app, &ids).await;
    paths.push("/v1/marketplace/listings?query=weather&includeRunContract=true".into());
    for path in &paths {
        replies.extend([app.get(path).await, buyer.get(path).await]);
    }
    replies.extend([buyer.order(&seller, "[]").await, buyer.post(seller.path("/test")).await]);

    let shown: String = replies.iter().map(|reply| format!("{:?} {}\n", reply.headers, reply.text)).collect();
    assert!(shown.contains(&seller.address) && shown.contains("refused"), "the listing and the error were fetched");
    for private in [MARK, &seller.mock.address.to_string(), &seller.secret, &seller.key] {
        let leak = shown.lines().find(|reply| reply.to_lowercase().contains(&private.to_lowercase()));
        assert_eq!(leak, None, "{private} is shown");
    }
    // A search must not reveal whether a guess at the private text is right.
    assert_eq!(app.titles(&format!("query={MARK}+127+token")).await, json!([]));
    app.finish().await;
}
