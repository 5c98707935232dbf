//! Whether the two sides of `par` touch one arena.
//!
//! `par` is no primitive. It is a top-level function of that name whose body calls two parameters,
//! one after the other, that are both written with the qualifier `♦` alone.

use reach_core::{Arena, Program, Statement, Term, TermId, Var};
use rustc_hash::FxHashSet;

use crate::elaborate::named::{Invention, NamedCore, Spelling};
use crate::search::Inferred;
use crate::shapes::tree::NodeKind;
use crate::syntax::ast::Ast;

/// The two calls in the body of each `par`.
pub(super) fn sides(
    ast: &Ast,
    Inferred { tree, generated, .. }: &Inferred,
    core: &NamedCore,
    vars: &[Option<Var>],
) -> Vec<[TermId; 2]> {
    let Some(par) = ast.symbols.find("par") else { return Vec::new() };
    // What is written decides, so that a domain that inference wrongly widens is still watched.
    let mut separate = FxHashSet::default();
    for (_, node) in tree.nodes.iter() {
        let NodeKind::Function(function) = &node.kind else { continue };
        for layer in &function.layers {
            let written = layer.written.and_then(|ty| tree.written[ty].qualifier.as_ref());
            if written.is_some_and(|qualifier| qualifier.is_fresh && qualifier.binders.is_empty()) {
                separate.insert(layer.binder);
            }
        }
    }
    let atoms = generated.atoms().filter(|(binder, _)| separate.contains(binder));
    let separate = atoms.filter_map(|(_, atom)| vars[atom.index()]).collect();
    let names = [Spelling::Source(par), Spelling::Invented(Invention::Instance(par))];
    let statements = core.program.body.statements.iter();
    let sides = statements.filter_map(|statement| match *statement {
        Statement::Val(var, init) if names.contains(&core.names[var.index()].term) => {
            let mut calls = Vec::new();
            collect_calls(&core.program, init, &separate, &mut calls);
            match calls[..] {
                [(first, f), (second, g)] if f != g => Some([first, second]),
                _ => None,
            }
        }
        _ => None,
    });
    sides.collect()
}

/// The calls of `callees` that stand as statements in `term`, in order.
fn collect_calls(
    program: &Program,
    term: TermId,
    callees: &FxHashSet<Var>,
    calls: &mut Vec<(TermId, Var)>,
) {
    crate::deeper(|| match &program[term] {
        Term::Ascribe(inner, _) => collect_calls(program, *inner, callees, calls),
        Term::Fun(function) => collect_calls(program, function.body, callees, calls),
        Term::Block(block) => {
            let inits = block.statements.iter().map(|statement| match *statement {
                Statement::Val(_, init) | Statement::Scoped(_, init) => init,
            });
            inits.chain(block.result).for_each(|part| collect_calls(program, part, callees, calls));
        }
        // What an argument does belongs to neither side.
        Term::App(callee, argument) => match (&program[*callee], &program[*argument]) {
            (&Term::Var(var), Term::Unit | Term::Bool(_) | Term::Int(_) | Term::Var(_))
                if callees.contains(&var) =>
            {
                calls.push((term, var))
            }
            _ => {}
        },
        _ => {}
    })
}

pub(super) struct Races {
    sides: Vec<[TermId; 2]>,
    /// The calls of `par` that are under way, the outermost first.
    forks: Vec<Fork>,
    /// How many touches there have been.
    clock: u64,
    /// By arena, when it was last touched.
    touched: Vec<Option<u64>>,
}

struct Fork {
    /// When the first side began, and when the second did.
    start: u64,
    switch: Option<u64>,
    /// How many arenas there were at the start. A side's own allocations are no one else's.
    arenas: usize,
}

impl Races {
    pub fn new(sides: Vec<[TermId; 2]>) -> Self {
        Self { sides, forks: Vec::new(), clock: 0, touched: Vec::new() }
    }

    pub fn create(&mut self) {
        self.touched.push(None);
    }

    pub fn enter(&mut self, call: TermId) {
        if self.sides.iter().any(|&[first, _]| first == call) {
            self.forks.push(Fork { start: self.clock, switch: None, arenas: self.touched.len() });
        } else if self.is_second_side(call)
            && let Some(fork) = self.forks.last_mut()
        {
            fork.switch = Some(self.clock);
        }
    }

    pub fn leave(&mut self, call: TermId) {
        if self.is_second_side(call) {
            self.forks.pop();
        }
    }

    fn is_second_side(&self, call: TermId) -> bool {
        self.sides.iter().any(|&[_, second]| second == call)
    }

    /// Whether this touch races. A second side's first touch of a shared arena comes straight after
    /// the first side's last, so only the latest touch has to be kept.
    pub fn touch(&mut self, arena: Arena) -> bool {
        let last = self.touched[arena.index()].replace(self.clock);
        self.clock += 1;
        let Some(last) = last else { return false };
        let begun = self.forks.partition_point(|fork| fork.start <= last);
        self.forks[..begun].last().is_some_and(|fork| {
            fork.switch.is_some_and(|switch| last < switch) && arena.index() < fork.arenas
        })
    }
}
