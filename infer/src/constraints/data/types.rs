//! The types of data.
//!
//! A tuple's component is named until that fails, and is then [forgotten](Decision::Forget). Two
//! kinds are own from the start: a plain one, which comes out with `{}` either way, and one inside
//! a type argument of data, where no local's name should keep the data from leaving its builder.

use reach_core::ParameterSort;
use reach_solver::{Choice, Guard, Origin, Var};

use crate::constraints::Generator;
use crate::constraints::choice::{Decision, Part, Site};
use crate::constraints::open::{Opening, Template};
use crate::constraints::place::{Place, Slot};
use crate::constraints::treatment::Candidate;
use crate::constraints::types::{Env, QTy, Ty, TyId};
use crate::shapes::data::tree::{Form, Head, WrittenListId};
use crate::shapes::tree::{Argument, ArgumentKind, Parts, Shape, ShapeId, Tree};
use crate::{Span, deeper};

#[derive(Clone, Copy, Debug)]
pub(crate) struct DataTy {
    pub head: Head,
    /// Its place among all the members of [`Types`](crate::constraints::types::Types).
    pub members: (u32, u32),
    pub is_plain: bool,
}

/// A component of a tuple, an argument of a declaration, or a field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    /// With `{}` for `*`, and `Top` for the shape of a qualifier argument.
    pub qty: QTy,
    pub holding: Holding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holding {
    /// `T^*`, or a type argument.
    Own,
    /// `T^q`, or a qualifier argument. The choice would make it own.
    Named(Option<Choice>),
}

impl Member {
    pub(super) fn own(ty: TyId) -> Self {
        Self { qty: QTy { ty, qual: Var::EMPTY }, holding: Holding::Own }
    }

    pub(super) fn named(qty: QTy) -> Self {
        Self { qty, holding: Holding::Named(None) }
    }
}

/// A member that is still to be opened.
struct Blank {
    template: Template,
    place: Place,
    /// `None` if its qualifier is `*` or absent whatever is decided.
    naming: Option<Naming>,
}

#[derive(Clone, Copy)]
enum Naming {
    Always,
    UnlessForgotten,
}

