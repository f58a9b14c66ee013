//! The search for a run that the automaton accepts, fewest actions first.
//!
//! Threads expand a batch of states, and look their successors up in the visited set while nothing changes it.
//! One thread then files what is new, in order. So the search is the same on any number of threads.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use super::cycles::Cycles;
use super::ignoring::Ignoring;
use super::product::{Arc, Product, Status, Stretch, Worker};
use super::visited::{NO_NODE, Node, Visited, hash};
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::engine::Config;
use crate::model::expansion::{Label, Model};
use crate::term::Term;

/// The marks of nodes that are no members of [`Cycles`]: so far only one more action reaches it; or its level is sure.
const TENTATIVE: u32 = u32::MAX;
const SURE: u32 = u32::MAX - 1;

const STRETCH: usize = 64;
const BATCH: usize = 64 * STRETCH;

/// To ask the engine once takes about as long as to expand this many states from memory.
pub(super) const ASKING: usize = 16;

/// To make this many bytes of successors takes about as long as to expand one more state.
const BYTES_PER_WORK: usize = 256;

/// The model is revised at each doubling from this many states on, so that the attempts cost a fixed share of the time.
const FIRST_REVISION: usize = 64;

/// How often a search that has reached its limit may start again.
const MOST_CUTS: usize = 2;

#[derive(Clone, Copy)]
pub(crate) struct Bounds<'a> {
    pub threads: usize,
    pub fair: bool,
    pub max_actions: Option<usize>,
    pub max_states: usize,
    /// Is told how many states there are so far.
    pub progress: &'a AtomicUsize,
}

/// A state of a run, and the action by which the run leaves it.
pub(crate) struct Hop {
    pub state: Vec<u8>,
    pub view: usize,
    pub label: Label,
    pub action: Option<Term>,
}

/// How a run goes on after its last state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tail {
    /// In any way.
    Open,
    Ends,
    /// The last state is the one at this position, and so the steps from there repeat.
    Loop(usize),
}

pub(crate) enum Finding {
    Run(Vec<Hop>, Tail),
    NoRun,
    Cut(Limit),
}

pub(crate) struct Explored {
    pub finding: Finding,
    pub states: usize,
    /// Every state that fewer actions than this reach has been expanded.
    pub depth: usize,
}

/// A search that can be paused.
pub(crate) struct Explorer<'a> {
    pub model: &'a mut dyn Model,
    product: &'a Product<'a>,
    bounds: Bounds<'a>,
    /// How many states there will be when the model is next revised.
    next_revision: usize,
    /// In states that have been expanded, in all attempts.
    work: usize,
    /// The work that it has been granted.
    allowance: usize,
    attempt: Attempt,
}

/// What is lost when the model is revised.
#[derive(Default)]
struct Attempt {
    visited: Visited,
    cycles: Cycles,
    ignoring: Ignoring,
    next_cycle_check: usize,
    /// The node that was added last.
    newest: Option<Node>,
    depth: usize,
    this_level: VecDeque<Node>,
    next_level: Vec<Node>,
    /// Along a word: what was left of each level when its action could be done.
    put_aside: Vec<VecDeque<Node>>,
    /// A limit that kept some state from being expanded.
    gap: Option<Limit>,
    worker: Worker,
    /// For the batches that all threads share.
    workers: Vec<Worker>,
}

pub(crate) fn explore(model: &mut dyn Model, product: &Product, bounds: Bounds) -> Result<Explored> {
    Explorer::new(model, product, bounds).finish()
}

impl<'a> Explorer<'a> {
    pub fn new(model: &'a mut dyn Model, product: &'a Product<'a>, bounds: Bounds<'a>) -> Self {
        Self {
            model,
            product,
            bounds,
            next_revision: FIRST_REVISION,
            work: 0,
            allowance: 0,
            attempt: Attempt::default(),
        }
    }

    pub fn finish(&mut self) -> Result<Explored> {
        self.resume(usize::MAX)?.ok_or_else(|| Error::Internal("a search has paused for ever".into()))
    }

