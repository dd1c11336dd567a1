//! The requests, replies and errors of the zam marketplace's API.
