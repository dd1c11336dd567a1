//! `zam serve --demo`, as a newcomer runs it.

use rustix::process::Signal;
use tokio::process::Command;

use crate::support::*;

/// The demo's sellers are its own, and so is its data: it is handed a real market's settings, and must use none.
async fn start_demo(real_data: &tempfile::TempDir) -> (Zam, Caller) {
    let environment = [("ZAM_DATA_DIR", real_data.path().to_str().unwrap()), ("ZAM_ALLOW_NETWORKS", "127.0.0.1")];
    let mut demo = Zam::spawn(["serve", "--demo", "--listen", "127.0.0.1:0"], &environment);
    let market = Caller::new(&demo.listening().await);
    demo.line_after("Press Ctrl-C").await;
    (demo, market)
}

fn printed_key(demo: &Zam) -> String {
    let output = demo.stdout();
    output[output.find("zam_").unwrap()..][..44].to_owned()
}

#[tokio::test]
async fn the_demo_shows_a_paid_order_leaves_nothing_behind_and_runs_again() {
    let real_data = tempfile::tempdir().unwrap();
    for _ in 0..2 {
        let (mut demo, market) = start_demo(&real_data).await;
        let orders = market.with_key(&printed_key(&demo)).get("/v1/orders").await.ok();
        orders[0].has(json!({"orderState": "completed", "payment": {"status": "paid"}}));
        assert_ne!(orders[0]["payment"]["amountMillicents"], 0);
        assert!(demo.stdout().contains(&orders[0].text("id")) && demo.stdout().contains(&market.url("/docs")));

        demo.signal(Signal::INT);
        assert!(demo.exit().await.success());
        assert_eq!(demo.leftovers(), [""; 0]);
        assert_eq!(real_data.path().read_dir().unwrap().count(), 0);
    }
}

#[tokio::test]
async fn the_demos_operator_has_a_payout_to_make_and_balanced_books() {
    let real_data = tempfile::tempdir().unwrap();
    let (demo, market) = start_demo(&real_data).await;
    let operator = market.with_bearer(demo.stdout().split_once("/admin: ").unwrap().1.lines().next().unwrap());
    operator.get("/v1/admin/payouts").await.ok()[0].has(json!({"status": "pending", "hold": null}));
    operator.get("/v1/admin/audit").await.ok().has(json!({"ok": true}));
}

#[tokio::test]
async fn the_demos_curl_lines_work_as_printed_and_it_calls_no_seller_but_its_own() {
    let real_data = tempfile::tempdir().unwrap();
    let (demo, market) = start_demo(&real_data).await;
    let buyer = market.with_key(&printed_key(&demo));
    assert!(market.get("/v1/marketplace/listings").await.ok().each("id").len() >= 3);

    assert_eq!(
        buyer.get("/v1/api-keys").await.ok().each("oauthClient").iter().filter(|app| app.is_object()).count(),
        1
    );

    let output = demo.stdout();
    let lines: Vec<_> = output.lines().filter(|line| line.starts_with("curl ")).collect();
    assert!(!lines.is_empty());
    for line in lines {
        let run = Command::new("sh").args(["-c", line]).env("no_proxy", "*").output().await.unwrap();
        let reply: Value = serde_json::from_slice(&run.stdout).unwrap_or_else(|_| panic!("{line} gave {run:?}"));
        assert!(reply.get("code").is_none(), "{line} gave {reply}");
    }
    let states = buyer.get("/v1/orders").await.ok().each("orderState");
    assert_eq!(states, [&["failed"][..], &["completed"; 12]].concat());
    buyer.get("/v1/orders").await.ok()[4].has(json!({"usage": {"words": 6}, "payment": {"amountMillicents": 300}}));

    let stranger = Mock::start();
    let provider = buyer.post("/v1/providers").json(record(&stranger.url("/run"), json!({}))).await.created();
    let path = format!("/v1/providers/{}", provider.text("id"));
    wait_until("the verdict", async || buyer.get(&path).await.ok()["reviewRejectionReason"].is_string()).await;
    assert_eq!(stranger.connections(), 0);
}
