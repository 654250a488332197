//! A Python process that answers lines of JSON, and on Unix never outlives its owner.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use grel_value::internal::{Advice, Remedy};
use serde_json::{Value as Json, json};

use crate::python::{Python, command};

macro_rules! modules {
    ($($name:literal),*) => {
        [$((concat!("grel_jython.", $name), include_str!(concat!("../python/grel_jython/", $name, ".py")))),*]
    };
}

/// Each comes after those that it imports.
const MODULES: [(&str, &str); 10] = modules![
    "text", "numerals", "patterns", "modules", "runtime", "tokens", "tree", "checks", "values", "worker"
];

const TIME_TO_START: Duration = Duration::from_secs(60);
/// For a script's open files to be written out.
const TIME_TO_END: Duration = Duration::from_secs(2);

/// Why there is no answer. The process is then gone.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("cannot start {}: {cause}", program.display())]
    Start { program: PathBuf, cause: String },
    #[error("the script took more than {} s over one cell", .0.as_secs_f64())]
    Timeout(Duration),
    #[error("Python ended without an answer ({0})")]
    Crash(String),
    #[error("Python gave an answer that cannot be read")]
    Garbled,
}

impl Failure {
    /// What the user could do about the failure.
    pub fn advice(&self) -> Option<Advice> {
        match self {
            Failure::Start { .. } => {
                Some(Advice::new("; name Python 3.9 or later with ", Remedy::option("python"), ""))
            }
            Failure::Timeout(_) => {
                Some(Advice::new("; ", Remedy::option("python-timeout"), " gives it longer"))
            }
            Failure::Crash(_) | Failure::Garbled => None,
        }
    }
}

pub(crate) struct Process {
    /// `None` once it has ended.
    child: Option<Child>,
    /// Threads stand between the pipes and the owner, who can then give up on either.
    requests: Option<Sender<String>>,
    replies: Receiver<Vec<u8>>,
}

impl Process {
    /// No reply may have more than `longest` bytes.
    pub(crate) fn start(python: &Python, longest: usize) -> Result<Process, Failure> {
        let failure = |cause: String| Failure::Start { program: python.program.clone(), cause };
        let mut process = Process::spawn(python, longest).map_err(|error| failure(error.to_string()))?;
        let modules: Vec<_> = [("grel_jython", "")].into_iter().chain(MODULES).collect();
        process.send(&json!(modules));
        // Whatever starts Python may print something first.
        let deadline = Instant::now() + TIME_TO_START;
        loop {
            match process.receive(deadline.saturating_duration_since(Instant::now())) {
                Ok(line) if line == b"\"ready\"\n" => return Ok(process),
                Ok(_) if Instant::now() < deadline => {}
                Err(Failure::Crash(status)) => return Err(failure(format!("it ended at once ({status})"))),
                _ => return Err(failure("it does not answer".into())),
            }
        }
    }

    fn spawn(python: &Python, longest: usize) -> io::Result<Process> {
        let mut command = command(&python.program, include_str!("../python/start.py"));
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let (requests, to_write) = channel();
        let (read, replies) = sync_channel(256);
        let process = Process { child: Some(child), requests: Some(requests), replies };
        thread::Builder::new().spawn(move || write_lines(input, &to_write))?;
        thread::Builder::new().spawn(move || read_lines(output, &read, longest))?;
        Ok(process)
    }

    /// If this fails, so does the next [`Process::receive`].
    pub(crate) fn send(&self, request: &Json) {
        self.requests.iter().for_each(|requests| _ = requests.send(format!("{request}\n")));
    }

    pub(crate) fn receive(&mut self, timeout: Duration) -> Result<Vec<u8>, Failure> {
        self.replies.recv_timeout(timeout).map_err(|error| match error {
            RecvTimeoutError::Timeout => {
                self.end(Duration::ZERO);
                Failure::Timeout(timeout)
            }
            RecvTimeoutError::Disconnected => {
                Failure::Crash(self.end(TIME_TO_END).map_or("it is gone".into(), |status| status.to_string()))
            }
        })
    }

    /// Lets it end by itself for so long, and then ends it, and on Unix all that it started.
    fn end(&mut self, patience: Duration) -> Option<ExitStatus> {
        let mut child = self.child.take()?;
        let started = Instant::now();
        self.requests = None;
        while started.elapsed() < patience && matches!(child.try_wait(), Ok(None)) {
            thread::sleep(Duration::from_millis(1));
        }
        #[cfg(unix)]
        let _ = nix::sys::signal::killpg(
            nix::unistd::Pid::from_raw(child.id() as i32),
            nix::sys::signal::SIGKILL,
        );
        _ = child.kill();
        child.wait().ok()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end(TIME_TO_END);
    }
}

fn write_lines(mut input: ChildStdin, lines: &Receiver<String>) -> io::Result<()> {
    lines.iter().try_for_each(|line| input.write_all(line.as_bytes()))
}

fn read_lines(output: ChildStdout, lines: &SyncSender<Vec<u8>>, longest: usize) {
    let mut output = BufReader::new(output);
    loop {
        let mut line = Vec::new();
        _ = output.by_ref().take(longest as u64).read_until(b'\n', &mut line);
        if !line.ends_with(b"\n") || lines.send(line).is_err() {
            return;
        }
    }
}
