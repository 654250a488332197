//! `grel repl`: the loop, and the commands that start with a colon.

mod assist;
mod editor;
mod preview;
mod session;
mod step;

use std::io::Write;

use anyhow::{Context, bail};
use grel_eval::{Compiler, Value};
use grel_hir::internal::nearest;

use self::editor::{Editor, Entry};
pub(crate) use self::session::Session;
use crate::terminal::{self, Reported};

/// Each with its argument and what it does.
const COMMANDS: [(&str, &str, &str); 11] = [
    (":column", "NAME", "make `value` stand for this column"),
    (":columns", "", "list the columns"),
    (":rows", "N", "show this many rows"),
    (":keep", "[NEW]", "apply the last expression to the column, or make a new column of it"),
    (":undo", "", "take back the last kept step"),
    (":steps", "", "list the kept steps"),
    (":save", "FILE", "write the kept steps as a recipe; `:save!` replaces a file"),
    (":value", "[TEXT]", "with no table, set `value`"),
    (":doc", "[NAME]", "describe a function, or list them"),
    (":help", "", "show this list"),
    (":quit", "", "leave, as Ctrl-D does"),
];

struct Repl {
    editor: Editor,
    session: Option<Session>,
    /// `value`, if there is no table.
    value: Value,
    rows: usize,
    /// The latest expression, if it compiled and is still what the screen shows.
    last: Option<String>,
}

pub(crate) fn run(session: Option<Session>) -> anyhow::Result<()> {
    let mut repl = Repl { editor: Editor::new()?, session, value: Value::Null, rows: 10, last: None };
    if let Some(session) = &repl.session {
        print(session.describe())?;
    }
    terminal::say("Type an expression, or :help. Tab completes.");
    let mut is_warned = false;
    loop {
        let session = repl.session.as_ref();
        let prompt =
            format!("{}> ", session.map_or("grel".into(), |session| preview::label(session.column())));
        let line = match repl.editor.read(&prompt, session.map(|session| session.table().columns()))? {
            Entry::Cancelled => continue,
            Entry::Line(line) if !matches!(line.trim(), ":quit" | ":q") => line,
            _ if is_warned || session.is_none_or(Session::is_saved) => return Ok(()),
            _ => {
                terminal::warning(
                    "the kept steps are not saved: `:save FILE` saves them, and quitting again drops them",
                );
                is_warned = true;
                continue;
            }
        };
        is_warned = false;
        match repl.enter(line.trim()) {
            // Only the output fails this way, and then nobody is reading.
            Err(error) if error.downcast_ref::<Unwritable>().is_some() => return Err(error),
            Err(error) => _ = terminal::fail(&error),
            Ok(()) => {}
        }
    }
}

impl Repl {
    fn enter(&mut self, line: &str) -> anyhow::Result<()> {
        let (command, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let argument = Some(unquote(argument.trim())).filter(|argument| !argument.is_empty());
        match (command, argument.as_deref()) {
            ("", _) => Ok(()),
            ("help" | "quit" | "exit", None) => bail!("commands start with a colon: try `:help` or `:quit`"),
            _ if !command.starts_with(':') => self.evaluate(line),
            (":column", Some(name)) => {
                self.session()?.choose(name)?;
                self.show()
            }
            (":columns" | ":column", None) => print(self.session()?.describe()),
            (":rows", Some(count)) => {
                self.rows = count.parse().ok().filter(|&count| count > 0).context("give a number above 0")?;
                if let Some(last) = self.last.clone() { self.evaluate(&last) } else { self.show() }
            }
            (":keep", into) => {
                self.session()?;
                let last = self.last.clone().context("there is nothing to keep: try an expression first")?;
                print(format_args!("kept {}", self.session()?.keep(&last, into)?))?;
                self.last = None;
                Ok(())
            }
            (":undo", None) => {
                print(format_args!("undid {}", self.session()?.undo()?))?;
                self.show()
            }
            (":steps", None) => print(self.session()?.list_steps()),
            (":save" | ":save!", Some(file)) => {
                print(self.session()?.save(file.as_ref(), command == ":save!")?)
            }
            (":value", _) if self.session.is_some() => {
                bail!("`value` comes from the table: choose a `:column`")
            }
            (":value", text) => {
                self.value = text.map_or(Value::Null, Value::from);
                self.show()
            }
            (":doc", name) => crate::reference::describe(name),
            (":help", _) => {
                let line = |(name, takes, does)| format!("{:<14} {does}", format!("{name} {takes}"));
                print(COMMANDS.map(line).join("\n"))
            }
            _ => match COMMANDS.iter().find(|known| known.0 == command.trim_end_matches('!')) {
                Some((name, takes, _)) => bail!("write `{}`", format!("{name} {takes}").trim_end()),
                None => match nearest(command, COMMANDS.map(|known| known.0)).first() {
                    Some(near) => bail!("there is no command `{command}`; did you mean `{near}`?"),
                    None => bail!("there is no command `{command}`; `:help` lists them"),
                },
            },
        }
    }

    fn session(&mut self) -> anyhow::Result<&mut Session> {
        self.session.as_mut().context("there is no table: start with `grel repl FILE`")
    }

    /// Shows `value` as it is.
    fn show(&mut self) -> anyhow::Result<()> {
        self.last = None;
        match &self.session {
            Some(session) => print(preview::column(session, self.rows, self.editor.width())?),
            None => print(preview::value(&self.value)),
        }
    }

    fn evaluate(&mut self, source: &str) -> anyhow::Result<()> {
        self.last = None;
        let compiler = self.session.as_ref().map_or_else(Compiler::new, Session::compiler);
        let compiled = compiler.compile(source);
        let diagnostics =
            compiled.as_ref().map_or_else(|error| error.diagnostics(), |program| program.warnings());
        terminal::diagnostics(diagnostics, source, None);
        let program = compiled.map_err(|_| Reported)?;
        self.last = Some(source.to_owned());
        match &self.session {
            Some(session) => print(preview::changes(session, &program, self.rows, self.editor.width())?),
            None => print(preview::value(&program.eval(&self.value))),
        }
    }
}

/// An argument is the rest of the line, or a GREL text if it has spaces at its ends or escapes.
fn unquote(argument: &str) -> String {
    use grel_syntax::ast::{Expr, LiteralValue};
    let parse = grel_syntax::parse(argument);
    match parse.root().expr().filter(|_| parse.errors().is_empty() && parse.root().ignored().is_none()) {
        Some(Expr::Literal(literal)) if let LiteralValue::Text(text) = literal.value() => text,
        _ => argument.to_owned(),
    }
}

#[derive(Debug)]
struct Unwritable;

impl std::fmt::Display for Unwritable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("cannot write to standard output")
    }
}

fn print(text: impl std::fmt::Display) -> anyhow::Result<()> {
    writeln!(anstream::stdout(), "{text}").context(Unwritable)
}
