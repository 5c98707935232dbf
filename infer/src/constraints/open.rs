//! Turning a shape into a type: a variable for each qualifier, fixed where one is written.

use reach_core::Sort;
use reach_solver::{Atom, BinderKind, Origin, Position, Role, Scope, Var};

use super::choice::{Decision, Site};
use super::encoding::Members;
use super::place::{Place, Polarity, Slot};
use super::reason::Reason;
use super::stage::Stage;
use super::treatment::{Generalised, Treatment};
use super::types::{Abs, AbsKind, QTy, Ty, TyId};
use super::{Generator, Home};
use crate::base::options::Parameters;
use crate::shapes::tree::{BinderId, Parts, Qualifier, Shape, ShapeId, WrittenId};
use crate::{Span, deeper};

/// A shape, and its annotation if it has one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Template {
    pub shape: ShapeId,
    pub written: Option<WrittenId>,
}

/// One type that is being opened, or the parts of one signature.
pub(super) struct Opening {
    pub site: Site,
    pub anchor: Scope,
    pub span: Span,
    pub is_signature: bool,
    pub positions: usize,
    /// A position inside a type has been seen, to which a later parameter might have to flow.
    pub has_inner_position: bool,
    /// The quantifiers that enclose the position, with the polarity of their universal types.
    pub enclosing: Vec<(BinderId, Atom, Polarity)>,
    /// The definition's quantifiers, for the positions that [`Generator::survey`] listed, last first.
    pub quantifiers: Vec<Atom>,
    /// The encodings that enclose the position.
    pub encodings: Vec<Members>,
    /// The payloads of the encoding that has just been opened.
    pub payloads: Vec<Var>,
    /// The stages that enclose the position.
    pub stages: Vec<Stage>,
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
            encodings: Vec::new(),
            payloads: Vec::new(),
            stages: Vec::new(),
        }
    }

    /// What follows is inside a function's own quantifier, other than a leading one.
    pub(super) fn enter_quantifier(&mut self, var: BinderId, atom: Atom) {
        self.enclosing.push((var, atom, Polarity::Positive));
    }
}

/// The parts of a function or universal template.
pub(super) struct Layer {
    pub sort: Sort,
    this: Option<BinderId>,
    pub parameter: Option<BinderId>,
    pub domain: Template,
    pub result: Template,
    continues: bool,
}

