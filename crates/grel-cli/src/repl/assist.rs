//! Completion and colours while typing, from grel-ide.

use std::borrow::Cow;

use clap::builder::styling::{AnsiColor, Style};
use grel_ide::{File, HighlightKind, reference};
use grel_value::internal::drives_terminal;
use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::{Context, Helper, hint::Hinter};

use super::{command_names, words};
use crate::show;

pub(super) struct Assistant {
    columns: Option<Vec<String>>,
}

impl Assistant {
    pub(super) fn new(columns: Option<&[String]>) -> Assistant {
        Assistant { columns: columns.map(<[_]>::to_vec) }
    }

    fn complete_command(&self, typed: &str) -> (usize, Vec<Pair>) {
        let commands = command_names();
        let mut start = 0;
        let mut names: Vec<&str> = Vec::new();
        match typed.split_once(' ') {
            None => names.extend(commands.iter().map(String::as_str)),
            Some((":column", _)) => {
                start = ":column ".len();
                names.extend(self.columns.iter().flatten().map(String::as_str));
            }
            Some((":doc", _)) => {
                start = ":doc ".len();
                for signature in reference::signatures() {
                    names.push(signature.name);
                }
            }
            Some(_) => {}
        }
        let wanted = typed[start..].to_lowercase();
        let pair = |name: &str| {
            // As it stands, such a name would not reach the command.
            let needs_quotes = name != words::unquote(name.trim()) || name.contains(char::is_control);
            let replacement = if needs_quotes { grel_syntax::quote(name) } else { name.to_owned() };
            Pair { display: show::label(name), replacement }
        };
        (start, names.into_iter().filter(|name| name.to_lowercase().starts_with(&wanted)).map(pair).collect())
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line.starts_with(':') {
            return Ok(self.complete_command(&line[..cursor]));
        }
        let Some(found) = File::expression(line, self.columns.as_deref()).completions(cursor) else {
            return Ok((cursor, Vec::new()));
        };
        // The editor replaces only what is before the cursor.
        let after = &line[cursor..found.span.end];
        let pairs = found.items.iter().map(|item| Pair {
            display: show::label(&item.label),
            replacement: item.text.strip_suffix(after).unwrap_or(&item.text).to_owned(),
        });
        Ok((found.span.start, pairs.collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _cursor: usize) -> Cow<'l, str> {
        // Tab may have put in a column's name, which must not drive the terminal.
        let is_unsafe = |character: char| drives_terminal(character) && !matches!(character, '\t' | '\n');
        let line = line.replace(is_unsafe, "\u{FFFD}");
        if line.starts_with(':') {
            return line.into();
        }
        let mut coloured = String::new();
        let mut done = 0;
        for highlight in File::expression(&line, None).highlights() {
            let style = style(highlight.kind);
            let span = highlight.span;
            coloured.push_str(&format!("{}{style}{}{style:#}", &line[done..span.start], &line[span.clone()]));
            done = span.end;
        }
        (coloured + &line[done..]).into()
    }

    /// One character can change the colour of all that follows it.
    fn highlight_char(&self, _line: &str, _cursor: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

fn style(kind: HighlightKind) -> Style {
    match kind {
        HighlightKind::Keyword => AnsiColor::Magenta.on_default(),
        HighlightKind::Function => AnsiColor::BrightBlue.on_default(),
        HighlightKind::Variable | HighlightKind::Local => AnsiColor::Cyan.on_default(),
        HighlightKind::Text => AnsiColor::Green.on_default(),
        HighlightKind::Number | HighlightKind::Regex => AnsiColor::Yellow.on_default(),
        HighlightKind::Ignored => AnsiColor::Red.on_default().underline(),
        HighlightKind::Field | HighlightKind::Operator => Style::new(),
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Helper for Assistant {}
