//! Pairs of regular expressions as people write them.

use crate::support::{self, heading, row};

const RUNS: usize = 9;

const OCTET: &str = "(25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])";
const MONTH_AND_DAY: &str =
    "((0[13578]|1[02])-(0[1-9]|[12][0-9]|3[01])|(0[469]|11)-(0[1-9]|[12][0-9]|30)|02-(0[1-9]|[12][0-9]))";

/// A name, and two expressions of which the second accepts all words of the first, and more.
fn pairs() -> Vec<(&'static str, String, String)> {
    let label = "[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?";
    let fixed = [
        ("e-mail, plain", r"[a-z0-9._%+-]+@[a-z0-9.-]+\.[a-z]{2,63}", r"[^@\s]+@[^@\s]+\.[^@\s]+"),
        ("e-mail, Unicode", r"[\w.+-]{1,64}@([\w-]{1,63}\.){1,8}\pL{2,63}", r"\S{1,64}@\S+\.\S{2,}"),
        (
            "URL",
            r"https?://(www\.)?[-a-zA-Z0-9@:%._+~#=]{1,256}\.[a-zA-Z0-9()]{1,6}\b([-a-zA-Z0-9()@:%_+.~#?&/=]*)",
            r"(?i)(https?|ftp)://\S+",
        ),
        (
            "URL, by parts",
            r"https://([a-z0-9-]{1,63}\.)+[a-z]{2,24}(:\d{1,5})?(/[\w.~%-]*)*(\?[\w=&%]*)?",
            r"(([^:/?#]+):)?(//([^/?#]*))?([^?#]*)(\?([^#]*))?(#(.*))?",
        ),
        (
            "UUID",
            r"[0-9a-f]{8}-[0-9a-f]{4}-[1-5][0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}",
            r"(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}",
        ),
        ("number", r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?", r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"),
        (r"`\w{1,100}` and `.{1,200}`", r"\w{1,100}", ".{1,200}"),
        (r"`\pL{1,5000}` and `\w{1,10000}`", r"\pL{1,5000}", r"\w{1,10000}"),
    ];
    let composed = [
        (
            "e-mail, as in HTML",
            format!(r"[a-z0-9]+([._-][a-z0-9]+)*@({label}\.)+[a-z]{{2,63}}"),
            format!(r"(?i)[a-z0-9.!#$%&'*+/=?^_`{{|}}~-]+@{label}(\.{label})*"),
        ),
        (
            "date",
            format!("(19|20)[0-9]{{2}}-{MONTH_AND_DAY}"),
            r"\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])".to_owned(),
        ),
        ("IPv4", format!(r"{OCTET}(\.{OCTET}){{3}}"), r"(\d{1,3}\.){3}\d{1,3}".to_owned()),
    ];
    composed.into_iter().chain(fixed.map(|(name, left, right)| (name, left.to_owned(), right.to_owned()))).collect()
}

pub fn run() {
    heading("Regular expressions, in ms", &["pair", "included", "the other way: not included", "not equivalent"]);
    for (name, narrow, wide) in pairs() {
        let questions =
            [("incl", &narrow, &wide, true), ("incl", &wide, &narrow, false), ("equiv", &narrow, &wide, false)];
        let cells = questions.map(|(command, left, right, expected)| {
            let arguments = [command, "--regex", left, right];
            let mut runs = [(); RUNS].map(|()| support::measure(arguments, 20));
            runs.iter().for_each(|run| assert_eq!(run.answer(), Some(expected), "{name}: {}", run.json));
            runs.sort_by(|a, b| a.wall.total_cmp(&b.wall));
            format!("{:.1}", 1e3 * runs[RUNS / 2].wall)
        });
        row(&[&[name.to_owned()], &cells[..]].concat());
    }
}
