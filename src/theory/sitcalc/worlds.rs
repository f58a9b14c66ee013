//! Sets of worlds, as binary decision diagrams.

use std::sync::Arc;

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable, op_function};
use rustc_hash::FxHashSet;

use crate::base::budget::Limit;
use crate::base::error::Result;
use crate::theory::check_limits;

/// Every diagram has this many variables, so that any two can be combined.
pub(super) const MAX_VARIABLES: usize = u16::MAX as usize - 1;
const MAX_NODES: usize = 1 << 21;

/// A set of assignments to numbered variables. Equal sets are equal values once [`Worlds::renumbered`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Worlds {
    None,
    All,
    Some(Arc<Bdd>),
}

pub(super) fn too_large(what: String) -> Limit {
    Limit::Step(format!("the agent's knowledge needs more than {what}").into())
}

fn terminals() -> Vec<BddNode> {
    vec![BddNode::mk_zero(MAX_VARIABLES as u16), BddNode::mk_one(MAX_VARIABLES as u16)]
}

impl From<Bdd> for Worlds {
    fn from(diagram: Bdd) -> Self {
        diagram.as_bool().map_or_else(|| Self::Some(Arc::new(diagram)), Self::constant)
    }
}

impl Worlds {
    pub fn constant(value: bool) -> Self {
        if value { Self::All } else { Self::None }
    }

    /// The worlds in which a variable is true.
    pub fn variable(number: usize) -> Self {
        let mut nodes = terminals();
        nodes.push(BddNode::mk_node(BddVariable::from_index(number), BddPointer::zero(), BddPointer::one()));
        Self::from_nodes(&nodes)
    }

    /// The one world in which the first variables have these values.
    pub fn only(values: &[bool]) -> Self {
        let mut nodes = terminals();
        for (number, &value) in values.iter().enumerate().rev() {
            let mut links = [BddPointer::zero(); 2];
            links[usize::from(value)] = BddPointer::from_index(nodes.len() - 1);
            nodes.push(BddNode::mk_node(BddVariable::from_index(number), links[0], links[1]));
        }
        Self::from_nodes(&nodes)
    }

    /// A world of this set, which is not empty. From the first variable on, it has each wanted value that it can.
    pub fn nearest(&self, mut wanted: Vec<bool>) -> Vec<bool> {
        let Self::Some(diagram) = self else { return wanted };
        let mut node = diagram.root_pointer();
        while !node.is_terminal() {
            let (links, value) =
                ([diagram.low_link_of(node), diagram.high_link_of(node)], &mut wanted[diagram.var_of(node).to_index()]);
            *value ^= links[usize::from(*value)].is_zero();
            node = links[usize::from(*value)];
        }
        wanted
    }

    fn from_nodes(nodes: &[BddNode]) -> Self {
        Bdd::from_nodes(nodes).expect("the variables keep their order").into()
    }

    pub fn is_none(&self) -> bool {
        matches!(self, Self::None)
    }

    pub fn is_all(&self) -> bool {
        matches!(self, Self::All)
    }

    pub fn size(&self) -> usize {
        if let Self::Some(diagram) = self { diagram.size() } else { 0 }
    }

    pub fn not(&self) -> Self {
        match self {
            Self::Some(diagram) => diagram.not().into(),
            _ => Self::constant(self.is_none()),
        }
    }

    pub fn and(&self, other: &Self) -> Result<Self> {
        match (self, other) {
            (Self::Some(left), Self::Some(right)) => apply(left, right, op_function::and),
            (Self::All, set) | (set, Self::All) => Ok(set.clone()),
            _ => Ok(Self::None),
        }
    }

    pub fn or(&self, other: &Self) -> Result<Self> {
        match (self, other) {
            (Self::Some(left), Self::Some(right)) => apply(left, right, op_function::or),
            (Self::None, set) | (set, Self::None) => Ok(set.clone()),
            _ => Ok(Self::All),
        }
    }

    pub fn iff(&self, other: &Self) -> Result<Self> {
        match (self, other) {
            (Self::Some(left), Self::Some(right)) => apply(left, right, op_function::iff),
            (Self::All, set) | (set, Self::All) => Ok(set.clone()),
            (Self::None, set) | (set, Self::None) => Ok(set.not()),
        }
    }

    /// The worlds that lie in all the sets. Neighbours are joined in pairs for as long as that adds no nodes. The rest
    /// are joined from the first variable on, so that each meets all the constraints that can keep it small.
    pub fn all_of(mut sets: Vec<Self>) -> Result<Self> {
        sets.sort_by_cached_key(Self::last_variable);
        while sets.len() > 2 {
            check_limits()?;
            let mut joined = Vec::new();
            for pair in sets.chunks(2) {
                match pair {
                    [Self::Some(left), Self::Some(right)] => {
                        match Bdd::binary_op_with_limit(left.size() + right.size(), left, right, op_function::and) {
                            Some(both) => joined.push(both.into()),
                            None => joined.extend_from_slice(pair),
                        }
                    }
                    [left, right] => joined.push(left.and(right)?),
                    _ => joined.extend_from_slice(pair),
                }
            }
            if std::mem::replace(&mut sets, joined).len() == sets.len() {
                break;
            }
        }
        sets.iter().try_fold(Self::All, |all, set| all.and(set))
    }

