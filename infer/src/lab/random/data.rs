//! Tuples, declared data, patterns and loops.

use super::shape::Shape;
use super::text::{Precedence, Text};
use super::{Generator, Name};

/// A declaration with one type parameter. Between them they have each kind of field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Declared {
    List,
    Link,
    Duo,
    Slot,
    Kept,
    Port,
}

pub(super) const DECLARATIONS: &str = "\
data List[A] = Nil | Cons(head: A, tail: List[A])
data Link[A] = End | Node(item: A, next: Ref[Link[A]])
data Duo[A](left: A, right: A)
data Slot[A](slot: Ref[A])
data Kept[A, ^h](kept: A^h, count: Int)
data Port[A](take: () => A, give: A => Unit)";

/// The constructor that has fields.
pub(super) struct Constructor {
    pub name: &'static str,
    pub fields: Vec<(&'static str, Shape)>,
    /// The type's other constructor, which has none.
    pub empty: Option<&'static str>,
}

impl Shape {
    /// How a tuple or data is built, and taken apart.
    pub fn constructor(&self) -> Option<Constructor> {
        let (name, fields, empty) = match self {
            Shape::Tuple(a, b) => ("", vec![("_1", (**a).clone()), ("_2", (**b).clone())], None),
            Shape::Data(declared, a) => {
                let (a, own) = (|| (**a).clone(), self.clone());
                match declared {
                    Declared::List => ("Cons", vec![("head", a()), ("tail", own)], Some("Nil")),
                    Declared::Link => {
                        ("Node", vec![("item", a()), ("next", own.cell())], Some("End"))
                    }
                    Declared::Duo => ("Duo", vec![("left", a()), ("right", a())], None),
                    Declared::Slot => ("Slot", vec![("slot", a().cell())], None),
                    Declared::Kept => ("Kept", vec![("kept", a()), ("count", Shape::Int)], None),
                    Declared::Port => (
                        "Port",
                        vec![("take", Shape::Unit.to(a())), ("give", a().to(Shape::Unit))],
                        None,
                    ),
                }
            }
            _ => return None,
        };
        Some(Constructor { name, fields, empty })
    }
}

impl Generator {
    /// Now and then, if data is asked for.
    pub(super) fn wants_data(&mut self, share: usize) -> bool {
        self.features.data && self.dice.chance(self.habits.data * share / 100)
    }

    pub(super) fn data_shape(&mut self, depth: usize) -> Shape {
        use Declared::*;
        let part = self.shape_within(depth);
        if self.dice.chance(30) {
            return Shape::Tuple(part.into(), self.shape_within(depth).into());
        }
        Shape::Data(
            *self.dice.pick(&[List, List, List, Link, Link, Duo, Slot, Kept, Port]),
            part.into(),
        )
    }

    pub(super) fn construction(&mut self, constructor: Constructor, depth: usize) -> Text {
        if let Some(empty) = constructor.empty
            && self.dice.chance(if depth == 0 { 60 } else { 10 })
        {
            return Text::atom(empty);
        }
        let less = depth.saturating_sub(1);
        let values = constructor.fields.iter().map(|(_, shape)| self.contents(shape, less).1);
        Text::atom(format!("{}({})", constructor.name, values.collect::<Vec<_>>().join(", ")))
    }

    /// The field `index` of `owner`. If that has another constructor, any value of the field's shape.
    pub(super) fn field(&mut self, owner: Text, constructor: &Constructor, index: usize) -> Text {
        let (field, shape) = &constructor.fields[index];
        if constructor.empty.is_none() {
            return Text::atom(format!("{}.{field}", owner.at(Precedence::Postfix)));
        }
        let mut binders = vec!["_"; constructor.fields.len()];
        binders[index] = field;
        let (owner, otherwise) = (owner.at(Precedence::Binary), self.expression(shape, 0));
        let pattern = format!("{}({})", constructor.name, binders.join(", "));
        Text(
            Precedence::Open,
            format!("{owner} match {{ case {pattern} => {field}; case _ => {otherwise} }}"),
        )
    }

