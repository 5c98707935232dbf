//! Turning a shape into a type: a variable for each qualifier, fixed where one is written.

use reach_core::Sort;
use reach_solver::{Atom, BinderKind, Origin, Position, Role, Scope, Var};

use super::choice::{Decision, Part, Site};
use super::reason::Reason;
use super::types::{Abs, AbsKind, QTy, Ty, TyId};
use super::{Generator, Home};
use crate::options::{Generalisation, Parameters};
use crate::shapes::tree::{BinderId, Parts, Qualifier, Shape, ShapeId, WrittenId};
use crate::{Span, deeper};

/// A shape, and its annotation if it has one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Template {
    pub shape: ShapeId,
    pub written: Option<WrittenId>,
}

/// Who supplies the values at a position: the type's owner, or those who use it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Polarity {
    Positive,
    Negative,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Slot {
    Outer,
    Referent,
    Domain,
    Bound,
    /// The result of the function with this self-reference.
    Result(Atom),
}

/// Where in a type a position is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    slot: Slot,
    polarity: Polarity,
    scope: Scope,
    is_inner: bool,
    is_invariant: bool,
    is_hidden: bool,
    /// It is inside a bound, where no outside name may occur.
    is_closed: bool,
    /// It is inside a parameter whose own qualifier is written, and so leaves no room for what a
    /// callback would have to capture to have names in its type.
    is_confined: bool,
    /// It lies between two parameters of one written list of this sort.
    gap: Option<Sort>,
}

/// One type that is being opened, or the parts of one signature.
pub(super) struct Opening {
    site: Site,
    anchor: Scope,
    pub span: Span,
    pub is_signature: bool,
    positions: usize,
    /// A position inside a type has been seen, to which a later parameter might have to flow.
    has_inner_position: bool,
    /// The quantifiers that enclose the position, with the polarity of their universal types.
    enclosing: Vec<(BinderId, Atom, Polarity)>,
    /// The definition's quantifiers, for the positions that [`Generator::survey`] listed, last first.
    pub quantifiers: Vec<Atom>,
}

/// A position that a definition could be generic in, with its type variable if it has one.
pub(super) type Candidate = Option<BinderId>;

