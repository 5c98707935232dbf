//! A file as people save it gives the same result as the clean one.

use crate::sandbox::{piped, utf16};

/// It is also a core program.
const CLEAN: &str =
    "// café\nval größe = new Ref(6)\ndef get(r: Ref[Int]^<>): Int =\n  !r\nget(größe) * 7\n";

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

fn as_saved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE, no mark", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE, no mark", utf16(text, u16::to_be_bytes)),
        ("Windows-1252", windows_1252(text)),
        ("Windows-1252 in a comment", [b"// \x93caf\xe9\x94", &text.as_bytes()[8..]].concat()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no final newline", text.trim_end().into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("no-break spaces in Windows-1252", windows_1252(&text.replace(' ', "\u{a0}"))),
        ("one name decomposed", text.replacen('ö', "o\u{308}", 1).into()),
        ("typeset", text.replace("<>", "♢").replace('*', "×").into()),
    ]
}

#[test]
fn every_form_has_the_same_value_and_bindings() {
    let clean = piped("run --format json", CLEAN);
    assert_eq!(clean.json()["files"][0]["value"], "42");
    for (form, bytes) in as_saved(CLEAN) {
        assert_eq!(piped("run --format json", bytes), clean, "{form}");
    }
}

#[test]
fn every_form_has_its_error_in_the_same_place() {
    for (form, bytes) in as_saved(&CLEAN.replace("7", ")")) {
        let ran = piped("check --format short", &bytes);
        assert!(ran.stderr.starts_with("<stdin>:5:14: error[syntax]"), "{form}: {ran:?}");
        piped("check", bytes).fails(1, "--> <stdin>:5:14");
    }
}

#[test]
fn every_form_is_written_back_as_it_was() {
    for (form, bytes) in as_saved(CLEAN) {
        assert_eq!(
            reach_infer::Source::decode("", bytes.clone()).unwrap().to_bytes(),
            bytes,
            "{form}"
        );
    }
}

#[test]
fn what_is_not_text_is_an_encoding_error() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..4096).map(|_| random.u8(..)).collect();
    let cut_short = &utf16("\u{feff}1 + 2", u16::to_le_bytes)[..5];
    for bytes in [
        &noise,
        &b"\x7fELF\x02\x01\x01\0\0\0\0\0"[..],
        &[0; 64],
        b"\xff\xfe\0\x001\0\0\0",
        cut_short,
        b"\xff\xff\xff",
    ] {
        piped("check", bytes).fails(1, "error[encoding]");
    }
    piped("check --format short", "val a = 1\nval b = 2\0 // padded\n")
        .fails(1, "<stdin>:2:10: error[encoding]: the file holds binary data, not text: a NUL");
    let half_a_diamond = b"val a = 1\nval b: Int^\xe2\x99 = 2";
    piped("check --format short", half_a_diamond)
        .fails(1, "<stdin>:2:13: error[encoding]: the byte 0x99");
}
