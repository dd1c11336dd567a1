//! The names of the two headers that a signed call carries.

/// The header that holds the envelope.
pub const PAYLOAD_HEADER: &str = "x-zam-payload";
/// The header that holds the envelope's signature.
pub const SIGNATURE_HEADER: &str = "x-zam-signature";
