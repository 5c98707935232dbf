//! The solver under another calculus: boxes that remember which buffers they have held.
//!
//! A box can only hold a buffer that is older than itself. `put?` may copy the buffer to get round
//! that, and `put` may not. Run it with `cargo run -p reach-solver --example boxes`.

use std::collections::{BTreeSet, HashMap};

use reach_solver::{BinderKind, Choice, Origin, Position, Role, Scope, Solution, System, Var};

const PROGRAM: &str = "\
buffer config
box cache
view settings config
put cache settings
buffer request
put? cache request
view header request
put cache header";

struct Stated<'a> {
    system: System,
    /// By atom, its name.
    names: Vec<&'a str>,
    boxes: HashMap<&'a str, Var>,
}

/// The constraints of `lines`, given the lines that copy. Origins and choices are line numbers.
fn state<'a>(lines: &[&'a str], copies: &BTreeSet<Choice>) -> Stated<'a> {
    let (mut system, mut scope) = (System::new(), Scope::ROOT);
    let (mut names, mut values, mut boxes) = (vec!["♦"], HashMap::new(), HashMap::new());
    for (number, line) in (1..).zip(lines) {
        let (here, choice) = (Origin(number), Choice::new(number));
        let words: Vec<&str> = line.split(' ').collect();
        match words[..] {
            ["buffer", name] | ["view", name, _] => {
                let qualifier = match words.get(2) {
                    Some(viewed) => system.copy(values[viewed], here),
                    None => system.fresh(here),
                };
                let binder = system.bind(scope, BinderKind::Local, qualifier);
                scope = binder.into();
                names.push(name);
                values.insert(name, system.written(&[binder], scope, here));
            }
            ["box", name] => {
                boxes.insert(name, system.open(Position::new(scope, Role::Referent), here));
            }
            // A copy belongs to the box, and reaches no buffer.
            ["put?", ..] if copies.contains(&choice) => {}
            ["put?", into, value] => system.sub(values[value], boxes[into], Some(choice), here),
            ["put", into, value] => system.sub(values[value], boxes[into], None, here),
            _ => panic!("line {number} is no statement"),
        }
    }
    Stated { system, names, boxes }
}

fn report(lines: &[&str]) -> Vec<String> {
    let (mut copies, mut report) = (BTreeSet::new(), Vec::new());
    loop {
        let Stated { system, names, boxes } = state(lines, &copies);
        let solution = system.solve();
        report.extend(solution.flips().map(|line| format!("line {} needs a copy", line.number())));
        if solution.flips().len() == 0 {
            let held: Vec<_> = solution.atoms(boxes["cache"]).map(|it| names[it.index()]).collect();
            report.push(format!("cache holds {}", held.join(", ")));
            report.extend(explain(&solution, lines, &names));
            return report;
        }
        copies.extend(solution.flips());
    }
}

fn explain(solution: &Solution, lines: &[&str], names: &[&str]) -> Vec<String> {
    let mut report = Vec::new();
    for failure in solution.failures() {
        let (line, name) = (failure.origin.0, names[failure.atom.index()]);
        report.push(format!("error on line {line}: `{name}` is younger than the box"));
        let path: BTreeSet<_> = solution.explain(failure).iter().map(|it| it.origin.0).collect();
        report.extend(path.iter().map(|&line| format!("  {line} | {}", lines[line as usize - 1])));
    }
    report
}

fn main() {
    println!("{}", report(&Vec::from_iter(PROGRAM.lines())).join("\n"));
}

#[test]
fn it_flips_a_choice_and_explains_a_failure() {
    let expected = [
        "line 6 needs a copy",
        "cache holds config",
        "error on line 8: `request` is younger than the box",
        "  5 | buffer request",
        "  7 | view header request",
        "  8 | put cache header",
    ];
    assert_eq!(report(&Vec::from_iter(PROGRAM.lines())), expected);
}
