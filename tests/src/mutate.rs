//! Small changes to a core program, each of which the checker must refuse unless it is safe.

use std::collections::BTreeMap;

use reach_core::{
    Block, Limits, Placement, Program, Statement, Term, TermId, Trap, check, evaluate,
};
use reach_infer::{CoreProgram, check_core};

use crate::rewrite::sample;
use crate::text::{edited, qualifiers, without_each};

/// A kind of change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mutation {
    /// A variable leaves a qualifier or a capture set.
    DropAtom,
    /// A `♦` leaves a qualifier.
    DropFresh,
    /// An ascription or an η-expansion gives way to its operand.
    RemoveCoercion,
    /// A named allocation becomes `scoped`.
    AddScoped,
}

/// What became of a mutant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// The checker refuses it.
    Refused,
    /// The checker refuses it, and it does touch a freed arena when run.
    RefusedAndUnsafe,
    /// The checker accepts it, and it runs safely.
    Safe,
    /// The checker accepts it, and it touches a freed arena or gets stuck.
    Unsound,
}

impl Mutation {
    /// Every kind.
    pub const ALL: [Mutation; 4] =
        [Self::DropAtom, Self::DropFresh, Self::RemoveCoercion, Self::AddScoped];

    /// The fates of up to `limit` mutants of `core`.
    pub fn fates(self, core: &CoreProgram, limit: usize) -> Vec<Fate> {
        let program = core.program();
        let data: BTreeMap<_, _> = program.data_terms().map(|(id, it)| (id.index(), it)).collect();
        let replaced = |(index, term): (usize, Term)| {
            let mut mutant = Program::default();
            (mutant.types, mutant.body) = (program.types.clone(), program.body.clone());
            for (at, old) in program.terms().iter().enumerate() {
                match data.get(&at).filter(|_| at != index) {
                    Some(&old) => mutant.add_data(old.clone()),
                    None => mutant.add(if at == index { &term } else { old }.clone()),
                };
            }
            fate(mutant)
        };
        let terms = program.terms().iter().enumerate();
        let changes: Vec<_> = match self {
            Self::DropAtom | Self::DropFresh => return self.dropped(&core.to_string(), limit),
            Self::RemoveCoercion => terms
                .filter_map(|(index, term)| {
                    let block =
                        Block { statements: Vec::new(), result: Some(coerced(program, term)?) };
                    Some((index, Term::Block(block.into())))
                })
                .collect(),
            // A scope at the top level ends with the program.
            Self::AddScoped => terms
                .flat_map(|(index, term)| match term {
                    Term::Block(block) => scoped(program, block).map(|it| (index, it)).collect(),
                    _ => Vec::new(),
                })
                .collect(),
        };
        sample(changes, limit).into_iter().map(replaced).collect()
    }

    fn dropped(self, text: &str, limit: usize) -> Vec<Fate> {
        // The `^x` of `[X^x <: Q]` is a binder.
        let is_binder = |end: u32| text[end as usize..].starts_with(" <:");
        let edits = qualifiers(text)
            .filter(|(span, _)| !is_binder(span.end))
            .flat_map(|(span, atoms)| without_each(span, &atoms))
            .filter(|&(atom, _)| (atom == "♦") == (self == Self::DropFresh));
        let mutant = |(_, edit)| match check_core(&edited(text, &[edit])) {
            Ok(core) => Some(fate(core.program().clone())),
            Err(errors) => (errors[0].code.name() == "rule").then_some(Fate::Refused),
        };
        sample(edits.collect(), limit).into_iter().filter_map(mutant).collect()
    }
}

/// The operand of `term`, if it is `(t : Q)` or `fun _(x) = t(x)`, whose result may be coerced too.
fn coerced(program: &Program, term: &Term) -> Option<TermId> {
    let function = match term {
        Term::Ascribe(operand, _) => return Some(*operand),
        Term::Fun(function) => function,
        _ => return None,
    };
    let call = match &program[function.body] {
        Term::Block(block) => match *block.statements.first()? {
            Statement::Val(_, init) => init,
            Statement::Scoped(..) => return None,
        },
        _ => function.body,
    };
    match program[call] {
        Term::App(callee, argument) => {
            matches!(program[argument], Term::Var(var) if var == function.parameter)
                .then_some(callee)
        }
        Term::TypeApp(callee, _) => Some(callee),
        _ => None,
    }
}

/// `block`, with each of its named allocations scoped in turn.
fn scoped(program: &Program, block: &Block) -> impl Iterator<Item = Term> {
    block.statements.iter().enumerate().filter_map(|(index, statement)| {
        let &Statement::Val(var, mut init) = statement else { return None };
        while let Term::Ascribe(inner, _) = program[init] {
            init = inner;
        }
        let Term::NewRef(content, Placement::Fresh) = program[init] else { return None };
        let mut block = block.clone();
        block.statements[index] = Statement::Scoped(var, content);
        Some(Term::Block(block.into()))
    })
}

fn fate(mut mutant: Program) -> Fate {
    let mut limits = Limits::default();
    limits.steps = 100_000;
    let trap = evaluate(&mutant, limits, &mut ()).err().map(|error| error.trap);
    match (check(&mut mutant), trap) {
        (Err(_), Some(Trap::Freed)) => Fate::RefusedAndUnsafe,
        (Err(_), _) => Fate::Refused,
        (Ok(_), Some(Trap::Freed | Trap::Stuck)) => Fate::Unsound,
        (Ok(_), _) => Fate::Safe,
    }
}
