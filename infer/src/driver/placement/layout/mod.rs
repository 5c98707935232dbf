//! Which allocations are placed, which of them share an arena, and where each arena is bound.

mod parameters;

use std::collections::{BTreeMap, BTreeSet};

use reach_solver::Var;

use super::culprits::Handle;
use super::levels::{Home, Passage, Point};
use super::outline::{DeclarationId, Outline, SpotId, TemporaryId};
use crate::Span;
use crate::base::index::{Table, id};

/// A qualifier that would gain more arenas than this gets one for them all, named cells included.
const ARENAS_IN_A_QUALIFIER: usize = 8;

/// An arena that has moved this often goes to the start of its block, or a chain of stores would
/// move it one statement a round.
const MOVES_WITHIN_BLOCK: u32 = 3;

/// An arena that has moved this often goes to the top of the file.
const MOVES: u32 = 10;

id!(ArenaId);

/// What can be put at an arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Site {
    pub spot: SpotId,
    /// If the spot is a use, the parameter that this is the argument for.
    pub parameter: Option<ArenaId>,
}

#[derive(Clone)]
pub(super) struct Layout<'a> {
    outline: &'a Outline,
    /// One that has been merged or split has no sites.
    arenas: Table<ArenaId, Arena>,
    placed: BTreeMap<Site, Placed>,
    /// The temporaries that have a `val`.
    pub named: BTreeSet<TemporaryId>,
    /// The declarations that have a qualifier parameter for the functions in their fields.
    pub precise: BTreeSet<DeclarationId>,
}

#[derive(Clone)]
struct Arena {
    point: Point,
    moves: u32,
    /// How many calls pass it down to its allocation.
    calls: u32,
    sites: Vec<Site>,
}

#[derive(Clone, Copy)]
struct Placed {
    arena: ArenaId,
    sharing: Sharing,
}

/// With which others a site may share an arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Sharing {
    /// With those that flow to the same qualifier by the same handle, as the program does not tell
    /// them apart. With others only to keep a qualifier short.
    With(Handle),
    /// Sharing has led to an error.
    Never,
}

/// The cell of a site, or its arena if it has one, needs a name at `target`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Need {
    pub site: Site,
    pub handle: Handle,
    pub target: Span,
    pub passage: Passage,
    pub class: Var,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Progress {
    Stuck,
    Changed,
}

impl From<SpotId> for Site {
    fn from(spot: SpotId) -> Self {
        Self { spot, parameter: None }
    }
}

impl<'a> Layout<'a> {
    pub(super) fn new(outline: &'a Outline) -> Self {
        let (arenas, placed, named, precise) = Default::default();
        Self { outline, arenas, placed, named, precise }
    }

    /// Each arena with its home and its sites, by the first of those.
    pub(super) fn arenas(&self) -> impl Iterator<Item = (ArenaId, Home, &[Site])> {
        self.placed.iter().filter_map(|(site, &Placed { arena, .. })| {
            let sites = &self.arenas[arena].sites;
            (sites[0] == *site).then(|| (arena, self.home(arena), &sites[..]))
        })
    }

    pub(super) fn arena(&self, site: Site) -> Option<ArenaId> {
        self.placed.get(&site).map(|placed| placed.arena)
    }

    fn home(&self, arena: ArenaId) -> Home {
        self.outline.levels.home(self.arenas[arena].point)
    }

