//! The top-level statements of a text, and the names that are written in each.
//!
//! A long text is read in *sections*, on all cores, and an editor's next version need not read those
//! again that are as they were. A section starts where `val` or `def` starts a line. If that is inside
//! a statement or a comment, the section before it has a syntax error, and the text is read as one.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Parser, imports, parse};
use crate::base::index::Id;
use crate::base::links::Links;
use crate::base::{budget, parallel};
use crate::syntax::ast::{Ast, Declaration, ExprKind, Statement, StatementKind, Symbol};
use crate::syntax::limits;
use crate::{Diagnostic, Span};

/// The length of a section in bytes, on average.
const SECTION: usize = 16 << 10;

/// A name, by its hash. Two that have the same one pass for the same.
pub(crate) type Word = u64;

/// The statements of all files of a text. There are none past a limit.
#[derive(Default)]
pub(crate) struct Outline {
    pub entries: Vec<Entry>,
    /// Where each file is, and its part of the entries.
    pub files: Vec<(Span, Range<usize>)>,
    pub errors: Vec<Diagnostic>,
    words: Vec<Word>,
}

/// A top-level statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub span: Span,
    pub form: Form,
    /// In the outline's words, where its types start, its other definitions, and all that is
    /// written in it, and where that ends.
    words: [u32; 4],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// A `def`, a declaration or a constant.
    Stateless,
    Val,
    Expression,
    /// It has a syntax error.
    Broken,
}

/// The sections of the last text that was outlined, by their texts.
#[derive(Default)]
pub(crate) struct Sections(FxHashMap<String, Arc<Section>>);

/// An outline, and about how many bytes its statements would take to analyse.
type Section = (Outline, usize);

/// Where a section is, and how long the imports are that its text starts with.
struct Cut {
    span: Span,
    header: usize,
}

impl Outline {
    /// The outline of the linked `text`. Its sections take the place of the `known` ones.
    pub(crate) fn new(text: &str, links: &Links, known: &mut Sections) -> Self {
        Self::in_sections(text, links, SECTION, known).unwrap_or_else(|| Self::read(text, links).0)
    }

    /// There is none if a section has a syntax error.
    fn in_sections(text: &str, links: &Links, size: usize, known: &mut Sections) -> Option<Self> {
        let starts = links.files().iter().map(|file| file.start as usize);
        let ends = starts.clone().skip(1).map(|next| next - 1).chain([text.len()]);
        let files: Vec<_> = starts.chain([0]).zip(ends).map(|(start, end)| start..end).collect();
        let cuts: Vec<_> = files.iter().map(|file| cuts(text, file.clone(), size)).collect();
        let texts = files.iter().zip(&cuts).flat_map(|(file, cuts)| {
            cuts.iter()
                .map(|cut| [&text[file.start..][..cut.header], &text[cut.span.range()]].concat())
        });
        let texts = Some(texts.collect::<Vec<_>>()).filter(|texts| texts.len() > 1)?;
        let Some(sections) = known.update(texts) else { return Some(Self::default()) };
        let (mut outline, mut sections) = (Self::default(), sections.iter());
        for (file, cuts) in files.into_iter().zip(cuts) {
            let first = outline.entries.len();
            for (cut, section) in cuts.into_iter().zip(&mut sections) {
                outline.append(Some(&section.0).filter(|it| it.errors.is_empty())?, cut);
            }
            outline.files.push((Span::of(file), first..outline.entries.len()));
        }
        Some(outline)
    }

    fn append(&mut self, section: &Self, cut: Cut) {
        let (header, known) = (cut.header as u32, self.words.len() as u32);
        let place = |offset| offset - header + cut.span.start;
        let own = section.entries.iter().filter(|entry| entry.span.start >= header);
        self.entries.extend(own.map(|&Entry { span, form, words }| Entry {
            span: Span { start: place(span.start), end: place(span.end) },
            form,
            words: words.map(|index| index + known),
        }));
        self.words.extend_from_slice(&section.words);
    }

