//! Choosing rules at random: for any type, or towards a given one.

use fastrand::Rng;
use reach_core::Sort;

use super::rules::{Statement, Term};
use super::types::{Abs, Atom, Atoms, Context, FRESH, Kind, Shape, Type};

/// Whether a qualifier will do.
type Want<'a> = &'a dyn Fn(&Context, &Atoms) -> bool;

pub(super) struct Generator {
    pub rng: Rng,
    pub context: Context,
    /// The variables that a term may use.
    pub scope: Vec<Atom>,
    /// How many more rules may be tried. An argument can call for a function that makes calls.
    pub fuel: u32,
}

impl Generator {
    /// A variable that passes `test`, more often a recent one.
    fn pick(&mut self, test: impl Fn(Kind, &Shape) -> bool) -> Option<Atom> {
        let context = &self.context;
        let passes = |&&var: &&Atom| test(context.kind(var), &context.ty(var).shape);
        let found: Vec<_> = self.scope.iter().filter(passes).collect();
        let count = found.len();
        (count > 0).then(|| *found[self.rng.usize(..count).max(self.rng.usize(..count))])
    }

    fn value(&mut self, test: impl Fn(&Shape) -> bool) -> Option<Term> {
        let var = self.pick(|kind, shape| kind.sort() == Sort::Term && test(shape))?;
        Some(self.context.var(var))
    }

    fn cell(&mut self) -> Option<Term> {
        self.value(|shape| matches!(shape, Shape::Ref(_)))
    }

    fn tracked(&mut self) -> Option<Term> {
        self.value(|shape| !matches!(shape, Shape::Int | Shape::Unit))
    }

    fn atoms(&mut self) -> Atoms {
        let count = self.rng.usize(..3);
        let tracked = |_, shape: &Shape| !matches!(shape, Shape::Int | Shape::Unit);
        (0..count).filter_map(|_| self.pick(tracked)).collect()
    }

    fn within<R>(&mut self, var: Option<Atom>, inside: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.scope.clone();
        self.scope.extend(var);
        let result = inside(self);
        self.scope = outer;
        result
    }

    /// A precise domain, a separate one, or one with `♦` and a permitted overlap.
    fn domain(&mut self, depth: u32) -> Type {
        let quantifier = self.pick(|kind, _| kind.sort() == Sort::Type).filter(|_| self.rng.bool());
        let shape = match (quantifier, self.rng.u32(..10)) {
            (Some(var), 0..5) if self.context.kind(var) == Kind::Type => {
                return Shape::Var(var).at([var]);
            }
            (None, 0 | 1) => return Shape::Int.at([]),
            (None, 2) => Shape::Top,
            (None, 3 | 4) => self.tracked().map_or(Shape::Top, |term| term.ty.shape),
            (_, 5) if depth > 0 => {
                let referent = self.domain(depth - 1);
                Shape::Ref(referent.shape.clone().at(referent.variables()).into())
            }
            (_, 6..9) if depth > 0 => self.callback(depth - 1),
            _ => Shape::Ref(Shape::Int.at([]).into()),
        };
        let atoms = &self.atoms() | &quantifier.into_iter().collect();
        match self.rng.u32(..4) {
            0 if !atoms.is_empty() => shape.at(atoms),
            1 => shape.at([FRESH]),
            _ => shape.at(self.context.closure(&atoms).into_iter().chain([FRESH])),
        }
    }

    fn callback(&mut self, depth: u32) -> Shape {
        let domain = self.domain(depth);
        let (this, parameter) = self.context.binders(Kind::Value, &domain);
        let result = match self.rng.u32(..6) {
            0 | 1 => Shape::Int.at([]),
            2 => domain.shape.clone().at([parameter]),
            3 => Shape::Ref(Shape::Int.at([]).into()).at([this]),
            _ => self.domain(depth),
        };
        Shape::Abs(Abs { this, parameter, domain, result }.into())
    }

    pub fn statement(&mut self, depth: u32) -> Statement {
        let term = self.term(depth);
        let is_scoped = term.text.starts_with("new") && self.rng.u32(..3) == 0;
        let statement = self.context.bind(if is_scoped { Kind::Scoped } else { Kind::Value }, term);
        self.scope.push(statement.0);
        statement
    }

