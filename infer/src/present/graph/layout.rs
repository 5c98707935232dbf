//! A layered layout, after Sugiyama: boxes in columns, with links that bend in each column they pass.

/// The most boxes and bends in one picture. Bends can grow with the square of the program.
const SIZE: usize = 200_000;
const COLUMN_GAP: f64 = 72.0;
const BOX_GAP: f64 = 24.0;
const BEND_GAP: f64 = 14.0;
const SWEEPS: usize = 9;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rectangle {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

/// A box, and how far below its top a link meets it.
#[derive(Clone, Copy)]
pub(super) struct Port {
    pub item: usize,
    pub depth: f64,
}

pub(super) struct Layout {
    /// The boxes, and then the bends, which have no height. Each is as wide as its column.
    pub items: Vec<Rectangle>,
    /// The bends of each link, from left to right.
    pub bends: Vec<std::ops::Range<usize>>,
    pub width: f64,
    pub height: f64,
}

/// An item's neighbours in the column to its left, and in that to its right, each with its own depth.
type Neighbours = [Vec<(f64, Port)>; 2];

impl Layout {
    /// Each link goes from an earlier box to a later one, which is put further right.
    pub(super) fn new(mut items: Vec<Rectangle>, links: &[(Port, Port)]) -> Option<Self> {
        let mut ranks = vec![0; items.len()];
        let mut sorted: Vec<_> =
            links.iter().map(|(left, right)| (right.item, left.item)).collect();
        sorted.sort_unstable();
        for (right, left) in sorted {
            ranks[right] = ranks[right].max(ranks[left] + 1);
        }
        let passed = links.iter().map(|(left, right)| ranks[right.item] - ranks[left.item] - 1);
        if items.len() + passed.sum::<usize>() > SIZE {
            return None;
        }

        let mut neighbours = vec![Neighbours::default(); items.len()];
        let mut bends = Vec::with_capacity(links.len());
        for &(mut left, end) in links {
            let first = items.len();
            ranks.extend(ranks[left.item] + 1..ranks[end.item]);
            items.resize(ranks.len(), Rectangle::default());
            neighbours.resize(ranks.len(), Neighbours::default());
            bends.push(first..items.len());
            for right in (first..items.len()).map(|item| Port { item, depth: 0.0 }).chain([end]) {
                neighbours[right.item][0].push((right.depth, left));
                neighbours[left.item][1].push((left.depth, right));
                left = right;
            }
        }

        let mut columns = vec![Vec::new(); ranks.iter().max().map_or(0, |last| last + 1)];
        ranks.iter().enumerate().for_each(|(item, &rank)| columns[rank].push(item));
        let mut layout = Self { items, bends, width: 0.0, height: 0.0 };
        for column in &mut columns {
            layout.align(column, |_| &[]);
        }
        for sweep in 0..SWEEPS {
            for column in &mut columns {
                layout.align(column, |item| &neighbours[item][sweep % 2]);
            }
            columns.reverse();
        }
        columns.sort_by_key(|column| ranks[column[0]]);
        layout.frame(&columns);
        Some(layout)
    }

    /// Orders a column by the mean height of each item's neighbours, and moves the items as near to
    /// those heights as they can be without touching, by pooling adjacent violators.
    fn align<'a>(&mut self, column: &mut [usize], neighbours: impl Fn(usize) -> &'a [(f64, Port)]) {
        let items = &mut self.items;
        for &item in column.iter().filter(|&&item| !neighbours(item).is_empty()) {
            let level = |&(depth, other): &(f64, Port)| items[other.item].y + other.depth - depth;
            items[item].y =
                neighbours(item).iter().map(level).sum::<f64>() / neighbours(item).len() as f64;
        }
        let middle = |item: usize| items[item].y + items[item].height / 2.0;
        column.sort_by(|&upper, &lower| middle(upper).total_cmp(&middle(lower)));

        // A pool is a run of items that touch: the sum of where each wants the column's top to be.
        let mut pools: Vec<(f64, usize)> = Vec::new();
        let (mut offsets, mut offset) = (Vec::with_capacity(column.len()), 0.0);
        for &item in column.iter() {
            let margin = if items[item].height > 0.0 { BOX_GAP } else { BEND_GAP } / 2.0;
            offsets.push(offset + margin);
            let mut pool = (items[item].y - offset - margin, 1);
            while let Some(above) =
                pools.pop_if(|above| above.0 / above.1 as f64 > pool.0 / pool.1 as f64)
            {
                pool = (above.0 + pool.0, above.1 + pool.1);
            }
            pools.push(pool);
            offset += items[item].height + 2.0 * margin;
        }
        let tops =
            pools.iter().flat_map(|&(sum, count)| std::iter::repeat_n(sum / count as f64, count));
        for ((&item, offset), top) in column.iter().zip(offsets).zip(tops) {
            items[item].y = top + offset;
        }
    }

    /// Puts the columns side by side, with the corner of the whole at the origin.
    fn frame(&mut self, columns: &[Vec<usize>]) {
        let top = self.items.iter().map(|item| item.y).fold(f64::INFINITY, f64::min);
        let mut x = 0.0;
        for column in columns {
            let width = column.iter().map(|&item| self.items[item].width).fold(0.0, f64::max);
            for &item in column {
                let item = &mut self.items[item];
                *item = Rectangle { x, y: (item.y - top).round(), width, ..*item };
                self.height = self.height.max(item.y + item.height);
            }
            self.width = x + width;
            x = self.width + COLUMN_GAP;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_go_rightward_and_nothing_overlaps() {
        for seed in 0..50 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut size = || f64::from(rng.u8(20..120));
            let boxes: Vec<_> = (0..20)
                .map(|_| Rectangle { x: 0.0, y: 0.0, width: size(), height: size() })
                .collect();
            let port = |item| Port { item, depth: 10.0 };
            let links: Vec<_> = (0..30)
                .map(|_| rng.usize(0..19))
                .collect::<Vec<_>>()
                .into_iter()
                .map(|left| (port(left), port(rng.usize(left + 1..20))))
                .collect();
            let Layout { items, bends, width, height } = Layout::new(boxes, &links).unwrap();
            for ((left, right), bends) in links.iter().zip(bends) {
                let route: Vec<_> =
                    [left.item].into_iter().chain(bends).chain([right.item]).collect();
                for pair in route.windows(2) {
                    assert_eq!(
                        items[pair[0]].x + items[pair[0]].width + COLUMN_GAP,
                        items[pair[1]].x
                    );
                }
            }
            for (index, a) in items.iter().enumerate() {
                assert!(a.y >= 0.0 && a.y + a.height <= height && a.x + a.width <= width);
                for b in items[..index].iter().filter(|b| b.x == a.x) {
                    assert!(a.y + a.height < b.y || b.y + b.height < a.y, "{a:?} {b:?}");
                }
            }
        }
    }
}
