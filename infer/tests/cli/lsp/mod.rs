//! `infer lsp`, through the protocol.

use std::io::BufReader;
use std::process::{Child, ChildStdout};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, finish, piped, repository_file};

mod files;
mod messages;
mod names;
mod parts;

const URI: &str = "file:///a.ra";
const TRACE: &str = "trace.txt";

struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    sandbox: Sandbox,
}

impl Editor {
    fn open(text: &str) -> Self {
        Self::with_flags("", text)
    }

    fn with_flags(flags: &str, text: &str) -> Self {
        let actions = json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}});
        let capabilities = json!({
            "workspace": {"applyEdit": true},
            "textDocument": {"codeAction": actions, "hover": {"contentFormat": ["markdown"]}},
        });
        let mut editor = Self::start(Sandbox::new(), flags, capabilities);
        editor.load(URI, text);
        editor
    }

    fn load(&mut self, uri: &str, text: &str) {
        self.notify("didOpen", json!({"textDocument": {"uri": uri, "version": 1, "text": text}}));
    }

    fn start(sandbox: Sandbox, flags: &str, capabilities: Value) -> Self {
        // A pipe would fill up, and stop the server.
        let trace = std::fs::File::create(sandbox.path(TRACE)).unwrap();
        let mut server = sandbox.command(&format!("lsp {flags}")).stderr(trace).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Self { server, replies, sandbox };
        assert_eq!(editor.request("shutdown", Value::Null), Err(-32002));
        editor.request("initialize", json!({"capabilities": capabilities})).unwrap();
        editor
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(format!("textDocument/{method}"), params));
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value, i32> {
        self.send(Request::new(1.into(), method.into(), params));
        loop {
            if let Message::Response(response) = Message::read(&mut self.replies).unwrap().unwrap()
            {
                return response.response_result.map_err(|error| error.code);
            }
        }
    }

    fn ask(&mut self, method: &str, key: &str, place: Value) -> Value {
        let params = json!({"textDocument": {"uri": URI}, key: place});
        self.request(&format!("textDocument/{method}"), params).unwrap()
    }

    fn hints(&mut self) -> Vec<Value> {
        serde_json::from_value(self.ask("inlayHint", "range", range((0, 0), (9_999, 0)))).unwrap()
    }

    /// What the server has written to standard error, once it has ended.
    fn trace(mut self) -> String {
        drop(self.server.stdin.take());
        self.server.wait().unwrap();
        self.sandbox.text(TRACE)
    }

    fn diagnostics(&mut self) -> Value {
        match Message::read(&mut self.replies).unwrap().unwrap() {
            Message::Notification(notice) => notice.params["diagnostics"].clone(),
            other => panic!("{other:?}"),
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // This closes its input first.
        self.server.wait().unwrap();
    }
}

fn range(start: (usize, usize), end: (usize, usize)) -> Value {
    json!({"start": {"line": start.0, "character": start.1}, "end": {"line": end.0, "character": end.1}})
}

/// The range of the part of `text` that `marked` has in `«»`.
fn find(text: &str, marked: &str) -> Value {
    let start = text.find(&marked.replace(['«', '»'], "")).unwrap() + marked.find('«').unwrap();
    let end = start + marked.split(['«', '»']).nth(1).unwrap().len();
    let position = |offset: usize| {
        let line = text[..offset].rsplit('\n').next().unwrap();
        (text[..offset].matches('\n').count(), line.encode_utf16().count())
    };
    range(position(start), position(end))
}

fn apply(text: &str, edits: &Value) -> String {
    let mut lines: Vec<Vec<u16>> =
        text.split('\n').map(|line| line.encode_utf16().collect()).collect();
    for edit in edits.as_array().unwrap().iter().rev() {
        let number = |end: &str, field: &str| edit["range"][end][field].as_u64().unwrap() as usize;
        let (units, new) =
            (number("start", "character")..number("end", "character"), &edit["newText"]);
        lines[number("start", "line")].splice(units, new.as_str().unwrap().encode_utf16());
    }
    lines.iter().map(|line| String::from_utf16(line).unwrap()).collect::<Vec<_>>().join("\n")
}

#[test]
fn an_error_has_related_places_and_a_fix_that_clears_it() {
    let text = "val 𝑥, 数 = new Ref(1)\r\nval f: (() => Int)^{♦, 𝑥} = () => !𝑥 + !数\r\n";
    let mut editor = Editor::open(text);
    let error = editor.diagnostics()[0].clone();
    assert_eq!((&error["code"], &error["range"]), (&json!("qualifier"), &find(text, "!«数»")));
    let mut related = error["relatedInformation"].as_array().unwrap().iter();
    assert!(related.any(|place| place["location"]["range"] == find(text, "«^{♦, 𝑥}»")), "{error}");

    let fix =
        &editor.ask("codeAction", "range", error["range"].clone())[0]["edit"]["changes"][URI][0];
    let change = json!({"range": fix["range"], "text": fix["newText"]});
    editor.notify("didChange", json!({"textDocument": {"uri": URI}, "contentChanges": [change]}));
    assert_eq!(editor.diagnostics(), json!([]));
}

