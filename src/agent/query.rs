//! Logic goals.

use std::sync::Arc;

use super::{Agent, Answer, Answers, DEFAULT_LIMIT, Engine, Options, with_foresight};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::compile::Logic;
use crate::engine::prolog::{Predicates, PrologEngine};
use crate::engine::{Select, Setup, Stepper};
use crate::search::query::{Engines, Lowering, Query};
use crate::syntax::Sentence;
use crate::system::Standpoint;
use crate::term::Term;
use crate::theory::world::Situation;

impl Agent {
    /// The distinct answers to a goal in Prolog syntax, such as `agent_speak`, fewest actions first. A native engine may
    /// find the runs, but Scryer derives each answer. docs/queries.md says what a goal may call.
    ///
    /// There are at most 10, unless the options limit the answers or the actions.
    ///
    /// ```
    /// use agentlp::{Agent, Options};
    ///
    /// let miner = Agent::load("programs/gold_miner.asl")?;
    /// let found = miner.query("agent_speak(s0, S)", &Options::default().limit(1))?;
    /// assert_eq!(found.answers[0].bindings[0].1.to_string(), "do(drop(gold),do(go,do(grab(gold),s0)))");
    /// # Ok::<(), agentlp::Error>(())
    /// ```
    pub fn query(&self, goal: &str, options: &Options) -> Result<Answers> {
        self.query_from(None, goal, options)
    }

    /// A query that starts in this situation, or else in the initial ones. Jason agents always start at their start.
    pub(crate) fn query_from(&self, start: Option<Situation>, goal: &str, options: &Options) -> Result<Answers> {
        let goal = crate::syntax::alp::parse_goal(&Source::new("goal", goal))?;
        let found = self.explaining(|| {
            let mut setup = self.setup(options, Select::Any);
            setup.world.lists_values = true;
            setup.world.start = start.filter(|_| !self.language.has_agents());
            with_foresight(setup, |setup| {
                let native = if options.engine == Engine::Prolog { None } else { self.native(Engine::Auto, &setup)? };
                match self.answers(&goal, native, &setup, options)? {
                    None => self.answers(&goal, None, &setup, options),
                    found => Ok(found),
                }
            })
        });
        let found = found.map_err(|error| super::placed_in(&goal.scope, error))?;
        found.ok_or_else(|| Error::Internal("a query on Scryer has asked for Scryer".into()))
    }

    /// `None` if the native engine cannot serve.
    fn answers(
        &self,
        goal: &Sentence,
        native: Option<Box<dyn Stepper>>,
        setup: &Setup,
        options: &Options,
    ) -> Result<Option<Answers>> {
        let (is_native, has_agents) = (native.is_some(), self.language.has_agents());
        let agent = if has_agents && !is_native { Some(self.reference(setup.clone())?) } else { native };
        let agent: Option<Arc<dyn Stepper>> = agent.map(Arc::from);
        let (logic, world) = match agent.clone().filter(|_| has_agents) {
            Some(system) => (Logic::default(), Standpoint::world(system)?),
            None => (self.language.logic(self.prelude.as_ref(), setup.select)?, setup.world.clone()),
        };
        let mut lowering = Lowering::new(Predicates::new(&logic)?, &goal.scope)?;
        (lowering.has_agent, lowering.chooses_first) = (agent.is_some(), setup.select != Select::Any);
        let lowered = lowering.query(&goal.term)?;
        let pieces =
            PrologEngine::for_goals(&logic, &mut lowering.predicates, &goal.scope, Setup { world, ..setup.clone() })?;
        let engines = Engines::new(agent.as_deref(), has_agents, pieces);
        let mut query = Query::new(lowering, &engines)?;
        (query.is_native, query.max_actions, query.threads) = (is_native, options.max_actions, options.cores());

        let reference = || self.reference(Setup { coverage: Arc::default(), ..setup.clone() });
        let named = (0..).zip(&goal.scope.names).filter(|(_, name)| !name.name().starts_with('_'));
        let (variables, names): (Vec<_>, Vec<_>) =
            named.map(|(var, name)| (Term::Var(var), name.name().to_owned())).unzip();
        let limit = options.limit.or(options.max_actions.is_none().then_some(DEFAULT_LIMIT));
        let Some(found) = query.answers(&Term::list(variables), &lowered, limit, &reference)? else { return Ok(None) };
        let answer = |(values, actions): (Term, _)| Answer {
            bindings: names.iter().cloned().zip(values.items().cloned()).collect(),
            actions,
        };
        let answers: Vec<_> = found.answers.into_iter().map(answer).collect();
        let doubt = || Diagnostic::warning("not-shortest", "an answer with fewer actions may have been passed over");
        let warnings = Vec::from_iter((!query.is_in_order && !answers.is_empty()).then(doubt));
        Ok(Some(Answers { answers, limit: found.cut, warnings }))
    }
}
