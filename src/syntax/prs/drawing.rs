//! A graph as it is written, `{ s0 -> step -> s1, s2; … }`, and what makes one malformed.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::graph::{Graph, Transition};
use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::source::Span;
use crate::syntax::asl::Dialect;
use crate::syntax::lexer::Kind;
use crate::syntax::parser::{Parsed, Parser};
use crate::term::Symbol;

const FORM: &str = "write each transition as `input states -> step -> output states`, with `;` between them";

#[derive(Default)]
struct Drawing {
    /// Each with where it first stands.
    states: IndexMap<Symbol, Span>,
    transitions: Vec<Transition>,
    /// The names that transitions were given.
    names: IndexMap<Symbol, Span>,
}

impl Parser<'_> {
    pub(super) fn graph(&mut self) -> Parsed<Graph> {
        let mut drawing = Drawing::default();
        self.within_braces(|parser| {
            while !parser.at("}") {
                parser.transition(&mut drawing)?;
                if !parser.eat(";") && !parser.at("}") {
                    return Err(parser.expected("`;` or `}`").help(FORM));
                }
            }
            Ok(())
        })?;
        drawing.checked()
    }

    fn transition(&mut self, drawing: &mut Drawing) -> Parsed<()> {
        let mut name = None;
        if self.token.kind == Kind::Name && self.text_of(&self.after(&self.token)) == ":" {
            let (node, place) = self.node()?;
            if let Some(first) = drawing.names.insert(node, place.clone()) {
                return Err(Diagnostic::error(format!("two transition nodes are named `{node}`")).at(place).at(first));
            }
            self.advance();
            name = Some(node.name());
        }
        let before = if self.at("->") { Vec::new() } else { self.states(drawing)? };
        self.expect("->").map_err(|error| error.help(FORM))?;
        let start = self.token.range.start;
        let step = self.step(Dialect::Prs)?;
        let place = self.span_from(start);
        let fault = |what: &str| {
            let node = name.unwrap_or(place.text());
            Diagnostic::error(format!("the transition node `{node}` {what}")).at(place.clone())
        };
        if before.is_empty() {
            return Err(fault("has no input state").help(FORM));
        }
        if !self.eat("->") || self.at(";") || self.at("}") {
            return Err(fault("has no output state").help(FORM));
        }
        let after = self.states(drawing)?;
        if self.at("->") {
            let help = "a state node stands between any two steps: `s0 -> a -> s1; s1 -> b -> s2`";
            return Err(fault("is followed by a further arrow").help(help));
        }
        drawing.transitions.push(Transition { before, step, after, place });
        Ok(())
    }

    fn states(&mut self, drawing: &mut Drawing) -> Parsed<Vec<usize>> {
        let mut listed = FxHashSet::default();
        self.separated(",", |parser| {
            let (state, place) = parser.node()?;
            if !listed.insert(state) {
                return Err(Diagnostic::error(format!("the state node `{state}` is listed twice")).at(place));
            }
            let entry = drawing.states.entry(state);
            let index = entry.index();
            entry.or_insert(place);
            Ok(index)
        })
    }

    fn node(&mut self) -> Parsed<(Symbol, Span)> {
        if self.token.kind != Kind::Name || self.text_of(&self.after(&self.token)) == "(" {
            return Err(self.expected("a state node, which is a name such as `s1`").help(FORM));
        }
        let token = self.advance();
        Ok((Symbol::new(self.text_of(&token)), self.source.span(token.range)))
    }
}

impl Drawing {
    /// Definition 1: the graph is bipartite, and a path from the initial state passes each node.
    fn checked(self) -> Parsed<Graph> {
        let Self { states, transitions, names } = self;
        if let Some((name, place)) = names.iter().find(|(name, _)| states.contains_key(*name)) {
            let error = Diagnostic::error(format!("`{name}` is both a state node and a transition node"));
            return Err(error.at(place.clone()).at(states[name].clone()).help("rename one of them"));
        }
        let is_state = |place: &&Span| states.contains_key(&Symbol::new(place.text()));
        if let Some(place) = transitions.iter().map(|transition| &transition.place).find(is_state) {
            let error = Diagnostic::error(format!("the state node `{}` stands where a step should", place.text()));
            return Err(error
                .at(place.clone())
                .help("`?true` is a step that does nothing; if this is an action, rename the state"));
        }
        let mut graph = Graph { states: states.keys().copied().collect(), transitions };
        if graph.states.is_empty() {
            graph.states.insert(Symbol::new("s0"));
        }
        let passed = graph.downstream(0, &graph.exits(), |_, _| false);
        let outputs = passed.iter().flat_map(|&index| &graph.transitions[index].after);
        let reached: FxHashSet<usize> = outputs.copied().chain([0]).collect();
        let Some(lost) = (0..states.len()).find(|state| !reached.contains(state)) else { return Ok(graph) };
        let (name, initial) = (graph.states[lost], graph.states[0]);
        let error =
            Diagnostic::error(format!("no path leads from the initial state `{initial}` to the state node `{name}`"));
        let exits = graph.exits();
        let dead_ends =
            reached.iter().filter(|&&state| exits[state].is_empty()).map(|&state| graph.states[state].name());
        let help = near_miss(name.name(), dead_ends).map_or_else(
            || "the first state that is named is the initial one; each other must be the output of a transition".into(),
            |near| format!("make it the output of a transition, or did you mean `{near}`?"),
        );
        Err(error.at(states[lost].clone()).help(help))
    }
}
