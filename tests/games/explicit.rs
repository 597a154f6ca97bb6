//! Stack games by their definition: configurations, an attractor over them, and the replay of a strategy.

use std::collections::{BTreeSet, HashMap};

use u2_frontends::Question;
use u2_frontends::games::StackStrategy;

#[derive(Clone, Debug, Default)]
pub struct Game {
    pub adam: BTreeSet<String>,
    pub rules: Vec<Rule>,
    pub starts: Vec<Configuration>,
    pub goal: BTreeSet<String>,
    pub tops: Option<Vec<String>>,
    /// With `usize::MAX`, switches are not counted.
    pub bound: usize,
    pub exhaust: bool,
    pub automaton: Option<Automaton>,
}

#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub from: String,
    pub to: String,
    pub pop: Option<String>,
    pub push: Vec<String>,
    pub switch: bool,
    /// The stack that a switch names.
    pub next: Option<usize>,
    pub label: Option<String>,
    /// The only stack that it applies to.
    pub thread: Option<usize>,
    pub line: Option<usize>,
}

/// The letter `eps` is silent. State 0 is initial.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub edges: Vec<(usize, String, usize)>,
    pub finals: BTreeSet<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Configuration {
    pub state: String,
    pub switches: usize,
    pub active: usize,
    /// Top first.
    pub stacks: Vec<Vec<String>>,
    pub automaton: BTreeSet<usize>,
}

impl Automaton {
    fn targets(&self, states: &BTreeSet<usize>, letter: &str) -> BTreeSet<usize> {
        self.edges.iter().filter(|edge| states.contains(&edge.0) && edge.1 == letter).map(|edge| edge.2).collect()
    }

    pub fn close(&self, states: BTreeSet<usize>) -> BTreeSet<usize> {
        let more = &states | &self.targets(&states, "eps");
        if more == states { states } else { self.close(more) }
    }
}

impl Game {
    /// Whether Eve has won, if the play ends here.
    pub fn end(&self, at: &Configuration) -> Option<bool> {
        let tops_match =
            self.tops.as_ref().is_none_or(|tops| (0..tops.len()).all(|stack| at.stacks[stack][0] == tops[stack]));
        let counts = self.goal.contains(&at.state) && tops_match && (!self.exhaust || at.switches == self.bound);
        counts.then(|| self.automaton.as_ref().is_none_or(|automaton| !automaton.finals.is_disjoint(&at.automaton)))
    }

    pub fn moves(&self, at: &Configuration) -> Vec<(&Rule, Configuration)> {
        let applies = |rule: &&Rule| {
            rule.from == at.state
                && rule.pop.as_ref().is_none_or(|pop| *pop == at.stacks[at.active][0])
                && rule.thread.is_none_or(|thread| thread == at.active)
                && (!rule.switch || at.switches < self.bound)
        };
        let apply = |rule: &Rule, active: usize| {
            let mut next = Configuration { state: rule.to.clone(), active, ..at.clone() };
            next.stacks[at.active].splice(..usize::from(rule.pop.is_some()), rule.push.clone());
            next.switches += usize::from(rule.switch && self.bound != usize::MAX);
            if let (Some(automaton), Some(label)) = (&self.automaton, &rule.label) {
                next.automaton = automaton.close(automaton.targets(&at.automaton, label));
            }
            next
        };
        let mut moves = Vec::new();
        for rule in self.rules.iter().filter(applies) {
            let follows =
                |&stack: &usize| (stack != at.active) == rule.switch && rule.next.is_none_or(|next| next == stack);
            moves.extend((0..at.stacks.len()).filter(follows).map(|stack| (rule, apply(rule, stack))));
        }
        moves
    }

