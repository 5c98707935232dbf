//! Filling the solution into the draft, which gives the core program.

mod data;

use reach_core::{
    self as core, Base, BinaryOp, Name, QType, Qualifier, Term, TermId, Type, TypeId,
};
use reach_solver::{Atom, Solution, Var};
use rustc_hash::FxHashMap;

use crate::base::budget::Budget;
use crate::base::index::Table;
use crate::base::turns;
use crate::constraints::Generated;
use crate::constraints::draft::{
    Block, Curried, Dependency, Draft, DraftId, DraftKind, Literal, Statement,
};
use crate::constraints::types::{Abs, AbsKind, QTy, Ty, TyId};
use crate::elaborate::named::{Invention, NamedCore, Spelling, VarName};
use crate::search::Inferred;
use crate::shapes::tree::{Binder, BinderKind, Tree};
use crate::{Span, deeper};

/// How much of a term's drafted type its context relies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Need {
    /// All of it, so a smaller type has to be ascribed.
    Exact,
    /// The qualifier: the context compares the rest by subtyping.
    Qualifier,
    /// Only that the term fits it.
    Fits,
    /// Only its shape: the term is an operand of a primitive.
    Shape,
}

/// The core program. If the solution has failures it still runs, but will not pass the checker.
pub(crate) fn elaborate(inferred: &Inferred) -> NamedCore {
    elaborate_with_variables(inferred).0
}

/// The core program, and by atom the variable that stands for it there.
pub(crate) fn elaborate_with_variables(inferred: &Inferred) -> (NamedCore, Vec<Option<core::Var>>) {
    let (mut elaborated, vars) = without_names(inferred, &inferred.generated.drafts);
    name_variables(inferred, &vars, &mut elaborated);
    (elaborated, vars)
}

/// Gives the variables of `elaborated` their names, which only its text and refusals need.
pub(crate) fn name_variables(
    Inferred { tree, generated, solution, .. }: &Inferred,
    vars: &[Option<core::Var>],
    elaborated: &mut NamedCore,
) {
    let spell = |symbol: Option<_>| symbol.map_or(Spelling::Anonymous, Spelling::Source);
    let invent = |it| VarName { term: Spelling::Invented(it), ..VarName::default() };
    for atom in solution.binders() {
        let Some(var) = vars[atom.index()] else { continue };
        let binder = generated.source(atom).map(|source| &tree.binders[source]);
        elaborated.names[var.index()] = match (binder, solution.kind(atom)) {
            (Some(binder), _) if binder.kind == BinderKind::Temporary => invent(Invention::Operand),
            (Some(&Binder { symbol: Some(name), .. }), _)
                if generated.original(atom, tree) != atom =>
            {
                invent(Invention::Instance(name))
            }
            (Some(binder), _) => {
                VarName { term: spell(binder.symbol), ty: spell(binder.type_symbol) }
            }
            (None, reach_solver::BinderKind::Local | reach_solver::BinderKind::Scoped) => {
                invent(Invention::Temporary)
            }
            (None, _) => VarName::default(),
        };
    }
}

/// [`elaborate_with_variables`] with every variable anonymous, from drafts that may have been
/// taken out of `inferred` so that they can be freed.
pub(crate) fn without_names(
    inferred: &Inferred,
    drafts: &Table<DraftId, Draft>,
) -> (NamedCore, Vec<Option<core::Var>>) {
    let Inferred { tree, generated, solution, .. } = inferred;
    let mut elaborator = Elaborator {
        tree,
        declared: Vec::new(),
        generated,
        drafts,
        solution,
        out: NamedCore::default(),
        vars: vec![None; generated.atom_count()],
        types: vec![None; generated.types.len()].into(),
        heirs: FxHashMap::default(),
        budget: Budget::of(drafts.len()).less(inferred.footprint()),
        atoms: 0,
    };
    elaborator.out.program.reserve(drafts.len());
    elaborator.out.spans.reserve_exact(drafts.len());
    elaborator.out.names.reserve_exact(generated.atom_count());
    elaborator.find_heirs();
    elaborator.declarations();
    elaborator.out.program.body = elaborator.block(&generated.body, Need::Fits);
    elaborator.out.held = inferred.footprint() + elaborator.atoms * size_of::<core::Atom>();
    (elaborator.out, elaborator.vars)
}