    /// Goes on for about as long as it takes to expand `work` states; `None` if it has not ended by then.
    pub fn resume(&mut self, work: usize) -> Result<Option<Explored>> {
        self.allowance = self.allowance.saturating_add(work);
        let (pause, mut cuts) = (self.allowance, 0);
        let finding = loop {
            let finding = match self.search(pause) {
                Ok(None) if self.work >= pause => return Ok(None),
                Ok(None) => {
                    self.next_revision *= 2;
                    self.revise()?;
                    continue;
                }
                Err(Error::Limit(limit @ (Limit::States(_) | Limit::Actions(_)))) => {
                    cuts += 1;
                    self.lasso().map(|lasso| lasso.unwrap_or(Finding::Cut(limit)))
                }
                Err(Error::Limit(limit)) => break Finding::Cut(limit),
                other => other.map(|finding| finding.unwrap_or(Finding::NoRun)),
            };
            if cuts > MOST_CUTS && matches!(finding, Ok(Finding::Cut(_))) || !self.revise()? {
                break finding?;
            }
        };
        Ok(Some(Explored { finding, states: self.states(), depth: self.depth() }))
    }

    pub fn states(&self) -> usize {
        self.attempt.visited.len()
    }

    /// Every state that fewer actions than this reach has been expanded.
    pub fn depth(&self) -> usize {
        self.attempt.depth
    }

    /// The configurations on the way to the state that was found last, of which at most so many.
    pub fn trail(&self, most: usize) -> Vec<Config> {
        let mut nodes: Vec<_> =
            self.attempt.newest.into_iter().flat_map(|node| self.way_back(node)).take(most).collect();
        nodes.reverse();
        nodes
            .into_iter()
            .map(|node| self.model.config(self.product.split(self.attempt.visited.state(node)).2))
            .collect()
    }

    /// Lets the model mend its reductions, and starts again if it has.
    fn revise(&mut self) -> Result<bool> {
        let mut is_revised = self.model.revise();
        let loops = if is_revised { Vec::new() } else { self.attempt.ignoring.loops() };
        if !loops.is_empty() {
            let state = |node| self.product.split(self.attempt.visited.state(node)).2;
            let loops: Vec<_> = loops.into_iter().map(|nodes| nodes.into_iter().map(state).collect()).collect();
            self.model.hold_back(&loops)?;
            is_revised = true;
        }
        if is_revised {
            self.attempt = Attempt::default();
        }
        Ok(is_revised)
    }

