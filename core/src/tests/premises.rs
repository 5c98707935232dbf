//! For each premise of each typing rule, a program that breaks it alone, and the type that the
//! rule gives when none is broken.

use super::{accepts, has_type, refuses};

const CELLS: &str = "(val a (new 1)) (val b (new 2))";

/// `body` in a function that captures `capture`, after `CELLS` and `before`.
fn observing(before: &str, capture: &str, body: &str) -> String {
    format!("{CELLS} {before} (fun _ _ Unit [{capture}] Unit {{{body} unit}})")
}

#[test]
fn variables_are_in_scope() {
    refuses("x", "t-var: OutOfScope x at x");
    refuses("(val x x)", "t-var: OutOfScope x at x");
    refuses("{(val x 1)} x", "t-var: OutOfScope x at x");
    refuses("{(scoped x 1) 2} x", "t-var: OutOfScope x at x");
    refuses("(fun f x Int [] Int 0) f", "t-var: OutOfScope f at f");
    refuses("(fun f x Int [] Int 0) x", "t-var: OutOfScope x at x");
    refuses("(: 1 [Int x])", "t-sub: OutOfScope x at (: 1 [Int x])");
    refuses("{(val x 1)} (: (new 1) [(Ref [Int x]) ♦])", "t-sub: OutOfScope x at (: …");
    refuses("(: 1 T)", "t-sub: OutOfScope T at (: 1 T)");
    refuses("(fun f x Int [f] Int 0)", "t-abs: OutOfScope f at (fun …");
    refuses("(fun f x (Ref [Int x]) [] Int 0)", "t-abs: OutOfScope x at (fun …");
    refuses("(fun f x Int [] (=> _ _ Int [Int y]) 0)", "t-abs: OutOfScope y at (fun …");
    refuses("(inst (Fun _ T Top [] Int 0) U)", "t-tapp: OutOfScope U at (inst …");
}

#[test]
fn variables_are_bound_once() {
    refuses("(val x 1) (val x 2)", "t-val: BoundTwice x at 2");
    refuses("{(val x 1)} (scoped x 2)", "t-scoped: BoundTwice x at 2");
    refuses("(val f 1) (fun f x Int [] Int 0)", "t-abs: BoundTwice f at (fun …");
    refuses("(Fun x x Top [] Int 0)", "t-tabs: BoundTwice x at (Fun …");
}

#[test]
fn variables_have_their_sorts() {
    refuses("(Fun _ T Top [] [Top T] T)", "t-var: NotATerm T at T");
    refuses("(val x 1) (fun _ y x [] Int 0)", "t-abs: NotAType x at (fun …");
    refuses("(val x 1) (fun _ y (Ref x) [] Int 0)", "t-abs: NotAType x at (fun …");
    refuses("(fun f y Int [] f (f y))", "t-abs: NotAType f at (fun …");
    for ty in ["(=> _ x Int x)", "(forall f _ Top f)", "(Ref (=> _ x Int (forall _ _ Top x)))"] {
        refuses(&format!("(fun _ _ {ty} [] Int 0)"), "t-abs: ValueAsType at (fun …");
    }
    accepts("(fun _ _ (forall _ T Top (=> _ x T (=> _ _ T [T x]))) [] Int 0)");
}

#[test]
fn types_are_well_formed() {
    for ty in ["(Ref [Int ♦])", "(=> _ _ (Ref [Int ♦]) Int)", "(=> _ _ Int (Ref [Int ♦]))"] {
        refuses(&format!("(fun _ _ {ty} [] Int 0)"), "t-abs: FreshReferent at (fun …");
    }
    for ty in ["#0", "[Int #0]", "(Ref [Int #0])", "(=> _ _ [Int #0] Int)", "(=> _ _ Int [Int #2])"]
    {
        refuses(&format!("(fun _ _ {ty} [] Int 0)"), "t-abs: LooseIndex at (fun …");
    }
    refuses("(fun _ _ Int [#0] Int 0)", "t-abs: LooseIndex at (fun …");
    refuses("(fun _ _ Int [] [Int #0] 0)", "t-abs: LooseIndex at (fun …");
}

