//! The canonical layout, fitted to the file.

use grel_syntax::SyntaxKind::{CloseBracket, CloseParen, Dot, Integer, OpenBracket, OpenParen, Whitespace};

use crate::file::{File, TextEdit};

impl File {
    /// An expression with errors stays as it is, and so does the JSON round a recipe's expressions.
    pub fn format(&self) -> Vec<TextEdit> {
        let edits = self.analyses().filter_map(|(analysis, embedding)| {
            let source = analysis.text;
            let canonical = grel_syntax::format(analysis.text).ok()?;
            let line_end = if source.contains("\r\n") { "\r\n" } else { "\n" };
            let formatted = match embedding.is_json() {
                false => with_line_ends(&canonical, Some(line_end)) + line_end,
                // Line ends would only clutter a JSON string with `\n`, unless its author wants them.
                true => with_line_ends(&canonical, source.trim().contains('\n').then_some(line_end)),
            };
            (formatted != source).then(|| embedding.edit(0..source.len(), &formatted))
        });
        edits.collect()
    }
}

/// Changes or takes out the line ends between tokens. Those inside quotes are part of a value.
fn with_line_ends(source: &str, line_end: Option<&str>) -> String {
    let elements = grel_syntax::parse(source).syntax().descendants_with_tokens();
    let tokens: Vec<_> = elements.filter_map(|element| element.into_token()).collect();
    let kind = |index: usize| tokens.get(index).map_or(Whitespace, |token| token.kind());
    let spelled = tokens.iter().enumerate().map(|(index, token)| match line_end {
        _ if token.kind() != Whitespace || !token.text().contains('\n') => token.text().to_owned(),
        Some(line_end) => token.text().replace("\r\n", "\n").replace('\n', line_end),
        None => match (kind(index.wrapping_sub(1)), kind(index + 1)) {
            // `1.abs()` is the number `1.` and then ignored text.
            (Integer, Dot) => " ".into(),
            (OpenParen | OpenBracket, _) | (_, CloseParen | CloseBracket | Dot) => String::new(),
            _ => " ".into(),
        },
    });
    spelled.collect()
}

#[cfg(test)]
mod tests {
    use crate::TextEdit;
    use crate::testing::{cases, file, recipe};

    const LONG: &str = r#"if(value=="",1 .abs(),value.replace("a long text","another long text").replace("more text","yet more").trim())"#;

    fn check(text: &str) -> String {
        let formatted = TextEdit::apply(&file(text).format(), text);
        assert_eq!(file(&formatted).format(), []);
        formatted
    }

    #[test]
    fn lays_out_each_expression() {
        let steps = recipe(&["grel:value .split( \",\" )", "value.trim( ", "1+\n2"]);
        insta::assert_snapshot!(cases(check, &["1+2", "1+", LONG, &recipe(&[LONG]), &steps]));
    }

    #[test]
    fn keeps_line_ends() {
        assert_eq!(check(&format!("{LONG}\r\n")), check(LONG).replace('\n', "\r\n"));
        assert_eq!(check("trim( 'a\nb' )\r\n"), "trim('a\nb')\r\n");
    }
}
