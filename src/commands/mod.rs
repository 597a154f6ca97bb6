//! The commands of `u2`, each as one call: inputs and [`Options`](crate::Options) in, a [`Report`](crate::Report) out.
//!
//! Each flag of a command is a field of its type. The manual says what they mean.
//!
//! ```
//! use std::time::Duration;
//! use u2::commands::Incl;
//! use u2::{Options, Source};
//!
//! let any_number = Source::new("any", "initial: p\nfinal: p\np a p");
//! let even = Source::new("even", "initial: e\nfinal: e\ne a o\no a e");
//! let mut command = Incl::new(any_number, even);
//! command.shortest = true;
//! let mut options = Options::default();
//! options.timeout = Some(Duration::from_secs(60));
//!
//! let report = command.run(&options)?;
//! assert_eq!(report.to_string(), "not included: `a` is accepted by any only\n");
//! assert!(report.json().contains(r#""answer":false,"witness":{"word":["a"]}"#));
//! # Ok::<(), u2::Error>(())
//! ```

mod automata;
mod draw;
mod games;
mod hyper;
mod terms;

pub use automata::{Automata, Equiv, Incl, Sim};
pub use draw::Draw;
pub use games::{GameFormat, Iig, Mpdg, Pdg};
pub use hyper::Hyper;
pub use terms::{Dialogue, Leq, Norm, ObjectiveChoice, Play, ProgramFile, Solve};
