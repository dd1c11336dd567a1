//! The proofs of work that have been used.

use diesel::prelude::*;
use zam_core::ChallengeId;

use crate::engine::connection::on_either;
use crate::schema::spent_challenges;
use crate::{Db, Result, Tx};

impl Db {
    pub fn is_challenge_spent(&mut self, id: ChallengeId) -> Result<bool> {
        Ok(diesel::select(diesel::dsl::exists(spent_challenges::table.find(id))).get_result(&mut self.conn)?)
    }
}

impl Tx<'_> {
    /// Marks a challenge as used. False if it was already.
    pub fn spend_challenge(&mut self, id: ChallengeId) -> Result<bool> {
        let insert = diesel::insert_into(spent_challenges::table).values(spent_challenges::id.eq(id));
        Ok(on_either!(&mut self.conn, |conn| insert.on_conflict_do_nothing().execute(conn))? == 1)
    }

    pub fn forget_challenges_before(&mut self, id: ChallengeId) -> Result<()> {
        diesel::delete(spent_challenges::table.filter(spent_challenges::id.lt(id))).execute(&mut self.conn)?;
        Ok(())
    }
}
