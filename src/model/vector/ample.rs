//! Partial-order reduction: where some moves may stand for all (Valmari's stubborn sets).

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::edges::{Edges, Move};
use super::state::{NOTHING, State};
use super::steps::{Effect, Learnt};
use super::usage::{Agents, Resource, each, meets, only};
use crate::base::error::Result;
use crate::engine::jason::native::Place;
use crate::model::expansion::Reduction;
use crate::system::local::LocalMove;
use crate::system::phase::{Part, Phase};

/// The moves that go first.
pub(super) enum Ample {
    /// The move at this position, and perhaps only one of its ways.
    Step(usize, Option<usize>),
    /// Every move of these agents.
    Agents(Agents),
}

impl Ample {
    #[inline]
    pub fn has(&self, position: usize, agent: usize) -> bool {
        match *self {
            Self::Step(at, _) => at == position,
            Self::Agents(agents) => agents & only(agent) != 0,
        }
    }

    pub fn only_way(&self) -> Option<usize> {
        if let Self::Step(_, way) = *self { way } else { None }
    }
}

/// A kind of move, and a place of the agent that makes it.
type Spot = (LocalMove, Option<Place>);

/// The moves that never go first. Each loop of the reduced model has one, so that none is put off for ever.
#[derive(Default)]
pub(super) struct Sticky(FxHashSet<Spot>);

impl Sticky {
    /// Each list has the spots on one loop. Fewest moves are lost at a step of a plan. False if none is new.
    pub fn add_one_of_each(&mut self, loops: Vec<Vec<Spot>>) -> bool {
        let rank = |spot: &Spot| match spot {
            (LocalMove::Task(_) | LocalMove::Cycle(Part::Act), Some(Place::Step(..))) => 0,
            (_, Some(_)) => 1,
            (_, None) => 2,
        };
        let before = self.0.len();
        for spots in loops {
            if !spots.iter().any(|spot| self.0.contains(spot)) {
                self.0.extend(spots.into_iter().min_by_key(rank));
            }
        }
        self.0.len() > before
    }
}

