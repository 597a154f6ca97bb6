//! Urgency programs: the solver against the paper's definitions, and the commands on `.u2` files.

mod circuits;
mod circuits_direct;
mod commands;
mod game;
mod normal_form;
mod preorder;
mod race;
mod random;
mod slips;
mod solver;
#[path = "../support/mod.rs"]
mod support;
