//! Who may call what: every route of the OpenAPI document, tried with every kind of caller.

use std::collections::BTreeSet;

use crate::payments::{Checkout, ask_for_payout, open_deposit, set_account, without_holds};
use crate::support::*;

/// Method, path, who may call it, the status that they get, and a body if it takes one.
///
/// "Who" is `public`, `any-key`, scopes of which one is enough, `operator` for any role, or the one role that may beside
/// `admin`. A `$name` stands for one of [`Fixture::names`]. Cancelling or disputing the order is 403 with the row's scope
/// alone, since that takes `order:read` too. Rows run in order, so a DELETE comes after the other rows for its record.
const TABLE: &str = r#"
GET    /healthz                                   public           200
GET    /readyz                                    public           200
GET    /v1/zam-schema                             public           200
GET    /v1/marketplace/info                       public           200
GET    /v1/marketplace/categories                 public           200
GET    /v1/marketplace/listings                   public           200
GET    /v1/marketplace/listings/$provider         public           200
GET    /v1/marketplace/listings/$provider/history public           200
GET    /v1/wallets/challenge                      public           200
POST   /v1/wallets                                public           400 {}
POST   /v1/wallets/recover                        public           400 {}
GET    /v1/wallets/me                             wallet:read      200
GET    /v1/wallets/me/ledger                      wallet:read      200
GET    /v1/wallets/me/statement                   wallet:read      200
PATCH  /v1/wallets/me                             wallet:write     200 {}
POST   /v1/wallets/me/close                       wallet:write     400 {}
POST   /v1/deposits                               wallet:deposit   409 {"method":"x402","amountMillicents":1}
GET    /v1/deposits                    wallet:deposit|wallet:read  200
GET    /v1/deposits/$deposit           wallet:deposit|wallet:read  200
POST   /v1/payments/stripe/events                 public           400 {}
POST   /v1/payout-account                         wallet:payout    400 {}
GET    /v1/payout-account                         wallet:payout    200
POST   /v1/payouts                                wallet:payout    400 {"amountMillicents":0}
GET    /v1/payouts                     wallet:payout|wallet:read   200
GET    /v1/payouts/$payout             wallet:payout|wallet:read   200
POST   /v1/api-keys                               api_key:create   201 {"name":"new","scopes":[]}
GET    /v1/api-keys                               api_key:read     200
GET    /v1/api-keys/current                       any-key          200
GET    /v1/api-keys/$key                          api_key:read     200
PATCH  /v1/api-keys/$key                          api_key:update   200 {"name":"renamed"}
DELETE /v1/api-keys/$key                          api_key:delete   204
POST   /v1/orders                                 order:create     201 {"listingId":"$provider"}
GET    /v1/orders                                 order:read       200
GET    /v1/orders/$order                          order:read       200
GET    /v1/orders/$order/events                   order:read       200
GET    /v1/orders/$order/result                   order:read       200
POST   /v1/callbacks/$token                       public           404 {}
POST   /v1/callbacks/$token/fail                  public           404 {}
POST   /v1/callbacks/$token/progress              public           404 {}
POST   /v1/orders/$order/cancel                   order:create     403
POST   /v1/orders/$order/dispute                  order:create     403 {"reason":"Wrong"}
DELETE /v1/orders/$order/content                  wallet:write     204
POST   /v1/providers/$provider/orders/$order/refund wallet:write   200
POST   /v1/origins                                provider:create  201 {"origin":"unused.example"}
GET    /v1/origins                                provider:read    200
POST   /v1/origins/$origin/verify                 provider:update  422
DELETE /v1/origins/$origin                        provider:delete  204
POST   /v1/providers                              provider:create  201 $record
GET    /v1/providers                              provider:read    200
GET    /v1/providers/$provider                    provider:read    200
PATCH  /v1/providers/$provider                    provider:update  200 {"title":"Renamed"}
POST   /v1/providers/$provider/test               provider:update  200
GET    /v1/providers/$provider/orders             provider:read    200
GET    /v1/providers/$provider/orders/$order      provider:read    200
POST   /v1/providers/$draft/signing-secret        provider:update  201
POST   /v1/providers/$draft/signing-secret/rotate provider:update  200
POST   /v1/listings                               listing:create   201 {"title":"Draft"}
GET    /v1/listings                               listing:read     200
GET    /v1/listings/$draft                        listing:read     200
PATCH  /v1/listings/$draft                        listing:update   200 {"title":"Renamed"}
POST   /v1/listings/from-service                  listing:create   201 {"serviceUrl":"$service"}
POST   /v1/listings/from-service/preview listing:create|provider:create 200 {"serviceUrl":"$service"}
DELETE /v1/listings/$draft                        listing:delete   204
DELETE /v1/providers/$provider                    provider:delete  204
POST   /v1/sources                                provider:create  201 $description
POST   /v1/sources/preview                        provider:create  200 $description
GET    /v1/sources                                provider:read    200
GET    /v1/sources/$source                        provider:read    200
PATCH  /v1/sources/$source                        provider:update  200 {"category":"data"}
POST   /v1/sources/$source/sync                   provider:update  200
POST   /v1/sources/$source/signing-secret         provider:update  201
POST   /v1/sources/$source/signing-secret/rotate  provider:update  200
DELETE /v1/sources/$source                        provider:delete  204
POST   /v1/webhooks                               webhook:write    201 {"url":"$service","events":["webhook.test"]}
GET    /v1/webhooks                               webhook:read     200
GET    /v1/webhooks/$webhook                      webhook:read     200
PATCH  /v1/webhooks/$webhook                      webhook:write    200 {"scheme":"body"}
POST   /v1/webhooks/$webhook/rotate-secret        webhook:write    200
POST   /v1/webhooks/$webhook/test                 webhook:write    200
GET    /v1/webhooks/$webhook/deliveries           webhook:read     200
POST   /v1/webhooks/$webhook/deliveries/$delivery/retry webhook:write 200
DELETE /v1/webhooks/$webhook                      webhook:write    204
POST   /v1/admin/deposits    finance  201 {"address":"$address","amountMillicents":1,"reference":"in"}
POST   /v1/admin/withdrawals finance  201 {"address":"$address","amountMillicents":1,"reference":"out"}
GET    /v1/admin/audit       operator 200
GET    /v1/admin/deposits                      operator 200
POST   /v1/admin/deposits/$deposit/resolve     finance  409 {"paid":true,"reference":"0x1"}
GET    /v1/admin/payouts                       operator 200
POST   /v1/admin/payouts/$payout/release       finance  200
POST   /v1/admin/payouts/$payout/fail          finance  400 {}
POST   /v1/admin/payouts/$payout/paid          finance  400 {}
GET    /v1/admin/reconciliation                operator 200
GET    /v1/admin/actions                       operator 200
GET    /v1/admin/wallets                       operator 200
GET    /v1/admin/wallets/$address              operator 200
POST   /v1/admin/wallets/$address/freeze       support  200
POST   /v1/admin/wallets/$address/unfreeze     support  200
GET    /v1/admin/providers                     operator 200
GET    /v1/admin/providers/$provider           operator 200
POST   /v1/admin/providers/$provider/suspend   support  200 {"reason":"Misleading"}
POST   /v1/admin/providers/$provider/reinstate support  200
GET    /v1/admin/orders                        operator 200
GET    /v1/admin/orders/$order                 operator 200
POST   /v1/admin/orders/$order/refund          finance  200
GET    /v1/admin/statement                     operator 200
GET    /v1/admin/warnings                      operator 200
GET    /v1/admin/disputes                      operator 200
POST   /v1/admin/disputes/$order/resolve       support  404 {"refund":false}
POST   /v1/admin/providers/$provider/approve   support  409
POST   /v1/admin/providers/$provider/reject    support  409 {"reason":"Vague"}
POST   /v1/admin/blocked-hosts                 support  201 {"host":"scam.example"}
GET    /v1/admin/blocked-hosts                 operator 200
DELETE /v1/admin/blocked-hosts/$host           support  204
POST   /v1/admin/wallets                       admin    201
POST   /v1/admin/invites                       admin    201
GET    /v1/admin/invites                       operator 200
DELETE /v1/admin/invites/$invite               admin    204
POST   /v1/admin/tokens                        admin    201 {"name":"new","role":"viewer"}
GET    /v1/admin/tokens                        operator 200
GET    /v1/admin/tokens/current                operator 200
DELETE /v1/admin/tokens/$spare                 admin    204
GET    /metrics                                operator 200
"#;

