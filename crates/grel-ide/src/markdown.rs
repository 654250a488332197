//! Code, in a line or fenced, is the only markup that this crate writes, apart from lists.

/// Any text as code, in which nothing is markup.
pub(crate) fn code(text: &str) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest + 1);
    let pad = if longest > 0 { " " } else { "" };
    // After a line end, a new block could start.
    format!("{fence}{pad}{}{pad}{fence}", text.replace(char::is_control, " "))
}

/// The text without its markup, for an editor that shows none.
pub fn plain(mut markdown: &str) -> String {
    let mut text = String::new();
    while let Some(start) = markdown.find('`') {
        let rest = markdown[start..].trim_start_matches('`');
        let fence = &markdown[start..markdown.len() - rest.len()];
        let Some((code, after)) = rest.split_once(fence) else { break };
        let (code, after) = match code.strip_prefix('\n') {
            Some(block) => (block, after.strip_prefix('\n').unwrap_or(after)),
            None => (code.strip_prefix(' ').and_then(|code| code.strip_suffix(' ')).unwrap_or(code), after),
        };
        text.extend([&markdown[..start], code]);
        markdown = after;
    }
    text + markdown
}

#[test]
fn text_stays_text() {
    assert_eq!(code("a`` [b](c)\n\n# d`"), "``` a`` [b](c)  # d` ```");
    for text in ["a", "`", "``a` b", "<img src=x> *a*", "```"] {
        assert_eq!(
            plain(&format!("{0}, {0}\n```\n`x`\n```\n", code(text))),
            format!("{text}, {text}\n`x`\n")
        );
    }
}
