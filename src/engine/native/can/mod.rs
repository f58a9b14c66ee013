//! CAN and CANPlan by their operational semantics: the agent-level rules.

pub(crate) mod narrator;
pub(crate) mod program;
pub(crate) mod steps;
mod tasks;

use std::collections::VecDeque;
use std::sync::Arc;

use super::stack::{Stack, sort_by_hash};
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::compile::can::NIL;
use crate::engine::posts;
use crate::engine::prolog::Narrator;
use crate::engine::tasks::Tasks;
use crate::engine::{Attitude, Chooser, Config, Detail, Edges, Level, Select, Setup, Step, Stepper, Turn, choose_move};
use crate::term::{Term, sym};
use crate::theory::logic::{GO_ON, STOP};
use crate::theory::world::{Situation, Transitions};
use narrator::CanNarrator;
use program::{Intention, Program, SHOWN_FRAMES, has_goal, is_waiting, parts, with_part};
use steps::{Mode, Stepped, Steps, Why};

pub(crate) struct Can {
    steps: Steps,
    narrator: Arc<CanNarrator>,
}

/// Under `Select::Jason` the intentions are in the order of their turns. Otherwise they are kept sorted.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Mind {
    intentions: VecDeque<Intention>,
    failed: bool,
    /// The prelude's `select([], success)` has been resolved.
    ended: bool,
}

/// A_int: the intention at `position` becomes `next`.
struct Move {
    step: Step,
    position: usize,
    next: Intention,
    outcomes: Transitions,
}