    fn block(&mut self, depth: u32, last: impl FnOnce(&mut Self) -> Option<Term>) -> Option<Term> {
        self.within(None, |this| {
            let count = if this.fuel < 30 { 0 } else { this.rng.u32(..=depth.min(2) + 1) };
            let statements: Vec<_> = (0..count).map(|_| this.statement(depth)).collect();
            let result = last(this)?;
            this.context.block(&statements, result)
        })
    }

    fn literal(&mut self) -> Term {
        Term::new(self.rng.u32(..10).to_string(), Shape::Int.at([]), &[])
    }

    fn term(&mut self, depth: u32) -> Term {
        (0..8).find_map(|_| self.attempt(depth)).unwrap_or_else(|| self.literal())
    }

    fn attempt(&mut self, depth: u32) -> Option<Term> {
        self.fuel = self.fuel.checked_sub(1)?;
        let less = depth.saturating_sub(1);
        match self.rng.u32(..if depth == 0 { 17 } else { 28 }) {
            0..2 => self.tracked(),
            2..4 => self.allocation(None),
            4..6 => {
                let content = self.tracked()?;
                self.allocation(Some(content))
            }
            6..8 => {
                let cell = self.cell()?;
                let Shape::Ref(referent) = cell.ty.shape.clone() else { return None };
                Some(Term::new(format!("(!{})", cell.text), *referent, &[&cell]))
            }
            8..10 => self.assignment(less),
            10..15 => self.call(less),
            15 => {
                let then = self.tracked()?;
                let otherwise = self.towards(&then.ty.shape, &|_, _| true, less)?;
                let test = self.towards(&Shape::Int, &|_, _| true, 0)?;
                let text =
                    format!("(if ({} < 5) {} else {})", test.text, then.text, otherwise.text);
                let ty = then.ty.shape.clone().at(&then.ty.atoms | &otherwise.ty.atoms);
                Some(Term::new(text, ty, &[&test, &then, &otherwise]))
            }
            16 => {
                let term = self.tracked()?;
                Some(self.context.ascribe(&term, Shape::Top.at(term.ty.atoms.clone())))
            }
            17..22 => self.function(less),
            22..24 => self.generic(less),
            24 => self.block(less, |this| Some(this.term(less))),
            _ => self.block(less, Self::accessor),
        }
    }

    /// A closure that gives out what it captures.
    fn accessor(&mut self) -> Option<Term> {
        let domain = self.domain(0);
        let (this, parameter) = self.context.binders(Kind::Value, &domain);
        let body = if self.rng.u32(..4) == 0 { self.accessor()? } else { self.tracked()? };
        let mut result = body.ty.clone();
        if self.rng.u32(..3) == 0 {
            result.atoms = [this].into();
        }
        Some(self.context.abstract_over(Abs { this, parameter, domain, result }, &body))
    }

    fn allocation(&mut self, content: Option<Term>) -> Option<Term> {
        let content = match content {
            None => self.literal(),
            Some(term) => {
                let wider = term.ty.shape.clone().at(&term.ty.atoms | &self.atoms());
                self.context.ascribe(&term, wider)
            }
        };
        let proxy = self.cell().filter(|_| self.rng.u32(..3) == 0);
        self.context.allocate(&content, proxy.as_ref())
    }

    fn assignment(&mut self, depth: u32) -> Option<Term> {
        let cell = self.cell()?;
        let Shape::Ref(referent) = &cell.ty.shape else { return None };
        let content = self.fitting(referent, depth)?;
        let text = format!("({} := {})", cell.text, content.text);
        Some(Term::new(text, Shape::Unit.at([]), &[&cell, &content]).observing(&referent.atoms))
    }

    fn function(&mut self, depth: u32) -> Option<Term> {
        let domain = self.domain(2);
        let (this, parameter) = self.context.binders(Kind::Value, &domain);
        let body = self.within(Some(parameter), |this| match this.rng.u32(..4) {
            0 if depth > 0 => this.function(depth - 1),
            _ => this.block(depth, |this| Some(this.term(depth))),
        })?;
        let result = body.ty.clone();
        Some(self.context.abstract_over(Abs { this, parameter, domain, result }, &body))
    }

    fn generic(&mut self, depth: u32) -> Option<Term> {
        let overlap = self.atoms();
        let domain = Shape::Top.at(self.context.closure(&overlap).into_iter().chain([FRESH]));
        let kind = if self.rng.u32(..3) == 0 { Kind::Qualifier } else { Kind::Type };
        let (this, parameter) = self.context.binders(kind, &domain);
        let body = self.within(Some(parameter), |this| this.function(depth))?;
        let result = body.ty.clone();
        Some(self.context.abstract_over(Abs { this, parameter, domain, result }, &body))
    }

