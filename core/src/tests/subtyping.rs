//! Subqualifying and subtyping.

use super::notation::Source;
use super::{accepts, refuses};
use crate::{Fault, QType, Qualifier, SUBTYPING_FUEL, Statement, Term, Type, check};

const CONTEXT: &str = "(val a (new 1)) (val b (new 2)) (val alias a) (val pure 0)";

/// Whether a value of shape `s` fits `t`, under the quantifiers `[I <: Int]`, `[J <: I]` and
/// `[R <: Ref[Int^a]]`.
fn is_subtype(s: &str, t: &str) -> bool {
    let test = format!("(fun _ v {s} [] {t} v)");
    let text = format!(
        "{CONTEXT} (Fun _ I Int [] Top (Fun _ J I [] Top (Fun _ R (Ref [Int a]) [] Top {test})))"
    );
    let verdict = check(&mut Source::read(&text).program).map_err(|refusal| refusal.fault);
    assert!(matches!(verdict, Ok(_) | Err(Fault::NotSubtype { .. })), "{verdict:?}");
    verdict.is_ok()
}

#[test]
fn q_var_unfolds_only_what_is_not_fresh() {
    accepts(&format!("{CONTEXT} (val c alias) (: (if true c b) [Top a b]) (: pure Int)"));
    accepts(&format!("{CONTEXT} (val c (: a [Top a pure])) (: c [Top a])"));
    refuses(&format!("{CONTEXT} (: a [Top ♦])"), "t-sub: Excess a at a");
    refuses(&format!("{CONTEXT} (: a [Top alias])"), "t-sub: Excess a at a");
    refuses(&format!("{CONTEXT} (: (new 1) [Top a])"), "t-sub: Excess Fresh at (new 1)");
    refuses(&format!("{CONTEXT} (: alias [Top b])"), "t-sub: Excess alias at alias");
    refuses(&format!("{CONTEXT} (val c (if true a b)) (: c [Top a])"), "t-sub: Excess c at c");
    let maybe_fresh = format!("{CONTEXT} (val c (if true a (new 1))) (: c [Top ♦ a])");
    refuses(&maybe_fresh, "t-sub: Excess c at c");
    accepts(&format!("{CONTEXT} (Fun _ q [Top a] [a] [Int a] (: 0 [Int q]))"));
}

#[test]
fn a_remembered_verdict_is_for_one_right_side() {
    let earlier = "(: alias [Top a]) (val c alias) (: c [Top a])";
    refuses(&format!("{CONTEXT} {earlier} (: c [Top b])"), "t-sub: Excess c at c");
    // The precise rule fails here, and the growing one applies.
    let failed = "(val c b) ((fun _ _ [Top ♦ a] [a] Int 0) c) (val d c)";
    refuses(&format!("{CONTEXT} {failed} (: d [Top ♦ a])"), "t-sub: Excess d at d");
}

#[test]
fn q_self_is_for_self_references_only() {
    accepts(&format!("{CONTEXT} (fun f _ Int [a alias] [Top f] alias)"));
    accepts(&format!("{CONTEXT} (fun f _ Int [a] [Top f] (fun g _ Int [f a] [Top g] a))"));
    // `g` stands for `f`, which stands for `a`.
    accepts(&format!(
        "{CONTEXT} (fun f _ Int [a alias] [Top f] (fun g _ Int [f alias] [Top g] {{
           (val c (fun _ _ Int [f] Int 0)) (: alias [Top g]) c }}))"
    ));
    accepts(&format!(
        "{CONTEXT} (fun f _ Int [a] [Top f] (fun g r (Ref [Int a]) [f] Top
           (: (fun _ s (Ref [Int a g]) [] Int 0) (=> _ _ (Ref [Int g]) Int))))"
    ));
    refuses(
        &format!("{CONTEXT} (val g (fun _ _ Int [a] Int 0)) (: a [Top g])"),
        "t-sub: Excess a…",
    );
    refuses(&format!("{CONTEXT} (fun _ x [Top a] [a] [Top x] a)"), "t-abs: Excess a at a");
}

#[test]
fn s_top_and_s_tvar() {
    assert!(is_subtype("(Ref Int)", "Top") && is_subtype("R", "Top"));
    assert!(!is_subtype("Top", "Int") && !is_subtype("Int", "Bool"));
    assert!(is_subtype("I", "Int") && !is_subtype("I", "Bool") && !is_subtype("Int", "I"));
    assert!(!is_subtype("J", "I") && !is_subtype("J", "Int") && !is_subtype("R", "(Ref [Int a])"));
}

