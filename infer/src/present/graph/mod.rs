//! Who reaches whom: a program's names, grouped by arena.

mod dot;
mod layout;
mod svg;

use reach_solver::{Atom, BinderKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::index::{Table, id};
use crate::constraints::types::Ty;
use crate::present::query::View;
use crate::present::render::printable;
use crate::search::Inferred;
use crate::shapes::tree::{self, Binder};
use crate::syntax::ast::Ast;

id!(VertexId);
id!(GroupId);

#[derive(Default)]
pub(crate) struct Graph {
    /// From the oldest to the youngest, as are the groups.
    names: Table<VertexId, Vertex>,
    groups: Table<GroupId, Group>,
    arrows: Vec<Arrow>,
}

struct Vertex {
    text: String,
    line: u32,
    is_cell: bool,
    group: GroupId,
}

/// An arena with the cells that are known to lie in it, or one other name.
struct Group {
    arena: Option<ArenaKind>,
    members: Vec<VertexId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ArenaKind {
    Lasting,
    Scoped,
    /// That of a fresh parameter.
    Callers,
}

struct Arrow {
    from: VertexId,
    to: VertexId,
    relation: ArrowKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ArrowKind {
    /// An atom of the name's qualifier.
    Reaches,
    /// An atom of the qualifier of the cell's contents.
    Holds,
}

impl ArenaKind {
    fn title(self) -> &'static str {
        match self {
            ArenaKind::Lasting => "arena",
            ArenaKind::Scoped => "scoped arena",
            ArenaKind::Callers => "caller's arena",
        }
    }

    /// The colours of its border and its inside.
    fn colors(self) -> (&'static str, &'static str) {
        match self {
            ArenaKind::Lasting => ("#3b6ea5", "#eaf2fb"),
            ArenaKind::Scoped => ("#b4500a", "#fff1e2"),
            ArenaKind::Callers => ("#6b7280", "#f3f4f6"),
        }
    }
}

impl Graph {
    pub(crate) fn new(view: &View) -> Self {
        let (ast, inferred) = (view.ast, view.inferred);
        let Inferred { tree, generated, solution, .. } = inferred;
        let mut binders: Vec<_> = tree
            .binders
            .iter()
            .map(|(id, binder)| (generated.binders[id], binder))
            .filter(|&((atom, _), _)| atom != Atom::FRESH && !solution.is_pure(atom))
            .collect();
        binders.sort_by_key(|&((atom, _), _)| atom);
        let contents = |ty| match generated.types[ty] {
            Ty::Ref(contents) => Some(contents.qual),
            _ => None,
        };
        let referents = binders.iter().filter_map(|&((_, ty), _)| contents(ty));
        let held: FxHashSet<_> = referents.flat_map(|it| solution.atoms(it)).collect();
        let mut builder = Builder { inferred, graph: Graph::default(), drawn: Default::default() };
        let mut cells = Vec::new();
        for ((atom, ty), binder) in binders {
            let contents = contents(ty);
            let is_telling = contents.is_some() || held.contains(&atom);
            let Some(text) = label(ast, binder, solution.kind(atom), is_telling) else { continue };
            let (file, line) = view.line(binder.span);
            let text = file.map_or(text.into(), |file| format!("{text} {}", printable(file)));
            let name = builder.add(atom, text, line, contents.is_some());
            cells.extend(contents.map(|contents| (name, solution.class(contents))));
        }
        // An alias has its original's contents, which are drawn once in each arena.
        let mut seen = FxHashSet::default();
        cells.retain(|&(cell, contents)| seen.insert((builder.graph.names[cell].group, contents)));
        for (cell, contents) in cells {
            let held = builder.nearest(solution.reduced(contents));
            builder.point(cell, held, ArrowKind::Holds);
        }
        builder.graph
    }
}

/// What a binder is drawn as, if at all. Of the parameters, only cells and what cells hold are worth the room.
fn label<'a>(ast: &'a Ast, binder: &Binder, kind: BinderKind, is_telling: bool) -> Option<&'a str> {
    match (binder.kind, binder.symbol) {
        (tree::BinderKind::SelfReference | tree::BinderKind::Quantifier, _) => None,
        (tree::BinderKind::Parameter, _) if !is_telling => None,
        (_, Some(symbol)) => Some(ast.symbols.name(symbol)),
        (_, None) => (kind == BinderKind::Scoped).then_some("_"),
    }
}

struct Builder<'a> {
    inferred: &'a Inferred,
    graph: Graph,
    drawn: FxHashMap<Atom, VertexId>,
}

impl Builder<'_> {
    fn add(&mut self, atom: Atom, text: String, line: u32, is_cell: bool) -> VertexId {
        let solution = &self.inferred.solution;
        let atoms = solution.reduced(solution.qualifier(atom));
        let is_root = is_cell && solution.is_fresh(atom);
        let home = if is_cell && !is_root { self.common_arena(&atoms) } else { None };
        let group = home.unwrap_or_else(|| {
            let arena = is_root.then(|| match solution.kind(atom) {
                BinderKind::Scoped => ArenaKind::Scoped,
                BinderKind::Parameter => ArenaKind::Callers,
                _ => ArenaKind::Lasting,
            });
            self.graph.groups.push(Group { arena, members: Vec::new() })
        });
        let name = self.graph.names.push(Vertex { text, line, is_cell, group });
        self.graph.groups[group].members.push(name);
        if home.is_none() {
            self.point(name, self.nearest(atoms), ArrowKind::Reaches);
        }
        self.drawn.insert(atom, name);
        name
    }

    /// The one arena in which all of `atoms` lie.
    fn common_arena(&self, atoms: &[Atom]) -> Option<GroupId> {
        let group = |atom| self.drawn.get(atom).map(|&name| self.graph.names[name].group);
        let first = group(atoms.first()?)?;
        let is_common = atoms.iter().all(|atom| group(atom) == Some(first));
        (is_common && self.graph.groups[first].arena.is_some()).then_some(first)
    }

    /// The drawn names among `atoms`, and those behind the others.
    fn nearest(&self, mut atoms: Vec<Atom>) -> Vec<VertexId> {
        let Inferred { tree, generated, solution, .. } = self.inferred;
        let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(atom) = atoms.pop() {
            let atom = generated.original(atom, tree);
            match self.drawn.get(&atom) {
                _ if !seen.insert(atom) => {}
                Some(&name) => names.push(name),
                None => atoms.extend(solution.reduced(solution.qualifier(atom))),
            }
        }
        names.sort_unstable();
        names
    }

    fn point(&mut self, from: VertexId, targets: Vec<VertexId>, relation: ArrowKind) {
        self.graph.arrows.extend(targets.into_iter().map(|to| Arrow { from, to, relation }));
    }
}
