//! The flags that change what is inferred. Every command that infers takes them, as does `//~ flags`.

use clap::{Args, FromArgMatches};

use crate::Options;

#[derive(Clone, Debug, Args)]
pub(crate) struct InferenceFlags {}

impl InferenceFlags {
    pub(crate) fn options(&self) -> Options {
        Options::default()
    }

    /// The options that `words` select, or what they should have been.
    pub(crate) fn options_from(words: &[String]) -> Result<Options, String> {
        let command = clap::Command::new("flags").no_binary_name(true).disable_help_flag(true);
        let matches = Self::augment_args(command).try_get_matches_from(words);
        match matches.and_then(|matches| Self::from_arg_matches(&matches)) {
            Ok(flags) => Ok(flags.options()),
            Err(error) => {
                let message = error.to_string();
                let reason =
                    message.lines().next().unwrap_or_default().trim_start_matches("error: ");
                Err(format!("flags that change inference ({reason})"))
            }
        }
    }
}
