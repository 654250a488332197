//! The bytes of a response as text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use grel_value::internal::declared_charset;

/// Goes by the charset in `Content-Type`, then by a byte order mark, then by what the page declares inside itself.
/// With none of them it is UTF-8, or Windows-1252 if that would lose more characters.
pub(super) fn decode(bytes: Vec<u8>, content_type: &str, is_from_service: bool) -> String {
    let content_type = content_type.to_ascii_lowercase().replace(['"', '\'', ' ', '\t'], "");
    let is_json =
        is_from_service || content_type.split(';').next().is_some_and(|kind| kind.ends_with("json"));
    let evidence = Utf8Evidence::of(&bytes);

    // A service's JSON is UTF-8 whatever its label says, as in OpenRefine.
    if is_from_service && evidence.valid > 0 {
        return String::from_utf8_lossy(&bytes).into_owned();
    }
    let label = content_type.split(';').find_map(|part| part.strip_prefix("charset=")).unwrap_or_default();
    // Java reads these two labels otherwise than browsers do.
    match (label, Encoding::for_label_no_replacement(label.as_bytes())) {
        ("iso-8859-1" | "iso8859-1" | "iso_8859-1" | "latin1", _) => {
            return bytes.into_iter().map(char::from).collect();
        }
        _ if is_from_service && evidence.invalid == 0 && !bytes.contains(&0) => {}
        ("utf-16", _) => return UTF_16BE.decode(&bytes).0.into_owned(),
        (_, Some(encoding)) => return encoding.decode_without_bom_handling(&bytes).0.into_owned(),
        (_, None) => {}
    }
    let encoding = unlabelled_encoding(&bytes, &evidence, is_json);
    if encoding == UTF_8 {
        // OpenRefine keeps a byte order mark of UTF-8 in the cell.
        return String::from_utf8_lossy(&bytes).into_owned();
    }
    encoding.decode(&bytes).0.into_owned()
}

fn unlabelled_encoding(bytes: &[u8], evidence: &Utf8Evidence, is_json: bool) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return encoding;
    }
    // Other charsets next to never make sound UTF-8, while a page that was converted often keeps its old declaration.
    if evidence.valid > 0 && evidence.invalid == 0 {
        return UTF_8;
    }
    let label = if is_json { None } else { declared_charset(bytes) };
    let declared = label.and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    let seems_utf8 = match declared {
        // A declaration that could be read as ASCII is not in UTF-16.
        Some(encoding) if ![UTF_8, UTF_16BE, UTF_16LE].contains(&encoding) => return encoding,
        None if !is_json => evidence.valid >= evidence.invalid,
        _ => evidence.valid > 0,
    };
    if seems_utf8 { UTF_8 } else { WINDOWS_1252 }
}

/// How the bytes that are not ASCII fare as UTF-8.
struct Utf8Evidence {
    /// How many characters they make.
    valid: usize,
    /// In how many places they make none.
    invalid: usize,
}

impl Utf8Evidence {
    fn of(bytes: &[u8]) -> Utf8Evidence {
        let mut evidence = Utf8Evidence { valid: 0, invalid: 0 };
        for chunk in bytes.utf8_chunks() {
            evidence.valid += chunk.valid().chars().filter(|one| !one.is_ascii()).count();
            evidence.invalid += usize::from(!chunk.invalid().is_empty());
        }
        evidence
    }
}
