//! A release's corpus and what the release made of it, as one file of compressed JSON.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};

use super::Record;

/// What a release did with its corpus.
#[derive(Debug, Deserialize, Serialize)]
pub struct Fixture {
    /// One for each file, in order of their paths.
    pub records: Vec<Record>,
    /// Its `corpus/baseline.json`, byte for byte.
    pub baseline: String,
}

impl Fixture {
    /// Reads what [`Fixture::write`] wrote.
    pub fn read(path: &Path) -> io::Result<Self> {
        Ok(serde_json::from_str(&io::read_to_string(GzDecoder::new(File::open(path)?))?)?)
    }

    /// Writes a new file. A release is recorded once.
    pub fn write(&self, path: &Path) -> io::Result<()> {
        let mut file = GzEncoder::new(BufWriter::new(File::create_new(path)?), Compression::best());
        file.write_all(&serde_json::to_vec(self)?)?;
        file.finish()?.flush()
    }
}
