//! `reach-solver`.

use std::error::Error;
use std::hash::Hash;

use reach_solver::reference::{Engine, Objection, Plan, violations};
use reach_solver::{
    Atom, Avoidance, BinderKind, Call, Choice, Constraint, Counts, Depth, Derivations, Extent,
    Failure, FailureKind, Origin, Position, Replacement, Role, Scope, Solution, Step, Subst,
    System, Thread, Var,
};

use crate::{Data, Key, Plain, Shared};

signatures! {
    Atom::index => fn(Atom) -> usize;
    Var::index => fn(Var) -> usize;
    Subst::index => fn(Subst) -> usize;
    Choice::new => fn(u32) -> Choice;
    Choice::number => fn(Choice) -> u32;
    Origin => fn(u32) -> Origin;
    Scope::from => fn(Atom) -> Scope;
    Scope::innermost => fn(Scope) -> Option<Atom>;
    Position::new => fn(Scope, Role) -> Position;
    Position::inside_type_at => fn(Position, Scope) -> Position;
    Position::result_of => fn(Position, Atom) -> Position;
    Position::generalised_by => fn(Position, Atom) -> Position;

    System::new => fn() -> System;
    System::set_avoidance => fn(&mut System, Avoidance);
    System::solve => fn(System) -> Solution;
    System::size => fn(&System) -> usize;
    System::bind => fn(&mut System, Scope, BinderKind, Var) -> Atom;
    System::bind_quantifier => fn(&mut System, Scope, Var) -> Atom;
    System::open => fn(&mut System, Position, Origin) -> Var;
    System::written => fn(&mut System, &[Atom], Scope, Origin) -> Var;
    System::written_input => fn(&mut System, &[Atom], Scope, Origin) -> Var;
    System::fresh => fn(&mut System, Origin) -> Var;
    System::singleton => fn(&mut System, Atom) -> Var;
    System::copy => fn(&mut System, Var, Origin) -> Var;
    System::union => fn(&mut System, Var, Var, Origin) -> Var;
    System::leave => fn(&mut System, Var, Scope, Origin) -> Var;
    System::extend => fn(&mut System, Subst, Atom, Replacement) -> Subst;
    System::seal => fn(&mut System, Subst) -> Subst;
    System::offer_alternative => fn(&mut System, Var, Choice);
    System::offer_patience => fn(&mut System, Choice);
    System::allow_unrelated_growth => fn(&mut System);
    System::substitute => fn(&mut System, Var, Subst, Depth, Origin) -> Var;
    System::subset => fn(&mut System, Var, Var, Origin);
    System::sub => fn(&mut System, Var, Var, Option<Choice>, Origin);
    System::narrow => fn(&mut System, Var, Var, Option<Choice>, Origin);
    System::repairs => fn(&mut System, Choice, Var);
    System::equal => fn(&mut System, Var, Var, Origin);
    System::observe => fn(&mut System, Var, Var, Extent, Option<Atom>, Origin);
    System::admit => fn(&mut System, Call, Origin);
    System::exclude => fn(&mut System, Atom, Var, Origin);
    System::qualifier => fn(&System, Atom) -> Var;
    System::is_partial => fn(&System, Var) -> bool;
    System::is_known_fresh => fn(&System, Var) -> bool;

    |it| (it.flips().len(), it.flips().next()) => fn(&Solution) -> (usize, Option<Choice>);
    Solution::failures => fn(&Solution) -> &[Failure];
    Solution::forget_history => fn(&mut Solution);
    Solution::counts => fn(&Solution) -> Counts;
    |it, var| it.atoms(var).len() => fn(&Solution, Var) -> usize;
    Solution::contains => fn(&Solution, Var, Atom) -> bool;
    Solution::reduced => fn(&Solution, Var) -> Vec<Atom>;
    Solution::closure => fn(&Solution, Var) -> Vec<Atom>;
    Solution::qualifier => fn(&Solution, Atom) -> Var;
    |it| Box::new(it.binders()) => fn(&Solution) -> Box<dyn Iterator<Item = Atom>>;
    Solution::kind => fn(&Solution, Atom) -> BinderKind;
    Solution::is_fresh => fn(&Solution, Atom) -> bool;
    Solution::is_pure => fn(&Solution, Atom) -> bool;
    Solution::is_used => fn(&Solution, Atom) -> bool;
    Solution::is_in_scope => fn(&Solution, Atom, Scope) -> bool;
    Solution::role => fn(&Solution, Var) -> Option<Role>;
    Solution::scope => fn(&Solution, Var) -> Option<Scope>;
    Solution::origin => fn(&Solution, Var) -> Origin;
    Solution::base => fn(&Solution, Var) -> Var;
    Solution::class => fn(&Solution, Var) -> Var;
    |it| it.constraints().collect() => fn(&Solution) -> Vec<(Constraint, Origin)>;
    |it, subst| it.replacements(subst).next() => fn(&Solution, Subst) -> Option<(Atom, Replacement)>;
    Solution::explain => fn(&Solution, &Failure) -> Vec<Step>;
    Solution::meetings => fn(&Solution, &Failure) -> Vec<Origin>;
    Solution::why => fn(&Solution, Atom, Var) -> Vec<Step>;
    Solution::derivations => fn(&Solution) -> Derivations<'_>;
    Solution::why_precise => fn(&Solution, Var) -> Vec<(Origin, Var)>;
    Solution::is_pinned_by_overlap => fn(&Solution, Var) -> bool;

    Plan::solve => fn(System) -> (Solution, Plan);
    Plan::confirm => fn(&Plan, &Solution, Engine) -> Result<(), Objection>;
    Objection::origin => fn(Objection) -> Option<Origin>;
    violations => fn(&System, &Solution) -> Result<Vec<Origin>, Objection>;
}

