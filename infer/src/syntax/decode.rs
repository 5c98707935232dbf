//! Bytes to text. Whether a byte that is not UTF-8 is harmless depends on where the comments are.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{comments, limits};
use crate::base::source::encoding::{ByteOrder, Encoding, UTF8_MARK, legacy_byte};
use crate::{Code, DecodeError, Diagnostic, Source, Span};

const BINARY: &str = "the file holds binary data, not text";

impl Source {
    /// Reads a file's bytes as UTF-8 or UTF-16, with or without a byte-order mark, or as
    /// Windows-1252.
    pub fn decode(name: impl Into<String>, bytes: Vec<u8>) -> Result<Self, Box<DecodeError>> {
        match decode(bytes) {
            Ok((text, encoding)) => Ok(Self::encoded(name.into(), text, encoding)),
            Err((text, diagnostic)) => Err(Box::new(DecodeError {
                diagnostic: *diagnostic,
                readable: Self::new(name, text),
            })),
        }
    }
}

/// On failure, the text that the diagnostic points into comes with it.
type Decoded = Result<(String, Encoding), (String, Box<Diagnostic>)>;

fn decode(mut bytes: Vec<u8>) -> Decoded {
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
    let comments = comments(text);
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
