//! What a message brings to those who get it.

use std::collections::BTreeSet;

use super::flow::{Table, Walk};
use super::values::{Frame, Mark, is_constant};
use crate::term::jason::{Predicate, bare, core, is_list};
use crate::term::{Term, sym};

impl Walk<'_> {
    /// Without receivers, it is a broadcast. `rest` has the reply and the timeout.
    pub fn send(&mut self, receivers: Option<&Term>, force: &Term, content: &Term, rest: &[Term], frame: &mut Frame) {
        let (sender, any) = (self.script, Mark::Any.term());
        let (names, scripts, is_to_others) = self.receivers(receivers, frame);
        let mut asked = frame.clone();
        for name in names {
            self.record(Table::Sent, &Term::compound(".send", [name, force.clone(), content.clone()]), frame);
        }
        let mut items = content.items();
        let mut parts: Vec<_> = items.by_ref().cloned().collect();
        parts.extend(Some(items.rest.clone()).filter(|rest| !is_list(rest)));
        for force in self.values(force, frame) {
            let force_name = force.name().filter(|_| is_constant(&force));
            match force_name {
                None => self.gap("a run works out what kind of message this is"),
                Some("tell") if !rest.is_empty() => self.doubt("nothing follows the values in this reply"),
                Some(_) => {}
            }
            for &receiver in &scripts {
                self.script = receiver;
                let handled = [any.clone(), force.clone(), content.clone(), any.clone()];
                self.record(Table::Goals, &Term::compound("kqml_received", handled), &mut frame.clone());
                if matches!(force_name, Some("askOne" | "askAll")) {
                    self.answer(content, force_name == Some("askAll"), frame, &mut asked);
                    continue;
                }
                for part in &parts {
                    let mut frame = frame.clone();
                    // An agent that tells whoever asks does not make its own percept true.
                    if is_to_others && receiver == sender {
                        frame.awaited = Some(Predicate::of(bare(part)));
                    }
                    self.receive(force_name, part, &mut frame);
                }
            }
            self.script = sender;
            match (force_name, rest) {
                (Some("askOne" | "askAll"), []) => self.believe(content, false, &mut asked),
                (Some("askOne"), [reply, ..]) => {
                    let answers = self.values(content, &mut asked).into_iter().chain([any.clone()]);
                    self.unify_any(reply, &Vec::from_iter(answers), frame);
                }
                _ => {}
            }
        }
        let rest = rest.iter().skip(usize::from(force.name() == Some("askOne"))).cloned();
        self.opaque(&Term::compound(".send", rest), frame, "go into `.send`");
    }

    /// What the receivers may be called, the scripts that they may run, and whether nothing names the sender's.
    fn receivers(&mut self, receivers: Option<&Term>, frame: &mut Frame) -> (Vec<Term>, BTreeSet<usize>, bool) {
        let mut names = Vec::new();
        for value in receivers.map_or([Mark::Any.term()].into(), |receivers| self.values(receivers, frame)) {
            self.lose(&value, "name an agent");
            names.extend(if is_list(&value) { self.items(&value) } else { vec![value] });
        }
        let (own, mut scripts) = (&self.cast.scripts[self.script], BTreeSet::new());
        for name in &names {
            match is_constant(name) {
                true if name.name() == Some("self") => _ = scripts.insert(self.script),
                true => scripts.extend(self.cast.run_by(name)),
                false => scripts.extend(0..self.cast.scripts.len()),
            }
        }
        let is_own = |name: &Term| {
            is_constant(name) && (name.name() == Some("self") || self.cast.run_by(name).contains(&self.script))
        };
        let is_to_others = own.names.len() == 1 && !own.has_newborns && !names.iter().any(is_own);
        if is_to_others && receivers.is_none() {
            scripts.remove(&self.script);
        }
        (names, scripts, is_to_others)
    }

    fn receive(&mut self, force: Option<&str>, content: &Term, frame: &mut Frame) {
        let is_computed = !core(content).is_callable();
        if is_computed && frame.within(content).iter().any(is_list) {
            let lists = frame.within(content).into_iter().filter(is_list).collect::<Vec<_>>();
            for item in lists.iter().flat_map(|list| self.items(list)).collect::<Vec<_>>() {
                let mut inner = frame.clone();
                inner.set(0, [item].into());
                crate::base::with_stack(|| self.receive(force, &Term::Var(0), &mut inner));
            }
        }
        match force {
            Some("tell") => self.believe(content, false, frame),
            Some("untell") => self.disbelieve(bare(content), frame),
            Some("signal") => self.signal(content, frame),
            Some("achieve") => self.post(content, frame),
            Some("unachieve") => self.goal(content, frame),
            Some("tellHow" | "askHow") => self.gap("an agent gets plans as it runs"),
            _ => {}
        }
    }

    /// The receiver answers a question from its beliefs, or by a plan. `asked` takes in the answers.
    fn answer(&mut self, question: &Term, wants_all: bool, frame: &Frame, asked: &mut Frame) {
        let mut inner = frame.clone();
        if wants_all {
            self.collect(question, question, frame);
        }
        // The first answer goes back.
        let count = self.sentence.len();
        question.each_var(&mut |var| self.sentence.push(var));
        self.test(question, &mut inner);
        self.sentence.truncate(count);
        let reply = [Mark::Any.term(), Term::Atom(sym::TELL), question.clone()];
        self.record(Table::Sent, &Term::compound(".send", reply), &mut inner.clone());
        asked.merge(&inner);
    }
}
