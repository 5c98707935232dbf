//! The derivation of `val`, carried out, so that tests can hold it to the primitive rules.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::check_and_record;
use crate::{
    Atom, Base, Block, Checked, DataTerm, Function, Placement, Program, QType, Qualifier, Refusal,
    Sort, Statement, Term, TermId, Type, Var, deeper,
};

/// Rewrites each `val x = t; rest` to `(fun _(x: T^d)^φ: U^r = rest)(t)`, where `t : T^p` and `d`
/// is `p`, or `p* ∪ {♦}` if `p` is fresh. The only statements left are scoped ones.
///
/// The result has the same effects, and ends in the `()` that the top level implies. It copies φ
/// at each statement, so its size is quadratic in the length of a block.
///
/// # Errors
///
/// The checker's refusal of `program`, whose typing the expansion needs.
pub fn expand_vals(program: &Program) -> Result<Program, Refusal> {
    let mut source = program.clone();
    let mut typing = FxHashMap::default();
    let checked = check_and_record(&mut source, Some(&mut typing))?;
    let target = Program { types: std::mem::take(&mut source.types), ..Program::default() };

    let mut expander =
        Expander { source: &source, typing, checked, target, variables: source.variable_count() };
    let mut statements = source.body.statements.clone();
    statements.extend(source.body.result.map(|last| Statement::Val(expander.new_variable(), last)));
    let (result, _) = expander.rest(&statements, None, &Qualifier::empty());
    expander.target.body.result = Some(result);
    Ok(expander.target)
}

struct Expander<'a> {
    source: &'a Program,
    typing: FxHashMap<TermId, QType>,
    checked: Checked,
    target: Program,
    variables: u32,
}

impl Expander<'_> {
    fn term(&mut self, id: TermId, phi: &Qualifier) -> TermId {
        if let Some(term) = self.source.data(id) {
            return deeper(|| self.data_term(term.clone(), phi));
        }
        let mut term = self.source[id].clone();
        let parts = match &mut term {
            Term::Unit | Term::Bool(_) | Term::Int(_) | Term::Var(_) => vec![],
            Term::Ascribe(a, _)
            | Term::NewRef(a, Placement::Fresh)
            | Term::Deref(a)
            | Term::Unary(_, a)
            | Term::TypeApp(a, _) => vec![a],
            Term::NewRef(a, Placement::At(b))
            | Term::Assign(a, b)
            | Term::Binary(_, a, b)
            | Term::App(a, b) => vec![a, b],
            Term::If(a, b, c) => vec![a, b, c],
            Term::Fun(function) => {
                let phi = with(&with(&function.capture, function.this), function.parameter);
                function.body = deeper(|| self.term(function.body, &phi));
                vec![]
            }
            Term::Block(block) => {
                return deeper(|| self.rest(&block.statements, block.result, phi)).0;
            }
        };
        for part in parts {
            *part = deeper(|| self.term(*part, phi));
        }
        self.target.add(term)
    }

    fn data_term(&mut self, mut term: DataTerm, phi: &Qualifier) -> TermId {
        match &mut term {
            DataTerm::Construct(_, _, parts) | DataTerm::Tuple(parts) => {
                parts.iter_mut().for_each(|part| *part = self.term(*part, phi));
            }
            DataTerm::Field(owner, _) => *owner = self.term(*owner, phi),
            DataTerm::Match(subject, arms) => {
                *subject = self.term(*subject, phi);
                for arm in arms {
                    let binders = arm.pattern.binders().iter().flatten();
                    let phi = phi.union(&binders.map(|&var| var.into()).collect());
                    arm.body = self.term(arm.body, &phi);
                }
            }
        }
        self.target.add_data(term)
    }

    /// The expansion of the end of a block, and its type.
    fn rest(
        &mut self,
        statements: &[Statement],
        result: Option<TermId>,
        phi: &Qualifier,
    ) -> (TermId, QType) {
        let Some((first, others)) = statements.split_first() else {
            return match result {
                Some(result) => (self.term(result, phi), self.typing[&result].clone()),
                None => {
                    let ty = self.target.types.intern(Type::Base(Base::Unit));
                    (self.target.add(Term::Unit), QType { ty, qualifier: Qualifier::empty() })
                }
            };
        };
        let (body, body_ty) = deeper(|| self.rest(others, result, &with(phi, first.var())));
        let (parameter, init) = match *first {
            Statement::Val(var, init) => (var, init),
            Statement::Scoped(var, content) => {
                let statements = vec![Statement::Scoped(var, self.term(content, phi))];
                let block = Block { statements, result: Some(body) };
                return (self.target.add(Term::Block(Box::new(block))), body_ty);
            }
        };
        let argument = self.typing[&init].clone();
        let domain = QType { ty: argument.ty, qualifier: self.domain(&argument.qualifier) };
        let (sort, this) = (Sort::Term, self.new_variable());

        let types = &mut self.target.types;
        let signature = types.abstraction(sort, this, parameter, domain.clone(), body_ty.clone());
        let Type::Abs(signature) = types[signature].clone() else { unreachable!() };
        let ty = types.open(&signature.result, phi, &argument);

        let capture = phi.clone();
        let function = Function { sort, this, parameter, domain, capture, result: body_ty, body };
        let function = self.target.add(Term::Fun(Box::new(function)));
        let init = self.term(init, phi);
        (self.target.add(Term::App(function, init)), ty)
    }

    /// `p`, or `p* ∪ {♦}` if `p` is fresh.
    fn domain(&self, p: &Qualifier) -> Qualifier {
        if !p.is_fresh() {
            return p.clone();
        }
        let mut closure = FxHashSet::default();
        let mut pending: Vec<Var> = p.variables().collect();
        while let Some(var) = pending.pop() {
            if closure.insert(var) {
                let binding = self.checked.binding(var).expect("the program is accepted");
                pending.extend(binding.qualifier.variables());
            }
        }
        closure.into_iter().map(Atom::from).chain([Atom::Fresh]).collect()
    }

    fn new_variable(&mut self) -> Var {
        self.variables += 1;
        Var(self.variables - 1)
    }
}

fn with(phi: &Qualifier, var: Var) -> Qualifier {
    phi.union(&Qualifier::single(var))
}