/// Whether `abs` is a quantifier that the solution has no use for.
pub(crate) fn is_dropped(abs: Abs, solution: &Solution) -> bool {
    abs.kind == AbsKind::Optional && !solution.is_used(abs.parameter)
}

struct Elaborator<'a> {
    tree: &'a Tree,
    /// By declaration.
    declared: Vec<core::DataId>,
    generated: &'a Generated,
    drafts: &'a Table<DraftId, Draft>,
    solution: &'a Solution,
    out: NamedCore,
    vars: Vec<Option<core::Var>>,
    types: Table<TyId, Option<TypeId>>,
    /// Where a function's first layers are dropped, the first one that is kept takes over the
    /// function's self-reference. This maps the one to the other.
    heirs: FxHashMap<Atom, Atom>,
    budget: Budget,
    /// The atoms of the wide qualifiers that it has made.
    atoms: usize,
}

impl Elaborator<'_> {
    fn find_heirs(&mut self) {
        for &(ty, layers) in &self.generated.optional_heads {
            let mut layers = self.generated.types.layers(ty).take(layers);
            if let Some(first) = layers.next().filter(|&first| is_dropped(first, self.solution))
                && let Some(heir) = layers.find(|&layer| !is_dropped(layer, self.solution))
            {
                self.heirs.insert(heir.this, first.this);
            }
        }
    }

    #[inline]
    fn var(&mut self, atom: Atom) -> core::Var {
        self.vars[atom.index()].unwrap_or_else(|| self.first_mention(atom))
    }

    fn first_mention(&mut self, atom: Atom) -> core::Var {
        let var = match self.heirs.get(&atom) {
            Some(&first) => self.var(first),
            None => self.new_var(),
        };
        self.vars[atom.index()] = Some(var);
        var
    }

    fn new_var(&mut self) -> core::Var {
        self.out.names.push(VarName::default());
        core::Var(self.out.names.len() as u32 - 1)
    }

    fn qualifier(&mut self, qual: Var) -> Qualifier {
        let solution = self.solution;
        let width = solution.atoms(qual).len();
        if width > 2 {
            self.atoms += width;
            if self.is_past_budget() {
                return Qualifier::empty();
            }
        }
        let mut atoms = solution.atoms(qual).map(|atom| {
            if atom == Atom::FRESH { core::Atom::Fresh } else { self.var(atom).into() }
        });
        match atoms.len() {
            0 | 1 => atoms.next().map_or(Qualifier::empty(), Qualifier::single),
            _ => atoms.collect(),
        }
    }

    fn qualified(&mut self, qty: QTy) -> QType {
        QType { ty: self.ty(qty.ty), qualifier: self.qualifier(qty.qual) }
    }

    fn ty(&mut self, id: TyId) -> TypeId {
        if let Some(ty) = self.types[id] {
            return ty;
        }
        let ty = deeper(|| {
            let ty = match self.generated.types[id] {
                Ty::Base(base) => Type::Base(base),
                Ty::Top => Type::Top,
                Ty::Var(atom) => Type::Var(Name::Free(self.var(atom))),
                Ty::Ref(referent) => Type::Ref(self.qualified(referent)),
                Ty::Data(data) => return self.data_type(data),
                Ty::Abs(abs) if is_dropped(abs, self.solution) => return self.ty(abs.result.ty),
                Ty::Abs(abs) => return self.abstraction(abs),
            };
            self.out.program.types.intern(ty)
        });
        self.types[id] = Some(ty);
        ty
    }

    fn abstraction(&mut self, abs: Abs) -> TypeId {
        let (this, parameter) = (self.var(abs.this), self.var(abs.parameter));
        let (domain, result) = (self.qualified(abs.domain), self.qualified(abs.result));
        if self.is_past_budget() {
            return result.ty;
        }
        self.out.program.types.abstraction(abs.kind.sort(), this, parameter, domain, result)
    }

    /// Past its budget, the program is finished with types that cost nothing, and is never checked.
    fn is_past_budget(&mut self) -> bool {
        let types = &self.out.program.types;
        let bytes = types.bytes() + self.atoms * size_of::<core::Atom>();
        turns::grown_to(bytes);
        if bytes > self.budget.bytes || types.work() > self.budget.work {
            self.out.cut_short.get_or_insert(self.out.spans.last().copied().unwrap_or_default());
        }
        self.out.cut_short.is_some()
    }

    fn add(&mut self, term: Term, span: Span) -> TermId {
        self.out.spans.push(span);
        self.out.program.add(term)
    }

    fn block(&mut self, block: &Block, need: Need) -> core::Block {
        let statements = block.statements.iter().map(|&statement| match statement {
            Statement::Val(atom, init) => {
                let init = self.term(init, Need::Exact);
                core::Statement::Val(self.var(atom), init)
            }
            Statement::Scoped(atom, contents) => {
                let contents = self.term(contents, Need::Exact);
                core::Statement::Scoped(self.var(atom), contents)
            }
            Statement::Expr(term) => {
                let term = self.term(term, Need::Fits);
                core::Statement::Val(self.new_var(), term)
            }
        });
        core::Block {
            statements: statements.collect(),
            result: block.result.map(|result| self.term(result, need)),
        }
    }

    fn term(&mut self, id: DraftId, need: Need) -> TermId {
        let Draft { ref kind, span } = self.drafts[id];
        let leaf = match *kind {
            DraftKind::Unit => Term::Unit,
            DraftKind::Bool(value) => Term::Bool(value),
            DraftKind::Int(value) => Term::Int(value),
            DraftKind::Var(atom) => Term::Var(self.var(atom)),
            _ => return self.compound(id, need),
        };
        self.add(leaf, span)
    }

    fn compound(&mut self, id: DraftId, need: Need) -> TermId {
        let Draft { ref kind, span } = self.drafts[id];
        deeper(|| {
            let term = match *kind {
                DraftKind::Unit | DraftKind::Bool(_) | DraftKind::Int(_) | DraftKind::Var(_) => {
                    return self.term(id, need);
                }
                DraftKind::Untracked(atom, base) => {
                    let term = Term::Var(self.var(atom));
                    let term = self.add(term, span);
                    return if matches!(need, Need::Fits | Need::Shape) {
                        term
                    } else {
                        self.ascribe_untracked(term, base)
                    };
                }
                DraftKind::Widen { term, from, to } => return self.widen(term, from, to, need),
                DraftKind::Untrack { term, base, actual } => {
                    return self.untrack(term, base, actual, need);
                }
                DraftKind::NewRef { init, proxy } => {
                    let placement = proxy.map_or(core::Placement::Fresh, |proxy| {
                        core::Placement::At(self.term(proxy, Need::Exact))
                    });
                    Term::NewRef(self.term(init, Need::Exact), placement)
                }
                DraftKind::Deref(cell) => Term::Deref(self.term(cell, Need::Exact)),
                DraftKind::Assign(cell, value) => {
                    Term::Assign(self.term(cell, Need::Exact), self.term(value, Need::Fits))
                }
                DraftKind::If { condition, then, otherwise, ty } => {
                    let need = self.passed_inward(need, ty);
                    Term::If(
                        self.term(condition, Need::Shape),
                        self.term(then, need),
                        self.term(otherwise, need),
                    )
                }
                DraftKind::Unary(op, operand) => Term::Unary(op, self.term(operand, Need::Shape)),
                DraftKind::Binary(op, left, right) => {
                    Term::Binary(op, self.term(left, Need::Shape), self.term(right, Need::Shape))
                }
                DraftKind::Data(ref draft) => return self.data_term(draft, need, span),
                DraftKind::Function(ref function) => return self.function(function, span),
                DraftKind::Literal(ref literal) => return self.literal(literal, need, span),
                DraftKind::App { callee, argument, dependency } => {
                    let need =
                        if dependency == Dependency::None { Need::Fits } else { Need::Qualifier };
                    Term::App(self.term(callee, Need::Exact), self.term(argument, need))
                }
                DraftKind::TypeApp { callee, optional: Some(quantifier), .. }
                    if !self.solution.is_used(quantifier) =>
                {
                    return self.term(callee, Need::Exact);
                }
                DraftKind::TypeApp { callee, argument, .. } => Term::TypeApp(
                    self.term(callee, Need::Exact),
                    Box::new(self.qualified(argument)),
                ),
                DraftKind::Block(ref block, ty) => {
                    Term::Block(Box::new(self.block(block, self.passed_inward(need, ty))))
                }
            };
            self.add(term, span)
        })
    }

    /// What a block needs of its result, and an `if` of its branches. A type that is not exact
    /// could mention the block's own names, or be unrelated to the other branch's.
    fn passed_inward(&self, need: Need, ty: TyId) -> Need {
        let is_base = matches!(self.generated.types[ty], Ty::Base(_));
        if is_base && matches!(need, Need::Fits | Need::Shape) { Need::Fits } else { Need::Exact }
    }

    fn ascribe(&mut self, term: TermId, to: QType) -> TermId {
        self.add(Term::Ascribe(term, Box::new(to)), self.out.spans[term.index()])
    }

    fn ascribe_untracked(&mut self, term: TermId, base: Base) -> TermId {
        let ty = self.ty(TyId::base(base));
        self.ascribe(term, QType { ty, qualifier: Qualifier::empty() })
    }

    fn widen(&mut self, term: DraftId, from: QTy, to: QTy, need: Need) -> TermId {
        if matches!(need, Need::Fits | Need::Shape) {
            return self.term(term, need);
        }
        let solution = self.solution;
        let has_same_qualifier = solution.atoms(from.qual).len() == solution.atoms(to.qual).len()
            && solution.atoms(from.qual).all(|atom| solution.contains(to.qual, atom));
        if has_same_qualifier
            && (need == Need::Qualifier || from.ty == to.ty || self.ty(from.ty) == self.ty(to.ty))
        {
            return self.term(term, need);
        }
        let (term, to) = (self.term(term, Need::Fits), self.qualified(to));
        self.ascribe(term, to)
    }

    /// A base value at `{}`: by subtyping if its qualifier reaches nothing, and else by a coercion.
    fn untrack(&mut self, term: DraftId, base: Base, actual: Var, need: Need) -> TermId {
        let (term, span) = (self.term(term, Need::Exact), self.drafts[term].span);
        let is_pure = self.solution.atoms(actual).all(|atom| self.solution.is_pure(atom));
        let coercion = match base {
            _ if need == Need::Shape
                || self.solution.atoms(actual).len() == 0
                || is_pure && need == Need::Fits =>
            {
                return term;
            }
            _ if is_pure => return self.ascribe_untracked(term, base),
            Base::Int => Term::Binary(BinaryOp::Add, term, self.add(Term::Int(0), span)),
            Base::Bool => Term::Binary(BinaryOp::And, term, self.add(Term::Bool(true), span)),
            Base::Unit => {
                let statements = vec![core::Statement::Val(self.new_var(), term)];
                Term::Block(Box::new(core::Block { statements, result: None }))
            }
        };
        self.add(coercion, span)
    }

    fn function(&mut self, function: &Curried, span: Span) -> TermId {
        let Curried { ty, ref captures, body } = *function;
        let layers = self.generated.types.layers(ty).zip(captures.iter().copied());
        let mut kept: smallvec::SmallVec<[_; 4]> =
            layers.filter(|&(abs, _)| !is_dropped(abs, self.solution)).collect();
        let body = self.term(body, Need::Fits);
        let Some(first) = kept.first_mut() else {
            let to = self.qualified(QTy { ty, qual: captures[0] });
            return self.ascribe(body, to);
        };
        first.1 = captures[0];
        kept.into_iter()
            .rev()
            .fold(body, |body, (abs, capture)| self.layer(abs, capture, body, span))
    }

    fn literal(&mut self, literal: &Literal, need: Need, span: Span) -> TermId {
        let Literal { mut abs, body_qualifier, capture, body, expected } = *literal;
        if !self.solution.contains(abs.result.qual, abs.this) {
            abs.result.qual = body_qualifier;
        }
        let body = self.term(body, Need::Fits);
        let term = self.layer(abs, capture, body, span);
        if need != Need::Exact || self.abstraction(abs) == self.ty(expected) {
            return term;
        }
        let to = self.qualified(QTy { ty: expected, qual: capture });
        self.ascribe(term, to)
    }

    fn layer(&mut self, abs: Abs, capture: Var, body: TermId, span: Span) -> TermId {
        let function = core::Function {
            sort: abs.kind.sort(),
            this: self.var(abs.this),
            parameter: self.var(abs.parameter),
            domain: self.qualified(abs.domain),
            capture: self.qualifier(capture),
            result: self.qualified(abs.result),
            body,
        };
        self.add(Term::Fun(Box::new(function)), span)
    }
}
