"""Reads Stripe's forms and queries, in which `a[0][b]=c` stands for `{"a": [{"b": "c"}]}`."""

import re
from urllib.parse import parse_qsl

from support.caller import Json
from support.stripe_fake.errors import BadRequestError

NAME = re.compile(r"[^\[\]]+(\[[^\[\]]+\])*")


def decode(form: str) -> Json:
    """Every value stays a string."""
    tree: Json = {}
    for name, value in parse_qsl(form, keep_blank_values=True):
        if not NAME.fullmatch(name):
            raise BadRequestError(f"Malformed parameter name: {name}")
        *parents, leaf = name.replace("]", "").split("[")
        branch = tree
        for parent in parents:
            branch = branch.setdefault(parent, {}) if isinstance(branch, dict) else None
        if not isinstance(branch, dict) or leaf in branch:
            raise BadRequestError(f"Repeated parameter: {name}")
        branch[leaf] = value
    return _with_arrays(tree)


def _with_arrays(tree: Json) -> Json:
    if not isinstance(tree, dict):
        return tree
    indexes = [str(index) for index in range(len(tree))]
    if tree and set(tree) == set(indexes):
        return [_with_arrays(tree[index]) for index in indexes]
    return {name: _with_arrays(branch) for name, branch in tree.items()}
