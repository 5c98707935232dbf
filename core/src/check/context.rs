//! The context Γ, the observable variables φ, and transitive closures.
//!
//! No variable is bound twice, so Γ is one table, and what is once known of a variable stays true.
//! φ is a mark on each variable: entering a function costs as much as its capture set is long.

use rustc_hash::FxHashSet;

use super::{Demand, Fault, require};
use crate::sets::{Set, Sets};
use crate::{QType, Qualifier, Sort, Var};

/// Up to this many atoms, testing a qualifier again is cheaper than remembering the outcome.
pub(super) const NARROW: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A `val` or a function's parameter.
    Value,
    /// `val x = new Ref(t) scoped`.
    Scoped,
    SelfReference,
    /// `X^x <: Q`.
    Quantified,
}

impl Kind {
    pub fn of_parameter(sort: Sort) -> Kind {
        match sort {
            Sort::Term => Kind::Value,
            Sort::Type => Kind::Quantified,
        }
    }
}

/// The body of one function, or the top level. Each has its own φ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Body(u32);

const TOP_LEVEL: Body = Body(0);

#[derive(Debug)]
pub(super) struct Binding {
    pub ty: QType,
    pub kind: Kind,
    /// How many variables were bound before it. Its qualifier mentions only such variables.
    pub order: u32,
    /// Whether q-var alone unfolds it to `{}`, which makes it a subqualifier of everything.
    pub is_pure: bool,
    /// The one fresh variable in which q-var ends, if it ends in just one. It is a subqualifier of that.
    pub root: Option<Var>,
    is_in_scope: bool,
    /// The innermost open body whose φ has it.
    observer: Body,
    /// The last body whose φ was found to have its whole closure.
    closure_observer: Body,
    /// `x*`, or the empty set until that is needed.
    closure: Set,
}

#[derive(Debug)]
pub(super) struct Context {
    bindings: Vec<Option<Binding>>,
    bound: u32,
    body: Body,
    bodies: u32,
    observed: FxHashSet<(Body, Qualifier)>,
    closures: Sets,
    visits: u64,
    /// The bytes of the qualifiers of its bindings.
    qualifiers: usize,
}

impl Context {
    pub fn new(variable_count: u32) -> Self {
        Self {
            bindings: (0..variable_count).map(|_| None).collect(),
            bound: 0,
            body: TOP_LEVEL,
            bodies: 0,
            observed: FxHashSet::default(),
            closures: Sets::default(),
            visits: 0,
            qualifiers: 0,
        }
    }

    pub fn get(&self, var: Var) -> Option<&Binding> {
        self.bindings.get(var.index())?.as_ref()
    }

    pub fn in_scope(&self, var: Var) -> Result<(), Fault> {
        require(self.get(var).is_some_and(|binding| binding.is_in_scope), Fault::OutOfScope(var))
    }

    /// A variable that no term binds.
    pub fn new_variable(&mut self) -> Var {
        self.bindings.push(None);
        Var(self.bindings.len() as u32 - 1)
    }

    /// The [`Binding::order`] of the next variable to be bound.
    pub fn next_order(&self) -> u32 {
        self.bound
    }

    /// Adds `var` to Γ and to φ.
    pub fn bind(&mut self, var: Var, kind: Kind, ty: QType) -> Result<(), Fault> {
        require(self.get(var).is_none(), Fault::BoundTwice(var))?;
        let (is_pure, root) = if ty.qualifier.is_fresh() {
            (false, Some(var))
        } else {
            let tracked = ty.qualifier.variables().map(|it| &self[it]).filter(|it| !it.is_pure);
            let mut roots = tracked.map(|it| it.root);
            let first = roots.next();
            (first.is_none(), first.flatten().filter(|&root| roots.all(|it| it == Some(root))))
        };
        self.qualifiers += ty.qualifier.own_bytes();
        self.bindings[var.index()] = Some(Binding {
            ty,
            kind,
            order: self.bound,
            is_pure,
            root,
            is_in_scope: true,
            observer: self.body,
            closure_observer: TOP_LEVEL,
            closure: Set::EMPTY,
        });
        self.bound += 1;
        Ok(())
    }

    pub fn unbind(&mut self, var: Var) {
        self[var].is_in_scope = false;
    }

