//! Why a name reaches what it does, as chains of source lines.

use std::collections::VecDeque;

use reach_solver::{Atom, BinderKind, Derivations, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use super::View;
use crate::constraints::reason::{Provenance, Reason};
use crate::explain::report::{Described, describe_binder, general_types};
use crate::search::Inferred;
use crate::shapes::tree::{self, Binder, BinderId};
use crate::syntax::ast::Ast;
use crate::syntax::normalize;
use crate::{Source, Span};

pub(crate) struct Explanation {
    pub name: String,
    pub ty: String,
    /// The names bound with `♦` in its closure, itself included.
    pub roots: Vec<String>,
    /// The atoms of its qualifier, then those of theirs, and so on.
    pub claims: Vec<Claim>,
    /// How many further claims there was no room for.
    pub omitted: usize,
}

/// That one atom is in one binder's qualifier.
pub(crate) struct Claim {
    pub statement: String,
    pub chain: Vec<Link>,
}

/// What happens on one line.
pub(crate) struct Link {
    /// The first place on the line that has a part in it.
    pub span: Span,
    pub event: String,
}

/// Explains `binder` in at most `most` claims, if anything was inferred for it.
pub(crate) fn explain(view: &View, binder: BinderId, most: usize) -> Option<Explanation> {
    let (source, ast, inferred) = (&*view.placed, view.ast, view.inferred);
    let Described { atom, ty, mut names } = describe_binder(ast, inferred, binder)?;
    let Binder { symbol, type_symbol, span, kind, .. } = inferred.tree.binders[binder];
    let is_function = matches!(kind, tree::BinderKind::Def | tree::BinderKind::SelfReference);
    let general = is_function.then(|| general_types(ast, inferred, source.text()).remove(&span));
    let ty = general.flatten().unwrap_or(ty);
    let name = ast.symbols.name(symbol.or(type_symbol)?).to_owned();
    names.insert(atom, name.clone());
    let teller = Teller { source, ast, inferred, names };
    let solution = &inferred.solution;
    let mut derivations = solution.derivations();

    let (mut claims, mut omitted, mut roots) = (Vec::new(), 0, Vec::new());
    let (mut pending, mut seen) = (VecDeque::from([atom]), FxHashSet::default());
    while let Some(holder) = pending.pop_front() {
        for atom in solution.reduced(solution.qualifier(holder)) {
            if claims.len() < most {
                claims.push(teller.claim(&mut derivations, holder, atom));
            } else {
                omitted += 1;
            }
            if atom == Atom::FRESH {
                roots.push(holder);
            } else if seen.insert(atom) {
                pending.push_back(atom);
            }
        }
    }
    // What callers bring shows in the instances.
    for (_, holder) in inferred.generated.copies.iter().copied().filter(|it| it.0 == binder) {
        let atoms = solution.reduced(solution.qualifier(holder)).into_iter();
        for atom in atoms.filter(|&atom| teller.written_name(atom).is_some()) {
            let statement = format!("{} reaches {}", teller.mention(holder), teller.mention(atom));
            if claims.len() < most && claims.iter().all(|it| !it.statement.starts_with(&statement))
            {
                let claim = teller.claim(&mut derivations, holder, atom);
                claims.push(Claim { statement: statement + " for some calls", ..claim });
            }
        }
    }
    // The quantifiers that inference adds have no name in the source, so they are not roots.
    roots.retain(|&root| {
        solution.kind(root) != BinderKind::Parameter || teller.written_name(root).is_some()
    });
    roots.sort_unstable_by_key(|&root| (solution.section(root), root));
    let roots = roots.iter().filter_map(|root| teller.names.get(root).cloned()).collect();
    Some(Explanation { name, ty, roots, claims, omitted })
}

struct Teller<'a> {
    source: &'a Source,
    ast: &'a Ast,
    inferred: &'a Inferred,
    names: FxHashMap<Atom, String>,
}

