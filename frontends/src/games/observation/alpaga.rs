//! Alpaga's `.gii` files, read as safety games: Adam is its player 1 and must stay in `SAFE`.

use u2_ir::{Budget, IndexVec};

use super::game::{Observation, ObservationGame, State, declared, observed_twice};
use crate::Failure;
use crate::text::{InputError, Kind, Source, Span};

const LISTS: [&str; 5] = ["ALPHABET", "STATES", "INIT", "SAFE", "TARGET"];
const BLOCKS: [&str; 2] = ["TRANS", "OBS"];
const A_STATE: (&str, &str) = ("state", "each state is listed after `STATES :`");
const AN_ACTION: (&str, &str) = ("action", "each action is listed after `ALPHABET :`");

/// A part of a line, without the blanks around it.
#[derive(Clone, Copy)]
struct Piece<'s> {
    text: &'s str,
    start: usize,
}

/// A keyword and what follows it: one line for a list, and any number for a block.
struct Section<'s> {
    keyword: &'static str,
    heading: Span,
    lines: Vec<Piece<'s>>,
}

struct Sections<'s> {
    source: &'s Source,
    all: Vec<Section<'s>>,
}

impl ObservationGame {
    /// Whether the content, or else the name, says that this is Alpaga's format and not YAML.
    pub fn is_alpaga(source: &Source) -> bool {
        let mut lines = source.text().lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let first_key = lines.next().and_then(|line| line.split_once(':')).map(|(key, _)| key.trim());
        first_key.is_some_and(|key| LISTS.iter().any(|keyword| keyword.eq_ignore_ascii_case(key)))
            || Kind::of(source) == Some(Kind::Alpaga)
    }

    /// Reads a game in Alpaga's format. The goal is to leave `SAFE`, or to make Adam play an action that has no edge.
    ///
    /// With `only_safety`, the target and the priorities are ignored. Without, a file in which they matter is refused.
    pub fn read_alpaga(source: &Source, only_safety: bool, budget: &Budget) -> Result<Self, Failure> {
        let sections = Sections::split(source, budget)?;
        let mut game = Self::default();
        for action in sections.filled("ALPHABET")? {
            game.actions.intern(action.text);
        }
        let listed = sections.filled("STATES")?;
        for state in &listed {
            game.states.intern(state.text);
        }
        let state = |name: Piece<'_>| declared(&game.states, (name.text, &name.span()), A_STATE, source);
        let beyond_safety = |piece: Piece<'_>, what: &str| match only_safety {
            true => Ok(()),
            false => Err(source
                .error(piece.span(), format!("this game has {what}, but only safety games are supported"))
                .note("with `--safety`, the target and the priorities are ignored and Adam only has to stay in SAFE")),
        };
        game.initial = sections.filled("INIT")?.into_iter().map(state).collect::<Result<_, _>>()?;
        game.goal = vec![true; game.states.len()].into();
        for safe in sections.names("SAFE") {
            game.goal[state(safe)?] = false;
        }
        for target in sections.names("TARGET") {
            state(target)?;
            beyond_safety(target, "a target")?;
        }
        if sections.names("SAFE").next().is_none() {
            game.warnings.push(InputError::in_file(source.name(), "no state is listed as SAFE, so Adam loses at once"));
        }

        let mut transitions = Vec::new();
        for &line in &sections.required("TRANS")?.lines {
            budget.check()?;
            let [from, to, action] = line.names().collect::<Vec<_>>()[..] else {
                return Err(source.error(line.span(), "a transition is `SOURCE, DESTINATION, ACTION`").into());
            };
            let (from, to) = (state(from)?, state(to)?);
            transitions.push((from, declared(&game.actions, (action.text, &action.span()), AN_ACTION, source)?, to));
        }

        let mut observed: IndexVec<State, Option<(Observation, Span)>> = vec![None; game.states.len()].into();
        for &line in &sections.required("OBS")?.lines {
            let (members, priority) =
                line.split_once(':').map_or((line, None), |(members, priority)| (members, Some(priority)));
            let observation =
                game.observations.push(members.names().map(|name| name.text).collect::<Vec<_>>().join(","));
            for member in members.names() {
                let (own, first) = observed[state(member)?].get_or_insert((observation, member.span()));
                if *own != observation {
                    return Err(observed_twice(member.text, [member.span(), first.clone()], source).into());
                }
            }
            if let Some(priority) = priority {
                let number = priority.text.parse::<u64>();
                if number.map_err(|_| source.error(priority.span(), "expected a priority, a whole number"))? % 2 == 1 {
                    beyond_safety(priority, "an odd priority")?;
                }
            }
        }
        for name in listed {
            let unobserved = || source.error(name.span(), format!("state `{}` is in no observation", name.text));
            let state = state(name)?;
            let &(observation, _) = observed[state].as_ref().ok_or_else(unobserved)?;
            game.observed.grow_to(state, || observation);
        }
        game.set_transitions(transitions);
        Ok(game)
    }
}

