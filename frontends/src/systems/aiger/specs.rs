//! A circuit's own properties, with the meaning of AIGER 1.9.
//!
//! A bad state fails if a finite path gets there, on which the constraints hold up to and including that step. A justice
//! property fails if a fair infinite path has each of its literals infinitely often.

use super::{Circuit, Section, Signal};
use crate::expressions::syntax::{Expr, InfixOperator, PrefixOperator, Tree};
use crate::expressions::value::{Binary, Unary};
use crate::systems::Spec;
use crate::text::{Source, Span};

const NOT: PrefixOperator = PrefixOperator::Plain(Unary::Not);

/// `names` has a name for each signal. Outputs are the bad states of a file that has no other properties.
pub(super) fn of(circuit: &Circuit, names: &[String], source: &Source) -> Vec<Spec> {
    let section = |wanted| circuit.signals.iter().zip(names).filter(move |(signal, _)| signal.section == wanted);
    let has_properties = section(Section::Bad).next().is_some() || !circuit.justice.is_empty();
    let (bad, kind) = if has_properties { (Section::Bad, "bad") } else { (Section::Output, "output") };
    // The properties come before the gates, so they have lines in a binary file too.
    let bytes = source.binary().unwrap_or(source.text().as_bytes());
    let (mut counted, mut line) = (0, 1);
    let mut spec = |kind, section: Section, index: usize, span: &Span, body| {
        line += bytes[counted..span.start].iter().filter(|&&byte| byte == b'\n').count();
        counted = span.start;
        let place = format!("{}{index}", section.letter());
        let text = circuit.symbols.get(&(section, index)).map_or(place, |(symbol, _)| symbol.clone());
        let is_invariant = section != Section::Justice;
        Spec { kind, line, span: span.clone(), instance: String::new(), text, is_invariant, body: Some(body) }
    };

    let mut specs = Vec::new();
    for (Signal { index, span, .. }, name) in section(bad) {
        let mut tree = Tree::new(source);
        let atom = Spec::atom(&mut tree, name, span);
        let root = tree.add(Expr::Prefix(NOT, atom), span.clone());
        specs.push(spec(kind, bad, *index, span, (tree, root)));
    }
    let mut literals = section(Section::Justice).peekable();
    for (index, span) in circuit.justice.iter().enumerate() {
        let mut tree = Tree::new(source);
        let mut all_recur = tree.add(Expr::Bool(true), span.clone());
        while let Some((_, name)) = literals.next_if(|(signal, _)| signal.index == index) {
            let atom = Spec::atom(&mut tree, name, span);
            let comes = tree.add(Expr::Prefix(PrefixOperator::Finally, atom), span.clone());
            let recurs = tree.add(Expr::Prefix(PrefixOperator::Globally, comes), span.clone());
            all_recur = tree.add(Expr::Infix(InfixOperator::Plain(Binary::And), all_recur, recurs), span.clone());
        }
        let root = tree.add(Expr::Prefix(NOT, all_recur), span.clone());
        specs.push(spec("justice", Section::Justice, index, span, (tree, root)));
    }
    specs
}
