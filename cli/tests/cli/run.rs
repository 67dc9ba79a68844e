//! Runs the built command.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const FWA: &str = env!("CARGO_BIN_EXE_fwa");

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }

    #[track_caller]
    pub fn fails(&self, status: i32, words: &str) {
        assert!(self.status == status && self.err.contains(words), "{self:?}");
    }
}

/// A program with the arguments of a shell's line, to run in the project's root.
pub fn command(program: impl AsRef<Path>, line: &str) -> Command {
    let mut command = Command::new(program.as_ref());
    command.args(shlex::split(line).unwrap()).current_dir(root());
    command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command
}

pub fn finish(command: &mut Command, input: &str) -> Ran {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    // A command that refuses its arguments reads nothing.
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { status: output.status.code().unwrap(), out, err }
}

pub fn fwa(line: &str) -> Ran {
    fwa_on("", line)
}

pub fn fwa_on(input: &str, line: &str) -> Ran {
    finish(&mut command(FWA, line), input)
}

/// A path as an argument in a line.
pub fn arg(path: impl AsRef<Path>) -> String {
    shlex::try_quote(path.as_ref().to_str().unwrap()).unwrap().into()
}

/// A model with a class for each number below 2^`features`.
pub fn counter(features: u32) -> String {
    let stage = |n: u32| {
        format!(
            "features F{n}\ns{n} -> s{0} if F{n} : {1}\ns{n} -> s{0} if !F{n} : 0\n",
            n + 1,
            1u64 << n
        )
    };
    let stages: String = (0..features).map(stage).collect();
    format!("semiring tropical\ninitial s0\naccepting s{features}\n{stages}")
}

/// Names that would act as code in a page, a graph, a spreadsheet or a terminal.
pub const AWKWARD_NAMES: &str = concat!(
    "semiring tropical\nfeatures \"=1+1\" \"</script><script>document.title='ran'</script>\"\n",
    "initial \"=SUM(A1)\"\naccepting \"GET /a?b=1&amp;c=\\\"\\\\N\\\"\"\n",
    "\"=SUM(A1)\" -> \"GET /a?b=1&amp;c=\\\"\\\\N\\\"\" \"<img src=x>\u{1b}[2J\" if \"=1+1\" : 2\n",
    "\"=SUM(A1)\" -> \"GET /a?b=1&amp;c=\\\"\\\\N\\\"\" if \"</script><script>document.title='ran'</script>\" : 3\n",
);
