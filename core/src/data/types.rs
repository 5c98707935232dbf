//! The types of tuples and of declared data.

use crate::types::{Facts, Form};
use crate::{DataId, Flaw, ParameterSort, QType, Qualifier, Type, TypeId, Types};

/// One level of a type of data.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DataType {
    /// `(A, B, …)`.
    Tuple(Box<[Component]>),
    /// `D[arguments]`. A type argument is `T^{}`, and a qualifier argument is `Top^q`.
    Declared(DataId, Box<[QType]>),
}

/// The type of a field, or of a part of a tuple.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Component {
    /// `T^*`: it comes out with the qualifier of the value that it is taken from.
    Own(TypeId),
    /// `T^q`: it comes out with `q`.
    Named(QType),
}

impl Component {
    /// `T`.
    pub fn shape(&self) -> TypeId {
        match self {
            Component::Own(ty) | Component::Named(QType { ty, .. }) => *ty,
        }
    }

    /// The component with `f` applied to its type. An own one is given `{}`, and stays own.
    pub(crate) fn map(&self, f: impl FnOnce(&QType) -> QType) -> Self {
        match self {
            Component::Own(_) => Component::Own(f(&self.written()).ty),
            Component::Named(ty) => Component::Named(f(ty)),
        }
    }

    /// Its type, with `{}` for `*`.
    pub(crate) fn written(&self) -> QType {
        match self {
            &Component::Own(ty) => QType { ty, qualifier: Qualifier::empty() },
            Component::Named(ty) => ty.clone(),
        }
    }
}

impl DataType {
    /// The types directly below it, with `{}` for `*`.
    pub fn parts(&self) -> Vec<QType> {
        match self {
            DataType::Tuple(components) => components.iter().map(Component::written).collect(),
            DataType::Declared(_, arguments) => arguments.to_vec(),
        }
    }

    pub(crate) fn map(&self, mut f: impl FnMut(&QType) -> QType) -> Self {
        match self {
            DataType::Tuple(components) => {
                DataType::Tuple(components.iter().map(|it| it.map(&mut f)).collect())
            }
            DataType::Declared(id, arguments) => {
                DataType::Declared(*id, arguments.iter().map(f).collect())
            }
        }
    }
}

impl Types {
    /// The identity of `ty`. As a [`Type`] it shows as a variable that nothing binds.
    pub fn intern_data(&mut self, ty: DataType) -> TypeId {
        self.intern_form(Form::Data(ty))
    }

    /// The type `id`, if it is one of data.
    pub fn data(&self, id: TypeId) -> Option<&DataType> {
        match self.form(id) {
            Form::Data(ty) => Some(ty),
            Form::Proved(_) => None,
        }
    }

    pub(crate) fn data_facts(&mut self, ty: &DataType) -> Facts {
        let parts = ty.parts();
        let mut facts = Facts::default();
        facts.flaw = match *ty {
            _ if parts.iter().any(|part| part.qualifier.is_fresh()) => Some(Flaw::FreshInData),
            DataType::Tuple(_) => (parts.len() < 2).then_some(Flaw::ShortTuple),
            DataType::Declared(id, _) => (!self.takes(id, &parts)).then_some(Flaw::WrongArguments),
        };
        parts.iter().for_each(|part| self.add_part(&mut facts, part, 0));
        facts
    }

    /// Whether there is one argument for each parameter of `id`, and of its sort.
    fn takes(&self, id: DataId, arguments: &[QType]) -> bool {
        let parameters = &self[id].parameters;
        parameters.len() == arguments.len()
            && parameters.iter().zip(arguments).all(|(sort, argument)| match sort {
                ParameterSort::Type => argument.qualifier.atoms().is_empty(),
                ParameterSort::Qualifier => self[argument.ty] == Type::Top,
            })
    }
}
