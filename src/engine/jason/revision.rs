//! Changes of belief, and actions.

use rustc_hash::FxHashSet;

use super::actor::Actor;
use super::departures::Departure;
use super::failure::{Failure, failure};
use super::footprint::Touch;
use super::port::Command;
use super::solve::Solver;
use super::table::Belief;
use crate::base::error::Error;
use crate::engine::Select;
use crate::syntax::asl::Action;
use crate::term::jason::{
    FROM_SELF, Kind, Predicate, Trigger, annotate, bare, core, is_literal, is_source, map_core, spelling, unknown,
};
use crate::term::{Bindings, Term, sym};

/// The belief that a literal or a rule stands for: the agent is its source, unless it names one.
pub(super) fn own_belief(term: &Term) -> Belief {
    let mut belief = Belief::from_term(term);
    if belief.notes == Term::NIL {
        belief.notes = FROM_SELF.clone();
    } else if !belief.notes.items().any(is_source) {
        belief.notes = Belief::from_term(&annotate(&belief.head(), &FROM_SELF)).notes;
    }
    belief
}

impl Actor<'_> {
    /// Adds a literal or a rule, before the others of its predicate unless `last`. Gives the event, if it is news.
    pub fn believe(&mut self, term: &Term, last: bool) -> Option<Trigger> {
        self.freeze_choices();
        let belief = own_belief(&if term.is_ground() { term.clone() } else { term.canonical() });
        if !self.is_searching() {
            return self.mind.beliefs.add(belief, last);
        }
        let event = self.mind.beliefs.add(belief.clone(), last);
        self.touch(Touch::Writes(&belief.literal));
        // Two additions commute if each is all news, or if nothing comes of their events.
        let is_all_news = event.as_ref().is_some_and(|event| *event.notes() == belief.notes);
        if belief.body.is_some() || !is_all_news && !self.ignores(&Trigger::own(Kind::ADDED, belief.literal.clone())) {
            self.touch(Touch::Reads(&belief.literal));
        }
        event
    }
}

impl Solver<'_, '_> {
    /// Removes the first belief that matches, and binds the pattern's variables. Gives the event.
    pub fn disbelieve(&mut self, pattern: &Term) -> Option<Trigger> {
        let wanted = own_belief(pattern);
        self.actor.touch(Touch::Reads(&wanted.literal));
        if wanted.notes != *FROM_SELF {
            self.vet_removal(&wanted.head());
        }
        let beliefs = &self.actor.mind.beliefs;
        let bindings = &mut *self.bindings;
        let mut fits = |stored: &&Belief| {
            let mark = bindings.mark();
            let offset = bindings.fresh(stored.var_bound());
            let found = match (&wanted.body, &stored.body) {
                (None, None) => true,
                (Some(wanted), Some(stored)) => bindings.matches(wanted, &stored.shifted(offset)),
                _ => false,
            } && bindings.matches(&wanted.literal, &stored.literal.shifted(offset))
                && (wanted.notes == stored.notes || bindings.match_notes(&wanted.notes, &stored.notes.shifted(offset)));
            if !found {
                bindings.undo(mark);
            }
            found
        };
        let stored = match beliefs.table(Predicate::of(&wanted.literal)) {
            Some(table) => table.rows_from(table.candidates(&wanted.literal)).map(|row| table.get(row)).find(&mut fits),
            None => beliefs.candidates(&wanted.literal).into_iter().find(&mut fits),
        }?
        .clone();
        let notes = if wanted.notes.is_ground() {
            wanted.notes
        } else {
            Belief::from_term(&self.bindings.substitute(&wanted.head())).notes
        };
        self.actor.freeze_choices();
        self.actor.touch(Touch::Writes(&stored.literal));
        self.actor.mind.beliefs.remove(&stored, &notes);
        stored.body.is_none().then(|| Trigger::with(Kind::REMOVED, stored.literal, &notes.canonical()))
    }

    /// Jason lets a step remove a percept until the agent next perceives. Here it stays.
    fn vet_removal(&mut self, pattern: &Term) {
        if self.actor.mind.seen.is_some() && self.actor.is_covering() {
            let (percepts, mut bindings) = (self.actor.percepts(bare(pattern)), Bindings::for_term(pattern));
            if percepts.items().any(|percept| bindings.could_match(pattern, percept)) {
                self.actor.depart_at(Departure::RemovedPercept, self.place());
            }
        }
    }

    /// Does a step such as `-+b`, whose belief is worked out. Gives the event of what `-+` removed, and the step's own.
    pub fn update(&mut self, sign: crate::term::Symbol, belief: &Term) -> Result<[Option<Trigger>; 2], Failure> {
        let removes = matches!(sign, sym::MINUS | sym::REMOVE_APART);
        let is_open = Predicate::of(bare(belief)).is_open();
        if !(is_literal(belief) && !is_open || removes && (is_open && !belief.is_ground())) {
            return Err(self.not_a("belief", belief));
        }
        if removes {
            return Ok([None, self.disbelieve(belief)]);
        }
        let replaced = if sign == sym::REPLACE { self.withdraw(belief) } else { None };
        Ok([replaced, self.actor.believe(belief, sign == sym::ADD_LAST)])
    }

    /// The first half of `-+b`: removes a belief of the same predicate. Gives the event.
    pub fn withdraw(&mut self, belief: &Term) -> Option<Trigger> {
        if !is_literal(belief) || Predicate::of(bare(belief)).is_open() {
            return None;
        }
        let mark = self.bindings.mark();
        let first = self.bindings.fresh(core(belief).args().len() as u32);
        let any =
            map_core(belief, |core| Term::compound(core.view().0, (first..).map(Term::Var).take(core.args().len())));
        let removal = self.disbelieve(&any);
        self.bindings.undo(mark);
        removal
    }

