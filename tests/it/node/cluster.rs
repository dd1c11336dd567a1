//! Several nodes on one PostgreSQL database. On SQLite, which allows one, the same must hold on that one.

use std::collections::BTreeSet;

use crate::support::*;

/// Three callers: each on a node of its own with PostgreSQL, and all on the only node with SQLite.
struct Cluster {
    nodes: [Caller; 3],
    others: Vec<Zam>,
}

impl Cluster {
    async fn around(app: &App) -> Self {
        let mut nodes = [(); 3].map(|()| Caller::clone(app));
        let mut others: Vec<_> = app.postgres().iter().flat_map(|_| [app.spawn_node(), app.spawn_node()]).collect();
        for (node, process) in nodes[1..].iter_mut().zip(&mut others) {
            *node = Caller::new(&process.listening().await);
        }
        Self { nodes, others }
    }

    fn node(&self, turn: usize) -> &Caller {
        &self.nodes[turn % self.nodes.len()]
    }
}

#[tokio::test]
async fn nodes_that_start_together_on_an_empty_database_migrate_it_once() {
    let mut app = App::start().await;
    app.kill();
    match app.postgres() {
        Some(_) => ["DROP SCHEMA public CASCADE", "CREATE SCHEMA public"].iter().for_each(|sql| app.execute_sql(sql)),
        None => std::fs::remove_dir_all(app.data_dir()).unwrap(),
    }
    let mut processes = [(); 4].map(|()| app.spawn_node());
    let mut nodes = Vec::new();
    for process in &mut processes {
        let is_refused = |process: &Zam| process.stderr().contains("another zam process is using");
        wait_until("a start or a refusal", async || !process.stdout().is_empty() || is_refused(process)).await;
        if !is_refused(process) {
            nodes.push(Caller::new(&process.listening().await));
        }
    }
    assert_eq!(nodes.len(), if app.postgres().is_some() { processes.len() } else { 1 });
    let wallet = Wallet::sign_up(&nodes[0]).await;
    for node in &nodes {
        assert_eq!(wallet.on(node).balance().await, (0, 0));
    }
}

#[tokio::test]
async fn an_orders_end_wakes_long_polls_on_every_node() {
    const LONGEST_POLL: Duration = Duration::from_secs(35);
    let app = App::start().await;
    let (cluster, seller, buyer) = (Cluster::around(&app).await, app.seller().await, app.buyer(PRICE).await);
    let gate = seller.mock.hold();
    let order = buyer.order(&seller, 7).await.created();

    let polls = at_once(3, |turn| buyer.on(cluster.node(turn)).poll(&order).wait());
    let answer = async {
        // These wait out a second, by which time the long polls wait too.
        let short = |turn| buyer.on(cluster.node(turn)).poll(&order).header("prefer", "wait=1");
        for reply in at_once(3, short).await {
            reply.ok().has(json!({"orderState": "running"}));
        }
        gate.open();
    };
    // A poll that nothing woke would give the same answer, but only when its time is up.
    let (replies, ()) = tokio::time::timeout(LONGEST_POLL / 2, async { tokio::join!(polls, answer) }).await.unwrap();
    for reply in replies {
        reply.ok().has(json!({"orderState": "completed", "result": 7}));
    }
    app.finish().await;
}