impl<'s> Sections<'s> {
    fn split(source: &'s Source, budget: &Budget) -> Result<Self, Failure> {
        let mut sections = Self { source, all: Vec::new() };
        for line in (Piece { text: source.text(), start: 0 }).split('\n') {
            budget.check()?;
            let line = line.split_once('#').map_or(line, |(code, _)| code);
            if !line.text.is_empty() {
                sections.add(line)?;
            }
        }
        Ok(sections)
    }

    fn add(&mut self, line: Piece<'s>) -> Result<(), InputError> {
        let (head, rest) = line.split_once(':').map_or((line, None), |(head, rest)| (head, Some(rest)));
        // `init : 0` among the observations is a state with its priority.
        let is_observation =
            self.all.last().is_some_and(|open| open.keyword == "OBS") && rest.is_some_and(|rest| !rest.text.is_empty());
        let keyword = LISTS.into_iter().chain(BLOCKS).find(|keyword| keyword.eq_ignore_ascii_case(head.text));
        if let (Some(keyword), Some(rest), false) = (keyword, rest, is_observation) {
            if let Some(first) = self.get(keyword) {
                let error = self.source.error(head.span(), format!("`{keyword}` is given twice"));
                return Err(error.label(self.source, first.heading.clone(), "first given here"));
            }
            let lines = Some(rest).filter(|rest| !rest.text.is_empty()).into_iter().collect();
            self.all.push(Section { keyword, heading: head.span(), lines });
            return Ok(());
        }
        match self.all.last_mut() {
            Some(open) if open.keyword == "OBS" || open.keyword == "TRANS" && rest.is_none() => {
                open.lines.push(line);
                Ok(())
            }
            _ => Err(self
                .source
                .error(head.span(), "expected a keyword and a colon")
                .suggest(head.text, LISTS.into_iter().chain(BLOCKS))
                .note(format!("the lists {} take one line each; TRANS and OBS follow them", LISTS.join(", ")))),
        }
    }

    fn get(&self, keyword: &str) -> Option<&Section<'s>> {
        self.all.iter().find(|section| section.keyword == keyword)
    }

    fn required(&self, keyword: &str) -> Result<&Section<'s>, InputError> {
        let end = self.source.text().trim_end().len();
        self.get(keyword).ok_or_else(|| self.source.error(end..end, format!("this game has no `{keyword} :`")))
    }

    fn names(&self, keyword: &str) -> impl Iterator<Item = Piece<'s>> {
        self.get(keyword).into_iter().flat_map(|section| &section.lines).flat_map(|line| line.names())
    }

    /// A list that needs at least one name.
    fn filled(&self, keyword: &str) -> Result<Vec<Piece<'s>>, InputError> {
        let (section, names) = (self.required(keyword)?, self.names(keyword).collect::<Vec<_>>());
        if names.is_empty() {
            return Err(self.source.error(section.heading.clone(), format!("`{keyword}` lists nothing")));
        }
        Ok(names)
    }
}

impl<'s> Piece<'s> {
    fn span(self) -> Span {
        self.start..self.start + self.text.len()
    }

    /// A slice of this piece's text, trimmed.
    fn part(self, text: &'s str) -> Self {
        let text = text.trim();
        Self { text, start: self.start + (text.as_ptr().addr() - self.text.as_ptr().addr()) }
    }

    fn split(self, separator: char) -> impl Iterator<Item = Self> {
        self.text.split(separator).map(move |text| self.part(text))
    }

    /// Splits at the first `separator` outside double quotes.
    fn split_once(self, separator: char) -> Option<(Self, Self)> {
        let mut quoted = false;
        let (left, right) = self.text.split_once(|character| {
            quoted ^= character == '"';
            character == separator && !quoted
        })?;
        Some((self.part(left), self.part(right)))
    }

    /// The names between commas, without their quotes. Stray commas are allowed.
    fn names(self) -> impl Iterator<Item = Self> {
        let mut rest = Some(self);
        let names = std::iter::from_fn(move || {
            let piece = rest.take()?;
            let (name, more) = piece.split_once(',').map_or((piece, None), |(name, more)| (name, Some(more)));
            rest = more;
            let unquoted = name.text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
            Some(unquoted.map_or(name, |text| Self { text, start: name.start + 1 }))
        });
        names.filter(|name| !name.text.is_empty())
    }
}
