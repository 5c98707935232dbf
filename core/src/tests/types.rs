//! The table of types, and qualifiers.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::notation::Source;
use crate::{Atom, QType, Qualifier, Sort, Type, Var, check};

#[test]
fn alpha_equivalent_types_are_one_and_keep_their_first_hints() {
    let mut source = Source::default();
    let first = source.qualified_type("(=> f x Int (forall g T [Top x] [T f x g a]))").ty;
    let second = source.qualified_type("(=> h y Int (forall k U [Top y] [U h y k a]))").ty;
    let swapped = source.qualified_type("(=> h y Int (forall k U [Top h] [U h y k a]))").ty;
    assert_eq!(first, second);
    assert_ne!(first, swapped);

    let [f, x, g, t, a] = ["f", "x", "g", "T", "a"].map(|name| source.var(name));
    let types = &source.program.types;
    let Type::Abs(outer) = &types[first] else { panic!("a function type") };
    assert_eq!((types.hints(first), types.hints(outer.result.ty)), (Some((f, x)), Some((g, t))));
    assert!(types.mentions(first, a) && !types.mentions(first, x));
}

#[test]
fn opening_replaces_the_outer_binders_only() {
    let mut source = Source::default();
    let ty = source.qualified_type("(forall f T Top [(=> g x [T T] [(Ref [T f x g T]) f]) T])");
    let (this, argument) = (source.qualified_type("[Top h]"), source.qualified_type("[Int a b]"));
    let expected = source.qualified_type("[(=> g x [Int a b] [(Ref [Int h x g a b]) h]) a b]");
    let Type::Abs(abstraction) = source.program.types[ty.ty].clone() else { panic!("a forall") };
    let opened = source.program.types.open(&abstraction.result, &this.qualifier, &argument);
    assert_eq!(opened, expected);
}

#[test]
fn closing_and_opening_visit_a_shared_part_once() {
    let mut source = Source::default();
    let (leaf, top) = (source.qualified_type("(Ref [Int x])"), source.qualified_type("Top"));
    let [f, x, unused] = ["f", "x", "unused"].map(|name| source.var(name));
    let types = &mut source.program.types;
    let doubled = (0..100).fold(leaf, |ty, _| QType {
        ty: types.abstraction(Sort::Term, unused, unused, ty.clone(), ty),
        qualifier: Qualifier::empty(),
    });
    let closed = types.abstraction(Sort::Term, f, x, top.clone(), doubled.clone());
    assert!(!types.mentions(closed, x));
    let Type::Abs(closed) = types[closed].clone() else { panic!("a function type") };
    let argument = QType { qualifier: Qualifier::single(x), ..top };
    assert_eq!(types.open(&closed.result, &Qualifier::empty(), &argument), doubled);
}

#[test]
fn a_qualifier_is_a_set() {
    let of = |vars: &[u32]| vars.iter().map(|&n| Atom::from(Var(n))).collect::<Qualifier>();
    let hash = |vars| FxBuildHasher.hash_one(of(vars));
    assert_eq!(of(&[3, 1, 2, 1]), of(&[1, 2]).union(&of(&[2, 3])));
    assert_eq!(hash(&[3, 1, 2]), hash(&[1, 2, 3]));
    assert!(hash(&[1, 2, 3]) != hash(&[1, 2, 4]) && hash(&[1]) != hash(&[2]));
    assert_eq!(format!("{:?}", of(&[7]).union(&Qualifier::fresh())), "{Fresh, Name(Free(Var(7)))}");
}

#[test]
fn bindings_outlast_the_check() {
    let mut source = Source::read("(val a (new 1)) {(val b a)}");
    let checked = check(&mut source.program).unwrap();
    let expected = source.qualified_type("[(Ref Int) a]");
    assert_eq!(checked.binding(source.var("b")), Some(&expected));
    assert_eq!(checked.binding(source.var("other")), None);
}

#[test]
fn opening_leaves_a_free_type_variable() {
    let mut types = crate::Types::default();
    let [free, top] = [Type::Var(crate::Name::Free(Var(0))), Type::Top]
        .map(|ty| QType { ty: types.intern(ty), qualifier: Qualifier::empty() });
    assert_eq!(types.open(&free, &Qualifier::empty(), &top), free);
}
