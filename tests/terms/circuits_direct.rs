//! Programs with a circuit in a form of the tests' own, and who wins them. States and letters are numbers.

use std::collections::BTreeSet;

use u2_ir::circuit::{Bit, Chosen, Circuit, Gates, Label, Step};
use u2_ir::{Acceptance, Grammar, GrammarBuilder, Index, Layers, Player, TermId, Urgency};

#[derive(Clone, Debug)]
pub enum Expr {
    Constant(bool),
    Latch(usize),
    Input(usize),
    Not(Box<Self>),
    And([Box<Self>; 2]),
    Or([Box<Self>; 2]),
    Xor([Box<Self>; 2]),
}

#[derive(Clone, Debug)]
pub struct Move {
    pub owner: Player,
    pub urgency: usize,
    pub inputs: usize,
    pub enabled: Vec<Expr>,
    pub next: Vec<(usize, Expr)>,
    pub marks: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub enum Term {
    Err,
    Pick(usize),
    /// What a pick becomes in a play.
    Letter(usize, usize),
    Call(usize),
    Concat(Vec<Self>),
    Choice(Player, usize, Vec<Self>),
}

/// Each letter with its step.
pub type Word = Vec<(usize, usize)>;

#[derive(Debug)]
pub struct Case {
    pub latches: usize,
    pub steps: Vec<Move>,
    pub definitions: Vec<Term>,
    pub start: Term,
    /// What is repeated after the start.
    pub body: Option<Term>,
}

impl Expr {
    fn holds(&self, state: usize, letter: usize) -> bool {
        let holds = |operand: &Self| operand.holds(state, letter);
        match self {
            Self::Constant(value) => *value,
            Self::Latch(latch) => state >> latch & 1 == 1,
            Self::Input(input) => letter >> input & 1 == 1,
            Self::Not(operand) => !holds(operand),
            Self::And([left, right]) => holds(left) && holds(right),
            Self::Or([left, right]) => holds(left) || holds(right),
            Self::Xor([left, right]) => holds(left) != holds(right),
        }
    }

    fn bit(&self, gates: &mut Gates, latches: &[Bit], inputs: &[Bit]) -> Bit {
        let (operator, operands): (fn(&mut Gates, Bit, Bit) -> Bit, _) = match self {
            Self::Constant(value) => return (*value).into(),
            Self::Latch(latch) => return latches[*latch],
            Self::Input(input) => return inputs[*input],
            Self::Not(operand) => return !operand.bit(gates, latches, inputs),
            Self::And(operands) => (Gates::and, operands),
            Self::Or(operands) => (Gates::or, operands),
            Self::Xor(operands) => (Gates::xor, operands),
        };
        let [left, right] = operands.each_ref().map(|operand| operand.bit(gates, latches, inputs));
        operator(gates, left, right)
    }
}

impl Move {
    /// The next state and the marks, if the letter is enabled.
    fn read(&self, state: usize, letter: usize) -> Option<(usize, usize)> {
        let bit = |expr: &Expr| usize::from(expr.holds(state, letter));
        let next = self.next.iter().fold(state, |next, (latch, value)| next & !(1 << latch) | bit(value) << latch);
        let marks = self.marks.iter().rev().fold(0, |marks, mark| 2 * marks + bit(mark));
        self.enabled.iter().all(|condition| condition.holds(state, letter)).then_some((next, marks))
    }

    fn outcomes(&self, state: usize) -> BTreeSet<(usize, usize)> {
        (0..1 << self.inputs).filter_map(|letter| self.read(state, letter)).collect()
    }
}

/// From which state to which, with which marks on the way.
type Edges = BTreeSet<(usize, usize, usize)>;

fn composed(first: &Edges, second: &Edges) -> Edges {
    let after = |&(from, via, marks): &(usize, usize, usize)| {
        second.range((via, 0, 0)..(via + 1, 0, 0)).map(move |&(_, to, more)| (from, to, marks | more))
    };
    first.iter().flat_map(after).collect()
}

/// Whether a cycle with all of `count` marks can be reached from the starts.
fn has_lasso(edges: &Edges, starts: &BTreeSet<usize>, count: usize) -> bool {
    let mut paths = edges.clone();
    loop {
        let longer = &paths | &composed(&paths, edges);
        if std::mem::replace(&mut paths, longer) == paths {
            break;
        }
    }
    let is_reached = |state: usize| paths.iter().any(|(from, to, _)| *to == state && starts.contains(from));
    paths.iter().any(|&(from, to, marks)| from == to && marks + 1 == 1 << count && is_reached(from))
}

/// What a word of Adam's rounds does: his state before and after it, his marks, and Eve's runs.
type Profile = (usize, usize, usize, Edges);

impl Case {
    pub fn new(latches: usize) -> Self {
        Self { latches, steps: Vec::new(), definitions: Vec::new(), start: Term::Err, body: None }
    }

