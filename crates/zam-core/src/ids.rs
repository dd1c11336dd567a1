//! Ids. Each kind of record has its own type, so that one cannot stand in for another.

use std::fmt;
use std::str::FromStr;

use utoipa::openapi::SchemaFormat;
use uuid::Uuid;

use crate::ParseError;
use crate::column::{column, json_string};

macro_rules! id {
    ($(#[doc = $doc:literal] $type:ident = $example:literal;)+) => {$(
        #[doc = $doc]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "diesel", derive(diesel::expression::AsExpression, diesel::deserialize::FromSqlRow))]
        #[cfg_attr(feature = "diesel", diesel(sql_type = diesel::sql_types::Binary))]
        pub struct $type(pub Uuid);

        impl $type {
            /// A new UUIDv7, which sorts after all that this process made before.
            pub fn generate() -> Self {
                Self(Uuid::now_v7())
            }
        }

        impl From<Uuid> for $type {
            fn from(uuid: Uuid) -> Self {
                Self(uuid)
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl FromStr for $type {
            type Err = ParseError;

            fn from_str(text: &str) -> Result<Self, ParseError> {
                Uuid::try_parse(text).map(Self).map_err(|_| ParseError::expected(concat!("an id such as ", $example)))
            }
        }

        json_string!($type, |schema| {
            let format = SchemaFormat::Custom("uuid".to_owned());
            schema.description(Some($doc.trim())).format(Some(format)).examples([$example])
        });
        column!($type, Binary, [u8], Vec<u8>, |this| this.0.as_bytes(), |bytes| Ok(Self(Uuid::from_slice(&bytes)?)));
    )+};
}

id! {
    /// The id of a wallet.
    WalletId = "019b5230-1a40-7c11-8d5e-4f6a7b8c9d01";
    /// The id of an API key.
    ApiKeyId = "019b5230-1a41-7d22-9e6f-5a7b8c9d0e12";
    /// The id of a provider, which its listing shares.
    ProviderId = "019b5231-2b50-7e33-af70-6b8c9d0e1f23";
    /// The id of a source.
    SourceId = "019b5231-1a30-7a22-8e5f-5a7b8c9d0e34";
    /// The name of a large result in the blob store.
    BlobId = "019b5232-3c61-7f44-b081-7c9d0e1f2a45";
    /// The id of an order.
    OrderId = "019b5232-3c60-7f44-b081-7c9d0e1f2a34";
    /// The id of a ledger entry.
    EntryId = "019b5232-3c75-7055-8192-8d0e1f2a3b44";
    /// The id of a webhook endpoint.
    WebhookId = "019b5234-5e80-7388-b4c5-ba3b4c5d6e78";
    /// The id of an event.
    EventId = "019b5235-6f90-7499-85d6-cb4c5d6e7f89";
    /// The id of one event's delivery to one endpoint.
    DeliveryId = "019b5235-6f90-75aa-96e7-dc5d6e7f8a9a";
    /// The id of something that the operator did.
    ActionId = "019b5236-70a0-76bb-a7f8-ed6e7f8a9bab";
    /// The id of an operator's token.
    TokenId = "019b5236-70a1-76bb-a7f8-ed6e7f8a9bac";
    /// The id of an invite.
    InviteId = "019b5236-70a2-76bb-a7f8-ed6e7f8a9bad";
    /// The id of a wallet's claim to an origin.
    OriginId = "019b5236-70a3-76bb-a7f8-ed6e7f8a9bae";
    /// The id of a deposit.
    DepositId = "019b5237-81b0-77cc-b809-fe7f8a9bacbd";
    /// The id of a payout.
    PayoutId = "019b5237-81b1-77cc-b809-fe7f8a9bacbe";
    /// The id of a sign-up challenge.
    ChallengeId = "019b5230-0930-7166-92a3-9e1f2a3b4c56";
    /// The id of the record that a background job is about.
    SubjectId = "019b5231-2b50-7e33-af70-6b8c9d0e1f23";
    /// The id of one request, as the logs show it.
    RequestId = "019b5233-4d70-7277-a3b4-af2a3b4c5d67";
}

const CROCKFORD: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const ZID_DIGITS: usize = 12;

/// A listing's short name: `ZL-` and 12 Crockford base-32 characters.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "diesel", derive(diesel::expression::AsExpression, diesel::deserialize::FromSqlRow))]
#[cfg_attr(feature = "diesel", diesel(sql_type = diesel::sql_types::Text))]
pub struct Zid(String);

impl Zid {
    pub fn generate() -> Self {
        let random: [u8; ZID_DIGITS] = rand::random();
        let digits = random.iter().filter_map(|byte| CROCKFORD.get(usize::from(byte % 32)));
        Self("ZL-".chars().chain(digits.map(|digit| char::from(*digit))).collect())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Zid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl FromStr for Zid {
    type Err = ParseError;

    /// Reads O as 0, and I and L as 1, as Crockford's alphabet intends.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let digits =
            text.to_ascii_uppercase().strip_prefix("ZL-").map(|s| s.replace('O', "0").replace(['I', 'L'], "1"));
        digits
            .filter(|digits| digits.len() == ZID_DIGITS && digits.bytes().all(|digit| CROCKFORD.contains(&digit)))
            .map(|digits| Self(format!("ZL-{digits}")))
            .ok_or_else(|| ParseError::expected("a ZID such as ZL-7K3M9QW2XH4T"))
    }
}

json_string!(Zid, |schema| schema.description(Some("A listing's short name.")).examples(["ZL-7K3M9QW2XH4T"]));
column!(Zid, Text, str, String, |this| this.as_str(), |text| Ok(Self(text)));

/// Either name of a listing.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum ListingRef {
    Id(ProviderId),
    Zid(Zid),
}

impl fmt::Display for ListingRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Id(id) => id.fmt(f),
            Self::Zid(zid) => zid.fmt(f),
        }
    }
}

impl FromStr for ListingRef {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let either = text.parse().map(Self::Id).or_else(|_| text.parse().map(Self::Zid));
        either.map_err(|_| ParseError::expected("a listing's id, or a ZID such as ZL-7K3M9QW2XH4T"))
    }
}

json_string!(ListingRef, |schema| schema.description(Some("A listing's id or ZID.")).examples(["ZL-7K3M9QW2XH4T"]));

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zid_is_read_as_people_copy_it() {
        assert_eq!("zl-oil3456789ab".parse::<Zid>().unwrap().as_str(), "ZL-0113456789AB");
        assert!("ZL-0123456789AU".parse::<Zid>().is_err());
        assert!("ZL-0123".parse::<Zid>().is_err());
        let fresh = Zid::generate();
        assert_eq!(fresh.as_str().parse(), Ok(fresh));
    }
}
