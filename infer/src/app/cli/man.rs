//! `infer man`.

use std::io::{self, Write};

use clap::{Args, CommandFactory};

use super::console::{Console, Status};
use super::{Cli, EXAMPLES};

/// Print the manual page, in roff
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  infer man | man -l -")]
pub(super) struct Man {}

impl Man {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        console.print(page().expect("a vector takes every write"));
        Status::Accepted
    }
}

/// One page for all the commands, so that there is one file to install.
fn page() -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    let root = Cli::command().override_usage(None).disable_help_subcommand(true);
    let main = clap_mangen::Man::new(root.clone());
    main.render_title(&mut page)?;
    main.render_name_section(&mut page)?;
    main.render_synopsis_section(&mut page)?;
    main.render_options_section(&mut page)?;
    for command in root.get_subcommands() {
        let name = format!("infer {}", command.get_name());
        let man = clap_mangen::Man::new(command.clone().bin_name(&name).disable_help_flag(true));
        let mut sections = Vec::new();
        man.render_synopsis_section(&mut sections)?;
        man.render_description_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        let sections = String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ");
        write!(page, ".SH \"{}\"\n{sections}", name.to_uppercase())?;
    }
    for (heading, text) in EXAMPLES.split("\n\n").filter_map(|section| section.split_once(":\n")) {
        writeln!(
            page,
            ".SH \"{}\"\n.nf\n{}\n.fi",
            heading.to_uppercase(),
            text.replace('-', "\\-")
        )?;
    }
    Ok(page)
}