#[test]
fn definitions_are_found_from_terms_types_and_qualifiers() {
    let text = "val 𝑥 = new Ref(1)\nval 𝑥 = 𝑥\ntype Cell[A] = Ref[A]\n\
                def f[B](c: Cell[B]^{♦, 𝑥@1}): Cell[B]^c = f(c)\nval broken = 𝑥 + 1";
    let mut editor = Editor::open(text);
    for (from, to) in [
        ("= «𝑥»\n", "val «𝑥» = new"),
        ("«𝑥»@1", "val «𝑥» = new"),
        ("«𝑥» + 1", "val «𝑥» = 𝑥"),
        ("c: «Cell»", "type «Cell»"),
        ("Cell[«B»]", "f[«B»]"),
        ("Ref[«A»]", "Cell[«A»]"),
        ("^«c»", "(«c»:"),
        ("= «f»(c)", "def «f»"),
    ] {
        let found = editor.ask("definition", "position", find(text, from)["start"].clone());
        assert_eq!(found["range"], find(text, to), "{from}");
    }
}

#[test]
fn a_broken_statement_leaves_the_other_hints_and_hovers() {
    let text = "val 𝑥 = new Ref(1)\nval bad = (1 +\nval worse = 𝑥(2)\nval b = 𝑥";
    let mut editor = Editor::open(text);
    let hints = editor.hints();
    let labels: Vec<_> = hints.iter().map(|hint| &hint["label"]).collect();
    assert_eq!(labels, [": Ref[Int]^♦", ": Ref[Int]^𝑥"]);
    assert_eq!(hints[0]["position"], json!({"line": 0, "character": 6}));
    let hover = editor.ask("hover", "position", json!({"line": 3, "character": 4}));
    for part in ["b: Ref[Int]^𝑥", "roots: 𝑥", "4 | val b = 𝑥"] {
        assert!(hover["contents"]["value"].as_str().unwrap().contains(part), "{hover}");
    }
}

#[test]
fn errors_in_stating_constraints_leave_the_other_hints_too() {
    let text = "def id[T](x: T) = x\nval a = new Ref(1)\nval bad = id[Ref[Int]^♦](a)\nval worse = bad\n\
                def f() = { id[Ref[Int]^♦](a); val c = a; 1 }\nval b = a";
    let mut editor = Editor::open(text);
    assert_eq!(editor.diagnostics().as_array().unwrap().len(), 2);
    let hints = editor.hints();
    let on_line = |line: usize| hints.iter().any(|hint| hint["position"]["line"] == line);
    assert_eq!([1, 2, 3, 4, 5].map(on_line), [true; 5]);
}

#[test]
fn added_arenas_are_hints_that_go_in_with_any_other() {
    let text = "val 𝑥 = new Ref(new Ref(1)); val b = !𝑥\n\
                def f(n) = m => !(!new Ref(new Ref(n + m)))\nval c = b";
    let mut editor = Editor::with_flags("--place-arenas", text);
    assert_eq!(editor.diagnostics(), json!([]));
    let hints = editor.hints();
    assert!(hints.iter().any(|hint| hint["label"] == "_value"));
    assert!(hints.iter().all(|hint| !hint["label"].to_string().contains("\\n")));
    let here = editor.ask("codeAction", "range", range((2, 0), (2, 0)));
    let edits = hints.iter().map(|hint| &hint["textEdits"]);
    for edits in edits.chain([&here[0]["edit"]["changes"][URI]]) {
        piped("", apply(text, edits)).success();
    }
    let name = find(text, "!«𝑥»");
    let hover = editor.ask("hover", "position", name["start"].clone());
    assert_eq!(hover["range"], name);
    let found = editor.ask("definition", "position", find(text, "c = «b»")["start"].clone());
    assert_eq!(found["range"], find(text, "val «b»"));
}

#[test]
fn inserting_any_one_hint_or_all_of_them_leaves_an_accepted_program() {
    for name in ["swap", "compose", "loan", "callback_pool", "pair_escaping", "rank_two", "memoize"]
    {
        let text = repository_file(&format!("corpus/generic/{name}.ra"));
        let mut editor = Editor::open(&text);
        for hint in editor.hints() {
            let edited = apply(&text, &hint["textEdits"]);
            assert!(edited.len() > text.len() && piped("", &edited).status == 0, "{edited}");
        }
        let actions = editor.ask("codeAction", "range", range((0, 0), (0, 0)));
        let all = actions.as_array().unwrap().last().unwrap();
        assert_eq!(apply(&text, &all["edit"]["changes"][URI]), piped("", &text).success());
    }
}

#[test]
fn bad_messages_are_answered_and_the_server_ends_as_the_protocol_says() {
    let mut editor = Editor::open("1");
    assert_eq!(editor.request("textDocument/moniker", json!({})), Err(-32601));
    assert_eq!(editor.request("textDocument/hover", json!({})), Err(-32602));
    assert_eq!(editor.ask("hover", "position", json!({"line": 70, "character": 70})), Value::Null);
    assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
    editor.send(Notification::new("exit".into(), Value::Null));
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
    finish(&mut Sandbox::new().command("lsp"), b"").fails(1, "");
    finish(&mut Sandbox::new().command("lsp"), b"hello\n").fails(2, "malformed header");
}
