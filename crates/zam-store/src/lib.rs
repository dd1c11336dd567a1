//! The zam marketplace's storage on SQLite and PostgreSQL.
