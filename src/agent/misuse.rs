//! Atoms that cannot mean what they seem to. An error is only for one whose truth no run can change.

use rustc_hash::FxHashSet;

use super::roles::Role;
use super::vocabulary::Vocabulary;
use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::error::Result;
use crate::model::formula::{Act, Atom};
use crate::search::prove::claim::{Claim, is_word, split_agent};
use crate::search::prove::variables::{compared, is_connective, leaves};
use crate::syntax::Scope;
use crate::term::jason::{bare, core, is_list};
use crate::term::{Key, Term, is_comparison, sym};

/// Internal actions that are done for their effect. A condition cannot ask whether they were done.
const EFFECTS: [&str; 10] = [
    ".send",
    ".broadcast",
    ".print",
    ".println",
    ".wait",
    ".at",
    ".create_agent",
    ".kill_agent",
    ".stopMAS",
    ".abolish",
];

struct Checker<'a> {
    vocabulary: &'a Vocabulary<'a>,
    scope: &'a Scope,
    warnings: Vec<Diagnostic>,
}

/// Gives the first error, or else warnings where the program leaves a doubt.
pub(super) fn check(vocabulary: &Vocabulary, claim: &Claim, scope: &Scope) -> Result<Vec<Diagnostic>> {
    let mut checker = Checker { vocabulary, scope, warnings: Vec::new() };
    // A quantifier may give the agent, so its instances count too.
    claim.written.iter().chain(&claim.atoms).try_for_each(|atom| checker.agents(atom))?;
    for atom in &claim.written {
        match atom {
            Atom::Knows(formula) => {
                checker.condition(split_agent(formula).1, false)?;
                checker.across_agents(formula);
            }
            Atom::Holds(formula) if vocabulary.agent.world.reaches_theory(formula) => {
                checker.condition(formula, true)?
            }
            Atom::Holds(formula) => checker.condition(split_agent(formula).1, false)?,
            Atom::Act(act) => checker.action(act)?,
            Atom::Pursues(_, goal) => checker.literal(split_agent(goal).1, Role::Goal)?,
            Atom::Done => checker.outcome("done"),
            Atom::Failed => checker.outcome("failed"),
            Atom::Stuck => checker.outcome("stuck"),
            Atom::Standstill => {}
        }
    }
    Ok(checker.warnings)
}

