//! Sizes a `pattern` without compiling it. The `regex` engine takes time in proportion to this size times the text's.

use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::ast::{Ast, GroupKind, RepetitionKind, RepetitionRange};

pub(crate) const MAX_PATTERN_BYTES: usize = 512;
const MAX_NESTING: u32 = 32;

/// About how many states the pattern has with its repeats written out. `None` for one that needs backtracking, or
/// whose Unicode classes or case folding make compiling costly in ways that its text does not show.
pub(crate) fn states(pattern: &str) -> Option<usize> {
    if pattern.len() > MAX_PATTERN_BYTES || pattern.contains(r"\p") || pattern.contains(r"\P") {
        return None;
    }
    let translated = jsonschema_regex::to_rust_regex(pattern).ok()?;
    size(&ParserBuilder::new().nest_limit(MAX_NESTING).build().parse(&translated).ok()?)
}

fn size(ast: &Ast) -> Option<usize> {
    let sum = |parts: &[Ast]| parts.iter().try_fold(1_usize, |total, part| total.checked_add(size(part)?));
    match ast {
        Ast::Empty(_) | Ast::Literal(_) | Ast::Assertion(_) => Some(1),
        Ast::Dot(_) => Some(2),
        Ast::ClassBracketed(class) => Some(1 + class.span.end.offset.saturating_sub(class.span.start.offset) / 8),
        Ast::Concat(concat) => sum(&concat.asts),
        Ast::Alternation(alternation) => sum(&alternation.asts),
        Ast::Group(group) => match &group.kind {
            GroupKind::NonCapturing(flags) if !flags.items.is_empty() => None,
            _ => size(&group.ast)?.checked_add(1),
        },
        Ast::Repetition(repetition) => {
            use RepetitionRange::{AtLeast, Bounded, Exactly};
            let copies = match repetition.op.kind {
                RepetitionKind::Range(Exactly(n) | AtLeast(n) | Bounded(_, n)) => usize::try_from(n.max(1)).ok()?,
                _ => 1,
            };
            size(&repetition.ast)?.checked_mul(copies)?.checked_add(1)
        }
        Ast::Flags(_) | Ast::ClassUnicode(_) | Ast::ClassPerl(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everyday_patterns_are_small() {
        for pattern in [r"^\d{4}-\d\d-\d\d$", r"^[\w.+-]+@[^\s@]+$", r"^https?:\/\/\S+$", "^(a+)+$"] {
            assert!(states(pattern).is_some_and(|states| states < 100), "{pattern}: {:?}", states(pattern));
        }
    }

    #[test]
    fn repeats_multiply() {
        assert!(states("((a{100}){100}){100}").unwrap() >= 1_000_000);
    }

    #[test]
    fn what_the_text_cannot_size_has_no_size() {
        for pattern in ["^(?!a)b", r"(a)\1", r"\p{L}", r"[\p{L}]", "(?i)a", "(?i:a)", "("] {
            assert_eq!(states(pattern), None, "{pattern}");
        }
    }
}