    fn call(&mut self, depth: u32) -> Option<Term> {
        let mut term = self.value(|shape| matches!(shape, Shape::Abs(_)))?;
        while let Shape::Abs(abs) = term.ty.shape.clone() {
            let sort = self.context.kind(abs.parameter).sort();
            let argument = if sort == Sort::Type {
                Term::new("", self.tracked().map_or(Shape::Int.at([]), |term| term.ty), &[])
            } else {
                let admits = |context: &Context, atoms: &Atoms| {
                    context.admits(&term.ty.atoms, &abs.domain.atoms, atoms).is_some()
                };
                self.towards(&abs.domain.shape, &admits, depth)?
            };
            term = self.context.apply(&term, &argument)?;
            if sort == Sort::Term && self.rng.u32(..3) == 0 {
                break;
            }
        }
        Some(term)
    }

    fn fitting(&mut self, ty: &Type, depth: u32) -> Option<Term> {
        self.towards(&ty.shape, &|context, atoms| context.is_below(atoms, &ty.atoms), depth)
    }

    /// A term of this shape, whose qualifier is wanted.
    fn towards(&mut self, shape: &Shape, want: Want, depth: u32) -> Option<Term> {
        for _ in 0..6 {
            self.fuel = self.fuel.checked_sub(1)?;
            let same = |found: &Shape| is_like(found, shape);
            let term = match self.rng.u32(..5) {
                0 | 1 => self.value(same),
                2 if depth > 0 => self.attempt(0),
                _ => self.introduce(shape, want, depth),
            };
            if let Some(term) = term
                && want(&self.context, &term.ty.atoms)
                && self.context.is_subshape(&term.ty.shape, shape)
            {
                return Some(term);
            }
        }
        None
    }

    fn introduce(&mut self, shape: &Shape, want: Want, depth: u32) -> Option<Term> {
        match shape {
            Shape::Int => {
                let int = Shape::Ref(Shape::Int.at([]).into());
                let Some(cell) = self.value(|found| *found == int).filter(|_| self.rng.bool())
                else {
                    return Some(self.literal());
                };
                Some(Term::new(format!("(!{})", cell.text), Shape::Int.at([]), &[&cell]))
            }
            Shape::Unit => Some(Term::new("()", Shape::Unit.at([]), &[])),
            Shape::Var(_) => self.value(|found| found == shape),
            Shape::Top => {
                let term = self.tracked()?;
                Some(self.context.ascribe(&term, Shape::Top.at(term.ty.atoms.clone())))
            }
            Shape::Ref(referent) => {
                let content = self.fitting(referent, depth)?;
                let proxy = self.cell().filter(|_| self.rng.bool());
                let content = self.context.ascribe(&content, (**referent).clone());
                self.context.allocate(&content, proxy.as_ref())
            }
            Shape::Abs(abs) => self.callback_for(abs, want, depth.saturating_sub(1)),
        }
    }

    fn callback_for(&mut self, abs: &Abs, want: Want, depth: u32) -> Option<Term> {
        let kind = self.context.kind(abs.parameter);
        let (this, parameter) = self.context.binders(kind, &abs.domain);
        let result = abs.result_under(this, parameter);
        let body = self.within(None, |inner| {
            inner.scope.retain(|&var| want(&inner.context, &[var].into()));
            // q-self: the self-reference covers whatever the function captures.
            let mut covered = result.clone();
            if result.atoms.contains(&this) {
                covered.atoms.extend(&inner.scope);
            }
            inner.scope.push(parameter);
            if kind.sort() == Sort::Type {
                return inner.introduce(&covered.shape, &|_, _| true, depth);
            }
            inner.block(depth, |inner| inner.fitting(&covered, depth))
        })?;
        let abs = Abs { this, parameter, domain: abs.domain.clone(), result };
        Some(self.context.abstract_over(abs, &body))
    }
}

fn is_like(a: &Shape, b: &Shape) -> bool {
    match (a, b) {
        (Shape::Ref(a), Shape::Ref(b)) => is_like(&a.shape, &b.shape),
        _ => std::mem::discriminant(a) == std::mem::discriminant(b),
    }
}
