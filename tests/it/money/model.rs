//! Random deposits, orders, failures, edits and key changes, against a simple model of balances, budgets and states.
//!
//! `ZAM_TEST_SEED` picks another run. A failure prints the seed and the steps that led to it.

use std::collections::BTreeSet;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::support::*;

const TRADERS: usize = 3;
const KEYS_EACH: usize = 2;
const FEE_BPS: i64 = 750;
/// A run goes on past the least number of steps until it has met every outcome.
const STEPS: std::ops::Range<usize> = 250..4000;
const OUTCOMES: [&str; 9] = [
    "paid",
    "released",
    "unauthorized",
    "missing_scope",
    "not_found",
    "price_exceeds_maximum",
    "spend_limit_reached",
    "insufficient_funds",
    "invalid_transition",
];

/// A wallet with one listing, and what the model says of both.
struct Trader {
    seller: Seller,
    available: i64,
    price: i64,
    state: &'static str,
}

/// A key, and what the model says of it.
struct Agent {
    key: Key,
    owner: usize,
    revoked: bool,
    may_order: bool,
    limit: Option<i64>,
    ceiling: Option<i64>,
    spent: i64,
}

/// An accepted order, whose seller answers when the gate opens.
struct OpenOrder {
    order: Value,
    gate: Gate,
    succeeds: bool,
    agent: usize,
    seller: usize,
    price: i64,
}

struct Model {
    app: App,
    random: StdRng,
    traders: Vec<Trader>,
    /// Every key ever made. Steps pick among the newest, so a revoked one is still tried for a while.
    agents: Vec<Agent>,
    open: Vec<OpenOrder>,
    fees: i64,
    met: BTreeSet<&'static str>,
}

impl Model {
    async fn new(seed: u64) -> Self {
        let builder = App::builder().set("fee-bps", FEE_BPS).set("inline-window-ms", 0);
        let app = builder.set("seller-timeout-ms", 3_600_000).start().await;
        let sellers = join_all((0..TRADERS).map(|_| app.seller())).await.into_iter();
        let traders = sellers.map(|seller| Trader { seller, available: 0, price: PRICE, state: "published" }).collect();
        let (random, met) = (StdRng::seed_from_u64(seed), BTreeSet::new());
        let mut model = Self { app, random, traders, agents: Vec::new(), open: Vec::new(), fees: 0, met };
        for number in 0..TRADERS * KEYS_EACH {
            model.make_key(number % TRADERS).await;
        }
        model
    }

    async fn step(&mut self) {
        let trader = self.random.random_range(0..TRADERS);
        let agent = self.agents.len() - self.random.random_range(1..=TRADERS * KEYS_EACH);
        match self.random.random_range(0..20) {
            0..2 => self.transfer(trader).await,
            2..10 => self.order(agent, trader).await,
            10..13 => self.settle().await,
            13..16 => self.edit_listing(trader).await,
            16..19 => self.edit_key(agent).await,
            _ => {
                self.revoke_key(agent).await;
                self.make_key(trader).await;
            }
        }
        self.compare(trader, agent).await;
    }

    /// Draws from few distinct amounts, so that a limit is often met exactly. They are odd, so that fees need rounding.
    fn amount(&mut self, most_units: i64) -> i64 {
        333 * self.random.random_range(0..=most_units)
    }

    fn maybe_amount(&mut self, most_units: i64) -> Option<i64> {
        self.random.random_bool(0.4).then(|| self.amount(most_units))
    }