impl Edges<'_> {
    /// `None` if every move must be tried.
    #[inline]
    pub fn ample(&mut self) -> Result<Option<Ample>> {
        let forecast = &self.model.forecast;
        if forecast.order == Reduction::None || self.moves.is_empty() {
            return Ok(None);
        }
        for at in (0..self.moves.len()).filter(|_| forecast.loose != 0) {
            if let Some(step) = self.private_step(at)? {
                return Ok(Some(step).filter(|step| self.moves.len() > 1 || step.only_way().is_some()));
            }
        }
        self.stubborn_agents()
    }

    /// The spots of the moves that go first.
    pub fn ample_spots(mut self) -> Result<Vec<Spot>> {
        self.list_moves()?;
        if self.moves.iter().any(|listed| matches!(listed.chosen, LocalMove::Ring(_))) {
            self.keep_patient();
        }
        let Some(ample) = self.ample()? else { return Ok(Vec::new()) };
        let taken = self.moves.iter().enumerate().filter(|(at, listed)| ample.has(*at, listed.me));
        Ok(taken.flat_map(|(_, listed)| self.spots(*listed)).collect())
    }

    fn spots(&self, Move { me, chosen, .. }: Move) -> SmallVec<[Spot; 4]> {
        let tasks = &self.tables.owns[self.from.seats[me].own].tasks;
        match chosen {
            LocalMove::Task(id) => tasks
                .iter()
                .filter(|(own, _)| *own == id)
                .map(|(_, place)| (LocalMove::Task(0), Some(*place)))
                .collect(),
            LocalMove::Ring(_) => smallvec![(LocalMove::Ring(0), None)],
            _ if tasks.is_empty() => smallvec![(chosen, None)],
            _ => tasks.iter().map(|(_, place)| (chosen, Some(*place))).collect(),
        }
    }

    fn is_sticky(&self, at: usize) -> bool {
        let sticky = &self.model.sticky.0;
        !sticky.is_empty() && self.spots(self.moves[at]).iter().any(|spot| sticky.contains(spot))
    }

    /// True if the property may tell when the effect comes about. `next` is the state after it.
    fn is_visible(&mut self, me: usize, learnt: &Learnt, effect: &Effect, next: &State) -> Result<bool> {
        let (truths, owns) = (&self.tables.truths, &self.tables.owns);
        if effect.deed.is_some()
            || effect.fails && truths.sees_failure
            || effect.situation.is_some() && truths.sees_world
            || truths.sees_timers && owns[effect.own].timers != owns[self.from.seats[me].own].timers
        {
            return Ok(true);
        }
        let (Some(before), Some(after)) = (self.reading(self.from, me)?, self.reading(next, me)?) else {
            return Ok(true);
        };
        // Another intention's step may come first, and a filter must then be as blind to this one.
        let hides = self.model.forecast.intentions(me).is_some_and(|own| {
            let filters =
                |predicate| own.filtered.iter().filter(move |(other, _)| other.is_open() || *other == predicate);
            learnt.footprint.writes.iter().flat_map(filters).any(|(_, atoms)| before & atoms & !truths.may_rise != 0)
        });
        Ok(after & !before & !truths.may_rise != 0 || before & !after & !truths.may_fall != 0 || hides)
    }

    /// True if the effect may go before moves that it commutes with.
    fn may_go_first(&mut self, me: usize, learnt: &Learnt, effect: &Effect) -> Result<bool> {
        if effect.action.is_some() && self.model.forecast.order == Reduction::Silent {
            return Ok(false);
        }
        let next = self.after(me, effect)?;
        Ok(!next.is_worlds_turn && !self.is_visible(me, learnt, effect, &next)?)
    }

    /// The move of a loose agent, if it commutes with every other move, those of its own agent too.
    fn private_step(&mut self, at: usize) -> Result<Option<Ample>> {
        let (Move { me, chosen, .. }, forecast) = (self.moves[at], &self.model.forecast);
        if !self.model.is_loose(me) && chosen != LocalMove::Deliver || self.is_sticky(at) {
            return Ok(None);
        }
        let learnt = self.learnt(at)?;
        let is_to_porous =
            |effect: &Effect| effect.sent.iter().all(|(to, _)| forecast.porous & only(*to as usize) != 0);
        if chosen == LocalMove::Deliver {
            for (way, effect) in learnt.effects.iter().enumerate() {
                if is_to_porous(effect) && self.may_go_first(me, learnt, effect)? {
                    return Ok(Some(Ample::Step(at, (learnt.effects.len() > 1).then_some(way))));
                }
            }
            return Ok(None);
        }
        let (footprint, Some(own)) = (&learnt.footprint, forecast.intentions(me)) else { return Ok(None) };
        // Nothing of the agent's own can come before the percepts of its action.
        let must_perceive =
            chosen == LocalMove::Cycle(Part::Perceive) && self.from.seats[me].phase == Phase::Unperceived;
        let disturbers = forecast.disturbers(me) & !if must_perceive { only(me) } else { 0 };
        if learnt.effects.is_empty()
            || learnt.reads_percepts && disturbers != 0
            || self.conflicts(learnt) != 0
            || footprint.reads.iter().any(|predicate| meets(predicate, &own.writes))
            || footprint.writes.iter().any(|predicate| meets(predicate, &own.reads))
        {
            return Ok(None);
        }
        for effect in &learnt.effects {
            // An agent stands still until all copies have arrived, so they must be private too.
            let receivers = self.tables.owns[effect.own].receivers;
            let may_wait = receivers & !forecast.porous != 0 || receivers != 0 && self.tables.detail.messages;
            if may_wait || !is_to_porous(effect) || !self.may_go_first(me, learnt, effect)? {
                return Ok(None);
            }
        }
        Ok(Some(Ample::Step(at, None)))
    }

    /// The agents whose steps may not commute with this one, through what all share.
    fn conflicts(&self, learnt: &Learnt) -> Agents {
        let users =
            |is_used: bool, resource: Resource| if is_used { self.model.forecast.users[resource as usize] } else { 0 };
        let (footprint, any) = (&learnt.footprint, |test: fn(&Effect) -> bool| learnt.effects.iter().any(test));
        let writes_world = any(|effect| effect.situation.is_some());
        let writes_records = any(|effect| effect.records.is_some());
        users(footprint.reads_world, Resource::WritesWorld)
            | users(writes_world, Resource::ReadsWorld)
            | users(footprint.reads_records, Resource::WritesRecords)
            | users(writes_records, Resource::ReadsRecords)
            | users(learnt.reads_clock, Resource::ReadsClock)
            | users(footprint.stops, Resource::Stops)
    }

    /// The other agents that must go first if this one does; `None` if it may not.
    fn companions(&mut self, me: usize) -> Result<Option<Agents>> {
        let (forecast, seat) = (&self.model.forecast, self.from.seats[me]);
        let (is_in_turn, mut companions) = (self.system.is_in_turn(), forecast.users[Resource::Global as usize]);
        // Where an agent has passed a part of its cycle, to go on first leaves it more places to be in.
        if self.model.is_loose(me) || seat.mail == NOTHING && seat.phase.allows(Part::Mail) {
            companions |= forecast.senders(me);
        }
        if !is_in_turn || seat.phase.allows(Part::Perceive) {
            companions |= forecast.disturbers(me);
        }
        for at in self.moves_of(me) {
            let learnt = self.learnt(at)?;
            if self.is_sticky(at) || learnt.footprint.is_global || self.needs_whole {
                return Ok(None);
            }
            companions |= self.conflicts(learnt);
            for effect in &learnt.effects {
                if !self.may_go_first(me, learnt, effect)? {
                    return Ok(None);
                }
                companions |= self.disturbed(effect)?;
                for to in effect.sent.iter().map(|(to, _)| *to as usize).filter(|&to| forecast.porous & only(to) == 0) {
                    let has_alarms = self.tables.owns[self.from.seats[to].own].outline.standing.has_alarms;
                    let can_tell = !self.model.is_loose(to) && (is_in_turn || has_alarms);
                    companions |= forecast.senders(to) | if can_tell { only(to) } else { 0 };
                }
            }
        }
        Ok(Some(companions))
    }

    /// A set of agents, with the fewest moves, that no other agent can bear on before one of them has moved.
    fn stubborn_agents(&mut self) -> Result<Option<Ample>> {
        let movers = self.moves.iter().fold(0, |movers, listed| movers | only(listed.me));
        let everyone = only(self.from.seats.len()) - 1;
        let mut known: SmallVec<[Option<Option<Agents>>; 16]> = smallvec![None; self.from.seats.len()];
        let (mut best, mut failed) = (None::<(usize, Agents)>, 0);
        'seeds: for seed in each(movers).filter(|_| movers.count_ones() > 1) {
            let (mut set, mut open) = (only(seed), only(seed));
            while let Some(me) = each(open).next() {
                let companions = match known[me] {
                    Some(companions) => companions,
                    None => *known[me].insert(self.companions(me)?),
                };
                let new = companions.map(|companions| companions & everyone & !set);
                match new.filter(|new| new & failed == 0 && movers & !(set | new) != 0) {
                    Some(new) => (set, open) = (set | new, open & !only(me) | new),
                    None => {
                        failed |= only(seed);
                        continue 'seeds;
                    }
                }
            }
            let taken = self.moves.iter().filter(|listed| set & only(listed.me) != 0);
            let edges = taken.map(|listed| listed.learnt.map_or(0, |learnt| learnt.effects.len())).sum();
            if edges > 0 && best.is_none_or(|(fewest, _)| edges < fewest) {
                best = Some((edges, set));
                if (set & movers).count_ones() == 1 {
                    break;
                }
            }
        }
        Ok(best.map(|(_, set)| Ample::Agents(set)))
    }

    /// Tells the usage what a step does that depends on where it is taken.
    pub fn vet(
        &mut self,
        (me, chosen): (usize, LocalMove),
        learnt: &Learnt,
        effect: &Effect,
        next: &State,
    ) -> Result<()> {
        let (forecast, usage, disturbed) = (&self.model.forecast, &self.tables.usage, self.disturbed(effect)?);
        if each(disturbed).any(|other| forecast.disturbers(other) & only(me) == 0) {
            usage.note(me, |conduct| conduct.disturbed |= disturbed);
        }
        if self.model.is_loose(me) {
            let takes_mail = chosen == LocalMove::Cycle(Part::Mail) && forecast.porous & only(me) != 0;
            // A cycle hears of an action and does a step at once, so the property must not see between them.
            let tasks = &self.tables.owns[self.from.seats[me].own].tasks;
            let hears =
                tasks.iter().any(|&(id, place)| chosen == LocalMove::Task(id) && matches!(place, Place::Acted(..)));
            if (takes_mail || hears) && self.is_visible(me, learnt, effect, next)? {
                usage.note(me, |conduct| {
                    *if hears { &mut conduct.needs_cycle } else { &mut conduct.has_visible_mail } = true
                });
            }
        }
        Ok(())
    }
}
