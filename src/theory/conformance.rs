//! A check that a theory keeps the promises of the trait.

use std::hash::{BuildHasher, RandomState};

use indexmap::IndexSet;

use super::Theory;
use super::facts::atom_of;
use crate::base::error::{Error, Result};
use crate::term::{Term, sym};

/// Explores a [`Theory`] breadth first, and checks what the engines rely on.
///
/// | promise | what would break without it |
/// |---|---|
/// | there is an initial state | every command |
/// | a question has the same answers, in the same order, whenever it is asked of equal states | seeds, and the replay of counterexamples |
/// | equal states have equal hashes | the end of a search |
/// | answers are ground instances of the question; a known fluent stands once | bindings |
/// | a ground question agrees with the general one | the agreement of the engines |
/// | `f` and `~f` are never both known | contexts |
/// | what is known holds, and asking what holds tells the agent nothing | proofs |
/// | [`as_known`](Theory::as_known) keeps just what is known | lookahead |
/// | [`poss_for`](Theory::poss_for) and [`percepts`](Theory::percepts) keep the promises of `poss` and `knows`, and each answers always or never | agents that are told apart |
/// | each percept fits what is [`perceivable`](Theory::perceivable) | perception |
///
/// `examples/lift.rs` runs it on a theory of its own.
#[derive(Clone, Debug)]
pub struct Conformance {
    fluents: Vec<Term>,
    actions: Vec<Term>,
    agents: Vec<String>,
    max_states: usize,
}

impl Default for Conformance {
    fn default() -> Self {
        Self { fluents: Vec::new(), actions: Vec::new(), agents: Vec::new(), max_states: 1000 }
    }
}

macro_rules! require {
    ($holds:expr, $($broken:tt)*) => {
        if !$holds {
            return Err(Error::fault(format!($($broken)*)));
        }
    };
}

impl Conformance {
    /// A check of up to 1,000 states, which asks about what [`Theory::fluents`] and [`Theory::actions`] list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks about these patterns, in place of the theory's own list.
    pub fn fluents(self, patterns: impl IntoIterator<Item = Term>) -> Self {
        Self { fluents: patterns.into_iter().collect(), ..self }
    }

    /// Tries these patterns, in place of the theory's own list.
    pub fn actions(self, patterns: impl IntoIterator<Item = Term>) -> Self {
        Self { actions: patterns.into_iter().collect(), ..self }
    }

