//! Macros that convert a value type to and from a database column and a JSON string.

/// Stores a type as the plain value that `$borrow` gives and `$restore` reads.
macro_rules! column {
    ($type:ty, $sql:ident, $borrowed:ty, $owned:ty, |$this:ident| $borrow:expr, $restore:expr) => {
        #[cfg(feature = "diesel")]
        const _: () = {
            use diesel::backend::Backend;
            use diesel::deserialize::{self, FromSql};
            use diesel::serialize::{self, Output, ToSql};
            use diesel::sql_types::$sql;

            impl<DB: Backend> ToSql<$sql, DB> for $type
            where
                $borrowed: ToSql<$sql, DB>,
            {
                fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, DB>) -> serialize::Result {
                    let $this = self;
                    <$borrowed as ToSql<$sql, DB>>::to_sql($borrow, out)
                }
            }

            impl<DB: Backend> FromSql<$sql, DB> for $type
            where
                $owned: FromSql<$sql, DB>,
            {
                fn from_sql(value: DB::RawValue<'_>) -> deserialize::Result<Self> {
                    let restore: fn($owned) -> deserialize::Result<Self> = $restore;
                    restore(<$owned as FromSql<$sql, DB>>::from_sql(value)?)
                }
            }
        };
    };
}

/// Writes a type to JSON with `Display` and reads it with `FromStr`. `$schema` refines its OpenAPI string schema.
macro_rules! json_string {
    ($type:ty, $schema:expr $(, $fallback:expr)?) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                // The server's request reader returns false here, so it rejects the unknown values that a client
                // accepts.
                let _is_tolerant = deserializer.is_human_readable();
                let parsed = String::deserialize(deserializer)?.trim().parse();
                $(let parsed = parsed.or_else(|error| if _is_tolerant { Ok($fallback) } else { Err(error) });)?
                parsed.map_err(serde::de::Error::custom)
            }
        }

        impl utoipa::PartialSchema for $type {
            fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
                use utoipa::openapi::{ObjectBuilder, Type};
                let refine: fn(ObjectBuilder) -> ObjectBuilder = $schema;
                refine(ObjectBuilder::new().schema_type(Type::String)).into()
            }
        }

        impl utoipa::ToSchema for $type {}
    };
}

pub(crate) use {column, json_string};
