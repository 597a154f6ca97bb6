//! `u2 play`.

use u2_frontends::Failure;
use u2_frontends::terms::{Advice, Position, UrgencyProgram};
use u2_frontends::text::{InputError, inert_lines};
use u2_ir::{Player, TermId, print};

use super::ProgramFile;
use crate::report::text;
use crate::report::witness::play::outcome;
use crate::run::{self, Session};
use crate::{Error, Input, Options};

/// After this many moves in a row that are not the user's, the game waits for the user.
const MOST_AUTOMATIC_MOVES: usize = 100;
const HELP: &str = "type a move's number, or `hint`, `undo`, `help` or `quit`\n";

/// Plays an urgency program against the solver.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Play {
    /// The program.
    pub program: ProgramFile,
    /// Play this non-terminal in place of the start term.
    pub name: Option<String>,
    /// The side that the user plays; by default Eve.
    pub side: Player,
    /// Mark the leading subterm with a terminal's colours, and not with brackets.
    pub colour: bool,
}

/// The user's end of a [`Play`].
pub trait Dialogue {
    /// Shows some lines.
    fn write(&mut self, text: &str) -> Result<(), InputError>;

    /// The user's next line; `None` at the end of the input.
    fn read(&mut self) -> Result<Option<String>, InputError>;
}

/// A moment of the game.
#[derive(Clone)]
struct Moment {
    position: Position,
    /// The solver's strategy starts here, and the choices since then have followed it.
    anchor: Position,
    choices: Vec<usize>,
}

struct Game<'a, 's> {
    session: &'a mut Session<'s>,
    program: &'a UrgencyProgram,
    dialogue: &'a mut dyn Dialogue,
    colour: bool,
    user: Player,
    now: Moment,
    /// The moments at which the user moved.
    past: Vec<Moment>,
}

impl Play {
    /// The command with its defaults.
    pub fn new(program: impl Into<Input>) -> Self {
        Self { program: ProgramFile::new(program.into()), name: None, side: Player::Eve, colour: false }
    }

    /// Plays until the user quits or the input ends, and returns the warnings about the program.
    pub fn run(&self, options: &Options<'_>, dialogue: &mut dyn Dialogue) -> Result<Vec<InputError>, Error> {
        // The solver's moves come as witnesses.
        let options = Options { witness: true, emit_ir: false, ..options.clone() };
        run::produce("play", &options, &mut |session| {
            let program = self.program.load(session)?;
            program.refuse_circuit()?;
            let position = Position::new(&program, program.term(self.name.as_deref())?);
            let now = Moment { anchor: position.clone(), position, choices: Vec::new() };
            Game { session, program: &program, dialogue, colour: self.colour, user: self.side, now, past: Vec::new() }
                .run()
        })
    }
}

impl Game<'_, '_> {
    fn run(mut self) -> Result<(), Failure> {
        let (winner, _) = self.advice()?;
        self.say(&format!("You are {}. With best play, {winner} wins.\n{HELP}", self.user))?;
        if self.program.has_loop() {
            self.say("the loop never ends, so only its most urgent choices come up: the others follow them all\n")?;
        }
        self.move_until_user()?;
        loop {
            let is_over = self.now.position.ending(self.program).is_some();
            if is_over && self.past.is_empty() {
                return Ok(());
            }
            let Some(line) = self.dialogue.read()?.map(|line| line.trim().to_lowercase()) else {
                return Ok(self.say(if is_over { "" } else { "the input ends before the game does\n" })?);
            };
            if matches!(&*line, "q" | "quit" | "exit") {
                return Ok(());
            }
            self.obey(&line, is_over)?;
        }
    }

    fn say(&mut self, text: &str) -> Result<(), InputError> {
        self.dialogue.write(&inert_lines(text))
    }

