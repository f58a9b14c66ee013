//! The results of `agentlp test`, as JSON and as JUnit XML.

use std::fmt::Write;

use serde_json::{Value, json};

use super::escaped;
use crate::engine::jason::records::TestCase;

/// What came of one file.
pub(crate) struct Suite {
    pub file: String,
    pub seconds: f64,
    /// Its tests, or why they could not be run.
    pub outcome: Result<Vec<TestCase>, String>,
}

impl Suite {
    pub fn tests(&self) -> &[TestCase] {
        self.outcome.as_deref().unwrap_or_default()
    }

    pub fn failed(&self) -> usize {
        self.tests().iter().filter(|test| !test.failures.is_empty()).count()
    }
}

pub(crate) fn json(suites: &[Suite]) -> Value {
    let test = |test: &TestCase| json!({ "agent": test.agent.name(), "name": test.name, "assertions": test.assertions, "failures": test.failures });
    let file = |suite: &Suite| json!({ "file": suite.file, "tests": suite.tests().iter().map(test).collect::<Value>(), "error": suite.outcome.as_ref().err() });
    json!({ "files": suites.iter().map(file).collect::<Value>() })
}

pub(crate) fn junit(suites: &[Suite]) -> String {
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n");
    for suite in suites {
        let (file, errors) = (escaped(&suite.file), usize::from(suite.outcome.is_err()));
        let counts =
            format!("tests=\"{}\" failures=\"{}\" errors=\"{errors}\"", suite.tests().len() + errors, suite.failed());
        let _ = writeln!(xml, "  <testsuite name=\"{file}\" {counts} time=\"{:.3}\">", suite.seconds);
        if let Err(error) = &suite.outcome {
            let _ = writeln!(
                xml,
                "    <testcase classname=\"{file}\" name=\"load\">{}</testcase>",
                problem("error", error)
            );
        }
        for test in suite.tests() {
            let (agent, name) = (escaped(test.agent.name()), escaped(&test.name));
            let failure =
                if test.failures.is_empty() { String::new() } else { problem("failure", &test.failures.join("\n")) };
            let _ = writeln!(
                xml,
                "    <testcase classname=\"{agent}\" name=\"{name}\" assertions=\"{}\">{failure}</testcase>",
                test.assertions
            );
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn problem(tag: &str, text: &str) -> String {
    format!("<{tag} message=\"{}\">{}</{tag}>", escaped(text.lines().next().unwrap_or_default()), escaped(text))
}