    /// Lets the agents of these names act and perceive. A theory that tells agents apart needs some.
    pub fn agents(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { agents: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Stops after this many states.
    pub fn max_states(self, max_states: usize) -> Self {
        Self { max_states, ..self }
    }

    /// Gives the number of states that it checked.
    ///
    /// # Errors
    ///
    /// An [`Error::Fault`] that names the first broken promise and the actions that lead to it,
    /// or any error of the theory's own.
    pub fn check<T: Theory + ?Sized>(&self, theory: &T) -> Result<usize> {
        let or_listed = |given: &Vec<Term>, listed: Option<Vec<Term>>| {
            if given.is_empty() { listed.unwrap_or_default() } else { given.clone() }
        };
        let (fluents, mut actions) =
            (or_listed(&self.fluents, theory.fluents()), or_listed(&self.actions, theory.actions()));
        require!(
            !fluents.is_empty() && !actions.is_empty(),
            "the check needs patterns for the fluents and the actions"
        );
        actions.push(Term::Atom(sym::SENSE_ACT));
        let initial = theory.initial()?;
        require!(!initial.is_empty(), "`initial` gives no state");
        require!(initial == theory.initial()?, "`initial` gives other states when it is asked again");
        let agent = self.agents.first().map_or("agent", String::as_str);
        let has_actors = theory.poss_for(agent, &actions[0], &initial[0])?.is_some();
        let has_percepts = theory.percepts(agent, &Term::Var(0), &initial[0])?.is_some();
        require!(
            !self.agents.is_empty() || !has_actors && !has_percepts,
            "the theory tells agents apart, so the check needs their names"
        );
        let questions = Questions { theory, fluents, actions, agents: &self.agents, has_actors, has_percepts };
        let mut states: IndexSet<_> = initial.into_iter().collect();
        let mut paths = vec![String::from("at first"); states.len()];
        let (mut at, hasher) = (0, RandomState::new());
        while at < states.len().min(self.max_states) {
            let (state, path) = (states[at].clone(), paths[at].clone());
            let mut visit = || {
                for (action, next) in questions.check(&state)? {
                    // A search by equality, since the hash is under test.
                    if let Some(twin) = states.iter().find(|other| **other == next) {
                        require!(
                            hasher.hash_one(twin) == hasher.hash_one(&next),
                            "`{action}` gives a state that equals another, but has another hash"
                        );
                        require!(
                            questions.answers(twin)? == questions.answers(&next)?,
                            "`{action}` gives a state that equals another, but has other answers"
                        );
                    } else if states.len() < self.max_states {
                        states.insert(next);
                        paths.push(format!("{} {action}", path.replace("at first", "after")));
                    }
                }
                Ok(())
            };
            visit().map_err(|error| match error {
                Error::Fault { diagnostic, culprit } => {
                    Error::Fault { diagnostic: diagnostic.help(format!("this is {path}")), culprit }
                }
                other => other,
            })?;
            at += 1;
        }
        Ok(at)
    }
}

fn unsteady(method: &str) -> Error {
    Error::fault(format!("`{method}` gives `None` for some questions, and not for all"))
}

struct Questions<'a, T: ?Sized> {
    theory: &'a T,
    fluents: Vec<Term>,
    actions: Vec<Term>,
    agents: &'a [String],
    has_actors: bool,
    has_percepts: bool,
}

impl<T: Theory + ?Sized> Questions<'_, T> {
    fn known(&self, state: &T::State) -> Result<Vec<Vec<Term>>> {
        self.fluents.iter().map(|pattern| self.theory.knows(pattern, state)).collect()
    }

    /// Who may do an action. Nobody does `sense_act`, nor anything where it makes no difference.
    fn actors(&self, action: &Term) -> Vec<Option<&str>> {
        match self.has_actors && *action != Term::Atom(sym::SENSE_ACT) {
            true => self.agents.iter().map(|agent| Some(&**agent)).collect(),
            false => vec![None],
        }
    }

    fn poss(&self, actor: Option<&str>, action: &Term, state: &T::State) -> Result<Vec<(Term, T::State)>> {
        let Some(agent) = actor else { return self.theory.poss(action, state) };
        self.theory.poss_for(agent, action, state)?.ok_or_else(|| unsteady("poss_for"))
    }

    fn percepts(&self, agent: &str, fluent: &Term, state: &T::State) -> Result<Vec<Term>> {
        let percepts = self.theory.percepts(agent, fluent, state)?;
        if percepts.is_some() == self.has_percepts {
            Ok(percepts.unwrap_or_default())
        } else {
            Err(unsteady("percepts"))
        }
    }

    fn moves(&self, state: &T::State) -> Result<Vec<(Term, T::State)>> {
        let mut moves = self.theory.exogenous(state)?;
        for pattern in &self.actions {
            for actor in self.actors(pattern) {
                moves.extend(self.poss(actor, pattern, state)?);
            }
        }
        Ok(moves)
    }

    fn answers(&self, state: &T::State) -> Result<impl PartialEq> {
        let percepts = self.agents.iter().map(|agent| self.percepts(agent, &Term::Var(0), state));
        Ok((self.known(state)?, self.moves(state)?, percepts.collect::<Result<Vec<_>>>()?))
    }

