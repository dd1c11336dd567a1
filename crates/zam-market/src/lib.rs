//! The use cases and background work of the zam marketplace.
