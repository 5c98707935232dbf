//! Stating a system of constraints.
//!
//! It must not know how one is solved.

pub(crate) mod ablation;
pub(crate) mod constraint;
pub(crate) mod forecast;
pub(crate) mod ids;
pub(crate) mod recycle;
pub(crate) mod set;
pub(crate) mod unit;
pub(crate) mod variable;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::system::ablation::Ablation;
use crate::system::constraint::{Call, Constraint, Depth, Entry, Extent, Replacement, Stated};
use crate::system::ids::{
    Atom, Choice, ConstraintId, FactId, Origin, PositionId, Scope, Subst, Var,
};
use crate::system::set::{AtomSet, Member};
use crate::system::unit::{Mark, Signature};
use crate::system::variable::{Binder, BinderKind, Cause, Fact, Kind, Position, Role, Variable};

/// The means by which an atom may be avoided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Avoidance {
    /// All of them.
    #[default]
    Full,
    /// No self-reference and no `♦` stands in for a binder.
    UnfoldOnly,
}

/// Binders, variables and the constraints between them.
///
/// Constraints are solved in the order in which they are stated, so state a definition's before
/// those of its uses. The indices that one system hands out mean nothing to another.
#[derive(Clone, Debug)]
pub struct System {
    pub(crate) binders: Vec<Binder>,
    pub(crate) vars: Vec<Variable>,
    pub(crate) positions: Vec<Position>,
    pub(crate) entries: Vec<Entry>,
    pub(crate) constraints: Vec<Stated>,
    pub(crate) facts: Vec<Fact>,
    /// What the sets of the variables have on the heap.
    pub(crate) set_bytes: usize,
    pub(crate) avoidance: Avoidance,
    pub(crate) ablation: Option<Ablation>,
    pub(crate) alternatives: FxHashMap<Var, Choice>,
    /// See [`Self::offer_patience`].
    pub(crate) patience: Option<Choice>,
    pub(crate) grows_unrelated: bool,
    /// See [`Self::repairs`].
    pub(crate) repaired: FxHashMap<Choice, Var>,
    /// See [`Self::divert`].
    pub(crate) diverted: FxHashSet<Var>,
    /// See [`Self::forbid`].
    pub(crate) forbidden: FxHashSet<(Var, Atom)>,
    /// The signatures to close, each after so many constraints.
    pub(crate) signatures: Vec<(usize, Signature)>,
    /// What belongs to the units before the present one.
    pub(crate) frozen: Mark,
    /// The frozen binders whose singleton is not.
    borrowed: Vec<Atom>,
}

/// The origin of what the solver makes for itself.
const NOWHERE: Origin = Origin(0);

impl Default for System {
    fn default() -> Self {
        Self::new()
    }
}

impl System {
    /// An empty system. The variables that it makes for itself have `Origin(0)`.
    pub fn new() -> Self {
        let identity = Entry {
            rest: Subst::IDENTITY,
            binder: Atom::FRESH,
            replacement: Replacement::Rename(Atom::FRESH),
            oldest: Atom(u32::MAX),
            length: 0,
            sealed_from: u32::MAX,
            guard: None,
        };
        let mut system = Self {
            binders: Vec::new(),
            vars: Vec::new(),
            positions: Vec::new(),
            entries: vec![identity],
            constraints: Vec::new(),
            facts: Vec::new(),
            set_bytes: 0,
            avoidance: Avoidance::Full,
            ablation: None,
            alternatives: FxHashMap::default(),
            patience: None,
            grows_unrelated: false,
            repaired: FxHashMap::default(),
            diverted: FxHashSet::default(),
            forbidden: FxHashSet::default(),
            signatures: Vec::new(),
            frozen: Mark::default(),
            borrowed: Vec::new(),
        };
        system.variable(Kind::Fixed(Scope::ROOT), NOWHERE);
        system.bind(Scope::ROOT, BinderKind::Local, Var::EMPTY);
        system
    }

    /// Restricts how atoms are avoided.
    pub fn set_avoidance(&mut self, avoidance: Avoidance) {
        self.avoidance = avoidance;
    }

    /// How many variables and constraints there are, apart from the frozen ones.
    pub fn size(&self) -> usize {
        self.vars.len() - self.frozen.vars + self.constraints.len() - self.frozen.constraints
    }

