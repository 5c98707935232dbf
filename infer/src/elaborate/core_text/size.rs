//! Whether a core program is too large to write out. In memory its types share their parts.

use reach_core::{DataTerm, QType, Term, Type, TypeId, Types};
use rustc_hash::FxHashMap;

use crate::elaborate::named::NamedCore;
use crate::{Code, Diagnostic, deeper};

/// The types and atoms that may be written in all: this many, and [`PARTS_PER_TERM`].
const PARTS: usize = 5_000_000;
const PARTS_PER_TERM: usize = 20;

pub(crate) fn check_size(core: &NamedCore) -> Result<(), Diagnostic> {
    let terms = core.program.terms();
    let most = PARTS + PARTS_PER_TERM * terms.len();
    let mut sizes = Sizes { types: &core.program.types, known: FxHashMap::default() };
    let mut total = 0_usize;
    let constructed = core.program.data_terms().filter_map(|(id, term)| match term {
        DataTerm::Construct(_, arguments, _) => Some((id.index(), arguments)),
        _ => None,
    });
    let constructed: FxHashMap<_, _> = constructed.collect();
    for (index, (term, &span)) in terms.iter().zip(&core.spans).enumerate() {
        total = total.saturating_add(match term {
            _ if let Some(arguments) = constructed.get(&index) => sizes.all(arguments),
            Term::Ascribe(_, ty) | Term::TypeApp(_, ty) => sizes.qualified(ty),
            Term::Fun(function) => sizes.pair(&function.domain, &function.result),
            _ => 0,
        });
        if total > most {
            let message = "the core of this program is too large to write out";
            let error = Diagnostic::new(Code::Limit, message, span, "the limit is reached here");
            return Err(error.note(
                "core spells out the rest of a function's type after each of its parameters",
            ));
        }
    }
    Ok(())
}

struct Sizes<'a> {
    types: &'a Types,
    known: FxHashMap<TypeId, usize>,
}

impl Sizes<'_> {
    fn qualified(&mut self, ty: &QType) -> usize {
        self.shape(ty.ty).saturating_add(ty.qualifier.atoms().len())
    }

    fn all(&mut self, parts: &[QType]) -> usize {
        parts.iter().fold(0, |size, part| size.saturating_add(self.qualified(part)))
    }

    fn pair(&mut self, domain: &QType, result: &QType) -> usize {
        self.qualified(domain).saturating_add(self.qualified(result))
    }

    fn shape(&mut self, ty: TypeId) -> usize {
        if let Some(&size) = self.known.get(&ty) {
            return size;
        }
        let types = self.types;
        let inside = deeper(|| match &types[ty] {
            _ if let Some(data) = types.data(ty) => self.all(&data.parts()),
            Type::Base(_) | Type::Top | Type::Var(_) => 0,
            Type::Ref(referent) => self.qualified(referent),
            Type::Abs(abstraction) => self.pair(&abstraction.domain, &abstraction.result),
        });
        *self.known.entry(ty).or_insert(inside.saturating_add(1))
    }
}
