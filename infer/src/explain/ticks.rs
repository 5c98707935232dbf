//! Holding the ticks in a written signature to the general signature.
//!
//! Inference treats a qualifier with a tick as open. Here each quantifier of the general signature
//! gets the ticks of the inputs that it stands in, and what comes out must be covered by what is written.

use std::collections::BTreeSet;

use reach_solver::Atom;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraints::types::{AbsKind, QTy, Ty, TyId};
use crate::search::Inferred;
use crate::shapes::data::tree::Head;
use crate::shapes::tree::{BinderId, Function, NodeId, NodeKind, Parts, Ticked, WrittenId};
use crate::syntax::ast::{Ast, Symbol};
use crate::{Code, Diagnostic, deeper};

/// Which way values go at a position, seen from the definition.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    In,
    Out,
    Both,
}

struct Position<'a> {
    ticked: &'a Ticked,
    qty: QTy,
    direction: Direction,
    /// The atoms of the names that are written beside the ticks.
    named: Vec<Atom>,
}

struct Checker<'a> {
    ast: &'a Ast,
    inferred: &'a Inferred,
    /// By quantifier or parameter, the ticks of what callers supply for it.
    meanings: FxHashMap<Atom, Vec<Symbol>>,
    /// The binders of the written types at hand.
    binders: FxHashMap<BinderId, Atom>,
    positions: Vec<Position<'a>>,
}

impl Inferred {
    /// The atoms of the position `qty`, less the quantifiers that go without saying. A function or data
    /// reaches those that its type has, and a parameter overlaps in those that its domain has.
    pub(crate) fn telling(&self, qty: QTy) -> Vec<Atom> {
        let solution = &self.solution;
        let mut atoms = solution.reduced(qty.qual);
        if !atoms.iter().any(|&atom| self.is_ticked(atom)) {
            return atoms;
        }
        let parameters =
            atoms.iter().filter(|&&atom| atom != Atom::FRESH && !solution.is_quantifier(atom));
        let mut implied: FxHashSet<_> =
            parameters.flat_map(|&it| solution.atoms(solution.qualifier(it))).collect();
        if let Ty::Abs(_) | Ty::Data(_) = self.generated.types[qty.ty] {
            self.add_atoms(qty.ty, &mut implied);
        }
        atoms.retain(|&atom| !(self.is_ticked(atom) && implied.contains(&atom)));
        atoms
    }

    fn add_atoms(&self, ty: TyId, atoms: &mut FxHashSet<Atom>) {
        for part in self.generated.types.parts(ty) {
            atoms.extend(self.solution.atoms(part.qual));
            deeper(|| self.add_atoms(part.ty, atoms));
        }
    }
}

pub(crate) fn diagnostics(ast: &Ast, inferred: &Inferred) -> Vec<Diagnostic> {
    let Inferred { tree, generated, .. } = inferred;
    if tree.ticked.len() == 0 {
        return Vec::new();
    }
    // An inner definition may mention the ticks of the one around it, whose binders are older.
    let outermost_first = |&node: &NodeId| Some((generated.signatures.get(&node)?.qual, node));
    let definitions: BTreeSet<_> = generated.generals.iter().filter_map(outermost_first).collect();
    let (meanings, binders, positions) = Default::default();
    let mut checker = Checker { ast, inferred, meanings, binders, positions };
    let mut errors = Vec::new();
    for (_, node) in definitions {
        if let NodeKind::Function(function) = &tree.nodes[node].kind
            && inferred.is_accepted(generated.binders[function.this].0)
        {
            checker.collect(node, function);
            checker.assign();
            let positions = std::mem::take(&mut checker.positions);
            errors.extend(positions.iter().find_map(|position| checker.check(position)));
        }
    }
    errors
}

impl<'a> Checker<'a> {
    fn collect(&mut self, node: NodeId, function: &Function) {
        let Inferred { generated, .. } = self.inferred;
        let mut result = None;
        for abs in generated.types.layers(generated.signatures[&node].ty) {
            let own = |binder| generated.binders[binder].0 == abs.parameter;
            if let Some(layer) = function.layers.iter().find(|layer| own(layer.binder)) {
                self.domain(layer.written, abs.domain, abs.parameter, Direction::In);
            } else if !matches!(abs.kind, AbsKind::Generalised | AbsKind::Optional) {
                break;
            }
            self.binders.insert(function.this, abs.this);
            result = Some(abs.result);
        }
        if let Some((written, result)) = function.result.zip(result) {
            self.walk(written, result, Direction::Out);
        }
    }

    fn domain(&mut self, written: Option<WrittenId>, qty: QTy, parameter: Atom, way: Direction) {
        let (tree, Some(written)) = (&self.inferred.tree, written) else { return };
        if let Some(ticked) = tree.written[written].ticked {
            self.meanings.insert(parameter, tree.ticked[ticked].names.clone());
        }
        self.walk(written, qty, way);
    }

