//! Runs that are stopped. They wait for input that never comes, so no faster solver can finish them.

use serde_json::json;

use super::{DECIDING, GAVE_UP, command_of, inputs};
use crate::pattern::assert_fits;
use crate::sandbox::Run;

#[test]
fn every_command_gives_up_at_a_limit() {
    let u2 = inputs();
    let mut waiting = Vec::new();
    for (flags, reason) in [("--timeout 0.05", "timeout"), ("--max-memory 1M --timeout 60", "memory")] {
        for (line, ..) in DECIDING {
            let line = line.replacen(line.split(' ').nth(1).expect("a file"), "-", 1);
            let expected = json!({"schema": 1, "problem": command_of(&line), "answer": null, "witness": null,
                "gave_up": reason,
                "progress": {"phase": "<string>", "seconds": "<number>", "positions": "<count>", "peak_bytes": "<count>"}});
            waiting.push((u2.spawn(&format!("{line} {flags} --json")), Some(expected)));
        }
        waiting.extend(["solve", "norm", "draw"].map(|command| (u2.spawn(&format!("{command} - {flags}")), None)));
    }
    for (mut child, expected) in waiting {
        let _open = child.stdin.take();
        let run = Run::of(child);
        assert_eq!(run.status, Some(GAVE_UP), "{run:?}");
        if let Some(expected) = expected {
            assert_fits(&run.json(), &expected);
        }
    }
}

#[cfg(unix)]
mod named_pipes {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    use super::*;
    use crate::sandbox::Sandbox;

    fn with_a_pipe() -> Sandbox {
        let u2 = inputs();
        assert!(Command::new("mkfifo").arg(u2.path("pipe")).status().expect("mkfifo runs").success());
        u2.write("waits.tsv", "solve pipe\tyes\n");
        u2
    }

    #[test]
    fn a_batch_hands_its_limits_on() {
        let u2 = with_a_pipe();
        for (flags, reason) in [("--timeout 0.05", "timeout"), ("--max-memory 1M --timeout 60", "memory")] {
            let result =
                json!({"status": GAVE_UP, "answer": null, "gave_up": reason, "expected": true, "matches": null});
            assert_fits(&u2.run(&format!("batch waits.tsv {flags}"), GAVE_UP).json(), &result);
        }
    }

    #[test]
    fn ctrl_c_ends_a_run_with_status_130() {
        for line in ["solve pipe --timeout 60", "batch waits.tsv --timeout 60"] {
            let u2 = with_a_pipe();
            let mut child = u2.spawn(line);
            // The pipe opens only once u2 is reading it.
            let (sender, opened) = std::sync::mpsc::channel();
            let pipe = u2.path("pipe");
            std::thread::spawn(move || sender.send(std::fs::File::create(pipe)));
            let _open = opened.recv_timeout(std::time::Duration::from_secs(60)).expect("u2 reads the pipe");
            assert!(Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap().success());
            let status = child.wait().expect("u2 ends");
            // A shell reports the signal as 130 too.
            assert_eq!(status.code().or(status.signal().map(|signal| 128 + signal)), Some(130), "{line}");
        }
    }
}