    /// Asserts the first refusal that applies, or else the status of success. True for success.
    #[track_caller]
    fn assert_outcome(&mut self, reply: &Reply, success: u16, refusals: &[(bool, u16, &'static str)]) -> bool {
        println!("{:.200}", reply.to_string());
        let Some(&(_, status, code)) = refusals.iter().find(|(applies, ..)| *applies) else {
            reply.expect(success);
            return true;
        };
        reply.error(status, code);
        self.met.insert(code);
        false
    }

    async fn transfer(&mut self, who: usize) {
        let (kind, sign) = *[("deposits", 1), ("deposits", 1), ("withdrawals", -1)].choose(&mut self.random).unwrap();
        let (amount, reference) = (333 + self.amount(6), self.random.random::<u64>().to_string());
        let Trader { seller, available, .. } = &self.traders[who];
        let after = available + sign * amount;
        let body = json!({"address": seller.address, "amountMillicents": amount, "reference": reference});
        let reply = self.app.admin.post(format!("/v1/admin/{kind}")).json(body).await;
        if self.assert_outcome(&reply, 201, &[(after < 0, 402, "insufficient_funds")]) {
            self.traders[who].available = after;
        }
    }

    async fn order(&mut self, agent: usize, seller: usize) {
        let (succeeds, gate) = (self.random.random_bool(0.7), Gate::default());
        let (buyer, Trader { seller: listing, price, state, .. }) = (&self.agents[agent], &self.traders[seller]);
        let (price, owner, calls) = (*price, buyer.owner, listing.mock.calls().len());
        listing.mock.answer(Answer::status(if succeeds { 200 } else { 500 }).after(&gate));
        let reply = buyer.key.order(listing, "{}").await;
        let refusals = [
            (buyer.revoked, 401, "unauthorized"),
            (!buyer.may_order, 403, "missing_scope"),
            (*state != "published", 404, "not_found"),
            (buyer.ceiling.is_some_and(|ceiling| price > ceiling), 409, "price_exceeds_maximum"),
            (buyer.remaining().is_some_and(|remaining| price > remaining), 402, "spend_limit_reached"),
            (price > self.traders[owner].available, 402, "insufficient_funds"),
        ];
        if self.assert_outcome(&reply, 201, &refusals) {
            self.traders[seller].seller.mock.wait_for_calls(calls + 1).await;
            self.traders[owner].available -= price;
            self.agents[agent].spent += price;
            self.open.push(OpenOrder { order: reply.json, gate, succeeds, agent, seller, price });
        }
    }

    async fn settle(&mut self) {
        if self.open.is_empty() {
            return;
        }
        let OpenOrder { order, gate, succeeds, agent, seller, price } =
            self.open.swap_remove(self.random.random_range(0..self.open.len()));
        let (owner, status) = (self.agents[agent].owner, if succeeds { "paid" } else { "released" });
        println!("order {} is {status}", order["id"]);
        gate.open();
        let ended = self.traders[owner].seller.outcome(&order).await;
        ended.has(json!({"payment": {"status": status, "amountMillicents": price}}));
        self.met.insert(status);
        if succeeds {
            let fee = price * FEE_BPS / 10_000;
            self.fees += fee;
            self.traders[seller].available += price - fee;
        } else {
            self.traders[owner].available += price;
            self.agents[agent].spent -= price;
        }
    }

    /// Sets price and state through either view. An archived listing refuses that, and is then replaced.
    async fn edit_listing(&mut self, who: usize) {
        let view = *["provider", "listing"].choose(&mut self.random).unwrap();
        let states = [("published", 7), ("paused", 2), ("archived", 1)];
        let (state, price) =
            (states.choose_weighted(&mut self.random, |(_, weight)| *weight).unwrap().0, self.amount(4));
        let Trader { seller, state: before, .. } = &self.traders[who];
        let is_archived = *before == "archived";
        let changes = json!({format!("{view}State"): state, "price": {"amountMillicents": price}});
        let reply = seller.request("PATCH", format!("/v1/{view}s/{}", seller.provider_id)).json(changes).await;
        if self.assert_outcome(&reply, 200, &[(is_archived, 409, "invalid_transition")]) {
            (self.traders[who].state, self.traders[who].price) = (state, price);
            return;
        }
        // The old listing's mock ends with it.
        while self.open.iter().any(|open| open.seller == who) {
            self.settle().await;
        }
        let trader = &mut self.traders[who];
        trader.seller = trader.seller.sell(Mock::start(), json!({})).await;
        (trader.state, trader.price) = ("published", PRICE);
    }

    async fn make_key(&mut self, owner: usize) {
        let key = self.traders[owner].seller.new_key(json!({})).await;
        self.agents.push(Agent { key, owner, revoked: false, may_order: true, limit: None, ceiling: None, spent: 0 });
    }

    async fn edit_key(&mut self, which: usize) {
        let (may_order, limit, ceiling) = (self.random.random_bool(0.85), self.maybe_amount(10), self.maybe_amount(4));
        let changes = json!({
            "scopes": [if may_order { "order:create" } else { "order:read" }],
            "spendLimit": limit.map(|amount| json!({"amountMillicents": amount, "period": "total"})),
            "maxPriceMillicents": ceiling,
        });
        let agent = &self.agents[which];
        let reply = self.traders[agent.owner].seller.edit_key(&agent.key, changes).await;
        if self.assert_outcome(&reply, 200, &[(agent.revoked, 404, "not_found")]) {
            let agent = &mut self.agents[which];
            (agent.may_order, agent.limit, agent.ceiling) = (may_order, limit, ceiling);
        }
    }

    async fn revoke_key(&mut self, which: usize) {
        let agent = &self.agents[which];
        let reply = self.traders[agent.owner].seller.revoke(&agent.key).await;
        self.assert_outcome(&reply, 204, &[(agent.revoked, 404, "not_found")]);
        self.agents[which].revoked = true;
    }

    /// Compares every balance, one listing and one key with the model.
    async fn compare(&self, trader: usize, agent: usize) {
        for (who, trader) in self.traders.iter().enumerate() {
            let held = self.open.iter().filter(|open| self.agents[open.agent].owner == who).map(|open| open.price);
            assert_eq!(trader.seller.balance().await, (trader.available, held.sum()), "trader {who}");
        }
        let Trader { seller, price, state, .. } = &self.traders[trader];
        seller.provider().await.has(json!({"providerState": state, "priceMillicents": price}));
        if let agent @ Agent { revoked: false, .. } = &self.agents[agent] {
            let bounds = json!({"remainingMillicents": agent.remaining(), "maxPriceMillicents": agent.ceiling});
            agent.key.current_key().await.ok().has(bounds);
        }
    }
}

impl Agent {
    fn remaining(&self) -> Option<i64> {
        self.limit.map(|limit| (limit - self.spent).max(0))
    }
}

#[tokio::test]
async fn the_marketplace_follows_the_model() {
    let seed = std::env::var("ZAM_TEST_SEED").map_or(1, |seed| seed.parse().expect("ZAM_TEST_SEED is a number"));
    println!("seed {seed}");
    let mut model = Model::new(seed).await;
    let mut steps = 0;
    while steps < STEPS.start || model.met != OUTCOMES.into() {
        assert!(steps < STEPS.end, "the run met only {:?}", model.met);
        model.step().await;
        steps += 1;
    }
    while !model.open.is_empty() {
        model.settle().await;
    }
    let available: i64 = model.traders.iter().map(|trader| trader.available).sum();
    model.app.finish().await.has(json!({"availableMillicents": available, "feesMillicents": model.fees}));
}
