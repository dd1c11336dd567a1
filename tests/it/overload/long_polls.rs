//! More long polls than may wait for a database connection.

use crate::support::*;

#[tokio::test]
async fn every_long_poll_gets_the_result_when_many_orders_end_at_once() {
    super::allow_many_files();
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(20 * PRICE).await);
    let gate = seller.mock.hold();
    let orders: Vec<_> = at_once(20, |number| buyer.order(&seller, number)).await.iter().map(Reply::created).collect();
    let mut polls = Vec::new();
    for _ in 0..8 {
        polls.extend((0..200).map(|number| tokio::spawn(buyer.poll(&orders[number % 20]).wait().into_future())));
        // These queue behind the polls, so that the polls never arrive faster than the node takes them.
        for _ in 0..3 {
            buyer.balance().await;
        }
    }
    gate.open();
    for (number, poll) in polls.into_iter().enumerate() {
        poll.await.unwrap().ok().has(json!({"orderState": "completed", "result": number % 20}));
    }
    app.finish().await;
}
