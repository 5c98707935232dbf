//! An older `infer`, asked through its command line, many programs a process.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use serde::Deserialize;

use super::{FUEL, Form, FormKind, Record};
use crate::corpus::root;

/// A binary of `infer`.
#[derive(Debug)]
pub struct Build(PathBuf);

#[derive(Deserialize)]
struct Report {
    files: Vec<FileReport>,
}

#[derive(Deserialize)]
struct FileReport {
    ok: bool,
    value: Option<String>,
    bindings: Vec<BindingReport>,
    diagnostics: Vec<DiagnosticReport>,
}

#[derive(Deserialize)]
struct BindingReport {
    name: String,
    reaches: Vec<String>,
    #[serde(default)]
    added: bool,
}

#[derive(Deserialize)]
struct DiagnosticReport {
    code: String,
    message: String,
}

/// Texts, each under the index of its record.
type Texts = Vec<(usize, String)>;

impl Build {
    /// The binary at the path `name`, or else the commit `name`, built once under `target/gate`.
    pub fn find(name: &str) -> Result<Self> {
        if Path::new(name).is_file() {
            return Ok(Self(fs::canonicalize(name)?));
        }
        let mut git = Command::new("git");
        git.current_dir(root()).args(["rev-parse", "--verify", "--end-of-options"]);
        let found = git.arg(format!("{name}^{{commit}}")).output().context("cannot run git")?;
        ensure!(found.status.success(), "`{name}` is neither a file nor a commit");
        let commit = String::from_utf8(found.stdout)?.trim().to_owned();
        let home = root().join("target/gate").join(&commit);
        let binary = home.join("bin").join(format!("infer{}", std::env::consts::EXE_SUFFIX));
        if !binary.exists() {
            let mut cargo = Command::new("cargo");
            cargo.args(["install", "--locked", "--git", &format!("file://{}", root().display())]);
            cargo.args(["--rev", &commit, "reach-infer", "--root"]).arg(&home);
            cargo.env("CARGO_PROFILE_RELEASE_LTO", "off");
            cargo.env("CARGO_PROFILE_RELEASE_CODEGEN_UNITS", "16");
            ensure!(cargo.status().context("cannot run cargo")?.success(), "cannot build {name}");
        }
        Ok(Self(binary))
    }

    /// The programs of its `infer generate`, each with its file's name.
    pub fn generate(&self, seed: u64, count: u64, flags: &[&str]) -> Result<Vec<(String, String)>> {
        let folder = tempfile::tempdir()?;
        let (seed, count) = (seed.to_string(), count.to_string());
        let words = [&["generate", ".", "--seed", &seed, "--count", &count], flags].concat();
        self.output(folder.path(), &words)?;
        let mut programs = Vec::new();
        for entry in fs::read_dir(folder.path())? {
            let entry = entry?;
            programs
                .push((entry.file_name().display().to_string(), fs::read_to_string(entry.path())?));
        }
        programs.sort();
        Ok(programs)
    }

    /// Fills in the forms and the value of each record.
    pub fn record(&self, records: &mut [Record]) -> Result<()> {
        let mut groups = BTreeMap::<_, Texts>::new();
        let mut cores = Texts::new();
        for (index, record) in records.iter().enumerate() {
            let group = match record.is_core() {
                true => &mut cores,
                false => groups.entry(record.flags.clone()).or_default(),
            };
            group.push((index, record.source.clone()));
        }
        for (flags, sources) in groups {
            let flags: Vec<_> = flags.iter().map(String::as_str).collect();
            let accepted = self.add_forms(records, FormKind::Source, &flags, sources)?;
            let annotated = self.printed(&flags, &accepted)?;
            self.add_forms(records, FormKind::Annotated, &flags, annotated)?;
            cores.extend(self.printed(&[&flags[..], &["--emit", "core"]].concat(), &accepted)?);
        }
        let cores = self.add_forms(records, FormKind::Core, &["check"], cores)?;
        let values = cores.par_iter().map(|(index, core)| Ok((*index, self.value(core)?)));
        for (index, value) in values.collect::<Result<Vec<_>>>()? {
            records[index].value = value;
        }
        Ok(())
    }

