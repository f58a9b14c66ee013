//! What all agents share and few programs change: the yellow pages, collections, and the results of tests.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use crate::term::jason::Ordered;
use crate::term::{Symbol, Term};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Records {
    /// Pairs of an agent and a service.
    pub providers: Vec<(Symbol, Term)>,
    pub subscribers: Vec<(Symbol, Term)>,
    /// True once the yellow pages have been used. In Jason they are then an agent, `df`.
    pub has_directory: bool,
    pub objects: Vec<Arc<Object>>,
    pub tests: Vec<TestCase>,
}

/// A set, a map or a queue. It holds no open value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Object {
    /// A map, or a set whose members map to nothing.
    Map(BTreeMap<Ordered, Term>),
    Queue(VecDeque<Term>),
    /// A priority queue: how often each item is in it.
    Bag(BTreeMap<Ordered, usize>),
}

/// One test of one agent, so far.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct TestCase {
    pub agent: Symbol,
    pub name: String,
    pub assertions: usize,
    pub failures: Vec<String>,
    /// On the simulated clock.
    pub ended_at: Option<i64>,
}
