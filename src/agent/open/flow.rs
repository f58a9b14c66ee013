//! Follows values through the program, until it finds no more: an abstract interpretation.
//!
//! Tables hold all that may be believed, posted, answered and done. They ignore the order of events.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use super::beliefs::{Ledger, Use};
use super::given::{Given, loosened};
use super::needs::Needs;
use super::script::{Cast, Control, Plan};
use super::values::{Frame, Mark, Slot, aged, is_constant, slots, vars};
use crate::base::source::Span;
use crate::base::with_stack;
use crate::syntax::asl::jason::unplaced;
use crate::term::jason::{Kind, Predicate, Trigger, bare, core, is_internal, steps_of};
use crate::term::{Key, Term, is_comparison, sym};

/// A table takes this many rows from the program's steps before it takes their new arguments for any.
const MAX_ROWS: usize = 24;

/// A term that a run builds is followed to this depth.
const MAX_DEPTH: u32 = 3;

/// The events of Jason's platform.
const FROM_JASON: [(Kind, &str, usize); 5] = [
    (Kind::ACHIEVE, "kqml_received", 4),
    (Kind::ADDED, "provider", 2),
    (Kind::ADDED, "jag_sleeping", 0),
    (Kind::ADDED, "jag_awaking", 0),
    (Kind::ADDED, "jag_shutting_down", 1),
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Table {
    Beliefs,
    /// Goals of both kinds.
    Goals,
    /// What plans make of those.
    Achieved,
    /// Calls of rules.
    Asked,
    Derived,
    Actions,
    /// What declarations make of those.
    Done,
    /// Messages, as `.send(Receiver, Performative, Content)`.
    Sent,
}

#[derive(Clone, Default)]
struct Rows {
    rows: IndexSet<Term>,
    /// How many of them are initial beliefs.
    initial: usize,
}

/// What has been found so far.
#[derive(Clone, Default)]
pub(super) struct Flow {
    /// Of each script. The namespace and the sign of a literal are left out.
    tables: IndexMap<(usize, Table, Key), Rows>,
    /// The slots whose values a rule runs through.
    pub enumerated: IndexMap<(usize, Key), BTreeSet<Slot>>,
    pub needs: Needs,
    pub ledger: Ledger,
    /// The actions that nothing declares, each with a place.
    pub actions: IndexMap<Key, Span>,
}

impl Flow {
    /// Goes through the program, and through `more`, until nothing is new.
    pub fn settle(&mut self, cast: &Cast, given: &Given, home: &Span, more: &dyn Fn(&mut Walk)) {
        loop {
            let before = self.size();
            for script in 0..cast.scripts.len() {
                let (sentence, drawn, place) = (Vec::new(), BTreeSet::new(), home.clone());
                let mut walk = Walk {
                    flow: self,
                    cast,
                    given,
                    script,
                    place,
                    sentence,
                    drawn,
                    is_property: false,
                    shares_variables: false,
                };
                walk.script();
                more(&mut walk);
            }
            if self.size() == before {
                return;
            }
        }
    }

    fn size(&self) -> usize {
        let rows = self.tables.values().map(|table| table.rows.len());
        rows.chain(self.enumerated.values().map(BTreeSet::len)).sum::<usize>() + self.ledger.size()
    }

    /// True if an action is done with a value of the world's.
    pub fn acts_on_values(&self) -> bool {
        let actions = self.tables.iter().filter(|((_, table, _), _)| matches!(table, Table::Actions | Table::Done));
        actions.flat_map(|(_, table)| &table.rows).any(|row| slots(row).next().is_some())
    }
}

/// One pass through one script.
pub(super) struct Walk<'a> {
    pub flow: &'a mut Flow,
    pub cast: &'a Cast,
    pub given: &'a Given,
    pub script: usize,
    pub place: Span,
    /// Each occurrence of a variable in the sentence in hand.
    pub sentence: Vec<u32>,
    /// The slots that have given a value to a variable.
    pub drawn: BTreeSet<Slot>,
    /// A property frees nothing, and takes no first answer.
    pub is_property: bool,
    /// True if the condition in hand may bind a variable of the rest of its sentence.
    pub shares_variables: bool,
}

