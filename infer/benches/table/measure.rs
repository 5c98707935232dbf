//! Timing whole processes.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    pub time: Duration,
    /// The peak resident set, in bytes.
    pub memory: u64,
    pub status: Option<i32>,
}

impl Measurement {
    pub fn milliseconds(self) -> f64 {
        self.time.as_secs_f64() * 1e3
    }

    pub fn megabytes(self) -> f64 {
        self.memory as f64 / 1e6
    }

    /// How many times as long as `other` it took.
    pub fn over(self, other: Self) -> f64 {
        self.milliseconds() / other.milliseconds()
    }
}

impl std::fmt::Display for Measurement {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.0} ms, {:.0} MB", self.milliseconds(), self.megabytes())
    }
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Clock {
    /// From start to end
    Wall,
    /// User and system time on all threads, which other work on the machine changes less
    Cpu,
}

/// What is measured, and how.
pub struct Bench {
    pub binary: PathBuf,
    pub clock: Clock,
    /// How often to run each command, in place of each table's own number.
    pub runs: Option<usize>,
    /// Where the programs go.
    pub directory: PathBuf,
}

impl Bench {
    pub fn write(&self, name: &str, text: &str) -> PathBuf {
        let path = self.directory.join(name);
        std::fs::create_dir_all(path.with_file_name(""))
            .and_then(|()| std::fs::write(&path, text))
            .unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
        path
    }

    pub fn infer<S: AsRef<OsStr>>(&self, arguments: impl IntoIterator<Item = S>) -> Command {
        let mut command = Command::new(&self.binary);
        command.args(arguments);
        command
    }

    /// Runs each command `runs` times, taking turns, and gives each one's median.
    pub fn side_by_side<const N: usize>(
        &self,
        mut commands: [Command; N],
        runs: usize,
    ) -> [Measurement; N] {
        let mut samples = [(); N].map(|()| Vec::new());
        for _ in 0..self.runs.unwrap_or(runs) {
            for (command, samples) in commands.iter_mut().zip(&mut samples) {
                samples.push(self.once(command));
            }
        }
        samples.map(|mut samples| {
            samples.sort_by_key(|sample| sample.time);
            samples[samples.len() / 2]
        })
    }

    fn once(&self, command: &mut Command) -> Measurement {
        let start = Instant::now();
        let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let child = child.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        let usage = child.wait4().expect("the command ends");
        let time = match self.clock {
            Clock::Wall => start.elapsed(),
            Clock::Cpu => usage.rusage.utime + usage.rusage.stime,
        };
        Measurement { time, memory: usage.rusage.maxrss, status: usage.status.code() }
    }

    /// The median of what `--timings` gives for `phase`, in milliseconds.
    pub fn median_phase(&self, runs: usize, phase: &str, mut command: Command) -> String {
        command.arg("--timings");
        let times = (0..self.runs.unwrap_or(runs)).map(|_| phase_time(&mut command, phase));
        let Some(mut times) = times.collect::<Option<Vec<_>>>() else { return "refused".into() };
        times.sort_by(f64::total_cmp);
        let median = times[times.len() / 2];
        format!("{median:.*}", if median < 1.0 { 2 } else { 1 })
    }
}

/// `None` if the program is rejected.
fn phase_time(command: &mut Command, phase: &str) -> Option<f64> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    let timings = String::from_utf8_lossy(&output.stderr);
    timings
        .lines()
        .find_map(|line| line.trim().strip_prefix(phase)?.strip_suffix("ms")?.trim().parse().ok())
}
