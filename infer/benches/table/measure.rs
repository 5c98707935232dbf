//! Timing whole processes.

use std::ffi::OsStr;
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
}

pub fn infer<S: AsRef<OsStr>>(arguments: impl IntoIterator<Item = S>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_infer"));
    command.args(arguments);
    command
}

/// Runs each command `runs` times, taking turns, and gives each one's median.
pub fn side_by_side<const N: usize>(mut commands: [Command; N], runs: usize) -> [Measurement; N] {
    let mut samples = [(); N].map(|()| Vec::new());
    for _ in 0..runs {
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            samples.push(once(command));
        }
    }
    samples.map(|mut samples| {
        samples.sort_by_key(|sample| sample.time);
        samples[samples.len() / 2]
    })
}

fn once(command: &mut Command) -> Measurement {
    let start = Instant::now();
    let child =
        command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("the command starts");
    let usage = child.wait4().expect("the command ends");
    Measurement { time: start.elapsed(), memory: usage.rusage.maxrss, status: usage.status.code() }
}

/// The milliseconds that `--timings` gives for `phase`, if the program is accepted.
pub fn phase_time(command: &mut Command, phase: &str) -> Option<f64> {
    let output = command.arg("--timings").output().ok().filter(|output| output.status.success())?;
    let timings = String::from_utf8_lossy(&output.stderr);
    timings
        .lines()
        .find_map(|line| line.trim().strip_prefix(phase)?.strip_suffix("ms")?.trim().parse().ok())
}