    fn obey(&mut self, command: &str, is_over: bool) -> Result<(), Failure> {
        let is_users_turn = self.now.position.owner(self.program) == Some(self.user);
        let moves = self.now.position.moves(self.program);
        let reply = match (command, command.parse::<usize>()) {
            ("u" | "undo", _) => match self.past.pop() {
                Some(earlier) => {
                    self.now = earlier;
                    return self.move_until_user();
                }
                None => "there is no move to undo\n".to_owned(),
            },
            _ if is_over => "the game is over; type `undo` or `quit`\n".to_owned(),
            _ if !is_users_turn => return self.move_until_user(),
            ("h" | "hint", _) => match self.advice()? {
                (winner, Some(best)) if winner == self.user => {
                    format!("move {} wins: {}\n", best + 1, self.text(moves[best]))
                }
                (winner, _) if winner == self.user => "every move wins\n".to_owned(),
                (winner, _) => format!("no move wins if {winner} plays well\n"),
            },
            (_, Ok(number)) if (1..=moves.len()).contains(&number) => {
                self.past.push(self.now.clone());
                self.make_move(number - 1);
                return self.move_until_user();
            }
            (_, Ok(_)) => format!("the moves are numbered from 1 to {}\n", moves.len()),
            _ => HELP.to_owned(),
        };
        Ok(self.say(&reply)?)
    }

    /// Unfolds non-terminals and makes the solver's moves, showing each position.
    fn move_until_user(&mut self) -> Result<(), Failure> {
        let has_colour = self.colour;
        for _ in 0..MOST_AUTOMATIC_MOVES {
            let position = self.now.position.clone();
            let (moves, shown) = (position.moves(self.program), position.shown(self.program));
            // A spelled name holds no line end, so those can stand for the colours while the names are made inert.
            let text = match has_colour {
                true => {
                    inert_lines(&shown.marked("\n", "\n")).replacen('\n', "\x1b[1;4;36m", 1).replace('\n', "\x1b[0m")
                }
                false => inert_lines(&shown.bracketed()).into_owned(),
            };
            self.dialogue.write(&format!("\n  {text}\n"))?;
            if let Some(ending) = position.ending(self.program) {
                let winner = if ending.accepted { Player::Eve } else { Player::Adam };
                return Ok(self.say(&format!("{}: {winner} wins\n", outcome(&ending)))?);
            }
            let (choice, remark) = match position.owner(self.program) {
                Some(owner) if owner == self.user => {
                    let listed =
                        moves.iter().zip(1..).map(|(&term, number)| format!("  {number}) {}\n", self.text(term)));
                    let listed: String = listed.collect();
                    return Ok(self.say(&format!("your move:\n{listed}"))?);
                }
                Some(owner) => {
                    let choice = self.advice()?.1.unwrap_or(0);
                    (choice, format!("{owner} picks {}\n", self.text(moves[choice])))
                }
                None => (0, shown.unfolding() + "\n"),
            };
            self.say(&remark)?;
            self.make_move(choice);
        }
        let ending = if self.program.has_loop() { "" } else { ", and an endless play is Adam's" };
        Ok(self.say(&format!("\nthe play goes on without you{ending}; press Enter for more, or `quit`\n"))?)
    }

    fn make_move(&mut self, choice: usize) {
        let Moment { position, choices, .. } = &mut self.now;
        choices.extend(position.owner(self.program).map(|_| choice));
        *position = position.after(self.program, position.moves(self.program)[choice]);
    }

    /// Who wins from here, and the strategy's next move.
    fn advice(&mut self) -> Result<(Player, Option<usize>), Failure> {
        let Moment { position, anchor, choices } = &mut self.now;
        let mut verdict =
            self.session.decide_step(&Advice { program: self.program, from: anchor, history: choices }, |_| false)?;
        if verdict.witness.is_none() && !choices.is_empty() {
            (*anchor, *choices) = (position.clone(), Vec::new());
            verdict = self
                .session
                .decide_step(&Advice { program: self.program, from: anchor, history: choices }, |_| false)?;
        }
        verdict.witness_stopped.map_or(Ok(()), Err)?;
        Ok((if verdict.answer { Player::Eve } else { Player::Adam }, verdict.witness))
    }

    fn text(&self, term: TermId) -> String {
        text::shortened(&print::term(self.program.grammar(), term, self.program.table()))
    }
}
