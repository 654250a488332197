//! What jsoup knows of each HTML tag. It applies this to XML tags of the same names too.

#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    /// Its text is set off from its neighbours' by spaces.
    pub(super) block: bool,
    /// Its content is printed on lines of its own.
    pub(super) indents: bool,
    /// It never has content, as `<br>`.
    pub(super) void: bool,
    /// With no content it prints as one tag.
    pub(super) self_closing: bool,
    /// White space in it is kept as it is.
    pub(super) preformatted: bool,
}

impl Layout {
    const INLINE: Layout =
        Layout { block: false, indents: false, void: false, self_closing: false, preformatted: false };
    pub(super) const UNKNOWN: Layout = Layout { indents: true, ..Layout::INLINE };

    /// The layout of a tag that jsoup knows, by its name in small letters.
    pub(super) fn of(name: &str) -> Option<Layout> {
        const LINE: Layout = Layout { block: true, ..Layout::INLINE };
        const BLOCK: Layout = Layout { indents: true, ..LINE };
        let void = |layout| Layout { void: true, self_closing: true, ..layout };
        let preformatted = |layout| Layout { preformatted: true, ..layout };
        Some(match name {
            "applet" | "article" | "aside" | "audio" | "blockquote" | "body" | "canvas" | "caption"
            | "center" | "colgroup" | "dd" | "details" | "dir" | "div" | "dl" | "dt" | "fieldset"
            | "figcaption" | "figure" | "footer" | "form" | "frameset" | "head" | "header" | "hgroup"
            | "html" | "listing" | "main" | "marquee" | "math" | "menu" | "nav" | "noframes" | "noscript"
            | "ol" | "section" | "svg" | "table" | "tbody" | "template" | "tfoot" | "thead" | "tr" | "ul"
            | "video" => BLOCK,
            "address" | "del" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" | "ins" | "li" | "p" | "script"
            | "style" | "td" | "th" => LINE,
            "a" | "abbr" | "acronym" | "b" | "bdi" | "bdo" | "big" | "button" | "cite" | "code" | "data"
            | "datalist" | "dfn" | "em" | "font" | "i" | "iframe" | "kbd" | "label" | "legend" | "map"
            | "mark" | "meter" | "nobr" | "object" | "optgroup" | "option" | "output" | "progress" | "q"
            | "rp" | "rt" | "ruby" | "s" | "samp" | "select" | "small" | "span" | "strike" | "strong"
            | "sub" | "summary" | "sup" | "time" | "tt" | "u" | "var" => Layout::INLINE,
            "col" | "frame" | "hr" | "link" | "meta" => void(BLOCK),
            "area" | "base" | "basefont" | "bgsound" | "br" | "command" | "device" | "embed" | "img"
            | "input" | "keygen" | "menuitem" | "param" | "source" | "track" | "wbr" => void(Layout::INLINE),
            "plaintext" => preformatted(BLOCK),
            "pre" | "title" => preformatted(LINE),
            "textarea" => preformatted(Layout::INLINE),
            _ => return None,
        })
    }
}
