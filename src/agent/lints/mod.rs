//! What `check` warns of in a program that loads. A warning is given only where the files in hand show it to be true.

mod allow;
mod beliefs;
mod files;
mod goals;
mod numbers;
mod outline;
mod variables;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Agent;
use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::error::Result;
use crate::base::source::Source;
use crate::engine::Select;
use crate::syntax::asl::{Program, Step};
use crate::syntax::sit::Domain;
use crate::term::jason::{core, is_internal};
use crate::term::{Key, Symbol, Term, sym};
pub(crate) use allow::{WARNINGS, is_allowed_in_source};
pub(super) use beliefs::{stated_beliefs, theory_makers};
pub(crate) use outline::Outline;

/// Of each kind of warning. Finding a near miss takes time, and nobody reads on.
const MAX_REPORTED: usize = 100;

/// The goals and beliefs that come from Jason's platform.
const RAISED_BY_JASON: [&str; 5] = ["kqml_received", "jag_sleeping", "jag_awaking", "jag_shutting_down", "provider"];

/// What the lints look at.
struct Subject<'a> {
    program: &'a Program,
    /// Empty if there is no theory, or it is of a kind that cannot be read.
    domain: &'a Domain,
    /// The events that its theory may bring, by a message too.
    events: Vec<Term>,
    /// True if other agents, or an environment that is not in these files, may post goals and add beliefs.
    is_open: bool,
    goals_are_conditions: bool,
    /// The names that stand as data where a step could make a goal or a belief of them.
    quoted: FxHashSet<Symbol>,
}

impl Agent {
    /// The warnings of loading and of the lints, in the order of their places. It fails on what only an engine would refuse.
    fn check(&self) -> Result<Vec<Diagnostic>> {
        let setup = self.setup(&super::Options::default(), Select::Any);
        if self.native(super::Engine::Auto, &setup)?.is_none() {
            self.explaining(|| self.idle(setup))?;
        }
        let domain = crate::theory::domain_of(&self.theory_sources).ok();
        let is_readable = self.world.theory.is_none() || domain.is_some() && !self.theory_sources.is_empty();
        let domain = domain.unwrap_or_default();
        let mut found = self.warnings.clone();
        found.extend(variables::in_program(self.language.program(), self.language.scopes()));
        found.extend(variables::in_theory(&domain));
        if let Some(Outline { ref program, goals_are_conditions, is_social }) = self.language.outline() {
            let mut quoted = quoted_names(program);
            quoted.extend(RAISED_BY_JASON.into_iter().filter(|_| is_social).map(Symbol::new));
            let is_project = self.source.extension() == "mas2j";
            if is_project {
                // Its options give the agents goals and beliefs.
                quoted.extend(names_in(self.source.text()));
            }
            let has_company = is_social && !is_project && has_company(program, &self.source);
            let is_open = !is_readable || self.prelude.is_some() || has_company;
            let subject = Subject {
                program,
                domain: &domain,
                events: domain.all_events(),
                is_open,
                goals_are_conditions,
                quoted,
            };
            found.extend(goals::without_plan(&subject));
            found.extend(goals::unused_plans(&subject));
            found.extend(beliefs::in_program(&subject));
            found.extend(numbers::in_program(program));
        }
        found.extend(beliefs::in_theory(&domain));
        found.retain(|warning| !is_allowed_in_source(warning));
        Ok(in_order(found))
    }
}

fn names_in(text: &str) -> impl Iterator<Item = Symbol> {
    text.split(|c| !crate::term::print::continues_name(c)).map(Symbol::new)
}

fn in_order(mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    found.sort_by_cached_key(|warning| {
        warning.places().first().map(|place| (place.source().name().to_owned(), place.range.start))
    });
    // Loading may have warned of the same thing in its language's own words.
    found.dedup_by(|a, b| {
        a == b || !a.places().is_empty() && (a.warning_name(), a.places()) == (b.warning_name(), b.places())
    });
    found
}

/// True for an agent that talks to others, or lies in a project.
fn has_company(program: &Program, source: &Source) -> bool {
    let is_talk = |(term, _): &(Term, _)| {
        matches!(term.named(), (".send" | ".broadcast" | ".create_agent", _))
            || matches!(term.view(), (sym::SOURCE, [sender]) if *sender != Term::Atom(sym::SELF))
    };
    let holds_project = |folder: &std::path::Path| {
        let is_project =
            |name: &std::ffi::OsStr| name.eq_ignore_ascii_case("mas2j") || name.eq_ignore_ascii_case("jcm");
        folder.read_dir().into_iter().flatten().flatten().any(|file| file.path().extension().is_some_and(is_project))
    };
    // As deep as `src/agt/inc/x.asl`.
    let in_project =
        || source.path().canonicalize().is_ok_and(|path| path.ancestors().skip(1).take(4).any(holds_project));
    program.scopes().flat_map(|scope| &scope.mentions).any(is_talk) || in_project()
}

