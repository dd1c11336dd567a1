//! The fields of the index, and what a listing puts in each.

use tantivy::TantivyDocument;
use tantivy::schema::{FAST, Field, INDEXED, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};

use crate::words::{self, Kind, folded, words};

/// All that a listing is found by.
pub struct ListingText {
    pub title: String,
    pub tags: Vec<String>,
    pub category: Option<String>,
    pub example_queries: Vec<String>,
    pub description: String,
    /// The names of its input's properties.
    pub properties: Vec<String>,
    /// Its id and its ZID.
    pub ids: [String; 2],
    pub seller: String,
}

/// A field whose words are scored. It holds their stems.
pub(crate) struct Scored {
    name: &'static str,
    pub field: Field,
    pub weight: f32,
    /// BM25's `b`: how much less a word counts in a longer text.
    pub length_effect: f32,
}

pub(crate) const SCORED: [Scored; 5] = [
    Scored { name: "title", field: Field::from_field_id(0), weight: 2.0, length_effect: 0.6 },
    Scored { name: "tags", field: Field::from_field_id(1), weight: 1.3, length_effect: 0.5 },
    Scored { name: "example_queries", field: Field::from_field_id(2), weight: 1.0, length_effect: 0.5 },
    Scored { name: "description", field: Field::from_field_id(3), weight: 1.0, length_effect: 0.5 },
    Scored { name: "properties", field: Field::from_field_id(4), weight: 0.4, length_effect: 0.6 },
];
/// The position of the title in [`SCORED`].
pub(crate) const TITLE: usize = 0;
/// Every word without its accents, but not stemmed. Completions and corrections are looked up here.
pub(crate) const VOCABULARY: Field = Field::from_field_id(5);
/// Whole values, as [`Label`] writes them.
pub(crate) const LABELS: Field = Field::from_field_id(6);
pub(crate) const SEQ: (&str, Field) = ("seq", Field::from_field_id(7));
pub(crate) const TEXT_VERSION: (&str, Field) = ("text_version", Field::from_field_id(8));

#[derive(Debug, Clone, Copy)]
pub(crate) enum Label {
    Category,
    Tag,
    Seller,
    /// A title or an id.
    Name,
    /// A word of the title, as it is written there.
    TitleWord,
}

impl Label {
    pub fn term(self, value: &str) -> String {
        let is_folded = matches!(self, Self::Category | Self::Tag | Self::Seller);
        format!("{}{}", self as u8, if is_folded { folded(value) } else { value.to_owned() })
    }
}

/// Fields get their ids in the order in which they are added.
pub(crate) fn schema() -> Schema {
    let terms = |has_length| {
        let indexing = TextFieldIndexing::default().set_tokenizer("raw").set_index_option(IndexRecordOption::Basic);
        TextOptions::default().set_indexing_options(indexing.set_fieldnorms(has_length))
    };
    let mut schema = Schema::builder();
    for scored in &SCORED {
        schema.add_text_field(scored.name, terms(true));
    }
    schema.add_text_field("vocabulary", terms(false));
    schema.add_text_field("labels", terms(false));
    schema.add_i64_field(SEQ.0, INDEXED | FAST);
    schema.add_i64_field(TEXT_VERSION.0, FAST);
    schema.build()
}

/// The index keeps no count of a word, so repeating one only makes its field longer, and so worth less.
pub(crate) fn document(seq: i64, text_version: i64, text: &ListingText) -> TantivyDocument {
    let mut document = TantivyDocument::new();
    let labels: Vec<_> = text.tags.iter().chain(&text.category).map(String::as_str).collect();
    let texts = [
        &text.title,
        &labels.join("\n"),
        &text.example_queries.join("\n"),
        &text.description,
        &text.properties.join("\n"),
    ];
    for (position, (scored, text)) in SCORED.iter().zip(texts).enumerate() {
        let is_title = position == TITLE;
        // A title may be nothing but common words, as "The Who" is.
        for word in words(text).into_iter().filter(|word| is_title || word.kind != Kind::Stop) {
            document.add_text(scored.field, word.stem());
            document.add_text(VOCABULARY, word.unaccented());
            if is_title {
                document.add_text(LABELS, Label::TitleWord.term(&word.written));
            }
        }
    }
    let names = words::names(&text.title).into_iter().chain(text.ids.iter().map(|id| id.to_lowercase()));
    let terms = names
        .map(|name| Label::Name.term(&name))
        .chain(text.tags.iter().map(|tag| Label::Tag.term(tag)))
        .chain(text.category.iter().map(|category| Label::Category.term(category)))
        .chain([Label::Seller.term(&text.seller)]);
    terms.for_each(|term| document.add_text(LABELS, term));
    document.add_i64(SEQ.1, seq);
    document.add_i64(TEXT_VERSION.1, text_version);
    document
}
