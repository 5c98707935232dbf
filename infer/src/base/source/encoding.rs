//! Bytes to text and back, without losing a byte.

use encoding_rs::{EncoderResult, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::syntax::{self, limits};
use crate::{Code, Diagnostic, Edit, Span};

const MARK: char = '\u{feff}';
const BINARY: &str = "the file holds binary data, not text";
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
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
pub(super) enum ByteOrder {
    Little,
    Big,
}

/// On failure, the text that the diagnostic points into comes with it.
type Decoded = Result<(String, Encoding), (String, Box<Diagnostic>)>;

pub(super) fn decode(mut bytes: Vec<u8>) -> Decoded {
    if bytes.len() > limits::FILE_SIZE {
        return Err((String::new(), limits::file_too_large().into()));
    }
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return refuse("the file is in UTF-32, which is not read");
        }
        [0xff, 0xfe, ..] => return decode_utf16(&bytes[2..], ByteOrder::Little, true),
        [0xfe, 0xff, ..] => return decode_utf16(&bytes[2..], ByteOrder::Big, true),
        _ if bytes.contains(&0) => {
            return guess_byte_order(&bytes)
                .map_or_else(|| with_nul(&bytes), |order| decode_utf16(&bytes, order, false));
        }
        _ => {}
    }
    let marked = bytes.starts_with(UTF8_MARK);
    if marked {
        bytes.drain(..UTF8_MARK.len());
    }
    match String::from_utf8(bytes) {
        Ok(text) => Ok((text, if marked { Encoding::MarkedUtf8 } else { Encoding::Utf8 })),
        Err(error) => decode_legacy(error.as_bytes(), marked),
    }
}

fn refuse(message: &str) -> Decoded {
    let error =
        Diagnostic::about_file(Code::Encoding, message).help("save it as UTF-8", Vec::new());
    Err((String::new(), error.into()))
}

fn binary() -> Decoded {
    let error = Diagnostic::about_file(Code::Encoding, BINARY);
    Err((String::new(), error.into()))
}

/// Points at the first NUL, if the file is text otherwise.
fn with_nul(bytes: &[u8]) -> Decoded {
    let text = str::from_utf8(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes)).unwrap_or_default();
    match text.find('\0').filter(|_| !text.contains(|c| c != '\0' && is_binary(c))) {
        Some(at) => {
            let error = Diagnostic::new(Code::Encoding, BINARY, Span::of(at..at + 1), "a NUL byte");
            Err((text.into(), error.into()))
        }
        None => binary(),
    }
}

/// Whether `c` is a control character that no editor or terminal leaves in text.
fn is_binary(c: char) -> bool {
    c < ' ' && !matches!(c, '\t'..='\r' | '\x07' | '\x08' | '\x1a' | '\x1b')
}

/// Programs are largely ASCII, so in UTF-16 the zero bytes lie on one side.
fn guess_byte_order(bytes: &[u8]) -> Option<ByteOrder> {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let one_sided = even.max(odd) > 4 * even.min(odd) && even.max(odd) * 10 >= bytes.len();
    one_sided.then_some(if odd > even { ByteOrder::Little } else { ByteOrder::Big })
}

fn decode_utf16(bytes: &[u8], order: ByteOrder, marked: bool) -> Decoded {
    let encoding = if order == ByteOrder::Little { UTF_16LE } else { UTF_16BE };
    match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) if text.contains(is_binary) => binary(),
        Some(text) => Ok((text.into_owned(), Encoding::Utf16 { order, marked })),
        None if marked => refuse("the file starts as UTF-16, but is cut short or damaged"),
        None => binary(),
    }
}

/// Reads as Windows-1252 the bytes that are not UTF-8.
fn decode_legacy(bytes: &[u8], marked: bool) -> Decoded {
    if bytes.iter().any(|&byte| is_binary(byte.into())) {
        return binary();
    }
    let (mut text, mut legacy) = (String::new(), Vec::new());
    let mut has_utf8 = marked;
    for chunk in bytes.utf8_chunks() {
        has_utf8 |= !chunk.valid().is_ascii();
        text.push_str(chunk.valid());
        for c in WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0.chars() {
            legacy.push(text.len() as u32);
            text.push(c);
        }
    }
    if let Some(span) = first_doubtful(&text, &legacy, has_utf8) {
        let byte =
            legacy_byte(text[span.range()].chars().next().unwrap_or_default()).unwrap_or_default();
        let message = format!("the byte 0x{byte:02X} is not UTF-8");
        let error = Diagnostic::new(Code::Encoding, message, span, "shown here as Windows-1252")
            .help("save the file as UTF-8", Vec::new());
        return Err((text, error.into()));
    }
    Ok((text, if has_utf8 { Encoding::Mixed { marked, legacy } } else { Encoding::Windows1252 }))
}

/// The first legacy character for which a wrong guess at the code page could matter. It cannot in
/// a comment, for a no-break space, or for the accents of a Latin name in a file with no UTF-8.
fn first_doubtful(text: &str, legacy: &[u32], has_utf8: bool) -> Option<Span> {
    let comments = syntax::comments(text);
    legacy.iter().find_map(|&offset| {
        let (before, after) = text.split_at(offset as usize);
        let c = after.chars().next()?;
        let span = Span { start: offset, end: offset + c.len_utf8() as u32 };
        let comment = comments.get(comments.partition_point(|comment| comment.end <= offset));
        let mut neighbours = before.chars().rev().take(2).chain(after.chars().take(3));
        let is_accent =
            !has_utf8 && c.is_alphabetic() && neighbours.any(|c| c.is_ascii_alphabetic());
        let harmless =
            comment.is_some_and(|comment| comment.contains(span)) || c == '\u{a0}' || is_accent;
        (!harmless).then_some(span)
    })
}

fn legacy_byte(c: char) -> Option<u8> {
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
