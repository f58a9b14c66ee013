//! Why a search has not come to an end: what grows along its last run, or else which agents multiply the states.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::explore::Explorer;
use super::strategy::Search;
use crate::base::budget::Limit;
use crate::base::error::Result;
use crate::engine::jason::agenda::State;
use crate::engine::{Assumption, Config, Detail, Select};
use crate::model::expansion::Model;
use crate::model::vector::native_system;
use crate::term::{Key, Symbol, Term, sym};

/// How many states before the last one are looked at.
const TRAIL: usize = 400;

/// Anything may grow to this size, and further by one for each agent.
const USUAL_SIZE: usize = 8;

const MOST_NAMED: usize = 3;

/// Something that may grow without end.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gauge {
    Mailbox,
    Events,
    /// The events that wait for the agent's turn.
    Arrivals,
    Intentions,
    Stack,
    Timers,
    /// How many different beliefs of a predicate there have been.
    Beliefs(Key),
}

/// A gauge, and its agent if there are several.
type Owned = (Option<Symbol>, Gauge);

fn describe((agent, gauge): Owned, size: usize) -> String {
    let of = agent.map(|name| format!(" of `{name}`")).unwrap_or_default();
    match gauge {
        Gauge::Mailbox => format!("the mailbox{of} grows to {size} messages"),
        Gauge::Events | Gauge::Arrivals => format!("the event queue{of} grows to {size} events"),
        Gauge::Intentions => format!("the intentions{of} grow to {size}"),
        Gauge::Stack => format!("an intention{of} grows to {size} plans"),
        Gauge::Timers => format!("the timers{of} grow to {size}"),
        Gauge::Beliefs(key) => format!("the belief `{key}`{of} takes at least {size} values"),
    }
}

