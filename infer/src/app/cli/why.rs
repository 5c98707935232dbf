//! `infer why`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::InferenceFlags;
use super::console::{Console, Status};
use super::verdict::inspect;
use crate::present::query;
use crate::present::query::View;
use crate::present::render;
use crate::{Position, Source};

/// The most claims that are explained for one binding.
const CLAIMS: usize = 1_000;
/// The most bindings of one name that are explained.
const NAMESAKES: usize = 10;

/// Show the lines that make a name reach what it does
///
/// For each atom in the qualifier of a value or a parameter, it quotes the shortest chain of lines
/// that puts the atom there. It then does the same for those atoms, as far as the roots.
#[derive(Debug, Args)]
#[command(after_help = "Examples:\n  infer why prog.ra handler\n  infer why prog.ra:12:5")]
pub(super) struct Why {
    /// The program, or `-` for standard input. With no NAME, add `:LINE:COL` to point at one
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    path: PathBuf,
    /// A `val`, a `def` or a parameter
    name: Option<String>,
    #[command(flatten)]
    inference: InferenceFlags,
}

enum Subject<'a> {
    Named(&'a str),
    At(Position),
}

impl Why {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        let Some((path, subject)) = self.subject() else {
            return console
                .error("say what to explain: `infer why FILE NAME` or `infer why FILE:LINE:COL`");
        };
        inspect(console, path, &self.inference.options(), |source, view| {
            answer(source, view, &subject)
        })
    }

    fn subject(&self) -> Option<(&Path, Subject<'_>)> {
        if let Some(name) = &self.name {
            return Some((&self.path, Subject::Named(name)));
        }
        let (rest, column) = self.path.to_str()?.rsplit_once(':')?;
        let (path, line) = rest.rsplit_once(':')?;
        let position = Position { line: line.parse().ok()?, column: column.parse().ok()? };
        Some((Path::new(path), Subject::At(position)))
    }
}

fn answer(source: &Source, view: &View, subject: &Subject) -> Result<String, String> {
    let (ast, tree, file) = (view.ast, &view.inferred.tree, source.name());
    let binders = match *subject {
        Subject::Named(name) => Some(query::binders_named(ast, tree, name))
            .filter(|binders| !binders.is_empty())
            .ok_or_else(|| {
                let nearest = query::nearest_name(ast, tree, name);
                let hint = nearest.map(|name| format!("; did you mean `{name}`?"));
                format!(
                    "{file} binds no value or parameter called `{name}`{}",
                    hint.unwrap_or_default()
                )
            })?,
        Subject::At(position) => {
            let offset = source.offset(position);
            let offset = offset.ok_or_else(|| format!("{file} has no position {position}"))?;
            let found = view.binder_at(offset).map(|(_, binder)| vec![binder]);
            found.ok_or_else(|| format!("no value or parameter is named at {file}:{position}"))?
        }
    };
    let place = |binder| {
        let (file, span) = view.place(source, view.binding(binder));
        format!("{}:{}", render::printable(file.name()), file.position(span.start))
    };
    let explained = binders.iter().take(NAMESAKES).filter_map(|&binder| {
        let explanation = query::explain(view, binder, CLAIMS)?;
        let roots = render::why::roots(&explanation);
        let claims = render::why::claims(view, &explanation);
        let (name, ty) = (&explanation.name, &explanation.ty);
        Some(format!("{name}: {ty}\n  bound at {}\n  {roots}\n{claims}", place(binder)))
    });
    let mut answers: Vec<_> = explained.collect();
    if answers.is_empty() {
        return Err(format!(
            "nothing is inferred for the name at {}: it is bound inside a type, \
             or its statement has or depends on an error",
            place(binders[0])
        ));
    }
    if let Some(&next) = binders.get(NAMESAKES) {
        let rest = binders.len() - NAMESAKES;
        answers.push(format!("… and {rest} more of this name, from {} on\n", place(next)));
    }
    Ok(answers.join("\n"))
}
