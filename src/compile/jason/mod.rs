//! Jason files to what its engines run: includes, namespaces and patterns resolved, and bodies laid out.

pub(crate) mod clauses;
pub(crate) mod code;
mod lower;
mod patterns;
pub(crate) mod plans;
pub(crate) mod project;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::base::with_stack;
use crate::syntax::asl::jason::{self, Item};
use crate::syntax::asl::{Action, Program};
use crate::syntax::{Scope, Sentence};
use crate::term::{Key, Symbol, Term, sym};
use lower::Lowering;
use plans::{PlanId, Plans};

const KQML: &str = include_str!("../../../prelude/jason/kqml.asl");
const KQML_FIRST_FORMAT: &str = include_str!("../../../prelude/jason/kqml_first_format.asl");
const ASSERTIONS: &str = include_str!("../../../prelude/jason/assertions.asl");
const TESTER: &str = include_str!("../../../prelude/jason/tester.asl");
const MOCK: &str = include_str!("../../../prelude/jason/mock.asl");
const BUILT_IN_FOLDER: &str = "<built-in>";
const MAX_INCLUDE_DEPTH: usize = 100;
/// A file that is included twice counts twice, so a few files can stand for very many sentences.
const MAX_INCLUDED: usize = 10_000_000;
const DIRECTIVES: [&str; 3] = ["include", "namespace", "register_function"];

/// What a file brings to an agent, with the files that it includes.
#[derive(Clone, Default)]
pub(crate) struct Unit {
    /// Beliefs, and rules as `':-'(Head, Body)`.
    pub beliefs: Vec<Term>,
    pub goals: Vec<Term>,
    pub plans: Vec<PlanId>,
    pub actions: Vec<Action>,
}

/// Loads files, before a run and during it. The same request always gets the same answer.
#[derive(Default)]
pub(crate) struct Loader {
    pub search_path: Vec<PathBuf>,
    pub plans: Plans,
    /// All that the user's files say, for checks; `None` once they are made.
    outline: Mutex<Option<Program>>,
    loaded: Mutex<Loaded>,
}

#[derive(Default)]
struct Loaded {
    units: FxHashMap<(PathBuf, Symbol), Arc<Unit>>,
    /// The functions that rules define, each with its predicate.
    functions: FxHashMap<Key, Symbol>,
    local_spaces: usize,
    /// How many sentences the includes have copied.
    included: usize,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
}

pub(crate) fn is_built_in(source: &Source) -> bool {
    source.path().starts_with(BUILT_IN_FOLDER)
}

fn built_in(file: &str) -> Option<Source> {
    let (name, text) = match file.rsplit('/').next()? {
        "tester_agent.asl" => ("tester_agent.asl", TESTER),
        "test_assert.asl" | "test_performance.asl" => ("test_assert.asl", ASSERTIONS),
        "mock_agent.asl" => ("mock_agent.asl", MOCK),
        _ => return None,
    };
    Some(Source::new(Path::new(BUILT_IN_FOLDER).join(name), text))
}

impl Loader {
    /// The plans that answer messages.
    pub fn kqml(&self) -> Result<Arc<Unit>> {
        self.unit(&Source::new(Path::new(BUILT_IN_FOLDER).join("kqml.asl"), KQML), sym::DEFAULT)
    }

    /// Those that go before them in a replay of the first release's proofs.
    pub fn kqml_of_first_format(&self) -> Result<Arc<Unit>> {
        let path = Path::new(BUILT_IN_FOLDER).join("kqml_first_format.asl");
        self.unit(&Source::new(path, KQML_FIRST_FORMAT), sym::DEFAULT)
    }

