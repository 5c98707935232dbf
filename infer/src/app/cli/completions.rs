//! `infer completions`.

use clap::{Arg, Args, Command, CommandFactory, ValueHint};
use clap_complete::Shell;

use super::Cli;
use super::console::{Console, Status};

/// Print a completion script for a shell
#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  infer completions bash > ~/.local/share/bash-completion/completions/infer"
)]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        let mut script = Vec::new();
        let mut command = visible(&Cli::command());
        clap_complete::generate(self.shell, &mut command, "infer", &mut script);
        if self.shell == Shell::Bash {
            script = with_files(&String::from_utf8_lossy(&script), &command).into();
        }
        console.print(script);
        Status::Accepted
    }
}

/// `command` without its hidden arguments, which the generators would offer like any other.
fn visible(command: &Command) -> Command {
    let arguments = command.get_arguments().filter(|argument| !argument.is_hide_set());
    let shown = Command::new(command.get_name().to_owned())
        .args(arguments.cloned())
        .subcommands(command.get_subcommands().map(visible))
        .about(command.get_about().cloned().unwrap_or_default());
    match command.get_version() {
        Some(version) => shown.version(version.to_owned()),
        None => shown,
    }
}

/// The generated script offers options wherever a path may stand. This offers the paths.
fn with_files(script: &str, command: &Command) -> String {
    let commands = || command.get_subcommands();
    let arguments = commands().chain([command]).flat_map(Command::get_arguments);
    let valued = arguments.filter(|argument| argument.get_action().takes_values());
    let mut valued: Vec<_> =
        valued.filter_map(|it| Some(format!("--{}", it.get_long()?))).collect();
    valued.sort_unstable();
    valued.dedup();
    let is_path = |argument: &Arg| {
        use ValueHint::{AnyPath, DirPath, FilePath};
        matches!(argument.get_value_hint(), AnyPath | FilePath | DirPath)
    };
    let pathless = commands().filter(|command| !command.get_positionals().any(is_path));
    let pathless: Vec<_> = pathless.map(Command::get_name).collect();
    let (valued, pathless) = (valued.join("|"), pathless.join("|"));
    format!(
        r#"_infer() {{
    _infer_words "$@"
    local word words=("${{COMPREPLY[@]}}")
    case "$2" in -*) return 0 ;; esac
    case "$3" in {valued}) return 0 ;; esac
    case "${{COMP_WORDS[1]}}" in {pathless}) [[ $COMP_CWORD -gt 1 ]] && return 0 ;; esac
    COMPREPLY=()
    if [[ $COMP_CWORD -eq 1 ]]; then
        for word in "${{words[@]}}"; do [[ $word == [a-z]* ]] && COMPREPLY+=("$word"); done
    fi
    compopt -o filenames 2>/dev/null
    while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -f -- "$2")
}}

{}"#,
        script.replacen("_infer()", "_infer_words()", 1)
    )
}
