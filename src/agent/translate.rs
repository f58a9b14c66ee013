//! A program in another agent language.

use std::any::Any;

use super::Agent;
use super::can::Can;
use super::subgoal::Subgoal;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::compile::translate::{can_to_prs, subgoal_to_3apl};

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
                return Err(error.help("a .can file translates into `prs`, and a .sub file into `3apl`").into());
            }
        };
        let warn =
            |doubt| Diagnostic::warning("translation", doubt).help("`agentlp compare` tells whether the traces differ");
        Ok(Translation {
            text: format!("// {name}, translated by {by}.\n\n{body}"),
            warnings: doubt.map(warn).into_iter().collect(),
        })
    }
}
