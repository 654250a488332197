//! Timing programs against each other.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, ensure};
use wait4::Wait4;

/// A program to time. The word `OUT` in its command stands for its output file; without one, it writes there
/// through standard output.
pub(super) struct Runner {
    name: String,
    command: Vec<OsString>,
    /// A slow peer runs once.
    is_slow: bool,
    /// Whether its output should be that of the first runner.
    is_compared: bool,
}

impl Runner {
    pub(super) fn new(name: &str, command: &[&dyn AsRef<std::ffi::OsStr>]) -> Runner {
        Runner {
            name: name.to_owned(),
            command: command.iter().map(|word| word.as_ref().to_owned()).collect(),
            is_slow: false,
            is_compared: true,
        }
    }

    pub(super) fn slow(self) -> Runner {
        Runner { is_slow: true, ..self }
    }

    pub(super) fn uncompared(self) -> Runner {
        Runner { is_compared: false, ..self }
    }

    /// Seconds, and peak memory in bytes.
    fn run(&self, output: &Path) -> anyhow::Result<(f64, u64)> {
        // Freeing the last run's pages is no part of this one.
        _ = std::fs::remove_file(output);
        let mut command = Command::new(&self.command[0]);
        command
            .args(self.command[1..].iter().map(|word| if word == "OUT" { output.as_os_str() } else { word }));
        command.stdout(if self.command.iter().any(|word| word == "OUT") {
            Stdio::null()
        } else {
            File::create(output)?.into()
        });
        let start = Instant::now();
        let usage = command
            .stderr(Stdio::null())
            .spawn()
            .and_then(|mut child| child.wait4())
            .with_context(|| format!("{command:?}"))?;
        let seconds = start.elapsed().as_secs_f64();
        ensure!(usage.status.success(), "{command:?} failed");
        Ok((seconds, usage.rusage.maxrss))
    }
}

/// The median of a program's seconds, and its peak in megabytes.
type Figures = (f64, f64);

/// Runs each in turn, `rounds` times over, and leaves their outputs in this format.
pub(super) fn race_to(
    runners: &[Runner],
    rounds: usize,
    folder: &Path,
    format: &str,
) -> anyhow::Result<(Vec<Figures>, Vec<PathBuf>)> {
    let output = |index: usize| -> PathBuf { folder.join(format!("output-{index}.{format}")) };
    let mut samples = vec![Vec::new(); runners.len()];
    for round in 0..rounds {
        for (index, runner) in runners.iter().enumerate().filter(|(_, runner)| round == 0 || !runner.is_slow)
        {
            samples[index].push(runner.run(&output(index))?);
        }
    }
    let median = |samples: &[(f64, u64)]| {
        let mut seconds: Vec<f64> = samples.iter().map(|sample| sample.0).collect();
        seconds.sort_by(f64::total_cmp);
        seconds[seconds.len() / 2]
    };
    let peak = |samples: &[(f64, u64)]| samples.iter().map(|sample| sample.1).max().unwrap_or(0) as f64 / 1e6;
    Ok((
        samples.iter().map(|own| (median(own), peak(own))).collect(),
        (0..runners.len()).map(output).collect(),
    ))
}

/// Prints a table of such figures, with the first as the yardstick.
pub(super) fn race(title: &str, runners: &[Runner], rounds: usize, folder: &Path) -> anyhow::Result<()> {
    let (figures, outputs) = race_to(runners, rounds, folder, "csv")?;
    println!("\n{title}\n\n| | Seconds | Times as long | Peak MB |\n| --- | --- | --- | --- |");
    for (runner, (seconds, peak)) in runners.iter().zip(&figures) {
        println!("| {} | {seconds:.4} | {:.2} | {peak:.0} |", runner.name, seconds / figures[0].0);
    }
    for (runner, output) in runners.iter().zip(&outputs).skip(1).filter(|(runner, _)| runner.is_compared) {
        ensure!(
            same_cells(&outputs[0], output)?,
            "{} wrote other cells than {}",
            runner.name,
            runners[0].name
        );
    }
    Ok(outputs.iter().try_for_each(std::fs::remove_file)?)
}

/// OpenRefine's export trims cells in 3.10 but not before, and leaves out empty rows.
fn same_cells(ours: &Path, theirs: &Path) -> anyhow::Result<bool> {
    if Command::new("cmp").arg("-s").args([ours, theirs]).status()?.success() {
        return Ok(true);
    }
    let rows = |path| {
        let reader = csv::ReaderBuilder::new().has_headers(false).trim(csv::Trim::All).from_path(path)?;
        anyhow::Ok(
            reader
                .into_byte_records()
                .map(Result::ok)
                .filter(|row| row.as_ref().is_none_or(|row| !row.as_slice().is_empty())),
        )
    };
    Ok(rows(ours)?.eq(rows(theirs)?))
}
