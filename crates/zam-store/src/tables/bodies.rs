//! Orders' inputs and results, each as JSON text. A small one lies in its order's row, as do all of formats 1 and 2. A
//! larger one is compressed before it reaches the writer, and lies in `order_bodies`, where it is written only once.

use std::cell::RefCell;

use diesel::prelude::*;
use diesel::sql_types::{Binary, Bool, Integer};
use zam_core::OrderId;
use zstd::bulk::Compressor;

use crate::sql::bulk_write::bulk_insert;
use crate::{BulkWrite, Error, Result};

/// Up to this size, a row of its own would cost more than compression saves.
const IN_ROW_BYTES: usize = 1 << 10;
/// It stores prose in two fifths of its size. Quicker levels save no measurable time, and take a fifth more room.
const LEVEL: i32 = 1;

thread_local! {
    /// Making one takes longer than compressing a small body.
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::default();
}

/// A body that is ready to be written.
pub struct NewBody(Form);

enum Form {
    InRow(Vec<u8>),
    Compressed { bytes: i32, zstd: Vec<u8> },
}

impl NewBody {
    pub fn new(json: &[u8]) -> Result<Self> {
        if json.len() <= IN_ROW_BYTES {
            return Ok(Self(Form::InRow(json.to_vec())));
        }
        let failed = |error: &dyn std::error::Error| Error::Unavailable(format!("cannot compress a body: {error}"));
        let compressed = COMPRESSOR.with_borrow_mut(|compressor| {
            compressor.set_compression_level(LEVEL)?;
            compressor.compress(json)
        });
        let mut zstd = compressed.map_err(|error| failed(&error))?;
        zstd.shrink_to_fit();
        Ok(Self(Form::Compressed { bytes: json.len().try_into().map_err(|error| failed(&error))?, zstd }))
    }

    /// The size of its JSON text.
    pub fn bytes(&self) -> usize {
        match &self.0 {
            Form::InRow(json) => json.len(),
            Form::Compressed { bytes, .. } => usize::try_from(*bytes).unwrap_or_default(),
        }
    }

    pub(super) fn in_row(&self) -> Option<&[u8]> {
        if let Form::InRow(json) = &self.0 { Some(json) } else { None }
    }
}

/// One body as it is read.
#[derive(Queryable)]
pub(super) struct StoredBody {
    in_row: Option<Vec<u8>>,
    zstd: Option<Vec<u8>>,
    bytes: i32,
}

impl StoredBody {
    /// None if the order has none, or if it was left out for its size.
    pub fn into_json(self, order: OrderId) -> Result<Option<Vec<u8>>> {
        let size = usize::try_from(self.bytes).unwrap_or_default();
        let Some(zstd) = self.zstd else { return Ok(self.in_row.filter(|json| json.len() == size)) };
        let json = zstd::bulk::decompress(&zstd, size);
        json.map(Some).map_err(|error| Error::Statement(format!("a body of order {order} is damaged: {error}")))
    }
}

/// An order's input and result.
#[derive(Debug, Clone)]
pub struct Bodies {
    pub request: Option<Vec<u8>>,
    pub result: Option<Vec<u8>>,
    /// Whether one was left out for its size.
    pub omitted: bool,
    /// The length of the result, even if it was left out.
    pub result_bytes: i32,
}

impl Bodies {
    pub(super) fn read(order: OrderId, input: StoredBody, result: StoredBody) -> Result<Self> {
        let (input_bytes, result_bytes) = (input.bytes, result.bytes);
        let (request, result) = (input.into_json(order)?, result.into_json(order)?);
        let omitted = (request.is_none() && input_bytes > 0) || (result.is_none() && result_bytes > 0);
        Ok(Self { request, result, omitted, result_bytes })
    }

    /// An erased order has an empty input, which no JSON is.
    pub fn are_erased(&self) -> bool {
        self.request.as_ref().is_some_and(Vec::is_empty)
    }
}

/// Selects one of an order's bodies, without reading any that it does not give.
#[rustfmt::skip]
macro_rules! body {
    (@column input) => { $crate::schema::orders::request_body.nullable() };
    (@column result) => { $crate::schema::orders::result };
    (@is_result input) => { false };
    (@is_result result) => { true };
    (@row $which:ident) => {
        $crate::schema::order_bodies::table
            .filter($crate::schema::order_bodies::order_id.eq($crate::schema::orders::id))
            .filter($crate::schema::order_bodies::is_result.eq(body!(@is_result $which)))
    };
    // Its size.
    (bytes of $which:ident) => {
        $crate::sql::coalesce(
            body!(@row $which).select($crate::schema::order_bodies::bytes).single_value(),
            $crate::sql::coalesce($crate::sql::length(body!(@column $which)), 0),
        )
    };
    // A `StoredBody`, whose text is left out if it has more than `$most` bytes.
    ($which:ident, $most:expr) => {{
        use $crate::schema::order_bodies::{bytes, zstd};
        let fits = $crate::sql::coalesce($crate::sql::length(body!(@column $which)), 0).le($most);
        (
            diesel::dsl::case_when(fits, body!(@column $which)),
            body!(@row $which).filter(bytes.le($most)).select(zstd).single_value(),
            body!(bytes of $which),
        )
    }};
}

pub(super) use body;

impl<'a> BulkWrite<'a> {
    /// Writes those that do not lie in their orders' rows.
    pub(super) fn insert_bodies(
        mut self,
        is_result: bool,
        bodies: impl Iterator<Item = (OrderId, &'a NewBody)>,
    ) -> Result<Self> {
        let compressed = |(id, body): (OrderId, &'a NewBody)| match &body.0 {
            Form::InRow(_) => None,
            Form::Compressed { bytes, zstd } => Some((id, *bytes, zstd.as_slice())),
        };
        let rows: Vec<_> = bodies.filter_map(compressed).collect();
        bulk_insert!(
            self, &rows, "order_bodies (order_id, is_result, bytes, zstd)", "?, ?, ?, ?", "",
            |&(id, bytes, zstd)| [Binary: id, Bool: is_result, Integer: bytes, Binary: zstd]
        )
    }
}
