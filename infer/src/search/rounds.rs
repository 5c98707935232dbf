//! Generating and solving the constraints of one unit, again and again until the solver asks for no
//! more choices.

use reach_solver::{Allowance, Failure, Solution};

use rustc_hash::FxHashMap;

use super::backtrack::{Guess, Loci};
use super::instances::Granted;
use super::reference::Reference;
use crate::base::timings::Timings;
use crate::base::{budget, turns};
use crate::constraints::mode::{Mode, ModeId};
use crate::constraints::units::Unit;
use crate::constraints::{Decision, Decisions, Generated, generate};
use crate::shapes::tree::{BinderId, Statement, Tree};
use crate::{Code, Diagnostic, Options, Span};

/// Any attempt may take this many rounds, and a small one as many more as fit in [`TOTAL_SIZE`].
const ROUNDS: u64 = 48;

/// Variables and constraints, summed over the rounds of an attempt.
const TOTAL_SIZE: usize = 10_000_000;

/// So much of the solver's work counts as one more of those. Most rounds do far less for each.
const WORK_PER_SIZE: u64 = 200;

/// The units that are solved so far, and the last round of the present one.
pub(super) struct Program<'a> {
    pub tree: &'a Tree,
    pub options: &'a Options,
    pub timings: &'a mut Timings,
    pub generated: Generated,
    pub solution: Solution,
    pub reference: Option<Reference>,
    /// The units of the definitions that can have modes.
    pub modal: FxHashMap<BinderId, Unit>,
    /// The instance for each mode that has been asked for, unless it is rejected.
    pub modes: FxHashMap<Mode, Option<ModeId>>,
    /// The variables and constraints of all rounds.
    pub stated: u64,
}

/// The search for the decisions of one unit.
pub(super) struct Search<'a, 'b> {
    pub program: &'a mut Program<'b>,
    pub unit: &'a Unit,
    pub granted: Granted,
    pub spent: Spent,
    /// The rounds of all attempts.
    pub rounds: u64,
    /// The most work that one round may take. It is the same for all, so that any can be revived.
    fuel: u64,
    /// The number of the one that [`Self::program`] has.
    last: u64,
    /// While backtracking, the guesses behind each round's conflicts.
    pub suspects: Option<Vec<Vec<Guess>>>,
}

/// What the present attempt has taken.
#[derive(Default)]
pub(super) struct Spent {
    pub rounds: u64,
    /// Variables and constraints, summed over those rounds.
    pub size: usize,
}

/// A round that asks for no more choices. Only the last round is kept, so this is how to get it back.
#[derive(Clone)]
pub(super) struct Settled {
    pub decisions: Decisions,
    pub faults: usize,
    number: u64,
}

/// The last round.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub generated: &'a Generated,
    pub solution: &'a Solution,
}

/// Why a search has no outcome.
pub(super) enum Halt {
    /// The unit has taken too many rounds.
    Unsettled(Box<Diagnostic>),
    /// The unit is an instance for a mode, and one that it needs is rejected.
    Unserved,
    /// The program's types are too large.
    TooLarge(Box<Diagnostic>),
}

impl<'a> Round<'a> {
    pub(super) fn failures(self) -> &'a [Failure] {
        self.solution.unit_failures()
    }

    /// The instances that the round asks for. Until it has them, all else in it may be in vain.
    fn openings(self) -> Vec<Decision> {
        let breaches = self.solution.breaches().map(|breach| breach.choice);
        let wanted = self.generated.unit.wanted.iter().copied();
        wanted.chain(breaches).map(|choice| self.generated.decision(choice)).collect()
    }

    /// The choices that the solver asks for. With none, a failure may be down to a general signature.
    fn flips(self) -> Vec<Decision> {
        let mut flips: Vec<_> = self.solution.flips().collect();
        if flips.is_empty() {
            flips = self.solution.openings();
        }
        let mut flips: Vec<_> = flips.into_iter().map(|it| self.generated.decision(it)).collect();
        if flips.iter().any(|flip| !matches!(flip, Decision::Specific(_))) {
            flips.retain(|flip| !matches!(flip, Decision::Specific(_)));
        }
        flips
    }
}

impl<'a, 'b> Search<'a, 'b> {
    pub(super) fn new(program: &'a mut Program<'b>, unit: &'a Unit) -> Self {
        let granted = Granted::new(unit);
        let fuel = if program.options.ablation.is_none() {
            program.generated.budget.work
        } else {
            u64::MAX / 2
        };
        Self {
            program,
            unit,
            granted,
            spent: Spent::default(),
            rounds: 0,
            fuel,
            last: 0,
            suspects: None,
        }
    }