    /// The highest variable that matters.
    pub fn last_variable(&self) -> Option<usize> {
        let Self::Some(diagram) = self else { return None };
        diagram.pointers().skip(2).map(|node| diagram.var_of(node).to_index()).max()
    }

    /// Forgets the values of some variables.
    pub fn forget(&self, is_forgotten: impl Fn(usize) -> bool) -> Self {
        let Self::Some(diagram) = self else { return self.clone() };
        diagram.exists_trigger(|variable| is_forgotten(variable.to_index())).into()
    }

    /// True if some world of this set is inside `other`, or outside it. It builds nothing, and stops at the first.
    pub fn has_world(&self, inside: bool, other: &Self) -> bool {
        let (left, right) = match (self, other) {
            (Self::Some(left), Self::Some(right)) => (left, right),
            (Self::None, _) => return false,
            (Self::All, Self::Some(_)) => return true,
            _ => return other.is_all() == inside,
        };
        let (mut seen, mut open) = (FxHashSet::default(), vec![(left.root_pointer(), right.root_pointer())]);
        while let Some((mine, theirs)) = open.pop() {
            if mine.is_zero() || theirs.as_bool() == Some(!inside) {
                continue;
            }
            if mine.is_one() || theirs.is_terminal() {
                return true;
            }
            if seen.insert((mine, theirs)) {
                let variable = left.var_of(mine).min(right.var_of(theirs));
                let branches = |diagram: &Bdd, node| match diagram.var_of(node) == variable {
                    true => [diagram.high_link_of(node), diagram.low_link_of(node)],
                    false => [node, node],
                };
                open.extend(branches(left, mine).into_iter().zip(branches(right, theirs)));
            }
        }
        false
    }

    /// For each of `count` variables, its value if that is the same in all the worlds.
    pub fn fixed_values(&self, count: usize) -> Vec<Option<bool>> {
        let Self::Some(diagram) = self else { return vec![None; count] };
        let level = |node| diagram.var_of(node).to_index().min(count);
        let mut taken = vec![[false; 2]; count];
        // An edge that passes over a variable lets it have either value.
        let mut passed_until = vec![0; count + 1];
        passed_until[0] = level(diagram.root_pointer());
        for node in reachable(diagram) {
            for (value, child) in [diagram.low_link_of(node), diagram.high_link_of(node)].into_iter().enumerate() {
                if !child.is_zero() {
                    taken[level(node)][value] = true;
                    passed_until[level(node) + 1] = passed_until[level(node) + 1].max(level(child));
                }
            }
        }
        let mut free_until = 0;
        let fixed = |(variable, [low, high]): (usize, [bool; 2])| {
            free_until = free_until.max(passed_until[variable]);
            (variable >= free_until && low != high).then_some(high)
        };
        taken.into_iter().enumerate().map(fixed).collect()
    }

    /// Gives the variables new numbers in the same order, and the nodes their canonical order.
    /// A variable that gets `None` must have one value in all the worlds, or not matter.
    pub fn renumbered(&self, numbers: &[Option<usize>]) -> Self {
        let Self::Some(diagram) = self else { return self.clone() };
        let mut nodes = terminals();
        let mut moved = vec![BddPointer::zero(); diagram.size()];
        moved[1] = BddPointer::one();
        for node in reachable(diagram) {
            let [low, high] = [diagram.low_link_of(node), diagram.high_link_of(node)].map(|at| moved[at.to_index()]);
            moved[node.to_index()] = match numbers[diagram.var_of(node).to_index()] {
                Some(number) => {
                    nodes.push(BddNode::mk_node(BddVariable::from_index(number), low, high));
                    BddPointer::from_index(nodes.len() - 1)
                }
                None if low.is_zero() => high,
                None => low,
            };
        }
        Self::from_nodes(&nodes)
    }
}

fn apply(
    left: &Arc<Bdd>,
    right: &Arc<Bdd>,
    table: impl Fn(Option<bool>, Option<bool>) -> Option<bool>,
) -> Result<Worlds> {
    if left.size() + right.size() > 500 {
        check_limits()?;
    }
    let diagram = Bdd::binary_op_with_limit(MAX_NODES, left, right, table);
    Ok(diagram.ok_or_else(|| too_large(format!("{MAX_NODES} decision nodes")))?.into())
}

/// The decision nodes, children first, in an order that depends on the diagram's shape alone.
fn reachable(diagram: &Bdd) -> Vec<BddPointer> {
    let mut order = Vec::with_capacity(diagram.size());
    let mut seen = vec![false; diagram.size()];
    let mut open = vec![(diagram.root_pointer(), false)];
    while let Some((node, expanded)) = open.pop() {
        if expanded {
            order.push(node);
        } else if !node.is_terminal() && !std::mem::replace(&mut seen[node.to_index()], true) {
            open.extend([(node, true), (diagram.high_link_of(node), false), (diagram.low_link_of(node), false)]);
        }
    }
    order
}