    /// Narrows φ to `capture`, a subset of it. Returns the body to go back to.
    pub fn enter(&mut self, capture: &Qualifier) -> Body {
        let outer = self.body;
        self.bodies += 1;
        self.switch_to(Body(self.bodies), capture);
        outer
    }

    /// Makes `body` the current one, and hands it the variables of `capture`.
    pub fn switch_to(&mut self, body: Body, capture: &Qualifier) {
        self.body = body;
        capture.variables().for_each(|var| self[var].observer = body);
    }

    /// `var ∈ φ`, for a variable in scope.
    pub fn observe(&self, var: Var, demand: Demand) -> Result<(), Fault> {
        require(self[var].observer == self.body, Fault::Unobserved(var, demand))
    }

    /// `qualifier ⊆ φ ∪ {♦}`, leaving aside bound names. The top level observes all of Γ.
    pub fn observe_all(&mut self, qualifier: &Qualifier, demand: Demand) -> Result<(), Fault> {
        let is_wide = qualifier.atoms().len() > NARROW;
        // A failure ends the whole check, so the entry can be made before the test.
        if self.body == TOP_LEVEL
            || is_wide && !self.observed.insert((self.body, qualifier.clone()))
        {
            return Ok(());
        }
        qualifier.variables().try_for_each(|var| {
            self.visits += 1;
            self.observe(var, demand)
        })
    }

    /// `qualifier* ⊆ φ ∪ {♦}`. A body walks each variable once.
    pub fn observe_closure(&mut self, qualifier: &Qualifier) -> Result<(), Fault> {
        if self.body == TOP_LEVEL {
            return Ok(());
        }
        let mut pending: Vec<Var> = qualifier.variables().collect();
        while let Some(var) = pending.pop() {
            self.visits += 1;
            if self[var].closure_observer != self.body {
                self.observe(var, Demand::Closure)?;
                self[var].closure_observer = self.body;
                pending.extend(self[var].ty.qualifier.variables());
            }
        }
        Ok(())
    }

    /// `p* ∩ q*`, without `♦`.
    pub fn overlap(&mut self, p: &Qualifier, q: &Qualifier) -> Qualifier {
        if p.variables().next().is_none() || q.variables().next().is_none() {
            return Qualifier::empty();
        }
        let (p, q) = (self.closure(p), self.closure(q));
        let shared = self.closures.intersection(p, q);
        let shared = self.closures.members(shared);
        self.visits += shared.len() as u64;
        shared.into_iter().map(Into::into).collect()
    }

    /// `qualifier*`, without `♦`. A variable's closure is built once, from those of its atoms.
    fn closure(&mut self, qualifier: &Qualifier) -> Set {
        let mut pending: Vec<Var> = self.without_closure(qualifier).collect();
        while let Some(&var) = pending.last() {
            self.visits += 1;
            if self[var].closure != Set::EMPTY {
                pending.pop();
                continue;
            }
            let own = self[var].ty.qualifier.clone();
            pending.extend(self.without_closure(&own));
            if pending.last() == Some(&var) {
                let (reached, itself) = (self.join_closures(&own), self.closures.single(var));
                self[var].closure = self.closures.union(reached, itself);
            }
        }
        self.join_closures(qualifier)
    }

    fn without_closure(&self, qualifier: &Qualifier) -> impl Iterator<Item = Var> {
        qualifier.variables().filter(|&var| self[var].closure == Set::EMPTY)
    }

    fn join_closures(&mut self, qualifier: &Qualifier) -> Set {
        qualifier.variables().fold(Set::EMPTY, |all, var| {
            let closure = self[var].closure;
            self.closures.union(all, closure)
        })
    }

    pub fn bytes(&self) -> usize {
        let bindings = self.bindings.capacity() * size_of::<Option<Binding>>();
        bindings + self.qualifiers + self.closures.bytes()
    }

    pub fn visits(&self) -> u64 {
        self.visits + self.closures.visits
    }
}

impl std::ops::Index<Var> for Context {
    type Output = Binding;

    fn index(&self, var: Var) -> &Binding {
        self.get(var).expect("a well-formed type mentions only bound variables")
    }
}

impl std::ops::IndexMut<Var> for Context {
    fn index_mut(&mut self, var: Var) -> &mut Binding {
        self.bindings[var.index()].as_mut().expect("the variable has been bound")
    }
}
