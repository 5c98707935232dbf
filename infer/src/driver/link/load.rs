//! Finding and reading the files that a program imports.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use super::standard;
use crate::base::index::Id;
use crate::base::links::{self, FileId, Links};
use crate::base::spelling::nearest;
use crate::driver::dialect::Dialect;
use crate::syntax::limits::{FILE_SIZE, file_too_large};
use crate::{Code, Diagnostic, Edit, Options, Source, Span, syntax};

/// The most files of a cycle that an error shows.
const CYCLE_SHOWN: usize = 7;

/// What makes two imports those of one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Identity {
    Standard(&'static str),
    /// Its real path.
    File(PathBuf),
    /// The program's own text, where that is from no file.
    Nameless,
}

/// A file that has been met. Its index among them is its number.
struct Met {
    identity: Identity,
    source: Source,
    /// Where its paths are, and how many of them have been followed.
    paths: Vec<Span>,
    followed: usize,
    /// The numbers of the files that they lead to.
    imports: Vec<usize>,
    entry: Span,
    /// Its place in the order of evaluation, once all that it imports has one.
    id: Option<FileId>,
}

/// An error, with the number of the file that each label is in.
type Failure = (Diagnostic, Vec<usize>);

struct Loader<'a> {
    options: &'a Options,
    met: Vec<Met>,
    numbers: FxHashMap<Identity, usize>,
    /// The chain of imports from the program's own file to the one at hand.
    chain: Vec<usize>,
    failures: Vec<Failure>,
    /// The bytes of all files together.
    size: usize,
}

/// The files of the program `text`, whose imports have `paths`. The errors point into the linked text.
pub(super) fn load(text: &str, paths: Vec<Span>, options: &Options) -> (Links, Vec<Diagnostic>) {
    let (met, numbers, chain, failures) = Default::default();
    let mut loader = Loader { options, met, numbers, chain, failures, size: 0 };
    let identity =
        options.path.as_deref().map_or(Identity::Nameless, |it| Identity::File(real_path(it)));
    let name = options.path.as_deref().unwrap_or(Path::new("")).to_string_lossy();
    let header = &text[..paths.last().map_or(0, |last| last.end as usize)];
    loader.meet(identity, Source::new(name, header), paths);
    let mut finished = 0;
    while let Some(&number) = loader.chain.last() {
        let file = &mut loader.met[number];
        let Some(&path) = file.paths.get(file.followed) else {
            (file.id, finished) = (Some(FileId::new(finished)), finished + 1);
            loader.chain.pop();
            continue;
        };
        file.followed += 1;
        match loader.follow(number, path) {
            Ok(imported) => loader.met[number].imports.push(imported),
            Err(failure) => loader.failures.push(*failure),
        }
        if loader.size + text.len() > FILE_SIZE {
            let error = file_too_large().note("that counts the files that it imports");
            return (Links::default(), vec![error]);
        }
    }
    loader.finish()
}

/// `path` without links or `..`, as far as it exists.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    let unsaved = || {
        let directory = Path::new(".").join(path.parent()?).canonicalize().ok()?;
        Some(directory.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(unsaved).unwrap_or_else(|| tidied(path))
}

/// `path` without `.`, and without each `..` that follows a name.
fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => _ = tidy.pop(),
            other => tidy.push(other),
        }
    }
    tidy
}

