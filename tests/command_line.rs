//! The `dlog` commands.

use crate::support::process::{Run, dlog};
use crate::support::{database_url, fresh_name, in_repository, postgres, turtle};

/// Runs in the repository's root, where nothing may be stored.
fn run(arguments: &[&str]) -> Run {
    dlog(&in_repository(""), arguments)
}

#[track_caller]
fn output(arguments: &[&str]) -> String {
    let run = run(arguments);
    assert_eq!(run.status, 0, "{}", run.err);
    run.out
}

#[test]
fn the_programs_have_the_shapes_of_figures_21_and_25() {
    insta::assert_snapshot!("happy", output(&["compile", "ontologies/happy.ofn"]));
    insta::assert_snapshot!("iocaste", output(&["compile", "ontologies/iocaste.ofn"]));
}

#[test]
fn every_switch_of_the_compiler_changes_the_program() {
    let folder = tempfile::tempdir().unwrap();
    let extra = folder.path().join("extra.ttl");
    let text = "@prefix t: <http://example.org/thebes#> . t:hasChild owl:inverseOf t:hasParent . t:Hero rdfs:subClassOf t:Noted .
        t:fears rdfs:range [ owl:complementOf t:Mortal ] . t:laius a t:Mortal ; t:fears t:apollo .
        t:Hero rdfs:subClassOf [ owl:onProperty t:hasFate ; owl:someValuesFrom t:Doom ] .";
    std::fs::write(&extra, turtle(text)).unwrap();
    let compile = |switch: &str| {
        output(&["compile", "ontologies/iocaste.ofn", "ontologies/happy.ofn", extra.to_str().unwrap(), "-O", switch])
    };
    let with_all = compile("filtering=true");
    let passes = [
        "presaturation",
        "role_representatives",
        "unfolding",
        "filtering",
        "classification",
        "ordering",
        "indexing",
        "ground_optim",
        "decompose",
        "projection",
    ];
    for switch in passes
        .map(|pass| format!("{pass}=false"))
        .iter()
        .map(String::as_str)
        .chain(["orphan=general", "contrapositives=all"])
    {
        assert_ne!(compile(switch), with_all, "{switch}");
    }
}

#[test]
fn rows_come_in_four_formats() {
    let query =
        |format| output(&["query", "ontologies/university.ttl", "-q", "Student(?x), name(?x, ?n)", "--format", format]);
    assert_eq!(query("table"), "?x    ?n\n----  ------\nben   \"Ben\"\ncleo  \"Cleo\"\n(2 rows)\n");
    assert_eq!(
        query("tsv"),
        "x\tn\nhttp://example.org/university#ben\tBen\nhttp://example.org/university#cleo\tCleo\n"
    );
    assert_eq!(query("csv"), query("tsv").replace('\t', ","));
    let replies =
        output(&["query", "ontologies/iocaste.ofn", "-q", "Ans(iocaste)", "-q", "Ans(oedipus)", "--format", "json"]);
    let rows: Vec<_> = replies
        .lines()
        .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()["rows"].to_string())
        .collect();
    assert_eq!(rows, ["[[]]", "[]"]);
}

#[test]
fn hierarchies_and_proofs_are_trees() {
    insta::assert_snapshot!("classify", output(&["classify", "ontologies/university.ttl"]));
    insta::assert_snapshot!("explain", output(&["explain", "ontologies/alcoholic.dig", "-q", "not Alcoholic(kim)"]));
    let pairs = output(&["classify", "ontologies/university.ttl", "--format", "tsv"])
        .replace("http://example.org/university#", "");
    assert_eq!(
        pairs,
        "sub\tsuper\nChair\tPerson\nChair\tProfessor\nFreshman\tPerson\nFreshman\tStudent\nProfessor\tPerson\nStudent\tPerson\n"
    );
}

#[test]
fn the_exit_status_tells_a_clash_from_bad_input() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("clash.ttl"), turtle(":Cat owl:disjointWith :Dog . :tom a :Cat, :Dog ."))
        .unwrap();
    std::fs::write(folder.path().join("bad.ttl"), turtle(":tom a :Cat .\n:tom is a cat")).unwrap();
    for (arguments, status, text) in [
        (&["check", "clash.ttl"][..], 1, "tom Type Dog"),
        (&["query", "clash.ttl", "-q", "Cat(?x)"], 1, "inconsistent"),
        (&["check", "clash.ttl", "bad.ttl"], 2, "bad.ttl:3:"),
        (&["check", "missing.ttl"], 2, "missing.ttl: No such file"),
        (&["compile", "clash.ttl", "-O", "speed=max"], 2, "unknown field `speed`"),
        (&["query", "-q", "Cat(?x)"], 2, "there is no store in dlog-data"),
        (&["export", "--database-url", "mysql://user:secret@db/x"], 3, "postgres://"),
    ] {
        let run = dlog(folder.path(), arguments);
        assert!(
            run.status == status && (run.out.clone() + &run.err).contains(text) && !run.err.contains("secret"),
            "{arguments:?}: {} {}{}",
            run.status,
            run.out,
            run.err
        );
    }
    assert!(!folder.path().join("dlog-data").exists());
}

#[test]
fn loaded_files_stay_and_queried_files_do_not() {
    let (folder, name) = (tempfile::tempdir().unwrap(), fresh_name());
    for (file, text) in
        [("tbox.ttl", ":Cat rdfs:subClassOf :Pet ."), ("tom.ttl", ":tom a :Cat ."), ("kit.ttl", ":kit a :Cat .")]
    {
        std::fs::write(folder.path().join(file), turtle(text)).unwrap();
    }
    for store in [["--data", "dlog-data"], ["--database-url", database_url()]] {
        let run = |arguments: &[&str]| {
            dlog(folder.path(), &[arguments, &store, &["--kb", &name]].concat())
                .out
                .replace(crate::support::NAMESPACE, "")
        };
        assert_eq!(run(&["load", "tom.ttl", "tbox.ttl"]), "added 1 axiom and 1 fact; now at version 1\n");
        assert_eq!(run(&["query", "kit.ttl", "-q", "Pet(?x)", "--format", "tsv"]), "x\nkit\ntom\n");
        assert_eq!(run(&["query", "-q", "Pet(?x)", "--format", "tsv"]), "x\ntom\n");
        assert_eq!(run(&["retract", "tom.ttl"]), "removed 0 axioms and 1 fact; now at version 2\n");
        assert_eq!(
            run(&["export", "--format", "ntriples"]),
            "<Cat> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <Pet> .\n"
        );
    }
    assert_eq!(dlog(folder.path(), &["check", "--kb", &name]).out, "consistent\n");
    postgres().kb(&name).remove().unwrap();
}
