//! The top-level names whose types no importer can change.

use reach_solver::{Atom, Origin, Scope, Solution, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Generator;
use super::data::Holding;
use super::reason::{Provenance, Reason};
use super::types::{Abs, AbsKind, QTy, Ty, TyId, Types};
use crate::shapes::tree::{BinderId, Statement, Tree};
use crate::{Options, deeper};

/// By top-level statement, the first one that can no longer change its type.
///
/// A `val` of an imported file is closed at the end of that file, and so is a definition that
/// `mentions` only what is closed.
pub(super) fn closings<'a>(
    tree: &Tree,
    options: &Options,
    mentions: impl Fn(usize) -> &'a [usize],
) -> Vec<usize> {
    let mut closings = vec![usize::MAX; tree.body.statements.len()];
    if !options.has_general_signatures() {
        return closings;
    }
    for pair in tree.files.windows(2) {
        let end = pair[1].first;
        for index in pair[0].first..end {
            let Statement::Val(val) = &tree.body.statements[index] else { continue };
            if !tree.is_definition(val) || mentions(index).iter().all(|&it| closings[it] <= end) {
                closings[index] = end;
            }
        }
    }
    closings
}

/// What the types of the closed `val`s were solved as.
#[derive(Debug, Default)]
pub(super) struct Closed {
    vals: FxHashSet<BinderId>,
    seen: FxHashSet<TyId>,
    qualifiers: FxHashMap<Var, (Vec<Atom>, Origin)>,
    /// The inferred quantifiers that core does without.
    dropped: FxHashSet<Atom>,
}

impl Closed {
    pub(super) fn add(&mut self, val: BinderId, ty: TyId, types: &Types, solution: &Solution) {
        self.vals.insert(val);
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if types.is_ground(ty) || !self.seen.insert(ty) {
                continue;
            }
            if let Ty::Abs(Abs { kind: AbsKind::Optional, parameter, .. }) = types[ty]
                && !solution.is_used(parameter)
            {
                self.dropped.insert(parameter);
            }
            for QTy { ty, qual } in types.parts(ty) {
                let origin = solution.origin(solution.base(qual));
                self.qualifiers.insert(qual, (solution.atoms(qual).collect(), origin));
                pending.push(ty);
            }
        }
    }
}

impl Generator<'_> {
    /// The atom and the type of `binder`. That of a closed `val` is as if it were written out, so
    /// that no demand gets through it to a frozen variable.
    pub(super) fn binding(&mut self, binder: BinderId) -> (Atom, TyId) {
        let (atom, ty) = self.out.binders[binder];
        let closed = &self.out.closed.vals;
        (atom, if !closed.is_empty() && closed.contains(&binder) { self.pinned(ty) } else { ty })
    }

    fn pinned(&mut self, ty: TyId) -> TyId {
        if let Some(&known) = self.pinned.get(&ty) {
            return known;
        }
        let pinned = deeper(|| match self.out.types[ty] {
            _ if self.out.types.is_ground(ty) => ty,
            Ty::Base(_) | Ty::Top | Ty::Var(_) => ty,
            Ty::Ref(referent) => {
                let referent = self.pinned_qualified(referent);
                self.out.types.add(Ty::Ref(referent))
            }
            Ty::Abs(abs) if self.out.closed.dropped.contains(&abs.parameter) => {
                self.pinned(abs.result.ty)
            }
            Ty::Abs(abs) => {
                let [domain, result] = [abs.domain, abs.result].map(|it| self.pinned_qualified(it));
                self.out.types.add(Ty::Abs(Abs { domain, result, ..abs }))
            }
            Ty::Data(data) => {
                let mut members = self.out.types.members(data).to_vec();
                for member in &mut members {
                    member.qty = self.pinned_qualified(member.qty);
                    if let Holding::Named(forgetting) = &mut member.holding {
                        *forgetting = None;
                    }
                }
                self.data_type(data.head, &members)
            }
        });
        self.pinned.insert(ty, pinned);
        pinned
    }

    fn pinned_qualified(&mut self, QTy { ty, qual }: QTy) -> QTy {
        let qual = match self.out.closed.qualifiers.get(&qual) {
            Some((atoms, origin)) if qual != Var::EMPTY => {
                let (atoms, mut origin) = (atoms.clone(), *origin);
                let Provenance { reason, span } = self.out.provenance(origin);
                // A domain with `♦` now asks for separation, as a written one does.
                if reason == Reason::Parameter && atoms.contains(&Atom::FRESH) {
                    origin = self.origin(Reason::Annotation, span);
                }
                self.system.written(&atoms, Scope::ROOT, origin)
            }
            _ => qual,
        };
        QTy { ty: self.pinned(ty), qual }
    }
}
