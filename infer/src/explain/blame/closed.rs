//! What to say when a `val` of an imported file cannot take a value.

use reach_solver::Atom;

use super::wording::Teller;
use crate::constraints::reason::Reason;
use crate::shapes::tree::{BinderId, Statement};
use crate::{Code, Diagnostic, Span};

impl Teller<'_> {
    /// Tells which annotation would allow the value, if its place is in the type of a closed `val`.
    pub(super) fn explain_closed(&self, diagnostic: Diagnostic) -> Diagnostic {
        let (story, subject) = (self.story, &self.subject);
        let target = story.target();
        let is_too_small = matches!(self.code, Code::Unnameable | Code::Qualifier);
        let is_inferred = is_too_small && target.reason != Reason::Annotation;
        let Some(val) = self.closed_val(target.span).filter(|_| is_inferred) else {
            return diagnostic;
        };
        let solution = &story.inferred.solution;
        let is_older = story.subject != Atom::FRESH
            && self.binding(story.subject).is_some_and(|bound| bound.end <= target.span.start);
        let held = solution.atoms(story.target).filter_map(|atom| story.name(atom));
        let added = story.name(story.subject).filter(|_| is_older);
        let qualifier = held.chain([added.unwrap_or("pool")]).collect::<Vec<_>>().join(", ");
        let val = self.quoted(val);
        let position = match target.reason {
            Reason::Contents => "what the cell holds",
            Reason::Parameter => "the parameter",
            _ => "the result or component",
        };
        let written = format!("write `^{{{qualifier}}}` on {position}, in the type of {val}");
        let help = match added {
            Some(_) => format!("to allow {subject}, {written}"),
            None => format!(
                "to allow later values, put `val pool = new Ref()` before {val}, {written}, \
                 and allocate them `at pool`"
            ),
        };
        let note = format!("the type of {val} was settled at the end of its file");
        Diagnostic { notes: vec![note], ..diagnostic }.help(help, Vec::new())
    }

    /// The top-level `val` that `span` is in, if its file ends before the offence.
    fn closed_val(&self, span: Span) -> Option<BinderId> {
        let tree = &self.story.inferred.tree;
        let file = tree.files.iter().find(|file| file.span.contains(span))?;
        let statements = tree.body.statements[file.first..].iter();
        let mut vals =
            statements.filter_map(|it| if let Statement::Val(val) = it { Some(val) } else { None });
        let val = vals.find(|val| {
            tree.binders[val.binder].span.to(tree.nodes[val.init].span).contains(span)
        })?;
        let is_cell = tree.binders[val.binder].symbol.is_some() && val.generalised.is_none();
        (is_cell && file.span.end < self.offence.span.start).then_some(val.binder)
    }
}
