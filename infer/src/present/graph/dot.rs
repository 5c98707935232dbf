//! The graph in the language of Graphviz.

use std::fmt::Write;

use super::{ArenaKind, Arrow, ArrowKind, Graph, Vertex};
use crate::base::index::Id;

impl Graph {
    pub(crate) fn dot(&self) -> String {
        let mut out = String::from("digraph reachability {\n  rankdir=RL\n  node [shape=box]\n");
        for (id, group) in self.groups.iter() {
            if let Some(arena) = group.arena {
                let (border, inside) = arena.colors();
                let dashed = if arena == ArenaKind::Scoped { ",dashed" } else { "" };
                _ = writeln!(out, "  subgraph cluster_{} {{", id.index());
                _ = writeln!(
                    out,
                    r#"    graph [label="{}", style="filled{dashed}", color="{border}", fillcolor="{inside}"]"#,
                    arena.title()
                );
            }
            let indent = if group.arena.is_some() { "    " } else { "  " };
            for &member in &group.members {
                let Vertex { text, line, is_cell, .. } = &self.names[member];
                let text = text.replace('\\', r"\\").replace('"', r#"\""#);
                let style = if *is_cell { "" } else { ", style=rounded" };
                _ = writeln!(out, r#"{indent}n{} [label="{text}:{line}"{style}]"#, member.index());
            }
            if group.arena.is_some() {
                out += "  }\n";
            }
        }
        for &Arrow { from, to, relation } in &self.arrows {
            let style = if relation == ArrowKind::Holds { " [style=dashed]" } else { "" };
            _ = writeln!(out, "  n{} -> n{}{style}", from.index(), to.index());
        }
        out + "}\n"
    }
}
