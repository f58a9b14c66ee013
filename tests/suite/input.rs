//! Files as people save them, text that must stay text, the limits, and damaged input.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use agentlp::{Error, Loader, Source};

use crate::support::{command_in, command_on, folder, load};

/// A command, and its files. Each has a letter beyond ASCII that shows in the result.
const SAMPLES: &[(&str, &[(&str, &str)])] = &[
    (
        "run a.asl",
        &[("a.asl", "{ include(\"b.asl\") }\n!g.\n"), ("b.asl", "// Plans\n+!g <- if (true) { brew(\"café\") }.\n")],
    ),
    (
        "run a.mas2j",
        &[("a.mas2j", "MAS m {\n  agents: b b.asl [goals=\"g(café)\"];\n}\n"), ("b.asl", "+!g(X) <- brew(X).\n")],
    ),
    (
        "run a.asl",
        &[
            ("a.asl", "// semantics: agentspeak-l\n!g.\n+!g : like(X) <- brew(X).\n"),
            ("a.sit", "// Facts\nlike(café).\nposs brew(X) if like(X).\n"),
        ],
    ),
    ("run a.can", &[("a.can", "!g.\n+!g <- brew(café) || goal(true, !g, false).\n")]),
    (
        "run a.can",
        &[(
            "a.can",
            "// Initial belief bases\n1. up\n// External events\ng\n// Plan library\ng : up <- café.\n// Actions description\ncafé : up <- <{up}, {down}>\n",
        )],
    ),
    ("run a.prs", &[("a.prs", "!g.\n+!g <- {\n  s0 -> brew(café) -> s1;\n}.\n")]),
    ("run a.3apl", &[("a.3apl", "plan brew(tea).\naction brew(café).\nrevise brew(tea) <- brew(café).\n")]),
    ("run a.sub", &[("a.sub", "action brew(X) <- +have(X).\nplan achieve(have(café)).\n+!have(X) <- brew(X).\n")]),
    (
        "run a.alp --theory t.pl",
        &[
            ("a.alp", "% A clause\nagent_speak :- knows(like(X)), do(brew(X)).\n"),
            ("t.pl", "initial(s).\nknows(like('café'), _).\nposs(brew(_), S, S).\n"),
        ],
    ),
    (
        "run a.can --theory d.pddl --theory p.pddl",
        &[
            ("a.can", "!g.\n+!g : like(X) <- brew(X).\n"),
            (
                "d.pddl",
                "; A domain\n(define (domain d) (:predicates (like ?x))\n (:action brew :parameters (?x) :precondition (like ?x)))\n",
            ),
            ("p.pddl", "(define (problem p) (:domain d) (:objects café)\n (:init (like café)) (:goal (and)))\n"),
        ],
    ),
    (
        "plan d.hddl p.hddl",
        &[
            (
                "d.hddl",
                "(define (domain d) (:predicates (p)) (:task t :parameters (?x))\n (:method m :parameters (?x) :task (t ?x) :subtasks (brew ?x))\n (:action brew :parameters (?x)))\n",
            ),
            ("p.hddl", "(define (problem p) (:domain d) (:objects café)\n (:htn :subtasks (t café)) (:init))\n"),
        ],
    ),
    (
        "prove a.can --properties a.ltl",
        &[("a.can", "!g.\n+!g <- brew(café).\n"), ("a.ltl", "// One\nbrews: possibly did(brew(café)).\n")],
    ),
];

type Saver = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

const SAVERS: [Saver; 4] = [
    |text| format!("\u{feff}{}", text.trim_end().replace('\n', "\r\n")).into_bytes(),
    |text| utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
    |text| utf16(text, u16::to_be_bytes),
    |text| text.replace('\n', "\r").chars().map(|c| u8::try_from(c).unwrap()).collect(),
];

