//! How a text was encoded, and writing it back so without losing a byte.

use encoding_rs::{EncoderResult, WINDOWS_1252};

use crate::Edit;

const MARK: char = '\u{feff}';
pub(crate) const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    MarkedUtf8,
    Utf16 {
        order: ByteOrder,
        marked: bool,
    },
    Windows1252,
    /// UTF-8, into whose comments some Windows-1252 was pasted.
    Mixed {
        marked: bool,
        /// Where in the text those characters are, in order.
        legacy: Vec<u32>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    Little,
    Big,
}

pub(crate) fn legacy_byte(c: char) -> Option<u8> {
    let (mut utf8, mut byte) = ([0; 4], [0]);
    let mut encoder = WINDOWS_1252.new_encoder();
    let (result, ..) =
        encoder.encode_from_utf8_without_replacement(c.encode_utf8(&mut utf8), &mut byte, true);
    (result == EncoderResult::InputEmpty).then_some(byte[0])
}

impl Encoding {
    pub(super) fn encode(&self, text: &str) -> Vec<u8> {
        match self {
            Encoding::Utf8 => text.into(),
            Encoding::MarkedUtf8 => [UTF8_MARK, text.as_bytes()].concat(),
            Encoding::Utf16 { order, marked } => {
                let to_bytes =
                    if *order == ByteOrder::Little { u16::to_le_bytes } else { u16::to_be_bytes };
                marked
                    .then_some(MARK as u16)
                    .into_iter()
                    .chain(text.encode_utf16())
                    .flat_map(to_bytes)
                    .collect()
            }
            Encoding::Windows1252 => encode_legacy(Vec::new(), text, |_| true),
            Encoding::Mixed { marked, legacy } => {
                let mark = if *marked { UTF8_MARK.to_vec() } else { Vec::new() };
                encode_legacy(mark, text, |offset| legacy.binary_search(&offset).is_ok())
            }
        }
    }

    /// The encoding of the text after `edits`.
    pub(super) fn edited(&self, edits: &[Edit]) -> Encoding {
        let Encoding::Mixed { marked, legacy } = self else { return self.clone() };
        let mut edits = edits.iter().peekable();
        let (mut added, mut removed) = (0, 0);
        let moved = legacy.iter().filter_map(|&offset| {
            while let Some(edit) = edits.next_if(|edit| edit.span.end <= offset) {
                added += edit.text.len() as u32;
                removed += edit.span.end - edit.span.start;
            }
            edits
                .peek()
                .is_none_or(|edit| offset < edit.span.start)
                .then(|| offset + added - removed)
        });
        Encoding::Mixed { marked: *marked, legacy: moved.collect() }
    }
}

/// A character that Windows-1252 lacks is written in UTF-8, which [`decode`] reads back.
fn encode_legacy(mut bytes: Vec<u8>, text: &str, is_legacy: impl Fn(u32) -> bool) -> Vec<u8> {
    for (offset, c) in text.char_indices() {
        match (!c.is_ascii() && is_legacy(offset as u32)).then(|| legacy_byte(c)).flatten() {
            Some(byte) => bytes.push(byte),
            None => bytes.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    bytes
}
