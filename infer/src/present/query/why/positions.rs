//! The qualifiers inside a type, and what to call each.

use reach_core::ParameterSort;
use reach_solver::Atom;

use super::teller::Teller;
use crate::constraints::data::DataTy;
use crate::constraints::types::{Abs, AbsKind, QTy, Ty, TyId};
use crate::deeper;
use crate::shapes::data::tree::Head;

/// A position is called by its way from the nearest name, of which this many steps are spelt out.
const WAY: usize = 4;

/// For [`positions`]: all the parameters of a function are one list, as a callback's are.
pub(super) const ALL: usize = usize::MAX;

pub(super) struct Position {
    pub qty: QTy,
    /// As in "the referent of `r`".
    pub subject: String,
    pub slot: Slot,
}

/// What a qualifier is of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    /// This variable.
    Binder(Atom),
    /// A function that has some of the arguments of one parameter list.
    Partial,
    /// A quantifier that inference has added.
    Bound,
    Other,
}

impl Position {
    pub fn binder(&self) -> Option<Atom> {
        if let Slot::Binder(binder) = self.slot { Some(binder) } else { None }
    }
}

/// The positions inside `ty`, which is the type of `subject`, from left to right. If it is a function,
/// so many of its `parameters` are one list. An instance has the subjects of its definition.
pub(super) fn positions(
    teller: &Teller,
    subject: String,
    ty: TyId,
    parameters: usize,
) -> Vec<Position> {
    let mut walk = Walk { teller, found: Vec::new() };
    walk.inside(ty, &Way::from(subject), parameters);
    walk.found
}

#[derive(Clone)]
struct Way {
    name: String,
    /// The last steps from the name, the innermost first.
    steps: Vec<String>,
    omitted: usize,
}

impl From<String> for Way {
    fn from(name: String) -> Self {
        Self { name, steps: Vec::new(), omitted: 0 }
    }
}

impl Way {
    fn to(&self, step: String) -> Self {
        let mut way = self.clone();
        way.steps.insert(0, step);
        if way.steps.len() > WAY {
            way.steps.pop();
            way.omitted += 1;
        }
        way
    }

    fn text(&self) -> String {
        let steps: String = self.steps.iter().flat_map(|step| [step, " of "]).collect();
        match self.omitted {
            0 => steps + &self.name,
            depth => format!("{steps}a part at depth {depth} of {}", self.name),
        }
    }
}

struct Walk<'a, 'b> {
    teller: &'a Teller<'b>,
    found: Vec<Position>,
}

impl Walk<'_, '_> {
    fn position(&mut self, qty: QTy, way: Way, slot: Slot, parameters: usize) {
        self.found.push(Position { qty, subject: way.text(), slot });
        deeper(|| self.inside(qty.ty, &way, parameters));
    }

    /// If `ty` is a function, at most so many of its `parameters` are one list.
    fn inside(&mut self, ty: TyId, way: &Way, parameters: usize) {
        match self.teller.inferred.generated.types[ty] {
            Ty::Base(_) | Ty::Top | Ty::Var(_) => {}
            Ty::Ref(referent) => self.part(referent, way.to("the referent".into())),
            Ty::Abs(_) => self.function(ty, way, parameters),
            Ty::Data(data) => self.data(data, way),
        }
    }

    fn part(&mut self, qty: QTy, way: Way) {
        self.position(qty, way, Slot::Other, 1);
    }

    fn function(&mut self, ty: TyId, way: &Way, parameters: usize) {
        let types = &self.teller.inferred.generated.types;
        let is_function = |abs: &Abs| abs.kind == AbsKind::Function;
        let count = types.layers(ty).filter(is_function).take(parameters).count();
        let (mut passed, mut result) = (0, None);
        for abs in types.layers(ty) {
            if count > 0 && passed == count {
                break;
            }
            result = Some(abs.result);
            let name = self.teller.written_name(abs.parameter);
            if !is_function(&abs) {
                let (subject, slot) = match name {
                    Some(name) => (format!("the quantifier `{name}`"), Slot::Binder(abs.parameter)),
                    None => (format!("a quantifier of {}", way.text()), Slot::Bound),
                };
                self.found.push(Position { qty: abs.domain, subject, slot });
                continue;
            }
            passed += 1;
            let domain = match name {
                Some(name) => format!("the parameter `{name}`").into(),
                None if count == 1 => way.to("the parameter".into()),
                None => way.to(format!("parameter {passed}")),
            };
            self.position(abs.domain, domain, Slot::Binder(abs.parameter), ALL);
            if passed < count {
                let subject = format!("{}, given {passed} of its arguments,", way.text());
                self.found.push(Position { qty: abs.result, subject, slot: Slot::Partial });
            }
        }
        result.into_iter().for_each(|result| self.part(result, way.to("the result".into())));
    }

    fn data(&mut self, data: DataTy, way: &Way) {
        let inferred = self.teller.inferred;
        for (index, member) in inferred.generated.types.members(data).iter().enumerate() {
            let step = match data.head {
                Head::Tuple => format!("component {}", index + 1),
                Head::Declared(id) => {
                    let parameter = inferred.tree.declarations[id].parameters[index];
                    let binder = &inferred.tree.binders[parameter.binder];
                    let name = binder.type_symbol.or(binder.symbol);
                    match (parameter.sort, name.map(|it| self.teller.view.ast.symbols.name(it))) {
                        (ParameterSort::Qualifier, Some(name)) => format!("the argument `^{name}`"),
                        (_, Some(name)) => format!("the argument `{name}`"),
                        (_, None) => "the qualifier argument".into(),
                    }
                }
            };
            self.part(member.qty, way.to(step));
        }
    }
}