/// A program after goal updates, and the rules that ended goals in it.
type Ended = (Term, Vec<&'static str>);

fn rule_names(why: &Why) -> Vec<String> {
    let mut names: Vec<_> = std::iter::successors(Some(why), |why| why.outer).map(|why| why.rule.to_owned()).collect();
    names.reverse();
    names
}

impl Can {
    pub fn new(narrator: Arc<CanNarrator>, setup: Setup) -> Self {
        Self { steps: Steps::new(&narrator.plans, setup), narrator }
    }

    fn in_turn(&self) -> bool {
        self.steps.setup.select == Select::Jason
    }

    fn intention_moves(&self, config: &Config, detail: Detail) -> Result<Vec<Move>> {
        let mut moves = Vec::new();
        for (position, intention) in config.mind.get::<Mind>().intentions.iter().enumerate() {
            let flow = self.steps.of_intention(intention, &config.situation, &mut |stepped, frames| {
                let (step, next) = (
                    self.label(intention, stepped, frames, detail),
                    Intention::new(stepped.rest.clone(), frames.clone()),
                );
                moves.push(Move { step, position, next, outcomes: stepped.outcomes.into() });
                if self.in_turn() { STOP } else { GO_ON }
            })?;
            if flow.is_break() {
                break;
            }
        }
        Ok(moves)
    }

    fn label(&self, intention: &Intention, stepped: &Stepped, frames: &Stack<Term>, detail: Detail) -> Step {
        let mut step = stepped
            .outcomes
            .first()
            .map_or_else(Step::default, |done| Step::doing(&done.action, &self.steps.setup.name));
        step.movers.extend(detail.movers.then(|| Opaque::new(intention.clone())));
        if detail.notes {
            let notes = step.notes();
            notes.rules.extend(
                frames
                    .frames()
                    .take(SHOWN_FRAMES)
                    .map(|frame| if frame.view().0 == sym::CAN_SEQ { "Seq1" } else { "▷step" }.to_owned()),
            );
            notes.rules.reverse();
            notes.rules.extend(rule_names(stepped.why));
            let program = intention.shown();
            notes.places.extend(self.narrator.place(&program, stepped.subject));
            notes.intention = self.narrator.headline(&program, &notes.rules);
        }
        step
    }

    fn is_blocked(&self, intention: &Intention, situation: &Situation) -> Result<bool> {
        Ok(!is_waiting(intention.front().0)
            && self.steps.of_intention(intention, situation, &mut |_, _| STOP)?.is_continue())
    }

    /// A_goal^5: the ways to end the adopted goals whose conditions hold, outermost first.
    fn ended(&self, program: &Term, situation: &Situation) -> Result<Vec<Ended>> {
        let mut ways = Vec::new();
        if let Program::Pursue(success, _, _, failure) = Program::of(program) {
            ways.extend(self.steps.knows(situation, success)?.then(|| (NIL, vec!["A_goal^5", "G_succ"])));
            ways.extend(
                self.steps
                    .knows(situation, failure)?
                    .then(|| (Term::compound(sym::CAN_TEST, [Term::FALSE]), vec!["A_goal^5", "G_fail"])),
            );
        }
        if ways.is_empty() {
            ways.push((program.clone(), Vec::new()));
            let first = usize::from(program.view().0 == sym::CAN_PURSUE);
            for (position, part) in (first..).zip(parts(program)) {
                let inner = program.descend(|| self.ended(part, situation))?;
                if inner.iter().any(|(_, rules)| !rules.is_empty()) {
                    let combine = |(whole, outer): &Ended, (part, rules): &Ended| {
                        (with_part(whole, position, part.clone()), [&outer[..], rules].concat())
                    };
                    ways = ways.iter().flat_map(|way| inner.iter().map(move |inner| combine(way, inner))).collect();
                }
            }
        }
        Ok(ways)
    }

    /// A_goal^1: false, and a warning, if the intention has failed.
    fn keeps(&self, intention: &Intention, situation: &Situation, step: &mut Step, detail: Detail) -> Result<bool> {
        let keeps = has_goal(&intention.focus) || !self.is_blocked(intention, situation)?;
        if !keeps {
            note_rules(step, detail, ["A_goal^1"]);
            step.notes().warnings.push(self.narrator.dropped(&intention.program()));
        }
        Ok(keeps)
    }

    /// Drops what is finished or blocked, and then adopts what the events call for.
    fn update(&self, config: &mut Config, step: &mut Step, detail: Detail) -> Result<()> {
        let events = std::mem::take(&mut config.situation.events);
        let (mind, situation): (&mut Mind, _) = (config.mind.get_mut(), &config.situation);
        for _ in 0..mind.intentions.len() {
            let Some(intention) = mind.intentions.pop_front().filter(|intention| !intention.is_nil()) else { continue };
            if self.keeps(&intention, situation, step, detail)? {
                mind.intentions.push_back(intention);
            } else {
                mind.failed = true;
            }
        }
        for event in events {
            let posted = || Intention::of(Term::compound(sym::CAN_EVENT, [event.clone()]));
            if let Program::Goal(success, _, failure) = Program::of(&event) {
                if self.steps.is_open(situation, success, failure)? {
                    let _ = self.steps.of_program(&event, Mode::Bdi, situation, None, &mut |stepped, _| {
                        let adopted = Intention::of(stepped.rest);
                        if !mind.intentions.contains(&adopted) {
                            note_rules(step, detail, rule_names(stepped.why).into_iter().chain(["A_goal^4".into()]));
                            mind.intentions.push_back(adopted);
                        }
                        STOP
                    })?;
                }
            } else if posts(&event, &Term::Var(0)) {
                // A_ev
                let is_kept = self.keeps(&posted(), situation, step, detail)?;
                mind.intentions.extend(is_kept.then(posted));
                mind.failed |= !is_kept;
            } else if self.steps.is_relevant(&event)
                && !mind.intentions.iter().any(|other| other.top_event() == Some(&event))
            {
                note_rules(step, detail, [if event.view().0 == sym::PLUS { "A_goal^2" } else { "A_goal^3" }]);
                mind.intentions.push_back(posted());
            }
        }
        if !self.in_turn() {
            sort_by_hash(&mut mind.intentions);
        }
        Ok(())
    }

    /// The last move of an agent that has succeeded.
    fn end(config: &mut Config) -> Option<Step> {
        (*config.mind.get::<Mind>() == Mind::default()).then(|| {
            config.mind.get_mut::<Mind>().ended = true;
            Step::default()
        })
    }

    fn has_attitude(&self, program: &Term, situation: &Situation, attitude: Attitude, goal: &Term) -> Result<bool> {
        let event = match (Program::of(program), attitude) {
            (Program::Pursue(success, _, _, failure), _) if !self.steps.is_open(situation, success, failure)? => {
                return Ok(false);
            }
            (Program::Event(event) | Program::Options(event, _), Attitude::Desires) => Some(event),
            (Program::Try(_, backup) | Program::Pursue(_, _, backup, _), Attitude::Intends) => backup.args().first(),
            _ => None,
        };
        let mut found = event.is_some_and(|event| posts(event, goal));
        for part in parts(program) {
            found = found || program.descend(|| self.has_attitude(part, situation, attitude, goal))?;
        }
        Ok(found)
    }
}

fn note_rules(step: &mut Step, detail: Detail, rules: impl IntoIterator<Item = impl Into<String>>) {
    if detail.notes {
        step.notes().rules.extend(rules.into_iter().map(Into::into));
    }
}

impl Mind {
    /// The intention that has moved goes to the back.
    fn replace(&mut self, position: usize, next: Intention) {
        self.intentions.remove(position);
        self.intentions.push_back(next);
    }
}

impl Stepper for Can {
    fn setup(&self) -> &Setup {
        &self.steps.setup
    }

    fn start(&self) -> Result<Opaque> {
        Ok(Opaque::new(Mind::default()))
    }

    fn settle(&self, config: &mut Config, step: &mut Step, detail: Detail) -> Result<Edges> {
        config.turn = Turn::Agent;
        let mut others = Edges::new();
        for position in 0..config.mind.get::<Mind>().intentions.len() {
            let intention = &config.mind.get::<Mind>().intentions[position];
            if !has_goal(&intention.focus) {
                continue;
            }
            let (ways, frames) = (self.ended(&intention.focus, &config.situation)?, intention.frames.clone());
            let end = |(program, rules): &Ended, step: &mut Step, config: &mut Config| {
                if !rules.is_empty() {
                    note_rules(step, detail, rules.iter().copied());
                    config.mind.get_mut::<Mind>().intentions[position] =
                        Intention::new(program.clone(), frames.clone());
                }
            };
            // Where both of a goal's conditions hold, either may end it.
            let mut more = Edges::new();
            for way in ways.iter().skip(1).filter(|_| !self.in_turn()) {
                for (mut step, mut config) in others.iter().cloned().chain([(step.clone(), config.clone())]) {
                    end(way, &mut step, &mut config);
                    more.push((step, config));
                }
            }
            end(&ways[0], step, config);
            others.iter_mut().for_each(|(step, config)| end(&ways[0], step, config));
            others.extend(more);
        }
        self.update(config, step, detail)?;
        others.iter_mut().try_for_each(|(step, config)| self.update(config, step, detail))?;
        Ok(others)
    }

    fn moves(&self, config: &Config, detail: Detail) -> Result<Edges> {
        let mut edges = Edges::new();
        for Move { step, position, next, outcomes } in self.intention_moves(config, detail)? {
            let mut mind = config.mind.clone();
            mind.get_mut::<Mind>().replace(position, next);
            for situation in self.steps.situations_after(&config.situation, &outcomes)? {
                edges.push((step.clone(), Config { mind: mind.clone(), situation, turn: Turn::World }));
            }
        }
        let mut last = config.clone();
        edges.extend(Self::end(&mut last).map(|step| (step, last)));
        Ok(edges)
    }

    fn make_move(&self, config: &mut Config, chooser: &mut Chooser, detail: Detail) -> Result<Option<Step>> {
        let setup = &self.steps.setup;
        if !self.in_turn() {
            return Ok(choose_move(setup, self.moves(config, detail)?, config, chooser));
        }
        let Some(chosen) = self.intention_moves(config, detail)?.pop() else { return Ok(Self::end(config)) };
        config.mind.get_mut::<Mind>().replace(chosen.position, chosen.next);
        if let Some(outcome) = chooser.transition(&setup.world, chosen.outcomes) {
            setup.world.apply(&mut config.situation, &outcome)?;
        }
        config.turn = Turn::World;
        Ok(Some(chosen.step))
    }

    fn is_finished(&self, config: &Config) -> Result<bool> {
        Ok(config.mind.get::<Mind>().intentions.is_empty())
    }

    fn has_failed(&self, config: &Config) -> Result<bool> {
        Ok(config.mind.get::<Mind>().failed)
    }

    fn pursues(&self, config: &Config, attitude: Attitude, goal: &Term) -> Result<bool> {
        for intention in &config.mind.get::<Mind>().intentions {
            for part in intention.frames.frames().chain([&intention.focus]) {
                if self.has_attitude(part, &config.situation, attitude, goal)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether an event is adopted depends on the other intentions.
    fn tasks(&self) -> Option<&dyn Tasks> {
        (self.setup().is_plain() && self.setup().world.watches().next().is_none()).then_some(self)
    }

    fn agenda(&self, config: &Config) -> Result<Vec<Vec<Level>>> {
        Ok(config
            .mind
            .get::<Mind>()
            .intentions
            .iter()
            .map(|intention| Level::innermost(self.narrator.levels(&intention.shown())))
            .collect())
    }
}
