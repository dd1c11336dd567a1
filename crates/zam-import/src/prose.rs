//! Makes a listing's title, description and tags, in plain text, from a document's Markdown and names.

use std::sync::LazyLock;

use heck::ToSnakeCase;
use pulldown_cmark::{Event, Parser, Tag, TagEnd};
use regex::Regex;
use zam_core::{limits, text};
use zam_wire::{Patch, ProviderInput};

/// A longer summary is a description.
const TITLE_CHARS: usize = 100;
const DESCRIPTION_CHARS: usize = 4000;
const MAX_TAGS: usize = 8;

/// Only these are markup. In `List<String>` the brackets are text.
static HTML_TAG: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let names =
        "a|b|br|code|details|div|em|h[1-6]|hr|i|img|li|ol|p|pre|span|strong|summary|table|tbody|td|th|thead|tr|tt|ul";
    Regex::new(&format!(r"(?is)</?(?:{names})(?:\s[^>]*)?/?>|<!--.*?-->")).ok()
});

/// What a document says about one operation.
pub(crate) struct Prose<'a> {
    pub api_title: &'a str,
    /// What the title is made from, if there is no summary.
    pub name: &'a str,
    pub summary: Option<&'a str>,
    pub description: Option<&'a str>,
    pub tags: Vec<&'a str>,
}

impl Prose<'_> {
    pub fn into_listing(self) -> ProviderInput {
        let [summary, description] = [self.summary, self.description].map(|text| plain(text.unwrap_or_default()));
        // A sentence that has to be cut reads worse than the operation's id, unless that is only its route.
        let reads_well = |title: &String| {
            title.chars().any(char::is_alphanumeric) && (!title.ends_with('…') || self.name.contains('/'))
        };
        let title = Some(first_sentence(&summary)).filter(reads_well).unwrap_or_else(|| humanized(self.name));
        let adds_to_title = one_line(&summary) != title && !description.contains(&summary);
        let part_of =
            (!self.api_title.is_empty()).then(|| format!("Part of {}.", self.api_title.trim_end_matches('.')));
        let paragraphs = [adds_to_title.then_some(summary), Some(description), part_of];
        let paragraphs: Vec<_> = paragraphs.into_iter().flatten().filter(|text| !text.is_empty()).collect();
        let tags = self.tags.iter().take(MAX_TAGS).map(|tag| one_line(&text::excerpt(tag, limits::LABEL_CHARS - 1)));
        ProviderInput {
            title: Patch::Set(title),
            description: Patch::Set(paragraphs.join("\n\n")),
            tags: Patch::Set(tags.collect()),
            ..ProviderInput::default()
        }
    }
}

pub(crate) fn label(text: &str) -> String {
    one_line(&text::excerpt(text, TITLE_CHARS))
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Passes over a leading note, and cuts a long sentence between words.
fn first_sentence(text: &str) -> String {
    let is_note = |paragraph: &str| ["NOTE:", "WARNING:", "Note:"].iter().any(|start| paragraph.starts_with(start));
    let paragraph = one_line(text.split("\n\n").find(|paragraph| !is_note(paragraph)).unwrap_or(text));
    if paragraph.chars().count() <= TITLE_CHARS {
        return paragraph;
    }
    let start: String = paragraph.chars().take(TITLE_CHARS).collect();
    match (start.split_once(". "), start.rsplit_once(' ')) {
        (Some((sentence, _)), _) => sentence.to_owned(),
        (None, cut) => format!("{}…", cut.map_or(&*start, |(words, _)| words.trim_end_matches([',', ';', ':']))),
    }
}

/// `getPetById` and `get_pet_by_id` both read "Get pet by id".
fn humanized(name: &str) -> String {
    let words = label(&name.to_snake_case().replace('_', " "));
    let mut characters = words.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// Keeps a link's text but not its target, which may be the seller's own address.
fn plain(markdown: &str) -> String {
    let start: String = markdown.chars().take(4 * DESCRIPTION_CHARS).collect();
    let mut plain = String::new();
    for event in Parser::new(&start) {
        match event {
            Event::Text(text) | Event::Code(text) => plain.push_str(&text),
            Event::Html(html) | Event::InlineHtml(html) => {
                plain.extend(HTML_TAG.as_ref().map(|tag| tag.replace_all(&html, " ")));
            }
            Event::SoftBreak => plain.push(' '),
            Event::Start(Tag::Item) => plain.push_str("\n- "),
            Event::HardBreak => plain.push('\n'),
            Event::End(
                TagEnd::Paragraph | TagEnd::Heading(_) | TagEnd::CodeBlock | TagEnd::HtmlBlock | TagEnd::List(_),
            ) => {
                plain.push_str("\n\n");
            }
            _ => {}
        }
    }
    let lines = |paragraph: &str| paragraph.lines().map(one_line).collect::<Vec<_>>().join("\n").trim().to_owned();
    let paragraphs: Vec<_> = plain.split("\n\n").map(lines).filter(|paragraph| !paragraph.is_empty()).collect();
    let whole = paragraphs.join("\n\n");
    let mut characters = whole.chars();
    let kept: String = characters.by_ref().take(DESCRIPTION_CHARS).collect();
    if characters.next().is_some() { format!("{kept}…") } else { kept }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(name: &str, summary: Option<&str>, description: Option<&str>) -> [String; 2] {
        let listing = Prose { api_title: "Pets", name, summary, description, tags: Vec::new() }.into_listing();
        [listing.title, listing.description].map(|text| text.change().flatten().unwrap())
    }

    #[test]
    fn markup_becomes_plain_text() {
        let markdown = "Finds **one** [pet](https://a.test/x)\nas a `List<Pet>`.<br/>\n\n* quick\n* free";
        assert_eq!(
            shown("getPetById", None, Some(markdown)),
            ["Get pet by id", "Finds one pet as a List<Pet>.\n\n- quick\n- free\n\nPart of Pets."]
        );
    }

    #[test]
    fn a_long_summary_gives_its_first_sentence_as_the_title() {
        let summary = format!("**NOTE:** For admins.\n\nLists pets. {}", "And more. ".repeat(20));
        let [title, description] = shown("list", Some(&summary), None);
        assert_eq!(title, "Lists pets");
        assert!(description.starts_with("NOTE: For admins.\n\nLists pets. And more."), "{description}");
    }
}
