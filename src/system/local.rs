//! One move of one agent, taken on the parts of a state that it can read. So a model can remember it by those parts.

use super::agents::{Agent, Population};
use super::inquiry::each_way;
use super::link::Chance;
use super::moves::{Move, Scene};
use super::parts::{NativeSystem, Seat, Shared};
use super::phase::Part;
use crate::base::error::{Error, Result};
use crate::base::opaque::Opaque;
use crate::engine::jason::agenda::Id;
use crate::engine::jason::footprint::Footprint;
use crate::engine::jason::native::{Native, Queues};
use crate::engine::jason::port::{Address, Message};
use crate::engine::{Config, Detail, Question, Step, Turn};
use crate::term::Term;
use crate::theory::world::Situation;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum LocalMove {
    Cycle(Part),
    /// A copy of the agent's first post arrives.
    Deliver,
    /// The agent's timer at this position rings.
    Ring(u32),
    /// The first order is carried out.
    Obey,
    /// A loose agent takes in its alarms.
    Alarms,
    /// One intention of a loose agent takes a step.
    Task(Id),
}

/// An agent and what it can read. Its mailbox has the oldest message at most.
pub(crate) struct Locality {
    pub me: Address,
    pub seat: Seat,
    pub shared: Shared,
    pub situation: Situation,
    /// The ids of its making that the state holds.
    pub ids: Vec<Term>,
}

/// Liberties that a model may take, so that more steps commute or more states are equal.
#[derive(Clone, Copy, Default)]
pub(crate) struct Liberties {
    /// The agent's intentions move in any order, and its cycle has no stages.
    pub is_loose: bool,
    /// Each copy of a broadcast is a move of its own, even the first.
    pub defers_copies: bool,
    /// The agent's intentions get new numbers.
    pub renumbers: bool,
}

/// One way in which a move can go.
pub(crate) struct LocalOutcome {
    pub step: Step,
    /// Its phase is not yet widened, and its mailbox has what it had and has not taken.
    pub seat: Seat,
    /// It has every unknown value that it had, even those that nothing holds any more.
    pub shared: Shared,
    pub situation: Situation,
    /// To others, by receiver.
    pub sent: Vec<(Address, Message)>,
}

impl NativeSystem {
    pub fn local_step(
        &self,
        Locality { me, seat, shared, situation, ids }: Locality,
        (chosen, liberties): (LocalMove, Liberties),
        detail: Detail,
    ) -> Result<(Vec<LocalOutcome>, Footprint)> {
        let (before, blank, mut outcomes) = (Population::of(shared, [(me, seat)]), Agent::blank(), Vec::new());
        let each_id = |visit: &mut dyn FnMut(&Term)| ids.iter().for_each(visit);
        let footprint = each_way(&self.runtime.setup, (&before.society.unknowns, &each_id), |inquiry| {
            let (mut next, mut situation) = (before.clone(), situation.clone());
            let mut scene = Scene::new(self, (&mut next, &mut situation), Chance::Search(inquiry), detail);
            (scene.scratch.is_loose, scene.aftermath.defers_copies) = (liberties.is_loose, liberties.defers_copies);
            if !self.try_local_move(&mut scene, me, chosen)? {
                return Ok(());
            }
            let step = scene.step;
            self.tidy(&mut next);
            next.society.unknowns = inquiry.unknowns.take();
            let (shared, mut seat) = (next.shared(), next.take_seat(me, &blank));
            if liberties.renumbers {
                seat.own.renumber(self.is_in_turn() && !liberties.is_loose);
            }
            let members = next.society.members.into_iter().enumerate();
            let sent = members.flat_map(|(to, member)| member.mail.into_iter().map(move |message| (to, message)));
            outcomes.push(LocalOutcome { step, seat, shared, situation, sent: sent.collect() });
            Ok(())
        })?;
        Ok((outcomes, footprint))
    }

    fn try_local_move(&self, scene: &mut Scene<Native>, me: Address, chosen: LocalMove) -> Result<bool> {
        let chosen = match chosen {
            LocalMove::Cycle(part) => Move::Cycle(me, part),
            LocalMove::Deliver => Move::Deliver(0),
            LocalMove::Ring(timer) => Move::Ring(timer as usize),
            LocalMove::Obey => Move::Obey(0),
            LocalMove::Alarms => return scene.take_alarms(me).map(|()| true),
            LocalMove::Task(id) => {
                scene.step.actor = scene.population.society.members[me].name;
                scene.with_actor(me, false, |queues: &mut Queues, actor| queues.advance(id, actor))?;
                self.vet_action(scene, me);
                return Ok(true);
            }
        };
        self.try_move(scene, chosen)
    }

    /// The answer of one agent to each question; `None` if chance or a free fluent has a say in one. Each has its footprint.
    pub fn local_answers<'q>(
        &self,
        Locality { me, seat, shared, situation, .. }: Locality,
        questions: impl Iterator<Item = Question<'q>>,
    ) -> Result<Option<Vec<(bool, Footprint)>>> {
        let (unknowns, mut answers) = (shared.unknowns.clone(), Vec::new());
        let config = Config { mind: Opaque::new(Population::of(shared, [(me, seat)])), situation, turn: Turn::Agent };
        for question in questions {
            let mut ways = Vec::new();
            let footprint = each_way(&self.runtime.setup, (&unknowns, &|_| {}), |inquiry| {
                self.answer(&config, question, Some(me), inquiry).map(|answer| ways.push(answer))
            });
            match (footprint, &ways[..]) {
                (Ok(footprint), [answer]) => answers.push((*answer, footprint)),
                (Ok(_) | Err(Error::Undecided(_)), _) => return Ok(None),
                (Err(error), _) => return Err(error),
            }
        }
        Ok(Some(answers))
    }
}
