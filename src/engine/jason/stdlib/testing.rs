//! What the built-in assertion goals and the plans that run tests are made of.

use super::super::actor::Actor;
use super::super::failure::describe;
use super::super::port::Command;
use super::super::records::TestCase;
use super::call::{ANY, Action, Call, Reply, action, yes_if};
use crate::base::diagnostic::Diagnostic;
use crate::term::jason::show;

pub(super) const ACTIONS: &[Action] = &[
    action(".test.goal", 1..=1, |call| {
        let plans = super::plans::own(call).into_iter().filter(|plan| plan.is_test());
        call.offer_rows(0, plans.map(|plan| vec![plan.trigger.literal.clone()]))
    }),
    action(".test.begin", 1..=1, |call| {
        call.solver.actor.begin_test(show(&call.args[0], &[]));
        yes_if(true)
    }),
    action(".test.end", 0..=1, |call| {
        if let Some(notes) = call.args.first() {
            report(call, describe(notes));
        }
        call.solver.actor.end_test();
        yes_if(true)
    }),
    action(".test.idle", 0..=0, |call| {
        let mut own =
            call.solver.actor.port.records().tests.iter().filter(|test| test.agent == call.solver.actor.mind.name);
        yes_if(own.next_back().is_none_or(|test| test.ended_at.is_some()))
    }),
    action(".test.overdue", 0..=0, |call| {
        call.solver.actor.fail_test("it did not end".into(), true);
        yes_if(true)
    }),
    action(".test.check", 2..=ANY, check).with_formula(0),
];

impl Actor<'_> {
    fn begin_test(&mut self, name: String) {
        let test = TestCase { agent: self.mind.name, name, assertions: 0, failures: Vec::new(), ended_at: None };
        self.port.records_mut().tests.push(test);
    }

    /// The agent's latest test, which takes the assertions of all its intentions.
    fn test(&mut self) -> Option<&mut TestCase> {
        let position = self.port.records().tests.iter().rposition(|test| test.agent == self.mind.name)?;
        self.port.records_mut().tests.get_mut(position)
    }

    fn end_test(&mut self) {
        let now = if self.runtime.settings.is_testing() { self.port.clock() } else { 0 };
        self.test().into_iter().for_each(|test| test.ended_at = Some(now));
    }

    /// True if the failure will show in a report of tests.
    pub fn fail_test(&mut self, message: String, ends_it: bool) -> bool {
        self.emit(Command::Fail);
        if ends_it {
            self.end_test();
        }
        self.test().map(|test| test.failures.push(message)).is_some() && self.runtime.settings.is_testing()
    }
}

fn check(call: &mut Call) -> Reply {
    let (holds, actor) = (call.solver.holds(&call.args[0]), &mut *call.solver.actor);
    if actor.runtime.settings.is_testing() && actor.test().is_none() {
        actor.begin_test("outside any test".into());
        actor.end_test();
    }
    actor.test().into_iter().for_each(|test| test.assertions += 1);
    if !holds {
        // Each `#` in the text stands for the next argument.
        let mut values = call.args.iter().skip(2).map(|value| call.solver.show(value));
        let message =
            call.string(1)?.split('#').map(|text| text.to_owned() + &values.next().unwrap_or_default()).collect();
        report(call, message);
    }
    yes_if(true)
}

/// Records a failure at the user's innermost step.
fn report(call: &mut Call, message: String) {
    let actor = &mut *call.solver.actor;
    let levels = call.solver.agenda.current(None).map(|task| task.levels).unwrap_or_default();
    let own = levels.iter().rev().filter(|level| !actor.plan(level.plan).is_built_in);
    let places: Vec<_> = own.filter_map(|level| actor.plan(level.plan).locate(level.step)).take(1).collect();
    let at = places.first().map(|place| format!("{place}: ")).unwrap_or_default();
    if !actor.fail_test(format!("{at}{message}"), false) {
        let warning = Diagnostic::warning("failed-test", format!("[{}] {message}", actor.mind.name));
        actor.warn(places.into_iter().fold(warning, Diagnostic::at));
    }
}
