#!/usr/bin/env python3
"""Lists the Rust files of a crate that import each other in a circle, and fails if there are any.

    scripts/import_cycles.py [CRATE_ROOT.rs ...]

Without arguments it checks every crate of the repository, and `tests/it`. A file depends on the file that defines a
name it uses, however that name is re-exported. `mod`, `pub use` and `#[cfg(test)]` items make no dependency. Nor does a
method call, since finding its `impl` takes type inference.
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

ROOTS = ("src/main.rs", "crates/*/src/lib.rs", "migrations/src/lib.rs", "tests/it/main.rs")
COMMENT_OR_LITERAL = re.compile(r"""//[^\n]*|/\*.*?\*/|\bb?r(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.S)
ITEM = re.compile(r"\s*(?P<attributes>(?:#!?\[.*?\]\s*)*)(?P<public>pub\b\s*(?:\(.*?\))?)?\s*(?P<rest>.*)", re.S)
DEFINITION = re.compile(r"\b(?:struct|enum|trait|type|fn|static|const(?! fn))\s+(\w+)|macro_rules!\s*(\w+)")
MACRO_CALL = re.compile(r"(?!macro_rules)[\w:]+!\s*[({](.*).", re.S)
# A field, a method or a label is no path.
PATH = re.compile(r"(?<!\w)(?<![^.]\.)(?<!::)\w+(?:::\w+)*\b(?!:[^:])")


@dataclass(eq=False)
class Module:
    file: Path
    parent: "Module | None"
    children: dict[str, "Module"] = field(default_factory=dict)
    defined: set[str] = field(default_factory=set)
    imports: dict[str, str] = field(default_factory=dict)
    globs: list[str] = field(default_factory=list)
    public: set[str] = field(default_factory=set)
    used: set[str] = field(default_factory=set)

    def ancestry(self) -> list["Module"]:
        return [self, *(self.parent.ancestry() if self.parent else [])]


def split(code: str, separator: str) -> Iterator[str]:
    """Splits outside brackets: into items at `;` and after a block, or into the branches of a `use` tree at `,`."""
    depth = start = 0
    for index, character in enumerate(code):
        depth += (character in "([{") - (character in ")]}")
        if depth == 0 and character in (separator, "}"):
            yield code[start : index + 1].removesuffix(separator).strip()
            start = index + 1
    yield code[start:].strip()


def use_paths(tree: str) -> list[str]:
    prefix, brace, branches = tree.partition("{")
    if not brace:
        return [tree]
    return [prefix + path for branch in split(branches[:-1], ",") if branch for path in use_paths(branch)]


def defined_names(item: str) -> list[str]:
    """A name follows its keyword. In a macro call such as `id! { OrderId; WalletId; }`, it may start a clause."""
    if call := MACRO_CALL.match(item):
        clauses = split(call[1], ";")
        return [name for clause in clauses for name in defined_names(clause) or re.findall(r"^\w+", clause)]
    found = DEFINITION.search(item.partition("{")[0])
    return [found[1] or found[2]] if found else []


def parse(module: Module, code: str, folder: Path) -> Module:
    for text in split(COMMENT_OR_LITERAL.sub(" ", code), ";"):
        item = ITEM.match(text)
        if not item or "#[cfg(test)]" in item["attributes"]:
            continue
        rest, names = item["rest"], []
        if declared := re.fullmatch(r"mod (\w+)\s*(?:\{(.*)\})?", rest, re.S):
            name, body = declared.groups()
            file = module.file
            if body is None:
                file = folder / f"{name}.rs" if (folder / f"{name}.rs").exists() else folder / name / "mod.rs"
                body = file.read_text()
            module.children[name] = parse(Module(file, module), body, folder / name)
            names = [name]
        elif rest.startswith("use "):
            for branch in use_paths(rest.removeprefix("use ")):
                path, _, alias = branch.replace("::self", "").partition(" as ")
                if path.endswith("::*"):
                    module.globs.append(path.removesuffix("::*"))
                    names.append(path)
                else:
                    names.append(alias or path.rpartition("::")[2])
                    module.imports[names[-1]] = path
                module.used.update([] if item["public"] else [path.removesuffix("::*")])
        else:
            names = defined_names(rest)
            module.defined.update(names)
            module.used.update(PATH.findall(text))
            for tree in re.findall(r"\buse ([\w:]+\{[^;]*\});", rest):
                module.used.update(branch.partition(" as ")[0] for branch in use_paths(tree))
        module.public.update(names if item["public"] or MACRO_CALL.match(rest) else [])
    return module


def resolve(module: Module, path: str, seen: frozenset[tuple[Module, str]] = frozenset()) -> Module | Path | None:
    """Returns the module that the path names, or the file that defines its item, or None if it leaves the crate."""
    if (module, path) in seen:
        return None
    seen |= {(module, path)}
    name, _, rest = path.partition("::")
    modules = {"crate": module.ancestry()[-1], "self": module, "super": module.parent, **module.children}
    # A module and a function may have the same name, and only the module can have a path after it.
    if (inner := modules.get(name)) and rest:
        return resolve(inner, rest, seen)
    if name in module.defined and not (rest and name in module.imports):
        return module.file
    if name in module.imports:
        imported = resolve(module, module.imports[name], seen)
        return resolve(imported, rest, seen) if rest and isinstance(imported, Module) else imported
    if inner:
        return inner
    for glob in module.globs:
        source = resolve(module, glob, seen)
        if isinstance(source, Module):
            exported = name in source.public or any(f"{other}::*" in source.public for other in source.globs)
            if (exported or source in module.ancestry()) and (found := resolve(source, path, seen)):
                return found
    return None


def dependencies(module: Module) -> Iterator[tuple[Path, Path, str]]:
    for path in module.used:
        target = resolve(module, path)
        if isinstance(target, Path) and target != module.file:
            yield module.file, target, path.rpartition("::")[2]
    for child in module.children.values():
        yield from dependencies(child)


def circular_imports(root: Path) -> list[str]:
    """Returns a line for each dependency that is part of a circle."""
    graph: dict[Path, dict[Path, set[str]]] = {}
    for source, target, name in dependencies(parse(Module(root, None), root.read_text(), root.parent)):
        graph.setdefault(source, {}).setdefault(target, set()).add(name)

    def reachable(start: Path) -> set[Path]:
        found: set[Path] = set()
        frontier = {start}
        while frontier:
            found |= frontier
            frontier = {target for file in frontier for target in graph.get(file, {})} - found
        return found

    return sorted(
        f"{source} -> {target}: {', '.join(sorted(names))}"
        for source, targets in graph.items()
        for target, names in targets.items()
        if source in reachable(target)
    )


def main() -> None:
    roots = [Path(argument) for argument in sys.argv[1:]] or [root for glob in ROOTS for root in Path().glob(glob)]
    if not roots:
        sys.exit("import_cycles: found no crate; run it from the repository's root")
    if lines := [line for root in roots for line in circular_imports(root)]:
        sys.exit("\n".join(["import_cycles: these files import each other in a circle", *lines]))
    print(f"import_cycles: no circle in {len(roots)} crates")


if __name__ == "__main__":
    main()