const ROLES: [&str; 4] = ["viewer", "support", "finance", "admin"];

struct Row {
    method: &'static str,
    path: &'static str,
    who: &'static str,
    status: u16,
    body: String,
}

impl Row {
    fn parse(line: &'static str) -> Self {
        let mut words = line.split_whitespace();
        let [method, path, who, status] = std::array::from_fn(|_| words.next().unwrap());
        Self { method, path, who, status: status.parse().unwrap(), body: words.collect() }
    }

    fn is_for_operators(&self) -> bool {
        self.who == "operator" || ROLES.contains(&self.who)
    }

    fn scopes(&self) -> Vec<&'static str> {
        self.who.split('|').filter(|word| word.contains(':')).collect()
    }
}

fn rows() -> impl Iterator<Item = Row> {
    TABLE.trim().lines().map(Row::parse)
}

/// A route without the names of its parameters, which the table and the document spell differently.
fn route(method: &str, path: &str) -> String {
    let segments = path.split('/').map(|segment| if segment.starts_with(['$', '{']) { "*" } else { segment });
    format!("{method} {}", segments.collect::<Vec<_>>().join("/"))
}

/// A wallet that owns one record of each kind, and the callers who must not reach those records.
struct Fixture {
    app: App,
    _stripe: Checkout,
    owner: Seller,
    stranger: Wallet,
    revoked: Key,
    all_scopes: Vec<String>,
    names: Vec<(&'static str, String)>,
}

impl Fixture {
    async fn new() -> Self {
        let stripe = Checkout::start();
        let app = stripe.serve(without_holds(App::builder())).start().await;
        let (owner, stranger) = (app.seller().await, app.buyer(10 * PRICE).await);
        app.deposit(&owner, 10 * PRICE).await;
        let all_scopes = serde_json::from_value(owner.current_key().await.ok()["scopes"].take()).unwrap();
        let revoked = owner.new_key(json!({"scopes": all_scopes})).await;
        let order = revoked.buy(&owner).await.completed();
        app.buyer(PRICE).await.buy(&owner).await.completed();
        set_account(&owner).await.ok();
        owner.revoke(&revoked).await.expect(204);

        let record = record(&owner.mock.url("/run"), json!({}));
        let contract = Answer::json(json!({"provider": record}));
        owner.mock.on_probe(move |_| contract.clone());
        let endpoint = json!({"url": owner.mock.url("/hook"), "events": ["webhook.test"]});
        let webhook = owner.post("/v1/webhooks").json(endpoint).await.created().text("id");
        let description = json!({"kind": "contract", "document": {"provider": record}});
        let id_of = async |caller: &Caller, path, body| caller.post(path).json(body).await.created().text("id");
        let names = vec![
            ("$origin", id_of(&owner, "/v1/origins", json!({"origin": owner.mock.url("")})).await),
            ("$invite", id_of(&app.admin, "/v1/admin/invites", json!({})).await),
            ("$spare", id_of(&app.admin, "/v1/admin/tokens", json!({"name": "spare", "role": "viewer"})).await),
            ("$deposit", open_deposit(&owner).await.created().text("id")),
            ("$payout", ask_for_payout(&owner, PRICE).await.created().text("id")),
            ("$host", "scam.example".to_owned()),
            ("$source", owner.post("/v1/sources").json(description.clone()).await.created().text("id")),
            ("$description", description.to_string()),
            ("$delivery", owner.post(format!("/v1/webhooks/{webhook}/test")).await.ok().text("id")),
            ("$webhook", webhook),
            ("$provider", owner.provider_id.clone()),
            ("$draft", owner.post("/v1/listings").json(record.clone()).await.created().text("id")),
            ("$token", format!("zcb_{}{}", order.text("id").replace('-', ""), "0".repeat(64))),
            ("$order", order.text("id")),
            ("$key", owner.new_key(json!({"scopes": []})).await.key_id),
            ("$address", owner.address.clone()),
            ("$service", owner.mock.url("")),
            ("$record", record.to_string()),
        ];
        Self { app, _stripe: stripe, owner, stranger, revoked, all_scopes, names }
    }

