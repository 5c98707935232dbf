//! The rules for tuples and declared data, one function a rule. No other rule depends on them.

use super::context::Kind;
use super::typing::Typing;
use super::{Blame, Checker, Demand, Fault, Refusal, Rule, Shape, require};
use crate::{
    Arm, Atom, Component, ConstructorId, DataTerm, DataType, Pattern, QType, Qualifier, Term,
    TermId, TypeId, Var, component_index,
};

impl Checker<'_, '_> {
    pub(super) fn data_term(&mut self, id: TermId, term: &DataTerm) -> Typing {
        self.audit().blame(Rule::Sub, id)?;
        match *term {
            DataTerm::Construct(constructor, ref arguments, ref values) => {
                self.t_con(id, constructor, arguments, values)
            }
            DataTerm::Tuple(ref values) => self.t_tuple(id, values),
            DataTerm::Field(owner, ref name) => self.t_field(id, owner, name),
            DataTerm::Match(subject, ref arms) => self.t_match(id, subject, arms),
        }
    }

    /// Plain data reaches nothing, whatever the rule for its term says.
    #[inline]
    pub(super) fn t_plain(&mut self, ty: QType) -> QType {
        if self.is_plain_data(ty.ty) {
            return QType { ty: ty.ty, qualifier: Qualifier::empty() };
        }
        ty
    }

    #[inline]
    pub(super) fn is_plain_data(&mut self, ty: TypeId) -> bool {
        self.types.data(ty).is_some() && self.plainness.holds(self.types, ty)
    }

    /// The type of what is bound or stored. `val x: Q = t` and `new Ref[Q](t)` have exactly `Q`,
    /// which for plain data is t-sub after t-plain.
    pub(super) fn stored(&mut self, id: TermId) -> Typing {
        let found = self.term(id)?;
        Ok(if let Term::Ascribe(_, ty) = &self.terms[id.index()] { (**ty).clone() } else { found })
    }

    fn t_con(
        &mut self,
        id: TermId,
        constructor: ConstructorId,
        arguments: &[QType],
        values: &[TermId],
    ) -> Typing {
        let rule = Rule::Construct;
        let ty = self.types.intern_data(DataType::Declared(constructor.data, arguments.into()));
        self.well_formed(&QType { ty, qualifier: Qualifier::empty() }).blame(rule, id)?;
        let fields = self.fields(ty, Some(constructor)).blame(rule, id)?;
        one_each(&fields, values.len()).blame(rule, id)?;
        let mut reached: Vec<Atom> = Vec::new();
        for (field, &value) in fields.iter().zip(values) {
            let found = self.stable(value, rule)?;
            self.subtype(found.ty, field.shape()).blame(rule, value)?;
            match field {
                Component::Own(_) => reached.extend(found.qualifier.atoms()),
                Component::Named(QType { qualifier, .. }) => {
                    self.subqualifier(&found.qualifier, qualifier).blame(rule, value)?;
                    self.context.observe_all(qualifier, Demand::Fit).blame(rule, value)?;
                    reached.extend(qualifier.atoms());
                }
            }
        }
        Ok(QType { ty, qualifier: reached.into_iter().collect() })
    }

    fn t_tuple(&mut self, id: TermId, values: &[TermId]) -> Typing {
        let found = values.iter().map(|&value| self.stable(value, Rule::Tuple));
        let found = found.collect::<Result<Vec<_>, _>>()?;
        let qualifier = found.iter().flat_map(|it| it.qualifier.atoms()).copied().collect();
        let components = found.into_iter().map(Component::Named).collect();
        let ty = self.types.intern_data(DataType::Tuple(components));
        let flaw = self.types.facts(ty).flaw;
        flaw.map_or(Ok(QType { ty, qualifier }), |flaw| Err(Fault::IllFormed(flaw)))
            .blame(Rule::Tuple, id)
    }

    fn t_field(&mut self, id: TermId, owner: TermId, name: &str) -> Typing {
        let rule = Rule::Field;
        let owner = self.subject(owner, rule)?;
        let (constructor, index) = match self.types.data(owner.ty) {
            Some(&DataType::Declared(data, _)) => match &self.types[data].constructors[..] {
                [only] => {
                    (Some(data.constructor(0)), only.fields.iter().position(|it| it.name == name))
                }
                _ => return Err(Fault::NoSuchField(owner.ty)).blame(rule, id),
            },
            _ => (None, component_index(name)),
        };
        let index = index.ok_or(Fault::NoSuchField(owner.ty)).blame(rule, id)?;
        let fields = self.some_fields(owner.ty, constructor, index, 1).blame(rule, id)?;
        let field = fields.first().ok_or(Fault::NoSuchField(owner.ty));
        field.and_then(|field| self.take_out(field, &owner)).blame(rule, id)
    }

    fn t_match(&mut self, id: TermId, subject: TermId, arms: &[Arm]) -> Typing {
        let subject = self.subject(subject, Rule::Match)?;
        let (mut joined, mut qualifiers) = (None, Vec::new());
        for arm in arms {
            let QType { ty, qualifier } = self.arm(id, &subject, arm)?;
            joined = Some(self.larger(joined.unwrap_or(ty), ty).blame(Rule::Match, id)?);
            qualifiers.push(qualifier);
        }
        self.exhaustive(subject.ty, arms).blame(Rule::Match, id)?;
        let ty = joined.ok_or(Fault::MissingArm(None)).blame(Rule::Match, id)?;
        Ok(QType { ty, qualifier: self.join(&qualifiers) })
    }

