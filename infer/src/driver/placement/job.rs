//! The search for the placement of one group of statements, one analysis at a time.

use std::collections::{BTreeMap, BTreeSet};

use super::culprits::{Culprit, Lack};
use super::layout::{Layout, Need, Progress};
use super::levels::Passage;
use super::outline::{Outline, TemporaryId};
use super::statements::Statements;
use crate::Span;
use crate::driver::statement::StatementId;

/// The most analyses of one stage.
const ROUNDS: usize = 48;

/// The kinds of placement, from the finest. The first that types is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// What the failures ask for: names, arenas and parameters.
    Fine,
    /// The same with arenas alone, which the calls of a function then share.
    Shared,
    /// One arena for each top-level statement, and then parameters as the failures ask.
    PerStatement,
    /// The arenas of [`Self::Shared`], at the top of the file.
    Top,
    /// One more there for the statements that the failures lead through.
    Nearby,
    /// One more for all the rest.
    Rest,
    /// One for everything.
    One,
}

/// What an analysis has found in the statements of a job.
#[derive(Clone, Default)]
pub(super) struct Findings {
    pub culprits: Vec<Culprit>,
    pub score: Score,
}

/// The errors that the program does not have of itself, whatever its arenas. Less is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    /// Errors of syntax or shapes, and limits.
    pub broken: usize,
    pub unnameable: usize,
    pub other: usize,
}

