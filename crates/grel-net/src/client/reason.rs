//! A server's own words for why it gave no answer.

use serde_json::Value;
use ureq::http::StatusCode;

use super::headers::Headers;

/// How many characters of a server's words a message shows.
const LONGEST_QUOTE: usize = 200;
/// Where services put their reasons, from the general to the particular. RFC 9457 has `title` and `detail`.
const REASON_KEYS: [&str; 9] =
    ["error", "errors", "title", "message", "error_description", "reason", "info", "detail", "details"];
const THROTTLING: [&str; 7] =
    ["too many requests", "rate limit", "rate-limit", "ratelimit", "throttl", "maxlag", "slow down"];

/// The reason in JSON, the title of a page of HTML, or plain text; but not if it only repeats the status.
pub(super) fn of_error_page(page: &str, status: StatusCode) -> Option<String> {
    let page = page.trim();
    let reason = if page.starts_with('<') {
        title(page)?.trim().to_owned()
    } else {
        in_json(page).unwrap_or_else(|| page.to_owned())
    };
    let words = reason.trim_start_matches(status.as_str()).trim();
    if words.is_empty() || words.eq_ignore_ascii_case(status.canonical_reason().unwrap_or_default()) {
        return None;
    }
    Some(reason)
}

pub(super) fn in_json(json: &str) -> Option<String> {
    let mut reasons = Vec::new();
    collect(&serde_json::from_str(json).ok()?, &mut reasons);
    reasons.dedup();
    if reasons.is_empty() { None } else { Some(reasons.join(": ")) }
}

fn collect(json: &Value, reasons: &mut Vec<String>) {
    match json {
        Value::String(text) if !text.trim().is_empty() => reasons.push(text.trim().to_owned()),
        Value::Array(items) => {
            for item in items {
                collect(item, reasons);
            }
        }
        Value::Object(_) => {
            for key in REASON_KEYS {
                collect(&json[key], reasons);
            }
        }
        _ => {}
    }
}

fn title(html: &str) -> Option<&str> {
    let start = html.to_ascii_lowercase().find("<title>")? + "<title>".len();
    html[start..].split('<').next()
}

pub(super) fn tells_of_throttling(reason: &str) -> bool {
    let reason = reason.to_ascii_lowercase();
    THROTTLING.iter().any(|words| reason.contains(words))
}

/// The start of a server's words, fit for a message: on one line, in quotes, and with no secret that was sent to it.
pub(super) fn quote(words: &str, sent: &Headers) -> String {
    let words = sent.hide_secrets(words);
    let line = words.split_whitespace().take(LONGEST_QUOTE).collect::<Vec<_>>().join(" ");
    let mut start: String = line.chars().take(LONGEST_QUOTE).collect();
    if start.len() < line.len() {
        start.push('…');
    }
    format!("{start:?}")
}
