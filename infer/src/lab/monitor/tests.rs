use super::ViolationKind::{self, Race, Shared, Uncovered, Unobserved, UseAfterFree};
use super::{Run, monitor};
use crate::analyze;

const PAR: &str = "def par(f: (() => Unit)^♦, g: (() => Unit)^♦) = { f(); g() }";

fn run(text: &str) -> Run {
    monitor(&analyze(&format!("{PAR}\nval a, b = new Ref(1)\n{text}"), &Default::default()), 10_000)
        .unwrap()
}

fn kinds(text: &str) -> Vec<ViolationKind> {
    run(text).violations.iter().map(|violation| violation.kind).collect()
}

#[test]
fn only_touching_a_freed_arena_is_unsafe() {
    assert!(kinds("val c = { new Ref(1) scoped }; !c").contains(&UseAfterFree));
    assert!(kinds("val c = { new Ref(1) scoped }; new Ref(2) at c").contains(&UseAfterFree));
    assert!(!run("val c = { new Ref(1) scoped }; !a").is_unsafe());
}

#[test]
fn a_race_needs_both_sides_and_one_arena() {
    assert_eq!(kinds("par(() => a := 1, () => b := 2); par(() => b := 1, () => a := !a)"), []);
    assert_eq!(kinds("def own() = new Ref(1) := 2; par(own, own)"), []);
    assert!(kinds("par(() => a := 1, () => b := !a)").contains(&Race));
    assert!(kinds("val c = new Ref(1) at a; par(() => a := 1, () => c := 2)").contains(&Race));
}

#[test]
fn a_race_needs_a_write_and_sharing_does_not() {
    let reads = "par(() => { !a; () }, () => { !a; () })";
    assert!(kinds(reads).contains(&Shared) && !run(reads).is_unsafe());
    assert!(!run(&format!("a := 0; {reads}; a := 1; {reads}")).is_unsafe());
    for text in [
        "par(() => { a := 1; !a; () }, () => { !a; () })",
        "par(() => { !a; () }, () => { !a; a := 1 })",
        "par(() => { !a; () }, () => { new Ref(1) at a; () })",
    ] {
        assert!(kinds(text).contains(&Race), "{text}");
    }
}

#[test]
fn the_contract_makes_a_par_and_not_the_name() {
    let fork = PAR.replace("par", "fork");
    assert!(kinds(&format!("{fork}; fork(() => a := 1, () => a := 2)")).contains(&Race));
    assert!(kinds(&format!("{{ {fork}; fork(() => a := 1, () => a := 2) }}")).contains(&Race));
    let between = "def two(f: (() => Unit)^♦, g: (() => Unit)^♦, h) = { f(); h(); g() }";
    assert_eq!(kinds(&format!("{between}; two(() => (), () => a := 1, () => a := 2)")), []);
}

#[test]
fn a_parameter_whose_argument_is_pure_is_vacant() {
    let run = run("def f(g: (() => Int)^♦) = { val h = g; h() }\nf(() => 1)");
    let h = run.bindings.iter().find(|observed| observed.binding.name == "h").unwrap();
    assert_eq!((&h.reached, &h.vacant), (&Some(Vec::new()), &vec!["g".to_owned()]));
}

#[test]
fn nested_pars_are_each_watched() {
    let is_racy = |text| kinds(text).contains(&Race);
    assert!(is_racy("par(() => par(() => a := 1, () => ()), () => par(() => (), () => a := 2))"));
    assert!(is_racy(
        "par(() => (), () => { val c = new Ref(1); par(() => c := 1, () => c := 2) })"
    ));
    assert!(!is_racy("par(() => a := 1, () => { b := 1; par(() => (), () => b := 2) })"));
}

#[test]
fn a_par_that_promises_nothing_is_not_watched() {
    assert_eq!(kinds("def par(f, g) = { f(); g() }; par(() => a := 1, () => a := 2)"), []);
    let twice = "def par(f: (() => Unit)^♦, g: (() => Unit)^♦) = { f(); g(g()) }";
    assert_eq!(kinds(&format!("{twice}; par(() => (), () => a := 2)")), []);
}

#[test]
fn qualifiers_that_are_too_small_are_caught() {
    for text in [
        "val c: Ref[Int]^b = a",
        "val c: Ref[Int]^♦ = a",
        "val c: Ref[Int]^a = new Ref(1)",
        "val f: (() => Int)^a = () => !b",
        "def f(r: Ref[Int]^a) = 1; f(b)",
        "def f(r: Ref[Int]^♦) = !a; f(a)",
        "def f[^q <: Top^a]() = 1; f[^b]()",
    ] {
        assert_eq!(kinds(text), [Uncovered], "{text}");
    }
    assert!(kinds("val c = new Ref[Ref[Int]^b](a); def f() = !(!c); f()").contains(&Unobserved));
}

#[test]
fn a_variable_covers_what_is_substituted_for_it() {
    assert_eq!(kinds("def f(x: Ref[Int]^♦, y: Ref[Int]^x) = !y; f(if (true) a else b, b)"), []);
    assert_eq!(kinds("def f[^x](y: Ref[Int]^x) = !y; f[^a](b)"), [Uncovered]);
}

#[test]
fn a_binding_reaches_some_of_its_roots() {
    let run = run("val c = if (true) a else b\nval d = if (true) b else new Ref(1)\n\
                   def never() = { val e = a; 1 }");
    let reached = |name: &str| {
        let observed = run.bindings.iter().find(|observed| observed.binding.name == name).unwrap();
        observed.reached.as_ref().map(|roots| roots.join(" "))
    };
    assert_eq!(reached("a").as_deref(), Some("a"));
    assert_eq!(reached("c").as_deref(), Some("a"));
    assert_eq!(reached("d").as_deref(), Some("b"));
    assert_eq!(reached("e"), None);
}

#[test]
fn an_ill_shaped_program_is_not_run() {
    assert!(monitor(&analyze("val a = 1; !a", &Default::default()), 100).is_none());
}