    /// Places the sites and moves the arenas that `needs` name, and merges those that meet.
    pub(super) fn meet(&mut self, needs: &[Need]) -> Progress {
        let (mut moving, mut meeting) =
            (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
        let (old, new): (Vec<&Need>, Vec<_>) =
            needs.iter().partition(|need| self.placed.contains_key(&need.site));
        let mut progress = if new.is_empty() { Progress::Stuck } else { Progress::Changed };
        new.into_iter().for_each(|need| self.place(need));
        for need in old {
            moving.entry(self.placed[&need.site].arena).or_default().push(need);
        }
        for (arena, needs) in moving {
            progress = progress.max(self.hoist(arena, &needs));
        }
        needs.iter().for_each(|need| meeting.entry(need.class).or_default().push(need.site));
        for mut sites in meeting.into_values() {
            sites.sort_unstable();
            sites.dedup();
            let is_crowd = sites.len() > ARENAS_IN_A_QUALIFIER;
            let mut groups = BTreeMap::<_, BTreeSet<_>>::new();
            for Placed { arena, sharing } in sites.iter().map(|site| self.placed[site]) {
                let Sharing::With(handle) = sharing else { continue };
                // Parameters of two functions meet in their callers, if at all.
                let key = (self.function(arena), handle.filter(|_| !is_crowd));
                groups.entry(key).or_default().insert(arena);
            }
            groups.into_values().for_each(|arenas| _ = self.merge(arenas));
        }
        self.settle();
        self.pass_down();
        progress
    }

    fn place(&mut self, need: &Need) {
        let Need { site, handle, target, passage, .. } = *need;
        if let Some(own) = self.recursion(site) {
            self.join(site, own);
            return;
        }
        let arena = self.arena(site).unwrap_or_else(|| self.open(site, Sharing::With(None)));
        let point = &mut self.arenas[arena].point;
        *point = self.outline.levels.covering(*point, target, passage);
        if let Some(placed) = self.placed.get_mut(&site) {
            placed.sharing = placed.sharing.max(Sharing::With(handle));
        }
    }

    /// Gives `site` an arena of its own, as near to it as can be.
    fn open(&mut self, site: Site, sharing: Sharing) -> ArenaId {
        let point = self.outline.spots[site.spot].point;
        let calls = site.parameter.map_or(0, |parameter| self.arenas[parameter].calls + 1);
        let arena = self.arenas.push(Arena { point, moves: 0, calls, sites: vec![site] });
        self.placed.insert(site, Placed { arena, sharing });
        arena
    }

    fn join(&mut self, site: Site, arena: ArenaId) {
        if self.placed.insert(site, Placed { arena, sharing: Sharing::Never }).is_none() {
            self.arenas[arena].sites.push(site);
            self.arenas[arena].sites.sort_unstable();
        }
    }

    fn hoist(&mut self, arena: ArenaId, needs: &[&Need]) -> Progress {
        let (levels, before) = (&self.outline.levels, self.home(arena));
        let Arena { point, moves, sites, .. } = &mut self.arenas[arena];
        let is_apart = sites.iter().all(|site| self.placed[site].sharing == Sharing::Never);
        let passage = |need: &Need| match need.passage {
            Passage::ByCallers(_) if is_apart => Passage::ByCallers(u32::MAX),
            passage => passage,
        };
        *moves += 1;
        *point =
            needs.iter().fold(*point, |it, need| levels.covering(it, need.target, passage(need)));
        if *moves > MOVES {
            *point = Point::top();
        } else if levels.home(*point) == before {
            *point = levels.above(*point, needs[0].passage);
        } else if *moves > MOVES_WITHIN_BLOCK {
            *point = levels.start(*point);
        }
        if self.home(arena) == before { Progress::Stuck } else { Progress::Changed }
    }

    /// Gives each site of the shared arenas of `sites` an arena of its own, from the start.
    pub(super) fn split(&mut self, sites: impl Iterator<Item = Site>) -> Progress {
        let mut progress = Progress::Stuck;
        for arena in sites.filter_map(|site| self.arena(site)).collect::<BTreeSet<_>>() {
            if self.is_shared(arena) {
                for site in std::mem::take(&mut self.arenas[arena].sites) {
                    self.open(site, Sharing::Never);
                }
                progress = Progress::Changed;
            }
        }
        self.settle();
        progress
    }

    /// Whether `arena` serves several sites, or needlessly perhaps all the calls of a function.
    fn is_shared(&self, arena: ArenaId) -> bool {
        let Arena { point, ref sites, .. } = self.arenas[arena];
        let function = |point| self.outline.levels.header(point).map(|(function, _)| function);
        let sites: Vec<_> = sites.iter().filter(|&&site| self.recursion(site).is_none()).collect();
        let [only] = sites[..] else { return true };
        self.placed[only].sharing != Sharing::Never
            && function(self.outline.spots[only.spot].point) != function(point)
    }

    /// Puts those of `spots` that have no arena into a new one, and gives that.
    fn gather(&mut self, spots: impl Iterator<Item = SpotId>) -> Option<ArenaId> {
        let new: Vec<_> =
            spots.map(Site::from).filter(|it| !self.placed.contains_key(it)).collect();
        let arenas = new.into_iter().map(|site| self.open(site, Sharing::With(None))).collect();
        self.merge(arenas)
    }

    /// Gives the allocations of `statement` one arena, at the start of its outermost body.
    pub(super) fn gather_within(&mut self, statement: Span) {
        if let Some(arena) = self.gather(self.outline.allocations(statement)) {
            self.arenas[arena].point = self.outline.levels.outermost(self.arenas[arena].point);
        }
    }

    /// Gives the allocations of `statements` that have no arena a new one, and declares every arena
    /// at the top of the file.
    pub(super) fn gather_at_top(&mut self, statements: &[Span]) -> Progress {
        let outline = self.outline;
        self.gather(statements.iter().flat_map(|&statement| outline.allocations(statement)));
        let mut progress = Progress::Stuck;
        for arena in self.arenas.as_mut_slice().iter_mut().filter(|it| !it.sites.is_empty()) {
            if std::mem::replace(&mut arena.point, Point::top()) != Point::top() {
                progress = Progress::Changed;
            }
        }
        self.settle();
        progress
    }

    /// The oldest of `arenas` takes the sites of the others.
    fn merge(&mut self, arenas: BTreeSet<ArenaId>) -> Option<ArenaId> {
        let kept = *arenas.first()?;
        for other in arenas.into_iter().skip(1) {
            let (sites, Arena { point, moves, .. }) =
                (std::mem::take(&mut self.arenas[other].sites), self.arenas[other].clone());
            sites
                .iter()
                .for_each(|site| _ = self.placed.entry(*site).and_modify(|it| it.arena = kept));
            let arena = &mut self.arenas[kept];
            (arena.point, arena.moves) =
                (self.outline.levels.meet(arena.point, point), arena.moves.max(moves));
            arena.sites.extend(sites);
        }
        self.arenas[kept].sites.sort_unstable();
        Some(kept)
    }
}
