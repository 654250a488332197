//! A problem in a source, as data and as text.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use grel_value::internal::{Advice, Remedy, Terms, drives_terminal, escape_controls};

/// An error or a warning about an expression.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// A stable name, such as `unknown-function`. `docs/diagnostics.md` explains each.
    pub name: &'static str,
    /// Whether the expression can still run.
    pub severity: Severity,
    /// Bytes of the source.
    pub span: Range<usize>,
    /// The cause.
    pub message: String,
    /// The cure, in words.
    pub help: Option<String>,
    /// The cure, as a change to the source.
    pub fix: Option<Fix>,
    /// Internal: the cure, as something for the user to allow, supply or set.
    #[doc(hidden)]
    pub remedy: Option<Remedy>,
    /// Internal: every way out that a front end may offer, with the words for it.
    #[doc(hidden)]
    pub advice: Vec<Advice>,
}

/// How bad a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The expression runs, but probably not as its author meant.
    Warning,
    /// The expression does not run.
    Error,
}

/// A change to the source that answers a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// In the order of the source, and not overlapping.
    pub edits: Vec<Edit>,
    /// Whether it is sure to change no result, so that a tool may apply it unasked.
    pub is_safe: bool,
}

/// One replacement in a [`Fix`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// Bytes of the source.
    pub span: Range<usize>,
    /// What takes their place.
    pub text: String,
}

/// The most bytes of a source that are kept under a caret, and from the start of its line.
const SHOWN: usize = 16 << 10;

/// The bytes that are kept beside a caret where its line is cut.
const BESIDE: usize = 400;

impl Diagnostic {
    /// The diagnostic as plain text, with the line of `source` that it is about and a caret.
    pub fn render(&self, source: &str) -> String {
        self.render_with(source, None, false)
    }

    /// Whether it stops the expression from running.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// Internal.
#[doc(hidden)]
impl Diagnostic {
    pub fn new(
        name: &'static str,
        severity: Severity,
        span: Range<usize>,
        message: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic {
            name,
            severity,
            span,
            message: message.into(),
            help: None,
            fix: None,
            remedy: None,
            advice: Vec::new(),
        }
    }

    pub fn help(&mut self, help: impl Into<String>) -> &mut Diagnostic {
        self.help = Some(help.into());
        self
    }

    pub fn remedy(&mut self, remedy: Remedy) -> &mut Diagnostic {
        self.remedy = Some(remedy);
        self
    }

    /// Adds advice. The first that is a line of help is the [`Diagnostic::remedy`] too.
    pub fn advise(&mut self, advice: Advice) -> &mut Diagnostic {
        if advice.is_help() && self.remedy.is_none() {
            self.remedy = advice.remedies.first().cloned();
        }
        self.advice.push(advice);
        self
    }

    /// A copy whose advice is written into its message and its help, in a front end's terms.
    pub fn worded(&self, terms: Terms) -> Diagnostic {
        let mut worded = Diagnostic { advice: Vec::new(), ..self.clone() };
        for advice in &self.advice {
            let Some(words) = terms.word(advice) else { continue };
            match &mut worded.help {
                _ if !advice.is_help() => worded.message += &words,
                Some(help) => *help += &format!("\n{words}"),
                None => worded.help = Some(words),
            }
        }
        worded
    }

    /// Offers a replacement that may change the result.
    pub fn suggest(&mut self, span: Range<usize>, text: impl Into<String>) -> &mut Diagnostic {
        let fix = self.fix.get_or_insert(Fix { edits: Vec::new(), is_safe: false });
        fix.edits.push(Edit { span, text: text.into() });
        self
    }

    /// Says that what was offered changes no result.
    pub fn safely(&mut self) -> &mut Diagnostic {
        self.fix.iter_mut().for_each(|fix| fix.is_safe = true);
        self
    }

    /// With the name of the source, and in colour if asked.
    pub fn render_with(&self, source: &str, origin: Option<&str>, colour: bool) -> String {
        let line = source[..source.floor_char_boundary(self.span.start)].matches('\n').count() + 1;
        self.render_on_line(source, line, origin, colour)
    }

    /// The same where the line is known. It takes no longer for a longer source.
    pub fn render_on_line(&self, source: &str, line: usize, origin: Option<&str>, colour: bool) -> String {
        let span = source.floor_char_boundary(self.span.start)..source.ceil_char_boundary(self.span.end);
        // The renderer shows only the part of a long line near the caret, but takes time for all that it is
        // given.
        let end = source.ceil_char_boundary(span.end.min(span.start + SHOWN) + BESIDE);
        let back = |bytes| source.floor_char_boundary(span.start.saturating_sub(bytes));
        let line_end = source[back(SHOWN)..span.start].rfind('\n');
        let line_start = line_end.map(|at| back(SHOWN) + at + 1).or((back(SHOWN) == 0).then_some(0));
        let start = line_start.unwrap_or_else(|| back(BESIDE));
        let caret = AnnotationKind::Primary.span(span.start - start..span.end.min(end) - start);
        let snippet = Snippet::source(&source[start..end]).line_start(line);
        // Its column would count from the cut.
        let origin = origin.filter(|_| line_start.is_some()).map(escape_controls);
        self.draw(Some(snippet.path(origin).annotation(caret)), colour)
    }

    /// With no source to show.
    pub fn render_alone(&self, colour: bool) -> String {
        self.draw(None, colour)
    }

    fn draw(&self, snippet: Option<Snippet<'_, Annotation<'_>>>, colour: bool) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let group = level.primary_title(escape_controls(&self.message)).id(self.name).elements(snippet);
        let group = group.elements(self.help.iter().map(|help| Level::HELP.message(escape_controls(help))));
        let drawn = if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group]);
        // In the source, the renderer replaces only the controls of ASCII. One sign for one keeps the caret in place.
        drawn.replace(|character: char| !character.is_ascii() && drives_terminal(character), "\u{FFFD}")
    }
}
