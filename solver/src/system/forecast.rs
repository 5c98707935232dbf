//! Sizing tables once, from a sample of the work.

/// One part in this many of the work is the sample.
const SAMPLE: usize = 32;

/// Less work than this is not worth a forecast.
const SMALL: usize = 2_000;

/// How large tables will get, if the rest of a job is like the part that is done.
///
/// A table that doubles is copied each time, and leaves as much memory behind as it holds.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    done: usize,
    total: usize,
    ceiling: usize,
}

impl Forecast {
    /// The point at which to take the sample, out of `total` units of work. A small job has none.
    pub fn due(total: usize) -> usize {
        if total < SMALL { usize::MAX } else { total / SAMPLE }
    }

    /// The sample is `done` units of `total`. No table gets room for more than `ceiling` items, so
    /// an unusual sample does little harm.
    pub fn new(done: usize, total: usize, ceiling: usize) -> Self {
        Self { done: done.max(1), total, ceiling }
    }

    /// Makes room in a table that the sample has filled from empty.
    pub fn reserve<T>(self, table: &mut Vec<T>) {
        let growth = table.len().saturating_mul(self.total) / self.done;
        // Falling short by a little would cost a doubling.
        let expected = (growth + growth / 16).min(self.ceiling);
        table.reserve_exact(expected.saturating_sub(table.len()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_gets_room_in_proportion_up_to_the_ceiling() {
        let room = |ceiling| {
            let mut table = vec![0_u8; 160];
            Forecast::new(10, 100, ceiling).reserve(&mut table);
            table.capacity()
        };
        assert_eq!([room(usize::MAX), room(500), room(0)], [1700, 500, 160]);
    }
}
