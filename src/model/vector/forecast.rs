//! What the reductions take for granted of the agents' steps.
//!
//! It is what the steps so far have done. A search that meets a step which does more starts again, so the search that
//! ends has met none. Nor has the whole system one: the first on any run would be reached by the reduced search too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reductions;
use super::tables::Tables;
use super::truths::Reading;
use super::usage::{Agents, Conduct, MOST_AGENTS, Predicates, Resource, each, meets, only};
use crate::model::expansion::Reduction;
use crate::term::Term;
use crate::term::jason::Predicate;

/// An agent that asks the theory more than this many things is taken to see every change.
const MOST_QUESTIONS: usize = 64;

#[derive(Default, PartialEq)]
pub(super) struct Forecast {
    /// False if there is nothing to check.
    pub is_reducing: bool,
    pub order: Reduction,
    pub loose: Agents,
    /// The loose agents that may take in their mail at any time and in any order.
    pub porous: Agents,
    /// The loose agents that ask nothing of the theory.
    pub blind: Agents,
    pub defers_copies: bool,
    /// The agents whose intentions may get new numbers.
    pub renumbered: Agents,
    /// By agent.
    senders: Vec<Agents>,
    disturbers: Vec<Agents>,
    intentions: Vec<Option<Intentions>>,
    /// By resource.
    pub users: [Agents; Resource::COUNT],
    /// By agent, all that it asks of the theory.
    pub questions: Option<Vec<Option<FxHashSet<Term>>>>,
    /// The sets of agents that nothing tells apart.
    pub classes: Vec<Vec<usize>>,
}

/// How the intentions of a loose agent bear on each other, and on the property.
#[derive(PartialEq)]
pub(super) struct Intentions {
    pub reads: Predicates,
    pub writes: Predicates,
    pub filtered: FxHashMap<Predicate, Reading>,
}

fn overlap(these: &Predicates, those: &Predicates) -> bool {
    these.iter().any(|predicate| meets(predicate, those))
}

impl Forecast {
    /// `equals` are the sets of agents that are equal at the start.
    pub fn of(tables: &Tables, reductions: Reductions, equals: &[Vec<usize>]) -> Self {
        let Some(system) = tables.system else { return Self::default() };
        let classes = super::symmetry::still_alike(tables, equals);
        let mut agents = tables.usage.agents();
        let uses_forecast =
            reductions.order != Reduction::None || reductions.loose || reductions.percepts || reductions.renumbering;
        if !uses_forecast || tables.usage.is_unruly() || agents.len() > MOST_AGENTS {
            return Self { classes, ..Self::default() };
        }
        classes.iter().for_each(|class| pool(&mut agents, class));
        let those = |is_one: &dyn Fn(&Conduct) -> bool| {
            agents
                .iter()
                .enumerate()
                .filter(|(_, conduct)| is_one(conduct))
                .fold(0, |set, (agent, _)| set | only(agent))
        };
        let users: [Agents; Resource::COUNT] =
            std::array::from_fn(|resource| those(&|conduct| conduct.uses >> resource & 1 == 1));
        let (is_settled, is_in_turn) = (users[Resource::Global as usize] == 0, system.is_in_turn());
        let has_percepts = reductions.percepts && is_settled && is_in_turn && tables.stepper.world().theory.is_some();
        let may_be_loose = reductions.loose && is_settled && !tables.truths.sees_goals;
        let loose = those(&|conduct| {
            // Under Jason's rule the order of the cycle settles a race between intentions.
            let has_race = is_in_turn && overlap(&conduct.reads, &conduct.writes);
            may_be_loose
                && !conduct.is_entangled
                && !conduct.needs_cycle
                && (has_percepts || conduct.percepts.is_empty())
                && !has_race
        });
        let has_private_mail = |conduct: &Conduct| {
            let readers = [&conduct.reads, &conduct.observed];
            !conduct.has_visible_mail
                && !overlap(&conduct.mail_reads, &conduct.writes)
                && !readers.into_iter().any(|reads| overlap(&conduct.mail_writes, reads))
        };
        let intentions = |(agent, conduct): (usize, &Conduct)| {
            let reads = conduct.reads.union(&conduct.observed).copied().collect();
            (loose & only(agent) != 0).then(|| Intentions {
                reads,
                writes: conduct.writes.clone(),
                filtered: conduct.filtered.clone(),
            })
        };
        let questions =
            |conduct: &Conduct| (conduct.percepts.len() <= MOST_QUESTIONS).then(|| conduct.percepts.clone());
        let porous = if reductions.order == Reduction::None { 0 } else { loose & those(&has_private_mail) };
        Self {
            is_reducing: true,
            order: reductions.order,
            loose,
            porous,
            renumbered: those(&|conduct| reductions.renumbering && is_settled && !conduct.is_entangled),
            blind: loose & those(&|conduct| conduct.percepts.is_empty()),
            defers_copies: porous != 0 && !tables.detail.messages,
            senders: (0..agents.len()).map(|to| those(&|conduct| conduct.receivers & only(to) != 0)).collect(),
            disturbers: (0..agents.len()).map(|to| those(&|conduct| conduct.disturbed & only(to) != 0)).collect(),
            intentions: agents.iter().enumerate().map(intentions).collect(),
            users,
            questions: has_percepts.then(|| agents.iter().map(questions).collect()),
            classes,
        }
    }

    #[inline]
    pub fn senders(&self, to: usize) -> Agents {
        self.senders.get(to).copied().unwrap_or_default()
    }

    /// The agents whose actions may change what this one perceives.
    #[inline]
    pub fn disturbers(&self, to: usize) -> Agents {
        self.disturbers.get(to).copied().unwrap_or_default()
    }

    /// `None` unless the agent is loose.
    #[inline]
    pub fn intentions(&self, agent: usize) -> Option<&Intentions> {
        self.intentions.get(agent)?.as_ref()
    }
}

/// What one agent of a class has done, or has had done to it, holds for each.
fn pool(agents: &mut [Conduct], class: &[usize]) {
    let (members, mut all) = (class.iter().fold(0, |set, &member| set | only(member)), Conduct::default());
    each(members).for_each(|member| all.merge(&agents[member]));
    each(members).for_each(|member| agents[member] = all.clone());
    for others in agents.iter_mut().flat_map(|conduct| [&mut conduct.receivers, &mut conduct.disturbed]) {
        if *others & members != 0 {
            *others |= members;
        }
    }
}