    /// The winner, as far as the configurations with at most `height` symbols in all settle it.
    pub fn eve_wins(&self, height: usize) -> Option<bool> {
        let mut all = self.starts.clone();
        let mut numbers: HashMap<_, _> = all.iter().cloned().zip(0..).collect();
        let is_too_high = |at: &Configuration| at.stacks.iter().map(Vec::len).sum::<usize>() > height;
        let mut successors: Vec<Vec<usize>> = Vec::new();
        while let Some(at) = all.get(successors.len()).cloned() {
            let moves = if self.end(&at).is_some() || is_too_high(&at) { Vec::new() } else { self.moves(&at) };
            let number = |(_, next): (_, Configuration)| {
                *numbers.entry(next.clone()).or_insert_with(|| {
                    all.push(next);
                    all.len() - 1
                })
            };
            successors.push(moves.into_iter().map(number).collect());
        }
        let is_adams: Vec<bool> = all.iter().map(|at| self.adam.contains(&at.state)).collect();
        let attract = |too_high_wins: bool| {
            let mut won: Vec<bool> =
                all.iter().map(|at| self.end(at).unwrap_or(too_high_wins && is_too_high(at))).collect();
            let mut grows = true;
            while std::mem::take(&mut grows) {
                for (at, next) in successors.iter().enumerate().rev() {
                    let winning = next.iter().filter(|&&next| won[next]).count();
                    if !won[at] && winning > 0 && (!is_adams[at] || winning == next.len()) {
                        (won[at], grows) = (true, true);
                    }
                }
            }
            won[..self.starts.len()].contains(&true)
        };
        Some(attract(false)).filter(|&surely| surely == attract(true))
    }

    /// Checks that the strategy is complete, legal, free of cycles and winning.
    pub fn replay(&self, strategy: &StackStrategy<'_>) {
        assert!(!strategy.truncated);
        if self.bound == usize::MAX {
            return Self { bound: strategy.nodes.len(), ..self.clone() }.replay(strategy);
        }
        let start =
            self.starts.iter().find(|start| start.active == strategy.nodes[0].active).expect("a legal first stack");
        let mut visits = HashMap::new();
        self.replay_from(strategy, 0, start, &mut visits);
        assert_eq!(visits.len(), strategy.nodes.len(), "each node is used");
    }

    /// `visits` holds the configuration of each finished node, and `None` for those on the path.
    fn replay_from(
        &self,
        strategy: &StackStrategy<'_>,
        number: usize,
        at: &Configuration,
        visits: &mut HashMap<usize, Option<Configuration>>,
    ) {
        if let Some(earlier) = visits.get(&number) {
            return assert_eq!(earlier.as_ref().expect("no cycle"), at);
        }
        visits.insert(number, None);
        let node = &strategy.nodes[number];
        assert_eq!((node.state, node.switches, node.active), (at.state.as_str(), at.switches, at.active));
        (0..strategy.stack_count)
            .for_each(|stack| assert_eq!(strategy.stack(node, stack).collect::<Vec<_>>(), at.stacks[stack]));
        let moves = self.moves(at);
        let mut taken = BTreeSet::new();
        for step in &node.steps {
            let active = strategy.nodes[step.next].active;
            let (rule, next) = moves
                .iter()
                .find(|(rule, next)| rule.line == step.line && next.active == active)
                .expect("the rule applies");
            assert_eq!((step.switches, step.label), (rule.switch, rule.label.as_deref()));
            self.replay_from(strategy, step.next, next, visits);
            taken.insert(next);
        }
        match self.end(at) {
            Some(won) => assert!(won && node.steps.is_empty(), "the play ends at the first goal"),
            None if self.adam.contains(&at.state) => {
                assert!(!moves.is_empty() && moves.iter().all(|(_, next)| taken.contains(next)))
            }
            None => assert_eq!(node.steps.len(), 1),
        }
        visits.insert(number, Some(at.clone()));
    }

    /// Checks the routes of a question against each other and against this game, and returns their answer.
    ///
    /// A win of Eve's is proved by its replay. One of Adam's is proved where low stacks settle the game,
    /// and otherwise Eve at least has no win on low stacks.
    pub fn check<'g>(&self, question: &impl Question<Witness = StackStrategy<'g>>, text: &str) -> bool {
        const HEIGHT: usize = 7;
        /// The summaries, and the first five windows for each player.
        const QUICK_ROUTES: usize = 11;
        let answer = crate::decide_by(question, 0).expect("the first route is conclusive").answer;
        assert_ne!(self.eve_wins(HEIGHT), Some(!answer), "bound {}\n{text}", self.bound);
        // The last route keeps whole stacks, so it may not end unless Eve wins.
        // With one player, the replay comes before it.
        let is_wanted = |&route: &usize| match question.routes() - route {
            1 if answer => true,
            2 if self.adam.is_empty() => true,
            _ => route < QUICK_ROUTES,
        };
        let routes = (0..question.routes()).filter(is_wanted);
        for verdict in routes.filter_map(|route| crate::decide_by(question, route)) {
            assert_eq!((verdict.answer, verdict.witness.is_some()), (answer, answer), "bound {}\n{text}", self.bound);
            verdict.witness.inspect(|strategy| self.replay(strategy));
        }
        answer
    }
}
