//! Reading attributes, and the absolute addresses that `abs:href` asks for.

use grel_java::url::{Url, split_scheme};
use grel_value::internal::Arena;

use super::document::Node;
use super::same_ignoring_case;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Attribute<'a> {
    pub(super) name: &'a str,
    /// `None` for a name that stands alone, as in `<input required>`.
    pub(super) value: Option<&'a str>,
}

/// The value of the first attribute with this name, in any letter case.
pub(super) fn find<'a>(attributes: impl IntoIterator<Item = Attribute<'a>>, name: &str) -> Option<&'a str> {
    let found = attributes.into_iter().find(|attribute| same_ignoring_case(attribute.name, name))?;
    Some(found.value.unwrap_or_default())
}

impl<'d> Node<'d> {
    /// jsoup's `attr`, or `None` if there is no such attribute.
    pub fn attribute(self, name: &str, arena: &'d Arena) -> Option<&'d str> {
        let written = find(self.attributes(), name);
        let Some(name) = name.strip_prefix("abs:").filter(|_| written.is_none_or(str::is_empty)) else {
            return written;
        };
        find(self.attributes(), name).and_then(|link| resolve(&self.document.base, link, arena)).or(written)
    }
}

/// A link as an absolute address, if that can be told.
pub(super) fn resolve<'a>(base: &'a str, link: &str, arena: &'a Arena) -> Option<&'a str> {
    let mut visible = arena.text_buf(link.len());
    visible.extend(link.chars().filter(|&c| c >= ' '));
    let link = visible.finish();
    arena.charge(base.len());
    let resolved = match Url::parse(base, None, arena) {
        Ok(base) => follow(&base, link, arena),
        Err(_) => Url::parse(link, None, arena).ok(),
    };
    match resolved {
        Some(url) => Some(arena.print(url)),
        None => split_scheme(link).is_some_and(|(scheme, _)| scheme.is_ascii()).then_some(link),
    }
}

/// jsoup drops the user's name, and any `..` that would climb above the root.
fn follow<'a>(base: &Url<'a>, link: &'a str, arena: &'a Arena) -> Option<Url<'a>> {
    let link = if link.starts_with('?') { arena.print(format_args!("{}{link}", base.path)) } else { link };
    let mut url = Url::parse(link, Some(base), arena).ok()?;
    while let Some(dots) = ["/./", "/../"].into_iter().find(|dots| url.path.starts_with(dots)) {
        url.path = &url.path[dots.len() - 1..];
    }
    url.authority = Some(match url.port {
        Some(port) if !url.host.is_empty() => arena.print(format_args!("{}:{port}", url.host)),
        _ => url.host,
    });
    Some(url)
}
