//! Documents that import files, and each other.
#![cfg(unix)]

use super::*;

const LOG: &str = "val entries = new Ref(0)\ndef log() = entries := 1\n";
const MAIN: &str =
    "import \"my lib.ra\" as g\nimport \"std/par\"\nval cell = g.entries\npar(g.log, () => ())";

/// An editor with `MAIN` open, and the URIs of that and of its library.
fn project() -> (Editor, String, String) {
    let mut editor = Editor::start(Sandbox::new().with("my lib.ra", LOG), "", json!({}));
    let root = editor.sandbox.path("").canonicalize().unwrap();
    let [main, library] =
        ["main.ra", "my%20lib.ra"].map(|it| format!("file://{}/{it}", root.display()));
    editor.load(&main, MAIN);
    assert_eq!(editor.diagnostics(), json!([]));
    (editor, main, library)
}

fn ask(editor: &mut Editor, method: &str, uri: &str, position: &Value) -> Result<Value, i32> {
    let params = json!({"textDocument": {"uri": uri}, "position": position, "newName": "total"});
    editor.request(&format!("textDocument/{method}"), params)
}

#[test]
fn names_are_followed_into_imported_files() {
    let (mut editor, main, library) = project();
    let at = find(MAIN, "g.«entries»")["start"].clone();
    let found = ask(&mut editor, "definition", &main, &at).unwrap();
    assert_eq!(found, json!({"uri": library, "range": find(LOG, "val «entries»")}));
    let members = ask(&mut editor, "completion", &main, &at).unwrap();
    assert_eq!([&members[0]["label"], &members[1]["label"]], ["entries", "log"]);
    let changes = &ask(&mut editor, "rename", &main, &at).unwrap()["changes"];
    assert_eq!(apply(LOG, &changes[&library]), LOG.replace("entries", "total"));
    assert_eq!(apply(MAIN, &changes[&main]), MAIN.replace("entries", "total"));
    assert_eq!(ask(&mut editor, "rename", &main, &find(MAIN, "«par»(")["start"]), Err(-32803));
    let params = json!({"textDocument": {"uri": main}, "range": range((0, 0), (9, 0))});
    let hints = editor.request("textDocument/inlayHint", params).unwrap();
    assert_eq!(hints[0]["position"], find(MAIN, "«cell»")["end"]);
    assert_eq!(hints[0]["label"], ": Ref[Int]^g.entries");
}

#[test]
fn an_unsaved_edit_of_a_library_reaches_its_importers() {
    let (mut editor, _, library) = project();
    let broken = LOG.replace(":= 1", ":= true");
    editor.load(&library, &broken);
    let (importer, own) = (editor.diagnostics(), editor.diagnostics());
    assert_eq!(importer[0]["range"], find(MAIN, "«\"my lib.ra\"»"));
    let place = json!({"uri": library, "range": find(&broken, "«true»")});
    assert_eq!(
        (&importer[0]["relatedInformation"][0]["location"], &own[0]["range"]),
        (&place, &place["range"])
    );
    editor.notify("didClose", json!({"textDocument": {"uri": library}}));
    assert_eq!([editor.diagnostics(), editor.diagnostics()], [json!([]), json!([])]);
}
