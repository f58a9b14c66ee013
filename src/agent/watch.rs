//! A run that a file of properties watches.

use std::ops::ControlFlow;

use super::{Agent, Options, Replay, placed_in};
use crate::base::error::Result;
use crate::base::source::Source;
use crate::engine::{Select, Setup};
use crate::search::prove::claim::Claim;
use crate::search::run::{Ending, Event, Observer, tell};
use crate::search::watch::{Judgement, Watcher};
use crate::syntax::property::parse_file;

/// The result of [`Agent::watch`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Watched {
    /// If a property stopped the run, its limit is [`Limit::Broken`](crate::Limit::Broken).
    pub ending: Ending,
    /// In the order of the file.
    pub properties: Vec<Judgement>,
}

impl Agent {
    /// Like [`Self::run_with`], but it stops at the first step that breaks one of the properties for good.
    /// Each is a sentence `name: formula.`, and means what it does to [`Self::prove`].
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use agentlp::{Agent, Options, Source, Standing};
    ///
    /// let rules = Source::new("rules.ltl", "idle: always not does(go).");
    /// let miner = Agent::load("programs/gold_miner.asl")?;
    /// let watched = miner.watch(&rules, &Options::default(), |_| ControlFlow::Continue(()))?;
    /// assert_eq!(watched.properties[0].standing, Standing::Broken);
    /// # Ok::<(), agentlp::Error>(())
    /// ```
    pub fn watch(
        &self,
        properties: &Source,
        options: &Options,
        mut observe: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Watched> {
        self.watch_run(properties, None, options, &mut observe)
    }

    /// The same for any run, or for a saved one with the name of its file.
    pub(crate) fn watch_run(
        &self,
        properties: &Source,
        saved: Option<(&str, &Replay)>,
        options: &Options,
        observe: Observer,
    ) -> Result<Watched> {
        let named = parse_file(properties)?;
        let watched = self.explaining(|| {
            let search = self.setup(options, Select::Any);
            let claims = named.iter().map(|named| Ok(self.claim(&named.formula, &search)?.0));
            let (claims, mut watcher) = (claims.collect::<Result<Vec<_>>>()?, Watcher::new(options.seed));
            for (named, claim) in named.iter().zip(&claims) {
                watcher.add(&named.name, claim).map_err(|error| error.placed(|| named.formula.scope.span.clone()))?;
                claim.warnings.iter().try_for_each(|warning| tell(Event::Warning(warning), observe))?;
            }
            let setup = Setup {
                watched: claims.iter().flat_map(Claim::watched).collect(),
                watched_contents: claims.iter().flat_map(Claim::watched_contents).collect(),
                ..self.setup(options, if saved.is_some() { Select::Any } else { Select::Jason })
            };
            let ending = match saved {
                Some(saved) => self.take_again(saved, setup, options, Some(&mut watcher), observe)?,
                None => self.take_run(setup, options, Some(&mut watcher), observe)?,
            };
            Ok(Watched { ending, properties: watcher.judgements })
        });
        watched.map_err(|error| named.iter().fold(error, |error, named| placed_in(&named.formula.scope, error)))
    }
}
