//! Shape inference: types without qualifiers, by unification.
//!
//! `def`s and `val`s of functions are generalised, by levels. Written types are pushed inward,
//! which is what makes higher rank and `Top` work. Names are resolved on the way.
//!
//! It must not know what any value reaches.

mod apply;
pub(crate) mod data;
mod explicit;
mod expr;
pub(crate) mod front;
mod function;
mod imports;
mod later;
mod lift;
pub(crate) mod mentions;
mod mismatch;
mod monomorphism;
mod names;
mod origins;
mod program;
mod statement;
pub(crate) mod tree;
mod unify;
mod written;

use ena::unify::InPlaceUnificationTable;
use reach_core::Base;
use rustc_hash::FxHashSet;

use self::explicit::{Reading, Readings};
pub(crate) use self::expr::signature;
use self::names::Names;
use self::origins::Origins;
pub(crate) use self::program::{InParts, infer, infer_in_parts};
use self::tree::{Binder, BinderId, BinderKind, Node, NodeId, NodeKind, Shape, ShapeId, Tree};
use self::unify::{Level, Unknown};
use crate::base::index::{Id, Table};
use crate::syntax::ast::{Ast, Symbol};
use crate::{Code, Diagnostic, Span};

/// The most nodes that one type may have, counted as a tree.
pub(crate) const TYPE_SIZE: usize = 50_000;

/// The work allowed for a whole program: this much, and [`WORK_PER_EXPRESSION`].
const WORK: usize = 20_000_000;
const WORK_PER_EXPRESSION: usize = 200;

/// What making a node counts for against [`WORK`], where visiting one counts for 1.
const NODE_COST: usize = 20;

impl ShapeId {
    pub(crate) fn base(base: Base) -> Self {
        Self::new(base as usize)
    }

    pub(crate) fn top() -> Self {
        Self::new(3)
    }

    fn error() -> Self {
        Self::new(4)
    }
}

/// The shapes that [`ShapeId`] has names for, in its order.
const CONSTANTS: [Shape; 5] = [
    Shape::Base(Base::Unit),
    Shape::Base(Base::Bool),
    Shape::Base(Base::Int),
    Shape::Top,
    Shape::Error,
];

struct Shaper<'a> {
    ast: &'a Ast,
    tree: Tree,
    unknowns: InPlaceUnificationTable<Unknown>,
    level: Level,
    names: Names,
    states: Table<BinderId, State>,
    /// The nodes with a `scoped` that is still to be lifted to the enclosing block.
    unlifted: FxHashSet<NodeId>,
    /// The annotation at hand is part of the signature of a function with a name.
    allows_ticks: bool,
    /// The statement at hand has an error, or uses a name whose definition has.
    failed: bool,
    /// Some statement is being inferred, so any other is not at the top level.
    is_in_body: bool,
    /// What is left of [`WORK`].
    work: usize,
    /// Nodes visited in the type at hand.
    visits: usize,
    diagnostics: Vec<Diagnostic>,
    /// The values that were not found, each with the index of its diagnostic.
    unresolved: Vec<(usize, Symbol)>,
    readings: Readings,
    origins: Option<Box<Origins>>,
    data: data::State,
}

/// What only this pass needs to know of a binder.
#[derive(Clone, Copy, Debug, Default)]
struct State {
    level: Level,
    scheme: Scheme,
    is_broken: bool,
    /// The usual reading, if it is written as a type abstraction.
    reading: Option<Reading>,
    /// The body of a quantifier that a term binds is being inferred.
    is_in_scope: bool,
    /// A quantifier's bound mentions a variable, so s-tvar cannot expose it.
    is_opaque: bool,
}

/// What happens to a value's leading quantifiers where it is used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Scheme {
    /// They stay until something needs them gone.
    #[default]
    FirstClass,
    /// This many are instantiated at once.
    Generalised(u32),
    /// A function whose shape is still being inferred: this many get its own type variables.
    Recursive(u32),
}

impl Shaper<'_> {
    fn node(&mut self, kind: NodeKind, shape: ShapeId, span: Span) -> NodeId {
        self.work = self.work.saturating_sub(NODE_COST);
        let shape = self.traced(shape, span);
        let node = self.tree.nodes.push(Node { kind, shape, span });
        self.note_scoped(node);
        node
    }

    fn binder(
        &mut self,
        kind: BinderKind,
        symbol: Option<Symbol>,
        span: Span,
        shape: ShapeId,
    ) -> BinderId {
        self.states.push(State { level: self.level, ..State::default() });
        let binder = Binder {
            kind,
            symbol,
            type_symbol: None,
            span,
            shape,
            arity: 1,
            is_used: false,
            is_in_qualifier: false,
            is_in_precise_qualifier: false,
        };
        self.tree.binders.push(binder)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.failed = true;
        // Past a limit, every later type is past it too. And `val a, b = e` visits `e` twice.
        let is_repeat = |earlier: &Diagnostic| {
            *earlier == diagnostic || (earlier.code, diagnostic.code) == (Code::Limit, Code::Limit)
        };
        if !self.diagnostics.last().is_some_and(is_repeat) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports `diagnostic`, and gives a node to go on with.
    fn error_node(&mut self, diagnostic: Diagnostic) -> NodeId {
        let span = diagnostic.labels[0].span;
        self.report(diagnostic);
        self.node(NodeKind::Unit, ShapeId::error(), span)
    }
}

/// The diagnostic for a type, or a program's types together, past the limit.
pub(crate) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::new(Code::Limit, "the types of this program grow too large", span, "the limit is reached here").note(
        format!("one type may have {TYPE_SIZE} nodes, and all of them together a size in proportion to the program's"),
    )
}
