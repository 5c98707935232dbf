//! What this build owes to a record. It may print other signatures, and find fewer roots.

use std::collections::{BTreeMap, VecDeque};

use reach_core::{Limits, Value};
use reach_infer::{
    Binding, BindingKind, Code, Diagnostic, Options, Source, analyze, check_core, test_support,
    unmet_expectations,
};

use super::{FUEL, Form, FormKind, Record};
use crate::corpus::render;
use crate::fault::Fault;

/// Each form is still accepted, with the same value, and no binding has a new root.
pub fn holds(record: &Record) -> Result<(), Fault> {
    record.forms.iter().try_for_each(|form| {
        form_holds(record, form).map_err(|Fault { kind, detail }| {
            let name = match form.kind {
                FormKind::Source => "the source",
                FormKind::Annotated => "the annotated form",
                FormKind::Core => "the core",
            };
            let shown = if form.text == record.source { "" } else { &form.text };
            Fault::new(format!("{name} {kind}"), format!("{detail}\n{shown}"))
        })
    })
}

fn form_holds(record: &Record, form: &Form) -> Result<(), Fault> {
    let rejected = |errors: &[Diagnostic]| {
        let source = Source::new(&record.path, &form.text);
        Fault::new(format!("is rejected with `{}`", errors[0].code), render(&source, errors))
    };
    if form.kind == FormKind::Core {
        let core = check_core(&form.text).map_err(|errors| rejected(&errors))?;
        return same_value(record, |limits| Some(core.run(limits)));
    }
    let analysis = analyze(&form.text, &options(record)?);
    if !analysis.diagnostics().is_empty() {
        return Err(rejected(analysis.diagnostics()));
    }
    same_value(record, |limits| test_support::run(&analysis, limits))?;
    no_new_root(form, &analysis.bindings())
}

fn options(record: &Record) -> Result<Options, Fault> {
    let flags = record.flags.join(" ");
    test_support::options(&Source::new("", format!("//~ flags {flags}")))
        .ok_or_else(|| Fault::new("has flags that are refused", flags))
}

fn same_value(
    record: &Record,
    run: impl FnOnce(Limits) -> Option<Result<Value, Diagnostic>>,
) -> Result<(), Fault> {
    let Some(before) = &record.value else { return Ok(()) };
    let mut limits = Limits::default();
    // Other coercions take other steps.
    limits.steps = 10 * FUEL;
    let now = match run(limits) {
        Some(Ok(value)) => value.to_string(),
        Some(Err(error)) => error.message,
        None => "nothing to run".into(),
    };
    match now == *before {
        true => Ok(()),
        false => Err(Fault::new("has another value", format!("`{before}` is now `{now}`"))),
    }
}

/// Bindings are matched by name, and those of one name in order.
fn no_new_root(form: &Form, bindings: &[Binding]) -> Result<(), Fault> {
    let mut by_name = BTreeMap::<_, VecDeque<_>>::new();
    for binding in bindings {
        by_name.entry(&binding.name).or_default().push_back(&binding.reaches);
    }
    for (name, before) in &form.roots {
        let Some(now) = by_name.get_mut(name).and_then(VecDeque::pop_front) else {
            return Err(Fault::new("has lost a binding", format!("`{name}` is not reported")));
        };
        if now.iter().any(|root| occurrences(root, now) > occurrences(root, before)) {
            let (before, now) = (before.join(", "), now.join(", "));
            let detail = format!("`{name}` reached {{{before}}}, and now reaches {{{now}}}");
            return Err(Fault::new("has a new root", detail));
        }
    }
    Ok(())
}

/// `x@1` counts as `x`: which names hide a root is a matter of printing.
fn occurrences(root: &str, roots: &[String]) -> usize {
    roots.iter().filter(|other| other.split('@').next() == root.split('@').next()).count()
}

/// The `//~` comments of the source are still read, and still hold.
///
/// Three kinds may go stale, and `--bless` mends them: a `reaches`, which [`holds`] lets only shrink,
/// the `type` of a `def`, and an error of inference that a later build has no cause for.
pub fn expectations_hold(record: &Record) -> Result<(), Fault> {
    let source = Source::new(&record.path, &record.source);
    let is_val = |line| {
        let bindings = analyze(source.text(), &options(record)?).bindings();
        let first = bindings.iter().find(|it| source.position(it.span.start).line == line);
        Ok(first.is_none_or(|binding| binding.kind == BindingKind::Val))
    };
    for unmet in unmet_expectations(&source) {
        let claim = unmet.expected.trim_start_matches('`').split(' ').next().unwrap_or_default();
        let may_be_stale = match (claim, &unmet.diagnostic) {
            _ if record.is_core() => false,
            // A rejected program may be blamed in other words, but has no new error of another phase.
            (_, Some(error)) => record.forms.is_empty() && is_of_inference(error.code.name()),
            ("reaches", _) => true,
            ("type", _) => !is_val(unmet.line)?,
            ("error", _) => unmet.expected.split([' ', '|', '`']).any(is_of_inference),
            _ => false,
        };
        if !may_be_stale {
            return Err(Fault::new("an expectation fails", unmet.to_string()));
        }
    }
    Ok(())
}

fn is_of_inference(code: &str) -> bool {
    let codes = [Code::Escape, Code::Overlap, Code::Unnameable, Code::Qualifier, Code::Limit];
    codes.iter().any(|known| known.name() == code)
}
