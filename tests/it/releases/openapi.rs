//! Reads the surface of an OpenAPI document, and of the MCP tools, from their JSON Schemas.

use super::surface::Surface;
use crate::support::*;

/// What goes in may widen and never narrow. What comes out may gain fields and enum values, but no new type.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    In,
    Out,
}

/// A released client cannot read a new value of these.
const CLOSED_ENUMS: [&str; 4] = ["/OrderState", "/ProviderState", "/DeliveryState", "/Method"];

struct Reader<'a> {
    document: &'a Value,
    surface: Surface,
}

pub fn of_api(text: &str) -> Surface {
    let document = &text.parse::<Value>().unwrap();
    let mut reader = Reader { document, surface: Surface::default() };
    for (method, path, operation) in operations(document) {
        reader.operation(&format!("{method} {path}"), operation);
    }
    for (event, item) in members(&document["webhooks"]) {
        reader.content(&format!("event {event}"), &item["post"]["requestBody"], Flow::Out);
    }
    for (name, scheme) in members(&document["components"]["securitySchemes"]) {
        let sent_as = ["type", "scheme", "in", "name"].map(|part| format!("has the {part} {}", scheme[part]));
        reader.surface.at(&format!("credential {name}")).offers.extend(sent_as);
    }
    reader.surface
}

pub fn of_tools(text: &str) -> Surface {
    let (tools, mut surface) = (text.parse::<Value>().unwrap(), Surface::default());
    for tool in items(&tools) {
        let mut reader = Reader { document: &tool["inputSchema"], surface };
        reader.schema(&tool.text("name"), reader.document, Flow::In);
        surface = reader.surface;
    }
    surface
}

impl<'a> Reader<'a> {
    fn operation(&mut self, route: &str, operation: &'a Value) {
        let facts = self.surface.at(route);
        facts.offers.insert(format!("is called {}", operation["operationId"]));
        facts.offers.extend(items(&operation["security"]).map(|credential| format!("accepts {credential}")));
        if items(&operation["security"]).next().is_some() {
            facts.demands.insert("needs a credential".to_owned());
        }
        if operation["requestBody"]["required"] == true {
            facts.demands.insert("requires a body".to_owned());
        }
        for parameter in items(&operation["parameters"]) {
            let name = format!("{} {}", parameter.text("in"), parameter.text("name"));
            if parameter["required"] == true {
                self.surface.at(route).demands.insert(format!("requires {name}"));
            }
            self.schema(&format!("{route} {name}"), &parameter["schema"], Flow::In);
        }
        self.content(&format!("{route} body"), &operation["requestBody"], Flow::In);
        for (status, response) in members(&operation["responses"]) {
            let (place, response) = (format!("{route} {status}"), self.resolved(response));
            let headers = members(&response["headers"]).map(|(name, _)| format!("has the header {name}"));
            let lines = response["description"].as_str().unwrap_or_default().lines();
            let codes =
                lines.filter_map(|line| Some(format!("has the code {}", line.strip_prefix('`')?.split_once('`')?.0)));
            self.surface.at(&place).offers.extend(headers.chain(codes));
            self.content(&place, response, Flow::Out);
        }
    }

    fn content(&mut self, place: &str, message: &'a Value, flow: Flow) {
        for (media_type, content) in members(&message["content"]) {
            self.surface.at(place).offers.insert(format!("is {media_type}"));
            self.schema(place, &content["schema"], flow);
        }
    }

    fn schema(&mut self, place: &str, schema: &'a Value, flow: Flow) {
        let is_closed = schema["$ref"].as_str().is_some_and(|name| CLOSED_ENUMS.iter().any(|end| name.ends_with(end)));
        let schema = self.resolved(schema);
        let parts: Vec<_> = ["allOf", "anyOf", "oneOf"].into_iter().flat_map(|kind| items(&schema[kind])).collect();
        let types = match &schema["type"] {
            Value::Null if parts.is_empty() => {
                ["object", "array", "string", "number", "boolean", "null"].map(Value::from).into()
            }
            Value::Null => Vec::new(),
            Value::Array(several) => several.clone(),
            one => vec![one.clone()],
        };
        let types = types.into_iter().map(|kind| format!("may be {kind}"));
        let facts = self.surface.at(place);
        facts.offers.extend(items(&schema["enum"]).map(|value| format!("has the value {value}")));
        let given = |keywords: &'static [&str]| keywords.iter().filter_map(|name| Some((*name, schema.get(name)?)));
        let forms = given(&["format", "pattern", "const"]).map(|(name, value)| format!("has the {name} {value}"));
        if flow == Flow::Out {
            facts.demands.extend(types);
            facts.demands.extend(items(&schema["enum"]).filter(|_| is_closed).map(|value| format!("may be {value}")));
            facts.offers.extend(items(&schema["required"]).map(|name| format!("always has {name}")).chain(forms));
        } else {
            facts.offers.extend(types.chain(given(&["default"]).map(|(_, value)| format!("defaults to {value}"))));
            facts.demands.extend(items(&schema["required"]).map(|name| format!("requires {name}")).chain(forms));
            facts.demands.extend(given(&["enum"]).map(|_| "takes only listed values".to_owned()));
            if schema["additionalProperties"] == false {
                facts.demands.insert("refuses other fields".to_owned());
            }
            let upper = given(&["maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"]);
            let lower = given(&["minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"]);
            facts.ceilings.extend(upper.map(|(name, bound)| (name.to_owned(), bound.as_f64().unwrap())));
            facts.ceilings.extend(lower.map(|(name, bound)| (name.to_owned(), -bound.as_f64().unwrap())));
        }
        parts.into_iter().for_each(|part| self.schema(place, part, flow));
        for (name, field) in members(&schema["properties"]) {
            self.schema(&format!("{place}/{name}"), field, flow);
        }
        for (_, each) in given(&["items", "additionalProperties"]).filter(|(_, each)| each.is_object()) {
            self.schema(&format!("{place}/*"), each, flow);
        }
    }

    fn resolved(&self, part: &'a Value) -> &'a Value {
        part["$ref"].as_str().map_or(part, |target| self.document.pointer(&target[1..]).unwrap())
    }
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}