    /// The type of the arm's body, with each binder replaced by its qualifier.
    fn arm(&mut self, id: TermId, subject: &QType, arm: &Arm) -> Typing {
        let fields = match arm.pattern {
            Pattern::Any => Ok(Vec::new()),
            Pattern::Constructor(constructor, _) => self.fields(subject.ty, Some(constructor)),
            Pattern::Tuple(_) => self.fields(subject.ty, None),
        };
        let (fields, binders) = (fields.blame(Rule::Match, id)?, arm.pattern.binders());
        one_each(&fields, binders.len()).blame(Rule::Match, id)?;
        let first_local = self.context.next_order();
        for (field, binder) in fields.iter().zip(binders) {
            let Some(var) = *binder else { continue };
            let ty = self.take_out(field, subject).blame(Rule::Match, id)?;
            self.context.bind(var, Kind::Value, ty).blame(Rule::Match, id)?;
        }
        let inside = self.term(arm.body)?;
        let locals: Vec<Var> = binders.iter().flatten().copied().collect();
        locals.iter().for_each(|&var| self.context.unbind(var));
        self.leave(locals.into_iter(), first_local, arm.body, inside)
    }

    fn exhaustive(&self, ty: TypeId, arms: &[Arm]) -> Result<(), Fault> {
        let Some(&DataType::Declared(data, _)) = self.types.data(ty) else { return Ok(()) };
        let mut has_arm = vec![false; self.types[data].constructors.len()];
        for arm in arms {
            match arm.pattern {
                Pattern::Constructor(constructor, _) => has_arm[constructor.index] = true,
                _ => return Ok(()),
            }
        }
        let missing = has_arm.iter().position(|has_arm| !has_arm);
        missing.map_or(Ok(()), |index| Err(Fault::MissingArm(Some(data.constructor(index)))))
    }

    /// The type at which `field` comes out of `owner`.
    fn take_out(&mut self, field: &Component, owner: &QType) -> Result<QType, Fault> {
        let ty = field.shape();
        let qualifier = match field {
            _ if self.plainness.holds(self.types, ty) => Qualifier::empty(),
            Component::Own(_) => owner.qualifier.clone(),
            Component::Named(QType { qualifier, .. }) => {
                self.context.observe_all(qualifier, Demand::Field)?;
                qualifier.clone()
            }
        };
        Ok(QType { ty, qualifier })
    }

    /// The fields that a value of type `ty` has if it is made by `constructor`, or is a tuple.
    fn fields(
        &mut self,
        ty: TypeId,
        constructor: Option<ConstructorId>,
    ) -> Result<Vec<Component>, Fault> {
        self.some_fields(ty, constructor, 0, usize::MAX)
    }

    /// At most `count` of them, from the `first` on.
    fn some_fields(
        &mut self,
        ty: TypeId,
        constructor: Option<ConstructorId>,
        first: usize,
        count: usize,
    ) -> Result<Vec<Component>, Fault> {
        match (self.types.data(ty), constructor) {
            (Some(DataType::Tuple(components)), None) => {
                Ok(components.iter().skip(first).take(count).cloned().collect())
            }
            (Some(&DataType::Declared(data, ref arguments)), Some(id))
                if id.data == data
                    && let Some(constructor) = self.types.constructor(id) =>
            {
                let fields = constructor.fields.iter().skip(first).take(count);
                let fields: Vec<_> = fields.map(|it| it.ty.clone()).collect();
                let arguments = arguments.clone();
                self.opened.insert(data);
                let mut instantiate = |ty: &QType| self.types.instantiate(ty, &arguments);
                Ok(fields.iter().map(|field| field.map(&mut instantiate)).collect())
            }
            _ => Err(Fault::WrongConstructor(ty, constructor)),
        }
    }

    /// The type of a term that is taken apart.
    fn subject(&mut self, term: TermId, rule: Rule) -> Typing {
        let QType { ty: found, qualifier } = self.stable(term, rule)?;
        let ty = self.promote(found);
        let is_data = self.types.data(ty).is_some();
        require(is_data, Fault::WrongShape { found, expected: Shape::Data }).blame(rule, term)?;
        Ok(QType { ty, qualifier })
    }

    /// The type of a term that must not be fresh: two fields may be one cell.
    fn stable(&mut self, term: TermId, rule: Rule) -> Result<QType, Refusal> {
        let found = self.term(term)?;
        require(!found.qualifier.is_fresh(), Fault::FreshData).blame(rule, term)?;
        Ok(found)
    }

    /// s-tuple and s-data.
    pub(super) fn s_data(&mut self, s: &DataType, t: &DataType) -> Result<bool, Fault> {
        let mut holds = true;
        match (s, t) {
            (DataType::Tuple(s), DataType::Tuple(t)) if s.len() == t.len() => {
                for (s, t) in s.iter().zip(t) {
                    holds = holds && self.s_component(s, t)?;
                }
            }
            (DataType::Declared(first, s), DataType::Declared(second, t)) if first == second => {
                for (s, t) in s.iter().zip(t) {
                    holds = holds && self.s_ref(s, t)?;
                }
            }
            _ => holds = false,
        }
        Ok(holds)
    }

    /// A name may be forgotten, and never given back.
    fn s_component(&mut self, s: &Component, t: &Component) -> Result<bool, Fault> {
        match (s, t) {
            (_, Component::Own(t)) => self.shapes(s.shape(), *t),
            (Component::Named(s), Component::Named(t)) => self.qualified(s, t),
            (Component::Own(_), Component::Named(_)) => Ok(false),
        }
    }
}

fn one_each(fields: &[Component], found: usize) -> Result<(), Fault> {
    require(fields.len() == found, Fault::FieldCount { found, expected: fields.len() })
}