    /// The file of this name: beside `from`, or on the search path.
    pub fn find(&self, file: &str, from: Option<&Source>) -> Result<Source> {
        if let Some(source) = built_in(file) {
            return Ok(source);
        }
        if file.starts_with('$') || file.contains("://") || file.starts_with("jar:") {
            let refusal = Diagnostic::error(format!("`{file}` is in a Java package or on the network"));
            return Err(refusal.help("copy the file beside the program, and name it by its path").into());
        }
        let name = file.strip_prefix("file:").unwrap_or(file).replace('\\', "/");
        let beside = from.and_then(|source| source.path().parent());
        let folders: Vec<&Path> = beside.into_iter().chain(self.search_path.iter().map(PathBuf::as_path)).collect();
        if let Some(path) = folders.iter().map(|folder| folder.join(&name)).find(|path| path.is_file()) {
            return Source::read(path);
        }
        let mut tried: Vec<_> =
            folders.iter().map(|folder| folder.join(".").components().as_path().display().to_string()).collect();
        tried.dedup();
        let help = format!("it is not in {}; a project's `aslSourcePath` adds folders", tried.join(", "));
        Err(Diagnostic::error(format!("cannot find `{file}`")).help(help).into())
    }

    /// The file, with its unqualified literals in the namespace `space`.
    pub fn unit(&self, source: &Source, space: Symbol) -> Result<Arc<Unit>> {
        self.read(source, None, space, &mut self.loaded.lock())
    }

    fn read(
        &self,
        source: &Source,
        parsed: Option<Vec<Item>>,
        space: Symbol,
        loaded: &mut Loaded,
    ) -> Result<Arc<Unit>> {
        let path = source.path().canonicalize().unwrap_or_else(|_| source.path().into());
        if let Some(unit) = loaded.units.get(&(path.clone(), space)) {
            return Ok(unit.clone());
        }
        if loaded.open.contains(&path) {
            let circle = Diagnostic::error(format!("{} includes itself", source.name()));
            return Err(circle.help("move what the files share into one that includes neither").into());
        }
        if loaded.open.len() > MAX_INCLUDE_DEPTH {
            let deep = Diagnostic::error(format!("this is past the include depth limit of {MAX_INCLUDE_DEPTH} files"));
            return Err(deep.help("include the files side by side, from one of them").into());
        }
        let items = parsed.map_or_else(|| jason::parse(source), Ok)?;
        if let Some(outline) = self.outline.lock().as_mut().filter(|_| !is_built_in(source)) {
            jason::outline(&items, outline);
        }
        let mut unit = Unit::default();
        loaded.open.push(path.clone());
        let added =
            with_stack(|| self.add(items, &mut Lowering::new(space, loaded.functions.clone()), &mut unit, loaded));
        loaded.open.pop();
        added?;
        Ok(loaded.units.entry((path, space)).or_insert(Arc::new(unit)).clone())
    }

    fn add(&self, items: Vec<Item>, lowering: &mut Lowering, unit: &mut Unit, loaded: &mut Loaded) -> Result<()> {
        for item in items {
            match item {
                Item::Belief(belief) => unit.beliefs.push(lowering.belief(&belief.term)),
                Item::Goal(goal) => unit.goals.push(lowering.literal(&goal.term)),
                Item::Action(action) => unit.actions.push(lowering.action(*action)),
                Item::Plan(plan, scope) => unit.plans.push(self.plans.add(lowering.plan(&plan), &scope)),
                Item::Directive(directive, inner) => {
                    let obeyed = self.obey(&directive, inner, lowering, unit, loaded);
                    obeyed.map_err(|error| placed_at(error, &directive.scope.span))?;
                }
            }
        }
        Ok(())
    }

