//! Whole systems of Jason agents, beside SPIN on the same protocols. They are in benches/protocols, where `SIZE` stands
//! for the number of agents. Each Promela model is as a person would write it, which is coarser than the agents' source.

use std::path::Path;

use crate::measure::{agentlp, best, row, scratch, spin, states};

struct Protocol {
    name: &'static str,
    agents: Vec<String>,
    theory: Option<String>,
    property: String,
    /// A text in a program, and one that breaks the property in its place.
    fault: (&'static str, &'static str),
}

/// Chang and Roberts' election, with the numbers falling along the ring.
fn ring(size: usize) -> Protocol {
    let node = |at| format!("n{at} node.asl [beliefs=\"id({}),next(n{})\"]", size - at, (at + 1) % size);
    let (agents, property) = ((0..size).map(node).collect(), format!("always not (leader(X) & X < {size})"));
    Protocol { name: "ring", agents, theory: None, property, fault: ("J == I &", "J == I + 1 &") }
}

/// The contract net, in which each bidder has another price.
fn bids(size: usize) -> Protocol {
    let bidders = (1..=size).map(|at| format!("b{at} bidder.asl [beliefs=\"price({})\"]", 10 * at));
    let (agents, property) =
        (["boss".into()].into_iter().chain(bidders).collect(), "always not (won(P) & P > 10)".into());
    Protocol { name: "bids", agents, theory: None, property, fault: (">= SIZE", ">= SIZE - 1") }
}

/// Two-phase commit, in which the world decides each vote.
fn commit(size: usize) -> Protocol {
    let agents = ["coord".into()].into_iter().chain((1..=size).map(|at| format!("p{at} part.asl"))).collect();
    let parts: String = (1..=size).map(|at| format!("part(p{at}). ")).collect();
    let theory = Some(parts + "initially unknown able(P) : part(P). try(P) senses able(P).");
    let property = "always not (knows(state(committed)) & knows(state(aborted)))".into();
    Protocol { name: "commit", agents, theory, property, fault: (">= SIZE", ">= SIZE - 1") }
}

/// Equal clients ask a server for a lock, once each.
fn lock(size: usize) -> Protocol {
    let theory = "initially inside(0).
        go_in causes inside(N + 1), not inside(N) if inside(N). go_out causes inside(N - 1), not inside(N) if inside(N).";
    let (agents, property) = (vec!["server".into(), format!("client #{size}")], "always not holds(inside(2))".into());
    Protocol {
        name: "lock",
        agents,
        theory: Some(theory.into()),
        property,
        fault: ("-+queue(Q);", "-+queue(Q); -busy;"),
    }
}

impl Protocol {
    /// Writes the project, and gives its path.
    fn write(&self, size: usize, is_faulty: bool) -> String {
        for file in self.folder().read_dir().unwrap().map(Result::unwrap) {
            let text = std::fs::read_to_string(file.path()).unwrap();
            let text = if is_faulty { text.replace(self.fault.0, self.fault.1) } else { text };
            scratch(file.file_name().to_str().unwrap(), &text.replace("SIZE", &size.to_string()));
        }
        self.theory.iter().for_each(|theory| drop(scratch(&format!("{}.sit", self.name), theory)));
        scratch(&format!("{}.mas2j", self.name), &format!("MAS m {{ agents: {}; }}", self.agents.join("; ")))
    }

    fn folder(&self) -> std::path::PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/protocols").join(self.name)
    }
}

pub fn figures() {
    for (protocol, size) in [(ring(16), 16), (ring(40), 40), (bids(7), 7), (commit(5), 5), (lock(12), 12)] {
        let [right, faulty] = [false, true].map(|is_faulty| {
            let project = protocol.write(size, is_faulty);
            best(
                &mut agentlp(&["prove", &project, &protocol.property, "--select", "jason", "--json"]),
                is_faulty.into(),
            )
        });
        let mut figure = format!("{:.2} s, {:.0} MB, {} states", right.seconds, right.megabytes, states(&right));
        figure += &format!("; its fault {:.2} s", faulty.seconds);
        let has_model = protocol.folder().join("model.pml").exists();
        if let Some(peer) = has_model.then(|| spin("model.pml", size, "-DVECTORSZ=8192", "-m100000 -w22")).flatten() {
            let [right, faulty] = [&right, &faulty].map(|run| run.seconds / peer.seconds);
            figure += &format!(
                "; SPIN {:.2} s, {:.0} MB: {right:.2} and {faulty:.2} of its time",
                peer.seconds, peer.megabytes
            );
        }
        let target = if has_model { "3 times SPIN's time, 2 GB" } else { "1,000,000 states" };
        row(&format!("{} of {size}", protocol.name), figure, target);
    }
}
