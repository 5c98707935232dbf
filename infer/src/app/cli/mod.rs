//! The `infer` command line. Each command has a file with its arguments and an `execute`.

mod annotate;
mod batch;
mod check;
mod completions;
mod console;
mod erase;
mod experiment;
mod explain;
mod files;
mod generate;
mod graph;
mod inputs;
mod lsp;
mod man;
pub(crate) mod panics;
mod patch;
mod rewrite;
mod run;
mod step;
mod test;
mod verdict;
mod why;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{
    ArgAction, ArgMatches, Args, ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand,
};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use self::console::{Console, Status};
use crate::base::flags::InferenceFlags;
use crate::present::render::{self, Colors};

const EXAMPLES: &str = "\
Examples:
  infer prog.ra                 print the program with its annotations filled in
  infer --write src             annotate every .ra file under src in place
  infer --format json prog.ra   report each binding's type and what it reaches
  infer --emit core prog.ra | infer check -
                                have the checker alone verify the result
  infer run prog.ra             print the program's value
  infer why prog.ra name        show the lines that make a name reach what it does
  infer test corpus             hold programs to their //~ expectations

Exit status:
  0  accepted
  1  rejected, a failed test, a run-time error, or a difference under --diff
  2  bad usage, or a path that cannot be read or written
  3  a bug in infer";

/// Infers the qualifiers of reachability types with arenas, and has a checker verify them
#[derive(Debug, Parser)]
#[command(name = "infer", bin_name = "infer", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(arg_required_else_help = true, subcommand_negates_reqs = true)]
#[command(override_usage = "infer [OPTIONS] <FILE>...\n       infer <COMMAND> [ARGS]...")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    annotate: annotate::Annotate,
    #[command(flatten)]
    common: Common,
}

#[derive(Debug, Subcommand)]
enum Command {
    Check(check::Check),
    Run(run::Run),
    Step(step::Step),
    Test(test::Test),
    Erase(erase::Erase),
    Experiment(experiment::Experiment),
    Generate(generate::Generate),
    Why(why::Why),
    Explain(explain::Explain),
    Graph(graph::Draw),
    Lsp(lsp::Lsp),
    Completions(completions::Completions),
    Man(man::Man),
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
struct Common {
    /// When to use colours; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    color: ColorChoice,
    /// Trace the phases and the solver; twice for every step (RUST_LOG selects more finely)
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 101)]
    verbose: u8,
}

/// Runs the `infer` command on the process's arguments. Not part of the library's interface.
pub fn main() -> ExitCode {
    panics::silence();
    let status = panics::catch(parse_and_execute).unwrap_or_else(|bug| {
        let mut console = Console::new(ColorChoice::Auto);
        console.eprint(&bug.render(&crate::Source::new("infer", "")));
        Status::Bug
    });
    ExitCode::from(status as u8)
}

fn parse_and_execute() -> Status {
    let cli = match parse() {
        Ok(cli) => cli,
        Err(error) => return usage(&error),
    };
    let mut console = Console::new(cli.common.color);
    trace(cli.common.verbose, console.stderr_colors);
    let status = match &cli.command {
        None => cli.annotate.execute(&mut console),
        Some(Command::Check(check)) => check.execute(&mut console),
        Some(Command::Run(run)) => run.execute(&mut console),
        Some(Command::Step(step)) => step.execute(&mut console),
        Some(Command::Test(test)) => test.execute(&mut console),
        Some(Command::Erase(erase)) => erase.execute(&mut console),
        Some(Command::Experiment(experiment)) => experiment.execute(&mut console),
        Some(Command::Generate(generate)) => generate.execute(&mut console),
        Some(Command::Why(why)) => why.execute(&mut console),
        Some(Command::Explain(explain)) => explain.execute(&mut console),
        Some(Command::Graph(graph)) => graph.execute(&mut console),
        Some(Command::Lsp(lsp)) => lsp.execute(&mut console),
        Some(Command::Completions(completions)) => completions.execute(&mut console),
        Some(Command::Man(man)) => man.execute(&mut console),
    };
    status.max(console.finish())
}

