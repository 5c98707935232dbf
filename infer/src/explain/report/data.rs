//! Printing the types of data, and completing written ones.

use reach_core::ParameterSort;

use super::annotate::Annotator;
use super::printer::{Audience, Printer, Variance};
use crate::constraints::data::{DataTy, Holding, Member};
use crate::deeper;
use crate::shapes::data::tree::Head;
use crate::syntax::ast::{TypeId, TypeKind};

impl Printer<'_> {
    pub(super) fn data(&mut self, ty: DataTy, variance: Variance, out: &mut String) -> Option<()> {
        let members = self.inferred.generated.types.members(ty);
        let Head::Declared(id) = ty.head else {
            for (index, &member) in members.iter().enumerate() {
                out.push_str(if index == 0 { "(" } else { ", " });
                let suffix = self.component_suffix(member, variance);
                deeper(|| self.with_suffix(member.qty.ty, &suffix, variance, out))?;
            }
            out.push(')');
            return Some(());
        };
        let declaration = &self.inferred.tree.declarations[id];
        let declared = Some(self.ast.symbols.name(declaration.symbol));
        let name = declaration
            .written_as
            .as_deref()
            .or(declared.filter(|_| self.audience == Audience::Reader))?;
        let (mut arguments, mut qualifiers) =
            (Vec::new(), self.qualifier_arguments(ty, 0).into_iter());
        for (parameter, member) in declaration.parameters.iter().zip(members) {
            if parameter.sort == ParameterSort::Qualifier {
                arguments.extend(qualifiers.next());
                continue;
            }
            let (mut text, outer) = (String::new(), std::mem::replace(&mut self.is_in_data, true));
            let printed =
                deeper(|| self.with_suffix(member.qty.ty, "", Variance::Invariant, &mut text));
            self.is_in_data = outer;
            arguments.push(printed.map(|()| text)?);
        }
        out.push_str(name);
        if !arguments.is_empty() {
            out.push_str(&format!("[{}]", arguments.join(", ")));
        }
        Some(())
    }

    /// `^*` goes without saying on a plain component, and inside a type argument of data.
    fn component_suffix(&mut self, member: Member, variance: Variance) -> String {
        let is_plain = self.inferred.generated.types.is_plain(member.qty.ty);
        match member.holding {
            Holding::Named(_) if self.is_in_data && !self.is_written(member.qty.qual) => {
                String::new()
            }
            Holding::Named(_) => self.suffix(member.qty, variance),
            Holding::Own
                if is_plain || self.is_in_data || self.audience == Audience::SourceShapes =>
            {
                String::new()
            }
            Holding::Own => "^*".into(),
        }
    }

    /// The qualifier arguments after the first `skipped`, up to one that has to stay open.
    fn qualifier_arguments(&mut self, ty: DataTy, skipped: usize) -> Vec<String> {
        let members = self.inferred.generated.types.members(ty).iter();
        let qualifiers = members.filter(|member| member.holding != Holding::Own).skip(skipped);
        let texts = qualifiers.map(|member| self.suffix(member.qty, Variance::Invariant));
        texts.take_while(|text| !text.is_empty()).collect()
    }
}

impl Annotator<'_> {
    /// Fills in the inside of `written`, unless it is an alias.
    pub(super) fn fill_data(&mut self, written: TypeId, ty: DataTy, variance: Variance) {
        let (types, inferred) = (&self.printer.ast.types, self.printer.inferred);
        let members = inferred.generated.types.members(ty);
        match (&types[written].kind, ty.head) {
            (TypeKind::Tuple(parts), Head::Tuple) => {
                for (&part, &member) in parts.iter().zip(members) {
                    let suffix = |printer: &mut Printer| printer.component_suffix(member, variance);
                    self.fill_with(part, member.qty, variance, suffix);
                }
            }
            (TypeKind::Named(symbol, arguments), Head::Declared(id))
                if inferred.tree.declarations[id].written_as.as_deref()
                    == Some(self.printer.ast.symbols.name(*symbol)) =>
            {
                let is_qualifier = |it: &TypeId| matches!(types[*it].kind, TypeKind::Qualifier(_));
                let (qualifiers, shapes): (Vec<_>, Vec<_>) =
                    arguments.iter().copied().partition(is_qualifier);
                let outer = std::mem::replace(&mut self.printer.is_in_data, true);
                for (&shape, member) in
                    shapes.iter().zip(members.iter().filter(|it| it.holding == Holding::Own))
                {
                    self.fill_with(shape, member.qty, Variance::Invariant, |_| String::new());
                }
                self.printer.is_in_data = outer;
                let missing = self.printer.qualifier_arguments(ty, qualifiers.len()).join(", ");
                match arguments.last() {
                    _ if missing.is_empty() => {}
                    Some(&last) => _ = self.insert(types[last].span.end, format!(", {missing}")),
                    None => _ = self.insert(types[written].span.end, format!("[{missing}]")),
                }
            }
            _ => {}
        }
    }
}