    /// A new binder inside `scope`. Its `qualifier` must hold only atoms of that scope.
    pub fn bind(&mut self, scope: Scope, kind: BinderKind, qualifier: Var) -> Atom {
        let binder = Binder {
            parent: scope,
            kind,
            qualifier,
            section: self.binders.get(scope.0.index()).map_or(0, |parent| parent.section),
            is_exported: false,
            singleton: None,
            smallest_input: u32::MAX,
            is_quantifier: false,
            is_slack: false,
            is_screened: false,
            may_give_way: false,
            is_shared: false,
            used: false,
            reached: false,
        };
        Atom::push(&mut self.binders, binder)
    }

    /// A [parameter](BinderKind::Parameter) that ranges over qualifiers. A position that can name it
    /// does so, sooner than pass it on to a quantifier from further out.
    pub fn bind_quantifier(&mut self, scope: Scope, bound: Var) -> Atom {
        let quantifier = self.bind(scope, BinderKind::Parameter, bound);
        self.binders[quantifier].is_quantifier = true;
        quantifier
    }

    /// A variable for the solver to fill in.
    pub fn open(&mut self, position: Position, origin: Origin) -> Var {
        let position = PositionId::push(&mut self.positions, position);
        self.variable(Kind::Open(position), origin)
    }

    /// A qualifier that is given, and stands in `scope`.
    pub fn written(&mut self, atoms: &[Atom], scope: Scope, origin: Origin) -> Var {
        let var = self.variable(Kind::Fixed(scope), origin);
        for &atom in atoms {
            self.insert(atom, var, Cause::Given);
        }
        var
    }

    /// A [written](Self::written) qualifier that callers have to match. Where a caller's atom could
    /// go to any of several quantifiers, it goes to the one that no smaller input pins down.
    pub fn written_input(&mut self, atoms: &[Atom], scope: Scope, origin: Origin) -> Var {
        for &atom in atoms {
            let smallest = &mut self.binders[atom].smallest_input;
            *smallest = (atoms.len() as u32).min(*smallest);
        }
        self.written(atoms, scope, origin)
    }

    /// The constant `{♦}`. Explanations start at its origin.
    pub fn fresh(&mut self, origin: Origin) -> Var {
        self.written(&[Atom::FRESH], Scope::ROOT, origin)
    }

    /// The constant `{atom}`.
    pub fn singleton(&mut self, atom: Atom) -> Var {
        if let Some(var) = self.binders[atom].singleton {
            return var;
        }
        let used = self.binders[atom].used;
        let var = self.written(&[atom], atom.into(), NOWHERE);
        self.binders[atom].used = used;
        self.binders[atom].singleton = Some(var);
        if atom.index() < self.frozen.binders {
            self.borrowed.push(atom);
        }
        var
    }

    /// A variable with the atoms of `from`. It gives explanations a step at `origin`.
    pub fn copy(&mut self, from: Var, origin: Origin) -> Var {
        let into = self.variable(Kind::Derived, origin);
        self.subset(from, into, origin);
        into
    }

    /// The variable `left ∪ right`.
    pub fn union(&mut self, left: Var, right: Var, origin: Origin) -> Var {
        if left == Var::EMPTY || left == right {
            return right;
        }
        if right == Var::EMPTY {
            return left;
        }
        let into = self.copy(left, origin);
        self.subset(right, into, origin);
        into
    }

    /// The variable that is `from` as seen from `scope`: each binder that is not in scope there
    /// gives way to its qualifier, fresh or not. It is a failure if that binder is
    /// [scoped](BinderKind::Scoped).
    pub fn leave(&mut self, from: Var, scope: Scope, origin: Origin) -> Var {
        if from == Var::EMPTY {
            return from;
        }
        let into = self.variable(Kind::Derived, origin);
        self.state(Constraint::Leave { from, into, scope }, origin);
        into
    }

    /// `subst`, and `replacement` for `binder` as well.
    pub fn extend(&mut self, subst: Subst, binder: Atom, replacement: Replacement) -> Subst {
        let oldest = self.entries[subst].oldest.min(binder);
        let length = self.entries[subst].length + 1;
        let entry =
            Entry { rest: subst, binder, replacement, oldest, length, ..self.entries[subst] };
        Subst::push(&mut self.entries, entry)
    }

