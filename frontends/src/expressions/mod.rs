//! What models and properties are both written in: expressions, their values, and files of keyed lines.
//!
//! A new operator gets its token and precedence in `syntax`, and its meaning in `value`; a temporal one gets that in `logic`.

pub mod lines;
pub mod syntax;
pub mod value;
pub mod word;
