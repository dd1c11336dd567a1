//! The size limits and units that several files share.

pub(crate) const KIB: usize = 1024;
pub(crate) const MIB: usize = 1024 * KIB;

/// The longest schema text.
pub const MAX_SCHEMA_BYTES: usize = 256 * KIB;

/// How deep arrays and objects may nest, in a schema or in what it checks.
pub const MAX_DEPTH: usize = zam_core::limits::JSON_DEPTH;
