//! Separating contexts: the paper's characteristic context, with all that is not needed taken out.

use u2_ir::{Grammar, LetterIndex, Player, StateId, Stop, TermId, Urgency};

use super::minimal::Minimal;
use super::writer::Writer;
use crate::beliefs::{BeliefId, Beliefs, Element};
use crate::evaluate::Evaluator;

/// Terms such that Eve wins `left . S . right` and loses `left . T . right`.
pub struct Context {
    /// The compared terms' grammar, with these terms added.
    pub grammar: Grammar,
    /// What comes before the hole.
    pub left: TermId,
    /// What comes after it.
    pub right: TermId,
    /// The context around S and around T.
    pub(super) around: [TermId; 2],
}

/// A term that follows a belief. Each level has Eve's choice among Adam's.
#[derive(Clone)]
enum Test {
    Word(Vec<LetterIndex>),
    Choice(Player, Urgency, Vec<Test>),
}

struct Separation<'a, 'p> {
    beliefs: &'a Beliefs<'p>,
    minimal: &'a Minimal,
    wins: BeliefId,
    loses: BeliefId,
}

/// The context that leads to `element`, and then has a test that Eve wins after one belief and loses after the other.
pub fn separating(
    evaluator: &mut Evaluator<'_>,
    minimal: &Minimal,
    element: BeliefId,
    [wins, loses]: [BeliefId; 2],
    terms: [TermId; 2],
) -> Result<Context, Stop> {
    let beliefs = &mut evaluator.beliefs;
    let undominated = beliefs.clauses(wins).into_iter().filter(|&clause| !beliefs.leq(clause, loses));
    let clause = undominated.min_by_key(|&clause| beliefs.width(clause)).expect("the element fails");
    let mut test = characteristic(beliefs, minimal, clause, &[loses])?;
    Separation { beliefs, minimal, wins, loses }.prune(&mut test, &mut Vec::new())?;

    let mut writer = Writer::new(evaluator.grammar);
    let left = writer.belief(beliefs, element, &|state| minimal.word(state));
    let right = test.write(&mut writer);
    let around = terms.map(|hole| writer.builder.concat(&[left, hole, right]));
    Ok(Context { grammar: writer.finish(), left, right, around })
}

/// A test that Eve wins after `clause`, and after one of the `rivals` only if that dominates it.
fn characteristic(
    beliefs: &mut Beliefs<'_>,
    minimal: &Minimal,
    clause: BeliefId,
    rivals: &[BeliefId],
) -> Result<Test, Stop> {
    beliefs.check()?;
    let level = beliefs.level(clause);
    let rival_clauses: Vec<BeliefId> = rivals.iter().flat_map(|&rival| beliefs.clauses(rival)).collect();
    let mut others: Vec<Element> = rival_clauses.iter().flat_map(|&clause| beliefs.elements(clause)).collect();
    others.sort_unstable_by_key(|other| (other.state, other.inner));
    others.dedup();
    let mut options = Vec::new();
    for element in beliefs.elements(clause).collect::<Vec<_>>() {
        let worse: Vec<Element> =
            others.iter().copied().filter(|&other| !beliefs.element_leq(level, element, other)).collect();
        let demands = if level == Urgency::ONE {
            let against = worse.iter().map(|other| Some(other.state)).chain(worse.is_empty().then_some(None));
            against.map(|other| Test::Word(minimal.distinguishing_word(element.state, other))).collect()
        } else {
            let inner: Vec<BeliefId> = worse.iter().map(|other| other.inner).collect();
            let clauses = beliefs.clauses(element.inner).into_iter();
            clauses.map(|clause| characteristic(beliefs, minimal, clause, &inner)).collect::<Result<_, _>>()?
        };
        options.push(Test::Choice(Player::Adam, level, demands));
    }
    Ok(Test::Choice(Player::Eve, level, options))
}

impl Separation<'_, '_> {
    /// Drops each alternative below `path` that the test can do without.
    fn prune(&self, root: &mut Test, path: &mut Vec<usize>) -> Result<(), Stop> {
        for place in (0..root.alternatives(path).map_or(0, |alternatives| alternatives.len())).rev() {
            self.beliefs.check()?;
            let removed = root.alternatives(path).filter(|others| others.len() > 1).map(|others| others.remove(place));
            if removed.is_some() && self.passes(self.wins, root) && !self.passes(self.loses, root) {
                continue;
            }
            root.alternatives(path).into_iter().zip(removed).for_each(|(others, needed)| others.insert(place, needed));
            path.push(place);
            self.prune(root, path)?;
            path.pop();
        }
        Ok(())
    }

    /// The belief's choices of a level come before the test's, because they stand further left.
    fn passes(&self, belief: BeliefId, test: &Test) -> bool {
        self.beliefs.holds(belief, &mut |element| self.element_passes(element, test))
    }

    fn element_passes(&self, element: Element, test: &Test) -> bool {
        match test {
            Test::Word(word) => self.accepts(element.state, word),
            Test::Choice(Player::Eve, _, options) => options.iter().any(|option| self.element_passes(element, option)),
            Test::Choice(Player::Adam, Urgency::ONE, demands) => {
                demands.iter().all(|demand| self.element_passes(element, demand))
            }
            Test::Choice(Player::Adam, _, demands) => demands.iter().all(|demand| self.passes(element.inner, demand)),
        }
    }

    fn accepts(&self, state: StateId, word: &[LetterIndex]) -> bool {
        self.minimal.is_accepting(word.iter().try_fold(state, |state, &letter| self.minimal.after(Some(state), letter)))
    }
}

impl Test {
    fn alternatives(&mut self, path: &[usize]) -> Option<&mut Vec<Self>> {
        match (self, path) {
            (Self::Word(_), _) => None,
            (Self::Choice(.., alternatives), []) => Some(alternatives),
            (Self::Choice(.., alternatives), [first, rest @ ..]) => alternatives[*first].alternatives(rest),
        }
    }

    fn write(&self, writer: &mut Writer) -> TermId {
        match self {
            Self::Word(word) => writer.word(word),
            Self::Choice(player, urgency, alternatives) => {
                let alternatives: Vec<TermId> =
                    alternatives.iter().map(|alternative| alternative.write(writer)).collect();
                writer.choice(*player, *urgency, &alternatives)
            }
        }
    }
}
