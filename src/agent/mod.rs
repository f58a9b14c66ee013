//! The library's front door.

mod agentspeak;
mod alp;
pub(crate) mod can;
mod checks;
mod compare;
mod coverage;
mod hollow;
mod jason;
mod language;
pub(crate) mod lints;
mod listing;
mod load;
mod misuse;
mod open;
mod options;
mod planner;
mod prove;
mod prs;
mod query;
mod replay;
mod results;
mod roles;
mod sites;
mod subgoal;
mod testing;
mod translate;
mod triple_apl;
mod unlearnt;
mod vocabulary;
mod watch;

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::engine::prolog::PrologEngine;
use crate::engine::{Assumption, Outcome, Purpose, Select, Setup, Stepper};
use crate::scryer::with_room;
use crate::search::graph::Graph;
use crate::search::run::{Ending, Event, Observer, Runner};
use crate::search::states::States;
use crate::search::watch::Watcher;
use crate::search::words::{Bounds, words};
use crate::syntax::{Scope, Sentence};
use crate::theory::world::World;
pub use coverage::{Coverage, Untaken};
pub(crate) use language::Language;
pub use load::Loader;
pub(crate) use load::names_a_source;
use open::{OpenWorld, Sought};
pub use options::{Engine, Options, Search};
pub use planner::{Decomposition, Planner, Solution};
pub use prove::{Proof, Verdict};
pub(crate) use replay::Replay;
pub use results::{Answer, Answers, Run, Trace, Traces};
pub use translate::Translation;
pub use watch::Watched;

/// How many of infinitely many answers or traces are listed, unless the options say.
const DEFAULT_LIMIT: usize = 10;

/// A run with a limit on its actions is meant to get there, if the world can bring that about.
const PERSISTENCE_TO_A_LIMIT: usize = 1 << 14;

/// A program, joined to its semantics and its action theory.
///
/// ```
/// use agentlp::{Agent, Options};
///
/// let miner = Agent::load("programs/gold_miner.asl")?;
/// let found = miner.query("agent_speak, knows(at(gold, X))", &Options::default().limit(1))?;
/// let answer = &found.answers[0];
/// assert_eq!(answer.actions.iter().map(ToString::to_string).collect::<Vec<_>>(), ["grab(gold)", "go", "drop(gold)"]);
/// assert_eq!(answer.bindings[0].1.to_string(), "1");
/// # Ok::<(), agentlp::Error>(())
/// ```
pub struct Agent {
    pub(crate) source: Source,
    pub(crate) language: Box<dyn Language>,
    pub(crate) world: World,
    theory_sources: Vec<Source>,
    /// The user's own semantics.
    prelude: Option<Source>,
    warnings: Vec<Diagnostic>,
    /// The inferred world. Its text is the last of the theory's sources.
    pub(crate) open: Option<OpenWorld>,
}

