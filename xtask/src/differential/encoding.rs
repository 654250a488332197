//! Cases for escapes, byte encodings, digests and web addresses.

use fastrand::Rng;
use serde_json::{Value, json};

use super::pick;

const MODES: &[&str] =
    &["html", "xml", "csv", "javascript", "url", "urlpath", "urlform", "urlfragment", "HTML", "Url", "nope"];
const BASES: &[&str] = &["base16", "base32", "base32hex", "base64", "base64url", "BASE64"];
#[rustfmt::skip]
const CHARSETS: &[&str] = &[
    "utf-8", "UTF8", "UTF-8", "ISO-8859-1", "latin1", "windows-1252", "Cp1252", "US-ASCII", "UTF-16", "UTF-16LE",
    "UTF-16BE", "UTF-32", "UTF-32LE", "windows-1250", "windows-1251", "windows-1253", "windows-1254", "windows-1255",
    "windows-1256", "windows-1257", "windows-1258", "ISO-8859-2", "ISO8859_3", "ISO-8859-4", "ISO-8859-5",
    "ISO-8859-6", "ISO-8859-7", "ISO-8859-8", "ISO-8859-9", "ISO-8859-13", "ISO-8859-15", "ISO-8859-16", "KOI8-R",
    "KOI8-U", "IBM866", "cp437", "IBM850", "MacRoman",  "TIS-620", "windows-874", "", "nope",
];
#[rustfmt::skip]
const PIECES: &[&str] = &[
    "a", "Z9", " ", "é", "Ã©", "â€™", "€", "東京", "👍", "Ж", "ก", "\u{feff}", "\u{ffff}", "í\u{a0}\u{80}", "\"", "\"\"", ",",
    "\n", "'", "<", "&", "&amp;", "&apos;", "&lt", "&eacute;", "&thetasym;", "&lang;", "&#233;", "&#x1F44D;", "&#X41;",
    "&#55357;&#56397;", "&#1114112;", "&#99999999999;", "&#1a;", "&#", ";", "%20", "%C3%A9", "%E9", "%ED%A0%80", "%F0%9F",
    "%", "%4", "%+1", "+", "\\", "\\n", "\\b", "\\u00e9", "\\uu+0041", "\\ud83d\\udc4d", "\\u12", "\\101", "\\477", "\\x",
];
const DIGITS: &[&str] =
    &["A", "Q", "YQ", "6", "1", "C3A9", "MFRGG", "w6k", "f", "+", "/", "-", "_", "=", "==", " ", "é"];
#[rustfmt::skip]
const ADDRESS_PARTS: [&[&str]; 7] = [
    &["http://", "https://", "https://", "HTTP://", "ftp://", "file://", "file:", "http:", "mailto:", " url:http://", "urn:", "//", ""],
    &["", "", "", "", "u@", "u:p%41@", "a@b@"],
    &[
        "example.org", "www.Example.org.", "localhost", "a_b.org", "-a.org", "a..b", "bücher.de", "192.0.2.1", "1.2.3.256",
        "1.2.3", "7", "[2001:db8::1]", "[::1%e0]", "[1:2]", "%41.org", "",
    ],
    &["", "", "", "", ":80", ":", ":-1", ":+8", ":x", ":99999999999"],
    &["", "/", "/a/b", "/a%20b/é;p=1", "//x", "/../a", "/a b", "/%zz", "/a+b%E9", "/[1]", "/a|b"],
    &["", "", "?", "?x=1&y=two", "?a=%26[]?/", "?q={}"],
    &["", "", "#", "#top", "#p?a=1&b=2&a=3", "#p?", "#p?a", "#?a=b=c&&", "#p?=1?x", "#p??x", "#p?&", "#%3Fa=%41", "#a#b"],
];

pub(super) fn case(rng: &mut Rng) -> Value {
    let mode = pick(rng, MODES);
    let base = pick(rng, BASES);
    let (expr, text) = match rng.u8(..20) {
        0..3 => (format!("value.escape('{mode}')"), text(rng)),
        3..7 => (format!("value.unescape('{mode}')"), text(rng)),
        7 => (format!("value.escape('{mode}').unescape('{mode}')"), text(rng)),
        8 => (format!("value.encode('{base}')"), text(rng)),
        9 | 10 => (format!("value.decode('{base}')"), (0..rng.u8(..6)).map(|_| pick(rng, DIGITS)).collect()),
        11..14 => {
            (format!("value.reinterpret('{}', '{}')", pick(rng, CHARSETS), pick(rng, CHARSETS)), text(rng))
        }
        14..18 => ("value.parseUri()".to_owned(), address(rng)),
        18 => (format!("value.{}()", pick(rng, &["md5", "sha1"])), text(rng)),
        _ => (misuse(rng), text(rng)),
    };
    json!({"expr": expr, "value": text})
}

fn text(rng: &mut Rng) -> String {
    let piece = |rng: &mut Rng| match rng.u8(..8) {
        0 | 1 => rng.char('\0'..='ÿ').to_string(),
        2 => rng.char('\u{100}'..'\u{2700}').to_string(),
        _ => pick(rng, PIECES).to_owned(),
    };
    let text: String = (0..rng.u8(..6)).map(|_| piece(rng)).collect();
    if rng.u8(..10) == 0 { format!("\"{text}\"") } else { text }
}

/// Mostly the first choices, which are sound, so that one odd part at a time gets its turn.
fn address(rng: &mut Rng) -> String {
    ADDRESS_PARTS
        .map(|part| {
            let choices = if rng.u8(..3) == 0 { part } else { &part[..3] };
            pick(rng, choices)
        })
        .concat()
}

fn misuse(rng: &mut Rng) -> String {
    let name =
        pick(rng, &["escape", "unescape", "encode", "decode", "reinterpret", "md5", "sha1", "parseUri"]);
    let choices = [
        "value",
        "null",
        "7",
        "1.5",
        "true",
        "'html'",
        "'base64'",
        "'utf-8'",
        "'[1]'.parseJson()",
        "'2020-02-29T13:05:00Z'.toDate()",
    ];
    format!("{name}({})", (0..rng.u8(..4)).map(|_| pick(rng, &choices)).collect::<Vec<_>>().join(", "))
}
