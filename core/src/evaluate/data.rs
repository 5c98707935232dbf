//! Tuples and constructed values at run time.

use std::fmt;
use std::rc::Rc;

use smallvec::SmallVec;

use super::Value;
use super::value::{Heap, Held};
use crate::{ConstructorId, component_index};

/// How many values one value displays. Sharing can make its text exponentially long.
const DISPLAYED: usize = 1_000_000;

/// What the values of one constructor have in common.
pub(super) struct Layout {
    pub id: ConstructorId,
    pub name: String,
    pub fields: Vec<String>,
}

/// A tuple, or a constructor with the values of its fields.
#[derive(Clone)]
pub struct Data(pub(super) Rc<Record>);

pub(super) struct Record {
    /// `None` for a tuple.
    layout: Option<Rc<Layout>>,
    pub fields: Held,
}

impl Data {
    pub(super) fn new(
        heap: &Rc<Heap>,
        layout: Option<Rc<Layout>>,
        fields: SmallVec<[Value; 3]>,
    ) -> Self {
        Self(Rc::new(Record { layout, fields: Held::new(heap, size_of::<Record>(), fields) }))
    }

    /// The constructor that made it, or `None` for a tuple.
    pub fn constructor(&self) -> Option<ConstructorId> {
        self.0.layout.as_ref().map(|layout| layout.id)
    }

    /// Its fields or components, in order.
    pub fn fields(&self) -> &[Value] {
        &self.0.fields.values
    }

    /// A number that no other data and no closure of the same run has.
    pub fn id(&self) -> u64 {
        self.0.fields.id
    }

    pub(super) fn field(&self, name: &str) -> Option<&Value> {
        self.fields().get(match &self.0.layout {
            Some(layout) => layout.fields.iter().position(|field| field == name)?,
            None => component_index(name)?,
        })
    }

    /// Writes what comes before the fields, and tells whether any follow.
    fn open(&self, f: &mut fmt::Formatter<'_>) -> Result<bool, fmt::Error> {
        f.write_str(self.0.layout.as_ref().map_or("", |layout| &layout.name))?;
        if self.fields().is_empty() { Ok(false) } else { f.write_str("(").map(|()| true) }
    }
}

impl fmt::Display for Data {
    /// A list can be millions long, so this is a loop.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut open = Vec::from_iter(self.open(f)?.then_some((self, 0)));
        let mut shown = 0;
        while let Some((data, index)) = open.pop() {
            let Some(field) = data.fields().get(index) else {
                f.write_str(")")?;
                continue;
            };
            f.write_str(if index == 0 { "" } else { ", " })?;
            shown += 1;
            if shown > DISPLAYED {
                f.write_str("…)")?;
                continue;
            }
            open.push((data, index + 1));
            match field {
                Value::Data(inner) => open.extend(inner.open(f)?.then_some((inner, 0))),
                other => other.fmt(f)?,
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Data").field(&self.id()).finish()
    }
}
