//! Files as people save them, and files in the wrong place.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use crate::support::{Folder, run_in, u2};
use crate::{borrowed, listed, root};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 =
        |mark: &str, order: fn(u16) -> [u8; 2]| format!("{mark}{text}").encode_utf16().flat_map(order).collect();
    let tabbed: String = text.lines().map(|line| format!("{}\n", line.replacen(": ", ":\t", 1))).collect();
    let with_remark = match text.strip_suffix("</structure>\n") {
        Some(xml) => [xml.as_bytes(), b"<!-- Gr\xf6\xdfe --></structure>"].concat(),
        None => [b"# Gr\xf6\xdfe\n", text.as_bytes()].concat(),
    };
    vec![
        ("byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16", utf16("\u{feff}", u16::to_le_bytes)),
        ("UTF-16, high byte first, unmarked", utf16("", u16::to_be_bytes)),
        ("Latin-1", with_remark),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("tabs", tabbed.into()),
        ("trailing blanks and blank lines", format!("\n{}", text.replace('\n', " \t\n\n")).into()),
        ("no last line end", text.trim_end().into()),
        ("gzip", gzip(text.as_bytes())),
    ]
}

/// The files lose their extensions too, so each is recognised by its content. That leaves out regular expressions.
#[test]
fn every_variant_of_every_model_gives_the_same_answer() {
    let mut tried = std::collections::HashSet::new();
    for (mut command, answer) in listed("models/cases.tsv") {
        let (folder, mut files) = (Folder::with(&[]), Vec::new());
        let is_new = command
            .iter()
            .filter_map(|word| word.rsplit_once('.'))
            .filter(|(_, extension)| tried.insert(extension.to_string()))
            .count()
            > 0;
        for (place, word) in command.iter_mut().enumerate().filter(|_| is_new) {
            let path = root().join("models").join(&word);
            if word.ends_with(".re") {
                *word = path.display().to_string();
            } else if let Ok(text) = std::fs::read_to_string(path) {
                *word = format!("file{place}");
                files.push((word.clone(), variants(&text)));
            }
        }
        for variant in 0..files.first().map_or(0, |(_, variants)| variants.len()) {
            files.iter().for_each(|(name, variants)| folder.write(name, &variants[variant].1));
            let run = folder.u2(&borrowed(&command));
            assert_eq!(run.status, i32::from(!answer), "{}: {command:?}\n{}", files[0].1[variant].0, run.stderr);
        }
    }
    assert!(tried.len() >= 12, "{tried:?}");
}

#[test]
fn names_in_any_script_come_back_as_written() {
    let folder = Folder::with(&[
        ("a", "Initial: état\nFINAL: 終\nétat größe 終\n"),
        ("m", "initial: état\nétat {größe} -> 終\n終 {} -> 終\n"),
    ]);
    folder.write("latin", b"initial: p\nfinal: q\np gr\xf6\xdfe q\n");
    assert_eq!(
        folder.u2(&["sim", "a", "latin", "--json"]).json()["witness"]["relation"],
        json!([["état", "p"], ["終", "q"]])
    );
    assert_eq!(
        folder.u2(&["hyper", "m", "--formula", "forall π. G größe[π]", "--json"]).json()["witness"]["traces"]["π"],
        json!(["état", "終"])
    );
}

#[test]
fn standard_input_stands_for_a_file() {
    let late = std::fs::read(root().join("models/automata/late.nfa")).unwrap();
    assert_eq!(run_in(root(), &["sim", "-", "models/automata/early.nfa"], &gzip(&late)).status, 1);
    assert_eq!(run_in(root(), &["sim", "-", "-"], &late).status, 2);
}

#[test]
fn a_file_in_the_wrong_place_is_named() {
    let cases: [&[&str]; 9] = [
        &["hyper", "models/hyper/determinism.dfa", "models/hyper/leaky.kripke"],
        &["hyper", "models/hyper/leaky.kripke", "models/hyper/pin.smv"],
        &["incl", "models/automata/lock.nfa", "models/automata/recursive-client.cfg"],
        &["incl", "models/games/ferry.yaml", "models/automata/lock.nfa"],
        &["mpdg", "models/games/pit-dark.yaml"],
        &["solve", "models/recursive/deep.rec"],
        &["incl", "models", "models/automata/lock.nfa"],
        &["solve", "missing.u2"],
        &["hyper", "models/hyper/leaky.kripke"],
    ];
    let runs = cases.map(u2);
    assert!(runs.iter().all(|run| run.status == 2 && run.stdout.is_empty()));
    insta::assert_snapshot!(runs.map(|run| run.stderr).join("\n"));
}

#[test]
fn damaged_and_binary_files_are_refused() {
    let folder = Folder::with(&[]);
    let packed = gzip(b"initial: q\nfinal: q\n");
    for (bytes, cause) in [(&packed[..packed.len() - 5], "damaged gzip"), (b"\x7fELF\x02\x01\0\0\0", "not a text file")]
    {
        folder.write("file", bytes);
        assert!(folder.u2(&["incl", "file", "file"]).stderr.contains(cause));
    }
}
