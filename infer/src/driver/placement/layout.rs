//! Which allocations are placed, which of them share an arena, and where each arena is declared.

use ena::unify::{InPlaceUnificationTable, UnifyKey};
use indexmap::IndexMap;
use reach_solver::Var;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::additions::Arena;
use super::culprits::Handle;
use super::sites::{Point, SiteId, Sites};
use crate::Span;
use crate::base::index::Id;

/// A qualifier that would gain more arenas than this gets one for them all, named cells included.
const ARENAS_IN_A_QUALIFIER: usize = 8;

/// An arena that has moved this often goes to the start of its block, or a chain of stores would
/// move it one statement a round.
const MOVES_WITHIN_BLOCK: u32 = 3;

/// An arena that has moved this often goes to the top of the file.
const MOVES: u32 = 10;

type Map<K, V> = IndexMap<K, V, FxBuildHasher>;

pub(super) struct Layout<'a> {
    sites: &'a Sites,
    placed: Map<SiteId, Placed>,
    /// The pairs of sites that share. They are kept since a union cannot be undone.
    merges: Vec<(SiteId, SiteId)>,
}

#[derive(Clone, Copy, Debug)]
struct Placed {
    point: Point,
    moves: u32,
    sharing: Sharing,
}

/// With which others a site may share an arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Sharing {
    /// With any that flow to the same qualifier, as only that qualifier reaches it.
    Freely,
    /// Only to keep a qualifier short, as the program can tell it from the others.
    InCrowds,
    /// Sharing has led to an error.
    Never,
}

/// The cell of a site, or its arena if it has one, needs a name at `target`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Need {
    pub site: SiteId,
    /// `None` if the need is the arena's.
    pub handle: Option<Handle>,
    pub target: Span,
    pub class: Var,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    Changed,
    Stuck,
}

impl<'a> Layout<'a> {
    pub(super) fn new(sites: &'a Sites) -> Self {
        Self { sites, placed: Map::default(), merges: Vec::new() }
    }

    pub(super) fn arenas(&self) -> Vec<Arena> {
        let arena =
            |sites: Vec<SiteId>| Arena { anchor: self.sites.anchor(self.point(&sites)), sites };
        self.classes().into_values().map(arena).collect()
    }

    /// Places the sites and moves the arenas that `needs` name, and merges those that meet.
    pub(super) fn meet(&mut self, needs: &[Need]) -> Progress {
        let classes = self.classes();
        let (mut moving, mut meeting) = (Map::<_, Vec<_>>::default(), Map::<_, Vec<_>>::default());
        let mut progress = Progress::Stuck;
        for need in needs {
            meeting.entry(need.class).or_default().push(need.site);
            let Some(handle) = need.handle else {
                moving.entry(need.site).or_default().push(need.target);
                continue;
            };
            let sites = self.sites;
            let placed = self.place(need.site);
            placed.point = sites.covering(placed.point, need.target);
            if handle == Handle::Named {
                placed.sharing = placed.sharing.max(Sharing::InCrowds);
            }
            progress = Progress::Changed;
        }
        for (arena, targets) in moving {
            if self.hoist(&classes[&arena], &targets) == Progress::Changed {
                progress = Progress::Changed;
            }
        }
        for mut sites in meeting.into_values() {
            sites.sort_unstable();
            sites.dedup();
            let is_crowd = sites.len() > ARENAS_IN_A_QUALIFIER;
            let most = if is_crowd { Sharing::InCrowds } else { Sharing::Freely };
            sites.retain(|site| self.placed[site].sharing <= most);
            self.merge(&sites);
        }
        progress
    }

    fn hoist(&mut self, members: &[SiteId], targets: &[Span]) -> Progress {
        let (sites, from) = (self.sites, self.point(members));
        let moves = members.iter().map(|site| self.placed[site].moves).max().unwrap_or(0) + 1;
        let mut point = targets.iter().fold(from, |point, &target| sites.covering(point, target));
        if moves > MOVES {
            point = Point::top();
        } else if sites.anchor(point) == sites.anchor(from) {
            point = sites.above(point);
        } else if moves > MOVES_WITHIN_BLOCK {
            point = sites.start(point);
        }
        for site in members {
            self.placed[site] = Placed { point, moves, ..self.placed[site] };
        }
        if sites.anchor(point) == sites.anchor(from) { Progress::Stuck } else { Progress::Changed }
    }

    /// Gives each site of the shared ones among `arenas` an arena of its own, from the start.
    pub(super) fn split(&mut self, arenas: &FxHashSet<SiteId>) -> Progress {
        let mut progress = Progress::Stuck;
        for (arena, members) in self.classes() {
            if members.len() > 1 && arenas.contains(&arena) {
                for site in members {
                    let point = self.sites.innermost(site);
                    self.placed[&site] = Placed { point, moves: 0, sharing: Sharing::Never };
                }
                progress = Progress::Changed;
            }
        }
        self.merges.retain(|(site, _)| self.placed[site].sharing != Sharing::Never);
        progress
    }

    /// Puts those of `sites` that have no arena into a new one, and declares every arena at the top.
    pub(super) fn gather(&mut self, sites: impl IntoIterator<Item = SiteId>) -> Progress {
        let new: Vec<_> =
            sites.into_iter().filter(|site| !self.placed.contains_key(site)).collect();
        new.iter().for_each(|&site| _ = self.place(site));
        self.merge(&new);
        let is_lower = |placed: &Placed| placed.point != Point::top();
        let progress =
            if self.placed.values().any(is_lower) { Progress::Changed } else { Progress::Stuck };
        self.placed.values_mut().for_each(|placed| placed.point = Point::top());
        progress
    }

    fn place(&mut self, site: SiteId) -> &mut Placed {
        let point = self.sites.innermost(site);
        self.placed.entry(site).or_insert(Placed { point, moves: 0, sharing: Sharing::Freely })
    }

    fn merge(&mut self, sites: &[SiteId]) {
        self.merges.extend(sites.windows(2).map(|pair| (pair[0], pair[1])));
    }

    /// The sites of each arena in source order, under the first of them.
    fn classes(&self) -> Map<SiteId, Vec<SiteId>> {
        let mut table = InPlaceUnificationTable::<SiteId>::new();
        self.sites.all().for_each(|_| _ = table.new_key(()));
        self.merges.iter().for_each(|&(one, other)| table.union(one, other));
        let mut classes = Map::<_, Vec<_>>::default();
        for site in self.sites.all().filter(|site| self.placed.contains_key(site)) {
            classes.entry(table.find(site)).or_default().push(site);
        }
        classes.into_values().map(|members| (members[0], members)).collect()
    }

    fn point(&self, members: &[SiteId]) -> Point {
        let points = members.iter().map(|site| self.placed[site].point);
        points.reduce(|one, other| self.sites.meet(one, other)).unwrap_or_else(Point::top)
    }
}

impl UnifyKey for SiteId {
    type Value = ();

    fn index(&self) -> u32 {
        Id::index(*self) as u32
    }

    fn from_index(index: u32) -> Self {
        Self::new(index as usize)
    }

    fn tag() -> &'static str {
        "site"
    }
}
