//! Each reader, followed by a short try at deciding what it read. The mutation tests and the fuzzer
//! share these: whatever the input, they must come back without a panic.

use std::num::NonZeroUsize;
use std::sync::mpsc;
use std::time::Duration;

use u2::Verifier;
use u2_frontends::automata::{
    BuchiInclusion, Cfg, FairSimulation, Format, GrammarInclusion, Inclusion, Nfa, Simulation,
};
use u2_frontends::games::{
    ContextBounded, CubaSystem, FirstThread, ImperfectInformation, ObservationGame, Pushdown, StackGame,
};
use u2_frontends::hyper::{Dialect, Model, ModelCheck, ModelFormat, Property};
use u2_frontends::terms::{CircuitWinner, Detail, ObjectiveChoice, UrgencyProgram, Winner};
use u2_frontends::text::{Kind, Source};
use u2_frontends::{Failure, Question};
use u2_ir::{Budget, Stop};

type Reader = fn(&Source, &Budget) -> Result<bool, Failure>;

/// Each reader under the extension of its sample files.
pub const READERS: [(&str, Reader); 24] = [
    ("nfa", |source, budget| automaton(source, Format::Nfa, budget)),
    ("mata", |source, budget| automaton(source, Format::Mata, budget)),
    ("timbuk", |source, budget| automaton(source, Format::Timbuk, budget)),
    ("ba", |source, budget| automaton(source, Format::Ba, budget)),
    ("aut", |source, budget| automaton(source, Format::Aut, budget)),
    ("hoa", |source, budget| automaton(source, Format::Hoa, budget)),
    ("re", |source, budget| automaton(source, Format::Regex, budget)),
    ("dot", |source, budget| automaton(source, Format::Dot, budget)),
    ("jff", |source, budget| automaton(source, Format::Jflap, budget)),
    ("cfg", |source, budget| {
        let (cfg, mut nfa) = (Cfg::read(source, budget)?, Nfa::new());
        nfa.add_initial("q").add_final("q").add_transition("q", "work", "q");
        decide(&GrammarInclusion::new(&cfg, &nfa)?, budget)
    }),
    ("u2", |source, budget| {
        let program = UrgencyProgram::read(source, &ObjectiveChoice::Declared, budget)?;
        match CircuitWinner::new(&program, program.term(None)?) {
            Some(question) => decide(&question, budget),
            None => decide(&Winner::new(&program, program.term(None)?, Detail::Strategy, 30), budget),
        }
    }),
    ("kripke", |source, budget| model(source, ModelFormat::Kripke, budget)),
    ("smv", |source, budget| {
        let _ = Model::read_with_specs(source, Some(ModelFormat::Smv), budget);
        model(source, ModelFormat::Smv, budget)
    }),
    ("bp", |source, budget| model(source, ModelFormat::BooleanProgram, budget)),
    ("aag", |source, budget| {
        let _ = Model::read_with_specs(source, Some(ModelFormat::Aiger), budget);
        model(source, ModelFormat::Aiger, budget)
    }),
    ("aig", |source, budget| model(source, ModelFormat::Aiger, budget)),
    ("explicit", |source, budget| model(source, ModelFormat::Explicit, budget)),
    ("rec", |source, budget| model(source, ModelFormat::Program, budget)),
    ("dfa", |source, budget| property(&Property::read_automaton(source)?, budget)),
    ("hq", |source, budget| property(&Property::read(source, None)?, budget)),
    ("mch", |source, budget| {
        const CIRCUIT: &str = "aag 4 2 1 2 1\n2\n4\n6 9\n8\n7\n8 2 6\ni0 high\nl0 busy\no0 out\no1 done\n";
        let model = Model::read(&Source::new("model", CIRCUIT), None, budget)?;
        let property = Property::read(source, Some(Dialect::McHyper))?;
        decide(&ModelCheck::new(&[&model], &property, false, budget)?.limit(50), budget)
    }),
    ("yaml", |source, budget| {
        if Kind::of(source) == Some(Kind::ObservationGame) {
            return decide(&ImperfectInformation::new(&ObservationGame::read_yaml(source, budget)?), budget);
        }
        let game = StackGame::read_yaml(source, budget)?;
        if game.switches().is_some() {
            decide(&ContextBounded::new(&game, 2)?, budget)
        } else {
            decide(&Pushdown::new(&game)?, budget)
        }
    }),
    ("pds", |source, budget| {
        let game = CubaSystem::read(source, budget)?.game(
            &Source::new("init", "0|0,0"),
            &Source::new("target", "1"),
            FirstThread::Any,
        )?;
        decide(&ContextBounded::new(&game, 1)?, budget)
    }),
    ("gii", |source, budget| {
        decide(&ImperfectInformation::new(&ObservationGame::read_alpaga(source, true, budget)?), budget)
    }),
];

/// Whether the bytes got a verdict within the time.
pub fn try_reader(reader: Reader, bytes: &[u8], time: Duration) -> bool {
    let (budget, (done, finished)) = (Budget::default(), mpsc::channel::<()>());
    std::thread::scope(|scope| {
        let budget = &budget;
        scope.spawn(move || finished.recv_timeout(time).map_err(|_| budget.stop(Stop::Timeout)));
        let result = Source::from_bytes("input", bytes.to_vec()).map_err(Failure::from).and_then(|source| {
            Kind::of(&source);
            reader(&source, budget)
        });
        drop(done);
        if let Err(Failure::Input(error)) = &result {
            assert!(error.render(false).starts_with("error"));
        }
        result.is_ok()
    })
}

fn decide(question: &impl Question, budget: &Budget) -> Result<bool, Failure> {
    Ok(Verifier::new().threads(NonZeroUsize::MIN).budget(budget.clone()).decide(question)?.answer)
}

fn automaton(source: &Source, format: Format, budget: &Budget) -> Result<bool, Failure> {
    let (nfa, recognised) = (Nfa::read(source, Some(format), budget), Nfa::read(source, None, budget));
    let nfa = nfa.or(recognised)?;
    nfa.picture();
    if nfa.is_infinite() {
        assert!(decide(&BuchiInclusion::new(&nfa, &nfa, budget)?, budget)?, "an automaton includes itself");
        assert!(decide(&FairSimulation::new(&nfa, &nfa, budget)?, budget)?, "an automaton simulates itself");
        return decide(&BuchiInclusion::new(&nfa, &Nfa::new(), budget)?, budget);
    }
    assert!(decide(&Inclusion::new(&nfa, &nfa, budget)?, budget)?, "an automaton includes itself");
    decide(&Simulation::new(&nfa, &Nfa::new(), budget)?, budget)
}

fn model(source: &Source, format: ModelFormat, budget: &Budget) -> Result<bool, Failure> {
    let (model, property) = (
        Model::read(source, Some(format), budget)?,
        Property::read(&Source::new("property", "exists A. X X true"), None)?,
    );
    decide(&ModelCheck::new(&[&model], &property, source.text().len().is_multiple_of(2), budget)?.limit(50), budget)
}

fn property(property: &Property, budget: &Budget) -> Result<bool, Failure> {
    const MODEL: &str = "MODULE main VAR out : boolean; high : boolean; n : 0..2; mode : {on, off}; FROZENVAR w : word[2]; DEFINE busy := n = 1;";
    let model = Model::read(&Source::new("model", MODEL), None, budget)?;
    let check = ModelCheck::new(&[&model], property, false, budget)
        .or_else(|_| ModelCheck::new(&[&model], property, true, budget))?;
    decide(&check.limit(50), budget)
}