impl Agent {
    /// Loads a program, with the theory `X.sit` if that lies beside it. [`Loader`] gives more choice.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Loader::file(path)?.load()
    }

    /// What loading noticed that is not an error.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Makes one execution, and collects what it does. Without a limit on actions, it stops at a loop that nothing can break.
    ///
    /// ```
    /// use agentlp::{Loader, Options, Outcome, Source};
    ///
    /// let text = "// semantics: agentspeak-l\n !tea. +!tea <- boil; pour(1 + 1).";
    /// let run = Loader::new(Source::new("tea.asl", text)).load()?.run(&Options::default())?;
    /// assert_eq!(run.actions[1].to_string(), "pour(2)");
    /// assert_eq!(run.ending.outcome, Outcome::Success);
    /// # Ok::<(), agentlp::Error>(())
    /// ```
    pub fn run(&self, options: &Options) -> Result<Run> {
        let (mut actions, mut output, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let ending = self.run_with(options, |event| {
            match event {
                Event::Action(action) => actions.push(action.clone()),
                Event::Output(line) => output.push(line.to_owned()),
                Event::Warning(warning) => warnings.push(warning.clone()),
                Event::Loop if options.max_actions.is_none() => return ControlFlow::Break(()),
                Event::Loop | Event::Step(_) => {}
            }
            ControlFlow::Continue(())
        })?;
        Ok(Run { actions, output, warnings, ending })
    }

    /// Makes one execution in flat memory, and tells `observe` of each event as it happens. `Break` stops the run.
    pub fn run_with(&self, options: &Options, mut observe: impl FnMut(Event) -> ControlFlow<()>) -> Result<Ending> {
        self.explaining(|| self.take_run(self.setup(options, Select::Jason), options, None, &mut observe))
    }

    fn take_run(
        &self,
        setup: Setup,
        options: &Options,
        watcher: Option<&mut Watcher>,
        observe: Observer,
    ) -> Result<Ending> {
        let persistence = options.max_actions.map_or(setup.persistence, |_| PERSISTENCE_TO_A_LIMIT);
        let mut setup = Setup { purpose: Purpose::Run, shows_stages: watcher.is_some(), persistence, ..setup };
        setup.world.lists_values = false;
        let (stepper, &Options { seed, max_actions, verbose, .. }) = (&*self.stepper(options.engine, setup)?, options);
        Runner { stepper, seed, max_actions, verbose, watcher, observe }.run()
    }

    /// The distinct action sequences of the successful runs, fewest actions first.
    ///
    /// If there are infinitely many and the options set no limit, these are the first 10.
    ///
    /// ```
    /// use agentlp::{Loader, Options, Source};
    ///
    /// let text = "// semantics: agentspeak-l\n !a. !b. +!a <- left. +!b <- right.";
    /// let found = Loader::new(Source::new("two.asl", text)).load()?.traces(&Options::default())?;
    /// assert_eq!((found.traces.len(), found.limit), (2, None));
    /// # Ok::<(), agentlp::Error>(())
    /// ```
    pub fn traces(&self, options: &Options) -> Result<Traces> {
        self.explaining(|| {
            let listed = |outcome: &Outcome| options.all_outcomes || *outcome == Outcome::Success;
            let found = with_foresight(self.setup_for_traces(options), |setup| {
                let stepper = &*self.stepper(options.engine, setup)?;
                let (max_actions, max_words) = (options.max_actions, options.limit);
                let bounds = Bounds { max_actions, max_words, max_of_endless: DEFAULT_LIMIT, is_hidden: None };
                words(&mut Graph::new(States::new(stepper)?)?, bounds, |states, node| {
                    Ok(Some(stepper.outcome(&states.config(node))?).filter(listed))
                })
            })?;
            Ok(Traces {
                traces: found.words.into_iter().map(|(actions, outcome)| Trace { actions, outcome }).collect(),
                limit: found.cut,
            })
        })
    }

    pub(crate) fn setup(&self, options: &Options, usual: Select) -> Setup {
        let mut world = self.world.clone();
        world.budget = Arc::new(options.budget());
        world.lists_values = options.no_reduce;
        let (select, seed, mut assumed) = (options.select.unwrap_or(usual), options.seed, options.assumed.clone());
        assumed.extend(self.open.as_ref().map(|_| Assumption::Open));
        let coverage = self.first_coverage(Sought::Anything);
        Setup { select, seed, assumed, coverage, ..Setup::new(world, self.source.stem()) }
    }

    /// For a search that looks only at actions and outcomes.
    fn setup_for_traces(&self, options: &Options) -> Setup {
        Setup { coverage: self.first_coverage(Sought::Traces), ..self.setup(options, Select::Any) }
    }

    /// An engine whose runs are those of `agent_speak`.
    pub(crate) fn stepper(&self, engine: Engine, setup: Setup) -> Result<Box<dyn Stepper>> {
        self.native(engine, &setup)?.map_or_else(|| self.reference(setup), Ok)
    }

    /// The native engine, or `None` if `engine` comes to Scryer.
    fn native(&self, engine: Engine, setup: &Setup) -> Result<Option<Box<dyn Stepper>>> {
        if engine != Engine::Prolog
            && self.prelude.is_none()
            && let Some(native) = self.language.native(setup.clone())?
        {
            return Ok(Some(native));
        }
        if engine == Engine::Native {
            let what = if self.prelude.is_some() { "a semantics of your own" } else { "this language" };
            return Err(Diagnostic::error(format!("the native engine cannot run {what}"))
                .help("use the Prolog engine")
                .into());
        }
        Ok(None)
    }

    /// The engine on Scryer.
    fn reference(&self, setup: Setup) -> Result<Box<dyn Stepper>> {
        if let Some(reference) = self.language.reference(self.prelude.as_ref(), setup.clone())? {
            return Ok(reference);
        }
        let goal = crate::syntax::alp::parse_goal(&Source::new("goal", "agent_speak"))?;
        Ok(Box::new(self.prolog(&goal, setup)?))
    }

    /// The Prolog engine with nothing to do. To build it checks the clauses.
    pub(crate) fn idle(&self, setup: Setup) -> Result<Box<dyn Stepper>> {
        Ok(Box::new(self.prolog(&crate::syntax::alp::parse_goal(&Source::new("goal", "true"))?, setup)?))
    }

    fn prolog(&self, goal: &Sentence, setup: Setup) -> Result<PrologEngine> {
        let logic = self.language.logic(self.prelude.as_ref(), setup.select)?;
        PrologEngine::new(&logic, goal, setup, self.language.narrator())
    }

    /// Does work on an engine, and finds the place of a fault that came without one.
    pub(crate) fn explaining<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        with_room(work).map_err(|error| self.explain(error))
    }

    fn explain(&self, error: Error) -> Error {
        match error {
            Error::Fault { diagnostic, culprit: Some(culprit) } if diagnostic.places().is_empty() => {
                let scopes = self.language.scopes();
                let mut places = scopes.iter().flat_map(|scope| scope.origins(&culprit));
                let diagnostic = places.by_ref().take(3).fold(diagnostic, Diagnostic::at);
                let more = places.next().map(|_| "it is in one of these places, or in a later one like them");
                Error::Fault {
                    diagnostic: more.into_iter().fold(diagnostic, Diagnostic::help),
                    culprit: Some(culprit.clone()),
                }
            }
            other => other,
        }
    }
}

/// Searches again for as long as an agent turns out to learn a plan for events that the search was dropping.
fn with_foresight<T>(mut setup: Setup, mut search: impl FnMut(Setup) -> Result<T>) -> Result<T> {
    loop {
        let found = search(setup.clone());
        let unforeseen = setup.coverage.unforeseen();
        setup.coverage = Arc::new(setup.coverage.afresh());
        if unforeseen.is_empty() {
            return found;
        }
        setup.foreseen.extend(unforeseen);
    }
}

/// A fault that has no place in the program may lie in the property or the goal.
fn placed_in(scope: &Scope, error: Error) -> Error {
    let Error::Fault { culprit: Some(culprit), .. } = &error else { return error };
    let place = scope.origins(culprit).next();
    place.into_iter().fold(error, |error, place| error.placed(|| place))
}

impl std::fmt::Debug for Agent {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Agent").field("source", &self.source).finish_non_exhaustive()
    }
}