    /// Does an action, whose arguments are worked out, and binds its variables. Gives the events of its effects.
    pub fn act(&mut self, action: &Term) -> Result<Vec<Trigger>, Failure> {
        let (runtime, plain) = (self.actor.runtime, &unknown::fixed(bare(action)));
        let refuse = |solver: &Self, why: &str| {
            solver.actor.vet_refusal();
            Err(failure("action_failed", format!("the action `{}` {why}", solver.show(action))))
        };
        if !is_literal(plain) {
            return refuse(self, "has no name");
        }
        let declared = runtime.actions.get(&plain.key());
        let done = match declared {
            Some(declared) => self.act_on_beliefs(plain, declared),
            None if runtime.setup.world.theory.is_some() => self.act_on_theory(plain).map(|done| (done, Vec::new())),
            None if !runtime.actions.is_empty() => return refuse(self, "is not declared"),
            None if runtime.settings.is_testing() => return refuse(self, "needs a declaration or a theory"),
            None => Some((plain.clone(), Vec::new())).filter(|_| plain.is_ground()),
        };
        match done {
            Some((done, events)) => {
                self.bindings.matches(plain, &done);
                self.actor.step.actor = Some(self.actor.mind.name);
                self.actor.step.action = Some(unknown::fixed(&done)).filter(|done| *done != Term::Atom(sym::SENSE_ACT));
                Ok(events)
            }
            None if runtime.setup.world.theory.is_none() && declared.is_none() => {
                refuse(self, "needs a value for each variable")
            }
            None => refuse(self, "is not possible"),
        }
    }

    /// The agent picks an instance, and the world picks its outcome.
    fn act_on_theory(&mut self, action: &Term) -> Option<Term> {
        let world = &self.actor.runtime.setup.world;
        spelling::counts(action);
        self.actor.find_out(Some(&action.canonical()));
        let mut ways = match world.transitions_for(Some(self.actor.mind.name), self.actor.port.world(), action) {
            Ok(ways) => ways,
            Err(Error::Fault { culprit: Some(culprit), .. })
                if culprit == action.canonical() && !action.is_ground() =>
            {
                return None;
            }
            Err(error) => {
                self.actor.abort(self.placed(error));
                return None;
            }
        };
        if self.actor.select() != Select::Any {
            let first = ways.first()?.action.clone();
            ways.retain(|way| way.action == first);
        }
        let way = ways.get(self.actor.choose(ways.len()))?;
        spelling::counts(&way.action);
        self.actor.emit(Command::Do(way.clone()));
        Some(way.action.clone())
    }

    fn act_on_beliefs(&mut self, action: &Term, declared: &[Action]) -> Option<(Term, Vec<Trigger>)> {
        let (mut ways, mut seen) = (Vec::new(), FxHashSet::default());
        let wants_all = self.actor.select() == Select::Any;
        for declared in declared {
            let mut bindings = Bindings::new(declared.scope.var_count());
            let action = bindings.import(action);
            let mut solver =
                Solver { actor: self.actor, bindings: &mut bindings, names: &declared.scope.names, ..*self };
            let effects = [&declared.deletes, &declared.adds].map(|effects| Term::list(effects.iter().cloned()));
            let way = Term::list([action.clone()].into_iter().chain(effects));
            let mut keep = |solver: &mut Solver| {
                let way = solver.evaluate(&way).canonical();
                let parts: Vec<_> = way.items().cloned().collect();
                if parts[0].is_ground() && seen.insert(way) {
                    ways.push(parts);
                }
            };
            let condition = Term::compound(
                sym::AND,
                [Term::compound(sym::UNIFY, [declared.head.clone(), action]), declared.precondition.clone()],
            );
            if wants_all {
                solver.each(&condition, keep);
            } else if solver.solve(&condition) {
                keep(&mut solver);
                break;
            }
        }
        let [done, deletes, adds] = &ways.get(self.actor.choose(ways.len()))?[..] else { return None };
        let mut events = Vec::new();
        for pattern in deletes.items() {
            events
                .extend(self.abolish(pattern, |literal| adds.items().any(|added| unknown::same(bare(added), literal))));
        }
        events.extend(adds.items().filter_map(|belief| self.actor.believe(belief, false)));
        Some((done.clone(), events))
    }

    /// Removes every belief that matches, whatever its sources, but for those to `spare`. Gives the events.
    pub fn abolish(&mut self, pattern: &Term, spare: impl Fn(&Term) -> bool) -> Vec<Trigger> {
        let mut bindings = Bindings::for_term(pattern);
        self.actor.touch(Touch::Reads(bare(pattern)));
        self.vet_removal(pattern);
        let candidates = self.actor.mind.beliefs.candidates(bare(pattern)).into_iter();
        let fits = |belief: &&Belief| {
            belief.body.is_none() && !spare(&belief.literal) && bindings.could_match(pattern, &belief.head())
        };
        let doomed: Vec<_> = candidates.filter(fits).cloned().collect();
        self.actor.freeze_choices();
        for belief in &doomed {
            self.actor.touch(Touch::Writes(&belief.literal));
            self.actor.mind.beliefs.remove(belief, &belief.notes);
        }
        doomed.into_iter().map(|belief| Trigger::with(Kind::REMOVED, belief.literal, &belief.notes)).collect()
    }
}
