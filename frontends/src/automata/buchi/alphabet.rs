//! One alphabet for the automaton that Eve runs and the one that Adam answers with.
//!
//! Only the letters of Eve's automaton count, and those with the same transitions in Adam's form a class. Over bits the
//! letters are minterms. n independent formulas make 2ⁿ of them, so where they would multiply the transitions by much
//! more than n, both automata read each valuation bit by bit.

use std::borrow::Cow;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::{Budget, Index, IndexVec, Stop, index_type};

use super::automaton::{Buchi, Class, Sign};
use super::labels::{Bit, Labels, Minterm, Node, Residuals};
use super::{Operands, Purpose};
use crate::automata::nfa::Edge;
use crate::automata::{Nfa, Side, State, Symbol};

index_type! {
    /// The edges that one formula has in one automaton.
    Bundle
}

/// Minterms may multiply the transitions up to this many.
const MOST_TRANSITIONS: usize = 1 << 23;
/// They are few if they make no more than this many for each edge and bit, and this many more.
const FEW_TRANSITIONS: (usize, usize) = (4, 4096);
/// The same for a simulation bit by bit that only helps with inclusion.
const ROOM_IN_HELPING_SIMULATION: (usize, usize) = (64, 1 << 16);

/// When the letters are minterms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Minterms {
    IfFew,
    IfTheyFit,
}

/// What a [`Sign`] stands for.
pub enum Alphabet {
    /// A symbol of Eve's automaton.
    Named,
    Minterms(Vec<Minterm>),
    /// The value of the next of these bits.
    Bits(Vec<Bit>),
}

/// Two automata over one alphabet, before any trimming.
pub struct Translation {
    pub alphabet: Alphabet,
    /// Eve's and Adam's.
    pub automata: [Buchi; 2],
    /// One sign of each class.
    pub classes: IndexVec<Class, Sign>,
}

impl Alphabet {
    /// How many signs make a letter.
    pub fn width(&self) -> usize {
        if let Self::Bits(bits) = self { bits.len() } else { 1 }
    }

    /// The letter that [`width`](Self::width) signs make.
    pub fn letter(&self, operands: &Operands<'_>, side: Side, signs: &[Sign]) -> String {
        let name = |valuation: &[Bit]| operands.labels.as_ref().expect("the automata read bits").name(valuation);
        match self {
            Self::Named => operands.automata[side as usize].symbols[Symbol::new(signs[0].index())].to_owned(),
            Self::Minterms(minterms) => name(&minterms[signs[0].index()].valuation),
            Self::Bits(bits) => {
                let is_true = |(&bit, sign): (&Bit, &Sign)| (sign.index() == 1).then_some(bit);
                name(&Vec::from_iter(bits.iter().zip(signs).filter_map(is_true)))
            }
        }
    }
}

