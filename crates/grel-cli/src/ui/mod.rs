//! `grel ui`: a page over grel-edit and grel-ide. This side turns their answers into JSON, and `page/` draws it.

mod assist;
mod bench;
mod changes;
mod flags;
mod forms;
mod http;
mod looks;
mod routes;
mod saved;
mod task;

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};

use self::bench::Bench;
pub(crate) use self::flags::Flags;
use self::saved::Saved;
use crate::terminal;
use crate::text_file::TextFile;

pub(crate) fn run(
    file: Option<&Path>,
    recipe: Option<&Path>,
    flags: &Flags,
    port: u16,
    opens: bool,
) -> anyhow::Result<()> {
    // What is wrong with the command is said here, and not in the page.
    flags.options()?;
    let recipe = recipe.map(|path| TextFile::read(path).map(|(_, text)| text)).transpose()?;
    let first = file.map(|file| {
        ensure!(file != "-", "the table must be a file, since it is read again when you change how");
        Saved::of(
            &dunce::canonicalize(file).with_context(|| format!("cannot open {}", file.display()))?,
            recipe.as_deref(),
        )
    });
    let (first, server) = (first.transpose()?, http::Server::bind(port)?);
    let bench = Arc::new(Bench::new(flags.clone()));
    if let Some(saved) = first {
        let (task, bench) = (bench.begin_change(None)?, Arc::clone(&bench));
        std::thread::spawn(move || {
            let opened = changes::open(&bench, saved, &task);
            opened.err().inspect(|error| terminal::error(format_args!("{error:#}")));
        });
    }
    crate::signals::watch();
    writeln!(std::io::stdout(), "{}", server.address())?;
    terminal::say("The workbench is at that address until you press Ctrl-C.");
    if opens && let Err(cause) = open::that_detached(server.address()) {
        terminal::note(format_args!("cannot start a browser ({cause}); open the address yourself"));
    }
    server.serve(&bench)
}
