//! Users' text in a form that cannot steer a terminal.

use std::borrow::Cow;

/// Whether a terminal would obey the character and not show it: controls, line separators, and changes of direction.
pub fn is_active(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line, with each active character spelled as an escape.
pub fn inert(text: &str) -> Cow<'_, str> {
    escaped(text, is_active)
}

/// Like [`inert`], but line ends and tabs stay.
pub fn inert_lines(text: &str) -> Cow<'_, str> {
    escaped(text, |character| is_active(character) && !matches!(character, '\n' | '\t'))
}

fn escaped(text: &str, needs_escape: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&needs_escape) {
        return text.into();
    }
    let mut spelled = String::new();
    for character in text.chars() {
        match character {
            _ if !needs_escape(character) => spelled.push(character),
            '\n' | '\r' | '\t' => spelled.extend(character.escape_default()),
            _ => spelled.extend(character.escape_unicode()),
        }
    }
    spelled.into()
}
