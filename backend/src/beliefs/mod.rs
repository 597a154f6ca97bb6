//! Beliefs: what a prefix of a term has done, as far as the rest can tell.
//!
//! An *element* of level u is a state of layer u with a belief of level u−1; at level 1 it is just
//! a state. A *belief* is Eve's disjunction of Adam's conjunctions of elements. Beliefs are kept as
//! antichains under the domination preorder, and hash-consed, so equal beliefs have equal ids.
//!
//! Where one player made all the choices, as at every weak level, a belief is a plain set. A set is
//! a sorted run of 64-bit words. Above level 1 a word is one element. At level 1 it is the number
//! of a block of 32 states and their bits, so that both sparse and dense sets are compact.

mod catalogue;
mod choice;
mod domination;
mod rows;
mod sets;
mod signature;

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use u2_ir::{Budget, Index, IndexVec, Objective, Player, StateId, Stop, Urgency, index_type};

pub use catalogue::Catalogue;
pub use choice::WidthBound;
pub use rows::{Label, Track};
pub use signature::Signature;

index_type! {
    /// A belief. One that holds a single element also stands for that element.
    pub BeliefId
}

impl BeliefId {
    /// The empty disjunction, at any level: Eve has lost.
    pub const BOTTOM: Self = Self(0);
}

pub type BeliefList = SmallVec<[BeliefId; 8]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Element {
    pub state: StateId,
    /// Unused at level 1.
    pub inner: BeliefId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// One element.
    One,
    /// Eve's choice among elements.
    Any,
    /// Adam's choice among elements.
    All,
    /// Eve's choice among *parts*, whose ids are the words: at most one set of hers, and then sets of Adam's.
    Mixed,
    /// In a loop, a list of plain sets.
    Row,
}

impl Form {
    /// Who makes the outermost choice.
    pub fn chooser(self) -> Player {
        if self == Self::All { Player::Adam } else { Player::Eve }
    }
}

/// How much of the objective's order on layer 1 is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Whole,
    /// Just the greatest state.
    Greatest,
    None,
}

/// A place in a set, for walking it in steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cursor(u32);

#[derive(Clone, Copy)]
struct Header {
    start: usize,
    /// One bit for each state that occurs, hashed: a quick test before comparing two sets.
    sketch: u64,
    len: u32,
    form: Form,
    level: Urgency,
}

pub struct Beliefs<'p> {
    objective: &'p dyn Objective,
    budget: Budget,
    ordered: bool,
    headers: IndexVec<BeliefId, Header>,
    words: Vec<u64>,
    /// Each belief with part of its hash, so that growing the table reads no words.
    interned: HashTable<(BeliefId, u32)>,
    /// The belief of each single state, where it has been made.
    of_state: IndexVec<StateId, BeliefId>,
    /// The objective's greatest state, and its belief.
    greatest: Option<(StateId, BeliefId)>,
    comparisons: RefCell<Vec<u64>>,
    scratch: sets::Scratch,
    /// Elementary steps so far.
    pub work: u64,
    /// The work at which [`check`](Self::check) fails.
    pub allowance: u64,
}

impl<'p> Beliefs<'p> {
    pub fn new(objective: &'p dyn Objective, order: Order, budget: &Budget) -> Self {
        let bottom = Header { start: 0, sketch: 0, len: 0, form: Form::Any, level: Urgency::ONE };
        let mut beliefs = Self {
            objective,
            budget: budget.clone(),
            ordered: order == Order::Whole && objective.is_ordered(),
            headers: vec![bottom].into(),
            words: Vec::new(),
            interned: HashTable::new(),
            of_state: IndexVec::default(),
            greatest: None,
            comparisons: RefCell::default(),
            scratch: sets::Scratch::default(),
            work: 0,
            allowance: u64::MAX,
        };
        if let Some(state) = objective.greatest().filter(|_| order != Order::None) {
            let belief = beliefs.of_state(state);
            beliefs.headers[belief].sketch = 0;
            beliefs.greatest = Some((state, belief));
        }
        beliefs
    }