    pub fn urgency(&self, term: &Term) -> usize {
        match term {
            Term::Pick(step) => self.steps[*step].urgency,
            Term::Choice(_, urgency, _) => *urgency,
            Term::Concat(parts) => parts.iter().map(|part| self.urgency(part)).max().unwrap(),
            _ => 1,
        }
    }

    pub fn built(&self) -> (Grammar, TermId, Circuit) {
        let (mut builder, mut circuit, mut label) = (GrammarBuilder::default(), Circuit::default(), Label::first(0));
        let (gates, mut picks) = (&mut circuit.gates, Vec::new());
        let latches = Vec::from_iter((0..self.latches).map(|_| gates.new_latch(label.take())));
        let state = Vec::from_iter(latches.iter().map(|&latch| gates.latch(latch)));
        for own in &self.steps {
            let letter = Vec::from_iter((0..own.inputs).map(|_| gates.new_input(label.take())));
            let inputs = Vec::from_iter(letter.iter().map(|&input| gates.input(input)));
            let mut bit = |expr: &Expr| expr.bit(gates, &state, &inputs);
            let (enabled, marks) =
                (own.enabled.iter().map(&mut bit).collect(), own.marks.iter().map(&mut bit).collect());
            let next = own.next.iter().map(|(latch, value)| (latches[*latch], bit(value))).collect();
            circuit.steps.push(Step { letter, enabled, next, marks, ..Step::default() });
            let family = builder.guarded_family(own.owner, Layers::up_to(Urgency::new(own.urgency).unwrap()));
            picks.push(builder.pick(family));
        }
        let declared = Vec::from_iter(self.definitions.iter().map(|_| builder.declare("N")));
        let calls = Vec::from_iter(declared.iter().map(|&name| builder.call(name)));
        for (&name, body) in declared.iter().zip(&self.definitions) {
            let body = build(body, &mut builder, &picks, &calls);
            builder.define(name, body);
        }
        let mut start = build(&self.start, &mut builder, &picks, &calls);
        if let Some(body) = &self.body {
            let duty = |level| Circuit::duty([Player::Eve, Player::Adam][level - 1], self.mark_count(level));
            let duties = Acceptance::Duties((1..=self.urgency(body)).map(duty).collect());
            let body = build(body, &mut builder, &picks, &calls);
            start = builder.repeat(start, body, duties);
        }
        (builder.finish().unwrap(), start, circuit)
    }

    fn mark_count(&self, level: usize) -> usize {
        self.steps.iter().filter(|step| step.urgency == level).map(|step| step.marks.len()).max().unwrap()
    }

    /// The paper's game on a term without calls. A pick is a choice among all letters, and the first foul loses.
    pub fn eve_wins_the_game(&self) -> bool {
        self.eve_wins_from(vec![self.start.clone()])
    }

    fn eve_wins_from(&self, mut parts: Vec<Term>) -> bool {
        while let Some(place) = parts.iter().position(|part| matches!(part, Term::Concat(_))) {
            let Term::Concat(inner) = parts[place].clone() else { unreachable!() };
            parts.splice(place..=place, inner);
        }
        let open = (0..parts.len()).filter(|&place| matches!(parts[place], Term::Pick(_) | Term::Choice(..)));
        let Some(leading) = open.rev().max_by_key(|&place| self.urgency(&parts[place])) else {
            return self.accepts(&parts);
        };
        let (player, moves) = match parts[leading].clone() {
            Term::Pick(step) => (
                self.steps[step].owner,
                (0..1 << self.steps[step].inputs).map(|letter| Term::Letter(step, letter)).collect(),
            ),
            Term::Choice(player, _, alternatives) => (player, alternatives),
            _ => unreachable!(),
        };
        let wins = |chosen| self.eve_wins_from([&parts[..leading], &[chosen], &parts[leading + 1..]].concat());
        if player == Player::Eve { moves.into_iter().any(wins) } else { moves.into_iter().all(wins) }
    }

