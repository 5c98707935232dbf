//! Types, interned so that α-equivalent types have one identity.

use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::sets::{Set, Sets};
use crate::{DataType, Declaration, Flaw, Name, Qualifier, Var};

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

/// One level of a type. For tuples and declared data, see [`Types::data`].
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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Proved(Type),
    Data(DataType),
}

/// The table of a program's types.
#[derive(Clone, Debug, Default)]
pub struct Types {
    table: IndexMap<Form, Facts, FxBuildHasher>,
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) sets: Sets,
    /// The bytes of the parts of its types, besides the table.
    parts: usize,
    /// The work of rewriting types, in which an atom counts for 1.
    pub(crate) work: u64,
}

/// What is known of a type without walking it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    /// Its free variables, in qualifiers and as types.
    pub free: Set,
    /// Those that it uses as types.
    pub free_as_types: Set,
    /// One more than its greatest loose index, or 0 if it has none.
    pub binders_needed: u32,
    /// The loose indices that it uses as types.
    loose_as_types: SmallVec<[u32; 2]>,
    /// Why no context makes it well formed.
    pub flaw: Option<Flaw>,
    hints: Option<(Var, Var)>,
}

impl Types {
    /// The identity of `ty`.
    pub fn intern(&mut self, ty: Type) -> TypeId {
        self.intern_form(Form::Proved(ty))
    }

    pub(crate) fn intern_form(&mut self, form: Form) -> TypeId {
        let (id, is_new) = match self.table.entry(form) {
            Entry::Occupied(entry) => (TypeId(entry.index() as u32), false),
            Entry::Vacant(entry) => {
                (TypeId(entry.insert_entry(Facts::default()).index() as u32), true)
            }
        };
        if is_new {
            self.table[id.0 as usize] = self.compute_facts(id);
        }
        id
    }

    /// About how many bytes the table has. Not part of the library's interface.
    #[doc(hidden)]
    pub fn bytes(&self) -> usize {
        self.table.capacity() * (size_of::<(Form, Facts)>() + 16) + self.parts + self.sets.bytes()
    }

    /// The work that went into the table so far. Not part of the library's interface.
    #[doc(hidden)]
    pub fn work(&self) -> u64 {
        self.work + self.sets.visits
    }

    /// Whether `var` is free in `ty`.
    pub fn mentions(&self, ty: TypeId, var: Var) -> bool {
        self.sets.contains(self.facts(ty).free, var)
    }

    /// The self-reference and the parameter that the abstraction `ty` was first closed over.
    /// They suggest names to a printer, and are no part of the type's identity.
    pub fn hints(&self, ty: TypeId) -> Option<(Var, Var)> {
        self.facts(ty).hints
    }

    pub(crate) fn suggest(&mut self, ty: TypeId, hints: Option<(Var, Var)>) {
        let facts = &mut self.table[ty.0 as usize];
        facts.hints = facts.hints.or(hints);
    }

    pub(crate) fn facts(&self, ty: TypeId) -> &Facts {
        &self.table[ty.0 as usize]
    }

    pub(crate) fn form(&self, ty: TypeId) -> &Form {
        self.table.get_index(ty.0 as usize).expect("the type is from this table").0
    }

    fn compute_facts(&mut self, ty: TypeId) -> Facts {
        match self.form(ty).clone() {
            Form::Proved(ty) => self.proved_facts(ty),
            Form::Data(ty) => self.data_facts(&ty),
        }
    }

    fn proved_facts(&mut self, ty: Type) -> Facts {
        let mut facts = Facts::default();
        match ty {
            Type::Base(_) | Type::Top => {}
            Type::Var(Name::Free(var)) => {
                facts.free = self.sets.single(var);
                facts.free_as_types = facts.free;
            }
            Type::Var(Name::Bound(index)) => {
                facts.binders_needed = index.saturating_add(1);
                facts.loose_as_types.push(index);
            }
            Type::Ref(referent) => {
                facts.flaw = referent.qualifier.is_fresh().then_some(Flaw::FreshReferent);
                self.add_part(&mut facts, &referent, 0);
            }
            Type::Abs(Abstraction { sort, domain, result }) => {
                let as_types = &self.facts(result.ty).loose_as_types;
                let misused = as_types.contains(&1) || sort == Sort::Term && as_types.contains(&0);
                facts.flaw = misused.then_some(Flaw::ValueAsType);
                self.add_part(&mut facts, &domain, 0);
                self.add_part(&mut facts, &result, 2);
            }
        }
        facts
    }

    /// Adds to the facts of a type those of a part, which is under `binders` of its binders.
    pub(crate) fn add_part(&mut self, whole: &mut Facts, part: &QType, binders: u32) {
        let facts = &self.table[part.ty.0 as usize];
        self.parts += size_of::<QType>() + size_of_val(part.qualifier.atoms());
        self.parts += size_of_val(&facts.loose_as_types[..]);
        self.work += (part.qualifier.atoms().len() + facts.loose_as_types.len()) as u64;
        let in_qualifier = self.sets.of(part.qualifier.variables());
        let free = self.sets.union(facts.free, in_qualifier);
        whole.free = self.sets.union(whole.free, free);
        whole.free_as_types = self.sets.union(whole.free_as_types, facts.free_as_types);

        let needed = facts.binders_needed.max(part.qualifier.binders_needed());
        whole.binders_needed = whole.binders_needed.max(needed.saturating_sub(binders));
        let loose = facts.loose_as_types.iter().filter_map(|index| index.checked_sub(binders));
        whole.loose_as_types.extend(loose);
        if !facts.loose_as_types.is_empty() {
            self.work += whole.loose_as_types.len() as u64;
            whole.loose_as_types.sort();
            whole.loose_as_types.dedup();
        }
        whole.flaw = whole.flaw.or(facts.flaw);
    }
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        match self.form(id) {
            Form::Proved(ty) => ty,
            Form::Data(_) => &Type::Var(Name::Bound(u32::MAX)),
        }
    }
}
