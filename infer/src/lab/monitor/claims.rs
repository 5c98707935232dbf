//! What inference says of each variable of the core program, in the form that a run needs.

use reach_core::{
    self as core, Block, DataTerm, Placement, Program, QType, Qualifier, Statement, Term, TermId,
    Var,
};
use reach_solver::Atom;
use rustc_hash::FxHashMap;

use crate::elaborate::named::NamedCore;
use crate::search::Inferred;
use crate::{Binding, deeper};

pub(super) struct Claims {
    variables: Vec<Claim>,
    /// The checker's, up to the first term that it refuses.
    types: FxHashMap<TermId, QType>,
}

#[derive(Clone, Default)]
pub(super) struct Claim {
    pub binder: Binder,
    /// `None` for a variable that elaboration made up, if the checker did not get to it.
    pub qualifier: Option<Qualifier>,
    /// The variable that it is a copy of, or itself. `None` if elaboration made it up.
    pub original: Option<Var>,
    /// The variable of each of [`Binding::reaches`], for an original.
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
        core: &mut NamedCore,
        Inferred { solution, generated, .. }: &Inferred,
        vars: &[Option<Var>],
        bindings: &[(Binding, Atom)],
    ) -> Self {
        let mut claims = Claims {
            variables: vec![Claim::default(); core.names.len()],
            types: FxHashMap::default(),
        };
        // A rejected program is watched too, with as many types as there are.
        let _ = core::check_and_record(&mut core.program, Some(&mut claims.types));
        let translate = |atom: Atom| match atom {
            Atom::FRESH => Some(core::Atom::Fresh),
            _ => vars[atom.index()].map(core::Atom::from),
        };
        // A `val` has no qualifier in core, so it is the solver's that is put to the test.
        let mut originals = FxHashMap::default();
        for (binder, atom) in generated.atoms() {
            if let Some(var) = vars[atom.index()] {
                claims.variables[var.index()].original =
                    Some(*originals.entry(binder).or_insert(var));
                let atoms = solution.atoms(solution.qualifier(atom));
                claims.variables[var.index()].qualifier =
                    Some(atoms.filter_map(translate).collect());
            }
        }
        for (binding, atom) in bindings {
            if let Some(var) = vars[atom.index()] {
                claims.variables[var.index()].roots =
                    binding.roots.iter().map(|root| vars[root.index()]).collect();
            }
        }
        claims.block(&core.program, &core.program.body, None);
        claims
    }

    /// What `var` and its copies in instances are all known by.
    pub fn original(&self, var: Var) -> Var {
        self[var].original.unwrap_or(var)
    }

    pub fn qualifier_of(&self, term: TermId) -> Option<&Qualifier> {
        self.types.get(&term).map(|ty| &ty.qualifier)
    }

    fn block(&mut self, program: &Program, block: &Block, mut after: Option<Var>) {
        for statement in &block.statements {
            let (Statement::Val(var, init) | Statement::Scoped(var, init)) = *statement;
            self.term(program, init, after);
            self.variables[var.index()].binder = Binder::Local { init, after };
            if let (Statement::Val(..), None) = (statement, &self[var].qualifier) {
                self.variables[var.index()].qualifier = self.qualifier_of(init).cloned();
            }
            after = Some(var);
        }
        block.result.into_iter().for_each(|result| self.term(program, result, after));
    }

    /// A pattern's variable is held to its qualifier as a `val` of the value taken apart would be.
    fn data(&mut self, program: &Program, data: &DataTerm, after: Option<Var>) {
        let DataTerm::Match(subject, arms) = data else {
            return data.parts().into_iter().for_each(|part| self.term(program, part, after));
        };
        self.term(program, *subject, after);
        for arm in arms {
            let mut last = after;
            for &var in arm.pattern.binders().iter().flatten() {
                self.variables[var.index()].binder = Binder::Local { init: *subject, after: last };
                last = Some(var);
            }
            self.term(program, arm.body, last);
        }
    }

    fn term(&mut self, program: &Program, term: TermId, after: Option<Var>) {
        deeper(|| {
            if let Some(data) = program.data(term) {
                return self.data(program, data, after);
            }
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
                    let parameter = &mut self.variables[function.parameter.index()];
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
        &self.variables[var.index()]
    }
}
