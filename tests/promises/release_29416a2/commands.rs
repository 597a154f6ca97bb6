//! Each new flag does its job. Those that show only in JSON are in `json`.

use super::{BAD, DONE, NO, YES, inputs};

#[test]
fn expressions_on_the_command_line() {
    let u2 = inputs();
    for (line, status) in [
        ("equiv --regex '(ab)*a' 'a(ba)*'", YES),
        ("equiv --regex '(a|b)*' 'a*b*' --shortest", NO),
        ("incl --regex '[0-9]+' '\\d+'", YES),
        ("incl --regex '\\d+' '[0-9]+'", NO),
        ("equiv --regex '(?-u:\\d)' '[0-9]'", YES),
        ("equiv --regex '(?i)ab' '[aA][bB]'", YES),
        ("incl --regex '\\n' .", NO),
        ("incl --regex '\\n|\\pL' '(?s).'", YES),
        ("equiv --regex '\\A^a\\Bb\\b$\\z' ab", YES),
        ("equiv --regex '(?P<name>a{2,3}?)' 'aaa?'", YES),
        ("equiv --regex axb ab --hide x", YES),
        ("sim --regex ab 'a(b|c)'", YES),
        ("sim --regex 'a(b|c)' ab", NO),
        ("incl --regex '(' a", BAD),
    ] {
        u2.run(line, status);
    }
}

#[test]
fn infinite_words() {
    let u2 = inputs();
    u2.write("late.ba", "s\na,s->m\nb,m->f\nb,f->f\nf\n");
    for command in ["incl", "equiv", "sim"] {
        u2.run(&format!("{command} abb.ba late.ba"), NO);
        u2.run(&format!("{command} abb.ba late.ba --infinite"), YES);
        u2.run(&format!("{command} abb.ba ab-again.ba --infinite"), NO);
    }
}

#[test]
fn the_new_names_of_formats() {
    let u2 = inputs();
    for (file, format) in [("often.hoa", "hoa"), ("ab.re", "re"), ("ab.dot", "dot"), ("digits.jff", "jff")] {
        u2.pipe(&u2.read(file), &format!("equiv - {file} --format {format}"), YES);
    }
    for (line, status) in [
        ("leak.bp --format bp --formula 'forall A. G !o_0[A]'", NO),
        ("leak.aag leak.mch --format aiger,mchyper", NO),
        ("leak.aag same.mch --format aag", YES),
        ("leak.aig same.mch --format aig", YES),
        ("count.smv --format lasso --formula 'Forall A . G (n[A] < 4)'", YES),
        ("count.smv --format lasso --formula 'Forall A . G (n[A] < 3)'", NO),
    ] {
        u2.run(&format!("hyper {line}"), status);
    }
}

#[test]
fn a_models_own_specifications() {
    let u2 = inputs();
    u2.run("hyper modules.smv --specs", YES);
    u2.run("hyper blink.smv --specs", NO);
    u2.run("hyper blink.smv --specs --format smv --no-witness --quiet", NO);
}

#[test]
fn the_new_flags_of_games() {
    let u2 = inputs();
    for (line, status) in [
        ("mpdg three.yaml --switches 2", NO),
        ("mpdg three.yaml --switches 3", YES),
        ("mpdg three.yaml --switches any", YES),
        ("mpdg three.pds --init '0|0,0,0' --target '3|1,1,1' --switches 1", NO),
        ("mpdg three.pds --init '0|0,0,0' --target '3|1,1,1' --switches 2", YES),
        ("mpdg three.pds --init '0|0,0,0' --target 3 --switches 2 --start 3", NO),
        ("mpdg three.pds --init '0|0,-,0' --target 3 --switches any", NO),
        ("iig priorities.yaml", YES),
        ("iig priorities.yaml --safety", NO),
        ("iig target.gii", NO),
    ] {
        u2.run(line, status);
    }
    for (line, status) in [("mpdg stacks.yaml", YES), ("pdg calls.yaml", YES), ("iig lit.yaml", NO)] {
        assert_eq!(u2.json(&format!("{line} --limit 1"), status)["witness"]["truncated"], true, "{line}");
    }
}

#[test]
fn the_new_witnesses_are_drawn() {
    let u2 = inputs();
    for (line, status) in [
        ("incl never.hoa often.hoa", NO),
        ("sim never.hoa often.hoa", NO),
        ("sim often.hoa implicit.hoa", YES),
        ("hyper blink.smv --formula 'forall A. F G on[A]'", NO),
        ("hyper blink.smv --specs", NO),
        ("mpdg three.yaml --switches any", YES),
        ("solve duties.u2", YES),
    ] {
        for (file, mark) in [("out.svg", "<svg"), ("out.dot", "digraph")] {
            u2.write(file, "");
            u2.run(&format!("{line} --draw {file}"), status);
            assert!(u2.read(file).contains(mark), "{line}");
        }
    }
}

#[test]
fn draw_takes_the_new_kinds_of_file() {
    let u2 = inputs();
    for (file, name) in [
        ("often.hoa", "waiting"),
        ("digits.re", "0-9"),
        ("mealy.dot", "go/on"),
        ("digits.jff", "q2"),
        ("modules.smv", "busy"),
        ("leak.aag", "secret"),
        ("leak.bp", "line"),
        ("three.yaml", "second"),
        ("duties.u2", "guess"),
    ] {
        let dot = u2.run(&format!("draw {file}"), DONE).stdout;
        assert!(dot.contains("digraph") && dot.contains(name), "{file}: {dot}");
    }
}

#[test]
fn the_picture_of_an_automaton_reads_back() {
    let u2 = inputs();
    for file in ["syntax.nfa", "bits.mata", "both.hoa", "verbose.re", "mealy.dot", "digits.jff"] {
        u2.pipe(&u2.run(&format!("draw {file}"), DONE).stdout, &format!("equiv - {file}"), YES);
    }
}

#[test]
fn loops_are_emitted_and_played() {
    let u2 = inputs();
    for (line, status) in [
        ("incl never.hoa often.hoa", NO),
        ("incl both.hoa often.hoa", YES),
        ("iig priorities.yaml", YES),
        ("solve parity.u2", NO),
    ] {
        let eve_wins = u2.json(&format!("{line} --threads 1 --emit-ir out.u2"), status)["ir"]["eve_wins"] == true;
        u2.run("solve out.u2", if eve_wins { YES } else { NO });
    }
    let play = |moves: &str| u2.pipe(moves, "play duties.u2", DONE).stdout;
    assert_ne!(play("1\n"), play("2\n"));
}

#[cfg(unix)]
#[test]
fn an_output_link_stays_a_link_and_a_device_is_written_through() {
    let u2 = inputs();
    u2.write("real.dot", "");
    std::os::unix::fs::symlink("real.dot", u2.path("link.dot")).unwrap();
    u2.run("draw ab.nfa -o link.dot", DONE);
    assert!(u2.path("link.dot").is_symlink() && u2.read("real.dot").contains("digraph"));
    u2.pipe(&u2.run("solve choices.u2 -q --emit-ir /dev/stdout", YES).stdout, "solve -", YES);
}
