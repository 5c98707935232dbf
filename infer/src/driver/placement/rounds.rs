//! The rounds of placement. Each analyses the next layout of every job that is not done, in one text
//! that has only the statements that those can affect.

use rustc_hash::{FxHashMap, FxHashSet};

use super::additions::Additions;
use super::culprits::{Culprit, Lack, Trial};
use super::job::{Findings, Job, Stage};
use super::names::Names;
use super::outline::Outline;
use super::rewrite::rewrite;
use super::statements::Statements;
use super::survey::survey;
use super::{attempt, is_about_qualifiers};
use crate::base::options::Purpose;
use crate::driver::analysis::Work;
use crate::driver::statement::StatementId;
use crate::{Analysis, Arenas, Code, Options, Span};

struct Placer<'a> {
    text: &'a str,
    written: &'a Analysis,
    outline: &'a Outline,
    statements: &'a Statements,
    /// By statement, the number of its group.
    groups: FxHashMap<StatementId, usize>,
    /// The errors of the program as written that no arena mends.
    inherent: FxHashSet<(Code, Span)>,
}

/// The analysis of `text` with the arenas that it needs, if some failure of `written` is for want of
/// a name. Its spans are still in the edited text. The other analyses are added to `spent`.
pub(super) fn place(
    text: &str,
    options: &Options,
    written: &Analysis,
    spent: &mut Work,
) -> Option<Analysis> {
    let inferred = written.inferred.as_ref().filter(|it| !it.faults().is_empty())?;
    let outline = survey(text, &written.ast, &inferred.tree);
    let culprits = culprits(&outline, written);
    if culprits.iter().all(|culprit| culprit.lack != Lack::Name) {
        return None;
    }
    let statements = Statements::of(&written.ast, &inferred.tree, &outline, options);
    // A failure can lead through helpers that serve other groups too. It ends in none of those.
    let last = |culprit: &Culprit| culprit.trail.iter().filter_map(|&it| statements.at(it)).max();
    let members =
        statements.groups(&outline, &culprits.iter().filter_map(last).collect::<Vec<_>>());
    let groups = members.iter().enumerate().flat_map(|(n, it)| it.iter().map(move |&it| (it, n)));
    let inherent = written.diagnostics.iter().filter(|error| error.code != Code::Unnameable);
    let placer = Placer {
        text,
        written,
        outline: &outline,
        statements: &statements,
        groups: groups.collect(),
        inherent: inherent.filter_map(|it| Some((it.code, it.labels.first()?.span))).collect(),
    };
    let findings = placer.findings(written, culprits);
    let jobs = members.into_iter().enumerate().filter_map(|(group, members)| {
        let written = findings.get(&Some(group))?;
        let is_needed = written.culprits.iter().any(|culprit| culprit.lack == Lack::Name);
        is_needed.then(|| (group, Job::new((&outline, &statements), members, written)))
    });
    Some(placer.run(jobs.collect(), options, spent))
}

pub(super) fn culprits(outline: &Outline, analysis: &Analysis) -> Vec<Culprit> {
    let Analysis { ast, inferred, additions, .. } = analysis;
    let trial = inferred.as_ref().map(|inferred| Trial { outline, additions, ast, inferred });
    trial.map(Trial::culprits).unwrap_or_default()
}

impl<'a> Placer<'a> {
    fn run(
        &self,
        mut jobs: Vec<(usize, Job<'a>)>,
        options: &Options,
        spent: &mut Work,
    ) -> Analysis {
        // Only the finest placement comes before backtracking.
        let thorough =
            Options { arenas: Arenas::Written, purpose: Purpose::Anything, ..options.clone() };
        let hasty = Options { purpose: Purpose::Placing, ..thorough.clone() };
        let mut last: Option<(Analysis, String)> = None;
        while let Some(stage) = jobs.iter().filter_map(|(_, job)| job.stage).max() {
            let active = || jobs.iter().map(|(_, job)| job).filter(|job| job.stage.is_some());
            let slice = self.statements.slice(self.text, active().flat_map(Job::changed).collect());
            let options = if stage == Stage::Fine { &hasty } else { &thorough };
            let next = attempt(&slice, options, self.additions(active()));
            let mut findings = self.findings(&next, culprits(self.outline, &next));
            // An error that has no place, such as a limit, may be the fault of any job.
            let stray = findings.remove(&None).unwrap_or_default().score.broken;
            for (group, job) in &mut jobs {
                let mut findings = findings.remove(&Some(*group)).unwrap_or_default();
                findings.score.broken += stray;
                job.advance(&findings);
            }
            if let Some((earlier, _)) = last.replace((next, slice)) {
                spent.add(&earlier.work());
            }
        }
        let additions = self.additions(jobs.iter().map(|(_, job)| job));
        if let Some((last, slice)) = last {
            let is_final = last.diagnostics().is_empty() && slice == self.text;
            if is_final && last.additions.edits() == additions.edits() {
                return last;
            }
            spent.add(&last.work());
        }
        attempt(self.text, &thorough, additions)
    }

    fn additions<'b>(&self, jobs: impl Iterator<Item = &'b Job<'a>>) -> Additions
    where
        'a: 'b,
    {
        let layouts: Vec<_> = jobs.map(|job| &job.layout).collect();
        rewrite(self.text, self.outline, Names::new(&self.written.ast), &layouts)
    }

    /// What `analysis` has found, by group.
    fn findings(
        &self,
        analysis: &Analysis,
        culprits: Vec<Culprit>,
    ) -> FxHashMap<Option<usize>, Findings> {
        let mut findings = FxHashMap::<_, Findings>::default();
        for culprit in culprits {
            let sites = culprit.sites().map(|(site, _)| self.outline.spots[site.spot].span);
            let group = self.group(sites.chain(culprit.trail.iter().rev().copied()));
            findings.entry(group).or_default().culprits.push(culprit);
        }
        for error in analysis.diagnostics() {
            let additions = &analysis.additions;
            let spans = || error.labels.iter().map(|label| label.span);
            let primary = spans().next().map(|span| (error.code, additions.original(span)));
            // A bug is reported, and not stepped around.
            if error.code == Code::Internal || primary.is_some_and(|it| self.inherent.contains(&it))
            {
                continue;
            }
            let own = spans().filter(|&span| !additions.is_inside(span)).chain(spans());
            let group = self.group(own.map(|span| additions.original(span)));
            let is_whole = analysis.inferred.is_none();
            let score = &mut findings.entry(group.filter(|_| !is_whole)).or_default().score;
            *match error.code {
                Code::Unnameable => &mut score.unnameable,
                _ if is_about_qualifiers(error) => &mut score.other,
                _ => &mut score.broken,
            } += 1;
        }
        findings
    }

    /// The group of the first of `spans` that has one.
    fn group(&self, mut spans: impl Iterator<Item = Span>) -> Option<usize> {
        spans.find_map(|span| self.groups.get(&self.statements.at(span)?).copied())
    }
}
