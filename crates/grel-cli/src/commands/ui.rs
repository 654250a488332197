use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, ensure};
use clap::{ArgMatches, Command, FromArgMatches};
use grel_table::internal::READ_OPTIONS;
use grel_value::internal::Shell;
use grel_workbench::{Given, Repetition, Server, Setup, Workbench};

use crate::network::{NetworkArgs, without_secret};
use crate::table::RunArgs;
use crate::text_file::TextFile;
use crate::{quoting, terminal};

/// Clean a table by looking at it, in your browser
#[derive(clap::Args)]
#[command(
    after_help = "Only this computer can reach the page. Ctrl-C stops it, and your steps are there when you open the \
    same file again.\n\nExample:\n  grel ui people.csv"
)]
pub(crate) struct Args {
    /// The table; without one, you choose it in the page
    file: Option<PathBuf>,
    /// Start with the steps of this recipe or project file
    #[arg(long, value_name = "FILE", requires = "file")]
    recipe: Option<PathBuf>,
    /// Only print the page's address
    #[arg(long)]
    no_open: bool,
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    port: u16,
    #[command(flatten)]
    flags: Flags,
}

/// The flags that `grel apply` takes too.
#[derive(clap::Args)]
struct SharedArgs {
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    network: NetworkArgs,
}

/// The shared flags, and how those that were given are spelled, for the command that repeats the work.
struct Flags {
    args: SharedArgs,
    spelled: Vec<String>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let (mut options, _) = args.flags.args.run.options()?;
    args.flags.args.network.allow(&mut options)?;
    let mut given = Given { reading: options.read.settings(), recipe: None };
    if let Some(path) = &args.recipe {
        given.recipe = Some(TextFile::read(path)?.1);
    }
    let folder = crate::home::state_folder().context("there is no home folder to keep the steps in")?;
    let spelled = args.flags.spelled.clone();
    let workbench = Arc::new(Workbench::new(Setup {
        folder: folder.join("workbench"),
        options,
        word_repetition: Box::new(move |repetition| apply_command(repetition, &spelled)),
    })?);

    let server = Server::bind(args.port)?;
    crate::signals::watch();
    if let Some(file) = &args.file {
        ensure!(file != "-", "the table must be a file, since it is read again when you change how");
        let id = workbench.name_table(file, given)?;
        let workbench = Arc::clone(&workbench);
        std::thread::spawn(move || {
            if let Err(error) = workbench.read_ahead(&id) {
                terminal::error(error);
            }
        });
    } else if !given.reading.is_empty() {
        terminal::note(
            "the input options hold only for a table that the command names; set them in the page",
        );
    }
    writeln!(std::io::stdout(), "{}", server.address())?;
    terminal::say("The workbench is at that address until you press Ctrl-C.");
    if !args.no_open
        && let Err(cause) = open::that_detached(server.address())
    {
        terminal::note(format_args!("cannot start a browser ({cause}); open the address yourself"));
    }
    server.serve(&workbench)
}

/// The project file holds the read options. It holds neither the other flags nor what was allowed in the page.
fn apply_command(repetition: &Repetition<'_>, given: &[String]) -> String {
    let mut flags = Vec::new();
    for flag in given {
        let name = flag.trim_start_matches('-').split('=').next().unwrap_or_default();
        if !READ_OPTIONS.iter().any(|option| option.name == name) {
            flags.push(without_secret(flag));
        }
    }
    let mut allowed = Vec::new();
    for host in &repetition.options.allowed_hosts {
        allowed.push(format!("--allow-host={host}"));
    }
    if repetition.options.python.is_some() {
        allowed.push("--allow-python".to_owned());
    }
    for flag in allowed {
        if !flags.contains(&flag) {
            flags.push(flag);
        }
    }
    let project_file = path_word(repetition.project_file.as_ref());
    let table = path_word(repetition.table);
    let output = path_word(repetition.output.as_ref());
    format!("grel apply {project_file} {table}{} -o {output}", quoting::flags(&flags))
}

/// A path for this system's shell. A bare name gets `./`, since it may start with a dash.
fn path_word(path: &Path) -> String {
    let prefix = if path.is_absolute() { "" } else { "./" };
    Shell::OWN.word(&format!("{prefix}{}", path.display()))
}

impl clap::Args for Flags {
    fn augment_args(command: Command) -> Command {
        SharedArgs::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        SharedArgs::augment_args_for_update(command)
    }
}

impl FromArgMatches for Flags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Flags, clap::Error> {
        let args = SharedArgs::from_arg_matches(matches)?;
        Ok(Flags { args, spelled: crate::args::given::<SharedArgs>(matches) })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Flags::from_arg_matches(matches)?;
        Ok(())
    }
}
