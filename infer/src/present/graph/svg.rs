//! The graph as a picture, with older names to the left.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::layout::{Layout, Port, Rectangle};
use super::{ArenaKind, Arrow, ArrowKind, Graph, Group, Vertex, VertexId};
use crate::base::index::Id;
use crate::present::render::junit::escape;

/// A little more than the advance of a monospaced font at 14 pixels.
const LETTER: f64 = 8.6;
const NAME_HEIGHT: f64 = 26.0;
const PADDING: f64 = 10.0;
const TITLE_HEIGHT: f64 = 24.0;
/// Around the picture. It has room for the loops of the last column.
const MARGIN: f64 = 32.0;
const LEGEND: Rectangle = Rectangle { x: 0.0, y: 0.0, width: 280.0, height: 36.0 };

const DEFINITIONS: &str = r##"<style>
text { font: 14px monospace; fill: #111827 }
.small { font-size: 11px; fill: #4b5563 }
.name { fill: #fff; stroke: #374151 }
.scoped { stroke-width: 2; stroke-dasharray: 7 4 }
.reaches, .holds { fill: none; stroke: #374151; stroke-width: 1.3; marker-end: url(#tip) }
.holds { stroke-dasharray: 4 4 }
</style>
<marker id="tip" viewBox="0 0 10 8" refX="10" refY="4" markerWidth="7" markerHeight="6" orient="auto"><path d="M0 0L10 4L0 8z" fill="#374151"/></marker>
"##;

impl Graph {
    /// Gives nothing if the picture would be too large. A name has no character that XML reserves.
    pub(crate) fn svg(&self) -> Option<String> {
        let (loops, arrows): (Vec<&Arrow>, Vec<_>) = self
            .arrows
            .iter()
            .partition(|arrow| self.names[arrow.from].group == self.names[arrow.to].group);
        let links: Vec<_> = arrows
            .iter()
            .map(|arrow| (self.port(arrow.from), self.port(arrow.to)))
            .map(|(from, to)| if from.item < to.item { (from, to) } else { (to, from) })
            .collect();
        let layout =
            Layout::new(self.groups.iter().map(|(_, group)| self.size(group)).collect(), &links)?;

        let width = layout.width.max(LEGEND.width) + 2.0 * MARGIN;
        let height = layout.height + LEGEND.height + 2.0 * MARGIN;
        let mut out = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"-{MARGIN} -{MARGIN} {width} {height}\">\n{DEFINITIONS}\
             <rect x=\"-{MARGIN}\" y=\"-{MARGIN}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n"
        );
        for (id, group) in self.groups.iter() {
            self.draw_group(group, &layout, layout.items[id.index()], &mut out);
        }
        for (arrow, bends) in arrows.iter().zip(&layout.bends) {
            draw_arrow(
                arrow.relation,
                &self.route(arrow, &layout, &layout.items[bends.clone()]),
                &mut out,
            );
        }
        for arrow in loops {
            let (from, to) = (self.place(arrow.from, &layout), self.place(arrow.to, &layout));
            let (x, bulge) = (from.x + from.width, from.x + from.width + MARGIN + PADDING);
            let (start, end) = (from.y + NAME_HEIGHT / 2.0 + 6.0, to.y + NAME_HEIGHT / 2.0 + 6.0);
            let path = format!("M{x} {start}C{bulge} {start} {bulge} {end} {x} {end}");
            draw_arrow(arrow.relation, &path, &mut out);
        }
        let y = layout.height + LEGEND.height;
        for (x, relation, text) in [
            (0.0, ArrowKind::Reaches, "reaches"),
            (LEGEND.width / 2.0, ArrowKind::Holds, "may hold"),
        ] {
            draw_arrow(relation, &format!("M{x} {y}h40"), &mut out);
            _ = writeln!(
                out,
                r#"<text class="small" x="{}" y="{}">{text}</text>"#,
                x + 48.0,
                y + 4.0
            );
        }
        Some(out + "</svg>\n")
    }

    fn size(&self, group: &Group) -> Rectangle {
        let letters = |&member: &VertexId| {
            self.names[member].text.width() + self.names[member].line.to_string().len() + 1
        };
        let letters = group.members.iter().map(letters).max().unwrap_or_default();
        let width = (letters as f64 * LETTER).ceil() + 2.0 * PADDING;
        let (width, height) = match group.arena {
            None => (width, NAME_HEIGHT),
            Some(arena) => (
                width.max((arena.title().len() as f64 * LETTER * 0.8).ceil()) + 2.0 * PADDING,
                TITLE_HEIGHT + group.members.len() as f64 * (NAME_HEIGHT + PADDING),
            ),
        };
        Rectangle { width, height, ..Rectangle::default() }
    }

    fn port(&self, name: VertexId) -> Port {
        let id = self.names[name].group;
        let group = &self.groups[id];
        let above = group.members.partition_point(|&member| member < name) as f64;
        let top = group.arena.map_or(0.0, |_| TITLE_HEIGHT + above * (NAME_HEIGHT + PADDING));
        Port { item: id.index(), depth: top + NAME_HEIGHT / 2.0 }
    }

    fn place(&self, name: VertexId, layout: &Layout) -> Rectangle {
        let Port { item, depth } = self.port(name);
        let Rectangle { x, y, width, .. } = layout.items[item];
        let inset = self.groups[self.names[name].group].arena.map_or(0.0, |_| PADDING);
        let y = y + depth - NAME_HEIGHT / 2.0;
        Rectangle { x: x + inset, y, width: width - 2.0 * inset, height: NAME_HEIGHT }
    }

    fn draw_group(&self, group: &Group, layout: &Layout, frame: Rectangle, out: &mut String) {
        if let Some(arena) = group.arena {
            let (border, inside) = arena.colors();
            let class = if arena == ArenaKind::Scoped { "scoped" } else { "arena" };
            _ = writeln!(
                out,
                r#"<rect class="{class}" {frame} stroke="{border}" fill="{inside}"/>"#
            );
            let (x, y, title) = (frame.x + PADDING, frame.y + 16.0, arena.title());
            _ = writeln!(out, r#"<text class="small" x="{x}" y="{y}">{title}</text>"#);
        }
        for &member in &group.members {
            let Vertex { text, line, is_cell, .. } = &self.names[member];
            let text = escape(text);
            let place = self.place(member, layout);
            let radius = if *is_cell { 0.0 } else { NAME_HEIGHT / 2.0 };
            let (x, y) = (place.x + place.width / 2.0, place.y + 18.0);
            _ = writeln!(out, r#"<rect class="name" {place} rx="{radius}"/>"#);
            _ = writeln!(
                out,
                r#"<text x="{x}" y="{y}" text-anchor="middle">{text}<tspan class="small">:{line}</tspan></text>"#
            );
        }
    }

    /// A path that is level through each column, and curves between them.
    fn route(&self, arrow: &Arrow, layout: &Layout, bends: &[Rectangle]) -> String {
        let (from, to) = (self.place(arrow.from, layout), self.place(arrow.to, layout));
        let (left, right) = if from.x < to.x { (from, to) } else { (to, from) };
        let mut points = vec![(left.x + left.width, left.y + NAME_HEIGHT / 2.0)];
        points.extend(
            bends.iter().flat_map(|bend| [(bend.x, bend.y), (bend.x + bend.width, bend.y)]),
        );
        points.push((right.x, right.y + NAME_HEIGHT / 2.0));
        if to.x < from.x {
            points.reverse();
        }
        let mut path = String::new();
        for gap in points.chunks_exact(2) {
            let ((x0, y0), (x1, y1)) = (gap[0], gap[1]);
            let (command, middle) = (if path.is_empty() { 'M' } else { 'L' }, (x0 + x1) / 2.0);
            _ = write!(path, "{command}{x0} {y0}C{middle} {y0} {middle} {y1} {x1} {y1}");
        }
        path
    }
}

fn draw_arrow(relation: ArrowKind, path: &str, out: &mut String) {
    let class = if relation == ArrowKind::Holds { "holds" } else { "reaches" };
    _ = writeln!(out, r#"<path class="{class}" d="{path}"/>"#);
}

impl std::fmt::Display for Rectangle {
    /// As the attributes of a `rect`.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Rectangle { x, y, width, height } = self;
        write!(f, r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
    }
}
