//! Reading messages. lsp-server's own reader gives up at the first bad one; this one finds the next header.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

/// A longer message is taken for a mistake in its header, which would swallow all that follows.
const MAX_MESSAGE_BYTES: u64 = 256 << 20;

pub(super) struct Malformed {
    /// The request's id, or null if it is not known.
    id: Value,
    code: ErrorCode,
    message: String,
}

/// Reads the next message, or gives `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Result<Message, Malformed>>> {
    let mut length = None;
    let mut has_header = false;
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(MAX_MESSAGE_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // The rest of a bad message may stand before it on the line.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok().filter(|&length| length <= MAX_MESSAGE_BYTES);
        }
        match line.trim() {
            "" if has_header => break,
            "" => {}
            _ => has_header = true,
        }
    }
    let Some(length) = length else {
        return Ok(Some(Err(Malformed::unreadable("the header has no usable Content-Length".into()))));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    replace_lone_surrogates(&mut body);
    Ok(Some(parse(&body)))
}

/// An editor's text may hold half of a UTF-16 pair, and ours cannot. U+FFFD is as long in every encoding, so the
/// positions after it stay right.
fn replace_lone_surrogates(json: &mut [u8]) {
    let escaped_unit = |bytes: &[u8]| {
        u16::from_str_radix(str::from_utf8(bytes.strip_prefix(b"\\u")?.get(..4)?).ok()?, 16).ok()
    };
    let mut next = 0;
    while let Some(rest @ [_, ..]) = json.get_mut(next..) {
        next += match (escaped_unit(rest), &*rest) {
            (Some(0xD800..0xDC00), _) if matches!(escaped_unit(&rest[6..]), Some(0xDC00..0xE000)) => 12,
            (Some(0xD800..0xE000), _) => {
                rest[..6].copy_from_slice(br"\uFFFD");
                6
            }
            // Encoded as if it were a character, as Vim does.
            (_, [0xED, 0xA0..=0xBF, 0x80..=0xBF, ..]) => {
                rest[..3].copy_from_slice("\u{FFFD}".as_bytes());
                3
            }
            (_, [b'\\', ..]) => 2,
            _ => 1,
        };
    }
}

fn parse(body: &[u8]) -> Result<Message, Malformed> {
    let value: Value = serde_json::from_slice(body)
        .map_err(|error| Malformed::unreadable(format!("this is not JSON: {error}")))?;
    let id = value["id"].clone();
    let has_method = value.get("method").is_some();
    let is_response = !has_method && (value.get("result").is_some() || value.get("error").is_some());
    match serde_json::from_value(value) {
        // lsp-server takes a request whose id it cannot hold for a notification, which would get no answer.
        Ok(message @ Message::Notification(_)) if id.is_null() => Ok(message),
        Ok(message @ Message::Response(_)) if is_response => Ok(message),
        Ok(message @ Message::Request(_)) => Ok(message),
        _ => Err(Malformed {
            id: if id.is_number() || id.is_string() { id } else { Value::Null },
            code: ErrorCode::InvalidRequest,
            message: "a request needs a method, and an id that is text or a 32-bit integer".into(),
        }),
    }
}

impl Malformed {
    fn unreadable(message: String) -> Malformed {
        Malformed { id: Value::Null, code: ErrorCode::ParseError, message }
    }

    /// Writes the error response by hand, since an lsp-server response cannot have a null id.
    pub(super) fn answer(self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({"code": self.code as i32, "message": self.message});
        let body = json!({"jsonrpc": "2.0", "id": self.id, "error": error}).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}
