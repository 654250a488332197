//! Reading one entry: history, and when Enter starts another line.

use std::io::IsTerminal;
use std::path::PathBuf;

use grel_syntax::ErrorKind;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config};

use super::assist::Assistant;
use crate::terminal;

pub(super) struct Editor {
    lines: rustyline::Editor<Assistant, FileHistory>,
    /// The history file. `None` for piped input, and once the file has failed.
    history: Option<PathBuf>,
}

pub(super) enum Entry {
    Line(String),
    Cancelled,
    End,
}

impl Editor {
    pub(super) fn new() -> anyhow::Result<Editor> {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(1_000)?.build();
        let mut lines = rustyline::Editor::with_config(config)?;
        let history = if std::io::stdin().is_terminal() { history_file() } else { None };
        if let Some(file) = &history {
            // There is no file the first time.
            _ = lines.load_history(file);
        }
        Ok(Editor { lines, history })
    }

    pub(super) fn read(&mut self, prompt: &str, columns: Option<&[String]>) -> anyhow::Result<Entry> {
        self.lines.set_helper(Some(Assistant::new(columns)));
        let line = match self.lines.readline(prompt) {
            Err(ReadlineError::Interrupted) => return Ok(Entry::Cancelled),
            Err(ReadlineError::Eof) => return Ok(Entry::End),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                terminal::error("the input is not UTF-8");
                return Ok(Entry::Cancelled);
            }
            line => line?,
        };
        self.lines.add_history_entry(line.trim())?;
        if let Some(file) = &self.history {
            if let Some(folder) = file.parent() {
                // If the folder cannot be made, writing the file fails and says why.
                _ = std::fs::create_dir_all(folder);
            }
            if let Err(error) = self.lines.append_history(file) {
                terminal::note(format_args!("cannot keep the history in {}: {error}", file.display()));
                self.history = None;
            }
        }
        Ok(Entry::Line(line))
    }

    /// Reads one answer, which is no expression and stays out of the history.
    pub(super) fn ask(&mut self, question: &str) -> anyhow::Result<Option<String>> {
        self.lines.set_helper(None);
        match self.lines.readline(question) {
            Err(ReadlineError::Interrupted | ReadlineError::Eof) => Ok(None),
            answer => Ok(Some(answer?)),
        }
    }
}

fn history_file() -> Option<PathBuf> {
    // On Windows, the first release kept the history where other systems do.
    if cfg!(windows)
        && std::env::var_os("XDG_STATE_HOME").is_none()
        && let Some(home) = std::env::home_dir()
    {
        let old_file = home.join(".local/state/grel/history");
        if old_file.exists() {
            return Some(old_file);
        }
    }
    Some(crate::home::state_folder()?.join("history"))
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        Ok(if needs_another_line(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

/// Whether all that is wrong is that the text stops early. An empty line ends it regardless.
fn needs_another_line(text: &str) -> bool {
    if text.trim().is_empty() || text.trim_end_matches([' ', '\t']).ends_with('\n') {
        return false;
    }
    let parse = grel_syntax::parse(text);
    let is_cut_short = |error: &grel_syntax::SyntaxError| match error.kind {
        ErrorKind::UnclosedBracket(_) => true,
        ErrorKind::ExpectedExpression | ErrorKind::ExpectedName => error.range.is_empty(),
        _ => false,
    };
    !parse.errors().is_empty() && parse.errors().iter().all(is_cut_short)
}