    fn obey(
        &self,
        Sentence { term, scope }: &Sentence,
        inner: Option<Vec<Item>>,
        lowering: &mut Lowering,
        unit: &mut Unit,
        loaded: &mut Loaded,
    ) -> Result<()> {
        let inner = inner.unwrap_or_default();
        match term.named() {
            ("include", [Term::Str(file), space @ ..]) if matches!(space, [] | [Term::Atom(_) | Term::Var(_)]) => {
                let space = match space {
                    [Term::Atom(name)] => lowering.space_named(*name),
                    [_] => loaded.new_space("ns"),
                    _ => lowering.current,
                };
                let included = self.read(&self.find(file, Some(&scope.span.source))?, None, space, loaded)?;
                loaded.included += included.len();
                if loaded.included > MAX_INCLUDED {
                    let many =
                        Diagnostic::error(format!("this is past the limit of {MAX_INCLUDED} included sentences"));
                    return Err(many.help("include each file once").into());
                }
                unit.extend(&included);
                lowering.functions.clone_from(&loaded.functions);
                self.add(inner, lowering, unit, loaded)
            }
            ("namespace", [Term::Atom(name), kind @ ..])
                if kind.iter().all(|kind| matches!(kind.name(), Some("local" | "global"))) =>
            {
                match kind.first().and_then(Term::name) {
                    Some("local") => _ = lowering.locals.entry(*name).or_insert_with(|| loaded.new_space(name.name())),
                    Some(_) => drop(lowering.locals.remove(name)),
                    None => {}
                }
                let (outer, space) = (lowering.current, lowering.space_named(*name));
                lowering.current = space;
                self.add(inner, lowering, unit, loaded)?;
                lowering.current = outer;
                Ok(())
            }
            ("register_function", [Term::Str(name), Term::Int(arity @ 0..256), Term::Str(predicate)]) => {
                loaded.functions.insert(Key::new(&**name, *arity as usize), Symbol::new(predicate));
                lowering.functions.clone_from(&loaded.functions);
                Ok(())
            }
            ("register_function", [Term::Str(class)]) => {
                let refusal = Diagnostic::error(format!("the function `{}` needs Java", &**class));
                Err(refusal
                    .help("define it by a rule, and write `register_function(\"name\", Arity, \"rule\")`")
                    .into())
            }
            _ => match patterns::expand(term, scope, inner) {
                Some(items) => self.add(items, lowering, unit, loaded),
                None => Err(unknown_directive(term, scope).into()),
            },
        }
    }

    /// Every file read so far, by its path.
    pub fn units(&self) -> Vec<Arc<Unit>> {
        let loaded = self.loaded.lock();
        let mut units: Vec<_> = loaded.units.iter().collect();
        units.sort_by_key(|((path, space), _)| (path, space.name()));
        units.into_iter().map(|(_, unit)| unit.clone()).collect()
    }

    /// The normal form of a term from a property or a query.
    pub fn lowered(&self, term: &Term) -> Term {
        Lowering::new(sym::DEFAULT, self.loaded.lock().functions.clone()).data(term)
    }

    /// A term that a running program has as text.
    pub fn term(&self, text: &str) -> Result<Term> {
        let sentence = jason::parse_term(&Source::new("text", text))?;
        Ok(self.lowered(&sentence.term))
    }
}

impl Loaded {
    /// A namespace that no program can name.
    fn new_space(&mut self, name: &str) -> Symbol {
        self.local_spaces += 1;
        Symbol::new(&format!("#{}{name}", self.local_spaces))
    }
}

impl Unit {
    fn len(&self) -> usize {
        self.beliefs.len() + self.goals.len() + self.plans.len() + self.actions.len()
    }

    pub fn extend(&mut self, other: &Self) {
        self.beliefs.extend_from_slice(&other.beliefs);
        self.goals.extend_from_slice(&other.goals);
        self.plans.extend_from_slice(&other.plans);
        self.actions.extend_from_slice(&other.actions);
    }
}

/// Gives a place to the errors that have none.
fn placed_at(error: Error, place: &Span) -> Error {
    let with_place = |error: Diagnostic| if error.places().is_empty() { error.at(place.clone()) } else { error };
    match error {
        Error::Invalid(errors) => Error::Invalid(errors.into_iter().map(with_place).collect()),
        other => other,
    }
}

fn unknown_directive(term: &Term, scope: &Scope) -> Diagnostic {
    let name = term.name().unwrap_or_default();
    let known = || DIRECTIVES.into_iter().chain(patterns::NAMES);
    let error = Diagnostic::error(format!("`{}` is not a directive", scope.show(term)));
    error.help(match near_miss(name, known()) {
        Some("include") => "write `include(\"file.asl\")` or `include(\"file.asl\", namespace)`".to_owned(),
        Some("namespace") => {
            "write `namespace(name)`, `namespace(name, local)` or `namespace(name, global)`".to_owned()
        }
        _ => format!(
            "a directive in Java cannot run here, so write its plans out; built in are {}",
            known().collect::<Vec<_>>().join(", ")
        ),
    })
}
