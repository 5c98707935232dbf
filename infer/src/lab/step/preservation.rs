//! What preservation promises of each new configuration.
//!
//! Σ, φ and κ are kept here, and follow from the terms alone: an arena is killed when it stops
//! being a local location. The machine's store then has to agree with them.

use reach_core::{QType, check};

use super::encode::Encoder;
use super::machine::Machine;
use super::show::Vocabulary;
use super::term::{Location, Node, Typed};
use crate::deeper;

pub(super) struct Environment {
    /// Σ, by location and offset.
    pub store_typing: Vec<Vec<QType>>,
    /// κ, in the order of the kills. φ is every other location of Σ.
    pub killed: Vec<Location>,
    is_killed: Vec<bool>,
    /// `LC(t)` of the last term.
    locals: Vec<Location>,
    unit: QType,
}

impl Environment {
    pub fn new(unit: QType) -> Self {
        let (store_typing, killed, is_killed, locals) = Default::default();
        Self { store_typing, killed, is_killed, locals, unit }
    }

    /// Updates the environment for the machine's new term, and checks that term and the store.
    /// It gives the name of the update, or the promise that is broken.
    pub fn follow(
        &mut self,
        machine: &mut Machine,
        reduct: &Node,
        words: &mut Vocabulary,
    ) -> Result<&'static str, String> {
        if !machine.term.is_well_stepped() {
            return Err("the term is not well stepped".to_owned());
        }
        if machine.term.ty != self.unit {
            return Err("the program has changed its type".to_owned());
        }
        let update = self.update(machine, words)?;
        if update == "kill" && !reduct.is_value {
            // It was typed when φ still had the location.
            reduct.typed.set(Typed::Nothing);
        }
        for (index, arena) in machine.store.arenas.iter().enumerate() {
            match (self.is_killed[index], arena) {
                (true, Some(_)) => return Err(format!("ℓ{index} is in κ, and is not freed")),
                (false, None) => return Err(format!("ℓ{index} is in φ, and is freed")),
                (_, Some(cells)) if cells.len() != self.store_typing[index].len() => {
                    return Err(format!("ℓ{index} has other offsets in σ than in Σ"));
                }
                _ => {}
            }
        }
        for (address, _) in std::mem::take(&mut machine.store.written) {
            let Some(value) = machine.store.read(address) else { continue };
            let expected = &self.store_typing[address.location.0][address.offset];
            if !value.is_value || value.has_locals || value.ty != *expected {
                return Err(format!("{address} does not hold a value of its type in Σ"));
            }
            self.types(value, machine, words)?;
        }
        self.types(&machine.term, machine, words)?;
        Ok(update)
    }

    /// `Σ, φ, κ → Σ', φ', κ'`. One rule has to account for the whole step.
    fn update(
        &mut self,
        machine: &Machine,
        words: &mut Vocabulary,
    ) -> Result<&'static str, String> {
        let mut updates = Vec::new();
        let locals = machine.term.local_locations();
        for (address, ty) in &machine.store.written {
            let location = address.location;
            if location.0 == self.store_typing.len() {
                self.store_typing.push(Vec::new());
                self.is_killed.push(false);
                words.name(machine.numbering.var(location), location);
                updates.push("fresh");
            }
            if address.offset < self.store_typing[location.0].len() {
                continue;
            }
            let mut reached = ty.qualifier.variables().map(|it| machine.numbering.location(it));
            if !reached.all(|it| it.is_some_and(|it| !self.is_killed[it.0])) {
                return Err(format!("the type of {address} reaches outside φ"));
            }
            self.store_typing[location.0].push(ty.clone());
        }
        for &location in self.locals.iter().filter(|it| locals.binary_search(it).is_err()) {
            self.killed.push(location);
            self.is_killed[location.0] = true;
            updates.push("kill");
        }
        self.locals = locals;
        match updates[..] {
            [] => Ok("base"),
            [update] => Ok(update),
            _ => Err(format!("it takes several updates: eu-{}", updates.join(", eu-"))),
        }
    }

    /// `[∅ | Σ]^φ ⊢ t : Q`, for the type that the sealed `term` claims.
    ///
    /// What stands outside a scope is typed under `φ ⊖ t`, which implies the side conditions on
    /// local locations, and stays true when the scope closes. A value observes no more than its
    /// qualifier, and the term that it stands in has to observe that.
    fn types(&self, term: &Node, machine: &Machine, words: &mut Vocabulary) -> Result<(), String> {
        if term.typed.get() == Typed::Whole {
            return Ok(());
        }
        if term.is_sealed && term.typed.get() == Typed::Nothing {
            let locals = term.local_locations();
            let is_observed = |location: Location| {
                term.is_value
                    || !self.is_killed[location.0] && locals.binary_search(&location).is_err()
            };
            let types = std::mem::take(words.types());
            let encoder = Encoder::new(types, &self.store_typing, machine.numbering, &self.unit);
            words.core.program = encoder.judgement(term, is_observed);
            if check(&mut words.core.program).is_err() {
                let (refusal, ty) = (words.refusal(), words.ty(&term.ty));
                return Err(format!("`{}` does not have type `{ty}`: {refusal}", words.term(term)));
            }
        }
        deeper(|| term.parts.iter().try_for_each(|part| self.types(part, machine, words)))?;
        term.typed.set(Typed::Whole);
        Ok(())
    }
}