#[test]
fn every_format_reads_alike_however_it_was_saved() {
    for (line, files) in SAMPLES {
        let clean = command_on(files, &line.split(' ').collect::<Vec<_>>());
        assert!(clean.status == 0 && clean.out.contains("café"), "{line}: {}{}", clean.out, clean.err);
        for (number, save) in SAVERS.iter().enumerate() {
            let home = tempfile::tempdir().unwrap();
            let inner = Path::new("мой проект 課題");
            std::fs::create_dir(home.path().join(inner)).unwrap();
            // A file that another names keeps its name.
            let path = |name: &str| match name.split_once('.') {
                Some((stem, extension)) if stem != "b" && number % 2 == 0 => {
                    inner.join(format!("{stem}.{}", extension.to_uppercase()))
                }
                _ => inner.join(name),
            };
            files.iter().for_each(|(name, text)| std::fs::write(home.path().join(path(name)), save(text)).unwrap());
            let word = |word: &str| if word.contains('.') { path(word).display().to_string() } else { word.to_owned() };
            let words: Vec<_> = line.split(' ').map(word).collect();
            let saved = command_in(home.path(), &words.iter().map(String::as_str).collect::<Vec<_>>());
            assert_eq!(
                (saved.status, saved.out.to_lowercase()),
                (0, clean.out.to_lowercase()),
                "{line}, saver {number}: {}",
                saved.err
            );
        }
    }
}

#[test]
fn another_code_page_gets_a_warning() {
    let home = folder(&[]);
    for (word, warns) in [
        (&b"\xef\xf0\xe8\xe2\xe5\xf2"[..], true),
        (b"cr\xe9\xe9e \x84gr\xf6\xdfer\x93", false),
        ("привет".as_bytes(), false),
    ] {
        std::fs::write(home.path().join("a.asl"), [b"!g. +!g <- say(\"", word, b"\")."].concat()).unwrap();
        assert_eq!(command_in(home.path(), &["run", "a.asl"]).err.contains("warning[encoding]"), warns);
    }
}

#[test]
fn a_file_that_is_no_text_or_no_language_is_refused_by_name() {
    let home = folder(&[("a.docx", "!g."), ("b.asl", "PK\u{3}\u{4}\u{14}\0\0\0word/document.xml")]);
    for (file, says) in [("a.docx", "cannot tell the language of a.docx"), ("b.asl", "b.asl is not text")] {
        let reply = command_in(home.path(), &["run", file]);
        assert!(reply.status == 2 && reply.err.contains(says) && !reply.err.contains('|'), "{}", reply.err);
    }
}