    /// Adds to their records those of `texts` that the build accepts, and returns them.
    fn add_forms(
        &self,
        records: &mut [Record],
        kind: FormKind,
        words: &[&str],
        texts: Texts,
    ) -> Result<Texts> {
        if texts.is_empty() {
            return Ok(texts);
        }
        let json = self.on_files(&[words, &["--format", "json"]].concat(), &texts)?;
        let Report { files } = serde_json::from_str(&json).context("its report is not JSON")?;
        ensure!(files.len() == texts.len(), "it reports {} of {} files", files.len(), texts.len());
        let mut accepted = Texts::new();
        for ((index, text), file) in texts.into_iter().zip(files).filter(|(_, file)| file.ok) {
            let written = file.bindings.into_iter().filter(|binding| !binding.added);
            let roots = written.map(|binding| (binding.name, binding.reaches)).collect();
            records[index].forms.push(Form { kind, text: text.clone(), roots });
            accepted.push((index, text));
        }
        Ok(accepted)
    }

    /// What it prints for each of `texts`. It prints nothing for one that is past a limit.
    fn printed(&self, words: &[&str], texts: &Texts) -> Result<Texts> {
        let output = if texts.is_empty() { String::new() } else { self.on_files(words, texts)? };
        // Only several programs get headings.
        if let [(index, _)] = texts[..] {
            return Ok(if output.is_empty() { Vec::new() } else { vec![(index, output)] });
        }
        let mut printed = Texts::new();
        for line in output.split_inclusive('\n') {
            let heading =
                line.strip_prefix("// gated-").and_then(|rest| rest.strip_suffix(".ra\n"));
            match (heading.and_then(|index| index.parse().ok()), printed.last_mut()) {
                (Some(index), _) => printed.push((index, String::new())),
                (None, Some((_, text))) => *text += line,
                (None, None) => bail!("it prints `{line}` before any heading"),
            }
        }
        Ok(printed)
    }

    fn value(&self, core: &str) -> Result<Option<String>> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("it.core.ra"), core)?;
        let words = ["run", "it.core.ra", "--format", "json", "--fuel", &FUEL.to_string()];
        let Report { mut files } = serde_json::from_str(&self.output(folder.path(), &words)?)?;
        let FileReport { value, diagnostics, .. } = files.pop().context("it reports no file")?;
        let error = diagnostics.into_iter().find(|error| error.code == "runtime");
        Ok(value.or(error.map(|error| error.message)))
    }

    fn on_files(&self, words: &[&str], texts: &Texts) -> Result<String> {
        let folder = tempfile::tempdir()?;
        let names: Vec<_> = texts.iter().map(|(index, _)| format!("gated-{index}.ra")).collect();
        for (name, (_, text)) in names.iter().zip(texts) {
            fs::write(folder.path().join(name), text)?;
        }
        let words = words.iter().copied().chain(names.iter().map(String::as_str));
        self.output(folder.path(), &words.collect::<Vec<_>>())
    }

    /// Its standard output. A bug of the older build rejects one program, and is no error here.
    fn output(&self, folder: &Path, words: &[&str]) -> Result<String> {
        let binary = self.0.display();
        let output = Command::new(&self.0).current_dir(folder).args(words).output();
        let output = output.with_context(|| format!("cannot run {binary}"))?;
        if !matches!(output.status.code(), Some(0 | 1 | 3)) {
            bail!(
                "{binary} ends with {}:\n{}",
                output.status,
                String::from_utf8_lossy(&output.stderr)
            );
        }
        Ok(String::from_utf8(output.stdout)?)
    }
}
