//! The graph of configurations, cut to the size of a picture.

mod dot;
mod fold;
mod svg;

use std::collections::hash_map::Entry;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::text::counted;
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::engine::{Detail, Outcome, Step, Stepper};
use crate::search::graph::Graph;
use crate::search::moment::Snapshot;
use crate::search::states::States;
use crate::term::Term;
use fold::{Folding, Hop, Shown, View};

/// A graph of up to this many states is drawn with all its steps.
const SMALL: usize = 16;
/// How many facts a state's box shows, and how many actions an arrow's label.
const LINES: usize = 4;
const LINE_WIDTH: usize = 36;

pub(crate) struct Picture {
    pub title: String,
    pub states: Vec<State>,
    pub arrows: Vec<Arrow>,
    /// How many states the search found.
    pub found: usize,
    /// Why the search ended early, if it did.
    pub limit: Option<Limit>,
    folding: Folding,
    /// True if states that the search found did not fit.
    is_cropped: bool,
}

pub(crate) struct State {
    pub snapshot: Snapshot,
    pub is_initial: bool,
    /// How a run that ends here has ended.
    pub outcome: Option<Outcome>,
    /// True if steps from it are not drawn.
    pub is_cut: bool,
    /// What is known here and not in every state.
    lines: Vec<String>,
}

/// The steps of one kind from one state to another.
pub(crate) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub kind: Kind,
    pub labels: IndexSet<String>,
    pub place: Option<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Action,
    World,
    Silent,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Action => "action",
            Self::World => "world",
            Self::Silent => "silent",
        }
    }
}

/// How much to draw.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub max_nodes: usize,
    pub max_actions: Option<usize>,
    /// Whether to fold silent steps; by default only a large graph's are.
    pub fold: Option<bool>,
}

impl Picture {
    pub fn new(title: String, stepper: &dyn Stepper, size: Size) -> Result<Self> {
        let mut graph = Graph::new(States::new(stepper)?)?;
        let stopped = loop {
            match graph.expand_next(size.max_actions) {
                Ok(Some(_)) => {}
                Ok(None) => break size.max_actions.filter(|_| !graph.is_exhausted()).map(Limit::Actions),
                Err(Error::Limit(limit)) => break Some(limit),
                Err(error) => return Err(error),
            }
        };
        let (found, limit) = (graph.edges.len(), stopped.or(graph.gap()));
        let view = |folding| View::new(&graph, folding, size.max_nodes);
        let view = match size.fold {
            Some(false) => view(Folding::None),
            None if found <= SMALL.min(size.max_nodes) => view(Folding::None),
            _ => {
                let chains = view(Folding::Chains);
                // Interleaved silent steps make a tangle well before the picture is full.
                let is_clear = !chains.is_cropped && chains.boxes.len() <= size.max_nodes / 2;
                let acts = graph.edges.iter().flatten().flatten().any(|edge| edge.0.is_some());
                if is_clear || !acts { chains } else { view(Folding::All) }
            }
        };
        let (folding, is_cropped) = (view.folding, view.is_cropped);
        let mut picture = Self { title, states: Vec::new(), arrows: Vec::new(), found, limit, folding, is_cropped };
        // What was found in time is drawn, though the time is up.
        stepper.world().budget.start();
        for (at, &Shown { node, is_cut }) in view.boxes.values().enumerate() {
            let config = &graph.space.config(node);
            let outcome = graph.ends_a_run(node).then(|| stepper.outcome(config)).transpose()?;
            let snapshot = Snapshot::of(stepper, config)?;
            picture.states.push(State { snapshot, is_initial: at < view.roots, outcome, is_cut, lines: Vec::new() });
        }
        picture.tell_states_apart();
        picture.label(&view.hops, &graph, stepper)?;
        Ok(picture)
    }

    fn tell_states_apart(&mut self) {
        let mut counts = FxHashMap::<Term, usize>::default();
        self.states
            .iter()
            .flat_map(|state| &state.snapshot.known)
            .for_each(|fact| *counts.entry(fact.clone()).or_default() += 1);
        let all = self.states.len();
        for state in &mut self.states {
            let mut telling: Vec<_> = state.snapshot.known.iter().filter(|fact| counts[fact] < all).collect();
            // If not all fit, the rarest tell most.
            let is_long = telling.len() > LINES;
            telling.sort_by_key(|fact| (fact.name() == Some("~"), is_long.then(|| counts[fact])));
            state.lines = few_lines(telling.into_iter().map(Term::to_string));
        }
    }

