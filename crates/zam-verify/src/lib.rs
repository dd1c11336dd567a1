//! Sign and verify the requests that a zam marketplace sends.