fn parse() -> Result<Cli, clap::Error> {
    let mut command = Cli::command().color(early_color_choice());
    let matches = command.try_get_matches_from_mut(std::env::args_os())?;
    if let Some(message) = misplaced_argument(&command, &matches) {
        return Err(command.error(ErrorKind::ArgumentConflict, message));
    }
    if let Some(message) = misspelt_command(&command, &matches) {
        return Err(command.error(ErrorKind::InvalidSubcommand, message));
    }
    Cli::from_arg_matches(&matches)
}

/// A first word that is nearly a command would otherwise be taken for a missing file.
fn misspelt_command(command: &clap::Command, matches: &ArgMatches) -> Option<String> {
    let word = matches.get_raw("paths")?.next()?.to_str()?;
    let names = command.get_subcommands().map(clap::Command::get_name);
    let name = crate::base::spelling::nearest(word, names)?;
    let is_path = word.contains(['.', '/']) || std::fs::symlink_metadata(word).is_ok();
    (!is_path).then(|| format!("'{word}' is neither a command nor a file; did you mean '{name}'?"))
}

/// `--color` also governs the help and the errors that parsing the arguments prints.
fn early_color_choice() -> ColorChoice {
    let words: Vec<_> =
        std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    let choice =
        words.iter().enumerate().find_map(|(index, word)| match word.strip_prefix("--color")? {
            "" => words.get(index + 1)?.parse().ok(),
            rest => rest.strip_prefix('=')?.parse().ok(),
        });
    choice.unwrap_or_default()
}

/// An option before a command's name would go to the main command, and be silently ignored.
fn misplaced_argument(command: &clap::Command, matches: &ArgMatches) -> Option<String> {
    let name = matches.subcommand_name()?;
    let mut own = command.get_arguments().filter(|argument| !argument.is_global_set());
    let given = own.find(|argument| {
        let id = argument.get_id();
        matches.ids().any(|other| other == id)
            && matches.value_source(id.as_str()) == Some(ValueSource::CommandLine)
    })?;
    Some(format!(
        "'{given}' stands before the command '{name}'; a command's arguments go after its name"
    ))
}

fn usage(error: &clap::Error) -> Status {
    // A file's name can turn up in the message, as an unknown option.
    let is_safe = std::env::args_os().all(|word| {
        let word = word.to_string_lossy();
        render::printable(&word) == word
    });
    if !error.use_stderr() {
        let mut console = Console::new(early_color_choice());
        let text = error.render();
        let is_styled = console.stdout_colors == Colors::On;
        console.print(if is_styled { text.ansi().to_string() } else { text.to_string() });
        return console.finish();
    }
    if is_safe {
        // There is nowhere left to report a failure.
        let _ = error.print();
    } else {
        Console::new(ColorChoice::Never).eprint(&render::printable_lines(&error.to_string()));
    }
    Status::Usage
}

/// Sends traces to standard error, if anything asks for them.
fn trace(verbosity: u8, colors: Colors) {
    let from_environment = std::env::var("RUST_LOG")
        .ok()
        .filter(|text| !text.is_empty())
        .and_then(|text| text.parse().ok());
    // Dependencies log too, and would drown the phases.
    let own = |level: LevelFilter| ["reach_infer", "reach_solver"].map(|target| (target, level));
    let filter = match (verbosity, from_environment) {
        (0, None) => return,
        (0, Some(filter)) => filter,
        (1, filter) => filter.unwrap_or_else(Targets::new).with_targets(own(LevelFilter::DEBUG)),
        (_, filter) => filter.unwrap_or_else(Targets::new).with_targets(own(LevelFilter::TRACE)),
    };
    let layer = tracing_subscriber::fmt::layer()
        .without_time()
        .with_ansi(colors == Colors::On)
        .log_internal_errors(false)
        .with_writer(std::io::stderr);
    tracing_subscriber::registry().with(layer).with(filter).init();
}
