//! What a property may speak of: the ranges of its quantifiers, and the names in its atoms.

use rustc_hash::FxHashSet;

use super::Agent;
use super::checks::meant_by;
use super::roles::{Role, Roles};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::engine::Setup;
use crate::model::formula::Atom;
use crate::search::prove::claim::{Claim, split_agent};
use crate::syntax::Scope;
use crate::term::{Key, Symbol, Term, literals, sym};
use crate::theory::facts::atom_of;

/// The words of properties that a slip turns into the name of a belief.
const WORDS: [(&str, usize); 13] = [
    ("done", 0),
    ("failed", 0),
    ("stuck", 0),
    ("knows", 1),
    ("holds", 1),
    ("did", 1),
    ("does", 1),
    ("desires", 1),
    ("intends", 1),
    ("always", 1),
    ("eventually", 1),
    ("forall", 2),
    ("exists", 2),
];

/// The instances of a quantifier's range that are known at the start.
pub(super) fn range(agent: &Agent, setup: &Setup, range: &Term, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Term>> {
    let (world, mut instances) = (&setup.world, indexmap::IndexSet::new());
    let mut changing = None;
    if agent.language.has_agents() {
        // Each agent keeps its beliefs to itself.
        let stepper = agent.stepper(crate::Engine::Auto, setup.clone())?;
        for config in stepper.initial()? {
            instances.extend(stepper.instances(&stepper.informed(config), range)?);
        }
        changing = literals(split_agent(range).1)
            .into_iter()
            .find(|literal| super::jason::may_change(agent.language.program(), literal));
    }
    for situation in world.initial()? {
        if !agent.language.has_agents() {
            instances.extend(world.instances(&situation, range)?);
        }
        let fluents = world.known(&situation)?;
        let changes = |literal: &&Term| match world.asks_theory(literal) {
            true => fluents.iter().any(|fluent| atom_of(fluent).key() == atom_of(literal).key()),
            false => {
                !world.beliefs.is_static(literal) && !agent.language.updates_any_belief() && agent.prelude.is_none()
            }
        };
        changing = changing.or(literals(range).into_iter().find(changes));
    }
    warnings.extend(changing.map(|literal| {
        let message = format!("`{}` can change, and this ranges only over what is known at the start", literal.key());
        Diagnostic::warning("changing-range", message).help("range over static facts")
    }));
    Ok(instances.into_iter().collect())
}

pub(super) struct Vocabulary<'a> {
    pub agent: &'a Agent,
    pub roles: Roles<'a>,
    /// The functors of the program and the theory.
    keys: FxHashSet<Key>,
    /// False if the theory cannot list its own.
    is_complete: bool,
}

impl<'a> Vocabulary<'a> {
    pub fn of(agent: &'a Agent) -> Result<Self> {
        let (keys, is_complete) = keys(agent)?;
        Ok(Self { agent, roles: Roles::of(agent), keys, is_complete })
    }

    pub fn mentions(&self, key: Key) -> bool {
        self.keys.contains(&key) || self.roles.is_named_as(Role::Belief, key)
    }

    /// True if the name surely occurs nowhere.
    pub fn lacks(&self, key: Key) -> bool {
        self.is_complete && !self.keys.contains(&key)
    }

    /// True if the agent has beliefs of this name, which may also be a word of properties.
    pub fn believes(&self, key: Key) -> bool {
        self.roles.is_named_as(Role::Belief, key) || self.roles.is_computed(Role::Belief) && self.keys.contains(&key)
    }

    /// The key of a property's term. In a language without variables, a capital starts an atom.
    pub fn key_of(&self, term: &Term, scope: &Scope) -> Key {
        match term {
            Term::Var(var) if !self.agent.language.has_variables() => Key::new(scope.names[*var as usize], 0),
            _ => term.key(),
        }
    }

    /// Refuses a property that cannot mean what it seems to, and warns of one that may not.
    pub fn check(&self, claim: &Claim, scope: &Scope) -> Result<Vec<Diagnostic>> {
        let doubts = super::misuse::check(self, claim, scope)?;
        Ok(self.unknown_names(claim, scope).into_iter().chain(doubts).collect())
    }

