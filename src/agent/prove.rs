//! Proofs: from a property's text to a verdict that has been checked.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::vocabulary::{self, Vocabulary};
use super::{Agent, Options, Search, with_foresight};
use crate::base::budget::Limit;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::engine::{Assumption, Select, Setup, Stepper};
use crate::model::formula::Atom;
use crate::model::observer::Observer;
use crate::search::prove::claim::Claim;
use crate::search::prove::follow::{Followed, follow};
use crate::search::prove::witness::Witness;
use crate::search::prove::{Bounds, Method, Prover};
use crate::syntax::{Scope, Sentence};
use crate::system::RING;
use crate::term::Key;

/// Scryer copies the intentions at each step, so a deep run could keep a verdict waiting for hours.
const TIME_TO_CONFIRM: Duration = Duration::from_secs(60);

/// Whether a property holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It holds of every run or, for `possibly`, of some run.
    Proved,
    /// It does not.
    Refuted,
    /// A limit came first.
    Inconclusive,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Inconclusive => "inconclusive",
        })
    }
}

/// The result of [`Agent::prove`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// In a word.
    pub verdict: Verdict,
    /// The counterexample, or the run that `possibly` asks for.
    pub witness: Option<Witness>,
    /// How many states the search kept.
    pub states: usize,
    /// If it is inconclusive, why.
    pub limit: Option<Limit>,
    /// If it is inconclusive, how far the search came: it has seen each state that fewer actions than this reach.
    pub depth: usize,
    /// If it is inconclusive, what made the states so many, and what to try.
    pub advice: Option<String>,
    /// If there is no witness, the assumptions that kept something from the search. If there is, those that were given.
    pub assumptions: Vec<Assumption>,
    /// Such as a premise that never holds.
    pub warnings: Vec<Diagnostic>,
}

impl Agent {
    /// Proves or refutes a temporal property of every run. docs/proving.md has the language of properties.
    ///
    /// ```
    /// use agentlp::{Agent, Options, Verdict};
    ///
    /// let miner = Agent::load("programs/gold_miner.asl")?;
    /// let safe = miner.prove("always (did(grab(gold)) -> holds(has(agent, gold)))", &Options::default())?;
    /// assert_eq!(safe.verdict, Verdict::Proved);
    /// let lazy = miner.prove("eventually done", &Options::default())?;
    /// assert_eq!(lazy.witness.unwrap().loop_actions()[0].to_string(), "go");
    /// # Ok::<(), agentlp::Error>(())
    /// ```
    pub fn prove(&self, property: &str, options: &Options) -> Result<Proof> {
        self.prove_parsed(&crate::syntax::property::parse(&Source::new("property", property))?, options)
    }

    pub(crate) fn prove_parsed(&self, property: &Sentence, options: &Options) -> Result<Proof> {
        options.progress.store(0, Relaxed);
        let proof = self.explaining(|| {
            let setup = self.setup(options, Select::Any);
            let (claim, vocabulary) = self.claim(property, &setup)?;
            let setup = Setup { watched: claim.watched(), watched_contents: claim.watched_contents(), ..setup.clone() };
            let setup =
                Setup { coverage: self.first_coverage(super::Sought::Verdict(&claim.atoms, property)), ..setup };
            with_foresight(setup, |setup| {
                self.with_prover(&claim.atoms, setup, options, |prover, is_native| {
                    self.decide(&claim, &property.scope, &vocabulary, (prover, is_native), options)
                })
            })
        });
        proof.or_else(|error| match &error {
            Error::Limit(limit) => {
                let (limit, states) = (Some(limit.clone()), options.progress.load(Relaxed));
                Ok(Proof {
                    verdict: Verdict::Inconclusive,
                    witness: None,
                    states,
                    limit,
                    depth: 0,
                    advice: None,
                    assumptions: Vec::new(),
                    warnings: Vec::new(),
                })
            }
            _ => Err(super::placed_in(&property.scope, error)),
        })
    }

    /// Reads a property, and checks it against the agent's names.
    pub(super) fn claim(&self, property: &Sentence, setup: &Setup) -> Result<(Claim, Vocabulary<'_>)> {
        let range = |range: &_, warnings: &mut _| vocabulary::range(self, setup, range, warnings);
        let vocabulary = Vocabulary::of(self)?;
        let believes_does = vocabulary.believes(Key::new("does", 1));
        let mut claim = Claim::new(property, self.language.has_variables(), believes_does, &range)?;
        claim.warnings.extend(vocabulary.check(&claim, &property.scope)?);
        Ok((claim, vocabulary))
    }

    /// Lends a prover on the engine that the options ask for, and says whether that is the native one.
    pub(super) fn with_prover<T>(
        &self,
        atoms: &[Atom],
        setup: Setup,
        options: &Options,
        work: impl FnOnce(Prover, bool) -> Result<T>,
    ) -> Result<T> {
        let native = self.native(options.engine, &setup)?;
        let is_native = native.is_some();
        let stepper = &*native.map_or_else(|| self.reference(setup), Ok)?;
        let bounds = Bounds {
            // Each thread would have to start a Scryer of its own.
            threads: if is_native { options.cores() } else { 1 },
            fair: options.fair,
            max_actions: options.max_actions,
            max_states: options.max_states.unwrap_or(usize::MAX),
            progress: &options.progress,
        };
        let method = if options.no_reduce { Method::Unreduced } else { Method::Reduced };
        work(Prover { stepper, atoms, bounds, method, wants_run: true, wants_advice: false, along: None }, is_native)
    }

