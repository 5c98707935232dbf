//! Functions with a signature of their own, and the quantifiers that generalise definitions.

use reach_core::Sort;
use reach_solver::{Atom, BinderKind, Extent, Position, Role, Scope, Var};

use super::choice::{Decision, Dispensable, Part};
use super::draft::{Curried, DraftKind};
use super::generated::General;
use super::mode::{Mode, Start};
use super::open::{Opening, Template};
use super::place::Place;
use super::reason::Reason;
use super::treatment::{Candidate, State};
use super::types::{Abs, AbsKind, QTy, Ty, TyId};
use super::{Definition, Frame, Generator, NOWHERE, Value};
use crate::Span;
use crate::base::options::Generalisation;
use crate::shapes::tree::{BinderId, Function, Layer, NodeId, ShapeId, WrittenId};

/// A layer whose binders exist, and whose result is not known yet.
#[derive(Clone, Copy)]
struct Bound {
    kind: AbsKind,
    this: Atom,
    parameter: Atom,
    domain: QTy,
    capture: Var,
}

/// A signature that is being built. Its binders are those of the function's body too.
struct Signature {
    node: NodeId,
    outside: Scope,
    /// The source's name for the first self-reference.
    this: Option<BinderId>,
    layers: Vec<Bound>,
    /// How many of the layers are leading quantifiers.
    prefix: usize,
}

/// From this many layers on, a signature is long.
const LONG: usize = 96;

impl Signature {
    /// Whether each partial application is described by its function and its argument. Naming all
    /// the earlier parameters in each would make the function's core cubic.
    fn is_long(&self) -> bool {
        self.layers.len() >= LONG
    }
}

