//! Definitions, their instances, and which of them a use gets.
//!
//! A `def` has a *general* signature, which its body alone decides. The calculus is not polymorphic
//! in freshness, so that cannot serve all uses. One that it does not serve gets an *instance*: a copy
//! of the definition, declared right after it, whose signature is fitted to that use.

use reach_solver::{Atom, Guard};
use rustc_hash::FxHashMap;

use super::Generator;
use super::choice::{Context, Decision, Decisions, Site, Use};
use super::draft::Statement;
use super::mode::{ModeId, Version};
use super::types::{Env, TyId, View};
use crate::base::index::Table;
use crate::shapes::tree::{BinderId, NodeId, Val};

/// From this weight on, a definition is heavy.
const HEAVY: usize = 200;

/// What the uses of a definition need to know of it.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub function: NodeId,
    /// The context that it was last declared in.
    home: Context,
    /// Its index among the top-level statements, once its unit is frozen.
    pub statement: Option<usize>,
    /// Whether its encodings have the parametric form, if it has any.
    is_parametric: Option<bool>,
    tracks_bases: bool,
    pub has_failed: bool,
    /// Its frozen instances that reach something.
    pub instances: Vec<Atom>,
    /// Its nodes, and those of the definitions under it.
    pub weight: usize,
    /// Its general version, if it can have [modes](super::mode).
    pub general: Option<ModeId>,
}

impl Declaration {
    /// Whether a copy for each use would cost too much.
    pub(crate) fn is_heavy(&self) -> bool {
        self.weight >= HEAVY
    }
}

/// The instances of one round.
#[derive(Default)]
pub(super) struct Instances {
    /// By definition and the context that it is declared in, the contexts of those that are asked for.
    planned: FxHashMap<(BinderId, Context), Vec<Context>>,
    /// The uses that have the instance for a mode.
    served: FxHashMap<Site, ModeId>,
    /// By definition, those of its last declaration.
    made: FxHashMap<BinderId, Vec<Atom>>,
    values: FxHashMap<Context, (Atom, TyId)>,
}

impl Instances {
    pub(super) fn plan(decisions: &Decisions, versions: &Table<ModeId, Version>) -> Self {
        let uses = decisions.iter().filter_map(|decision| match *decision {
            Decision::Instantiate(it) => Some(it),
            _ => None,
        });
        let mut uses: Vec<_> = uses.collect();
        uses.sort_unstable_by_key(|it| it.site);
        let mut instances = Self::default();
        for it in uses {
            instances.planned.entry((it.definition, it.home)).or_default().push(it.context());
        }
        for &decision in decisions {
            let Decision::Serve(site, id) = decision else { continue };
            let known = instances.served.entry(site).or_insert(id);
            *known = std::cmp::max_by_key(*known, id, |&it| (versions[it].mode.features.len(), it));
        }
        instances
    }
}

