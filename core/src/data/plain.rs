//! Which shapes are plain: base types, and data whose fields are all plain at every depth.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{DataType, Name, Type, TypeId, Types, deeper};

/// The parameters that have to be plain for a type to be, or `None` if it never is.
type Condition = Option<FxHashSet<u32>>;

pub(crate) struct Plainness {
    /// By declaration.
    conditions: Vec<Condition>,
    known: FxHashMap<TypeId, Condition>,
}

impl Plainness {
    /// A recursive use may have other arguments, so the fields cannot simply be followed. Each
    /// declaration starts as always plain, and conditions only grow until the fields add none.
    pub fn new(types: &Types) -> Self {
        let conditions = types.declarations().map(|_| Some(FxHashSet::default())).collect();
        let mut this = Self { conditions, known: FxHashMap::default() };
        let mut users = vec![Vec::new(); this.conditions.len()];
        for (id, _) in types.declarations() {
            types.mentioned_by(id).into_iter().for_each(|used| users[used.index()].push(id));
        }
        let mut pending: BTreeSet<_> = types.declarations().map(|(id, _)| id).collect();
        while let Some(id) = pending.pop_first() {
            let fields = types[id].constructors.iter().flat_map(|it| &it.fields);
            let condition = this.all(types, fields.map(|field| field.ty.shape()));
            if condition != this.conditions[id.index()] {
                this.conditions[id.index()] = condition;
                this.known = FxHashMap::default();
                pending.extend(&users[id.index()]);
            }
        }
        this
    }

    /// For a type without a loose index.
    pub fn holds(&mut self, types: &Types, ty: TypeId) -> bool {
        self.condition(types, ty).is_some()
    }

    fn condition(&mut self, types: &Types, ty: TypeId) -> Condition {
        let Some(data) = types.data(ty) else {
            return match types[ty] {
                Type::Base(_) => Some(FxHashSet::default()),
                Type::Var(Name::Bound(parameter)) => Some([parameter].into_iter().collect()),
                Type::Var(Name::Free(_)) | Type::Top | Type::Ref(_) | Type::Abs(_) => None,
            };
        };
        if let Some(known) = self.known.get(&ty) {
            return known.clone();
        }
        let condition = deeper(|| match data {
            DataType::Tuple(components) => self.all(types, components.iter().map(|it| it.shape())),
            DataType::Declared(id, arguments) => {
                let needed = self.conditions[id.index()].clone()?;
                self.all(types, needed.into_iter().map(|index| arguments[index as usize].ty))
            }
        });
        self.known.insert(ty, condition.clone());
        condition
    }

    fn all(&mut self, types: &Types, parts: impl Iterator<Item = TypeId>) -> Condition {
        let mut all = FxHashSet::default();
        for part in parts {
            all.extend(self.condition(types, part)?);
        }
        Some(all)
    }
}
