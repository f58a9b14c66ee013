//! Jason's internal actions and functions. One that is not named here may depend on all its arguments.

use super::flow::{Table, Walk};
use super::values::{Frame, Mark, Values, is_constant};
use crate::term::jason::{Trigger, core, is_list, is_literal};
use crate::term::{Term, sym};

/// The longest `.range` whose numbers are followed.
const MAX_RANGE: i64 = 64;

impl Walk<'_> {
    pub fn call(&mut self, call: &Term, frame: &mut Frame) {
        let (name, args) = call.named();
        let (any, how) = ([Mark::Any.term()], format!("go into `{name}`"));
        match (name.trim_start_matches("jason.stdlib"), args) {
            (".print" | ".println", _) => args.iter().for_each(|arg| drop(self.values(arg, frame))),
            (".my_name", [name]) => {
                let script = &self.cast.scripts[self.script];
                let names = script.names.iter().map(|name| Term::Atom(*name));
                self.unify_any(
                    name,
                    &Vec::from_iter(names.chain(any.into_iter().filter(|_| script.has_newborns))),
                    frame,
                );
            }
            (".member", [item, list]) => {
                let lists = self.values(list, frame);
                let items: Vec<_> = lists.iter().flat_map(|list| self.items(list)).collect();
                frame.fill(list, &any);
                self.unify_any(item, &items, frame);
            }
            (".range", [number, Term::Int(low), Term::Int(high)]) if high.saturating_sub(*low) < MAX_RANGE => {
                self.unify_any(number, &Vec::from_iter((*low..=*high).map(Term::Int)), frame);
            }
            (".findall" | ".setof" | ".min" | ".max", [template, formula, result]) => {
                self.collect(template, formula, frame);
                self.unify_any(result, &any, frame);
            }
            (".count", [formula, result]) => {
                self.collect(&Term::NIL, formula, frame);
                self.unify_any(result, &any, frame);
            }
            (".random", [number]) => _ = self.unify_any(number, &[Mark::Number.term()], frame),
            (".belief", [literal]) => self.condition(literal, frame),
            (".eval", [result, formula]) => {
                self.perhaps(frame, |walk, frame| walk.condition(formula, frame));
                self.unify_any(result, &any, frame);
            }
            (".asserta" | ".assertz", [belief]) => self.believe(belief, false, frame),
            (".abolish", [belief]) => self.abolish(belief, frame),
            (".wait", [awaited, rest @ ..]) => {
                self.perhaps(frame, |walk, frame| walk.wait(awaited, frame));
                self.opaque(&Term::compound(name, rest.iter().cloned()), frame, &how);
            }
            (".at", [_, event]) | (".signal", [event, ..]) => {
                self.opaque(&Term::compound(name, args.iter().filter(|arg| *arg != event).cloned()), frame, &how);
                match self.trigger(event) {
                    Some(event) if event.kind.goal != sym::NONE => self.post(&event.subject(), &mut frame.clone()),
                    Some(event) => self.signal(&event.subject(), frame),
                    None => self.doubt("a run works out this event"),
                }
            }
            (".send", [receivers, force, content, rest @ ..]) => {
                self.send(Some(receivers), force, content, rest, frame);
            }
            (".broadcast", [force, content]) => self.send(None, force, content, &[], frame),
            (".desire" | ".intend" | ".suspended", [goal, rest @ ..]) => {
                self.goal(goal, frame);
                self.look_within(&Term::compound(name, rest.iter().cloned()), frame);
            }
            (
                ".drop_desire"
                | ".drop_intention"
                | ".drop_event"
                | ".drop_future_intention"
                | ".succeed_goal"
                | ".fail_goal"
                | ".suspend"
                | ".resume",
                [goal, rest @ ..],
            ) => {
                self.perhaps(frame, |walk, frame| walk.goal(goal, frame));
                self.opaque(&Term::compound(name, rest.iter().cloned()), frame, &how);
            }
            (".intention" | ".current_intention", _) => self.look_within(call, frame),
            (".include", [Term::Str(_), Term::Atom(_)]) | (".create_agent", [_] | [_, Term::Str(_), ..]) => {
                self.opaque(call, frame, &how);
            }
            (".include" | ".create_agent" | ".add_plan", _) => self.gap("an agent gets plans as it runs"),
            (".relevant_plan" | ".relevant_plans", _) => {
                self.opaque(call, frame, &how);
                self.doubt("the agent looks into its own state");
            }
            _ => self.opaque(call, frame, &how),
        }
    }

    pub fn function(&mut self, call: &Term, frame: &mut Frame) -> Values {
        match call.named() {
            (".count", [formula]) => self.collect(&Term::NIL, formula, frame),
            (":-", [rule]) => {
                let result = self.sentence.iter().max().map_or(0, |last| last + 1).max(rule.var_bound());
                let mut inner = frame.clone();
                inner.set(result, [Mark::Unbound.term()].into());
                // The first answer is used.
                self.sentence.extend([result; 2]);
                let asked = Term::compound(rule.view().0, rule.args().iter().cloned().chain([Term::Var(result)]));
                self.condition(&asked, &mut inner);
                self.sentence.truncate(self.sentence.len() - 2);
                return inner.get(result);
            }
            (name, _) => self.opaque(call, &mut frame.clone(), &format!("go into `{name}`")),
        }
        [Mark::Number.term()].into()
    }

    /// What may or may not bind its variables.
    pub fn perhaps(&mut self, frame: &mut Frame, work: impl FnOnce(&mut Self, &mut Frame)) {
        let mut after = frame.clone();
        work(self, &mut after);
        frame.merge(&after);
    }

    /// The items of a value that should be a list.
    pub fn items(&mut self, list: &Term) -> Vec<Term> {
        let mut items = list.items();
        let mut found: Vec<_> = items.by_ref().cloned().collect();
        if Mark::of(items.rest).is_some() {
            self.lose(items.rest, "are taken apart");
            found.push(Mark::Any.term());
        }
        found
    }

    /// All answers to a formula.
    pub fn collect(&mut self, template: &Term, formula: &Term, frame: &Frame) {
        let inner = &mut frame.clone();
        inner.age();
        let drawn = self.drawing(|walk| walk.condition(formula, inner));
        self.count(drawn, "are counted");
        self.values(template, inner).iter().for_each(|value| self.lose(value, "are counted"));
    }

    fn wait(&mut self, awaited: &Term, frame: &mut Frame) {
        let is_time = |value: &Term| value.as_f64().is_some() || Mark::of(value) == Some(Mark::Number);
        match awaited {
            _ if is_time(awaited) || awaited.view().0.is_arithmetic() => {
                self.opaque(&Term::list([awaited.clone()]), frame, "go into `.wait`");
            }
            Term::Var(var) if frame.get(*var).iter().all(is_time) => {}
            _ if let Some(trigger) = self.trigger(awaited) => self.react(&trigger, frame),
            _ => self.condition(awaited, frame),
        }
    }

    /// A trigger that is written out, in braces or as a string without variables.
    fn trigger(&self, term: &Term) -> Option<Trigger> {
        let Term::Str(text) = term else { return Trigger::from_term(term) };
        let parsed = self.cast.loader.as_ref()?.term(&format!("{{{}}}", &**text)).ok()?;
        Trigger::from_term(&parsed).filter(|_| parsed.is_ground())
    }

    /// An event that adds no belief.
    pub fn signal(&mut self, literal: &Term, frame: &mut Frame) {
        self.record(Table::Beliefs, literal, frame);
        self.flow.ledger.note_signalled(self.script, literal);
    }

    /// A goal that the agent may be pursuing. The event of a belief may be asked for in the same way.
    pub fn goal(&mut self, goal: &Term, frame: &mut Frame) {
        if core(goal).is_callable() && (!is_literal(goal) || is_list(goal)) {
            return self.look_within(goal, frame);
        }
        let rows = [Table::Goals, Table::Achieved].map(|table| self.rows_for(table, goal)).concat();
        self.unify_any(core(goal), &rows, frame);
        self.annotations(goal, Mark::Any, frame);
    }

    /// A call that shows the agent's intentions.
    fn look_within(&mut self, call: &Term, frame: &mut Frame) {
        for arg in call.args().iter().filter(|arg| !arg.is_ground() || !arg.args().is_empty() && is_constant(arg)) {
            self.unify(arg, &Mark::Hidden.term(), frame);
        }
    }
}
