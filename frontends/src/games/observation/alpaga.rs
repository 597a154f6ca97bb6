//! Alpaga's `.gii` files. Adam is its player 1.

use rustc_hash::FxHashSet;
use u2_ir::{Budget, IndexVec};

use super::game::{Aim, Observation, ObservationGame, State, declared, observed_twice, priority};
use crate::Failure;
use crate::games::slips::{self, MOST_WARNINGS};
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
    states: FxHashSet<&'s str>,
    warnings: Vec<InputError>,
}

impl ObservationGame {
    /// Whether the content, or else the name, says that this is Alpaga's format and not YAML.
    pub fn is_alpaga(source: &Source) -> bool {
        let mut lines = source.text().lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let first_key = lines.next().and_then(|line| line.split_once([':', '='])).map(|(key, _)| key.trim());
        first_key.is_some_and(|key| LISTS.iter().any(|keyword| keyword.eq_ignore_ascii_case(key)))
            || Kind::of(source) == Some(Kind::Alpaga)
    }

    /// Reads a game in Alpaga's format. The goal is to leave `SAFE`, or to make Adam play an action that has no edge.
    ///
    /// With `only_safety`, the target and the priorities are ignored.
    pub fn read_alpaga(source: &Source, only_safety: bool, budget: &Budget) -> Result<Self, Failure> {
        let sections = Sections::split(source, budget)?;
        let mut game = Self { warnings: sections.warnings.clone(), ..Self::default() };
        for action in sections.filled("ALPHABET")? {
            game.actions.intern(action.text);
        }
        let listed = sections.filled("STATES")?;
        for state in &listed {
            game.states.intern(state.text);
        }
        let state = |name: Piece<'_>| declared(&game.states, (name.text, &name.span()), A_STATE, source);
        game.initial = sections.filled("INIT")?.into_iter().map(state).collect::<Result<_, _>>()?;
        game.goal = vec![true; game.states.len()].into();
        for safe in sections.names("SAFE") {
            game.goal[state(safe)?] = false;
        }
        game.target = vec![false; game.states.len()].into();
        for target in sections.names("TARGET") {
            game.target[state(target)?] = true;
        }
        let has_safe = sections.names("SAFE").next().is_some();
        if !has_safe && (only_safety || !game.has_target()) {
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

        let mut is_mentioned: IndexVec<State, bool> = vec![false; game.states.len()].into();
        transitions.iter().flat_map(|&(from, _, to)| [from, to]).for_each(|state| is_mentioned[state] = true);
        let ends = [("initial", "INIT"), ("safe", "SAFE")]
            .map(|(role, list)| sections.names(list).map(move |name| (role, name)));
        let isolated =
            ends.into_iter().flatten().filter(|&(_, name)| state(name).is_ok_and(|state| !is_mentioned[state]));
        game.warnings.extend(isolated.take(MOST_WARNINGS).map(|(role, name)| {
            slips::isolated((role, "transition"), (name.text, name.span()), &game.states, &is_mentioned, source)
        }));

        let mut observed: IndexVec<State, Option<(Observation, Span)>> = vec![None; game.states.len()].into();
        let mut unranked = None;
        for &line in &sections.required("OBS")?.lines {
            let (members, rank) = line.split_once(':').map_or((line, None), |(members, rank)| (members, Some(rank)));
            let observation =
                game.observations.push(members.names().map(|name| name.text).collect::<Vec<_>>().join(","));
            for member in members.names() {
                let (own, first) = observed[state(member)?].get_or_insert((observation, member.span()));
                if *own != observation {
                    return Err(observed_twice(member.text, [member.span(), first.clone()], source).into());
                }
            }
            game.priorities.push(rank.map(|rank| priority(rank.text, rank.span(), source)).transpose()?);
            unranked = unranked.or(rank.is_none().then_some(line));
        }
        for name in listed {
            let unobserved = || source.error(name.span(), format!("state `{}` is in no observation", name.text));
            let state = state(name)?;
            let &(observation, _) = observed[state].as_ref().ok_or_else(unobserved)?;
            game.observed.grow_to(state, || observation);
        }
        game.set_transitions(transitions);
        if !only_safety {
            game.choose_aim(has_safe, unranked, source)?;
        }
        Ok(game)
    }

    /// Alpaga's objective, in its simplest form for this game. `unranked` is the first observation without a priority.
    fn choose_aim(&mut self, has_safe: bool, unranked: Option<Piece<'_>>, source: &Source) -> Result<(), InputError> {
        self.aim = match (self.has_target(), unranked) {
            (false, _) if !self.has_odd_priority() => Aim::Safety,
            (true, _) if !has_safe => Aim::Target,
            (false, None) => Aim::Parity,
            (true, None) => Aim::TargetOrParity,
            (_, Some(line)) if self.priorities.iter().any(Option::is_some) => {
                let error = source.error(line.span(), "this observation has no priority, but others have");
                return Err(
                    error.note("add one, as in `s, t : 0`; or ignore the target and priorities with `--safety`")
                );
            }
            (_, Some(line)) => {
                let message = "no observation has a priority, so as in Alpaga only reaching TARGET wins for Adam";
                let note = "to let him win by staying in SAFE too, give each observation the priority 0";
                self.warnings.push(source.error(line.span(), message).note(note));
                Aim::Target
            }
        };
        Ok(())
    }
}

impl<'s> Sections<'s> {
    fn split(source: &'s Source, budget: &Budget) -> Result<Self, Failure> {
        let mut sections = Self { source, all: Vec::new(), states: FxHashSet::default(), warnings: Vec::new() };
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
        if let Some((keyword, head, rest)) = self.heading(line) {
            return self.open(keyword, head, rest);
        }
        let (head, has_colon) = line.split_once(':').map_or((line, false), |(head, _)| (head, true));
        match self.all.last_mut() {
            Some(open) if open.keyword == "OBS" || open.keyword == "TRANS" && !has_colon => open.lines.push(line),
            _ => {
                let word = head.text.split_whitespace().next().unwrap_or_default();
                return Err(self
                    .source
                    .error(head.span(), "expected a keyword and a colon")
                    .suggest(word, LISTS.into_iter().chain(BLOCKS).filter(|&keyword| keyword != word))
                    .note(format!("the lists {} take one line each; TRANS and OBS follow them", LISTS.join(", "))));
            }
        }
        if let Some(keyword) = BLOCKS.iter().find(|&keyword| line.text.starts_with(keyword))
            && self.warnings.len() < MOST_WARNINGS
        {
            let message = format!("this line is read as written, but Alpaga takes it for the heading `{keyword}`");
            self.warnings.push(self.source.error(line.span(), message).note("rename the state that it begins with"));
        }
        Ok(())
    }

