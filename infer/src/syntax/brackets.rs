//! Pairing brackets, so that the parser can look past them in one step.

use super::limits;
use super::token::{Kind, Token};
use crate::Span;

/// An open `{`, by its layout.
struct Block {
    /// The indentation of the statements around it.
    outer: usize,
    /// That of its own, once one has started a line.
    inner: Option<usize>,
    /// It has no partner, or one too far to the left to be its own.
    is_suspect: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Round,
    Square,
    Curly,
}

/// The brackets that are open. A missing or surplus one upsets as few others as it can.
#[derive(Default)]
pub(super) struct Brackets {
    /// Each one's token index, innermost last.
    pub open: Vec<(usize, Shape)>,
    /// How many of them are braces, so that a surplus `}` needs no search.
    braces: usize,
}

impl Brackets {
    /// Takes note of the last token.
    #[inline(always)]
    pub(super) fn pair(&mut self, tokens: &mut [Token]) {
        let index = tokens.len() - 1;
        match tokens[index].kind {
            Kind::OpenParen => self.push(index, Shape::Round),
            Kind::OpenBracket => self.push(index, Shape::Square),
            Kind::OpenBrace => self.push(index, Shape::Curly),
            Kind::CloseParen => self.close(tokens, Shape::Round),
            Kind::CloseBracket => self.close(tokens, Shape::Square),
            Kind::CloseBrace | Kind::MissingBrace => self.close(tokens, Shape::Curly),
            // A definition stands only in a block, so any other open bracket was left open.
            Kind::Val | Kind::Def if tokens[index].starts_line => {
                while self.open.last().is_some_and(|&(_, shape)| shape != Shape::Curly) {
                    self.open.pop();
                }
            }
            _ => {}
        }
    }

    /// Puts a [`Kind::MissingBrace`] where the indentation shows that a `}` was left out.
    ///
    /// Pairing alone would blame the outermost block, and take the rest of the file into it.
    pub(super) fn mark_missing_braces(&self, text: &str, tokens: Vec<Token>) -> Vec<Token> {
        let mut missing = self.braces;
        if missing == 0 || tokens.len() > limits::TOKENS / 4 {
            return tokens;
        }
        let indentation = |token: Token| {
            let before = text.as_bytes()[..token.span.start as usize].iter().rev();
            before.take_while(|byte| matches!(byte, b' ' | b'\t')).count()
        };
        let mut marked: Vec<Token> = Vec::with_capacity(tokens.len() + missing);
        let mut brackets = Brackets::default();
        let mut blocks: Vec<Block> = Vec::new();
        for &token in &tokens {
            if token.starts_line && token.kind != Kind::End {
                let (here, closes) = (indentation(token), token.kind == Kind::CloseBrace);
                while missing > 0
                    && blocks
                        .pop_if(|block| {
                            block.is_suspect && here + usize::from(closes) <= block.outer
                        })
                        .is_some()
                {
                    let end = marked[marked.len() - 1].span.end;
                    let span = Span { start: end, end };
                    marked.push(Token {
                        kind: Kind::MissingBrace,
                        starts_line: false,
                        span,
                        closer: 0,
                    });
                    brackets.pair(&mut marked);
                    missing -= 1;
                }
                if let Some(block) = blocks.last_mut() {
                    block.inner.get_or_insert(here);
                }
            }
            if token.kind == Kind::OpenBrace {
                let outer = blocks.last().map_or(0, |block| block.inner.unwrap_or(block.outer));
                let partner = tokens[token.closer as usize];
                let is_suspect =
                    token.closer == 0 || (partner.starts_line && indentation(partner) < outer);
                blocks.push(Block { outer, inner: None, is_suspect });
            } else if token.kind == Kind::CloseBrace {
                blocks.pop();
            }
            marked.push(Token { closer: 0, ..token });
            brackets.pair(&mut marked);
        }
        marked
    }

    fn push(&mut self, index: usize, shape: Shape) {
        self.open.push((index, shape));
        if shape == Shape::Curly {
            self.braces += 1;
        }
    }

    /// A `}` closes whatever is open in its block. Another closer passes over one bracket at most.
    fn close(&mut self, tokens: &mut [Token], shape: Shape) {
        let depth = match (shape, &self.open[..]) {
            (Shape::Curly, _) if self.braces == 0 => None,
            (Shape::Curly, open) => {
                self.braces -= 1;
                open.iter().rposition(|&(_, found)| found == Shape::Curly)
            }
            (_, [.., (_, Shape::Curly)]) => None,
            (_, [outer @ .., (_, found)] | [outer @ .., (_, found), _]) if *found == shape => {
                Some(outer.len())
            }
            _ => None,
        };
        if let Some(depth) = depth {
            tokens[self.open[depth].0].closer = (tokens.len() - 1) as u32;
            self.open.truncate(depth);
        }
    }
}
