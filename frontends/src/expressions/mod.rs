//! What models and properties are both written in: expressions, their values, and files of keyed lines.
//!
//! A new operator gets its token and precedence in `syntax`, its meaning in `value` and its gates in `signal`.
//! A temporal one gets its meaning in `logic`.

pub mod cursor;
pub mod lines;
pub mod signal;
pub mod syntax;
pub mod value;
pub mod word;
