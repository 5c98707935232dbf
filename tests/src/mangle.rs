//! Damaging programs at random: by tokens and by phrases.

use reach_infer::Span;
use reach_infer::test_support::{Dice, Pieces, pieces};

use crate::shrink::{range, replaced};

const TOKENS: &str = "val def fun if else new Ref at scoped type forall Top Int Unit true _ ( ) [ ] { } \
    , ; : = := => <: ^ @ ♦ ∅ ! ~ - * / && < () ^{} ^♦ @1 /* // 0 9223372036854775807 \n \r \0 \u{301} é";

/// `text` after a few changes, some of which take a phrase from `donor`.
pub fn mangle(text: &str, donor: &str, dice: &mut Dice) -> String {
    let mut text = text.to_owned();
    for _ in 0..*dice.pick(&[1, 1, 1, 2, 2, 4]) {
        // Most kinds of change apply to most programs.
        if let Some((span, new)) = (0..10).find_map(|_| change(&text, donor, dice)) {
            text = replaced(&text, span, &new);
        }
    }
    text
}

fn change(text: &str, donor: &str, dice: &mut Dice) -> Option<(Span, String)> {
    let own = pieces(text);
    let of = |span| &text[range(span)];
    Some(match dice.below(16) {
        0 => (any(&own.tokens, dice)?, String::new()),
        1 => {
            let token = *dice.pick(&TOKENS.split(' ').collect::<Vec<_>>());
            let span = any(&own.tokens, dice)?;
            (span, if dice.chance(50) { token.into() } else { format!("{token} {}", of(span)) })
        }
        2 => (Span { end: text.len() as u32, ..any(&own.tokens, dice)? }, String::new()),
        3 | 4 => {
            let span = any(&names(text, &own), dice)?;
            (span, name_near(text, &own, span, dice)?.into())
        }
        5 => (any(&own.statements, dice)?, String::new()),
        6 => {
            let span = any(&own.statements, dice)?;
            (span, format!("{}\n{}", of(any(&own.statements, dice)?), of(span)))
        }
        7 => (any(&own.expressions, dice)?, format!("({})", of(any(&own.expressions, dice)?))),
        8 => {
            let phrase = &donor[range(any(&pieces(donor).expressions, dice)?)];
            (any(&own.expressions, dice)?, format!("({phrase})"))
        }
        9 | 10 => {
            let span = any(&own.expressions, dice)?;
            let wrappers = [
                "{ # }",
                "{ val it = #; it }",
                "(if (true) # else #)",
                "(() => #)()",
                "(it => it)(#)",
                "(!new Ref(#))",
                "(!new Ref(#) scoped)",
                "(#: Top)",
                "(# scoped)",
            ];
            (span, dice.pick(&wrappers).replace('#', of(span)))
        }
        11 => (any(&own.types, dice)?, of(any(&own.types, dice)?).into()),
        12 => (any(&own.qualifiers, dice)?, String::new()),
        13 => {
            let span = any(&own.types, dice)?;
            (span, format!("({}){}", of(span), qualifier(text, &own, span, dice)))
        }
        _ => {
            let span = any(&own.qualifiers, dice)?;
            (span, qualifier(text, &own, span, dice))
        }
    })
}

fn any(spans: &[Span], dice: &mut Dice) -> Option<Span> {
    (!spans.is_empty()).then(|| *dice.pick(spans))
}

fn names(text: &str, pieces: &Pieces) -> Vec<Span> {
    let is_name = |span: &Span| {
        let word = &text[range(*span)];
        word.starts_with(|first: char| first.is_lowercase() || first == '_')
            && TOKENS.split(' ').all(|token| token != word)
    };
    pieces.tokens.iter().copied().filter(is_name).collect()
}

/// A name from shortly before `place`, where it stands a chance of being in scope.
fn name_near<'a>(text: &'a str, pieces: &Pieces, place: Span, dice: &mut Dice) -> Option<&'a str> {
    let names = names(text, pieces);
    let end = names.partition_point(|name| name.end <= place.end);
    Some(&text[range(any(&names[end.saturating_sub(8)..end], dice)?)])
}

fn qualifier(text: &str, pieces: &Pieces, place: Span, dice: &mut Dice) -> String {
    let mut atoms: Vec<_> =
        (0..dice.below(3)).filter_map(|_| name_near(text, pieces, place, dice)).collect();
    atoms.extend(dice.chance(40).then_some("♦"));
    format!("^{{{}}}", atoms.join(", "))
}
