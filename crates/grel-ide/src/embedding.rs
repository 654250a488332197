//! Where an expression stands in its file: positions both ways, through any JSON escapes.

use std::ops::Range;

use crate::file::TextEdit;

pub(crate) struct Embedding {
    /// The bytes of the file that spell the expression, without quotes.
    outer: Range<usize>,
    is_json: bool,
    escapes: Vec<Escape>,
}

/// One character, in the expression and in the file.
struct Escape {
    inner: Range<usize>,
    outer: Range<usize>,
}

impl Embedding {
    pub(crate) fn whole(text: &str) -> Embedding {
        Embedding { outer: 0..text.len(), is_json: false, escapes: Vec::new() }
    }

    /// `source` is the value of the JSON string at `span`. A default or a bare number has no such string.
    pub(crate) fn in_json(text: &str, span: Range<usize>, source: &str) -> Option<Embedding> {
        let spelling = text.get(span.clone())?.strip_prefix('"')?.strip_suffix('"')?;
        let start = span.start + 1;
        let mut escapes = Vec::new();
        let mut inner = 0;
        let mut outer = 0;
        while let Some(plain) = spelling.get(outer..)?.find('\\') {
            inner += plain;
            outer += plain;
            let meant = source.get(inner..)?.chars().next().map_or(0, char::len_utf8);
            let rest = &spelling[outer + 1..];
            // Recipes are read leniently, so JSON5's escapes may be here too.
            let (meant, spelled) = match rest.chars().next()? {
                'u' if meant == 4 => (meant, 12),
                'u' => (meant, 6),
                'x' => (meant, 4),
                '\r' if rest.starts_with("\r\n") => (0, 3),
                line_end @ ('\n' | '\r' | '\u{2028}' | '\u{2029}') => (0, 1 + line_end.len_utf8()),
                other => (meant, 1 + other.len_utf8()),
            };
            escapes
                .push(Escape { inner: inner..inner + meant, outer: start + outer..start + outer + spelled });
            inner += meant;
            outer += spelled;
        }
        Some(Embedding { outer: start..span.end - 1, is_json: true, escapes })
    }

    pub(crate) fn is_json(&self) -> bool {
        self.is_json
    }

    /// The position in the expression, if the file's position is in it. Inside an escape counts as before it.
    pub(crate) fn inner(&self, outer: usize) -> Option<usize> {
        let before = self.escapes.partition_point(|escape| escape.outer.start <= outer);
        (self.outer.start..=self.outer.end).contains(&outer).then(|| match self.escapes[..before].last() {
            Some(escape) if outer < escape.outer.end => escape.inner.start,
            Some(escape) => escape.inner.end + (outer - escape.outer.end),
            None => outer - self.outer.start,
        })
    }

    /// The bytes of the file that spell these of the expression.
    pub(crate) fn span(&self, inner: Range<usize>) -> Range<usize> {
        let outer = |inner: usize| {
            let before = self.escapes.partition_point(|escape| escape.inner.end <= inner);
            let last = self.escapes[..before].last();
            last.map_or(self.outer.start + inner, |escape| escape.outer.end + (inner - escape.inner.end))
        };
        outer(inner.start)..outer(inner.end)
    }

    /// Part of an expression, as the file must spell it.
    pub(crate) fn spell(&self, text: &str) -> String {
        if !self.is_json {
            return text.to_owned();
        }
        let quoted = serde_json::Value::from(text).to_string();
        quoted[1..quoted.len() - 1].to_owned()
    }

    pub(crate) fn edit(&self, inner: Range<usize>, text: &str) -> TextEdit {
        TextEdit { span: self.span(inner), text: self.spell(text) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_character_maps_to_its_spelling_and_back() {
        let spellings =
            ["a", r#"\""#, "é", r"\u00e9", r"\ud83d\ude00", "😀", r"\\", "u", r"\n", r"\/", r"\xe9", "z"];
        let source = "a\"éé😀😀\\u\n/éz";
        let text = format!("[\"{}\"]", spellings.concat());
        let embedding = Embedding::in_json(&text, 1..text.len() - 1, source).unwrap();
        for ((start, character), spelling) in source.char_indices().zip(spellings) {
            let span = embedding.span(start..start + character.len_utf8());
            assert_eq!(&text[span.clone()], spelling);
            assert!(
                span.filter(|&at| text.is_char_boundary(at)).all(|at| embedding.inner(at) == Some(start))
            );
        }
        assert_eq!(
            [1, text.len() - 2, text.len() - 1].map(|at| embedding.inner(at)),
            [None, Some(source.len()), None]
        );
    }
}
