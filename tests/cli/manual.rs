//! The commands that the README and the manual show print what they are said to.

use crate::support::{Folder, run_in};
use crate::{borrowed, files_in, root};

/// A line `...` stands for any lines.
fn matches(expected: &[&str], found: &[&str]) -> bool {
    match expected {
        [] => found.is_empty(),
        ["...", rest @ ..] => (0..=found.len()).any(|skipped| matches(rest, &found[skipped..])),
        [first, rest @ ..] => found.first().is_some_and(|line| line.trim_end() == *first) && matches(rest, &found[1..]),
    }
}

#[test]
fn every_console_block_is_true() {
    let folder = Folder::with(&[]);
    for model in files_in("models") {
        let copy = folder.path().join(model.strip_prefix(root()).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::copy(model, copy).unwrap();
    }
    let mut commands = 0;
    for page in files_in("docs")
        .into_iter()
        .chain([root().join("README.md")])
        .filter(|page| page.extension().is_some_and(|found| found == "md"))
    {
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks = text.split("```console").skip(1).filter_map(|rest| rest.split("\n```").next());
        for shown in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let lines: Vec<&str> = shown.lines().collect();
            let words = shlex::split(lines[0]).unwrap();
            let (input, arguments) = match &borrowed(&words)[..] {
                ["u2", arguments @ ..] => (String::new(), arguments.to_vec()),
                ["printf", input, "|", "u2", arguments @ ..] => (input.replace("\\n", "\n"), arguments.to_vec()),
                _ => panic!("{}: cannot run `{}`", page.display(), lines[0]),
            };
            let run = run_in(folder.path(), &arguments, input.as_bytes());
            let printed = format!("{}{}", run.stderr, run.stdout);
            assert!(
                matches(&lines[1..], &printed.lines().collect::<Vec<_>>()),
                "{}: `{}` prints\n{printed}",
                page.display(),
                lines[0]
            );
            commands += 1;
        }
    }
    assert!(commands >= 20);
}