impl Generator<'_> {
    /// Whether `val` gets a general signature, and its uses are kept from changing that.
    pub(super) fn is_guarded(&self, val: &Val) -> bool {
        self.tree.is_definition(val)
            && self.options.has_general_signatures()
            && !self.context.is_shared()
    }

    /// The definition `val` at its general signature, and then its instances.
    pub(super) fn definition(&mut self, val: &Val, out: &mut Vec<Statement>) {
        self.general = Some(val.init);
        self.val(val, out);
        let declaration = Declaration {
            function: val.init,
            home: self.context,
            statement: None,
            is_parametric: self.unit.has_encoding.then(|| self.is_on(Decision::Parametric)),
            tracks_bases: self.is_on(Decision::TrackBaseContents),
            has_failed: false,
            instances: Vec::new(),
            weight: 0,
            general: None,
        };
        self.out.declarations.insert(val.binder, declaration);
        self.instances(val, out);
    }

    /// A local definition of a shared instance is fitted to its uses, like the instance itself.
    pub(super) fn forget_declaration(&mut self, val: &Val) {
        self.out.declarations.remove(&val.binder);
    }

    /// Declares the instances of `val` that this round has.
    pub(super) fn instances(&mut self, val: &Val, out: &mut Vec<Statement>) {
        if self.decisions.is_empty() {
            return;
        }
        let home = self.context;
        let shared = self.is_on(Decision::Fit(val.binder)).then(|| home.shared(val.binder));
        let own = self.instances.planned.remove(&(val.binder, home)).unwrap_or_default();
        let mut made = Vec::new();
        for context in shared.into_iter().chain(own) {
            self.context = context;
            let value = self.copy(val, out);
            self.context = home;
            self.instances.values.insert(context, value);
            made.push(value.0);
        }
        self.instances.made.insert(val.binder, made);
    }

    /// The instance of `val` for the unit's mode. It shares the decisions of the original.
    pub(super) fn in_mode(&mut self, val: &Val, out: &mut Vec<Statement>) {
        self.general = Some(val.init);
        self.copy(val, out);
    }

    fn copy(&mut self, val: &Val, out: &mut Vec<Statement>) -> (Atom, TyId) {
        let start = self.out.unit.trail.len();
        let drafts = self.out.drafts.len();
        self.copies += 1;
        self.val(val, out);
        self.copies -= 1;
        self.allow(self.out.drafts.len() - drafts);
        let value = self.out.binders[val.binder];
        for (binder, before) in self.out.unit.trail.drain(start..).rev() {
            self.out.binders[binder] = before;
        }
        self.out.unit.instances.push((val.binder, value));
        value
    }

    /// Gives `binder` its atom and its type. Outside an instance, it has those of the original.
    pub(super) fn rebind(&mut self, binder: BinderId, value: (Atom, TyId)) {
        let before = std::mem::replace(&mut self.out.binders[binder], value);
        self.out.unit.trail.push((binder, before));
        if self.copies > 0 {
            self.out.unit.copies.push((binder, value.0));
        }
    }

    /// What the name `binder` stands for at `node`.
    pub(super) fn mention(&mut self, node: NodeId, binder: BinderId) -> (Atom, View) {
        let (atom, ty) = self.binding(binder);
        let Some((it, declaration)) = self.use_of(node, binder) else { return (atom, ty.into()) };
        if let Some((atom, ty)) = self.instance(it) {
            return (atom, ty.into());
        }
        let is_alike =
            declaration.is_parametric.is_none_or(|it| it == self.is_on(Decision::Parametric))
                && (declaration.tracks_bases || !self.is_on(Decision::TrackBaseContents));
        let has_failed = declaration.has_failed;
        let version = self.instances.served.get(&it.site).copied().or(declaration.general);
        let (atom, ty) = version.map_or((atom, ty), |version| self.out.versions[version].value);
        let choice = self.offer(Decision::Instantiate(it)).filter(|_| !has_failed);
        self.out.unit.wanted.extend(choice.filter(|_| !is_alike));
        self.out.unit.versions.extend(choice.zip(version));
        let subst = self.system.guarded(choice.map_or(Guard::Lenient, Guard::Opens));
        (atom, Env::IDENTITY.with(subst).view(ty))
    }

    /// The same where it is to have another name, whose users fit its type to themselves.
    pub(super) fn alias(&mut self, node: NodeId, binder: BinderId) -> (Atom, TyId) {
        let Some((it, _)) = self.use_of(node, binder) else { return self.binding(binder) };
        self.instance(it).unwrap_or_else(|| {
            let choice = self.offer(Decision::Instantiate(it));
            self.out.unit.wanted.extend(choice);
            self.out.binders[binder]
        })
    }

    fn use_of(&self, node: NodeId, definition: BinderId) -> Option<(Use, &Declaration)> {
        let declaration = self.out.declarations.get(&definition)?;
        let (site, depth) = (self.site(node), self.context.depth() + 1);
        Some((Use { site, definition, home: declaration.home, depth }, declaration))
    }

    /// The instance for `it` alone, or else the one that the unit's uses share.
    fn instance(&self, it: Use) -> Option<(Atom, TyId)> {
        let values = &self.instances.values;
        values.get(&it.context()).or_else(|| values.get(&it.home.shared(it.definition))).copied()
    }

    /// The instances that the name `binder` covers in a written qualifier.
    pub(super) fn covered(&mut self, binder: BinderId) -> Vec<Atom> {
        let Some(declaration) = self.out.declarations.get(&binder) else { return Vec::new() };
        let mut atoms = self.instances.made.get(&binder).cloned().unwrap_or_default();
        if !declaration.instances.is_empty() {
            let imports = self.unit.imports.iter().map(|&import| self.out.binders[import].0);
            let served = self.instances.served.values().map(|&it| self.out.versions[it].value.0);
            let imports = imports.chain(served);
            let reached = self.reached.get_or_insert_with(|| self.system.frozen_closure(imports));
            atoms.extend(declaration.instances.iter().filter(|atom| reached.contains(atom)));
        }
        atoms
    }
}
