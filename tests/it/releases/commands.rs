//! Reads the command line's surface from what `zam reference` prints: commands, flags, settings and exit codes.

use super::surface::Surface;

const LABELS: [&str; 4] = ["Also: ", "Values: ", "Default: ", "Variable: "];

pub fn of_reference(page: &str) -> Surface {
    let (mut surface, mut section, mut positionals) = (Surface::default(), String::new(), 0);
    for line in page.lines() {
        if let Some(heading) = line.strip_prefix("### ").or(line.strip_prefix("## ")) {
            let words: Vec<_> = heading.trim_matches('`').split(' ').collect();
            let (name, usage) =
                words.split_at(words.iter().take_while(|word| !word.starts_with(['<', '[', '-'])).count());
            (section, positionals) = (name.join(" "), 0);
            let is_flag = |word: &&&str| word.starts_with('-');
            let values =
                usage.iter().filter(|word| word.starts_with('<')).count() - usage.iter().filter(is_flag).count();
            let facts = surface.at(&section);
            facts.demands.extend(usage.iter().filter(is_flag).map(|flag| format!("requires {flag}")));
            facts.demands.extend((1..=values).map(|number| format!("requires argument {number}")));
        } else if let Some((names, meaning)) = line.strip_prefix("| ").and_then(|row| row.split_once(" | ")) {
            for name in names.split(", ").map(|name| name.trim_matches('`')) {
                let (name, value) = name.split_once(' ').map_or((name, None), |(name, value)| (name, Some(value)));
                let place = if name.starts_with(['<', '[']) {
                    positionals += 1;
                    format!("{section} argument {positionals}")
                } else {
                    format!("{section} {name}")
                };
                let facts = surface.at(&place);
                facts.offers.extend(labelled(meaning));
                facts.offers.insert(if value.is_some() { "takes a value" } else { "stands alone" }.to_owned());
                facts.demands.extend(meaning.contains("Values: ").then(|| "takes only listed values".to_owned()));
            }
        } else if line.starts_with("Also: ") {
            surface.at(&section).offers.extend(labelled(line));
        }
    }
    surface
}

/// Each quoted word that follows a label, as in "Values: `day`, `month`."
fn labelled(text: &str) -> impl Iterator<Item = String> {
    LABELS.into_iter().filter_map(|label| Some((label, text.split_once(label)?.1))).flat_map(|(label, rest)| {
        let list = rest.split_once("`.").map_or(rest, |(list, _)| list);
        list.split('`').skip(1).step_by(2).map(move |word| format!("has {label}{word}"))
    })
}
