//! For each premise of the rules for data, a program that breaks it alone, and the type that the
//! rule gives when none is broken.

use super::notation::Source;
use super::{accepts, has_type, refuses};
use crate::{DeclarationError, Flaw, Limits, Trap, check, evaluate};

const PRELUDE: &str = "
    (data List (A) (Nil) (Cons (head [#0 *]) (tail [(List #0) *])))
    (data Two () (Two (left [(Ref Int) *]) (right [(Ref Int) *])))
    (data Holder (^) (Holder (cell [(Ref Int) #0]) (size [Int #0])))
    (val a (new 1)) (val b (new 2))";

fn with(text: &str) -> String {
    format!("{PRELUDE} {text}")
}

/// `body` in a function that captures `capture`, after `before`.
fn observing(before: &str, capture: &str, body: &str) -> String {
    with(&format!("{before} (fun _ _ Unit [{capture}] Unit {{{body} unit}})"))
}

#[test]
fn declarations_are_well_formed() {
    let ill = |flaw| DeclarationError::IllFormed("f".into(), flaw);
    for (text, expected) in [
        ("(data Int () (C))", DeclarationError::BuiltIn("Int".into())),
        ("(data D ())", DeclarationError::Empty),
        ("(data D () (_))", DeclarationError::Wildcard),
        ("(data D () (C) (C))", DeclarationError::Repeated("C".into())),
        ("(data D () (C (f Int) (f Int)))", DeclarationError::Repeated("f".into())),
        ("(data D () (C (f [Int x])))", DeclarationError::Open("f".into())),
        ("(data D () (C (f [(Ref [Int x]) *])))", DeclarationError::Open("f".into())),
        ("(data D () (C (f [Int ♦])))", ill(Flaw::FreshInData)),
        ("(data D () (C (f (Ref [Int ♦]))))", ill(Flaw::FreshReferent)),
        ("(data D (A) (C (f #1)))", ill(Flaw::LooseIndex)),
        ("(data D (^) (C (f [Int #1])))", ill(Flaw::LooseIndex)),
        ("(data D (A) (C (f (D))))", ill(Flaw::WrongArguments)),
    ] {
        assert_eq!(Source::read(text).refused, [expected], "{text}");
    }
}

#[test]
fn types_of_data_are_well_formed() {
    for (ty, flaw) in [
        ("(tuple [Int ♦] Int)", "FreshInData"),
        ("(Holder [Top ♦])", "FreshInData"),
        ("(tuple Int)", "ShortTuple"),
        ("(List)", "WrongArguments"),
        ("(List Int Int)", "WrongArguments"),
        ("(List [Int a])", "WrongArguments"),
        ("(Holder [Int a])", "WrongArguments"),
        ("(List (Ref [Int ♦]))", "FreshReferent"),
        ("(tuple [#0 *] Int)", "LooseIndex"),
        ("(Holder [Top x])", "OutOfScope x"),
    ] {
        refuses(&with(&format!("(fun _ _ {ty} [] Int 0)")), &format!("t-abs: {flaw} at (fun …"));
    }
}

#[test]
fn t_con() {
    has_type(&with("(Two () a b)"), "[(Two) a b]");
    has_type(&with("(Holder ([Top a b]) a 1)"), "[(Holder [Top a b]) a b]");
    refuses(&with("(Nil ([Int a]))"), "t-con: WrongArguments at (Nil …");
    refuses(&with("(Holder ([Top ♦]) a 1)"), "t-con: FreshInData at (Holder …");
    refuses(&with("(Two () a)"), "t-con: FieldCount at (Two () a)");
    refuses(&with("(Two () a b a)"), "t-con: FieldCount at (Two …");
    refuses(&with("(Two () a (new 1))"), "t-con: FreshData at (new 1)");
    refuses(&with("(Two () a 1)"), "t-con: NotSubtype at 1");
    refuses(&with("(Holder ([Top a]) b 1)"), "t-con: Excess b at b");
    refuses(&observing("", "a", "(Holder ([Top a b]) a 1)"), "t-con: Unobserved Fit b at a");
}

#[test]
fn t_tuple() {
    has_type(&with("(tup a 1 b)"), "[(tuple [(Ref Int) a] Int [(Ref Int) b]) a b]");
    refuses(&with("(tup a (new 1))"), "t-tuple: FreshData at (new 1)");
    refuses(&with("(tup a)"), "t-tuple: ShortTuple at (tup a)");
}

#[test]
fn t_field() {
    has_type(&with("(. (Two () a b) left)"), "[(Ref Int) a b]");
    has_type(&with("(. (tup a b) _2)"), "[(Ref Int) b]");
    has_type(&with("(val h (Holder ([Top a]) a 1)) (. h cell)"), "[(Ref Int) a]");
    has_type(&with("(val h (Holder ([Top a]) a 1)) (. h size)"), "Int");
    accepts(&with(
        "(Fun _ T [(Two) ♦] [] (=> _ _ [T ♦] Int) (fun _ x [T ♦] [] Int (! (. x left))))",
    ));
    refuses(&with("(. a left)"), "t-field: Not Data at a");
    refuses(&with("(. {(val c (new 1)) (Two () c c)} left)"), "t-field: FreshData at {…");
    for read in ["(. (Two () a b) cell)", "(. (tup a b) _3)", "(. (tup a b) _01)"] {
        refuses(&with(read), "t-field: NoSuchField at (. …");
    }
    refuses(&with("(. (Cons (Int) 1 (Nil (Int))) head)"), "t-field: NoSuchField at (. …");
    refuses("(data O () (Some (v Int)) (None)) (. (None ()) v)", "t-field: NoSuchField at (. …");
    let holder = "(val h (Holder ([Top a]) a 1))";
    refuses(&observing(holder, "h", "(. h cell)"), "t-field: Unobserved Field a at (. h cell)");
    accepts(&observing(holder, "h", "(. h size)"));
}

#[test]
fn t_match() {
    let cells = "(val xs (Cons ((Ref Int)) a (Nil ((Ref Int)))))";
    let on = |arms: &str| with(&format!("{cells} (match xs {arms})"));
    has_type(&on("((Cons x _) x) ((Nil) b)"), "[(Ref Int) xs b]");
    has_type(&on("((Cons x _) (new x)) (_ (: 1 Top))"), "[Top ♦]");
    has_type(&with("(match (tup a b) ((tup x _) (new x)))"), "[(Ref [(Ref Int) a]) ♦]");
    refuses(&on("((Cons x _) x)"), "t-match: MissingArm at (match …");
    refuses(&on("((Nil) 1) ((Nil) 1)"), "t-match: MissingArm at (match …");
    refuses(&with("(match (tup a b))"), "t-match: MissingArm at (match …");
    refuses(&on("((Cons x) 1) (_ 1)"), "t-match: FieldCount at (match …");
    refuses(&on("((Two x y) 1) (_ 1)"), "t-match: WrongConstructor at (match …");
    refuses(&on("((tup x y) 1)"), "t-match: WrongConstructor at (match …");
    refuses(&with("(match (tup a b) ((Two x y) 1))"), "t-match: WrongConstructor at (match …");
    refuses(&on("((Cons x x) 1) (_ 1)"), "t-match: BoundTwice x at (match …");
    refuses(&on("((Cons x _) 1) (_ (! x))"), "t-var: OutOfScope x at x");
    refuses(&on("((Nil) 1) (_ true)"), "t-match: BranchesDiffer at (match …");
    refuses(&with("(match a (_ 1))"), "t-match: Not Data at a");
    refuses(&with("(match {(val c (new 1)) (Two () c c)} (_ 1))"), "t-match: FreshData at {…");
    let pair = "(val p (tup a b))";
    refuses(&observing(pair, "p a", "(match p ((tup x y) 1))"), "t-match: Unobserved Field b…");
    accepts(&observing(pair, "p a", "(match p ((tup x _) 1))"));
}

#[test]
fn t_plain() {
    let tracked = "(val n (: 1 [Int a]))";
    has_type(&with(&format!("{tracked} (Cons (Int) n (Nil (Int)))")), "(List Int)");
    has_type(&with(&format!("{tracked} (tup n 1)")), "(tuple [Int n] Int)");
    has_type(&with("(: (Nil (Int)) [(List Int) a])"), "(List Int)");
    has_type(&with("(new (: (Nil (Int)) [(List Int) a]))"), "[(Ref [(List Int) a]) ♦]");
    for inner in ["(Ref Int)", "Top", "(=> _ _ Int Int)", "(tuple Int (Ref Int))", "(List (Two))"] {
        let ty = format!("[(List {inner}) a]");
        has_type(&with(&format!("(: (Nil ({inner})) {ty})")), &ty);
    }
    let nest = "(data Nest (A) (Here (v [#0 *])) (Deeper (r [(Nest (Ref Int)) *])))";
    has_type(&with(&format!("{nest} (Deeper (Int) (Here ((Ref Int)) a))")), "[(Nest Int) a]");
    let swap = "(data Swap (A B) (One (v [#0 *])) (Other (r [(Swap #1 #0) *])))";
    let other = "(Other (Int (Ref Int)) (One ((Ref Int) Int) a))";
    has_type(&with(&format!("{swap} {other}")), "[(Swap Int (Ref Int)) a]");
    let open =
        "(Fun _ T Top [] (=> _ _ [(List T) ♦] (List T)) (fun _ x [(List T) ♦] [] (List T) x))";
    refuses(&with(open), "t-abs: Excess x at x");
}

#[test]
fn s_tuple_and_s_data() {
    let at = |term: &str, ty: &str| with(&format!("(: {term} [{ty} a b])"));
    accepts(&at("(tup a b)", "(tuple [Top a b] [(Ref Int) *])"));
    accepts(&at("(: (tup a b) [(tuple [(Ref Int) *] [Top *]) a b])", "(tuple [Top *] [Top *])"));
    accepts(&with("(val n 1) (: (Holder ([Top a]) a 1) [(Holder [Top a n]) a])"));
    for (term, ty) in [
        ("(tup a b)", "(tuple [(Ref Int) b] [(Ref Int) b])"),
        ("(tup a b)", "(tuple [(Ref Int) a] [Int b])"),
        ("(tup a b)", "(tuple [Int *] [Top *])"),
        ("(tup a b 1)", "(tuple [Top *] [Top *])"),
        ("(: (tup a b) [(tuple [Top *] [Top *]) a b])", "(tuple [Top a b] [Top *])"),
        ("(tup a b)", "(Two)"),
        ("(Nil ((Ref Int)))", "(List Top)"),
        ("(Nil (Top))", "(List (Ref Int))"),
        ("(Nil (Top))", "(Holder Top)"),
        ("(Holder ([Top a]) a 1)", "(Holder [Top a b])"),
        ("(Holder ([Top a b]) a 1)", "(Holder [Top a])"),
    ] {
        refuses(&at(term, ty), "t-sub: NotSubtype at (…");
    }
}

#[test]
fn a_local_inside_data_stays_in_its_block() {
    refuses(&with("{(val c (new 1)) (tup c 1)}"), "t-val: Escapes c at (tup c 1)");
    refuses(&with("{(scoped c 1) (Two () c a)}"), "t-scoped: Escapes c at (Two …");
    refuses(&with("{(val c (new 1)) (Holder ([Top c]) c 1)}"), "t-val: Escapes c at (Holder …");
    has_type(&with("{(val c a) (Holder ([Top c]) c 1)}"), "[(Holder [Top a]) a]");
}

#[test]
fn only_recursive_data_is_beyond_the_proof() {
    let uses =
        |text: &str| check(&mut Source::read(&with(text)).program).unwrap().uses_recursive_data();
    assert!(!uses("(Two () a b)"));
    assert!(uses("(Nil (Int))"));
    assert!(uses("(data K () (K (f (=> _ _ (Ref (K)) Int)))) (K () (fun _ _ (Ref (K)) [] Int 0))"));
    assert!(!uses("(data Job () (Idle) (Job (path (List Int)))) (Idle ())"));
}

#[test]
fn the_terms_of_data_are_listed_with_their_parts() {
    let source = Source::read("(match (tup 1 2) ((tup x _) (. (tup x 3) _1)))");
    let terms: Vec<_> = source.program.data_terms().map(|(_, term)| term.parts()).collect();
    let text = |parts: Vec<_>| -> Vec<_> {
        parts.into_iter().map(|part| source.text_of(part).to_string()).collect()
    };
    let expected =
        [&["1", "2"][..], &["x", "3"], &["(tup x 3)"], &["(tup 1 2)", "(. (tup x 3) _1)"]];
    assert_eq!(terms.into_iter().map(text).collect::<Vec<_>>(), expected);
}

fn run(text: &str) -> Result<String, Trap> {
    let value = evaluate(&Source::read(&with(text)).program, Limits::default(), &mut ());
    value.map(|value| value.to_string()).map_err(|error| error.trap)
}

#[test]
fn data_is_evaluated_from_left_to_right_and_displayed() {
    let list = "(Cons (Int) {(:= a 5) 1} (Cons (Int) (! a) (Nil (Int))))";
    assert_eq!(run(list).unwrap(), "Cons(1, Cons(5, Nil))");
    assert_eq!(run("(tup (. (tup 1 true) _2) (. (Holder (Top) a 7) size))").unwrap(), "(true, 7)");
    let second =
        format!("(+ 10 (match {list} ((Nil) 0) ((Cons _ t) (match t ((Cons x _) x))) (_ 9)))");
    assert_eq!(run(&second).unwrap(), "15");
    assert_eq!(run("(+ 1 (match (Nil (Int)) ((Cons x _) x) (_ 2)))").unwrap(), "3");
    for stuck in ["(match (Nil (Int)) ((Cons x _) x))", "(. 1 head)", "(. (tup 1 2) _3)"] {
        assert_eq!(run(stuck), Err(Trap::Stuck));
    }
}

#[test]
fn long_and_shared_data_is_displayed_and_freed_without_recursion() {
    let build = |step: &str, n: u32| {
        run(&format!(
            "(val i (new 0)) ((fun f x Top [] Top (if (== (! i) {n}) x {{(:= i (+ (! i) 1)) (f {step})}})) 0)"
        ))
    };
    assert!(build("(Cons (Int) 1 x)", 300_000).unwrap().starts_with("Cons(1, Cons(1, "));
    assert!(build("(tup x x)", 100).unwrap().ends_with(", …)"));
}