    /// Checks one state, and gives its moves.
    fn check(&self, state: &T::State) -> Result<Vec<(Term, T::State)>> {
        require!(self.answers(state)? == self.answers(state)?, "the theory gives other answers when it is asked again");
        self.fluents.iter().try_for_each(|pattern| self.check_fluent(pattern, state))?;
        if let Some(imagined) = self.theory.as_known(state)? {
            require!(self.known(&imagined)? == self.known(state)?, "`as_known` changes what is known");
        }
        for pattern in &self.actions {
            self.actors(pattern).into_iter().try_for_each(|actor| self.check_action(actor, pattern, state))?;
        }
        self.agents.iter().try_for_each(|agent| self.check_agent(agent, state))?;
        let moves = self.moves(state)?;
        require!(moves.iter().all(|(action, _)| action.is_ground()), "`exogenous` gives an action that is not ground");
        Ok(moves)
    }

    fn check_action(&self, actor: Option<&str>, pattern: &Term, state: &T::State) -> Result<()> {
        let (answers, method) = (self.poss(actor, pattern, state)?, if actor.is_some() { "poss_for" } else { "poss" });
        for (action, _) in &answers {
            require!(
                action.is_ground() && action.unifies_with(pattern),
                "`{method}` answers `{pattern}` with `{action}`, which is no ground instance of it"
            );
            require!(
                self.poss(actor, action, state)?.iter().eq(answers.iter().filter(|(other, _)| other == action)),
                "`{method}` gives `{action}` other outcomes than it does as an instance of `{pattern}`"
            );
        }
        Ok(())
    }

    fn check_agent(&self, agent: &str, state: &T::State) -> Result<()> {
        for pattern in self.actions.iter().filter(|action| !self.has_actors && **action != Term::Atom(sym::SENSE_ACT)) {
            self.theory.poss_for(agent, pattern, state)?.map_or(Ok(()), |_| Err(unsteady("poss_for")))?;
        }
        let (all, listed) =
            (self.percepts(agent, &Term::Var(0), state)?, self.theory.perceivable().or(self.theory.fluents()));
        for (at, percept) in all.iter().enumerate() {
            require!(percept.is_ground(), "`{agent}` perceives `{percept}`, which is not ground");
            require!(!all[at + 1..].contains(percept), "`{agent}` perceives `{percept}` twice");
            let negation = Term::compound(sym::TILDE, [percept.clone()]);
            require!(!all.contains(&negation), "`{agent}` perceives both `{percept}` and `{negation}`");
            require!(
                listed
                    .as_ref()
                    .is_none_or(|listed| listed.iter().any(|pattern| pattern.unifies_with(atom_of(percept)))),
                "`{agent}` perceives `{percept}`, which is not listed as perceivable"
            );
        }
        for question in all.iter().chain(listed.iter().flatten()) {
            let (mut given, mut expected) = (self.percepts(agent, question, state)?, all.clone());
            expected.retain(|percept| percept.unifies_with(question));
            [&mut given, &mut expected].into_iter().for_each(|percepts| percepts.sort());
            require!(
                given == expected,
                "`percepts` answers `{question}` for `{agent}` otherwise than when it lists all"
            );
        }
        Ok(())
    }

