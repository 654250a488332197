//! The charset that an HTML or XML page declares inside itself, for files and for fetched pages alike.

/// How many bytes at the start of a page are searched for its charset.
pub const CHARSET_SEARCH_LENGTH: usize = 64 << 10;

/// Browsers heed a `<meta>` this near the start even in the page's body.
const PRESCAN_LENGTH: usize = 1024;

/// The label, such as `windows-1251`, in a page's XML declaration or else in its first `<meta>` that has one. The
/// label may name no encoding at all. Text that does not start with a tag is no page, and declares nothing.
pub fn declared_charset(page: &[u8]) -> Option<&str> {
    let page = &page[..page.len().min(CHARSET_SEARCH_LENGTH)];
    let mut rest = page.trim_ascii_start();
    if !rest.starts_with(b"<") {
        return None;
    }
    let mut is_in_body = false;
    while let Some(start) = rest.iter().position(|&byte| byte == b'<') {
        rest = &rest[start + 1..];
        if is_in_body && page.len() - rest.len() > PRESCAN_LENGTH {
            break;
        }
        if rest.starts_with(b"!--") {
            rest = after(&rest[1..], b"-->")?;
            continue;
        }
        if !rest.first().is_some_and(|&byte| byte.is_ascii_alphabetic() || byte == b'?') {
            continue;
        }
        let name = take_until(&mut rest, b"/>").to_ascii_lowercase();
        let attributes = take_attributes(&mut rest)?;
        let label = match name.as_slice() {
            b"?xml" => value_of(&attributes, "encoding"),
            b"meta" => label_in_meta(&attributes),
            b"script" | b"style" | b"title" if !rest.starts_with(b"/") => {
                rest = after(rest, &[b"</", name.as_slice()].concat())?;
                None
            }
            _ => None,
        };
        if let Some(label) = label.and_then(usable_label) {
            return Some(label);
        }
        is_in_body |= name == b"body";
    }
    None
}

type Attribute<'a> = (&'a [u8], &'a [u8]);

fn usable_label(label: &[u8]) -> Option<&str> {
    let label = str::from_utf8(label).ok()?.trim_ascii();
    let lowercase = label.to_ascii_lowercase();
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    if lowercase.starts_with("utf-16") || lowercase.starts_with("unicode") || lowercase.ends_with("ucs-2") {
        return Some("utf-8");
    }
    if label.is_empty() { None } else { Some(label) }
}

fn label_in_meta<'a>(attributes: &[Attribute<'a>]) -> Option<&'a [u8]> {
    if let Some(label) = value_of(attributes, "charset") {
        return Some(label);
    }
    if !value_of(attributes, "http-equiv")?.eq_ignore_ascii_case(b"content-type") {
        return None;
    }
    let content = value_of(attributes, "content")?;
    let mut rest = after(content, b"charset")?.trim_ascii_start().strip_prefix(b"=")?;
    take_value(&mut rest, b";")
}

fn value_of<'a>(attributes: &[Attribute<'a>], wanted: &str) -> Option<&'a [u8]> {
    attributes.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted.as_bytes())).map(|&(_, value)| value)
}

/// Takes the rest of a tag, up to its `>` or `/>`. `None` if the tag never ends.
fn take_attributes<'a>(rest: &mut &'a [u8]) -> Option<Vec<Attribute<'a>>> {
    let mut attributes = Vec::new();
    loop {
        *rest = rest.trim_ascii_start();
        match *rest {
            [] => return None,
            [b'>', ..] | [b'/', b'>', ..] => return Some(attributes),
            [b'/' | b'=', more @ ..] => *rest = more,
            _ => {
                let name = take_until(rest, b"/>=");
                if let Some(more) = rest.trim_ascii_start().strip_prefix(b"=") {
                    *rest = more;
                    attributes.push((name, take_value(rest, b">")?));
                }
            }
        }
    }
}

/// Takes a value in quotes, or a bare one that ends at white space or at one of `ends`.
fn take_value<'a>(rest: &mut &'a [u8], ends: &[u8]) -> Option<&'a [u8]> {
    *rest = rest.trim_ascii_start();
    let [quote @ (b'"' | b'\''), quoted @ ..] = *rest else { return Some(take_until(rest, ends)) };
    let length = quoted.iter().position(|byte| byte == quote)?;
    *rest = &quoted[length + 1..];
    Some(&quoted[..length])
}

/// Takes the bytes before white space or one of `ends`.
fn take_until<'a>(rest: &mut &'a [u8], ends: &[u8]) -> &'a [u8] {
    let length = rest.iter().position(|byte| byte.is_ascii_whitespace() || ends.contains(byte));
    let (taken, more) = rest.split_at(length.unwrap_or(rest.len()));
    *rest = more;
    taken
}

/// What follows the first `mark`, in capitals or not.
fn after<'a>(bytes: &'a [u8], mark: &[u8]) -> Option<&'a [u8]> {
    let start = bytes.windows(mark.len()).position(|window| window.eq_ignore_ascii_case(mark))?;
    Some(&bytes[start + mark.len()..])
}

#[cfg(test)]
mod tests {
    use super::declared_charset;

    #[test]
    fn each_way_to_declare_a_charset_is_found() {
        let after_long_head = format!("<head><style>{}</style><meta charset=koi8-r>", "a{}".repeat(2000));
        for page in [
            "<meta charset=koi8-r>",
            "<!DOCTYPE html><HTML><META CHARSET = ' koi8-r '/>",
            "<meta content='text/html; Charset = \"koi8-r\"' http-equiv=Content-Type>",
            "<meta http-equiv='content-type' content='text/html;charset=koi8-r;x'>",
            "\r\n<?xml version='1.0' encoding='koi8-r'?><meta charset=utf-8>",
            "<?xml version='1.0'?><html><script src='a'/><meta charset=''><meta charset='koi8-r'/>",
            "<!-- <meta charset=a> --><a title='<meta charset=b>'><meta charset=koi8-r>",
            "<script>'<meta charset=a>'</SCRIPT><body><meta charset=koi8-r>",
            &after_long_head,
        ] {
            assert_eq!(declared_charset(page.as_bytes()), Some("koi8-r"), "{page}");
        }
        assert_eq!(declared_charset(b"<meta charset=UTF-16LE>"), Some("utf-8"));
    }

    #[test]
    fn a_mention_of_a_charset_declares_nothing() {
        let deep_in_body = format!("<body>{}<meta charset=koi8-r>", "text ".repeat(300));
        for page in [
            "",
            "{\"html\": \"<meta charset=koi8-r>\"}",
            "<meta name=description content='charset=koi8-r'>",
            "<p>charset=koi8-r <metal charset=koi8-r>",
            "<meta charset=koi8",
            &deep_in_body,
        ] {
            assert_eq!(declared_charset(page.as_bytes()), None, "{page}");
        }
    }
}
