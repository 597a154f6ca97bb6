//! Expressions that look like the notation of JFLAP and textbooks, in which `+` is union and `λ` the empty word.

use super::expression::Expression;
use crate::automata::Nfa;
use crate::text::InputError;

const EMPTY_WORDS: [char; 5] = ['λ', 'Λ', 'ε', 'ϵ', 'ɛ'];
const EMPTY_SET: char = '∅';

enum Doubt {
    Always(InputError),
    BesideJflap(InputError),
}

pub fn warn(expression: &Expression<'_>, nfa: &mut Nfa) {
    match union(expression) {
        Some(Doubt::Always(warning)) => nfa.warnings.push(warning),
        Some(Doubt::BesideJflap(warning)) => nfa.beside_jflap = Some(warning),
        None => {}
    }
    nfa.warnings.extend(constant(expression));
}

/// Only letters, parentheses, `*` and `+` occur, and each `+` stands between two operands.
fn union(expression: &Expression<'_>) -> Option<Doubt> {
    let text = expression.text;
    let is_letter = |c: char| c.is_alphanumeric() || c == '!' || c == EMPTY_SET;
    if !text.chars().all(|c| is_letter(c) || "()*+ \t".contains(c)) {
        return None;
    }
    let (mut depth, mut first, mut is_likely) = (0_isize, None, text.contains(EMPTY_WORDS));
    for (at, character) in text.char_indices() {
        depth += isize::from(character == '(') - isize::from(character == ')');
        if character != '+' {
            continue;
        }
        let (before, after) = (text[..at].chars().next_back()?, text[at + 1..].trim_start().chars().next()?);
        if !is_letter(after) && after != '(' {
            return None;
        }
        // People write `a+b` in both notations, but hardly `(a+b)`, `a + b` or `b+b` for a repetition.
        is_likely |= depth > 0 || before == ' ' || before == '*' || before == after;
        first.get_or_insert(at);
    }
    let message = "this `+` means once or more, but in JFLAP and textbooks it is union";
    let warning = expression.error_at(first?..first? + 1, message).note("write `|` for union, or `{1,}` to repeat");
    Some(if is_likely { Doubt::Always(warning) } else { Doubt::BesideJflap(warning) })
}

/// A sign for the empty word or language that is a whole alternative, in an expression with no other Greek.
fn constant(expression: &Expression<'_>) -> Option<InputError> {
    let text = expression.text;
    if text.contains(|c| matches!(c, 'Α'..='ω') && !EMPTY_WORDS.contains(&c)) {
        return None;
    }
    let (at, sign) = text.char_indices().find(|&(at, sign)| {
        (EMPTY_WORDS.contains(&sign) || sign == EMPTY_SET)
            && text[..at].trim_end().chars().next_back().is_none_or(|before| "(|+".contains(before))
            && text[at + sign.len_utf8()..].trim_start().chars().next().is_none_or(|after| ")|+*".contains(after))
    })?;
    let (meaning, spelling) = if sign == EMPTY_SET { ("language", r"[^\s\S]") } else { ("word", "()") };
    let message = format!("`{sign}` matches only itself, but in JFLAP and textbooks it is the empty {meaning}");
    let advice = format!("write `{spelling}` for that, or `[{sign}]` for the character");
    Some(expression.error_at(at..at + sign.len_utf8(), message).note(advice))
}