#[test]
fn t_var() {
    has_type(&format!("{CELLS} a"), "[(Ref Int) a]");
    refuses(&observing("", "a", "b"), "t-var: Unobserved Use b at b");
    refuses(&observing("(val c a)", "a", "c"), "t-var: Unobserved Use c at c");
    // Leaving a function gives the outer φ back, and no more.
    accepts(&observing("", "a b", "(fun _ _ Int [a] Int 0) a b"));
    let after = observing("(fun _ _ Int [b] Int 0)", "a", "(fun _ _ Int [a] Int 0) b");
    refuses(&after, "t-var: Unobserved Use b at b");
    let nested = observing("", "a", "(val c 1) (fun _ _ Int [a] [Int c] 0)");
    refuses(&nested, "t-abs: Unobserved Fit c at 0");
}

#[test]
fn t_sub() {
    has_type(&format!("{CELLS} (: a [Top a b])"), "[Top a b]");
    refuses("(: 1 Bool)", "t-sub: NotSubtype at 1");
    refuses(&format!("{CELLS} (: a [Top b])"), "t-sub: Excess a at a");
    refuses(&observing("", "a", "(: a [Top a b])"), "t-sub: Unobserved Fit b at a");
}

#[test]
fn a_wide_qualifier_is_observed_anew_in_each_function() {
    let names = (0..20).map(|n| format!("c{n} ")).collect::<String>();
    let vals = (0..20).map(|n| format!("(val c{n} {n})")).collect::<String>();
    let wide = format!("(: 0 [Int a {names}])");
    let sees_all = format!("{vals} (fun _ _ Int [a {names}] Unit {{{wide} {wide} unit}})");
    refuses(&observing(&sees_all, &names, &wide), "t-sub: Unobserved Fit a at 0");
}

#[test]
fn t_ref_and_t_refat() {
    has_type(&format!("{CELLS} (new a)"), "[(Ref [(Ref Int) a]) ♦]");
    refuses("(new (new 1))", "t-ref: FreshContent at (new 1)");
    has_type(&format!("{CELLS} (at b true)"), "[(Ref Bool) b]");
    has_type("(at (new 1) unit)", "[(Ref Unit) ♦]");
    refuses("(at (new 1) (new 2))", "t-refat: FreshContent at (new 2)");
    refuses("(at 1 2)", "t-refat: Not Ref at 1");
}

#[test]
fn t_deref_and_t_assign() {
    let boxed = "(val box (new (: a [(Ref Int) a b])))";
    has_type(&format!("{CELLS} {boxed} (! box)"), "[(Ref Int) a b]");
    refuses("(! 1)", "t-deref: Not Ref at 1");
    refuses(&observing(boxed, "box a", "(! box)"), "t-deref: Unobserved Referent b at (! box)");

    has_type(&format!("{CELLS} {boxed} (:= box b)"), "Unit");
    refuses("(:= 1 2)", "t-assign: Not Ref at 1");
    refuses("(:= (new 1) true)", "t-assign: NotSubtype at true");
    refuses(&format!("{CELLS} (:= (new a) b)"), "t-assign: Excess b at b");
    refuses(&observing(boxed, "box a", "(:= box a)"), "t-assign: Unobserved Fit b at a");
}

#[test]
fn t_if() {
    has_type(&format!("{CELLS} (if true a b)"), "[(Ref Int) a b]");
    has_type(&format!("{CELLS} (if true a (: 1 Top))"), "[Top a]");
    has_type(&format!("{CELLS} (if true (: 1 Top) b)"), "[Top b]");
    refuses("(if 0 1 2)", "t-if: Not Base(Bool) at 0");
    refuses("(if true 1 false)", "t-if: BranchesDiffer at (if true 1 false)");
}

#[test]
fn t_op() {
    has_type(&format!("{CELLS} (neg (+ (: 1 [Int ♦ a]) 2))"), "Int");
    has_type("(not (&& (< 1 2) (|| true false)))", "Bool");
    refuses("(+ true 1)", "t-op: Not Base(Int) at true");
    refuses("(== 1 true)", "t-op: Not Base(Int) at true");
    refuses("(&& true 1)", "t-op: Not Base(Bool) at 1");
    refuses("(neg true)", "t-op: Not Base(Int) at true");
    refuses("(not 1)", "t-op: Not Base(Bool) at 1");
}