    /// Fails once the budget or the allowance is used up.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        if self.work > self.allowance { Err(Stop::Cancelled) } else { self.budget.check() }
    }

    pub fn len(&self) -> usize {
        self.headers.len()
    }

    #[inline]
    pub fn form(&self, belief: BeliefId) -> Form {
        self.headers[belief].form
    }

    #[inline]
    pub fn level(&self, belief: BeliefId) -> Urgency {
        self.headers[belief].level
    }

    /// Whether only equal elements can be below this one.
    pub fn is_incomparable(&self, level: Urgency, element: Element) -> bool {
        level == Urgency::ONE && !self.ordered && self.greatest.is_none_or(|(state, _)| state != element.state)
    }

    /// The state of a belief of level 1 that is one state, and comparable with no other state.
    pub fn plain_state(&self, belief: BeliefId) -> Option<StateId> {
        let element = (self.form(belief) == Form::One).then(|| self.element(belief))?;
        self.is_incomparable(self.level(belief), element).then_some(element.state)
    }

    #[inline]
    fn is_greatest(&self, belief: BeliefId) -> bool {
        self.greatest.is_some_and(|(_, greatest)| greatest == belief)
    }

    /// The belief of one state of layer 1.
    #[inline]
    pub fn of_state(&mut self, state: StateId) -> BeliefId {
        match self.of_state.get(state.index()) {
            Some(&known) if known != BeliefId::BOTTOM => known,
            _ => {
                let belief = self.append(Urgency::ONE, Form::One, &[state_word(state)]);
                *self.of_state.grow_to(state, || BeliefId::BOTTOM) = belief;
                belief
            }
        }
    }

    /// The belief of one element. An element that holds ⊥ is ⊥.
    #[inline]
    pub fn one(&mut self, level: Urgency, element: Element) -> BeliefId {
        if level == Urgency::ONE {
            self.of_state(element.state)
        } else if element.inner == BeliefId::BOTTOM {
            BeliefId::BOTTOM
        } else {
            self.intern(level, Form::One, &[word(level, element)])
        }
    }

    /// The element of a belief of the form `One`.
    #[inline]
    pub fn element(&self, one: BeliefId) -> Element {
        let header = &self.headers[one];
        debug_assert_eq!(header.form, Form::One);
        first_element(header.level, self.words[header.start])
    }

    /// The elements of a plain set.
    pub fn elements(&self, set: BeliefId) -> impl Iterator<Item = Element> + Clone {
        debug_assert_ne!(self.form(set), Form::Mixed);
        elements(self.level(set), self.words(set))
    }

    /// The element of a plain set at `cursor`, which then moves past it.
    #[inline]
    pub fn next_element(&self, set: BeliefId, cursor: &mut Cursor) -> Option<Element> {
        let (level, words) = (self.level(set), self.words(set));
        if level > Urgency::ONE {
            let &word = words.get(cursor.0 as usize)?;
            cursor.0 += 1;
            return Some(first_element(level, word));
        }
        loop {
            let (position, bit) = (cursor.0 / 32, cursor.0 % 32);
            let rest = words.get(position as usize)? & (u64::MAX << bit);
            if rest as u32 != 0 {
                cursor.0 = 32 * position + rest.trailing_zeros() + 1;
                return Some(first_element(level, rest));
            }
            cursor.0 = 32 * (position + 1);
        }
    }

    /// Like [`next_element`](Self::next_element), as a belief.
    #[inline]
    pub fn next_one(&mut self, set: BeliefId, cursor: &mut Cursor) -> Option<BeliefId> {
        let element = self.next_element(set, cursor)?;
        Some(if self.form(set) == Form::One { set } else { self.one(self.level(set), element) })
    }

    /// What the outermost choice is among: the elements of a set, or the parts of a mixed belief.
    pub fn options(&mut self, belief: BeliefId) -> BeliefList {
        if self.form(belief) == Form::Mixed {
            return self.parts(belief).collect();
        }
        let mut cursor = Cursor::default();
        std::iter::from_fn(|| self.next_one(belief, &mut cursor)).collect()
    }

    /// Eve's options, each of the form `One` or `All`.
    pub fn clauses(&mut self, belief: BeliefId) -> BeliefList {
        match self.form(belief) {
            Form::One | Form::All => [belief].into_iter().collect(),
            Form::Any => self.options(belief),
            Form::Row => unreachable!("a row is never at the top"),
            Form::Mixed => self.options(belief).into_iter().flat_map(|part| self.clauses(part)).collect(),
        }
    }

    fn parts(&self, mixed: BeliefId) -> impl Iterator<Item = BeliefId> + Clone {
        self.words(mixed).iter().map(|&word| BeliefId(word as u32))
    }

    /// How many options the outermost choice has.
    pub fn width(&self, belief: BeliefId) -> usize {
        let words = self.words(belief);
        if self.level(belief) > Urgency::ONE || self.form(belief) == Form::Mixed {
            return words.len();
        }
        words.iter().map(|&word| (word as u32).count_ones() as usize).sum()
    }

    /// The value of the formula, given that of each element.
    pub fn holds(&self, belief: BeliefId, value: &mut impl FnMut(Element) -> bool) -> bool {
        match self.form(belief) {
            Form::One | Form::All => self.elements(belief).all(value),
            Form::Any => self.elements(belief).any(value),
            Form::Mixed => self.parts(belief).any(|part| self.holds(part, value)),
            Form::Row => unreachable!("a loop has no end"),
        }
    }

    #[inline]
    fn words(&self, belief: BeliefId) -> &[u64] {
        let header = &self.headers[belief];
        &self.words[header.start..header.start + header.len as usize]
    }

    fn intern(&mut self, level: Urgency, form: Form, words: &[u64]) -> BeliefId {
        self.work += 8 + words.len() as u64 / 2;
        let mut hasher = FxBuildHasher.build_hasher();
        (level, form).hash(&mut hasher);
        // A multiplication never carries a word's upper half downwards, so that is mixed into the lower one.
        words.iter().for_each(|&word| hasher.write_u64(word ^ (word >> 32).wrapping_mul(0x9e37_79b9)));
        let hash = hasher.finish();
        let short = (hash ^ (hash >> 32)) as u32;
        let spread = |short: u32| u64::from(short).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let same = |&(known, hash): &(BeliefId, u32)| {
            hash == short && self.form(known) == form && self.level(known) == level && self.words(known) == words
        };
        if let Some(&(known, _)) = self.interned.find(spread(short), same) {
            return known;
        }
        let belief = self.append(level, form, words);
        self.interned.insert_unique(spread(short), (belief, short), |&(_, short)| spread(short));
        belief
    }

    fn append(&mut self, level: Urgency, form: Form, words: &[u64]) -> BeliefId {
        let sketch = match form {
            Form::Mixed | Form::Row => 0,
            _ if level > Urgency::ONE => words.iter().fold(0, |sketch, word| sketch | 1 << ((word >> 32) % 64)),
            _ if self.ordered => 0,
            _ => words
                .iter()
                .fold(0, |sketch, &word| sketch | (word & u64::from(u32::MAX)).rotate_left(33 * (high(word) % 64))),
        };
        let len = u32::try_from(words.len()).ok().filter(|&len| len < 1 << 27).expect("a belief fits a cursor");
        let start = self.words.len();
        self.words.extend_from_slice(words);
        self.headers.push(Header { start, sketch, len, form, level })
    }
}

