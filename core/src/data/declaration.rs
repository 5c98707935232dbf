//! Declarations of data. A table of types holds only well-formed ones.

use rustc_hash::FxHashSet;

use crate::sets::Set;
use crate::{Component, DataType, Flaw, Type, TypeId, Types};

/// A declaration in a [`Types`] table. They are numbered from 0 in order of declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DataId(u32);

impl DataId {
    /// The declaration's number, for tables kept beside the program.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The declaration's constructor at `index`.
    pub fn constructor(self, index: usize) -> ConstructorId {
        ConstructorId { data: self, index }
    }
}

/// A constructor of a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ConstructorId {
    /// The declaration.
    pub data: DataId,
    /// Its place among that declaration's constructors.
    pub index: usize,
}

/// `data name[parameters] = constructors`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Declaration {
    /// It only serves printing: two declarations of one name are two types.
    pub name: String,
    /// In a field's type, the parameter at `i` is the loose [index](crate::Name::Bound) `i`.
    pub parameters: Vec<ParameterSort>,
    /// Empty until the declaration is [defined](Types::define).
    pub constructors: Vec<Constructor>,
}

/// What a declaration's parameter stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParameterSort {
    /// `A`: a shape.
    Type,
    /// `^r`: a qualifier without `♦`.
    Qualifier,
}

/// `name(fields)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constructor {
    /// What its values display as.
    pub name: String,
    /// In order of evaluation.
    pub fields: Vec<Field>,
}

impl Constructor {
    /// `name(fields)`.
    pub fn new(name: impl Into<String>, fields: Vec<Field>) -> Self {
        Self { name: name.into(), fields }
    }
}

/// `name: ty`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field {
    /// What it is read as.
    pub name: String,
    /// It mentions no variable but the declaration's parameters.
    pub ty: Component,
}

impl Field {
    /// `name: ty`.
    pub fn new(name: impl Into<String>, ty: Component) -> Self {
        Self { name: name.into(), ty }
    }
}

/// Why a declaration is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DeclarationError {
    /// It has the name of a built-in type.
    #[error("`{0}` cannot name a new type")]
    BuiltIn(String),
    /// It has no constructor.
    #[error("a declaration needs a constructor")]
    Empty,
    /// A constructor is called `_`.
    #[error("`_` cannot name a constructor")]
    Wildcard,
    /// Two constructors, or two fields of one, have this name.
    #[error("`{0}` is declared twice")]
    Repeated(String),
    /// The type of this field mentions a variable.
    #[error("the type of the field `{0}` mentions a variable")]
    Open(String),
    /// The type of this field is ill formed.
    #[error("the type of the field `{0}` is ill formed")]
    IllFormed(String, Flaw),
}

impl Types {
    /// A new type, which fields can mention before it is [defined](Self::define).
    pub fn declare(&mut self, name: impl Into<String>, parameters: Vec<ParameterSort>) -> DataId {
        let declaration = Declaration { name: name.into(), parameters, constructors: Vec::new() };
        self.declarations.push(declaration);
        DataId(self.declarations.len() as u32 - 1)
    }

    /// Gives `id` its constructors.
    ///
    /// # Errors
    ///
    /// The first thing that is wrong with the declaration, which then stays as it was.
    pub fn define(
        &mut self,
        id: DataId,
        constructors: Vec<Constructor>,
    ) -> Result<(), DeclarationError> {
        let name = &self[id].name;
        if matches!(&name[..], "Int" | "Bool" | "Unit" | "Top" | "Ref") {
            return Err(DeclarationError::BuiltIn(name.clone()));
        }
        if constructors.is_empty() {
            return Err(DeclarationError::Empty);
        }
        distinct(constructors.iter().map(|constructor| &constructor.name))?;
        for Constructor { name, fields } in &constructors {
            if name == "_" {
                return Err(DeclarationError::Wildcard);
            }
            distinct(fields.iter().map(|field| &field.name))?;
            fields.iter().try_for_each(|field| self.closed(field, self[id].parameters.len()))?;
        }
        self.declarations[id.index()].constructors = constructors;
        Ok(())
    }

    /// Every declaration, in order.
    pub fn declarations(&self) -> impl Iterator<Item = (DataId, &Declaration)> {
        (0..).map(DataId).zip(&self.declarations)
    }

    /// The constructor `id`, if its declaration has that many.
    pub fn constructor(&self, id: ConstructorId) -> Option<&Constructor> {
        self[id.data].constructors.get(id.index)
    }

    /// The declarations that the fields of `id` mention, in ascending order.
    pub fn mentioned_by(&self, id: DataId) -> Vec<DataId> {
        let fields = self[id].constructors.iter().flat_map(|constructor| &constructor.fields);
        let mut pending: Vec<TypeId> = fields.map(|field| field.ty.shape()).collect();
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(ty) = pending.pop() {
            match (self.data(ty), &self[ty]) {
                _ if !seen.insert(ty) => {}
                (Some(data), _) => {
                    pending.extend(data.parts().iter().map(|part| part.ty));
                    if let DataType::Declared(other, _) = *data {
                        found.push(other);
                    }
                }
                (None, Type::Ref(referent)) => pending.push(referent.ty),
                (None, Type::Abs(abs)) => pending.extend([abs.domain.ty, abs.result.ty]),
                (None, Type::Base(_) | Type::Top | Type::Var(_)) => {}
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Whether one of `ids` mentions itself, directly or through other declarations.
    pub(crate) fn is_any_recursive(&self, ids: &FxHashSet<DataId>) -> bool {
        let mentions: Vec<_> = self.declarations().map(|(id, _)| self.mentioned_by(id)).collect();
        // On a cycle through `id`, it or an earlier declaration mentions it or a later one.
        let mut reach = None;
        self.declarations().any(|(id, _)| {
            reach = reach.max(mentions[id.index()].last().copied());
            let may_recur = reach >= Some(id) && ids.contains(&id);
            let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
            pending.extend(may_recur.then_some(id));
            while let Some(next) = pending.pop() {
                pending.extend(mentions[next.index()].iter().filter(|&&other| seen.insert(other)));
            }
            seen.contains(&id)
        })
    }

    /// The field's type is well formed under `parameters` binders, and in no other context.
    fn closed(&self, field: &Field, parameters: usize) -> Result<(), DeclarationError> {
        let ty = field.ty.written();
        let facts = self.facts(ty.ty);
        if facts.free != Set::EMPTY || ty.qualifier.variables().next().is_some() {
            return Err(DeclarationError::Open(field.name.clone()));
        }
        let needed = facts.binders_needed.max(ty.qualifier.binders_needed());
        let flaw = (facts.flaw)
            .or(ty.qualifier.is_fresh().then_some(Flaw::FreshInData))
            .or((needed as usize > parameters).then_some(Flaw::LooseIndex));
        flaw.map_or(Ok(()), |flaw| Err(DeclarationError::IllFormed(field.name.clone(), flaw)))
    }
}

fn distinct<'a>(mut names: impl Iterator<Item = &'a String>) -> Result<(), DeclarationError> {
    let mut seen = FxHashSet::default();
    let repeated = names.find(|&name| !seen.insert(name));
    repeated.map_or(Ok(()), |name| Err(DeclarationError::Repeated(name.clone())))
}

impl std::ops::Index<DataId> for Types {
    type Output = Declaration;

    fn index(&self, id: DataId) -> &Declaration {
        &self.declarations[id.index()]
    }
}
