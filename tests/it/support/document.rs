//! Reads the OpenAPI document.

use serde_json::Value;

/// Method, path and description of each route.
pub fn operations(document: &Value) -> Vec<(String, &str, &Value)> {
    let paths = document["paths"].as_object().unwrap().iter();
    paths
        .flat_map(|(path, item)| {
            let methods = ["get", "post", "put", "patch", "delete"].into_iter();
            methods.filter_map(move |method| Some((method.to_uppercase(), path.as_str(), item.get(method)?)))
        })
        .collect()
}
