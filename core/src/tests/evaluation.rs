//! The evaluator. It ignores types, so these programs write `Top` for all of them.

use super::notation::Source;
use crate::{
    Arena, Closure, Limits, Observer, Program, Term, TermId, UnaryOp, Value, Var, check, evaluate,
};

/// The value of `text`, or its error and the term at fault.
fn outcome_within(limits: Limits, text: &str) -> String {
    let source = Source::read(text);
    match evaluate(&source.program, limits, &mut ()) {
        Ok(value) => value.to_string(),
        Err(error) => format!("{} at {}", error.trap, source.text_of(error.term)),
    }
}

#[track_caller]
fn gives(text: &str, expected: &str) {
    assert_eq!(outcome_within(Limits::default(), text), expected);
}

/// A program that evaluates `body` for each `n` from `count` down to 1, in tail calls.
fn repeat(count: u32, start: &str, body: &str) -> String {
    format!("{start} ((fun f n Top [] Top (if (== n 0) 0 {{{body} (f (- n 1))}})) {count})")
}

#[test]
fn values_display() {
    for (text, value) in [("", "()"), ("{}", "()"), ("{(val x 1)}", "()"), ("(new 1)", "<ref>")] {
        gives(text, value);
    }
    gives("(: (fun _ _ Top [] Top 0) Top)", "<function>");
}

#[test]
fn arithmetic_is_checked() {
    gives("(+ (* 6 7) (neg (- 9 4)))", "37");
    gives("(+ (* 10 (/ -7 2)) (% -7 2))", "-31");
    let (min, max) = (i64::MIN, i64::MAX);
    gives(&format!("(% {min} -1)"), "0");
    for text in [
        format!("(+ {max} 1)"),
        format!("(- {min} 1)"),
        format!("(* {max} 2)"),
        format!("(/ {min} -1)"),
        format!("(neg {min})"),
    ] {
        gives(&text, &format!("integer overflow at {text}"));
    }
    gives("(/ 1 0)", "division by zero at (/ 1 0)");
    gives("(% 1 0)", "division by zero at (% 1 0)");
}

#[test]
fn comparisons_and_connectives() {
    let table = [("==", 2), ("!=", 5), ("<", 1), ("<=", 3), (">", 4), (">=", 6)];
    for (op, holds_for) in table {
        for left in 0..3 {
            gives(&format!("({op} {left} 1)"), &(holds_for >> left & 1 == 1).to_string());
        }
    }
    gives("(&& false (/ 1 0))", "false");
    gives("(|| true (/ 1 0))", "true");
    gives("(|| false (&& true (not true)))", "false");
}

#[test]
fn operands_go_left_to_right_and_a_proxy_goes_first() {
    let mark = |digit, value| format!("{{(:= log (+ (* (! log) 10) {digit})) {value}}}");
    let function = "(fun _ _ Top [] Top 0)";
    for (head, first) in [("+", "0"), (":=", "(new 0)"), ("at", "log"), ("", function)] {
        gives(
            &format!("(val log (new 0)) ({head} {} {}) (! log)", mark(1, first), mark(2, "0")),
            "12",
        );
    }
}

#[test]
fn closures_keep_their_own_variables() {
    let digits = "(fun _ x Top [] Top (fun _ y Top [] Top {(val t (* x 100))
                    (fun _ z Top [] Top (+ (+ t (* y 10)) z))}))";
    gives(
        &format!("(val g {digits}) (val h (g 1 2)) (g 7 8) (+ 1000 {{(val u 3) (h u)}})"),
        "1123",
    );
    let counter = "(val c (new 0)) (val g (Fun _ T Top [] Top (:= c (+ (! c) 1))))";
    gives(&format!("{counter} (inst g Int) (inst g Int) (! c)"), "2");
}

#[test]
fn a_scope_frees_its_whole_arena_and_no_other() {
    let leak = "(val r {(val kept (new 0)) (scoped s 1) (at s 2)})";
    for touch in ["(! r)", "(:= r 3)", "(at r 3)"] {
        gives(&format!("{leak} {touch}"), &format!("use of a freed arena at {touch}"));
    }
    gives("(val a (new 1)) (! {(scoped s 2) (val t (at s 3)) (at a (+ (! s) (! t)))})", "5");
    // A call in the last place still runs inside the scope, which still ends.
    let read = "(fun _ r Top [] Top {(! r) r})";
    let text =
        format!("(val leaked ((fun _ _ Top [] Top {{(scoped s 1) ({read} s)}}) 0)) (! leaked)");
    gives(&text, "use of a freed arena at (! leaked)");
}

#[test]
fn ill_shaped_terms_are_stuck() {
    for text in [
        "x",
        "(+ 1 true)",
        "(neg true)",
        "(not 1)",
        "(if 1 2 3)",
        "(! 1)",
        "(1 2)",
        "(inst (fun _ _ Top [] Top 0) Int)",
        "((Fun _ _ Top [] Top 0) 1)",
        "(fun _ _ Top [] Top x)",
        "(Fun _ T Top [] Top T)",
    ] {
        gives(text, &format!("no reduction applies at {text}"));
    }
    gives("{(val x 1)} x", "no reduction applies at x");
}

