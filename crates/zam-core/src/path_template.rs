//! URLs with `{name}` in their path.

/// A part of a template.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part<'a> {
    Literal(&'a str),
    Variable(&'a str),
}

/// Whether `{name}` is a variable. Braces around anything else are literal text.
pub fn is_variable_name(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|character| character.is_ascii_alphanumeric() || "_-.$".contains(character))
}

/// The parts of a URL or path, up to its query.
pub fn parts(template: &str) -> Vec<Part<'_>> {
    let (mut rest, mut parts) = (template.split(['?', '#']).next().unwrap_or_default(), Vec::new());
    while let Some((before, name, after)) = next_variable(rest) {
        parts.extend([Part::Literal(before), Part::Variable(name)]);
        rest = after;
    }
    parts.push(Part::Literal(rest));
    parts
}

fn next_variable(text: &str) -> Option<(&str, &str, &str)> {
    text.match_indices('{').find_map(|(start, _)| {
        let (name, after) = text.get(start + 1..)?.split_once('}')?;
        is_variable_name(name).then_some((text.get(..start)?, name, after))
    })
}

pub fn variables(template: &str) -> impl Iterator<Item = &str> {
    parts(template).into_iter().filter_map(|part| if let Part::Variable(name) = part { Some(name) } else { None })
}

/// A URL parser escapes braces. This puts back those that were `typed` as variables.
pub fn restore_variables(parsed: &str, typed: &str) -> String {
    variables(typed)
        .fold(parsed.to_owned(), |url, name| url.replacen(&format!("%7B{name}%7D"), &format!("{{{name}}}"), 1))
}

/// The path with this text in place of each variable.
pub fn filled_with(template: &str, value: &str) -> String {
    parts(template).into_iter().map(|part| if let Part::Literal(text) = part { text } else { value }).collect()
}

/// Whether a router could take `path` for this template. Many routers ignore letter case and a final slash.
pub fn matches(template: &str, path: &str) -> bool {
    let [template, path] = [template, path].map(|text| text.trim_end_matches('/').to_ascii_lowercase());
    template.split('/').count() == path.split('/').count()
        && template.split('/').zip(path.split('/')).all(|(pattern, segment)| segment_matches(pattern, segment))
}

fn segment_matches(pattern: &str, segment: &str) -> bool {
    let parts = parts(pattern);
    let literals: Vec<_> =
        parts.iter().filter_map(|part| if let Part::Literal(text) = part { Some(*text) } else { None }).collect();
    let [first, between @ .., last] = literals.as_slice() else { return pattern == segment };
    let inner = segment.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    inner.and_then(|inner| between.iter().try_fold(inner, |rest, literal| Some(rest.split_once(literal)?.1))).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_name_in_braces_before_the_query_is_a_variable() {
        assert_eq!(variables("https://a.test/{x}/{ }/{{y}}.{z}?q={w}").collect::<Vec<_>>(), ["x", "y", "z"]);
        assert_eq!(restore_variables("/%7Bx%7D/%7By%7D", "/{x}/%7By%7D"), "/{x}/%7By%7D");
    }

    #[test]
    fn a_path_matches_as_routers_read_it() {
        assert!(matches("/users/me", "/Users/ME/") && matches("/files/{id}:purge", "/files/a:b:purge"));
        assert!(matches("/{a}.{b}/x", "/one.two/x"));
        assert!(!matches("/files/{id}:purge", "/files/a") && !matches("/files/{id}", "/files/a/b"));
    }
}
