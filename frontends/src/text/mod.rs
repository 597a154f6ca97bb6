//! Text handling that all readers share: decoding files, splitting lines, names and diagnostics.

mod allowance;
mod diagnostic;
mod foreign;
mod inert;
mod kind;
mod names;
mod source;
mod syntax;
mod words;

pub(crate) use allowance::Allowance;
pub(crate) use diagnostic::look_alike;
pub use diagnostic::{ErrorKind, InputError, Location, near_miss};
pub use foreign::foreign_format;
pub use inert::{inert, inert_lines, is_active};
pub use kind::Kind;
pub(crate) use kind::is_mchyper;
pub use names::Names;
pub(crate) use source::text_of;
pub use source::{Source, Span};
pub use syntax::{MAX_NESTING, nesting_error, syntax_error};
pub use words::{Lines, Word, is_epsilon, span_of, unescape};
