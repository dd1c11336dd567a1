//! Selling a whole API from the command line, and sending it files.

use super::user::User;
use crate::sources::Service;
use crate::support::*;

#[tokio::test]
async fn a_source_goes_from_preview_to_deletion() {
    let app = App::start().await;
    let (user, mut service) = (User::holding(&app, &app.wallet().await), Service::start());
    let url = service.mock.url("/openapi.json");
    user.zam(&format!("sources preview {url}")).await.shows(&["addPet POST /v1/pets Add a pet"]);
    let created = user.zam(&format!("sources create {url} --price 0.5c --prices addPet=2c")).await;
    let id = created.exits(0, "3 created").shows(&["created addPet", "addPet: $0.02"]).field("Id");
    user.zam(&format!("sources create {url} --price 1c")).await.exits(1, &id);
    user.zam("sources list").await.shows(&[&format!("{id} openapi Pet shop 3")]);

    service.change(json!({"paths": {"/new": {"get": {}}, "/pets": null}}));
    let resume =
        user.zam(&format!("sources sync {id}")).await.exits(0, "1 created, 2 unchanged, 1 paused").suggestion();
    let states = async |arguments: &str| user.json(arguments).await["listings"].each("providerState");
    user.zam(&resume).await.shows(&["Operation GET /new"]);
    user.zam(&format!("sources pause {id}")).await.ok();
    user.zam(&format!("sources resume {id}")).await.exits(2, "myPets").exits(2, "--yes");
    assert_eq!(states(&format!("sources resume {id} --yes")).await, ["paused", "published", "published", "published"]);
    assert_eq!(states(&format!("sources pause {id}")).await, ["paused"; 4]);
    user.zam(&format!("sources update {id} --category pets --clear prices")).await.shows(&["Category pets"]);
    user.zam(&format!("sources get-secret {id}")).await.shows(&["whsec_"]);
    user.zam(&format!("sources rotate-secret {id}")).await.shows(&["whsec_"]);
    user.zam(&format!("sources get {id}")).await.shows(&["Signing secret yes"]);
    user.zam(&format!("sources delete {id} --yes")).await.ok();
    assert_eq!(user.json("sources list").await, json!([]));
}

#[tokio::test]
async fn with_credentials_it_asks_which_operations_to_sell() {
    let app = App::start().await;
    let (user, service) = (User::holding(&app, &app.wallet().await), Service::start());
    user.write("api.json", format!("\u{feff}{:#}", service.document).replace('\n', "\r\n"));
    let create = format!(
        "sources create api.json --server-url {} --price 1c --header 'Authorization: Bearer 1'",
        service.mock.url("")
    );
    user.zam(&create).await.exits(2, "--operations").exits(2, "addPet");
    user.zam("sources create api.jsno --price 1c").await.exits(2, "no file api.jsno");

    let mut terminal = user.on_terminal(&create);
    terminal.answer("Which to sell", "2-9").await;
    terminal.answer("not in the list", "1, GET /pets/{id}").await;
    terminal.exits(0).await;
    user.json("sources list").await.has(json!([{"operations": ["addPet", "GET /pets/{id}"], "listingCount": 2}]));
}

#[tokio::test]
async fn a_contract_file_takes_a_base_url_and_an_input_takes_local_files() {
    let app = App::start().await;
    let (user, mock) = (User::holding(&app, &app.wallet().await), Mock::start());
    let contract = json!({"method": "POST", "endpointPath": "/albums/{id}"});
    user.write("contract.json", json!({"provider": {"title": "Albums"}, "runContract": contract}).to_string());
    user.zam("providers create --file contract.json").await.exits(2, "--base-url");
    let flags = format!(
        "--base-url {} --body-encoding multipart --body-from body --parameters query:size --query key=1",
        mock.url("")
    );
    let id = user.json(&format!("providers create --file contract.json {flags}")).await.text("id");

    user.write("cat.png", b"\x89PNG\r\n\0");
    for command in ["activate", "providers test"] {
        user.zam(&format!(r#"{command} {id} -d '{{"id": 7, "size": 2}}' --file 'body.photos[]=cat.png' --file 'body.photos[]=cat.png'"#)).await.ok();
        let (call, part) = (
            mock.last_call(),
            b"name=\"photos\"; filename=\"cat.png\"\r\nContent-Type: image/png\r\n\r\n\x89PNG\r\n\0\r\n",
        );
        assert_eq!((&*call.path, &*call.query), ("/albums/7", "key=1&size=2"));
        assert_eq!(call.body.windows(part.len()).filter(|window| window == part).count(), 2);
    }
    user.zam(&format!("activate {id} --file body.photo=dog.png")).await.exits(2, "cannot read dog.png");
}
