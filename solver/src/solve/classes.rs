//! Merging equal referents into one variable before anything is propagated.

use ena::unify::{InPlaceUnificationTable, UnifyKey};

use super::scopes::Scopes;
use crate::system::System;
use crate::system::constraint::{Constraint, Replacement};
use crate::system::ids::Var;
use crate::system::variable::{Kind, Position};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Class(u32);

impl UnifyKey for Class {
    type Value = ();

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Self {
        Self(index)
    }

    fn tag() -> &'static str {
        "Class"
    }
}

/// The variable that stands for each variable's class. Those past its end stand for themselves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Classes(Vec<Var>);

impl Classes {
    /// Rewrites the present unit to mention one variable a class. The class takes the outer scope.
    pub(crate) fn merge(&mut self, system: &mut System, scopes: &Scopes) {
        let frozen = system.frozen;
        let key = |var: Var| Class((var.index() - frozen.vars) as u32);
        let mut table = InPlaceUnificationTable::<Class>::new();
        for stated in &system.constraints[frozen.constraints..] {
            if let Constraint::Equal { left, right } = stated.constraint {
                while table.len() <= key(left.max(right)).0 as usize {
                    table.new_key(());
                }
                table.union(key(left), key(right));
            }
        }
        if table.len() > 0 {
            self.0.extend((self.0.len() as u32..frozen.vars as u32).map(Var));
        } else if self.0.is_empty() {
            return;
        }
        for member in (frozen.vars..frozen.vars + table.len()).map(|var| Var(var as u32)) {
            let root = Var(table.find(key(member)).0 + frozen.vars as u32);
            self.0.push(root);
            if member != root {
                join(system, scopes, member, root);
            }
        }
        let map = |var: &mut Var| *var = self.find(*var);
        let constraints = &mut system.constraints[frozen.constraints..];
        constraints.iter_mut().for_each(|stated| stated.constraint.map_referents(map));
        system.binders[frozen.binders..].iter_mut().for_each(|binder| map(&mut binder.qualifier));
        for entry in &mut system.entries[frozen.entries..] {
            if let Replacement::Argument(var, _) | Replacement::Callee(var) = &mut entry.replacement
            {
                map(var);
            }
        }
        for variable in &mut system.vars[frozen.vars..] {
            if let Kind::Substituted { base, .. } = &mut variable.kind {
                map(base);
            }
        }
    }

    pub(crate) fn truncate(&mut self, vars: usize) {
        self.0.truncate(vars);
    }

    pub(crate) fn find(&self, var: Var) -> Var {
        self.0.get(var.index()).copied().unwrap_or(var)
    }

    /// How many variables were merged into another.
    pub(crate) fn merged(&self) -> usize {
        self.0.iter().enumerate().filter(|(member, root)| *member != root.index()).count()
    }
}

fn join(system: &mut System, scopes: &Scopes, member: Var, root: Var) {
    let (Some(joining), Some(class)) = (system.position(member), system.position(root)) else {
        return;
    };
    let scope = scopes.common(&system.binders, joining.scope, class.scope);
    let anchor = scopes.common(&system.binders, joining.anchor, class.anchor);
    let quantifiers = [joining.quantifier, class.quantifier].into_iter().flatten();
    let quantifier = quantifiers.filter(|&quantifier| scopes.has(scope, quantifier)).min();
    // A failure points at the member that is to blame for the scope.
    if joining.scope.0 < class.scope.0 {
        system.vars[root].origin = system.vars[member].origin;
    }
    if let Kind::Open(position) = system.vars[root].kind {
        system.positions[position] = Position { scope, anchor, quantifier, ..class };
    }
}
