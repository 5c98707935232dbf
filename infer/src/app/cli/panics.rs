//! A panic is a bug in `infer`, and is reported as one.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use crate::{Code, Diagnostic};

thread_local! {
    /// Where this thread last panicked.
    static LOCATION: Cell<Option<String>> = const { Cell::new(None) };
}

/// Leaves the reporting of panics to [`catch`], unless a backtrace is asked for.
pub(super) fn silence() {
    let default = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        LOCATION.set(info.location().map(ToString::to_string));
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
            default(info);
        }
    }));
}

/// Runs `work`, and turns a panic into an internal error.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Box<Diagnostic>> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let message = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        let location =
            LOCATION.take().map(|location| format!(" at {location}")).unwrap_or_default();
        Diagnostic::about_file(Code::Internal, format!("infer panicked{location}: {message}"))
            .into()
    })
}

#[cfg(test)]
mod tests {
    use crate::Source;
    use crate::app::cli::console::Status;

    #[test]
    fn a_panic_is_a_bug_that_asks_for_a_report() {
        let bug = super::catch(|| panic!("index {} is out of range", 7)).unwrap_err();
        let shown = bug.render(&Source::new("a.ra", "1"));
        assert!(
            shown.contains("index 7 is out of range") && shown.contains("bug report"),
            "{shown}"
        );
        assert_eq!(Status::of([&*bug]) as u8, 3);
    }
}
