//! What a caller gives to any command: inputs, options, and perhaps an observer.

use std::fmt;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use u2_frontends::automata::Nfa;
use u2_frontends::picture::PictureFormat;
use u2_frontends::text::{InputError, Source, inert};

use crate::report::{Error, Progress, Report, text};

/// A file for a command to read. A string or a path names a file, and a [`Source`] is a file's content.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// The file at this path, or standard input for `-`.
    File(PathBuf),
    /// Text that is already in memory.
    Text(Source),
    /// A regular expression itself, in the place of an automaton.
    Regex(String),
    /// An automaton that was built or read before.
    Automaton(Box<Nfa>),
}

impl Input {
    pub(crate) fn is_stdin(&self) -> bool {
        matches!(self, Self::File(path) if path.as_os_str() == "-")
    }

    /// What results call it.
    pub(crate) fn name(&self) -> String {
        match self {
            _ if self.is_stdin() => "<stdin>".to_owned(),
            Self::File(path) => inert(&path.display().to_string()).into_owned(),
            Self::Text(source) => inert(source.name()).into_owned(),
            Self::Regex(expression) => format!("`{}`", text::shortened(&inert(expression))),
            Self::Automaton(_) => "the automaton".to_owned(),
        }
    }
}

impl From<Source> for Input {
    fn from(source: Source) -> Self {
        Self::Text(source)
    }
}

impl From<Nfa> for Input {
    fn from(automaton: Nfa) -> Self {
        Self::Automaton(Box::new(automaton))
    }
}

impl From<PathBuf> for Input {
    fn from(path: PathBuf) -> Self {
        Self::File(path)
    }
}

impl<Name: AsRef<Path> + ?Sized> From<&Name> for Input {
    fn from(path: &Name) -> Self {
        Self::File(path.as_ref().to_owned())
    }
}

/// The options that all commands share. Start from the default, and set what you need.
///
/// A limit makes the call return an [`Error`], or a verdict without its witness. It is noticed within milliseconds,
/// except while a read blocks, or while another crate parses YAML, XML or a regular expression, or lays out an SVG
/// picture in the place of Graphviz.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Give up after this time.
    pub timeout: Option<Duration>,
    /// Give up once the process's resident memory has grown by this many bytes during the call.
    /// With `None`, give up once the whole process holds more than [`default_memory_limit`](Self::default_memory_limit).
    pub max_memory: Option<u64>,
    /// Count all of the process's memory as the call's own, and not only its growth.
    pub owns_process: bool,
    /// How many lowerings may run at once; by default one for each core. With one, witnesses are reproducible.
    pub threads: Option<NonZeroUsize>,
    /// Lets only these methods race for the verdict, by the names that `stats` gives; by default all that fit.
    pub methods: Vec<String>,
    /// Whether to make a witness, as by default. The answer does not depend on it.
    pub witness: bool,
    /// Whether the JSON has the field `stats`.
    pub stats: bool,
    /// Whether to write the lowered problem as a `.u2` program, into [`Report::program`].
    pub emit_ir: bool,
    /// Draw the witness into [`Report::picture`].
    pub draw: Option<PictureFormat>,
    /// Is told what happens while the call runs.
    pub observer: &'a dyn Observer,
    /// Start no thread to watch the call. Only the timeout holds then, in code that polls, and memory is not measured.
    #[doc(hidden)]
    pub unwatched: bool,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            timeout: None,
            max_memory: None,
            owns_process: false,
            threads: None,
            methods: Vec::new(),
            witness: true,
            stats: false,
            emit_ir: false,
            draw: None,
            observer: &Nobody,
            unwatched: false,
        }
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { timeout, max_memory, threads, .. } = self;
        let mut fields = f.debug_struct("Options");
        fields
            .field("timeout", timeout)
            .field("max_memory", max_memory)
            .field("threads", threads)
            .finish_non_exhaustive()
    }
}

impl Options<'_> {
    /// Three quarters of the machine's memory, or of what the process's control group allows if that is less.
    pub fn default_memory_limit() -> u64 {
        super::memory::available().map_or(u64::MAX, |total| total / 4 * 3)
    }

    /// Under a limit on the address space, the variables that keep BDD tables and glibc's heaps from reserving most
    /// of it, unless they are set. They count only if the process starts with them.
    #[doc(hidden)]
    pub fn missing_environment() -> Vec<(&'static str, &'static str)> {
        if u2_backend::address_limit().is_none() {
            return Vec::new();
        }
        let wanted = [(u2_backend::STACK_VARIABLE, "2097152"), ("MALLOC_ARENA_MAX", "2")];
        wanted.into_iter().filter(|(name, _)| std::env::var_os(name).is_none()).collect()
    }
}

/// Follows a call while it runs. The library itself prints nothing.
pub trait Observer: Sync {
    /// A warning, as soon as it arises. The result lists it too.
    fn warning(&self, _warning: &InputError) {}

    /// The program that [`Options::emit_ir`] asks for, before it is solved. An error ends the call.
    fn program(&self, _text: &str) -> Result<(), InputError> {
        Ok(())
    }

    /// Is called every few milliseconds, on another thread. `Break` cancels the call.
    fn progress(&self, _progress: &Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Is called at most once, on another thread, if the call was cancelled, or has overrun a limit in code that
    /// cannot stop. It gets all that can be said by now, so that a program may report that and exit.
    fn overdue(&self, _result: Result<Report, Error>) {}
}

struct Nobody;

impl Observer for Nobody {}
