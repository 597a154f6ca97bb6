//! Runs commands in a scratch copy of frozen files.
//!
//! The other suites' support is not used, because it follows the insides of the crate.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::Value;

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().expect("u2 ends");
        let text = |bytes| String::from_utf8(bytes).expect("output is UTF-8");
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// Copies the files of these folders below `tests/promises`.
    pub fn with(folders: &[&str]) -> Self {
        let sandbox = Self(tempfile::tempdir().expect("a scratch folder"));
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/promises");
        for entry in folders.iter().flat_map(|folder| root.join(folder).read_dir().expect("a frozen folder")) {
            let entry = entry.expect("a frozen file");
            std::fs::copy(entry.path(), sandbox.0.path().join(entry.file_name())).expect("a copy");
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).expect("a scratch file");
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).expect(name)
    }

    /// Starts u2 with arguments that are quoted as in a shell.
    pub fn spawn(&self, line: &str) -> Child {
        let binary = std::env::var_os("U2_PROMISES_BINARY").unwrap_or_else(|| env!("CARGO_BIN_EXE_u2").into());
        let mut command = Command::new(binary);
        command.args(shlex::split(line).expect("quotes are closed")).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().expect("u2 starts")
    }

    /// Runs u2 on this standard input, and checks its exit status.
    #[track_caller]
    pub fn pipe(&self, input: &str, line: &str, status: i32) -> Run {
        let mut child = self.spawn(line);
        // A run may end before it has read its input.
        let _ = child.stdin.take().expect("stdin is piped").write_all(input.as_bytes());
        let run = Run::of(child);
        assert_eq!(run.status, Some(status), "u2 {line}\n{}{}", run.stdout, run.stderr);
        run
    }

    #[track_caller]
    pub fn run(&self, line: &str, status: i32) -> Run {
        self.pipe("", line, status)
    }

    #[track_caller]
    pub fn json(&self, line: &str, status: i32) -> Value {
        self.run(&format!("{line} --json"), status).json()
    }
}