    /// `subst`, for the type of a finished call. That call's result should not come to reach what
    /// it is passed later, so a domain takes `♦` sooner than grow one of these replacements.
    pub fn seal(&mut self, subst: Subst) -> Subst {
        if subst == Subst::IDENTITY {
            return subst;
        }
        let sealed = Entry { sealed_from: 0, ..self.entries[subst] };
        Subst::push(&mut self.entries, sealed)
    }

    /// With `choice` made, the open variable `var` would do without the binders that it takes in.
    /// A [failure](crate::Failure::remedy) that rests on one of them says so.
    pub fn offer_alternative(&mut self, var: Var, choice: Choice) {
        self.alternatives.insert(var, choice);
    }

    /// Until `choice` is made, an argument grows to cover an overlap as soon as that is found, and
    /// not only once all constraints are in. A [failure](crate::Failure::remedy) that rests on such
    /// growth says so.
    pub fn offer_patience(&mut self, choice: Choice) {
        self.patience = Some(choice);
    }

    /// Lets an argument grow to cover an overlap even by an atom that it does not reach. That costs
    /// precision at the one call, where a flip would change the callee for all its callers.
    pub fn allow_unrelated_growth(&mut self) {
        self.grows_unrelated = true;
    }

    /// The variable `base[subst]`. It can be on either side of a constraint: what is demanded of it
    /// is passed on to `base`, or to a replacement that can grow.
    pub fn substitute(&mut self, base: Var, subst: Subst, depth: Depth, origin: Origin) -> Var {
        if !self.may_change(base, subst) {
            return base;
        }
        let into = self.variable(Kind::Substituted { base, subst }, origin);
        self.state(Constraint::Substitute { base, subst, into, depth }, origin);
        into
    }

    /// `from ⊆ into`, whatever the scope of `into`.
    pub fn subset(&mut self, from: Var, into: Var, origin: Origin) {
        self.state(Constraint::Subset { from, into }, origin);
    }

    /// `from <: into`. If it cannot hold, `repair` is flipped in place of a failure.
    pub fn sub(&mut self, from: Var, into: Var, repair: Option<Choice>, origin: Origin) {
        if from != into {
            self.state(Constraint::Sub { from, into, repair }, origin);
        }
    }

    /// `from <: into`, where a function with the domain `into` is used as one with the domain
    /// `from`. `repair` is flipped also where `into` has `♦` and would otherwise have to grow.
    pub fn narrow(&mut self, from: Var, into: Var, repair: Option<Choice>, origin: Origin) {
        if from != into {
            self.state(Constraint::Narrow { from, into, repair }, origin);
        }
    }

    /// The function that `repair` would wrap has the qualifier `function`. Its domain can then
    /// [grow](Self::narrow) by what it reaches already, and do without the repair.
    pub fn repairs(&mut self, repair: Choice, function: Var) {
        self.repaired.insert(repair, function);
    }

    /// `left ≡ right`: each is a subqualifier of the other.
    pub fn equal(&mut self, left: Var, right: Var, origin: Origin) {
        let is_referent = |var| {
            !self.is_frozen(var) && self.position(var).is_some_and(|it| it.role == Role::Referent)
        };
        let merges = self.ablation != Some(Ablation::NoUnionFind);
        if merges && left != right && is_referent(left) && is_referent(right) {
            self.constraints.push(Stated { constraint: Constraint::Equal { left, right }, origin });
        } else {
            self.sub(left, right, None, origin);
            self.sub(right, left, None, origin);
        }
    }

    /// The binders of `from` that the open variable `capture` can name are in it. With `when`, this
    /// holds only if `from` has that atom.
    pub fn observe(
        &mut self,
        from: Var,
        capture: Var,
        extent: Extent,
        when: Option<Atom>,
        origin: Origin,
    ) {
        let variable = &self.vars[from];
        let never = matches!(variable.kind, Kind::Fixed(_))
            && (when.is_some_and(|atom| !variable.set.contains(atom))
                || variable.set.atoms().all(|atom| atom == Atom::FRESH));
        if !never {
            self.state(Constraint::Observe { from, capture, extent, when }, origin);
        }
    }

    /// The function admits the argument.
    pub fn admit(&mut self, call: Call, origin: Origin) {
        self.state(Constraint::Admit(call), origin);
    }