    /// `None` once the work has come to `pause`, or a revision is due.
    fn search(&mut self, pause: usize) -> Result<Option<Finding>> {
        for start in if self.states() == 0 { self.model.initial()? } else { Vec::new() } {
            let state = self.product.start(&start);
            self.reach(hash(&state), &state, NO_NODE, NO_NODE, false)?;
        }
        let mut stretches: Vec<Mutex<Stretch>> = std::iter::repeat_with(Mutex::default).take(BATCH / STRETCH).collect();
        let mut alone = Stretch::default();
        while self.work < pause && self.states() < self.next_revision {
            let (Some(batch), asked) = (self.next_batch()?, self.model.asked()) else {
                return Ok(Some(self.lasso()?.or(self.attempt.gap.take().map(Finding::Cut)).unwrap_or(Finding::NoRun)));
            };
            let is_shared = self.share(&batch, &stretches);
            for (nodes, stretch) in batch.chunks(STRETCH).zip(&mut stretches) {
                let stretch = stretch.get_mut();
                if !is_shared {
                    expand(self.model, self.product, &self.attempt.visited, nodes, &mut self.attempt.worker, stretch);
                }
                self.attempt.visited.warm(stretch.arcs.iter().map(|arc| arc.hash));
                self.work += stretch.size() / BYTES_PER_WORK;
                let mut statuses = std::mem::take(&mut stretch.statuses);
                for (&node, status) in nodes.iter().zip(statuses.drain(..)) {
                    let found = match status {
                        Status::Deferred => {
                            let status = self.expand_alone(node, &mut alone);
                            self.file(node, status, &alone)?
                        }
                        _ => self.file(node, status, stretch)?,
                    };
                    if let Some(found) = found {
                        return Ok(Some(found));
                    }
                }
                stretch.statuses = statuses;
            }
            self.work += batch.len() + ASKING * (self.model.asked() - asked);
            self.bounds.progress.store(self.states(), Relaxed);
            // Looking at growing intervals finds a cycle in an infinite graph, and adds a fixed share to the time.
            if self.states() >= self.attempt.next_cycle_check {
                self.attempt.next_cycle_check = self.states() * 4;
                if let Some(found) = self.lasso()? {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    fn next_batch(&mut self) -> Result<Option<Vec<Node>>> {
        if self.product.word.is_some() {
            return Ok(self.next_along_word().map(|node| vec![node]));
        }
        if self.attempt.this_level.is_empty() {
            self.attempt.this_level = self.take_next_level();
            if self.attempt.this_level.is_empty() {
                return Ok(None);
            }
            self.attempt.depth += 1;
            if let Some(most) = self.bounds.max_actions.filter(|&most| self.attempt.depth > most) {
                return Err(Limit::Actions(most).into());
            }
        }
        Ok(Some(self.attempt.this_level.drain(..BATCH.min(self.attempt.this_level.len())).collect()))
    }

    /// All runs along a word have its actions, so the next is done as soon as it can be. The other orders of the
    /// silent steps, which may be very many, are tried only if that leads nowhere.
    fn next_along_word(&mut self) -> Option<Node> {
        let next = self.take_next_level();
        if !next.is_empty() {
            self.attempt.put_aside.push(std::mem::replace(&mut self.attempt.this_level, next));
        }
        while self.attempt.this_level.is_empty() {
            self.attempt.this_level = self.attempt.put_aside.pop()?;
        }
        self.attempt.this_level.pop_front()
    }

    fn take_next_level(&mut self) -> VecDeque<Node> {
        let mut level = std::mem::take(&mut self.attempt.next_level);
        level.retain(|&node| self.attempt.visited.mark(node) == TENTATIVE);
        level.iter().for_each(|&node| self.attempt.visited.set_mark(node, SURE));
        level.into()
    }

    /// Expands the batch on all threads, if that is worth it.
    fn share(&mut self, batch: &[Node], stretches: &[Mutex<Stretch>]) -> bool {
        let threads = self.bounds.threads.min(BATCH / STRETCH);
        if threads == 1 || batch.len() < 2 * STRETCH {
            return false;
        }
        let (model, product, visited, taken) = (&*self.model, self.product, &self.attempt.visited, AtomicUsize::new(0));
        self.attempt.workers.resize_with(threads, Worker::default);
        product.crew.each(&mut self.attempt.workers, |position, worker| {
            if position == 0 {
                visited.prepare_page();
            }
            let numbers = std::iter::repeat_with(|| taken.fetch_add(1, Relaxed));
            for (number, nodes) in numbers.map_while(|number| Some((number, batch.chunks(STRETCH).nth(number)?))) {
                expand(model, product, visited, nodes, worker, &mut stretches[number].lock());
            }
        });
        true
    }

    fn expand_alone(&mut self, node: Node, out: &mut Stretch) -> Status {
        self.product.expand_learning(self.model, self.attempt.visited.state(node), &mut self.attempt.worker, out)
    }

    /// Takes in what follows a node.
    fn file(&mut self, node: Node, status: Status, stretch: &Stretch) -> Result<Option<Finding>> {
        match status {
            Status::Open { arcs, tags, is_reduced } => {
                let mut tags_left = stretch.tags[tags.clone()].iter();
                for arc in &stretch.arcs[arcs] {
                    let target = self.reach(arc.hash, stretch.target(arc), arc.node, node, arc.action.is_some())?;
                    tags_left.next().into_iter().for_each(|tag| self.attempt.cycles.add_arc(target, tag));
                    if is_reduced {
                        self.attempt.ignoring.add_arc(node, target);
                    }
                }
                if !tags.is_empty() {
                    self.attempt.visited.set_mark(node, self.attempt.cycles.add_member(node));
                }
                let most = self.bounds.max_states;
                if self.states() > most { Err(Limit::States(most).into()) } else { Ok(None) }
            }
            Status::Accepted { view, ends } => {
                let mut hops = self.hops_to(node)?;
                self.expand_again(node, &mut Stretch::default())?;
                hops.push(self.hop(node, view, None));
                Ok(Some(Finding::Run(hops, if ends { Tail::Ends } else { Tail::Open })))
            }
            Status::Failed(error) => match *error {
                // The other states may still have a run.
                Error::Limit(limit @ Limit::Step(_)) => Ok(self.attempt.gap.replace(limit).and(None)),
                Error::Fault { diagnostic, culprit } => {
                    let hops = self.hops_to(node)?;
                    Err(Error::Fault { diagnostic: diagnostic.help(how_to_get_there(&hops)), culprit })
                }
                other => Err(other),
            },
            Status::Deferred => Err(Error::Internal("a state was not expanded".into())),
        }
    }

    /// Notes an arc from `parent`, and gives its target's node.
    #[inline]
    fn reach(&mut self, hash: u64, state: &[u8], known: Node, parent: Node, acts: bool) -> Result<Node> {
        let Some(node) = Some(known).filter(|&node| node != NO_NODE).or_else(|| self.attempt.visited.find(hash, state))
        else {
            let node = self.attempt.visited.add(hash, state, parent, if acts { TENTATIVE } else { SURE })?;
            self.attempt.newest = Some(node);
            if acts {
                self.attempt.next_level.push(node)
            } else {
                self.attempt.this_level.push_back(node)
            }
            return Ok(node);
        };
        if !acts && self.attempt.visited.mark(node) == TENTATIVE {
            self.attempt.visited.set_mark(node, SURE);
            self.attempt.visited.set_parent(node, parent);
            self.attempt.this_level.push_back(node);
        }
        Ok(node)
    }

    fn lasso(&mut self) -> Result<Option<Finding>> {
        let Some(tour) = self.attempt.cycles.find(&self.attempt.visited, self.bounds.fair) else { return Ok(None) };
        let (mut hops, mut stretch) = (self.hops_to(tour[0].0)?, Stretch::default());
        let start = hops.len();
        for (node, position) in tour.iter().chain(&tour[..1]) {
            self.expand_again(*node, &mut stretch)?;
            let arc = &stretch.arcs[*position];
            hops.push(self.hop(*node, arc.view as usize, arc.action.filter(|_| hops.len() < start + tour.len())));
        }
        Ok(Some(Finding::Run(hops, Tail::Loop(start))))
    }

    fn way_back(&self, last: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(last), |&node| {
            Some(self.attempt.visited.parent(node)).filter(|&parent| parent != NO_NODE)
        })
    }

    /// The states before `last`, on a way there with the fewest actions.
    fn hops_to(&mut self, last: Node) -> Result<Vec<Hop>> {
        let nodes: Vec<_> = self.way_back(last).collect();
        let (mut hops, mut stretch) = (Vec::new(), Stretch::default());
        for &[child, node] in nodes.array_windows().rev() {
            self.expand_again(node, &mut stretch)?;
            let leads_there = |arc: &&Arc| stretch.target(arc) == self.attempt.visited.state(child);
            let arc = stretch.arcs.iter().filter(leads_there).min_by_key(|arc| arc.action.is_some());
            let arc = arc.ok_or_else(crate::model::unrepeatable)?;
            hops.push(self.hop(node, arc.view as usize, arc.action));
        }
        Ok(hops)
    }

    fn expand_again(&mut self, node: Node, out: &mut Stretch) -> Result<()> {
        if let Status::Failed(error) = self.expand_alone(node, out) { Err(*error) } else { Ok(()) }
    }

    /// `node` is the one that was expanded last.
    fn hop(&self, node: Node, view: usize, action: Option<u32>) -> Hop {
        Hop {
            state: self.product.split(self.attempt.visited.state(node)).2.to_vec(),
            view,
            label: self.attempt.worker.expansion.views[view].label,
            action: action.map(|action| self.model.action(action)),
        }
    }
}

fn expand(
    model: &dyn Model,
    product: &Product,
    visited: &Visited,
    nodes: &[Node],
    worker: &mut Worker,
    out: &mut Stretch,
) {
    out.clear();
    if let Err(limit) = product.budget.check() {
        return out.statuses.push(Status::Failed(Box::new(limit.into())));
    }
    nodes.iter().for_each(|&node| product.expand(model, visited.state(node), worker, out));
    out.look_up(visited, |arc| arc.node == NO_NODE || arc.action.is_none() && visited.mark(arc.node) == TENTATIVE);
}

fn how_to_get_there(hops: &[Hop]) -> String {
    const SHOWN: usize = 20;
    let actions: Vec<_> = hops.iter().filter_map(|hop| hop.action.as_ref().map(Term::to_string)).collect();
    match actions.len() {
        0 => "a run gets here before any action".into(),
        1..=SHOWN => format!("a run gets here after {}", actions.join(", ")),
        count => format!("a run gets here after {count} actions: …, {}", actions[count - SHOWN..].join(", ")),
    }
}
