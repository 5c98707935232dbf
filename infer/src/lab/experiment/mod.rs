//! Running programs under several configurations, and comparing what comes out.

pub(crate) mod baseline;
mod chart;
mod configuration;
pub(crate) mod data;
pub(crate) mod difference;
pub(crate) mod html;
pub(crate) mod latex;
mod measure;
mod names;
pub(crate) mod table;

use serde::{Deserialize, Serialize};

pub(crate) use self::configuration::{Configuration, Switch};
pub(crate) use self::measure::{Measure, Measures, Times, measure};
use self::names::Names;
use crate::{Diagnostic, Source};

/// Said wherever the ground truth is shown.
const CAVEAT: &str = "One run gives only a lower bound: a root that was not reached may be reached \
                      on another path, and a program that ran safely may be unsafe on one.";

#[derive(Debug)]
pub(crate) struct Experiment {
    pub configurations: Vec<Configuration>,
    pub programs: Vec<Program>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Program {
    pub path: String,
    #[serde(skip)]
    pub source: Source,
    pub run: Ran,
    /// Where it defines a `par` that promises nothing, so that no race in it is seen.
    #[serde(skip)]
    pub idle_pars: Vec<u32>,
    /// One for each of the experiment's configurations.
    pub results: Vec<Outcome>,
}

/// How the program's one run went, whatever its qualifiers say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ran {
    Safe,
    /// It touched a freed arena, or one side of a `par` wrote where the other was.
    Unsafe,
    /// It ran out of steps, overflowed or divided by zero.
    Unfinished,
    /// It has an error that is not about qualifiers.
    NotRun,
}

impl Ran {
    fn name(self) -> &'static str {
        match self {
            Self::Safe => "safe",
            Self::Unsafe => "unsafe",
            Self::Unfinished => "unfinished",
            Self::NotRun => "not-run",
        }
    }
}

impl Serialize for Ran {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// One program under one configuration.
#[derive(Debug, Serialize)]
pub(crate) struct Outcome {
    pub configuration: String,
    pub accepted: bool,
    /// The codes of its errors, each once.
    pub errors: Vec<&'static str>,
    /// The line of the first of them that has one in the program's own file.
    #[serde(skip)]
    pub error_line: Option<u32>,
    pub measures: Measures,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub milliseconds: Option<f64>,
    /// Empty if the program is rejected.
    pub bindings: Vec<Roots>,
    #[serde(skip)]
    pub bug: Option<Diagnostic>,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Roots {
    pub name: String,
    pub line: u32,
    pub reaches: Names,
    /// Those of `reaches` that the run did reach, if the binding got a value.
    #[serde(default)]
    pub reached: Option<Names>,
    /// Those of `reaches` that are parameters whose arguments held no arena to reach.
    #[serde(default, skip_serializing_if = "Names::is_empty")]
    pub vacant: Names,
}

/// All programs under one configuration.
#[derive(Debug, Default, Serialize)]
struct Total {
    configuration: String,
    programs: u64,
    accepted: u64,
    ran_safely: u64,
    rejected_but_ran_safely: u64,
    accepted_but_ran_unsafely: u64,
    /// Separate pairs, less those of the first configuration, in the programs that both accept.
    separate_pairs_gained: i64,
    /// How many programs both accept.
    programs_compared: u64,
    measures: Measures,
    #[serde(skip_serializing_if = "Option::is_none")]
    milliseconds: Option<f64>,
}

impl Experiment {
    fn totals(&self) -> Vec<Total> {
        let total = |(index, configuration): (usize, &Configuration)| {
            let mut total = Total { configuration: configuration.name(), ..Total::default() };
            self.programs.iter().for_each(|program| total.add(program, &program.results[index]));
            total
        };
        self.configurations.iter().enumerate().map(total).collect()
    }
}

impl Total {
    fn add(&mut self, program: &Program, outcome: &Outcome) {
        self.programs += 1;
        match (outcome.accepted, program.run) {
            (false, Ran::Safe) => self.rejected_but_ran_safely += 1,
            (true, Ran::Unsafe) => self.accepted_but_ran_unsafely += 1,
            _ => {}
        }
        if program.run == Ran::Safe {
            self.ran_safely += 1;
        }
        if outcome.accepted {
            self.accepted += 1;
            if let Some(first) = program.results.first().filter(|first| first.accepted) {
                let separate = |outcome: &Outcome| outcome.measures[Measure::SeparatePairs] as i64;
                self.programs_compared += 1;
                self.separate_pairs_gained += separate(outcome) - separate(first);
            }
        }
        self.measures.add(&outcome.measures);
        if let Some(time) = outcome.milliseconds {
            *self.milliseconds.get_or_insert(0.0) += time;
        }
    }
}
