//! A SQLite database that is lost or truncated stops the start, and a first start is not mistaken for that.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use diesel::connection::SimpleConnection;
use diesel::{Connection, SqliteConnection};

use crate::support::*;

/// Also in a run on PostgreSQL. The master key is a setting unless `generated_key` asks for `master.key`.
async fn market_on_sqlite(generated_key: bool) -> App {
    let mut app = App::start().await;
    app.kill();
    app.unset("database-url");
    if generated_key {
        app.unset("master-key");
    }
    app.set("data-dir", folder(&app).display());
    app.restart().await;
    app
}

/// The name needs escaping in a SQLite URI.
fn folder(app: &App) -> PathBuf {
    app.data_dir().join("100%25 ?#")
}

async fn admin(app: &App, arguments: &[&str]) -> bool {
    let folder = folder(app);
    let mut zam = Zam::spawn([&["admin"], arguments].concat(), &[("ZAM_DATA_DIR", folder.to_str().unwrap())]);
    zam.exit().await.success()
}

async fn assert_refused(app: &App) {
    let mut zam = app.spawn_node();
    assert!(!zam.exit().await.success());
    for advice in ["zam admin restore", "zam.sqlite*", "zam.lock"] {
        assert!(zam.stderr().contains(advice), "{}", zam.stderr());
    }
}

fn truncate(file: &Path, length: u64) {
    File::options().write(true).open(file).unwrap().set_len(length).unwrap();
}

fn length(file: &Path) -> u64 {
    file.metadata().unwrap().len()
}

/// Moves all that the WAL holds into the file, and deletes the WAL.
fn checkpoint(file: &Path) {
    let mut connection = SqliteConnection::establish(file.to_str().unwrap()).unwrap();
    connection.batch_execute("PRAGMA wal_checkpoint(TRUNCATE)").unwrap();
}

#[tokio::test]
async fn a_lost_or_truncated_file_stops_the_start_until_it_is_restored() {
    let losses: [fn(&Path); 5] = [
        |file| truncate(file, 0),
        |file| truncate(file, 1),
        |file| truncate(file, length(file) / 2),
        |file| truncate(file, length(file) - 1),
        |file| fs::remove_file(file).unwrap(),
    ];
    for generated_key in [true, false] {
        let mut app = market_on_sqlite(generated_key).await;
        let (wallet, file) = (app.wallet().await, folder(&app).join("zam.sqlite"));
        let backup = app.data_dir().join("backup").display().to_string();
        assert!(admin(&app, &["backup", &backup]).await);
        for lose in losses {
            app.kill();
            checkpoint(&file);
            lose(&file);
            assert_refused(&app).await;
            assert!(admin(&app, &["restore", &backup, "--yes"]).await);
        }
        app.restart().await;
        wallet.current_key().await.ok();
    }
}

#[tokio::test]
async fn a_leftover_wal_hides_no_loss_and_is_kept() {
    let mut app = market_on_sqlite(true).await;
    let [file, wal] = ["zam.sqlite", "zam.sqlite-wal"].map(|name| folder(&app).join(name));
    app.kill();
    checkpoint(&file);
    app.restart().await;
    app.wallet().await;
    app.kill();
    let commits = fs::read(&wal).unwrap();
    assert!(!commits.is_empty());

    for cut in [Some(length(&file) / 2), Some(0), None] {
        cut.map_or_else(|| fs::remove_file(&file).unwrap(), |cut| truncate(&file, cut));
        assert!(!admin(&app, &["backup", "copy"]).await);
        assert_refused(&app).await;
        assert!(fs::read(&wal).unwrap() == commits, "the WAL was changed");
    }
}

#[tokio::test]
async fn a_crash_during_a_checkpoint_is_no_loss_unless_the_wal_goes_too() {
    let mut app = market_on_sqlite(true).await;
    let [file, wal] = ["zam.sqlite", "zam.sqlite-wal"].map(|name| folder(&app).join(name));
    let wallet = app.wallet().await;
    app.kill();
    let (before, commits) = (fs::read(&file).unwrap(), fs::read(&wal).unwrap());
    fs::remove_file(&wal).unwrap();
    assert_refused(&app).await;

    // The checkpoint has written the new header, but has not extended the file yet.
    fs::write(&wal, &commits).unwrap();
    checkpoint(&file);
    assert!(length(&file) > before.len() as u64);
    truncate(&file, before.len() as u64);
    fs::write(&wal, &commits).unwrap();
    app.restart().await;
    wallet.current_key().await.ok();
}

#[tokio::test]
async fn a_new_market_starts_as_the_refusal_says_with_the_key_that_is_there() {
    let mut app = market_on_sqlite(true).await;
    let (wallet, folder) = (app.wallet().await, folder(&app));
    let key = fs::read(folder.join("master.key")).unwrap();
    app.kill();
    for name in ["zam.sqlite", "zam.sqlite-wal", "zam.sqlite-shm"] {
        fs::remove_file(folder.join(name)).unwrap();
    }
    assert_refused(&app).await;
    fs::remove_file(folder.join("zam.lock")).unwrap();
    app.restart().await;
    wallet.current_key().await.error(401, "unauthorized");
    assert_eq!(fs::read(folder.join("master.key")).unwrap(), key);
}

#[tokio::test]
async fn a_first_start_that_failed_half_way_is_resumed() {
    let data = tempfile::tempdir().unwrap();
    let environment = [("ZAM_DATA_DIR", data.path().to_str().unwrap()), ("ZAM_LISTEN", "127.0.0.1:0")];
    // SQLite cannot open its shared memory, so the start ends after it has made the file and before it has migrated.
    let obstacle = data.path().join("zam.sqlite-shm");
    fs::create_dir(&obstacle).unwrap();
    assert!(!Zam::spawn(["serve"], &environment).exit().await.success());
    assert!(data.path().join("zam.sqlite").exists());
    fs::remove_dir(obstacle).unwrap();
    Zam::spawn(["serve"], &environment).listening().await;
}
