//! The three schemes, their headers, and rotation.

use super::endpoint::*;
use crate::support::*;

const SCHEMES: [&str; 3] = ["standard", "timestamped", "body"];

/// Asserts that the request is signed by exactly these secrets, in this order.
#[track_caller]
fn assert_signed(call: &Received, scheme: &str, header: &str, secrets: &[&str]) {
    let time = instant(&body_of(call)["timestamp"]).as_second();
    let each = |sign: &dyn Fn(&str) -> String| secrets.iter().map(|secret| sign(secret)).collect::<Vec<_>>();
    let (header, expected) = match scheme {
        "standard" => ("webhook-signature", each(&|secret| standard_signature(call, secret)).join(" ")),
        "timestamped" => {
            let tags = each(&|secret| hex::encode(tag(secret, &format!("{time}."), call)));
            (header, format!("t={time},v1={}", tags.join(",v1=")))
        }
        _ => (header, format!("sha256={}", each(&|secret| hex::encode(tag(secret, "", call))).concat())),
    };
    assert_eq!(call.header(header), Some(&*expected), "{scheme}");
    assert_eq!(call.headers.iter().filter(|(name, _)| name.contains("signature")).count(), 1, "{call:?}");
}

#[tokio::test]
async fn each_scheme_signs_in_its_own_header_or_in_one_that_the_owner_names() {
    let app = App::start().await;
    let owner = app.wallet().await;
    for scheme in SCHEMES {
        let hook = Endpoint::with(&owner, json!({"scheme": scheme})).await;
        let call = hook.sample().await;
        assert_signed(&call, scheme, "x-zam-webhook-signature", &[&hook.secret]);
        assert_eq!(call.header("x-zam-event"), Some("webhook.test"));

        hook.change(json!({"signatureHeader": "Shop-Signature", "eventHeader": "Shop-Event"})).await.ok();
        let call = hook.sample().await;
        assert_signed(&call, scheme, "shop-signature", &[&hook.secret]);
        assert_eq!((call.header("shop-event"), call.header("x-zam-event")), (Some("webhook.test"), None));
    }
}

#[tokio::test]
async fn the_old_secret_signs_until_the_overlap_ends_and_without_one_stops_at_once() {
    let app = steered(&[HOUR]).await;
    let owner = app.wallet().await;
    for scheme in SCHEMES {
        let hook = Endpoint::with(&owner, json!({"scheme": scheme})).await;
        let signs_with =
            async |secrets: &[&str]| assert_signed(&hook.sample().await, scheme, "x-zam-webhook-signature", secrets);
        let overlap = json!({"overlapSeconds": HOUR.as_secs()});

        let rotated = hook.rotate(overlap.clone()).await.ok();
        let (new, old) = (&*rotated.text("secret"), &*hook.secret);
        assert_eq!(instant(&rotated["overlapEndsAt"]), instant(&rotated["updatedAt"]) + HOUR);
        signs_with(&if scheme == "body" { vec![old] } else { vec![new, old] }).await;

        app.clock().advance(HOUR);
        signs_with(&[new]).await;
        hook.shown().await.has(json!({"overlapEndsAt": null}));

        hook.rotate(overlap).await.ok();
        let at_once = owner.post(hook.path("/rotate-secret")).await.ok();
        signs_with(&[&at_once.has(json!({"overlapEndsAt": null})).text("secret")]).await;
    }
}
