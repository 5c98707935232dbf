//! Closing, opening and substitution. Each visits a shared part about once, and skips the parts that
//! it would not change.

use rustc_hash::FxHashMap;

use crate::sets::Set;
use crate::types::Form;
use crate::{Abstraction, Atom, Name, QType, Qualifier, Sort, Type, TypeId, Types, Var, deeper};

impl Types {
    /// The abstraction that binds `this` and `parameter`, which are free in `result`.
    pub fn abstraction(
        &mut self,
        sort: Sort,
        this: Var,
        parameter: Var,
        domain: QType,
        result: QType,
    ) -> TypeId {
        let result = self.rewrite(&result, Close { this, parameter });
        let ty = self.intern(Type::Abs(Abstraction { sort, domain, result }));
        self.suggest(ty, Some((this, parameter)));
        ty
    }

    /// `result[this/f, argument/x]`, for the result of an abstraction that has no loose index.
    /// The argument's shape replaces the type variable, if the abstraction binds one.
    pub fn open(&mut self, result: &QType, this: &Qualifier, argument: &QType) -> QType {
        self.rewrite(result, Open { this, argument })
    }

    /// The type of a field, with `arguments` for the parameters of its declaration.
    pub(crate) fn instantiate(&mut self, field: &QType, arguments: &[QType]) -> QType {
        self.rewrite(field, Instantiate(arguments))
    }

    /// Passes through `replace` each qualifier inside `ty` that could mention one of `vars`.
    pub(crate) fn substitute(
        &mut self,
        ty: TypeId,
        vars: impl IntoIterator<Item = Var>,
        replace: impl FnMut(&Qualifier) -> Qualifier,
    ) -> TypeId {
        let vars = self.sets.of(vars);
        Walk::new(self, Substitute { vars, replace }).shape(ty, 0)
    }

    fn rewrite(&mut self, ty: &QType, rewrite: impl Rewrite) -> QType {
        Walk::new(self, rewrite).qualified(ty, 0)
    }
}

/// A change to the names in a type. `depth` counts the binders passed on the way in.
trait Rewrite {
    fn touches(&self, types: &mut Types, ty: TypeId, depth: u32) -> bool;
    fn qualifier(&mut self, qualifier: &Qualifier, depth: u32) -> Qualifier;
    fn type_variable(&self, types: &mut Types, name: Name, depth: u32) -> TypeId;
}

struct Close {
    this: Var,
    parameter: Var,
}

impl Close {
    fn name(&self, name: Name, depth: u32) -> Name {
        match name {
            Name::Free(var) if var == self.parameter => Name::Bound(depth),
            Name::Free(var) if var == self.this => Name::Bound(depth + 1),
            other => other,
        }
    }
}

impl Rewrite for Close {
    fn touches(&self, types: &mut Types, ty: TypeId, _: u32) -> bool {
        types.mentions(ty, self.this) || types.mentions(ty, self.parameter)
    }

    fn qualifier(&mut self, qualifier: &Qualifier, depth: u32) -> Qualifier {
        if !qualifier.contains(self.this) && !qualifier.contains(self.parameter) {
            return qualifier.clone();
        }
        let close = |&atom| match atom {
            Atom::Name(name) => Atom::Name(self.name(name, depth)),
            Atom::Fresh => atom,
        };
        qualifier.atoms().iter().map(close).collect()
    }

    fn type_variable(&self, types: &mut Types, name: Name, depth: u32) -> TypeId {
        types.intern(Type::Var(self.name(name, depth)))
    }
}

struct Open<'a> {
    this: &'a Qualifier,
    argument: &'a QType,
}

impl Rewrite for Open<'_> {
    fn touches(&self, types: &mut Types, ty: TypeId, depth: u32) -> bool {
        types.facts(ty).binders_needed > depth
    }

    fn qualifier(&mut self, qualifier: &Qualifier, depth: u32) -> Qualifier {
        let replacement = |atom: &Atom| match *atom {
            Atom::Name(Name::Bound(index)) if index == depth => Some(&self.argument.qualifier),
            Atom::Name(Name::Bound(index)) if index == depth + 1 => Some(self.this),
            _ => None,
        };
        match qualifier.atoms() {
            _ if qualifier.binders_needed() <= depth => qualifier.clone(),
            [only] => replacement(only).unwrap_or(qualifier).clone(),
            atoms => atoms
                .iter()
                .flat_map(|atom| {
                    replacement(atom).map_or(std::slice::from_ref(atom), Qualifier::atoms)
                })
                .copied()
                .collect(),
        }
    }

    fn type_variable(&self, _: &mut Types, _: Name, _: u32) -> TypeId {
        // Of the two loose indices, only the parameter's can stand for a type.
        self.argument.ty
    }
}

