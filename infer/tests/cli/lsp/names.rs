//! References, renaming, symbols and completion.

use super::*;

const TEXT: &str = "type Cell[A] = Ref[A]\nval 𝑥 = new Ref(1)\nval y = 𝑥\nval 𝑥 = 2\n\
                    def f[B^b](c: Cell[B]^{b, 𝑥@1}, n) = { val inner = n; f(c, inner + 𝑥) }\nval last = y";

fn rename(editor: &mut Editor, marked: &str, name: &str) -> Result<String, i32> {
    let params = json!({"textDocument": {"uri": URI}, "position": find(TEXT, marked)["start"], "newName": name});
    Ok(apply(TEXT, &editor.request("textDocument/rename", params)?["changes"][URI]))
}

#[test]
fn references_are_those_of_the_binding_and_not_of_its_name() {
    let found =
        Editor::open(TEXT).ask("references", "position", find(TEXT, "y = «𝑥»")["start"].clone());
    let ranges: Vec<_> = found.as_array().unwrap().iter().map(|it| it["range"].clone()).collect();
    assert_eq!(ranges, ["val «𝑥» = new", "y = «𝑥»", "«𝑥»@1"].map(|marked| find(TEXT, marked)));
}

#[test]
fn renaming_changes_every_place_or_is_refused() {
    let mut editor = Editor::open(TEXT);
    for (marked, old) in [
        ("def «f»", "f"),
        ("«Cell»[B]", "Cell"),
        ("{«b»,", "b"),
        ("[«B»]", "B"),
        ("«inner» +", "inner"),
    ] {
        let renamed = rename(&mut editor, marked, "Other").unwrap();
        assert_eq!(
            (renamed.matches("Other").count(), renamed.replace("Other", old)),
            (2, TEXT.into())
        );
    }
    assert!(rename(&mut editor, "«inner» +", "n").is_ok());
    for (marked, name) in [
        ("«inner» +", "c"),
        ("val «y»", "f"),
        ("val «y»", "val"),
        ("val «y»", "a b"),
        ("«Cell»[B]", "Int"),
    ] {
        assert_eq!(rename(&mut editor, marked, name), Err(-32803), "{marked} to {name}");
    }
}

#[test]
fn the_symbols_are_the_top_level_definitions() {
    let symbols = Editor::open(TEXT).ask("documentSymbol", "unused", Value::Null);
    let names: Vec<_> = symbols.as_array().unwrap().iter().map(|it| it["name"].clone()).collect();
    assert_eq!(names, ["Cell", "𝑥", "y", "𝑥", "f", "last"]);
    assert_eq!(symbols[2]["location"]["range"], find(TEXT, "«val y = 𝑥»"));
}

#[test]
fn completion_offers_what_is_in_scope() {
    let mut editor = Editor::open(TEXT);
    for (marked, offered) in [
        ("y = «𝑥»", "Cell 𝑥"),
        ("inner = «n»", "B Cell b c f n y 𝑥"),
        ("«inner» +", "B Cell b c f inner n y 𝑥"),
        ("last = «y»", "Cell f y 𝑥"),
    ] {
        let items = editor.ask("completion", "position", find(TEXT, marked)["end"].clone());
        let labels: Vec<_> =
            items.as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap()).collect();
        assert_eq!(labels.join(" "), offered, "{marked}");
    }
}

#[test]
fn completion_knows_fields_constructors_and_arms() {
    let text = "import \"std/option\" as o\ndata P(x: Int, y: Int)\ndata Q(z: Int)\n\
                val t = (1, 2)\nval n = o.None match { case o.Some(v) => v; case _ => t._1 }\n\
                val p = P(1, 2)\nval a = p.;\ndef f(q) = q.;";
    let mut editor = Editor::open(text);
    for (marked, offered) in [
        ("a = «p.»", "x y"),
        ("«t._»1", "_1 _2"),
        ("= «q.»", "x y z"),
        ("=> «v»", "P Q o t v"),
        ("=> «t»", "P Q o t"),
        ("«o.N»", "None Option Some filter flatMap foreach getOrElse isNone isSome map"),
    ] {
        let items = editor.ask("completion", "position", find(text, marked)["end"].clone());
        let labels = items.as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap());
        assert_eq!(labels.collect::<Vec<_>>().join(" "), offered, "{marked}");
    }
}

#[test]
fn constructors_and_members_of_a_group_are_renamed_everywhere() {
    let text = "data T = Leaf | Pair(left: T, right: T)\n\
                def even(t) = t match { case Leaf => true; case Pair(part, _) => odd(part) }\n\
                and def odd(t) = ~even(t)\nodd(Pair(Leaf, Leaf))";
    let mut editor = Editor::open(text);
    for name in ["Leaf", "Pair", "odd", "even", "part", "T"] {
        let position = &find(text, &format!("«{name}»"))["start"];
        let new = format!("{name}2");
        let params = json!({"textDocument": {"uri": URI}, "position": position, "newName": new});
        let edit = editor.request("textDocument/rename", params).unwrap();
        assert_eq!(apply(text, &edit["changes"][URI]), text.replace(name, &new));
    }
}