impl Generator<'_> {
    /// With `generalised`, the function gets quantifiers: for those type variables, and for each
    /// position of its signature that callers supply.
    pub(super) fn function(
        &mut self,
        node: NodeId,
        function: &Function,
        generalised: Option<&[BinderId]>,
    ) -> Value {
        let tree = self.tree;
        let chain = std::iter::successors(Some(function), |function| tree.continuation(function));
        let last = chain.clone().last().unwrap_or(function);
        let layers: Vec<Layer> = chain.flat_map(|function| &function.layers).copied().collect();
        let (leading, rest) = layers.split_at(tree.leading_quantifiers(node));
        let result = Template { shape: last.result_shape, written: last.result };

        let is_general = self.general.take() == Some(node);
        let start = Start { variable: self.system.variable_count(), binder: self.out.atom_count() };
        let (point, first_input) = (self.system.point(), self.out.unit.inputs.len());
        let mut callbacks = Vec::new();
        let mut candidates = Vec::new();
        if generalised.is_some() && tree.arity(node) > leading.len() {
            let (place, mut opening) = (Place::outer(self.scope), self.opening(node, self.scope));
            for layer in rest {
                self.survey(
                    self.domain_template(layer),
                    place.domain(layer.sort),
                    &mut opening,
                    &mut candidates,
                );
                if layer.sort == Sort::Type {
                    opening.enter_quantifier(layer.binder, Atom::FRESH);
                }
            }
            self.survey(
                result,
                place.result(Atom::FRESH, Atom::FRESH),
                &mut opening,
                &mut candidates,
            );
        }

        let written_capture =
            function.capture.as_ref().map(|capture| (self.fixed(capture), capture.span));
        let mut signature = Signature {
            node,
            outside: self.scope,
            this: Some(function.this),
            layers: Vec::new(),
            prefix: 0,
        };
        let mut opening =
            self.quantify(&mut signature, leading, generalised.unwrap_or_default(), &candidates);
        for layer in rest {
            opening.span = tree.binders[layer.binder].span;
            let inside = self.system.variable_count();
            let domain = self.open_qualified(
                self.domain_template(layer),
                Place::outer(self.scope).domain(layer.sort),
                &mut opening,
            );
            if is_general && matches!(self.out.types[domain.ty], Ty::Abs(_)) {
                callbacks.push((domain.qual, inside..self.system.variable_count()));
            }
            let kind =
                if layer.sort == Sort::Term { AbsKind::Function } else { AbsKind::Quantifier };
            let parameter = self.push_layer(&mut signature, kind, domain, Some(layer.binder));
            if layer.sort == Sort::Type {
                opening.enter_quantifier(layer.binder, parameter);
            }
        }

        // In the result type, the function's name is the last layer's self-reference.
        let (first, innermost) =
            (signature.layers[0], signature.layers[signature.layers.len() - 1]);
        self.rebind(function.this, (innermost.this, TyId::top()));
        if innermost.kind == AbsKind::Optional {
            // This layer has the function's own result, so it must not be dropped. A mention keeps it.
            self.system.written(&[innermost.parameter], self.scope, NOWHERE);
        }
        opening.span = tree.binders[function.this].span;
        let result = self.open_qualified(
            result,
            Place::outer(self.scope).result(innermost.this, innermost.parameter),
            &mut opening,
        );
        if let Some((written, span)) = written_capture {
            self.system.subset(written, first.capture, NOWHERE);
            if let Some(allowed) = self.allowed_capture(function, written) {
                self.flow(first.capture, allowed, Reason::Subsumption, span);
            }
        }
        if generalised.is_some()
            && !rest.is_empty()
            && self.options.generalisation != Generalisation::Shapes
        {
            let site = self.site(node);
            self.out.unit.definitions.push(Definition {
                site,
                binders: first.this..=innermost.parameter,
                result: result.qual,
                is_constant: self.out.types.is_constant(result),
            });
        }
        let variables = start.variable..self.system.variable_count();
        let inputs = first_input..self.out.unit.inputs.len();
        let value = self.complete(signature, result, last.body);
        if is_general {
            let generality = self.offer(Decision::Specific(self.site(node)));
            let is_modal = |mode: &&Mode| self.out.declarations[&mode.definition].function == node;
            let features = self.unit.mode.iter().filter(is_modal).flat_map(|mode| &mode.features);
            let mode = features.map(|&feature| start.locate(feature)).collect();
            self.system.close(reach_solver::Signature { variables, callbacks, generality, mode });
            self.out.unit.start = start;
        }
        if is_general && self.copies == 0 {
            let stretch = [point, self.system.point()];
            self.out.unit.generals.push(General { node, stretch, inputs, capture: value.qual });
        }
        value
    }

    /// What `function` may capture, where that is `written`. An instance has to observe what its caller
    /// shares with it, so it gets the closure, and is not checked where that is still growing.
    fn allowed_capture(&mut self, function: &Function, written: Var) -> Option<Var> {
        let Some(capture) = function.capture.as_ref().filter(|_| self.copies > 0) else {
            return Some(written);
        };
        let named: Vec<_> = capture.binders.iter().map(|&it| self.out.binders[it].0).collect();
        if !named.iter().all(|&atom| self.system.has_frozen(atom)) {
            return None;
        }
        let mut atoms = Vec::from_iter(self.system.frozen_closure(named));
        atoms.retain(|&atom| atom != Atom::FRESH);
        atoms.sort_unstable();
        let origin = self.origin(Reason::Annotation, capture.span);
        Some(self.system.written(&atoms, self.scope, origin))
    }

    /// Wraps the value `init` in quantifiers, if its type has any use for them.
    pub(super) fn generalise(
        &mut self,
        init: NodeId,
        written: Option<WrittenId>,
        vars: &[BinderId],
    ) -> Option<Value> {
        let template = written
            .map_or(Template { shape: self.tree.nodes[init].shape, written }, |written| {
                self.template(written)
            });
        let mut candidates = Vec::new();
        self.survey_inside(
            template,
            Place::outer(self.scope),
            &mut self.opening(init, self.scope),
            &mut candidates,
        );
        if !candidates.iter().any(Candidate::is_open) && vars.is_empty() {
            return None;
        }
        let mut signature = Signature {
            node: init,
            outside: self.scope,
            this: None,
            layers: Vec::new(),
            prefix: 0,
        };
        let mut opening = self.quantify(&mut signature, &[], vars, &candidates);
        // An annotation has no room for quantifiers that it does not have already.
        let place = if written.is_some() {
            Place::outer(self.scope).hidden()
        } else {
            Place::outer(self.scope)
        };
        let ty = self.open_inside(template, place, &mut opening);
        let result = QTy { ty, qual: self.layer_result(&signature, signature.prefix - 1) };
        Some(self.complete(signature, result, init))
    }

    fn opening(&self, node: NodeId, anchor: Scope) -> Opening {
        Opening::new(
            self.site(node).at(Part::Signature).at(Part::Type),
            anchor,
            self.tree.nodes[node].span,
        )
    }

    fn domain_template(&self, layer: &Layer) -> Template {
        Template { shape: self.tree.binders[layer.binder].shape, written: layer.written }
    }

    /// Binds the leading quantifiers, and gives the opening that hands them to `candidates`. A type
    /// variable's own qualifier variable goes to its first position, and every other gets a new one.
    fn quantify(
        &mut self,
        signature: &mut Signature,
        written: &[Layer],
        inferred: &[BinderId],
        candidates: &[Candidate],
    ) -> Opening {
        let node = signature.node;
        let site = self.site(node).at(Part::Signature).at(Part::Domain);
        let mut bounds = Opening::new(site, signature.outside, self.tree.nodes[node].span);
        let mut bind = |generator: &mut Self, kind, template, source| {
            let bound = generator.open_qualified(
                template,
                Place::outer(generator.scope).domain(Sort::Type),
                &mut bounds,
            );
            generator.push_layer(signature, kind, bound, source)
        };
        let top = Template { shape: ShapeId::top(), written: None };
        let binders = &self.tree.binders;
        let named = written.iter().map(|layer| layer.binder);
        let named: Vec<_> = named.filter(|&binder| binders[binder].is_in_qualifier).collect();
        let mut homeless = self.homeless(&named, candidates);
        let mut unpaired = rustc_hash::FxHashMap::default();
        let wants_slack = self.is_on(Decision::Slack(self.site(node)));
        let is_slack = |it: &BinderId| {
            let is_qualifier = binders[*it].type_symbol.is_none();
            (!binders[*it].is_in_precise_qualifier || wants_slack && is_qualifier)
                && candidates.iter().all(|candidate| candidate.var != Some(*it))
        };
        let slack: Vec<_> = homeless.iter().copied().filter(is_slack).collect();
        if wants_slack && slack.iter().all(|&it| binders[it].type_symbol.is_some()) {
            let slack = bind(self, AbsKind::Optional, top, None);
            self.system.make_slack(slack);
        }
        let separated = candidates.iter().filter(|it| matches!(it.state, State::Separate));
        let mut separate = Vec::new();
        // Type parameters that are only listed come after these, as they would if they were inferred.
        if self.copies > 0 && named.is_empty() {
            separate.extend(separated.clone().map(|_| bind(self, AbsKind::Optional, top, None)));
        }
        for layer in written {
            let atom =
                bind(self, AbsKind::Quantifier, self.domain_template(layer), Some(layer.binder));
            if slack.contains(&layer.binder) {
                self.system.make_slack(atom);
            }
            if !named.contains(&layer.binder) {
                unpaired.insert(layer.binder, atom);
            }
        }
        for _ in separated.skip(separate.len()) {
            let is_spare = |&it: &BinderId| {
                let is_shared = |index| self.is_on(Decision::Share(site.at(Part::Nth(index)), it));
                binders[it].type_symbol.is_none() && !(0..candidates.len()).any(is_shared)
            };
            separate.push(match homeless.iter().position(is_spare) {
                Some(spare) => self.out.binders[homeless.remove(spare)].0,
                None => bind(self, AbsKind::Optional, top, None),
            });
        }
        let mut separate = separate.into_iter();
        for &var in inferred {
            unpaired.insert(var, bind(self, AbsKind::Generalised, top, Some(var)));
        }
        let mut quantifiers = Vec::with_capacity(candidates.len());
        let mut dispensable = Vec::new();
        let parametric = candidates.iter().filter(|it| matches!(it.state, State::Parametric));
        let mut parametric: rustc_hash::FxHashSet<_> = parametric.filter_map(|it| it.var).collect();
        parametric.retain(|var| unpaired.contains_key(var) || named.contains(var));
        for (index, candidate) in candidates.iter().filter(|it| it.is_open()).enumerate() {
            if matches!(candidate.state, State::Separate) {
                quantifiers.extend(separate.next());
                continue;
            }
            let site = site.at(Part::Nth(index));
            let shared = named.iter().copied().find(|&it| self.is_on(Decision::Share(site, it)));
            self.out.unit.housed.extend(shared.map(|it| self.out.binders[it].0));
            let own =
                candidate.var.filter(|var| homeless.contains(var) || parametric.contains(var));
            if let Some(shared) = shared.or(own) {
                homeless.retain(|&other| other != shared);
                quantifiers.push(self.out.binders[shared].0);
                continue;
            }
            let paired = candidate.var.and_then(|var| unpaired.remove(&var));
            let own = paired.unwrap_or_else(|| bind(self, AbsKind::Optional, top, None));
            dispensable.extend((!named.is_empty()).then_some((own, site)));
            quantifiers.push(own);
        }
        let function = self.site(node);
        self.out.unit.dispensable.extend(dispensable.into_iter().map(|(own, site)| {
            (
                own,
                Dispensable { function, site, written: named.clone(), homeless: homeless.clone() },
            )
        }));

        quantifiers.reverse();
        signature.prefix = signature.layers.len();
        let mut opening = self.opening(signature.node, signature.outside);
        opening.quantifiers = quantifiers;
        opening.is_signature = true;
        opening
    }

    /// The `named` quantifiers that are left when each written position has claimed one of its own.
    fn homeless(&self, named: &[BinderId], candidates: &[Candidate]) -> Vec<BinderId> {
        let mut homeless = named.to_vec();
        for Candidate { var, state } in candidates {
            let mentioned = match state {
                State::Open | State::Separate => &[],
                State::Written(qualifier) => &qualifier.binders[..],
                State::Parametric => var.as_slice(),
            };
            let claimed = mentioned.iter().filter(|binder| homeless.contains(binder)).min_by_key(
                |&&binder| (Some(binder) != *var, self.tree.binders[binder].type_symbol.is_some()),
            );
            homeless.retain(|binder| Some(binder) != claimed);
        }
        homeless
    }

    fn push_layer(
        &mut self,
        signature: &mut Signature,
        kind: AbsKind,
        domain: QTy,
        source: Option<BinderId>,
    ) -> Atom {
        let capture = self.variable(Role::Capture, NOWHERE);
        let this = self.bind(self.scope, BinderKind::SelfReference, capture, signature.this);
        let parameter = self.bind_parameter(this.into(), kind.sort(), domain, source);
        if let Some(source) = source {
            self.rebind(source, (parameter, domain.ty));
            if self.is_on(Decision::Screen(self.site(signature.node), source)) {
                self.system.screen(parameter);
            }
            if self.is_on(Decision::Divert(self.site(signature.node), source)) {
                self.system.divert(domain.qual);
            }
        }
        self.scope = parameter.into();
        signature.layers.push(Bound { kind, this, parameter, domain, capture });
        parameter
    }

    /// The qualifier of what a layer returns, where that is another function.
    ///
    /// A leading quantifier's result names the definition by its self-reference. Instantiating it
    /// then observes nothing new, and dropping it changes no caller's type.
    fn layer_result(&mut self, signature: &Signature, index: usize) -> Var {
        let layer = signature.layers[index];
        let is_partial = index < signature.prefix || signature.is_long();
        let role = if is_partial { Role::Partial(None) } else { Role::Value };
        let position = Position::new(layer.parameter.into(), role)
            .inside_type_at(signature.outside)
            .result_of(layer.this);
        let result = self.system.open(position, NOWHERE);
        if is_partial {
            let this = self.system.singleton(layer.this);
            self.system.subset(this, result, NOWHERE);
        }
        result
    }

    /// t-abs or t-tabs for each layer, and the body.
    fn complete(&mut self, signature: Signature, result: QTy, body: NodeId) -> Value {
        let span: Span = self.tree.nodes[signature.node].span;
        let observed = self.origin(
            Reason::Observation,
            signature.this.map_or(span, |this| self.tree.binders[this].span),
        );
        let mut qty = result;
        for (index, &Bound { kind, this, parameter, domain, capture }) in
            signature.layers.iter().enumerate().rev()
        {
            if let Some(inner) = signature.layers.get(index + 1) {
                qty.qual = self.layer_result(&signature, index);
                // What is captured first is covered by the self-reference, and needs no name.
                if signature.is_long() {
                    self.system.observe(inner.capture, capture, Extent::Atoms, None, NOWHERE);
                    self.system.sub(inner.capture, qty.qual, None, NOWHERE);
                } else {
                    self.system.sub(inner.capture, qty.qual, None, NOWHERE);
                    self.system.observe(inner.capture, capture, Extent::Atoms, None, NOWHERE);
                }
            }
            self.system.observe(domain.qual, capture, Extent::Atoms, None, observed);
            self.system.observe(qty.qual, capture, Extent::Atoms, None, observed);
            qty = QTy {
                ty: self.out.types.add(Ty::Abs(Abs { kind, this, parameter, domain, result: qty })),
                qual: capture,
            };
            // Each layer may capture all the earlier ones, though an atom costs far less than a node.
            self.spend(self.out.types.size(qty.ty) / 32);
        }
        let (first, innermost) =
            (signature.layers[0], signature.layers[signature.layers.len() - 1]);
        if first.kind == AbsKind::Optional {
            self.out.optional_heads.push((qty.ty, signature.layers.len()));
        }
        if let Some(this) = signature.this {
            self.rebind(this, (first.this, qty.ty));
            if self.copies == 0 {
                self.out.unit.signatures.push((signature.node, qty));
            }
        }

        let frame = self.frame.replace(Frame { capture: innermost.capture, this: innermost.this });
        let body = self.check(body, result.ty);
        self.flow(body.qual, result.qual, Reason::Return, self.result_span(body));
        (self.scope, self.frame) = (signature.outside, frame);
        self.observe(first.capture, Reason::Bookkeeping, span);
        let captures = signature.layers.iter().map(|layer| layer.capture).collect();
        let ty: TyId = qty.ty;
        Value {
            term: self.draft(
                DraftKind::Function(Box::new(Curried { ty, captures, body: body.term })),
                span,
            ),
            ty,
            qual: first.capture,
        }
    }
}