implement!(Key: Atom, Choice, Subst, Var);
implement!(Plain: Avoidance, BinderKind, Call, Constraint, Counts, Depth, Engine, Extent);
implement!(Plain: FailureKind, Objection, Origin, Replacement, Role, Scope, Step, Thread);
implement!(Hash: Origin, Scope);
implement!(Data: Failure, Position, System);
implement!(Copy: Failure, Position);
implement!(Shared: Plan, Solution);
implement!(Default: Avoidance, Counts, System);
implement!(Error: Objection);

fields!(Counts { variables: u64, classes: u64, constraints: u64, steps: u64 });
fields!(Counts { closure_visits: u64, overlaps: u64, sweeps: u64 });
fields!(Failure { kind: FailureKind, atom: Atom, origin: Origin, target: Var });
fields!(Failure { remedy: Option<Choice> });
fields!(Step { atom: Atom, origin: Origin, thread: Thread });

const _: fn(Depth, Extent) -> u8 = |depth, extent| match (depth, extent) {
    (Depth::Outer, Extent::Atoms | Extent::Closure) => 0,
    (Depth::Deep, Extent::Atoms | Extent::Closure) => 1,
};
const _: &[Avoidance] = &[Avoidance::Full, Avoidance::UnfoldOnly];
const _: &[Thread] = &[Thread::Main, Thread::Carrier, Thread::Function];
const _: &[FailureKind] = {
    use FailureKind::*;
    &[Uncovered, Overlap, Outlives, FreshInType, SelfInType, Excluded]
};
const _: fn(Option<Choice>) -> [BinderKind; 5] = |choice| {
    use BinderKind::*;
    [Local, Scoped, Parameter, SelfReference, Opaque(choice)]
};
const _: fn(Option<Choice>) -> [Role; 7] = |choice| {
    use Role::*;
    [Value, Partial(choice), Referent, Capture, Domain(choice), Argument, Instance]
};
const _: fn(Atom, Var, Option<Choice>) -> [Replacement; 3] = |atom, var, choice| {
    [Replacement::Rename(atom), Replacement::Argument(var, choice), Replacement::Callee(var)]
};
const _: fn(Atom, Var, Origin) -> [Objection; 5] = |atom, var, origin| {
    use Objection::*;
    let (missing, unfounded) = (Missing { atom, var, origin }, Unfounded { atom, var, origin });
    [TooLarge, missing, unfounded, Unreported { origin }, Spurious { origin }]
};
const _: fn(Var, Var, Option<Choice>) -> [Constraint; 9] = |from, into, repair| {
    let (observer, naming) = (Some(Var::EMPTY), repair);
    [
        Constraint::Subset { from, into },
        Constraint::Sub { from, into, repair },
        Constraint::Narrow { from, into, repair },
        Constraint::Equal { left: from, right: into },
        Constraint::Observe { from, capture: into, extent: Extent::Atoms, when: Some(Atom::FRESH) },
        Constraint::Leave { from, into, scope: Scope::ROOT },
        Constraint::Substitute { base: from, subst: Subst::IDENTITY, into, depth: Depth::Deep },
        Constraint::Admit(Call { argument: from, function: from, domain: into, observer, naming }),
        Constraint::Exclude { atom: Atom::FRESH, from },
    ]
};

const STORE: Origin = Origin(1);

/// A slot between two cells, and an alias of the older or of the younger that is stored in it.
fn store(cell: usize, repair: Option<Choice>) -> (System, [Atom; 2], Var) {
    let (mut system, here) = (System::new(), Origin(0));
    let fresh = [system.fresh(here), system.fresh(here)];
    let older = system.bind(Scope::ROOT, BinderKind::Local, fresh[0]);
    let slot = system.open(Position::new(older.into(), Role::Referent), here);
    let younger = system.bind(older.into(), BinderKind::Local, fresh[1]);
    let of_cell = system.singleton([older, younger][cell]);
    let alias = system.bind(younger.into(), BinderKind::Local, of_cell);
    let of_alias = system.singleton(alias);
    system.sub(of_alias, slot, repair, STORE);
    (system, [older, younger], slot)
}

#[test]
fn an_alias_is_unfolded_and_the_reference_solvers_agree() {
    let (system, [older, _], slot) = store(0, None);
    let (solution, plan) = Plan::solve(system.clone());
    assert_eq!(solution.atoms(slot).collect::<Vec<_>>(), [older]);
    assert!(solution.failures().is_empty());
    assert_eq!(violations(&system, &solution), Ok(Vec::new()));
    assert_eq!(plan.confirm(&solution, Engine::Naive), Ok(()));
    assert_eq!(plan.confirm(&solution, Engine::Chalk), Ok(()));
    let shortest = solution.derivations().shortest(older, slot, |Origin(line)| Some(line));
    assert!(shortest.iter().any(|step| step.origin == STORE));
}

#[test]
fn what_cannot_be_named_fails_or_flips_a_choice() {
    let (system, [_, younger], _) = store(1, None);
    let solution = system.solve();
    let [failure] = solution.failures() else { panic!("there is one failure") };
    assert_eq!((failure.atom, failure.origin), (younger, STORE));
    assert!(solution.explain(failure).iter().any(|step| step.atom == younger));

    let solution = store(1, Some(Choice::new(7))).0.solve();
    assert_eq!(solution.flips().map(Choice::number).collect::<Vec<_>>(), [7]);
}
