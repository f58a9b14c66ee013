//! The search for a run that the automaton accepts, fewest actions first.
//!
//! Threads expand a batch of states, and look their successors up in the visited set while nothing changes it.
//! One thread then files what is new, in order. So the search is the same on any number of threads.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use super::automaton::Label;
use super::cycles::Cycles;
use super::model::Model;
use super::product::{Arc, Product, Status, Stretch, Worker};
use super::visited::{NO_NODE, Node, Visited, hash};
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::scryer::with_room;
use crate::term::Term;

/// The marks of nodes that are no members of [`Cycles`]: so far only one more action reaches it; or its level is sure.
const TENTATIVE: u32 = u32::MAX;
const SURE: u32 = u32::MAX - 1;

const STRETCH: usize = 64;
const BATCH: usize = 64 * STRETCH;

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

struct Explorer<'a> {
    model: &'a mut dyn Model,
    product: &'a Product<'a>,
    bounds: Bounds<'a>,
    visited: Visited,
    cycles: Cycles,
    depth: usize,
    this_level: VecDeque<Node>,
    next_level: Vec<Node>,
    /// Along a word: what was left of each level when its action could be done.
    put_aside: Vec<VecDeque<Node>>,
    /// A limit that kept some state from being expanded.
    gap: Option<Limit>,
    worker: Worker,
    /// The other threads, once there has been work for them.
    pool: Option<(rayon::ThreadPool, Vec<Mutex<Worker>>)>,
}

pub(crate) fn explore(model: &mut dyn Model, product: &Product, bounds: Bounds) -> Result<Explored> {
    let (cycles, this_level, next_level, put_aside, worker) = Default::default();
    let (visited, gap, pool) = (Visited::new(), None, None);
    let mut explorer = Explorer {
        model,
        product,
        bounds,
        visited,
        cycles,
        depth: 0,
        this_level,
        next_level,
        put_aside,
        gap,
        worker,
        pool,
    };
    let finding = match explorer.search() {
        Err(Error::Limit(limit @ (Limit::States(_) | Limit::Actions(_)))) => {
            explorer.lasso()?.unwrap_or(Finding::Cut(limit))
        }
        Err(Error::Limit(limit)) => Finding::Cut(limit),
        other => other?,
    };
    Ok(Explored { finding, states: explorer.visited.len(), depth: explorer.depth })
}

