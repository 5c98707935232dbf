//! From byte offsets to lines and columns.

use super::Position;
use crate::Span;

/// Finding a column reads at most twice this many bytes, however long the line.
const STRIDE: usize = 128;

#[derive(Clone, Debug)]
pub(super) struct Lines {
    starts: Vec<u32>,
    /// The number of characters before each multiple of [`STRIDE`].
    characters: Vec<u32>,
    /// Where the characters are that take two units of UTF-16.
    astral: Vec<u32>,
}

impl Lines {
    pub(super) fn new(text: &str) -> Self {
        let bytes = text.as_bytes();
        let (mut starts, mut astral) = (vec![0], Vec::new());
        for (offset, &byte) in bytes.iter().enumerate() {
            if byte == b'\n' || (byte == b'\r' && bytes.get(offset + 1) != Some(&b'\n')) {
                starts.push(offset as u32 + 1);
            } else if byte >= 0xf0 {
                astral.push(offset as u32);
            }
        }
        let mut characters = vec![0];
        let mut total = 0;
        for chunk in bytes.chunks(STRIDE) {
            total += count_characters(chunk);
            characters.push(total);
        }
        Self { starts, characters, astral }
    }

    pub(super) fn count(&self) -> u32 {
        self.starts.len() as u32
    }

    /// How many characters before `offset` on its line take two units of UTF-16.
    pub(super) fn astral_before(&self, offset: u32) -> u32 {
        let before = |offset| self.astral.partition_point(|&astral| astral < offset);
        (before(offset) - before(self.starts[self.line_at(offset) as usize - 1])) as u32
    }

    pub(super) fn line_at(&self, offset: u32) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32
    }

    pub(super) fn position(&self, text: &str, offset: usize) -> Position {
        let before = |offset: usize| {
            self.characters[offset / STRIDE]
                + count_characters(&text.as_bytes()[offset - offset % STRIDE..offset])
        };
        let line = self.line_at(offset as u32);
        Position {
            line,
            column: before(offset) - before(self.starts[line as usize - 1] as usize) + 1,
        }
    }

    pub(super) fn span(&self, text: &str, line: u32) -> Span {
        let start = self.starts[line as usize - 1] as usize;
        let end = self.starts.get(line as usize).map_or(text.len(), |&next| next as usize);
        Span::of(start..start + text[start..end].trim_end_matches(['\n', '\r']).len())
    }
}

/// Counts the bytes that start a character.
fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u32
}
