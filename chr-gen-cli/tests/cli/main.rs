//! The `chr-gen` binary, run as its users run it.

mod commands;
mod swi;

use std::io::Write;
use std::process::{Command, Stdio};

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

fn run(command: &mut Command, stdin: &str) -> Outcome {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().expect("the program is installed");
    // A command that does not read its input closes the pipe.
    _ = child.stdin.take().unwrap().write_all(stdin.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        status: output.status.code().unwrap(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// Runs `chr-gen` in the folder of the sample specs.
fn chr_gen(arguments: &str, stdin: &str) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_chr-gen"));
    command
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/specs"))
        .env_remove("CLICOLOR_FORCE");
    run(command.args(arguments.split_whitespace()), stdin)
}
