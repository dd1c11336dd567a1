//! OpenAPI's table of styles, and the property that no input escapes its place.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::*;

fn mapping(endpoint: &str, parameters: Value) -> Mapping {
    let contract = json!({"method": "POST", "endpointPath": endpoint, "parameters": parameters});
    let contract: RunContract = serde_json::from_str(&contract.to_string()).unwrap();
    check_mapping(&contract, &[], &["key".to_owned()]).unwrap();
    Mapping::new(&contract, &UpstreamQuery([("key".to_owned(), "own".to_owned())].into())).unwrap()
}

#[test]
fn each_style_writes_a_text_a_list_and_an_object_as_openapi_says() {
    const TABLE: &str = "
        path   simple         false blue        blue,black               R,100,G,200
        path   simple         true  blue        blue,black               R=100,G=200
        path   label          false .blue       .blue,black              .R,100,G,200
        path   label          true  .blue       .blue.black              .R=100.G=200
        path   matrix         false ;c=blue     ;c=blue,black            ;c=R,100,G,200
        path   matrix         true  ;c=blue     ;c=blue;c=black          ;R=100;G=200
        header simple         false blue        blue,black               R,100,G,200
        header simple         true  blue        blue,black               R=100,G=200
        query  form           false c=blue      c=blue,black             c=R,100,G,200
        query  form           true  c=blue      c=blue&c=black           R=100&G=200
        query  spaceDelimited false c=blue      c=blue%20black           c=R%20100%20G%20200
        query  pipeDelimited  false c=blue      c=blue%7Cblack           c=R%7C100%7CG%7C200
        query  deepObject     true  c=blue      c[0]=blue&c[1]=black     c[R]=100&c[G]=200";
    for row in TABLE.trim().lines() {
        let cells: Vec<_> = row.split_whitespace().collect();
        let endpoint = if cells[0] == "path" { "https://a.test/{c}" } else { "https://a.test/" };
        let mapping =
            mapping(endpoint, json!([{"name": "c", "in": cells[0], "style": cells[1], "explode": cells[2] == "true"}]));
        for (value, expected) in
            [r#""blue""#, r#"["blue",null,"black"]"#, r#"{"R":100,"G":200,"B":null}"#].into_iter().zip(&cells[3..])
        {
            let sent = mapping.apply(&RawJson::parse(&format!(r#"{{"c":{value}}}"#)).unwrap()).unwrap();
            let written = match cells[0] {
                "path" => sent.url.path().strip_prefix('/'),
                "query" => sent.url.query().unwrap().strip_prefix("key=own&"),
                _ => sent.headers["c"].to_str().ok(),
            };
            assert_eq!(written, Some(*expected), "{row}");
        }
    }
}

fn random_text(random: &mut StdRng) -> String {
    const PIECES: &[&str] = &[
        "a",
        "b",
        "7",
        "é",
        ".",
        "..",
        "/",
        "\\",
        "%2e",
        "%2F",
        "%",
        "?",
        "#",
        "&",
        "=",
        ";",
        ",",
        "@",
        ":",
        "[",
        "]",
        " ",
        "+",
        "\r\n",
        "\t",
        "\0",
        "{id}",
        "key",
        "KEY",
        "q",
        "//evil.test",
        "x-zam-payload: 1",
    ];
    (0..random.random_range(0..4)).map(|_| *PIECES.choose(random).unwrap()).collect()
}

fn random_value(random: &mut StdRng, levels: usize) -> Value {
    match random.random_range(0..if levels == 0 { 7 } else { 9 }) {
        0 => Value::Null,
        1 => json!(random.random_range(-5..5)),
        2..=6 => json!(random_text(random)),
        7 => (0..random.random_range(0..3)).map(|_| random_value(random, levels - 1)).collect(),
        _ => Value::Object(
            (0..random.random_range(0..3)).map(|_| (random_text(random), random_value(random, levels - 1))).collect(),
        ),
    }
}

#[test]
fn no_input_changes_the_host_leaves_the_template_or_adds_a_header_or_a_query_name() {
    let (random, mut sent_count) = (&mut StdRng::seed_from_u64(17), 0);
    for _ in 0..20_000 {
        let mut styled = |name: &str, location: &str, styles: &[&str]| {
            let style = *styles.choose(random).unwrap();
            // A seller who asks for an exploded object in the query asks for its keys as names.
            let explode = [json!(null), json!(false), json!(location != "query" || style == "deepObject")]
                .choose(random)
                .cloned();
            json!({"name": name, "in": location, "style": style, "explode": explode, "allowSlash": random.random_bool(0.3)})
        };
        let parameters = json!([
            styled("id", "path", &["simple", "label", "matrix", "json"]),
            styled("q", "query", &["form", "spaceDelimited", "pipeDelimited", "deepObject", "json"]),
            styled("x-note", "header", &["simple", "json"]),
        ]);
        let allows_slash = parameters[0]["allowSlash"] == true;
        let names = ["id", "tail", "q", "x-note", &random_text(random)].map(str::to_owned);
        let input = Value::Object(names.into_iter().map(|name| (name, random_value(random, 2))).collect());
        let Ok(sent) = mapping("https://a.test/v1/{id}/x/.{tail}?v=1", parameters).apply(&RawJson::of(&input).unwrap())
        else {
            continue;
        };
        sent_count += 1;

        // What a server reads, after parsing and decoding.
        let url = Url::parse(sent.url.as_str()).unwrap();
        assert_eq!((url.origin().ascii_serialization().as_str(), url.fragment()), ("https://a.test", None), "{input}");
        let segments: Vec<_> = url.path().split('/').collect();
        assert!(
            matches!(segments[..], ["", "v1", id, "x", tail] if !id.is_empty() && tail.len() > 1),
            "{input} gave {url}"
        );
        let decoded = percent_encoding::percent_decode_str(url.path()).decode_utf8().unwrap();
        assert!(decoded.split(['/', '\\']).all(|part| part != "." && part != ".."), "{input} gave {url}");
        assert!(allows_slash || decoded.split(['/', '\\']).count() == segments.len(), "{input} gave {url}");
        assert!(url.query().unwrap().starts_with("v=1&key=own"), "{input} gave {url}");
        assert!(url.query_pairs().skip(2).all(|(name, _)| name == "q" || name.starts_with("q[")), "{input} gave {url}");
        assert!(sent.headers.keys().all(|name| name == "x-note" || name == CONTENT_TYPE), "{input}");
        assert!(sent.headers.values().all(|value| !value.as_bytes().contains(&b'\n')), "{input}");
    }
    assert!(sent_count > 1000, "only {sent_count} inputs were accepted");
}