    fn read(text: &str, links: &Links) -> Section {
        let mut parser = Parser { names: Some(Vec::new()), ..Parser::new(text) };
        parser.linked(links);
        let (errors, mut names) = (parser.errors(), parser.names.take().unwrap_or_default());
        // Those of a statement with an error are read twice.
        if !errors.is_empty() {
            names.sort_unstable();
        }
        let ast = &parser.ast;
        let mut files = Vec::from_iter(ast.files.iter().map(|it| (it.span, it.statements.clone())));
        if files.is_empty() {
            files.push((Span::of(0..text.len()), 0..ast.body.len()));
        }
        let hash = |index| FxBuildHasher.hash_one(ast.symbols.name(Symbol::new(index)));
        let hashes: Vec<_> = (0..ast.symbols.len()).map(hash).collect();
        let (mut words, mut names) = (Vec::with_capacity(names.len()), &names[..]);
        let entry = |Statement { kind, span }: &Statement| {
            let mut add = |symbols: &mut dyn Iterator<Item = Symbol>| {
                words.extend(symbols.map(|symbol| hashes[symbol.index()]));
                words.len() as u32
            };
            let defined = ast.defined_by(kind).into_iter().filter_map(|name| name.symbol);
            let [first, end] = [span.start, span.end]
                .map(|bound| names.iter().take_while(|name| name.0 < bound).count());
            let words = [
                add(&mut std::iter::empty()),
                add(&mut types(kind)),
                add(&mut defined.chain(fields(kind))),
                add(&mut names[first..end].iter().map(|&(_, symbol)| symbol)),
            ];
            names = &names[end..];
            Entry { span: *span, form: form(ast, kind), words }
        };
        let entries = ast.body.iter().map(entry).collect();
        let footprint = parser.footprint + parser.tokens.len() * limits::TOKEN_BYTES;
        (Self { entries, files, errors, words }, footprint)
    }

    /// The types that `entry` declares.
    pub(crate) fn types(&self, entry: &Entry) -> &[Word] {
        &self.words[entry.words[0] as usize..entry.words[1] as usize]
    }

    /// All that it defines, fields included.
    pub(crate) fn definitions(&self, entry: &Entry) -> &[Word] {
        &self.words[entry.words[1] as usize..entry.words[2] as usize]
    }

    /// The names in it, whatever they refer to. `prefix.member` counts as both its words.
    pub(crate) fn names(&self, entry: &Entry) -> &[Word] {
        &self.words[entry.words[2] as usize..entry.words[3] as usize]
    }
}

impl Sections {
    /// Those of `texts`, unless they are too long together. It then knows these and no others.
    fn update(&mut self, texts: Vec<String>) -> Option<Vec<Arc<Section>>> {
        let known = std::mem::take(&mut self.0);
        let total = AtomicUsize::new(0);
        let fits = || total.load(Ordering::Relaxed) / limits::OUTLINE_SHARE <= budget::room();
        let sections = parallel::map(&texts, String::len, |text| {
            let read = || fits().then(|| Arc::new(Outline::read(text, &Links::default())));
            let section = known.get(text).cloned().or_else(read)?;
            total.fetch_add(section.1, Ordering::Relaxed);
            Some(section)
        });
        let sections: Vec<_> = sections.into_iter().collect::<Option<_>>().filter(|_| fits())?;
        self.0.extend(texts.into_iter().zip(sections.iter().cloned()));
        Some(sections)
    }
}

/// The sections of `file`. Where one ends depends on the text nearby, so an edit leaves most as they were.
fn cuts(text: &str, file: Range<usize>, size: usize) -> Vec<Cut> {
    let own = &text[file.clone()];
    // Each section needs the imports, whose prefixes change how a name is read.
    let line_end = |at: usize| own[at..].find('\n').map_or(own.len(), |it| at + it + 1);
    let header = imports(own).last().map_or(0, |path| line_end(path.end as usize));
    // Something that is left open on their last line would run on into each section.
    let header = if parse(&own[..header]).1.is_empty() { header } else { own.len() };
    let (mut starts, mut at, mut since) = (vec![0], header, 0);
    for line in own[header..].split_inclusive('\n') {
        since += line.len();
        if line.starts_with("val ") || line.starts_with("def ") {
            let is_due =
                FxBuildHasher.hash_one(line) as usize % size < 2 * std::mem::take(&mut since);
            if is_due && at - starts[starts.len() - 1] > header.max(size / 2) {
                starts.push(at);
            }
        }
        at += line.len();
    }
    let ends = starts[1..].iter().copied().chain([own.len()]);
    let cut = |(&start, end): (&usize, usize)| Cut {
        span: Span::of(file.start + start..file.start + end),
        header: header.min(start),
    };
    starts.iter().zip(ends).map(cut).collect()
}