    pub(super) fn last(&self) -> Round<'_> {
        Round { generated: &self.program.generated, solution: &self.program.solution }
    }

    /// Makes `settled` the last round again.
    pub(super) fn revive(&mut self, settled: &Settled) -> Round<'_> {
        if settled.number != self.last {
            self.round(&settled.decisions);
            self.last = settled.number;
        }
        self.last()
    }

    /// Runs rounds from `decisions` on until one asks for nothing.
    ///
    /// This ends. Each round but the last turns on a decision, of which there are finitely many, as
    /// [`Granted`] bounds the instances. Only housing a quantifier turns any off, and that leaves one
    /// homeless quantifier fewer. Apart from all that, the budget ends it.
    pub(super) fn settle(&mut self, mut decisions: Decisions) -> Result<Settled, Halt> {
        loop {
            if self.program.generated.budget.work == 0 {
                return Err(Halt::TooLarge(exhausted(self.program.tree, self.unit).into()));
            }
            decisions.extend(&self.granted.decisions);
            self.round(&decisions);
            self.rounds += 1;
            self.last = self.rounds;
            let round = self.last();
            if let Some(limit) =
                round.generated.unit.diagnostics.iter().find(|it| it.code == Code::Limit)
            {
                return Err(Halt::TooLarge(limit.clone().into()));
            }
            let mut flips = round.openings();
            if flips.is_empty() {
                flips = round.evident_homes();
                if flips.is_empty() {
                    flips = round.flips();
                } else {
                    // What was decided so far may have been for the sake of the quantifiers that go.
                    decisions.retain(|decision| decision.outlasts_housing());
                }
            }
            tracing::debug!(
                round = self.rounds,
                ?flips,
                failures = round.failures().len(),
                "solved"
            );
            if flips.is_empty() {
                return Ok(Settled { decisions, faults: round.faults(), number: self.last });
            }
            if self.is_exhausted() && round.generated.unit.wanted.is_empty() {
                return Err(Halt::Unsettled(self.unsettled(&flips).into()));
            }
            self.serve(&mut flips)?;
            self.granted.grant(&mut flips, self.program.tree, &self.program.generated);
            decisions.extend(flips);
        }
    }

    fn unsettled(&self, flips: &[Decision]) -> Diagnostic {
        let node = flips.iter().find_map(|decision| decision.node());
        let span = node.map_or(Span::default(), |node| self.program.tree.nodes[node].span);
        let message = format!("inference has not settled after {} rounds", self.spent.rounds);
        Diagnostic::new(Code::Limit, message, span, "this still needs another")
            .note("each round finds the coercions that those of the last one call for")
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.spent.rounds >= ROUNDS && self.spent.size > TOTAL_SIZE
    }

    fn round(&mut self, decisions: &Decisions) {
        let Program { tree, options, timings, generated, solution, reference, stated, .. } =
            self.program;
        let system = solution.begin_unit();
        timings.time_part("generate", || {
            generate(tree, options, self.unit, decisions, generated, system)
        });
        self.spent.rounds += 1;
        self.spent.size += system.size();
        *stated += system.size() as u64;
        if !generated.unit.wanted.is_empty() {
            return;
        }
        let has_loci = self.suspects.is_some()
            || decisions.iter().any(|decision| matches!(decision, Decision::Forbid(..)));
        let loci = has_loci.then(|| Loci::of(system, generated));
        loci.iter().for_each(|loci| loci.forbid(decisions, system));
        let bytes = generated.budget.less(generated.footprint()).bytes;
        let work = solution.work().saturating_add(self.fuel);
        solution.allow(Allowance { bytes, work, on_growth: turns::grown_to });
        timings.time_part("solve", || match reference {
            Some(reference) => reference.solve_unit(solution),
            None => solution.solve_unit(),
        });
        let worked = solution.work().saturating_sub(work - self.fuel);
        self.spent.size += (worked / WORK_PER_SIZE) as usize;
        // Backtracking has a budget of its own, so that mistakes do not use up that of the program.
        if self.suspects.is_none() && options.ablation.is_none() {
            generated.budget.work = generated.budget.work.saturating_sub(worked);
        }
        if solution.is_exhausted() {
            generated.unit.diagnostics.push(exhausted(tree, self.unit));
        }
        if let Some((suspects, loci)) = self.suspects.as_mut().zip(loci) {
            suspects.push(loci.suspects(solution));
        }
    }
}

/// The error for a budget that runs out in `unit`, at its last statement.
fn exhausted(tree: &Tree, unit: &Unit) -> Diagnostic {
    let node = match unit.statements.last().and_then(|&last| tree.body.statements.get(last)) {
        Some(Statement::Val(val)) => Some(val.init),
        Some(&Statement::Expr(node)) => Some(node),
        None => tree.body.result,
    };
    budget::exhausted("inferring", node.map_or(Span::default(), |node| tree.nodes[node].span))
}
