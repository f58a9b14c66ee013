//! Reads any text as the format that `FORMAT` names: a file extension, `asl-l` for AgentSpeak(L), or `term`.
//! Whatever the text, the answer must be a result or a message that can be shown.

#![no_main]

use std::sync::LazyLock;

use agentlp::{Loader, Planner, Result, Source, Term};

static FORMAT: LazyLock<String> = LazyLock::new(|| std::env::var("FORMAT").unwrap_or("asl".into()));

fn read(format: &str, text: &str) -> Result<String> {
    let file = || Source::new(format!("fuzzed.{format}"), text);
    let checked = |loader: Loader| Ok(loader.check()?.iter().map(ToString::to_string).collect());
    match format {
        "term" => Ok(text.parse::<Term>()?.to_string()),
        "asl-l" => checked(Loader::new(file()).semantics("agentspeak-l")),
        // The domain and the problem stand in one file.
        "pddl" => checked(Loader::new(Source::new("empty.can", "")).theory_source(file())),
        "hddl" => {
            let (domain, problem) = text.split_at(text.rfind("(define").unwrap_or(0));
            Ok(Planner::new(&Source::new("d.hddl", domain), &Source::new("p.hddl", problem))?.library())
        }
        // `check` would start Scryer for these.
        "alp" => Loader::new(file()).load()?.expanded_clauses(),
        "prs" | "3apl" | "sub" => Ok(Loader::new(file()).load()?.warnings().iter().map(ToString::to_string).collect()),
        _ => checked(Loader::new(file())),
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    std::hint::black_box(read(&FORMAT, text).unwrap_or_else(|error| error.to_string()));
});
