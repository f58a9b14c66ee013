//! What a live process says, and the situations that we make of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;

use crate::syntax::sit::parse_event;
use crate::term::Term;

/// Why a reply makes no sense.
pub(super) type Understood<T> = Result<T, String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Greeting {
    pub version: u32,
    pub situation: Situation,
    pub actions: Option<Vec<String>>,
    pub fluents: Option<Vec<String>>,
    pub perceivable: Option<Vec<String>>,
    #[serde(default)]
    pub lookahead: bool,
    pub timeout: Option<f64>,
}

/// Texts by the name of an agent.
type ByAgent = BTreeMap<String, Vec<String>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Situation {
    facts: Vec<String>,
    possible: Option<Vec<String>>,
    possible_for: Option<ByAgent>,
    percepts: Option<Vec<String>>,
    percepts_for: Option<ByAgent>,
    #[serde(default)]
    events: Vec<String>,
    #[serde(default)]
    pub more: bool,
    #[serde(default)]
    state: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Prediction {
    pub outcomes: Vec<Situation>,
}

/// What the greeting has settled for all later replies.
#[derive(Default)]
pub(super) struct Agreement {
    /// True from version 2 on.
    pub knows_agents: bool,
    /// False if every agent perceives the facts.
    pub has_percepts: bool,
    pub perceivable: Option<Vec<Term>>,
}

/// What the process says of a situation.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Report {
    pub facts: Vec<Term>,
    /// Patterns; `None` if any action is possible.
    possible: Option<Vec<Term>>,
    possible_for: BTreeMap<String, Vec<Term>>,
    percepts: Vec<Term>,
    /// With those that are for all.
    percepts_for: BTreeMap<String, Vec<Term>>,
    /// The process's own name for the situation.
    pub token: Value,
}

impl Report {
    pub fn possible(&self, agent: Option<&str>) -> Option<&[Term]> {
        agent.and_then(|agent| self.possible_for.get(agent)).or(self.possible.as_ref()).map(Vec::as_slice)
    }

    pub fn percepts(&self, agent: &str) -> &[Term] {
        self.percepts_for.get(agent).unwrap_or(&self.percepts)
    }
}

pub(super) fn literals(texts: &[String]) -> Understood<Vec<Term>> {
    let literal =
        |text: &String| text.parse().ok().filter(Term::is_callable).ok_or_else(|| format!("{text:?} is not a literal"));
    texts.iter().map(literal).collect()
}

/// Sorted, and each once. `what` says what they are.
fn ground_literals(what: &str, texts: &[String]) -> Understood<Vec<Term>> {
    let mut found = literals(texts)?;
    if let Some((_, open)) = found.iter().zip(texts).find(|(literal, _)| !literal.is_ground()) {
        return Err(format!("the {what} {open:?} has a variable; a name starts in lower case, or stands in quotes"));
    }
    found.sort();
    found.dedup();
    Ok(found)
}

impl Agreement {
    pub fn of(greeting: &Greeting) -> Understood<Self> {
        if !super::VERSIONS.contains(&greeting.version) {
            return Err(format!("it speaks version {}, and agentlp speaks versions 1 and 2", greeting.version));
        }
        let (knows_agents, perceivable) =
            (greeting.version > 1, greeting.perceivable.as_deref().map(literals).transpose()?);
        let has_percepts = perceivable.is_some() || greeting.situation.has_percepts();
        if has_percepts && !knows_agents {
            return Err("percepts need \"version\": 2".into());
        }
        if has_percepts && perceivable.is_none() && greeting.fluents.is_some() {
            return Err("it lists its \"fluents\" and has percepts, so it must list what is \"perceivable\" too".into());
        }
        Ok(Self { knows_agents, has_percepts, perceivable })
    }

    fn percepts(&self, texts: &[String]) -> Understood<Vec<Term>> {
        let percepts = ground_literals("percept", texts)?;
        let is_listed = |percept: &Term| {
            let key = crate::theory::facts::atom_of(percept).key();
            self.perceivable.as_ref().is_none_or(|patterns| patterns.iter().any(|pattern| pattern.key() == key))
        };
        match percepts.iter().find(|percept| !is_listed(percept)) {
            Some(stray) => Err(format!("the percept \"{stray}\" is not among the \"perceivable\"")),
            None => Ok(percepts),
        }
    }
}

impl Situation {
    fn has_percepts(&self) -> bool {
        self.percepts.is_some() || self.percepts_for.is_some()
    }

    /// The situation, and its events.
    pub fn read(self, agreed: &Agreement) -> Understood<(Arc<Report>, Vec<Term>)> {
        if !agreed.knows_agents && (self.has_percepts() || self.possible_for.is_some()) {
            return Err("percepts and \"possible_for\" need \"version\": 2 in the greeting".into());
        }
        if self.has_percepts() && !agreed.has_percepts {
            return Err("it has percepts, so the greeting's situation must have \"percepts\" too, if only []".into());
        }
        let event =
            |text: &String| parse_event(text).map_err(|_| format!("{text:?} is not a ground event such as \"+!goal\""));
        let for_all = self.percepts.unwrap_or_default();
        let by_agent = |lists: Option<ByAgent>, read: &dyn Fn(Vec<String>) -> Understood<Vec<Term>>| {
            lists.into_iter().flatten().map(|(agent, texts)| Ok((agent, read(texts)?))).collect::<Understood<_>>()
        };
        let report = Report {
            facts: ground_literals("fact", &self.facts)?,
            possible: self.possible.as_deref().map(literals).transpose()?,
            possible_for: by_agent(self.possible_for, &|texts| literals(&texts))?,
            percepts: agreed.percepts(&for_all)?,
            percepts_for: by_agent(self.percepts_for, &|own| agreed.percepts(&[&own[..], &for_all].concat()))?,
            token: self.state,
        };
        Ok((Arc::new(report), self.events.iter().map(event).collect::<Understood<_>>()?))
    }
}