struct Instantiate<'a>(&'a [QType]);

impl Instantiate<'_> {
    fn argument(&self, name: Name, depth: u32) -> Option<&QType> {
        let Name::Bound(index) = name else { return None };
        self.0.get(index.checked_sub(depth)? as usize)
    }
}

impl Rewrite for Instantiate<'_> {
    fn touches(&self, types: &mut Types, ty: TypeId, depth: u32) -> bool {
        types.facts(ty).binders_needed > depth
    }

    fn qualifier(&mut self, qualifier: &Qualifier, depth: u32) -> Qualifier {
        let replaced = qualifier.atoms().iter().flat_map(|atom| match *atom {
            Atom::Name(name) if let Some(it) = self.argument(name, depth) => it.qualifier.atoms(),
            _ => std::slice::from_ref(atom),
        });
        replaced.copied().collect()
    }

    fn type_variable(&self, types: &mut Types, name: Name, depth: u32) -> TypeId {
        self.argument(name, depth).map_or_else(|| types.intern(Type::Var(name)), |it| it.ty)
    }
}

struct Substitute<F> {
    vars: Set,
    replace: F,
}

impl<F: FnMut(&Qualifier) -> Qualifier> Rewrite for Substitute<F> {
    fn touches(&self, types: &mut Types, ty: TypeId, _: u32) -> bool {
        types.sets.intersection(types.facts(ty).free, self.vars) != Set::EMPTY
    }

    fn qualifier(&mut self, qualifier: &Qualifier, _: u32) -> Qualifier {
        (self.replace)(qualifier)
    }

    fn type_variable(&self, types: &mut Types, name: Name, _: u32) -> TypeId {
        types.intern(Type::Var(name))
    }
}

/// A walk remembers no result until it has rebuilt this many parts, which few types have.
const FORGOTTEN: u32 = 16;

/// What a part that is rewritten counts for, where one of its atoms counts for 1.
const PART: u64 = 12;

struct Walk<'a, R> {
    types: &'a mut Types,
    rewrite: R,
    done: FxHashMap<(TypeId, u32), TypeId>,
    rebuilt: u32,
}

impl<'a, R: Rewrite> Walk<'a, R> {
    fn new(types: &'a mut Types, rewrite: R) -> Self {
        Self { types, rewrite, done: FxHashMap::default(), rebuilt: 0 }
    }

    fn qualified(&mut self, ty: &QType, depth: u32) -> QType {
        let qualifier = self.rewrite.qualifier(&ty.qualifier, depth);
        self.types.work += PART + (qualifier.own_bytes() / size_of::<Atom>()) as u64;
        QType { ty: self.shape(ty.ty, depth), qualifier }
    }

    fn shape(&mut self, ty: TypeId, depth: u32) -> TypeId {
        if !self.rewrite.touches(self.types, ty, depth) {
            return ty;
        }
        if let Some(&done) = self.done.get(&(ty, depth)) {
            return done;
        }
        let rebuilt = match self.types.form(ty).clone() {
            Form::Proved(Type::Base(_) | Type::Top) => return ty,
            Form::Proved(Type::Var(name)) => {
                return self.rewrite.type_variable(self.types, name, depth);
            }
            Form::Proved(Type::Ref(referent)) => {
                Form::Proved(Type::Ref(deeper(|| self.qualified(&referent, depth))))
            }
            Form::Proved(Type::Abs(Abstraction { sort, domain, result })) => deeper(|| {
                let domain = self.qualified(&domain, depth);
                let result = self.qualified(&result, depth + 2);
                Form::Proved(Type::Abs(Abstraction { sort, domain, result }))
            }),
            Form::Data(data) => Form::Data(deeper(|| data.map(|part| self.qualified(part, depth)))),
        };
        let rebuilt = self.types.intern_form(rebuilt);
        self.types.suggest(rebuilt, self.types.hints(ty));
        self.rebuilt += 1;
        if self.rebuilt > FORGOTTEN {
            self.done.insert((ty, depth), rebuilt);
        }
        rebuilt
    }
}
