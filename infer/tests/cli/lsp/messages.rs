//! Bad, cancelled and superseded messages, and editors that can do less.

use super::*;

fn frame(content: impl AsRef<[u8]>) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", content.as_ref().len()).as_bytes(), content.as_ref()]
        .concat()
}

fn message(message: Value) -> Vec<u8> {
    frame(message.to_string())
}

/// Sends `frames` all at once to a new server. Gives its responses after the first, and its trace.
fn session(frames: &[Vec<u8>]) -> (Vec<Value>, String) {
    let start = message(json!({"id": 0, "method": "initialize", "params": {"capabilities": {}}}));
    let ran = finish(&mut Sandbox::new().command("lsp -v"), &[start, frames.concat()].concat());
    let frames = ran.stdout.split("Content-Length: ").skip(2);
    let messages =
        frames.map(|it| serde_json::from_str::<Value>(it.split_once('\n').unwrap().1).unwrap());
    (messages.filter(|message| message.get("id").is_some()).collect(), ran.stderr)
}

#[test]
fn a_malformed_message_is_answered_and_the_next_one_too() {
    let (responses, _) = session(&[
        frame("{\"id\": "),
        frame("{}"),
        frame("[1]"),
        frame(r#"{"id": 7, "method": "x", "params": "\ud800"}"#),
        frame(b"{\"id\": 8, \"method\": \"x\", \"params\": \"\xff\"}"),
        message(json!({"id": 1_u64 << 40, "method": "shutdown"})),
    ]);
    let found: Vec<_> = responses.iter().map(|it| json!([it["id"], it["error"]["code"]])).collect();
    let expected = json!([
        [null, -32700],
        [null, -32600],
        [null, -32600],
        [7, -32700],
        [8, -32700],
        [1_u64 << 40, null]
    ]);
    assert_eq!(json!(found), expected);
}

#[test]
fn an_absurd_length_is_refused() {
    for length in ["18446744073709551615", "99999999999", "-1", "many"] {
        let header = format!("Content-Length: {length}\r\n\r\n{{}}");
        finish(&mut Sandbox::new().command("lsp"), header.as_bytes()).fails(2, "Content-Length is");
    }
    finish(&mut Sandbox::new().command("lsp"), b"Content-Length: 9\r\n\r\n{}")
        .fails(2, "cut short");
}

#[test]
fn no_version_is_analysed_for_a_cancelled_or_superseded_request() {
    let document = |version| json!({"uri": URI, "version": version, "text": "1"});
    let hints = json!({"textDocument": {"uri": URI}, "range": range((0, 0), (1, 0))});
    // The server is busy with this while the rest comes in.
    let busy = json!({"uri": "untitled:busy", "text": "val a = new Ref(1)\n".repeat(20_000)});
    let mut frames = vec![
        message(json!({"method": "textDocument/didOpen", "params": {"textDocument": busy}})),
        message(
            json!({"id": "busy", "method": "textDocument/hover", "params": {"textDocument": {"uri": "untitled:busy"}, "position": {"line": 0, "character": 0}}}),
        ),
        message(json!({"method": "textDocument/didOpen", "params": {"textDocument": document(0)}})),
    ];
    for id in 1..=15 {
        let params =
            json!({"textDocument": document(id), "contentChanges": [{"text": "val a = 1"}]});
        frames.push(message(json!({"method": "textDocument/didChange", "params": params})));
        frames
            .push(message(json!({"id": id, "method": "textDocument/inlayHint", "params": hints})));
        frames.extend(
            (id < 14).then(|| message(json!({"method": "$/cancelRequest", "params": {"id": id}}))),
        );
    }
    let (responses, trace) = session(&frames);
    let codes: Vec<_> = responses[1..].iter().map(|it| it["error"]["code"].as_i64()).collect();
    assert_eq!(codes, [&[Some(-32800); 13][..], &[Some(-32801), None]].concat());
    assert_eq!(trace.matches("analysing version=").count(), 1, "{trace}");
}

/// Carries out `command`, and gives the edits that the server asks for.
fn execute(editor: &mut Editor, command: &Value) -> Value {
    editor.send(Request::new(2.into(), "workspace/executeCommand".into(), command));
    loop {
        if let Message::Request(request) = Message::read(&mut editor.replies).unwrap().unwrap() {
            assert_eq!(request.method, "workspace/applyEdit");
            return request.params["edit"]["changes"][URI].clone();
        }
    }
}

#[test]
fn an_action_on_one_line_of_a_long_file_is_short() {
    let text = "val a = new Ref(1)\n".repeat(1_000);
    let mut editor = Editor::open(&text);
    let actions = editor.ask("codeAction", "range", range((5, 0), (5, 0)));
    assert!(actions.to_string().len() < 1_000, "{actions}");
    assert_eq!(
        apply(&text, &execute(&mut editor, &actions[1]["command"])),
        piped("", &text).success()
    );
}

#[test]
fn a_plain_editor_gets_commands_plain_text_and_ascii() {
    let (text, capabilities) = ("val a = new Ref(1)", json!({"workspace": {"applyEdit": true}}));
    let mut editor = Editor::start(Sandbox::new(), "--ascii", capabilities);
    editor.load(URI, text);
    let hover = editor.ask("hover", "position", json!({"line": 0, "character": 4}));
    assert_eq!(hover["contents"]["kind"], "plaintext");
    assert!(
        hover["contents"]["value"].as_str().unwrap().starts_with("a: Ref[Int]^<>\n"),
        "{hover}"
    );
    let command = editor.ask("codeAction", "range", range((0, 0), (0, 0)))[0].clone();
    assert_eq!(apply(text, &execute(&mut editor, &command)), "val a: Ref[Int]^<> = new Ref(1)");
}

#[test]
fn a_core_program_is_known_by_a_uri_with_a_query() {
    let mut editor = Editor::start(Sandbox::new(), "", json!({}));
    editor.load("git:/a.core.ra?ref=HEAD", "val a = new Ref(1)\ndef get(): Int = !a");
    assert_eq!(editor.diagnostics()[0]["code"], "rule");
}
