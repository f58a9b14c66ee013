//! The product of a model and an automaton, a stretch of states at a time.

use std::collections::hash_map::Entry;
use std::ops::Range;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::automaton::{Automaton, Reaction};
use super::crew::Crew;
use super::visited::{NO_NODE, Node, Visited, hash};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::model::expansion::{Expansion, Label, Model};
use crate::model::intern::{put, take};
use crate::term::Term;

/// A state of the product is the automaton's, a place in `word`, and the model's.
pub(crate) struct Product<'a> {
    pub automaton: &'a Mutex<Automaton>,
    pub budget: &'a Budget,
    pub crew: &'a Crew,
    /// The only actions that a run may do.
    pub word: Option<&'a Word>,
}

/// Actions, of which those from `loop_start` on repeat.
pub(crate) struct Word {
    pub actions: Vec<Term>,
    pub loop_start: usize,
}

/// The place of a run that has left the word. Arcs lead there only to tell fairness which tasks could move.
const ASTRAY: usize = u32::MAX as usize;

/// What a cycle must know of an arc.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Tag {
    pub put_off: u64,
    pub is_choice: bool,
    /// Which view of the state it leaves.
    pub view: u32,
    pub movers: SmallVec<[u32; 2]>,
}

pub(crate) struct Arc {
    pub hash: u64,
    pub target: Range<u32>,
    /// The target's node, if it is known to have one.
    pub node: Node,
    /// Which view of the state it leaves.
    pub view: u32,
    pub action: Option<u32>,
}

pub(crate) enum Status {
    /// Where its arcs stand, and its tags if a cycle may need them.
    Open {
        arcs: Range<usize>,
        tags: Range<usize>,
        /// True if some moves have been put off.
        is_reduced: bool,
    },
    /// A run that gets to this view is accepted.
    Accepted {
        view: usize,
        ends: bool,
    },
    /// The model must learn first.
    Deferred,
    Failed(Box<Error>),
}

/// What follows some states.
#[derive(Default)]
pub(crate) struct Stretch {
    pub statuses: Vec<Status>,
    pub arcs: Vec<Arc>,
    pub tags: Vec<Tag>,
    bytes: Vec<u8>,
}

impl Stretch {
    pub fn clear(&mut self) {
        self.statuses.clear();
        self.arcs.clear();
        self.tags.clear();
        self.bytes.clear();
    }

    /// The bytes of all its targets.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub fn target(&self, arc: &Arc) -> &[u8] {
        &self.bytes[arc.target.start as usize..arc.target.end as usize]
    }

    /// Finds the targets' nodes, and keeps only the arcs that may lie on a loop of interest or that `is_news`.
    pub fn look_up(&mut self, visited: &Visited, is_news: impl Fn(&Arc) -> bool) {
        let mut found: Vec<_> = self.arcs.iter().map(|arc| (arc.hash, NO_NODE)).collect();
        visited.find_all(&mut found, |position| self.target(&self.arcs[position]));
        let mut kept = 0;
        for status in &mut self.statuses {
            let Status::Open { arcs, tags, is_reduced } = status else { continue };
            let start = kept;
            for at in arcs.clone() {
                let arc = &mut self.arcs[at];
                arc.node = found[at].1;
                if tags.end > tags.start || *is_reduced || is_news(arc) {
                    self.arcs.swap(kept, at);
                    kept += 1;
                }
            }
            *arcs = start..kept;
        }
        self.arcs.truncate(kept);
    }
}

/// What a thread keeps for itself.
#[derive(Default)]
pub(crate) struct Worker {
    pub expansion: Expansion,
    reactions: FxHashMap<(u32, Label), Reaction>,
}

impl Product<'_> {
    pub fn start(&self, model_state: &[u8]) -> Vec<u8> {
        [&[0, 0][..1 + usize::from(self.word.is_some())], model_state].concat()
    }

    #[inline]
    pub fn split<'s>(&self, mut state: &'s [u8]) -> (u32, usize, &'s [u8]) {
        let automaton_state = take(&mut state);
        let place = if self.word.is_some() { take(&mut state) as usize } else { 0 };
        (automaton_state, place, state)
    }

    /// Adds a state's status to `out`.
    pub fn expand(&self, model: &dyn Model, state: &[u8], worker: &mut Worker, out: &mut Stretch) {
        worker.expansion.clear();
        let (_, place, model_state) = self.split(state);
        let is_whole = if place == ASTRAY { Ok(true) } else { model.expand(model_state, &mut worker.expansion) };
        let status = is_whole
            .and_then(|is_whole| if is_whole { self.join(model, state, worker, out) } else { Ok(Status::Deferred) });
        out.statuses.push(status.unwrap_or_else(|error| Status::Failed(Box::new(error))));
    }

    /// Gives a state's status, which is never `Deferred`. `out` has only its arcs.
    pub fn expand_learning(
        &self,
        model: &mut dyn Model,
        state: &[u8],
        worker: &mut Worker,
        out: &mut Stretch,
    ) -> Status {
        worker.expansion.clear();
        out.clear();
        let expanded = model.expand_learning(self.split(state).2, &mut worker.expansion);
        expanded
            .and_then(|()| self.join(model, state, worker, out))
            .unwrap_or_else(|error| Status::Failed(Box::new(error)))
    }

    fn join(&self, model: &dyn Model, state: &[u8], worker: &mut Worker, out: &mut Stretch) -> Result<Status> {
        let (automaton_state, place, _) = self.split(state);
        let (first_arc, first_tag, expansion) = (out.arcs.len(), out.tags.len(), &worker.expansion);
        for (number, view) in expansion.views.iter().enumerate() {
            let reaction = match worker.reactions.entry((automaton_state, view.label)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    new.insert(self.automaton.lock().react(automaton_state, view.label, self.budget)?)
                }
            };
            if reaction.accepts_all || view.ends && reaction.accepts_staying {
                return Ok(Status::Accepted { view: number, ends: view.ends });
            }
            for &(next, put_off) in &reaction.next {
                for edge in &expansion.edges[view.edges.clone()] {
                    let place = match self.word {
                        None => None,
                        Some(_) if edge.action.is_none() => Some(place),
                        Some(word) => match word.after(place, edge.action.map(|action| model.action(action))) {
                            None if edge.movers.is_empty() => continue,
                            further => further.or(Some(ASTRAY)),
                        },
                    };
                    let start = out.bytes.len();
                    put(&mut out.bytes, next);
                    place.into_iter().for_each(|place| put(&mut out.bytes, place as u32));
                    if place != Some(ASTRAY) {
                        out.bytes.extend_from_slice(&expansion.bytes[edge.target.clone()]);
                    }
                    let (hash, target) = (hash(&out.bytes[start..]), start as u32..out.bytes.len() as u32);
                    out.arcs.push(Arc { hash, target, node: NO_NODE, view: number as u32, action: edge.action });
                    if reaction.may_cycle {
                        let movers = expansion.movers[edge.movers.clone()].into();
                        out.tags.push(Tag { put_off, is_choice: view.is_choice, view: number as u32, movers });
                    }
                }
            }
        }
        Ok(Status::Open {
            arcs: first_arc..out.arcs.len(),
            tags: first_tag..out.tags.len(),
            is_reduced: expansion.is_reduced,
        })
    }
}

impl Word {
    fn after(&self, place: usize, action: Option<Term>) -> Option<usize> {
        let next = if place + 1 == self.actions.len() { self.loop_start } else { place + 1 };
        (self.actions.get(place) == action.as_ref()).then_some(next)
    }
}
