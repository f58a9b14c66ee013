//! The traces of two agents, side by side.

use std::time::Duration;

use super::{Agent, Options};
use crate::base::error::{Error, Result};
use crate::scryer::with_room;
use crate::search::compare::{Comparison, compare};

/// Nothing tells infinitely many states from very many, so a comparison with no other bound has this one.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(20);

impl Agent {
    /// Whether the two have the same successful traces; with [`Options::all_outcomes`], the same failed and stuck ones too.
    ///
    /// It is exact if both have finitely many states. If the options limit neither actions, states nor time, it stops after 20 seconds.
    ///
    /// ```
    /// use agentlp::{Loader, Options, Side, Source};
    ///
    /// let load = |name, text| Loader::new(Source::new(name, text)).load();
    /// let ordered = load("ordered.can", "!tea. +!tea <- boil; fetch.")?;
    /// let free = load("free.prs", "!tea. +!tea <- boil || fetch.")?;
    /// let difference = ordered.compare(&free, &Options::default())?.difference.unwrap();
    /// assert_eq!((difference.only_in, difference.actions[0].name()), (Side::Second, Some("fetch")));
    /// # Ok::<(), agentlp::Error>(())
    /// ```
    pub fn compare(&self, other: &Self, options: &Options) -> Result<Comparison> {
        let is_unbounded = options.max_actions.is_none() && options.max_states.is_none() && options.timeout.is_none();
        let options = &if is_unbounded { options.clone().timeout(DEFAULT_TIMEOUT) } else { options.clone() };
        let agents = [self, other];
        let explain = |side: usize, error: Error| agents[side].explain(error);
        with_room(|| {
            let [first, second] = agents.map(|agent| agent.stepper(options.engine, agent.setup_for_traces(options)));
            compare([&*first?, &*second?], options.max_actions, options.all_outcomes, explain)
        })
    }
}
