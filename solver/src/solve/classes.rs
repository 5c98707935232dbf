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
    /// Rewrites `system` to mention one variable a class. The class takes the outer scope.
    pub(crate) fn merge(system: &mut System, scopes: &Scopes) -> Self {
        let mut table = InPlaceUnificationTable::<Class>::new();
        for stated in &system.constraints {
            if let Constraint::Equal { left, right } = stated.constraint {
                while table.len() <= left.max(right).index() {
                    table.new_key(());
                }
                table.union(Class(left.0), Class(right.0));
            }
        }
        let classes =
            Self((0..table.len() as u32).map(|var| Var(table.find(Class(var)).0)).collect());
        if classes.0.is_empty() {
            return classes;
        }
        for (member, &root) in
            (0..).map(Var).zip(&classes.0).filter(|&(member, &root)| member != root)
        {
            join(system, scopes, member, root);
        }
        let map = |var: &mut Var| *var = classes.find(*var);
        system.constraints.iter_mut().for_each(|stated| stated.constraint.map_referents(map));
        system.binders.iter_mut().for_each(|binder| map(&mut binder.qualifier));
        for entry in &mut system.entries {
            if let Replacement::Argument(var, _) | Replacement::Callee(var) = &mut entry.replacement
            {
                map(var);
            }
        }
        for variable in &mut system.vars {
            if let Kind::Substituted { base, .. } = &mut variable.kind {
                map(base);
            }
        }
        classes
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
