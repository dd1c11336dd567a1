//! Recovery by phrase: how people type one, and what a thief is left with.

use crate::support::*;

fn recover(app: &App, phrase: &str) -> Call {
    app.post("/v1/wallets/recover").json(json!({"recoveryPhrase": phrase}))
}

#[tokio::test]
async fn a_phrase_is_read_in_any_case_and_spacing_with_commas_or_numbering() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let typed = |word: fn(usize, &str) -> String| -> String {
        wallet.phrase.split(' ').enumerate().map(|(index, text)| word(index + 1, text)).collect()
    };
    let mut secrets = vec![wallet.phrase.clone()];
    for phrase in [
        typed(|_, word| format!(" \t{}\u{a0}", word.to_uppercase())),
        typed(|_, word| format!("{word},")),
        typed(|number, word| format!("{number}. {}{}\r\n", word[..1].to_uppercase(), &word[1..])),
        typed(|number, word| format!("{number}){word}, ")),
        typed(|number, word| format!("{number} {word} ")),
    ] {
        let recovered = recover(&app, &phrase).await.ok();
        recovered.has(json!({"id": wallet.id, "address": wallet.address}));
        secrets.push(recovered.text("apiKey"));
    }
    let (stored, log) = (app.stored_text(), app.log());
    assert!(!secrets.iter().any(|secret| stored.contains(secret) || log.contains(secret)));
}

#[tokio::test]
async fn a_wrong_phrase_is_explained_without_its_words_and_revokes_nothing() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let words: Vec<_> = wallet.phrase.split(' ').collect();

    for position in [1, 7, 12] {
        let mut mistyped = words.clone();
        mistyped[position - 1] = "qwzx";
        let reply = recover(&app, &mistyped.join(" ")).await;
        assert!(!reply.invalid().mentions(&format!("word {position}")).text.contains("qwzx"), "{reply}");
    }
    for count in [0, 11, 13, 24] {
        recover(&app, &words.repeat(2)[..count].join(" ")).await.invalid().mentions("12");
    }
    for phrase in ["zoo ".repeat(12), "a\0b ".repeat(12), "zoo ".repeat(100_000)] {
        recover(&app, &phrase).await.invalid();
    }
    let nobodys = bip39::Mnemonic::from_entropy(&[7; 16]).unwrap();
    recover(&app, &nobodys.to_string()).await.error(401, "unauthorized");
    wallet.current_key().await.ok();
    assert!(!app.log().contains("qwzx"));
}

#[tokio::test]
async fn recovery_takes_a_thiefs_keys_and_waiting_orders_and_leaves_all_else() {
    let app = App::builder().set("seller-concurrency", 1).start().await;
    let (seller, stolen) = (app.seller().await, app.buyer(10 * PRICE).await);
    app.deposit(&seller, PRICE).await;
    let all_scopes = stolen.current_key().await.ok()["scopes"].clone();
    let planted = stolen.new_key(json!({})).await;
    let gate = seller.mock.hold();
    let running = stolen.order(&seller, 1).await.created();
    seller.mock.wait_for_calls(1).await;
    let waiting = [stolen.order(&seller, 2).await.created(), planted.order(&seller, 3).await.created()];
    let bystanders = seller.order(&seller, 4).await.created();

    let owner = stolen.recover().await;
    for thief in [&stolen, &*planted] {
        for call in [thief.buy(&seller), thief.poll(&running), thief.current_key()] {
            call.await.error(401, "unauthorized");
        }
    }
    owner.get(KEYS).await.ok().has(json!([{"keyPrefix": owner.key[..12], "scopes": all_scopes, "expiresAt": null}]));
    for order in &waiting {
        let cancelled = json!({"orderState": "failed", "errorCode": "cancelled", "payment": {"status": "released"}});
        owner.poll(order).await.ok().has(cancelled);
    }
    assert_eq!(owner.balance().await, (9 * PRICE, PRICE));

    gate.open();
    owner.outcome(&running).await.has(json!({"orderState": "completed"}));
    seller.outcome(&bystanders).await.has(json!({"orderState": "completed"}));
    owner.order(&seller, 5).wait().await.completed();
    assert_eq!(seller.mock.calls().iter().map(|call| call.text()).collect::<Vec<_>>(), ["1", "4", "5"]);
    assert_eq!(owner.balance().await, (8 * PRICE, 0));
    app.finish().await;
}

#[tokio::test]
async fn a_thief_who_makes_keys_all_through_a_recovery_keeps_none() {
    let app = App::start().await;
    let stolen = app.wallet().await;
    let make_keys_until_refused = async |_| {
        loop {
            let reply = stolen.ask_for_key(json!({})).await;
            if reply.status != 201 {
                break assert!(matches!(reply.status.as_u16(), 401 | 409), "{reply}");
            }
        }
    };
    let (_, owner) = tokio::join!(join_all((0..4).map(make_keys_until_refused)), stolen.recover());
    owner.get(KEYS).await.ok().has(json!([{"keyPrefix": owner.key[..12]}]));
}

#[tokio::test]
async fn recoveries_at_once_leave_one_working_key() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let owners = join_all((0..3).map(|_| wallet.recover())).await;
    let replies = at_once(owners.len(), |number| owners[number].current_key()).await;
    assert_eq!(replies.iter().filter(|reply| reply.status == 200).count(), 1);
}
