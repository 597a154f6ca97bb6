//! A model drawn as its states. Programs and circuits have pictures of their own.

use indexmap::IndexSet;
use u2_ir::Budget;

use super::{Body, Model, RunState, aiger};
use crate::Failure;
use crate::picture::{Node, Outline, Picture};
use crate::text::InputError;

/// No more states than this are drawn.
const MOST_STATES_DRAWN: usize = 2000;
/// With more bits to choose in one step, that limit is passed before the step has been listed.
const MOST_BITS_LISTED: f64 = 20.0;

impl Model {
    pub(crate) fn picture(&self, budget: &Budget) -> Result<Picture, Failure> {
        if let Some(program) = self.program() {
            return Ok(program.picture());
        } else if self.vocabulary.pins.is_some() {
            return aiger::picture(&self.source, budget);
        }
        let (name, all) = (self.source.name(), Vec::from_iter(self.vocabulary.names.ids()));
        let too_many = || {
            InputError::in_file(
                name,
                format!("`{name}` has more than the limit of {MOST_STATES_DRAWN} states for a picture"),
            )
        };
        if self.width(&all).is_some_and(|width| width.surely > MOST_BITS_LISTED) {
            return Err(too_many().into());
        }
        let mut system = self.system(&all, budget);
        let mut states: IndexSet<RunState> = system.successors(None)?.into_iter().collect();
        let initial_count = states.len();
        if let Body::Explicit(explicit) = &self.body {
            states.extend(explicit.states.ids());
        }
        let (mut picture, mut nodes, mut edges) = (Picture::sideways(), Vec::new(), Vec::new());
        while let Some(&state) = states.get_index(nodes.len()) {
            if states.len() > MOST_STATES_DRAWN {
                return Err(too_many().into());
            }
            edges.extend(
                system.successors(Some(state))?.into_iter().map(|next| (nodes.len(), states.insert_full(next).0)),
            );
            let snapshot = system.snapshot(None, state, &[])?;
            let (label, outline) = match snapshot.name {
                Some(_) => (snapshot.summary().replacen(" {", "\n{", 1), Outline::Round),
                None => (snapshot.summary().replace(' ', "\n"), Outline::Soft),
            };
            let accepting = self.has_non_final_state() && system.is_final(state);
            nodes.push(picture.node(Node {
                label,
                outline,
                initial: nodes.len() < initial_count,
                accepting,
                shaded: false,
            }));
        }
        edges.into_iter().for_each(|(from, to)| picture.edge(nodes[from], nodes[to], ""));
        Ok(picture)
    }
}
