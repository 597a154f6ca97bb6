//! The games in `models/games`, and how their answers look.

use serde_json::{Value, json};
use u2_frontends::games;
use u2_frontends::picture::PictureFormat;
use u2_frontends::text::Source;
use u2_ir::Budget;

use crate::support::{Folder, Run, run_in};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/models/games");

fn run(command: &str) -> Run {
    run_in(FOLDER.as_ref(), &command.split(' ').chain(["--threads", "1"]).collect::<Vec<_>>(), b"")
}

fn transcripts(commands: &[&str]) -> String {
    commands
        .iter()
        .map(|command| format!("$ u2 {command}\n{}", run(command).transcript()))
        .collect::<Vec<_>>()
        .join("\n\n")
}

/// The JSON object without the times, which vary.
fn object(command: &str) -> Value {
    let mut object = run(&format!("{command} --json")).json();
    object.as_object_mut().unwrap().shift_remove("seconds").expect("the times are there");
    object
}

#[test]
fn the_ferry_needs_four_switches() {
    let statuses = ["0", "3", "4", "9"].map(|bound| run(&format!("mpdg ferry.yaml --switches {bound}")).status);
    assert_eq!(statuses, [1, 1, 0, 0]);
    insta::assert_snapshot!(transcripts(&["mpdg ferry.yaml --least", "mpdg ferry.yaml --least --switches 3"]));
}

#[test]
fn the_race_takes_two_switches_and_the_fix_removes_it() {
    let [racy, fixed] =
        ["race", "race-fixed"].map(|name| format!("mpdg {name}.pds --init 0|0,0 --target 1|3,3 --switches 6"));
    let least = |command: &str| object(&format!("{command} --least"))["least"].clone();
    assert_eq!([least(&racy), least(&fixed)], [json!(2), json!(null)]);
    insta::assert_snapshot!(transcripts(&[&format!("{racy} --least"), &fixed]));
}

#[test]
fn the_tester_can_force_a_double_lock_but_no_leak() {
    let commands = [
        "pdg locking.yaml --summaries",
        "pdg locking.yaml --trace locked-twice.nfa",
        "pdg locking.yaml --trace left-locked.nfa --summaries",
    ];
    assert_eq!(commands.map(|command| run(command).status), [0, 0, 1]);
    insta::assert_snapshot!(transcripts(&commands));
}

#[test]
fn adam_wins_in_the_light_or_with_a_sign_and_loses_in_the_dark() {
    let commands = ["iig pit-lit.yaml", "iig pit-sign.gii", "iig pit-dark.yaml"];
    assert_eq!(commands.map(|command| run(command).status), [1, 1, 0]);
    insta::assert_snapshot!(transcripts(&commands));
}

#[test]
fn json_objects() {
    let commands = [
        "mpdg race.pds --init 0|2,2 --target 1|3,3 --switches 1 --start 2",
        "pdg locking.yaml",
        "pdg locking.yaml --trace locked-twice.nfa --summaries --no-witness",
        "iig pit-lit.yaml",
        "iig pit-dark.yaml",
    ];
    insta::assert_snapshot!(commands.map(|command| format!("$ u2 {command}\n{}", object(command))).join("\n\n"));
}

#[test]
fn pictures_of_games_and_witnesses() {
    let game = |name| {
        let source = Source::read(format!("{FOLDER}/{name}")).unwrap();
        games::picture(&source, &Budget::default()).unwrap().render(PictureFormat::Dot, &Budget::default()).unwrap()
    };
    let witnesses = transcripts(&["pdg locking.yaml -q --draw -", "iig pit-lit.yaml -q --draw -"]);
    insta::assert_snapshot!(
        ["ferry.yaml", "race-fixed.pds", "pit-dark.yaml", "pit-sign.gii"].map(game).join("\n") + &witnesses
    );
}

#[test]
fn the_emitted_file_is_solved_with_the_same_winner() {
    for (command, game) in
        [("mpdg", "ferry.yaml"), ("pdg", "locking.yaml"), ("iig", "pit-lit.yaml"), ("iig", "pit-dark.yaml")]
    {
        let folder = Folder::with(&[]);
        let json = folder.u2(&[command, &format!("{FOLDER}/{game}"), "--json", "--emit-ir", "game.u2"]).json();
        assert_eq!(json["ir"]["eve_wins"], folder.u2(&["solve", "game.u2"]).status == 0);
    }
}
