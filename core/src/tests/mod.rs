//! The crate's tests. Their programs are written in the notation that `notation` describes.

mod data;
mod evaluation;
mod growth;
mod notation;
mod premises;
mod sets;
mod subtyping;
mod types;

use self::notation::Source;
use crate::{Atom, Fault, Name, Statement, Term, check, expand_vals};

/// Asserts that the checker accepts `text`, both as it is and with its `val`s expanded.
#[track_caller]
fn accepts(text: &str) {
    let mut program = Source::read(text).program;
    check(&mut program).unwrap_or_else(|refusal| panic!("{refusal}"));
    let mut expanded = expand_vals(&program).unwrap();
    check(&mut expanded).unwrap_or_else(|refusal| panic!("once expanded, {refusal}"));
    assert!(expanded.body.statements.is_empty());
    for term in expanded.terms() {
        if let Term::Block(block) = term {
            assert!(matches!(block.statements[..], [Statement::Scoped(..)]));
        }
    }
}

/// Asserts the checker's refusal of `text`, written as `rule: Fault [variable] at term`.
#[track_caller]
fn refuses(text: &str, expected: &str) {
    let mut source = Source::read(text);
    let Err(refusal) = check(&mut source.program) else { panic!("accepted") };
    let fault = match refusal.fault {
        Fault::OutOfScope(var) => format!("OutOfScope {}", source.name(var)),
        Fault::BoundTwice(var) => format!("BoundTwice {}", source.name(var)),
        Fault::NotATerm(var) => format!("NotATerm {}", source.name(var)),
        Fault::NotAType(var) => format!("NotAType {}", source.name(var)),
        Fault::IllFormed(flaw) => format!("{flaw:?}"),
        Fault::Unobserved(var, demand) => format!("Unobserved {demand:?} {}", source.name(var)),
        Fault::WrongShape { expected, .. } => format!("Not {expected:?}"),
        Fault::NotSubqualifier { excess: Atom::Name(Name::Free(var)), .. } => {
            format!("Excess {}", source.name(var))
        }
        Fault::NotSubqualifier { excess, .. } => format!("Excess {excess:?}"),
        Fault::DomainNotCaptured(var) => format!("DomainNotCaptured {}", source.name(var)),
        Fault::Overlap { shared, .. } => format!("Overlap {}", source.name(shared)),
        Fault::Escapes { local, .. } => format!("Escapes {}", source.name(local)),
        ref other => format!("{other:?}").chars().take_while(char::is_ascii_alphabetic).collect(),
    };
    let found = format!("{}: {fault} at {}", refusal.rule, source.text_of(refusal.term));
    match expected.strip_suffix('…') {
        Some(start) => assert!(found.starts_with(start), "{found}"),
        None => assert_eq!(found, expected),
    }
}

/// Asserts the type of the last value of `text`.
#[track_caller]
fn has_type(text: &str, expected: &str) {
    accepts(text);
    let mut source = Source::read(text);
    let checked = check(&mut source.program).unwrap();
    assert_eq!(*checked.result(), source.qualified_type(expected));
}
