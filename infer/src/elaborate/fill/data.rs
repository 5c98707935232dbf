//! Filling the solution into the drafts of data, and writing out the declarations.

use reach_core::{
    self as core, Abstraction, Arm, Base, Component, Constructor, DataTerm, DataType, Field, Name,
    Pattern, QType, Qualifier, Sort, TermId, Type, TypeId,
};

use super::{Elaborator, Need};
use crate::base::index::Id;
use crate::constraints::data::{DataDraft, DataTy, Holding};
use crate::constraints::types::Ty;
use crate::elaborate::named::{Spelling, VarName};
use crate::shapes::data::tree::{Case, Form, Head, Part};
use crate::shapes::tree::{BinderId, Parts, Shape, WrittenId};
use crate::{Span, deeper};

impl Elaborator<'_> {
    pub(super) fn declarations(&mut self) {
        let (tree, symbols) = (self.tree, &self.tree.data_names);
        let name = |symbol| &symbols[&symbol][..];
        let spell = |symbol: Option<_>| symbol.map_or(Spelling::Anonymous, Spelling::Source);
        for (_, declaration) in tree.declarations.iter() {
            let sorts = declaration.parameters.iter().map(|it| it.sort).collect();
            self.declared.push(self.out.program.types.declare(name(declaration.symbol), sorts));
            let binders = declaration.parameters.iter().map(|it| &tree.binders[it.binder]);
            let names =
                binders.map(|it| VarName { term: spell(it.symbol), ty: spell(it.type_symbol) });
            self.out.parameters.push(names.collect());
        }
        for (id, declaration) in tree.declarations.iter() {
            let mut bound: Vec<_> =
                declaration.parameters.iter().rev().map(|it| Some(it.binder)).collect();
            let constructors = declaration.constructors.iter().map(|constructor| {
                let fields = constructor.fields.iter();
                let fields = fields.map(|it| {
                    Field::new(name(it.symbol), self.declared_component(it.ty, &mut bound))
                });
                Constructor::new(name(constructor.symbol), fields.collect())
            });
            let constructors = constructors.collect();
            // One that is refused has no constructors, so the checker refuses any use of it.
            _ = self.out.program.types.define(self.declared[id.index()], constructors);
        }
    }

    fn declared_component(&mut self, part: Part, bound: &mut Vec<Option<BinderId>>) -> Component {
        let ty = self.declared_type(part.written, bound);
        if part.form == Form::Own { Component::Own(ty.ty) } else { Component::Named(ty) }
    }

    /// A field's type, under the binders `bound`, of which the last has index 0.
    fn declared_type(&mut self, id: WrittenId, bound: &mut Vec<Option<BinderId>>) -> QType {
        let (tree, written) = (self.tree, &self.tree.written[id]);
        let name = |binder, bound: &[Option<BinderId>]| {
            let index = bound.iter().rev().position(|&it| it == Some(binder));
            Name::Bound(index.unwrap_or(bound.len()) as u32)
        };
        let atoms = written.qualifier.iter().flat_map(|qualifier| {
            let names = qualifier.binders.iter().map(|&it| core::Atom::Name(name(it, bound)));
            names.chain(qualifier.is_fresh.then_some(core::Atom::Fresh))
        });
        let qualifier = atoms.collect();
        let ty = deeper(|| {
            let ty = match (written.parts, tree.shapes[written.shape]) {
                (_, Shape::Base(base)) => Type::Base(base),
                (_, Shape::Var(var)) => Type::Var(name(var, bound)),
                (Parts::Ref(referent), _) => Type::Ref(self.declared_type(referent, bound)),
                (Parts::Abstraction { this, parameter, domain, result, .. }, shape) => {
                    let sort =
                        if let Shape::Function(..) = shape { Sort::Term } else { Sort::Type };
                    let ty = self.out.program.types.intern(Type::Base(Base::Unit));
                    let unit = QType { ty, qualifier: Qualifier::empty() };
                    let domain = domain.map_or(unit, |domain| self.declared_type(domain, bound));
                    bound.extend([this, parameter]);
                    let result = self.declared_type(result, bound);
                    bound.truncate(bound.len() - 2);
                    Type::Abs(Abstraction { sort, domain, result })
                }
                (Parts::Data(parts), Shape::Data(head, _)) => {
                    let parts = tree.written_lists[parts].iter();
                    let ty = match head {
                        Head::Tuple => DataType::Tuple(
                            parts.map(|&it| self.declared_component(it, bound)).collect(),
                        ),
                        Head::Declared(id) => DataType::Declared(
                            self.declared[id.index()],
                            parts.map(|it| self.declared_type(it.written, bound)).collect(),
                        ),
                    };
                    return self.out.program.types.intern_data(ty);
                }
                _ => Type::Top,
            };
            self.out.program.types.intern(ty)
        });
        QType { ty, qualifier }
    }

    pub(super) fn data_type(&mut self, ty: DataTy) -> TypeId {
        let ty = match ty.head {
            Head::Declared(id) => DataType::Declared(self.declared[id.index()], self.arguments(ty)),
            Head::Tuple => {
                let components =
                    self.generated.types.members(ty).iter().map(|member| match member.holding {
                        Holding::Own => Component::Own(self.ty(member.qty.ty)),
                        Holding::Named(_) => Component::Named(self.qualified(member.qty)),
                    });
                DataType::Tuple(components.collect())
            }
        };
        self.out.program.types.intern_data(ty)
    }

    fn arguments(&mut self, ty: DataTy) -> Box<[QType]> {
        self.generated.types.members(ty).iter().map(|member| self.qualified(member.qty)).collect()
    }

    fn constructor(&self, case: Case) -> Option<core::ConstructorId> {
        let Head::Declared(id) = case.head else { return None };
        Some(self.declared[id.index()].constructor(case.index))
    }

    pub(super) fn data_term(&mut self, draft: &DataDraft, need: Need, span: Span) -> TermId {
        let need = if need == Need::Shape { Need::Fits } else { need };
        let term = match *draft {
            DataDraft::Construct(case, ty, ref values) => {
                let (Some(constructor), Ty::Data(ty)) =
                    (self.constructor(case), self.generated.types[ty])
                else {
                    unreachable!("a constructor is drafted at the type of its declaration")
                };
                // Only an own field passes on the qualifier of its value.
                let own =
                    if need == Need::Fits || ty.is_plain { Need::Fits } else { Need::Qualifier };
                let values = values.iter().map(|&(value, holding)| {
                    self.term(value, if holding == Holding::Own { own } else { Need::Fits })
                });
                let values = values.collect();
                DataTerm::Construct(constructor, self.arguments(ty), values)
            }
            DataDraft::Tuple(ref values) => {
                DataTerm::Tuple(values.iter().map(|&value| self.term(value, need)).collect())
            }
            DataDraft::Field(owner, head, index) => {
                let record = self.tree.constructor(Case::only(head));
                let name = record.map(|it| self.tree.data_names[&it.fields[index].symbol].clone());
                let name = name.unwrap_or_else(|| core::component_name(index).into());
                DataTerm::Field(self.term(owner, Need::Exact), name)
            }
            DataDraft::Match(subject, ref arms, ty) => {
                let (subject, need) =
                    (self.term(subject, Need::Exact), self.passed_inward(need, ty));
                let arms = arms.iter().map(|arm| {
                    let binders =
                        arm.binders.iter().map(|it| it.map(|atom| self.var(atom))).collect();
                    let pattern = match arm.case.map(|case| self.constructor(case)) {
                        None => Pattern::Any,
                        Some(None) => Pattern::Tuple(binders),
                        Some(Some(constructor)) => Pattern::Constructor(constructor, binders),
                    };
                    Arm::new(pattern, self.term(arm.body, need))
                });
                DataTerm::Match(subject, arms.collect())
            }
        };
        self.out.spans.push(span);
        self.out.program.add_data(term)
    }
}
