//! What inference says of each variable of the core program, in the form that a run needs.

use reach_core::{
    self as core, Block, Placement, Program, Qualifier, Statement, Term, TermId, Var,
};
use reach_solver::Atom;

use crate::elaborated::Elaborated;
use crate::inference::Inferred;
use crate::{Binding, deeper};

/// By variable.
pub(super) struct Claims(Vec<Claim>);

#[derive(Clone, Default)]
pub(super) struct Claim {
    pub binder: Binder,
    /// `None` for the variable of an expression statement, of which nothing is inferred.
    pub qualifier: Option<Qualifier>,
    /// The variable of each of [`Binding::reaches`].
    pub roots: Vec<Option<Var>>,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Binder {
    Local {
        init: TermId,
        /// The youngest variable that is in scope in `init`.
        after: Option<Var>,
    },
    Parameter,
    #[default]
    SelfReference,
}

impl Claims {
    pub fn new(
        core: &Elaborated,
        Inferred { solution, generated, .. }: &Inferred,
        vars: &[Option<Var>],
        bindings: &[(Binding, Atom)],
    ) -> Self {
        let mut claims = Claims(vec![Claim::default(); core.names.len()]);
        let translate = |atom: Atom| match atom {
            Atom::FRESH => Some(core::Atom::Fresh),
            _ => vars[atom.index()].map(core::Atom::from),
        };
        // A `val` has no qualifier in core, so it is the solver's that is put to the test.
        for (_, &(atom, _)) in generated.binders.iter() {
            if let Some(var) = vars[atom.index()] {
                let atoms = solution.atoms(solution.qualifier(atom));
                claims.0[var.index()].qualifier = Some(atoms.filter_map(translate).collect());
            }
        }
        for (binding, atom) in bindings {
            if let Some(var) = vars[atom.index()] {
                claims.0[var.index()].roots =
                    binding.roots.iter().map(|root| vars[root.index()]).collect();
            }
        }
        claims.block(&core.program, &core.program.body, None);
        claims
    }

    fn block(&mut self, program: &Program, block: &Block, mut after: Option<Var>) {
        for statement in &block.statements {
            let (Statement::Val(var, init) | Statement::Scoped(var, init)) = *statement;
            self.term(program, init, after);
            self.0[var.index()].binder = Binder::Local { init, after };
            after = Some(var);
        }
        block.result.into_iter().for_each(|result| self.term(program, result, after));
    }

    fn term(&mut self, program: &Program, term: TermId, after: Option<Var>) {
        deeper(|| {
            let parts: &[TermId] = match program[term] {
                Term::Unit | Term::Bool(_) | Term::Int(_) | Term::Var(_) => &[],
                Term::Ascribe(a, _)
                | Term::NewRef(a, Placement::Fresh)
                | Term::Deref(a)
                | Term::Unary(_, a)
                | Term::TypeApp(a, _) => &[a],
                Term::NewRef(a, Placement::At(b))
                | Term::Assign(a, b)
                | Term::Binary(_, a, b)
                | Term::App(a, b) => &[a, b],
                Term::If(a, b, c) => &[a, b, c],
                Term::Block(ref block) => return self.block(program, block, after),
                Term::Fun(ref function) => {
                    let parameter = &mut self.0[function.parameter.index()];
                    parameter.binder = Binder::Parameter;
                    parameter.qualifier = Some(function.domain.qualifier.clone());
                    return self.term(program, function.body, Some(function.parameter));
                }
            };
            parts.iter().for_each(|&part| self.term(program, part, after));
        })
    }
}

impl std::ops::Index<Var> for Claims {
    type Output = Claim;

    fn index(&self, var: Var) -> &Claim {
        &self.0[var.index()]
    }
}
