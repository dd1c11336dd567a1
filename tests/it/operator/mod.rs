//! The operator's routes: refunds, lists, sanctions, the record of actions, and metrics.

mod lists;
mod metrics;
mod refunds;
mod sanctions;

use crate::support::*;

/// The kind, subject and reason of each recorded action but deposits, oldest first.
async fn actions(app: &App) -> Value {
    let newest_first = app.admin.get("/v1/admin/actions").await.ok();
    let wanted = newest_first.as_array().unwrap().iter().rev().filter(|action| action["kind"] != "deposit");
    wanted.map(|action| json!([action["kind"], action["subject"], action["reason"]])).collect()
}

fn withdraw(app: &App, address: &str, millicents: i64, reference: &str) -> Call {
    let transfer = json!({"address": address, "amountMillicents": millicents, "reference": reference});
    app.admin.post("/v1/admin/withdrawals").json(transfer)
}
