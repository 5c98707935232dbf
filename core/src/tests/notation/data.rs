//! The notation for data.

use super::{Source, Tree};
use crate::{
    Arm, Component, Constructor, ConstructorId, DataId, DataTerm, Field, ParameterSort, Pattern,
};

impl Source {
    pub(super) fn declaration(&mut self, name: &str, parameters: &[Tree], constructors: &[Tree]) {
        let sort = |parameter: &Tree| match parameter.text {
            "^" => ParameterSort::Qualifier,
            _ => ParameterSort::Type,
        };
        let id = self.program.types.declare(name, parameters.iter().map(sort).collect());
        let constructors = constructors.iter().flat_map(Tree::form).map(|(name, fields)| {
            let fields = fields.iter().flat_map(Tree::form);
            let fields = fields.map(|(name, ty)| Field::new(name, self.component(&ty[0])));
            Constructor::new(name, fields.collect())
        });
        let constructors = constructors.collect();
        self.refused.extend(self.program.types.define(id, constructors).err());
    }

    pub(super) fn declared(&self, name: &str) -> Option<DataId> {
        self.program.types.declarations().find(|(_, it)| it.name == name).map(|(id, _)| id)
    }

    fn constructor(&self, name: &str) -> Option<ConstructorId> {
        self.program.types.declarations().find_map(|(id, declaration)| {
            Some(id.constructor(declaration.constructors.iter().position(|it| it.name == name)?))
        })
    }

    pub(super) fn component(&mut self, tree: &Tree) -> Component {
        match &tree.items[..] {
            [ty, Tree { text: "*", .. }] => Component::Own(self.qtype(ty).ty),
            _ => Component::Named(self.qtype(tree)),
        }
    }

    pub(super) fn data_term(&mut self, tree: &Tree) -> Option<DataTerm> {
        Some(match tree.form()? {
            ("tup", parts) => DataTerm::Tuple(parts.iter().map(|it| self.term(it)).collect()),
            (".", [owner, name]) => DataTerm::Field(self.term(owner), name.text.into()),
            ("match", [subject, arms @ ..]) => {
                let subject = self.term(subject);
                let arm =
                    |arm: &Tree| Arm::new(self.pattern(&arm.items[0]), self.term(&arm.items[1]));
                DataTerm::Match(subject, arms.iter().map(arm).collect())
            }
            (head, [arguments, values @ ..]) => DataTerm::Construct(
                self.constructor(head)?,
                arguments.items.iter().map(|it| self.qtype(it)).collect(),
                values.iter().map(|it| self.term(it)).collect(),
            ),
            _ => return None,
        })
    }

    fn pattern(&mut self, tree: &Tree) -> Pattern {
        let Some((head, parts)) = tree.form() else { return Pattern::Any };
        let binders = parts.iter().map(|it| (it.text != "_").then(|| self.var(it.text))).collect();
        match self.constructor(head) {
            Some(constructor) => Pattern::Constructor(constructor, binders),
            None => Pattern::Tuple(binders),
        }
    }
}
