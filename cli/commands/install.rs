//! `u2 completions` and `u2 man`: files for the shell and for `man`, made from the command line's definition.

use clap::Args;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::status::Status;
use crate::terminal::{self, output};

/// Print a shell's completion script
#[derive(Args)]
#[command(after_help = "Example:\n  u2 completions bash > ~/.local/share/bash-completion/completions/u2")]
pub struct Completions {
    shell: Shell,
}

/// Print the man page
#[derive(Args)]
#[command(after_help = "Example:\n  u2 man > ~/.local/share/man/man1/u2.1")]
pub struct ManPage {}

impl Completions {
    pub fn run(self, mut root: clap::Command) -> Status {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut root, "u2", &mut script);
        print(&String::from_utf8_lossy(&script))
    }
}

impl ManPage {
    /// One page, with a section for each command.
    pub fn run(self, mut root: clap::Command) -> Status {
        type Part = fn(&Man, &mut dyn std::io::Write) -> std::io::Result<()>;
        root = root.disable_help_subcommand(true);
        root.build();
        let rendered = |command: &clap::Command, parts: &[Part]| {
            let (man, mut roff) = (Man::new(command.clone()), Vec::new());
            parts.iter().try_for_each(|part| part(&man, &mut roff)).expect("writing to memory succeeds");
            String::from_utf8_lossy(&roff).replace(".SH EXTRA\n", ".SH NOTES\n")
        };
        let mut page = rendered(
            &root,
            &[Man::render_title, Man::render_name_section, Man::render_synopsis_section, Man::render_extra_section],
        );
        for command in root.get_subcommands() {
            let parts: [Part; 4] = [
                Man::render_synopsis_section,
                Man::render_description_section,
                Man::render_options_section,
                Man::render_extra_section,
            ];
            page += &format!(".SH \"U2 {}\"\n", command.get_name().to_uppercase());
            page += &rendered(command, &parts).replace(".SH ", ".SS ");
        }
        print(&page)
    }
}

fn print(text: &str) -> Status {
    output::print(text).map_or_else(|error| terminal::refuse(&error), |()| Status::Yes)
}
