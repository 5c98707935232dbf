//! Standard output, standard error and the exit status.

use std::io::{self, ErrorKind, IsTerminal, Write};

use anstream::AutoStream;
use anstream::stream::RawStream;
use anstyle::{AnsiColor, Style};
use clap::ColorChoice;

use crate::present::render::{self, Colors};
use crate::{Code, Diagnostic};

pub(super) const BAD: Style = AnsiColor::BrightRed.on_default().bold();
pub(super) const GOOD: Style = AnsiColor::BrightGreen.on_default().bold();

/// The exit status. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    #[default]
    Accepted = 0,
    Rejected = 1,
    Usage = 2,
    Bug = 3,
}

impl Status {
    pub(super) fn of<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Status {
        let status = |error: &Diagnostic| {
            if error.code == Code::Internal { Status::Bug } else { Status::Rejected }
        };
        diagnostics.into_iter().map(status).max().unwrap_or_default()
    }
}

pub(super) struct Console {
    pub stdout_colors: Colors,
    pub stderr_colors: Colors,
    /// Why standard output takes no more. The work goes on, so that the exit status is right.
    failure: Option<io::Error>,
}

impl Console {
    pub(super) fn new(choice: ColorChoice) -> Self {
        Self {
            stdout_colors: colors(choice, &io::stdout()),
            stderr_colors: colors(choice, &io::stderr()),
            failure: None,
        }
    }

    pub(super) fn print(&mut self, text: impl AsRef<[u8]>) {
        if self.failure.is_none() && !text.as_ref().is_empty() {
            let mut stdout = io::stdout().lock();
            self.failure = stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()).err();
        }
    }

    /// Prints text from a user's file: exactly, unless a terminal would obey it.
    pub(super) fn print_program(&mut self, text: &str) {
        if io::stdout().is_terminal() {
            let text = text.replace("\r\n", "\n").replace('\r', "\n");
            self.print(render::printable_lines(&text).as_bytes());
        } else {
            self.print(text);
        }
    }

    pub(super) fn eprint(&mut self, text: &str) {
        // There is nowhere left to report a failure.
        let _ = io::stderr().write_all(text.as_bytes());
    }

    /// Reports trouble that is not in a program: with the arguments, or with a path.
    pub(super) fn error(&mut self, message: &str) -> Status {
        self.eprint(&format!(
            "{}: {}\n",
            self.stderr_colors.paint(BAD, "error"),
            render::printable(message)
        ));
        Status::Usage
    }

    /// Reports output that was lost, unless its reader had seen enough.
    pub(super) fn finish(mut self) -> Status {
        match self.failure.take() {
            Some(error) if error.kind() != ErrorKind::BrokenPipe => {
                self.error(&format!("cannot write to standard output: {}", reason(&error)))
            }
            _ => Status::Accepted,
        }
    }
}

fn colors(choice: ColorChoice, stream: &impl RawStream) -> Colors {
    match choice {
        ColorChoice::Always => Colors::On,
        ColorChoice::Auto if AutoStream::choice(stream) != anstream::ColorChoice::Never => {
            Colors::On
        }
        _ => Colors::Off,
    }
}

/// What the system said, without its error number.
pub(super) fn reason(error: &io::Error) -> String {
    let message = error.to_string();
    message.split(" (os error").next().unwrap_or_default().to_owned()
}
