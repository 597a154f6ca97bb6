//! The objective: a deterministic automaton that is explored on demand.

use crate::{Checkpoint, Component, FamilyId, Letter, LetterIndex, Marks, Stop, Urgency, index_type};

index_type! {
    /// A state of one layer of an objective. Number states densely from 0 and stay below 2³¹: sets of
    /// them are stored as bits.
    pub StateId
}

/// A letter that may be picked, and the state that it leads to.
pub type Enabled = (LetterIndex, StateId);

/// The words that Eve wants: a product of deterministic automata, the *layers*, with an acceptance
/// test on the tuple of their states.
///
/// A letter moves the layers of its family and leaves the others alone. Layer u is moved only
/// under choices of urgency u or more, so the solver treats lower layers once and not once for
/// each state of the upper ones.
///
/// Implementors promise that answers depend on the arguments alone. Any state may be asked about
/// any letter, also in an order that the grammar never produces; such a letter may simply be dead.
pub trait Objective {
    /// The number of layers.
    fn layers(&self) -> Urgency {
        Urgency::ONE
    }

    /// The state that `layer` starts in.
    fn initial(&self, layer: Urgency) -> StateId;

    /// Where `letter` takes `layer`. `None` is a *dead* state: nothing can be accepted from it,
    /// whatever the other layers do.
    ///
    /// The highest layer of a guarded family is never asked here, but through [`enabled`](Self::enabled).
    fn step(&self, layer: Urgency, state: StateId, letter: Letter) -> Result<Option<StateId>, Stop>;

    /// Appends the letters of a guarded family that may be picked while its highest layer is in `state`.
    ///
    /// To pick any other letter is a foul, and the first foul in a word loses it for the player who
    /// made it. Eve may be left without a letter. Adam must have one wherever the grammar lets him
    /// pick: give him a letter to give up with.
    fn enabled(&self, _state: StateId, _family: FamilyId, _letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        Ok(())
    }

    /// Appends the targets of the letters enabled in any of the sorted `states`, in any order and with any repeats.
    ///
    /// This is the hot loop of subset constructions, so a direct implementation pays. It may leave
    /// out the [greatest](Self::greatest) state from Adam's picks.
    fn image(&self, states: &[StateId], family: FamilyId, targets: &mut Vec<StateId>) -> Result<(), Stop> {
        let mut letters = Vec::new();
        for &state in states {
            self.enabled(state, family, &mut letters)?;
            targets.extend(letters.drain(..).map(|(_, target)| target));
        }
        Ok(())
    }

    /// Like [`image`](Self::image), on sets as the solver stores them. `false` declines, with nothing appended.
    ///
    /// A *block* holds n in its upper half, and in its lower half the bit i for the state 32n + i. `blocks`
    /// is sorted. The targets may come in any order, and several for one n.
    #[doc(hidden)]
    fn image_of_blocks(&self, _blocks: &[u64], _family: FamilyId, _targets: &mut Vec<u64>) -> bool {
        false
    }

    /// Whether a word that ends in these states is accepted. Layer 1 comes first.
    fn accepts(&self, states: &[StateId]) -> bool;

    /// What a layer reports between two copies of a loop. Such a program never asks whether a word is accepted,
    /// and does not use [`below`](Self::below).
    fn checkpoint(&self, _layer: Urgency, state: StateId) -> Result<Checkpoint, Stop> {
        Ok(Checkpoint::marked(state, Marks::NONE, Component::General(0)))
    }

    /// A state of layer 1 that is at least as good for Eve as any other, such as an accepting sink.
    ///
    /// No letter leaves it, and Eve wins from it whatever she wins from another state, in no more moves.
    /// In a loop it meets the duty of level 1 if that is Eve's, and fails it if that is Adam's.
    fn greatest(&self) -> Option<StateId> {
        None
    }

    /// Whether [`below`](Self::below) relates more than equal states. Comparing sets then takes quadratic time.
    fn is_ordered(&self) -> bool {
        false
    }

    /// A preorder on layer 1 that letters and acceptance preserve: `higher` is at least as good for Eve.
    fn below(&self, lower: StateId, higher: StateId) -> bool {
        lower == higher
    }

    /// A name for the letter in printed programs. Names need not be unique.
    fn letter_name(&self, letter: Letter) -> String;
}