enum Plan<'a> {
    Written(&'a Qualifier),
    Untracked,
    /// What is preferred is withdrawn by turning the decision on.
    Open {
        preference: Option<Decision>,
        alternative: Option<Decision>,
        generalised: Generalised,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Generalised {
    Not,
    By(Atom),
    ByDefinition,
}

impl Opening {
    pub(super) fn new(site: Site, anchor: Scope, span: Span) -> Self {
        Self {
            site,
            anchor,
            span,
            is_signature: false,
            positions: 0,
            has_inner_position: false,
            enclosing: Vec::new(),
            quantifiers: Vec::new(),
        }
    }

    /// What follows is inside a function's own quantifier, other than a leading one.
    pub(super) fn enter_quantifier(&mut self, var: BinderId, atom: Atom) {
        self.enclosing.push((var, atom, Polarity::Positive));
    }
}

impl Place {
    pub(super) fn outer(scope: Scope) -> Self {
        Self {
            slot: Slot::Outer,
            polarity: Polarity::Positive,
            scope,
            is_inner: false,
            is_invariant: false,
            is_hidden: false,
            is_closed: false,
            is_confined: false,
            gap: None,
        }
    }

    pub(super) fn hidden(self) -> Self {
        Self { is_hidden: true, ..self }
    }

    /// Whoever holds a cell both stores and fetches functions, so their domains start anew.
    pub(super) fn referent(self) -> Self {
        Self { slot: Slot::Referent, polarity: Polarity::Positive, is_invariant: true, ..self }
    }

    pub(super) fn domain(self, sort: Sort) -> Self {
        let polarity = if self.polarity == Polarity::Positive {
            Polarity::Negative
        } else {
            Polarity::Positive
        };
        Self { slot: if sort == Sort::Term { Slot::Domain } else { Slot::Bound }, polarity, ..self }
    }

    pub(super) fn result(self, this: Atom, parameter: Atom) -> Self {
        Self { slot: Slot::Result(this), scope: parameter.into(), ..self }
    }

    fn is_input(self) -> bool {
        self.is_invariant || self.polarity == Polarity::Negative
    }
}

/// The parts of a function or universal template.
struct Layer {
    sort: Sort,
    this: Option<BinderId>,
    parameter: Option<BinderId>,
    domain: Template,
    result: Template,
    continues: bool,
}

impl Layer {
    fn result_place(&self, place: Place, this: Atom, parameter: Atom) -> Place {
        let gap = self.continues.then_some(self.sort);
        Place { gap, ..place.result(this, parameter) }
    }
}

impl<'a> Generator<'a> {
    pub(super) fn template(&self, written: WrittenId) -> Template {
        Template { shape: self.tree.written[written].shape, written: Some(written) }
    }

    pub(super) fn written_qualifier(&self, written: Option<WrittenId>) -> Option<&'a Qualifier> {
        self.tree.written[written?].qualifier.as_ref()
    }

    /// A type in the present scope, without its outer qualifier.
    pub(super) fn open(&mut self, template: Template, site: Site, span: Span) -> TyId {
        self.open_inside(
            template,
            Place::outer(self.scope),
            &mut Opening::new(site, self.scope, span),
        )
    }

    pub(super) fn open_qualified(
        &mut self,
        template: Template,
        place: Place,
        opening: &mut Opening,
    ) -> QTy {
        QTy {
            ty: self.open_inside(template, place, opening),
            qual: self.open_qualifier(template, place, opening),
        }
    }

    pub(super) fn open_inside(
        &mut self,
        template: Template,
        place: Place,
        opening: &mut Opening,
    ) -> TyId {
        let place = self.inside(template, place);
        let ty = match self.tree.shapes[template.shape] {
            Shape::Base(base) => return TyId::base(base),
            Shape::Top | Shape::Unknown(_) | Shape::Error => return TyId::top(),
            _ if !self.spend(1) => return TyId::top(),
            Shape::Var(var) => Ty::Var(self.out.binders[var].0),
            Shape::Ref(shape) => {
                let referent = self.referent(shape, template);
                Ty::Ref(deeper(|| self.open_qualified(referent, place.referent(), opening)))
            }
            Shape::Function(..) | Shape::Forall { .. } => {
                deeper(|| self.open_abstraction(template, place, opening))
            }
        };
        self.out.types.add(ty)
    }

    fn open_abstraction(&mut self, template: Template, place: Place, opening: &mut Opening) -> Ty {
        let layer = self.layer(template);
        let domain = self.open_qualified(layer.domain, place.domain(layer.sort), opening);
        let is_untracked =
            !place.is_invariant && self.written_qualifier(layer.result.written).is_none();
        if let (Sort::Term, Shape::Base(base), true) =
            (layer.sort, self.tree.shapes[layer.result.shape], is_untracked)
        {
            opening.positions += 1;
            let ([this, parameter], result) =
                (self.idle, QTy { ty: TyId::base(base), qual: Var::EMPTY });
            return Ty::Abs(Abs { kind: AbsKind::Function, this, parameter, domain, result });
        }
        let this = self.bind(place.scope, BinderKind::Opaque(None), self.fresh, layer.this);
        let parameter = self.bind_parameter(this.into(), layer.sort, domain, layer.parameter);
        // An alias inside itself binds the same binders twice.
        let outer = [(layer.this, this), (layer.parameter, parameter)].map(|(binder, atom)| {
            binder.map(|binder| (binder, std::mem::replace(&mut self.out.binders[binder].0, atom)))
        });
        let depth = opening.enclosing.len();
        opening.enclosing.extend(
            layer
                .parameter
                .filter(|_| layer.sort == Sort::Type)
                .map(|var| (var, parameter, place.polarity)),
        );
        let result =
            self.open_qualified(layer.result, layer.result_place(place, this, parameter), opening);
        opening.enclosing.truncate(depth);
        for (binder, atom) in outer.into_iter().flatten() {
            self.out.binders[binder].0 = atom;
        }
        let kind = if layer.sort == Sort::Term { AbsKind::Function } else { AbsKind::Quantifier };
        Ty::Abs(Abs { kind, this, parameter, domain, result })
    }

    pub(super) fn open_qualifier(
        &mut self,
        template: Template,
        place: Place,
        opening: &mut Opening,
    ) -> Var {
        let (preference, alternative, generalised) = match self.plan(template, place, opening) {
            Plan::Written(qualifier) => return self.fixed_at(qualifier, place),
            Plan::Untracked => return Var::EMPTY,
            Plan::Open { preference, alternative, generalised } => {
                (preference, alternative, generalised)
            }
        };
        let preference = preference.and_then(|decision| self.offer(decision));
        let (role, reason) = match place.slot {
            Slot::Referent if opening.is_signature => (Role::Referent, Reason::SignatureContents),
            Slot::Referent => (Role::Referent, Reason::Contents),
            Slot::Domain if self.options.parameters == Parameters::Precise => {
                (Role::Referent, Reason::Parameter)
            }
            Slot::Domain | Slot::Bound => (Role::Domain(preference), Reason::Parameter),
            // As for a definition's own quantifiers, whose type is printed as one list.
            Slot::Result(_)
                if preference.is_some() || place.gap == Some(Sort::Type) && !place.is_input() =>
            {
                (Role::Partial(preference), Reason::Position)
            }
            Slot::Result(_) | Slot::Outer => (Role::Value, Reason::Position),
        };
        let anchor = if place.is_closed { Scope::ROOT } else { opening.anchor };
        let mut position = Position::new(place.scope, role).inside_type_at(anchor);
        if let Slot::Result(this) = place.slot {
            position = position.result_of(this);
        }
        let quantifier = match generalised {
            Generalised::Not => None,
            Generalised::By(quantifier) => Some(quantifier),
            Generalised::ByDefinition => opening.quantifiers.pop(),
        };
        let origin = self.origin(reason, opening.span);
        let var = self.system.open(
            quantifier.map_or(position, |quantifier| position.generalised_by(quantifier)),
            origin,
        );
        if place.is_hidden {
            self.out.inside_aliases.insert(var);
        }
        if let Some(choice) = alternative.and_then(|decision| self.offer(decision)) {
            self.system.offer_alternative(var, choice);
        }
        if let Some(quantifier) = quantifier.filter(|_| generalised == Generalised::ByDefinition) {
            self.out.homes.insert(
                quantifier,
                Home { var, is_hidden: place.is_hidden || place.gap.is_some() },
            );
        }
        var
    }

    /// A written qualifier in the present scope.
    pub(super) fn fixed(&mut self, qualifier: &Qualifier) -> Var {
        self.fixed_at(qualifier, Place::outer(self.scope))
    }

    fn fixed_at(&mut self, qualifier: &Qualifier, place: Place) -> Var {
        let binders = qualifier.binders.iter().map(|&binder| self.out.binders[binder].0);
        let atoms: Vec<Atom> =
            qualifier.is_fresh.then_some(Atom::FRESH).into_iter().chain(binders).collect();
        let origin: Origin = self.origin(Reason::Annotation, qualifier.span);
        if place.is_input() && !qualifier.is_fresh {
            self.system.written_input(&atoms, place.scope, origin)
        } else {
            self.system.written(&atoms, place.scope, origin)
        }
    }

    /// Lists the positions for which [`Self::open_qualified`] will take a quantifier from `opening`.
    pub(super) fn survey(
        &mut self,
        template: Template,
        place: Place,
        opening: &mut Opening,
        found: &mut Vec<Candidate>,
    ) {
        self.survey_inside(template, place, opening, found);
        if let Plan::Open { generalised: Generalised::ByDefinition, .. } =
            self.plan(template, place, opening)
        {
            found.push(if let Shape::Var(var) = self.tree.shapes[template.shape] {
                Some(var)
            } else {
                None
            });
        }
    }

    pub(super) fn survey_inside(
        &mut self,
        template: Template,
        place: Place,
        opening: &mut Opening,
        found: &mut Vec<Candidate>,
    ) {
        let place = self.inside(template, place);
        deeper(|| match self.tree.shapes[template.shape] {
            Shape::Ref(shape) if self.spend(1) => {
                self.survey(self.referent(shape, template), place.referent(), opening, found)
            }
            Shape::Function(..) | Shape::Forall { .. } if self.spend(1) => {
                let layer = self.layer(template);
                self.survey(layer.domain, place.domain(layer.sort), opening, found);
                let depth = opening.enclosing.len();
                let var = layer.parameter.filter(|_| layer.sort == Sort::Type);
                opening.enclosing.extend(var.map(|var| (var, Atom::FRESH, place.polarity)));
                self.survey(
                    layer.result,
                    layer.result_place(place, Atom::FRESH, Atom::FRESH),
                    opening,
                    found,
                );
                opening.enclosing.truncate(depth);
            }
            _ => {}
        });
    }

    fn plan(&self, template: Template, place: Place, opening: &mut Opening) -> Plan<'a> {
        let site = opening.site.at(Part::Nth(opening.positions));
        opening.positions += 1;
        let shape = self.tree.shapes[template.shape];
        let written = self.written_qualifier(template.written);
        if written.is_none()
            && matches!(shape, Shape::Base(_))
            && !(place.is_invariant && self.is_on(Decision::TrackBaseContents))
        {
            return Plan::Untracked;
        }
        let follows_inner_position = opening.has_inner_position;
        opening.has_inner_position |=
            !(place.slot == Slot::Domain && place.polarity == Polarity::Negative);
        if let Some(qualifier) = written {
            return Plan::Written(qualifier);
        }
        let is_function = matches!(shape, Shape::Function(..) | Shape::Forall { .. });
        let own_quantifier = opening.enclosing.iter().rfind(|&&(var, ..)| shape == Shape::Var(var));

        let is_confined = place.is_confined && !place.is_invariant;
        let is_growing =
            is_confined && own_quantifier.is_none() || self.is_on(Decision::Growing(site));
        let is_passed = place.slot == Slot::Domain && place.polarity == Polarity::Positive;
        let alternative = (is_passed && !is_growing).then_some(Decision::Growing(site));
        let preference = match (place.slot, place.polarity) {
            (Slot::Domain | Slot::Bound, Polarity::Negative)
                if !matches!(shape, Shape::Base(_)) =>
            {
                Some(Decision::Precise(site))
            }
            (Slot::Domain, Polarity::Positive)
                if is_growing && !matches!(shape, Shape::Base(_)) =>
            {
                Some(Decision::Precise(site))
            }
            (Slot::Result(_), Polarity::Negative)
                if (is_function || is_confined) && !place.is_invariant =>
            {
                Some(Decision::Quantify(site)).filter(|&decision| !self.is_on(decision))
            }
            _ => None,
        };

        // A function's own parameter can be named throughout its body, and in all that follows it.
        let is_pinnable = follows_inner_position
            || place.is_inner
            || self.options.parameters == Parameters::Precise;
        let generalised = match (place.slot, own_quantifier) {
            _ if self.options.generalisation == Generalisation::Shapes => Generalised::Not,
            (Slot::Bound, _) => Generalised::Not,
            (_, Some(&(_, atom, polarity))) if place.is_invariant || polarity != place.polarity => {
                Generalised::By(atom)
            }
            (Slot::Domain, _) if is_confined => Generalised::Not,
            _ if !place.is_input() || place.is_closed => Generalised::Not,
            (Slot::Domain, _) if !is_pinnable => Generalised::Not,
            (Slot::Result(_), _) if preference.is_some() => Generalised::Not,
            _ => Generalised::ByDefinition,
        };
        Plan::Open { preference, alternative, generalised }
    }

    /// The place for the parts of `template`.
    fn inside(&self, template: Template, place: Place) -> Place {
        let is_alias = template.written.is_some_and(|written| self.tree.written[written].is_alias);
        let is_confined = place.is_confined
            || place.slot == Slot::Domain
                && place.polarity == Polarity::Negative
                && self.written_qualifier(template.written).is_some();
        let place = Place {
            is_inner: true,
            is_hidden: place.is_hidden || is_alias,
            is_confined,
            gap: None,
            ..place
        };
        if place.slot == Slot::Bound {
            Place { scope: Scope::ROOT, is_closed: true, ..place }
        } else {
            place
        }
    }

    fn referent(&self, shape: ShapeId, of: Template) -> Template {
        match of.written.map(|written| self.tree.written[written].parts) {
            Some(Parts::Ref(referent)) => self.template(referent),
            _ => Template { shape, written: None },
        }
    }

    fn layer(&self, template: Template) -> Layer {
        let (sort, var, domain, result) = match self.tree.shapes[template.shape] {
            Shape::Forall { var, bound, body } => (Sort::Type, Some(var), bound, body),
            Shape::Function(domain, result) => (Sort::Term, None, domain, result),
            _ => (Sort::Term, None, template.shape, template.shape),
        };
        let (this, parameter, written_domain, written_result) =
            match template.written.map(|written| self.tree.written[written].parts) {
                Some(Parts::Abstraction { this, parameter, domain, result, .. }) => {
                    (this, parameter, domain, Some(result))
                }
                _ => (None, var, None, None),
            };
        let domain = Template { shape: domain, written: written_domain };
        let continues = template.written.is_some_and(|written| {
            matches!(self.tree.written[written].parts, Parts::Abstraction { continues: true, .. })
        });
        Layer {
            sort,
            this,
            parameter,
            domain,
            result: Template { shape: result, written: written_result },
            continues,
        }
    }
}
