//! The rewrites that must change neither the verdict nor any roots.

use std::collections::{BTreeMap, BTreeSet};

use reach_infer::test_support::outline::{Kind, Statement};
use reach_infer::{Edit, Span};

use super::{Subject, annotations};
use crate::text::{at, edited, encloses, insertion, words};

/// Words that are names or keywords by where they stand.
const CONTEXTUAL: [&str; 14] = [
    "at", "scoped", "type", "forall", "Ref", "Top", "Int", "Bool", "Unit", "data", "and", "match",
    "case", "while",
];

/// A kind of harmless rewrite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Harmless {
    /// Writing one inferred annotation, with the inferred quantifiers that it names.
    Annotate,
    /// Renaming everything, or one definition to a new name or so that it shadows another.
    Rename,
    /// Swapping two adjacent independent definitions that no cell's contents reach.
    Swap,
    /// Wrapping an expression without `scoped` in a block.
    Wrap,
    /// Adding a definition that nothing uses.
    AddUnused,
}

impl Harmless {
    /// Every kind.
    pub const ALL: [Harmless; 5] =
        [Self::Annotate, Self::Rename, Self::Swap, Self::Wrap, Self::AddUnused];
}

/// One rewrite of a program.
#[derive(Debug, Default)]
pub(super) struct Rewrite {
    pub edits: Vec<Edit>,
    /// Old names, with the new names that they are not to be told from.
    pub renamed: BTreeMap<String, String>,
    /// The names that only the rewritten program binds.
    pub added: Vec<String>,
}

impl From<Vec<Edit>> for Rewrite {
    fn from(edits: Vec<Edit>) -> Self {
        Rewrite { edits, ..Rewrite::default() }
    }
}

