//! The commands of the README and the tutorial, run as they are written.
//!
//! A `console` block holds commands after `$ `, each followed by what it prints, where `...` stands for any lines.
//! The lines of a session that start with its prompt are typed in. In a `sh` block each command must only succeed.
//! A block whose opening line ends in a file's name is saved under that name.

#![cfg(unix)]

use std::path::Path;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Each block's opening words and its lines.
fn blocks(page: &str) -> Vec<(Vec<&str>, Vec<&str>)> {
    let (mut found, mut lines) = (Vec::new(), page.lines());
    while let Some(opening) = lines.find_map(|line| line.strip_prefix("```")) {
        found.push((opening.split(' ').collect(), lines.by_ref().take_while(|line| *line != "```").collect()));
    }
    found
}

/// The status, and both outputs in their order.
fn shell(home: &Path, command: &str, input: &str) -> (i32, String) {
    let tools = Path::new(env!("CARGO_BIN_EXE_agentlp")).parent().unwrap();
    let mut shell = assert_cmd::Command::new("sh");
    shell.env("PATH", format!("{}:{}", tools.display(), std::env::var("PATH").unwrap())).current_dir(home);
    let output = shell.args(["-c", &format!("exec 2>&1\n{command}")]).write_stdin(input).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

/// How many states a search takes depends on its reductions, and is no part of the lesson.
fn uncounted(line: &str) -> String {
    line.replace(|c: char| c.is_ascii_digit() && line.contains(" states"), "")
}

fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        [gap, rest @ ..] if gap.trim() == "..." => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => {
            printed.first().is_some_and(|first| uncounted(first.trim_end()) == uncounted(line))
                && fits(rest, &printed[1..])
        }
    }
}

/// What is typed at the prompt `3> `.
fn typed(line: &str) -> Option<&str> {
    line.split_once("> ").filter(|(steps, _)| steps.parse::<usize>().is_ok()).map(|(_, input)| input)
}

/// `cargo run` becomes the command itself. Other uses of cargo and git would build or fetch, and are left out.
fn runnable(command: &str) -> Option<String> {
    match command.strip_prefix("cargo run").and_then(|rest| rest.split_once(" -- ")) {
        Some((_, args)) => Some(format!("agentlp {args}")),
        None => (!["cargo ", "git ", ".ci/"].iter().any(|tool| command.starts_with(tool))).then(|| command.to_owned()),
    }
}

/// Gives the number of commands that it ran.
fn follow(page: &str) -> usize {
    let scratch = tempfile::tempdir().unwrap();
    let mut home = scratch.path().to_owned();
    for folder in ["programs", "prelude"] {
        std::os::unix::fs::symlink(Path::new(ROOT).join(folder), home.join(folder)).unwrap();
    }
    let (text, mut count) = (std::fs::read_to_string(Path::new(ROOT).join(page)).unwrap(), 0);
    for (opening, lines) in blocks(&text) {
        let commands = match opening[..] {
            ["console"] => lines
                .chunk_by(|_, next| !next.starts_with("$ "))
                .map(|part| (&part[0][2..], Some(&part[1..])))
                .collect(),
            ["sh"] => lines.iter().filter(|line| !line.is_empty()).map(|line| (*line, None)).collect(),
            [_, file] => {
                std::fs::write(home.join(file), lines.join("\n") + "\n").unwrap();
                Vec::new()
            }
            _ => Vec::new(),
        };
        for (command, shown) in commands {
            if let Some(folder) = command.strip_prefix("cd ") {
                home = Some(home.join(folder)).filter(|inner| inner.is_dir()).unwrap_or(home);
                continue;
            }
            let Some(command) = runnable(command) else { continue };
            let input: String =
                shown.into_iter().flatten().filter_map(|line| Some(format!("{}\n", typed(line)?))).collect();
            let (status, printed) = shell(&home, &command, &input);
            let as_shown = shown.map_or(status == 0 || status == 1 && printed.contains("refuted"), |shown| {
                let shown: Vec<_> = shown.iter().copied().filter(|line| typed(line).is_none()).collect();
                fits(&shown, &printed.trim_end().lines().collect::<Vec<_>>())
            });
            assert!(as_shown, "{page}: `{command}` ended with {status}, and printed:\n{printed}");
            count += 1;
        }
    }
    count
}

#[test]
fn the_readme_s_commands_work() {
    assert!(follow("README.md") > 0);
}

#[test]
fn the_tutorial_s_commands_print_what_it_shows() {
    assert!(follow("docs/tutorial.md") > 10);
}

#[test]
fn the_proofs_of_the_manual_print_what_it_shows() {
    assert!(follow("docs/proving.md") > 3);
}

#[test]
fn the_pages_on_worlds_are_true() {
    assert!(follow("docs/worlds.md") > 5 && follow("docs/open-worlds.md") > 2);
}

#[test]
fn the_page_on_queries_is_true() {
    assert!(follow("docs/queries.md") > 8);
}

#[test]
fn the_picture_is_what_graph_draws() {
    let (_, drawn) = shell(Path::new(ROOT), "agentlp graph programs/gold_miner.asl 2>/dev/null", "");
    assert!(drawn == std::fs::read_to_string(Path::new(ROOT).join("docs/gold_miner.svg")).unwrap(), "draw it again");
}

#[test]
fn the_reference_names_every_command_option_and_warning() {
    let page = std::fs::read_to_string(Path::new(ROOT).join("docs/commands.md")).unwrap();
    let printed = |args: &str| shell(Path::new(ROOT), &format!("agentlp {args}"), "").1;
    let help = printed("--help");
    let commands = help.split_once("Commands:\n").unwrap().1.lines().map_while(|line| line.split_whitespace().next());
    let mut names = std::collections::BTreeSet::new();
    for command in commands.filter(|name| *name != "help") {
        let help = printed(&format!("{command} --help"));
        let options = help.lines().filter(|line| line.trim_start().starts_with('-'));
        names.extend(
            options.filter_map(|line| line.split_whitespace().find(|word| word.starts_with("--")).map(String::from)),
        );
        names.insert(command.to_owned());
    }
    let refusal = printed("check a.asl --allow nothing");
    let warnings = refusal.split_once("[possible values: ").unwrap().1.split_once(']').unwrap().0;
    names.extend(warnings.split(", ").map(String::from));
    names.retain(|name| {
        name != "--help" && !page.contains(&format!("`{name}`")) && !page.contains(&format!("`{name} "))
    });
    assert!(names.is_empty(), "docs/commands.md lacks {names:?}");
}