impl Walk<'_> {
    /// The rows that may match a literal, or a variable.
    pub fn rows_for(&self, table: Table, literal: &Term) -> Vec<Term> {
        let (tables, own) = (&self.flow.tables, (self.script, table));
        if core(literal).is_callable() {
            let found = tables.get(&(self.script, table, core(literal).key()));
            return found.into_iter().flat_map(|found| found.rows.iter().cloned()).collect();
        }
        let all = tables.iter().filter(|((script, table, _), _)| (*script, *table) == own);
        all.flat_map(|(_, found)| found.rows.iter().cloned()).collect()
    }

    pub fn match_rows(&mut self, table: Table, literal: &Term, frame: &mut Frame) -> bool {
        self.unify_any(core(literal), &self.rows_for(table, literal), frame)
    }

    /// Adds the values of a literal to a table, and gives them.
    pub fn record(&mut self, table: Table, literal: &Term, frame: &mut Frame) -> Vec<Term> {
        let mut rows = Vec::new();
        for row in self.rows(literal, frame) {
            match Mark::of(core(&row)) {
                Some(Mark::Unbound) => {}
                Some(_) if matches!(table, Table::Achieved | Table::Derived | Table::Done) => {}
                Some(_) => self.doubt("a run works out this goal, belief or message"),
                None => {
                    self.insert(table, aged(core(&row)));
                    rows.push(row);
                }
            }
        }
        rows
    }

    fn insert(&mut self, table: Table, row: Term) {
        let key = (self.script, table, row.key());
        let Rows { rows, initial } = self.flow.tables.entry(key).or_default();
        let added = rows.len() - *initial;
        let is_kept = |at: usize, arg: &Term| match added / MAX_ROWS {
            _ if Mark::of(arg).is_some() => true,
            0 => arg.depth() <= MAX_DEPTH || is_constant(arg),
            1..4 => rows.iter().any(|other| other.args()[at] == *arg),
            _ => false,
        };
        if rows.contains(&row) {
            return;
        }
        let mut kept = Vec::from_iter(row.args().iter().enumerate().map(|(at, arg)| is_kept(at, arg))).into_iter();
        let row = row.map_args(|arg| match kept.next() {
            Some(true) => arg.clone(),
            _ => {
                self.lose(arg, "mix with too many others");
                Mark::Any.term()
            }
        });
        self.flow.tables[&key].rows.insert(row);
    }

    fn begin(&mut self, whole: &Term, place: &Span) -> Frame {
        (self.sentence, self.place) = (vars(whole), place.clone());
        self.drawn.clear();
        Frame::default()
    }

    fn script(&mut self) {
        let script = &self.cast.scripts[self.script];
        if self.flow.ledger.start(self.script, script) {
            script.beliefs.iter().for_each(|belief| self.believe_at_first(belief));
            self.given.arrivals.iter().for_each(|arrival| self.arrive(arrival));
            if self.cast.is_jason() {
                FROM_JASON.iter().for_each(|&(kind, name, arity)| {
                    self.arrive(&Trigger::new(kind, &Key::new(name, arity).pattern()))
                });
            }
        }
        for (goal, place) in &script.goals {
            let mut frame = self.begin(goal, place);
            self.post(goal, &mut frame);
        }
        for (head, body, place) in &script.rules {
            let mut frame = self.begin(&Term::list([head.clone(), body.clone()]), place);
            self.rule(head, body, &mut frame);
        }
        // In a project, a declaration holds for every agent that does the action.
        for action in &self.cast.actions {
            let is_own = script.actions.iter().any(|own| own.scope.span == action.scope.span);
            if !is_own && self.rows_for(Table::Actions, &action.head).is_empty() {
                continue;
            }
            let parts = [&action.head, &action.precondition].into_iter().chain(&action.deletes).chain(&action.adds);
            let frame = &mut self.begin(&Term::list(parts.cloned()), &action.scope.span);
            self.match_rows(Table::Actions, &action.head, frame);
            self.condition(&action.precondition, frame);
            action.deletes.iter().for_each(|belief| self.abolish(belief, frame));
            action.adds.iter().for_each(|belief| self.believe(belief, false, frame));
            self.record(Table::Done, &action.head, frame);
        }
        for plan in &script.plans {
            let frame = self.begin(plan.variables.as_ref().unwrap_or(&plan.whole()), &plan.place);
            self.plan(plan, frame);
        }
    }

    fn believe_at_first(&mut self, belief: &Term) {
        self.flow.ledger.note_initial(self.script, belief);
        for row in self.rows(belief, &mut Frame::default()) {
            let table = self.flow.tables.entry((self.script, Table::Beliefs, core(&row).key())).or_default();
            table.initial += usize::from(table.rows.insert(core(&row).clone()));
        }
    }

    /// An event from outside the program.
    fn arrive(&mut self, Trigger { kind, literal, .. }: &Trigger) {
        let row = loosened(core(literal));
        if kind.goal == sym::NONE {
            self.flow.ledger.note_arrival(self.script, literal);
        }
        self.insert(if kind.goal == sym::NONE { Table::Beliefs } else { Table::Goals }, row);
    }

    fn rule(&mut self, head: &Term, body: &Term, frame: &mut Frame) {
        if core(head).key() == Key::new("select__option", 4) {
            self.insert(Table::Asked, core(head).map_args(|_| Mark::Hidden.term()));
        }
        self.match_rows(Table::Asked, head, frame);
        self.annotations(head, Mark::Any, frame);
        self.condition(body, frame);
        self.record(Table::Derived, head, frame);
        self.flow.enumerated.entry((self.script, core(head).key())).or_default().extend(&self.drawn);
    }

    fn plan(&mut self, plan: &Plan, mut frame: Frame) {
        let frame = &mut frame;
        self.place = plan.place.clone();
        match &plan.trigger {
            Some(trigger) => {
                self.react(trigger, frame);
                let drawn = self.drawing(|walk| walk.condition(&plan.context, frame));
                if self.cast.control != Control::InOrder && !self.cast.goals_are_conditions && self.may_fail(plan) {
                    self.count(drawn, "are each tried, if the plan fails");
                }
            }
            None => {
                let drawn = self.drawing(|walk| walk.condition(&plan.context, frame));
                self.count(drawn, "each raise an event, and there may be any number of them");
            }
        }
        plan.until.iter().for_each(|until| self.condition(until, &mut frame.clone()));
        plan.subplans.iter().for_each(|subplan| with_stack(|| self.plan(subplan, frame.clone())));
        self.place = plan.place.clone();
        self.steps(&plan.body, frame);
        if let Some(trigger) = plan.trigger.as_ref().filter(|trigger| trigger.kind.goal != sym::NONE) {
            self.record(Table::Achieved, &trigger.literal, frame);
        }
    }

    fn may_fail(&self, plan: &Plan) -> bool {
        let is_sure = |step: &Term| step.view().0.is_ordinary() && !self.is_declared(step.key());
        !plan.body.items().all(|step| step.view().0 == sym::PRINT || is_sure(step))
    }

    /// A trigger, of a plan or of `.wait`.
    pub fn react(&mut self, trigger: &Trigger, frame: &mut Frame) {
        let (Kind { change, goal }, subject) = (trigger.kind, trigger.subject());
        if goal != sym::NONE {
            self.match_rows(Table::Goals, &subject, frame);
            // The annotations of a failure show the step that failed.
            self.annotations(&subject, if change == sym::PLUS { Mark::Any } else { Mark::Hidden }, frame);
            if self.cast.goals_are_conditions && subject != Term::TRUE {
                self.condition(&subject, &mut frame.clone());
            }
            return;
        }
        let used = if change == sym::MINUS { Use::Loss } else { Use::Gain };
        let drawn = self.drawing(|walk| walk.conjunction(&subject, used, frame));
        let shown: BTreeSet<_> = frame.within(&subject).iter().flat_map(slots).collect();
        self.count(&drawn & &shown, "each raise an event, and there may be any number of them");
    }

    pub fn steps(&mut self, body: &Term, frame: &mut Frame) {
        for step in steps_of(body).unwrap_or(body).items() {
            let (step, range) = unplaced(step);
            if let Some(range) = range.filter(|range| range.end <= self.place.source().text().len()) {
                self.place = self.place.source().span(range);
            }
            let before = (self.cast.control == Control::Outlined).then(|| frame.clone());
            with_stack(|| self.step(step, frame));
            before.iter().for_each(|before| frame.merge(before));
        }
    }

    fn step(&mut self, step: &Term, frame: &mut Frame) {
        match step.view() {
            (sym::IF | sym::WHILE | sym::FOR, [condition, blocks @ ..]) => {
                let mut inner = frame.clone();
                let drawn = self.drawing(|walk| walk.condition(condition, &mut inner));
                self.count(drawn.into_iter().filter(|_| step.view().0 == sym::FOR).collect(), "are counted");
                blocks.iter().take(1).for_each(|block| self.steps(block, &mut inner));
                blocks.iter().skip(1).for_each(|block| self.steps(block, frame));
                frame.merge(&inner);
            }
            (sym::FORK, [_, branches @ ..]) | (sym::PARALLEL, branches) => self.branches(branches, frame),
            (sym::PLAN, [steps]) => self.steps(steps, frame),
            (sym::GOAL, [success, means, failure]) => {
                [success, failure].into_iter().for_each(|formula| self.condition(formula, &mut frame.clone()));
                self.step(means, frame);
            }
            (sym::BODY | sym::STEPS, _) => self.steps(step, frame),
            (sym::ACHIEVE, [goal]) => self.post(goal, frame),
            (sym::SPAWN, [goal]) => self.post(goal, &mut frame.clone()),
            (sym::TEST | sym::WAIT, [formula]) => self.test(formula, frame),
            (sym::PLUS | sym::ADD_APART | sym::ADD_LAST, [belief]) => self.believe(belief, false, frame),
            (sym::REPLACE, [belief]) => self.believe(belief, true, frame),
            (sym::MINUS | sym::REMOVE_APART, [belief]) => self.disbelieve(belief, frame),
            (sym::TRUE | sym::FALSE | sym::NOT | sym::AND | sym::OR | sym::FUNCTION, _) => self.condition(step, frame),
            _ if is_comparison(step) || is_internal(bare(step)) => self.condition(step, frame),
            _ if !core(step).is_callable() => {
                self.gap("a run works out this step");
                let known =
                    frame.within(step).into_iter().filter(|value| Mark::of(value).is_none() && value.is_callable());
                known.filter(|value| value.view().0.is_ordinary()).for_each(|action| self.act(&action, frame));
            }
            _ => self.act(bare(step), frame),
        }
    }

    pub fn gap(&mut self, what: impl std::fmt::Display) {
        self.flow.needs.gap(what, &self.place);
    }

    fn branches(&mut self, branches: &[Term], frame: &mut Frame) {
        // Either may be the first to bind a variable that they share.
        for (at, branch) in branches.iter().enumerate() {
            let shared = vars(branch).into_iter().filter(|var| branches[..at].iter().any(|it| vars(it).contains(var)));
            shared.for_each(|var| frame.fill(&Term::Var(var), &[Mark::Any.term()]));
        }
        let before = frame.clone();
        for branch in branches {
            let mut inner = before.clone();
            self.steps(branch, &mut inner);
            frame.merge(&inner);
        }
    }

    /// A goal may also end without its plan, and then binds nothing.
    pub fn post(&mut self, goal: &Term, frame: &mut Frame) {
        if self.cast.goals_are_conditions {
            self.condition(goal, &mut frame.clone());
        }
        let rows = self.record(Table::Goals, goal, frame);
        let keys: IndexSet<_> = rows.iter().map(|row| core(row).key()).collect();
        let answers: Vec<_> = keys.iter().flat_map(|key| self.rows_for(Table::Achieved, &key.pattern())).collect();
        self.perhaps(frame, |walk, frame| walk.take_back(core(goal), &answers, frame));
    }

    /// A test goal, for which Jason looks for a plan if the beliefs have no answer.
    pub fn test(&mut self, formula: &Term, frame: &mut Frame) {
        let mut by_plan = frame.clone();
        self.conjunction(formula, Use::Test, frame);
        if self.flow.ledger.has_test_plan(self.script, formula) {
            self.post(formula, &mut by_plan);
            frame.merge(&by_plan);
        }
    }

    fn is_declared(&self, key: Key) -> bool {
        self.given.actions.contains(&key) || self.cast.actions.iter().any(|action| action.head.key() == key)
    }

    fn act(&mut self, action: &Term, frame: &mut Frame) {
        let key = action.key();
        if self.given.actions.contains(&key) {
            self.opaque(action, frame, &format!("go to the theory's action `{key}`"));
        }
        self.record(Table::Actions, action, frame);
        if !self.is_declared(key) {
            self.flow.actions.entry(key).or_insert_with(|| self.place.clone());
        } else if !self.given.actions.contains(&key) {
            self.take_back(action, &self.rows_for(Table::Done, action), frame);
        }
    }

    /// `+b`, or `-+b`.
    pub fn believe(&mut self, belief: &Term, replaces: bool, frame: &mut Frame) {
        if belief.view().0 == sym::NECK {
            return self.gap("the agent learns a rule");
        }
        let rows = self.record(Table::Beliefs, belief, frame);
        if rows.iter().any(|row| row.view().0 == sym::NECK) {
            self.gap("the agent learns a rule");
        }
        let written = if core(belief).is_callable() {
            vec![belief.clone()]
        } else {
            rows.iter().map(super::values::pattern).collect()
        };
        written.iter().for_each(|belief| self.flow.ledger.note_added(self.script, belief, replaces, frame.awaited));
        for row in rows.iter().filter(|row| !is_constant(row)) {
            slots(row).for_each(|slot| {
                self.flow.ledger.note_stored(self.script, Predicate::of(bare(row)), slot, &self.place)
            });
        }
    }

    /// `-b`, which binds its variables if there is such a belief.
    pub fn disbelieve(&mut self, belief: &Term, frame: &mut Frame) {
        self.flow.ledger.note_removed(self.script, belief, false, &self.place);
        self.perhaps(frame, |walk, frame| {
            walk.match_rows(Table::Beliefs, belief, frame);
            walk.annotations(belief, Mark::Any, frame);
        });
    }

    /// The removal of all that matches, whatever its source.
    pub fn abolish(&mut self, belief: &Term, frame: &Frame) {
        self.flow.ledger.note_removed(self.script, belief, true, &self.place);
        self.disbelieve(belief, &mut frame.clone());
    }
}
