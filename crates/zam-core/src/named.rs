//! Enums whose values have one fixed name in JSON and in the database, and are read in any letter case.

/// An enum that is marked `+ Unrecognized` may gain values. An older client or node reads those as that variant.
/// The values that it gains go after a `;`. They follow `Unrecognized`, so that no released variant's number changes.
macro_rules! named_enum {
    ($(#[doc = $doc:literal])+ $type:ident $(+ $other:ident)? { $($(#[doc = $note:literal])* $variant:ident = $name:literal,)+ $(; $($(#[doc = $later_note:literal])* $later:ident = $later_name:literal,)+)? }) => {
        $(#[doc = $doc])+
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "diesel", derive(diesel::expression::AsExpression, diesel::deserialize::FromSqlRow))]
        #[cfg_attr(feature = "diesel", diesel(sql_type = diesel::sql_types::Text))]
        $(#[non_exhaustive] #[doc = concat!("\n\nA newer server's values read as `", stringify!($other), "`.")])?
        pub enum $type {
            $($(#[doc = $note])* $variant,)+
            $($other,)?
            $($($(#[doc = $later_note])* $later,)+)?
        }

        impl $type {
            pub const ALL: &[Self] = &[$(Self::$variant,)+ $($(Self::$later,)+)?];

            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                    $(Self::$other => "unrecognized",)?
                    $($(Self::$later => $later_name,)+)?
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
                found.copied().ok_or_else(|| crate::ParseError(format!("one of {}", [$($name,)+ $($($later_name,)+)?].join(", "))))
            }
        }

        crate::column::json_string!($type, |schema| {
            schema.description(Some(concat!($($doc),+).trim())).enum_values(Some([$($name,)+ $($($later_name,)+)?]))
        } $(, Self::$other)?);
        crate::column::column!($type, Text, str, String, |this| this.as_str(), |text| {
            Ok(text.parse::<$type>()$(.or(Ok::<_, crate::ParseError>(Self::$other)))??)
        });
    };
}

/// A set of such values, stored as one bit for each.
macro_rules! named_set {
    (#[doc = $doc:literal] $set:ident of $member:ident) => {
        #[doc = $doc]
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
        #[cfg_attr(feature = "diesel", derive(diesel::expression::AsExpression, diesel::deserialize::FromSqlRow))]
        #[cfg_attr(feature = "diesel", diesel(sql_type = diesel::sql_types::BigInt))]
        pub struct $set(i64);

        crate::column::column!($set, BigInt, i64, i64, |this| &this.0, |bits| Ok(Self(bits)));

        impl $set {
            pub fn all() -> Self {
                $member::ALL.iter().copied().collect()
            }

            pub fn contains(self, member: $member) -> bool {
                self.0 & (1 << member as u8) != 0
            }

            pub fn iter(self) -> impl Iterator<Item = $member> {
                $member::ALL.iter().copied().filter(move |member| self.contains(*member))
            }
        }

        impl FromIterator<$member> for $set {
            fn from_iter<I: IntoIterator<Item = $member>>(members: I) -> Self {
                Self(members.into_iter().fold(0, |bits, member| bits | (1 << member as u8)))
            }
        }
    };
}

pub(crate) use {named_enum, named_set};
