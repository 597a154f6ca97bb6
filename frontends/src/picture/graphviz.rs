//! Layout by Graphviz's `dot`, in a child process.

use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use u2_ir::Budget;

/// `dot` can take minutes over a few hundred edges.
const PATIENCE: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(2);
const MOST_BYTES: u64 = 64 << 20;

/// The SVG of a graph in DOT. `None` if `dot` is not installed, fails, or is not done in time.
pub fn render(graph: String, budget: &Budget) -> Option<String> {
    let started = Instant::now();
    let is_late = || started.elapsed() > PATIENCE || budget.check().is_err();
    let mut group = Group::new()?;
    let dot = group.start(Command::new("dot").arg("-Tsvg"))?;

    // Both pipes can block, so another thread serves them. It ends when the group does.
    let (mut input, output) = (dot.stdin.take()?, dot.stdout.take()?);
    let (sender, receiver) = mpsc::channel();
    let exchange = move || {
        let written = input.write_all(graph.as_bytes());
        drop(input);
        _ = sender.send(written.and_then(|()| std::io::read_to_string(output.take(MOST_BYTES))));
    };
    std::thread::Builder::new().spawn(exchange).ok()?;

    let text = loop {
        match receiver.recv_timeout(POLL) {
            Err(RecvTimeoutError::Timeout) if !is_late() => {}
            received => break received.ok()?.ok()?,
        }
    };
    loop {
        match dot.try_wait().ok()? {
            Some(status) if status.success() => return image(&text),
            None if !is_late() => std::thread::sleep(POLL),
            _ => return None,
        }
    }
}

/// The element `svg`, if it is whole. What precedes it would be out of place in a notebook's page.
fn image(text: &str) -> Option<String> {
    // Graphviz escapes more than XML asks for, so that a search for a name would miss it.
    let image = text[text.find("<svg")?..].replace("&#45;", "-").replace("&#39;", "'").replace("&quot;", "\"");
    roxmltree::Document::parse(&image).ok()?;
    Some(image)
}

/// A process group that does not outlive this value, or this process.
///
/// A signal or `exit` runs no destructor. So the group's leader is a shell that waits on a pipe from us, and kills
/// the group at the first line, or when our end closes.
struct Group {
    leader: Child,
    member: Option<Child>,
}

impl Group {
    fn new() -> Option<Self> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "read line; kill -s KILL 0"]).env_clear().process_group(0);
        let leader = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
        Some(Self { leader, member: None })
    }

    fn start(&mut self, command: &mut Command) -> Option<&mut Child> {
        command.process_group(self.leader.id().try_into().ok()?);
        let member = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
        Some(self.member.insert(member))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // Closing would not do: a process that was forked meanwhile holds the pipe too.
        if let Some(pipe) = &mut self.leader.stdin {
            _ = pipe.write_all(b"\n");
        }
        _ = self.leader.wait();
        if let Some(member) = &mut self.member {
            // It may have left the group.
            _ = member.kill();
            _ = member.wait();
        }
    }
}
