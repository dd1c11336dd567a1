"""Shows that the check for circular imports can fail, and what it counts as an import."""

import pytest
from import_cycles import circular_imports

LIB = "mod a; mod b; pub use a::*; pub use self::a::Apple as Fruit;"
A = "use crate::b::Banana; pub struct Apple(Banana); id! { PipId = 1; AppleId = 2; }"


def check(folder, b):
    for name, code in {"lib": LIB, "a": A, "b": f"pub struct Banana; {b}"}.items():
        (folder / f"{name}.rs").write_text(code)
    return [line.replace(f"{folder}/", "") for line in circular_imports(folder / "lib.rs")]


@pytest.mark.parametrize(
    "b",
    [
        "use crate::a::Apple;",
        "use crate::{a::{self, Apple}, b};",
        "use crate::Apple;",
        "use crate::Fruit;",
        "use crate::AppleId;",
        "use super::*; fn eat(_: Apple) {}",
        "use crate::a; fn eat() { a::Apple::new(); }",
        "use crate::a; fn a() { a::Apple::new(); }",
        "fn eat(_: super::Apple) {}",
        "fn eat() { Basket { ..super::Apple::basket() } }",
        "fn eat() { use crate::{Apple, b}; }",
        "mod inner { use super::super::Apple; }",
        "#[cfg(test)] mod tests { const BRACE: char = '{'; } use crate::Apple;",
    ],
)
def test_a_circle_is_reported_between_the_files_that_define_the_names(tmp_path, b):
    assert [line.partition(":")[0] for line in check(tmp_path, b)] == ["a.rs -> b.rs", "b.rs -> a.rs"]


@pytest.mark.parametrize(
    "b",
    [
        "pub use crate::a::Apple;",
        "#[cfg(test)] mod tests { use crate::Apple; }",
        '// crate::Apple\nconst NAME: &str = "crate::Apple";',
        "use orchard::Apple; fn eat(_: Apple) {}",
    ],
)
def test_re_exports_tests_comments_and_other_crates_make_no_circle(tmp_path, b):
    assert check(tmp_path, b) == []