    fn send(&self, row: &Row, caller: &Caller) -> Call {
        let fill =
            |text: &str| self.names.iter().fold(text.to_owned(), |text, (name, value)| text.replace(name, value));
        caller.request(row.method, fill(row.path)).body(fill(&row.body)).wait()
    }

    async fn check(&self, row: &Row) {
        let (app, unknown) = (&self.app, format!("zam_{}", "0".repeat(40)));
        let misplaced = if row.is_for_operators() { &self.owner.key } else { ADMIN_TOKEN };
        let outsiders = [
            Caller::clone(app),
            app.with_key(&self.revoked.key),
            app.with_bearer(&unknown),
            app.with_bearer(misplaced),
            app.with_key(misplaced),
        ];
        for outsider in &outsiders {
            let reply = self.send(row, outsider).await;
            if row.who == "public" {
                reply.expect(row.status);
            } else {
                reply.error(401, "unauthorized");
            }
        }
        match row.who {
            "public" => self.assert_admits(row, &self.stranger).await,
            _ if row.is_for_operators() => self.check_roles(row).await,
            _ => {
                self.check_stranger(row).await;
                self.check_scopes(row).await;
            }
        }
    }

    /// The second caller that is admitted finds the work done, and so may get another status.
    async fn check_roles(&self, row: &Row) {
        let mut is_first = true;
        for role in ROLES {
            let reply = self.send(row, &self.app.operator(role).await).await;
            if !["operator", role].contains(&row.who) && role != "admin" {
                reply.error(403, "missing_scope").mentions(row.who);
            } else if std::mem::take(&mut is_first) {
                reply.expect(row.status);
            } else {
                assert!([row.status, 200, 404].contains(&reply.status.as_u16()), "{reply}");
            }
        }
    }

