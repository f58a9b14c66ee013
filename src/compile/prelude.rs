//! Preludes: the built-in ones, and the directives that any file of clauses may use.

use rustc_hash::FxHashSet;

use super::directives::FORMS;
use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::syntax::Sentence;
use crate::syntax::alp::{self, Clause};
use crate::term::{Key, Term, sym};

macro_rules! built_in {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../prelude/", $name, ".pl")))),*] };
}

const BUILT_IN: &[(&str, &str)] = built_in![
    "agentspeak",
    "agentspeak_in_turn",
    "can",
    "jason",
    "library",
    "prs",
    "3apl",
    "3apl_general",
    "belief_queries",
    "subgoal"
];

/// Clauses written as such, with what their directives declare.
#[derive(Clone, Default)]
pub(crate) struct Prelude {
    pub clauses: Vec<Clause>,
    /// `:- cycle(p/n).` Resolution pauses before `p`, and the world has its turn.
    pub cycle: Vec<Key>,
    /// `:- choice(p/n).` After the world's turn, resolution runs on to `p`, where the agent chooses its move.
    pub choice: Vec<Key>,
    /// `:- selection(p/n).` The first argument of `p` is the desire or intention that moves.
    pub selection: Vec<Key>,
    /// `:- dynamic(p/n).` It may have no clause.
    pub dynamic: Vec<Key>,
    /// The directives for beliefs, actions and goals, which count only in a program.
    pub own_world: Vec<Sentence>,
    /// Where it says that only the host of Jason's dialect can run it.
    pub host: Option<Span>,
    /// True if the lists in a pause's arguments stand for multisets, so that the engine may sort them.
    /// Only we can vouch for that, so no directive sets it.
    pub unordered: bool,
}

impl Prelude {
    pub fn built_in(name: &str) -> Result<Self> {
        let found = BUILT_IN.iter().find(|(known, _)| *known == name);
        let (_, text) = found.ok_or_else(|| Error::Internal(format!("there is no prelude `{name}`")))?;
        Self::parse(&Source::new(format!("prelude/{name}.pl"), *text))
    }

    /// True if the file is a built-in prelude that runs an agent's program.
    pub fn has(source: &Source) -> bool {
        let name = source.name().strip_prefix("prelude/").and_then(|file| file.strip_suffix(".pl"));
        name != Some("library") && BUILT_IN.iter().any(|(known, text)| name == Some(*known) && source.text() == *text)
    }

    /// Lets the engine sort the lists of desires and intentions, or not.
    pub fn unordered(self, unordered: bool) -> Self {
        Self { unordered, ..self }
    }

    pub fn parse(source: &Source) -> Result<Self> {
        let parsed = alp::parse(source)?;
        let mut prelude = Self::default();
        let mut errors = Vec::new();
        for directive in &parsed.directives {
            errors.extend(prelude.obey(directive)?);
        }
        Error::unless_empty(errors)?;
        // What this file defines replaces what it extends.
        let own: FxHashSet<_> = parsed.clauses.iter().map(|clause| clause.head.key()).collect();
        prelude.clauses.retain(|clause| !own.contains(&clause.head.key()));
        // The first release's listings have no `:- host`, but only that host answers this question.
        let question = Term::compound(sym::KNOWS, [Term::atom("$succeeded")]);
        let asking = parsed.clauses.iter().find(|clause| clause.body == question);
        prelude.host = prelude.host.or(asking.map(|clause| clause.scope.span.clone()));
        prelude.clauses.extend(parsed.clauses);
        Ok(prelude)
    }

    /// Adds all of `other`.
    pub fn join(&mut self, other: Self) {
        self.clauses.extend(other.clauses);
        self.cycle.extend(other.cycle);
        self.choice.extend(other.choice);
        self.selection.extend(other.selection);
        self.dynamic.extend(other.dynamic);
        self.host = self.host.take().or(other.host);
    }

    /// The directives that say the same, for a listing.
    pub fn declarations(&self) -> impl Iterator<Item = (&'static str, Key)> {
        [("cycle", &self.cycle), ("choice", &self.choice), ("selection", &self.selection), ("dynamic", &self.dynamic)]
            .into_iter()
            .flat_map(|(name, keys)| keys.iter().map(move |&key| (name, key)))
    }

    fn obey(&mut self, directive: &Sentence) -> Result<Option<Diagnostic>> {
        let error = |message: String| Diagnostic::error(message).at(directive.scope.span.clone());
        let (keys, indicators) = match directive.term.named() {
            ("cycle", [indicators]) => (&mut self.cycle, indicators),
            ("choice", [indicators]) => (&mut self.choice, indicators),
            ("selection", [indicators]) => (&mut self.selection, indicators),
            ("dynamic", [indicators]) => (&mut self.dynamic, indicators),
            (name, _) if FORMS.iter().any(|(known, _)| *known == name) => {
                self.own_world.push(directive.clone());
                return Ok(None);
            }
            ("host", [name]) if *name == Term::atom("jason") => {
                self.host = Some(directive.scope.span.clone());
                return Ok(None);
            }
            // Clauses need not stand together, and the list library is always there.
            ("discontiguous", [_]) | ("use_module", [_] | [_, _]) | ("module", [_, _]) => return Ok(None),
            ("extends", [name]) if BUILT_IN.iter().any(|(known, _)| Some(*known) == name.name()) => {
                self.join(Self::built_in(name.named().0)?);
                self.host = self.host.take().map(|_| directive.scope.span.clone());
                return Ok(None);
            }
            ("extends", [name]) => {
                let names: Vec<_> = BUILT_IN.iter().map(|(name, _)| *name).collect();
                return Ok(Some(
                    error(format!("there is no prelude `{name}`")).help(format!("there are {}", names.join(", "))),
                ));
            }
            (name, _) => {
                let known = ["cycle", "choice", "selection", "dynamic", "extends", "op"];
                let known = [&known[..], &FORMS.map(|(name, _)| name)].concat();
                let help = near_miss(name, &known).map_or_else(
                    || format!("there are {}", known.join(", ")),
                    |near| format!("did you mean `{near}`?"),
                );
                return Ok(Some(error(format!("`{}` is not a directive", directive.term.key())).help(help)));
            }
        };
        let listed = if indicators.view().0 == sym::CONS {
            indicators.items().collect()
        } else {
            indicators.operands(sym::COMMA)
        };
        for indicator in listed {
            match indicator.view() {
                (sym::SLASH, [Term::Atom(name), Term::Int(arity @ 0..=255)]) => {
                    keys.push(Key::new(*name, *arity as usize))
                }
                _ => {
                    return Ok(Some(error(format!(
                        "expected `name/arity`, found `{}`",
                        directive.scope.show(indicator)
                    ))));
                }
            }
        }
        Ok(None)
    }
}
