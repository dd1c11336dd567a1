//! Orders, from the buyer's request to the seller's reply.

mod bodies;
mod changes;
mod failures;
mod flow;
mod idempotency;
mod input;
mod queue;
mod results;
