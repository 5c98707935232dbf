//! A long document, of which an edit has only a part analysed again.

use super::*;

/// Small programs that share a helper, some 220 bytes each.
fn long_text(programs: usize) -> String {
    let program = |n| {
        format!(
            "// Program {n}: a counter, a cell that holds one, and a task that reads them both.\n\
             def counter{n}() = {{ val n = new Ref({n}); () => {{ n := !n + 1; !n }} }}\n\
             val tick{n} = counter{n}()\n\
             val slot{n} = new Ref(tick{n})\n\
             val read{n} = relay(() => (!slot{n})() + tick{n}())\n"
        )
    };
    "def relay(task) = task()\n".to_owned() + &(0..programs).map(program).collect::<String>()
}

fn change(version: usize, line: usize, lines: usize, text: &str) -> Value {
    let change = json!({"range": range((line, 0), (line + lines, 0)), "text": text});
    json!({"textDocument": {"uri": URI, "version": version}, "contentChanges": [change]})
}

#[test]
fn random_edits_give_what_a_fresh_analysis_does() {
    const LINES: [&str; 8] = [
        "",
        "val leak = { val t = new Ref(0) scoped; () => !t }\n",
        "slot3 := tick0\n",
        "val broken = (1 +)\n",
        "val typo = countr7()\n",
        "def relay(task) = { task(); task() }\n",
        "val tick5 = true\n",
        "def twice(f, x) = f(f(x))\n",
    ];
    let mut random = fastrand::Rng::with_seed(7);
    let mut lines: Vec<_> = long_text(180).split_inclusive('\n').map(String::from).collect();
    let mut editor = Editor::open(&lines.concat());
    assert_eq!(editor.diagnostics(), json!([]));
    for version in 2..18 {
        let (at, removed) = (random.usize(1..lines.len()), random.usize(..2));
        let new = LINES[version % LINES.len()];
        lines.splice(at..at + removed, (!new.is_empty()).then(|| new.to_owned()));
        editor.notify("didChange", change(version, at, removed, new));
        let (text, found) = (lines.concat(), editor.diagnostics());
        let mut fresh = Editor::open(&text);
        assert_eq!(found, fresh.diagnostics());
        assert_eq!(editor.hints(), fresh.hints());
        // One core program needs the text whole.
        let whole = piped("--emit core --format short", &text).stderr;
        let told = found.as_array().unwrap().iter().map(|error| {
            let line = error["range"]["start"]["line"].as_u64().unwrap() + 1;
            (line, error["message"].as_str().unwrap().lines().next().unwrap())
        });
        assert_eq!(told.clone().count(), whole.lines().count(), "{whole}");
        for ((line, message), expected) in told.zip(whole.lines()) {
            assert!(expected.contains(&format!(":{line}:")) && expected.contains(message));
        }
    }
}

#[test]
fn an_edit_leaves_the_other_parts_as_they_are_across_imports_too() {
    let sandbox = Sandbox::new().with("long.ra", long_text(600));
    let uri = format!("file://{}", sandbox.path("main.ra").display());
    let mut editor = Editor::start(sandbox, "-v", json!({}));
    editor.load(&uri, "import \"long.ra\"\nval a = 1\n");
    assert_eq!(editor.diagnostics(), json!([]));
    let mut edit = change(2, 1, 1, "val a = relay(() => true) + 1\n");
    edit["textDocument"]["uri"] = json!(uri);
    editor.notify("didChange", edit);
    assert_eq!(editor.diagnostics()[0]["code"], "type");
    let trace = editor.trace();
    let counts = trace.split("parts changed=").skip(1).map(|rest| {
        let mut numbers =
            rest.split(|c: char| !c.is_ascii_digit()).filter_map(|it| it.parse().ok());
        (numbers.next().unwrap(), numbers.next().unwrap())
    });
    let counts: Vec<(u32, u32)> = counts.collect();
    assert!(matches!(counts[..], [(all, 3..), (1, _)] if all == counts[0].1), "{counts:?}");
}

#[test]
fn a_long_document_has_its_hovers_definitions_and_actions() {
    let text = long_text(180);
    let mut editor = Editor::open(&text);
    let used = find(&text, "new Ref(«tick170»)")["start"].clone();
    let hover = editor.ask("hover", "position", used.clone());
    assert!(hover["contents"]["value"].as_str().unwrap().contains("tick170: (() => Int)^♦"));
    assert_eq!(editor.ask("definition", "position", used)["range"], find(&text, "val «tick170» ="));
    let actions = editor.ask("codeAction", "range", find(&text, "val «slot170» ="));
    let annotated = apply(&text, &actions[0]["edit"]["changes"][URI]);
    assert_eq!(annotated, text.replace("slot170 =", "slot170: Ref[(() => Int)^tick170]^♦ ="));
    let hints = editor.hints().into_iter().map(|hint| {
        json!({"range": {"start": hint["position"], "end": hint["position"]}, "newText": hint["label"]})
    });
    assert_eq!(apply(&text, &hints.collect()), piped("", &text).success());
}