#[test]
fn elimination_sees_through_a_closed_bound() {
    let using =
        |bound, body| format!("{CONTEXT} (Fun _ T {bound} [] Top (fun _ x T [] Int {body}))");
    accepts(&using("Int", "(+ x 1)"));
    accepts(&using("Bool", "(if x 1 2)"));
    accepts(&using("(Ref Int)", "{(:= x 1) (! (at x (! x)))}"));
    accepts(&using("(=> _ _ Int Int)", "(x 1)"));
    refuses(&using("(Ref [Int a])", "(! x)"), "t-deref: Not Ref at x");
}

#[test]
fn s_ref() {
    assert!(is_subtype("(Ref [Int a alias])", "(Ref [Int a pure])"));
    assert!(!is_subtype("(Ref [Int alias])", "(Ref [Int a])"));
    assert!(!is_subtype("(Ref [Int a])", "(Ref [Int alias])"));
    assert!(!is_subtype("(Ref Int)", "(Ref Top)") && !is_subtype("(Ref Top)", "(Ref Int)"));
}

#[test]
fn s_fun_and_s_all() {
    for arrow in ["=>", "forall"] {
        let holds = |s, t| is_subtype(&format!("({arrow} f x {s})"), &format!("({arrow} f x {t})"));
        assert!(holds("[Top a b] Int", "[Int a] [Top b]"));
        assert!(!holds("Int Int", "Top Int") && !holds("[Int a] Int", "[Int a b] Int"));
        assert!(!holds("Int Top", "Int Int") && !holds("Int [Int a]", "Int Int"));
        // The parameter has the narrower domain.
        assert!(holds("[Top a b] [Int x]", "[Top a] [Int a]"));
        assert!(!holds("[Top ♦] [Int x]", "[Top ♦] [Int ♦]"));
        // The self-reference is fresh: it neither unfolds nor stands for anything.
        assert!(holds("Int [Int f]", "Int [Top f]") && !holds("Int [Int f]", "Int [Int ♦]"));
        assert!(!holds("Int [Int f]", "Int [Int x]") && !holds("Int [Int a]", "Int [Int f]"));
    }
    assert!(!is_subtype("(=> _ _ Top Int)", "(forall _ _ Top Int)"));
    assert!(is_subtype("(forall _ T Top T)", "(forall _ T Int Int)"));
    assert!(!is_subtype("(forall _ T Top Int)", "(forall _ T Int T)"));
}

#[test]
fn the_binders_of_s_fun_leave_the_context() {
    // No term binds `g` or `y`, so they have the numbers that s-fun takes for its own variables.
    let compared = "(: (fun f x Int [] Int 0) (=> g y Int Top))";
    for var in ["g", "y"] {
        let text = format!("(if true {compared} (: 0 [Int {var}]))");
        refuses(&text, &format!("t-sub: OutOfScope {var} at (: 0 …"));
    }
}

/// Checks `(r : Ref^depth[Int^pure])` for an `r : Ref^depth[Int]`.
fn compare_towers(depth: u32) -> Result<(), Fault> {
    let mut source = Source::read(CONTEXT);
    let [plain, marked] = ["Int", "[Int pure]"].map(|bottom| {
        (0..depth).fold(source.qualified_type(bottom), |ty, _| QType {
            ty: source.program.types.intern(Type::Ref(ty)),
            qualifier: Qualifier::empty(),
        })
    });
    let (this, parameter, name) = (source.var("f"), source.var("r"), source.var("g"));
    let program = &mut source.program;
    let (sort, capture, body) =
        (crate::Sort::Term, Qualifier::empty(), program.add(Term::Var(parameter)));
    let function =
        crate::Function { sort, this, parameter, domain: plain, capture, result: marked, body };
    let function = program.add(Term::Fun(Box::new(function)));
    program.body.statements.push(Statement::Val(name, function));
    check(program).map(drop).map_err(|refusal| refusal.fault)
}

#[test]
fn subtyping_compares_each_pair_once_and_runs_on_fuel() {
    assert_eq!(compare_towers(SUBTYPING_FUEL / 2), Ok(()));
    assert_eq!(compare_towers(SUBTYPING_FUEL), Err(Fault::OutOfFuel));
}