    fn walk(&mut self, written: WrittenId, qty: QTy, direction: Direction) {
        let Inferred { tree, generated, .. } = self.inferred;
        if let Some(ticked) = tree.written[written].ticked.map(|it| &tree.ticked[it]) {
            let atom = |it| self.binders.get(it).copied().unwrap_or(generated.binders[*it].0);
            let named = ticked.rest.binders.iter().map(atom).collect();
            self.positions.push(Position { ticked, qty, direction, named });
        }
        let ty = generated.types[generated.types.unstaged(qty.ty)];
        deeper(|| match (tree.written[written].parts, ty) {
            (Parts::Ref(inner), Ty::Ref(referent)) => self.walk(inner, referent, Direction::Both),
            (Parts::Data(parts), Ty::Data(data)) => {
                let parts = &tree.written_lists[parts];
                let (written, direction) = match data.head {
                    Head::Tuple => (parts.iter().map(|it| Some(it.written)).collect(), direction),
                    Head::Declared(id) => (tree.declarations[id].arguments(parts), Direction::Both),
                };
                for (written, member) in written.into_iter().zip(generated.types.members(data)) {
                    written.into_iter().for_each(|it| self.walk(it, member.qty, direction));
                }
            }
            (Parts::Abstraction { this, parameter, domain, result, .. }, Ty::Abs(abs)) => {
                let opposite = match direction {
                    Direction::In => Direction::Out,
                    Direction::Out => Direction::In,
                    Direction::Both => Direction::Both,
                };
                self.domain(domain, abs.domain, abs.parameter, opposite);
                self.binders.extend(this.map(|this| (this, abs.this)));
                self.binders.extend(parameter.map(|parameter| (parameter, abs.parameter)));
                self.walk(result, abs.result, direction);
            }
            _ => {}
        })
    }

    /// Gives each quantifier its ticks. An input with one quantifier says most about which.
    fn assign(&mut self) {
        let solution = &self.inferred.solution;
        let inputs = self.positions.iter().filter(|it| it.direction != Direction::Out);
        let inputs = inputs.filter(|it| !solution.contains(it.qty.qual, Atom::FRESH));
        let quantifiers = |qty| {
            let atoms = self.inferred.telling(qty).into_iter();
            atoms.filter(|&atom| self.inferred.is_ticked(atom)).collect::<Vec<_>>()
        };
        let mut inputs: Vec<_> = inputs.map(|it| (quantifiers(it.qty), &it.ticked.names)).collect();
        inputs.sort_by_key(|(quantifiers, _)| quantifiers.len());
        for (quantifiers, ticks) in inputs {
            let is_known = |tick: &&Symbol| {
                quantifiers
                    .iter()
                    .filter_map(|it| self.meanings.get(it))
                    .any(|it| it.contains(tick))
            };
            let new: Vec<_> = ticks.iter().filter(|tick| !is_known(tick)).copied().collect();
            let mut takers = quantifiers.clone();
            takers.retain(|quantifier| !self.meanings.contains_key(quantifier));
            takers.extend(quantifiers.last().filter(|_| takers.is_empty()));
            for (index, tick) in new.into_iter().enumerate() {
                if let Some(&taker) = takers.get(index).or(takers.last()) {
                    self.meanings.entry(taker).or_default().push(tick);
                }
            }
        }
    }

    fn check(&self, position: &Position) -> Option<Diagnostic> {
        let Inferred { tree, generated, solution, .. } = self.inferred;
        let Position { ticked, qty, direction, ref named } = *position;
        let mut pending =
            if direction == Direction::In { Vec::new() } else { self.inferred.telling(qty) };
        let mut seen = FxHashSet::default();
        while let Some(atom) = pending.pop() {
            let ticks = self.meanings.get(&atom).filter(|ticks| !ticks.is_empty());
            let missing = ticks.map(|it| it.iter().find(|tick| !ticked.names.contains(tick)));
            let name = |symbol| self.ast.symbols.name(symbol);
            let lacking = match missing {
                _ if named.contains(&generated.original(atom, tree)) || !seen.insert(atom) => {
                    continue;
                }
                _ if atom == Atom::FRESH && ticked.rest.is_fresh => continue,
                _ if atom == Atom::FRESH => "a fresh value".into(),
                Some(None) => continue,
                Some(Some(&tick)) => format!("`'{}`", name(tick)),
                // Its input is left open, so it can be anything.
                None if self.inferred.is_ticked(atom) => continue,
                None if !solution.is_fresh(atom) => {
                    pending.extend(solution.reduced(solution.qualifier(atom)));
                    continue;
                }
                None => match generated.source(atom).and_then(|it| tree.binders[it].symbol) {
                    Some(symbol) => format!("`{}`", name(symbol)),
                    None => "a value that has no name here".into(),
                },
            };
            let message = format!("a written qualifier does not allow {lacking}");
            let label = format!("the definition lets {lacking} get here");
            let error = Diagnostic::new(Code::Qualifier, message, ticked.rest.span, label);
            return Some(error.note("a name with a tick stands for whatever a caller brings"));
        }
        None
    }
}