impl Search<'_> {
    /// What a person could do about a limit that the search has reached.
    pub fn advice(&self, explorer: &Explorer, limit: &Limit) -> Option<String> {
        if !self.wants_advice || !matches!(limit, Limit::States(_) | Limit::Time(_) | Limit::Memory(_)) {
            return None;
        }
        self.renew_time();
        let trail = explorer.trail(TRAIL);
        let growth = self.growth(explorer.model, &trail).unwrap_or_default();
        let (setup, mut options) = (self.stepper.setup(), Vec::new());
        options.extend((setup.select != Select::Jason).then_some("`--select jason`"));
        let has_timers = trail.iter().any(|config| self.stepper.has_timers(config));
        options
            .extend((has_timers && !setup.assumes(Assumption::PatientTimers)).then_some("`--assume patient-timers`"));
        let may_flood = setup.coverage.world_has_moved() && setup.backlog().is_none();
        let is_queue =
            |gauge: Gauge| matches!(gauge, Gauge::Mailbox | Gauge::Events | Gauge::Arrivals | Gauge::Intentions);
        let floods = may_flood && growth.iter().any(|(gauge, _)| is_queue(*gauge));
        let growth: Vec<_> = growth.into_iter().map(|(_, told)| told).collect();
        if floods {
            return Some(format!(
                "on one run, {}\nthe world can bring events faster than they are handled; \
                 `--assume backlog=N` holds it back while an agent has N to handle",
                growth.join(", and ")
            ));
        }
        options.extend(may_flood.then_some("`--assume backlog=N`"));
        let narrower = if options.is_empty() {
            String::new()
        } else {
            format!("{} narrows the search, and ", options.join(" or "))
        };
        let options = format!("{narrower}`--search random` looks for a counterexample further out");
        if !growth.is_empty() {
            return Some(format!(
                "on one run, {}\nunless the program bounds that, no search ends; {options}",
                growth.join(", and ")
            ));
        }
        let mut variety = explorer.model.variety();
        variety.sort_by_key(|&(name, count)| (std::cmp::Reverse(count), name.name()));
        let named: Vec<_> =
            variety.iter().take(MOST_NAMED).map(|(name, count)| format!("`{name}` has {count}")).collect();
        Some(match variety.len() {
            ..2 => options,
            count => {
                format!("the states of {count} agents multiply: {}\ntry fewer agents; {options}", named.join(", "))
            }
        })
    }

    /// The few things that grow most on the way to the last state, each with the line that last made it grow.
    fn growth(&self, model: &dyn Model, trail: &[Config]) -> Result<Vec<(Gauge, String)>> {
        let mut beliefs = IndexMap::<Owned, FxHashSet<Term>>::new();
        // Each with its first size, its greatest, and where it got that.
        let (mut gauges, mut agents) = (IndexMap::<Owned, (usize, usize, usize)>::new(), 1);
        for (at, config) in trail.iter().enumerate() {
            for fact in self.stepper.known(config)? {
                let (agent, fact) = if let (sym::COLON, [Term::Atom(agent), fact]) = fact.view() {
                    (Some(*agent), fact)
                } else {
                    (None, &fact)
                };
                beliefs
                    .entry((agent, Gauge::Beliefs(crate::term::jason::core(fact).key())))
                    .or_default()
                    .insert(fact.clone());
            }
            for (owned, size) in self
                .sizes(config, &mut agents)?
                .into_iter()
                .chain(beliefs.iter().map(|(owned, values)| (*owned, values.len())))
            {
                let (_, most, place) = gauges.entry(owned).or_insert((size, size, at));
                if size > *most {
                    (*most, *place) = (size, at);
                }
            }
        }
        let has_grown = |&(first, most, at): &(usize, usize, usize)| {
            most >= first + USUAL_SIZE + agents - 1 && 2 * at >= trail.len()
        };
        let mut grown: Vec<_> = gauges.into_iter().filter(|(_, sizes)| has_grown(sizes)).collect();
        grown.sort_by_key(|(_, (first, most, _))| std::cmp::Reverse(most - first));
        let told = |(owned, (_, most, at)): (Owned, (usize, usize, usize))| {
            let edges = self.stepper.successors(&trail[at - 1], Detail { notes: true, ..Detail::default() })?;
            let leads_there = |next: &Config| model.in_own_form(next.clone()).is_ok_and(|next| next == trail[at]);
            let place =
                edges.into_iter().filter(|(_, next)| leads_there(next)).find_map(|(step, _)| step.notes?.places.pop());
            Ok((owned.1, describe(owned, most) + &place.map(|place| format!(" at {place}")).unwrap_or_default()))
        };
        grown.into_iter().take(MOST_NAMED).map(told).collect()
    }

    /// Every gauge but those of beliefs. Also counts the agents.
    fn sizes(&self, config: &Config, agents: &mut usize) -> Result<Vec<(Owned, usize)>> {
        let Some(system) = native_system(self.stepper) else {
            let agenda = self.stepper.agenda(config)?;
            let depth = agenda.iter().map(Vec::len).max().unwrap_or(0);
            let own = [
                (Gauge::Intentions, agenda.len()),
                (Gauge::Stack, depth),
                (Gauge::Arrivals, config.situation.events.len()),
            ];
            return Ok(own.map(|(gauge, size)| ((None, gauge), size)).into());
        };
        let (seats, mut sizes) = (system.split(&config.mind).1, Vec::new());
        *agents = seats.len();
        for seat in &seats {
            let (tasks, name) = (seat.own.agenda(), (seats.len() > 1).then_some(seat.own.mind().name));
            let events =
                tasks.iter().filter(|task| task.levels.is_empty() && matches!(task.state, State::Posted(_))).count();
            let own = [
                (Gauge::Mailbox, seat.mail.len()),
                (Gauge::Events, events),
                (Gauge::Intentions, tasks.len() - events),
                (Gauge::Stack, tasks.iter().map(|task| task.levels.len()).max().unwrap_or(0)),
                (Gauge::Timers, seat.own.timers()),
            ];
            sizes.extend(own.map(|(gauge, size)| ((name, gauge), size)));
        }
        Ok(sizes)
    }
}
