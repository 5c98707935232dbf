//! Holding many programs to a property, and reporting each kind of fault once.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, Once};
use std::time::Duration;

use rayon::prelude::*;

use crate::shrink::shrink;

/// How a program breaks a property.
#[derive(Clone, Debug)]
pub struct Fault {
    /// What faults with one cause have in common. Shrinking keeps it.
    pub kind: String,
    /// The rest of the story.
    pub detail: String,
}

impl Fault {
    /// A fault of the kind `kind`.
    pub fn new(kind: impl Into<String>, detail: impl Into<String>) -> Self {
        Self { kind: kind.into(), detail: detail.into() }
    }
}

/// [So many](crate::seeds) numbers, from `INFER_FIRST_SEED` on.
pub fn seeds(count: u64) -> Range<u64> {
    let first = std::env::var("INFER_FIRST_SEED");
    let first = first.map_or(0, |it| it.parse().expect("INFER_FIRST_SEED is a number"));
    first..first + crate::seeds(count)
}

/// Holds the program of each seed to `property`, on every core, and hands `tally` what passes.
///
/// # Errors
///
/// For each kind of fault, how often it occurred, and its shortest program, shrunk.
pub fn survey<T>(
    seeds: Range<u64>,
    program: impl Fn(u64) -> String + Sync,
    property: impl Fn(u64, &str) -> Result<T, Fault> + Sync,
    tally: impl FnMut(T) + Send,
) -> Result<(), String> {
    let (tally, kinds) = (Mutex::new(tally), Mutex::new(BTreeMap::new()));
    let attempt = |seed, text: &str| guarded(text, || property(seed, text));
    seeds.into_par_iter().for_each(|seed| {
        let text = program(seed);
        match attempt(seed, &text) {
            Ok(outcome) => tally.lock().expect("no tally panics")(outcome),
            Err(fault) => {
                let mut kinds = kinds.lock().expect("nothing panics with the lock");
                let case = (text.len(), seed);
                let (count, shortest) = kinds.entry(fault.kind).or_insert((0, case));
                (*count, *shortest) = (*count + 1, case.min(*shortest));
            }
        }
    });
    let mut report = String::new();
    for (kind, (count, (_, seed))) in kinds.into_inner().expect("nothing panics with the lock") {
        let fault = |text: &str| attempt(seed, text).err().filter(|fault| fault.kind == kind);
        let small = shrink(&program(seed), |text| fault(text).is_some());
        let detail = fault(&small).map(|fault| fault.detail).unwrap_or_default();
        let _ =
            writeln!(report, "=== {kind} ({count} of them; seed {seed})\n{small}---\n{detail}\n");
    }
    if report.is_empty() { Ok(()) } else { Err(report) }
}

/// Does `run`, which works on the program `text`. A panic is a fault, and a hang ends the process.
pub fn guarded<T>(text: &str, run: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    without_hang(text, || without_panic(run))
}

thread_local! {
    /// `Some` while a panic on this thread is to be caught. The hook leaves its place there.
    static PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Makes a panic a fault, whose kind is where it happened.
fn without_panic<T>(run: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            PLACE.with_borrow_mut(|place| match place {
                Some(place) => *place = info.to_string(),
                None => usual(info),
            });
        }));
    });
    PLACE.set(Some(String::new()));
    let result = panic::catch_unwind(AssertUnwindSafe(run));
    let message = PLACE.take().unwrap_or_default();
    result.unwrap_or_else(|_| Err(Fault::new(message.lines().next().unwrap_or_default(), &message)))
}

/// Thousands of times what a program takes, so that a busy machine is not taken for a hang.
const PATIENCE: Duration = Duration::from_secs(60);

/// A thread cannot be stopped, so a hang ends the process, after printing its program.
fn without_hang<T>(text: &str, run: impl FnOnce() -> T) -> T {
    thread_local! {
        static WATCHDOG: mpsc::Sender<Option<String>> = {
            let (sender, news) = mpsc::channel();
            std::thread::spawn(move || watch(&news));
            sender
        };
    }
    let tell = |news| WATCHDOG.with(|dog| dog.send(news).expect("it lives as long as its sender"));
    tell(Some(text.to_owned()));
    let result = run();
    tell(None);
    result
}

/// Hears of each program when it starts, and `None` when it is done.
fn watch(news: &mpsc::Receiver<Option<String>>) {
    while let Ok(text) = news.recv() {
        if news.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
            // `eprintln!` would go to the harness's buffer, which is lost on exit.
            let message = format!("no answer in {PATIENCE:?} for:\n{}\n", text.unwrap_or_default());
            let _ = std::io::Write::write_all(&mut std::io::stderr(), message.as_bytes());
            std::process::exit(1);
        }
    }
}
