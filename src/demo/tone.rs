//! Makes the sound that the demo's tuning fork sells.

use std::f64::consts::TAU;

/// Each note's frequency, in hertz.
pub const NOTES: [(&str, f64); 4] = [("C", 261.63), ("E", 329.63), ("G", 392.0), ("A", 440.0)];
const SAMPLES_A_SECOND: u32 = 8000;

/// A WAV file of 8-bit mono samples, which fade out.
#[expect(clippy::cast_possible_truncation, clippy::cast_sign_loss, reason = "both values are small and positive")]
pub fn wav(note: &str, seconds: f64) -> Option<Vec<u8>> {
    let (_, hertz) = NOTES.into_iter().find(|(name, _)| *name == note)?;
    let count = (seconds.clamp(0.1, 5.0) * f64::from(SAMPLES_A_SECOND)) as u32 & !1;
    let samples = (0..count).map(|index| {
        let (time, volume) =
            (f64::from(index) / f64::from(SAMPLES_A_SECOND), 1.0 - f64::from(index) / f64::from(count));
        (128.0 + 80.0 * volume * (TAU * hertz * time).sin()) as u8
    });
    let (rate, pcm_mono, one_byte_a_sample) = (SAMPLES_A_SECOND.to_le_bytes(), [1, 0, 1, 0], [1, 0, 8, 0]);
    let format = [*b"fmt ", 16_u32.to_le_bytes(), pcm_mono, rate, rate, one_byte_a_sample];
    let header = [&[*b"RIFF", (36 + count).to_le_bytes(), *b"WAVE"][..], &format, &[*b"data", count.to_le_bytes()]];
    Some(header.concat().into_iter().flatten().chain(samples).collect())
}
