//! The laws of modular inference, as properties of a program.

pub mod clients;

use reach_infer::test_support::outline::{Kind, Statement, outline};
use reach_infer::{Analysis, Binding, Code, Options, Source, analyze};

use crate::corpus::render;
use crate::fault::Fault;

const LEAK: &str = "val leaked = { val temporary = new Ref(0) scoped; () => !temporary }\n";

/// An accepted program.
pub struct Program<'a> {
    text: &'a str,
    options: &'a Options,
    bindings: Vec<Binding>,
    /// The top-level statements, each with whether a later one can change a type that it depends on.
    statements: Vec<(Statement, bool)>,
}

impl<'a> Program<'a> {
    /// `text`, if it is accepted.
    pub fn new(text: &'a str, options: &'a Options) -> Option<Self> {
        let analysis = analyze(text, options);
        let mut outline = outline(text).filter(|_| analysis.diagnostics().is_empty())?;
        let bindings = analysis.bindings();
        let mut statements = Vec::<(Statement, bool)>::new();
        for statement in outline.bodies.swap_remove(0) {
            let inside = |span: reach_infer::Span| {
                statement.span.start <= span.start && span.end <= statement.span.end
            };
            let mentions =
                |name: &String| outline.names.iter().any(|it| it.0 == *name && inside(it.1));
            let mut open = statements.iter().filter(|(_, is_open)| *is_open);
            let mut own =
                bindings.iter().filter(|it| statement.names.iter().any(|name| name.1 == it.span));
            let is_open = open.any(|(earlier, _)| earlier.names.iter().any(|it| mentions(&it.0)))
                || statement.kind == Kind::Val && own.any(|binding| can_change(&binding.ty));
            statements.push((statement, is_open));
        }
        Some(Self { text, options, bindings, statements })
    }

    /// Law 1: cutting the text after a definition leaves its signature as it is.
    pub fn cut(&self) -> Result<usize, Fault> {
        let mut tried = 0;
        for (statement, _) in self.statements.iter().filter(|it| it.0.kind == Kind::Def && !it.1) {
            let prefix = &self.text[..statement.span.end as usize];
            let alone = self.accepted(prefix, "the text up to a definition")?.bindings();
            for (name, span) in &statement.names {
                let [alone, whole] = [&alone, &self.bindings].map(|all| {
                    all.iter().find(|it| it.span == *span).map(|it| (&it.ty, &it.reaches))
                });
                if alone != whole {
                    let detail = format!("`{name}` is {alone:?} alone, and {whole:?} in the whole");
                    return Err(Fault::new("a signature depends on later text", detail));
                }
                tried += 1;
            }
        }
        Ok(tried)
    }

    /// Law 2: the leading definitions, annotated alone, serve the rest with the same roots.
    pub fn annotate_library(&self) -> Result<usize, Fault> {
        let is_library = |(statement, is_open): &&(Statement, bool)| {
            let text = &self.text[statement.span.start as usize..];
            let is_declaration = text.starts_with("type") || text.starts_with("data ");
            !is_open && (statement.kind != Kind::Other || is_declaration)
        };
        let Some((last, _)) = self.statements.iter().take_while(is_library).last() else {
            return Ok(0);
        };
        let (library, client) = self.text.split_at(last.span.end as usize);
        let edits = self.accepted(library, "the library")?.annotations();
        let text = Source::new("", library).edited(&edits).text().to_owned() + client;
        let bindings = self.accepted(&text, "the annotated library with its client")?.bindings();
        same_roots(&self.bindings, &bindings, &text).map(|()| 1)
    }

    /// Law 3: next to `other`, in one scope or each in a block, both have the roots that they had.
    pub fn side_by_side(&self, other: &Program) -> Result<usize, Fault> {
        let both: Vec<_> = self.bindings.iter().chain(&other.bindings).cloned().collect();
        // Data is declared only at the top level.
        let has_data = [self.text, other.text].iter().any(|text| text.contains("data "));
        let forms = [("", ""), ("{\n", "}\n")];
        let forms = &forms[..if has_data { 1 } else { 2 }];
        for (open, close) in forms {
            let text = [self.text, other.text].map(|it| format!("{open}{it}\n{close};\n")).concat();
            same_roots(&both, &self.accepted(&text, "the pair")?.bindings(), &text)?;
        }
        Ok(forms.len())
    }