pub(super) struct Job<'a> {
    outline: &'a Outline,
    statements: &'a Statements,
    members: Vec<StatementId>,
    /// The members that fail as they are written.
    failing: Vec<StatementId>,
    /// `None` once it is done.
    pub stage: Option<Stage>,
    rounds: usize,
    /// What to analyse next or, once it is done, the answer.
    pub layout: Layout<'a>,
    /// The temporaries that a `val` has not mended.
    outgrown: BTreeSet<TemporaryId>,
    /// The end of [`Stage::Shared`], with the statements that its failures lead through.
    shared: (Layout<'a>, Vec<Span>),
    /// What to report if nothing types.
    best: (Score, Layout<'a>),
}

impl<'a> Job<'a> {
    pub(super) fn new(
        (outline, statements): (&'a Outline, &'a Statements),
        members: Vec<StatementId>,
        written: &Findings,
    ) -> Self {
        let trail = written.culprits.iter().flat_map(|culprit| &culprit.trail);
        let trail: BTreeSet<_> = trail.filter_map(|&span| statements.at(span)).collect();
        let layout = Layout::new(outline);
        let mut job = Self {
            outline,
            statements,
            failing: trail.into_iter().filter(|it| members.binary_search(it).is_ok()).collect(),
            members,
            stage: Some(Stage::Fine),
            rounds: 0,
            outgrown: BTreeSet::new(),
            shared: (layout.clone(), Vec::new()),
            best: (written.score, layout.clone()),
            layout,
        };
        job.advance(written);
        job
    }

    /// The statements that fail as written, or that the layout edits.
    pub(super) fn changed(&self) -> impl Iterator<Item = StatementId> {
        let sites = self.layout.arenas().flat_map(|(_, _, sites)| sites);
        let spans = sites.map(|site| self.outline.spots[site.spot].span);
        let named = self.layout.named.iter().map(|&it| self.outline.temporaries[it].span);
        let precise = self.layout.precise.iter().map(|&it| self.outline.declarations[it].span);
        let edited = spans.chain(named).chain(precise).filter_map(|span| self.statements.at(span));
        self.failing.iter().copied().chain(edited)
    }

    /// Takes in what the analysis of the layout has found, and makes the next.
    pub(super) fn advance(&mut self, findings: &Findings) {
        let Some(stage) = self.stage else { return };
        let lacks_a_name = findings.culprits.iter().any(|it| it.lack == Lack::Name);
        if findings.score == Score::default() && !lacks_a_name {
            self.stage = None;
            return;
        }
        self.rounds += 1;
        if self.rounds < ROUNDS && self.follow_blame(stage, &findings.culprits) == Progress::Changed
        {
            return;
        }
        if stage <= Stage::Shared && findings.score < self.best.0 {
            self.best = (findings.score, self.layout.clone());
        }
        if stage == Stage::Shared {
            let trail = findings.culprits.iter().flat_map(|culprit| &culprit.trail);
            let trail: BTreeSet<_> = trail.filter_map(|&span| self.statements.at(span)).collect();
            let trail = trail.into_iter().filter(|it| self.members.binary_search(it).is_ok());
            self.shared = (self.layout.clone(), trail.map(|it| self.statements.span(it)).collect());
        }
        self.coarsen(stage);
    }

    /// Names a temporary, places a site, moves an arena outward, splits one, or qualifies a field, as
    /// far as `stage` allows.
    fn follow_blame(&mut self, stage: Stage, culprits: &[Culprit]) -> Progress {
        let (unnamed, others): (Vec<_>, Vec<_>) =
            culprits.iter().partition(|it| it.lack == Lack::Name);
        let offenders = others.iter().flat_map(|culprit| culprit.sites()).map(|(site, _)| site);
        if stage <= Stage::Shared && self.layout.split(offenders) == Progress::Changed {
            return Progress::Changed;
        }
        let (named, precise) = (self.layout.named.clone(), self.layout.precise.len());
        self.outgrown.extend(unnamed.iter().flat_map(|culprit| &culprit.outgrown));
        self.outgrown
            .extend(unnamed.iter().filter_map(|it| it.temporary).filter(|it| named.contains(it)));
        self.layout.named.retain(|temporary| !self.outgrown.contains(temporary));
        let mut classes = BTreeMap::<_, Vec<_>>::new();
        unnamed
            .into_iter()
            .for_each(|culprit| classes.entry(culprit.class).or_default().push(culprit));
        let mut needs = Vec::new();
        for culprits in classes.into_values() {
            let temporary = |it: &&Culprit| it.temporary.filter(|it| !self.outgrown.contains(it));
            // If the qualifier needs an arena anyway, that can take the temporaries too.
            match culprits.iter().map(temporary).collect::<Option<Vec<_>>>() {
                Some(temporaries) if stage == Stage::Fine => self.layout.named.extend(temporaries),
                _ => {
                    self.layout.precise.extend(culprits.iter().flat_map(|it| it.declarations()));
                    let culprits = culprits.into_iter().filter(|_| stage <= Stage::PerStatement);
                    needs.extend(culprits.flat_map(|it| self.needs(stage, it)));
                }
            }
        }
        let progress = self.layout.meet(&needs);
        let is_same = named == self.layout.named && precise == self.layout.precise.len();
        if is_same { progress } else { Progress::Changed }
    }

    fn needs(&self, stage: Stage, culprit: &Culprit) -> Vec<Need> {
        let reach = culprit.trail.iter().chain(&culprit.target).map(|span| span.start).max();
        let passage = match stage {
            Stage::Shared => Passage::Shared,
            _ => Passage::ByCallers(reach.unwrap_or(0)),
        };
        let needs = culprit.sites().map(|(site, handle)| {
            // A target that has no place of its own asks for one more step outward.
            let spot = &self.outline.spots[site.spot];
            let has_place = |&target: &Span| {
                stage == Stage::Shared || !self.outline.levels.is_in_helper(target, spot.point)
            };
            let target = culprit.target.filter(has_place).unwrap_or(spot.span);
            Need { site, handle, target, passage, class: culprit.class }
        });
        needs.collect()
    }

    /// Goes on to the first stage after `stage` that has a layout to try.
    fn coarsen(&mut self, mut stage: Stage) {
        let all: Vec<_> = self.members.iter().map(|&it| self.statements.span(it)).collect();
        self.rounds = 0;
        self.stage = loop {
            self.layout = Layout::new(self.outline);
            let (shared, nearby) = &mut self.shared;
            let (next, progress) = match stage {
                Stage::Fine => break Some(Stage::Shared),
                Stage::Shared => {
                    all.iter().for_each(|&statement| self.layout.gather_within(statement));
                    let is_empty = self.layout.arenas().next().is_none();
                    (
                        Stage::PerStatement,
                        if is_empty { Progress::Stuck } else { Progress::Changed },
                    )
                }
                Stage::PerStatement => (Stage::Top, shared.gather_at_top(&[])),
                Stage::Top => (Stage::Nearby, shared.gather_at_top(nearby)),
                Stage::Nearby => (Stage::Rest, shared.gather_at_top(&all)),
                Stage::Rest if shared.arenas().nth(1).is_some() => {
                    *shared = Layout::new(self.outline);
                    (Stage::One, shared.gather_at_top(&all))
                }
                Stage::Rest | Stage::One => {
                    self.layout = self.best.1.clone();
                    break None;
                }
            };
            if next >= Stage::Top {
                self.layout = shared.clone();
            }
            stage = next;
            if progress == Progress::Changed {
                break Some(stage);
            }
        };
    }
}
