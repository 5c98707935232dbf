//! Large programs. `modules` is the kindest input; each of the others aims at one way to be quadratic.

/// A program that is `start`, then `part` over and over, then `end`. In all three, `#` stands for the
/// number of the repetition and `@` for the one before.
pub struct Family {
    pub name: &'static str,
    start: &'static str,
    part: &'static str,
    end: &'static str,
    /// A second run of repetitions, before the end, with the text that opens it.
    second: Option<(&'static str, &'static str)>,
}

const PAR: &str = "def par(f: (() => Unit)^♦, g: (() => Unit)^♦) = { f(); g() }\n";

const fn family(
    name: &'static str,
    start: &'static str,
    part: &'static str,
    end: &'static str,
) -> Family {
    Family { name, start, part, end, second: None }
}

pub const MODULES: Family = family(
    "modules",
    "def put(r, v) = r := v
def times(n, body) = if (n > 0) { times(n - 1, body); body(n) }
def compose(f, g) = x => f(g(x))
def step0(n) = n + 1
",
    "val a# = new Ref(#)
val b# = new Ref(0) at a#
val c# = new Ref(1)
val slot# = new Ref(a#)
def bump#(r) = { r := !r + !c#; r }
def counter#() = { val n = new Ref(0); () => { n := !n + 1; !n } }
val tick# = counter#()
def step#(n) = { val t = new Ref(n) scoped; times(2, i => t := !t + i); !t + step@(0) }
put(slot#, if (tick#() > 0) bump#(b#) else c#)
val read# = compose(n => n + !(!slot#), step#)
",
    "",
);

/// The same program in OCaml.
pub const MODULES_IN_OCAML: Family = family(
    "modules",
    "let put r v = r := v
let rec times n body = if n > 0 then (times (n - 1) body; body n)
let compose f g = fun x -> f (g x)
let step0 n = n + 1
",
    "let a# = ref #
let b# = (ignore a#; ref 0)
let c# = ref 1
let slot# = ref a#
let bump# r = r := !r + !c#; r
let counter# () = let n = ref 0 in fun () -> n := !n + 1; !n
let tick# = counter# ()
let step# n = let t = ref n in times 2 (fun i -> t := !t + i); !t + step@ 0
let () = put slot# (if tick# () > 0 then bump# b# else c#)
let read# = compose (fun n -> n + !(!slot#)) step#
",
    "",
);

pub const FAMILIES: &[Family] = &[
    MODULES,
    family("alias-chain", "val x0 = new Ref(0)\n", "val x# = x@\n", "!x#\n"),
    family(
        "call-chain",
        "val log = new Ref(0)\ndef f0(r: Ref[Int]) = r\nval own = new Ref(1)\n",
        "def f#(r) = { log := !log + !r; f@(r) }\n",
        "f#(own)\n",
    ),
    family(
        "wrapper-tower",
        "def wrap(f) = x => f(x)\nval seed = new Ref(1)\nval f0 = n => n + !seed\n",
        "val f# = wrap(f@)\n",
        "",
    ),
    family(
        "referent-ring",
        "val a = new Ref(0)\nval b = new Ref(1)\nval r0 = new Ref(a)\n",
        "val r# = new Ref(!r@)\n",
        "r0 := !r#\nr# := b\n",
    ),
    Family {
        second: Some(("def clear() = {\n", "  c# := 0\n")),
        ..family("wide-capture", "def pass() = ()\n", "val c# = new Ref(#)\n", "}\n")
    },
    // Forty levels of closures and blocks, of which the innermost uses the outermost.
    family(
        "deep-nesting",
        "val top = new Ref(0)\n",
        "val d# = {
 val c = new Ref(#)
 () => { () => {
 () => { () => {
 () => { () => {
 () => { () => {
 () => { () => {
 () => { () => {
 () => { () => {
 () => { () => {
 () => { () => {
 () => { () => {
 top := 1
 c
 } }
 } }
 } }
 } }
 } }
 } }
 } }
 } }
 } }
 } }
}
",
        "",
    ),
    family(
        "generic-calls",
        "def apply(f, x) = f(x)\ndef swap(p, q) = { val held = !p; p := !q; q := held }\n",
        "val a#, b# = new Ref(#)\nval p# = new Ref(apply(r => r, a#))\nval q# = new Ref(b#)\nswap(p#, q#)\n",
        "",
    ),
    Family {
        second: Some(("", "n@ := k => (!n#)(k + 1)\n")),
        ..family(
            "arena-cycle",
            "val ring = new Ref()\nval n0 = new Ref(k => k) at ring\n",
            "val n# = new Ref(k => k) at n@\n",
            "n# := k => (!n0)(k)\n",
        )
    },
    // Every call asks whether a long chain of functions reaches one old cell.
    family(
        "old-argument",
        "val old = new Ref(0)\nval alias = old\nval log = new Ref(0)\ndef f0(r) = log := !r\n",
        "def f#(r) = f@(r)\nf#(old)\n",
        "",
    ),
    // The one aliased call changes the domain of every wrapper.
    family(
        "overlap-chain",
        "def w0(p, q) = p := !q\n",
        "def w#(p, q) = w@(p, q)\n",
        "val a = new Ref(0)\nw#(a, a)\n",
    ),
    // Each definition needs a coercion, and only because the one before it has one.
    family(
        "coercion-chain",
        "val g0 = { val c = new Ref(0); () => c }\n",
        "val g# = { val c = if (true) g@() else new Ref(#); def get() = c; get }\n",
        "",
    ),
    family(
        "many-errors",
        PAR,
        "val a# = new Ref(0)\npar(() => a# := 1, () => a# := 2)\nval e# = { val t = new Ref(#) scoped; t }\n",
        "",
    ),
];

/// Many cells that have to hold the same things. Its annotations are quadratic, so it does not scale.
pub const SHARED_CONTENTS: Family = Family {
    second: Some((
        "val r0 = new Ref(c1)\nval held = !r0\n",
        "val r# = if (true) r@ else new Ref(c1)\nr# := c#\n",
    )),
    ..family("shared-contents", "", "val c# = new Ref(#)\n", "")
};

impl Family {
    /// Whether its programs are accepted.
    pub fn is_accepted(&self) -> bool {
        self.name != "many-errors"
    }

    /// A program of about `lines` lines.
    pub fn program(&self, lines: usize) -> String {
        let (opening, second) = self.second.unwrap_or_default();
        let count = lines / (self.part.lines().count() + second.lines().count());
        let numbered = |text: &str, index: usize| {
            text.replace('#', &index.to_string()).replace('@', &(index - 1).to_string())
        };
        let repeated =
            |text: &str| (1..=count).map(|index| numbered(text, index)).collect::<String>();
        [self.start, &repeated(self.part), opening, &repeated(second), &numbered(self.end, count)]
            .concat()
    }
}

/// A chain of `count` wrappers, and as many calls of the last. Every other callback allocates, so
/// no one signature is the best for all of them.
pub fn wrappers(count: usize) -> String {
    let chain = (1..=count).map(|n| format!("def w{n}(f, x) = w{}(f, x)\n", n - 1));
    let uses = (1..=count).map(|n| {
        let callback = if n % 2 == 0 { "r => r" } else { "r => new Ref(!r)" };
        format!("val c{n} = new Ref({n}); val u{n} = w{count}({callback}, c{n})\n")
    });
    ["def w0(f, x) = f(x)\n".into()].into_iter().chain(chain).chain(uses).collect()
}
