//! The paper's normal form, literally: a tree of choices of falling urgency over the words'
//! effects on the objective, with non-terminals found by Kleene iteration.

use std::collections::BTreeSet;

use crate::random::{Case, Term};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    /// The state that a word leads to from each state; `None` is `err`.
    Word(Option<Vec<usize>>),
    /// Eve's choice among Adam's choices.
    Choices(Clauses),
}

type Clauses = BTreeSet<BTreeSet<Form>>;

/// Larger forms are given up, to keep the tests quick.
const MOST_CLAUSES: usize = 24;

impl Form {
    fn clauses(&self) -> &Clauses {
        let Self::Choices(clauses) = self else { panic!("a word has no choices") };
        clauses
    }

    fn lifted(self, levels: usize) -> Self {
        (0..levels).fold(self, |form, _| Self::Choices([[form].into()].into()))
    }

    pub fn below(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Word(word), Self::Word(other)) => word.is_none() || word == other,
            _ => self.clauses().iter().all(|own| other.clauses().iter().any(|other| clause_below(own, other))),
        }
    }

    fn wins(&self, case: &Case) -> bool {
        match self {
            Self::Word(word) => word.as_ref().is_some_and(|targets| case.dfa.accepting[targets[0]]),
            Self::Choices(clauses) => clauses.iter().any(|clause| clause.iter().all(|form| form.wins(case))),
        }
    }

    /// Puts a form in the place of each alternative of Adam's, and multiplies out.
    fn substitute(&self, replace: &dyn Fn(&Self) -> Option<Self>) -> Option<Self> {
        let conjunction = |clause: &BTreeSet<Self>| combine(false, clause.iter().map(replace).collect::<Option<_>>()?);
        combine(true, self.clauses().iter().map(conjunction).collect::<Option<_>>()?)
    }

    fn then(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Word(Some(first)), Self::Word(Some(second))) => {
                Some(Self::Word(Some(first.iter().map(|&state| second[state]).collect())))
            }
            (Self::Word(_), Self::Word(_)) => Some(Self::Word(None)),
            _ => self.substitute(&|left| other.substitute(&|right| Some(left.then(right)?.lifted(1)))),
        }
    }
}

fn clause_below(own: &BTreeSet<Form>, other: &BTreeSet<Form>) -> bool {
    other.iter().all(|high| own.iter().any(|low| low.below(high)))
}

fn best<T: Ord>(items: impl IntoIterator<Item = T>, no_better: impl Fn(&T, &T) -> bool) -> BTreeSet<T> {
    let mut kept = BTreeSet::new();
    for item in items {
        if !kept.iter().any(|other| no_better(&item, other)) {
            kept.retain(|other| !no_better(other, &item));
            kept.insert(item);
        }
    }
    kept
}

fn combine(eve: bool, forms: Vec<Form>) -> Option<Form> {
    let mut clauses = forms[0].clauses().clone();
    for form in &forms[1..] {
        let union = |own: &BTreeSet<Form>, other| best(own.union(other).cloned(), |a, b| b.below(a));
        let products = clauses.iter().flat_map(|own| form.clauses().iter().map(move |other| union(own, other)));
        clauses =
            if eve { best(clauses.union(form.clauses()).cloned(), clause_below) } else { best(products, clause_below) };
        if clauses.len() > MOST_CLAUSES {
            return None;
        }
    }
    Some(Form::Choices(clauses))
}

fn normalise(case: &Case, term: &Term, calls: &[Form]) -> Option<Form> {
    let word =
        |step: &dyn Fn(usize) -> usize| Form::Word(Some((0..case.dfa.next.len()).map(step).collect())).lifted(case.top);
    match term {
        Term::Skip => Some(word(&|state| state)),
        Term::Err => Some(Form::Word(None).lifted(case.top)),
        Term::Letter(letter) => Some(word(&|state| case.dfa.next[state][*letter])),
        Term::Call(called) => Some(calls[*called].clone()),
        Term::Concat(left, right) => normalise(case, left, calls)?.then(&normalise(case, right, calls)?),
        Term::Choice { eve, urgency, alternatives } => {
            let lowered = |term| {
                (*urgency..case.top)
                    .try_fold(normalise(case, term, calls)?, |form, _| form.substitute(&|inner| Some(inner.clone())))
            };
            Some(combine(*eve, alternatives.iter().map(lowered).collect::<Option<_>>()?)?.lifted(case.top - urgency))
        }
    }
}

/// Whether Eve wins; `None` if the normal form grows too large.
pub fn eve_wins(case: &Case) -> Option<bool> {
    let mut calls = vec![Form::Word(None).lifted(case.top); case.bodies.len()];
    loop {
        let next: Vec<Form> = case.bodies.iter().map(|body| normalise(case, body, &calls)).collect::<Option<_>>()?;
        if next.iter().zip(&calls).all(|(new, old)| new.below(old)) {
            return Some(normalise(case, &case.start, &calls)?.wins(case));
        }
        calls = next;
    }
}
