//! Small programs whose cost can grow much faster than their text.

/// A family of programs, each of `n` parts.
pub struct Trap {
    pub name: &'static str,
    pub program: fn(usize) -> String,
    /// The size at which it is measured, which is accepted in 2 GB.
    pub size: usize,
}

/// `form` for 1 to `n`, in which `#` stands for the number and `@` for the one before.
fn each(n: usize, form: &str, between: &str) -> String {
    let part = |i: usize| form.replace('#', &i.to_string()).replace('@', &(i - 1).to_string());
    (1..=n).map(part).collect::<Vec<_>>().join(between)
}

fn lines(n: usize, form: &str) -> String {
    each(n, form, "\n") + "\n"
}

fn list(n: usize, form: &str) -> String {
    each(n, form, ", ")
}

fn cells(n: usize) -> String {
    lines(n, "val a# = new Ref(1)")
}

const ENCODED_LIST: &str = "type List[A] = forall [R] => ((A, R) => R, R) => R
def nil[A](): List[A] = [R] => (step, start) => start
def cons[A](head: A, tail: List[A]): List[A] = [R] => (step, start) => step(head, tail(step, start))
val pool = new Ref(0)
val t0 = nil()
";

/// Ten times the size must cost at most fifteen times as much.
pub const LINEAR: &[Trap] = &[
    Trap {
        name: "table",
        program: |n| {
            ENCODED_LIST.to_owned()
                + &lines(n, "val c# = new Ref(#) at pool; val t# = cons(c#, t@)")
        },
        size: 2_000,
    },
    Trap {
        name: "own-list",
        program: |n| {
            let start = "data L[A] = N | C(head: A, tail: L[A])\ndef add(x, xs) = C(x, xs)\n";
            let entries = lines(n, "val c# = new Ref(#) at pool; val t# = add(c#, t@)");
            format!("{start}val pool = new Ref()\nval t0 = N\n{entries}")
        },
        size: 10_000,
    },
    Trap {
        name: "map-of-older-cells",
        program: |n| {
            let (cells, entries) =
                (lines(n, "val c# = new Ref(#) at pool"), lines(n, "t := put(!t, #, c#)"));
            format!(
                "import \"std/map\"\nval pool = new Ref()\n{cells}val t = new Ref(Empty)\n{entries}"
            )
        },
        size: 10_000,
    },
    Trap {
        name: "branches",
        program: |n| format!("{}val r = {} a1\n", cells(n), each(n, "if (true) a# else", " ")),
        size: 10_000,
    },
    Trap {
        name: "closure-branches",
        program: |n| {
            format!(
                "{}val r = {} (() => a1)\n",
                cells(n),
                each(n, "if (true) (() => a#) else", " ")
            )
        },
        size: 10_000,
    },
    Trap {
        name: "arms",
        program: |n| {
            let (cases, arms) = (each(n, "K#", " | "), lines(n, "case K# => a#"));
            format!("data D = {cases}\n{}def f(d) = d match {{\n{arms}}}\n", cells(n))
        },
        size: 10_000,
    },
    Trap {
        name: "wide-tuple",
        program: |n| {
            format!("def f() = ({})\nval ({}) = f()\n", list(n, "new Ref(#)"), list(n, "b#"))
        },
        size: 10_000,
    },
];

/// Their qualifiers, or the types of their core, are quadratic or worse. They end in `limit`.
pub const BOUNDED: &[Trap] = &[
    Trap {
        name: "parameters",
        program: |n| format!("def f({}) = {}\n", list(n, "x#"), each(n, "!x#", " + ")),
        size: 1_000,
    },
    Trap {
        name: "callbacks",
        program: |n| {
            let (callbacks, body) = (list(n, "g#"), each(n, "g#(", "") + "x" + &")".repeat(n));
            format!("{}def f(x, {callbacks}) = {body}\nf(a1, {})\n", cells(1), list(n, "r => r"))
        },
        size: 300,
    },
    Trap {
        name: "one-cell",
        program: |n| {
            format!("{}val c = new Ref(a1)\n{}", cells(n), lines(n, "c := a#\nval r# = !c"))
        },
        size: 2_000,
    },
    Trap {
        name: "nested-cells",
        program: |n| {
            let (cells, reads) = (lines(n, "val c# = new Ref(c@)"), "!".repeat(n + 1));
            format!("val c0 = new Ref(7)\n{cells}def bottom(r) = {reads}r\nbottom(c{n})\n")
        },
        size: 500,
    },
    Trap {
        name: "fresh-arguments",
        program: |n| {
            let sum = each(n, "!x#", " + ");
            format!("def f({}) = () => {sum}\nf({})\n", list(n, "x#"), list(n, "new Ref(#)"))
        },
        size: 300,
    },
    Trap {
        name: "rising-order",
        program: |n| "def f0(x) = !x\n".to_owned() + &lines(n, "def f#(g) = g(f@)"),
        size: 60,
    },
    Trap {
        name: "type-abstractions",
        program: |n| format!("val f = {}1\nf{}\n", each(n, "[A#] => ", ""), "[Int]".repeat(n)),
        size: 300,
    },
    Trap {
        name: "tuple-parameter",
        program: |n| {
            let (names, values) = (list(n, "b#"), list(n, "a#"));
            format!("def f(t) = t match {{ case ({names}) => b1 }}\n{}f(({values}))\n", cells(n))
        },
        size: 300,
    },
    Trap {
        name: "group",
        program: |n| "def f0(r) = !r\n".to_owned() + &lines(n, "and def f#(r) = f@(r)"),
        size: 80,
    },
    Trap {
        name: "growing-overlaps",
        program: |n| {
            let calls =
                lines(n, "val b# = new Ref(0); val a# = if (true) a@ else b#; both(a#, a@)");
            format!("def both(p, q) = p := !q\nval a0 = new Ref(0)\n{calls}")
        },
        size: 300,
    },
];

/// Closures of which each reaches all the cells so far.
#[allow(dead_code, reason = "only the tests use it")]
pub fn closures(n: usize) -> String {
    let chain = lines(n, "val c# = new Ref(#); val f# = () => f@() + !c#");
    format!("val f0 = () => 0\n{chain}f{n}()\n")
}
