"""Checks requests and replies against Stripe's OpenAPI document, which ZAM_TEST_STRIPE_SPEC names."""

import json
import os
import re
import warnings
from functools import cache
from pathlib import Path

from jsonschema import Draft4Validator
from jsonschema.exceptions import best_match

from support.caller import Json

FORM = "application/x-www-form-urlencoded"
JSON = "application/json"


class Spec:
    """Each check gives what is wrong, or None. An operation is written as `GET /v1/refunds/{refund}`."""

    def __init__(self, document: Json) -> None:
        document = _strict(document)
        self._root = Draft4Validator(document)
        self._operations = {
            f"{method.upper()} {path}": operation
            for path, methods in document["paths"].items()
            for method, operation in methods.items()
        }

    def check_request(self, operation: str, query: Json, media_type: str, body: Json) -> str | None:
        described = self._operations[operation]
        known = {item["name"]: item["schema"] for item in described.get("parameters", []) if item["in"] == "query"}
        schema = {"type": "object", "properties": known, "additionalProperties": False}
        if problem := self._check(schema, _typed(query, [schema])):
            return problem
        if operation.startswith("GET"):
            return None
        if not (content := described["requestBody"]["content"].get(media_type)):
            return f"the operation takes no {media_type}"
        return self._check(content["schema"], _typed(body, [content["schema"]]) if media_type == FORM else body)

    def check_reply(self, operation: str, status: int, body: Json) -> str | None:
        replies = self._operations[operation]["responses"]
        schema = replies.get(str(status), replies["default"])["content"][JSON]["schema"]
        # The document's general v2 error overlaps each particular one, so `oneOf` could never hold.
        return self._check({"anyOf": schema["oneOf"]} if "oneOf" in schema else schema, body)

    def check_object(self, value: Json) -> str | None:
        return self._check({"$ref": f"#/components/schemas/{value['object']}"}, value)

    def _check(self, schema: Json, value: Json) -> str | None:
        error = best_match(self._root.evolve(schema=schema).iter_errors(value))
        return f"{error.json_path}: {error.message}" if error else None


@cache
def load_spec() -> Spec | None:
    if path := os.environ.get("ZAM_TEST_STRIPE_SPEC"):
        return Spec(json.loads(Path(path).read_text()))
    warnings.warn("ZAM_TEST_STRIPE_SPEC is not set, so nothing is checked against Stripe's document", stacklevel=1)
    return None


def _strict(node: Json) -> Json:
    """Turns OpenAPI 3.0's `nullable` into JSON Schema, and closes every object that lists its properties."""
    if isinstance(node, list):
        return [_strict(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {name: _strict(value) for name, value in node.items()}
    if node.get("type") == "object" and "properties" in node:
        node.setdefault("additionalProperties", False)
    return {"anyOf": [node, {"type": "null"}]} if node.get("nullable") is True else node


def _typed(value: Json, schemas: list[Json]) -> Json:
    """Gives a form's strings the types that one of the schemas wants."""
    options = [option for schema in schemas for option in schema.get("anyOf", [schema])]
    if isinstance(value, dict):
        return {
            name: _typed(item, [option.get("properties", {}).get(name, {}) for option in options])
            for name, item in value.items()
        }
    if isinstance(value, list):
        return [_typed(item, [option.get("items", {}) for option in options]) for item in value]
    types = {option.get("type") for option in options}
    if types & {"integer", "number"} and re.fullmatch(r"-?\d+", value):
        return int(value)
    return {"true": True, "false": False}.get(value, value) if "boolean" in types else value
