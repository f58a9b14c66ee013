//! Jason's reasoning cycle on Scryer: `prelude/jason.pl` or a variant of it, one job to a cycle.

mod beliefs;
mod derivation;
mod formulas;
mod hooks;
mod intentions;
mod program;

use std::ops::RangeInclusive;
use std::sync::Arc;

use scoped_tls_hkt::scoped_thread_local;

use super::actor::Actor;
use super::cycle::{Circumstance, Reasoner, Stage};
use crate::base::error::{Error, Result};
use crate::compile::Logic;
use crate::engine::Select;
use crate::scryer::{Hooks, Machine, Machines, Wanted};
use crate::term::Term;
use derivation::{Derivation, refusal};
use intentions::Intentions;
use program::Variant;
pub(crate) use program::{outline, uncalled};

const STAGES: [(Stage, &str); 3] = [(Stage::Sense, "sense"), (Stage::Deliberate, "deliberate"), (Stage::Act, "act")];

// A machine outlives the derivation that it asks, so it cannot hold it.
scoped_thread_local!(static mut RESPOND: for<'a> &'a mut (dyn FnMut(&Term) -> Result<Term> + 'a));

/// Passes a machine's messages to the derivation in hand.
struct AskHost;

impl Hooks for AskHost {
    fn answer(&mut self, message: &Term) -> Result<Term> {
        if !RESPOND.is_set() {
            return Err(Error::fault("the prelude asks its host outside a cycle"));
        }
        RESPOND.with(|respond| respond(message))
    }
}

pub(crate) fn reference(logic: &Logic, select: Select) -> Result<Reference> {
    let (text, variant) = program::program(logic)?;
    Ok(Reference { program: Arc::new(Program { text, variant, machines: Machines::default() }), select })
}

pub(crate) struct Reference {
    program: Arc<Program>,
    select: Select,
}

struct Program {
    text: String,
    variant: Option<Variant>,
    machines: Machines,
}

impl Reference {
    fn machine(&self) -> Result<Machine<AskHost>> {
        let mut machine = Machine::new(&self.program.text, AskHost);
        match machine.take_printed().lines().find(|line| line.contains("error(")) {
            Some(line) if line.contains("max_arity") => {
                Err(Error::fault("a term has more arguments than the Prolog engine allows; use a list"))
            }
            Some(_) => Err(Error::fault("the prelude redefines a predicate that is built into Prolog")),
            None => Ok(machine),
        }
    }

    /// The template and the goal of a job.
    fn job(&self, intentions: &Intentions, stages: &Term, actor: &Actor) -> (Term, Term) {
        let selection = Term::atom(hooks::selection(self.select));
        let notes = Term::truth(actor.detail.notes);
        let first = intentions.list.var_bound();
        let result = [Term::Var(first), Term::Var(first + 1)];
        let given = [selection, notes, stages.clone(), intentions.list.clone()];
        (Term::compound("r", result.clone()), Term::compound("$cycle", given.into_iter().chain(result)))
    }

    /// Takes one solution of `cycle/3`: in a search each in turn, and in a run the first or, unless the rule is Jason's, any.
    fn take(&self, intentions: &mut Intentions, stages: RangeInclusive<Stage>, actor: &mut Actor) -> Result<()> {
        let names =
            Term::list(STAGES.iter().filter(|stage| stages.contains(&stage.0)).map(|stage| Term::atom(stage.1)));
        let (variant, (template, goal)) = (self.program.variant.as_ref(), self.job(intentions, &names, actor));
        let has_choice = variant.is_some() && (actor.is_searching() || self.select != Select::Jason);
        let wanted = if has_choice { Wanted::All } else { Wanted::First };
        let (had_acted, movers) = (actor.step.action.is_some(), actor.step.movers.len());
        if variant.is_some() && actor.is_faithful() {
            intentions.numbers.go_by_age();
        }
        actor.scratch.files = variant.map(|_| Vec::new());
        let mut derivation = Derivation::new(actor, variant, intentions);
        let mut solutions = RESPOND.set(&mut |message: &Term| derivation.respond(message), || {
            self.program.machines.with(|| self.machine(), |machine| machine.solve(&template, &goal, wanted))
        })?;
        if solutions.is_empty() {
            let what = format!("the prelude's `cycle({names}, S0, S)` has no solution for `{}`", actor.mind.name);
            return Err(refusal(what, "to make an agent wait, let `select_next/4` fail; all else must succeed"));
        }
        let chosen = derivation.actor.choose(solutions.len());
        derivation.take(chosen);
        let Derivation { numbers, loops, second_action, .. } = derivation;
        let before = intentions.list.clone();
        *intentions = Intentions::new(&solutions.swap_remove(chosen), numbers, &loops);
        if variant.is_none() {
            return Ok(());
        }
        if !intentions.is_well_formed(actor) {
            let what =
                format!("the prelude's `cycle/3` leaves `{}` with what is no list of intentions", actor.mind.name);
            return Err(refusal(what, "the header of prelude/jason.pl has their shape; each needs an Id of its own"));
        }
        let is_sensing = *stages.end() == Stage::Sense;
        if let Some(action) = second_action.or(actor.step.action.clone().filter(|_| is_sensing && !had_acted)) {
            let what = format!("the prelude does the action `{action}` after another, or while the agent senses");
            return Err(refusal(what, "a cycle may do one action, in the stage `deliberate` or `act`"));
        }
        if actor.detail.movers && !is_sensing && actor.step.movers.len() == movers && intentions.list != before {
            let what = "the prelude does not say which intention moves, and fairness needs that".into();
            return Err(refusal(what, "add `do(moves(Id))`"));
        }
        for (path, text) in actor.scratch.files.take().into_iter().flatten() {
            std::fs::write(&path, text)
                .map_err(|why| Error::fault(format!("cannot write {}: {why}", path.display())))?;
        }
        Ok(())
    }

    /// A variant may make a whole cycle differ from its stages. So a run takes those that a search would.
    fn take_each(&self, intentions: &mut Intentions, stages: RangeInclusive<Stage>, actor: &mut Actor) -> Result<()> {
        for stage in STAGES.map(|stage| stage.0).into_iter().filter(|stage| stages.contains(stage)) {
            let has_work = match stage {
                Stage::Sense => actor.port.has_arrivals(),
                Stage::Deliberate => intentions.can_deliberate(),
                Stage::Act => intentions.can_act(),
            };
            if has_work {
                self.take(intentions, stage..=stage, actor)?;
            }
        }
        Ok(())
    }
}

impl Reasoner for Reference {
    type Circumstance = Intentions;
    const IS_QUICK: bool = false;

    fn cycle(&self, intentions: &mut Intentions, stages: RangeInclusive<Stage>, actor: &mut Actor) {
        let taken = match self.is_variant() && stages.start() != stages.end() {
            true => self.take_each(intentions, stages, actor),
            false => self.take(intentions, stages, actor),
        };
        taken.unwrap_or_else(|error| actor.abort(error));
    }

    fn is_variant(&self) -> bool {
        self.program.variant.is_some()
    }

    fn in_turn(&self) -> Option<Self> {
        let is_needed = self.is_variant() && self.select != Select::Jason;
        is_needed.then(|| Self { program: self.program.clone(), select: Select::Jason })
    }
}