    /// The keyword that opens a section on this line, its place, and what follows it.
    fn heading(&self, line: Piece<'s>) -> Option<(&'static str, Piece<'s>, Piece<'s>)> {
        let block = self.all.last().map(|open| open.keyword).filter(|keyword| BLOCKS.contains(keyword));
        let (word, rest) =
            line.text.split_at(line.text.find(|c: char| !c.is_alphanumeric()).unwrap_or(line.text.len()));
        let (word, rest) = (line.part(word), line.part(rest));
        let after_mark = rest.text.strip_prefix([':', '=']).map(|after| rest.part(after));
        // `init : 0` among the observations is a state with its priority.
        let is_content = || self.starts_with_state(line);
        let keyword = match LISTS.into_iter().chain(BLOCKS).find(|keyword| keyword.eq_ignore_ascii_case(word.text)) {
            Some(keyword) if after_mark.is_some_and(|after| after.text.is_empty()) => keyword,
            Some(keyword) if after_mark.is_some() || rest.text.is_empty() => Some(keyword)
                .filter(|_| block.is_none() || !is_content() && (block == Some("TRANS") || keyword == word.text))?,
            // Alpaga looks only at how these begin, so `TRANSITIONS` will do.
            _ => BLOCKS.into_iter().find(|keyword| line.text.starts_with(keyword) && !is_content())?,
        };
        Some((keyword, word, after_mark.unwrap_or(rest)))
    }

    fn open(&mut self, keyword: &'static str, head: Piece<'s>, rest: Piece<'s>) -> Result<(), InputError> {
        let mut section = Section { keyword, heading: head.span(), lines: Vec::new() };
        if let Some(place) = self.all.iter().position(|section| section.keyword == keyword) {
            section = self.all.remove(place);
            if LISTS.contains(&keyword) {
                let error = self.source.error(head.span(), format!("`{keyword}` is given twice"));
                return Err(error.label(self.source, section.heading, "first given here"));
            }
        }
        if keyword == "STATES" {
            self.states.extend(rest.names().map(|name| name.text));
        }
        // Without the observation that stands beside `OBS`, Alpaga would refuse the file.
        if LISTS.contains(&keyword) || keyword == "OBS" && self.starts_with_state(rest) {
            section.lines.push(rest);
        } else if self.starts_with_state(rest) && self.warnings.len() < MOST_WARNINGS {
            let warning = self.source.error(rest.span(), "as in Alpaga, the rest of the line of `TRANS` is ignored");
            self.warnings.push(warning.note("a transition takes a line of its own"));
        }
        self.all.push(section);
        Ok(())
    }

    fn starts_with_state(&self, line: Piece<'s>) -> bool {
        let members = line.split_once(':').map_or(line, |(members, _)| members);
        members.names().next().is_some_and(|name| self.states.contains(name.text))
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
        let is_quoted = |name: &&Piece<'_>| self.source.text()[..name.start].ends_with('"');
        let quoted: FxHashSet<&str> = names.iter().filter(is_quoted).map(|name| name.text).collect();
        if let Some(name) = names.iter().find(|name| !is_quoted(name) && quoted.contains(name.text)) {
            let error =
                self.source.error(name.span(), format!("`{}` is listed both with and without quotes", name.text));
            return Err(error.note("Alpaga takes these for two names and u2 for one, so rename one of them"));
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

    /// Splits at the first `separator` outside double quotes. A quote inside a name, as in `s"`, opens nothing.
    fn split_once(self, separator: char) -> Option<(Self, Self)> {
        let (mut quoted, mut starts_name) = (false, true);
        let (left, right) = self.text.split_once(|character| {
            quoted ^= character == '"' && (quoted || starts_name);
            starts_name = matches!(character, ',' | ':' | '=') || starts_name && character.is_whitespace();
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
