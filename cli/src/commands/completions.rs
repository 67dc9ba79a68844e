//! `fwa completions`

use clap::CommandFactory;
use clap_complete::Shell;

use crate::session::Outcome;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fwa completions bash > ~/.local/share/bash-completion/completions/fwa
  fwa completions fish > ~/.config/fish/completions/fwa.fish")]
pub struct Arguments {
    /// The shell to write for
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn run(asked: &Arguments) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(asked.shell, &mut crate::Arguments::command(), "fwa", &mut script);
    Outcome::data(String::from_utf8_lossy(&script).into())
}
