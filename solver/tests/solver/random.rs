//! Seeded systems with every form of constraint, every role and every kind of binder.

use fastrand::Rng;

use crate::*;

struct Generator {
    rng: Rng,
    system: System,
    /// Each binder, with the binders in scope inside it. The first stands for the root.
    scopes: Vec<(Atom, Vec<Atom>)>,
    parameters: Vec<Atom>,
    sources: Vec<Var>,
    targets: Vec<Var>,
    referents: Vec<Var>,
    domains: Vec<Var>,
    captures: Vec<Var>,
    origins: u32,
}

pub fn system(seed: u64) -> System {
    system_and_targets(seed).0
}

/// The same system, with the variables that can stand on the right of a `<:`.
pub fn system_and_targets(seed: u64) -> (System, Vec<Var>) {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        system: System::new(),
        scopes: vec![(FRESH, vec![FRESH])],
        parameters: Vec::new(),
        sources: vec![Var::EMPTY],
        targets: Vec::new(),
        referents: Vec::new(),
        domains: Vec::new(),
        captures: Vec::new(),
        origins: 0,
    };
    if seed.is_multiple_of(8) {
        generator.system.set_avoidance(Avoidance::UnfoldOnly);
    }
    for _ in 0..generator.rng.usize(8..60) {
        generator.step();
    }
    (generator.system, generator.targets)
}

/// One of `items`, more often a recent one.
fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> Option<T> {
    let last = items.len().checked_sub(1)?;
    Some(items[rng.usize(..=last).max(rng.usize(..=last))])
}

impl Generator {
    fn origin(&mut self) -> Origin {
        self.origins += 1;
        Origin(self.origins)
    }

    fn choice(&mut self) -> Option<Choice> {
        (self.rng.u8(..3) == 0).then(|| Choice::new(self.origin().0))
    }

    fn scope(&mut self) -> Atom {
        let last = self.scopes.len() - 1;
        self.scopes[last.saturating_sub(self.rng.usize(..5).saturating_sub(2))].0
    }

    fn visible(&mut self, scope: Atom) -> Atom {
        pick(&mut self.rng, &self.scopes[scope.index()].1).unwrap_or(FRESH)
    }

    fn written(&mut self, scope: Atom) -> Var {
        let atoms = Vec::from_iter((0..self.rng.u8(1..4)).map(|_| self.visible(scope)));
        let origin = self.origin();
        let var = self.system.written(&atoms, scope.into(), origin);
        self.sources.push(var);
        var
    }

    fn open(&mut self, position: Position, role: Role) -> Var {
        let origin = self.origin();
        let var = self.system.open(position, origin);
        self.sources.push(var);
        self.targets.push(var);
        match role {
            Role::Referent => self.referents.push(var),
            Role::Domain(_) => self.domains.push(var),
            Role::Capture => self.captures.push(var),
            _ => {}
        }
        var
    }

    fn slot(&mut self, scope: Atom, role: Role) -> Var {
        self.open(Position::new(scope.into(), role), role)
    }

    fn bind(&mut self, scope: Atom, kind: BinderKind, qualifier: Var) -> Atom {
        let binder = self.system.bind(scope.into(), kind, qualifier);
        let inside = [&self.scopes[scope.index()].1[..], &[binder]].concat();
        self.scopes.push((binder, inside));
        self.sources.push(self.system.singleton(binder));
        binder
    }

    fn source(&mut self) -> Var {
        pick(&mut self.rng, &self.sources).unwrap_or(Var::EMPTY)
    }

