//! Sellers' replies that arrive slowly, or not at all.

use crate::support::*;

fn text_of(bytes: usize) -> String {
    format!("\"{}\"", "a".repeat(bytes - 2))
}

/// Has this many replies stop half-way, and gives their orders.
async fn stall(buyer: &Wallet, seller: &Seller, replies: usize, answer: Answer) -> Vec<Value> {
    seller.mock.answer(answer);
    let orders = at_once(replies, |_| buyer.order(seller, "{}")).await.iter().map(Reply::created).collect();
    seller.mock.wait_for_calls(replies).await;
    orders
}

#[tokio::test]
async fn stalled_replies_that_fill_the_memory_budget_delay_no_other_reply() {
    let app = App::builder().set("seller-timeout-ms", 600_000).start().await;
    let (buyer, mut stalling) = (app.buyer(1000 * PRICE).await, Vec::new());
    for _ in 0..4 {
        let seller = app.seller().await;
        stall(&buyer, &seller, 24, Answer::json(text_of(2 * MIB)).stalled()).await;
        stalling.push(seller);
    }
    // The second seller's share of memory is full, so its reply goes through a file.
    for seller in [&app.seller().await, &stalling[0]] {
        for bytes in [100_000, 3 * MIB] {
            seller.mock.answer(Answer::json(text_of(bytes)));
            assert_eq!(buyer.buy(seller).await.completed().text("result").len(), bytes - 2);
        }
    }
    join_all(stalling.iter_mut().map(|seller| seller.mock.stop())).await;
    app.finish().await;
}

#[tokio::test]
async fn large_replies_are_all_received_at_the_same_time() {
    const ORDERS: usize = 12;
    let app = App::start().await;
    let (seller, buyer, second_half) = (app.seller().await, app.buyer(1000 * PRICE).await, Gate::default());
    let orders = stall(&buyer, &seller, ORDERS, Answer::json(text_of(4 * MIB)).paused_until(&second_half)).await;
    wait_until("the node to take every first half", async || second_half.waiting() == ORDERS).await;
    second_half.open();
    for order in &orders {
        assert_eq!(buyer.poll(order).wait().await.ok().text("result").len(), 4 * MIB - 2);
    }
    app.finish().await;
}