impl Explorer<'_> {
    fn search(&mut self) -> Result<Finding> {
        for start in self.model.initial()? {
            let state = self.product.start(&start);
            self.reach(hash(&state), &state, NO_NODE, NO_NODE, false)?;
        }
        let mut stretches: Vec<Mutex<Stretch>> = std::iter::repeat_with(Mutex::default).take(BATCH / STRETCH).collect();
        let (mut alone, mut next_cycle_check) = (Stretch::default(), 1);
        while let Some(batch) = self.next_batch()? {
            let is_shared = self.share(&batch, &stretches);
            for (nodes, stretch) in batch.chunks(STRETCH).zip(&mut stretches) {
                let stretch = stretch.get_mut();
                if !is_shared {
                    expand(self.model, self.product, &self.visited, nodes, &mut self.worker, stretch);
                }
                self.visited.warm(stretch.arcs.iter().map(|arc| arc.hash));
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
                        return Ok(found);
                    }
                }
                stretch.statuses = statuses;
            }
            self.bounds.progress.store(self.visited.len(), Relaxed);
            // Looking at growing intervals finds a cycle in an infinite graph, and adds a fixed share to the time.
            if self.visited.len() >= next_cycle_check {
                next_cycle_check = self.visited.len() * 4;
                if let Some(found) = self.lasso()? {
                    return Ok(found);
                }
            }
        }
        Ok(self.lasso()?.or(self.gap.take().map(Finding::Cut)).unwrap_or(Finding::NoRun))
    }

    fn next_batch(&mut self) -> Result<Option<Vec<Node>>> {
        if self.product.word.is_some() {
            return Ok(self.next_along_word().map(|node| vec![node]));
        }
        if self.this_level.is_empty() {
            self.this_level = self.take_next_level();
            if self.this_level.is_empty() {
                return Ok(None);
            }
            self.depth += 1;
            if let Some(most) = self.bounds.max_actions.filter(|&most| self.depth > most) {
                return Err(Limit::Actions(most).into());
            }
        }
        Ok(Some(self.this_level.drain(..BATCH.min(self.this_level.len())).collect()))
    }

    /// All runs along a word have its actions, so the next is done as soon as it can be. The other orders of the
    /// silent steps, which may be very many, are tried only if that leads nowhere.
    fn next_along_word(&mut self) -> Option<Node> {
        let next = self.take_next_level();
        if !next.is_empty() {
            self.put_aside.push(std::mem::replace(&mut self.this_level, next));
        }
        while self.this_level.is_empty() {
            self.this_level = self.put_aside.pop()?;
        }
        self.this_level.pop_front()
    }

    fn take_next_level(&mut self) -> VecDeque<Node> {
        let mut level = std::mem::take(&mut self.next_level);
        level.retain(|&node| self.visited.mark(node) == TENTATIVE);
        level.iter().for_each(|&node| self.visited.set_mark(node, SURE));
        level.into()
    }

    /// Expands the batch on all threads, if that is worth it.
    fn share(&mut self, batch: &[Node], stretches: &[Mutex<Stretch>]) -> bool {
        let threads = self.bounds.threads.min(BATCH / STRETCH);
        if threads == 1 || batch.len() < 2 * STRETCH {
            return false;
        }
        if self.pool.is_none() {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads - 1).build().ok();
            self.pool = pool.map(|pool| (pool, (1..threads).map(|_| Mutex::default()).collect()));
        }
        let Some((pool, workers)) = &self.pool else { return false };
        let (model, product, visited, taken) = (&*self.model, self.product, &self.visited, AtomicUsize::new(0));
        let work = |worker: &mut Worker| {
            let numbers = std::iter::repeat_with(|| taken.fetch_add(1, Relaxed));
            for (number, nodes) in numbers.map_while(|number| Some((number, batch.chunks(STRETCH).nth(number)?))) {
                expand(model, product, visited, nodes, worker, &mut stretches[number].lock());
            }
        };
        pool.in_place_scope(|scope| {
            for worker in workers {
                scope.spawn(|_| with_room(|| work(&mut worker.lock())));
            }
            visited.prepare_page();
            work(&mut self.worker);
        });
        true
    }

    fn expand_alone(&mut self, node: Node, out: &mut Stretch) -> Status {
        self.product.expand_learning(self.model, self.visited.state(node), &mut self.worker, out)
    }

    /// Takes in what follows a node.
    fn file(&mut self, node: Node, status: Status, stretch: &Stretch) -> Result<Option<Finding>> {
        match status {
            Status::Open { arcs, tags } => {
                let mut tags_left = stretch.tags[tags.clone()].iter();
                for arc in &stretch.arcs[arcs] {
                    let target = self.reach(arc.hash, stretch.target(arc), arc.node, node, arc.action.is_some())?;
                    tags_left.next().into_iter().for_each(|tag| self.cycles.add_arc(target, tag));
                }
                if !tags.is_empty() {
                    self.visited.set_mark(node, self.cycles.add_member(node));
                }
                let most = self.bounds.max_states;
                if self.visited.len() > most { Err(Limit::States(most).into()) } else { Ok(None) }
            }
            Status::Accepted { view, ends } => {
                let mut hops = self.hops_to(node)?;
                self.expand_again(node, &mut Stretch::default())?;
                hops.push(self.hop(node, view, None));
                Ok(Some(Finding::Run(hops, if ends { Tail::Ends } else { Tail::Open })))
            }
            Status::Failed(error) => match *error {
                // The other states may still have a run.
                Error::Limit(limit @ Limit::Step(_)) => Ok(self.gap.replace(limit).and(None)),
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
        let Some(node) = Some(known).filter(|&node| node != NO_NODE).or_else(|| self.visited.find(hash, state)) else {
            let node = self.visited.add(hash, state, parent, if acts { TENTATIVE } else { SURE })?;
            if acts {
                self.next_level.push(node)
            } else {
                self.this_level.push_back(node)
            }
            return Ok(node);
        };
        if !acts && self.visited.mark(node) == TENTATIVE {
            self.visited.set_mark(node, SURE);
            self.visited.set_parent(node, parent);
            self.this_level.push_back(node);
        }
        Ok(node)
    }

    fn lasso(&mut self) -> Result<Option<Finding>> {
        let Some(tour) = self.cycles.find(&self.visited, self.bounds.fair) else { return Ok(None) };
        let (mut hops, mut stretch) = (self.hops_to(tour[0].0)?, Stretch::default());
        let start = hops.len();
        for (node, position) in tour.iter().chain(&tour[..1]) {
            self.expand_again(*node, &mut stretch)?;
            let arc = &stretch.arcs[*position];
            hops.push(self.hop(*node, arc.view as usize, arc.action.filter(|_| hops.len() < start + tour.len())));
        }
        Ok(Some(Finding::Run(hops, Tail::Loop(start))))
    }

    /// The states before `last`, on a way there with the fewest actions.
    fn hops_to(&mut self, last: Node) -> Result<Vec<Hop>> {
        let up = |&node: &Node| Some(self.visited.parent(node)).filter(|&parent| parent != NO_NODE);
        let nodes: Vec<_> = std::iter::successors(Some(last), up).collect();
        let (mut hops, mut stretch) = (Vec::new(), Stretch::default());
        for &[child, node] in nodes.array_windows().rev() {
            self.expand_again(node, &mut stretch)?;
            let leads_there = |arc: &&Arc| stretch.target(arc) == self.visited.state(child);
            let arc = stretch.arcs.iter().filter(leads_there).min_by_key(|arc| arc.action.is_some());
            let arc = arc.ok_or_else(super::unrepeatable)?;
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
            state: self.product.split(self.visited.state(node)).2.to_vec(),
            view,
            label: self.worker.expansion.views[view].label,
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
