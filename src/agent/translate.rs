//! A program in another agent language.

use std::any::Any;

use super::Agent;
use super::can::Can;
use super::subgoal::Subgoal;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::compile::iso;
use crate::compile::translate::{can_to_prs, subgoal_to_3apl};
use crate::engine::Select;
use crate::theory::domain_of;

/// A program's text in another language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The source, which runs under the same theory.
    pub text: String,
    /// Where the theorem behind the translation does not cover this program.
    pub warnings: Vec<Diagnostic>,
}

impl Agent {
    /// Translates a CAN program into `"prs"`, or a subgoal agent into `"3apl"`.
    ///
    /// `"prolog"` gives the program and its theory as one file of ISO Prolog, in which `agent_speak(s0, S)` gives the runs.
    /// `"sit"` gives the world that [`Loader::open`](crate::Loader::open) has inferred, after any `.sit` files that were given.
    ///
    /// ```
    /// use agentlp::{Loader, Source};
    ///
    /// let agent = Loader::new(Source::new("lamp.sub", "!lit. +!lit <- flip.")).load()?;
    /// assert!(agent.translate("3apl")?.text.contains("revise !lit <- either { ?not lit; flip; !lit } or { ?lit }."));
    /// # Ok::<(), agentlp::Error>(())
    /// ```
    pub fn translate(&self, language: &str) -> Result<Translation> {
        let own: &dyn Any = &*self.language;
        let name = self.source.name().replace(char::is_control, " ");
        let program = self.language.program();
        let events = self.world.theory.as_ref().map_or(0, |theory| theory.events().len());
        let (by, body, doubt) = match (&*language.to_ascii_lowercase(), own.downcast_ref::<Subgoal>()) {
            ("prolog", _) => return Ok(Translation { text: self.iso_prolog()?, warnings: Vec::new() }),
            ("sit", _) => return Ok(Translation { text: self.inferred_world()?, warnings: Vec::new() }),
            ("prs", _) if own.is::<Can>() => {
                let doubt = (program.goals.len() + events > 1).then_some(
                    "Theorem 5 is about one goal, and this agent has several: CAN drops a blocked intention at once, while in PRS another may unblock it first",
                );
                ("Theorem 5 of de Silva, Meneguzzi and Logan", can_to_prs::translate(program)?, doubt)
            }
            ("3apl", Some(agent)) => {
                let doubt = (events > 0).then_some(
                    "Definition 12 does not cover the theory's events: a subgoal agent adds them to its plan, and 3APL to its goal base",
                );
                ("Definition 12 of van Riemsdijk, Dastani and Meyer", subgoal_to_3apl::translate(&agent.0), doubt)
            }
            _ => {
                let error = Diagnostic::error(format!("there is no translation of {name} into `{language}`"));
                return Err(error
                    .help("a .can file translates into `prs`, a .sub file into `3apl`, and most into `prolog`; with `--open`, `sit` is the world")
                    .into());
            }
        };
        let warn =
            |doubt| Diagnostic::warning("translation", doubt).help("`agentlp compare` tells whether the traces differ");
        Ok(Translation {
            text: format!("// {name}, translated by {by}.\n\n{body}"),
            warnings: doubt.map(warn).into_iter().collect(),
        })
    }

    fn inferred_world(&self) -> Result<String> {
        if self.open.is_none() {
            let error = Diagnostic::error("only an inferred world can be written as `sit`");
            return Err(error.help("add `--open`").into());
        }
        let part = |source: &Source| match &*source.extension() {
            "sit" => format!("{}\n", source.text().trim_end()),
            _ => format!("// Give {} with this file.\n", source.name().replace(char::is_control, " ")),
        };
        Ok(self.theory_sources.iter().map(part).collect::<Vec<_>>().join("\n"))
    }

    fn iso_prolog(&self) -> Result<String> {
        let refuse = |what: &str, help| {
            Err(Diagnostic::error(format!("{what} cannot be written as ISO Prolog")).help(help).into())
        };
        if self.language.has_agents() {
            return refuse(
                "Jason's dialect",
                "it needs agentlp's host; for AgentSpeak(L), give `--semantics agentspeak-l`",
            );
        }
        let logic = self.language.logic(self.prelude.as_ref(), Select::Any)?;
        // Only the built-in preludes are known to keep to what the search in that file can do.
        if !logic.prelude.unordered {
            let what = self.prelude.as_ref().unwrap_or(&self.source).name();
            let help =
                "that takes a built-in semantics, or an unchanged listing of one; `--expand` shows the time expansion";
            return refuse(&format!("the logic program in {what}"), help);
        }
        let domain = match (&self.world.theory, self.theory_sources.first()) {
            (None, _) => None,
            (_, Some(source)) if source.extension() != "pl" => Some(domain_of(&self.theory_sources)?),
            (_, source) => {
                let what =
                    source.map_or("a theory that is not in files".into(), |it| format!("the theory {}", it.name()));
                return refuse(&what, "give a .sit or PDDL theory");
            }
        };
        let sources: Vec<_> = [&self.source].into_iter().chain(&self.theory_sources).collect();
        self.explaining(|| iso::export(&logic, &self.world, domain, &sources))
    }
}
