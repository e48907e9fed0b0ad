//! Keeps other sites out. Any page that the user has open can send a request to 127.0.0.1.

use hyper::StatusCode;
use hyper::header::{self, HeaderMap, HeaderName, HeaderValue};

use super::Refusal;

/// The page runs only its own scripts, talks only to its server, and stands in no other's frame. Plotly writes styles, and
/// makes its snapshots from data.
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/// What every answer carries.
#[allow(clippy::declare_interior_mutable_const, reason = "each use is to be a copy")]
pub const HEADERS: [(HeaderName, HeaderValue); 3] = [
    (header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY)),
    (header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff")),
    (header::CACHE_CONTROL, HeaderValue::from_static("no-store")),
];

/// Another `Host` means that some name has been pointed at this machine, and another `Origin` that another site's page
/// is asking.
pub fn check(headers: &HeaderMap, port: u16) -> Result<(), Refusal> {
    let is_own = |value: &HeaderValue, scheme: &str| {
        let Some(address) = value.to_str().ok().and_then(|text| text.strip_prefix(scheme)) else {
            return false;
        };
        let (name, given) = address.split_once(':').unwrap_or((address, "80"));
        (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost")) && given == port.to_string()
    };
    let all_own = |name, scheme| headers.get_all(name).iter().all(|value| is_own(value, scheme));
    if headers.contains_key(header::HOST) && all_own(header::HOST, "") && all_own(header::ORIGIN, "http://") {
        return Ok(());
    }
    Err((
        StatusCode::FORBIDDEN,
        format!("the calculator answers only its own page, at http://127.0.0.1:{port}/"),
    ))
}