    /// `atom ∉ from`.
    pub fn exclude(&mut self, atom: Atom, from: Var, origin: Origin) {
        self.state(Constraint::Exclude { atom, from }, origin);
    }

    /// The variable with the qualifier of `binder`.
    pub fn qualifier(&self, binder: Atom) -> Var {
        self.binders[binder].qualifier
    }

    /// Whether `var` is open, and [partial](Role::Partial).
    pub fn is_partial(&self, var: Var) -> bool {
        self.position(var).is_some_and(|position| matches!(position.role, Role::Partial(_)))
    }

    /// Whether `var` is known to have `♦` before anything is solved.
    pub fn is_known_fresh(&self, var: Var) -> bool {
        self.vars[var].is_fresh
    }

    fn state(&mut self, constraint: Constraint, origin: Origin) {
        if constraint.source() != Var::EMPTY {
            ConstraintId::push(&mut self.constraints, Stated { constraint, origin });
        }
    }

    fn may_change(&self, base: Var, subst: Subst) -> bool {
        let oldest = self.entries[subst].oldest;
        let is_outside =
            |atom: Atom| atom != Atom::FRESH && self.binders[atom].kind == BinderKind::Local;
        match self.vars[base].kind {
            // An instance may differ in any open variable, and in what a written name stands for.
            Kind::Open(_) if self.guard(subst).is_some() => true,
            Kind::Fixed(_)
                if self.guard(subst).is_some() && self.vars[base].set.atoms().any(is_outside) =>
            {
                true
            }
            Kind::Open(position) => {
                let position = self.positions[position];
                position.scope.0 >= oldest || position.this.is_some_and(|this| this >= oldest)
            }
            Kind::Fixed(scope) if scope.0 < oldest => {
                self.vars[base].set.atoms().any(|atom| atom >= oldest)
            }
            _ => subst != Subst::IDENTITY,
        }
    }

    pub(crate) fn variable(&mut self, kind: Kind, origin: Origin) -> Var {
        let variable = Variable {
            kind,
            origin,
            set: AtomSet::default(),
            readers: None,
            is_fresh: false,
            has_self: false,
            is_owned: false,
            is_cached: false,
        };
        Var::push(&mut self.vars, variable)
    }

    /// Records `atom ∈ var`, unless that is known.
    pub(crate) fn insert(&mut self, atom: Atom, var: Var, cause: Cause) {
        if !self.contains(var, atom) {
            self.insert_new(atom, var, cause);
        }
    }

    /// Records `atom ∈ var`, which is not known.
    #[inline(always)]
    pub(crate) fn insert_new(&mut self, atom: Atom, var: Var, cause: Cause) -> FactId {
        let variable = &mut self.vars[var];
        let fact = FactId::push(&mut self.facts, Fact::new(atom, var, cause));
        self.set_bytes +=
            variable.set.push(Member { atom, fact }, self.binders.len(), self.ablation);
        let binder = &mut self.binders[atom];
        variable.is_fresh |= atom == Atom::FRESH;
        variable.has_self |=
            matches!(binder.kind, BinderKind::SelfReference | BinderKind::Opaque(_));
        binder.used = true;
        binder.reached |= variable.is_owned;
        fact
    }

    pub(crate) fn position(&self, var: Var) -> Option<Position> {
        match self.vars[var].kind {
            Kind::Open(position) => Some(self.positions[position]),
            _ => None,
        }
    }

    /// The variable that `var` is a substitution instance of.
    pub(crate) fn base(&self, mut var: Var) -> Var {
        while let Kind::Substituted { base, .. } = self.vars[var].kind {
            var = base;
        }
        var
    }

    /// The replacements of `subst`, the last one first.
    pub(crate) fn replacements(&self, subst: Subst) -> impl Iterator<Item = Entry> + '_ {
        std::iter::successors(Some(subst), |&subst| Some(self.entries[subst].rest))
            .map(|subst| self.entries[subst])
            .take_while(|entry| entry.binder != Atom::FRESH)
    }

    #[inline(always)]
    pub(crate) fn contains(&self, var: Var, atom: Atom) -> bool {
        self.vars[var].set.contains(atom)
    }

    /// The variable that holds the qualifier of `binder`.
    pub(crate) fn own(&self, binder: Atom) -> &Variable {
        &self.vars[self.binders[binder].qualifier]
    }
}
