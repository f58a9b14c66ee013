//! What a property means, and what is said of one that cannot mean what it seems to.

use agentlp::{Agent, Engine, Options, Verdict};

use crate::random::PRAGMA;
use crate::support::{command_on, folder, load};

/// The verdict, which no way to search may change. A property that starts with `fair` is of the fair runs.
fn holds(agent: &Agent, property: &str) -> bool {
    let (base, property) =
        (Options::default().fair(property.starts_with("fair ")), property.trim_start_matches("fair "));
    let verdicts = [base.clone(), base.clone().reduce(false), base.engine(Engine::Prolog)]
        .map(|options| agent.prove(property, &options).unwrap_or_else(|error| panic!("{property}\n{error}")).verdict);
    assert!(verdicts.iter().all(|&verdict| verdict == verdicts[0]), "{property}: {verdicts:?}");
    assert_ne!(verdicts[0], Verdict::Inconclusive, "{property}");
    verdicts[0] == Verdict::Proved
}

fn assert_verdicts(agent: &Agent, proved: &[&str], refuted: &[&str]) {
    proved.iter().for_each(|property| assert!(holds(agent, property), "{property} is refuted"));
    refuted.iter().for_each(|property| assert!(!holds(agent, property), "{property} is proved"));
}

/// A Jason project of these agents.
fn project(agents: &[(&str, &str)]) -> Agent {
    let names: String = agents.iter().map(|(file, _)| file.replace(".asl", "; ")).collect();
    let folder = folder(&[agents, &[("all.mas2j", &format!("MAS all {{ agents: {names} }}"))]].concat());
    Agent::load(folder.path().join("all.mas2j")).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn does_lasts_for_a_moment_and_counts_each_action_in_every_language() {
    const AT_MOST_ONCE: &str = "always (does(beat) -> (does(beat) until always not does(beat)))";
    let plans = "!g. +!g <- rest; beat; beat.";
    for (file, text) in [
        ("l.asl", &*format!("{PRAGMA}{plans}")),
        ("jason.asl", plans),
        ("a.can", plans),
        ("a.prs", plans),
        ("a.alp", "agent_speak :- do(rest), do(beat), do(beat)."),
    ] {
        assert_verdicts(
            &load(&[(file, text)]),
            &["eventually always (did(beat) & not does(_))", &AT_MOST_ONCE.replace("beat", "rest")],
            &["always eventually does(beat)", AT_MOST_ONCE],
        );
    }
}

#[test]
fn the_moment_of_an_action_is_otherwise_the_state_after_it() {
    let agent = load(&[("a.asl", &format!("{PRAGMA}action lock <- +locked. !g. +!g <- lock; ?not locked."))]);
    assert_verdicts(
        &agent,
        &["always (does(lock) -> did(lock) & locked & stuck)", "eventually always (stuck & not does(lock))"],
        &["always not (does(lock) & stuck)"],
    );
}

#[test]
fn a_moment_passes_over_no_task_and_is_no_step_of_a_counterexample() {
    let agent = load(&[("a.asl", &format!("{PRAGMA}!spin. !job. +!spin <- tick; !spin. +!job <- work."))]);
    assert_verdicts(&agent, &["fair (always eventually does(tick)) & eventually does(work)"], &[]);
    let steps = ["eventually always not does(tick)", "eventually always not did(tick)"]
        .map(|property| agent.prove(property, &Options::default()).unwrap().witness.unwrap());
    assert!(steps[0].steps.iter().all(|step| step.intention.is_some()));
    assert_eq!(steps[0].loop_actions(), steps[1].loop_actions());
}

#[test]
fn an_agent_has_a_latest_action_of_its_own() {
    let team = project(&[("ann.asl", "!g. +!g <- cut; .send(bob, achieve, h)."), ("bob.asl", "+!h <- fold; glue.")]);
    assert_verdicts(
        &team,
        &[
            "eventually always (ann:did(cut) & bob:did(glue) & not bob:did(fold) & not did(cut))",
            "always not (bob:does(cut) | ann:does(fold))",
            "eventually (_:does(fold) & _:did(cut))",
        ],
        &["always not ann:did(cut)", "always (ann:did(cut) -> did(cut))"],
    );
}

#[test]
fn a_message_is_seen_however_it_was_sent() {
    let sends = r#".send([bob, cat], tell, a); .broadcast(tell, b[note]); .send("bob", achieve, c); .send(self, tell, d);
        .send(bob, tell, [e, f]); .send(bob, askOne, v(_), _); .send(cat, askOne, w, _, 1000)"#;
    let team = project(&[("ann.asl", &format!("!g. +!g <- {sends}.")), ("bob.asl", "v(1). +!c."), ("cat.asl", "")]);
    let sent = "bob, tell, a; cat, tell, a; bob, tell, b; cat, tell, b[note]; bob, achieve, c; ann, tell, d; \
                self, tell, d; bob, tell, f; bob, tell, [e, f]; bob, askOne, v(_); cat, askOne, w";
    let each: Vec<_> = sent.split("; ").map(|message| format!("eventually ann:does(.send({message}))")).collect();
    let replies = "eventually bob:does(.send(ann, tell, v(1))) & eventually does(.send(ann, untell, w))";
    let others = "always not (does(.send(ann, tell, b)) | bob:does(.send(self, _, _)) | does(.send(_, _, a[note])))";
    let proof = team.prove(&format!("{} & {replies} & {others}", each.join(" & ")), &Options::default().fair(true));
    assert_eq!(proof.unwrap().verdict, Verdict::Proved);
    assert_verdicts(&team, &[], &["always not does(.send(cat, tell, a))"]);
}

#[test]
fn a_belief_called_does_keeps_its_meaning() {
    for pragma in ["", PRAGMA] {
        let agent = load(&[("a.asl", &format!("{pragma}does(x). !g. +!g <- y."))]);
        assert_verdicts(&agent, &["always does(x)", "always knows(does(X) & X == x)", "always not does(y)"], &[]);
    }
}

/// The error's message and its help.
fn refusal(agent: &Agent, property: &str) -> String {
    match agent.prove(property, &Options::default()) {
        Err(agentlp::Error::Invalid(errors)) if errors[0].places().len() == 1 => {
            format!("{}; {}", errors[0].message(), errors[0].hints()[0])
        }
        other => panic!("{property} is not refused at its place: {other:?}"),
    }
}

fn assert_refused(agent: &Agent, cases: &[(&str, &str)]) {
    for (property, words) in cases {
        let said = refusal(agent, property);
        assert!(said.contains(words), "{property}: {said}");
    }
}

/// The verdict, and the names of the warnings.
fn told(agent: &Agent, property: &str) -> String {
    let options = Options::default().fair(property.starts_with("fair "));
    let proof = agent.prove(property.trim_start_matches("fair "), &options).unwrap_or_else(|error| panic!("{error}"));
    let names = proof.warnings.iter().filter_map(|warning| warning.warning_name());
    names.fold(proof.verdict.to_string(), |told, name| format!("{told} {name}"))
}

fn assert_told(agent: &Agent, cases: &[(&str, &str)]) {
    cases.iter().for_each(|(property, expected)| assert_eq!(told(agent, property), *expected, "{property}"));
}

const BANK: &str = "balance(5). busy(1). size(2). !g. +!g <- -balance(5); +balance(-45); crash.";

/// The same text in AgentSpeak(L), Jason's dialect and CAN.
fn in_each_dialect(text: &str) -> [Agent; 3] {
    [("l.asl", &*format!("{PRAGMA}{text}")), ("j.asl", text), ("c.can", text)].map(|file| load(&[file]))
}

#[test]
fn an_action_is_neither_a_belief_nor_a_goal() {
    for agent in in_each_dialect(BANK).into_iter().chain([load(&[("a.prs", BANK)])]) {
        assert_refused(
            &agent,
            &[
                ("always not crash", "`crash` is an action, not a belief; write `does(crash)`"),
                ("always not holds(busy(1) & ~crash)", "is an action"),
                ("forall(crash, always not failed)", "is an action"),
                ("forall(member(A, [crash]), always not A)", "`crash` is an action"),
                ("always not +busy(2)", "is an event"),
                ("always not intends(crash)", "`crash` is an action, not a goal"),
                ("always not did(g)", "`g` is a goal, not an action; write `desires(g)`"),
                ("always not does(balance(_))", "is a belief, not an action; write `knows(balance(_))`"),
            ],
        );
        assert_told(&agent, &[("always not g", "proved unknown-name")]);
    }
    let logic = load(&[("a.alp", "agent_speak :- do(+ready), knows(ready), do(crash).")]);
    assert_refused(&logic, &[("always not crash", "is an action"), ("always not did(ready)", "is a belief")]);
    let theory = "exogenous rain. rain causes wet. poss dry. poss dry_up. dry causes not wet.";
    let outside = load(&[("a.asl", &format!("{PRAGMA}!g. +!g <- dry.")), ("a.sit", theory)]);
    assert_refused(&outside, &[("always not rain", "is an action"), ("always not did(wet)", "is a belief")]);
    assert_told(&outside, &[("always not did(rain)", "refuted")]);
}

#[test]
fn a_name_may_have_several_roles_however_it_gets_them() {
    for text in [
        "!g. +!g <- go; +go.",
        "go :- true. !g. +!g <- go.",
        "action go <- +go. !g. +!g <- go.",
        "!g. +!g <- go; .send(self, tell, [a, go]).",
        "!g. +!g <- go; .asserta(go).",
        "!g(go). +!g(X) <- go; +X.",
        "!g(go). +!g(X) <- go; .send(self, tell, X).",
        r#"!g. +!g <- go; .add_plan("+!h <- +go."); !h."#,
        "!g. +!g <- go; +{ +!h <- +go }; !h.",
        "go. !g({ go }). +!g(X) <- X.",
    ] {
        let agent = load(&[("a.asl", text)]);
        for property in ["always not go", "always not did(go)"] {
            assert!(told(&agent, property).starts_with("refuted"), "{text} {property}");
        }
    }
    let files = [("a.asl", "!g. +!g <- go."), ("m.mas2j", r#"MAS m { agents: a [beliefs="go"]; }"#)];
    assert_eq!(told(&Agent::load(folder(&files).path().join("m.mas2j")).unwrap(), "always go"), "proved");
    let computed = load(&[("a.asl", "!g(a). +!g(X) <- +X; go.")]);
    assert_eq!(told(&computed, "always not go"), "proved unknown-name");
}

#[test]
fn a_word_of_properties_is_a_belief_only_if_the_agent_has_it() {
    for agent in in_each_dialect(BANK) {
        assert_refused(
            &agent,
            &[
                ("always ~did(crash)", "write `not` in place of `~`"),
                ("always not ~(busy(1) & busy(2))", "write `not` in place of `~`"),
                ("always not knows(did(crash))", "write it outside"),
                ("always not knows(does(crash))", "write it outside"),
                ("always not holds(failed)", "write it outside"),
                ("always not knows(exists(busy(X), size(X)))", "write it outside"),
                ("always not holds(exists(busy(X), size(X)))", "write it outside"),
                ("forall(did(A), always not busy(A))", "write it outside"),
            ],
        );
        assert_told(&agent, &[("always not ~busy(2)", "proved unknown-name")]);
    }
    for agent in in_each_dialect("did(x). does(go). !g. +!g <- +failed; go; stop.") {
        assert_told(
            &agent,
            &[
                ("always knows(did(x))", "proved"),
                ("always not knows(failed)", "refuted"),
                ("always not failed", "proved ambiguous"),
                ("always not does(stop)", "proved ambiguous"),
                ("always knows(does(go))", "proved"),
            ],
        );
    }
    assert_told(&load(&[("a.asl", "!does(go). +!does(_) <- go.")]), &[("always not does(go)", "refuted")]);
}

#[test]
fn a_name_is_no_number() {
    for agent in in_each_dialect(&format!("name(ann). {BANK}")) {
        assert_refused(
            &agent,
            &[
                ("always balance >= 0", "has no value; ask for its value, as in `not (balance(N)"),
                ("always not (0 > balance(_))", "is only a name"),
                ("always not (balance = -45)", "is only a name"),
                ("always not (busy(B) & B + size < 9)", "`size` is only a name"),
                ("always not (name == ann)", "ask for the belief, as in `name(ann)`"),
                ("always not (did(crash) = true)", "is only a name"),
                ("always balance(_) > size(_)", "is only a name"),
                ("always (balance(B) & B < size)", "`size` is only a name"),
            ],
        );
        assert_verdicts(
            &agent,
            &["always (name(N) & N < zoe)", "forall(member(X, [a, 1]), X == 1 | X == a)", r"always ann \== zoe"],
            &[],
        );
    }
    let jason = load(&[("a.asl", &format!("name(ann). {BANK}"))]);
    assert_told(&jason, &[("always not (name(N) & N == anne)", "proved unknown-name")]);
    assert_verdicts(
        &jason,
        &["always (.count(busy(_)) < math.pi & balance(B) & math.abs(B) > 1 | not balance(_))"],
        &[],
    );
}

#[test]
fn a_variable_joins_what_it_seems_to_or_is_refused() {
    for agent in in_each_dialect(BANK) {
        assert_refused(
            &agent,
            &[
                ("always (balance(B) -> B >= 0)", "`B` has no value where it is compared"),
                ("always not (B < 0 & balance(B))", "`B` has no value"),
                ("always not knows((busy(B) & false | B < 0) & true)", "`B` has no value"),
                (r"always not (B \= 5 & balance(B))", "`B` has no value"),
                ("always not (not size(X) & busy(X))", "`X` stands for any value under `not`"),
                ("always (not busy(X) | size(X))", "`X` stands for any value under `not`"),
                ("always (busy(X) -> size(X))", "`X` stands for any value in each atom"),
                ("always (balance(X) -> eventually not balance(X))", "in each atom"),
                ("busy(X) until size(X)", "in each atom"),
                ("(eventually busy(X)) & eventually size(X)", "in each atom"),
                ("possibly (knows(busy(X)) & size(X))", "in each atom"),
            ],
        );
        assert_told(
            &agent,
            &[
                ("(always not (busy(X) & X > 1)) & always not (size(X) & X > 2)", "proved shared-variable"),
                ("(always (busy(X) & X == 1)) & always (size(X) & X == 2)", "proved shared-variable"),
                ("always (knows(busy(X)) | knows(size(X)))", "proved shared-variable"),
                ("always (forall(size(X), X > 1) & busy(X))", "proved shared-variable"),
                ("always (forall(size(X), X > 1) & exists(busy(X), X < 2))", "proved"),
                ("always (not (size(X) & X > 2) & busy(X))", "proved"),
                ("always (busy(_) -> size(_))", "proved"),
            ],
        );
    }
}

#[test]
fn a_range_is_its_numbers() {
    for agent in in_each_dialect(BANK) {
        assert_verdicts(
            &agent,
            &[
                "forall(X = 2..1 + 2, always not busy(X))",
                "exists(size(N) & X = 0..N & member(Y, [1, 7]) & X == Y, always busy(X))",
            ],
            &["forall(X = 1..2, always not busy(X))", "forall(member(X, -1..1) & X > 0, always not busy(X))"],
        );
        assert_refused(
            &agent,
            &[
                ("always not busy(1..2)", "write `forall(X = 1 .. 2, …)`"),
                ("always not (busy(X) & X = 1..2)", "does not stand for its numbers"),
                ("forall(X, always not busy(X))", "`X` is not a range"),
                ("forall(X = 1..N, always not busy(X))", "are not whole numbers"),
                ("forall(X = 1..9223372036854775807, always not busy(X))", "past the limit"),
            ],
        );
    }
}

#[test]
fn an_agent_that_never_exists_is_refused() {
    let plans = "!g. +!g <- .my_name(Me); +leader(Me); crash; .create_agent(helper).";
    let team = project(&[("alice.asl", plans), ("bob.asl", plans)]);
    assert_refused(
        &team,
        &[
            ("always not alcie:leader(_)", "there is no agent `alcie`; did you mean `alice`?"),
            ("always not alcie:does(crash)", "no agent `alcie`"),
            ("always not alcie:intends(g)", "no agent `alcie`"),
            ("always not does(.send(carol, tell, _))", "there are alice, bob"),
            ("always not does(.send([alice, bob], tell, _))", "not an agent's name"),
            ("forall(member(A, [bob, alcie]), always not A:did(crash))", "no agent `alcie`"),
            ("always not does(crash[hard])", "without its annotations"),
            ("eventually .send(bob, tell, hi)", "is an action, not a belief"),
            ("eventually .print(hi)", "is an action, not a belief"),
            ("always .count(_:leader(_)) < 2", "is asked here as a belief"),
            ("always not did(bob:crash)", "write `bob:did(crash)`"),
            ("always not does(.broadcast(tell, _))", "write `does(.send(To, Performative, Content))`"),
            ("always not (A:leader(_) & A:did(crash))", "`A` stands for any value in each atom"),
            (r"always not (alice:leader(X) & bob:leader(Y) & X \== Y)", "`X` has no value"),
        ],
    );
    assert_verdicts(
        &team,
        &["always not (helper:leader(_) | helper_1:did(_))", r"always not A:(leader(X) & X \== A)"],
        &[],
    );
    let twice = r"(leader(X) & leader(Y) & X \== Y)";
    assert_told(
        &team,
        &[
            (&format!("always not {twice}"), "proved ambiguous"),
            (&format!("always not _:{twice}"), "proved"),
            ("always not (leader(X) & leader([X]))", "proved"),
            ("always not (leader(X) & .print(X))", "refuted"),
        ],
    );
    let maker = load(&[("a.asl", r#"!g(w). +!g(N) <- .create_agent(N); .send(N, tell, hi)."#)]);
    assert_told(&maker, &[("always not w:hi", "refuted"), ("always not v:hi", "proved unknown-name")]);
    assert_refused(&load(&[("a.can", BANK)]), &[("always not does(.send(_, _, _))", "only a Jason program")]);
}

#[test]
fn a_proof_says_if_the_agent_does_little() {
    for (text, property, expected) in [
        ("!g. +!g <- go; ?never.", "always not failed", "proved stuck"),
        ("!g. +!g <- go; ?never.", "eventually did(go)", "proved stuck"),
        ("!g. +!g <- go; ?never.", "possibly did(go)", "proved"),
        ("!g. +!g <- go; ?never. +!g <- go; ?never; go. +!g <- go.", "always not failed", "proved"),
        ("!g. +!g <- go; ?never. +!g <- go; !g.", "always not failed", "proved"),
        ("!g. +!g : never <- go.", "always not did(go)", "proved stuck idle"),
        ("!g. +!g : never <- go. +!g <- +tried; !g.", "always not did(go)", "proved idle"),
        ("!g. +!g <- +tried.", "eventually tried", "proved idle"),
        ("!g. +!g <- +a. +!g <- +b. +!g <- +c. +!g <- +d; go.", "always not failed", "proved"),
        ("!g. !h. +!g : not up <- go; !g. +!g : up <- ?never. +!h <- +up.", "eventually true", "proved"),
        ("!g. !h. +!g : not up <- go; !g. +!g : up <- ?never. +!h <- +up.", "fair eventually up", "proved stuck"),
    ] {
        assert_eq!(told(&load(&[("a.asl", &format!("{PRAGMA}{text}"))]), property), expected, "{text} {property}");
    }
    let talk = project(&[("ann.asl", "!g. +!g <- .send(bob, tell, hi)."), ("bob.asl", "!w. +!w <- .wait(never).")]);
    assert_eq!(told(&talk, "always not failed"), "proved stuck");
}

#[test]
fn under_strict_a_warning_fails_unless_it_is_allowed() {
    let files = [("a.asl", BANK), ("a.ltl", "slip: always not balanse(_).\nfine: always busy(1).")];
    let status = |args: &[&str]| command_on(&files, &[&["prove", "a.asl"], args].concat()).status;
    assert_eq!(status(&["always busy(1)", "--strict"]), 0);
    for asked in [&["always not balanse(_)"][..], &["--properties", "a.ltl"]] {
        let statuses = [&[][..], &["--strict"], &["--strict", "--allow", "unknown-name"]];
        assert_eq!(statuses.map(|flags| status(&[asked, flags].concat())), [0, 1, 0]);
    }
}