    /// Some value of data, and its shape.
    fn subject(&mut self, depth: usize) -> (Text, Shape) {
        let known = self.reachable_shape(|shape| shape.constructor().is_some());
        let shape = known.filter(|_| self.dice.chance(80)).unwrap_or_else(|| self.data_shape(0));
        (self.expression(&shape, depth), shape)
    }

    pub(super) fn matching(&mut self, goal: &Shape, depth: usize) -> Text {
        let (subject, shape) = self.subject(depth);
        let mut is_total = true;
        let mut arms = self.in_scope(|this| {
            let pattern = this.pattern(&shape, 2, Some(&mut is_total));
            vec![format!("case {pattern} => {}", this.expression(goal, depth))]
        });
        if !is_total {
            arms.push(format!("case _ => {}", self.expression(goal, depth.min(1))));
        }
        Text(
            Precedence::Open,
            format!("{} match {}", subject.at(Precedence::Binary), Text::block(&arms)),
        )
    }

    /// Declares the pattern's names. Without `is_total` to clear, it takes every value.
    fn pattern(&mut self, shape: &Shape, depth: usize, mut is_total: Option<&mut bool>) -> String {
        let constructor = shape.constructor().filter(|it| it.empty.is_none() || is_total.is_some());
        match constructor.filter(|_| depth > 1 || depth == 1 && self.dice.chance(30)) {
            Some(Constructor { name, fields, empty }) => {
                if let (Some(is_total), Some(_)) = (&mut is_total, empty) {
                    **is_total = false;
                }
                let parts = fields
                    .iter()
                    .map(|(_, shape)| self.pattern(shape, depth - 1, is_total.as_deref_mut()));
                format!("{name}({})", parts.collect::<Vec<_>>().join(", "))
            }
            None if depth < 2 && self.dice.chance(20) => "_".into(),
            None => {
                let text = self.new_spelling(shape);
                self.names.push(Name::new(text.clone(), shape.clone()));
                text
            }
        }
    }

    /// A `val` with a pattern, a loop of two rounds, or two functions that call each other.
    pub(super) fn data_statement(&mut self, depth: usize, out: &mut Vec<String>) {
        match self.dice.below(5) {
            0 | 1 => {
                let (subject, shape) = self.subject(depth);
                out.push(format!("val {} = {subject}", self.pattern(&shape, 2, None)));
            }
            2 | 3 => {
                let round = self.new_spelling(&Shape::Int.cell());
                let body = self.block(&Shape::Unit, depth.saturating_sub(1)).1;
                let body = Text::block(&[format!("{round} := !{round} + 1"), body]);
                out.extend([
                    format!("val {round} = new Ref(0)"),
                    format!("while (!{round} < 2) {body}"),
                ]);
            }
            _ => out.push(self.group(depth.saturating_sub(1))),
        }
    }

    /// Each member passes a smaller counter to the other.
    fn group(&mut self, depth: usize) -> String {
        let (domain, result) = (self.shape(), self.shape());
        let shape = domain.clone().to(result.clone());
        let names = [(); 2].map(|()| self.new_spelling(&shape));
        let members = [0, 1].map(|index| {
            self.in_scope(|this| {
                let (counter, parameter) = (this.pinned(Shape::Int), this.pinned(domain.clone()));
                let other = Name::new(names[1 - index].clone(), shape.clone());
                let body =
                    this.recursion(&other, &counter, std::slice::from_ref(&domain), &result, depth);
                format!("def {}({counter}, {parameter}) = {body}", names[index])
            })
        });
        let member = |text| Name { counter: Some("2".into()), ..Name::new(text, shape.clone()) };
        self.names.extend(names.map(member));
        members.join("\nand ")
    }
}
