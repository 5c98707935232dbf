//! `infer generate`.

use std::fs;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::console::{Console, Status, reason};
use super::files;
use crate::lab::random::{Features, random_program};

/// Write random well-shaped programs, safe and unsafe, into a directory
///
/// The same options give the same files on every platform. A file that is already there with other
/// contents is an error, and is left as it is.
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  infer generate --seed 7 --count 1000 programs")]
pub(super) struct Generate {
    /// Where to write `SEED-000000.ra` and so on; it is created if it is missing
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    directory: PathBuf,
    /// Which series of programs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many programs, from the start of the series
    #[arg(long, value_name = "K", default_value_t = 100)]
    count: u64,
    /// Leave out `scoped` and `par`, so that every program is safe and has no written qualifier
    #[arg(long)]
    no_lifetimes: bool,
    /// Also write some shapes, and use `Top` and Church pairs
    #[arg(long)]
    written_shapes: bool,
    /// Also use tuples, declared data, patterns, loops and `and def`
    #[arg(long)]
    data: bool,
}

impl Generate {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        let features = Features {
            lifetimes: !self.no_lifetimes,
            written_shapes: self.written_shapes,
            data: self.data,
        };
        if let Err(error) = fs::create_dir_all(&self.directory) {
            let directory = self.directory.display();
            return console.error(&format!("cannot create {directory}: {}", reason(&error)));
        }
        for index in 0..self.count {
            let path = self.directory.join(format!("{}-{index:06}.ra", self.seed));
            if let Err(message) = files::create(&path, &random_program(self.seed, index, features))
            {
                return console.error(&message);
            }
        }
        Status::Accepted
    }
}
