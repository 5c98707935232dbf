//! Splitting a program into the units that are solved one at a time.
//!
//! A statement comes after those that it mentions. A `val` whose type a later statement can still
//! change is *open*, as is a `def` that mentions an open name, and it also comes after its users. The
//! units are the strongly connected components of that order.

use reach_core::ParameterSort;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::closing::closings;
use super::mode::Mode;
use crate::base::options::Avoidance;
use crate::shapes::data::tree::Head;
use crate::shapes::mentions::Contents;
use crate::shapes::tree::{BinderId, Shape, ShapeId, Statement, Tree};
use crate::{Options, deeper};

/// Top-level statements that are solved together.
#[derive(Clone, Debug)]
pub(crate) struct Unit {
    /// Their indices, ascending. The program's last value comes after the last statement.
    pub statements: SmallVec<[usize; 2]>,
    /// The top-level names of other units that they mention.
    pub imports: Vec<BinderId>,
    pub nodes: usize,
    /// An annotation has an encoding in it, here or in what this mentions.
    pub has_encoding: bool,
    /// It is one definition that is frozen already, and is to be solved again in this mode.
    pub mode: Option<Mode>,
}

/// A top-level statement. The flags hold of what it mentions too.
#[derive(Default)]
struct Item {
    binder: Option<BinderId>,
    nodes: usize,
    mentions: SmallVec<[usize; 4]>,
    has_encoding: bool,
    /// It writes a qualifier on a base type, or a generic function may put one there.
    tracks_bases: bool,
}

/// The units of `tree`, each after those that it depends on.
pub(crate) fn units(tree: &Tree, options: &Options) -> Vec<Unit> {
    let mut items = items(tree);
    for index in (0..items.len()).rev() {
        for mention in items[index].mentions.clone() {
            items[mention].tracks_bases |= items[index].tracks_bases;
        }
    }
    let mut after: Vec<_> = items.iter().map(|item| item.mentions.clone()).collect();
    let mut is_open = vec![false; items.len()];
    let closed_from = closings(tree, options, |index| &items[index].mentions);
    for (index, item) in items.iter().enumerate() {
        let open = item.mentions.iter().filter(|&&it| is_open[it] && index < closed_from[it]);
        let users = open.inspect(|&&mention| after[mention].push(index)).count();
        let Some(Statement::Val(val)) = tree.body.statements.get(index) else { continue };
        is_open[index] = if tree.is_definition(val) {
            users > 0 || !options.has_general_signatures()
        } else {
            // Without coercions, a function has to be given the very type that it is used at.
            let is_exact = item.tracks_bases || options.avoidance != Avoidance::Coercions;
            has_open_position(tree, tree.binders[val.binder].shape, is_exact)
        };
    }
    let unit = |statements: SmallVec<[usize; 2]>| {
        let members = || statements.iter().map(|&index| &items[index]);
        let mentions = members().flat_map(|item| &item.mentions);
        let imports = mentions.filter(|mention| statements.binary_search(mention).is_err());
        Unit {
            imports: imports.filter_map(|&mention| items[mention].binder).collect(),
            nodes: members().map(|item| item.nodes).sum(),
            has_encoding: members().any(|item| item.has_encoding),
            statements,
            mode: None,
        }
    };
    components(&after).into_iter().map(unit).collect()
}

fn items(tree: &Tree) -> Vec<Item> {
    let statements = &tree.body.statements;
    let mut indices = FxHashMap::default();
    let mut items = Vec::<Item>::with_capacity(statements.len() + 1);
    let (mut contents, mut stores_part) = (Contents::default(), FxHashMap::default());
    let last = tree.body.result.map(Statement::Expr);
    for (index, statement) in statements.iter().chain(&last).enumerate() {
        tree.add_statement(statement, &mut contents);
        let mentions = contents.mentions.drain(..).filter_map(|it| indices.get(&it).copied());
        let mut item = Item { mentions: mentions.collect(), ..Item::default() };
        item.nodes = std::mem::take(&mut contents.nodes);
        item.mentions.sort_unstable();
        item.mentions.dedup();
        for written in contents.written.drain(..).map(|written| &tree.written[written]) {
            item.has_encoding |= tree.encoding(written.shape).is_some();
            item.tracks_bases |= tree.is_plain(written.shape)
                && written
                    .qualifier
                    .as_ref()
                    .is_some_and(|it| it.is_fresh || !it.binders.is_empty());
        }
        for generic in contents.at_plain.drain(..) {
            if let Shape::Forall { var, body, .. } = tree.shapes[generic] {
                item.tracks_bases |=
                    *stores_part.entry(var).or_insert_with(|| may_store_part(tree, var, body));
            }
        }
        for &mention in &item.mentions {
            item.has_encoding |= items[mention].has_encoding;
            item.tracks_bases |= items[mention].tracks_bases;
        }
        if let Statement::Val(val) = statement {
            item.binder = Some(val.binder);
            indices.insert(val.binder, index);
        }
        items.push(item);
    }
    items
}

