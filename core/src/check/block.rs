//! t-val and t-scoped, applied to a whole block at once.
//!
//! The rules take one statement at a time, and substitute its variable out of the type of the
//! rest. A local's qualifier mentions only earlier variables, so unfolding all the locals together
//! gives the same type, and meets the same forbidden ones, in one pass.

use rustc_hash::FxHashSet;

use super::context::{Binding, Context, Kind};
use super::typing::Typing;
use super::{Blame, Checker, Fault, Refusal, Rule};
use crate::{Atom, Base, Block, Name, QType, Qualifier, Statement, TermId, Var};

impl Checker<'_, '_> {
    /// The top level ends in an implied `()`, so its last value may mention any of its variables.
    pub(super) fn top_level(&mut self, block: &Block) -> Typing {
        for statement in &block.statements {
            match *statement {
                Statement::Val(var, init) => self.t_val(var, init)?,
                Statement::Scoped(var, content) => self.t_scoped(var, content)?,
            }
        }
        block.result.map_or(Ok(self.untracked(Base::Unit)), |result| self.term(result))
    }

    /// Any other block is typed in the same way, and then its value leaves the locals behind.
    pub(super) fn block(&mut self, block: &Block) -> Typing {
        let first_local = self.context.next_order();
        let inside = self.top_level(block)?;
        block.statements.iter().for_each(|statement| self.context.unbind(statement.var()));
        let locals = block.statements.iter().map(Statement::var);
        match block.result {
            Some(result) => self.leave(locals, first_local, result, inside),
            None => Ok(inside),
        }
    }

    /// `x : T^p`, and `p* ⊆ φ ∪ {♦}` if `♦ ∈ p`.
    fn t_val(&mut self, var: Var, init: TermId) -> Result<(), Refusal> {
        let ty = self.stored(init)?;
        if ty.qualifier.is_fresh() {
            self.context.observe_closure(&ty.qualifier).blame(Rule::Val, init)?;
        }
        self.context.bind(var, Kind::Value, ty).blame(Rule::Val, init)
    }

    /// `x : Ref[T^p]^♦`.
    fn t_scoped(&mut self, var: Var, content: TermId) -> Result<(), Refusal> {
        let ty = self.t_ref(content, Rule::Scoped)?;
        self.context.bind(var, Kind::Scoped, ty).blame(Rule::Scoped, content)
    }

    /// `U^r[p/x]` for each local. No fresh local may be in `U`, and no scoped one in `r` either.
    pub(super) fn leave(
        &mut self,
        locals: impl Iterator<Item = Var>,
        first_local: u32,
        result: TermId,
        inside: QType,
    ) -> Typing {
        let context = &self.context;
        let in_type: Vec<Var> = locals.filter(|&var| self.types.mentions(inside.ty, var)).collect();

        let mut unfolding = Unfolding { context, first_local, stuck: None };
        let ty = self.types.substitute(inside.ty, in_type, |qualifier| {
            unfolding.unfold(qualifier, |local| !local.ty.qualifier.is_fresh())
        });
        let qualifier = unfolding.unfold(&inside.qualifier, |local| local.kind != Kind::Scoped);
        let Some(local) = unfolding.stuck else { return Ok(QType { ty, qualifier }) };
        let rule = if context[local].kind == Kind::Scoped { Rule::Scoped } else { Rule::Val };
        Err(Fault::Escapes { local, ty: inside }).blame(rule, result)
    }
}

struct Unfolding<'a> {
    context: &'a Context,
    /// The variables bound from this point on are the block's.
    first_local: u32,
    /// The first local met that may not be unfolded.
    stuck: Option<Var>,
}

impl Unfolding<'_> {
    /// Replaces each local by its qualifier, until none is left.
    fn unfold(&mut self, qualifier: &Qualifier, may_unfold: fn(&Binding) -> bool) -> Qualifier {
        let is_local = |var: Var| self.context[var].order >= self.first_local;
        if !qualifier.variables().any(is_local) {
            return qualifier.clone();
        }
        let mut kept = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = qualifier.atoms().to_vec();
        while let Some(atom) = pending.pop() {
            match atom {
                Atom::Name(Name::Free(var)) if is_local(var) => {
                    if !may_unfold(&self.context[var]) {
                        self.stuck.get_or_insert(var);
                    } else if seen.insert(var) {
                        pending.extend(self.context[var].ty.qualifier.atoms());
                    }
                }
                _ => kept.push(atom),
            }
        }
        kept.into_iter().collect()
    }
}