    fn decide(
        &self,
        claim: &Claim,
        scope: &Scope,
        vocabulary: &Vocabulary,
        (prover, is_native): (Prover, bool),
        options: &Options,
    ) -> Result<Proof> {
        let (mut warnings, setup, bounds) = (claim.warnings.clone(), prover.stepper.setup().clone(), prover.bounds);
        let method = if options.search == Search::Random { Method::Random(options.seed) } else { prover.method };
        let sought = Prover { method, wants_advice: true, ..prover }.seek(&claim.sought)?;
        let mut limit = sought.limit.filter(|_| sought.run.is_none());
        let assumptions = match sought.run {
            Some(_) => BTreeSet::from_iter(setup.assumed.iter().copied()).into_iter().collect(),
            None => setup.coverage.assumptions(),
        };
        if sought.run.is_none() && limit.is_none() && assumptions.contains(&Assumption::PatientTimers) {
            limit = prover.standstill()?;
        }
        // A warning is worth about as much time as the proof.
        let for_warnings = Bounds { max_states: bounds.max_states.min(2 * sought.states + 20_000), ..bounds };
        if let Some((witness, _)) = sought.run.as_ref().filter(|_| self.language.has_agents()) {
            let prover = Prover { bounds: for_warnings, along: Some(witness), ..prover };
            warnings.extend(self.liberties(&prover, claim, witness, options)?);
        }
        let verdict = match (&limit, sought.run.is_some() == claim.is_possibility) {
            (Some(_), _) => Verdict::Inconclusive,
            (None, true) => Verdict::Proved,
            (None, false) => Verdict::Refuted,
        };
        if let Some((witness, observer)) = sought.run.as_ref().filter(|_| is_native) {
            let mut setup = setup;
            if options.timeout.is_none() {
                setup.world.budget = options.clone().timeout(TIME_TO_CONFIRM).budget().into();
            }
            warnings.extend(confirm(&*self.reference(setup)?, witness, observer)?);
        }
        if !sought.is_shortest {
            let warning = Diagnostic::warning("not-shortest", "a run with fewer actions may show the same");
            warnings.push(warning.help("`--no-reduce` finds the shortest, with more time and memory"));
        }
        if verdict == Verdict::Proved && !claim.is_possibility {
            let prover = Prover { bounds: for_warnings, wants_run: false, ..prover };
            warnings.extend(super::hollow::warnings(&prover, claim, scope, vocabulary, sought.states)?);
        }
        let advice = sought.advice.filter(|_| limit.is_some());
        let witness = sought.run.map(|(witness, _)| witness);
        Ok(Proof { verdict, witness, states: sought.states, limit, depth: sought.depth, advice, assumptions, warnings })
    }

    /// A warning for each option that would rule out every run like the one that was found.
    fn liberties(
        &self,
        prover: &Prover,
        claim: &Claim,
        witness: &Witness,
        options: &Options,
    ) -> Result<Vec<Diagnostic>> {
        let (setup, mut warnings) = (prover.stepper.setup(), Vec::new());
        let rules_out = |narrower: Setup| {
            let stepper = &*self.stepper(options.engine, Setup { coverage: Default::default(), ..narrower })?;
            Prover { stepper, ..*prover }.excludes(&claim.sought)
        };
        if setup.select != Select::Jason && rules_out(Setup { select: Select::Jason, ..setup.clone() })? {
            let message = "this run needs a choice that Jason would not make, or a slow action";
            warnings.push(Diagnostic::warning("not-jasons-choice", message).help("`--select jason` rules it out"));
        }
        let patient = [&setup.assumed[..], &[Assumption::PatientTimers]].concat();
        if witness.steps.iter().any(|step| step.rules.iter().any(|rule| rule == RING))
            && !setup.assumes(Assumption::PatientTimers)
            && rules_out(Setup { assumed: patient, ..setup.clone() })?
        {
            let message = "this run needs a timer that rings while an agent can still move, or before a sooner one";
            warnings.push(Diagnostic::warning("early-timer", message).help("`--assume patient-timers` rules it out"));
        }
        Ok(warnings)
    }
}

/// Derives the run again on Scryer. Gives a warning if a limit came first.
fn confirm(reference: &dyn Stepper, witness: &Witness, observer: &Observer) -> Result<Option<Diagnostic>> {
    match reference.initial().and_then(|starts| follow(reference, observer, &witness.script, starts)) {
        Ok(Followed::Run(_)) => Ok(None),
        Ok(Followed::Lost(steps)) => Err(witness.script.disagreement(steps)),
        Err(Error::Limit(limit)) => {
            Ok(Some(Diagnostic::warning("unconfirmed", format!("Scryer has not derived this run again: {limit}"))))
        }
        Err(other) => Err(other),
    }
}
