//! What a property may speak of: the ranges of its quantifiers, and the names in its atoms.

use rustc_hash::FxHashSet;

use super::Agent;
use super::checks::meant_by;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::engine::Setup;
use crate::search::prove::claim::{Claim, without_agent};
use crate::search::prove::formula::{Act, Atom};
use crate::syntax::Scope;
use crate::term::{Key, Term, literals, sym};
use crate::theory::facts::atom_of;

/// The words of properties that a slip turns into the name of a belief.
const WORDS: [(&str, usize); 12] = [
    ("done", 0),
    ("failed", 0),
    ("stuck", 0),
    ("knows", 1),
    ("holds", 1),
    ("did", 1),
    ("desires", 1),
    ("intends", 1),
    ("always", 1),
    ("eventually", 1),
    ("forall", 2),
    ("exists", 2),
];

/// The instances of a quantifier's range that are known at the start. `member(X, [a, b])` lists them itself.
pub(super) fn range(agent: &Agent, setup: &Setup, range: &Term, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Term>> {
    if let ("member" | ".member", [_, list]) = range.named()
        && list.view().0 == sym::CONS
    {
        return Ok(list.items().map(|item| Term::compound(range.view().0, [item.clone(), list.clone()])).collect());
    }
    let (world, mut instances) = (&setup.world, indexmap::IndexSet::new());
    let mut changing = None;
    if agent.language.has_agents() {
        // Each agent keeps its beliefs to itself.
        let stepper = agent.stepper(crate::Engine::Auto, setup.clone())?;
        for config in stepper.initial()? {
            instances.extend(stepper.instances(&config, range)?);
        }
        changing = literals(without_agent(range))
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

/// A warning for each name in the property that occurs neither in the program nor in the theory.
pub(super) fn check(agent: &Agent, claim: &Claim, scope: &Scope) -> Result<Vec<Diagnostic>> {
    for atom in claim.written.iter().filter(|_| !agent.language.has_agents()) {
        if let Atom::Knows(about) | Atom::Pursues(_, about) | Atom::Act(Act { has_agent: true, pattern: about, .. }) =
            atom
            && let (sym::COLON, [name, _]) = about.view()
        {
            let error = Diagnostic::error("only a Jason program has named agents").at(scope.locate(name));
            return Err(error.help(format!("leave out `{}:`", scope.show(name))).into());
        }
    }
    let chance = agent.language.has_agents().then(|| super::jason::chance(agent.language.program())).flatten();
    let Some(known) = keys(agent)? else { return Ok(Vec::from_iter(chance)) };
    let mut named = Vec::new();
    for atom in &claim.written {
        match atom {
            Atom::Knows(formula) | Atom::Holds(formula) => named.extend(literals(without_agent(formula))),
            Atom::Act(act) => named.push(act.action()),
            Atom::Pursues(_, subject) => named.push(without_agent(subject)),
            _ => {}
        }
    }
    let key_of = |term: &Term| match term {
        Term::Var(var) if !agent.language.has_variables() => Key::new(scope.names[*var as usize], 0),
        _ => term.key(),
    };
    let is_name =
        |key: &Key| key.name.name().starts_with(char::is_alphabetic) && !["div", "mod"].contains(&key.name.name());
    let mut seen = FxHashSet::default();
    let terms = named.into_iter().flat_map(Term::subterms).map(|term| (term, key_of(term)));
    let unknown = terms.filter(|(_, key)| is_name(key) && !known.contains(key) && seen.insert(*key));
    let warn = |(term, key): (&Term, Key)| {
        let shown = |key: &Key| if key.arity == 0 { key.name.to_string() } else { key.to_string() };
        let words = WORDS.map(|(word, arity)| Key::new(word, arity));
        let meant = meant_by(key, known.iter().copied().chain(words).filter(is_name));
        let warning = Diagnostic::warning("unknown-name", format!("`{}` occurs nowhere in the agent", shown(&key)));
        let help = meant.map(|meant| format!("did you mean `{}`?", shown(&meant)));
        help.into_iter().fold(warning.at(scope.locate(term)), Diagnostic::help)
    };
    Ok(unknown.map(warn).chain(chance).collect())
}

/// True if `does(…)` is the program's own name, and so no word of properties.
pub(super) fn mentions_does(agent: &Agent) -> Result<bool> {
    Ok(keys(agent)?.is_some_and(|keys| keys.contains(&Key::new("does", 1))))
}

/// Every functor of the program and the theory; `None` if the theory cannot list its own.
fn keys(agent: &Agent) -> Result<Option<FxHashSet<Key>>> {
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
    if let Some(theory) = &world.theory {
        let (Some(fluents), Some(actions), Some(axioms)) = (theory.fluents(), theory.actions(), theory.axioms()) else {
            return Ok(None);
        };
        terms.extend([fluents, actions, theory.events()].concat());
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
    Ok(Some(keys))
}
