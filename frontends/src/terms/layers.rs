//! The objective of a `.u2` loop: a deterministic automaton for each layer, with its duty or its priorities.

use std::cell::RefCell;

use indexmap::IndexSet;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;
use u2_ir::{
    Budget, Checkpoint, Component, Index, IndexVec, Letter, LetterIndex, Marks, Objective, StateId, Stop, Urgency,
};

use super::objective::letter;
use crate::Failure;
use crate::automata::{State, read_objective};
use crate::text::{ErrorKind, InputError, Names, Source, Span, Word};

#[derive(Clone, Debug)]
pub struct Layer {
    names: Names<State>,
    initial: State,
    rows: IndexVec<State, Row>,
    /// Whether each letter moves this layer.
    pub is_moved: IndexVec<LetterIndex, bool>,
    /// The priority of the states that have none of their own; `None` if the layer has marks.
    last_priority: Option<u32>,
    pub warnings: Vec<InputError>,
}

#[derive(Clone, Debug)]
struct Row {
    /// Sorted by letter.
    listed: Vec<(LetterIndex, State)>,
    otherwise: Option<State>,
    /// Its marks as bits, or its priority.
    label: u64,
    component: Component,
}

impl Layer {
    /// A layer that no letter moves.
    pub fn still(letter_count: usize) -> Self {
        let row = Row { listed: Vec::new(), otherwise: None, label: 0, component: Component::General(0) };
        let is_moved = vec![false; letter_count].into();
        let (names, last_priority, warnings) = Default::default();
        Self { names, initial: State::new(0), rows: vec![row].into(), is_moved, last_priority, warnings }
    }

    /// Reads the lines at `span`. Unless `all_move`, only the letters that they mention move the layer.
    pub fn read(
        source: &Source,
        span: Span,
        all_move: bool,
        letters: &Names<LetterIndex>,
        budget: &Budget,
    ) -> Result<Self, Failure> {
        let read = read_objective(source, span.clone(), budget)?;
        let (mut nfa, mut layer) = (read.nfa, Self::still(letters.len()));
        let head = span.start.saturating_sub(1)..span.start;
        let refusal = |place: Span, problem: String| {
            Failure::from(source.error(place, problem).note("the automata of a loop must be deterministic"))
        };
        if !nfa.finals.is_empty() {
            let error = source.error(head, "a loop does not end, so its automata have no final states");
            return Err(error.note("say who has to see them infinitely often, as in `duty eve1{p q};`").into());
        }
        nfa.initial.dedup();
        let (&[initial], []) = (&nfa.initial[..], &nfa.silent[..]) else {
            return Err(refusal(head, "this automaton needs exactly one initial state, and no silent step".into()));
        };
        layer.rows = vec![layer.rows[layer.initial].clone(); nfa.states.len()].into();
        layer.is_moved.fill(all_move);
        for (symbol, edges) in nfa.edges.enumerated() {
            let letter = letter(source, read.spans[symbol].clone(), &nfa.symbols[symbol], letters)?;
            layer.is_moved[letter] = true;
            for &(from, to) in edges {
                let listed = &mut layer.rows[from].listed;
                match listed.last() {
                    Some(&(last, other)) if last == letter && other != to => {
                        let problem = format!("`{}` has two transitions for `{}`", &nfa.states[from], &letters[letter]);
                        return Err(refusal(read.spans[symbol].clone(), problem));
                    }
                    _ => listed.push((letter, to)),
                }
            }
        }
        for &(from, to) in &read.otherwise {
            if layer.rows[from].otherwise.replace(to).is_some_and(|other| other != to) {
                return Err(refusal(head, format!("`{}` has two transitions for `*`", &nfa.states[from])));
            }
        }
        layer.rows.iter_mut().for_each(|row| row.listed.sort_unstable());
        // A layer is right to have no final states.
        layer.warnings.extend(nfa.warnings.into_iter().filter(|warning| *warning.kind() != ErrorKind::NoFinalLine));
        if !all_move && nfa.symbols.is_empty() && !read.otherwise.is_empty() {
            let warning = source.error(head, "this layer mentions no letter, so nothing moves it");
            layer.warnings.push(warning.note("in a layer, `*` covers only the letters that its other lines mention"));
        }
        Ok(Self { names: nfa.states, initial, ..layer })
    }

    fn state(&self, source: &Source, name: &Word<'_>, layer: Urgency) -> Result<State, InputError> {
        self.names.get(&name.text).ok_or_else(|| {
            source
                .error(name.span.clone(), format!("layer {layer} has no state `{}`", name.text))
                .suggest(&name.text, self.names.iter())
        })
    }

