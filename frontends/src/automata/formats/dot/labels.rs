//! The text that a label shows, and the letters that it lists.

use super::syntax::Id;
use super::writer::Writer;
use crate::automata::actions::split_outside_brackets;
use crate::picture::SHORT_LABEL;

/// The lines of a label. `\N` stands for `node`.
pub fn shown(label: &Id<'_>, node: &str) -> String {
    if label.is_html {
        return without_entities(&without_tags(&label.text));
    }
    let (mut text, mut characters) = (String::new(), label.text.chars());
    while let Some(character) = characters.next() {
        match (character, (character == '\\').then(|| characters.next()).flatten()) {
            (_, Some('n' | 'l' | 'r')) => text.push('\n'),
            (_, Some('N')) => text.push_str(node),
            (_, Some('\\') | None) => text.push(character),
            // Graphviz drops this backslash, but the learning tools keep it, and two letters must not become one.
            (_, Some(other)) => text.extend([character, other]),
        }
    }
    without_entities(&text)
}

/// A row of a table, or what ends in `<br/>`, is a line.
fn without_tags(html: &str) -> String {
    let mut parts = html.split('<');
    let mut text = parts.next().unwrap_or_default().replace('\n', " ");
    for (tag, rest) in parts.filter_map(|part| part.split_once('>')) {
        let name = tag.trim_end_matches('/').split_whitespace().next().unwrap_or_default().to_ascii_lowercase();
        text.extend(matches!(&*name, "br" | "/tr").then_some('\n'));
        text += &rest.replace('\n', " ");
    }
    text
}

pub fn without_entities(text: &str) -> String {
    const NAMED: [(&str, char); 8] = [
        ("amp", '&'),
        ("lt", '<'),
        ("gt", '>'),
        ("quot", '"'),
        ("apos", '\''),
        ("nbsp", ' '),
        ("epsilon", 'ε'),
        ("lambda", 'λ'),
    ];
    let character = |name: &str| match name.strip_prefix('#') {
        Some(number) => match number.strip_prefix(['x', 'X']) {
            Some(digits) => u32::from_str_radix(digits, 16).ok().and_then(char::from_u32),
            None => number.parse().ok().and_then(char::from_u32),
        },
        None => NAMED.iter().find(|(known, _)| *known == name).map(|&(_, character)| character),
    };
    let mut parts = text.split('&');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (first, rest) =
            part.split_once(';').and_then(|(name, rest)| Some((character(name)?, rest))).unwrap_or(('&', part));
        plain.push(first);
        plain += rest;
    }
    plain
}

/// The letters in a label's text.
pub fn letters(text: &str, writer: Writer) -> Vec<&str> {
    if writer == Writer::Own {
        return own_letters(text);
    } else if text == " " {
        return vec![text];
    }
    let lines = Vec::from_iter(text.lines().map(str::trim).filter(|line| !line.is_empty()));
    if writer.is_learner() {
        return lines;
    }
    let mut letters = Vec::new();
    for (place, line) in lines.iter().enumerate() {
        let continued = line.strip_suffix(',').filter(|rest| !rest.is_empty() && place + 1 < lines.len());
        let parts = Vec::from_iter(split_outside_brackets(continued.unwrap_or(line), ',').into_iter().map(str::trim));
        // A machine's output may be a list.
        let is_one = parts.contains(&"") || line.contains('/') && !parts.iter().all(|part| part.contains('/'));
        letters.extend(if is_one { vec![*line] } else { parts });
    }
    letters
}

/// Undoes [`edge_label`](crate::picture::edge_label), where that can be done.
pub fn own_letters(text: &str) -> Vec<&str> {
    if !text.contains(",\n") && (text.contains('\n') || text.len() > SHORT_LABEL) {
        return text.split('\n').collect();
    }
    let mut letters = Vec::new();
    for line in text.split(",\n").filter(|line| !line.is_empty()) {
        let (mut start, mut end) = (0, 0);
        for part in split_outside_brackets(line, ',') {
            if part.starts_with(' ') && end > start + 1 {
                letters.push(&line[start..end - 1]);
                start = end + 1;
            }
            end += part.len() + 1;
        }
        letters.push(&line[start..]);
    }
    letters
}
