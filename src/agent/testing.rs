//! Running a file's `@[test]` plans.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Loader, Options};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::engine::jason::records::TestCase;
use crate::engine::jason::runtime::TestLog;
use crate::search::run::Event;

impl Loader {
    /// Runs the tests, on a simulated clock. `observe` hears of the run. A limit fails the tests that it cuts short.
    pub(crate) fn test(mut self, options: &Options, mut observe: impl FnMut(Event)) -> Result<Vec<TestCase>> {
        let log = TestLog::default();
        self.surroundings.settings.tests = Some(Arc::clone(&log));
        let agent = self.load()?;
        if !(&*agent.language as &dyn std::any::Any).is::<super::jason::Jason>() {
            let error = Diagnostic::error(format!("{} is not in Jason's dialect", agent.source.name()));
            return Err(error.help("only that has `@[test]` plans; `agentlp prove` checks any language").into());
        }
        agent.warnings().iter().for_each(|warning| observe(Event::Warning(warning)));
        let ending = agent.run_with(options, |event| {
            observe(event);
            ControlFlow::Continue(())
        })?;
        let mut tests = std::mem::take(&mut *log.lock());
        let why = ending.limit.as_ref().map_or("the agent was stopped first".to_owned(), ToString::to_string);
        for test in tests.iter_mut().filter(|test| test.ended_at.is_none()) {
            test.failures.push(format!("it did not end: {why}"));
        }
        match ending.limit {
            Some(limit) if tests.iter().all(|test| test.failures.is_empty()) => Err(limit.into()),
            _ => Ok(tests),
        }
    }
}
