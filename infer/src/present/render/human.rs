//! Diagnostics in the style of rustc.

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Patch, Renderer, Snippet};

use super::excerpt::{Excerpt, excerpts};
use super::{printable, printable_lines};
use crate::{Code, Diagnostic, Help, Source, Span};

pub(crate) const BUG_REPORT: &str = concat!(
    "this is a bug in infer ",
    env!("CARGO_PKG_VERSION"),
    ", not in your program: please send a bug report with the program and this message"
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Colors {
    Off,
    On,
}

impl Colors {
    pub(crate) fn paint(self, style: anstyle::Style, text: &str) -> String {
        if self == Colors::On { format!("{style}{text}{style:#}") } else { text.to_owned() }
    }
}

pub(crate) fn human(source: &Source, diagnostic: &Diagnostic, colors: Colors) -> String {
    let title =
        Level::ERROR.primary_title(printable(&diagnostic.message)).id(diagnostic.code.name());
    let mut main = Group::with_title(title).elements(places(source, diagnostic));
    main = main
        .elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(printable_lines(note))));
    if diagnostic.code == Code::Internal {
        main = main.element(Level::NOTE.message(BUG_REPORT));
    }
    let (advice, mechanical): (Vec<_>, Vec<_>) =
        diagnostic.help.iter().partition(|help| help.edits.is_empty());
    main = main
        .elements(advice.iter().map(|help| Level::HELP.message(printable_lines(&help.message))));
    let mut groups = vec![main];
    groups.extend(mechanical.iter().map(|help| suggestion(source, help)));
    let renderer = if colors == Colors::On { Renderer::styled() } else { Renderer::plain() };
    // A cut excerpt has its heading from an `Origin`, and the renderer adds an empty one.
    let is_empty_heading = |line: &str| {
        line.contains(":::") && anstream::adapter::strip_str(line).to_string().trim() == ":::"
    };
    renderer
        .render(&groups)
        .lines()
        .filter(|line| !is_empty_heading(line))
        .flat_map(|line| [line, "\n"])
        .collect()
}

fn places<'a>(source: &'a Source, diagnostic: &'a Diagnostic) -> Vec<Element<'a>> {
    if diagnostic.primary().is_none() {
        return vec![Origin::path(printable(source.name())).into()];
    }
    let mut files: Vec<(&Source, Vec<_>)> = Vec::new();
    for (index, label) in diagnostic.labels.iter().enumerate() {
        let (file, span) = diagnostic.place(source, label);
        match files.iter_mut().find(|(known, _)| std::ptr::eq(*known, file)) {
            Some((_, labels)) => labels.push((index, span)),
            None => files.push((file, vec![(index, span)])),
        }
    }
    files.iter().flat_map(|(file, labels)| places_in(file, diagnostic, labels)).collect()
}

/// `labels` are those of `diagnostic` that lie in `source`: the index of each, and its span there.
fn places_in<'a>(
    source: &'a Source,
    diagnostic: &'a Diagnostic,
    labels: &[(usize, Span)],
) -> Vec<Element<'a>> {
    let name = printable(source.name());
    let mut elements = Vec::new();
    for excerpt in excerpts(source, labels.iter().map(|&(_, span)| span)) {
        let Excerpt { text, first_line, spans, is_cut } = excerpt;
        let mut snippet = Snippet::source(text).line_start(first_line as usize);
        if is_cut {
            // The renderer would count the column in what is left of the line.
            let (_, span) = labels[if elements.is_empty() { 0 } else { spans[0].0 }];
            let start = source.position(span.start);
            let origin = Origin::path(name.clone())
                .line(start.line as usize)
                .char_column(start.column as usize);
            elements.push(origin.into());
        } else {
            snippet = snippet.path(name.clone());
        }
        let annotations = spans.into_iter().map(|(index, range)| {
            let (index, _) = labels[index];
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let message = &diagnostic.labels[index].message;
            kind.span(range).label((!message.is_empty()).then(|| printable(message)))
        });
        elements.push(snippet.annotations(annotations).into());
    }
    elements
}

fn suggestion<'a>(source: &'a Source, help: &'a Help) -> Group<'a> {
    let snippets =
        excerpts(source, help.edits.iter().map(|edit| edit.span)).into_iter().map(|excerpt| {
            let patches = excerpt.spans.into_iter().map(|(index, range)| {
                let text = help.edits[index].text.replace("\r\n", "\n").replace('\r', "\n");
                Patch::new(range, printable_lines(&text).into_owned())
            });
            Snippet::source(excerpt.text).line_start(excerpt.first_line as usize).patches(patches)
        });
    Level::HELP.secondary_title(printable(&help.message)).elements(snippets)
}
