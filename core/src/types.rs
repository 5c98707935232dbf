//! Types, interned so that α-equivalent types have one identity.

use crate::{Name, Qualifier, Var};

/// A type in a [`Types`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(u32);

/// A qualified type `T^q`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct QType {
    /// `T`.
    pub ty: TypeId,
    /// `q`.
    pub qualifier: Qualifier,
}

/// A type without parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    /// `Unit`.
    Unit,
    /// `Bool`.
    Bool,
    /// `Int`.
    Int,
}

/// What an abstraction takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// A value: a function.
    Term,
    /// A qualified type: a quantifier.
    Type,
}

/// `f(x: domain) => result`, or `forall f[X^x <: domain] => result`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Abstraction {
    /// Function or quantifier.
    pub sort: Sort,
    /// The parameter's type, or the bound.
    pub domain: QType,
    /// Under the two binders that [`Name::Bound`] describes.
    pub result: QType,
}

/// One level of a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// `Unit`, `Bool` or `Int`.
    Base(Base),
    /// `Top`.
    Top,
    /// A type variable.
    Var(Name),
    /// `Ref[Q]`.
    Ref(QType),
    /// A function type or a universal type.
    Abs(Abstraction),
}

/// The table of a program's types.
#[derive(Clone, Debug, Default)]
pub struct Types {}

impl Types {
    /// The identity of `ty`.
    pub fn intern(&mut self, _ty: Type) -> TypeId {
        TypeId(0)
    }

    /// The abstraction that binds `this` and `parameter`, which are free in `result`.
    pub fn abstraction(
        &mut self,
        _sort: Sort,
        _this: Var,
        _parameter: Var,
        _domain: QType,
        _result: QType,
    ) -> TypeId {
        TypeId(0)
    }
}
