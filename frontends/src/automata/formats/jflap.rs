//! JFLAP's `.jff`: finite automata, and Mealy and Moore machines.

use roxmltree::{Document, Node};
use rustc_hash::FxHashMap;
use u2_ir::Budget;

use super::slips::{ACCEPTS_NOTHING, Mentions, is_list, looks_empty, missing_start};
use crate::Failure;
use crate::automata::{Nfa, State, machines};
use crate::text::{InputError, Source, Span};

/// JFLAP lists the characters of a range, and so do we.
const WIDEST_RANGE: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Model {
    Acceptor,
    Mealy,
    Moore,
}

struct Reader<'d> {
    source: &'d Source,
    model: Model,
    nfa: Nfa,
    mentions: Mentions,
    /// By their ids, with a Moore machine's outputs.
    states: FxHashMap<&'d str, (State, String)>,
    has_doubted_label: bool,
}

/// Whether the text is XML. A grammar, too, may begin with a name in angle brackets.
pub fn is_xml(text: &str) -> bool {
    let text = text.trim();
    text.starts_with("<?xml ") || text.starts_with('<') && text.ends_with("</structure>")
}

pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    // Editors leave blank lines before the declaration, which XML forbids.
    let start = source.text().len() - source.text().trim_start().len();
    let padded = " ".repeat(start) + &without_declaration(&source.text()[start..]);
    let document = Document::parse(&padded).map_err(|error| malformed(source, &padded, &error))?;
    let root = document.root_element();
    let kind = child(root, "type").filter(|_| root.has_tag_name("structure"));
    let kind = kind.ok_or_else(|| {
        source.error(tag(root), "this is XML, but no JFLAP file").note("that has a `<structure>` with a `<type>`")
    })?;
    let (nfa, mentions, states) = Default::default();
    let mut reader = Reader { source, model: model(source, kind)?, nfa, mentions, states, has_doubted_label: false };
    // Before version 6 there was no `<automaton>`.
    let automaton = child(root, "automaton").unwrap_or(root);
    for state in automaton.children().filter(|node| node.has_tag_name("state")) {
        budget.check()?;
        reader.state(state)?;
    }
    for transition in automaton.children().filter(|node| node.has_tag_name("transition")) {
        budget.check()?;
        reader.transition(transition)?;
    }
    let Reader { mut nfa, mentions, .. } = reader;
    if nfa.initial.is_empty() {
        return Err(missing_start(source, tag(automaton), "in JFLAP, right-click a state and tick Initial").into());
    } else if nfa.finals.is_empty() {
        nfa.warnings.push(source.error(tag(automaton), "this automaton has no final state").note(ACCEPTS_NOTHING));
    }
    mentions.check_states(source, &mut nfa);
    Ok(nfa)
}

/// The text is already decoded, so the declaration has nothing to say. Blanks keep the places of the rest.
fn without_declaration(text: &str) -> String {
    let length = text.find("?>").filter(|_| text.starts_with("<?xml ")).map_or(0, |end| end + 2);
    " ".repeat(length) + &text[length..]
}

fn malformed(source: &Source, parsed: &str, error: &roxmltree::Error) -> InputError {
    let place = error.pos();
    let line = parsed.split_inclusive('\n').take(place.row as usize - 1).map(str::len).sum::<usize>();
    let offset = parsed[line..].char_indices().nth(place.col as usize - 1).map_or(parsed.len(), |(at, _)| line + at);
    match error {
        roxmltree::Error::DtdDetected => {
            let at = parsed.find("<!DOCTYPE").unwrap_or(offset);
            let error = source.error(at..at + "<!DOCTYPE".len(), "u2 reads no document type, and so no entities");
            error.note("JFLAP writes none; remove it")
        }
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
            let end = parsed.trim_end().len();
            source.error(end..end, "the text ends too early")
        }
        _ => {
            let reason = error.to_string().replace(&format!(" at {place}"), "");
            source.error(offset..offset + 1, format!("this is not well-formed XML: {reason}"))
        }
    }
}

fn model(source: &Source, kind: Node<'_, '_>) -> Result<Model, InputError> {
    let found = match text(kind).trim() {
        "fa" => return Ok(Model::Acceptor),
        "mealy" => return Ok(Model::Mealy),
        "moore" => return Ok(Model::Moore),
        "turing" | "turingbb" => "a Turing machine".to_owned(),
        "pda" => "a pushdown automaton".to_owned(),
        "grammar" => "a grammar".to_owned(),
        "re" => "a regular expression".to_owned(),
        other => format!("the type `{other}`"),
    };
    let error = source.error(kind.range(), format!("this JFLAP file has {found}, and no finite automaton"));
    Err(error.note("u2 reads JFLAP's finite automata, Mealy machines and Moore machines"))
}

