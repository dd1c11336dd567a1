//! Where a page of a search ended.

use std::fmt;

use crate::Position;

pub struct Cursor {
    pub last: Position,
    /// The listings that the first page ranked by meaning.
    pub leaders: Vec<i64>,
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}_{}", self.last.key, self.last.seq)?;
        self.leaders.iter().try_for_each(|seq| write!(f, "_{seq}"))
    }
}

impl Cursor {
    pub fn read(text: &str) -> Option<Self> {
        let numbers = text.split('_').map(|number| number.parse().ok()).collect::<Option<Vec<i64>>>()?;
        let ([key, seq], leaders) = numbers.split_first_chunk()?;
        Some(Self { last: Position { key: *key, seq: *seq }, leaders: leaders.to_vec() })
    }
}