    /// A warning for each name in the property that occurs neither in the program nor in the theory.
    fn unknown_names(&self, claim: &Claim, scope: &Scope) -> Vec<Diagnostic> {
        let mut named = Vec::new();
        for atom in &claim.written {
            let (agent, subject) = match atom {
                Atom::Knows(subject) | Atom::Holds(subject) | Atom::Pursues(_, subject) => split_agent(subject),
                Atom::Act(act) => (act.agent(), act.action()),
                _ => continue,
            };
            named.extend(agent.into_iter().chain([subject]));
        }
        let is_name = |key: &Key| key.name.name().starts_with(char::is_alphabetic) && !key.name.name().contains('.');
        let is_built_in = |term: &Term| {
            matches!(term.named().0, "not" | "true" | "false" | "div" | "mod" | "forall" | "exists")
                || self.agent.language.is_function(term)
        };
        let mut seen = FxHashSet::default();
        let terms = named.into_iter().flat_map(Term::subterms).filter(|term| !is_built_in(term));
        let terms = terms.map(|term| (term, self.key_of(term, scope)));
        let unknown = terms.filter(|(_, key)| is_name(key) && self.lacks(*key) && seen.insert(*key));
        let warn = |(term, key): (&Term, Key)| {
            let shown = |key: &Key| if key.arity == 0 { key.name.to_string() } else { key.to_string() };
            let words = WORDS.map(|(word, arity)| Key::new(word, arity));
            let meant = meant_by(key, self.keys.iter().copied().chain(words).filter(is_name));
            let warning = Diagnostic::warning("unknown-name", format!("`{}` occurs nowhere in the agent", shown(&key)));
            let help = meant.map(|meant| format!("did you mean `{}`?", shown(&meant)));
            help.into_iter().fold(warning.at(scope.locate(term)), Diagnostic::help)
        };
        unknown.map(warn).collect()
    }
}

/// The functors of the program and the theory, and whether those are all.
fn keys(agent: &Agent) -> Result<(FxHashSet<Key>, bool)> {
    let (program, world) = (agent.language.program(), &agent.world);
    let mut terms: Vec<Term> = program.beliefs.iter().chain(&program.goals).map(|fact| fact.term.clone()).collect();
    terms.extend(program.belief_bases.iter().flatten().cloned());
    terms.extend(
        program.plans.iter().flat_map(|plan| [&plan.trigger, &plan.context].into_iter().chain(&plan.body)).cloned(),
    );
    let actions = program.actions.iter();
    terms.extend(
        actions.flat_map(|action| [&action.head, &action.precondition].into_iter().chain(&action.adds)).cloned(),
    );
    let scopes = agent.language.scopes();
    let mentions = scopes.iter().flat_map(|scope| &scope.mentions).map(|(term, _)| term.key());
    let mut keys: FxHashSet<_> = mentions.chain(["self", "source", "percept"].map(|name| Key::new(name, 0))).collect();
    keys.insert(Key::new("source", 1));
    // Replies come from Jason, and not from the program.
    let replies = ["tell", "untell", "timeout"].into_iter().filter(|_| agent.language.has_agents()).map(Symbol::new);
    keys.extend(agent.language.agents().into_iter().chain(replies).map(|name| Key::new(name, 0)));
    let mut is_complete = world.theory.is_none();
    if let Some(theory) = &world.theory
        && let (Some(fluents), Some(actions), Some(axioms)) = (theory.fluents(), theory.actions(), theory.axioms())
    {
        is_complete = true;
        terms.extend(world.arrivals().flat_map(|(arrival, _)| [arrival.clone(), Term::Atom(sym::WORLD)]));
        terms.extend([fluents, actions, theory.events(), theory.perceivable().unwrap_or_default()].concat());
        // Constants and exogenous actions show only in the axioms, and any arity will do for them.
        let listed: FxHashSet<_> = terms.iter().flat_map(Term::subterms).map(|term| term.view().0).collect();
        for word in axioms.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()) {
            let most = if listed.contains(&word.into()) { 0 } else { 8 };
            keys.extend((0..=most).map(|arity| Key::new(word, arity)));
        }
        terms.extend(
            world.initial()?.iter().map(|situation| world.known(situation)).collect::<Result<Vec<_>>>()?.concat(),
        );
    }
    keys.extend(terms.iter().flat_map(Term::subterms).map(Term::key));
    Ok((keys, is_complete))
}
