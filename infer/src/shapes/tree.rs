//! The shaped tree: names resolved, aliases expanded, instantiations explicit, and `scoped` lifted.

use reach_core::{Base, BinaryOp, Sort, UnaryOp};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::data::tree::{Data, Declaration, DeclarationId, Head, Part, ShapeListId, WrittenListId};
use crate::Span;
use crate::base::index::{Table, id};
use crate::syntax::ast::{Expr, ExprId, ExprKind, Symbol, TypeId};

id!(NodeId);
id!(BinderId);
id!(ShapeId);
id!(WrittenId);
id!(TickedId);

/// The statements that have a shape. One with an error, or that depends on one, is left out.
#[derive(Debug, Default)]
pub(crate) struct Tree {
    pub body: Block,
    pub nodes: Table<NodeId, Node>,
    pub binders: Table<BinderId, Binder>,
    pub shapes: Table<ShapeId, Shape>,
    pub written: Table<WrittenId, Written>,
    pub ticked: Table<TickedId, Ticked>,
    /// Each name in a term or a qualifier, with its binder. Statements that are left out count too.
    pub uses: Vec<(Span, BinderId)>,
    /// Each use of a type variable, an alias, a declaration or a constructor, with the place where that is bound.
    pub type_uses: Vec<(Span, Span)>,
    /// The last alias of each name.
    pub aliases: FxHashMap<Symbol, Alias>,
    pub declarations: Table<DeclarationId, Declaration>,
    /// The text of each name that a declaration has, which core keeps for run time.
    pub data_names: FxHashMap<Symbol, Box<str>>,
    pub lists: Table<ShapeListId, Box<[ShapeId]>>,
    pub written_lists: Table<WrittenListId, Box<[Part]>>,
    /// By list, whether the data with those parts is plain.
    pub plain: Vec<Option<bool>>,
    /// Text that no one node stands for, so that nothing is written into it: an arm that is
    /// inferred more than once.
    pub unannotated: Vec<Span>,
    /// By the function that defines a member of a group of `def`s, the one in the group that it calls.
    pub members: FxHashMap<NodeId, NodeId>,
    /// Empty if there is no import. Otherwise the program's own file is the last.
    pub files: Vec<File>,
}

#[derive(Debug)]
pub(crate) struct File {
    pub span: Span,
    /// The index of its first statement in [`Tree::body`]. The `val`s before that are closed.
    pub first: usize,
    /// The values that are in scope at its start.
    pub imported: Vec<Imported>,
}

#[derive(Debug)]
pub(crate) struct Imported {
    /// With its prefix, if it has one.
    pub name: String,
    pub binder: BinderId,
}

#[derive(Debug)]
pub(crate) struct Alias {
    pub symbol: Symbol,
    pub parameters: Vec<BinderId>,
    pub body: Option<WrittenId>,
    /// From its definition to the end of its block.
    pub scope: Span,
    /// No other type has its name.
    pub is_unique: bool,
}

/// A type without qualifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Base(Base),
    Top,
    Var(BinderId),
    Ref(ShapeId),
    Function(ShapeId, ShapeId),
    Forall {
        var: BinderId,
        bound: ShapeId,
        body: ShapeId,
    },
    Data(Head, ShapeListId),
    /// Not known yet. None is left in a finished tree.
    Unknown(u32),
    /// The shape of something whose error has been reported. It matches anything.
    Error,
}

#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub kind: BinderKind,
    /// Its name in terms and qualifiers.
    pub symbol: Option<Symbol>,
    /// A quantifier's name in types.
    pub type_symbol: Option<Symbol>,
    pub span: Span,
    /// A value's shape, or a quantifier's bound.
    pub shape: ShapeId,
    /// How many arguments, of either sort, the value takes before it can have an effect.
    pub arity: u32,
    /// Some term or written qualifier refers to it.
    pub is_used: bool,
    pub is_in_qualifier: bool,
    /// Some written qualifier without `♦` refers to it.
    pub is_in_precise_qualifier: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinderKind {
    Val,
    Def,
    Parameter,
    SelfReference,
    Quantifier,
    /// A value that the source does not name: an operand before a `scoped` that is lifted, that
    /// allocation itself, or one that is taken apart.
    Temporary,
    /// A name in the pattern of a `val` or of an arm. It has no place for an annotation.
    Pattern,
}