    fn check_fluent(&self, pattern: &Term, state: &T::State) -> Result<()> {
        let answers = self.theory.knows(pattern, state)?;
        for (at, fluent) in answers.iter().enumerate() {
            require!(
                fluent.is_ground() && fluent.unifies_with(pattern),
                "`knows` answers `{pattern}` with `{fluent}`, which is no ground instance of it"
            );
            require!(!answers[at + 1..].contains(fluent), "`knows` gives `{fluent}` twice");
            require!(
                self.theory.knows(fluent, state)? == [fluent.clone()],
                "`knows` gives `{fluent}` for `{pattern}`, but not when it is asked for"
            );
            let negation = Term::compound(sym::TILDE, [fluent.clone()]);
            require!(self.theory.knows(&negation, state)?.is_empty(), "both `{fluent}` and `{negation}` are known");
            let truths = self.theory.holds(fluent, state)?;
            require!(
                truths.is_none_or(|truths| matches!(truths[..], [(true, _)])),
                "`{fluent}` is known, but need not hold"
            );
        }
        if let Some(truths) = self.theory.holds(pattern, state)? {
            require!(
                matches!(truths[..], [_] | [(true, _), (false, _)] | [(false, _), (true, _)]),
                "`holds` must answer `{pattern}` with one truth value, or both"
            );
            for (truth, after) in truths {
                require!(
                    self.known(&after)? == self.known(state)?,
                    "asking whether `{pattern}` holds changes what is known"
                );
                let again = self.theory.holds(pattern, &after)?.unwrap_or_default();
                require!(
                    matches!(again[..], [(same, _)] if same == truth),
                    "`holds` does not keep to its answer for `{pattern}`"
                );
            }
        }
        Ok(())
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// The states that a sequence of actions may lead to.
    pub fn after<T: Theory + ?Sized>(theory: &T, actions: &str) -> Vec<T::State> {
        actions.split_whitespace().fold(theory.initial().unwrap(), |states, action| {
            let outcomes = states.iter().flat_map(|state| theory.poss(&action.parse().unwrap(), state).unwrap());
            outcomes.map(|(_, state)| state).collect()
        })
    }

    /// What is known of `fluent` in each state that the actions may lead to.
    pub fn known<T: Theory + ?Sized>(theory: &T, actions: &str, fluent: &str) -> Vec<String> {
        let answers = |state| theory.knows(&fluent.parse().unwrap(), state).unwrap();
        let show = |answers: Vec<Term>| answers.iter().map(Term::to_string).collect::<Vec<_>>().join(" ");
        after(theory, actions).iter().map(answers).map(show).collect()
    }

    /// A counter to 3 with the named flaw, which shows at 2.
    struct Counter(&'static str);

    impl Theory for Counter {
        type State = i64;

        fn initial(&self) -> Result<Vec<i64>> {
            Ok(vec![0])
        }

        fn knows(&self, fluent: &Term, &count: &i64) -> Result<Vec<Term>> {
            let fact = Term::compound("count", [Term::Int(count)]);
            let mut facts = match (self.0, count) {
                ("twice", 2) => vec![fact.clone(), fact],
                ("both", 2) => vec![Term::compound("~", [fact.clone()]), fact],
                ("not when it is asked", 2) if fluent.is_ground() => Vec::new(),
                ("no ground instance", 2) => vec![fluent.clone()],
                _ => vec![fact],
            };
            facts.retain(|fact| fact.unifies_with(fluent));
            Ok(facts)
        }

        fn poss(&self, action: &Term, &count: &i64) -> Result<Vec<(Term, i64)>> {
            let next = if (self.0, count) == ("asked again", 2) { fastrand::i64(4..) } else { (count + 1) % 4 };
            Ok(if *action == Term::atom("tick") { vec![(action.clone(), next)] } else { Vec::new() })
        }

        fn holds(&self, _: &Term, &count: &i64) -> Result<Option<Vec<(bool, i64)>>> {
            Ok(Some(vec![((self.0, count) != ("need not hold", 2), count)]))
        }

        fn as_known(&self, &count: &i64) -> Result<Option<i64>> {
            Ok(((self.0, count) == ("as_known", 2)).then_some(0))
        }
    }

    #[test]
    fn each_broken_promise_is_named_with_its_path() {
        let check = Conformance::new().fluents(["count(N)".parse().unwrap()]).actions([Term::atom("tick")]);
        assert_eq!(check.check(&Counter("none")).unwrap(), 4);
        for flaw in
            ["twice", "both", "not when it is asked", "no ground instance", "asked again", "need not hold", "as_known"]
        {
            let error = check.check(&Counter(flaw)).unwrap_err().to_string();
            assert!(error.contains(flaw) && error.contains("after tick tick"), "{error}");
        }
    }
}
