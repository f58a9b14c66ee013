//! `--open`: the world about which nothing is assumed, inferred from the program. docs/open-worlds.md has the rules.

mod beliefs;
mod calls;
mod conditions;
mod flow;
mod given;
mod matching;
mod messages;
mod needs;
mod property;
mod ranges;
mod script;
mod text;
mod values;

use std::sync::Arc;

use indexmap::IndexSet;

use super::Agent;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::{Source, Span};
use crate::engine::coverage::Coverage;
use crate::model::formula::Atom;
use crate::syntax::Sentence;
use crate::term::Term;
use crate::theory::domain_of;
use flow::Flow;
use given::Given;
pub(crate) use script::{Cast, Control};
use text::{Freed, Writer, needs_percepts};
use values::Values;

/// What was inferred from a program.
pub(crate) struct OpenWorld {
    /// The sentences that are joined to the given theory.
    pub source: Source,
    cast: Cast,
    given: Given,
    home: Span,
    flow: Flow,
    ranges: Vec<Values>,
    freed: Vec<Freed>,
    /// Why it may be too small.
    gaps: IndexSet<String>,
}

/// What a search is to tell.
pub(super) enum Sought<'a> {
    /// Anything, as a query may.
    Anything,
    Traces,
    /// Which plans and actions are ever taken.
    Plans,
    Verdict(&'a [Atom], &'a Sentence),
}

pub(super) fn refusal(what: impl std::fmt::Display, help: &str) -> crate::Error {
    Diagnostic::error(format!("`--open` cannot {what}")).help(help).into()
}

impl OpenWorld {
    pub(super) fn infer(cast: Cast, program: &Source, theory: &[Source], prelude: Option<&Source>) -> Result<Self> {
        if let Some(prolog) = theory.iter().find(|source| source.extension() == "pl") {
            return Err(refusal(format_args!("add to {}", prolog.name()), "give a .sit or PDDL theory, or none"));
        }
        let (given, home, mut flow) = (Given::of(&domain_of(theory)?), program.span(0..0), Flow::default());
        loop {
            flow.settle(&cast, &given, &home, &|_| {});
            if !flow.ledger.free_more(&cast, &given, &mut flow.needs) {
                break;
            }
        }
        // A value that stands for others must not be one of those that are left to the program.
        for (&(_, predicate), entry) in flow.ledger.entries.iter().filter(|(_, entry)| !entry.supplies.is_empty()) {
            for (at, arg) in entry.kept().flat_map(|own| own.args().iter().enumerate()) {
                let slot = flow.needs.slot(predicate, at);
                flow.needs.slots[slot].constants.extend(arg.is_ground().then(|| arg.clone()));
            }
        }
        let mut needs = flow.needs.clone();
        flow.ledger.audit(&cast, &given, &mut needs);
        prelude.iter().for_each(|own| needs.gap("a semantics of your own may read other beliefs", &own.span(0..0)));
        let ranges = ranges::ranges(&mut needs);
        let freed = Freed::all(&flow, &cast, &given, &ranges, &mut needs);
        let has_percepts = given.has_percepts || needs_percepts(&freed, &cast);
        // With `percept` sentences an agent sees the actual world.
        if has_percepts && given.has_doubt && !given.has_percepts {
            let what = "say who perceives what, since that would show the agents what the theory leaves in doubt";
            return Err(refusal(what, "give the theory `percept` sentences of its own"));
        }
        let (gaps, name) = (needs.all_gaps(), program.name().replace(char::is_control, " "));
        let text = format!("// The world that `--open` infers from {name}.\n");
        let text = Writer { flow: &flow, cast: &cast, given: &given, text }.write(&freed, has_percepts, &gaps);
        Ok(Self { source: Source::new("<inferred>.sit", text), cast, given, home, flow, ranges, freed, gaps })
    }

    /// What was taken to be free, in a few lines for a person.
    pub fn summary(&self) -> Vec<String> {
        const SHOWN: usize = 12;
        let some = |all: Vec<String>| match all.len().checked_sub(SHOWN) {
            Some(more @ 1..) => format!("{}, and {more} more", all[..SHOWN].join(", ")),
            _ => all.join(", "),
        };
        let freed = some(self.freed.iter().map(Freed::summary).collect());
        let actions = some(self.flow.actions.keys().map(|key| Term::Atom(key.name).to_string()).collect());
        let mut lines = vec![format!("free: {}", if freed.is_empty() { "no belief" } else { &freed })];
        lines.extend((!actions.is_empty()).then(|| format!("always possible: {actions}")));
        lines.extend(self.gaps.iter().take(3).map(|gap| format!("not covered: {gap}")));
        lines.extend((self.gaps.len() > 3).then(|| "`compile --open --to sit` lists the other gaps".to_owned()));
        lines
    }

    fn gap(&self, sought: Sought) -> Option<String> {
        let samples = || "a few values stand for all that the world may give".to_owned();
        let gap = self.gaps.first().cloned().or_else(|| match sought {
            Sought::Anything => (!self.ranges.is_empty()).then(samples),
            Sought::Traces => self.flow.acts_on_values().then(samples),
            Sought::Plans => None,
            Sought::Verdict(atoms, property) => self.gap_in(atoms, property),
        });
        let advice = "refine what `compile --open --to sit` prints, and give that as `--theory`";
        gap.map(|why| format!("`--open` cannot cover this: {why}; {advice}"))
    }
}

impl Agent {
    /// What a search starts from: under `--open`, that assumption, and any gap.
    pub(super) fn first_coverage(&self, sought: Sought) -> Arc<Coverage> {
        Arc::new(self.open.as_ref().map_or_else(Coverage::default, |open| Coverage::of_open_world(open.gap(sought))))
    }
}
