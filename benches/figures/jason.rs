//! The workloads in benches/jason beside Jason, the cost of a lookup, and the memory of many agents.
//!
//! `JASON_JAR` names Jason's jar, and `JASON_JAVA` a Java 21 or later if `java` is older. Without a jar there are no ratios.

use std::path::Path;
use std::process::Command;

use crate::measure::{Measured, agentlp, best, row, scratch};

/// Sends Jason's output to a file, and not to a window.
const LOGGING: &str = "handlers = java.util.logging.FileHandler
.level = INFO
java.util.logging.FileHandler.pattern = LOG
java.util.logging.FileHandler.formatter = jason.runtime.MASConsoleLogFormatter
";

pub fn figures() {
    for (file, result) in
        [("count.asl", "1000000"), ("fib.asl", "75025"), ("beliefs.asl", "334854"), ("ring.mas2j", "done")]
    {
        let ours = best(&mut agentlp(&["run", &format!("benches/jason/{file}")]), 0);
        assert!(ours.output.trim_end().ends_with(result), "{}", ours.output);
        let mut figure = format!("{:.3} s, {:.0} MB", ours.seconds, ours.megabytes);
        if let Some(peer) = jason(file, result) {
            let (faster, smaller) = (peer.seconds / ours.seconds, peer.megabytes / ours.megabytes);
            figure += &format!(
                "; Jason {:.2} s, {:.0} MB: {faster:.0}× faster, in 1/{smaller:.0} of the memory",
                peer.seconds, peer.megabytes
            );
        }
        row(file, figure, "10× faster, in 1/5 of the memory");
    }
    lookups();
    let text = "!join. +!join <- .my_name(Me); +name(Me); .send(member1, tell, here(Me)).
        +here(_) : .my_name(member1) & count(9999) <- .print(all). @[atomic] +here(_) : count(N) <- -+count(N + 1). count(0).";
    scratch("member.asl", text);
    let crowd = best(&mut agentlp(&["run", &scratch("crowd.mas2j", "MAS crowd { agents: member #10000; }")]), 0);
    assert_eq!(crowd.output, "[member1] all\n");
    row(
        "10,000 agents that each send a message",
        format!("{:.2} s, {:.0} MB", crowd.seconds, crowd.megabytes),
        "500 MB",
    );
}

/// The program times its own loop, so that adding the beliefs does not count.
fn lookups() {
    let nanoseconds = [10_000, 1_000_000].map(|beliefs| {
        let text = format!(
            "!main. +!main <- for (.range(I, 1, {beliefs})) {{ +square(I, I * I) }}; ?square(1, _);
               .nano_time(Start); !look(2000000); .nano_time(End); .print((End - Start) div 2000000).
             +!look(0). +!look(I) : square(I * 7919 mod {beliefs} + 1, _) <- !look(I - 1)."
        );
        let output = best(&mut agentlp(&["run", &scratch("lookup.asl", &text)]), 0).output;
        output.trim_start_matches("[lookup] ").trim().parse::<u64>().unwrap()
    });
    row(
        "a cycle with a scattered lookup, among 10,000 beliefs and a million",
        format!("{} ns and {} ns", nanoseconds[0], nanoseconds[1]),
        "flat",
    );
}

fn jason(file: &str, result: &str) -> Option<Measured> {
    let jar = std::fs::canonicalize(std::env::var_os("JASON_JAR")?).expect("JASON_JAR names no file");
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/jason");
    let project = match file.strip_suffix(".asl") {
        Some(agent) => scratch("peer.mas2j", &format!("MAS peer {{ agents: {agent}; aslSourcePath: {folder:?}; }}")),
        None => file.to_owned(),
    };
    let log = scratch("jason.log", "");
    let mut command = Command::new(std::env::var_os("JASON_JAVA").unwrap_or("java".into()));
    command.current_dir(folder).args(["-Djava.awt.headless=true", "-jar"]).arg(jar).args([
        &project,
        "--no-net",
        "--log-conf",
    ]);
    let measured = best(command.arg(scratch("logging.properties", &LOGGING.replace("LOG", &log))), 0);
    assert!(std::fs::read_to_string(log).unwrap().contains(result), "Jason did not finish {file}");
    Some(measured)
}
