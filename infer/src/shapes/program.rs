//! The shapes of a whole program, from one syntax tree or from its parts.

use ena::unify::InPlaceUnificationTable;
use reach_solver::Forecast;

use super::explicit::{self, Attempt};
use super::statement::Ending;
use super::tree::Tree;
use super::{CONSTANTS, Shaper, WORK, WORK_PER_EXPRESSION};
use crate::base::budget;
use crate::base::index::Table;
use crate::syntax::Part;
use crate::syntax::ast::Ast;
use crate::{Code, Diagnostic};

/// Gives a shape to every statement that can have one, and reports the others.
pub(crate) fn infer(ast: &Ast) -> (Tree, Vec<Diagnostic>) {
    let attempt = |readings, origins| {
        let mut shaper = Shaper { readings, origins, ..Shaper::new(ast) };
        shaper.top_level(Ending::Result(None));
        shaper.finish_program()
    };
    let Attempt { tree, diagnostics, readings } =
        explicit::search(|readings| attempt(readings, None));
    if diagnostics.iter().all(|error| error.code != Code::Type) {
        return (tree, diagnostics);
    }
    let explained = attempt(readings, Some(Box::default())).diagnostics;
    (tree, if explained.is_empty() { diagnostics } else { explained })
}

/// What one pass over the parts of a text comes to.
pub(crate) enum InParts {
    Shaped(Box<(Ast, Tree, Vec<Diagnostic>)>),
    /// The last part did not come.
    Unfinished,
    /// There is an error, which it takes the whole syntax to avoid or to explain.
    Undecided,
}

/// The same for the parts of a text of `length` bytes. Of the syntax, only the types and the
/// functions' headers are kept, and the tree has no record of uses.
pub(crate) fn infer_in_parts(parts: impl IntoIterator<Item = Part>, length: usize) -> InParts {
    let (mut ast, nothing) = (Ast::default(), Ast::default());
    let (mut idle, mut headers) = (Shaper::new(&nothing), Table::default());
    // A text that may well be too long for the memory gets no room in advance.
    let fits = length.saturating_mul(budget::BYTES_PER_BYTE) < budget::room();
    let mut sample = if fits { Forecast::due(length) } else { usize::MAX };
    for part in parts {
        let (end, first) = (part.end, idle.tree.nodes.len());
        part.load_into(&mut ast);
        let mut shaper = idle.reading(&ast);
        shaper.top_level(if end < length { Ending::Continued } else { Ending::Result(None) });
        idle = shaper.reading(&nothing);
        idle.tree.keep_headers(first, std::mem::take(&mut ast.exprs), &mut headers);
        if end == length {
            let attempt = idle.reading(&ast).finish_program();
            if attempt.diagnostics.iter().any(|it| matches!(it.code, Code::Type | Code::Unbound)) {
                return InParts::Undecided;
            }
            let ast = Ast { body: Vec::new(), exprs: headers, ..ast };
            return InParts::Shaped(Box::new((ast, attempt.tree, attempt.diagnostics)));
        }
        if end >= sample {
            idle.reserve(Forecast::new(end, length, length));
            sample = usize::MAX;
        }
    }
    InParts::Unfinished
}

impl<'a> Shaper<'a> {
    fn new(ast: &'a Ast) -> Self {
        Self {
            ast,
            tree: Tree { shapes: CONSTANTS.to_vec().into(), ..Tree::default() },
            unknowns: InPlaceUnificationTable::new(),
            level: Default::default(),
            names: Default::default(),
            states: Table::default(),
            unlifted: Default::default(),
            allows_ticks: false,
            failed: false,
            is_in_body: false,
            work: WORK,
            visits: 0,
            diagnostics: Vec::new(),
            unresolved: Vec::new(),
            readings: Default::default(),
            origins: None,
            data: Default::default(),
        }
    }

    fn reading(self, ast: &Ast) -> Shaper<'_> {
        Shaper {
            ast,
            tree: self.tree,
            unknowns: self.unknowns,
            level: self.level,
            names: self.names,
            states: self.states,
            unlifted: self.unlifted,
            allows_ticks: false,
            failed: self.failed,
            is_in_body: self.is_in_body,
            work: self.work,
            visits: self.visits,
            diagnostics: self.diagnostics,
            unresolved: self.unresolved,
            readings: self.readings,
            origins: self.origins,
            data: self.data,
        }
    }

    fn top_level(&mut self, ending: Ending) {
        self.names.admit(self.ast.symbols.len());
        if self.work > 0 {
            self.work += WORK_PER_EXPRESSION * self.ast.exprs.len();
        }
        let mut body = std::mem::take(&mut self.tree.body);
        let has_failed = match self.ast.files[..] {
            [] => self.body(&self.ast.body, ending, u32::MAX, &mut body),
            _ => self.files(&mut body),
        };
        if has_failed {
            body.result = None;
        }
        self.tree.body = body;
    }

    fn reserve(&mut self, forecast: Forecast) {
        self.tree.nodes.reserve(forecast);
        self.tree.binders.reserve(forecast);
        self.tree.shapes.reserve(forecast);
        self.states.reserve(forecast);
        forecast.reserve(&mut self.tree.body.statements);
    }

    fn finish_program(mut self) -> Attempt {
        self.default_unknowns();
        self.finish_data();
        for symbol in self.tree.binders.iter().filter_map(|(_, binder)| binder.type_symbol) {
            self.tree.aliases.entry(symbol).and_modify(|alias| alias.is_unique = false);
        }
        Attempt { tree: self.tree, diagnostics: self.diagnostics, readings: self.readings }
    }
}
