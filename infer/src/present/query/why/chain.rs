//! The solver's steps as a chain of lines.
//!
//! A chain follows one value. Where the solver moves a binder that stands for it, the chain says
//! so, and keeps its subject.

use reach_solver::{Atom, BinderKind, Step, Thread, Var};

use super::Link;
use super::teller::Teller;
use crate::Span;
use crate::constraints::reason::{Provenance, Reason};
use crate::syntax::normalize;

/// One step, as "`subject`, `guise`, is `predicate`".
#[derive(Clone, Default, PartialEq, Eq)]
struct Clause {
    subject: String,
    guise: Option<String>,
    predicate: String,
}

impl Clause {
    fn text(&self) -> String {
        let guise = self.guise.as_ref().map(|guise| format!(", {guise},")).unwrap_or_default();
        format!("{}{guise} is {}", self.subject, self.predicate)
    }

    /// The same after `last`, on the same line.
    fn after(&self, last: &Self) -> String {
        match &self.guise {
            _ if self == last => String::new(),
            _ if self.subject != last.subject => format!("; {}", self.text()),
            Some(guise) if self.guise != last.guise => format!(", then {} {guise}", self.predicate),
            _ if self.predicate == last.predicate => String::new(),
            _ => format!(", then {}", self.predicate),
        }
    }
}

impl Teller<'_> {
    /// The fewest lines that put `atom` into `var`, with one link for each run of steps on a line.
    pub(super) fn chain(&self, atom: Atom, var: Var) -> Vec<Link> {
        let generated = &self.inferred.generated;
        let steps = self.derivations.borrow_mut().shortest(atom, var, |origin| {
            let provenance = generated.provenance(origin);
            action(provenance).map(|_| self.line(provenance.span))
        });
        let main = steps.iter().find(|step| step.thread != Thread::Carrier);
        let first = main.map_or(atom, |step| step.atom);
        // What only core has a name for is better known by the first name that carries it.
        let mut atoms = std::iter::once(first).chain(steps.iter().map(|step| step.atom));
        let subject =
            atoms.find(|&it| first == Atom::FRESH || self.quoted(it).is_some()).unwrap_or(first);
        let (mut chain, mut last) = (Vec::<Link>::new(), Clause::default());
        let mut overlap = None;
        for step in &steps {
            // The demand that an overlap makes is no further event.
            let origin = (step.thread == Thread::Overlap).then_some(step.origin);
            if std::mem::replace(&mut overlap, origin) == Some(step.origin) {
                continue;
            }
            let Some(clause) = self.clause(subject, step) else { continue };
            let span = generated.provenance(step.origin).span;
            match chain.last_mut().filter(|link| self.line(link.span) == self.line(span)) {
                None => chain.push(Link { span, event: clause.text() }),
                Some(link) => link.event += &clause.after(&last),
            }
            last = clause;
        }
        if let Some(link) = chain.last_mut().filter(|_| self.mention(first) != self.mention(atom)) {
            link.event += &self.stand_in(atom, first);
        }
        chain
    }

    /// How the chain of `subject` ends, where it is `atom` that gets into the qualifier.
    fn stand_in(&self, atom: Atom, subject: Atom) -> String {
        let name = self.mention(atom);
        match self.inferred.solution.kind(atom) {
            _ if atom == Atom::FRESH => "; the type cannot name it, so `♦` admits it".into(),
            BinderKind::SelfReference | BinderKind::Opaque(_) => {
                "; the type does not name it, so the self-reference stands for it".into()
            }
            _ if self.inferred.is_ticked(atom) && self.inferred.is_ticked(subject) => String::new(),
            _ if self.inferred.is_ticked(atom) => "; the call puts it into a quantifier".into(),
            _ => format!("; in the type, {name} stands for it"),
        }
    }

    fn clause(&self, subject: Atom, step: &Step) -> Option<Clause> {
        let provenance @ Provenance { reason, span } =
            self.inferred.generated.provenance(step.origin);
        let predicate = match step.thread {
            Thread::Overlap => {
                format!("shared with {} or an earlier argument", self.callee(span))
            }
            Thread::Widening if reason == Reason::Call => {
                format!("added to a quantifier of {}", self.callee(span))
            }
            Thread::Widening => format!("added to the qualifier of {}", self.argument(span)),
            // Only `♦` is in a domain for its own sake, and only a quantifier in a signature.
            _ if reason == Reason::Parameter && step.atom != Atom::FRESH => return None,
            _ if reason == Reason::SignatureContents && step.atom == subject => return None,
            _ => self.predicate(provenance, step.atom)?,
        };
        if matches!(reason, Reason::Annotation | Reason::Parameter) && step.atom == Atom::FRESH {
            return Some(Clause { subject: "`♦`".into(), guise: None, predicate });
        }
        let subject = self.mention(subject);
        let guise = self.quoted(step.atom).filter(|name| *name != subject).map(|name| {
            let is_parameter = self.inferred.solution.kind(step.atom) == BinderKind::Parameter;
            format!("{} {name}", if is_parameter { "as" } else { "through" })
        });
        Some(Clause { subject, guise, predicate })
    }

    /// What happens to `atom` at a place, in the names that are there.
    pub(super) fn predicate(&self, provenance: Provenance, atom: Atom) -> Option<String> {
        let (action, span) = (action(provenance)?, provenance.span);
        let solution = &self.inferred.solution;
        // A coercion calls the function that it wraps, and has no place but that function's.
        let is_in_coercion = atom != Atom::FRESH
            && solution.kind(atom) == BinderKind::Parameter
            && !solution.is_quantifier(atom)
            && self.written_name(atom).is_none();
        let name = self.name_at(span);
        Some(match (provenance.reason, name) {
            (Reason::Binding, name) => {
                format!("{action} {}", name.as_deref().unwrap_or("a temporary"))
            }
            (Reason::Argument, Some(name)) if is_in_coercion => format!("{action} to {name}"),
            (Reason::Return, Some(name)) if is_in_coercion => format!("{action} by {name}"),
            (Reason::Argument, _) if !is_in_coercion && self.places.callee(span).is_some() => {
                format!("{action} to {}", self.callee(span))
            }
            (Reason::Subsumption, Some(name)) => format!("fitted to the type of {name}"),
            (Reason::SignatureContents, Some(name)) => format!("in the type of {name}"),
            _ => action.into(),
        })
    }

    /// The text at `span`, if that is a name. A temporary is bound at its expression.
    fn name_at(&self, span: Span) -> Option<String> {
        let name = normalize(self.view.placed.text().get(span.range())?);
        self.view.ast.symbols.find(&name).map(|_| format!("`{name}`"))
    }

    fn argument(&self, span: Span) -> String {
        self.name_at(span).map_or("that argument".into(), |name| format!("the argument {name}"))
    }

    fn callee(&self, span: Span) -> String {
        let binder = self.places.callee(span).map(|it| &self.inferred.tree.binders[it]);
        let name = binder.and_then(|it| it.symbol).map(|it| self.view.ast.symbols.name(it));
        name.map_or("the function".into(), |name| format!("`{name}`"))
    }

    fn line(&self, span: Span) -> u32 {
        *self.view.placed.lines_of(span).start()
    }
}

/// What a step does to its atom, if a reader would care.
fn action(Provenance { reason, span }: Provenance) -> Option<&'static str> {
    let action = match reason {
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
        Reason::SignatureContents => "in the type of a cell",
        Reason::Parameter => "inferred, as nothing needs the argument to have a name",
        _ => return None,
    };
    (span != Span::default()).then_some(action)
}
