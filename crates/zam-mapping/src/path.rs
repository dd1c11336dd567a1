//! Fills the variables of a path, so that each value stays within its segment.

use percent_encoding::percent_decode_str;
use url::Url;
use zam_core::path_template::{self, Part};
use zam_core::{ParameterLocation, limits};
use zam_wire::{Detail, Parameter, RunContract};

use super::style::{Members, Shape, Why, escape, refusal, value_of};

pub(super) struct PathMapping {
    /// Each variable, after the literal text that comes before it.
    variables: Vec<(String, Parameter)>,
    end: String,
    reserved: Vec<String>,
}

impl PathMapping {
    /// None if the path has no variable.
    pub fn of(contract: &RunContract) -> Option<Self> {
        let (path_start, _) = contract.endpoint_path.match_indices('/').nth(2)?;
        let (mut variables, mut literal) = (Vec::new(), "");
        for part in path_template::parts(contract.endpoint_path.get(path_start..)?) {
            match part {
                Part::Literal(text) => literal = text,
                Part::Variable(name) => {
                    let mut declared = contract.parameters.iter().flatten();
                    let declared = declared.find(|one| one.location == ParameterLocation::Path && one.name == name);
                    let parameter = declared.cloned().unwrap_or_else(|| Parameter::new(name, ParameterLocation::Path));
                    variables.push((literal.to_owned(), parameter));
                }
            }
        }
        let reserved = contract.reserved_paths.clone().unwrap_or_default();
        (!variables.is_empty()).then(|| Self { variables, end: literal.to_owned(), reserved })
    }

    pub fn parameters(&self) -> impl Iterator<Item = &Parameter> {
        self.variables.iter().map(|(_, parameter)| parameter)
    }

    pub fn fill(&self, url: &mut Url, properties: &Members) -> Result<(), Detail> {
        let (mut path, mut last) = (String::new(), "");
        for (literal, parameter) in &self.variables {
            last = parameter.property();
            path.extend([literal.as_str(), &segment(parameter, properties).map_err(|why| refusal(last, why))?]);
            if path.len() > limits::PARAMETER_BYTES {
                return Err(refusal(last, "the input makes a path of more than 8 KiB"));
            }
        }
        path.push_str(&self.end);
        url.set_path(&path);
        let decoded = percent_decode_str(&path).decode_utf8_lossy();
        // A value and the text beside it could together make a dot segment.
        if has_dot_segment(&decoded) {
            return Err(refusal(last, "this would leave its place in the path"));
        }
        let spells = |other: &String| path_template::matches(&percent_decode_str(other).decode_utf8_lossy(), &decoded);
        if self.reserved.iter().any(spells) {
            return Err(refusal(last, "this would call another operation, which this listing does not sell"));
        }
        Ok(())
    }
}

fn segment(parameter: &Parameter, properties: &Members) -> Result<String, Why> {
    let value = value_of(parameter, properties).ok_or("this goes in the path, so it is required")?;
    let shape = Shape::of(value, parameter.style, limits::PARAMETER_BYTES)?;
    let texts = shape.texts();
    if texts.iter().all(|text| text.is_empty()) {
        return Err("this goes in the path, so it cannot be empty");
    }
    // A router that ends its patterns with `$` ignores a final line feed, and so could reach a reserved path.
    if texts.iter().any(|text| text.contains(char::is_control)) {
        return Err("this goes in the path, so it cannot hold a control character");
    }
    // Many servers decode a path before they route it, so escaping a slash is not enough.
    if parameter.allow_slash != Some(true) && texts.iter().any(|text| text.contains(['/', '\\'])) {
        return Err("this goes in the path, so it cannot hold a slash or a backslash");
    }
    if texts.iter().any(|text| has_dot_segment(text)) {
        return Err("this goes in the path, so it cannot be . or ..");
    }
    Ok(shape.in_one_piece(parameter, escape))
}

/// Some servers drop what follows a semicolon in a segment, and so read `..;` as `..`.
fn has_dot_segment(path: &str) -> bool {
    path.split(['/', '\\']).any(|segment| matches!(segment.split(';').next(), Some("." | "..")))
}
