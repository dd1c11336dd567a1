//! An endpoint's whole life, from the command line.

use super::user::User;
use crate::support::*;

#[tokio::test]
async fn an_owner_adds_an_endpoint_finds_out_why_it_fails_and_delivers_by_hand() {
    let app = App::builder().set("webhook-retry-ms", 3_600_000).start().await;
    let (owner, receiver) = (User::holding(&app, &app.wallet().await), Mock::start());
    let url = receiver.url("/hook");

    owner.zam("webhooks create").await.exits(2, "--url");
    owner.zam(&format!("webhooks create --url {url} --events order.lost")).await.exits(2, "order.completed");
    let made = owner.zam(&format!("webhooks create --url {url} --events order.failed,sale.failed")).await.ok();
    assert!(made.stdout.starts_with("whsec_"), "{made:?}");
    let id = owner.json("webhooks list").await[0].text("id");
    owner.zam("webhooks list").await.shows(&[&format!("{id} enabled standard {url} order.failed,sale.failed")]);

    receiver.answer(Answer::status(503).body("text/plain", "\u{1b}[2Jdeploying"));
    let failed = owner.zam(&made.suggestion()).await.exits(3, "did not answer with 2xx");
    assert_eq!([failed.field("Outcome"), failed.field("Reply")], ["503", "\u{fffd}[2Jdeploying"]);
    owner.zam(&format!("webhooks get {id}")).await.shows(&["State failing"]);
    receiver.answer(Answer::ok("text/plain", "thanks"));
    owner.zam(&failed.suggestion()).await.shows(&["State delivered", "Outcome 200", "Reply thanks"]);
    let row = format!("{} webhook.test delivered 2 200", failed.field("Delivery"));
    owner.zam(&format!("webhooks deliveries {id}")).await.shows(&[&row]);

    owner.zam(&format!("webhooks rotate-secret {id}")).await.exits(2, "--yes");
    let rotated = owner.zam(&format!("webhooks rotate-secret {id} --overlap 60")).await.exits(0, "old secret works");
    assert!(rotated.stdout.starts_with("whsec_") && rotated.stdout != made.stdout, "{rotated:?}");
    let change = format!("webhooks update {id} --scheme body --signature-header X-Hub-Signature-256 --disable");
    owner.zam(&change).await.shows(&["State disabled", "Scheme body", "Signature header X-Hub-Signature-256"]);
    owner.zam(&format!("webhooks test {id}")).await.exits(1, "disabled");
    owner.json(&format!("webhooks update {id} --enable")).await.has(json!({"enabled": true, "scheme": "body"}));

    owner.zam(&format!("webhooks delete {id}")).await.exits(2, "--yes");
    owner.zam(&format!("webhooks delete {id} --yes")).await.ok();
    owner.zam("webhooks list").await.exits(0, "No endpoints");
}
