"""Starts the real binary and a mock seller for a test."""
