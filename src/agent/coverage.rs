//! The plans and actions that no run takes.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use indexmap::IndexMap;

use super::{Agent, Engine, Options, Search, with_foresight};
use crate::base::budget::Limit;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Span;
use crate::engine::tally::{Sign, Tally};
use crate::engine::{Assumption, Select, Setup};
use crate::term::{Key, sym};

/// A system that is given to a random search may be too large for any other.
const STATES_IF_RANDOM: usize = 1_000_000;

/// The result of [`Agent::coverage`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coverage {
    /// The plans that no run adopts, in the order of the program.
    pub plans: Vec<Untaken>,
    /// The action steps of the other plans that no run does, and then the declared actions that none does.
    pub actions: Vec<Untaken>,
    /// Why the lists are only of what the search has not reached so far.
    pub limit: Option<Limit>,
    /// Those that kept something from the search.
    pub assumptions: Vec<Assumption>,
}

/// A plan or an action that no run takes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Untaken {
    /// A plan's first line, a step, or a declared action's name and arity.
    pub text: String,
    /// `None` for the action of a theory that does not tell its place.
    pub place: Option<Span>,
}

impl Untaken {
    fn at(place: &Span) -> Self {
        Self { text: place.text().lines().next().unwrap_or_default().trim().into(), place: Some(place.clone()) }
    }
}

/// What may be listed, with the position of its sign, and of the sign of any plan that it stands in.
struct Entry {
    untaken: Untaken,
    sign: usize,
    within: Option<usize>,
}

impl Agent {
    /// Lists the plans and actions that no run takes, by a search of its own.
    ///
    /// ```
    /// use agentlp::{Loader, Options, Source};
    ///
    /// let text = "!tea.\n+!tea <- boil.\n+!coffee <- grind.";
    /// let coverage = Loader::new(Source::new("tea.asl", text)).load()?.coverage(&Options::default())?;
    /// assert_eq!(coverage.plans[0].place.as_ref().unwrap().to_string(), "tea.asl:3");
    /// # Ok::<(), agentlp::Error>(())
    /// ```
    pub fn coverage(&self, options: &Options) -> Result<Coverage> {
        self.require_coverage()?;
        options.progress.store(0, Relaxed);
        let (mut tally, mut plans, mut actions) = (Tally::default(), Vec::new(), Vec::new());
        // A file may be loaded by several agents, and a directive may make several plans of one.
        let mut sites = IndexMap::new();
        for site in self.language.sites(options.engine != Engine::Prolog) {
            sites.entry((site.place.source.name().to_owned(), site.place.range.clone())).or_insert(site);
        }
        for site in sites.into_values() {
            let within = (!site.is_initial).then(|| tally.add(Sign::Noted(site.place.clone())));
            plans.extend(within.map(|sign| Entry { untaken: Untaken::at(&site.place), sign, within: None }));
            let entry = |(place, sign)| Entry { untaken: Untaken::at(&place), sign: tally.add(sign), within };
            actions.extend(site.actions.into_iter().map(entry));
        }
        for (key, place) in self.declared_actions() {
            let (untaken, sign) = (Untaken { text: key.to_string(), place }, tally.add(Sign::Does(key.pattern())));
            actions.push(Entry { untaken, sign, within: None });
        }
        let most = options.max_states.or((options.search == Search::Random).then_some(STATES_IF_RANDOM));
        let (tally, options) = (Arc::new(tally), &Options { max_states: most, ..options.clone() });
        let (limit, assumptions) = self.explaining(|| {
            let coverage = self.first_coverage(super::Sought::Plans);
            with_foresight(
                Setup { tally: Some(tally.clone()), coverage, ..self.setup(options, Select::Any) },
                |setup| {
                    let limit =
                        self.with_prover(&[], setup.clone(), options, |prover, _| prover.survey(&|_| tally.is_full()))?;
                    Ok((limit, setup.coverage.assumptions()))
                },
            )
        })?;
        let untaken = |entries: Vec<Entry>| {
            let is_listed =
                |entry: &Entry| !tally.has_seen(entry.sign) && entry.within.is_none_or(|plan| tally.has_seen(plan));
            entries.into_iter().filter(is_listed).map(|entry| entry.untaken).collect()
        };
        let assumptions = if tally.is_full() { Vec::new() } else { assumptions };
        Ok(Coverage { plans: untaken(plans), actions: untaken(actions), limit, assumptions })
    }

    pub(crate) fn require_coverage(&self) -> Result<()> {
        let refusal = Diagnostic::error("a semantics of your own does not tell which plans a run takes");
        self.prelude.as_ref().map_or(Ok(()), |_| Err(refusal.help("leave out `--coverage`").into()))
    }

    /// The program's, and then the theory's.
    fn declared_actions(&self) -> IndexMap<Key, Option<Span>> {
        let mut declared = IndexMap::new();
        for action in
            self.language.program().actions.iter().filter(|action| !self.world.is_theory_action(action.head.key()))
        {
            declared.entry(action.head.key()).or_insert(Some(action.scope.span.clone()));
        }
        let domain = crate::theory::domain_of(&self.theory_sources).unwrap_or_default();
        let mut listed = self.world.theory.as_ref().and_then(|theory| theory.actions()).unwrap_or_default();
        listed.sort();
        for key in listed.iter().map(|action| action.key()) {
            let rules = domain.preconditions.iter().map(|rule| (&rule.head, &rule.scope));
            let effects = domain.effects.iter().map(|effect| (&effect.action, &effect.scope));
            let place =
                rules.chain(effects).find(|(head, _)| head.key() == key).map(|(head, scope)| scope.locate(head));
            declared.insert(key, place);
        }
        declared.shift_remove(&Key::new(sym::SENSE_ACT, 0));
        declared
    }
}