#[test]
fn t_abs_and_t_tabs() {
    for (keyword, arrow, rule) in [("fun", "=>", "t-abs"), ("Fun", "forall", "t-tabs")] {
        let function = |rest: &str| format!("({keyword} f x {rest})");
        let program = |rest: &str| format!("{CELLS} {}", function(rest));
        has_type(
            &program("[Top ♦ a] [a b] [Top f x] b"),
            &format!("[({arrow} g y [Top ♦ a] [Top g y]) a b]"),
        );
        refuses(&program("Top [♦] Int 0"), &format!("{rule}: FreshCapture at (…"));
        refuses(&program("[Top ♦ a] [b] Int 0"), &format!("{rule}: DomainNotCaptured a at (…"));
        refuses(&program("Top [] Int true"), &format!("{rule}: NotSubtype at true"));
        refuses(&program("Top [a] Top a"), &format!("{rule}: Excess a at a"));
        refuses(&program("Top [] [Int a] 0"), &format!("{rule}: Unobserved Fit a at 0"));
        let inner = observing("", "a", &function("Top [b] Int 0"));
        refuses(&inner, &format!("{rule}: Unobserved Capture b at (…"));
    }
}

#[test]
fn premises_of_every_application() {
    refuses("(1 2)", "t-app: Not Abs(Term) at 1");
    refuses("((Fun _ T Top [] Int 0) 2)", "t-app: Not Abs(Term) at (Fun …");
    refuses("(inst (fun _ _ Int [] Int 0) Int)", "t-tapp: Not Abs(Type) at (fun …");
    refuses("((fun _ _ Int [] Int 0) true)", "t-app: NotSubtype at true");
    refuses("(inst (Fun _ T Int [] Int 0) Bool)", "t-tapp: NotSubtype at (inst …");

    let boxed = "[a] [(Ref [Top f]) ♦] (new (: a [Top f]))";
    refuses(&format!("{CELLS} ((fun f _ Int {boxed}) 0)"), "t-app: SelfInResult at (fun …");
    refuses(&format!("{CELLS} (inst (Fun f _ Top {boxed}) Int)"), "t-tapp: SelfInResult at (Fun …");

    let get = "(val g (fun _ _ Int [a] [Top a] a)) (val h (Fun _ _ [Top ♦] [a] [Top a] a))";
    refuses(&observing(get, "g", "(g 0)"), "t-app: Unobserved Result a at (g 0)");
    refuses(&observing(get, "h", "(inst h Int)"), "t-tapp: Unobserved Result a at (inst h Int)");
    let argument = observing(get, "h a", "(inst h [Int b])");
    refuses(&argument, "t-tapp: Unobserved TypeArgument b at (inst …");
}

#[test]
fn the_precise_rule() {
    let keep = format!("{CELLS} (val g (fun f x [Top a] [a] [(Ref [Top x]) ♦ f] (new x)))");
    has_type(&format!("{keep} (val c a) (g c)"), "[(Ref [Top c]) ♦ g]");
    refuses(&format!("{keep} (g b)"), "t-app: Excess b at b");
    refuses(&format!("{keep} (g (new 1))"), "t-app: Excess Fresh at (new 1)");
    refuses("(inst (Fun _ T Top [] Int 0) [Int ♦])", "t-tapp: Excess Fresh at (inst …");
    // It goes first: the growing rule would have to observe `a`.
    let shares = "(val c a) (val g (fun _ _ [Top ♦ c] [c] Int 0))";
    accepts(&observing(shares, "c g", "(g c)"));
}

