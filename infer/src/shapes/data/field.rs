//! Reading a field of a record, or a component of a tuple.

use reach_core::component_index;

use super::tree::{Case, Data, DeclarationId, Form, Head};
use crate::base::index::Id;
use crate::base::spelling::nearest;
use crate::shapes::Shaper;
use crate::shapes::names::{Meaning, Namespace};
use crate::shapes::tree::{BinderId, NodeId, NodeKind, Shape, ShapeId, Statement};
use crate::syntax::ast::{self, ExprId, Name};
use crate::syntax::limits;
use crate::{Code, Diagnostic, Edit, Span};

/// A field of a value whose shape is not known yet.
pub(super) struct Undecided {
    node: NodeId,
    owner: ShapeId,
    result: ShapeId,
    name: Name,
}

/// A function whose body is being inferred.
pub(super) struct Closure {
    /// Older binders are outside it.
    first: BinderId,
    /// Its capture set is written, so it cannot capture a name that is made up.
    is_sealed: bool,
    /// The projections that are bound just outside it.
    bindings: Vec<(BinderId, NodeId)>,
}

impl Shaper<'_> {
    pub(in crate::shapes) fn field(&mut self, owner: ExprId, name: Name, span: Span) -> NodeId {
        let owner = self.expr(owner, None);
        let owner = self.instantiate(owner);
        let shape = self.tree.nodes[owner].shape;
        if let (Shape::Unknown(_), &[only]) = (self.view(shape), &self.records_with(name)[..]) {
            let record = self.instance(only, None);
            self.subsume(shape, record, span);
        }
        if let Shape::Unknown(_) = self.view(shape) {
            let result = self.unknown();
            let node = self.data_node(Data::Field(owner, 0), result, span);
            self.data.undecided.push(Undecided { node, owner: shape, result, name });
            let is_component = component_index(self.ast.symbols.name(name.symbol)).is_some();
            return if is_component { self.outside_closures(node) } else { node };
        }
        let Some((case, index, field)) = self.find_field(shape, name) else {
            return self.node(NodeKind::Unit, ShapeId::error(), span);
        };
        let node = self.data_node(Data::Field(owner, index), field, span);
        // An own field reaches all that its owner does, so a closure gains nothing by it.
        match self.tree.constructor(case) {
            Some(record) if record.fields[index].ty.form == Form::Own => node,
            _ => self.outside_closures(node),
        }
    }

    /// The records with the field `name` that this file can name, or else all of them.
    fn records_with(&self, name: Name) -> Vec<DeclarationId> {
        let records = self.data.records.get(&name.symbol).cloned().unwrap_or_default();
        let is_visible = |&id: &DeclarationId| {
            let Some(name) = &self.tree.declarations[id].written_as else { return false };
            let meaning =
                self.ast.symbols.find(name).and_then(|it| self.names.find(Namespace::Types, it, 0));
            meaning.is_none_or(|meaning| matches!(meaning, &Meaning::Data(found) if found == id))
        };
        let visible: Vec<_> = records.iter().copied().filter(is_visible).collect();
        if visible.is_empty() { records } else { visible }
    }

    /// Where `name` is in a value of the known `shape`, and its shape. If nowhere, that is reported.
    fn find_field(&mut self, shape: ShapeId, name: Name) -> Option<(Case, usize, ShapeId)> {
        let (found, text) = (self.expose(shape), self.ast.symbols.name(name.symbol));
        let mut names = Vec::new();
        let mut note = None;
        match found {
            Shape::Error => {
                self.failed = true;
                return None;
            }
            Shape::Data(Head::Declared(id), _)
                if self.tree.declarations[id].constructors.len() > 1 =>
            {
                note = Some("it has several constructors, so a `match` takes it apart");
            }
            Shape::Data(head, parts) => {
                let (case, symbols) = (Case::only(head), &self.ast.symbols);
                let (count, index) = match self.tree.constructor(case).map(|it| &it.fields) {
                    Some(all) => (all.len(), all.iter().position(|it| it.symbol == name.symbol)),
                    None if head == Head::Tuple => {
                        (self.tree.lists[parts].len(), component_index(text))
                    }
                    None => (0, None),
                };
                if let Some(index) = index.filter(|&index| index < count) {
                    return Some((case, index, self.field_shape(case, index, shape, name.span)));
                }
                names.extend((0..count).map(|it| self.tree.field_name(head, it, symbols)));
            }
            Shape::Ref(_) => note = Some("a cell is read first, as in `(!cell).field`"),
            _ => note = Some("only records and tuples have fields"),
        }
        let message = format!("`{}` has no field `{text}`", self.show(shape));
        let mut error = Diagnostic::new(Code::Type, message, name.span, "unknown field");
        if let Some(note) = note {
            error = error.note(note);
        } else if let Some(near) = nearest(text, names.iter().map(String::as_str)) {
            let edit = Edit { span: name.span, text: near.into() };
            error = error.help(format!("did you mean `{near}`?"), vec![edit]);
        } else if !names.is_empty() {
            let more = if names.len() > 12 { ", …" } else { "" };
            error =
                error.note(format!("it has `{}`{more}", names[..names.len().min(12)].join("`, `")));
        }
        self.report_misuse(error, shape, found);
        None
    }

    /// Settles the fields of values whose shapes nothing later can tell: all of them at the end of a
    /// top-level statement, and otherwise those of the definition that is about to be generalised.
    pub(in crate::shapes) fn decide_fields(&mut self, is_last_chance: bool) {
        while !self.data.undecided.is_empty() {
            let waiting = std::mem::take(&mut self.data.undecided);
            let before = waiting.len();
            for field in waiting {
                match self.view(field.owner) {
                    Shape::Unknown(_) => self.data.undecided.push(field),
                    _ => self.decide_field(field),
                }
            }
            if self.data.undecided.len() < before {
                continue;
            }
            let mut waiting = std::mem::take(&mut self.data.undecided);
            for field in &waiting {
                if !is_last_chance && !self.is_local(field.owner) {
                    self.seal(field.result, field.name.span);
                }
            }
            let next = waiting.iter().position(|it| is_last_chance || self.is_local(it.owner));
            let next = next.map(|index| waiting.remove(index));
            self.data.undecided = waiting;
            let Some(field) = next else { return };
            // The parts of the owner may be all that it may be.
            let inner = self.level_of(field.owner);
            let outer = std::mem::replace(&mut self.level, inner);
            self.guess_owner(&field);
            self.level = outer;
            self.decide_field(field);
        }
    }

    /// Settles the fields that may mention the innermost `count` type variables, while those are in scope.
    pub(in crate::shapes) fn decide_fields_under(&mut self, count: u32) {
        if count > 0 {
            self.level.0 -= count;
            self.decide_fields(false);
            self.level.0 += count;
        }
    }

    /// A later `scoped` has given `node` a `val` of its own, whose initialiser is `to`.
    pub(in crate::shapes) fn field_has_moved(&mut self, node: NodeId, to: NodeId) {
        self.data.undecided.iter_mut().filter(|it| it.node == node).for_each(|it| it.node = to);
    }

    /// Ends a top-level statement. Tells whether that is what makes it fail.
    pub(in crate::shapes) fn decide_last_fields(&mut self) -> bool {
        if self.failed {
            self.data.undecided.clear();
            return false;
        }
        self.decide_fields(true);
        self.failed
    }

    fn decide_field(&mut self, Undecided { node, owner, result, name }: Undecided) {
        let found = self.find_field(owner, name);
        self.subsume(found.map_or(ShapeId::error(), |it| it.2), result, name.span);
        if found.is_none() {
            self.tree.nodes[node].kind = NodeKind::Unit;
        }
        if let (Some((_, found, _)), NodeKind::Data(data)) =
            (found, &mut self.tree.nodes[node].kind)
            && let Data::Field(_, index) = &mut **data
        {
            *index = found;
        }
    }

    /// The shortest tuple with every component that is read, or the one record of this file that
    /// has the field.
    fn guess_owner(&mut self, field: &Undecided) {
        let (symbols, name) = (&self.ast.symbols, field.name);
        let text = symbols.name(name.symbol);
        let index = |name: Name| {
            component_index(symbols.name(name.symbol)).filter(|&it| it < limits::LENGTH)
        };
        if let Some(mut last) = index(name) {
            for other in 0..self.data.undecided.len() {
                let Undecided { owner, name, .. } = self.data.undecided[other];
                if self.view(owner) == self.view(field.owner) {
                    last = last.max(index(name).unwrap_or(0));
                }
            }
            let components = (0..=last.max(1)).map(|_| self.unknown()).collect();
            let tuple = self.data_shape(Head::Tuple, components);
            return self.subsume(field.owner, tuple, name.span);
        }
        let records = self.records_with(name);
        let own =
            |id: &&DeclarationId| self.tree.declarations[**id].span.start >= self.tree.own_start();
        if let [&only] = records.iter().filter(own).collect::<Vec<_>>()[..] {
            let record = self.instance(only, None);
            return self.subsume(field.owner, record, name.span);
        }
        let error = if records.is_empty() {
            let message = format!("no record has a field `{text}`");
            let error = Diagnostic::new(Code::Type, message, name.span, "unknown field");
            let mut known: Vec<_> = self.data.records.keys().map(|&it| symbols.name(it)).collect();
            known.sort_unstable();
            match nearest(text, known) {
                Some(near) => error.help(
                    format!("did you mean `{near}`?"),
                    vec![Edit { span: name.span, text: near.into() }],
                ),
                None => error,
            }
        } else {
            let message = format!("several records have a field `{text}`");
            let error =
                Diagnostic::new(Code::Type, message, name.span, "nothing tells which this is");
            let records = records.iter().take(4).map(|&id| self.tree.declarations[id].span);
            let error = records.fold(error, |error, record| error.label(record, "this has one"));
            error.help("write the type of the value that it is read from", Vec::new())
        };
        self.report(error);
        self.subsume(field.owner, ShapeId::error(), name.span);
    }

    /// A function, with the projections that its body takes of outer variables bound before it.
    pub(in crate::shapes) fn closure(
        &mut self,
        id: ExprId,
        syntax: &ast::Function,
        expected: Option<ShapeId>,
    ) -> NodeId {
        let first = BinderId::new(self.tree.binders.len());
        let is_sealed = syntax.capture.is_some();
        self.data.closures.push(Closure { first, is_sealed, bindings: Vec::new() });
        let node = self.function(id, syntax, expected);
        let bindings = self.data.closures.pop().map(|it| it.bindings).unwrap_or_default();
        self.with_bindings(bindings, node, self.ast.exprs[id].span)
    }

    /// The function in `init`, whose projections go to `out` so that it can still be generalised.
    pub(in crate::shapes) fn without_projections(
        &mut self,
        init: NodeId,
        out: &mut Vec<Statement>,
    ) -> NodeId {
        let NodeKind::Data(data) = &self.tree.nodes[init].kind else { return init };
        let Data::Let(bindings, function) = (**data).clone() else { return init };
        bindings.into_iter().for_each(|(binder, value)| self.push_val(binder, value, out));
        function
    }

    /// A variable for the field `node` of a variable, if that can be bound outside some function.
    /// The function then captures that part, and not the whole. Reading a field has no effect.
    fn outside_closures(&mut self, node: NodeId) -> NodeId {
        let mut owner = node;
        while let NodeKind::Data(data) = &self.tree.nodes[owner].kind
            && let Data::Field(inner, _) = **data
        {
            owner = inner;
        }
        let NodeKind::Var(variable) = self.tree.nodes[owner].kind else { return node };
        let root = self.data.projected.get(&variable).copied().unwrap_or(variable);
        let closures = self.data.closures.iter().rev();
        let crossed = closures.take_while(|it| root < it.first && !it.is_sealed).count();
        if crossed == 0 {
            return node;
        }
        let (shape, span) = (self.tree.nodes[node].shape, self.tree.nodes[node].span);
        let (binder, outermost) = (self.temporary(shape, span), self.data.closures.len() - crossed);
        self.data.projected.insert(binder, root);
        self.data.closures[outermost].bindings.push((binder, node));
        self.use_of(binder, span)
    }
}
