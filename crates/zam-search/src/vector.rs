//! An embedding, in one byte for each dimension. That changes a cosine by about a thousandth.

#[derive(Debug, Clone)]
pub struct Vector {
    values: Box<[i8]>,
    length: f32,
}

impl Vector {
    /// More would overflow a product of two.
    pub const MAX_DIMENSIONS: usize = 16_384;

    /// None unless the values have a direction.
    #[allow(clippy::cast_possible_truncation, reason = "each value is scaled to the range of a byte")]
    pub fn new(values: &[f32]) -> Option<Self> {
        let largest = values.iter().fold(0.0_f32, |largest, value| largest.max(value.abs()));
        Self::of(values.iter().map(|value| (value / largest * 127.0).round() as i8).collect())
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        Self::of(bytes.iter().map(|byte| byte.cast_signed()).collect())
    }

    fn of(values: Box<[i8]>) -> Option<Self> {
        let squares =
            (values.len() <= Self::MAX_DIMENSIONS).then(|| product(&values, &values)).filter(|sum| *sum > 0)?;
        Some(Self { values, length: (squares as f32).sqrt() })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.values.iter().map(|value| value.cast_unsigned()).collect()
    }

    /// None for vectors of different models.
    pub(crate) fn cosine(&self, other: &Self) -> Option<f32> {
        (self.values.len() == other.values.len())
            .then(|| product(&self.values, &other.values) as f32 / (self.length * other.length))
    }
}

fn product(one: &[i8], other: &[i8]) -> i32 {
    one.iter().zip(other).map(|(one, other)| i32::from(*one) * i32::from(*other)).sum()
}
