//! From text to a shaped tree.

use std::sync::mpsc;
use std::thread::Builder;

use crate::base::links::Links;
use crate::base::timings::Timings;
use crate::shapes::InParts;
use crate::shapes::tree::Tree;
use crate::syntax::ast::Ast;
use crate::{Diagnostic, shapes, syntax};

/// From this many bytes on, a second thread pays for itself.
const PARSED_ASIDE: usize = 64 << 10;

/// The expressions in a part. It should still be in the cache when it gets its shapes.
const PART: usize = 2_000;

/// How many parts the parser may be ahead.
const LEAD: usize = 4;

/// The syntax, the shapes and the errors of both phases.
pub(crate) type Shaped = (Ast, Tree, Vec<Diagnostic>);

pub(crate) fn whole(text: &str, links: &Links, timings: &mut Timings) -> Shaped {
    let (ast, mut diagnostics) = timings.time("parse", || syntax::parse_linked(text, links));
    let (tree, shape_errors) = timings.time("shapes", || shapes::infer(&ast));
    diagnostics.extend(shape_errors);
    (ast, tree, diagnostics)
}

/// The same, but of a large text without imports only the syntax that annotations go into is kept.
pub(crate) fn lean(text: &str, links: &Links, timings: &mut Timings) -> Shaped {
    let shaped =
        (text.len() >= PARSED_ASIDE && links.is_empty()).then(|| in_parts(text, PART, timings));
    shaped.flatten().unwrap_or_else(|| whole(text, links, timings))
}

/// Parses on a second thread, if one can be had, while this one finds the shapes.
fn in_parts(text: &str, size: usize, timings: &mut Timings) -> Option<Shaped> {
    let (sender, parts) = mpsc::sync_channel(LEAD);
    // Sending fails only if the other side has panicked, which the scope passes on.
    let parse = move || syntax::parse_in_parts(text, size, |part| _ = sender.send(part));
    let mut later = Timings::default();
    let (shaped, mut diagnostics) = std::thread::scope(|scope| {
        let parser = Builder::new().spawn_scoped(scope, || timings.time("parse", parse)).ok()?;
        let shaped = later.time("shapes", || shapes::infer_in_parts(parts, text.len()));
        Some((shaped, parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
    })?;
    timings.extend(&later);
    let (ast, tree, shape_errors) = match shaped {
        InParts::Shaped(shaped) => *shaped,
        InParts::Unfinished => {
            let ast = Ast::default();
            let (tree, _) = shapes::infer(&ast);
            (ast, tree, Vec::new())
        }
        InParts::Undecided => return Some(whole(text, &Links::default(), timings)),
    };
    diagnostics.extend(shape_errors);
    Some((ast, tree, diagnostics))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explain::report::{Detail, annotations};
    use crate::search;
    use crate::{Edit, Options};

    fn outcome((ast, tree, diagnostics): Shaped) -> (Vec<Diagnostic>, Option<Vec<Edit>>) {
        let inferred = search::infer(tree, &Options::default(), &mut Timings::default()).ok();
        (diagnostics, inferred.map(|inferred| annotations(&ast, &inferred, Detail::Full).edits))
    }

    #[test]
    fn a_part_for_each_definition_gives_what_the_whole_does() {
        let mut texts: Vec<_> = syntax::tests::corpus().into_iter().map(|(_, text)| text).collect();
        texts.retain(|text| syntax::imports(text).is_empty());
        assert!(texts.len() > 100);
        texts.push(format!("val a = 1\nval b = nothing\nval c = {}", "(".repeat(100_000)));
        texts.push("1 +\nval a = (\nval b = a\n}\nval c = 1\ntrue + c".into());
        for text in texts {
            let parted = in_parts(&text, 1, &mut Timings::default()).unwrap();
            assert_eq!(
                outcome(parted),
                outcome(whole(&text, &Links::default(), &mut Timings::default())),
                "{text}"
            );
        }
    }
}