impl Loader<'_> {
    fn meet(&mut self, identity: Identity, source: Source, paths: Vec<Span>) -> usize {
        let number = self.met.len();
        let entry = self.met.first().map_or(Span::default(), Met::last_followed);
        self.size += source.text().len() + 1;
        self.numbers.insert(identity.clone(), number);
        self.met.push(Met {
            identity,
            source,
            paths,
            followed: 0,
            imports: Vec::new(),
            entry,
            id: None,
        });
        self.chain.push(number);
        number
    }

    /// The number of the file that the path at `span` of `importer` leads to.
    fn follow(&mut self, importer: usize, span: Span) -> Result<usize, Box<Failure>> {
        let here = |error: Box<Diagnostic>| Box::new((*error, vec![importer]));
        let (identity, name) = self.resolve(&self.met[importer], span).map_err(here)?;
        match self.numbers.get(&identity) {
            Some(&number) if self.met[number].id.is_none() => {
                return Err(self.cycle(number).into());
            }
            Some(&number) => return Ok(number),
            None => {}
        }
        let bytes = self.read(&identity).map_err(|error| {
            let reason = error.to_string();
            let reason = reason.split(" (os error").next().unwrap_or_default();
            here(refusal(format!("cannot read {name}: {reason}"), span).into())
        })?;
        match Source::decode(name, bytes) {
            Ok(source) => {
                let paths = syntax::imports(source.text());
                Ok(self.meet(identity, source, paths))
            }
            Err(error) => {
                let number = self.meet(identity, error.readable, Vec::new());
                Err(Box::new((error.diagnostic, vec![number])))
            }
        }
    }

    /// The file that the path at `span` of `importer` means, and what messages call it.
    fn resolve(&self, importer: &Met, span: Span) -> Result<(Identity, String), Box<Diagnostic>> {
        let path = importer.source.text()[span.range()].trim_matches('"');
        let is_program =
            Path::new(path).extension().is_some_and(|it| it.eq_ignore_ascii_case("ra"));
        if !is_program {
            let module = standard::MODULES.iter().find(|(name, _)| *name == path);
            let (name, _) = module.ok_or_else(|| unknown_module(path, span))?;
            return Ok((Identity::Standard(name), path.into()));
        }
        if Dialect::of(path) == Dialect::Core {
            return Err(
                refusal(format!("{path} is a core program, and cannot be imported"), span).into()
            );
        }
        let Identity::File(origin) = &importer.identity else {
            let message = format!("cannot import {path}, as this text is from no file");
            return Err(refusal(message, span).into());
        };
        let real = real_path(&origin.with_file_name("").join(path));
        // The name goes on from the importer's, unless a symbolic link would make that a lie.
        let name = tidied(&Path::new(importer.source.name()).with_file_name("").join(path));
        let name = if real_path(&name) == real { &name } else { &real };
        let name = name.to_string_lossy().into_owned();
        Ok((Identity::File(real), name))
    }

    fn read(&self, identity: &Identity) -> io::Result<Vec<u8>> {
        let path = match identity {
            Identity::File(path) => path,
            module => {
                let mut modules = standard::MODULES.iter();
                let found = modules.find(|(name, _)| Identity::Standard(name) == *module);
                return Ok(found.ok_or(io::ErrorKind::NotFound)?.1.into());
            }
        };
        if let Some(text) = self.options.unsaved.as_ref().and_then(|unsaved| unsaved.get(path)) {
            return Ok(text.as_bytes().into());
        }
        // Opening a pipe could wait for ever.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let mut bytes = Vec::new();
        File::open(path)?.take(FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The error for importing `first`, which is on the chain already.
    fn cycle(&self, first: usize) -> Failure {
        // Files are numbered as they are met, so the chain is in order.
        let cycle = &self.chain[self.chain.partition_point(|&number| number < first)..];
        let name = |number: usize| self.met[number].source.name();
        let (&last, rest) = cycle.split_last().expect("the importer is on the chain");
        let shown = &rest[..rest.len().min(CYCLE_SHOWN - 1)];
        let mut names: Vec<_> = shown.iter().map(|&number| name(number)).collect();
        names.extend((shown.len() < rest.len()).then_some("…"));
        names.extend([name(last), name(first)]);
        let message = format!("the imports form a cycle: {}", names.join(" -> "));
        let span = self.met[last].last_followed();
        let mut error = Diagnostic::new(Code::Unbound, message, span, "this closes the cycle");
        for (&number, &next) in shown.iter().zip(&cycle[1..]) {
            error = error
                .label(self.met[number].last_followed(), format!("this imports {}", name(next)));
        }
        let error =
            error.help("move what the files share into one that imports none of them", Vec::new());
        (error, [&[last], shown].concat())
    }

    fn finish(self) -> (Links, Vec<Diagnostic>) {
        let ids: Vec<_> = self.met.iter().filter_map(|file| file.id).collect();
        let mut met = self.met;
        met[0].source = Source::new(met[0].source.name(), "");
        met.sort_by_key(|file| file.id);
        let mut next = 1;
        let files = met.into_iter().map(|Met { identity, source, imports, entry, .. }| {
            let start = next;
            next += source.text().len() as u32 + 1;
            let path = if let Identity::File(path) = identity { Some(path) } else { None };
            let imports = imports.into_iter().map(|number| ids[number]).collect();
            links::File { source, path, start, imports, entry }
        });
        let links = Links::new(files.collect());
        let errors = self.failures.into_iter().map(|(mut error, numbers)| {
            let shift = |span: &mut Span, number: usize| {
                let start = links.files()[ids[number].index()].start;
                *span = Span { start: span.start + start, end: span.end + start };
            };
            error
                .labels
                .iter_mut()
                .zip(&numbers)
                .for_each(|(label, &it)| shift(&mut label.span, it));
            let edits = error.help.iter_mut().flat_map(|help| &mut help.edits);
            edits.for_each(|edit| shift(&mut edit.span, numbers[0]));
            error
        });
        let errors = errors.collect();
        (links, errors)
    }
}

impl Met {
    fn last_followed(&self) -> Span {
        self.paths[self.followed - 1]
    }
}

fn refusal(message: String, span: Span) -> Diagnostic {
    Diagnostic::new(Code::Unbound, message, span, "imported here")
}

fn unknown_module(path: &str, span: Span) -> Box<Diagnostic> {
    let names = || standard::MODULES.iter().map(|&(name, _)| name);
    let (error, meant) = if path.starts_with(standard::PREFIX) {
        let error = refusal(format!("the standard library has no module `{path}`"), span);
        (error, nearest(path, names()).map(String::from))
    } else {
        let message = format!("`{path}` names neither a `.ra` file nor a module of `std`");
        let module = names().find(|name| name.strip_prefix(standard::PREFIX) == Some(path));
        let file = Path::new(path).file_name().map(|_| format!("{path}.ra"));
        (refusal(message, span), module.map(String::from).or(file))
    };
    let error =
        error.note(format!("the standard modules are {}", names().collect::<Vec<_>>().join(", ")));
    Box::new(match meant {
        Some(meant) => {
            let edit = Edit { span, text: format!("\"{meant}\"") };
            error.help(format!("did you mean `{meant}`?"), vec![edit])
        }
        None => error,
    })
}
