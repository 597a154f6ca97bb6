//! Random loops, and their text.

use fastrand::Rng;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Err,
    /// Letter 2(u − 1) and the next are those of level u, and may move any layer up to u.
    Letter(usize),
    Concat(Vec<Term>),
    Choice {
        by_eve: bool,
        level: usize,
        alternatives: Vec<Term>,
    },
}

#[derive(Debug)]
pub struct Layer {
    pub is_eves: bool,
    pub mark_count: usize,
    /// For each letter that moves it, the target from each state. State 0 is initial.
    pub moves: Vec<Option<Vec<Option<usize>>>>,
    /// Each state's marks as bits, or its priority.
    pub labels: Vec<u32>,
}

#[derive(Debug)]
pub struct Loop {
    /// Layer 1 first.
    pub layers: Vec<Layer>,
    pub is_parity: bool,
    pub stem: Term,
    pub body: Term,
}

impl Loop {
    pub fn random(random: &mut Rng, sizes: &[usize], is_parity: bool) -> Self {
        let top = sizes.len();
        let layer = |(level, &size): (usize, &usize)| {
            let (mark_count, death) =
                (if is_parity { 0 } else { [0, 1, 1, 1, 1, 2][random.usize(..6)] }, random.u32(..3) / 2);
            let moves = (0..2 * top).map(|letter| {
                let is_moved = letter / 2 + 1 == level || letter / 2 + 1 > level && random.u32(..5) > 0;
                // Targets that mostly rise make components of every kind.
                let target = |state| {
                    let lowest = if random.bool() { state } else { 0 };
                    (random.u32(..12) >= death).then(|| random.usize(lowest..size))
                };
                is_moved.then_some((0..size).map(target).collect())
            });
            let moves = moves.collect();
            let labels = (0..size).map(|_| random.u32(..if is_parity { 5 } else { 1 << mark_count })).collect();
            Layer { is_eves: (level + usize::from(random.u32(..8) == 0)) % 2 == 0, mark_count, moves, labels }
        };
        let mut layers: Vec<Layer> = (1..).zip(sizes).map(layer).collect();
        if random.u32(..3) == 0 {
            layers.iter_mut().for_each(|layer| layer.is_eves ^= true);
        }
        let mut program = Self { layers, is_parity, stem: Term::Err, body: Term::Err };
        program.stem = Term::Concat((0..random.usize(..2)).map(|_| program.term(random, top, 1)).collect());
        let rounds = (1..=top).chain(is_parity.then_some(top)).map(|level| program.choice(random, level, 1));
        let mut parts: Vec<Term> = rounds.collect();
        random.shuffle(&mut parts);
        program.body = Term::Concat(parts);
        program
    }

    fn choice(&self, random: &mut Rng, level: usize, depth: usize) -> Term {
        let by_eve =
            if self.is_parity && level == self.layers.len() { random.bool() } else { self.layers[level - 1].is_eves };
        let alternative = |letter| match random.u32(..4) {
            0 => Term::Concat(vec![Term::Letter(letter), self.term(random, level, depth)]),
            _ => Term::Letter(letter),
        };
        Term::Choice { by_eve, level, alternatives: (2 * level - 2..2 * level).map(alternative).collect() }
    }

    fn term(&self, random: &mut Rng, level: usize, depth: usize) -> Term {
        let (kind, lower) = (random.u32(..20), random.usize(1..=level));
        match kind {
            0 => Term::Err,
            1..8 if depth > 0 => self.choice(random, lower, depth - 1),
            _ => Term::Letter(random.usize(..2 * level)),
        }
    }

    pub fn text(&self) -> String {
        let mut definitions = Vec::new();
        let (stem, body) = (spell(&self.stem, &mut definitions), spell(&self.body, &mut definitions));
        let letters: String = (0..2 * self.layers.len()).map(|letter| format!(" a{letter}")).collect();
        let mut text = format!("letters{letters};\n{}start {stem} . loop {body};\n", definitions.concat());
        for (level, layer) in (1..).zip(&self.layers) {
            text += &format!("layer {level} {{\n  initial: s0\n");
            for (letter, targets) in layer.moves.iter().enumerate() {
                // These lines mention the letter and every state, from a state that no run reaches.
                text += &targets
                    .iter()
                    .flatten()
                    .enumerate()
                    .map(|(state, _)| format!("  aside{state} a{letter} s{state}\n"))
                    .collect::<String>();
                for (state, target) in targets.iter().flatten().enumerate() {
                    text += &target.map_or(String::new(), |target| format!("  s{state} a{letter} s{target}\n"));
                }
            }
            let with = |test: &dyn Fn(u32) -> bool| -> String {
                (0..layer.labels.len())
                    .filter(|&state| test(layer.labels[state]))
                    .map(|state| format!(" s{state}"))
                    .collect()
            };
            text += "}\n";
            if !self.is_parity {
                let mut marks: Vec<String> =
                    (0..layer.mark_count).map(|mark| with(&|label| label >> mark & 1 == 1)).collect();
                marks.extend((marks == [""]).then(String::new));
                text +=
                    &format!("duty {}{level}{{{}}};\n", if layer.is_eves { "eve" } else { "adam" }, marks.join(","));
            } else if level == self.layers.len() {
                let lists: Vec<String> = (0..4).map(|priority| with(&|label| label == priority)).collect();
                text += &format!("parity eve{level}{{{}}};\n", lists.join(","));
            }
        }
        text
    }
}

/// Every other choice gets a definition of its own.
fn spell(term: &Term, definitions: &mut Vec<String>) -> String {
    let mut joined =
        |parts: &[Term], joint: &str| parts.iter().map(|part| spell(part, definitions)).collect::<Vec<_>>().join(joint);
    match term {
        Term::Err => "err".into(),
        Term::Letter(letter) => format!("a{letter}"),
        Term::Concat(parts) if parts.is_empty() => "skip".into(),
        Term::Concat(parts) => joined(parts, " . "),
        Term::Choice { by_eve, level, alternatives } => {
            let choice =
                format!("({})", joined(alternatives, &format!(" {}{level} ", if *by_eve { '|' } else { '&' })));
            if choice.len() % 3 > 0 {
                return choice;
            }
            definitions.push(format!("X{} = {choice};\n", definitions.len()));
            format!("X{}", definitions.len() - 1)
        }
    }
}
