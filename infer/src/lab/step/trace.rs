//! One step, as it is reported. The fields are those of the JSON report, and so a promise.

use std::fmt;

use serde::Serialize;

use super::machine::{Machine, Reduction};
use super::preservation::Environment;
use super::show::Vocabulary;
use super::term::Location;

/// A step shows this many of the latest arenas, cells of one arena, and killed locations.
const LATEST: usize = 16;

#[derive(Debug, Serialize)]
pub(crate) struct Step {
    rule: &'static str,
    /// Which environment update the step is.
    update: &'static str,
    redex: String,
    reduct: String,
    /// The reduct's.
    #[serde(rename = "type")]
    ty: String,
    term: String,
    store: Latest<Arena>,
    killed: Latest<String>,
}

#[derive(Debug, Serialize)]
struct Arena {
    location: String,
    cells: Latest<Cell>,
}

#[derive(Debug, Serialize)]
struct Cell {
    offset: usize,
    value: String,
    #[serde(rename = "type")]
    ty: String,
}

#[derive(Debug, Serialize)]
struct Latest<T> {
    /// How many come before those that are shown.
    omitted: usize,
    latest: Vec<T>,
}

impl<T> Latest<T> {
    fn of<I>(all: impl Iterator<Item = I> + Clone, show: impl Fn(I) -> T) -> Self {
        let omitted = all.clone().count().saturating_sub(LATEST);
        Self { omitted, latest: all.skip(omitted).map(show).collect() }
    }

    fn join(&self, separator: &str, show: impl Fn(&T) -> String) -> String {
        let omitted = (self.omitted > 0).then(|| format!("… {} more", self.omitted));
        omitted.into_iter().chain(self.latest.iter().map(show)).collect::<Vec<_>>().join(separator)
    }
}

impl Step {
    pub(super) fn new(
        reduction: &Reduction,
        update: &'static str,
        machine: &Machine,
        environment: &Environment,
        words: &Vocabulary,
    ) -> Self {
        let arenas = machine.store.arenas.iter().enumerate();
        let live = arenas.filter_map(|(index, cells)| Some((index, cells.as_ref()?)));
        let store = Latest::of(live, |(index, cells)| Arena {
            location: Location(index).to_string(),
            cells: Latest::of(cells.iter().enumerate(), |(offset, value)| Cell {
                offset,
                value: words.term(value),
                ty: words.ty(&environment.store_typing[index][offset]),
            }),
        });
        Self {
            rule: reduction.rule,
            update,
            redex: words.term(&reduction.redex),
            reduct: words.term(&reduction.reduct),
            ty: words.ty(&reduction.reduct.ty),
            term: words.term(&machine.term),
            store,
            killed: Latest::of(environment.killed.iter(), Location::to_string),
        }
    }
}

/// What follows the number of the step.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cell = |cell: &Cell| format!("{} ↦ {} : {}", cell.offset, cell.value, cell.ty);
        let arena = |it: &Arena| format!("{} [{}]", it.location, it.cells.join(", ", cell));
        let store = self.store.join("\n      ", arena);
        writeln!(f, "{} (eu-{}), at type {}", self.rule, self.update, self.ty)?;
        writeln!(f, "  t = {}", self.term)?;
        writeln!(f, "  σ = {}", if store.is_empty() { "∅" } else { &store })?;
        writeln!(f, "  κ = {{{}}}", self.killed.join(", ", String::clone))
    }
}
