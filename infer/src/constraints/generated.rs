//! The draft of a whole program, which grows by one unit at a time.

use reach_solver::{Atom, Choice, Origin, Point, Role, Solution, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::choice::{Decision, Decisions, Dispensable, Site};
use super::closing::Closed;
use super::draft::{Block, Draft, DraftId, Statement};
use super::instance::Declaration;
use super::mode::{Mode, ModeId, Start, Version};
use super::reason::{Provenance, Reason};
use super::types::{QTy, TyId, Types};
use super::units::Unit;
use crate::base::budget::Budget;
use crate::base::index::Table;
use crate::shapes::tree::{self, BinderId, BinderKind, NodeId, Tree};
use crate::{Diagnostic, Span};

/// The type nodes allowed for a whole program: this many, and [`WORK_PER_NODE`].
const WORK: usize = 1_000_000;
pub(super) const WORK_PER_NODE: usize = 40;

/// What a definition weighs at least, so that a light one is not many levels deep.
const LIGHTEST: usize = 25;

/// A program as a draft of core, with what reports need to know of it.
#[derive(Debug)]
pub(crate) struct Generated {
    pub body: Block,
    /// The type of the program's last value.
    pub result: Option<QTy>,
    pub drafts: Table<DraftId, Draft>,
    pub types: Types,
    /// The atom and the type of each binder of a term. Inside a definition, those of the original.
    pub binders: Table<BinderId, (Atom, TyId)>,
    /// The type of each function that has a signature of its own, which binds the function's own atoms.
    pub signatures: FxHashMap<NodeId, QTy>,
    pub declarations: FxHashMap<BinderId, Declaration>,
    /// The type and the number of layers of each function whose first layer may be dropped.
    pub optional_heads: Vec<(TyId, usize)>,
    /// The positions that each inferred qualifier variable generalises.
    pub homes: FxHashMap<Atom, Home>,
    /// The open qualifiers inside aliases.
    pub inside_aliases: FxHashSet<Var>,
    /// The functions that have a general signature.
    pub generals: FxHashSet<NodeId>,
    /// The qualifiers in those that could be different in an instance.
    pub varying: FxHashSet<Var>,
    /// By atom, whether its closure has such a qualifier. [`Self::link`] fills it in.
    pub is_unsettled: Vec<bool>,
    /// The definitions that can have modes, and their instances for each mode.
    pub versions: Table<ModeId, Version>,
    /// How many values are η-expanded.
    pub coercions: usize,
    /// The binders of terms that the instances have, each with the binder that it is a copy of.
    pub copies: Vec<(BinderId, Atom)>,
    /// How many instances there are.
    pub instances: usize,
    /// The last round.
    pub unit: Drafted,
    /// The frozen top-level statements, each with the index of the one in the source that it is for.
    statements: Vec<(usize, Statement)>,
    /// By atom, the binder of the source that it stands for or is a copy of.
    pub(super) sources: Vec<Option<BinderId>>,
    pub(super) closed: Closed,
    /// By origin, the two halves of its [`Provenance`], which side by side would need padding.
    pub(super) reasons: Vec<Reason>,
    pub(super) places: Vec<Span>,
    pub(super) offers: Vec<Decision>,
    /// `{♦}`, for the self-references of types.
    pub(super) fresh: Var,
    /// The self-reference and the parameter of every function type whose result is a base value.
    pub(super) idle: [Atom; 2],
    /// What is left of [`WORK`] after the frozen units.
    pub(super) work: usize,
    /// What the program may take, besides its syntax and its shapes.
    pub budget: Budget,
    frozen: Lengths,
}

/// What one round has drafted of a unit, apart from what it appends to the program's tables.
#[derive(Debug, Default)]
pub(crate) struct Drafted {
    pub statements: Vec<(usize, Statement)>,
    pub definitions: Vec<Definition>,
    pub homes: FxHashMap<Atom, Home>,
    pub dispensable: FxHashMap<Atom, Dispensable>,
    /// The written quantifiers that [share](Decision::Share) an open position.
    pub housed: FxHashSet<Atom>,
    pub inside_aliases: Vec<Var>,
    /// The qualifiers of the parametric form, each with the node whose type it is part of.
    pub parametric: FxHashMap<Var, Site>,
    pub signatures: Vec<(NodeId, QTy)>,
    pub generals: Vec<General>,
    /// Each binder that it has bound, with what that was before.
    pub(super) trail: Vec<(BinderId, (Atom, TyId))>,
    pub copies: Vec<(BinderId, Atom)>,
    /// The inputs of all its signatures.
    pub inputs: Vec<Var>,
    /// Each variable in the type of a callback that could be [lent](Decision::Lend) an arena, with
    /// that callback, in ascending order.
    pub borrowers: Vec<(Var, Site)>,
    pub instances: Vec<(BinderId, (Atom, TyId))>,
    /// By the choice that would give it an instance, the version of a definition that a use has.
    pub versions: FxHashMap<Choice, ModeId>,
    /// Where the last general signature to be complete starts.
    pub start: Start,
    /// The instances and coercions that it takes no solving to ask for.
    pub wanted: Vec<Choice>,
    pub coercions: usize,
    /// Errors that need no solving.
    pub diagnostics: Vec<Diagnostic>,
    /// What is left of [`WORK`].
    pub work: usize,
}

impl Drafted {
    /// Empties it. The tables that most rounds fill keep their room.
    fn clear(&mut self) {
        fn emptied<T>(mut table: Vec<T>) -> Vec<T> {
            table.clear();
            table
        }
        let mut last = std::mem::take(self);
        last.homes.clear();
        // Emptying a hash table costs as much as it has room.
        last.homes.shrink_to(256);
        self.homes = last.homes;
        self.statements = emptied(last.statements);
        self.definitions = emptied(last.definitions);
        self.signatures = emptied(last.signatures);
        self.generals = emptied(last.generals);
        self.trail = emptied(last.trail);
        self.copies = emptied(last.copies);
        self.inputs = emptied(last.inputs);
        self.borrowers = emptied(last.borrowers);
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Lengths {
    drafts: usize,
    types: (usize, usize),
    optional_heads: usize,
    atoms: usize,
    origins: usize,
    offers: usize,
}

/// A generalised function, which could be given [slack](Decision::Slack).
#[derive(Debug)]
pub(crate) struct Definition {
    pub site: Site,
    /// The binders of its layers, among others.
    pub binders: std::ops::RangeInclusive<Atom>,
    /// The outer qualifier of its result.
    pub result: Var,
    /// Its result has no qualifier in it.
    pub is_constant: bool,
}

/// The original of a definition with a general signature.
#[derive(Debug)]
pub(crate) struct General {
    pub node: NodeId,
    pub stretch: [Point; 2],
    /// Its part of [`Drafted::inputs`].
    pub inputs: std::ops::Range<usize>,
    pub capture: Var,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Home {
    pub var: Var,
    /// It is inside an alias, or elsewhere that no qualifier can be written.
    pub is_hidden: bool,
}

/// Whether a unit is accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Accepted,
    Failed,
}

impl Generated {
    pub(super) fn new(tree: &Tree, fresh: Var, idle: [Atom; 2]) -> Self {
        let mut generated = Self {
            body: Block::default(),
            result: None,
            drafts: Table::default(),
            types: Types::default(),
            binders: vec![(Atom::FRESH, TyId::top()); tree.binders.len()].into(),
            signatures: FxHashMap::default(),
            declarations: FxHashMap::default(),
            optional_heads: Vec::new(),
            homes: FxHashMap::default(),
            inside_aliases: FxHashSet::default(),
            generals: FxHashSet::default(),
            varying: FxHashSet::default(),
            is_unsettled: Vec::new(),
            versions: Table::default(),
            coercions: 0,
            copies: Vec::new(),
            instances: 0,
            unit: Drafted::default(),
            statements: Vec::new(),
            sources: vec![None; 1 + idle.len()],
            closed: Closed::default(),
            reasons: vec![Reason::Bookkeeping],
            places: vec![Span::default()],
            offers: Vec::new(),
            fresh,
            idle,
            work: WORK + WORK_PER_NODE * tree.nodes.len(),
            budget: Budget::of(tree.nodes.len()).less(tree.footprint()),
            frozen: Lengths::default(),
        };
        generated.frozen = generated.lengths();
        generated
    }

    pub(crate) fn source(&self, atom: Atom) -> Option<BinderId> {
        self.sources[atom.index()]
    }

    /// The definition that `atom` is an instance of, or else `atom` itself.
    pub(crate) fn original(&self, atom: Atom, tree: &Tree) -> Atom {
        let definition = self.source(atom).filter(|it| match tree.binders[*it].kind {
            BinderKind::Def => true,
            BinderKind::Val | BinderKind::Temporary => self.declarations.contains_key(it),
            _ => false,
        });
        definition.map_or(atom, |definition| self.binders[definition].0)
    }

    /// Each binder of the source with its atom, and then with those that it has in instances.
    pub(crate) fn atoms(&self) -> impl Iterator<Item = (BinderId, Atom)> {
        let originals = self.binders.iter().map(|(binder, &(atom, _))| (binder, atom));
        originals.chain(self.copies.iter().copied())
    }

    /// About how many bytes its tables have, with what hangs on their entries.
    pub(crate) fn footprint(&self) -> usize {
        64 * (self.drafts.len() + self.types.len())
            + 24 * (self.places.len() + self.types.lengths().1)
    }

    pub(crate) fn atom_count(&self) -> usize {
        self.sources.len()
    }

    pub(crate) fn provenance(&self, origin: Origin) -> Provenance {
        Provenance { reason: self.reasons[origin.0 as usize], span: self.places[origin.0 as usize] }
    }

    pub(crate) fn decision(&self, choice: Choice) -> Decision {
        self.offers[choice.number() as usize]
    }

    /// Keeps what has been drafted of `unit`, which `solution` has solved with `decisions` on. If that
    /// is a definition that can have modes, gives its version.
    pub(crate) fn freeze(
        &mut self,
        tree: &Tree,
        unit: &Unit,
        (solution, decisions): (&Solution, Decisions),
        verdict: Verdict,
    ) -> Option<ModeId> {
        for general in &self.unit.generals {
            let varying = self.varying_in(general, solution);
            self.varying.extend(varying);
            self.generals.insert(general.node);
        }
        self.frozen = self.lengths();
        let drafted = &mut self.unit;
        drafted.trail.clear();
        self.statements.append(&mut drafted.statements);
        self.signatures.extend(drafted.signatures.drain(..));
        self.copies.append(&mut drafted.copies);
        self.homes.extend(&drafted.homes);
        self.inside_aliases.extend(&drafted.inside_aliases);
        self.coercions += drafted.coercions;
        self.instances += drafted.instances.len();
        self.work = drafted.work;
        for &(binder, (atom, _)) in &drafted.instances {
            if let Some(declaration) = self.declarations.get_mut(&binder)
                && !solution.is_pure(atom)
                && solution.is_exported(atom)
            {
                declaration.instances.push(atom);
            }
        }
        let own = tree.files.last().map_or(0, |own| own.first);
        for &index in unit.statements.iter().take_while(|&&index| index < own) {
            if let tree::Statement::Val(val) = &tree.body.statements[index]
                && !tree.is_definition(val)
            {
                self.closed.add(val.binder, self.binders[val.binder].1, &self.types, solution);
            }
        }
        let start = drafted.start;
        if let Some(mode) = unit.mode.clone() {
            let &(_, value) = drafted.instances.last()?;
            return Some(self.versions.push(Version { mode, value, start, decisions }));
        }
        let definition = self.publish(tree, unit, verdict)?;
        let (mode, value) = (Mode { definition, features: Vec::new() }, self.binders[definition]);
        let version = self.versions.push(Version { mode, value, start, decisions });
        self.declarations.get_mut(&definition)?.general = Some(version);
        Some(version)
    }

    /// Makes the definitions of `unit` ready for other units. Gives the only one, if it can have modes.
    fn publish(&mut self, tree: &Tree, unit: &Unit, verdict: Verdict) -> Option<BinderId> {
        let under = unit.imports.iter().filter_map(|import| self.declarations.get(import));
        let weight = under.fold(unit.nodes.max(LIGHTEST), |sum, it| sum.saturating_add(it.weight));
        let mut last = None;
        for &index in &unit.statements {
            if let Some(tree::Statement::Val(val)) = tree.body.statements.get(index)
                && let Some(declaration) = self.declarations.get_mut(&val.binder)
            {
                (declaration.statement, declaration.weight) = (Some(index), weight);
                declaration.has_failed = verdict == Verdict::Failed;
                last = Some(val.binder)
                    .filter(|_| declaration.is_heavy() || !self.unit.inputs.is_empty());
            }
        }
        last.filter(|_| unit.statements.len() == 1 && verdict == Verdict::Accepted)
    }

    /// The qualifiers of `general` that could be different in an instance.
    fn varying_in(&self, general: &General, solution: &Solution) -> Vec<Var> {
        let drafted = &self.unit;
        let inputs = &drafted.inputs[general.inputs.clone()];
        // What a callback is passed stays fresh, unless its type has more than that and its result,
        // and so a place for a lent arena.
        let borrower = |var| {
            let index = drafted.borrowers.binary_search_by_key(&var, |it| it.0).ok()?;
            Some(drafted.borrowers[index].1)
        };
        let is_alone = |var| {
            let own = borrower(var);
            inputs.iter().filter(|&&it| borrower(it) == own).nth(2).is_none()
        };
        let is_passed_fresh = |&var: &Var| {
            solution.role(var) == Some(Role::Domain(None))
                && solution.contains(var, Atom::FRESH)
                && is_alone(var)
        };
        let inputs = inputs.iter().copied().filter(|it| !is_passed_fresh(it));
        let mut varying = solution.varying(general.stretch, inputs, &self.varying);
        // An instance captures no more than the closure of what the original does.
        varying.retain(|&var| var != general.capture);
        varying
    }

    /// Puts the statements of all units into the order of the source.
    pub(crate) fn link(&mut self, solution: &Solution) {
        self.is_unsettled = vec![false; self.atom_count()];
        for binder in solution.binders() {
            let qualifier = solution.qualifier(binder);
            self.is_unsettled[binder.index()] = self.varying.contains(&qualifier)
                || solution.atoms(qualifier).any(|atom| self.is_unsettled[atom.index()]);
        }
        self.statements.sort_by_key(|&(index, _)| index);
        let statements = std::mem::take(&mut self.statements).into_iter();
        self.body.statements = statements.map(|(_, statement)| statement).collect();
    }

    /// Forgets all that is not frozen.
    pub(super) fn roll_back(&mut self) {
        let Lengths { drafts, types, optional_heads, atoms, origins, offers } = self.frozen;
        self.drafts.truncate(drafts);
        self.types.truncate(types);
        self.optional_heads.truncate(optional_heads);
        self.sources.truncate(atoms);
        self.reasons.truncate(origins);
        self.places.truncate(origins);
        self.offers.truncate(offers);
        for &(binder, before) in self.unit.trail.iter().rev() {
            self.binders[binder] = before;
        }
        self.unit.clear();
    }

    fn lengths(&self) -> Lengths {
        Lengths {
            drafts: self.drafts.len(),
            types: self.types.lengths(),
            optional_heads: self.optional_heads.len(),
            atoms: self.sources.len(),
            origins: self.reasons.len(),
            offers: self.offers.len(),
        }
    }
}
