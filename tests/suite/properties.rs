//! What a property means, and what is said of one that cannot mean what it seems to.

use agentlp::{Agent, Engine, Options, Verdict};

use crate::random::PRAGMA;
use crate::support::{folder, load};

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
