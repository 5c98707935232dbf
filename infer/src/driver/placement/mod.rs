//! Inferring where cells are allocated.
//!
//! A placement is a set of insertions into the text, which is then analysed like any other. So
//! nothing here is trusted, and the printed program types without placement.

pub(crate) mod additions;
mod culprits;
mod layout;
mod sites;

use rustc_hash::FxHashSet;

use self::additions::ARENA;
pub(crate) use self::additions::Additions;
use self::culprits::{Culprits, culprits};
use self::layout::{Layout, Need, Progress};
use self::sites::Sites;
use crate::driver::analysis::{Work, as_written};
use crate::explain::report;
use crate::syntax::ast::{ExprKind, Placement, StatementKind};
use crate::{Analysis, Binding, Code, Diagnostic, Help, Options, Source, Span};

/// The most analyses that follow the blame. The coarser placements come after them.
const ROUNDS: usize = 32;

/// With more edits than this, a diagnostic only names the flag.
const EDITS_SHOWN: usize = 12;

/// The analysis of `text` with the arenas that it needs. `written` is its analysis without any.
pub(crate) fn place(text: &str, options: &Options, written: Analysis) -> Analysis {
    Placer::new(text, options, &written).and_then(Placer::run).unwrap_or(written)
}

/// The analysis of `text` with every unscoped allocation in one arena.
pub(crate) fn one_arena(text: &str, options: &Options, written: Analysis) -> Analysis {
    let sites = Sites::of(&written.ast);
    if sites.all().next().is_none() || !written.diagnostics().iter().all(is_about_qualifiers) {
        return written;
    }
    let additions = match own_arena(&written) {
        Some(_) if sites.all().count() == 1 => return written,
        Some(name) => Additions::joining(text, name, &sites, sites.all().skip(1)),
        None => {
            let mut layout = Layout::new(&sites);
            layout.gather(sites.all());
            Additions::new(text, &written.ast.symbols, &sites, layout.arenas())
        }
    };
    attempt(text, options, additions).restored(Work::default())
}

/// The name of the arena that the program begins with, if it is one as placement declares them and
/// no other binder hides it.
fn own_arena(written: &Analysis) -> Option<&str> {
    let ast = &written.ast;
    let StatementKind::Val { names, init, .. } = &ast.own_body().first()?.kind else { return None };
    let ([name], &ExprKind::NewRef { init, placement: Placement::Fresh, .. }) =
        (&names[..], &ast.exprs[*init].kind)
    else {
        return None;
    };
    let binders = written.inferred.as_ref()?.tree.binders.iter();
    let namesakes = binders.filter(|(_, binder)| binder.symbol == name.symbol).count();
    let name = ast.symbols.name(name.symbol?);
    (name.starts_with(ARENA) && matches!(ast.exprs[init].kind, ExprKind::Unit) && namesakes == 1)
        .then_some(name)
}

/// Tells of placement in each `unnameable` that it mends, unless it brings an error of its own.
pub(crate) fn suggest(text: &str, options: &Options, written: &mut Analysis) {
    let is_unnameable = |diagnostic: &Diagnostic| diagnostic.code == Code::Unnameable;
    if !written.diagnostics().iter().any(is_unnameable) {
        return;
    }
    let Some(placed) = Placer::new(text, options, written).and_then(Placer::run) else { return };
    let key = |diagnostic: &Diagnostic| (diagnostic.code, diagnostic.labels[0].span);
    let [before, after] = [&*written, &placed]
        .map(|analysis| analysis.diagnostics().iter().map(key).collect::<FxHashSet<_>>());
    if !after.is_subset(&before) {
        return;
    }
    let is_mended = |diagnostic: &&mut Diagnostic| {
        is_unnameable(diagnostic) && !after.contains(&key(diagnostic))
    };
    let mut edits = placed.additions.edits_with(Vec::new());
    if edits.len() > EDITS_SHOWN {
        edits.clear();
    }
    // The edits were tried only all together, so the first diagnostic has them all.
    for diagnostic in written.diagnostics.iter_mut().filter(is_mended) {
        let message = if edits.is_empty() {
            "`--place-arenas` mends this, by allocating in an arena that can be named there"
        } else {
            "allocate in an arena that can be named there, as `--place-arenas` would"
        };
        diagnostic.help.push(Help { message: message.into(), edits: std::mem::take(&mut edits) });
    }
}

/// The `val` of each added arena, at the place where it is inserted.
pub(crate) fn added_bindings(analysis: &Analysis) -> Vec<Binding> {
    let Analysis { ast, inferred, additions, .. } = analysis;
    let inferred = inferred.iter().filter(|_| additions.arenas() > 0);
    let bindings = inferred.flat_map(|inferred| report::describe(ast, inferred));
    let added = bindings.filter(|(binding, _)| additions.is_inside(binding.span));
    added
        .map(|(binding, _)| Binding { span: additions.original(binding.span), ..binding })
        .collect()
}

fn is_about_qualifiers(diagnostic: &Diagnostic) -> bool {
    matches!(diagnostic.code, Code::Unnameable | Code::Escape | Code::Overlap | Code::Qualifier)
}