/// Whether `var` is both what a cell of `shape` holds, and a part of data that can reach more. A
/// generic function takes that part out with all that the data reaches, even if it is a number.
fn may_store_part(tree: &Tree, var: BinderId, shape: ShapeId) -> bool {
    let is_var = |&part: &ShapeId| tree.shapes[part] == Shape::Var(var);
    let (mut pending, mut seen) = (vec![shape], FxHashSet::default());
    let (mut is_held, mut is_part) = (false, false);
    while let Some(shape) = pending.pop() {
        match tree.shapes[shape] {
            _ if !seen.insert(shape) => {}
            Shape::Ref(referent) => {
                is_held |= is_var(&referent);
                pending.push(referent);
            }
            Shape::Data(head, parts) => {
                let parts = &tree.lists[parts];
                let has_cells =
                    matches!(head, Head::Declared(id) if tree.declarations[id].plain_if.is_none());
                is_part |= parts.iter().any(is_var) && (has_cells || !parts.iter().all(is_var));
                pending.extend(parts);
            }
            Shape::Function(left, right) | Shape::Forall { bound: left, body: right, .. } => {
                pending.extend([left, right]);
            }
            _ => {}
        }
    }
    is_held && is_part
}

/// Whether a value of `shape` has a qualifier inside its type.
fn has_open_position(tree: &Tree, shape: ShapeId, counts_bases: bool) -> bool {
    let is_open = |&part: &ShapeId| deeper(|| has_open_position(tree, part, counts_bases));
    // Plain data can have qualifier arguments too.
    let is_tracked = |part| counts_bases || !tree.is_plain(part) || is_open(&part);
    match tree.shapes[shape] {
        Shape::Base(_) | Shape::Top | Shape::Unknown(_) | Shape::Error => false,
        Shape::Ref(referent) => is_tracked(referent),
        Shape::Function(domain, result) => is_tracked(domain) || is_tracked(result),
        Shape::Data(Head::Tuple, parts) => {
            !tree.is_plain(shape) || tree.lists[parts].iter().any(is_open)
        }
        Shape::Data(Head::Declared(id), arguments) => {
            tree.declarations[id].parameters_of(ParameterSort::Qualifier).next().is_some()
                || tree.lists[arguments].iter().any(is_open)
        }
        Shape::Var(_) | Shape::Forall { .. } => true,
    }
}

/// The strongly connected components, by Tarjan's algorithm. Each comes after those that it leads to.
fn components(edges: &[SmallVec<[usize; 4]>]) -> Vec<SmallVec<[usize; 2]>> {
    struct Walk<'a> {
        edges: &'a [SmallVec<[usize; 4]>],
        /// By vertex, its height on the stack from 1, or `usize::MAX` once it has its component.
        heights: Vec<usize>,
        stack: Vec<usize>,
        found: Vec<SmallVec<[usize; 2]>>,
    }

    impl Walk<'_> {
        /// The least height that `vertex` leads back to.
        fn visit(&mut self, vertex: usize) -> usize {
            if self.heights[vertex] > 0 {
                return self.heights[vertex];
            }
            self.stack.push(vertex);
            let height = self.stack.len();
            self.heights[vertex] = height;
            let next = self.edges[vertex].iter();
            let least = deeper(|| next.map(|&it| self.visit(it)).fold(height, usize::min));
            if least == height {
                let mut component: SmallVec<_> = self.stack.drain(height - 1..).collect();
                component.iter().for_each(|&member| self.heights[member] = usize::MAX);
                component.sort_unstable();
                self.found.push(component);
            }
            least
        }
    }

    let mut walk =
        Walk { edges, heights: vec![0; edges.len()], stack: Vec::new(), found: Vec::new() };
    (0..edges.len()).for_each(|vertex| _ = walk.visit(vertex));
    walk.found
}
