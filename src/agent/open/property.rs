//! Whether the inferred world tells apart all that a property does.

use super::OpenWorld;
use super::conditions::unquantified;
use super::flow::{Table, Walk};
use super::needs::named;
use super::ranges::ranges;
use super::text::Freed;
use super::values::Frame;
use crate::model::formula::Atom;
use crate::search::prove::claim::split_agent;
use crate::syntax::Sentence;
use crate::term::jason::{Predicate, bare, is_source, split};
use crate::term::{Term, literals};

impl OpenWorld {
    /// Why a search in this world cannot prove a property with these atoms, if it cannot.
    pub(super) fn gap_in(&self, atoms: &[Atom], property: &Sentence) -> Option<String> {
        let misread = || atoms.iter().find_map(|atom| self.misread(atom));
        let mut flow = self.flow.clone();
        flow.settle(&self.cast, &self.given, &self.home, &|walk| {
            (walk.is_property, walk.place) = (true, property.scope.span.clone());
            atoms.iter().for_each(|atom| walk.atom(atom));
        });
        let mut needs = std::mem::take(&mut flow.needs);
        flow.ledger.audit(&self.cast, &self.given, &mut needs);
        let wanted = ranges(&mut needs);
        let lacking = || {
            let mut slots = wanted.iter().zip(&self.ranges).enumerate();
            slots.find_map(|(slot, (wanted, have))| {
                let (value, name) = (wanted.difference(have).next()?, named(needs.predicate(slot)));
                Some(format!("the property tells apart more values of `{name}` than the program does, such as {value}"))
            })
        };
        needs.all_gaps().into_iter().next().or_else(lacking).or_else(misread)
    }

    /// A belief that is free, but not for the agent or in the form that the atom asks.
    fn misread(&self, atom: &Atom) -> Option<String> {
        let (Atom::Knows(asked) | Atom::Holds(asked)) = atom else { return None };
        let mut open = vec![(None, asked.clone())];
        while let Some((agent, formula)) = open.pop() {
            for part in literals(&formula) {
                match (split_agent(part), unquantified(part)) {
                    ((Some(named), inner), _) => open.push((Some(named.clone()), inner.clone())),
                    (_, Some(inner)) => open.push((agent.clone(), inner)),
                    _ if let Some(why) = self.misasked(part, agent.as_ref(), matches!(atom, Atom::Holds(_))) => {
                        return Some(why);
                    }
                    _ => {}
                }
            }
        }
        None
    }

    fn misasked(&self, literal: &Term, agent: Option<&Term>, asks_world: bool) -> Option<String> {
        let predicate = Predicate::of(bare(literal));
        let name = named(predicate);
        if self.freed.iter().any(|it| it.predicate.key.arity > 0 && it.fluent == Some(predicate.key.name)) {
            return Some(format!("a few values of `{name}` stand for all"));
        }
        let mut alike = self.freed.iter().filter(|freed| freed.predicate.key == predicate.key).peekable();
        alike.peek()?;
        let is_reader = |freed: &&Freed| {
            let mut readers = freed.readers.iter().map(|(name, _)| name.map(Term::Atom));
            freed.predicate == predicate && readers.any(|it| agent.is_none_or(|agent| it.as_ref() == Some(agent)))
        };
        match alike.find(is_reader) {
            None => Some(format!("the property asks for `{name}` where no plan does, so it is not free there")),
            Some(freed) if asks_world && !freed.is_plain() => {
                Some(format!("`{name}` is only what an agent is shown, so `holds` cannot ask for it; `knows` can"))
            }
            Some(_) if !split(literal).1.items().all(is_source) => {
                Some(format!("the property asks for an annotation of `{name}`, which a theory cannot give"))
            }
            Some(_) => None,
        }
    }
}

impl Walk<'_> {
    /// It is taken to speak of any agent.
    fn atom(&mut self, atom: &Atom) {
        let lowered = |term: &Term| self.cast.loader.as_ref().map_or(term.clone(), |loader| loader.lowered(term));
        let frame = &mut Frame::default();
        match atom {
            Atom::Knows(asked) | Atom::Holds(asked) => self.condition(&lowered(split_agent(asked).1), frame),
            Atom::Pursues(_, goal) => self.goal(&lowered(split_agent(goal).1), frame),
            Atom::Act(act) => {
                let action = lowered(act.action());
                for table in [Table::Actions, Table::Done, Table::Sent] {
                    self.match_rows(table, &action, &mut frame.clone());
                }
            }
            Atom::Done | Atom::Failed | Atom::Stuck | Atom::Standstill => {}
        }
    }
}
