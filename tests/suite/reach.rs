//! Proofs of large systems of Jason agents: what the reductions save, what they must keep, and what happens beyond them.

use agentlp::Verdict::{Inconclusive, Proved, Refuted};
use agentlp::{Agent, Assumption, Options, Search, Select};

use crate::support::{command_in, folder, load};

const SERVER: &str = include_str!("../../benches/protocols/lock/server.asl");
const CLIENT: &str = include_str!("../../benches/protocols/lock/client.asl");
const ROOM: &str = "initially inside(0). go_in causes inside(N + 1), not inside(N) if inside(N).
    go_out causes inside(N - 1), not inside(N) if inside(N).";

const GOSSIP: &str = "!go(0). +!go(N) : N < 1 <- work(N); +did(N); !go(N + 1). +!go(1) <- .broadcast(tell, over).";

/// Each role is what a project file says of it, with its program.
fn files(roles: &[(&str, &str)], theory: &str) -> tempfile::TempDir {
    let file = |role: &str| format!("{}.asl", role.split(' ').next().unwrap());
    let mut files: Vec<_> = roles.iter().map(|(role, text)| (file(role), text.to_string())).collect();
    files.push((
        "m.mas2j".into(),
        format!("MAS m {{ agents: {} }}", roles.iter().map(|(role, _)| format!("{role}; ")).collect::<String>()),
    ));
    files.extend((!theory.is_empty()).then(|| ("m.sit".into(), theory.into())));
    folder(&files.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>())
}

fn system(roles: &[(&str, &str)], theory: &str) -> Agent {
    Agent::load(files(roles, theory).path().join("m.mas2j")).unwrap_or_else(|error| panic!("{error}"))
}

/// With enough agents beside it that no search without reductions comes far.
fn crowded(roles: &[(&str, &str)], theory: &str) -> Agent {
    system(&[roles, &[("idler #7", "!g. +!g <- +a; +b; +c.")]].concat(), theory)
}

fn any() -> Options {
    Options::default().max_states(10_000)
}

fn in_turn() -> Options {
    any().select(Select::Jason)
}

/// Of a proof, which must be the same on one thread as on several.
fn states(agent: &Agent, property: &str, options: &Options) -> usize {
    let [one, several] = [1, 3].map(|threads| agent.prove(property, &options.clone().threads(threads)).unwrap());
    assert_eq!((one.verdict, several.verdict, one.states), (Proved, Proved, several.states), "{property}");
    one.states
}

#[test]
fn private_steps_cost_no_interleavings() {
    let gossips = system(&[("gossip #12", GOSSIP)], "");
    assert_eq!([any(), in_turn()].map(|options| states(&gossips, "always not failed", &options)), [373, 373]);
    assert_eq!(states(&gossips, "eventually done", &in_turn().fair(true)), 373);
    let busy = load(&[(
        "a.asl",
        &format!("{} +!g(N) <- +a(N); +b(N); +c(N).", (0..20).map(|n| format!("!g({n}). ")).collect::<String>()),
    )]);
    assert_eq!(states(&busy, "always not failed", &any()), 162);
}

#[test]
fn a_ring_elects_its_highest_along_one_run() {
    let node = include_str!("../../benches/protocols/ring/node.asl");
    let roles: Vec<_> =
        (0..10).map(|at| format!("n{at} [beliefs=\"id({}),next(n{})\"]", 10 - at, (at + 1) % 10)).collect();
    let ring = system(&roles.iter().map(|role| (&**role, node)).collect::<Vec<_>>(), "");
    assert_eq!(states(&ring, "always not (leader(X) & X < 10)", &in_turn()), 246);
}

#[test]
fn equal_clients_are_counted_and_a_counterexample_names_them() {
    let lock = system(&[("server", SERVER), ("client #7", CLIENT)], ROOM);
    assert_eq!(states(&lock, "always not holds(inside(2))", &in_turn()), 4686);
    let faulty =
        files(&[("server", &SERVER.replace("-+queue(Q);", "-+queue(Q); -busy;")), ("client #7", CLIENT)], ROOM);
    let run = |args: &[&str]| command_in(faulty.path(), &[args, &["--select", "jason", "--json"]].concat()).json();
    let proof =
        run(&["prove", "m.mas2j", "always not holds(inside(2))", "--save", "saved.json", "--max-states", "20000"]);
    assert_eq!(proof["verdict"], "refuted");
    assert_eq!(run(&["run", "m.mas2j", "--replay", "saved.json"])["actions"], proof["witness"]["actions"]);
}

#[test]
fn agents_are_not_swapped_once_something_tells_them_apart() {
    let worker = "!g. +!g <- .send(hub, achieve, meet).";
    let meeting = |test: &str| {
        format!(
            "@[atomic] +!meet[source(A)] : not first(_) <- +first(A). +!meet[source(B)] : first(A) & {test} <- +seen. +!meet."
        )
    };
    for test in [
        "A < B",
        "B < A",
        ".sort([A, B], [A, _])",
        ".sort([A, B], [B, _])",
        "A == w2",
        ".concat(A, \"\", \"w1\")",
        ".concat(A, \"\", \"w2\")",
        ".term2string(A, \"w2\")",
        ".all_names(L) & .nth(I, L, A) & .nth(J, L, B) & I < J",
        ".all_names(L) & .nth(I, L, A) & .nth(J, L, B) & I > J",
        "p[s(A), s(B)] = P & p[s(X)] = P & X == A",
        "p[s(A), s(B)] = P & p[s(X)] = P & X == B",
    ] {
        let agent = crowded(&[("hub", &meeting(test)), ("w #2", worker)], "");
        assert_eq!(agent.prove("always not seen", &in_turn()).unwrap().verdict, Refuted, "{test}");
    }
}

