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

/// An agent that has come to have this many more things to handle is taken to fall behind the world.
const BEHIND: usize = 3;

const MOST_NAMED: usize = 3;

/// Something that may grow without end.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gauge {
    Mailbox,
    Events,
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
        Gauge::Events => format!("the event queue{of} grows to {size} events"),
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
        let lines = self.flood(&trail).into_iter().chain([self.size_of(explorer.model, &trail)]);
        Some(lines.collect::<Vec<_>>().join("\n"))
    }

    /// What to do if the world may be ahead of the agents, and nothing holds it back.
    fn flood(&self, trail: &[Config]) -> Option<String> {
        let setup = self.stepper.setup();
        if !setup.coverage.world_has_moved() || setup.backlog().is_some() {
            return None;
        }
        let backlogs: Vec<_> = trail.iter().filter_map(|config| self.stepper.backlog(config).ok()).collect();
        let (least, most) = (backlogs.iter().min()?, backlogs.iter().max()?);
        (*most >= least + BEHIND).then(|| {
            format!(
                "events may arrive faster than they are handled: on one run, an agent has {most} to see to\n\
                 `--assume backlog=N` holds the world back while an agent has N"
            )
        })
    }

    /// What makes the states so many.
    fn size_of(&self, model: &dyn Model, trail: &[Config]) -> String {
        let growth = self.growth(model, trail).unwrap_or_default();
        let (setup, mut options) = (self.stepper.setup(), Vec::new());
        options.extend((setup.select != Select::Jason).then_some("`--select jason`"));
        let has_timers = trail.iter().any(|config| self.stepper.has_timers(config));
        options
            .extend((has_timers && !setup.assumes(Assumption::PatientTimers)).then_some("`--assume patient-timers`"));
        let narrower = if options.is_empty() {
            String::new()
        } else {
            format!("{} narrows the search, and ", options.join(" or "))
        };
        let options = format!("{narrower}`--search random` looks for a counterexample further out");
        if !growth.is_empty() {
            return format!(
                "on one run, {}\nunless the program bounds that, no search ends; {options}",
                growth.join(", and ")
            );
        }
        let mut variety = model.variety();
        variety.sort_by_key(|&(name, count)| (std::cmp::Reverse(count), name.name()));
        let named: Vec<_> =
            variety.iter().take(MOST_NAMED).map(|(name, count)| format!("`{name}` has {count}")).collect();
        match variety.len() {
            ..2 => options,
            count => {
                format!("the states of {count} agents multiply: {}\ntry fewer agents; {options}", named.join(", "))
            }
        }
    }

    /// The few things that grow most on the way to the last state, each with the line that last made it grow.
    fn growth(&self, model: &dyn Model, trail: &[Config]) -> Result<Vec<String>> {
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
            Ok(describe(owned, most) + &place.map(|place| format!(" at {place}")).unwrap_or_default())
        };
        grown.into_iter().take(MOST_NAMED).map(told).collect()
    }

    /// Every gauge but those of beliefs. Also counts the agents.
    fn sizes(&self, config: &Config, agents: &mut usize) -> Result<Vec<(Owned, usize)>> {
        let Some(system) = native_system(self.stepper) else {
            let agenda = self.stepper.agenda(config)?;
            let depth = agenda.iter().map(Vec::len).max().unwrap_or(0);
            return Ok(vec![((None, Gauge::Intentions), agenda.len()), ((None, Gauge::Stack), depth)]);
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
