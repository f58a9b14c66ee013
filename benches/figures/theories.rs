//! Proofs over very many worlds, the Wumpus world, and HTN planning.

use crate::measure::{agentlp, best, row, scratch};

pub fn figures() {
    let [short, long] = [60, 600].map(|cells| {
        let longer = |text: &str| text.replace("60", &cells.to_string());
        scratch("corridor.sit", &longer(include_str!("../../programs/corridor.sit")));
        let program = scratch("corridor.asl", &longer(include_str!("../../programs/corridor.asl")));
        best(&mut agentlp(&["prove", &program, "always not holds(hurt)"]), 0)
    });
    row(
        "the corridor of 60 cells is safe",
        format!("{:.3} s, {:.0} MB", short.seconds, short.megabytes),
        "2 s, 200 MB",
    );
    let figure =
        format!("{:.2} s, {:.0} MB: {:.0} times as long", long.seconds, long.megabytes, long.seconds / short.seconds);
    row("the corridor of 600 cells is safe", figure, "100 times");

    let [hunter, rules, cave] = ["hunter.asl", "rules.sit", "cave.sit"].map(|name| format!("programs/wumpus/{name}"));
    let hunt = best(&mut agentlp(&["run", &hunter, "--theory", &rules, "--theory", &cave]), 0);
    assert!(hunt.output.contains("grab") && hunt.output.ends_with("climb\n"));
    row(
        "an 8 by 8 Wumpus world is played",
        format!("{:.2} s, {} actions", hunt.seconds, hunt.output.lines().count()),
        "1 s",
    );

    let ferry = best(&mut agentlp(&["plan", "programs/ferry/domain.hddl", "programs/ferry/problem.hddl"]), 0);
    row("the ferry's crossing is planned", format!("{:.3} s", ferry.seconds), "none");
}
