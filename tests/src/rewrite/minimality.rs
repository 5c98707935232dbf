//! No atom of an inferred outer qualifier can be dropped.

use reach_infer::test_support::outline::{Kind, Outline, Statement, outline};
use reach_infer::test_support::parameters;
use reach_infer::{Code, Edit, Span, analyze};

use super::{Outcome, Subject, annotations, sample};
use crate::text::{edited, encloses, qualifiers, without_each};

impl Subject<'_> {
    /// For up to `limit` of the `val`s, writes the inferred type less one atom of its outer
    /// qualifier, and expects a rejection.
    ///
    /// The enclosing functions' parameters are written too. What a general signature leaves open can
    /// still shrink to suit, which is another program and no smaller solution of this one.
    pub fn minimality(&self, limit: usize) -> Outcome {
        let mut outcome = Outcome::default();
        if !self.is_accepted() {
            return outcome;
        }
        let all = annotations::split(&self.outline, self.analysis.annotations());
        let inferred = vals(&self.outline).enumerate().filter(|(_, val)| val.qualifier.is_none());
        for (position, val) in sample(inferred.collect(), limit) {
            let Some(&(_, name)) = val.names.last() else { continue };
            let own = all.iter().position(|it| (name.end..val.span.end).contains(&it.start()));
            let heads = self.outline.heads.iter().filter(|(_, body)| encloses(*body, val.span));
            let heads: Vec<Span> = heads.map(|&(head, _)| head).collect();
            let parameters = (0..all.len())
                .filter(|&index| heads.iter().any(|&it| encloses(it, all[index].edits[0].span)));
            let (edits, _) = annotations::write(&self.outline, &all, parameters.chain(own));
            self.drop_each_atom(&edited(self.text, &edits), position, &mut outcome);
        }
        outcome
    }

    fn drop_each_atom(&self, text: &str, position: usize, outcome: &mut Outcome) {
        let written =
            outline(text).unwrap_or_else(|| panic!("an annotation is malformed:\n{text}"));
        let Some(span) = vals(&written).nth(position).and_then(|val| val.qualifier) else { return };
        let atoms = qualifiers(text).find(|&(at, _)| at == span).map(|(_, atoms)| atoms);
        for (atom, edit) in without_each(span, &atoms.unwrap_or_default()) {
            let edits: [Edit; 1] = [edit];
            let smaller = edited(text, &edits);
            let analysis = analyze(&smaller, self.options);
            let is_proper = |code| {
                matches!(code, Code::Qualifier | Code::Escape | Code::Overlap | Code::Unnameable)
            };
            let fault = match analysis.diagnostics() {
                [] if parameters(&analysis) != parameters(&analyze(text, self.options)) => None,
                [] => Some(format!("accepted without `{atom}`")),
                errors => errors.iter().find(|error| !is_proper(error.code)).map(|error| {
                    format!("without `{atom}`, error[{}]: {}", error.code, error.message)
                }),
            };
            outcome.record(text, &edits, fault);
        }
    }
}

fn vals(outline: &Outline) -> impl Iterator<Item = &Statement> {
    outline.bodies.iter().flatten().filter(|statement| statement.kind == Kind::Val)
}
