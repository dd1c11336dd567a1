//! Checks JSON against untrusted JSON Schemas within bounded time and memory.