#[tokio::test]
async fn each_review_and_each_probe_runs_once() {
    // More jobs than this for one origin, while none is answered, take several nodes.
    const PROBES_ON_ONE_NODE: usize = 8;
    const REVIEWS_ON_ONE_NODE: usize = 8;
    let app = App::start().await;
    let (cluster, wallet, mock) = (Cluster::around(&app).await, app.wallet().await, Mock::start());
    let (reviews, probes) = (Gate::default(), Gate::default());
    let held = [&reviews, &probes].map(|gate| Answer::status(200).after(gate));
    mock.on_probe(move |request| held[usize::from(request.path.starts_with("/health"))].clone());
    let seen = |start: &str| -> Vec<_> {
        mock.probes().into_iter().map(|probe| probe.path).filter(|path| path.starts_with(start)).collect()
    };
    let nodes = 1 + cluster.others.len();
    let submit = |number| {
        let watched = json!({"runContract": {"healthEndpoint": mock.url(&format!("/health/{number}"))}});
        wallet.on(cluster.node(number)).submit(record(&mock.url(&format!("/run/{number}")), watched))
    };
    let submitted = at_once(nodes * PROBES_ON_ONE_NODE, submit).await;

    for (start, on_one_node, gate) in [("/run", REVIEWS_ON_ONE_NODE, reviews), ("/health", PROBES_ON_ONE_NODE, probes)]
    {
        wait_until("every node to take jobs", async || seen(start).len() >= nodes * on_one_node).await;
        gate.open();
    }
    wait_until("every probe's result", async || {
        let health = wallet.get("/v1/providers?limit=200").await.ok().each("health");
        health.iter().all(|health| health["checkedAt"].is_string())
    })
    .await;
    for paths in [seen("/run"), seen("/health")] {
        assert_eq!((paths.len(), BTreeSet::from_iter(&paths).len()), (submitted.len(), submitted.len()), "{paths:?}");
    }
}

#[tokio::test]
async fn wallets_that_buy_from_each_other_and_themselves_on_all_nodes_never_deadlock() {
    const ORDERS: usize = 120;
    let app = App::start().await;
    let (cluster, traders) = (Cluster::around(&app).await, [app.seller().await, app.seller().await]);
    for trader in &traders {
        app.deposit(trader, 100 * PRICE).await;
    }
    let trade = |turn: usize| traders[turn % 2].on(cluster.node(turn)).buy(&traders[turn / 2 % 2]);
    for reply in at_once(ORDERS, trade).await {
        reply.completed();
    }
    for trader in &traders {
        assert_eq!((trader.balance().await, trader.mock.calls().len()), ((100 * PRICE, 0), ORDERS / 2));
    }
    // A commit that PostgreSQL ends for a deadlock is retried, so no reply would show it.
    if app.postgres().is_some() {
        drop(cluster);
        let none = "(SELECT deadlocks FROM pg_stat_database WHERE datname = current_database()) = 0";
        app.execute_sql(&format!("DO $$ BEGIN ASSERT {none}, 'there was a deadlock'; END $$"));
    }
    app.finish().await;
}

#[tokio::test]
async fn a_key_revoked_on_one_node_is_refused_by_the_next_request_on_another() {
    let app = App::start().await;
    let (cluster, seller, buyer) = (Cluster::around(&app).await, app.seller().await, app.buyer(9 * PRICE).await);
    let key = buyer.new_key(json!({})).await;
    let (ordering, reading) = (key.on(cluster.node(1)), key.on(cluster.node(2)));
    let order = ordering.buy(&seller).await.completed();
    reading.poll(&order).await.ok();

    buyer.revoke(&key).await.expect(204);
    ordering.buy(&seller).await.error(401, "unauthorized");
    reading.poll(&order).await.error(401, "unauthorized");
    assert_eq!(seller.mock.calls().len(), 1);
    app.finish().await;
}

#[tokio::test]
async fn a_balance_and_an_idempotency_key_hold_across_nodes() {
    let app = App::start().await;
    let (cluster, seller, buyer) = (Cluster::around(&app).await, app.seller().await, app.buyer(4 * PRICE).await);
    let buy = |turn| buyer.on(cluster.node(turn)).buy(&seller);
    let created = |replies: Vec<Reply>| replies.iter().filter(|reply| reply.status == 201).count();
    assert_eq!(created(at_once(21, |turn| buy(turn).idempotent("once")).await), 1);
    assert_eq!(created(at_once(21, buy).await), 3);
    assert_eq!((buyer.balance().await, seller.mock.calls().len()), ((0, 0), 4));
    app.finish().await;
}