impl Subject<'_> {
    pub(super) fn rewrites(&self, kind: Harmless) -> Vec<Rewrite> {
        match kind {
            // A rejected program has no inferred annotations, and its cells no known contents.
            Harmless::Annotate | Harmless::Swap if !self.is_accepted() => Vec::new(),
            Harmless::Annotate => self.annotated(),
            Harmless::Rename => self.renamed(),
            Harmless::Swap => self.swapped(),
            Harmless::Wrap => self.wrapped(),
            Harmless::AddUnused => self.with_unused(),
        }
    }

    fn annotated(&self) -> Vec<Rewrite> {
        let all = annotations::split(&self.outline, self.analysis.annotations());
        let one = |index| {
            let (edits, added) = annotations::write(&self.outline, &all, [index]);
            Rewrite { edits, added, ..Rewrite::default() }
        };
        (0..all.len()).map(one).collect()
    }

    /// A name that the program does not have.
    fn new_name(&self, stem: &str) -> String {
        let mut name = stem.to_owned();
        while self.text.contains(&name) {
            name.push('_');
        }
        name
    }

    fn mentions(&self, span: Span, name: &str) -> bool {
        self.outline.names.iter().any(|(word, at)| word == name && encloses(span, *at))
    }

    fn renamed(&self) -> Vec<Rewrite> {
        let mut rewrites = vec![self.all_renamed()];
        // `x@1` counts the binders named `x`, so it would have to be renumbered.
        if self.text.contains('@') {
            return rewrites;
        }
        for body in &self.outline.bodies {
            for (index, statement) in body.iter().enumerate() {
                let [(old, binder)] = &statement.names[..] else { continue };
                let start =
                    if statement.kind == Kind::Def { binder.end } else { statement.span.end };
                let scope = Span { start, end: body[body.len() - 1].span.end };
                let earlier = body[..index].iter().flat_map(|earlier| &earlier.names);
                let shadowed = earlier.map(|(name, _)| name).rfind(|it| !self.mentions(scope, it));
                for new in [self.new_name("renamed")].into_iter().chain(shadowed.cloned()) {
                    let renamed = BTreeMap::from([(old.clone(), new)]);
                    rewrites.push(self.rename(renamed, |at| at == *binder || encloses(scope, at)));
                }
            }
        }
        rewrites
    }

    /// The new names are in the opposite alphabetical order.
    fn all_renamed(&self) -> Rewrite {
        let names: BTreeSet<_> = self.outline.names.iter().map(|(name, _)| name).collect();
        let renamed = names.into_iter().rev().enumerate().map(|(index, name)| {
            let stem = if name.starts_with(char::is_uppercase) { 'N' } else { 'n' };
            (name.clone(), self.new_name(&format!("{stem}{index:05}")))
        });
        self.rename(renamed.collect(), |_| true)
    }

    fn rename(
        &self,
        mut renamed: BTreeMap<String, String>,
        is_affected: impl Fn(Span) -> bool,
    ) -> Rewrite {
        renamed.retain(|old, _| !CONTEXTUAL.contains(&old.as_str()));
        let affected = self.outline.names.iter().filter(|&&(_, span)| is_affected(span));
        let edits = affected.filter_map(|(name, span)| Some(Edit::new(*span, renamed.get(name)?)));
        Rewrite { edits: edits.collect(), renamed, added: Vec::new() }
    }

    fn swapped(&self) -> Vec<Rewrite> {
        let stored = self.stored();
        let may_pass = |moved: &Statement, other: &Statement| {
            let is_free =
                |name: &String| !stored.contains(name) && !self.mentions(other.span, name);
            moved.kind != Kind::Other && moved.names.iter().map(|(name, _)| name).all(is_free)
        };
        let pairs = self.outline.bodies.iter().flat_map(|body| body.windows(2));
        let replace =
            |old: &Statement, new: &Statement| Edit::new(old.span, at(self.text, new.span));
        pairs
            .filter(|pair| may_pass(&pair[0], &pair[1]) && may_pass(&pair[1], &pair[0]))
            .map(|pair| vec![replace(&pair[0], &pair[1]), replace(&pair[1], &pair[0])].into())
            .collect()
    }

    /// The names that a cell's contents reach. Bindings that share a name count as one.
    fn stored(&self) -> BTreeSet<String> {
        let bindings = self.analysis.bindings();
        let mut types = edited(self.text, &self.analysis.annotations());
        types.extend(self.analysis.core_text());
        types.extend(bindings.iter().map(|binding| binding.ty.as_str()));
        let referents = types.match_indices('[').flat_map(|(start, opener)| {
            let mut depth = 1;
            let is_closer = |c| {
                match c {
                    '[' => depth += 1,
                    ']' => depth -= 1,
                    _ => {}
                }
                depth == 0
            };
            let inside = types[start + opener.len()..].split(is_closer).next()?;
            // The qualifier arguments of a declaration stand for what its cells hold.
            let arguments = inside.find(", ^").or(inside.starts_with('^').then_some(0));
            match types[..start].rsplit(|c: char| !c.is_alphanumeric()).next()? {
                name if name.ends_with("Ref") => Some(inside),
                name => {
                    Some(&inside[arguments.filter(|_| name.starts_with(char::is_uppercase))?..])
                }
            }
        });
        let mut pending: Vec<_> = referents.flat_map(words).collect();
        let mut stored = BTreeSet::new();
        while let Some(name) = pending.pop() {
            if stored.insert(name.to_owned()) {
                let named = bindings.iter().filter(|binding| binding.name == name);
                let reached = named.flat_map(|it| it.qualifier.iter().chain(&it.reaches));
                pending.extend(reached.flat_map(|atom| words(atom)));
            }
        }
        stored
    }

    fn wrapped(&self) -> Vec<Rewrite> {
        let has_scoped = |span| self.outline.scoped.iter().any(|&scoped| encloses(span, scoped));
        let wrap = |&span: &Span| {
            // Parentheses keep a line break from ending the expression, and hold an ascription.
            let is_plain = !at(self.text, span).contains(['\n', '\r', ':']);
            let (open, close) = if is_plain { ("{ ", " }") } else { ("{ (", ") }") };
            vec![insertion(span.start, open), insertion(span.end, close)].into()
        };
        self.outline.expressions.iter().filter(|&&span| !has_scoped(span)).map(wrap).collect()
    }

    fn with_unused(&self) -> Vec<Rewrite> {
        let name = self.new_name("unused");
        let mut rewrites = Vec::new();
        for body in &self.outline.bodies {
            for (index, statement) in body.iter().enumerate() {
                let mut definitions =
                    vec![format!("val {name} = new Ref(0); "), format!("def {name}(x) = x; ")];
                // Naming a variable from outside the block could make a function capture more.
                if let Some((local, _)) = body[..index].iter().rev().find_map(|it| it.names.last())
                {
                    definitions.push(format!("val {name} = {local}; "));
                    definitions.push(format!("def {name}() = {local}; "));
                }
                rewrites.extend(definitions.into_iter().map(|definition| Rewrite {
                    edits: vec![insertion(statement.span.start, definition)],
                    added: vec![name.clone()],
                    ..Rewrite::default()
                }));
            }
        }
        rewrites
    }
}