impl Checker<'_> {
    fn refuse(&self, term: &Term, message: String, help: impl Into<String>) -> Result<()> {
        Err(Diagnostic::error(message).at(self.scope.locate(term)).help(help).into())
    }

    fn warn(&mut self, name: &'static str, term: &Term, message: String, help: String) {
        self.warnings.push(Diagnostic::warning(name, message).at(self.scope.locate(term)).help(help));
    }

    fn agents(&self, atom: &Atom) -> Result<()> {
        match atom {
            Atom::Holds(_) if !self.vocabulary.agent.language.has_agents() => Ok(()),
            Atom::Knows(about) | Atom::Holds(about) | Atom::Pursues(_, about) => {
                split_agent(about).0.map_or(Ok(()), |name| self.agent(name))
            }
            Atom::Act(act) if act.is_message() && !self.vocabulary.agent.language.has_agents() => {
                self.refuse(act.action(), "only a Jason program sends messages".into(), "ask for an action")
            }
            Atom::Act(act) => {
                let is_world =
                    |to: &Term| *to == Term::Atom(sym::WORLD) && self.vocabulary.agent.world.sends_messages();
                let is_agent = |to: &&Term| act.is_message() && **to != Term::Atom(sym::SELF) && !is_world(to);
                let receiver = act.action().args().first().filter(is_agent);
                act.agent().into_iter().chain(receiver).try_for_each(|name| self.agent(name))
            }
            _ => Ok(()),
        }
    }

    fn agent(&self, name: &Term) -> Result<()> {
        let Vocabulary { agent, roles, .. } = self.vocabulary;
        let shown = self.scope.show(name);
        if !agent.language.has_agents() {
            let help = format!("leave out `{shown}:`");
            return self.refuse(name, "only a Jason program has named agents".into(), help);
        }
        let listed = agent.language.agents();
        let exists = match name {
            Term::Var(_) => true,
            Term::Atom(name) => {
                // A new agent whose name is taken gets a number.
                let stem = name.name().rsplit_once('_').filter(|(_, number)| number.parse::<u32>().is_ok());
                let mut wanted = stem.map(|(stem, _)| stem).into_iter().chain([name.name()]);
                listed.contains(name)
                    || roles.is_computed(Role::Newborn)
                    || wanted.any(|wanted| roles.is(Role::Newborn, Key::new(wanted, 0)))
            }
            _ => {
                return self.refuse(
                    name,
                    format!("`{shown}` is not an agent's name"),
                    "write one name, without quotes",
                );
            }
        };
        if exists {
            return Ok(());
        }
        let names: Vec<_> = listed.iter().map(|name| name.name()).collect();
        let help = near_miss(&shown, &names)
            .map_or(format!("there are {}", names[..names.len().min(20)].join(", ")), |name| {
                format!("did you mean `{name}`?")
            });
        self.refuse(name, format!("there is no agent `{shown}`"), help)
    }

    fn action(&mut self, act: &Act) -> Result<()> {
        let action = act.action();
        match split_agent(action) {
            (Some(agent), inner) if self.vocabulary.agent.language.has_agents() => {
                let (word, [agent, inner]) = (act.word(), [agent, inner].map(|term| self.scope.show(term)));
                self.refuse(
                    action,
                    "the agent's name stands outside".into(),
                    format!("write `{agent}:{word}({inner})`"),
                )
            }
            _ if bare(action) != action && self.vocabulary.agent.language.has_agents() => {
                let help = format!("write `{}`", self.scope.show(bare(action)));
                self.refuse(action, "an action is seen without its annotations".into(), help)
            }
            _ => self.literal(action, Role::Action),
        }
    }

    /// A theory knows ranges and quantifiers, so they may stand in what `is_for_theory`.
    fn condition(&mut self, formula: &Term, is_for_theory: bool) -> Result<()> {
        let is_quantifier = |part: &Term| is_for_theory && matches!(part.named(), ("forall" | "exists", [_, _]));
        for part in leaves(formula, |part| is_connective(part) || is_quantifier(part)) {
            match part.view() {
                (sym::UNIFY, [_, range]) if is_for_theory && range.view().0 == sym::RANGE => {}
                _ if is_comparison(part) => self.ranges(part).and_then(|()| self.comparison(part))?,
                // Within a condition, a print is true and changes nothing, as in a plan's context.
                _ if part != formula && matches!(part.named().0, ".print" | ".println") => {}
                _ if EFFECTS.contains(&part.named().0) => {
                    let message = format!("`{}` is an action, not a belief", self.scope.show(part));
                    let help =
                        "ask what is known after it; for a message, write `does(.send(To, Performative, Content))`";
                    return self.refuse(part, message, help);
                }
                _ => self.belief(part)?,
            }
            for call in part.subterms() {
                if let (".count", [query, ..]) | (".findall" | ".setof", [_, query, _]) = call.named() {
                    self.condition(query, false)?;
                }
            }
        }
        Ok(())
    }

    fn belief(&mut self, literal: &Term) -> Result<()> {
        let (Vocabulary { agent, roles, .. }, atom) = (self.vocabulary, core(literal));
        let (shown, is_negated) = (self.scope.show(atom), bare(literal).view().0 == sym::TILDE);
        if (is_word(atom) || is_connective(atom) || is_comparison(atom))
            && !self.vocabulary.believes(atom.key())
            && !roles.is_hidden(Role::Belief)
        {
            let help = if is_negated {
                "write `not` in place of `~`"
            } else {
                "write it outside `knows`, `holds` or the range"
            };
            return self.refuse(
                literal,
                format!("`{shown}` is asked here as a belief, and there is no such belief"),
                help,
            );
        }
        self.literal(literal, Role::Belief)?;
        let is_asked = |(term, _): &(Term, _)| {
            matches!(term.named(), ("knows" | "holds", [_])) && term.subterms().any(|part| part == atom)
        };
        if let ("does", [action]) = atom.named()
            && (action.view().0.name() == ".send" || roles.is(Role::Action, action.key()))
            && !self.scope.mentions.iter().any(is_asked)
        {
            let message = format!("the agent has a belief `does/1`, so `{shown}` asks for that and not for an action");
            self.warn("ambiguous", atom, message, format!("write `knows({shown})`, or give the belief another name"));
        } else if is_negated && !agent.world.asks_theory(literal) && self.vocabulary.lacks(Key::new(sym::TILDE, 1)) {
            let help = format!("`~` asks for a belief of its own; for the lack of one, write `not {shown}`");
            self.warn("unknown-name", literal, "`~` occurs nowhere in the agent".into(), help);
        }
        Ok(())
    }

    /// Finds a name that is `asked` in one role, and has only another.
    fn literal(&mut self, literal: &Term, asked: Role) -> Result<()> {
        self.ranges(literal)?;
        let (roles, key) = (&self.vocabulary.roles, self.vocabulary.key_of(core(literal), self.scope));
        if matches!(literal.view(), (sym::PLUS | sym::MINUS, [_]))
            && !roles.is_named_as(asked, key)
            && !roles.is_hidden(asked)
        {
            let message = format!("`{}` is an event, and a property sees only states", self.scope.show(literal));
            return self.refuse(literal, message, "leave out the sign; for the lack of a belief, write `not`");
        }
        let has = [Role::Action, Role::Belief, Role::Goal].into_iter().find(|&role| roles.is(role, key));
        let Some(has) = has.filter(|_| !roles.is_named_as(asked, key) && !roles.is_hidden(asked)) else {
            return Ok(());
        };
        let noun = |role| match role {
            Role::Action => "an action",
            Role::Goal => "a goal",
            _ => "a belief",
        };
        let shown = self.scope.show(core(literal));
        let message = format!("`{shown}` is {}, not {}", noun(has), noun(asked));
        let help = match has {
            Role::Action => format!("write `does({shown})`, or `did({shown})` for the latest action"),
            Role::Goal => format!("write `desires({shown})` or `intends({shown})`"),
            _ => format!("write `knows({shown})`"),
        };
        // A goal is often a belief that is wanted, and it makes sense to ask whether it comes.
        if roles.is_computed(asked) || has != Role::Action && asked != Role::Action {
            self.warn("unknown-name", literal, message, help);
            return Ok(());
        }
        self.refuse(literal, message, help)
    }

    fn ranges(&self, term: &Term) -> Result<()> {
        match term.subterms().find(|part| part.key() == Key::new(sym::RANGE, 2)) {
            Some(range) if !self.vocabulary.mentions(range.key()) && !self.vocabulary.roles.is_hidden(Role::Belief) => {
                let shown = self.scope.show(range);
                let help = format!("write `forall(X = {shown}, …)` or `exists(X = {shown}, …)`");
                self.refuse(range, format!("`{shown}` does not stand for its numbers here"), help)
            }
            _ => Ok(()),
        }
    }

    /// Terms of any kind have an order, so `balance >= 0` is true, whatever the balance.
    fn comparison(&self, comparison: &Term) -> Result<()> {
        let (vocabulary, operands) = (self.vocabulary, compared(comparison));
        let is_number = |term: &Term| term.as_f64().is_some() || vocabulary.agent.language.is_function(term);
        let is_name = |term: &Term| core(term).is_callable() && !is_number(term) && !is_list(term);
        let is_order = matches!(comparison.view().0, sym::LESS | sym::AT_MOST | sym::GREATER | sym::AT_LEAST);
        let has_number = match is_order {
            true => operands.iter().any(|term| is_number(term)),
            false => comparison.args().iter().any(|term| term.as_f64().is_some()),
        };
        let holder = |name: &Term| Key::new(name.view().0, name.args().len() + 1);
        let is_value = |name: &Term| vocabulary.lacks(name.key()) && vocabulary.roles.is(Role::Belief, holder(name));
        // Two different names always compare in one way. `ann \== bob` may mean that, but `state == idle` does not.
        let is_fixed = |side: &Term| is_name(side) && !side.view().0.is_arithmetic();
        let is_decided = matches!(comparison.args(), [left, right] if comparison.view().0 != sym::UNIV
            && is_fixed(left) && is_fixed(right) && core(left).key() != core(right).key());
        let is_asked = |name: &Term| is_value(name) || is_word(name) || vocabulary.roles.is(Role::Belief, name.key());
        let mut names = operands.iter().filter(|term| is_name(term));
        let Some(name) = names.find(|name| has_number || is_decided && is_asked(name) || is_order && is_value(name))
        else {
            return Ok(());
        };
        let help = match vocabulary.roles.is(Role::Belief, holder(name)) {
            true => {
                let args = name.args().iter().map(|arg| self.scope.show(arg) + ", ").collect::<String>();
                let (belief, other) = (name.view().0, comparison.args().iter().find(|side| side != name));
                match other.filter(|_| is_decided && !is_order) {
                    Some(value) => format!("ask for the belief, as in `{belief}({args}{})`", self.scope.show(value)),
                    None => format!("ask for its value, as in `not ({belief}({args}N) & N < 0)`"),
                }
            }
            false => "compare a variable that a belief binds, as in `not (funds(F) & F < 0)`".into(),
        };
        self.refuse(name, format!("`{}` is only a name here, and has no value", self.scope.show(name)), help)
    }

    /// `leader(X) & leader(Y)` looks as if it found two agents that each believe one.
    fn across_agents(&mut self, formula: &Term) {
        let mut seen = FxHashSet::default();
        let mut open = formula.operands(sym::AND).into_iter().filter(|part| !part.is_ground());
        if let Some(again) =
            open.find(|part| self.vocabulary.roles.is(Role::Belief, part.key()) && !seen.insert(part.canonical()))
            && self.vocabulary.agent.language.agents().len() > 1
        {
            let message = format!("each `{}` here must be a belief of one and the same agent", again.key());
            self.warn("ambiguous", again, message, "name the agents; or, if that is meant, write `_:(…)`".into());
        }
    }

    fn outcome(&mut self, word: &str) {
        if self.vocabulary.roles.is(Role::Belief, Key::new(word, 0)) {
            let message = format!("`{word}` speaks of the run here, not of the agent's belief `{word}`");
            self.warn("ambiguous", &Term::atom(word), message, format!("for the belief, write `knows({word})`"));
        }
    }
}
