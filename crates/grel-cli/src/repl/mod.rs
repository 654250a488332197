//! `grel repl`: the loop, and the commands that start with a colon.

mod assist;
mod editor;
mod table;
mod words;

use anyhow::{Context, anyhow, bail};
use clap::{Args, FromArgMatches};
use grel_edit::clusters::Merges;
use grel_edit::steps;
use grel_eval::{Compiler, Value};
use grel_hir::internal::nearest;

use self::editor::{Editor, Entry};
pub(crate) use self::table::Table;
use crate::args::ClusterArgs;
use crate::change::Change;
use crate::show::{self, Unwritable, print};
use crate::terminal::{self, Reported};

/// The REPL's own commands, each with its argument and what it does. It also has every [`Change`].
const COMMANDS: [(&str, &str, &str); 21] = [
    (":column", "NAME", "make `value` stand for this column"),
    (":columns", "", "list the columns"),
    (":rows", "N", "show this many rows"),
    (":view", "", "show the first and the last rows"),
    (":facet", "[EXPR]", "count the column's values, or an expression's results"),
    (":profile", "", "say what each column holds, and what is amiss"),
    (":cluster", "[FLAGS]", "find spellings of one value; --review or --accept merges them"),
    (":where", "[EXPR]", "work only on the rows where this is true, or on all again"),
    (":filter", "EXPR", "remove all but the rows where this is true"),
    (":keep", "[NEW]", "apply the last expression to the column, or make a new column of it"),
    (":undo", "", "take back the last kept step"),
    (":redo", "", "keep it again"),
    (":retry", "", "send again the requests that failed"),
    (":steps", "", "list the kept steps"),
    (":load", "FILE", "run a recipe's steps, and carry on from there"),
    (":save", "FILE", "write the kept steps as a recipe; `:save!` replaces a file"),
    (":export", "FILE", "write the table; `:export!` replaces a file"),
    (":value", "[TEXT]", "with no table, set `value`"),
    (":doc", "[NAME]", "describe a function, or list them"),
    (":help", "", "show this list"),
    (":quit", "", "leave, as Ctrl-D does"),
];

const NO_TABLE: &str = "there is no table: start with `grel repl FILE`";

fn command_names() -> Vec<String> {
    COMMANDS
        .iter()
        .map(|known| known.0.to_owned())
        .chain(Change::all().map(|change| format!(":{}", change.name())))
        .collect()
}

struct Repl {
    editor: Editor,
    table: Option<Table>,
    /// `value`, if there is no table.
    value: Value,
    rows: usize,
    /// The latest expression, if it compiled and is still what the screen shows.
    last: Option<String>,
}

