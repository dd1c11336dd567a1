//! The rules of the zam marketplace, without I/O.
