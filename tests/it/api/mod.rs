//! What holds across all routes, and the API's description and client.

mod authorization;
mod client;
mod conventions;
mod leaks;
mod openapi;
mod rate_limits;
