//! Accepting cycles, and fair ones, among the states that have been expanded.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::product::Tag;
use super::visited::{Node, Visited};
use crate::model::expansion::HELD_UP;
use crate::search::components::components;

/// The part of the product in which a cycle may be accepting. A member's mark in the visited set is its number here,
/// and members come fewest actions first.
#[derive(Default)]
pub(crate) struct Cycles {
    /// Each member's node, and where its arcs end.
    members: Vec<(Node, usize)>,
    /// Each arc's target and tag.
    arcs: Vec<(Node, u32)>,
    tags: IndexSet<Tag, FxBuildHasher>,
}

/// An arc: the member that it leaves, and its position among that member's arcs.
type Exit = (u32, usize);

/// What some arc of a cycle must do.
#[derive(Clone, Copy, PartialEq)]
enum Duty {
    /// To be there at all.
    Exist,
    /// Not to put off the `until` with this bit.
    Fulfil(u64),
    /// To leave a state in which the agent chooses.
    Choose,
    /// To move this task, or to leave a choice in which it cannot move.
    Serve(u32),
}

struct Component<'a> {
    cycles: &'a Cycles,
    visited: &'a Visited,
    numbers: &'a [u32],
    members: &'a [u32],
}

impl Cycles {
    pub fn add_arc(&mut self, target: Node, tag: &Tag) {
        let tag = self.tags.get_index_of(tag).unwrap_or_else(|| self.tags.insert_full(tag.clone()).0);
        self.arcs.push((target, tag as u32));
    }

    /// Makes a member of the node whose arcs were just added, and gives its number.
    pub fn add_member(&mut self, node: Node) -> u32 {
        self.members.push((node, self.arcs.len()));
        self.members.len() as u32 - 1
    }

    fn arcs_of(&self, member: u32) -> &[(Node, u32)] {
        let start = member.checked_sub(1).map_or(0, |before| self.members[before as usize].1);
        &self.arcs[start..self.members[member as usize].1]
    }

    fn member(&self, visited: &Visited, node: Node) -> Option<u32> {
        Some(visited.mark(node)).filter(|&mark| (mark as usize) < self.members.len())
    }

    /// An accepting cycle that as few actions as possible lead to: each node, with the position of the arc to take.
    pub fn find(&self, visited: &Visited, fair: bool) -> Option<Vec<(Node, usize)>> {
        let successors = |member| self.arcs_of(member).iter().filter_map(|(node, _)| self.member(visited, *node));
        let numbers = components(self.members.len(), successors);
        let mut sorted: Vec<_> = (0..self.members.len() as u32).collect();
        sorted.sort_by_key(|&member| numbers[member as usize]);
        let groups = sorted.chunk_by(|&a, &b| numbers[a as usize] == numbers[b as usize]);
        let (component, duties) = groups
            .map(|members| Component { cycles: self, visited, numbers: &numbers, members })
            .filter_map(|component| component.duties(fair).map(|duties| (component, duties)))
            .min_by_key(|(component, _)| component.members[0])?;
        Some(component.tour(duties).into_iter().map(|(member, at)| (self.members[member as usize].0, at)).collect())
    }
}

impl Component<'_> {
    /// The arcs from a member that stay inside, each with its target.
    fn exits(&self, member: u32) -> impl Iterator<Item = (Exit, u32)> {
        self.cycles.arcs_of(member).iter().enumerate().filter_map(move |(at, (node, _))| {
            let target = self.cycles.member(self.visited, *node)?;
            (self.numbers[target as usize] == self.numbers[member as usize]).then_some(((member, at), target))
        })
    }

    fn all_exits(&self) -> impl Iterator<Item = Exit> {
        self.members.iter().flat_map(|&member| self.exits(member)).map(|(exit, _)| exit)
    }

    fn tag(&self, (member, at): Exit) -> &Tag {
        &self.cycles.tags[self.cycles.arcs_of(member)[at].1 as usize]
    }

    /// The tasks that could move from where an arc starts, by any arc. A free fluent may let one move in only some views.
    fn movable(&self, exit @ (member, _): Exit) -> impl Iterator<Item = u32> {
        let tags = (0..self.cycles.arcs_of(member).len()).map(move |at| self.tag((member, at)));
        tags.filter(move |tag| tag.view == self.tag(exit).view)
            .flat_map(|tag| &tag.movers)
            .map(|mover| mover & !HELD_UP)
    }

    fn meets(&self, exit: Exit, duty: Duty) -> bool {
        let tag = self.tag(exit);
        match duty {
            Duty::Exist => true,
            Duty::Fulfil(bit) => tag.put_off & bit == 0,
            Duty::Choose => tag.is_choice,
            Duty::Serve(task) => {
                tag.movers.contains(&task) || tag.is_choice && !self.movable(exit).any(|other| other == task)
            }
        }
    }

    /// What an accepting cycle must do, if the component has one. Weak fairness needs no look at smaller cycles:
    /// a task that no arc here serves is passed over by each of them.
    fn duties(&self, fair: bool) -> Option<Vec<Duty>> {
        self.all_exits().next()?;
        let put_off = self.all_exits().fold(0, |bits, exit| bits | self.tag(exit).put_off);
        let bits = (0..u64::BITS).map(|bit| 1 << bit).filter(|bit| put_off & bit != 0);
        let mut duties: Vec<_> = [Duty::Exist].into_iter().chain(bits.map(Duty::Fulfil)).collect();
        if fair {
            let chooser = self.all_exits().find(|&exit| self.meets(exit, Duty::Choose))?;
            duties.push(Duty::Choose);
            duties.extend(self.movable(chooser).collect::<IndexSet<_>>().into_iter().map(Duty::Serve));
        }
        duties.iter().all(|&duty| self.all_exits().any(|exit| self.meets(exit, duty))).then_some(duties)
    }

    /// A cycle through the first member that meets every duty.
    fn tour(&self, mut duties: Vec<Duty>) -> Vec<Exit> {
        let (mut tour, mut here): (Vec<Exit>, _) = (Vec::new(), self.members[0]);
        let mut has_chosen = !duties.contains(&Duty::Choose);
        while !duties.is_empty() {
            let (path, end) = self.path(here, |exit, _| duties.iter().any(|&duty| self.meets(exit, duty)));
            // Only a task that can move at this cycle's first choice can be passed over at all of them.
            if let Some(&chooser) = path.iter().find(|&&exit| !has_chosen && self.meets(exit, Duty::Choose)) {
                duties.extend(self.movable(chooser).map(Duty::Serve));
                has_chosen = true;
            }
            duties.retain(|&duty| !path.iter().any(|&exit| self.meets(exit, duty)));
            tour.extend(path);
            here = end;
        }
        if here != self.members[0] {
            tour.extend(self.path(here, |_, target| target == self.members[0]).0);
        }
        tour
    }

    /// A shortest path whose last arc is wanted, and where it ends.
    fn path(&self, from: u32, is_wanted: impl Fn(Exit, u32) -> bool) -> (Vec<Exit>, u32) {
        let (mut entered, mut queue) = (FxHashMap::from_iter([(from, None)]), VecDeque::from([from]));
        while let Some(member) = queue.pop_front() {
            for (exit, target) in self.exits(member) {
                if is_wanted(exit, target) {
                    let mut path: Vec<_> = std::iter::successors(Some(exit), |(member, _)| entered[member]).collect();
                    path.reverse();
                    return (path, target);
                }
                entered.entry(target).or_insert_with(|| {
                    queue.push_back(target);
                    Some(exit)
                });
            }
        }
        unreachable!("each duty is met by an arc of the component")
    }
}