    fn accepts(&self, word: &[Term]) -> bool {
        if word.iter().any(|part| matches!(part, Term::Err)) {
            return false;
        }
        let mut state = 0;
        for part in word {
            let &Term::Letter(step, letter) = part else { unreachable!() };
            let Some((next, _)) = self.steps[step].read(state, letter) else {
                return self.steps[step].owner == Player::Adam;
            };
            state = next;
        }
        true
    }

    fn edges(&self, step: usize) -> Edges {
        let from = |state| self.steps[step].outcomes(state).into_iter().map(move |(next, marks)| (state, next, marks));
        (0..1 << self.latches).flat_map(from).collect()
    }

    fn relation(&self, term: &Term, steps: &[Edges], summaries: &[Edges]) -> Edges {
        let of = |part| self.relation(part, steps, summaries);
        match term {
            Term::Pick(step) => steps[*step].clone(),
            Term::Call(called) => summaries[*called].clone(),
            Term::Concat(parts) => parts.iter().map(of).reduce(|first, second| composed(&first, &second)).unwrap(),
            Term::Choice(_, _, alternatives) => alternatives.iter().flat_map(of).collect(),
            Term::Err | Term::Letter(..) => Edges::new(),
        }
    }

    /// For Eve alone: the least fixed point of what each definition does.
    pub fn can_end(&self) -> bool {
        let steps = Vec::from_iter((0..self.steps.len()).map(|step| self.edges(step)));
        let mut summaries = vec![Edges::new(); self.definitions.len()];
        loop {
            let larger = self.definitions.iter().map(|body| self.relation(body, &steps, &summaries)).collect();
            if std::mem::replace(&mut summaries, larger) == summaries {
                return self.relation(&self.start, &steps, &summaries).iter().any(|&(from, ..)| from == 0);
            }
        }
    }

    /// Whether these moves of Eve's play the term to its end.
    pub fn ends_by(&self, moves: &[Chosen]) -> bool {
        let (mut pending, mut moves, mut word) = (vec![&self.start], moves.iter(), Vec::new());
        while let Some(term) = pending.pop() {
            match term {
                Term::Concat(parts) => pending.extend(parts.iter().rev()),
                Term::Call(called) => pending.push(&self.definitions[*called]),
                _ => match (term, moves.next()) {
                    (Term::Choice(_, _, alternatives), Some(Chosen::Listed(place))) => {
                        pending.push(&alternatives[*place])
                    }
                    (&Term::Pick(step), Some(Chosen::Letter(family, bits))) if family.index() == step => {
                        word.push(Term::Letter(
                            step,
                            bits.iter().rev().fold(0, |all, &bit| 2 * all + usize::from(bit)),
                        ));
                    }
                    _ => return false,
                },
            }
        }
        moves.next().is_none() && self.accepts(&word)
    }

    /// For step 0 and then step 1 for ever.
    pub fn has_fair_cycle(&self) -> bool {
        let starts = self.steps[0].outcomes(0).into_iter().map(|(state, _)| state).collect();
        has_lasso(&self.edges(1), &starts, self.mark_count(1))
    }

    /// One player's lasso, unrolled until the state repeats too: its stem and its cycle, each letter with the state before it.
    fn unrolled(&self, word: &Word, loop_start: usize) -> Option<[Vec<(usize, usize)>; 2]> {
        let (mut visited, mut state, mut place) = (Vec::new(), 0, 0);
        while !visited.contains(&(state, place)) {
            visited.push((state, place));
            state = self.steps[word[place].0].read(state, word[place].1)?.0;
            place = if place + 1 == word.len() { loop_start } else { place + 1 };
        }
        let cycle = visited.split_off(visited.iter().position(|&known| known == (state, place))?);
        Some([visited, cycle].map(|part| part.into_iter().map(|(state, place)| (state, word[place].1)).collect()))
    }

