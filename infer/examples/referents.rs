//! An experiment of one's own: how much does a cell hold, with and without each technique?
//!
//! It counts the roots behind the referent of every cell in the type of a binding, which no
//! measure of `infer experiment` does.
//!
//! ```sh
//! cargo run -p reach-infer --example referents -- corpus/programs/*.ra
//! ```

use std::collections::HashSet;
use std::error::Error;

use reach_infer::typing::{Type, Variable};
use reach_infer::{Generalisation, Instances, Options, analyze};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Tally {
    cells: usize,
    roots: usize,
}

fn configurations() -> [(&'static str, Options); 3] {
    let [default, mut one_signature, mut shapes] = [(); 3].map(|()| Options::default());
    one_signature.instances = Instances::Never;
    shapes.generalisation = Generalisation::Shapes;
    [("default", default), ("no-instances", one_signature), ("no-qualifier-generalisation", shapes)]
}

/// The cells in the types of the bindings of `text`, unless it is rejected.
fn tally(text: &str, options: &Options) -> Option<Tally> {
    let analysis = analyze(text, options);
    let mut pending: Vec<_> = analysis.variables().into_iter().filter_map(Variable::ty).collect();
    let mut tally = Tally::default();
    while let Some(part) = pending.pop() {
        match part.ty() {
            // A signature speaks of parameters, which stand for other cells at each call.
            Type::Function(_) | Type::Forall(_) => continue,
            Type::Ref(referent) => {
                let held = referent.qualifier().variables.into_iter();
                tally.cells += 1;
                tally.roots += held.flat_map(Variable::roots).collect::<HashSet<_>>().len();
            }
            _ => {}
        }
        pending.extend(part.parts());
    }
    analysis.diagnostics().is_empty().then_some(tally)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (mut totals, mut compared) = ([Tally::default(); 3], 0);
    for path in std::env::args().skip(1) {
        let text = std::fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))?;
        let tallies = configurations().into_iter().map(|(_, mut options)| {
            options.path = Some(path.clone().into());
            tally(&text, &options)
        });
        let Some(tallies) = tallies.collect::<Option<Vec<_>>>() else { continue };
        compared += 1;
        for (total, Tally { cells, roots }) in totals.iter_mut().zip(tallies) {
            *total = Tally { cells: total.cells + cells, roots: total.roots + roots };
        }
    }
    println!("programs that every configuration accepts: {compared}");
    for ((name, _), Tally { cells, roots }) in configurations().iter().zip(totals) {
        println!("{name:28} {cells:5} cells hold {roots:5} roots");
    }
    Ok(())
}

#[test]
fn one_signature_for_all_callers_mixes_what_their_cells_hold() {
    let text = "val a, b = new Ref(1)\ndef put(r, v) = r := v\n\
                val p = new Ref(a)\nval q = new Ref(b)\nput(p, a)\nput(q, b)";
    let roots = configurations().map(|(_, options)| tally(text, &options).unwrap().roots);
    assert_eq!(roots, [2, 2, 4]);
}
