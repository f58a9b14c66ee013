//! Queries, and the cost of a cycle on each engine.

use std::process::Command;

use crate::measure::{Measured, agentlp, best, row, scratch};

const PRAGMA: &str = "// semantics: agentspeak-l\n";

pub fn figures() {
    let query = best(&mut agentlp(&["query", "programs/gold_miner.asl", "agent_speak"]), 0);
    assert!(query.output.contains("grab(gold), go, drop(gold)"));
    row("the gold miner's query", format!("{:.2} s", query.seconds), "0.3 s");
    first_answers();
    for (engine, cycles, target) in [("native", 10_000_000, "2,000,000"), ("prolog", 200_000, "25,800")] {
        let [short, long] = [cycles / 10, cycles].map(|count| {
            let text = format!("{PRAGMA}!count(0).\n+!count({count}).\n+!count(N) : N < {count} <- !count(N + 1).");
            best(&mut agentlp(&["run", &scratch("count.asl", &text), "--engine", engine, "--json"]), 0)
        });
        row(&format!("{engine}: cycles a second"), format!("{:.0}", steps(&long) / long.seconds), target);
        let memory = format!("{:.0} MB ({:.0} MB for a tenth as many)", long.megabytes, short.megabytes);
        row(&format!("{engine}: memory for {cycles} cycles"), memory, "100 MB, flat");
    }
    against_earlier();
}

fn steps(run: &Measured) -> f64 {
    serde_json::from_str::<serde_json::Value>(&run.output).unwrap()["steps"].as_f64().unwrap()
}

/// A first answer for independent goals, beside the proof that there is one.
fn first_answers() {
    let start = best(&mut agentlp(&["query", "programs/gold_miner.asl", "atom(a)"]), 0).seconds;
    for (language, name, pragma, count) in [
        ("AgentSpeak(L)", "goals.asl", PRAGMA, 8),
        ("CAN", "goals.can", "", 8),
        ("Jason", "goals.asl", "", 5),
        ("Jason", "goals.asl", "", 8),
    ] {
        let goals: String = (1..=count).map(|at| format!("!work({at}).\n")).collect();
        let file = scratch(name, &format!("{pragma}{goals}+!work(I) <- a(I); b(I); c(I)."));
        let proof = best(&mut agentlp(&["prove", &file, "possibly done"]), 0).seconds;
        let answer = best(&mut agentlp(&["query", &file, "--limit", "1"]), 0).seconds;
        let figure = format!(
            "{answer:.2} s against {proof:.2} s; {:.1} times beyond Scryer's start",
            (answer - start) / (proof - start)
        );
        row(&format!("a first answer for {count} goals in {language}"), figure, "3 times");
    }
}

/// Agents that count on the Prolog engine, beside the release that `AGENTLP_EARLIER` names.
fn against_earlier() {
    let world = "n(0). action inc : n(N) <- -n(N), +n(N + 1).";
    for (name, text) in [
        ("count.asl", format!("{PRAGMA}!count(0). +!count(50000). +!count(N) : N < 50000 <- !count(N + 1).")),
        ("count.can", format!("{world} !count. +!count <- goal(n(10000), !step, false). +!step <- inc.")),
        (
            "count.prs",
            format!(
                "{world} !count. +!count <- {{ a -> ?n(N) & N < 10000 -> b; b -> inc -> a; a -> ?n(10000) -> c; }}."
            ),
        ),
        ("count.3apl", format!("{world} !n(10000). +!n(M) <- inc.")),
    ] {
        let args = ["run", &scratch(name, &text), "--engine", "prolog", "--json"];
        let rate = |command: &mut Command| {
            let run = best(command, 0);
            steps(&run) / run.seconds
        };
        let now = rate(&mut agentlp(&args));
        let earlier = std::env::var_os("AGENTLP_EARLIER").map(|earlier| rate(Command::new(earlier).args(args)));
        let gain =
            earlier.map(|earlier| format!(", {:.1} times the earlier {earlier:.0}", now / earlier)).unwrap_or_default();
        row(&format!("prolog: cycles a second of {name}"), format!("{now:.0}{gain}"), "twice the first release's");
    }
}
