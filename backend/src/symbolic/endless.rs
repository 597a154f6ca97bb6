//! A loop: fair cycles where Eve is alone, and otherwise the game in which Adam's marks imply hers.
//!
//! The former are the fixed point of Emerson and Lei, *Efficient Model Checking in Fragments of the Propositional
//! Mu-Calculus*. The latter is the GR(1) game of Piterman, Pnueli and Sa'ar, *Synthesis of Reactive(1) Designs*.

use u2_ir::circuit::{Chosen, Play};
use u2_ir::{FamilyId, Player, Stop};

use super::diagrams::Bdd;
use super::encoding::Encoding;
use super::relation::Relation;

/// Looking for a cycle before all states are found may take this part of the work so far.
const EARLY_SHARE: u64 = 4;

pub struct Endless {
    pub stem: Vec<(Player, Relation)>,
    pub round: Relation,
    /// The states before each pick of the stem, and then after it.
    pub opening: Vec<Bdd>,
    /// The reachable states by their distance from the stem.
    pub rings: Vec<Bdd>,
    /// In a game, where Eve wins, or more if she loses the start. If she is alone, a set with all her fair cycles.
    pub winning: Bdd,
    pub winner: Player,
}

impl Endless {
    /// With an `opening`, Adam picks from that family before each round.
    pub fn solve(
        encoding: &Encoding,
        stem: &[(Player, FamilyId)],
        opening: Option<FamilyId>,
        round: FamilyId,
    ) -> Result<Self, Stop> {
        let round = Relation::new(encoding, opening, round)?;
        let relation = |&(player, family)| Ok((player, Relation::new(encoding, None, family)?));
        let mut endless = Self::new(encoding, stem.iter().map(relation).collect::<Result<_, Stop>>()?, round);
        endless.decide(encoding)?;
        Ok(endless)
    }

    pub fn new(encoding: &Encoding, stem: Vec<(Player, Relation)>, round: Relation) -> Self {
        let winning = encoding.diagrams.falsity.clone();
        Self { stem, round, opening: Vec::new(), rings: Vec::new(), winning, winner: Player::Adam }
    }

    fn is_game(&self) -> bool {
        self.round.opening.is_some()
    }

    pub fn decide(&mut self, encoding: &Encoding) -> Result<(), Stop> {
        let (diagrams, before) = (&encoding.diagrams, encoding.diagrams.steps());
        self.opening = vec![encoding.only(&encoding.initial_state())?];
        for (place, (_, relation)) in self.stem.iter().enumerate() {
            self.opening.push(relation.image(encoding, &self.opening[place])?);
        }
        self.rings = vec![self.opening[self.stem.len()].clone()];
        let (mut reached, mut early) = (self.rings[0].clone(), None);
        while early.is_none() {
            let image = self.round.image(encoding, &self.rings[self.rings.len() - 1])?;
            let ring = diagrams.minus(&image, &reached)?;
            if ring == diagrams.falsity {
                break;
            }
            reached = diagrams.or(&reached, &ring)?;
            self.rings.push(if diagrams.size(&ring) <= diagrams.size(&image) { ring } else { image });
            if self.rings.len().is_power_of_two() && !self.is_game() {
                let found = diagrams
                    .within((diagrams.steps() - before) / EARLY_SHARE, || self.emerson_lei(encoding, &reached))?;
                early = found.filter(|found| *found != diagrams.falsity);
            }
        }
        let wins = if self.is_game() {
            self.winning = self.region(encoding, &reached)?;
            self.before_stem(encoding, &self.winning, 0)? != diagrams.falsity
        } else {
            self.winning = early.map_or_else(|| self.emerson_lei(encoding, &reached), Ok)?;
            self.winning != diagrams.falsity
        };
        self.winner = if wins { Player::Eve } else { Player::Adam };
        Ok(())
    }

    /// A part of `within` that has all its fair cycles, and is empty if there is none. It shrinks to what a marked step
    /// leads to, or to what leads to one, whichever direction is cheaper here.
    fn emerson_lei(&self, encoding: &Encoding, within: &Bdd) -> Result<Bdd, Stop> {
        let (diagrams, round, before) = (&encoding.diagrams, &self.round, encoding.diagrams.steps());
        round.image(encoding, within)?;
        if diagrams.within(diagrams.steps() - before, || round.preimage(encoding, within, &diagrams.truth))?.is_some() {
            return self.region(encoding, within);
        }
        self.shrunk(encoding, within, |kept, mark| {
            let mut new = diagrams.and(kept, &round.image(encoding, &diagrams.and(kept, mark)?)?)?;
            let mut after = new.clone();
            while *mark != diagrams.truth && new != diagrams.falsity && after != *kept {
                let from = if diagrams.size(&new) <= diagrams.size(&after) { &new } else { &after };
                new = diagrams.minus(&diagrams.and(kept, &round.image(encoding, from)?)?, &after)?;
                after = diagrams.or(&after, &new)?;
            }
            Ok(after)
        })
    }