impl<'d> Reader<'d> {
    fn state(&mut self, node: Node<'d, 'd>) -> Result<(), InputError> {
        let error = |message: &str| self.source.error(tag(node), message);
        let id = node.attribute("id").ok_or_else(|| error("this state has no `id`"))?.trim();
        let state = self.nfa.add_fresh_state(&node.attribute("name").map_or(format!("q{id}"), str::to_owned));
        let output = child(node, "output").map(text).unwrap_or_default();
        self.mentions.declared.push(state);
        if child(node, "initial").is_some() {
            if !self.nfa.initial.is_empty() {
                return Err(error("this is a second initial state, and JFLAP has only one"));
            }
            self.nfa.initial.push(state);
            self.nfa.first_outputs.extend((self.model == Model::Moore).then(|| (state, output.clone())));
        }
        if self.model != Model::Acceptor || child(node, "final").is_some() {
            self.nfa.finals.push(state);
            self.mentions.finals.push((state, tag(node)));
        }
        let earlier = self.states.insert(id, (state, output));
        earlier.map_or(Ok(()), |_| Err(error(&format!("an earlier state has the id `{id}` too"))))
    }

    fn transition(&mut self, node: Node<'_, '_>) -> Result<(), InputError> {
        let end = |name: &str| {
            let missing = || self.source.error(tag(node), format!("this transition has no `<{name}>`"));
            let end = child(node, name).ok_or_else(missing)?;
            let id = text(end);
            let unknown = || self.source.error(end.range(), format!("no state has the id `{}`", id.trim()));
            self.states.get(id.trim()).cloned().ok_or_else(unknown)
        };
        let ((from, _), (to, shown)) = (end("from")?, end("to")?);
        let (label, span) = child(node, "read").map_or((String::new(), tag(node)), |read| (text(read), read.range()));
        let output = match self.model {
            Model::Acceptor => return self.spell(from, &label, to, span),
            _ if label.is_empty() => return Err(self.source.error(span, "a machine's step needs an input")),
            Model::Mealy => child(node, "transout").map(text).unwrap_or_default(),
            Model::Moore => shown,
        };
        self.nfa.connect(from, &machines::letter(&label, &output), to);
        Ok(())
    }

    /// Adds a path that reads a string, or the steps of a range such as `[0-9]`.
    fn spell(&mut self, from: State, label: &str, to: State, span: Span) -> Result<(), InputError> {
        let characters = Vec::from_iter(label.chars());
        match characters[..] {
            [] => self.nfa.silent.push((from, to)),
            ['[', first, '-', last, ']'] if (1..=WIDEST_RANGE).contains(&(first..=last).count()) => {
                (first..=last).for_each(|character| _ = self.nfa.connect(from, &character.to_string(), to));
            }
            _ if label.split_once('[').is_some_and(|(_, rest)| rest.chars().count() >= 3) => {
                let error = self.source.error(span, "JFLAP takes this for a range, and ignores the rest of the label");
                return Err(error.note("a range is a whole label such as `[a-z]`, of 1 to 1,000 characters"));
            }
            [ref most @ .., last] => {
                let mut here = from;
                for character in most {
                    let next = self.nfa.add_fresh_state(&format!("within {}", self.nfa.states.len()));
                    self.nfa.connect(std::mem::replace(&mut here, next), &character.to_string(), next);
                }
                self.nfa.connect(here, &last.to_string(), to);
                self.doubt(label, span);
            }
        }
        Ok(())
    }

    /// Warns of the first label that hardly means what it means to JFLAP.
    fn doubt(&mut self, label: &str, span: Span) {
        let advice = if looks_empty(label) {
            "in JFLAP, a silent step has an empty label"
        } else if is_list(label) || label.trim() != label && !label.trim().is_empty() {
            "JFLAP reads commas and blanks too; give each letter a transition of its own"
        } else {
            return;
        };
        let warning =
            self.source.error(span, format!("`{label}` is read as a string, character by character")).note(advice);
        self.nfa.warnings.extend((!std::mem::replace(&mut self.has_doubted_label, true)).then_some(warning));
    }
}

fn child<'d, 'i>(node: Node<'d, 'i>, name: &str) -> Option<Node<'d, 'i>> {
    node.children().find(|child| child.has_tag_name(name))
}

fn text(node: Node<'_, '_>) -> String {
    node.children().filter(Node::is_text).filter_map(|child| child.text()).collect()
}

/// Where an element's name stands.
fn tag(node: Node<'_, '_>) -> Span {
    node.range().start..node.range().start + 1 + node.tag_name().name().len()
}