impl Teller<'_> {
    fn claim(&self, derivations: &mut Derivations, holder: Atom, atom: Atom) -> Claim {
        let Inferred { generated, solution, .. } = self.inferred;
        let steps = derivations.shortest(atom, solution.qualifier(holder), |origin| {
            let provenance = generated.provenance(origin);
            predicate(provenance).map(|_| self.line(provenance.span))
        });
        let statement = match solution.kind(holder) {
            _ if atom != Atom::FRESH => format!("reaches {}", self.mention(atom)),
            BinderKind::Scoped => "is fresh, and scoped".into(),
            BinderKind::Parameter => "may be fresh".into(),
            _ => "is fresh".into(),
        };
        let mut chain = self.chain(&steps);
        if chain.is_empty()
            && let Some(binder) = self.binder(holder)
        {
            chain.push(Link { span: binder.span, event: "its type is inferred here".into() });
        }
        Claim { statement: format!("{} {statement}", self.mention(holder)), chain }
    }

    /// One link for each run of steps on a line.
    fn chain(&self, steps: &[Step]) -> Vec<Link> {
        let mut chain: Vec<Link> = Vec::new();
        let mut last = (String::new(), String::new());
        for step in steps {
            let provenance = self.inferred.generated.provenance(step.origin);
            let Some(said) = self.words(step.atom, provenance) else { continue };
            let (subject, predicate) = &said;
            match chain.last_mut().filter(|link| self.line(link.span) == self.line(provenance.span))
            {
                None => chain.push(Link {
                    span: provenance.span,
                    event: format!("{subject} is {predicate}"),
                }),
                Some(_) if said == last => {}
                Some(link) if *subject == last.0 => link.event += &format!(", then {predicate}"),
                Some(link) => link.event += &format!("; {subject} is {predicate}"),
            }
            last = said;
        }
        chain
    }

    /// The two halves of "… is …".
    fn words(&self, atom: Atom, provenance: Provenance) -> Option<(String, String)> {
        let mut predicate = predicate(provenance)?.to_owned();
        match provenance.reason {
            Reason::Binding => {
                // A temporary is bound at its expression.
                let name = normalize(self.source.text().get(provenance.span.range())?);
                predicate += &match self.ast.symbols.find(&name) {
                    Some(_) => format!(" `{name}`"),
                    None => " a temporary".into(),
                };
            }
            Reason::Annotation | Reason::Parameter if atom == Atom::FRESH => {
                return Some(("`♦`".into(), predicate));
            }
            _ => {}
        }
        Some((self.mention(atom), predicate))
    }

    fn mention(&self, atom: Atom) -> String {
        let name =
            self.names.get(&atom).map(String::as_str).filter(|name| !name.starts_with("_at"));
        match (name.or_else(|| self.written_name(atom)), self.inferred.solution.kind(atom)) {
            (Some(name), _) => format!("`{name}`"),
            _ if atom == Atom::FRESH => "a fresh value".into(),
            (None, BinderKind::Scoped) => "a scoped cell".into(),
            (None, BinderKind::Parameter) => "what a caller supplies".into(),
            (None, BinderKind::Local) => "a temporary".into(),
            (None, _) => "what a function captures".into(),
        }
    }

    fn binder(&self, atom: Atom) -> Option<&Binder> {
        Some(&self.inferred.tree.binders[self.inferred.generated.source(atom)?])
    }

    fn written_name(&self, atom: Atom) -> Option<&str> {
        Some(self.ast.symbols.name(self.binder(atom)?.symbol?))
    }

    fn line(&self, span: Span) -> u32 {
        *self.source.lines_of(span).start()
    }
}

/// What a step does to its atom, if a reader would care.
fn predicate(Provenance { reason, span }: Provenance) -> Option<&'static str> {
    let predicate = match reason {
        Reason::Allocation => "allocated",
        Reason::Placement => "the arena of a new cell",
        Reason::Binding => "bound to",
        Reason::Capture => "captured",
        Reason::Observation => "observed by a function",
        Reason::Read => "read from a cell",
        Reason::Store => "stored in a cell",
        Reason::Argument => "passed",
        Reason::Return => "returned",
        Reason::Exit => "the value of a block",
        Reason::Field => "a part of data",
        Reason::Branch => "the value of a branch",
        Reason::Subsumption => "in a type that has to fit another",
        Reason::Annotation => "written in a qualifier",
        Reason::Parameter => "inferred, as nothing needs the argument to have a name",
        _ => return None,
    };
    (span != Span::default()).then_some(predicate)
}
