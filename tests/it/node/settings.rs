//! Starting `zam serve`: its defaults, its generated secrets, and the settings that stop it.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::*;

#[tokio::test]
async fn with_no_set_up_it_makes_private_secrets_and_keeps_them() {
    let folder = tempfile::tempdir().unwrap();
    let data = folder.path().join("not/there/yet");
    let environment = [("ZAM_DATA_DIR", data.to_str().unwrap()), ("ZAM_LISTEN", "127.0.0.1:0")];
    let mut first_token = None;
    for _ in 0..2 {
        let mut zam = Zam::spawn(["serve"], &environment);
        let market = Caller::new(&zam.listening().await);
        assert!(zam.stdout().starts_with("zam is listening on http://127.0.0.1:"));
        market.get("/v1/wallets/challenge").await.ok().has(json!({"difficulty": 20}));

        let token = first_token.get_or_insert_with(|| fs::read_to_string(data.join("admin.token")).unwrap());
        market.with_bearer(token.trim()).get("/v1/admin/audit").await.ok();
        for secret in ["admin.token", "master.key", "zam.sqlite", "zam.sqlite-wal"] {
            assert_eq!(data.join(secret).metadata().unwrap().permissions().mode() & 0o777, 0o600);
        }
    }
}

#[tokio::test]
async fn a_bad_value_stops_the_start_and_is_named() {
    let mut no_database = Mock::start();
    no_database.stop().await;
    let postgres = format!("postgres://zam@{}/zam", no_database.address);
    for (name, value, named) in [
        ("ZAM_LISTEN", "nowhere", "listen"),
        ("ZAM_POW_BITS", "many", "pow-bits"),
        ("ZAM_FEE_BPS", "10001", "fee-bps"),
        ("ZAM_SELLER_CONCURRENCY", "0", "seller-concurrency"),
        ("ZAM_ALLOW_NETWORKS", "127.0.0.1,intranet", "allow-networks"),
        ("ZAM_MASTER_KEY", "abc", "master-key"),
        ("ZAM_EXTRA_CA_FILE", "missing.pem", "extra-ca-file"),
        ("ZAM_EXTRA_CA_FILE", "", "zam-extra-ca-file"),
        ("ZAM_DATABASE_URL", "mysql://zam", "database-url"),
        ("ZAM_DATABASE_URL", &postgres, "master-key"),
    ] {
        let mut zam = Zam::spawn(["serve"], &[("ZAM_LISTEN", "127.0.0.1:0"), (name, value)]);
        assert!(!zam.exit().await.success());
        assert!(zam.stderr().to_lowercase().replace('_', "-").contains(named), "{name}={value}");
    }
}

#[tokio::test]
async fn a_wrong_master_key_stops_the_start() {
    let mut app = App::start().await;
    app.stop().await;
    app.set("master-key", "ab".repeat(32));
    let mut zam = app.spawn_node();
    assert!(!zam.exit().await.success());
    assert!(zam.stderr().contains("ZAM_MASTER_KEY"));
}
