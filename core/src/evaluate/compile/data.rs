//! The instructions for tuples, constructors, fields and `match`.

use std::rc::Rc;

use super::{Compiler, Layout, Op, Position};
use crate::{Arm, ConstructorId, DataTerm, Pattern, TermId};

impl Compiler<'_> {
    pub(super) fn data(&mut self, id: TermId, term: &DataTerm, height: u32, position: Position) {
        match *term {
            DataTerm::Construct(constructor, _, ref values) => {
                let (layout, fields) = (Some(self.layout(constructor)), values.len() as u32);
                self.operation(Op::Pack { layout, fields }, id, values, height);
            }
            DataTerm::Tuple(ref values) => {
                let fields = values.len() as u32;
                self.operation(Op::Pack { layout: None, fields }, id, values, height);
            }
            DataTerm::Field(owner, ref name) => {
                self.code.fields.push(name.clone());
                self.operation(Op::Select(self.code.fields.len() as u32 - 1), id, &[owner], height);
            }
            DataTerm::Match(subject, ref arms) => {
                self.term(subject, height, Position::Inner);
                let exits: Vec<_> =
                    arms.iter().map(|arm| self.case(id, arm, height, position)).collect();
                self.emit(Op::Stuck, id);
                let end = self.next();
                exits.into_iter().for_each(|exit| self.code.ops[exit].0 = Op::Jump(end));
            }
        }
    }

    /// Code that goes on to the next arm unless the value in slot `height` matches. Gives the place
    /// of its jump to the end.
    fn case(&mut self, id: TermId, arm: &Arm, height: u32, position: Position) -> usize {
        let binders = arm.pattern.binders();
        let layout = match arm.pattern {
            Pattern::Any => {
                self.term(arm.body, height + 1, position);
                self.emit(Op::Slide(1), id);
                return self.reserve(id);
            }
            Pattern::Constructor(constructor, _) => Some(self.layout(constructor)),
            Pattern::Tuple(_) => None,
        };
        let fields = binders.len() as u32;
        self.emit(Op::Unpack { layout, fields }, id);
        let to_next = self.reserve(id);
        for (slot, binder) in (height..).zip(binders) {
            binder.inspect(|&var| self.bind(var, slot, id));
        }
        self.term(arm.body, height + fields, position);
        self.emit(Op::Slide(fields), id);
        for var in binders.iter().flatten() {
            self.frame.slots.remove(var);
        }
        let exit = self.reserve(id);
        self.code.ops[to_next].0 = Op::JumpUnless(self.next());
        exit
    }

    fn layout(&mut self, id: ConstructorId) -> u32 {
        let entry = self.code.layouts.entry(id);
        let index = entry.index() as u32;
        entry.or_insert_with(|| {
            let constructor = self.program.types.constructor(id);
            let fields = constructor.iter().flat_map(|it| &it.fields).map(|it| it.name.clone());
            let name = constructor.map_or("_", |it| &it.name).into();
            Rc::new(Layout { id, name, fields: fields.collect() })
        });
        index
    }
}
