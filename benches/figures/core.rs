//! The gold miner's query, and the cost of a cycle on each engine.

use crate::measure::{agentlp, best, row, scratch};

pub fn figures() {
    let query = best(&mut agentlp(&["query", "programs/gold_miner.asl", "agent_speak"]), 0);
    assert!(query.output.contains("grab(gold), go, drop(gold)"));
    row("the gold miner's query", format!("{:.2} s", query.seconds), "0.3 s");
    for (engine, cycles, target) in [("native", 10_000_000, "2,000,000"), ("prolog", 200_000, "10,000")] {
        let [short, long] = [cycles / 10, cycles].map(|count| {
            let text = format!(
                "// semantics: agentspeak-l\n!count(0).\n+!count({count}).\n+!count(N) : N < {count} <- !count(N + 1)."
            );
            best(&mut agentlp(&["run", &scratch("count.asl", &text), "--engine", engine, "--json"]), 0)
        });
        let steps = serde_json::from_str::<serde_json::Value>(&long.output).unwrap()["steps"].as_f64().unwrap();
        row(&format!("{engine}: cycles a second"), format!("{:.0}", steps / long.seconds), target);
        let memory = format!("{:.0} MB ({:.0} MB for a tenth as many)", long.megabytes, short.megabytes);
        row(&format!("{engine}: memory for {cycles} cycles"), memory, "100 MB, flat");
    }
}