impl Translation {
    /// Fails with `Stop::Cancelled` if minterms that are wished for do not fit, or if a simulation that only helps
    /// would take too much room.
    pub fn new(
        operands: &Operands<'_>,
        side: Side,
        purpose: Purpose,
        wish: Minterms,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let sides = [side as usize, side.other() as usize];
        let automata @ [left, right] = sides.map(|side| &*operands.automata[side]);
        let counts = automata.map(|nfa| nfa.states.len());
        let Some(labels) = &operands.labels else {
            let own = left.edges.enumerated().map(|(symbol, edges)| (Sign::new(symbol.index()), &edges[..]));
            let column = |name| right.symbols.get(name).map_or(&[][..], |symbol| &right.edges[symbol]);
            let columns = left.symbols.iter().map(column).collect();
            return Ok(Self::of(Alphabet::Named, automata, counts, own.collect(), columns, purpose));
        };
        let bits = labels.support();
        let edges: usize = automata.iter().flat_map(|nfa| nfa.edges.iter()).map(Vec::len).sum();
        let scaled =
            |(factor, spare): (usize, usize)| (factor * bits.len()).saturating_mul(edges).saturating_add(spare);
        if (bits.is_empty() || !operands.is_bit_by_bit || wish == Minterms::IfTheyFit)
            && let Some(minterms) = operands.minterms[sides[0]].get(budget, || labels.minterms(sides[0], budget))?
        {
            let room = match wish {
                _ if bits.is_empty() => usize::MAX,
                Minterms::IfFew => scaled(FEW_TRANSITIONS).min(MOST_TRANSITIONS),
                Minterms::IfTheyFit => MOST_TRANSITIONS,
            };
            let bundles = sides.map(|side| Bundles::new(&operands.automata[side], &labels.of_symbol[side]));
            if let Some(translation) = Self::by_minterms(minterms, automata, &bundles, purpose, room) {
                return Ok(translation);
            }
        }
        if wish == Minterms::IfTheyFit {
            return Err(Stop::Cancelled);
        }
        let room = if purpose == operands.purpose {
            usize::MAX
        } else {
            scaled(ROOM_IN_HELPING_SIMULATION).min(MOST_TRANSITIONS)
        };
        let spell = |side: usize| bit_by_bit(&operands.automata[side], labels, side, &bits, purpose, room, budget);
        let ((left_count, own), (right_count, columns)) = (spell(sides[0])?, spell(sides[1])?);
        let own = own.iter().enumerate().map(|(value, edges)| (Sign::new(value), &edges[..])).collect();
        let columns = columns.iter().map(Vec::as_slice).collect();
        Ok(Self::of(Alphabet::Bits(bits), automata, [left_count, right_count], own, columns, purpose))
    }

    /// `None` if that takes more than `room` transitions.
    fn by_minterms(
        minterms: &[Minterm],
        automata: [&Nfa; 2],
        [left, right]: &[Bundles<'_>; 2],
        purpose: Purpose,
        mut room: usize,
    ) -> Option<Self> {
        /// A minterm is compared with at most this many that may be weaker.
        const CANDIDATES: usize = 16;
        let answers: IndexVec<Sign, Vec<Bundle>> =
            minterms.iter().map(|minterm| right.holding(minterm).collect()).collect();
        let mut signs: Vec<Sign> = answers.ids().collect();
        signs.sort_by_key(|&sign| answers[sign].len());
        // Among the minterms of one of her formulas, Eve loses nothing by one in which fewer of Adam's hold.
        let mut kept: IndexVec<Bundle, Vec<Sign>> = vec![Vec::new(); left.0.len()].into();
        let mut is_used: IndexVec<Sign, bool> = vec![false; signs.len()].into();
        let mut own = Vec::new();
        for sign in signs {
            for bundle in left.holding(&minterms[sign.index()]) {
                let is_weaker = |&other: &Sign| answers[other].iter().all(|held| answers[sign].contains(held));
                if purpose == Purpose::Simulation || !kept[bundle].iter().take(CANDIDATES).any(is_weaker) {
                    kept[bundle].push(sign);
                    is_used[sign] = true;
                    room = room.checked_sub(left.edges(bundle).len())?;
                    own.push((sign, left.edges(bundle)));
                }
            }
        }
        let parts = |sign: Sign| {
            answers[sign].iter().map(|&bundle| right.edges(bundle)).filter({
                let is_used = is_used[sign];
                move |_| is_used
            })
        };
        if answers.ids().flat_map(parts).map(<[Edge]>::len).sum::<usize>() > room {
            return None;
        }
        let columns: Vec<Vec<Edge>> = answers.ids().map(|sign| Vec::from_iter(parts(sign)).concat()).collect();
        let (columns, counts) = (columns.iter().map(Vec::as_slice).collect(), automata.map(|nfa| nfa.states.len()));
        Some(Self::of(Alphabet::Minterms(minterms.to_vec()), automata, counts, own, columns, purpose))
    }

    /// `own` has Eve's transitions, and `columns` Adam's. Equal columns are recognised only if they come in the
    /// same order, as they do in generated files. One that is missed costs only time.
    fn of(
        alphabet: Alphabet,
        [left, right]: [&Nfa; 2],
        counts: [usize; 2],
        own: Vec<(Sign, &[Edge])>,
        columns: IndexVec<Sign, &[Edge]>,
        purpose: Purpose,
    ) -> Self {
        let mut classes: IndexMap<&[Edge], Sign, FxBuildHasher> = IndexMap::default();
        let mut class_of: IndexVec<Sign, Option<Class>> = vec![None; columns.len()].into();
        let classified = |(sign, edges)| {
            let class = class_of[sign].get_or_insert_with(|| {
                let entry = classes.entry(columns[sign]);
                let class = Class::new(entry.index());
                entry.or_insert(sign);
                class
            });
            (*class, sign, edges)
        };
        let own: Vec<_> = own.into_iter().map(classified).collect();
        let answers: Vec<_> =
            classes.iter().enumerate().map(|(class, (&edges, &sign))| (Class::new(class), sign, edges)).collect();
        let automata =
            [Buchi::new(left, counts[0], &own, purpose), Buchi::new(right, counts[1], &answers, Purpose::Inclusion)];
        Self { alphabet, automata, classes: classes.into_values().collect() }
    }
}

/// An automaton's edges, by what their formulas mean.
struct Bundles<'n>(IndexMap<Node, Cow<'n, [Edge]>, FxBuildHasher>);

