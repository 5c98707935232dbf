//! The flags that change what is inferred. Every command that infers takes them, as does `//~ flags`.

use clap::{Args, FromArgMatches, ValueEnum};
use reach_solver::Ablation;

use crate::{Arenas, Avoidance, Generalisation, Instances, Options, Parameters, Scopes, Solver};

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Inference")]
pub(crate) struct InferenceFlags {
    /// Add names, arenas and arena parameters where the program would otherwise be `unnameable`
    #[arg(long)]
    place_arenas: bool,
    /// Add `scoped` to every allocation in a block or a function that can take it
    #[arg(long)]
    place_scopes: bool,
    /// Put every unscoped allocation into one arena
    #[arg(long, conflicts_with = "place_arenas")]
    one_arena: bool,
    /// Avoid a name that goes out of scope only by unfolding it
    #[arg(long)]
    unfold_only: bool,
    /// Use self-references, but insert no coercion to introduce one
    #[arg(long, conflicts_with = "unfold_only")]
    no_coercions: bool,
    /// Generalise definitions over shapes, but not over qualifiers
    #[arg(long)]
    no_qualifier_generalisation: bool,
    /// Copy no definition: fit its one signature to all its callers
    #[arg(long)]
    no_instances: bool,
    /// Infer no parameter with `♦`
    #[arg(long)]
    precise_parameters: bool,
    /// What solves the constraints
    #[arg(long, value_enum, default_value = "fast")]
    solver: SolverName,
    /// Do without one of the solver's techniques, to measure what it buys
    #[arg(long, value_enum, hide = true)]
    ablate: Option<AblationName>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum SolverName {
    /// The worklist solver
    Fast,
    /// A naive fixpoint, compared with the fast solver
    Naive,
    /// Horn clauses answered by chalk, compared with the fast solver
    #[cfg(feature = "chalk")]
    Chalk,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum AblationName {
    NoUnionFind,
    NoDifferences,
    ScannedSets,
    DenseSets,
}

impl InferenceFlags {
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        if self.place_arenas {
            options.arenas = Arenas::Placed;
        }
        if self.place_scopes {
            options.scopes = Scopes::Placed;
        }
        if self.one_arena {
            options.arenas = Arenas::One;
        }
        if self.unfold_only {
            options.avoidance = Avoidance::Unfolding;
        }
        if self.no_coercions {
            options.avoidance = Avoidance::SelfReferences;
        }
        if self.no_qualifier_generalisation {
            options.generalisation = Generalisation::Shapes;
        }
        if self.no_instances {
            options.instances = Instances::Never;
        }
        if self.precise_parameters {
            options.parameters = Parameters::Precise;
        }
        options.solver = match self.solver {
            SolverName::Fast => Solver::Fast,
            SolverName::Naive => Solver::Naive,
            #[cfg(feature = "chalk")]
            SolverName::Chalk => Solver::Chalk,
        };
        options.ablation = self.ablate.map(|name| match name {
            AblationName::NoUnionFind => Ablation::NoUnionFind,
            AblationName::NoDifferences => Ablation::NoDifferences,
            AblationName::ScannedSets => Ablation::ScannedSets,
            AblationName::DenseSets => Ablation::DenseSets,
        });
        options
    }

    /// The options that `words` select, or what they should have been.
    pub(crate) fn options_from(words: &[String]) -> Result<Options, String> {
        let command = clap::Command::new("flags").no_binary_name(true).disable_help_flag(true);
        let matches = Self::augment_args(command).try_get_matches_from(words);
        match matches.and_then(|matches| Self::from_arg_matches(&matches)) {
            Ok(flags) => Ok(flags.options()),
            Err(error) => {
                let message = error.to_string();
                let reason =
                    message.lines().next().unwrap_or_default().trim_start_matches("error: ");
                Err(format!("flags that change inference ({reason})"))
            }
        }
    }
}
