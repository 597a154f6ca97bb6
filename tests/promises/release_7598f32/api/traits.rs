//! The traits that each type had. The compiler checks these.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use u2::automata::{Attack, Counterexample, Format, Inclusion, Nfa, Side, Simulation, SimulationWitness, SpoilerNode};
use u2::frontend::{
    Alternative, FamilyId, Grammar, GrammarBuilder, Index, InvalidGrammar, Layers, Letter, LetterIndex, Move,
    NonTerminalId, Player, PositionId, Program, Route, Search, StateId, TermId, Turn, Urgency,
};
use u2::games::{ContextBounded, Place, Pushdown, StackGame, StackStrategy, Step, StrategyNode};
use u2::hyper::{
    Call, Datum, Dialect, Meaning, Model, ModelCheck, ModelFormat, Property, Snapshot, Statement, Trace, Traces,
};
use u2::{Budget, Failure, InputError, Location, Source, Statistics, Stop, Verdict, Verifier};

macro_rules! implement {
    ([$($bounds:tt)*] $($kind:ty),*) => {
        const _: () = {
            const fn check<T: $($bounds)*>() {}
            $(check::<$kind>();)*
        };
    };
}

implement!([Send + Sync + Unpin] Inclusion<'_>, Simulation<'_>, ModelCheck<'_>);
implement!([Send + Sync + Unpin + Debug] Model, Property);
implement!([Send + Sync + Unpin + Debug + Clone]
    Verifier, Verdict<Traces>, Statistics, Budget, Source, InputError, Failure, Nfa, StackGame, StackStrategy<'_>,
    StrategyNode<'_>, Step<'_>, Grammar, GrammarBuilder);
implement!([Send + Sync + Unpin + Debug + Copy] ContextBounded<'_>, Pushdown<'_>);
implement!([Send + Sync + Unpin + Debug + Clone + Eq]
    Attack, Counterexample, SimulationWitness, SpoilerNode, Call, Datum, Snapshot, Statement, Trace, Traces,
    Place<'_>, InvalidGrammar, Turn);
implement!([Send + Sync + Unpin + Debug + Copy + Eq]
    Location, Stop, Format, Side, Dialect, Meaning, ModelFormat, Alternative, Layers, Letter, Move, Player, Search,
    Urgency);
implement!([Send + Sync + Unpin + Debug + Index]
    FamilyId, LetterIndex, NonTerminalId, PositionId, Route, StateId, TermId);
implement!([Copy] Program<'_>);
implement!([Hash] Letter, Player, Urgency);
implement!([Ord] Letter, Urgency, Place<'_>);
implement!([Default] Verifier, Statistics, Budget, Nfa, Snapshot, GrammarBuilder);
implement!([Display] Datum, Dialect, Player, Urgency);
implement!([Error + 'static] Failure, InputError, Stop, InvalidGrammar);
implement!([FromStr<Err = InputError>] Format, Dialect);
implement!([From<InputError> + From<Stop> + From<InvalidGrammar>] Failure);
implement!([From<Grammar>] GrammarBuilder);
implement!([UnwindSafe + RefUnwindSafe] Budget, Source, InputError, Failure, Nfa, StackGame, Statistics, Grammar);
