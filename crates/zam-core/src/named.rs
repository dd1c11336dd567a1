//! Enums whose values have one fixed name in JSON and in the database, and are read in any letter case.

/// An enum that is marked `+ Unrecognized` may gain values. An older client reads those as that variant.
macro_rules! named_enum {
    ($(#[doc = $doc:literal])+ $type:ident $(+ $other:ident)? { $($(#[doc = $note:literal])* $variant:ident = $name:literal,)+ }) => {
        $(#[doc = $doc])+
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "diesel", derive(diesel::expression::AsExpression, diesel::deserialize::FromSqlRow))]
        #[cfg_attr(feature = "diesel", diesel(sql_type = diesel::sql_types::Text))]
        $(#[non_exhaustive] #[doc = concat!("\n\nA newer server's values read as `", stringify!($other), "`.")])?
        pub enum $type {
            $($(#[doc = $note])* $variant,)+
            $($other,)?
        }

        impl $type {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                    $(Self::$other => "unrecognized",)?
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl std::str::FromStr for $type {
            type Err = crate::ParseError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let found = Self::ALL.iter().find(|value| value.as_str().eq_ignore_ascii_case(text));
                found.copied().ok_or_else(|| crate::ParseError(format!("one of {}", [$($name),+].join(", "))))
            }
        }

        crate::column::json_string!($type, |schema| {
            schema.description(Some(concat!($($doc),+).trim())).enum_values(Some([$($name),+]))
        } $(, Self::$other)?);
        crate::column::column!($type, Text, str, String, |this| this.as_str(), |text| Ok(text.parse()?));
    };
}

pub(crate) use named_enum;
