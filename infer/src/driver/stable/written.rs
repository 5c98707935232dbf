//! What goes into the text, and what was inferred and does not.

use crate::Edit;
use crate::explain::report::Annotations;

/// The insertions for a program.
#[derive(Debug, Default)]
pub(crate) struct Written {
    pub edits: Vec<Edit>,
    /// The places that get less than was inferred, as offsets in the text before `edits`.
    pub omissions: Vec<(Omission, u32)>,
}

/// Why an annotation is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Omission {
    /// With it, the program is rejected or has other roots.
    Unstable,
    /// Part of its type has no name there.
    Unspellable,
}

impl Written {
    /// All of `annotations`.
    pub(crate) fn whole(annotations: Annotations) -> Self {
        let omissions = annotations.unspelt.iter().map(|&at| (Omission::Unspellable, at)).collect();
        Self { edits: annotations.edits, omissions }
    }

    /// `edits`, and nothing of `rest`, which is for the text after them.
    pub(super) fn without(edits: Vec<Edit>, rest: &Annotations) -> Self {
        let unstable = rest.edits.iter().map(|edit| (Omission::Unstable, edit.span.start));
        let unspellable = rest.unspelt.iter().map(|&at| (Omission::Unspellable, at));
        let original = way_back(&edits);
        let omissions = unstable.chain(unspellable).map(|(why, at)| (why, original(at))).collect();
        Self { edits, omissions }
    }
}

/// From offsets after the insertions `edits` to offsets before them. An offset inside an insertion
/// belongs where that is made.
pub(super) fn way_back(edits: &[Edit]) -> impl Fn(u32) -> u32 + use<> {
    let ends = edits.iter().scan(0, |added, edit| {
        *added += edit.text.len() as u32;
        Some((edit.span.start + *added, edit.span.start))
    });
    let ends: Vec<_> = ends.collect();
    move |offset| {
        let next = ends.partition_point(|&(end, _)| end <= offset);
        let (end, at) = next.checked_sub(1).map_or((0, 0), |last| ends[last]);
        (at + offset - end).min(ends.get(next).map_or(u32::MAX, |&(_, at)| at))
    }
}
