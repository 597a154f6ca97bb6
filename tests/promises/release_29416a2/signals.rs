//! A batch that is told to end takes its commands with it.

use std::io::{ErrorKind, Write};
use std::process::Command;
use std::time::Duration;

use super::inputs;

#[test]
fn sigterm_ends_a_batch_and_its_commands_get_no_result() {
    let u2 = inputs();
    let pipe = u2.path("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().expect("mkfifo runs").success());
    u2.write("waits.tsv", "solve pipe\tyes\n");
    let mut batch = u2.spawn("batch waits.tsv --timeout 60 --output results.jsonl");
    // The pipe opens only once the command is reading it.
    let (sender, opened) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(std::fs::File::create(pipe)));
    let mut open = opened.recv_timeout(Duration::from_secs(60)).expect("u2 reads the pipe").unwrap();

    assert!(Command::new("sh").arg("-c").arg(format!("kill -TERM {}", batch.id())).status().unwrap().success());
    assert!(!batch.wait().expect("u2 ends").success());
    assert_eq!(u2.read("results.jsonl"), "");
    let refusal = (0..3000).find_map(|_| {
        std::thread::sleep(Duration::from_millis(10));
        open.write_all(b"\n").err()
    });
    assert_eq!(refusal.map(|error| error.kind()), Some(ErrorKind::BrokenPipe), "the command still reads");
}
