//! Proof that a request may read the listings.

use zam_wire::ErrorCode;

use super::{Permit, may, needs, tokens};
use crate::{Error, Market, Result};

pub struct Visitor(());

impl<N> From<Permit<N>> for Visitor {
    fn from(_: Permit<N>) -> Self {
        Self(())
    }
}

impl Market {
    /// A catalog for members takes any key that is in force, or an operator's token.
    pub async fn authorize_visitor(&self, credential: Option<&str>) -> Result<Visitor> {
        match credential {
            _ if !self.rules.is_for_members => {}
            Some(key) if tokens::is_api_key(key) => self.authorize::<needs::AnyKey>(credential).await.map(drop)?,
            _ => {
                let for_members = |error: Error| match error.code {
                    ErrorCode::Unauthorized => Error {
                        message: "Only members see this marketplace's listings. Send an API key.".into(),
                        ..error
                    },
                    _ => error,
                };
                self.authorize_operator::<may::Read>(credential).await.map_err(for_members)?;
            }
        }
        Ok(Visitor(()))
    }
}