    /// Another wallet gets 404 for the owner's records, and a route without an id reveals none of them.
    async fn check_stranger(&self, row: &Row) {
        let reply = self.send(row, &self.stranger).await;
        if row.path.contains('$') {
            reply.error(404, "not_found");
            return;
        }
        reply.expect(row.status);
        let is_owners = |(name, value): &&(&str, String)| value.parse::<uuid::Uuid>().is_ok() && *name != "$provider";
        let private = self.names.iter().filter(is_owners).map(|(_, id)| id).chain([&self.owner.id]);
        // A buyer's orders rightly name the listing.
        let listing = (!row.path.starts_with("/v1/orders")).then_some(&self.owner.provider_id);
        assert!(!private.chain(listing).any(|id| reply.text.contains(id)), "{reply}");
    }

    /// A key with all other scopes is refused, and any one of the row's scopes is enough.
    async fn check_scopes(&self, row: &Row) {
        let send_with = async |scopes: Value| {
            let key = self.owner.new_key(json!({"scopes": scopes})).await;
            self.send(row, &key).await
        };
        if row.who == "any-key" {
            send_with(json!([])).await.expect(row.status);
            return;
        }
        let scopes = row.scopes();
        let others: Vec<_> = self.all_scopes.iter().filter(|scope| !scopes.contains(&scope.as_str())).collect();
        send_with(json!(others)).await.error(403, "missing_scope").mentions(scopes[0]);
        for scope in scopes {
            send_with(json!([scope])).await.expect(row.status);
        }
    }

    async fn assert_admits(&self, row: &Row, caller: &Caller) {
        self.send(row, caller).await.expect(row.status);
    }
}

#[tokio::test]
async fn every_route_admits_the_right_caller_and_no_other() {
    let fixture = Fixture::new().await;
    for row in rows() {
        fixture.check(&row).await;
    }
    fixture.app.finish().await;
}

#[tokio::test]
async fn every_documented_route_has_a_row_that_agrees_with_it() {
    let document = App::start().await.get("/openapi.json").await.ok();
    let operations = operations(&document);
    let documented: BTreeSet<_> = operations.iter().map(|(method, path, _)| route(method, path)).collect();
    let tabled: BTreeSet<_> = rows().map(|row| route(row.method, row.path)).collect();
    let unmatched: Vec<_> = documented.symmetric_difference(&tabled).collect();
    assert!(unmatched.is_empty(), "in only one of the document and the table: {unmatched:?}");

    for (method, path, operation) in operations {
        let row = rows().find(|row| route(row.method, row.path) == route(&method, path)).unwrap();
        let ways = operation["security"].as_array().cloned().unwrap_or_default();
        let scopes: Vec<_> = ways.iter().filter_map(|way| way["apiKey"].as_array()).flatten().cloned().collect();
        assert_eq!(scopes, row.scopes(), "{method} {path}");
        let role = operation["x-role"].as_str();
        assert_eq!(role, Some(row.who).filter(|who| ROLES.contains(who)), "{method} {path}");
        assert_eq!(ways.is_empty(), row.who == "public", "{method} {path}");
        assert!(ways.is_empty() || operation["responses"].get("401").is_some(), "{method} {path}");
    }
}