/// The block of a word of level 1, or the state of any other.
#[inline]
fn high(word: u64) -> u32 {
    (word >> 32) as u32
}

#[inline]
fn state_word(state: StateId) -> u64 {
    u64::from(state.raw() / 32) << 32 | 1 << (state.raw() % 32)
}

#[inline]
fn word(level: Urgency, element: Element) -> u64 {
    if level == Urgency::ONE {
        state_word(element.state)
    } else {
        u64::from(element.state.raw()) << 32 | u64::from(element.inner.0)
    }
}

#[inline]
fn first_element(level: Urgency, word: u64) -> Element {
    if level == Urgency::ONE {
        Element { state: StateId::from_raw(32 * high(word) + word.trailing_zeros()), inner: BeliefId::BOTTOM }
    } else {
        Element { state: StateId::from_raw(high(word)), inner: BeliefId(word as u32) }
    }
}

fn elements(level: Urgency, words: &[u64]) -> impl Iterator<Item = Element> + Clone {
    let rest =
        move |&word: &u64| Some(word & word.wrapping_sub(1)).filter(|&rest| level == Urgency::ONE && rest as u32 != 0);
    words
        .iter()
        .flat_map(move |&word| std::iter::successors(Some(word), rest))
        .map(move |word| first_element(level, word))
}
