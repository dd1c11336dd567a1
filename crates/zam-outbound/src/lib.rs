//! The zam marketplace's guarded HTTP client.
