//! Checking inputs and results against sellers' schemas.

mod generated;
mod hostile;
mod limits;
mod suite;
