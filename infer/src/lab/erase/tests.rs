use super::{Erasure, erase};
use crate::Source;
use crate::syntax::ast::TypeKind;
use crate::syntax::parse;
use crate::syntax::tests::{generate, print, seeds};

fn erased(text: &str, erasure: Erasure) -> String {
    Source::new("", text).edited(&erase(text, erasure).unwrap()).into_text()
}

#[test]
fn all_undoes_what_inference_inserts() {
    for (annotated, bare) in [
        ("val a, b: Ref[Int]^♦  = c // d", "val a, b  = c // d"),
        ("def f[A^a <: Top^♦] (a: A^a, b: Int,)^{}: A^a= a", "def f (a, b,)= a"),
        ("def f(a: Int)[^q](b: T^q)^{c}: Int = fun g()^a: Int = 1", "def f(a)(b) = fun g() = 1"),
        ("val f: Q = [A^a <: Top^♦] => (x: A^a) => x", "val f = x => x"),
        ("val f: Q = [A] => ((x : A) => ( y : A ) => x)", "val f = ((x) => ( y ) => x)"),
        ("f((x: Int, y: Int)=>x, (_: Int)->1)", "f((x, y)=>x, _->1)"),
    ] {
        assert_eq!(erased(annotated, Erasure::All), bare);
    }
}

#[test]
fn all_leaves_no_type_behind_and_keeps_the_value() {
    for (written, bare) in [
        ("  type T = Int\r\nnew Ref[T]((1): T) at (f[T][^a](2): T)", "new Ref((1)) at (f(2))"),
        ("type T = Int; 1", "1"),
        ("type T = Int^{}; type U = T; data D[^r](f: T^r)", "type T = Int^{}; data D[^r](f: T^r)"),
        ("{ 1; type T = Int }", "{ 1; () }"),
        ("def later[A^a <: Int, ^q]: Int = 1 / 0", "def later[A] = 1 / 0"),
        ("if (c) f else(x: Int) => x", "if (c) f else x => x"),
        ("f[A, // why\n  B](x)", "f /* why */(x)"),
    ] {
        assert_eq!(erased(written, Erasure::All), bare);
    }
}

#[test]
fn plain_erasure_keeps_shapes() {
    for (written, shapes) in [
        (
            "def f[^p, A^a <: Top^♦, ^q, B <: Ref[Int]^♦](x: A^a)^{c}: B^{x, q} = 1",
            "def f[A, B <: Ref[Int]](x: A): B = 1",
        ),
        ("def f[^q](x: Int^q) = g[^q][^x, Int^x, ^{}](x)", "def f(x: Int) = g[Int](x)"),
        (
            "val f: (forall [^q] => A^q => A^q)^∅ = [^q] => (x: A^q) => x",
            "val f: (A => A) = (x: A) => x",
        ),
        ("type T = Ref[Ref[Int]^a@1]", "type T = Ref[Ref[Int]]"),
        ("type T = (A^*, L[B, ^q])^r => M[^q]", "type T = ((A, L[B])) => M"),
    ] {
        assert_eq!(erased(written, Erasure::Qualifiers), shapes);
    }
}

#[test]
fn what_is_left_parses_and_has_nothing_more_to_erase() {
    for seed in seeds() {
        let text = print::program(&generate::generate(seed), seed);
        let mut bare = Vec::new();
        for erasure in [Erasure::Qualifiers, Erasure::All] {
            let once = erased(&text, erasure);
            let (ast, errors) = parse(&once);
            assert_eq!(errors, [], "seed {seed}:\n{text}\n{once}");
            let may_stay = |kind: &TypeKind| {
                erasure == Erasure::Qualifiers && !matches!(kind, TypeKind::Qualified(..))
            };
            let declared = super::declared(&ast);
            let mut types = ast.types.iter().map(|(_, ty)| ty);
            let is_declared = |span| declared.iter().any(|it| it.contains(span));
            assert!(
                types.all(|ty| may_stay(&ty.kind) || is_declared(ty.span)),
                "seed {seed}:\n{once}"
            );
            assert_eq!(erased(&once, erasure), once, "seed {seed}");
            bare.push(print::outline(&parse(&erased(&once, Erasure::All)).0));
        }
        assert_eq!(bare[0], bare[1], "seed {seed}:\n{text}");
    }
}
