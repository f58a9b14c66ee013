//! `check`, `repl`, `graph`, the pages, `new` and completions.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use crate::support::{Reply, command, command_in, command_on, folder};

const PAPER: &str = "// semantics: agentspeak-l\n";

/// Each warning of checking the first file, as `name line: help`.
fn warnings(files: &[(&str, &str)], flags: &[&str]) -> Vec<String> {
    let reply = command_on(files, &[&["check", "--json", files[0].0], flags].concat());
    assert_eq!(reply.status, 0, "{}{}", reply.out, reply.err);
    let line = |warning: &Value| {
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        format!("{} {}: {}", text(&warning["name"]), warning["places"][0]["line"], text(&warning["help"][0]))
    };
    reply.json()["warnings"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn each_slip_is_named_with_its_fix_in_every_dialect() {
    let cases: [(&str, &[&str]); 10] = [
        ("n(0). !g.\n+!g : n(n) & n < 3 <- -+n(n + 1).", &["not-a-number 2: a variable starts with a capital"]),
        (
            "!start.\n+!start <- !serve(1, 2).\n+!serve(N) <- pour(N).",
            &["no-plan 2: the plans are for `serve/1`", "unused-plan 3: the goal that is posted is `serve/2`"],
        ),
        (
            "!start.\n+!strat <- go.",
            &["no-plan 1: did you mean `strat/0`?", "unused-plan 2: the goal that is posted is `start/0`"],
        ),
        (
            "!at(home).\n+!at(home).\n+!at(work) <- go.",
            &["unused-plan 3: no goal `at/1` is posted with these arguments"],
        ),
        ("+!spin <- go; !spin.", &["unused-plan 1: post `!spin` in a plan, or as an initial goal"]),
        ("!g.\n+!g <- +ready.\n+raedy <- go.", &["unused-plan 3: did you mean `ready/0`?"]),
        (
            "at(1). !g.\n+!g : at(Place) <- go(Plcae); go(Place).",
            &["singleton 2: did you mean `Place`? If its value does not matter, write `_Plcae`"],
        ),
        ("hungry. !g.\n+!g : not hugnry & not raining <- eat.", &["never-true 2: did you mean `hungry/0`?"]),
        (
            "!g.\n+!g <- +state(ready); ?state(redy).",
            &["never-true 2: no `state/1` that is stated or added has these arguments"],
        ),
        ("job(wash). !g(1).\n+!g(N) : job(J) & not job(dry) <- !J; !g(N + 1).\n+!g(3).\n+!wash <- soak(_Any).", &[]),
    ];
    for (program, expected) in cases {
        for (name, flags) in [("a.asl", &["--semantics", "agentspeak-l"][..]), ("a.asl", &[]), ("a.can", &[])] {
            assert_eq!(warnings(&[(name, program)], flags), expected, "{name} {flags:?}: {program}");
        }
    }
}

#[test]
fn a_theory_is_checked_with_its_program() {
    let theory = "poss open(Door) if has_key.\nopen(D) causes opened(D).\nwet(X) :- opened(Y).\nevent +!leave.";
    let found = warnings(&[("a.can", "+!leave : opened(front, wide) <- open(front)."), ("a.sit", theory)], &[]);
    let names: Vec<_> = found.iter().map(|warning| warning.split(':').next().unwrap()).collect();
    assert_eq!(names, ["never-true 1", "never-true 1", "singleton 3", "singleton 3"]);
    assert!(found[0].ends_with("what is stated or added is `opened/1`"));
}

#[test]
fn a_warning_is_turned_off_by_flag_line_or_file() {
    let count = |program: &str, flags: &[&str]| warnings(&[("a.can", program)], flags).len();
    let program = "!g(1).\n+!g(X) <- a.\n+!g(Y) <- b.\n";
    assert_eq!(count(program, &[]), 2);
    assert_eq!(count(program, &["--allow", "no-plan,singleton"]), 0);
    assert_eq!(count(&program.replace("a.", "a. // allow: singleton"), &[]), 1);
    assert_eq!(count(&program.replace("+!g(Y)", "// allow: no-plan, singleton\n+!g(Y)"), &[]), 1);
    assert_eq!(count(&format!("// allow: singleton\n\n{program}"), &[]), 0);
    assert_eq!(command_on(&[("a.can", program)], &["check", "a.can", "--strict"]).status, 1);
    let files = [("a.can", "lit."), ("a.sit", "flip causes lit.")];
    assert!(command_on(&files, &["run", "a.can"]).err.contains("warning[replaced]"));
    assert_eq!(command_on(&files, &["run", "a.can", "--allow", "replaced"]).err, "");
}

fn files_under(folder: &Path) -> Vec<std::path::PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn every_warning_in_the_source_can_be_turned_off() {
    let mut names = BTreeSet::new();
    for file in files_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")) {
        let text = std::fs::read_to_string(file).unwrap();
        let calls = text.split("Diagnostic::warning(").skip(1);
        names.extend(calls.filter_map(|call| Some(call.trim_start().strip_prefix('"')?.split('"').next()?.to_owned())));
    }
    assert!(names.contains("no-plan"));
    let names = Vec::from_iter(names).join(",");
    let reply = command_on(&[("a.can", "")], &["check", "a.can", "--allow", &names]);
    assert_eq!(reply.status, 0, "add it to `WARNINGS`: {}", reply.err);
}

#[test]
fn one_pass_finds_the_errors_of_every_file() {
    let files = [("a.can", "p(.\nq.\n+!g <- .\n"), ("a.sit", "poss go if .\n"), ("b.alp", "p :- q.\n")];
    let places = |args: &[&str]| {
        let reply = command_on(&files, &[&["check", "--json", "a.can", "b.alp", "absent.can"], args].concat());
        assert_eq!(reply.status, 2);
        let place = |error: &Value| {
            format!("{}:{}", error["places"][0]["file"].as_str().unwrap_or(""), error["places"][0]["line"])
        };
        reply.json()["errors"].as_array().unwrap().iter().map(place).collect::<Vec<_>>()
    };
    assert_eq!(places(&[]), ["a.can:1", "a.can:3", "a.sit:1", "b.alp:1", ":null"]);
    assert_eq!(places(&["--syntax-only"]), ["a.can:1", "a.can:3", ":null"]);
}

fn repl_in(folder: &Path, args: &[&str], input: &str) -> Reply {
    let mut repl = assert_cmd::Command::new(env!("CARGO_BIN_EXE_agentlp"));
    let output = repl.current_dir(folder).arg("repl").args(args).write_stdin(input).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Reply { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

#[test]
fn the_repl_steps_asks_posts_and_goes_back() {
    let program = "at(0). way(1). way(2). way(3). !g.\naction go(X) <- -at(_), +at(X).\n+!g : way(X) <- go(X).\n+!h <- go(9).\n+bell <- go(7).";
    let home = folder(&[("a.asl", &format!("{PAPER}{program}"))]);
    for engine in ["native", "prolog"] {
        let last = |input: &str, count: usize| {
            let reply = repl_in(home.path(), &["a.asl", "--engine", engine], input);
            assert_eq!(reply.status, 0, "{}", reply.err);
            let lines: Vec<_> = reply.out.lines().collect();
            lines[lines.len() - count..].join("\n")
        };
        assert_eq!(last("knows(way(X))\n;\n;\n;\n", 4), "X = 1\nX = 2\nX = 3\nno more");
        assert_eq!(last(":run\n:start\n:beliefs at\n", 1), "at(0)");
        assert_eq!(last(":run\n:post !h\n:run\nknows(at(X)).\n", 2), "the run ends here: success\nX = 9");
        assert_eq!(last(":run\n+bell\n:run\n:beliefs at(X)\n", 1), "at(7)");
        assert_eq!(last(":run\n:back 99\n:trace\n", 1), "(no action)");
    }
    let reply = repl_in(home.path(), &["a.asl"], ":desires\n:next\n2\n:intentions\n:trace\n:nxet\n:step 9\n:reload\n");
    assert!(reply.out.starts_with("1. +!g (pending)\n1. go(1)") && reply.out.contains("\n3. go(3)"), "{}", reply.out);
    assert!(reply.out.ends_with("go(2)\nreloaded a.asl\n"), "{}", reply.out);
    assert!(reply.err.contains("did you mean `:next`?") && reply.err.contains("there is no step 9"));
    assert_eq!(reply.status, 2);
}

/// The action sequences of a drawn graph without cycles, each with its ending.
fn words(graph: &Value, state: usize) -> BTreeSet<String> {
    let mut found = BTreeSet::from_iter(graph["states"][state]["outcome"].as_str().map(String::from));
    for edge in graph["edges"].as_array().unwrap().iter().filter(|edge| edge["from"] == state) {
        let rests = words(graph, edge["to"].as_u64().unwrap() as usize);
        if edge["kind"] == "silent" {
            found.extend(rests);
            continue;
        }
        for label in edge["labels"].as_array().unwrap() {
            found.extend(rests.iter().map(|rest| format!("{} {rest}", label.as_str().unwrap())));
        }
    }
    found
}

#[test]
fn every_folding_keeps_the_traces_and_says_what_it_left_out() {
    let program = format!("{PAPER}!a. !b. +!a <- !c; x; ?done. +!c <- +n; y. +!b <- z; !c; +done. +!b <- +n.");
    let home = folder(&[("a.asl", &program)]);
    let traces = command_in(home.path(), &["traces", "a.asl", "--all", "--json"]).json();
    let spell = |trace: &Value| {
        let words = trace["actions"].as_array().unwrap().iter().chain([&trace["outcome"]]);
        words.map(|word| word.as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    let traces: BTreeSet<_> = traces["traces"].as_array().unwrap().iter().map(spell).collect();
    let draw = |flags: &[&str]| command_in(home.path(), &[&["graph", "a.asl", "--json"], flags].concat()).json();
    let size = |graph: &Value| graph["states"].as_array().unwrap().len();
    let (whole, chains) = (draw(&["--no-fold"]), draw(&["--max-nodes", "500"]));
    let actions = draw(&["--max-nodes", &(size(&chains) - 1).to_string()]);
    assert!(size(&whole) == whole["found"] && size(&whole) > size(&chains) && size(&chains) > size(&actions));
    for graph in [&whole, &chains, &actions] {
        assert_eq!(words(graph, 0), traces, "{}", graph["caption"]);
    }
    assert!(actions["caption"].to_string().contains("All silent steps are folded"));
    assert!(draw(&["--max-nodes", "3"])["caption"].to_string().contains("did not fit"));
    let cut = draw(&["--max-states", "5"]);
    assert!(cut["complete"] == false && cut["caption"].to_string().contains("the limit of 5 states"));
}

#[test]
fn a_silent_loop_is_still_drawn_when_folded() {
    let program = format!("{PAPER}!a. +!a <- +n; -n; !a.");
    let graph = command_on(&[("a.asl", &program)], &["graph", "a.asl", "--fold", "--json"]).json();
    assert!(graph["edges"].as_array().unwrap().iter().any(|edge| edge["from"] == edge["to"]), "{graph}");
}

#[test]
fn a_program_s_text_stays_text_in_every_picture_and_page() {
    let program = format!("{PAPER}{}", r#"!g. +!g <- say("</script><b>&\\N\""); +saw("<!--\u0001")."#);
    let home = folder(&[("a&b.asl", &program)]);
    let written = |args: &[&str]| {
        assert_eq!(command_in(home.path(), args).status, 0);
        std::fs::read_to_string(home.path().join(args[3])).unwrap()
    };
    let svg = written(&["graph", "a&b.asl", "-o", "g.SVG"]);
    assert!(
        svg.contains("say(&quot;&lt;/script&gt;&lt;b&gt;&amp;")
            && svg.contains("a&amp;b.asl")
            && !svg.contains(['\u{1}'])
    );
    assert!(written(&["graph", "a&b.asl", "-o", "g.dot"]).contains(r#"label="say(\"</script><b>&amp;\\\\N\\\"\")""#));
    for page in [written(&["graph", "a&b.asl", "--html", "g.html"]), written(&["run", "a&b.asl", "--html", "r.html"])] {
        assert_eq!(page.matches("</script>").count(), 2);
        assert!(!page.contains("<b>") && !page.contains("<!--") && !page.contains("src="));
        assert!(page_data(&page).to_string().contains("</script><b>&"));
    }
}

fn page_data(page: &str) -> Value {
    serde_json::from_str(page.split_once(r#"id="data">"#).unwrap().1.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn the_page_of_a_long_run_keeps_its_end() {
    let home = folder(&[("a.asl", &format!("{PAPER}n(0). !g. +!g : n(N) & N < 3000 <- -+n(N + 1); !g. +!g <- stop."))]);
    assert_eq!(command_in(home.path(), &["run", "a.asl", "--html", "r.html"]).out, "stop\n");
    let data = page_data(&std::fs::read_to_string(home.path().join("r.html")).unwrap());
    let steps = data["steps"].as_array().unwrap();
    assert!(data["dropped"].as_u64() > Some(0) && steps.iter().any(|step| step["action"] == "stop"));
    assert_eq!(steps.iter().find(|step| step["forgotten"][0].is_string()).unwrap()["forgotten"], data["known"]);
}

#[test]
fn completions_name_the_commands_and_each_help_has_an_example() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(command(&["completions", shell]).out.contains("syntax-only"), "{shell}");
    }
    let help = command(&["--help"]).out;
    let listed = help.split_once("Commands:\n").unwrap().1.lines().map_while(|line| line.split_whitespace().next());
    for name in listed.filter(|name| *name != "help") {
        assert!(command(&[name, "--help"]).out.contains(&format!("  agentlp {name} ")), "{name}");
    }
}

#[test]
fn the_lints_know_the_other_languages_and_whole_projects() {
    let cases: [(&str, &str, &[&str]); 6] = [
        (
            "a.prs",
            "!g.\n+!g <- achieve(dry); !wlak.\n+!walk <- go.\n+!shelter achieves dry <- +dry.",
            &["no-plan 2: did you mean `walk/0`?", "unused-plan 3: the goal that is posted is `wlak/0`"],
        ),
        (
            "a.3apl",
            "action eat <- +fed.\n!fed & rested.\n+!fed <- !cook; eat.\nrevise !cook <- ?true.\n+!rsted <- eat.",
            &["no-plan 2: did you mean `rsted/0`?", "unused-plan 5: the goal that is posted is `rested/0`"],
        ),
        (
            "a.sub",
            "action bake <- +cake.\nplan achieve(cake).\n+!ckae <- bake.",
            &["unused-plan 3: the goal that is posted is `cake/0`"],
        ),
        ("a.sub", "warm.\nplan achieve(warm).", &[]),
        ("a.alp", "p(X) :- do(go).", &["singleton 1: if its value does not matter, write `_X` or `_`"]),
        ("a.asl", "+jag_sleeping <- rest.\n+!kqml_received(_, _, _, _).", &[]),
    ];
    for (name, program, expected) in cases {
        assert_eq!(warnings(&[(name, program)], &[]), expected, "{program}");
    }
    let project = [
        ("m.mas2j", "MAS m { agents: ann [goals=\"shop\"]; bob; }"),
        ("ann.asl", "+!shop <- .send(bob, achieve, bake); .send(bob, achieve, sell)."),
        ("bob.asl", "+!bake <- knead.\n+!slel <- wrap."),
    ];
    assert_eq!(warnings(&project, &[]), ["unused-plan 2: post `!slel` in a plan, or as an initial goal"]);
    assert_eq!(warnings(&[project[2], project[0]], &[]), [""; 0]);
}

#[test]
fn the_repl_asks_and_tells_one_agent_of_a_project() {
    let home = folder(&[
        ("m.mas2j", "MAS m { agents: ann a.asl; bob a.asl; }"),
        ("a.asl", "n(1). +n(X) : X > 1 <- .print(X). +!g <- .print(g)."),
    ]);
    for engine in ["native", "prolog"] {
        let input = "bob: +n(2)\nbob: n(X)\n;\n;\nann: n(2)\nann: !g\n:run\n:beliefs n(2)\n:start\nn(2)\n";
        let reply = repl_in(home.path(), &["m.mas2j", "--engine", engine, "--select", "jason"], input);
        let mut lines: Vec<_> = reply.out.lines().filter(|line| !line.starts_with('(')).collect();
        lines[6..8].sort();
        let asked = "posted +n(2), X = 2, X = 1, no more, no, posted +!g";
        let rest = "[ann] g, [bob] 2, the run ends here: success, bob:n(2), at the start, no";
        assert_eq!(lines.join(", "), format!("{asked}, {rest}"), "{}", reply.err);
    }
}

#[test]
fn the_repl_asks_a_logic_program_that_has_no_agent() {
    let home = folder(&[("a.alp", "p(1). p(2) :- do(go).")]);
    assert_eq!(repl_in(home.path(), &["a.alp"], "p(X)\n;\n;\n").out, "X = 1\nX = 2, after go\nno more\n");
}

#[test]
fn a_counterexample_s_page_has_its_steps_and_its_loop() {
    let home = folder(&[
        ("a.asl", &format!("{PAPER}!g. +!g <- start; !h.\n+!h <- spin; !h.")),
        ("a.ltl", "a: always not stuck. b: eventually done. c: always not failed."),
    ]);
    for property in [&["eventually done"][..], &["--properties", "a.ltl"]] {
        assert_eq!(command_in(home.path(), &[&["prove", "a.asl", "--html", "p.html"], property].concat()).status, 1);
        let data = page_data(&std::fs::read_to_string(home.path().join("p.html")).unwrap());
        let (before, repeated) = data["steps"].as_array().unwrap().split_at(data["loop"].as_u64().unwrap() as usize);
        let spin = repeated.iter().find(|step| step["action"] == "spin").unwrap();
        assert!(before.iter().any(|step| step["action"] == "start"));
        assert_eq!(spin["places"].as_array().unwrap().last().unwrap()["name"], "a.asl:3");
    }
}

#[test]
fn a_new_agent_is_clean_and_overwrites_nothing() {
    let home = folder(&[]);
    assert!(command_in(home.path(), &["new", "my courier"]).out.contains("agentlp run 'my courier/my courier.asl'"));
    assert_eq!(command_in(home.path(), &["check", "--strict", "my courier/my courier.asl"]).status, 0);
    let program = home.path().join("my courier/my courier.asl");
    std::fs::write(&program, "mine.").unwrap();
    assert_eq!(command_in(home.path(), &["new", "my courier"]).status, 2);
    assert_eq!(std::fs::read_to_string(program).unwrap(), "mine.");
}
