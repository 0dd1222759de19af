//! The examples in the README and in `docs/`.
//!
//! The `console` blocks of a page are one visit to a shell, in a folder that has `ontologies/`, with an empty database in
//! `$URL`. What follows a command is its output, in which `…` stands for any text.

use std::path::Path;
use std::process::Command;

use crate::support::in_repository;
use crate::support::process::{Server, shell};
use crate::support::sql::new_database;

/// Their commands build dlog, or take minutes. The examples in Python have a test in `python/tests`.
const WITHOUT_EXAMPLES: [&str; 4] = ["development.md", "performance.md", "python.md", "sharding.md"];

struct Example {
    command: String,
    output: String,
}

fn examples(page: &str) -> Vec<Example> {
    let mut examples = Vec::<Example>::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|line| *line != "```") {
            let is_unfinished = |last: &Example| {
                last.command.ends_with('\\') || last.command.contains("<<'END'") && !last.command.ends_with("\nEND")
            };
            match (examples.last_mut(), line.strip_prefix("$ ")) {
                (Some(last), _) if is_unfinished(last) => last.command += &format!("\n{line}"),
                (_, Some(command)) => examples.push(Example { command: command.into(), output: String::new() }),
                (last, None) => last.expect("a block starts with a command").output += &format!("{line}\n"),
            }
        }
    }
    examples
}

fn fits(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('…') else { return pattern == text };
    let Some(text) = text.strip_prefix(start) else { return false };
    (0..=text.len()).any(|skipped| text.get(skipped..).is_some_and(|text| fits(rest, text)))
}

/// The commands of `page` whose output is not as it says.
fn faults(page: &Path, number: usize) -> Vec<String> {
    let (text, folder) = (std::fs::read_to_string(page).unwrap(), tempfile::tempdir().unwrap());
    let examples = examples(&text);
    assert!(!examples.is_empty(), "{} has no example", page.display());
    assert!(
        Command::new("cp").arg("-R").arg(in_repository("ontologies")).arg(folder.path()).status().unwrap().success()
    );
    let url = if text.contains("$URL") { new_database(&format!("manual_{number}")) } else { String::new() };
    let (mut server, mut faults) = (None::<Server>, Vec::new());
    for Example { mut command, output } in examples {
        if let Some(arguments) = command.strip_prefix("dlog serve") {
            let arguments = arguments.trim_end_matches('&').replace("\"$URL\"", &url);
            server = Some(Server::start(folder.path(), &Vec::from_iter(arguments.split_whitespace())));
            continue;
        }
        if let Some(server) = &server {
            command = command.replace("localhost:8080", &server.url);
        }
        let run = shell(folder.path(), &command).env("URL", &url).output().unwrap();
        let actual = String::from_utf8(run.stdout).unwrap().replace("\r\n", "\n");
        if !run.status.success() || !fits(output.trim_end(), actual.trim_end()) {
            faults.push(format!("{}: `{command}` ended with {}, and printed\n{actual}", page.display(), run.status));
        }
    }
    faults
}

#[test]
fn each_example_prints_what_its_page_says() {
    let install =
        ". tests/install-packages; command -v curl && command -v psql || install_packages curl postgresql-client";
    assert!(shell(&in_repository(""), install).output().unwrap().status.success(), "install curl and psql");
    let mut pages = vec![in_repository("README.md")];
    pages.extend(in_repository("docs").read_dir().unwrap().map(|entry| entry.unwrap().path()));
    pages.retain(|page| {
        page.extension().is_some_and(|ending| ending == "md")
            && !WITHOUT_EXAMPLES.iter().any(|name| page.ends_with(name))
    });
    let faults: Vec<_> = pages.iter().zip(0..).flat_map(|(page, number)| faults(page, number)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
