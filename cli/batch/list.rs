//! The list of commands, and the results of earlier runs.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use serde_json::Value;
use u2::{InputError, Source};

pub struct Job {
    pub line: usize,
    /// The arguments as the list spells them.
    pub text: String,
    /// `None` if a quote is not closed.
    pub arguments: Option<Vec<String>>,
    pub expected: Option<bool>,
}

/// A line is a command, with or without `u2`, and then perhaps a tab and `yes` or `no`.
pub fn read(source: &Source) -> Vec<Job> {
    let mut jobs = Vec::new();
    for (line, text) in (1..).zip(source.text().lines().map(str::trim)) {
        let is_header =
            jobs.is_empty() && text.split('\t').next().is_some_and(|first| first.eq_ignore_ascii_case("arguments"));
        if text.is_empty() || text.starts_with('#') || is_header {
            continue;
        }
        let answered =
            text.rsplit_once('\t').and_then(|(command, answer)| match answer.trim().to_ascii_lowercase().as_str() {
                "yes" | "true" => Some((command, Some(true))),
                "no" | "false" => Some((command, Some(false))),
                "-" | "?" | "unknown" => Some((command, None)),
                _ => None,
            });
        let (text, expected) = answered.unwrap_or((text, None));
        let text = text.trim().strip_prefix("u2 ").unwrap_or(text).trim();
        jobs.push(Job { line, text: text.to_owned(), arguments: shlex::split(text), expected });
    }
    jobs
}

/// The file that results are appended to.
pub struct Log {
    file: File,
    name: String,
    /// The results in it at the start, by their arguments.
    earlier: HashMap<String, Vec<Value>>,
}

impl Log {
    pub fn open(path: &Path, resume: bool) -> Result<Self, InputError> {
        let name = path.display().to_string();
        let failed = |error: std::io::Error| InputError::in_file(&name, format!("cannot write `{name}`: {error}"));
        // A pipe or a device holds no earlier results, and reading it could block.
        let is_file = path.metadata().map_or(true, |metadata| metadata.is_file());
        let mut file = File::options().read(is_file).append(true).create(true).open(path).map_err(failed)?;
        let mut bytes = Vec::new();
        if is_file {
            file.read_to_end(&mut bytes).map_err(failed)?;
        }
        if !resume && !bytes.is_empty() {
            return Err(InputError::in_file(&name, format!("`{name}` is not empty"))
                .note("add --resume to go on from it, or name another file"));
        }
        let mut earlier: HashMap<String, Vec<Value>> = HashMap::new();
        let mut kept = 0;
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            let result = serde_json::from_slice::<Value>(line).ok();
            match result.and_then(|result| Some((result["arguments"].as_str()?.to_owned(), result))) {
                Some((arguments, result)) => earlier.entry(arguments).or_default().push(result),
                // A run that was killed may leave half a line.
                None if !line.ends_with(b"\n")
                    && (line.starts_with(RESULT_START) || RESULT_START.starts_with(line)) =>
                {
                    break;
                }
                None if line.trim_ascii().is_empty() => {}
                None => {
                    return Err(InputError::in_file(
                        &name,
                        format!("`{name}` holds something other than results of `u2 batch`"),
                    ));
                }
            }
            kept += line.len();
        }
        if kept < bytes.len() {
            file.set_len(kept as u64).map_err(failed)?;
        } else if bytes.last().is_some_and(|&last| last != b'\n') {
            file.write_all(b"\n").map_err(failed)?;
        }
        Ok(Self { file, name, earlier })
    }

    /// Takes out an earlier result for the job.
    pub fn take_earlier(&mut self, job: &Job) -> Option<Value> {
        self.earlier.get_mut(&job.text)?.pop()
    }

    pub fn append(&mut self, line: &str) -> Result<(), InputError> {
        let Self { file, name, .. } = self;
        file.write_all(line.as_bytes())
            .map_err(|error| InputError::in_file(name, format!("cannot write `{name}`: {error}")))
    }
}

const RESULT_START: &[u8] = br#"{"schema":"#;