impl Generator<'_> {
    pub(in crate::constraints) fn data_type(&mut self, head: Head, members: &[Member]) -> TyId {
        let types = &mut self.out.types;
        let is_plain = match head {
            Head::Tuple => members.iter().all(|member| types.is_plain(member.qty.ty)),
            Head::Declared(id) => {
                let declaration = &self.tree.declarations[id];
                declaration.plain_if.as_ref().is_some_and(|needed| {
                    let mut arguments = declaration.parameters.iter().zip(members);
                    arguments.all(|(it, member)| {
                        !needed.contains(&it.binder) || types.is_plain(member.qty.ty)
                    })
                })
            }
        };
        let members = types.add_members(members);
        types.add(Ty::Data(DataTy { head, members, is_plain }))
    }

    pub(in crate::constraints) fn instantiate_data(
        &mut self,
        data: DataTy,
        env: Env,
        origin: Origin,
    ) -> TyId {
        let mut members = self.out.types.members(data).to_vec();
        for member in &mut members {
            member.qty = deeper(|| self.instantiate_qualified(member.qty, env, origin));
            // A use can have a component forgotten only in an instance of its own.
            if let (Holding::Named(Some(_)), Some(guard)) =
                (member.holding, self.system.guard_of(env.subst))
            {
                member.holding =
                    Holding::Named(if let Guard::Opens(it) = guard { Some(it) } else { None });
            }
        }
        self.data_type(data.head, &members)
    }

    pub(in crate::constraints) fn open_data(
        &mut self,
        template: Template,
        place: Place,
        opening: &mut Opening,
    ) -> TyId {
        let (head, blanks) = self.blanks(template, place);
        let open = |blank: Blank| {
            let Blank { template, place, .. } = blank;
            let Some(forgetting) = self.forgetting(&blank, opening) else {
                return Member::own(deeper(|| self.open_inside(template, place, opening)));
            };
            let holding = Holding::Named(forgetting.and_then(|decision| self.offer(decision)));
            Member { qty: deeper(|| self.open_qualified(template, place, opening)), holding }
        };
        let members: Vec<_> = blanks.into_iter().map(open).collect();
        self.data_type(head, &members)
    }

    /// `None` if `blank` is own, and otherwise the decision that would make it so.
    fn forgetting(&self, blank: &Blank, opening: &mut Opening) -> Option<Option<Decision>> {
        let Naming::UnlessForgotten = blank.naming? else { return Some(None) };
        let decision = Decision::Forget(opening.site.at(Part::Nth(opening.positions)));
        // An own one counts its missing qualifier, so that no later site shifts.
        opening.positions += if self.is_on(decision) { 2 } else { 1 };
        (!self.is_on(decision)).then_some(Some(decision))
    }

    fn blanks(&self, template: Template, place: Place) -> (Head, Vec<Blank>) {
        let tree = self.tree;
        let Shape::Data(head, shapes) = tree.shapes[template.shape] else {
            unreachable!("callers match the shape first")
        };
        let given = match template.written.map(|written| tree.written[written].parts) {
            Some(Parts::Data(parts)) => &tree.written_lists[parts][..],
            _ => &[],
        };
        let mut shapes = tree.lists[shapes].iter().copied();
        let Head::Declared(id) = head else {
            let place = Place { slot: Slot::Referent, ..place };
            let component = |(index, shape): (usize, ShapeId)| {
                let part = given.get(index);
                let template = Template { shape, written: part.map(|part| part.written) };
                let naming = match part {
                    Some(part) if part.form == Form::Own => None,
                    _ if self.written_qualifier(template.written).is_some() => Some(Naming::Always),
                    _ if place.is_in_data || tree.is_plain(shape) => None,
                    _ => Some(Naming::UnlessForgotten),
                };
                Blank { template, place, naming }
            };
            return (head, shapes.enumerate().map(component).collect());
        };
        let place = Place { is_in_data: true, ..place.referent() };
        let declaration = &tree.declarations[id];
        let arguments = declaration.parameters.iter().zip(declaration.arguments(given));
        let blanks = arguments.map(|(parameter, written)| {
            let (shape, naming) = match parameter.sort {
                ParameterSort::Type => (shapes.next(), None),
                _ => (None, Some(Naming::Always)),
            };
            Blank {
                template: Template { shape: shape.unwrap_or(ShapeId::top()), written },
                place,
                naming,
            }
        });
        (head, blanks.collect())
    }

    /// Whether the written `parts` have the shapes that `data` does, and no qualifier.
    pub(in crate::constraints) fn is_bare_data(
        &mut self,
        parts: WrittenListId,
        data: DataTy,
    ) -> bool {
        let (tree, members) = (self.tree, self.out.types.members(data).iter());
        let shapes: Vec<_> = members
            .filter(|it| data.head == Head::Tuple || it.holding == Holding::Own)
            .map(|it| it.qty.ty)
            .collect();
        let parts = &tree.written_lists[parts];
        parts
            .iter()
            .all(|part| part.form == Form::Type && tree.written[part.written].qualifier.is_none())
            && parts
                .iter()
                .zip(shapes)
                .all(|(part, ty)| deeper(|| self.is_bare_copy(part.written, ty)))
    }

    /// The type of a type argument that its callee puts into a type argument of data, and so has to
    /// have own components. Finding that out by failing would take a round for each call in a chain.
    pub(in crate::constraints) fn open_stored_argument(
        &mut self,
        argument: &Argument,
        site: Site,
        span: Span,
    ) -> Option<TyId> {
        let ArgumentKind::Type(shape, written) = argument.kind else { return None };
        let is_tuple = matches!(self.tree.shapes[shape], Shape::Data(Head::Tuple, _));
        if !is_tuple || !self.tree.stores(argument.applied, shape) {
            return None;
        }
        let place = Place { is_argument: true, is_in_data: true, ..Place::outer(self.scope) };
        let template = Template { shape, written };
        Some(self.open_inside(template, place, &mut Opening::new(site, self.scope, span)))
    }
}

impl<'a> Generator<'a> {
    /// In step with [`Self::open_data`].
    pub(in crate::constraints) fn survey_data(
        &mut self,
        template: Template,
        place: Place,
        opening: &mut Opening,
        found: &mut Vec<Candidate<'a>>,
    ) {
        for blank in self.blanks(template, place).1 {
            match self.forgetting(&blank, opening) {
                None => self.survey_inside(blank.template, blank.place, opening, found),
                Some(_) => self.survey(blank.template, blank.place, opening, found),
            }
        }
    }
}

impl Tree {
    /// Whether `part` itself is a type argument of data somewhere in `whole`.
    fn stores(&self, whole: ShapeId, part: ShapeId) -> bool {
        let (mut pending, mut seen) = (vec![whole], rustc_hash::FxHashSet::default());
        while let Some(shape) = pending.pop() {
            match self.shapes[shape] {
                _ if !seen.insert(shape) => {}
                Shape::Data(Head::Declared(_), parts) if self.lists[parts].contains(&part) => {
                    return true;
                }
                Shape::Data(_, parts) => pending.extend(&self.lists[parts]),
                Shape::Ref(referent) => pending.push(referent),
                Shape::Function(left, right) | Shape::Forall { bound: left, body: right, .. } => {
                    pending.extend([left, right]);
                }
                _ => {}
            }
        }
        false
    }
}