/// The arguments of internal actions may become goals, beliefs or plans; so may any argument, once a step is a variable.
fn quoted_names(program: &Program) -> FxHashSet<Symbol> {
    let steps: Vec<_> = program.plans.iter().flat_map(|plan| plan.steps()).collect();
    let is_computed = |step: &&Term| match Step::of(step) {
        Step::Achieve(subject) | Step::Spawn(subject) | Step::Update(subject) | Step::Act(subject) => {
            !core(subject).is_callable() || step.view().0 != sym::PRINT && takes_code(step)
        }
        _ => false,
    };
    let effects = program.actions.iter().flat_map(|action| &action.adds);
    let mut data: Vec<&Term> = Vec::new();
    if steps.iter().any(is_computed) || effects.into_iter().any(|added| !core(added).is_callable()) {
        let mentioned = program.scopes().flat_map(|scope| &scope.mentions).map(|(term, _)| term);
        let literals = mentioned.chain(program.beliefs.iter().map(|belief| &belief.term)).map(core);
        let is_data = |term: &&Term| {
            let name = term.view().0;
            matches!(name, sym::UNIFY | sym::UNIV)
                || name != sym::NOT && name != sym::PRINT && name.name().contains(char::is_alphabetic)
        };
        data.extend(literals.filter(is_data).flat_map(Term::args));
    }
    let (mut names, mut seen) = (FxHashSet::default(), FxHashSet::default());
    while let Some(term) = data.pop() {
        match term {
            Term::Str(text) => names.extend(names_in(text)),
            _ if seen.insert(term) => {
                names.insert(term.view().0);
                data.extend(term.args());
            }
            _ => {}
        }
    }
    names
}

/// True for an internal action that may post, believe or carry out its arguments. A user's own may do anything.
fn takes_code(step: &Term) -> bool {
    const BUILT_IN: [&str; 8] =
        [".send", ".broadcast", ".at", ".add_plan", ".asserta", ".assertz", ".include", ".fail_goal"];
    let name = step.named().0;
    BUILT_IN.contains(&name) || is_internal(step) && !name.starts_with('.')
}

/// Literals by their name and arity, to ask whether any could be some instance of another.
#[derive(Default)]
pub(super) struct Patterns {
    by_key: IndexMap<Key, Shapes, FxBuildHasher>,
    /// True if one is a variable.
    has_variable: bool,
}

#[derive(Default)]
struct Shapes {
    ground: FxHashSet<Term>,
    open: FxHashSet<Term>,
}

impl Patterns {
    /// Past this many to try, any is taken to match, so that checking stays linear.
    const MAX_TRIED: usize = 200;

    pub fn add(&mut self, literal: &Term) {
        let literal = plain(literal);
        if !literal.is_callable() {
            self.has_variable = true;
            return;
        }
        let shapes = self.by_key.entry(literal.key()).or_default();
        if literal.is_ground() { &mut shapes.ground } else { &mut shapes.open }.insert(literal);
    }

    fn has_key(&self, literal: &Term) -> bool {
        self.by_key.contains_key(&core(literal).key())
    }

    pub fn covers(&self, literal: &Term) -> bool {
        let literal = plain(literal);
        let any = |terms: &FxHashSet<Term>| {
            terms.len() > Self::MAX_TRIED || terms.iter().any(|term| term.unifies_with(&literal))
        };
        self.by_key.get(&literal.key()).is_some_and(|shapes| {
            any(&shapes.open)
                || if literal.is_ground() { shapes.ground.contains(&literal) } else { any(&shapes.ground) }
        })
    }

    /// The name and arity that `key` is most likely a slip for.
    fn near(&self, key: Key) -> Option<Key> {
        let others = || self.by_key.keys().copied().filter(|other| *other != key);
        let name = near_miss(key.name.name(), others().map(|other| other.name.name()))?;
        // Any two short names are a letter apart.
        let is_telling = name == key.name.name() || name.chars().count().max(key.name.name().chars().count()) > 2;
        others()
            .filter(|other| is_telling && other.name.name() == name)
            .min_by_key(|other| other.arity.abs_diff(key.arity))
    }
}

impl<'a> FromIterator<&'a Term> for Patterns {
    fn from_iter<I: IntoIterator<Item = &'a Term>>(literals: I) -> Self {
        let mut patterns = Self::default();
        literals.into_iter().for_each(|literal| patterns.add(literal));
        patterns
    }
}

/// A literal's name and arguments, with a variable for whatever is computed or unifies by rules of its own.
pub(super) fn plain(literal: &Term) -> Term {
    let mut next = literal.var_bound();
    let is_computed =
        |part: &Term| part.view().0 == sym::RANGE || part.view().0.name().contains('.') && part.view().0 != sym::CONS;
    let loosened = core(literal).map_args(|arg| {
        next += 1;
        let is_loose = arg.is_decorated() || arg.has_arithmetic() || arg.subterms().any(is_computed);
        if is_loose { Term::Var(next) } else { arg.clone() }
    });
    loosened.canonical()
}
