//! `u2 play`.

use std::io::{self, BufRead, IsTerminal};

use clap::{Args, ValueEnum};
use u2_frontends::Failure;
use u2_frontends::terms::{Advice, Position, UrgencyProgram};
use u2_frontends::text::{InputError, inert_lines};
use u2_ir::{Player, TermId, print};

use super::{ProgramFile, outcome};
use crate::arguments::{Common, Limits};
use crate::report::Status;
use crate::session::{self, Session};
use crate::{output, render};

/// After this many moves in a row that are not the user's, the game waits for the user.
const MOST_AUTOMATIC_MOVES: usize = 100;
const HELP: &str = "type a move's number, or `hint`, `undo`, `help` or `quit`\n";

/// Play an urgency program against the solver
#[derive(Args)]
#[command(after_help = "Examples:\n  u2 play program.u2 --as adam\n  printf 'hint\\n1\\n' | u2 play program.u2")]
pub struct Play {
    #[command(flatten)]
    program: ProgramFile,
    /// Play this non-terminal in place of the start term
    name: Option<String>,
    /// The side that you play
    #[arg(long = "as", value_name = "SIDE", value_enum, default_value_t = Side::Eve, ignore_case = true)]
    side: Side,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, ValueEnum)]
enum Side {
    Eve,
    Adam,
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
    user: Player,
    now: Moment,
    /// The moments at which the user moved.
    past: Vec<Moment>,
}

impl Play {
    pub fn run(self) -> Status {
        session::run_plain("play", &Common { hides_progress: true, ..self.limits.clone().into() }, |session| {
            if self.program.file.as_os_str() == "-" {
                return Err(
                    InputError::new("`play` reads moves from standard input, so the program must be a file").into()
                );
            }
            let program = self.program.load(session)?;
            let position = Position::new(&program, program.term(self.name.as_deref())?);
            let now = Moment { anchor: position.clone(), position, choices: Vec::new() };
            let user = if matches!(self.side, Side::Eve) { Player::Eve } else { Player::Adam };
            Game { session, program: &program, user, now, past: Vec::new() }.run()
        })
    }
}

impl Game<'_, '_> {
    fn run(mut self) -> Result<(), Failure> {
        let (winner, _) = self.advice()?;
        output::print(&format!("You are {}. With best play, {winner} wins.\n{HELP}", self.user))?;
        self.move_until_user()?;
        let mut lines = io::stdin().lock().split(b'\n');
        loop {
            let is_over = self.now.position.ending(self.program).is_some();
            if is_over && self.past.is_empty() {
                return Ok(());
            }
            let is_interactive = io::stdin().is_terminal();
            output::print(if is_interactive { "> " } else { "" })?;
            let Some(Ok(line)) = lines.next() else {
                return Ok(output::print(if is_over { "" } else { "the input ends before the game does\n" })?);
            };
            let line = String::from_utf8_lossy(&line).trim().to_lowercase();
            if !is_interactive {
                output::print(&format!("> {line}\n"))?;
            }
            if matches!(&*line, "q" | "quit" | "exit") || output::is_closed() {
                return Ok(());
            }
            self.obey(&line, is_over)?;
        }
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
        Ok(output::print(&reply)?)
    }

    /// Unfolds non-terminals and makes the solver's moves, showing each position.
    fn move_until_user(&mut self) -> Result<(), Failure> {
        let has_colour = output::wants_colour(&io::stdout());
        for _ in 0..MOST_AUTOMATIC_MOVES {
            let position = &self.now.position;
            let (moves, shown) = (position.moves(self.program), position.shown(self.program));
            // A spelled name holds no line end, so those can stand for the colours while the names are made inert.
            let text = match has_colour {
                true => {
                    inert_lines(&shown.marked("\n", "\n")).replacen('\n', "\x1b[1;4;36m", 1).replace('\n', "\x1b[0m")
                }
                false => inert_lines(&shown.bracketed()).into_owned(),
            };
            output::print_verbatim(&format!("\n  {text}\n"))?;
            if let Some(ending) = position.ending(self.program) {
                let winner = if ending.accepted { Player::Eve } else { Player::Adam };
                return Ok(output::print(&format!("{}: {winner} wins\n", outcome(&ending)))?);
            }
            let (choice, remark) = match position.owner(self.program) {
                Some(owner) if owner == self.user => {
                    let listed =
                        moves.iter().zip(1..).map(|(&term, number)| format!("  {number}) {}\n", self.text(term)));
                    return Ok(output::print(&format!("your move:\n{}", listed.collect::<String>()))?);
                }
                Some(owner) => {
                    let choice = self.advice()?.1.unwrap_or(0);
                    (choice, format!("{owner} picks {}\n", self.text(moves[choice])))
                }
                None => (0, format!("{} unfolds\n", shown.leading)),
            };
            output::print(&remark)?;
            self.make_move(choice);
        }
        Ok(output::print(
            "\nthe play goes on without you, and an endless play is Adam's; press Enter for more, or `quit`\n",
        )?)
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
        render::shortened(&print::term(self.program.grammar(), term, self.program.table()))
    }
}
