//! An expression as a graph of instructions, with its repetitions written out (Thompson's construction).

use regex_syntax::hir::{Class, Hir, HirKind, Look, Repetition};
use rustc_hash::FxHashMap;
use u2_ir::{Budget, IndexVec, Stop, index_type};

use crate::automata::characters::{Set, range};

index_type! {
    /// An instruction.
    pub Place
}
index_type! {
    /// One of a program's sets of characters.
    pub SetId
}

pub enum Instruction {
    Read(SetId, Place),
    Assert(Look, Place),
    Fork(Vec<Place>),
    Accept,
}

pub struct Program {
    pub start: Place,
    pub instructions: IndexVec<Place, Instruction>,
    pub sets: IndexVec<SetId, Set>,
}

struct Compiler<'b> {
    program: Program,
    /// The copies of a class share its set, which may have hundreds of ranges.
    classes: FxHashMap<*const Class, SetId>,
    characters: FxHashMap<char, SetId>,
    budget: &'b Budget,
}

impl Program {
    pub fn new(expression: &Hir, budget: &Budget) -> Result<Self, Stop> {
        let mut instructions = IndexVec::default();
        let end = instructions.push(Instruction::Accept);
        let program = Self { start: end, instructions, sets: IndexVec::default() };
        let mut compiler =
            Compiler { program, classes: FxHashMap::default(), characters: FxHashMap::default(), budget };
        let start = compiler.before(expression, end)?;
        Ok(Self { start, ..compiler.program })
    }
}

impl Compiler<'_> {
    /// The instruction that matches `expression` and goes on at `next`.
    fn before(&mut self, expression: &Hir, next: Place) -> Result<Place, Stop> {
        self.budget.check()?;
        Ok(match expression.kind() {
            HirKind::Empty => next,
            HirKind::Literal(bytes) => {
                let text = std::str::from_utf8(&bytes.0).expect("the translator allows only UTF-8");
                text.chars().rfold(next, |next, character| {
                    let new = || self.program.sets.push(range(character, character));
                    let set = *self.characters.entry(character).or_insert_with(new);
                    self.add(Instruction::Read(set, next))
                })
            }
            HirKind::Class(class) => {
                let set = *self.classes.entry(class).or_insert_with(|| {
                    self.program.sets.push(match class {
                        Class::Unicode(set) => set.clone(),
                        Class::Bytes(bytes) => bytes.to_unicode_class().expect("the translator allows only ASCII"),
                    })
                });
                self.add(Instruction::Read(set, next))
            }
            HirKind::Look(look) => self.add(Instruction::Assert(*look, next)),
            HirKind::Capture(group) => self.before(&group.sub, next)?,
            HirKind::Concat(parts) => parts.iter().try_rfold(next, |next, part| self.before(part, next))?,
            HirKind::Alternation(parts) => {
                let starts = parts.iter().map(|part| self.before(part, next)).collect::<Result<_, _>>()?;
                self.add(Instruction::Fork(starts))
            }
            HirKind::Repetition(repetition) => self.repeat(repetition, next)?,
        })
    }

    /// Each optional copy may go straight to `next`, so that n of them make n transitions and not n².
    fn repeat(&mut self, Repetition { min, max, sub, .. }: &Repetition, next: Place) -> Result<Place, Stop> {
        let (mut start, mut demanded) = (next, *min);
        if let Some(max) = *max {
            for _ in *min..max {
                let copy = self.before(sub, start)?;
                start = self.add(Instruction::Fork(vec![copy, next]));
            }
        } else {
            let again = self.add(Instruction::Fork(Vec::new()));
            let copy = self.before(sub, again)?;
            self.program.instructions[again] = Instruction::Fork(vec![copy, next]);
            (start, demanded) = min.checked_sub(1).map_or((again, 0), |others| (copy, others));
        }
        (0..demanded).try_fold(start, |next, _| self.before(sub, next))
    }

    fn add(&mut self, instruction: Instruction) -> Place {
        self.program.instructions.push(instruction)
    }
}
