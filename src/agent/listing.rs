//! The program as clauses.

use super::Agent;
use crate::base::error::Result;
use crate::compile::directives;
use crate::compile::listing::{directive_text, in_comment, listing};
use crate::engine::Select;

const NEEDS_HOST: &str = "\
% These clauses do not run alone. They need the host of Jason's dialect, which holds the beliefs,
% the goals and the messages, and does the internal actions.

:- host(jason).
";

impl Agent {
    /// The Agent Logic Program, as the text of an `.alp` file that has the same traces under the same theory.
    ///
    /// That of a Jason program only shows its clauses, and says so.
    ///
    /// ```
    /// use agentlp::{Loader, Options, Source};
    ///
    /// let agent = Loader::new(Source::new("tea.can", "cups(2). !tea. +!tea : cups(N) <- pour(N).")).load()?;
    /// let listing = Loader::new(Source::new("tea.alp", agent.clauses()?)).load()?;
    /// assert_eq!(listing.traces(&Options::default())?.traces[0].actions[0].to_string(), "pour(2)");
    /// # Ok::<(), agentlp::Error>(())
    /// ```
    pub fn clauses(&self) -> Result<String> {
        let logic = self.language.logic(self.prelude.as_ref(), Select::Any)?;
        let clauses = listing(&logic, false);
        if self.language.has_agents() || logic.prelude.host.is_some() {
            return Ok(format!("{NEEDS_HOST}{clauses}"));
        }
        let files: Vec<_> = self.theory_sources.iter().map(|source| in_comment(source.name())).collect();
        let opening = match &self.world.theory {
            None => String::new(),
            Some(_) if files.is_empty() => "% Run this under the theory of its source.\n\n".into(),
            Some(_) => format!("% Run this with --theory {}\n\n", files.join(" --theory ")),
        };
        let watches = self.language.watches();
        let own = directives::of(self.language.program(), &watches);
        let own: String = own.iter().map(|(directive, scope)| directive_text(directive, *scope)).collect();
        Ok(format!("{opening}{clauses}{}{own}", if own.is_empty() { "" } else { "\n" }))
    }

    /// The Agent Logic Program with its situation arguments, and the theory's axioms.
    pub fn expanded_clauses(&self) -> Result<String> {
        let mut text = listing(&self.language.logic(self.prelude.as_ref(), Select::Any)?, true);
        let own = crate::theory::strips_axioms(self.language.program());
        for axioms in own.into_iter().chain(self.world.theory.as_ref().and_then(|theory| theory.axioms())) {
            text = format!("{text}\n{axioms}");
        }
        Ok(text)
    }
}