impl<'n> Bundles<'n> {
    fn new(nfa: &'n Nfa, nodes: &IndexVec<Symbol, Node>) -> Self {
        let mut bundles: IndexMap<Node, Cow<'n, [Edge]>, FxBuildHasher> = IndexMap::default();
        for (&node, edges) in nodes.iter().zip(nfa.edges.iter()) {
            bundles.entry(node).and_modify(|known| known.to_mut().extend(edges)).or_insert(Cow::Borrowed(edges));
        }
        Self(bundles)
    }

    fn holding(&self, minterm: &Minterm) -> impl Iterator<Item = Bundle> {
        minterm.holding.iter().filter_map(|node| self.0.get_index_of(node).map(Bundle::new))
    }

    fn edges(&self, bundle: Bundle) -> &[Edge] {
        &self.0[bundle.index()]
    }
}

/// The number of states, and the transitions for either value, of an automaton that reads one bit at a time. Its
/// further states say what is left of a transition's formula. In a simulation a player must not commit to a transition
/// before the letter is known, so there they follow all transitions of a state at once.
fn bit_by_bit(
    nfa: &Nfa,
    labels: &Labels,
    side: usize,
    bits: &[Bit],
    purpose: Purpose,
    mut room: usize,
    budget: &Budget,
) -> Result<(usize, [Vec<Edge>; 2]), Stop> {
    let mut groups: FxHashMap<(State, usize), Residuals<State>> = FxHashMap::default();
    let transitions = labels.of_symbol[side].iter().zip(nfa.edges.iter());
    let transitions = transitions.flat_map(|(&node, edges)| edges.iter().map(move |&edge| (node, edge)));
    for (number, (node, (source, target))) in transitions.enumerate() {
        groups
            .entry((source, if purpose == Purpose::Simulation { 0 } else { number }))
            .or_default()
            .push((node, target));
    }
    let mut layer: Vec<(State, Residuals<State>)> =
        groups.into_iter().map(|((source, _), group)| (source, group)).collect();
    let (mut count, mut edges) = (nfa.states.len(), [Vec::new(), Vec::new()]);
    for (place, &bit) in bits.iter().enumerate() {
        let mut next: IndexSet<Residuals<State>, FxBuildHasher> = IndexSet::default();
        for (source, residuals) in &layer {
            budget.check()?;
            room = room.checked_sub(residuals.len()).ok_or(Stop::Cancelled)?;
            for (value, edges) in [false, true].into_iter().zip(&mut edges) {
                let mut rest = labels.after(residuals, bit, value);
                rest.sort_unstable();
                rest.dedup();
                if place + 1 == bits.len() {
                    edges.extend(rest.into_iter().map(|(_, target)| (*source, target)));
                } else if !rest.is_empty() {
                    edges.push((*source, State::new(count + next.insert_full(rest).0)));
                }
            }
        }
        layer = (count..).map(State::new).zip(next).collect();
        count += layer.len();
    }
    Ok((count, edges))
}