pub(crate) fn run(table: Option<Table>) -> anyhow::Result<()> {
    let mut repl = Repl { editor: Editor::new()?, table, value: Value::Null, rows: 10, last: None };
    if let Some(table) = &repl.table {
        print(table.describe())?;
    }
    terminal::say("Type an expression, or :help. Tab completes.");
    let mut is_warned = false;
    loop {
        let table = repl.table.as_ref();
        let scope = if table.is_some_and(Table::has_condition) { " (where)" } else { "" };
        let prompt = format!("{}{scope}> ", table.map_or("grel".into(), |table| show::label(table.column())));
        let line = match repl.editor.read(&prompt, table.map(Table::columns))? {
            Entry::Cancelled => continue,
            Entry::Line(line) if !matches!(line.trim(), ":quit" | ":q") => line,
            _ if is_warned || table.is_none_or(Table::is_saved) => return Ok(()),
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
        let (command, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let rest = rest.trim();
        let argument = Some(words::unquote(rest)).filter(|argument| !argument.is_empty());
        let rows = self.rows;
        let expression = Some(rest).filter(|rest| !rest.is_empty());
        let file = words::path(rest);
        match (command, argument.as_deref()) {
            ("", _) => Ok(()),
            ("help" | "quit" | "exit", None) => bail!("commands start with a colon: try `:help` or `:quit`"),
            _ if !command.starts_with(':') => self.evaluate(line),
            (":column", Some(name)) => {
                self.table()?.choose(name)?;
                self.show()
            }
            (":columns" | ":column", None) => print(self.table()?.describe()),
            (":rows", Some(count)) => {
                self.rows = count.parse().ok().filter(|&count| count > 0).context("give a number above 0")?;
                if let Some(last) = self.last.clone() { self.evaluate(&last) } else { self.show() }
            }
            (":view", None) => print(self.table()?.view(rows)?),
            (":facet", _) => print(self.table()?.facet(expression.unwrap_or("value"), rows)?),
            (":profile", None) => print(self.table()?.profile()?),
            (":cluster", _) => self.cluster(rest),
            (":where", _) => self.change_and_show(|table| table.restrict(expression)),
            (":filter", Some(_)) => {
                self.change(|table| table.keep(vec![steps::filter(rest, Some(table.column()))]))
            }
            (":keep", into) => {
                self.table()?;
                let last = self.last.clone().context("there is nothing to keep: try an expression first")?;
                self.change(|table| table.keep_expression(&last, into))
            }
            (":undo", None) => self.change_and_show(Table::undo),
            (":redo", None) => self.change_and_show(Table::redo),
            (":retry", None) => self.change_and_show(Table::retry),
            (":steps", None) => print(self.table()?.list_steps()),
            (":load", Some(_)) => self.change(|table| table.load(file)),
            (":save" | ":save!", Some(_)) => print(self.table()?.save(file, command.ends_with('!'))?),
            (":export" | ":export!", Some(_)) => print(self.table()?.export(file, command.ends_with('!'))?),
            (":value", _) if self.table.is_some() => {
                bail!("`value` comes from the table: choose a `:column`")
            }
            (":value", text) => {
                self.value = text.map_or(Value::Null, Value::from);
                self.show()
            }
            (":doc", name) => crate::reference::describe(name),
            (":help", _) => print(help()),
            _ => match Change::named(&command[1..]) {
                Some(change) => self.run_change(change, command, rest),
                None => Err(misuse_of(command)),
            },
        }
    }

    fn table(&mut self) -> anyhow::Result<&mut Table> {
        self.table.as_mut().context(NO_TABLE)
    }

    /// Runs a command that the shell has too, such as `:sort`.
    fn run_change(&mut self, change: Change, command: &str, line: &str) -> anyhow::Result<()> {
        let table = self.table()?;
        let Some(flags) = words::flags(change.command(change.heading()), line, table.column())? else {
            return Ok(());
        };
        if table.has_condition() && !change.takes_facets() {
            terminal::note(format_args!("`{command}` works on all the rows, whichever are chosen"));
        }
        let (condition, _) = change.condition(&flags)?;
        let deferred = change.steps(&flags, condition.as_deref(), table.facets());
        self.change(|table| table.keep(deferred.steps(table.columns())))
    }

    fn change_and_show(
        &mut self,
        change: impl FnOnce(&mut Table) -> anyhow::Result<String>,
    ) -> anyhow::Result<()> {
        self.change(change)?;
        self.show()
    }

    /// Changes the table and prints what the change says. The last preview then no longer holds.
    fn change(&mut self, change: impl FnOnce(&mut Table) -> anyhow::Result<String>) -> anyhow::Result<()> {
        let said = change(self.table()?)?;
        self.last = None;
        print(said)
    }

    /// Shows `value` as it is.
    fn show(&mut self) -> anyhow::Result<()> {
        self.last = None;
        match &self.table {
            Some(table) => print(table.show(self.rows)?),
            None => print(show::value(&self.value)),
        }
    }

    fn evaluate(&mut self, source: &str) -> anyhow::Result<()> {
        self.last = None;
        let shown = if let Some(table) = &self.table {
            table.preview(source, self.rows)?
        } else {
            let compiled = Compiler::new().compile(source);
            let diagnostics = match &compiled {
                Ok(program) => program.warnings(),
                Err(error) => error.diagnostics(),
            };
            terminal::diagnostics(diagnostics, source, None);
            show::value(&compiled.map_err(|_| Reported)?.eval(&self.value))
        };
        self.last = Some(source.to_owned());
        print(shown)
    }

    fn cluster(&mut self, line: &str) -> anyhow::Result<()> {
        let table = self.table.as_mut().context(NO_TABLE)?;
        let command = ClusterArgs::augment_args(clap::Command::new("cluster"));
        let Some(flags) = words::flags(command, line, "")? else { return Ok(()) };
        let how = ClusterArgs::from_arg_matches(&flags)?;
        let kept = table.cluster(&how.method()?, |found| {
            if found.is_empty() || !(how.review || how.accept) {
                print(show::clusters(found, self.rows, show::width()))?;
                return Ok(Vec::new());
            }
            if how.review {
                let ask = |shown: &str, question: &str| {
                    print(shown)?;
                    self.editor.ask(question)
                };
                return Ok(show::review(found, show::width(), ask)?.merges);
            }
            if let Some(warning) = show::left_for_review(found) {
                terminal::warning(warning);
            }
            Ok(Merges::all(found).merges)
        })?;
        match kept {
            Some(message) => self.change(|_| Ok(message)),
            None => Ok(()),
        }
    }
}

fn help() -> String {
    let own =
        COMMANDS.map(|(name, takes, does)| format!("{:<17} {does}", format!("{name} {takes}"))).join("\n");
    let changes = command_names()[COMMANDS.len()..].join(" ");
    format!(
        "{own}\nThese change the current column, or those that you name; `:sort --help` tells of one:\n{changes}"
    )
}

/// The error for a command that is unknown, or that was given the wrong argument.
fn misuse_of(command: &str) -> anyhow::Error {
    if let Some((name, takes, _)) = COMMANDS.iter().find(|known| known.0 == command.trim_end_matches('!')) {
        return anyhow!("write `{}`", format!("{name} {takes}").trim_end());
    }
    match nearest(command, command_names().iter().map(String::as_str)).first() {
        Some(near) => anyhow!("there is no command `{command}`; did you mean `{near}`?"),
        None => anyhow!("there is no command `{command}`; `:help` lists them"),
    }
}
