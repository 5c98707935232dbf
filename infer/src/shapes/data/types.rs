//! Written tuples, and written uses of declarations.

use reach_core::ParameterSort;

use super::counted;
use super::tree::{DeclarationId, Form, Head, Part};
use crate::shapes::Shaper;
use crate::shapes::tree::{Parts, ShapeId, WrittenId};
use crate::syntax::ast::{TypeArgument, TypeId, TypeKind};
use crate::{Code, Diagnostic, Span};

impl Shaper<'_> {
    /// A field or a component, which may have `*`.
    pub(super) fn component(&mut self, id: TypeId) -> Part {
        match self.ast.types[id].kind {
            TypeKind::Qualified(inner, ref qualifier) if qualifier.is_star() => {
                Part { written: self.written(inner), form: Form::Own }
            }
            _ => Part { written: self.written(id), form: Form::Type },
        }
    }

    pub(in crate::shapes) fn tuple_type(&mut self, components: &[TypeId], span: Span) -> WrittenId {
        let parts = components.iter().map(|&component| self.component(component)).collect();
        self.data_type(Head::Tuple, parts, span)
    }

    pub(in crate::shapes) fn declared_type(
        &mut self,
        id: DeclarationId,
        arguments: &[TypeId],
        span: Span,
    ) -> WrittenId {
        self.tree.type_uses.push((span, self.tree.declarations[id].span));
        let part = |&argument: &TypeId| match &self.ast.types[argument].kind {
            TypeKind::Qualifier(qualifier) => self.qualifier_argument(qualifier),
            _ => Part { written: self.written(argument), form: Form::Type },
        };
        let parts = arguments.iter().map(part).collect();
        self.applied_type(id, parts, span)
    }

    /// The type that `C[arguments]` builds.
    pub(super) fn constructed_type(
        &mut self,
        id: DeclarationId,
        arguments: &[TypeArgument],
        span: Span,
    ) -> WrittenId {
        let part = |argument: &TypeArgument| match argument {
            TypeArgument::Qualifier(qualifier) => self.qualifier_argument(qualifier),
            &TypeArgument::Type(ty) => Part { written: self.written(ty), form: Form::Type },
        };
        let parts = arguments.iter().map(part).collect();
        self.applied_type(id, parts, span)
    }

    fn qualifier_argument(&mut self, qualifier: &crate::syntax::ast::Qualifier) -> Part {
        if let Some(ticked) = self.ticked(qualifier) {
            let written = self.leaf(ShapeId::top(), qualifier.span);
            self.tree.written[written].ticked = Some(ticked);
            return Part { written, form: Form::Qualifier };
        }
        let qualifier = self.qualifier(qualifier);
        Part { written: self.qualified_top(qualifier), form: Form::Qualifier }
    }

    /// Every type argument is written, and the qualifier arguments may stop early.
    fn applied_type(&mut self, id: DeclarationId, parts: Vec<Part>, span: Span) -> WrittenId {
        let declaration = &self.tree.declarations[id];
        let qualifiers = parts.iter().filter(|part| part.form == Form::Qualifier).count();
        let [types, most] = [ParameterSort::Type, ParameterSort::Qualifier]
            .map(|sort| declaration.parameters_of(sort).count());
        let (expected, given) = match parts.len() - qualifiers {
            given if given != types => (counted(types, "type argument"), given),
            _ if qualifiers > most => (counted(most, "qualifier argument"), qualifiers),
            _ => return self.data_type(Head::Declared(id), parts, span),
        };
        let message = format!("`{}` takes {expected}", self.ast.symbols.name(declaration.symbol));
        let error = Diagnostic::new(Code::Type, message, span, format!("{given} given"));
        self.report(error.label(declaration.span, "declared here"));
        self.leaf(ShapeId::error(), span)
    }

    pub(in crate::shapes) fn data_type(
        &mut self,
        head: Head,
        parts: Vec<Part>,
        span: Span,
    ) -> WrittenId {
        for &part in &parts {
            let is_shape = part.form == Form::Own || head != Head::Tuple && part.form == Form::Type;
            self.require_fit(part, is_shape);
        }
        let types = parts.iter().filter(|part| part.form != Form::Qualifier);
        let shapes = types.map(|part| self.tree.written[part.written].shape).collect();
        let shape = self.data_shape(head, shapes);
        let parts = self.tree.written_lists.push(parts.into());
        self.with_parts(shape, Parts::Data(parts), span)
    }

    /// Reports a `♦` on `part`, or any qualifier if it has to be a mere shape.
    pub(super) fn require_fit(&mut self, part: Part, is_shape: bool) {
        let Some(qualifier) = &self.tree.written[part.written].qualifier else { return };
        let (message, note) = match part.form {
            Form::Own => ("a type has one qualifier", "this one has `*` as well"),
            _ if is_shape => (
                "a type argument of data has no qualifier of its own",
                "what the data holds is in the data's qualifier, as in `List[Ref[Int]]^a`",
            ),
            _ if !qualifier.is_fresh => return,
            Form::Qualifier => {
                ("a qualifier argument cannot be fresh", "it may end up under a `Ref`")
            }
            Form::Type => (
                "a field or a component cannot be fresh",
                "two of them may be one cell: write `^*`, and put the `♦` on the whole value",
            ),
        };
        self.report(
            Diagnostic::new(Code::Qualifier, message, qualifier.span, "written here").note(note),
        );
    }
}