/// An annotation, with its aliases expanded. It has the structure of its shape.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub shape: ShapeId,
    pub parts: Parts,
    pub qualifier: Option<Qualifier>,
    /// A qualifier with a tick, which inference leaves open. With it there is no other.
    pub ticked: Option<TickedId>,
    pub span: Span,
    /// Its parts come from an alias, so nothing can be printed into them.
    pub is_alias: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Parts {
    None,
    Ref(WrittenId),
    Data(WrittenListId),
    Abstraction {
        this: Option<BinderId>,
        parameter: Option<BinderId>,
        domain: Option<WrittenId>,
        result: WrittenId,
        /// The result is the rest of the same parameter list, so it has no place for a qualifier.
        continues: bool,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Qualifier {
    pub is_fresh: bool,
    pub binders: Vec<BinderId>,
    pub span: Span,
}

/// A qualifier that stands for whatever a caller brings, and perhaps for more.
#[derive(Debug)]
pub(crate) struct Ticked {
    /// The names with a tick, except for `'_`.
    pub names: Vec<Symbol>,
    pub rest: Qualifier,
}

#[derive(Debug)]
pub(crate) struct Node {
    pub kind: NodeKind,
    pub shape: ShapeId,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum NodeKind {
    Unit,
    Bool(bool),
    Int(i64),
    Var(BinderId),
    Block(Box<Block>),
    Ascribe(NodeId, WrittenId),
    Function(Box<Function>),
    If(NodeId, NodeId, NodeId),
    Unary(UnaryOp, NodeId),
    Binary(BinaryOp, NodeId, NodeId),
    Deref(NodeId),
    Assign(NodeId, NodeId),
    /// A head that is no application itself, and all that it is applied to.
    Apply(NodeId, Box<[Argument]>),
    NewRef {
        referent: Option<WrittenId>,
        init: NodeId,
        placement: Placement,
    },
    Data(Box<Data>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    Fresh,
    At(NodeId),
    /// In a finished tree, only as the whole initialiser of a `val`.
    Scoped,
}

#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub kind: ArgumentKind,
    /// The shape of the application up to and including this argument.
    pub applied: ShapeId,
}

#[derive(Clone, Debug)]
pub(crate) enum ArgumentKind {
    Term(NodeId),
    Type(ShapeId, Option<WrittenId>),
}

#[derive(Debug, Default)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    pub result: Option<NodeId>,
}

#[derive(Debug)]
pub(crate) enum Statement {
    Val(Val),
    Expr(NodeId),
}

#[derive(Debug)]
pub(crate) struct Val {
    pub binder: BinderId,
    pub annotation: Option<(WrittenId, TypeId)>,
    pub init: NodeId,
    /// If the value is generalised, the type variables that were inferred for it.
    pub generalised: Option<Box<[BinderId]>>,
    /// How many more names the same `val` binds, in the statements that follow.
    pub more_names: u32,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub this: BinderId,
    pub layers: Vec<Layer>,
    pub capture: Option<Qualifier>,
    pub result: Option<WrittenId>,
    pub result_shape: ShapeId,
    pub body: NodeId,
    /// `None` for one whose header is not in the source, such as the type abstraction that is put
    /// around a variable.
    pub syntax: Option<ExprId>,
}

/// One parameter of a curried function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer {
    pub sort: Sort,
    pub binder: BinderId,
    /// Its annotation or bound.
    pub written: Option<WrittenId>,
    /// A quantifier that the context asks for, and that the source leaves out.
    pub is_implicit: bool,
}

impl Tree {
    /// Where the program's own file starts.
    pub(crate) fn own_start(&self) -> u32 {
        self.files.last().map_or(0, |own| own.span.start)
    }

    pub(crate) fn shape(&self, node: NodeId) -> Shape {
        self.shapes[self.nodes[node].shape]
    }

    /// Moves the headers of the functions from the node `first` on from `exprs` to `headers`.
    /// Annotations go into those and into types, and need nothing else of the syntax.
    pub(crate) fn keep_headers(
        &mut self,
        first: usize,
        mut exprs: Table<ExprId, Expr>,
        headers: &mut Table<ExprId, Expr>,
    ) {
        // The names of one `val` share the functions in its initialiser.
        let mut moved = FxHashMap::default();
        for node in &mut self.nodes.as_mut_slice()[first..] {
            if let NodeKind::Function(function) = &mut node.kind
                && let Some(syntax) = &mut function.syntax
            {
                let Expr { kind, span } = &mut exprs[*syntax];
                *syntax = *moved.entry(*syntax).or_insert_with(|| {
                    headers
                        .push(Expr { kind: std::mem::replace(kind, ExprKind::Unit), span: *span })
                });
            }
        }
        self.uses.clear();
        self.type_uses.clear();
    }

    /// Whether evaluating `node` does nothing, so that it may be moved past any other term.
    pub(crate) fn is_value(&self, node: NodeId) -> bool {
        match &self.nodes[node].kind {
            NodeKind::Unit
            | NodeKind::Bool(_)
            | NodeKind::Int(_)
            | NodeKind::Var(_)
            | NodeKind::Function(_) => true,
            NodeKind::Apply(head, arguments) => {
                matches!(self.nodes[*head].kind, NodeKind::Var(_))
                    && arguments.len() < self.arity(*head)
                    && arguments
                        .iter()
                        .all(|argument| matches!(argument.kind, ArgumentKind::Type(..)))
            }
            _ => false,
        }
    }

    /// How many arguments the value of `node` is known to take before it can have an effect.
    pub(crate) fn arity(&self, mut node: NodeId) -> usize {
        let mut layers = 0;
        while let NodeKind::Function(function) = &self.nodes[node].kind {
            layers += function.layers.len();
            // The type abstraction around a variable is as good a value as that variable.
            if function.syntax.is_none() && self.is_value(function.body) {
                return layers + self.arity(function.body);
            }
            node = function.body;
        }
        match &self.nodes[node].kind {
            NodeKind::Var(binder) if layers == 0 => self.binders[*binder].arity as usize,
            NodeKind::Apply(head, arguments) if layers == 0 && self.is_value(node) => {
                self.arity(*head) - arguments.len()
            }
            _ => layers.max(1),
        }
    }

    /// The function that `function` returns at once, if the two can be taken as one with more layers.
    pub(crate) fn continuation(&self, function: &Function) -> Option<&Function> {
        let NodeKind::Function(inner) = &self.nodes[function.body].kind else { return None };
        let is_plain = function.result.is_none()
            && !self.binders[function.this].is_in_qualifier
            && inner.capture.is_none()
            && !self.binders[inner.this].is_used;
        (is_plain && self.is_same_shape(function.result_shape, function.body)).then_some(inner)
    }

    fn is_same_shape(&self, shape: ShapeId, node: NodeId) -> bool {
        self.shapes[shape] == self.shape(node)
    }

    /// How many type parameters the function `node` starts with.
    pub(crate) fn leading_quantifiers(&self, node: NodeId) -> usize {
        let NodeKind::Function(function) = &self.nodes[node].kind else { return 0 };
        function.layers.iter().take_while(|layer| layer.sort == Sort::Type).count()
    }

    /// The nodes directly below `node`, other than a block's or a function's, in order of evaluation.
    pub(crate) fn operands(&self, node: NodeId) -> SmallVec<[NodeId; 4]> {
        match self.nodes[node].kind {
            NodeKind::Ascribe(operand, _)
            | NodeKind::Unary(_, operand)
            | NodeKind::Deref(operand) => smallvec![operand],
            NodeKind::If(condition, then, otherwise) => smallvec![condition, then, otherwise],
            NodeKind::Binary(_, left, right) | NodeKind::Assign(left, right) => {
                smallvec![left, right]
            }
            NodeKind::NewRef { init, placement: Placement::At(proxy), .. } => {
                smallvec![proxy, init]
            }
            NodeKind::NewRef { init, .. } => smallvec![init],
            NodeKind::Apply(head, ref arguments) => {
                std::iter::once(head).chain(arguments.iter().filter_map(Argument::term)).collect()
            }
            NodeKind::Data(ref data) => data.operands(),
            _ => SmallVec::new(),
        }
    }
}

impl Argument {
    pub(crate) fn term(&self) -> Option<NodeId> {
        match self.kind {
            ArgumentKind::Term(node) => Some(node),
            ArgumentKind::Type(..) => None,
        }
    }
}