    pub fn is_fair_lasso(&self, word: &Word, loop_start: usize) -> bool {
        let Some([_, cycle]) = self.unrolled(word, loop_start) else { return false };
        let marks = cycle.iter().fold(0, |all, &(state, letter)| all | self.steps[1].read(state, letter).unwrap().1);
        marks + 1 == 1 << self.mark_count(1)
    }

    // The rest is for the ∀∃ game with the steps 0 to 3. Adam has the lower two latches, and Eve the upper two.

    fn her_starts(&self, his: usize) -> BTreeSet<usize> {
        self.steps[1].outcomes(his).into_iter().map(|(state, _)| state >> 2).collect()
    }

    fn round(&self, his: usize, letter: usize) -> Option<Profile> {
        let (after, marks) = self.steps[2].read(his, letter)?;
        let from = |hers| {
            self.steps[3].outcomes(after | hers << 2).into_iter().map(move |(next, marks)| (hers, next >> 2, marks))
        };
        Some((his, after, marks, (0..4).flat_map(from).collect()))
    }

    /// Whether he wins by his start, which leads to the stem's first state, then the stem, and the cycle for ever.
    fn refutes(&self, stem: &Profile, cycle: &Profile) -> bool {
        let starts = self.her_starts(stem.0);
        let after = stem.3.iter().filter(|(from, ..)| starts.contains(from)).map(|&(_, to, _)| to).collect();
        [cycle.0, cycle.1] == [stem.1; 2]
            && cycle.2 + 1 == 1 << self.mark_count(2)
            && !has_lasso(&cycle.3, &after, self.mark_count(1))
    }

    /// By Büchi's argument, Adam wins by a lasso if at all, and only the profiles of its two parts matter.
    pub fn eve_answers_every_word(&self) -> bool {
        let letters = || 0..1 << self.steps[2].inputs;
        let rounds = Vec::from_iter((0..4).flat_map(|his| letters().filter_map(move |letter| self.round(his, letter))));
        let (mut profiles, mut pending) = (BTreeSet::new(), rounds.clone());
        while let Some(profile) = pending.pop() {
            if profiles.insert(profile.clone()) {
                pending.extend(
                    rounds
                        .iter()
                        .filter(|round| round.0 == profile.1)
                        .map(|round| joined(profile.clone(), round.clone())),
                );
            }
        }
        let is_start = |his| self.steps[0].outcomes(0).iter().any(|&(state, _)| state == his);
        !profiles.iter().any(|stem| is_start(stem.0) && profiles.iter().any(|cycle| self.refutes(stem, cycle)))
    }

    pub fn adam_wins_by(&self, word: &Word, loop_start: usize) -> bool {
        let Some([stem, cycle]) = self.unrolled(word, loop_start) else { return false };
        let profile = |part: &[(usize, usize)]| {
            part.iter().map(|&(his, letter)| self.round(his, letter).unwrap()).reduce(joined).unwrap()
        };
        self.refutes(&profile(&[&stem[1..], &cycle].concat()), &profile(&cycle))
    }
}

fn joined(first: Profile, second: Profile) -> Profile {
    (first.0, second.1, first.2 | second.2, composed(&first.3, &second.3))
}

fn build(term: &Term, builder: &mut GrammarBuilder, picks: &[TermId], calls: &[TermId]) -> TermId {
    let mut all = |parts: &[Term]| Vec::from_iter(parts.iter().map(|part| build(part, builder, picks, calls)));
    match term {
        Term::Pick(step) => picks[*step],
        Term::Call(called) => calls[*called],
        Term::Concat(parts) => {
            let parts = all(parts);
            builder.concat(&parts)
        }
        Term::Choice(player, urgency, alternatives) => {
            let alternatives = all(alternatives);
            builder.choice(*player, Urgency::new(*urgency).unwrap(), &alternatives)
        }
        Term::Err | Term::Letter(..) => TermId::ERR,
    }
}
