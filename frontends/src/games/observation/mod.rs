//! Games of imperfect information: the model, its readers, the lowerings and Adam's controllers.

mod alpaga;
mod controller;
mod game;
mod knowledge;
mod lowering;
mod yaml;

pub use controller::{Controller, ControllerState};
pub use game::{Aim, ObservationGame};
pub use lowering::ImperfectInformation;
