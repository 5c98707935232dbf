//! Types whose qualifiers are the solver's variables, and substitution in them.

use reach_core::{Base, Sort};
use reach_solver::{Atom, BinderKind, Depth, Origin, Replacement, Subst, Var};
use smallvec::{SmallVec, smallvec};

use super::Generator;
use super::data::{DataTy, Holding, Member};
use crate::base::index::{Id, Table, id};
use crate::deeper;
use crate::shapes::data::tree::Head;

id!(TyId);
id!(TypeBindingId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct QTy {
    pub ty: TyId,
    pub qual: Var,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Ty {
    Base(Base),
    Top,
    /// The type variable of the quantifier whose qualifier variable this is.
    Var(Atom),
    Ref(QTy),
    Abs(Abs),
    Data(DataTy),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Abs {
    pub kind: AbsKind,
    pub this: Atom,
    pub parameter: Atom,
    pub domain: QTy,
    pub result: QTy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AbsKind {
    Function,
    /// A quantifier that shapes know of: a written one, or one that a context asked for.
    Quantifier,
    /// The quantifier of an inferred type variable.
    Generalised,
    /// An inferred quantifier over a qualifier alone. It is dropped if the solution does not use it.
    Optional,
    /// The quantifier in front of a [staged](super::stage) encoding, which shapes do not know of.
    Stage,
}

impl AbsKind {
    pub(crate) fn sort(self) -> Sort {
        if self == Self::Function { Sort::Term } else { Sort::Type }
    }
}

#[derive(Debug)]
pub(crate) struct Types(Table<TyId, Entry>, Vec<Member>);

#[derive(Clone, Copy, Debug)]
struct Entry {
    ty: Ty,
    /// Its nodes, counted as a tree.
    size: u32,
    /// It has no type variable, and `{}` for every qualifier.
    is_ground: bool,
}

impl TyId {
    pub(crate) fn base(base: Base) -> Self {
        Self::new(base as usize)
    }

    pub(crate) fn top() -> Self {
        Self::new(3)
    }
}

impl Default for Types {
    fn default() -> Self {
        let constants = [Ty::Base(Base::Unit), Ty::Base(Base::Bool), Ty::Base(Base::Int), Ty::Top];
        Self(constants.map(|ty| Entry { ty, size: 1, is_ground: true }).to_vec().into(), Vec::new())
    }
}

impl Types {
    pub(super) fn add(&mut self, ty: Ty) -> TyId {
        if let Ty::Data(data) = ty {
            return self.add_data(data);
        }
        let parts: &[QTy] = match &ty {
            Ty::Ref(referent) => &[*referent],
            Ty::Abs(abs) => &[abs.domain, abs.result],
            _ => &[],
        };
        let size = parts.iter().fold(1_u32, |size, part| size.saturating_add(self.0[part.ty].size));
        let is_ground =
            !matches!(ty, Ty::Var(_)) && parts.iter().all(|&part| self.is_constant(part));
        self.0.push(Entry { ty, size, is_ground })
    }

    /// A named component is never ground, even at `{}`: an own one is not a subtype of it.
    fn add_data(&mut self, data: DataTy) -> TyId {
        let members = self.members(data);
        let size =
            members.iter().fold(1_u32, |size, it| size.saturating_add(self.0[it.qty.ty].size));
        let is_ground = members.iter().all(|member| {
            self.is_constant(member.qty)
                && (data.head != Head::Tuple || member.holding == Holding::Own)
        });
        self.0.push(Entry { ty: Ty::Data(data), size, is_ground })
    }

    pub(super) fn add_members(&mut self, members: &[Member]) -> (u32, u32) {
        let start = self.1.len() as u32;
        self.1.extend(members);
        (start, self.1.len() as u32)
    }

    pub(crate) fn members(&self, data: DataTy) -> &[Member] {
        &self.1[data.members.0 as usize..data.members.1 as usize]
    }

    /// Whether the values of `ty` reach nothing.
    pub(crate) fn is_plain(&self, ty: TyId) -> bool {
        matches!(self[ty], Ty::Base(_) | Ty::Data(DataTy { is_plain: true, .. }))
    }

    /// The qualified types directly inside `ty`.
    pub(crate) fn parts(&self, ty: TyId) -> SmallVec<[QTy; 2]> {
        match self[ty] {
            Ty::Ref(referent) => smallvec![referent],
            Ty::Abs(abs) => smallvec![abs.domain, abs.result],
            Ty::Data(data) => self.members(data).iter().map(|member| member.qty).collect(),
            Ty::Base(_) | Ty::Top | Ty::Var(_) => SmallVec::new(),
        }
    }

    /// How many types and members there are.
    pub(super) fn lengths(&self) -> (usize, usize) {
        (self.0.len(), self.1.len())
    }

    pub(super) fn truncate(&mut self, (types, members): (usize, usize)) {
        self.0.truncate(types);
        self.1.truncate(members);
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// The abstractions that `ty` starts with, each the result of the one before.
    pub(crate) fn layers(&self, ty: TyId) -> impl Iterator<Item = Abs> + '_ {
        let layer = |ty| if let Ty::Abs(abs) = self[ty] { Some(abs) } else { None };
        std::iter::successors(layer(ty), move |abs| layer(abs.result.ty))
    }

    /// The encoding proper if `ty` is staged, and otherwise `ty`.
    pub(crate) fn unstaged(&self, ty: TyId) -> TyId {
        match self[ty] {
            Ty::Abs(Abs { kind: AbsKind::Stage, result, .. }) => result.ty,
            _ => ty,
        }
    }

    pub(super) fn size(&self, ty: TyId) -> usize {
        self.0[ty].size as usize
    }

    pub(super) fn is_ground(&self, ty: TyId) -> bool {
        self.0[ty].is_ground
    }

    pub(super) fn is_constant(&self, qty: QTy) -> bool {
        qty.qual == Var::EMPTY && self.is_ground(qty.ty)
    }

    pub(super) fn mentions_type_variable(&self, ty: TyId, var: Atom) -> bool {
        let mentions = |part: QTy| deeper(|| self.mentions_type_variable(part.ty, var));
        match self[ty] {
            Ty::Var(found) => found == var,
            Ty::Ref(referent) => mentions(referent),
            Ty::Abs(abs) => mentions(abs.domain) || mentions(abs.result),
            Ty::Data(data) => self.members(data).iter().any(|member| mentions(member.qty)),
            Ty::Base(_) | Ty::Top => false,
        }
    }
}

impl std::ops::Index<TyId> for Types {
    type Output = Ty;

    fn index(&self, id: TyId) -> &Ty {
        &self.0[id].ty
    }
}

/// A substitution of qualifiers and of types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Env {
    pub subst: Subst,
    types: Option<TypeBindingId>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TypeBinding {
    var: Atom,
    ty: TyId,
    rest: Option<TypeBindingId>,
}

/// A type with a substitution that has not been carried out yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct View {
    pub ty: TyId,
    pub env: Env,
}

impl From<TyId> for View {
    fn from(ty: TyId) -> Self {
        Self { ty, env: Env::IDENTITY }
    }
}

impl Env {
    pub(super) const IDENTITY: Env = Env { subst: Subst::IDENTITY, types: None };

    pub(super) fn with(self, subst: Subst) -> Self {
        Self { subst, ..self }
    }

    pub(super) fn view(self, ty: TyId) -> View {
        View { ty, env: self }
    }
}

impl Generator<'_> {
    pub(super) fn bind_type(&mut self, env: Env, var: Atom, ty: TyId) -> Env {
        Env {
            types: Some(self.type_bindings.push(TypeBinding { var, ty, rest: env.types })),
            ..env
        }
    }

    /// `view`, with a type variable at its head replaced.
    pub(super) fn resolve(&self, view: View) -> View {
        let Ty::Var(var) = self.out.types[view.ty] else { return view };
        let mut bindings = std::iter::successors(view.env.types, |&id| self.type_bindings[id].rest);
        let binding = bindings.find(|&id| self.type_bindings[id].var == var);
        binding.map_or(view.ty, |id| self.type_bindings[id].ty).into()
    }

    /// `env`, with the binders of `abs` renamed to `this` and `parameter`.
    pub(super) fn rename(&mut self, env: Env, abs: Abs, this: Atom, parameter: Atom) -> Env {
        if self.out.types.is_constant(abs.result) {
            return Env::IDENTITY;
        }
        let subst = self.system.extend(env.subst, abs.parameter, Replacement::Rename(parameter));
        let env =
            Env { subst: self.system.extend(subst, abs.this, Replacement::Rename(this)), ..env };
        if abs.kind == AbsKind::Function {
            return env;
        }
        let var = self.out.types.add(Ty::Var(parameter));
        self.bind_type(env, abs.parameter, var)
    }

    pub(super) fn instantiate_qualifier(&mut self, qual: Var, env: Env, origin: Origin) -> Var {
        self.system.substitute(qual, env.subst, Depth::Deep, origin)
    }

    pub(super) fn instantiate_qualified(&mut self, qty: QTy, env: Env, origin: Origin) -> QTy {
        QTy {
            ty: self.instantiate(env.view(qty.ty), origin),
            qual: self.instantiate_qualifier(qty.qual, env, origin),
        }
    }

    /// Carries out the substitution. Binders are renamed, so that nothing is captured.
    pub(super) fn instantiate(&mut self, view: View, origin: Origin) -> TyId {
        let View { ty, env } = self.resolve(view);
        if env == Env::IDENTITY || self.out.types.is_ground(ty) || !self.spend(1) {
            return ty;
        }
        if let Ty::Data(data) = self.out.types[ty] {
            return self.instantiate_data(data, env, origin);
        }
        let instance = deeper(|| match self.out.types[ty] {
            Ty::Ref(referent) => Ty::Ref(self.instantiate_qualified(referent, env, origin)),
            Ty::Abs(abs) => {
                let domain = self.instantiate_qualified(abs.domain, env, origin);
                if self.out.types.is_constant(abs.result) {
                    return Ty::Abs(Abs { domain, ..abs });
                }
                let (this, parameter) = self.bind_like(abs, BinderKind::Opaque(None), domain);
                let env = self.rename(env, abs, this, parameter);
                let result = self.instantiate_qualified(abs.result, env, origin);
                Ty::Abs(Abs { kind: abs.kind, this, parameter, domain, result })
            }
            other => other,
        });
        self.out.types.add(instance)
    }

    /// Two binders that no term can name, called what those of `abs` are.
    pub(super) fn bind_like(
        &mut self,
        abs: Abs,
        self_kind: BinderKind,
        domain: QTy,
    ) -> (Atom, Atom) {
        let this = self.bind(self.scope, self_kind, self.fresh, self.out.source(abs.this));
        let source = self.out.source(abs.parameter);
        let parameter = self.bind_parameter(this.into(), abs.kind.sort(), domain, source);
        (this, parameter)
    }
}