fn form(ast: &Ast, statement: &StatementKind) -> Form {
    match *statement {
        StatementKind::Val { annotation: None, init, .. }
            if let ExprKind::Unit | ExprKind::Bool(_) | ExprKind::Int(_) = ast.exprs[init].kind =>
        {
            Form::Stateless
        }
        StatementKind::Val { .. } | StatementKind::Destructure(..) => Form::Val,
        StatementKind::Def(_)
        | StatementKind::Defs(_)
        | StatementKind::Data(_)
        | StatementKind::Alias { .. } => Form::Stateless,
        StatementKind::Expr(_) => Form::Expression,
        StatementKind::Broken(_) => Form::Broken,
    }
}

fn declarations(statement: &StatementKind) -> impl Iterator<Item = &Declaration> {
    if let StatementKind::Data(group) = statement { &group[..] } else { &[] }.iter()
}

fn types(statement: &StatementKind) -> impl Iterator<Item = Symbol> {
    let alias = if let StatementKind::Alias { name, .. } = statement { name.symbol } else { None };
    declarations(statement).map(|it| it.name.symbol).chain(alias)
}

fn fields(statement: &StatementKind) -> impl Iterator<Item = Symbol> {
    let constructors = declarations(statement).flat_map(|it| &it.constructors);
    constructors.flat_map(|it| &it.fields).map(|it| it.name.symbol)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::tests::corpus;

    fn summary(outline: &Outline) -> Vec<(Span, Form, [&[Word]; 3])> {
        let lists = |it| [outline.types(it), outline.definitions(it), outline.names(it)];
        outline.entries.iter().map(|it| (it.span, it.form, lists(it))).collect()
    }

    #[test]
    fn the_smallest_sections_give_the_outline_of_the_whole() {
        let (links, mut known, mut cut) = (Links::default(), Sections::default(), 0);
        for (_, text) in corpus() {
            let Some(outline) = Outline::in_sections(&text, &links, 1, &mut known) else {
                continue;
            };
            let (whole, _) = Outline::read(&text, &links);
            assert_eq!(summary(&outline), summary(&whole), "{text}");
            assert_eq!((outline.files, outline.errors), (whole.files, whole.errors), "{text}");
            cut += 1;
        }
        assert!(cut > 300, "{cut}");
    }

    #[test]
    fn no_section_starts_inside_a_statement_or_a_comment() {
        for text in [
            "import \"a\" /*\n*/\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\nval a = 1 /* */",
            "def f() = {\nval a = 1\na }",
            "val a = 1 /*\nval b = 2 // */",
            "val a =\nval b = 1",
        ] {
            let outline =
                Outline::in_sections(text, &Links::default(), 1, &mut Sections::default());
            assert!(outline.is_none(), "{text}");
        }
    }

    #[test]
    fn an_edit_has_one_section_read_again() {
        let lines: String = (0..2_000).map(|n| format!("val a{n} = new Ref({n})\n")).collect();
        let mut known = Sections::default();
        Outline::in_sections(&lines, &Links::default(), 1_000, &mut known).unwrap();
        let before = known.0.clone();
        Outline::in_sections(&lines.replace("(700)", "(-1)"), &Links::default(), 1_000, &mut known);
        let is_kept = |(text, it)| before.get(text).is_some_and(|old| Arc::ptr_eq(old, it));
        let kept = known.0.iter().filter(|&it| is_kept(it)).count();
        assert!(kept > 20 && kept + 2 >= known.0.len(), "{kept} of {}", known.0.len());
    }
}
