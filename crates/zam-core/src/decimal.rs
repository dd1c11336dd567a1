//! Reads decimal numbers exactly, never through a float.

/// `text` times ten to the power of `places`, if that is a whole number that fits. Exponents are allowed.
pub fn scaled(text: &str, places: u32) -> Option<i64> {
    let (sign, unsigned) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let exponent = i64::from(exponent.parse::<i32>().ok()?);
    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Some(0);
    }
    let zeros = i64::try_from(digits.len() - significant.len()).ok()?;
    let power = exponent + i64::from(places) + zeros - i64::try_from(fraction.len()).ok()?;
    let scale = 10_i64.checked_pow(u32::try_from(power).ok()?)?;
    significant.parse::<i64>().ok()?.checked_mul(scale * sign)
}

#[cfg(test)]
mod tests {
    use super::scaled;

    #[test]
    fn numbers_that_a_float_would_round_are_exact() {
        for (text, expected) in [("1.005", 1005), ("0.001", 1), ("1e-3", 1), ("2.50000", 2500), ("-1E2", -100_000)] {
            assert_eq!(scaled(text, 3), Some(expected), "{text}");
        }
        assert_eq!(scaled("9007199254740993", 0), Some(9_007_199_254_740_993));
        assert_eq!(scaled("0e999", 0), Some(0));
    }

    #[test]
    fn what_is_not_whole_or_does_not_fit_is_refused() {
        for text in ["0.0001", "1.0000000000000000000001", "1e400", "9223372036854775807", "", ".", "1,5", "1e"] {
            assert_eq!(scaled(text, 3), None, "{text}");
        }
    }
}
