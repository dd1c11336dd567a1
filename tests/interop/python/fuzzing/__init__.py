"""Runs schemathesis against a marketplace of its own."""
