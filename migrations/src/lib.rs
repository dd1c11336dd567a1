//! The zam marketplace's embedded database migrations.
