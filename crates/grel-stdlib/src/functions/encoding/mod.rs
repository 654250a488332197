//! Escapes, byte encodings, digests and web addresses.

mod entities;
mod escape;
mod unescape;

use std::sync::LazyLock;

use data_encoding::{BASE32, BASE32HEX, BASE64, BASE64URL, DecodeKind, Encoding, HEXLOWER, HEXUPPER};
use grel_java::charset::{Charset, push_utf8};
use grel_java::uri::Uri;
use grel_value::internal::{Json, guarded, steps_to_read};
use md5::{Digest, Md5};
use sha1::Sha1;

use super::prelude::*;

const ESCAPES: &[&str] = &["html", "xml", "csv", "javascript", "url", "urlpath", "urlform", "urlfragment"];
const BASE_NAMES: &[&str] = &["base16", "base32", "base32hex", "base64", "base64url"];
const BASES: [&Encoding; 5] = [&HEXUPPER, &BASE32, &BASE32HEX, &BASE64, &BASE64URL];

const TEXT_AND_BASE: &[Param] =
    &[Param::required("text", Type::TEXT), Param::required("encoding", Type::TEXT).words(BASE_NAMES)];
const PRINTED: &[Param] = &[Param::required("text", Type::AS_TEXT)];

pub(super) const FUNCTIONS: &[Function] = &[
    function(
        "escape",
        &[Param::required("text", Type::ANY), Param::required("mode", Type::TEXT).words_in_any_case(ESCAPES)],
        Type::TEXT,
    )
    .about(
        "Text made safe to put in another language. `html` also names accented letters, as HTML 4 does. \
         `url` and `urlform` are for a query's values and turn a space into `+`; `urlpath` keeps slashes. \
         Null is taken as empty text.",
    )
    .examples(&[
        (r#""café & co".escape("html")"#, r#""caf&eacute; &amp; co""#),
        (r#""a/b c".escape("url")"#, r#""a%2Fb+c""#),
        (r#""a/b c".escape("urlpath")"#, r#""a/b%20c""#),
    ])
    .on_misuse(Misuse::Null)
    .body(&|call| {
        let mode = call.word(1)?;
        Ok(escape::escape(call.arg(0).to_text(call.arena), mode, call.arena).into())
    }),
    function(
        "unescape",
        &[
            Param::required("text", Type::TEXT),
            Param::required("mode", Type::TEXT).words_in_any_case(ESCAPES.split_at(5).0),
        ],
        Type::TEXT,
    )
    .about(
        "Text with its escapes undone. `html` knows the names of HTML 4, which lacks `&apos;`, and needs the \
         semicolon.",
    )
    .examples(&[
        (r#""caf&eacute; &#8364;5".unescape("html")"#, r#""café €5""#),
        (r#""caf%C3%A9+noir".unescape("url")"#, r#""café noir""#),
    ])
    .on_misuse(Misuse::Null)
    .body(&|call| Ok(unescape::unescape(call.text(0)?, call.word(1)?, call)?.into())),
    function("encode", TEXT_AND_BASE, Type::TEXT)
        .about("The UTF-8 bytes of a text in base 16, 32 or 64.")
        .examples(&[
            (r#""tea?".encode("base64")"#, r#""dGVhPw==""#),
            (r#""é".encode("base16")"#, r#""C3A9""#),
        ])
        .body(&|call| Ok(encode(call.text(0)?.as_bytes(), BASES[base(call)?], call)?.into())),
    function("decode", TEXT_AND_BASE, Type::TEXT)
        .about(
            "The text whose UTF-8 bytes are given in base 16, 32 or 64. Padding is optional; base 16 and 32 \
             must be in capitals.",
        )
        .examples(&[(r#""dGVhPw".decode("base64")"#, r#""tea?""#)])
        .body(&decode),
    function(
        "reinterpret",
        &[
            Param::required("text", Type::AS_TEXT),
            Param::required("right", Type::TEXT),
            Param::required("wrong", Type::TEXT.or(Type::NULL)).if_missing(
                "add the encoding that the text was wrongly read in, such as \"windows-1252\": OpenRefine \
                 takes it from the project's settings, and there is no project here",
            ),
        ],
        Type::TEXT,
    )
    .about(
        "Mends text that was read in the wrong character encoding. It is turned back into bytes with the \
         wrong encoding, and those are read with the right one. OpenRefine can take the wrong one from the \
         project's settings; here it must be named.",
    )
    .examples(&[(r#""cafÃ©".reinterpret("UTF-8", "windows-1252")"#, r#""café""#)])
    .body(&reinterpret),
    function("md5", PRINTED, Type::TEXT)
        .about("The MD5 digest of a text's UTF-8 bytes, in hexadecimal.")
        .examples(&[(r#""a".md5()"#, r#""0cc175b9c0f1b6a831c399e269772661""#)])
        .body(&|call| Ok(encode(&Md5::digest(call.as_text(0)?), &HEXLOWER, call)?.into())),
    function("sha1", PRINTED, Type::TEXT)
        .about("The SHA-1 digest of a text's UTF-8 bytes, in hexadecimal.")
        .examples(&[(r#""a".sha1()"#, r#""86f7e437faa5a7fce15d1ddcb9eaeaea377667b8""#)])
        .body(&|call| Ok(encode(&Sha1::digest(call.as_text(0)?), &HEXLOWER, call)?.into())),
    function("parseUri", &[Param::required("address", Type::TEXT)], Type::JSON)
        .about(
            "The parts of a web address: `scheme`, `host`, `port` (-1 if none), `path`, `query`, \
             `authority`, `fragment` and `query_params`. The last holds only parameters that follow a `?` \
             inside the fragment; split `query` for the usual ones.",
        )
        .examples(&[
            (r#""https://example.org:8080/a%20b?x=1".parseUri().path"#, r#""/a b""#),
            (r#""https://example.org/#map?zoom=4".parseUri().query_params.zoom"#, r#""4""#),
        ])
        .body(&parse_uri),
];

fn base<'a>(call: &Call<'a, '_>) -> Result<usize, Fault<'a>> {
    let word = call.word(1)?;
    Ok(BASE_NAMES.iter().take_while(|&&name| name != word).count())
}

fn encode<'a>(bytes: &[u8], base: &Encoding, call: &Call<'a, '_>) -> Result<&'a str, Fault<'a>> {
    let length = base.encode_len(bytes.len());
    call.arena.afford(length)?;
    Ok(base.encode_mut_str(bytes, call.arena.filled(length, 0)))
}

/// OpenRefine takes any amount of padding, and does not look at bits that are left over.
static LENIENT_BASES: LazyLock<[Encoding; 5]> = LazyLock::new(|| {
    BASES.map(|base| {
        let mut rules = base.specification();
        rules.padding = None;
        rules.check_trailing_bits = false;
        rules.encoding().expect("a standard alphabet is valid")
    })
});

fn decode<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = call.text(0)?;
    let base = base(call)?;
    let name = BASE_NAMES[base];
    let decoder = &LENIENT_BASES[base];
    let digits = if name == "base16" { text } else { text.trim_end_matches('=') };
    let refuse = |error: data_encoding::DecodeError| {
        let start = text.floor_char_boundary(error.position);
        let stray = Quoted(&text[start..text.ceil_char_boundary(start + 1)]);
        match error.kind {
            DecodeKind::Symbol => fault!(call, "{} is not {name}, which has no {stray}", Quoted(text)),
            _ => fault!(call, "{} is not {name}: its length is wrong", Quoted(text)),
        }
    };
    let bytes = call.arena.filled(decoder.decode_len(digits.len()).map_err(refuse)?, 0);
    decoder.decode_mut(digits.as_bytes(), bytes).map_err(|partial| refuse(partial.error))?;
    let mut decoded = call.arena.text_buf(bytes.len());
    push_utf8(&mut decoded, bytes);
    Ok(decoded.into())
}

fn reinterpret<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = call.as_text(0)?;
    let names = [call.text(1)?, if call.arg(2).is_null() { "" } else { call.text(2)? }];
    let charsets = call.compiled(1..=2, || 2 * size_of::<[char; 128]>(), || names.map(Charset::named))?;
    let charset = |index: usize| {
        let name = Quoted(names[index]);
        charsets[index].as_ref().ok_or_else(|| {
            fault!(call, "{name} is not a known encoding; use a name such as UTF-8 or windows-1252")
        })
    };
    let right = charset(0)?;
    let wrong = charset(1)?;
    let mut mended = call.arena.text_buf(text.len());
    guarded(|| right.decode(wrong.encode(text, call.arena), &mut mended))
        .map_err(|_| fault!(call, "cannot convert {}", Quoted(text)))?;
    Ok(mended.into())
}

fn parse_uri<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = call.text(0)?;
    let arena = call.arena;
    let uri = Uri::parse(text, arena)
        .map_err(|reason| fault!(call, "{} is not a web address: {reason}", Quoted(text)))?;
    let (fragment, parameters) = fragment_parameters(uri.fragment.unwrap_or_default(), call)?;
    let optional = |part: Option<&'a str>| part.map_or(Json::Null, Json::Text);
    let members = [
        ("scheme", Json::Text(uri.scheme)),
        ("host", optional(uri.host)),
        ("port", Json::Int(uri.port.map_or(-1, i64::from))),
        ("path", optional(uri.path)),
        ("query", optional(uri.query)),
        ("authority", optional(uri.authority)),
        ("fragment", Json::Text(fragment)),
        ("query_params", parameters),
    ];
    Ok(Val::Json(arena.alloc(Json::Object(arena.slice(&members)))))
}

/// Splits `page?a=1&b=2`. As in OpenRefine, a second `?` or `=` ends its part, and a value is required.
fn fragment_parameters<'a>(fragment: &'a str, call: &Call<'a, '_>) -> Result<(&'a str, Json<'a>), Fault<'a>> {
    let first_two = |text: &'a str, separator: char| {
        let mut parts = text.trim_end_matches(separator).split(separator);
        parts.next().zip(parts.next()).ok_or_else(|| {
            fault!(call, "{} in the fragment needs a `{separator}` with something after it", Quoted(text))
        })
    };
    let (page, query) = if fragment.contains('?') { first_two(fragment, '?')? } else { (fragment, "") };
    let mut members = call.arena.list_buf::<(&str, Json)>(0);
    for pair in query.trim_end_matches('&').split_terminator('&') {
        let (name, value) = first_two(pair, '=')?;
        call.arena.spend(members.len().saturating_mul(1 + steps_to_read(name.len())))?;
        match members.iter_mut().find(|member| member.0 == name) {
            Some(member) => member.1 = Json::Text(value),
            None => _ = members.push((name, Json::Text(value))),
        }
    }
    Ok((page, Json::Object(members.finish())))
}