    /// Law 3: a leak before, amid or after the program adds its own error, and no other.
    pub fn add_leak(&self) -> Result<usize, Fault> {
        let middle =
            self.statements.get(self.statements.len() / 2).map(|it| it.0.span.start as usize);
        for at in [0, middle.unwrap_or(0), self.text.len()] {
            let text = format!("{}\n{LEAK}{}", &self.text[..at], &self.text[at..]);
            let analysis = analyze(&text, self.options);
            let is_own = |error: &reach_infer::Diagnostic| {
                error.code == Code::Escape
                    && (at..at + LEAK.len()).contains(&(error.labels[0].span.start as usize))
            };
            if !matches!(analysis.diagnostics(), [only] if is_own(only)) {
                let errors = render(&Source::new("", &text), analysis.diagnostics());
                return Err(Fault::new("a leak has not just its own error", errors));
            }
        }
        Ok(3)
    }

    fn accepted(&self, text: &str, what: &str) -> Result<Analysis, Fault> {
        let analysis = analyze(text, self.options);
        let Some(error) = analysis.diagnostics().first() else { return Ok(analysis) };
        let errors = render(&Source::new("", text), analysis.diagnostics());
        Err(Fault::new(
            format!("{what} is rejected with `{}`", error.code),
            format!("{text}\n{errors}"),
        ))
    }
}

/// Law 3: each of the `clients`, which are one line each, has the errors and the roots beside the others
/// that it has alone with `library`.
pub fn add_callers(library: &str, clients: &[String], options: &Options) -> Result<usize, Fault> {
    let whole = library.to_owned() + &clients.concat();
    let (together, mut start) = (analyze(&whole, options), library.len());
    let bindings = together.bindings();
    for client in clients {
        let alone = analyze(&(library.to_owned() + client), options);
        let facts = |analysis: &Analysis, bindings: &[Binding], start: usize| {
            let place = |at: u32| (at as usize).checked_sub(start).filter(|&at| at < client.len());
            let errors = analysis.diagnostics().iter();
            let errors = errors.filter_map(|it| {
                Some(format!("{} at {}", it.code, place(it.labels[0].span.start)?))
            });
            let own = bindings.iter().filter(|it| place(it.span.start).is_some());
            errors.chain(own.map(|it| format!("{:?}", roots(it)))).collect::<Vec<_>>()
        };
        let (before, after) =
            (facts(&alone, &alone.bindings(), library.len()), facts(&together, &bindings, start));
        if before != after {
            let detail = format!("{client}alone: {before:?}\nwith the others: {after:?}");
            return Err(Fault::new("one call changes another", detail));
        }
        start += client.len();
    }
    Ok(clients.len())
}

/// Whether a `val` of the type `ty` has a qualifier inside that.
fn can_change(ty: &str) -> bool {
    let closed = ["Int", "Bool", "Unit", "Ref[Int]", "Ref[Bool]", "Ref[Unit]"];
    !closed.iter().any(|closed| {
        ty.strip_prefix(closed).is_some_and(|it| it.is_empty() || it.starts_with('^'))
    })
}

/// A binding's name and roots. Which names hide a root is a matter of printing.
fn roots(binding: &Binding) -> (&str, Vec<&str>) {
    let mut roots: Vec<_> = binding.reaches.iter().filter_map(|it| it.split('@').next()).collect();
    roots.sort_unstable();
    (&binding.name, roots)
}

fn same_roots(before: &[Binding], after: &[Binding], text: &str) -> Result<(), Fault> {
    let [before, after] = [before, after].map(|all| all.iter().map(roots).collect::<Vec<_>>());
    if before == after {
        return Ok(());
    }
    let first = before.iter().zip(&after).find(|(before, after)| before != after);
    Err(Fault::new("a binding has other roots", format!("{text}\nbefore and after: {first:?}")))
}