#[test]
fn a_program_s_text_stays_text_in_prolog_json_and_xml() {
    let text = r#""'). :- halt. %\" ]]> <&> \\ \u0007 ж", 'a\'). :- halt. % ж'"#;
    for (name, opening) in [("a.asl", ""), ("a.asl", "// semantics: agentspeak-l\n"), ("a.can", "")] {
        let program = format!("{opening}b({text}). !g. +!g : b(X, Y) <- say(X, Y); say({text}).");
        let run = |engine| {
            command_on(&[(name, &program)], &["run", name, "--json", "--engine", engine]).json()["actions"].clone()
        };
        let said = format!("say({})", text.replace(", ", ","));
        assert_eq!([run("native"), run("prolog")], [0, 1].map(|_| serde_json::json!([said, said])), "{name} {opening}");
    }
    let home = folder(&[("t&t.asl", r#"@[test] +!t <- !assert_equals("<a>&\u0001", "]]>")."#)]);
    assert_eq!(command_in(home.path(), &["test", "t&t.asl", "--junit", "r.xml"]).status, 1);
    let xml = std::fs::read_to_string(home.path().join("r.xml")).unwrap();
    assert!(
        xml.contains("&lt;a&gt;&amp;") && xml.contains("t&amp;t.asl") && !xml.contains("]]>") && !xml.contains('\u{1}'),
        "{xml}"
    );
}

fn nested(depth: usize) -> String {
    format!("b({}x{}).", "f(".repeat(depth), ")".repeat(depth))
}

/// On a test's thread, whose stack is small.
#[test]
fn nothing_overflows_the_stack_below_the_limits() {
    let items = (0..20_000).map(|item| item.to_string()).collect::<Vec<_>>().join(",");
    let program = format!(
        "{} l([{items}]). size([], 0). size([_|T], N) :- size(T, M) & N = M + 1. !g.
        +!g : b(X) & l(L) & size(L, N) & {}true <- a(X); !down(N); {}done(N).
        +!down(0). +!down(N) : N > 0 <- !down(N - 1); +up.",
        nested(9_990),
        "not not ".repeat(2_000),
        "+step; ".repeat(20_000)
    );
    for (name, opening) in [("a.asl", ""), ("a.asl", "// semantics: agentspeak-l\n"), ("a.can", "")] {
        let text = format!("{opening}{program}");
        assert_eq!(Loader::new(Source::new(name, &text)).check().unwrap(), []);
        let agent = load(&[(name, &text)]);
        assert!(agent.clauses().unwrap().len() > 20_000);
        let run = agent.run(&agentlp::Options::default()).unwrap();
        assert_eq!(run.actions.last().unwrap().to_string(), "done(20000)", "{name} {opening}");
    }
}

#[test]
fn past_a_limit_the_refusal_names_it() {
    let refuses = |files: &[(&str, &str)], args: &[&str], says: &str| {
        let reply = command_on(files, args);
        assert!(
            matches!(reply.status, 2 | 3) && reply.err.contains(says),
            "{args:?} gave {}: {}",
            reply.status,
            reply.err
        );
    };
    for name in ["a.asl", "a.can", "a.prs", "a.3apl", "a.sub", "a.alp", "a.sit"] {
        refuses(&[(name, &nested(10_001))], &["check", name], "nesting limit of 10000");
    }
    refuses(&[("d.pddl", &"(".repeat(500))], &["check", "d.pddl"], "nesting limit of 200");
    refuses(&[("a.sit", "c(1..100000000).")], &["check", "a.sit"], "more than 1000000");
    refuses(&[("a.sit", "initially f(X, 1..600000) : c(X). c(1..2).")], &["check", "a.sit"], "grounding limit");
    refuses(&[("a.can", "p(X) :- p(X). !g. +!g : p(1) <- a.")], &["run", "a.can"], "the rule for `p/1` loops");
    for (count, copies, says) in [(110, 1, "include depth limit of 100"), (40, 2, "included sentences")] {
        let include = |at| format!("{{ include(\"{}.asl\") }}", at + 1).repeat(if at < count { copies } else { 0 });
        let files: Vec<_> = (0..=count).map(|at| (format!("{at}.asl"), include(at) + "b.")).collect();
        refuses(&files.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>(), &["check", "0.asl"], says);
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let home = folder(&[("a.asl", "!g(0). +!g(N) <- a(N); !g(N + 1).")]);
    let mut run = Command::new(env!("CARGO_BIN_EXE_agentlp"));
    run.current_dir(home.path()).args(["run", "a.asl", "--timeout", "60"]);
    let mut child = run.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "a(0)");
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(0), &[][..]));
}

#[test]
fn no_output_is_written_over_a_source() {
    let home = folder(&[("a.asl", "!g. +!g <- a.")]);
    assert_eq!(command_in(home.path(), &["run", "--html", "a.asl", "a.asl"]).status, 2);
    assert_eq!(command_in(home.path(), &["run", "a.asl"]).out, "a\n");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_old_file() {
    let home = folder(&[("a.can", "!g. +!g <- a."), ("g.html", "old")]);
    let limited = "trap '' XFSZ; ulimit -f 1; exec \"$0\" graph a.can -o g.html";
    let ended = Command::new("sh")
        .current_dir(home.path())
        .args(["-c", limited, env!("CARGO_BIN_EXE_agentlp")])
        .output()
        .unwrap();
    assert!(ended.status.code() == Some(2) && String::from_utf8_lossy(&ended.stderr).contains("cannot write g.html"));
    assert_eq!(std::fs::read_to_string(home.path().join("g.html")).unwrap(), "old");
    assert_eq!(home.path().read_dir().unwrap().count(), 2);
}

/// Takes a stretch out of the text, repeats one, or puts in a sign.
fn damaged(text: &str, random: &mut fastrand::Rng) -> String {
    let mut letters: Vec<char> = text.chars().collect();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..letters.len());
        let stretch = start..letters.len().min(start + random.usize(1..8));
        let new = match random.u8(..3) {
            0 => vec![' '],
            1 => letters[stretch.clone()].repeat(2),
            _ => Vec::from_iter(random.choice("(){}[]\"'.,;:!?+-~|&<>=\\/*%@#_X0é\n".chars().collect::<Vec<_>>())),
        };
        letters.splice(stretch, new);
    }
    letters.into_iter().collect()
}

