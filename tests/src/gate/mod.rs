//! Holding this build to what an older one did with the same programs.

mod build;
mod fixture;
mod judge;

use serde::{Deserialize, Serialize};

pub use self::build::Build;
pub use self::fixture::Fixture;
pub use self::judge::{expectations_hold, holds};

/// A run of the older build that takes more steps than this has no value on record.
const FUEL: u64 = 10_000_000;

/// What the older build made of one program.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Record {
    /// The program's name. One that ends in `.core.ra` goes to the checker alone.
    pub path: String,
    /// The inference flags that it was given.
    pub flags: Vec<String>,
    /// The program as written.
    pub source: String,
    /// The forms of it that the build accepted. There are none if it rejected the source.
    pub forms: Vec<Form>,
    /// Its value, or its run-time error, unless it was rejected or did not end.
    pub value: Option<String>,
}

/// One text of a program, which the older build accepted.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Form {
    /// Which text it is.
    pub kind: FormKind,
    /// The text.
    pub text: String,
    /// Each `val` and `def` in source order, with its roots.
    pub roots: Vec<(String, Vec<String>)>,
}

/// Where a text comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum FormKind {
    /// The user wrote it.
    Source,
    /// `infer` printed it.
    Annotated,
    /// `infer --emit core` printed it, or the user wrote it as core.
    Core,
}

impl Record {
    /// A program that no build has seen yet, under `flags`, or else under its own `//~ flags`.
    pub fn new(path: impl Into<String>, source: impl Into<String>, flags: &[String]) -> Self {
        let source = source.into();
        let written = source.lines().filter_map(|line| line.split_once("//~ flags"));
        let written = written.flat_map(|(_, rest)| rest.split_whitespace());
        let mut all: Vec<_> = written.take_while(|word| !word.starts_with("//")).collect();
        // Two flags may exclude each other, so the caller's stand alone.
        if !flags.is_empty() {
            all = flags.iter().map(String::as_str).collect();
        }
        let flags = all.into_iter().map(String::from).collect();
        Self { path: path.into(), flags, source, forms: Vec::new(), value: None }
    }

    fn is_core(&self) -> bool {
        self.path.ends_with(".core.ra")
    }
}
