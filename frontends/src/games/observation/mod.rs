//! Games of imperfect information: the model, its readers, the lowering and Adam's controllers.

mod alpaga;
mod controller;
mod game;
mod lowering;
mod yaml;

pub use controller::{Controller, ControllerState};
pub use game::ObservationGame;
pub use lowering::ImperfectInformation;
