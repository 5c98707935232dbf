//! The ways to infer that an experiment compares.

use std::str::FromStr;

use clap::ValueEnum;

use crate::lab::expect;
use crate::{Arenas, Avoidance, Generalisation, Instances, Options, Parameters, Scopes, Source};

/// One change to inference. Each but the first and the last has the name of its flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub(crate) enum Switch {
    Default,
    UnfoldOnly,
    NoCoercions,
    NoQualifierGeneralisation,
    PreciseParameters,
    PlaceArenas,
    OneArena,
    NoInstances,
    PlaceScopes,
    /// The program's own `//~ flags`
    Flags,
}

/// The pairs that set one option.
const CONFLICTS: [[Switch; 2]; 2] =
    [[Switch::UnfoldOnly, Switch::NoCoercions], [Switch::PlaceArenas, Switch::OneArena]];

impl Switch {
    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

/// Switches that are on together, written `a+b`. They are in order, so that equal sets have one name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Configuration(Vec<Switch>);

impl Configuration {
    /// The default, and each flag alone.
    pub(crate) fn standard() -> Vec<Self> {
        let switches = Switch::value_variants().iter().filter(|&&switch| switch != Switch::Flags);
        switches.map(|&switch| switch.into()).collect()
    }

    pub(crate) fn name(&self) -> String {
        self.0.iter().map(|switch| switch.name()).collect::<Vec<_>>().join("+")
    }

    /// A switch overrides the program's own flags. A malformed expectation selects none.
    pub(super) fn options(&self, source: &Source) -> Options {
        let own = self.0.contains(&Switch::Flags).then(|| expect::parse::parse(source).ok());
        let mut options = own.flatten().map(|(_, options)| options).unwrap_or_default();
        for switch in &self.0 {
            match switch {
                Switch::Default | Switch::Flags => {}
                Switch::UnfoldOnly => options.avoidance = Avoidance::Unfolding,
                Switch::NoCoercions => options.avoidance = Avoidance::SelfReferences,
                Switch::NoQualifierGeneralisation => {
                    options.generalisation = Generalisation::Shapes;
                }
                Switch::NoInstances => options.instances = Instances::Never,
                Switch::PreciseParameters => options.parameters = Parameters::Precise,
                Switch::PlaceArenas => options.arenas = Arenas::Placed,
                Switch::OneArena => options.arenas = Arenas::One,
                Switch::PlaceScopes => options.scopes = Scopes::Placed,
            }
        }
        options.at(source.name())
    }
}

impl From<Switch> for Configuration {
    fn from(switch: Switch) -> Self {
        Self(vec![switch])
    }
}

impl FromStr for Configuration {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let switch = |name| {
            <Switch as ValueEnum>::from_str(name, false).map_err(|_| {
                let names: Vec<_> = Switch::value_variants().iter().map(|it| it.name()).collect();
                format!("'{name}' is none of {}", names.join(", "))
            })
        };
        let mut switches = text.split('+').map(switch).collect::<Result<Vec<_>, _>>()?;
        switches.sort_unstable();
        switches.dedup();
        if switches.len() > 1 {
            switches.retain(|&switch| switch != Switch::Default);
        }
        match CONFLICTS.iter().find(|pair| pair.iter().all(|switch| switches.contains(switch))) {
            Some([a, b]) => Err(format!("'{}' cannot be combined with '{}'", a.name(), b.name())),
            None => Ok(Self(switches)),
        }
    }
}
