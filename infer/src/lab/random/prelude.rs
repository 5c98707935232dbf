//! Definitions that a program may call. It starts with those that it does.

use super::data::Declared;
use super::shape::Shape::{self, Bool, Int, Unit};
use super::{Features, Name};

pub(super) const PAR: &str = "def par(f: (() => Unit)^♦, g: (() => Unit)^♦) = { f(); g() }";

pub(super) const PAIRS: &str = "\
type Pair[A, B] = forall [C] => ((A, B) => C) => C
def pair[A, B](a: A, b: B): Pair[A, B] = [C] => k => k(a, b)
def first[A, B](p: Pair[A, B]): A = p((a, b) => a)
def second[A, B](p: Pair[A, B]): B = p((a, b) => b)";

/// The shape variables that the prelude takes for itself.
pub(super) const VARIABLES: usize = 3;

pub(super) fn definitions(features: Features) -> Vec<Name> {
    let [a, b, c] = [0, 1, 2].map(|var| move || Shape::Var(var));
    let loan = if features.lifetimes {
        "def loan(v, use) = { val t = new Ref(v) scoped; use(t) }"
    } else {
        "def loan(v, use) = { val t = new Ref(v); use(t) }"
    };
    let table = [
        ("def id(x) = x", vec![a()], a()),
        ("def apply(f, x) = f(x)", vec![a().to(b()), a()], b()),
        ("def force(f) = f()", vec![Unit.to(a())], a()),
        ("def delay(x) = () => x", vec![a(), Unit], a()),
        ("def compose(f, g) = x => f(g(x))", vec![b().to(c()), a().to(b()), a()], c()),
        ("def twice(f, x) = f(f(x))", vec![a().to(a()), a()], a()),
        ("def choose(c, x, y) = if (c) x else y", vec![Bool, a(), a()], a()),
        ("def get(r) = !r", vec![a().cell()], a()),
        ("def put(r, v) = r := v", vec![a().cell(), a()], Unit),
        ("def swap(r, s) = { val t = !r; r := !s; s := t }", vec![a().cell(), a().cell()], Unit),
        ("def update(r, f) = r := f(!r)", vec![a().cell(), a().to(a())], Unit),
        ("def cell(v) = new Ref(v)", vec![a()], a().cell()),
        ("def beside(p, v) = new Ref(v) at p", vec![b().cell(), a()], a().cell()),
        (loan, vec![a(), a().cell().to(b())], b()),
        (
            "def times(n, body) = if (n > 0) { times(n - 1, body); body(n) }",
            vec![Int.to(Unit)],
            Unit,
        ),
        (
            "def iterate(n, step, x) = if (n > 0) iterate(n - 1, step, step(x)) else x",
            vec![a().to(a()), a()],
            a(),
        ),
    ];
    let list = |item: Shape| Shape::Data(Declared::List, item.into());
    let link = || Shape::Data(Declared::Link, a().into());
    let tuple = |first: Shape, second: Shape| Shape::Tuple(first.into(), second.into());
    let over_data = [
        (
            "def map(f, xs) = xs match { case Nil => Nil; case Cons(x, rest) => Cons(f(x), map(f, rest)) }",
            vec![a().to(b()), list(a())],
            list(b()),
        ),
        (
            "def fold(f, z, xs) = xs match { case Nil => z; case Cons(x, rest) => fold(f, f(z, x), rest) }",
            vec![b().to(a().to(b())), b(), list(a())],
            b(),
        ),
        (
            "def append(xs, ys) = xs match { case Nil => ys; case Cons(x, rest) => Cons(x, append(rest, ys)) }",
            vec![list(a()), list(a())],
            list(a()),
        ),
        (
            "def fill(n, make) = if (n > 0) Cons(make(), fill(n - 1, make)) else Nil",
            vec![Unit.to(a())],
            list(a()),
        ),
        ("def push(r, x) = r := Cons(x, !r)", vec![list(a()).cell(), a()], Unit),
        (
            "def join(a, b) = a match { case Node(_, next) => next := b; case End => () }",
            vec![link(), link()],
            Unit,
        ),
        ("def flip(p) = (p._2, p._1)", vec![tuple(a(), b())], tuple(b(), a())),
    ];
    let name = |(definition, parameters, result): (&'static str, Vec<Shape>, Shape)| {
        let (head, rest) = definition["def ".len()..].split_once('(').unwrap_or_default();
        Name {
            generics: (0..VARIABLES).collect(),
            counter: rest.starts_with("n,").then(|| "2".into()),
            definition: Some(definition),
            is_pinned: true,
            ..Name::new(head.into(), Shape::curried(&parameters, result))
        }
    };
    table.into_iter().chain(over_data.into_iter().filter(|_| features.data)).map(name).collect()
}
