//! What each position of a type is to be: written, dictated, or open and perhaps generalised.

use reach_core::Sort;
use reach_solver::Atom;

use super::Generator;
use super::choice::{Decision, Part};
use super::open::{Opening, Template};
use super::place::{Place, Polarity, Slot};
use crate::base::options::{Generalisation, Parameters};
use crate::deeper;
use crate::shapes::tree::{BinderId, Qualifier, Shape, ShapeId};

/// A position that a definition could be generic in.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    /// Its type, if that is a variable.
    pub var: Option<BinderId>,
    pub state: State<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum State<'a> {
    Open,
    /// Open, and its quantifier comes first.
    Separate,
    Written(&'a Qualifier),
    /// It has the qualifier variable of its type, and so does every other position of that type.
    Parametric,
}

impl Candidate<'_> {
    pub(super) fn is_open(&self) -> bool {
        matches!(self.state, State::Open | State::Separate)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Treatment<'a> {
    Written(&'a Qualifier),
    Untracked,
    /// The qualifier variable of this type variable.
    Parametric(BinderId),
    /// The function and the argument of a partial application.
    Applied,
    /// The stage of the encoding with this result variable.
    Stage(BinderId),
    /// An encoding's bound, or the domain that takes one of its callbacks.
    Overlap,
    /// A payload, or a whole encoding, that callers supply.
    Data,
    /// See [`Decision::Separate`].
    Separate,
    /// What is preferred is withdrawn by turning the decision on.
    Open {
        preference: Option<Decision>,
        alternative: Option<Decision>,
        generalised: Generalised,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Generalised {
    Not,
    By(Atom),
    ByDefinition,
}

impl<'a> Generator<'a> {
    /// Lists the positions for which [`Self::open_qualified`] will take a quantifier from `opening`,
    /// and those for which it would if they were not written.
    pub(super) fn survey(
        &mut self,
        template: Template,
        place: Place,
        opening: &mut Opening,
        found: &mut Vec<Candidate<'a>>,
    ) {
        self.survey_inside(template, place, opening, found);
        let state = match self.treatment(template, place, opening) {
            Treatment::Open { generalised: Generalised::ByDefinition, .. } | Treatment::Data => {
                State::Open
            }
            Treatment::Separate => State::Separate,
            Treatment::Parametric(_) => State::Parametric,
            Treatment::Written(qualifier)
                if place.is_input()
                    && (place.slot != Slot::Domain || !qualifier.is_fresh)
                    && place.slot != Slot::Bound =>
            {
                State::Written(qualifier)
            }
            _ => return,
        };
        let var =
            if let Shape::Var(var) = self.tree.shapes[template.shape] { Some(var) } else { None };
        found.push(Candidate { var, state });
    }

    pub(super) fn survey_inside(
        &mut self,
        template: Template,
        place: Place,
        opening: &mut Opening,
        found: &mut Vec<Candidate<'a>>,
    ) {
        let loan = self.is_lent(self.borrower(template, place, opening)).then_some(Atom::FRESH);
        let place = Place { loan: loan.or(place.loan), ..self.inside(template, place, opening) };
        deeper(|| match self.tree.shapes[template.shape] {
            Shape::Ref(shape) if self.spend(1) => {
                self.survey(self.referent(shape, template), place.referent(), opening, found)
            }
            Shape::Data(..) if self.spend(1) => self.survey_data(template, place, opening, found),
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

    /// Whether a base type has a qualifier of its own at `place`.
    pub(super) fn tracks_bases(&self, place: Place) -> bool {
        (place.is_invariant || place.is_argument) && self.is_on(Decision::TrackBaseContents)
    }

    pub(super) fn treatment(
        &self,
        template: Template,
        place: Place,
        opening: &mut Opening,
    ) -> Treatment<'a> {
        let site = opening.site.at(Part::Nth(opening.positions));
        opening.positions += 1;
        let shape = self.tree.shapes[template.shape];
        let written = self.written_qualifier(template.written);
        let is_plain = self.tree.is_plain(template.shape);
        if written.is_none() && is_plain && !self.tracks_bases(place) {
            return Treatment::Untracked;
        }
        let follows_inner_position = opening.has_inner_position;
        opening.has_inner_position |=
            !(place.slot == Slot::Domain && place.polarity == Polarity::Negative);
        if let Some(qualifier) = written {
            return Treatment::Written(qualifier);
        }
        if let (Some(var), Slot::Domain) = (place.staged, place.slot)
            && self.tree.is_callback(template.shape, var)
            && !place.is_closed
        {
            return Treatment::Stage(var);
        }
        if let Some(treatment) = self.parametric_treatment(template.shape, place, opening) {
            return treatment;
        }
        if self.is_on(Decision::Separate(site)) {
            return Treatment::Separate;
        }
        let is_function = matches!(shape, Shape::Function(..) | Shape::Forall { .. });
        let own_quantifier = opening.enclosing.iter().rfind(|&&(var, ..)| shape == Shape::Var(var));

        let is_confined = place.is_confined && !place.is_invariant;
        let is_growing =
            is_confined && own_quantifier.is_none() || self.is_on(Decision::Growing(site));
        let is_passed = place.slot == Slot::Domain && place.polarity == Polarity::Positive;
        let alternative = (is_passed && !is_growing).then_some(Decision::Growing(site));
        let preference = match (place.slot, place.polarity) {
            (Slot::Domain | Slot::Bound, Polarity::Negative) if !is_plain => {
                Some(Decision::Precise(site))
            }
            (Slot::Domain, Polarity::Positive) if is_growing && !is_plain => {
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
            _ if let Some(loan) = place.loan.filter(|_| place.is_lent) => Generalised::By(loan),
            (Slot::Domain, _) if is_confined => Generalised::Not,
            _ if !place.is_input() || place.is_closed => Generalised::Not,
            (Slot::Domain, _) if !is_pinnable => Generalised::Not,
            (Slot::Result(_), _) if preference.is_some() => Generalised::Not,
            _ => Generalised::ByDefinition,
        };
        Treatment::Open { preference, alternative, generalised }
    }

    fn parametric_treatment(
        &self,
        shape: ShapeId,
        place: Place,
        opening: &Opening,
    ) -> Option<Treatment<'a>> {
        let is_own = place.encoding.is_some_and(|var| self.tree.is_callback(shape, var));
        let is_data = self.encoding(shape, opening).is_some() || place.encoding.is_some();
        Some(match (self.tree.shapes[shape], place.slot) {
            (_, Slot::Bound) if place.encoding.is_some() => Treatment::Overlap,
            _ if self.tree.is_plain(shape) || place.slot == Slot::Bound => return None,
            (Shape::Var(var), _) if place.encoding.is_some() && !place.is_closed => {
                Treatment::Parametric(var)
            }
            (_, Slot::Result(_)) if is_own => Treatment::Applied,
            (_, Slot::Domain) if is_own => Treatment::Overlap,
            _ if is_data && place.is_input() && !place.is_closed => Treatment::Data,
            _ => return None,
        })
    }
}