#[test]
fn a_loop_that_goes_first_starves_nobody() {
    for spinner in ["!s. +!s <- !s.", "!s. +!s <- .send(self, achieve, s).", "!s(0). +!s(N) <- !s(N + 1)."] {
        let agent = crowded(&[("a", spinner), ("z", "!g. +!g <- +x; +y; -x; +z.")], "");
        assert_eq!(agent.prove("always (z -> x)", &in_turn()).unwrap().verdict, Refuted, "{spinner}");
    }
}

#[test]
fn a_race_is_kept_however_late_it_shows() {
    let late = "!g(0). +!g(N) : N < 30 <- !g(N + 1). +!g(_) <- .send(hub, achieve, put(late)).";
    let hub = "+!put(X) <- -+last(X).";
    let agent = crowded(&[("early", "!g. +!g <- .send(hub, achieve, put(early))."), ("hub", hub), ("late", late)], "");
    for name in ["early", "late"] {
        assert_eq!(agent.prove(&format!("always (done -> last({name}))"), &in_turn()).unwrap().verdict, Refuted);
    }
}

#[test]
fn jasons_order_still_proves_what_a_loose_agent_would_break() {
    let agent = crowded(&[("a", "!one. !two. +!one <- first. +!two <- second.")], "");
    let property = "not (not does(first) until does(second))";
    assert_eq!([in_turn(), any()].map(|options| agent.prove(property, &options).unwrap().verdict), [Proved, Refuted]);
}

#[test]
fn a_reduced_proof_has_the_gaps_and_assumptions_of_the_system() {
    let late = |step: &str| crowded(&[("z", &format!("!g(0). +!g(N) : N < 30 <- !g(N + 1). +!g(_) <- {step}."))], "");
    let drawn = late(".random(R); put(R)").prove("always not failed", &in_turn()).unwrap();
    assert!(drawn.verdict == Inconclusive && drawn.limit.unwrap().to_string().contains("cannot cover"));
    let patient = in_turn().assume(Assumption::PatientTimers);
    let timed = late("!!g(0, 1); .wait(2). +!g(_, T) <- .wait(T)").prove("always not failed", &patient).unwrap();
    assert_eq!((timed.verdict, timed.assumptions), (Proved, vec![Assumption::PatientTimers]));
}

#[test]
fn random_search_finds_a_lost_update_that_replays_and_proves_nothing() {
    let bank = "sum(0). +!pay(N) <- ?sum(S); .print(S); -+sum(S + N).";
    let folder = files(&[("bank", bank), ("saver #12", "!g. +!g <- .send(bank, achieve, pay(1)).")], "");
    let run = |args: &[&str]| command_in(folder.path(), &[args, &["--select", "jason", "--json"]].concat()).json();
    let random = |property, threads| {
        run(&[
            "prove",
            "m.mas2j",
            property,
            "--search",
            "random",
            "--max-states",
            "3000",
            "--threads",
            threads,
            "--save",
            "s.json",
        ])
    };
    let lost = random("always (done -> bank:knows(sum(12)))", "1");
    assert_eq!(lost["verdict"], "refuted");
    assert_eq!(lost, random("always (done -> bank:knows(sum(12)))", "3"));
    assert_eq!(run(&["run", "m.mas2j", "--replay", "s.json"])["outcome"], "success");
    let safe = random("always not failed", "2");
    assert!(safe["verdict"] == "inconclusive" && safe["reason"].as_str().unwrap().contains("random runs"), "{safe}");
}

#[test]
fn random_search_shortens_its_run_and_keeps_to_fair_loops() {
    let random = any().search(Search::Random).max_states(5_000);
    let agent = system(&[("noise #6", "!g. +!g <- hum; hum; hum."), ("z", "!g. +!g <- one; two.")], "");
    let witness = agent.prove("always not does(two)", &random).unwrap().witness.unwrap();
    assert_eq!(crate::support::spell(&witness.actions()), "one two");
    let spinning = system(&[("a", "!s. +!s <- spin; !s."), ("z", "!g. +!g <- +z.")], "");
    let verdicts =
        [false, true].map(|fair| spinning.prove("eventually z", &random.clone().fair(fair)).unwrap().verdict);
    assert_eq!(verdicts, [Refuted, Inconclusive]);
    let papers = Agent::load("programs/mutex/naive.asl").unwrap();
    assert_eq!(papers.prove("always not (inside(a) & inside(b))", &random).unwrap().verdict, Refuted);
}

#[test]
fn an_inconclusive_verdict_says_what_grows() {
    let advice = |agent: &Agent, options: Options| {
        agent.prove("always not failed", &options.max_states(500)).unwrap().advice.unwrap()
    };
    let flood = system(&[("tap", "!p.\n+!p <- .send(sink, achieve, d); !p."), ("sink", "+!d <- gulp.")], "");
    let events = load(&[("a.asl", "!g.\n+!g <- !!g; !!g.")]);
    let stack = load(&[("a.asl", "!g.\n+!g <- !g; after.")]);
    let crowd = system(&[("gossip #5", GOSSIP)], "");
    for (advice, parts) in [
        (advice(&flood, in_turn().reduce(false)), ["the mailbox of `sink`", "tap.asl:2"]),
        (advice(&events, in_turn()), ["the intentions grow", "a.asl:2"]),
        (advice(&stack, any()), ["an intention grows", "a.asl:2"]),
        (advice(&crowd, any().reduce(false)), ["the states of 5 agents multiply: `gossip", "`--select jason`"]),
    ] {
        assert!(parts.iter().all(|part| advice.contains(part)), "{advice}");
    }
}