impl Layer {
    pub(super) fn result_place(&self, place: Place, this: Atom, parameter: Atom) -> Place {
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

    /// The same for a type argument.
    pub(super) fn open_argument(&mut self, template: Template, site: Site, span: Span) -> TyId {
        let place = Place { is_argument: true, ..Place::outer(self.scope) };
        self.open_inside(template, place, &mut Opening::new(site, self.scope, span))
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
        let borrower = self.borrower(template, place, opening);
        let place = self.inside(template, place, opening);
        let place = Place { borrower: borrower.or(place.borrower), ..place };
        let ty = match self.tree.shapes[template.shape] {
            Shape::Base(base) => return TyId::base(base),
            Shape::Top | Shape::Unknown(_) | Shape::Error => return TyId::top(),
            _ if !self.spend(1) => return TyId::top(),
            Shape::Data(..) => return self.open_data(template, place, opening),
            Shape::Var(var) => Ty::Var(self.out.binders[var].0),
            Shape::Ref(shape) => {
                let referent = self.referent(shape, template);
                Ty::Ref(deeper(|| self.open_qualified(referent, place.referent(), opening)))
            }
            Shape::Function(..) if self.is_lent(borrower) => {
                deeper(|| self.open_loan(template, place, opening))
            }
            Shape::Function(..) | Shape::Forall { .. } => {
                deeper(|| self.open_abstraction(template, place, opening))
            }
        };
        self.out.types.add(ty)
    }

    pub(super) fn open_abstraction(
        &mut self,
        template: Template,
        place: Place,
        opening: &mut Opening,
    ) -> Ty {
        let layer = self.layer(template);
        let is_encoding = self.encoding(template.shape, opening).is_some();
        opening.encodings.extend(is_encoding.then(Members::default));
        let mut domain = self.open_qualified(layer.domain, place.domain(layer.sort), opening);
        let stage = (self.staged(template.shape))
            .map(|var| self.begin_stage(var, (layer.domain, &mut domain.qual), place, opening));
        let place = stage.map_or(place, |stage| stage.place);
        let is_untracked = !place.is_invariant
            && !self.tracks_bases(place)
            && self.written_qualifier(layer.result.written).is_none();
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
        let is_member = is_encoding
            || place.encoding.is_some_and(|var| self.tree.is_callback(layer.domain.shape, var));
        if let Some(members) = opening.encodings.last_mut().filter(|_| is_member) {
            members.binders.push(parameter);
        }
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
        if let Some(members) = opening.encodings.last_mut().filter(|_| is_member) {
            members.binders.pop();
        }
        if let Some(members) = opening.encodings.pop_if(|_| is_encoding) {
            opening.payloads = self.close_encoding(members);
        }
        for (binder, atom) in outer.into_iter().flatten() {
            self.out.binders[binder].0 = atom;
        }
        let kind = if layer.sort == Sort::Term { AbsKind::Function } else { AbsKind::Quantifier };
        let ty = Ty::Abs(Abs { kind, this, parameter, domain, result });
        stage.map_or(ty, |stage| self.end_stage(stage, ty, opening))
    }

    pub(super) fn open_qualifier(
        &mut self,
        template: Template,
        place: Place,
        opening: &mut Opening,
    ) -> Var {
        let treatment = self.treatment(template, place, opening);
        let var = match treatment {
            Treatment::Untracked => Var::EMPTY,
            Treatment::Written(qualifier) => self.fixed_at(qualifier, place),
            Treatment::Parametric(var) => self.parametric(var, place, opening),
            Treatment::Stage(var) => self.stage_qualifier(var, place, opening),
            Treatment::Applied => self.applied(place, opening),
            Treatment::Overlap | Treatment::Data | Treatment::Separate | Treatment::Open { .. } => {
                self.position(treatment, place, opening)
            }
        };
        if !matches!(treatment, Treatment::Untracked | Treatment::Written(_)) {
            // What a definition's own results have follows from its inputs.
            if place.is_input()
                || matches!(place.slot, Slot::Domain | Slot::Bound)
                || place.encoding.is_some()
            {
                self.out.unit.inputs.push(var);
            }
            self.out.unit.borrowers.extend(place.borrower.map(|borrower| (var, borrower)));
        }
        self.enrol(var, treatment, template.shape, place, opening);
        if place.is_hidden && !matches!(treatment, Treatment::Untracked | Treatment::Written(_)) {
            self.out.unit.inside_aliases.push(var);
        }
        var
    }

    /// A variable for the solver to fill in.
    fn position(&mut self, treatment: Treatment, place: Place, opening: &mut Opening) -> Var {
        let (preference, alternative, generalised) = match treatment {
            Treatment::Open { preference, alternative, generalised } => {
                (preference, alternative, generalised)
            }
            Treatment::Data | Treatment::Separate => (None, None, Generalised::ByDefinition),
            _ => (None, None, Generalised::Not),
        };
        let is_precise = match treatment {
            Treatment::Open { .. } => self.options.parameters == Parameters::Precise,
            _ => matches!(treatment, Treatment::Data | Treatment::Separate),
        };
        let preference = preference.and_then(|decision| self.offer(decision));
        let (role, reason) = match place.slot {
            Slot::Referent if opening.is_signature => (Role::Referent, Reason::SignatureContents),
            Slot::Referent => (Role::Referent, Reason::Contents),
            Slot::Domain if is_precise => (Role::Referent, Reason::Parameter),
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
        let is_encoded =
            place.encoding.is_some() || self.is_on(Decision::Free(self.site(opening.site.node)));
        if is_encoded && place.slot == Slot::Domain && place.polarity == Polarity::Positive {
            position = position.component();
        }
        if matches!(treatment, Treatment::Data) && !opening.payloads.is_empty() {
            position = position.container();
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
        if let Some(choice) = alternative.and_then(|decision| self.offer(decision)) {
            self.system.offer_alternative(var, choice);
        }
        if let Some(quantifier) = quantifier.filter(|_| generalised == Generalised::ByDefinition) {
            self.out.unit.homes.insert(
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
        let mut atoms = Vec::from_iter(qualifier.is_fresh.then_some(Atom::FRESH));
        for &binder in &qualifier.binders {
            atoms.push(self.out.binders[binder].0);
            atoms.extend(self.covered(binder));
        }
        let origin: Origin = self.origin(Reason::Annotation, qualifier.span);
        if place.is_input() && !qualifier.is_fresh {
            self.system.written_input(&atoms, place.scope, origin)
        } else {
            self.system.written(&atoms, place.scope, origin)
        }
    }

    /// The place for the parts of `template`.
    pub(super) fn inside(&self, template: Template, place: Place, opening: &Opening) -> Place {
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
            encoding: self
                .encoding(template.shape, opening)
                .or(place.encoding.filter(|&var| self.tree.is_callback(template.shape, var))),
            staged: self
                .staged(template.shape)
                .or(place.staged.filter(|_| matches!(place.slot, Slot::Result(_)))),
            ..place
        };
        if place.slot == Slot::Bound {
            Place { scope: Scope::ROOT, is_closed: true, ..place }
        } else {
            place
        }
    }

    pub(super) fn referent(&self, shape: ShapeId, of: Template) -> Template {
        match of.written.map(|written| self.tree.written[written].parts) {
            Some(Parts::Ref(referent)) => self.template(referent),
            _ => Template { shape, written: None },
        }
    }

    pub(super) fn layer(&self, template: Template) -> Layer {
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
