//! rust-lang/rust#158206. From opt-level 2 on, rustc 1.95 turns a branch on `a == CONSTANT` into
//! a branch on `a`, and deletes the comparison although something else still reads its result.
//! This program exits with 1 if it was compiled so.

use std::hint::black_box;
use std::process::ExitCode;

struct Parser {
    next: u8,
    last: bool,
    taken: usize,
}

impl Parser {
    fn at(&self, kind: u8) -> bool {
        self.next == kind
    }

    #[inline(always)]
    fn remember(&mut self, kind: u8) -> bool {
        let found = self.at(kind);
        self.last = found;
        found
    }

    #[inline(always)]
    fn count(&mut self, kind: u8) -> bool {
        let found = self.at(kind);
        self.taken += found as usize;
        found
    }
}

#[inline(never)]
fn stored(parser: &mut Parser) -> u32 {
    if parser.remember(7) { black_box(1) } else { 2 }
}

#[inline(never)]
fn cast(parser: &mut Parser) -> u32 {
    if parser.count(7) { black_box(1) } else { 2 }
}

fn main() -> ExitCode {
    let is_right = [7, 8].into_iter().all(|next| {
        let found = next == 7;
        let mut parser = black_box(Parser { next, last: !found, taken: 0 });
        black_box((stored(&mut parser), cast(&mut parser)));
        parser.last == found && parser.taken == usize::from(found)
    });
    if is_right { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