#[test]
fn depth_needs_no_native_stack() {
    gives("((fun f n Top [] Top (if (== n 0) 0 (+ 1 (f (- n 1))))) 300000)", "300000");
    // The chain of closures is dropped at once when the cell is overwritten.
    let wrap = "(val inner (! cell)) (:= cell (fun _ _ Top [] Top inner))";
    gives(&format!("{} (:= cell 0)", repeat(300_000, "(val cell (new 0))", wrap)), "()");

    let mut program = Program::default();
    let one = program.add(Term::Int(1));
    let negated = (0..200_001).fold(one, |term, _| program.add(Term::Unary(UnaryOp::Negate, term)));
    program.body.result = Some(negated);
    check(&mut program).unwrap();
    assert_eq!(evaluate(&program, Limits::default(), &mut ()).unwrap().to_string(), "-1");
}

#[test]
fn limits_stop_a_runaway() {
    let limits = Limits { steps: 1_000_000, memory: 64 << 10 };
    let outcome = |text: &str| outcome_within(limits, text);
    assert!(outcome("((fun f n Top [] Top (f n)) 0)").starts_with("out of steps"));
    assert_eq!(outcome("((fun f n Top [] Top (+ 1 (f n))) 0)"), "out of memory at (f n)");

    let start = "(val cell (new 0))";
    let wrap = "(val inner (! cell)) (:= cell (fun _ _ Top [] Top inner))";
    for (hoard, fits, overflows) in
        [("(new 0)", 1_000, 2_000), ("(at cell 0)", 3_000, 5_000), (wrap, 400, 800)]
    {
        assert_eq!(outcome(&repeat(fits, start, hoard)), "0");
        assert!(outcome(&repeat(overflows, start, hoard)).starts_with("out of memory"), "{hoard}");
    }
    // Dead closures and freed cells are given back.
    assert_eq!(outcome(&repeat(10_000, start, "(fun _ _ Top [] Top (+ n cell))")), "0");
    let scope = "{(scoped s 0) (at s 1) (at s 2) (at s 3) (at s 4)}";
    assert_eq!(outcome(&repeat(1_500, "", scope)), "0");
}

struct Log<'a>(&'a Source, Vec<String>);

impl Observer for Log<'_> {
    fn bound(&mut self, var: Var, value: &Value) {
        let arenas: Vec<_> = value.arenas().into_iter().map(Arena::index).collect();
        self.1.push(format!("{} reaches {arenas:?}", self.0.name(var)));
    }

    fn closed(&mut self, _: TermId, closure: &Closure) {
        self.1.push(format!("{closure:?}"));
    }

    fn called(&mut self, term: TermId, callee: &Closure) {
        self.1.push(format!("{} enters {}", self.0.text_of(term), callee.id()));
    }

    fn returned(&mut self, term: TermId, value: &Value) {
        self.1.push(format!("{} gives {value}", self.0.text_of(term)));
    }

    fn created(&mut self, arena: Arena) {
        self.1.push(format!("new {}", arena.index()));
    }

    fn touched(&mut self, term: TermId, arena: Arena) {
        self.1.push(format!("{} touches {}", self.0.text_of(term), arena.index()));
    }

    fn freed(&mut self, arena: Arena) {
        self.1.push(format!("free {}", arena.index()));
    }
}

#[test]
fn an_observer_sees_every_event() {
    let source = Source::read(
        "(scoped a 7) (scoped box a) (val g (fun f x Top [] Top (! (! box))))
         ((fun h y Top [] Top (g y)) (at a 1))",
    );
    let mut log = Log(&source, Vec::new());
    evaluate(&source.program, Limits::default(), &mut log).unwrap();
    let outer = "((fun h y Top [] Top (g y)) (at a 1))";
    assert_eq!(
        log.1.join("; "),
        format!(
            "new 0; a reaches [0]; new 1; box reaches [1]; Closure(0); g reaches [1]; Closure(1); \
             (at a 1) touches 0; {outer} enters 1; h reaches [1]; y reaches [0]; (g y) enters 0; \
             f reaches [1]; x reaches [0]; (! box) touches 1; (! (! box)) touches 0; \
             (g y) gives 7; {outer} gives 7; free 1; free 0"
        )
    );
}

#[test]
fn a_shared_closure_is_searched_once() {
    let double = "(val l (! cell)) (val r l) (:= cell (fun _ _ Top [] Top {l r}))";
    let source =
        Source::read(&format!("{} (! cell)", repeat(100, "(val cell (new (new 0)))", double)));
    let value = evaluate(&source.program, Limits::default(), &mut ()).unwrap();
    assert_eq!(value.arenas().into_iter().map(Arena::index).collect::<Vec<_>>(), [0]);
}
