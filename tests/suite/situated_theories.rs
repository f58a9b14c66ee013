//! Two robots that each see their own cell, in a theory in Rust, in Prolog and behind a live process.

use agentlp::{Agent, Conformance, Engine, Loader, Options, Result, Select, Source, Term, Theory, Verdict};

use crate::random::PRAGMA;
use crate::support::{ENGINES, command_on, folder, spell, try_load};

const PROJECT: &str = "MAS rows { agents: r1 robot.asl; r2 robot.asl; }";

const ROBOT: &str = "!sweep.
+!sweep : dirty <- suck; !sweep.
+!sweep : not dirty & not wall <- right; !sweep.
+!sweep : not dirty & wall.";

/// Two rows of two cells, with the named flaw. A state is where each robot is, and the dirty cells.
struct Rows(&'static str);

type Cells = ([i64; 2], Vec<i64>);

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

fn matching(texts: impl IntoIterator<Item = String>, question: &Term) -> Vec<Term> {
    texts.into_iter().map(|text| term(&text)).filter(|fact| fact.unifies_with(question)).collect()
}

impl Theory for Rows {
    type State = Cells;

    fn initial(&self) -> Result<Vec<Cells>> {
        Ok(vec![([1, 3], vec![2, 3, 4])])
    }

    fn knows(&self, fluent: &Term, (at, dirt): &Cells) -> Result<Vec<Term>> {
        let places = [format!("at(r1, {})", at[0]), format!("at(r2, {})", at[1])];
        Ok(matching(dirt.iter().map(|cell| format!("dirt({cell})")).chain(places), fluent))
    }

    fn poss(&self, _: &Term, _: &Cells) -> Result<Vec<(Term, Cells)>> {
        Ok(Vec::new())
    }

    fn poss_for(&self, agent: &str, action: &Term, state: &Cells) -> Result<Option<Vec<(Term, Cells)>>> {
        let (me, (mut at, mut dirt)) = (usize::from(agent == "r2"), state.clone());
        match action.name() {
            Some("right") if self.0 == "`poss_for` gives `None`" && at[me] == 2 => return Ok(None),
            Some("right") if at[me] % 2 == 1 => at[me] += 1,
            Some("suck") if dirt.contains(&at[me]) => dirt.retain(|cell| *cell != at[me]),
            _ => return Ok(Some(Vec::new())),
        }
        Ok(Some(vec![(action.clone(), (at, dirt))]))
    }

    fn percepts(&self, agent: &str, fluent: &Term, (at, dirt): &Cells) -> Result<Option<Vec<Term>>> {
        let cell = at[usize::from(agent == "r2")];
        let extra = match (self.0, cell) {
            ("`percepts` gives `None`", 2) => return Ok(None),
            ("twice", 2) => "wall",
            ("not listed", 2) => "smoke",
            ("otherwise than when it lists all", 1) if fluent.is_ground() => "wall",
            _ => "",
        };
        let seen = [("dirty", dirt.contains(&cell)), ("wall", cell % 2 == 0), (extra, !extra.is_empty())];
        Ok(Some(matching(seen.into_iter().filter(|(_, is_so)| *is_so).map(|(name, _)| name.into()), fluent)))
    }

    fn perceivable(&self) -> Option<Vec<Term>> {
        Some(["dirty", "wall"].map(term).into())
    }

    fn fluents(&self) -> Option<Vec<Term>> {
        Some(["at(R, X)", "dirt(X)"].map(term).into())
    }

    fn actions(&self) -> Option<Vec<Term>> {
        Some(["right", "suck"].map(term).into())
    }
}

const PLAIN: &str = "
:- use_module(library(situated)).
initial([at(r1, 1), at(r2, 3), dirt(2), dirt(3), dirt(4)]).
knows(F, S) :- member(F, S).
poss(R, right, S0, S) :- select(at(R, X), S0, S1), X mod 2 =:= 1, Y is X + 1, sort([at(R, Y)|S1], S).
poss(R, suck, S0, S) :- member(at(R, X), S0), select(dirt(X), S0, S).
percept(R, dirty, S) :- member(at(R, X), S), member(dirt(X), S).
percept(R, wall, S) :- member(at(R, X), S), X mod 2 =:= 0.
";

/// What the three calculi share, where `now(F, T)` asks the present.
const DOMAIN: &str = "
:- use_module(library(situated)).
initial_world([at(r1, 1), at(r2, 3), dirt(2), dirt(3), dirt(4)]).
possible(by(R, right), T) :- now(at(R, X), T), X mod 2 =:= 1.
possible(by(R, suck), T) :- now(at(R, X), T), now(dirt(X), T).
adds(by(R, right), at(R, Y), T) :- now(at(R, X), T), Y is X + 1.
deletes(by(R, right), at(R, X), T) :- now(at(R, X), T).
deletes(by(R, suck), dirt(X), T) :- now(at(R, X), T).
perceived(R, dirty, T) :- now(at(R, X), T), now(dirt(X), T).
perceived(R, wall, T) :- now(at(R, X), T), X mod 2 =:= 0.
declared_fluent(at(_, _)). declared_fluent(dirt(_)). declared_percept(dirty). declared_percept(wall).
";

const CALCULI: [&str; 3] = [
    ":- use_module(library(situation_calculus)). now(F, S) :- holds(F, S).
     holds(F, do(A, S)) :- adds(A, F, S) ; holds(F, S), \\+ deletes(A, F, S).",
    ":- use_module(library(fluent_calculus)). now(F, Z) :- holds(F, Z).
     state_update(Z0, A, Z) :- findall(F, adds(A, F, Z0), P), findall(F, deletes(A, F, Z0), M), update(Z0, P, M, Z).",
    ":- use_module(library(event_calculus)). now(F, T) :- holds_at(F, T). horizon(0).
     initiates(E, F, T) :- adds(E, F, T). terminates(E, F, T) :- deletes(E, F, T).",
];

const PROCESS: &str = r#"
import json
import sys
from typing import Any

Json = dict[str, Any]


def situation(state: Json) -> Json:
    at, dirt = state["at"], state["dirt"]
    facts = [f"at({robot}, {cell})" for robot, cell in at.items()] + [f"dirt({cell})" for cell in dirt]
    seen = {robot: ["dirty"] * (cell in dirt) + ["wall"] * (cell % 2 == 0) for robot, cell in at.items()}
    possible = {robot: ["suck"] * (cell in dirt) + ["right"] * (cell % 2) for robot, cell in at.items()}
    return {"facts": facts, "percepts": ["light"], "percepts_for": seen, "possible_for": possible, "state": state}


def after(state: Json, request: Json) -> Json:
    if request["name"] == "sense_act":
        assert "agent" not in request
        return state
    robot = request["agent"]
    if request["name"] == "right":
        return {**state, "at": {**state["at"], robot: state["at"][robot] + 1}}
    return {**state, "dirt": [cell for cell in state["dirt"] if cell != state["at"][robot]]}


now: Json = {"at": {"r1": 1, "r2": 3}, "dirt": [2, 3, 4]}
for line in sys.stdin:
    request = json.loads(line)
    if request["request"] == "start":
        assert 2 in request["versions"]
        reply: Json = {"version": 2, "situation": situation(now), "lookahead": True}
    elif request["request"] == "predict":
        reply = {"outcomes": [situation(after(request["state"], request))]}
    else:
        now = after(now, request)
        reply = situation(now)
    print(json.dumps(reply), flush=True)
"#;

/// Runs and proves the two robots, and then one alone in the papers' language. `join` gives each its theory.
fn sweep(engines: &[Engine], join: impl Fn(Loader) -> Loader) {
    let folder = folder(&[("rows.mas2j", PROJECT), ("robot.asl", ROBOT)]);
    let both = || join(Loader::file(folder.path().join("rows.mas2j")).unwrap()).load().unwrap();
    let alone = || join(Loader::new(Source::new("r2.asl", format!("{PRAGMA}{ROBOT}")))).load().unwrap();
    for &engine in engines {
        let options = Options::default().engine(engine).select(Select::Jason);
        let is_proved = |agent: &Agent, property| agent.prove(property, &options).unwrap().verdict == Verdict::Proved;
        let (both, alone) = (both(), alone());
        assert!(is_proved(&both, "eventually always not holds(dirt(_))"));
        assert!(is_proved(&both, "always (r1:dirty -> holds(at(r1, 2)))"));
        assert!(!is_proved(&both, "always (r2:dirty -> holds(at(r2, 3)))"));
        assert!(is_proved(&alone, "always (holds(dirt(2)) & not knows(dirt(2))) & eventually not holds(dirt(4))"));
        assert_eq!(spell(&both.run(&options).unwrap().actions), "right suck suck right suck");
        assert_eq!(spell(&alone.run(&options).unwrap().actions), "suck right suck");
    }
}

#[test]
fn in_rust() {
    sweep(&ENGINES, |loader| loader.theory(Rows("")));
}

#[test]
fn in_prolog() {
    sweep(&ENGINES, |loader| loader.theory_source(Source::new("rows.pl", PLAIN)));
}

#[test]
fn in_each_calculus() {
    for calculus in CALCULI {
        sweep(&[Engine::Native], |loader| {
            loader.theory_source(Source::new("rows.pl", DOMAIN)).theory_source(Source::new("c.pl", calculus))
        });
    }
}

#[test]
fn behind_a_process() {
    let folder = folder(&[("rows.py", PROCESS)]);
    sweep(&ENGINES, |loader| {
        loader.theory_process(&format!("python3 {}", folder.path().join("rows.py").display())).unwrap()
    });
}

#[test]
fn the_conformance_check_names_each_broken_promise_about_agents() {
    let check = Conformance::new().agents(["r1", "r2"]);
    assert_eq!(check.check(&Rows("")).unwrap(), 18);
    assert!(Conformance::new().check(&Rows("")).unwrap_err().to_string().contains("their names"));
    for flaw in [
        "`poss_for` gives `None`",
        "`percepts` gives `None`",
        "twice",
        "not listed",
        "otherwise than when it lists all",
    ] {
        let error = check.check(&Rows(flaw)).unwrap_err().to_string();
        assert!(error.contains(flaw), "{error}");
    }
}

#[test]
fn a_prolog_theory_keeps_its_own_names_unless_it_asks_for_the_library() {
    let theory =
        "initial(s). knows(lit, s). poss(go, s, s). poss(_, _, _, _) :- throw(no). percept(_, _, _) :- throw(no).";
    let with = |theory: &str| try_load(&[("a.asl", "!g. +!g : lit <- go."), ("a.pl", theory)]);
    assert_eq!(spell(&with(theory).unwrap().run(&Options::default()).unwrap().actions), "go");
    for (theory, message) in [
        (":- use_module(library(situated)). initial(s). knows(lit, s). poss(go, s, s).", "neither who acts nor"),
        (&format!("{PLAIN} declared_fluent(at(_, _))."), "and not its percepts"),
    ] {
        let error = with(theory).unwrap_err().to_string();
        assert!(error.contains(message) && error.contains("a.pl"), "{error}");
    }
}

/// Runs an agent against a process that gives this greeting and then this reply, and logs what it is asked.
#[cfg(unix)]
fn talk(greeting: &str, reply: &str) -> crate::support::Reply {
    let script = format!(
        "read -r line; echo \"$line\" >&2; echo '{greeting}'; while read -r line; do echo \"$line\" >&2; echo '{reply}'; done"
    );
    command_on(&[("a.asl", "!g. +!g <- go(1)."), ("w.sh", &script)], &["run", "a.asl", "--theory", "exec:sh w.sh"])
}

#[cfg(unix)]
#[test]
fn only_a_process_of_version_2_hears_who_acts() {
    for (version, agent) in [(1, None), (2, Some("a"))] {
        let reply = talk(&format!(r#"{{"version": {version}, "situation": {{"facts": []}}}}"#), r#"{"facts": []}"#);
        let requests: Vec<serde_json::Value> =
            reply.err.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!(requests[0], serde_json::json!({"request": "start", "version": 1, "versions": [1, 2]}));
        let mut expected = serde_json::json!({"request": "do", "action": "go(1)", "name": "go", "args": [1]});
        agent.iter().for_each(|agent| expected["agent"] = (*agent).into());
        assert!(requests.contains(&expected), "{}", reply.err);
    }
}

#[cfg(unix)]
#[test]
fn percepts_that_would_be_lost_are_refused() {
    for (greeting, reply, message) in [
        (r#""version": 3"#, "", "speaks version 3"),
        (r#""version": 1"#, r#", "percepts": ["wet"]"#, r#"need "version": 2"#),
        (r#""version": 2"#, r#", "percepts": ["wet"]"#, "the greeting's situation must have"),
        (r#""version": 2, "perceivable": ["wet"]"#, r#", "percepts_for": {"a": ["dry"]}"#, "is not among"),
        (r#""version": 2, "perceivable": ["at(X)"]"#, r#", "percepts": ["at(X)"]"#, "has a variable"),
    ] {
        let reply =
            talk(&format!(r#"{{{greeting}, "situation": {{"facts": []}}}}"#), &format!(r#"{{"facts": []{reply}}}"#));
        assert!(reply.status == 2 && reply.err.contains(message), "{}", reply.err);
    }
}