    fn label(&mut self, hops: &[(usize, Hop, usize)], graph: &Graph<States>, stepper: &dyn Stepper) -> Result<()> {
        let (mut arrows, mut successors) = (IndexMap::new(), FxHashMap::default());
        for (from, hop, to) in hops {
            let mut step = &Step::default();
            if let Some((source, target)) = hop.edge {
                if let Entry::Vacant(entry) = successors.entry(source) {
                    let edges = match stepper
                        .successors(&graph.space.config(source), Detail { notes: true, ..Detail::default() })
                    {
                        Err(Error::Limit(_)) => Vec::new(),
                        edges => edges?,
                    };
                    entry.insert(edges);
                }
                let mut edges = successors[&source].iter();
                let same = edges.find(|(step, next)| step.action == hop.action && *next == graph.space.config(target));
                step = same.map_or(step, |(step, _)| step);
            }
            let notes = step.notes.as_deref();
            let (kind, label) = match (&hop.action, step.by_world) {
                (Some(action), by_world) => {
                    (if by_world { Kind::World } else { Kind::Action }, Some(action.to_string()))
                }
                (None, true) => (Kind::Silent, Some("sensing".to_owned())),
                (None, false) => (Kind::Silent, {
                    let news =
                        self.states[*to].snapshot.news(&self.states[*from].snapshot).filter(|_| hop.edge.is_some());
                    let rule = notes.and_then(|notes| notes.rules.last());
                    step.output.first().map(String::as_str).or(news).or(rule.map(String::as_str)).map(String::from)
                }),
            };
            let place = notes.and_then(|notes| notes.places.last().cloned());
            let new = || Arrow { from: *from, to: *to, kind, labels: IndexSet::new(), place };
            arrows.entry((from, to, kind)).or_insert_with(new).labels.extend(label);
        }
        self.arrows = arrows.into_values().collect();
        Ok(())
    }

    /// What is drawn, and what was left out, in sentences.
    pub fn caption(&self) -> Vec<String> {
        let (drawn, found) = (self.states.len(), counted(self.found, "state"));
        let boxes = if drawn == 1 { "1 box".into() } else { format!("{drawn} boxes") };
        let mut caption = match self.folding {
            Folding::All => vec![
                format!(
                    "{found}, {} {boxes}. All silent steps are folded:",
                    if self.is_cropped { "the nearest in" } else { "in" }
                ),
                "a box is what the same actions reach with the same knowledge.".into(),
            ],
            _ if drawn == self.found => vec![format!("{found}.")],
            Folding::None => vec![format!("{drawn} of {found} are drawn.")],
            Folding::Chains => {
                vec![format!("{drawn} of {found} are drawn."), "Silent steps that involve no choice are folded.".into()]
            }
        };
        caption.extend(self.is_cropped.then(|| "The farthest did not fit; --max-nodes draws more.".into()));
        caption.extend(self.limit.as_ref().map(|limit| format!("The search is incomplete: {limit}.")));
        caption.extend(
            self.states.iter().any(|state| state.is_cut).then(|| "A dotted state has steps that are not drawn.".into()),
        );
        caption
    }
}

impl State {
    /// The lines of its box; the first is its number and its role.
    fn text(&self, number: usize) -> Vec<String> {
        let roles = [self.is_initial.then(|| "start".into()), self.outcome.map(|outcome| outcome.to_string())];
        let heading: Vec<_> = [Some(number.to_string())].into_iter().chain(roles).flatten().collect();
        [heading.join(" ")].into_iter().chain(self.lines.iter().cloned()).collect()
    }
}

impl Arrow {
    fn text(&self) -> Vec<String> {
        few_lines(self.labels.iter().cloned())
    }
}

/// The first few, each cut to one short line without control characters.
fn few_lines(items: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let count = items.len();
    let shown = if count > LINES { LINES - 1 } else { count };
    let clip = |item: String| {
        let visible =
            item.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c });
        let is_long = item.chars().nth(LINE_WIDTH).is_some();
        visible.take(LINE_WIDTH - usize::from(is_long)).chain(is_long.then_some('…')).collect()
    };
    items.take(shown).map(clip).chain((shown < count).then(|| format!("and {} more", count - shown))).collect()
}
