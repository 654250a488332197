//! Shows a run as it goes: notes, warnings and, once it has taken a while, a progress bar.

use std::io::IsTerminal;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use grel_pipeline::Problem;
use grel_pipeline::executors::Observer;
use grel_table::Format;
use grel_table::internal::Note;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::terminal;
use crate::terms::FLAGS;

/// How long a run goes on before it gets a bar.
const BAR_DELAY: Duration = Duration::from_millis(500);

pub(crate) struct Progress {
    is_quiet: bool,
    /// When the bar is due, if there is to be one.
    due: Option<Instant>,
    bar: OnceLock<ProgressBar>,
    /// The questions to the network that are done, and all so far.
    requests: Mutex<(u64, u64)>,
    /// The messages shown so far. A run may begin again after a late long row, and should not repeat them.
    said: Mutex<Vec<String>>,
    columns: Mutex<Vec<String>>,
    format: OnceLock<Format>,
}

impl Progress {
    pub(crate) fn new(is_quiet: bool, writes_to_stdout: bool) -> Progress {
        // A bar would be torn by rows that go to the same screen.
        let has_room =
            std::io::stderr().is_terminal() && !(writes_to_stdout && std::io::stdout().is_terminal());
        let due = if has_room && !is_quiet { Some(Instant::now() + BAR_DELAY) } else { None };
        Progress {
            is_quiet,
            due,
            bar: OnceLock::new(),
            requests: Mutex::default(),
            said: Mutex::default(),
            columns: Mutex::default(),
            format: OnceLock::new(),
        }
    }

    /// The columns of the input.
    pub(crate) fn input_columns(&self) -> Vec<String> {
        self.columns.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// `None` until the input is open.
    pub(crate) fn input_format(&self) -> Option<Format> {
        self.format.get().copied()
    }

    fn draw_bar(&self, pass: usize, mut done: u64, mut total: Option<u64>) {
        let bar = self.bar.get_or_init(|| ProgressBar::no_length().with_finish(ProgressFinish::AndClear));
        let (answered, asked) = *self.requests.lock().unwrap_or_else(PoisonError::into_inner);
        let mut message = format!("pass {pass}");
        if asked > 0 {
            message += &format!(", {answered} of {asked} answers so far");
        }
        // The input is read ahead of the requests, so once it is all read, only they have anything to show.
        if answered < asked && total.is_some_and(|total| done >= total) {
            done = answered;
            total = Some(asked);
        }
        if bar.message().is_empty() || bar.length() != total {
            let template =
                if total.is_some() { "{msg} {wide_bar} {percent}%" } else { "{msg} {spinner} {bytes}" };
            bar.set_style(
                ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
            );
            match total {
                Some(total) => bar.set_length(total),
                None => bar.unset_length(),
            }
        }
        if bar.message() != message {
            bar.set_message(message);
        }
        bar.set_position(done);
    }

    /// Shows a message with `say`, unless it has been shown before.
    fn once(&self, message: &str, say: fn(&str)) {
        let mut said = self.said.lock().unwrap_or_else(PoisonError::into_inner);
        if !self.is_quiet && !said.iter().any(|earlier| earlier == message) {
            said.push(message.to_owned());
            match self.bar.get() {
                Some(bar) => bar.suspend(|| say(message)),
                None => say(message),
            }
        }
    }
}

impl Observer for Progress {
    fn columns(&self, names: &[String]) {
        *self.columns.lock().unwrap_or_else(PoisonError::into_inner) = names.into();
    }

    fn format(&self, format: Format) {
        _ = self.format.set(format);
    }

    fn note(&self, note: &Note) {
        self.once(&note.describe(FLAGS), |note| terminal::note(note));
    }

    fn warning(&self, warning: &Problem) {
        self.once(&grel_pipeline::render(&warning.worded(FLAGS), true), |warning| terminal::say(warning));
    }

    fn progress(&self, pass: usize, done: u64, total: Option<u64>) -> bool {
        if self.due.is_some_and(|due| Instant::now() >= due) {
            self.draw_bar(pass, done, total);
        }
        true
    }

    fn requests(&self, done: u64, asked: u64) {
        *self.requests.lock().unwrap_or_else(PoisonError::into_inner) = (done, asked);
    }
}
