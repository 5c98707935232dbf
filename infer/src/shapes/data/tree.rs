//! The parts of the shaped tree that are about data.

use reach_core::{ParameterSort, component_name};
use smallvec::SmallVec;

use crate::Span;
use crate::base::index::{Id, id};
use crate::shapes::tree::{BinderId, NodeId, Shape, ShapeId, Tree, WrittenId};
use crate::syntax::ast::{Symbol, Symbols};

id!(DeclarationId);
id!(
    /// A tuple's components, or a declaration's type arguments. It has no qualifier arguments.
    ShapeListId
);
id!(WrittenListId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Tuple,
    Declared(DeclarationId),
}

/// A constructor, or that of tuples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Case {
    pub head: Head,
    pub index: usize,
}

impl Case {
    /// That of a tuple or a record.
    pub(crate) fn only(head: Head) -> Self {
        Self { head, index: 0 }
    }
}

#[derive(Debug)]
pub(crate) struct Declaration {
    pub symbol: Symbol,
    pub span: Span,
    /// The implicit qualifier parameter, if there is one, is the last.
    pub parameters: Vec<Parameter>,
    /// Empty if the declaration has an error.
    pub constructors: Vec<Constructor>,
    /// The type parameters that have to be plain for the type to be, or `None` if it never is.
    pub plain_if: Option<Vec<BinderId>>,
    /// What the file at hand calls it. In a finished tree that is the program's own file, and no
    /// other type there has the name.
    pub written_as: Option<String>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameter {
    pub binder: BinderId,
    pub sort: ParameterSort,
}

#[derive(Debug)]
pub(crate) struct Constructor {
    pub symbol: Symbol,
    pub span: Span,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub symbol: Symbol,
    /// Nothing in it is open: a qualifier that it lacks is `{}`.
    pub ty: Part,
}

/// A written field, component or argument.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub written: WrittenId,
    pub form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// `T`, or `T^q`.
    Type,
    /// `T^*`.
    Own,
    /// `^q`, held as `Top^q`.
    Qualifier,
}

#[derive(Clone, Debug)]
pub(crate) enum Data {
    Construct(Case, Vec<NodeId>),
    /// The field at that place, of a tuple or a record.
    Field(NodeId, usize),
    Match(NodeId, Vec<Arm>),
    /// Names that last only as long as the body. A `scoped` in their values belongs to the
    /// enclosing block.
    Let(Vec<(BinderId, NodeId)>, NodeId),
}

#[derive(Clone, Debug)]
pub(crate) struct Arm {
    /// `None` for `_`.
    pub case: Option<Case>,
    /// One for each field.
    pub binders: Vec<Option<BinderId>>,
    pub body: NodeId,
}

impl Data {
    pub(crate) fn operands(&self) -> SmallVec<[NodeId; 4]> {
        match self {
            Data::Construct(_, values) => values[..].into(),
            Data::Field(owner, _) => [*owner][..].into(),
            Data::Match(subject, arms) => {
                std::iter::once(*subject).chain(arms.iter().map(|arm| arm.body)).collect()
            }
            Data::Let(bindings, body) => bindings.iter().map(|it| it.1).chain([*body]).collect(),
        }
    }
}

impl Declaration {
    pub(crate) fn parameters_of(&self, sort: ParameterSort) -> impl Iterator<Item = BinderId> {
        self.parameters.iter().filter(move |it| it.sort == sort).map(|it| it.binder)
    }

    /// For each parameter, the next of `given` that is of its sort, if there is one.
    pub(crate) fn arguments(&self, given: &[Part]) -> Vec<Option<WrittenId>> {
        let mut types = given.iter().filter(|part| part.form != Form::Qualifier);
        let mut qualifiers = given.iter().filter(|part| part.form == Form::Qualifier);
        let next = |parameter: &Parameter| match parameter.sort {
            ParameterSort::Type => types.next().map(|part| part.written),
            _ => qualifiers.next().map(|part| part.written),
        };
        self.parameters.iter().map(next).collect()
    }
}

impl Tree {
    /// Whether the values of `shape` reach nothing: it is a base type, or data with only such
    /// fields at every depth. For a finished tree.
    #[inline]
    pub(crate) fn is_plain(&self, shape: ShapeId) -> bool {
        match self.shapes[shape] {
            Shape::Base(_) => true,
            Shape::Data(_, parts) => self.plain[parts.index()] == Some(true),
            _ => false,
        }
    }

    pub(crate) fn constructor(&self, case: Case) -> Option<&Constructor> {
        let Head::Declared(id) = case.head else { return None };
        self.declarations[id].constructors.get(case.index)
    }

    /// What the field `index` of a tuple or a record is read as.
    pub(crate) fn field_name(&self, head: Head, index: usize, symbols: &Symbols) -> String {
        match self.constructor(Case::only(head)) {
            Some(record) => symbols.name(record.fields[index].symbol).into(),
            None => component_name(index),
        }
    }
}
