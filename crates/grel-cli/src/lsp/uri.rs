//! File URIs, which editors spell in many ways (RFC 8089).

use std::path::PathBuf;

use percent_encoding::percent_decode_str;

/// The path that a URI names, or `None` if it is no file URI.
pub(super) fn to_path(uri: &str) -> Option<PathBuf> {
    let bytes = path_bytes(uri, cfg!(windows))?;
    #[cfg(unix)]
    let path: std::ffi::OsString = std::os::unix::ffi::OsStringExt::from_vec(bytes);
    #[cfg(not(unix))]
    let path = String::from_utf8_lossy(&bytes).replace('/', "\\");
    Some(path.into())
}

/// A file's identity, which is the same for every spelling of its URI.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Key(Vec<u8>);

impl Key {
    pub(super) fn of(uri: &str) -> Key {
        Key(path_bytes(uri, true).unwrap_or_else(|| uri.into()))
    }

    pub(super) fn is_grel(&self) -> bool {
        self.0.to_ascii_lowercase().ends_with(b".grel")
    }
}

/// The path in a file URI, with forward slashes. A file on another machine is `//host/share/file`.
fn path_bytes(uri: &str, has_drives: bool) -> Option<Vec<u8>> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let decoded: Vec<u8> = percent_decode_str(rest.split(['?', '#']).next()?).collect();
    let mut path = &decoded[..];
    if let Some(host_and_path) = path.strip_prefix(b"//") {
        let (host, local) =
            host_and_path.split_at(host_and_path.iter().take_while(|&&byte| byte != b'/').count());
        if host.is_empty() || host.eq_ignore_ascii_case(b"localhost") {
            path = local;
        }
    }
    let bare = &path[path.iter().take_while(|&&byte| byte == b'/').count()..];
    Some(match bare {
        [drive, b':' | b'|', rest @ ..]
            if has_drives && drive.is_ascii_alphabetic() && matches!(rest, [] | [b'/' | b'\\', ..]) =>
        {
            [&[drive.to_ascii_uppercase(), b':', b'/'], rest.get(1..).unwrap_or_default()].concat()
        }
        _ if path.starts_with(b"//") => [b"//", bare].concat(),
        _ => path.into(),
    })
}

#[cfg(test)]
mod tests {
    use super::path_bytes;

    #[test]
    fn every_spelling_gives_its_path() {
        let cases: [(bool, &str, &[&str]); 5] = [
            (
                false,
                "/a é/#",
                &["file:///a%20%C3%A9/%23", "file:/a é/%23#x", "FILE://LocalHost/a%20%c3%a9/%23?x"],
            ),
            (false, "/c:/a", &["file:///c%3A/a"]),
            (
                true,
                "C:/a",
                &["file:///c:/a", "file:///C%3a/a", "file:/c:/a", "file:c:/a", "file://c:/a", "file:///c|/a"],
            ),
            (true, "C:/", &["file:///c%3A", "file://localhost/C:/"]),
            (
                true,
                "//host/share/a",
                &["file://host/share/a", "file:////host/share/a", "file://///host/share/a"],
            ),
        ];
        for (has_drives, path, uris) in cases {
            for uri in uris {
                assert_eq!(String::from_utf8(path_bytes(uri, has_drives).unwrap()).unwrap(), path, "{uri}");
            }
        }
        assert_eq!(path_bytes("untitled:a.grel", true), None);
    }
}