    /// Where Eve can force the stem from its pick `first` into `goal`.
    fn before_stem(&self, encoding: &Encoding, goal: &Bdd, first: usize) -> Result<Bdd, Stop> {
        let diagrams = &encoding.diagrams;
        (first..self.stem.len()).rev().try_fold(goal.clone(), |goal, place| {
            let before = |goal: &Bdd| self.stem[place].1.preimage(encoding, goal, &diagrams.truth);
            match self.stem[place].0 {
                Player::Eve => diagrams.and(&self.opening[place], &before(&goal)?),
                Player::Adam => {
                    diagrams.minus(&self.opening[place], &before(&diagrams.minus(&self.opening[place + 1], &goal)?)?)
                }
            }
        })
    }

    /// Where Eve wins without leaving `within`.
    pub fn region(&self, encoding: &Encoding, within: &Bdd) -> Result<Bdd, Stop> {
        self.shrunk(encoding, within, |region, mark| self.attractor(encoding, region, mark))
    }

    /// The greatest part of a set that no mark makes smaller. In a game it stops early once Eve has lost the start.
    fn shrunk(
        &self,
        encoding: &Encoding,
        within: &Bdd,
        step: impl Fn(&Bdd, &Bdd) -> Result<Bdd, Stop>,
    ) -> Result<Bdd, Stop> {
        let diagrams = &encoding.diagrams;
        let always = [diagrams.truth.clone()];
        let marks = if self.round.marks.is_empty() { &always[..] } else { &self.round.marks };
        let (mut region, mut unchanged) = (within.clone(), 0);
        for mark in marks.iter().cycle() {
            let smaller = step(&region, mark)?;
            unchanged = if smaller == region { unchanged + 1 } else { 0 };
            region = smaller;
            if unchanged == marks.len() || self.is_game() && self.before_stem(encoding, &region, 0)? == diagrams.falsity
            {
                break;
            }
        }
        Ok(region)
    }

    /// Where Eve can stay in `region` and meet `mark`, or else keep Adam from one of his marks for ever.
    fn attractor(&self, encoding: &Encoding, region: &Bdd, mark: &Bdd) -> Result<Bdd, Stop> {
        let (diagrams, round) = (&encoding.diagrams, &self.round);
        let into = |goal: &Bdd| round.preimage(encoding, goal, &diagrams.truth);
        let forced = |answered: &Bdd| diagrams.and(region, &round.whatever_opens(encoding, answered)?);
        let mut answered = round.preimage(encoding, region, mark)?;
        if *mark == diagrams.truth {
            return forced(&answered);
        }
        let mut attractor = diagrams.falsity.clone();
        loop {
            let mut larger = forced(&answered)?;
            for assumed in round.opening.iter().flat_map(|opening| &opening.marks) {
                let mut denied = region.clone();
                loop {
                    let smaller = forced(&diagrams.or(&answered, &diagrams.minus(&into(&denied)?, assumed)?)?)?;
                    if std::mem::replace(&mut denied, smaller) == denied {
                        break;
                    }
                }
                larger = diagrams.or(&larger, &denied)?;
            }
            let new = diagrams.minus(&larger, &attractor)?;
            attractor = diagrams.or(&attractor, &new)?;
            if new == diagrams.falsity || attractor == *region {
                return Ok(attractor);
            }
            let before = into(if diagrams.size(&new) <= diagrams.size(&attractor) { &new } else { &attractor })?;
            answered = if round.opening.is_some() { diagrams.or(&answered, &before)? } else { before };
        }
    }

    /// In a game, Adam's play is his start and then, for ever, the round in which he has nothing to choose.
    pub fn play(&self, encoding: &Encoding, most: usize) -> Result<Play, Stop> {
        let play = match (&self.round.opening, self.winner) {
            (None, Player::Eve) => self.lasso(encoding, most)?,
            (Some(his_round), Player::Adam) => {
                let (his_start, hers) = (&self.stem[0].1, self.before_stem(encoding, &self.winning, 1)?);
                let his = encoding.diagrams.minus(&self.opening[1], &hers)?;
                let letter = his_start.step_back(encoding, &self.opening[0], &mut encoding.member(&his))?;
                let moves = vec![his_start.chosen(letter), Chosen::Letter(his_round.family, Vec::new())];
                Play { moves, loop_start: Some(1), truncated: false }
            }
            _ => Play::default(),
        };
        Ok(play.cut(most))
    }
}
