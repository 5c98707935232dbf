//! The checker's counted work, on programs whose closures are as long as they are.

use super::notation::Source;
use super::{accepts, has_type, refuses};
use crate::{Allowance, Fault, check, check_within};

/// Asserts that `start`, then `link` with `#` counting up from 1 and `@` one behind, then `end`,
/// takes work that is near to linear in the number of links. Quadratic work would grow 64-fold.
#[track_caller]
fn is_linear(start: &str, link: &str, end: &str) {
    let visits = |length: usize| {
        let numbered = |text: &str, n: usize| {
            text.replace('#', &n.to_string()).replace('@', &(n - 1).to_string())
        };
        let links: String = (1..=length).map(|n| numbered(link, n)).collect();
        let text = format!("{start} {links} {}", numbered(end, length));
        check(&mut Source::read(&text).program).unwrap().closure_visits()
    };
    let (small, large) = (visits(1_000), visits(8_000));
    assert!(small >= 1_000 && (7 * small..14 * small).contains(&large), "{small}, then {large}");
}

#[test]
fn an_alias_chain() {
    let start = "(val x0 (new 0)) (val slot (new x0)) (val other (new (: x0 [Top x0 slot])))";
    is_linear(start, "(val x# x@) (:= slot x#) (:= other x#)", "");
}

#[test]
fn a_chain_of_calls() {
    let start = "(val log (new 0)) (val old (new 0)) (val f0 (fun _ _ [(Ref Int) ♦] [] Int 0))";
    let link = "(val f# (fun _ r# [(Ref Int) ♦] [log f@] Int {(:= log 1) (f@ r#)})) (f# old)";
    is_linear(start, link, "");
}

#[test]
fn a_tower_of_wrappers() {
    let start = "(val wrap (fun _ g [Top ♦] [] [Top g] g)) (val f0 (new 1))";
    is_linear(start, "(val f# (wrap f@))", "");
}

#[test]
fn two_interleaved_chains() {
    let start = "(val f0 (new 0)) (val g0 (new 0))";
    let link = "(val f# (fun _ _ [Top ♦] [f@] Int 0)) (val g# g@) (f# g#)
                ((fun _ _ [Top ♦] [f# g#] Int 0) (at {(val t# (new 1)) t#} 0))";
    is_linear(start, link, "");
}

#[test]
fn fresh_locals_in_one_function() {
    let start = "(fun _ c0 [(Ref Int) ♦] [] [Top ♦ c0] {";
    is_linear(start, "(val c# (if true c@ (new 0)))", "c#})");
}

#[test]
fn a_wide_referent_in_one_function() {
    let visits = |width: usize| {
        let each = |text: &str| -> String {
            (0..width).map(|n| text.replace('#', &n.to_string())).collect()
        };
        let (cells, all, writes) = (each("(val c# (new 0))"), each("c# "), each("(:= slot c#)"));
        let text = format!(
            "{cells} (val slot (new (: c0 [Top {all}]))) (fun _ _ Int [slot {all}] Unit {{{writes}}})"
        );
        check(&mut Source::read(&text).program).unwrap().closure_visits()
    };
    // The referent is walked for the first write only, and the top level observes for nothing.
    assert_eq!(visits(1_000), 1_000);
}

#[test]
fn long_chains_need_no_stack() {
    let links: String = (1..50_000).map(|n| format!("(val x{n} x{})", n - 1)).collect();
    let text = format!(
        "(val x0 (new 0)) (val g (fun _ _ [Top ♦] [] Int 0))
         {{{links} (g x49999) (: x49999 [Top x0]) (new x49999)}}"
    );
    let mut source = Source::read(&text);
    let checked = check(&mut source.program).unwrap();
    assert_eq!(*checked.result(), source.qualified_type("[(Ref [(Ref Int) x0]) ♦]"));
}

#[test]
fn a_chain_that_ends_in_one_arena() {
    let link = "(val c# (at pool 0)) (val t# (: t@ [(Ref Int) t@ c#])) (: t# [Top pool c#])";
    is_linear("(val pool (new 0)) (val t0 pool)", link, "");
}

#[test]
fn past_its_allowance_the_checker_gives_up() {
    let links: String =
        (1..=20_000).map(|n| format!("(val x{n} (: x{} [Top x0]))", n - 1)).collect();
    let mut program = Source::read(&format!("(val x0 (new 0)) {links}")).program;
    let work = check(&mut program).unwrap().work();
    let mut fault = |allowance| check_within(&mut program, allowance).err().map(|it| it.fault);
    assert_eq!(fault(Allowance { work, ..Allowance::default() }), None);
    assert_eq!(fault(Allowance { work: work / 2, ..Allowance::default() }), Some(Fault::TooCostly));
    assert_eq!(fault(Allowance { bytes: 1_000, ..Allowance::default() }), Some(Fault::TooCostly));
}

#[test]
fn the_allowance_covers_what_is_done_after_the_last_term_is_entered() {
    let links: String = (1..=20_000).map(|n| format!("(val x{n} x{})", n - 1)).collect();
    let start = "(val a (new 0)) (val b (new 0)) (val x0 (: a [Top a b]))";
    let mut program = Source::read(&format!("{start} {links} (: x20000 [Top a b])")).program;
    // The last ascription walks the whole chain.
    let work = check(&mut program).unwrap().work() - 20_000;
    let refusal = check_within(&mut program, Allowance { work, ..Allowance::default() }).err();
    assert_eq!(refusal.map(|it| it.fault), Some(Fault::TooCostly));
}

// What the checker remembers to stay linear lets nothing more through.

#[test]
fn a_variable_is_below_its_arena_only_if_it_has_no_other() {
    let start = "(val p (new 0)) (val q (new 0)) (val a (at p 0)) (val b (at q 0))";
    accepts(&format!("{start} (val x (if true a p)) (: x [Top p])"));
    refuses(&format!("{start} (val x (if true a b)) (: x [Top p])"), "t-sub: Excess x at x");
    refuses(
        &format!("{start} (val x (if true a b)) (val y (if true a x)) (: y [Top p])"),
        "t-sub: Excess y at y",
    );
    refuses(&format!("{start} (val x (if true a (new 0))) (: x [Top p])"), "t-sub: Excess x at x");
}

#[test]
fn a_wide_type_goes_out_of_scope_with_its_last_variable() {
    let names: Vec<_> = (0..40).map(|n| format!("a{n}")).collect();
    let cells: String = names.iter().map(|name| format!("(val {name} (new 0))")).collect();
    let function = format!("(fun _ _ (Ref [Top local {}]) [] Int 0)", names.join(" "));
    let inside = format!("{cells} {{(val local (new 0)) {function} {function} 0}}");
    accepts(&inside);
    refuses(&format!("{inside} {function}"), "t-abs: OutOfScope local at (fun …");
}

#[test]
fn a_chain_of_branches_has_all_their_qualifiers() {
    let start = "(val a (new 0)) (val b (new 0)) (val c (new 0))";
    has_type(
        &format!("{start} (if true a (if true b (if true (new 1) c)))"),
        "[(Ref Int) ♦ a b c]",
    );
    has_type(&format!("{start} (if true (: a [Top a]) (if true (tup 1 2) (tup 3 4)))"), "[Top a]");
    refuses(&format!("{start} (if true a (if 1 b c))"), "t-if: Not Base(Bool) at 1");
    refuses(&format!("{start} (if true a (if true b 1))"), "t-if: BranchesDiffer at (if true b 1)");
}
