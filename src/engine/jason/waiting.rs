//! An intention's wait, as far as both reasoning cycles share it: its timer, and the time that it took.

use super::actor::Actor;
use super::agenda::{Awaited, Id, Wait};
use super::chance::origin;
use super::port::{Alarm, Command, Quantity};
use crate::compile::jason::plans::PlanId;
use crate::engine::{Assumption, Select};
use crate::term::jason::{NONE, Trigger, unknown, with_notes};
use crate::term::{Term, sym};

/// The limit of a wait whose delay is an unknown number.
const SOME_TIME: i64 = 1 << 52;

/// The longest time that the clock can tell.
const FOR_EVER: i64 = 1 << 53;

impl Actor<'_> {
    /// A number as whole milliseconds, of which a search asks no more than it must. A negative delay never ends.
    pub(super) fn delay(&mut self, number: &Term) -> Option<i64> {
        if !unknown::is_number(number) {
            return number.as_f64().map(|delay| delay as i64);
        }
        if crate::term::jason::compares(number, &Term::Int(-1), std::cmp::Ordering::is_le) {
            return Some(-1);
        }
        if !self.runtime.setup.assumes(Assumption::PatientTimers) {
            return Some(SOME_TIME);
        }
        let whole = unknown::applied(sym::DIV, &[number.clone(), Term::Int(1)])?;
        unknown::fixed(&whole).as_f64().map(|delay| delay as i64)
    }

    pub(super) fn begin_wait(&mut self, id: Id, wait: &Wait) {
        if wait.limit >= 0 {
            let alarm = if let Awaited::Answer(_) = wait.on { Alarm::Overdue(id) } else { Alarm::Wake(id) };
            self.emit(Command::SetTimer(wait.limit, alarm));
        }
        let belief = match &wait.on {
            Awaited::Event(event) if event.kind.goal == sym::NONE => event.literal.canonical(),
            Awaited::Event(_) | Awaited::Formula(_) => NONE,
            _ => return,
        };
        // Where any intention may be chosen, the order says nothing and would only tell equal states apart.
        let is_in_turn = self.select() == Select::Jason;
        let listeners = &mut self.mind.listeners;
        listeners.insert(listeners.partition_point(|(other, _)| is_in_turn || *other < id), (id, belief));
    }

    /// Lets these intentions wake before any whose formula comes to hold later.
    pub(super) fn wake_first(&mut self, due: &[Id]) {
        if !due.is_empty() && self.select() == Select::Jason {
            self.mind.listeners.sort_by_key(|(id, _)| !due.contains(id));
        }
    }

    /// Ends the wait of an intention, and gives the milliseconds of its timeout that were left.
    pub(super) fn end_wait(&mut self, id: Id) -> i64 {
        self.mind.questions.retain(|question| question.asker != id);
        self.mind.stop_listening(id);
        self.port.stop_timer(id)
    }

    /// The milliseconds that the step `at` has waited, if `left` of its `limit` were left.
    pub(super) fn time_waited(&mut self, limit: i64, left: i64, at: Option<(PlanId, u32)>) -> Term {
        let least = if limit == SOME_TIME { 0 } else { (limit - left).max(0) };
        if !self.leaves_open() {
            return Term::Int(least);
        }
        let is_in_time = left > 0 && self.runtime.setup.relies_on(Assumption::PatientTimers);
        let place = at.and_then(|(plan, step)| self.plan(plan).locate(step));
        self.port.unknown(Quantity::Whole(least, if is_in_time { limit - 1 } else { FOR_EVER }), origin(place))
    }

    /// Why an intention waits, as Jason tells it.
    pub(super) fn reason(&mut self, wait: &Wait, id: Id) -> Term {
        let note = match &wait.on {
            Awaited::Answer(_) => return Term::atom("waiting_ask"),
            Awaited::Goal => return Term::atom("wait_goal_condition"),
            Awaited::Time if wait.limit == SOME_TIME && self.leaves_open() => {
                Term::compound("time", [self.port.unknown(Quantity::Whole(0, FOR_EVER), origin(None))])
            }
            Awaited::Time => Term::compound("time", [Term::Int(wait.limit)]),
            Awaited::Event(trigger) => trigger.subject(),
            Awaited::Formula(formula) => formula.clone(),
        };
        with_notes(Term::compound("wait", [self.public_id(id)]), Term::list([note])).canonical()
    }

    /// Starts the clock on a goal that has a `hard_deadline`.
    #[inline]
    pub(super) fn watch_deadline(&mut self, goal: &Trigger) {
        for note in goal.unusual_notes().into_iter().flat_map(Term::items) {
            if let ("hard_deadline", [limit]) = note.named() {
                let expiry = Trigger::own(goal.kind, Term::compound("$deadline", [goal.subject()]));
                let delay = self.delay(limit).unwrap_or(0).max(0);
                self.emit(Command::SetTimer(delay, Alarm::Event(expiry)));
            }
        }
    }
}
