"""The served OpenAPI document, as standard validators read it."""

import pytest
from jsonschema import Draft202012Validator
from openapi_spec_validator import OpenAPIV31SpecValidator


@pytest.fixture
def document(market):
    return market.get("/openapi.json")


def objects_in(part):
    if isinstance(part, dict):
        yield part
        part = list(part.values())
    if isinstance(part, list):
        for item in part:
            yield from objects_in(item)


def faults(document, schema, value):
    validator = Draft202012Validator(
        schema | {"components": document["components"]}, format_checker=Draft202012Validator.FORMAT_CHECKER
    )
    return [f"{value!r} at {error.json_path}: {error.message}" for error in validator.iter_errors(value)]


def test_it_is_valid_openapi_3_1(document):
    assert [str(error) for error in OpenAPIV31SpecValidator(document).iter_errors()] == []


def test_every_reference_resolves_and_every_schema_is_used(document):
    components = document["components"]
    defined = {f"#/components/{kind}/{name}" for kind in ("schemas", "responses") for name in components[kind]}
    assert {part["$ref"] for part in objects_in(document) if "$ref" in part} == defined


def test_every_example_fits_its_schema(document):
    examples = [
        (part.get("schema", part), example)
        for part in objects_in(document)
        for example in ([part["example"]] if "example" in part else part.get("examples", []))
    ]
    assert examples
    assert [fault for schema, example in examples for fault in faults(document, schema, example)] == []


def test_an_order_has_exactly_the_fields_that_its_schema_requires(document, market, seller):
    listing_id = market.sign_up().sell(seller)
    order = market.buyer(1000).post("/v1/orders", {"listingId": listing_id})
    schema = document["components"]["schemas"]["Order"]
    assert None in order.values()
    assert set(order) == set(schema["required"])
    assert faults(document, schema, order) == []