    fn step(&mut self) -> Option<()> {
        let (scope, from, origin, choice) =
            (self.scope(), self.source(), self.origin(), self.choice());
        match self.rng.u8(..24) {
            0..3 => {
                let kind =
                    if self.rng.u8(..5) == 0 { BinderKind::Scoped } else { BinderKind::Local };
                let qualifier = match self.rng.u8(..4) {
                    0 => self.slot(scope, Role::Value),
                    1 => self.written(scope),
                    2 => self.system.leave(from, scope.into(), origin),
                    _ => self.system.fresh(origin),
                };
                self.bind(scope, kind, qualifier);
            }
            3..6 => self.function(scope),
            6 | 7 => _ = self.slot(scope, Role::Referent),
            8 => {
                let var = self.written(scope);
                if self.rng.bool() { &mut self.targets } else { &mut self.domains }.push(var);
            }
            9..15 => self.system.sub(from, pick(&mut self.rng, &self.targets)?, choice, origin),
            15 => {
                let [from, into] = [(); 2].map(|()| pick(&mut self.rng, &self.domains));
                self.system.narrow(from?, into?, choice, origin);
            }
            16 => {
                let [left, right] = [(); 2].map(|()| pick(&mut self.rng, &self.referents));
                self.system.equal(left?, right?, origin);
            }
            17 => {
                let extent = if self.rng.bool() { Extent::Atoms } else { Extent::Closure };
                let when = self.rng.bool().then_some(FRESH);
                self.system.observe(
                    from,
                    pick(&mut self.rng, &self.captures)?,
                    extent,
                    when,
                    origin,
                );
            }
            18 => {
                let other = self.source();
                let union = self.system.union(from, other, origin);
                self.sources.push(self.system.leave(union, scope.into(), origin));
            }
            19 if self.rng.u8(..4) == 0 => {
                let atom = self.visible(scope);
                self.system.exclude(atom, from, origin);
            }
            _ => {
                let call = Call {
                    argument: from,
                    function: self.source(),
                    domain: pick(&mut self.rng, &self.domains)?,
                    observer: pick(&mut self.rng, &self.captures),
                    naming: choice,
                };
                self.system.admit(call, origin);
            }
        }
        Some(())
    }

    /// A signature `f[q](x: domain): result`, and the result as some later place sees it.
    fn function(&mut self, scope: Atom) {
        let (origin, choice) = (self.origin(), self.choice());
        let this = if self.rng.u8(..5) == 0 {
            let fresh = self.system.fresh(origin);
            self.bind(scope, BinderKind::Opaque(choice), fresh)
        } else {
            let capture = self.slot(scope, Role::Capture);
            self.bind(scope, BinderKind::SelfReference, capture)
        };
        let mut inner = this;
        let [quantifier, parameter] = [(); 2].map(|()| {
            let role = Role::Domain(self.rng.bool().then(|| Choice::new(self.origin().0)));
            let position = Position::new(inner.into(), role).inside_type_at(scope.into());
            let domain = self.open(position, role);
            inner = self.bind(inner, BinderKind::Parameter, domain);
            inner
        });
        let role = [Role::Value, Role::Partial(choice), Role::Referent][self.rng.usize(..3)];
        let mut position = Position::new(inner.into(), role).inside_type_at(scope.into());
        if role != Role::Referent {
            position = position.result_of(this);
        }
        if self.rng.bool() {
            position = position.generalised_by(quantifier);
        }
        let result = self.open(position, role);

        let site = self.scope();
        let (instance, callee) = (self.slot(site, Role::Instance), self.source());
        let argument = match pick(&mut self.rng, &self.parameters) {
            Some(other) if self.rng.u8(..4) == 0 => Replacement::Rename(other),
            _ => Replacement::Argument(self.slot(site, Role::Argument), self.choice()),
        };
        self.parameters.push(parameter);
        let subst =
            self.system.extend(Subst::IDENTITY, quantifier, Replacement::Argument(instance, None));
        let subst = self.system.extend(subst, this, Replacement::Callee(callee));
        let subst = self.system.extend(subst, parameter, argument);
        let depth = if role == Role::Referent { Depth::Deep } else { Depth::Outer };
        let seen = self.system.substitute(result, subst, depth, origin);
        self.sources.push(seen);
        self.targets.push(seen);
    }
}