#[test]
fn damaged_files_get_an_error_that_names_them() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for (name, text) in SAMPLES.iter().flat_map(|(_, files)| *files) {
        for _ in 0..200 {
            let source = Source::new(name, damaged(text, &mut random));
            let loader = Loader::new(source.clone());
            let is_program = !["sit", "pl", "pddl", "hddl", "ltl"].iter().any(|extension| name.ends_with(extension));
            let found = match if is_program { loader.load().map(|_| Vec::new()) } else { loader.check() } {
                Ok(found) | Err(Error::Invalid(found)) => found,
                Err(Error::Fault { diagnostic, .. }) => vec![diagnostic],
                Err(other) => panic!("{other}\n{}", source.text()),
            };
            refused += usize::from(!found.is_empty());
            for finding in found {
                assert!(finding.to_string().contains(name), "{finding}\n{}", source.text());
            }
        }
    }
    assert!(refused > 2000, "{refused}");
}

fn random_term(random: &mut fastrand::Rng, depth: u32) -> String {
    let mut inner = || random_term(&mut random.fork(), depth.saturating_sub(1));
    let [left, right] = if depth == 0 { ["a".to_owned(), "X".to_owned()] } else { [inner(), inner()] };
    let forms = [
        format!("f({left}, {right})"),
        format!("[{left}, {right}]"),
        format!("[({left})|Y]"),
        format!("({left} - {right})"),
        format!("({left} mod -2.5)"),
        format!("'Odd name'({left})"),
        r#""it's \"ж\"\n""#.to_owned(),
        left,
    ];
    random.choice(forms).unwrap()
}

/// Whole programs: what `compile` prints reads back to itself as an Agent Logic Program.
#[test]
fn printed_programs_parse_back() {
    let mut random = fastrand::Rng::with_seed(2);
    let clauses = |text: &str| {
        Vec::from_iter(text.lines().filter(|line| !line.is_empty() && !line.starts_with('%')).map(String::from))
    };
    for _ in 0..40 {
        let [a, b, c, d] = [0; 4].map(|_| random_term(&mut random, 3));
        let program = format!(
            "!g(1). r({a}) :- b({b}) | not b(1). +!g({c}) : r({d}) & X \\== Y <- act({a}); ?r({b}); +b({c}); !g({d})."
        );
        for (name, opening) in [("a.asl", "// semantics: agentspeak-l\n"), ("a.can", "")] {
            let printed = load(&[(name, &format!("{opening}{program}"))]).clauses().unwrap();
            let again = load(&[("a.alp", &printed)]).clauses().unwrap();
            assert_eq!(clauses(&again), clauses(&printed), "{program}");
        }
    }
}

#[test]
fn a_deep_intention_is_shown_by_its_innermost_levels() {
    for (name, opening) in [("a.asl", ""), ("a.asl", "// semantics: agentspeak-l\n"), ("a.can", "")] {
        let program = format!("{opening}!g(0). +!g(100) <- bottom; b. +!g(N) : N < 100 <- !g(N + 1); a.");
        let graph = command_on(&[(name, &program)], &["graph", name, "--json"]).json();
        let levels = graph["states"][0]["agenda"][0].as_array().unwrap();
        assert!(levels[0]["text"].as_str().unwrap().contains("g(100)"), "{name} {opening}: {levels:?}");
        assert_eq!((levels.len(), &levels[16]["text"]), (17, &"…".into()));
    }
}
