//! Hyperproperties of finite-state models and of recursive programs.
//!
//! `models` generates runs on demand, `property` follows them with a monitor, and `lowering` makes a
//! game of the two in which each block of quantifiers has an urgency of its own.

mod lines;
mod lowering;
mod models;
mod property;
mod syntax;
mod value;

use u2_ir::Budget;

use crate::Failure;
use crate::picture::Picture;
use crate::text::{Kind, Source};
pub use lowering::{Call, Meaning, ModelCheck, Trace, Traces};
pub use models::{Model, ModelFormat, Snapshot, Statement};
pub use property::{Dialect, Property};
pub use value::Datum;

/// A picture of a model or of a property's automaton.
pub fn picture(source: &Source, budget: &Budget) -> Result<Picture, Failure> {
    match Kind::of(source) {
        Some(Kind::PropertyAutomaton | Kind::Formula) => Ok(Property::read(source, None)?.picture()?),
        _ => Model::read(source, None, budget)?.picture(budget),
    }
}
