//! The headers that users may never choose.

const FRAMING: [&str; 12] = [
    "accept-encoding",
    "connection",
    "content-encoding",
    "content-length",
    "content-type",
    "expect",
    "host",
    "keep-alive",
    "te",
    "trailer",
    "transfer-encoding",
    "upgrade",
];

/// Whether a header says where a request goes, or how its bytes and those of the reply are to be read.
pub fn is_framing(lower_case_name: &str) -> bool {
    FRAMING.contains(&lower_case_name) || lower_case_name.starts_with("proxy-")
}