/// The analysis of the text with `additions`. Its spans are still in the edited text.
fn attempt(text: &str, options: &Options, additions: Additions) -> Analysis {
    let _span = tracing::debug_span!("placement", arenas = additions.arenas()).entered();
    let edited = Source::new("", text).edited(&additions.edits_with(Vec::new()));
    let mut analysis = as_written(edited.text(), options);
    analysis.additions = additions;
    analysis
}

struct Placer<'a> {
    text: &'a str,
    options: &'a Options,
    written: &'a Analysis,
    /// What the last analysis asks for.
    culprits: Culprits,
    /// The work of the analyses that were set aside.
    spent: Work,
}

impl<'a> Placer<'a> {
    /// There is nothing to search for unless some failure is for want of a name.
    fn new(text: &'a str, options: &'a Options, written: &'a Analysis) -> Option<Self> {
        let culprits = culprits(&written.ast, written.inferred.as_ref()?);
        let is_needed = !culprits.trail.is_empty();
        is_needed.then(|| Self { text, options, written, culprits, spent: written.work() })
    }

    /// The best analysis found, if it has any arena.
    fn run(mut self) -> Option<Analysis> {
        let sites = Sites::of(&self.written.ast);
        let mut layout = Layout::new(&sites);
        let mut last = self.follow_blame(&sites, &mut layout);
        let errors = last.as_ref().unwrap_or(self.written).diagnostics();
        let may_be_mended =
            |error: &Diagnostic| matches!(error.code, Code::Unnameable | Code::Qualifier);
        if !self.culprits.trail.is_empty()
            && errors.iter().all(may_be_mended)
            && let Some(coarser) = self.fall_back(&sites, layout, last.as_ref())
            && let Some(finer) = last.replace(coarser)
        {
            self.spent.add(&finer.work());
        }
        last.map(|analysis| analysis.restored(self.spent))
    }

    /// Each round places a site, moves an arena outward, or splits one, until none is asked for.
    fn follow_blame(&mut self, sites: &Sites, layout: &mut Layout) -> Option<Analysis> {
        let mut last: Option<Analysis> = None;
        for _ in 0..ROUNDS {
            let additions = &last.as_ref().unwrap_or(self.written).additions;
            let needs = self.needs(sites, additions);
            let offenders = self.culprits.offenders.iter();
            let offenders = offenders.filter_map(|&span| additions.declared_at(span)).collect();
            if layout.split(&offenders) == Progress::Stuck && layout.meet(&needs) == Progress::Stuck
            {
                break;
            }
            let next = self.attempt(sites, layout);
            // An addition can take a program past a limit.
            let Some(inferred) = &next.inferred else { break };
            self.culprits = culprits(&next.ast, inferred);
            if let Some(earlier) = last.replace(next) {
                self.spent.add(&earlier.work());
            }
        }
        last
    }

    fn needs(&self, sites: &Sites, additions: &Additions) -> Vec<Need> {
        let needs = self.culprits.demands.iter().filter_map(|demand| {
            let (site, handle) = match additions.declared_at(demand.allocation) {
                Some(arena) => (arena, None),
                None => (sites.find(additions.original(demand.allocation))?, Some(demand.handle)),
            };
            // A target that has no place of its own asks for one more step outward.
            let target = Some(demand.target).filter(|&target| target != Span::default());
            let target = target.map_or(sites.sites[site].span, |target| additions.original(target));
            Some(Need { site, handle, target, class: demand.class })
        });
        needs.collect()
    }

    /// The first of four ever coarser placements that types: every arena at the top; one more for
    /// the statements that the failures lead through; one more for all the rest; one for all.
    fn fall_back(
        &mut self,
        sites: &Sites,
        mut layout: Layout,
        last: Option<&Analysis>,
    ) -> Option<Analysis> {
        sites.all().next()?;
        let additions = &last.unwrap_or(self.written).additions;
        let trail = self.culprits.trail.iter().filter(|&&span| span != Span::default());
        let mut statements: Vec<_> =
            trail.map(|&span| sites.top_statement(additions.original(span).start)).collect();
        statements.sort_unstable();
        statements.dedup();
        let nearby = statements.into_iter().flat_map(|statement| sites.within(statement)).collect();
        for step in [Vec::new(), nearby, sites.all().collect()] {
            if layout.gather(step) == Progress::Changed
                && let Some(analysis) = self.accepted(sites, &layout)
            {
                return Some(analysis);
            }
        }
        if layout.arenas().len() == 1 {
            return None;
        }
        let mut layout = Layout::new(sites);
        layout.gather(sites.all());
        self.accepted(sites, &layout)
    }

    fn attempt(&self, sites: &Sites, layout: &Layout) -> Analysis {
        let symbols = &self.written.ast.symbols;
        attempt(self.text, self.options, Additions::new(self.text, symbols, sites, layout.arenas()))
    }

    fn accepted(&mut self, sites: &Sites, layout: &Layout) -> Option<Analysis> {
        let analysis = self.attempt(sites, layout);
        // A bug is reported, and not stepped around.
        if analysis.diagnostics().iter().all(|error| error.code == Code::Internal) {
            return Some(analysis);
        }
        self.spent.add(&analysis.work());
        None
    }
}
