//! Proofs in free worlds.

use crate::measure::{agentlp, best, row, scratch, states};

/// The plans of a polling agent for one sensor, given the next two.
type Plans = fn([usize; 3]) -> String;

const POLLERS: [(&str, Plans); 2] = [
    ("one goal, with a plan for each sensor", |[a, b, c]| format!("+!g0 : s{a} & not s{b} & s{c} <- act({a}); !g0.\n")),
    ("a goal for each sensor, in a ring", |[a, b, c]| {
        format!("+!g{a} : s{a} & not s{b} & s{c} <- act({a}); !g{b}.\n+!g{a} <- !g{b}.\n")
    }),
];

const PROPERTY: &str = "(always not holds(s1)) -> always not does(act(1))";

pub fn figures() {
    polling();
    let files = ["prove", "programs/cruise/cruise.asl", "--properties", "programs/cruise/cruise.ltl"];
    let proofs = best(agentlp(&files).args(["--select", "jason"]), 0);
    row("the cruise control's five proofs", format!("{:.2} s", proofs.seconds), "seconds");
}

fn polling() {
    for (shape, plans) in POLLERS {
        for select in ["jason", "any"] {
            let [few, many] = [10, 20].map(|count| {
                let sensors: Vec<_> = (0..count).map(|at| format!("s{at}")).collect();
                scratch("poller.sit", &format!("free {}. poss act(_).", sensors.join(", ")));
                let plans: String = (0..count).map(|at| plans([0, 1, 2].map(|on| (at + on) % count))).collect();
                let program = scratch("poller.asl", &format!("!g0.\n{plans}+!g0 <- !g0."));
                best(&mut agentlp(&["prove", &program, PROPERTY, "--select", select, "--json"]), 0)
            });
            let figure = format!(
                "{:.3} s and {:.3} s, {} and {} states: {:.1} times as long",
                few.seconds,
                many.seconds,
                states(&few),
                states(&many),
                many.seconds / few.seconds
            );
            row(&format!("10 and 20 sensors, {shape}, --select {select}"), figure, "20 times");
        }
    }
}
