//! The constraints of applications: t-app, t-tapp and their growing forms.

use reach_solver::{Call, Choice, Depth, Origin, Replacement, Role, Var};

use super::choice::{Decision, Part, Site};
use super::draft::{Dependency, DraftId, DraftKind};
use super::open::Template;
use super::reason::Reason;
use super::types::{Abs, AbsKind, Env, QTy, Ty, TyId, View};
use super::{Generator, Value};
use crate::shapes::tree::{Argument, ArgumentKind, BinderKind, NodeId, NodeKind};
use crate::{Code, Diagnostic, Span};

/// A function with the arguments that it has been given so far.
pub(super) struct Callee {
    term: DraftId,
    /// All the arguments are substituted at once, so that a demand on a signature sees them all.
    view: View,
    qual: Var,
    span: Span,
    /// Made when the first argument is passed.
    origin: Option<Origin>,
    naming: Option<Choice>,
    /// It is a function in its own body, which shapes took at its own type variables.
    is_recursive: bool,
    /// Its result is an argument, which no name is left to reach.
    is_passed_on: bool,
    /// How many of [`Generator::passed_on`] are not its own arguments.
    passed_before: usize,
}

/// An argument that has been drafted already, or one that is still to be.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Value(Value),
    Node(NodeId),
}

impl Generator<'_> {
    pub(super) fn application(
        &mut self,
        node: NodeId,
        head: NodeId,
        arguments: &[Argument],
    ) -> Value {
        let span = self.tree.nodes[node].span;
        if self.is_on(Decision::NameArguments(self.site(node)))
            || arguments.iter().any(|it| self.tree.is_unnamed_tuple(it))
        {
            return self.named_application(node, head, arguments);
        }
        let is_call = arguments.iter().any(|argument| argument.term().is_some());
        let is_passed_on = is_call && self.argument == Some(node);
        let mut callee = Callee { is_passed_on, ..self.head(head, span) };
        if arguments
            .iter()
            .filter_map(Argument::term)
            .any(|term| !self.tree.is_value(term) && !self.is_base(term))
        {
            callee.naming = self.offer(Decision::NameArguments(self.site(node)));
        }
        for (index, argument) in arguments.iter().enumerate() {
            self.pass(&mut callee, argument, None, self.site(node).at(Part::Nth(index)));
        }
        self.finish(callee)
    }

    /// The same call in a block that first binds its arguments. They are bound before the callee is
    /// instantiated as far as the order of effects allows, so that its quantifiers can name them.
    fn named_application(&mut self, node: NodeId, head: NodeId, arguments: &[Argument]) -> Value {
        let (span, site) = (self.tree.nodes[node].span, self.site(node).at(Part::Result));
        let ty =
            self.open(Template { shape: self.tree.nodes[node].shape, written: None }, site, span);
        let outside = self.scope;
        let mut statements = Vec::new();
        let mut callee = self.head(head, span);
        let (mut next, mut harmless) = (0, self.tree.arity(head));
        while next < arguments.len() {
            let group = &arguments[next..arguments.len().min(next + harmless)];
            let computed =
                |argument: &Argument| argument.term().filter(|&term| !self.tree.is_value(term));
            let to_name: Vec<_> = group.iter().map(computed).collect();
            let last =
                to_name.iter().rposition(|term| term.is_some_and(|term| !self.is_base(term)));
            if last.is_some() && (next > 0 || !self.tree.is_value(head)) {
                let value = self.finish(callee);
                let value = self.temporary(value, &mut statements);
                callee = self.callee(value, span);
            }
            let mut named = vec![None; group.len()];
            for (index, term) in
                to_name.into_iter().enumerate().take(last.map_or(0, |last| last + 1))
            {
                named[index] = term
                    .map(|term| self.infer(term))
                    .map(|value| self.temporary(value, &mut statements));
            }
            for (argument, named) in group.iter().zip(named) {
                self.pass(&mut callee, argument, named, self.site(node).at(Part::Nth(next)));
                next += 1;
            }
            harmless = 1;
        }
        let result = self.finish(callee);
        let result = self.coerce(result, ty, site);
        self.close_block(outside, statements, result, span)
    }

    fn head(&mut self, head: NodeId, span: Span) -> Callee {
        let NodeKind::Var(binder) = self.tree.nodes[head].kind else {
            let value = self.infer(head);
            return self.callee(value, span);
        };
        let (atom, view) = self.mention(head, binder);
        let value = self.variable_value(atom, view.ty, self.tree.nodes[head].span);
        Callee {
            view: view.env.view(value.ty),
            is_recursive: self.tree.binders[binder].kind == BinderKind::SelfReference,
            ..self.callee(value, span)
        }
    }

    pub(super) fn callee(&self, value: Value, span: Span) -> Callee {
        Callee {
            term: value.term,
            view: value.ty.into(),
            qual: value.qual,
            span,
            origin: None,
            naming: None,
            is_recursive: false,
            is_passed_on: false,
            passed_before: self.passed_on.len(),
        }
    }

    fn call_origin(&mut self, callee: &mut Callee) -> Origin {
        *callee.origin.get_or_insert_with(|| self.origin(Reason::Call, callee.span))
    }

    fn pass(&mut self, callee: &mut Callee, argument: &Argument, named: Option<Value>, site: Site) {
        match argument.kind {
            ArgumentKind::Term(node) => self.pass_term(
                callee,
                named.map_or(Operand::Node(node), Operand::Value),
                self.site(node),
            ),
            ArgumentKind::Type(shape, written) => {
                let ty =
                    self.open_stored_argument(argument, site, callee.span).unwrap_or_else(|| {
                        self.open_argument(Template { shape, written }, site, callee.span)
                    });
                let qual = self.written_qualifier(written).map(|qualifier| self.fixed(qualifier));
                self.pass_type(callee, ty, qual);
            }
        }
    }

    pub(super) fn pass_term(&mut self, callee: &mut Callee, operand: Operand, site: Site) {
        let Some(abs) = self.next_layer(callee, reach_core::Sort::Term) else { return };
        let origin = self.call_origin(callee);
        let domain = self.instantiate_qualified(abs.domain, callee.view.env, origin);
        let mut value = match operand {
            Operand::Node(node) => {
                self.argument = Some(node);
                self.check(node, domain.ty)
            }
            Operand::Value(value) => self.coerce(value, domain.ty, site),
        };
        let span = self.span_of(value);
        // An argument may have to grow, but only for the sake of its parameter in the result.
        if value.qual != Var::EMPTY && !self.out.types.is_constant(abs.result) {
            let origin = self.origin(Reason::Argument, span);
            let qual = self.variable(Role::Argument, origin);
            self.system.subset(value.qual, qual, origin);
            self.observe(qual, Reason::Observation, span);
            value = self.widen(value, QTy { ty: value.ty, qual });
        }
        let is_mentioned = self
            .out
            .source(abs.parameter)
            .is_some_and(|source| self.tree.binders[source].is_in_qualifier);
        let is_untracked =
            value.qual == Var::EMPTY && abs.domain.qual == Var::EMPTY && !is_mentioned;
        let dependency = if is_untracked { Dependency::None } else { Dependency::Possible };
        callee.term = self.draft(
            DraftKind::App { callee: callee.term, argument: value.term, dependency },
            callee.span,
        );
        self.apply(callee, abs, value.qual, domain.qual, span);
    }

    /// With no written qualifier, the instance is whatever is demanded of it.
    pub(super) fn pass_type(&mut self, callee: &mut Callee, ty: TyId, written: Option<Var>) {
        if let Some(abs) = self.next_layer(callee, reach_core::Sort::Type) {
            self.instantiate_quantifier(callee, abs, ty, written);
        }
    }

    /// Instantiates the stage that the callee's type starts with.
    pub(super) fn pass_stage(&mut self, callee: &mut Callee) {
        if let Ty::Abs(abs) = self.out.types[callee.view.ty] {
            self.instantiate_quantifier(callee, abs, TyId::top(), None);
        }
    }

    fn instantiate_quantifier(
        &mut self,
        callee: &mut Callee,
        abs: Abs,
        ty: TyId,
        written: Option<Var>,
    ) {
        let origin = self.call_origin(callee);
        let is_untracked = abs.kind == AbsKind::Generalised
            && self.out.types.is_plain(ty)
            && !self.is_on(Decision::TrackBaseContents);
        let qual = written.unwrap_or_else(|| {
            if is_untracked { Var::EMPTY } else { self.variable(Role::Instance, origin) }
        });
        if self.system.is_known_fresh(qual)
            && self.out.types.mentions_type_variable(abs.result.ty, abs.parameter)
        {
            let diagnostic = Diagnostic::new(
                Code::Qualifier,
                "this type argument cannot be fresh",
                callee.span,
                "instantiated here",
            );
            self.out.unit.diagnostics.push(diagnostic.note(
                "with `♦` in the argument, the type variable must not occur in the result type",
            ));
        }
        self.subtype(ty.into(), callee.view.env.view(abs.domain.ty), None, origin);
        let bound = if qual == Var::EMPTY {
            qual
        } else {
            self.instantiate_qualifier(abs.domain.qual, callee.view.env, origin)
        };
        let optional = (abs.kind == AbsKind::Optional).then_some(abs.parameter);
        callee.term = self.draft(
            DraftKind::TypeApp { callee: callee.term, argument: QTy { ty, qual }, optional },
            callee.span,
        );
        if abs.kind != AbsKind::Optional {
            callee.view.env = self.bind_type(callee.view.env, abs.parameter, ty);
        }
        self.observe(qual, Reason::Observation, callee.span);
        self.apply(callee, abs, qual, bound, callee.span);
    }

    /// What both sorts of application ask of qualifiers.
    fn apply(&mut self, callee: &mut Callee, abs: Abs, argument: Var, domain: Var, span: Span) {
        let Callee { qual: function, naming, view: View { env, .. }, .. } = *callee;
        if argument != Var::EMPTY {
            let (observer, origin) =
                (self.frame.map(|frame| frame.capture), self.origin(Reason::Argument, span));
            self.system.admit(Call { argument, function, domain, observer, naming }, origin);
        }
        if self.out.types.is_constant(abs.result) {
            (callee.view, callee.qual) = (abs.result.ty.into(), Var::EMPTY);
            return;
        }
        let subst =
            self.system.extend(env.subst, abs.parameter, Replacement::Argument(argument, naming));
        if abs.kind == AbsKind::Generalised
            && argument == Var::EMPTY
            && self.system.is_partial(abs.result.qual)
        {
            // Its result is the definition with the quantifiers so far, to which this one adds nothing.
            callee.view = env.with(subst).view(abs.result.ty);
            return;
        }
        let subst = self.system.extend(subst, abs.this, Replacement::Callee(function));
        let origin = self.call_origin(callee);
        callee.qual = self.system.substitute(abs.result.qual, subst, Depth::Outer, origin);
        callee.view = env.with(subst).view(abs.result.ty);
        // After an inferred quantifier it has only the function and the argument, which are observed.
        let is_inferred = matches!(abs.kind, AbsKind::Generalised | AbsKind::Optional);
        if !(is_inferred && self.system.is_partial(abs.result.qual)) {
            self.observe(callee.qual, Reason::Observation, callee.span);
        }
    }

    /// The abstraction that takes the next argument of the source.
    fn next_layer(&mut self, callee: &mut Callee, sort: reach_core::Sort) -> Option<Abs> {
        self.pass_inferred(callee);
        callee.view = self.resolve(callee.view);
        if self.is_staged(callee.view.ty) {
            self.pass_stage(callee);
        }
        if let Ty::Var(var) = self.out.types[callee.view.ty] {
            let exposed =
                self.expose(Value { term: callee.term, ty: callee.view.ty, qual: callee.qual });
            (callee.term, callee.view) =
                (exposed.term, self.bounds.get(&var).map_or(callee.view, |&bound| bound.into()));
        }
        match self.out.types[callee.view.ty] {
            Ty::Abs(abs) if abs.kind.sort() == sort => Some(abs),
            _ => {
                self.mismatch(callee.span);
                None
            }
        }
    }

    /// Instantiates the quantifiers that shapes gave no argument for.
    fn pass_inferred(&mut self, callee: &mut Callee) {
        while let Ty::Abs(abs) = self.out.types[callee.view.ty] {
            let ty = match abs.kind {
                AbsKind::Optional => TyId::top(),
                AbsKind::Generalised if callee.is_recursive => {
                    self.out.types.add(Ty::Var(abs.parameter))
                }
                _ => return,
            };
            self.instantiate_quantifier(callee, abs, ty, None);
        }
    }

    pub(super) fn finish(&mut self, mut callee: Callee) -> Value {
        self.pass_inferred(&mut callee);
        let mut ty = callee.view.ty;
        if callee.view.env != Env::IDENTITY {
            let origin = self.call_origin(&mut callee);
            let mut env = callee.view.env;
            if callee.is_passed_on {
                self.passed_on.push(env.subst);
            } else {
                env.subst = self.system.seal(env.subst);
            }
            ty = self.instantiate(env.view(ty), origin);
        }
        if !callee.is_passed_on {
            for subst in self.passed_on.drain(callee.passed_before..) {
                self.system.seal_from_now(subst);
            }
        }
        self.untrack(Value { term: callee.term, ty, qual: callee.qual })
    }
}