#[test]
fn the_growing_rule() {
    let apart = format!("{CELLS} (val g (fun _ x [Top ♦] [a] [Top x] x))");
    has_type(&format!("{apart} (g b)"), "[Top b]");
    has_type(&format!("{apart} (g (new 1))"), "[Top ♦]");
    refuses(&format!("{apart} (val c a) (val d c) (g d)"), "t-app♦: Overlap a at d");
    // A fresh argument is never precise, even if the domain has each of its atoms.
    let shares = "(val c (if true a (new 1))) (val g (fun _ _ [Top ♦ c] [c] Int 0))";
    refuses(&format!("{CELLS} {shares} (g (if true c (new 1)))"), "t-app♦: Overlap a at (if …");

    let shares = "(val c a) (val g (fun _ _ [Top ♦ a] [a] Int 0))";
    accepts(&observing(shares, "a c g", "(g (if true c (new 1)))"));
    let unobserved = observing(shares, "c g", "(g (if true c (new 1)))");
    refuses(&unobserved, "t-app♦: Unobserved Overlap a at (if …");

    let keep = format!("{CELLS} (val g (fun _ x [Top ♦] [] [(Ref [Top x]) ♦] (new x)))");
    has_type(&format!("{keep} (g a)"), "[(Ref [Top a]) ♦]");
    refuses(&format!("{keep} (g (new 1))"), "t-app♦: FreshArgumentInResult at (new 1)");
}

#[test]
fn the_growing_rule_for_types() {
    let id = "(val g (Fun _ T [Top ♦] [a] (=> _ x [T ♦] [T x]) (fun _ y [T ♦] [] [T y] y)))";
    has_type(&format!("{CELLS} {id} (inst g [Int b])"), "(=> _ x [Int ♦] [Int x])");
    refuses(&format!("{CELLS} {id} (inst g [Int a])"), "t-tapp♦: Overlap a at (inst …");
    refuses(&format!("{CELLS} {id} (inst g [Int ♦])"), "t-tapp♦: FreshArgumentInResult at (…");
    has_type("(inst (Fun _ T [Top ♦] [] [Int T] 0) [Int ♦])", "[Int ♦]");
}

#[test]
fn t_val() {
    has_type(&format!("{CELLS} {{(val c a) (val d c) (new d)}}"), "[(Ref [(Ref Int) a]) ♦]");
    has_type(&format!("{CELLS} {{(val c (if true a (new 1))) (val d c) d}}"), "[(Ref Int) ♦ a]");
    has_type("{(val c (new 1))}", "Unit");
    has_type(
        &format!("{CELLS} (Fun _ T Top [a] [Top a] {{(val c a) (fun _ x T [c] [Top c] c)}}) 0"),
        "Int",
    );
    refuses("{(val c (new 1)) (new c)}", "t-val: Escapes c at (new c)");
    refuses("{(val c (new 1)) (val d c) (new d)}", "t-val: Escapes c at (new d)");
    refuses("{(val c (new 1)) (fun _ _ [Top c] [c] Int 0)}", "t-val: Escapes c at (fun …");

    let maybe = "(val e (if true d (new 1)))";
    let aliases = "(val c a) (val d c)";
    accepts(&observing(aliases, "a c d", maybe));
    accepts(&observing(aliases, "d", "(val e d)"));
    refuses(&observing(aliases, "c d", maybe), "t-val: Unobserved Closure a at (if …");
    let earlier = format!("{aliases} (fun _ _ Int [a c d] Unit {{(val x (if true d (new 1)))}})");
    refuses(&observing(&earlier, "c d", maybe), "t-val: Unobserved Closure a at (if …");
}

#[test]
fn t_scoped() {
    has_type(&format!("{CELLS} {{(scoped s a) (val c (at s 1)) (! s)}}"), "[(Ref Int) a]");
    has_type("{(scoped s 1) (: (new s) [Top ♦])}", "[Top ♦]");
    has_type("(scoped s 1) (new s)", "[(Ref [(Ref Int) s]) ♦]");
    refuses("(scoped s (new 1))", "t-scoped: FreshContent at (new 1)");
    refuses("{(scoped s 1) s}", "t-scoped: Escapes s at s");
    refuses("{(scoped s 1) (val c (if true s (new 1))) c}", "t-scoped: Escapes s at c");
    refuses("{(scoped s 1) (val c s) (new c)}", "t-scoped: Escapes s at (new c)");
    refuses("(scoped s 1) (: s [Top ♦])", "t-sub: Excess s at s");
}
