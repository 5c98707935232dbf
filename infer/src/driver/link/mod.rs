//! A program and all that it imports, as one text.
//!
//! The pipeline runs on that text, and knows where each file starts. Its results are then made
//! those of the program's own file.

mod load;
mod standard;

pub(crate) use self::load::real_path;
use crate::base::links::Links;
use crate::driver::analysis::as_written;
use crate::{Analysis, Diagnostic, Options, syntax};

/// What `pipeline` makes of `text` and its imports. If one cannot be read, nothing is inferred.
pub(crate) fn linked(
    text: &str,
    options: &Options,
    pipeline: impl FnOnce(&str, &Options) -> Analysis,
) -> Analysis {
    let (links, errors) = load(text, options);
    if links.is_empty() && errors.is_empty() {
        return pipeline(text, options);
    }
    let mut analysis = if errors.is_empty() {
        pipeline(&links.text(text), &Options { links: links.clone(), ..options.clone() })
    } else {
        let mut nothing = as_written("", options);
        (nothing.inferred, nothing.core, nothing.diagnostics) = (None, None, errors);
        nothing
    };
    for span in analysis.core.iter_mut().flat_map(|core| &mut core.spans) {
        *span = links.outward(*span);
    }
    let diagnostics = std::mem::take(&mut analysis.diagnostics).into_iter();
    analysis.diagnostics = diagnostics.map(|error| outward(error, &links)).collect();
    analysis.additions.links = links;
    analysis
}

/// The files of `text`, unless it is linked already. The errors point into the linked text.
pub(super) fn load(text: &str, options: &Options) -> (Links, Vec<Diagnostic>) {
    let imports = if options.links.is_empty() { syntax::imports(text) } else { Vec::new() };
    if imports.is_empty() { Default::default() } else { load::load(text, imports, options) }
}

/// `error` of the linked text, as an analysis hands it out.
pub(super) fn outward(mut error: Diagnostic, links: &Links) -> Diagnostic {
    if links.is_empty() {
        return error;
    }
    error.move_spans(|span| links.outward(span));
    handed_out(error, links)
}

/// `error` with its files, a label in the program's own, and no edit of any other.
pub(crate) fn handed_out(mut error: Diagnostic, links: &Links) -> Diagnostic {
    for help in &mut error.help {
        let elsewhere = help.edits.iter().find_map(|edit| Some((edit, links.locate(edit.span)?)));
        if let Some((edit, (file, span))) = elsewhere {
            let (name, position) = (file.source.name(), file.source.position(span.start));
            help.message += &format!(" (write `{}` at {name}:{position})", edit.text);
            help.edits.clear();
        }
    }
    if error.own_label().is_none()
        && let Some((file, _)) = links.locate(error.labels[0].span)
    {
        error = error.label(file.entry, "the error is in what this imports");
    }
    Diagnostic { links: links.clone(), ..error }
}