    /// Gives each list of states a mark.
    pub fn mark(&mut self, source: &Source, layer: Urgency, marks: &[Vec<Word<'_>>]) -> Result<(), InputError> {
        for (mark, name) in
            marks.iter().enumerate().flat_map(|(mark, names)| names.iter().map(move |name| (mark, name)))
        {
            let state = self.state(source, name, layer)?;
            self.rows[state].label |= 1 << mark;
        }
        let mut graph = DiGraph::<(), ()>::new();
        self.rows.iter().for_each(|_| _ = graph.add_node(()));
        for (state, row) in self.rows.enumerated() {
            let targets = row.listed.iter().map(|&(_, target)| target).chain(row.otherwise);
            graph.extend_with_edges(targets.map(|target| (state.raw(), target.raw())));
        }
        let all = Marks::first(marks.len()).bits();
        for (number, members) in (0..).zip(petgraph::algo::kosaraju_scc(&graph)) {
            let state = |member: &NodeIndex| State::new(member.index());
            let labels = members.iter().map(|member| self.rows[state(member)].label);
            let component = match labels.fold((0, all), |(some, every), label| (some | label, every & label)) {
                (_, every) if every == all => Component::Accepting(number),
                (some, _) if some == all => Component::General(number),
                _ => Component::Rejecting,
            };
            members.iter().for_each(|member| self.rows[state(member)].component = component);
        }
        Ok(())
    }

    /// Gives the lists of states the priorities from `first` on, and all other states the next.
    pub fn rank(
        &mut self,
        source: &Source,
        layer: Urgency,
        first: u32,
        lists: &[Vec<Word<'_>>],
    ) -> Result<(), InputError> {
        let last = first + lists.len() as u32;
        self.rows.iter_mut().for_each(|row| row.label = last.into());
        for (priority, name) in
            (first..).zip(lists).flat_map(|(priority, names)| names.iter().map(move |name| (priority, name)))
        {
            let state = self.state(source, name, layer)?;
            if std::mem::replace(&mut self.rows[state].label, priority.into()) != last.into() {
                return Err(source.error(name.span.clone(), format!("`{}` has two priorities", name.text)));
            }
        }
        self.last_priority = Some(last);
        Ok(())
    }

    /// What a copy has collected at its start.
    fn nothing(&self) -> u64 {
        self.last_priority.map_or(0, u64::from)
    }

    fn collect(&self, collected: u64, state: State) -> u64 {
        let label = self.rows[state].label;
        if self.last_priority.is_some() { collected.min(label) } else { collected | label }
    }
}

/// The layers, with what each has collected since the last checkpoint.
pub struct Collecting<'a> {
    layers: &'a [Layer],
    letters: &'a IndexVec<LetterIndex, String>,
    states: RefCell<Vec<IndexSet<(State, u64), FxBuildHasher>>>,
}

impl<'a> Collecting<'a> {
    pub fn new(layers: &'a [Layer], letters: &'a IndexVec<LetterIndex, String>) -> Self {
        Self { layers, letters, states: vec![IndexSet::default(); layers.len()].into() }
    }

    fn id(&self, layer: Urgency, state: State, collected: u64) -> StateId {
        StateId::new(self.states.borrow_mut()[layer.get() - 1].insert_full((state, collected)).0)
    }

    fn meaning(&self, layer: Urgency, id: StateId) -> (&Layer, (State, u64)) {
        (&self.layers[layer.get() - 1], self.states.borrow()[layer.get() - 1][id.index()])
    }
}

impl Objective for Collecting<'_> {
    fn layers(&self) -> Urgency {
        Urgency::new(self.layers.len()).expect("each layer is an urgency's")
    }

    fn initial(&self, layer: Urgency) -> StateId {
        let automaton = &self.layers[layer.get() - 1];
        self.id(layer, automaton.initial, automaton.nothing())
    }

    fn step(&self, layer: Urgency, id: StateId, letter: Letter) -> Result<Option<StateId>, Stop> {
        let (automaton, (state, collected)) = self.meaning(layer, id);
        if !automaton.is_moved[letter.index] {
            return Ok(Some(id));
        }
        let Row { listed, otherwise, .. } = &automaton.rows[state];
        let target = listed
            .binary_search_by_key(&letter.index, |&(letter, _)| letter)
            .map_or(*otherwise, |found| Some(listed[found].1));
        Ok(target.map(|target| self.id(layer, target, automaton.collect(collected, target))))
    }

    fn checkpoint(&self, layer: Urgency, id: StateId) -> Result<Checkpoint, Stop> {
        let (automaton, (state, collected)) = self.meaning(layer, id);
        let (cleared, collected) = (self.id(layer, state, automaton.nothing()), automaton.collect(collected, state));
        Ok(match automaton.last_priority {
            Some(_) => Checkpoint::ranked(cleared, collected as u32),
            None => Checkpoint::marked(cleared, Marks::from_bits(collected), automaton.rows[state].component),
        })
    }

    fn accepts(&self, _: &[StateId]) -> bool {
        false
    }

    fn letter_name(&self, letter: Letter) -> String {
        self.letters[letter.index].clone()
    }
}
