//! The agents that a file or a project starts with.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use super::{Loader, Unit, placed_at};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::syntax::asl::Program;
use crate::syntax::asl::jason::{self, Item};
use crate::syntax::mas2j;
use crate::term::jason::is_literal;
use crate::term::{Symbol, Term, sym};

/// The file that the user names, parsed.
pub(crate) enum Root {
    Agent(Source, Vec<Item>),
    Project(Source, mas2j::Project),
}

impl Root {
    pub fn parse(source: &Source) -> Result<Self> {
        Ok(match &*source.extension() {
            "mas2j" => Self::Project(source.clone(), mas2j::parse(source)?),
            _ => Self::Agent(source.clone(), jason::parse(source)?),
        })
    }

    /// Reads the files that it names. Gives the agents, and an outline of all that the files say.
    pub fn link(self, search_path: &[PathBuf], has_theory: bool) -> Result<(Project, Program)> {
        let project = match self {
            Self::Agent(source, items) => Project::of_agent(&source, items, search_path)?,
            Self::Project(source, project) => Project::of_mas2j(&source, &project, search_path, has_theory)?,
        };
        let outline = project.loader.outline.lock().take().unwrap_or_default();
        Ok((project, outline))
    }
}

#[derive(Default)]
pub(crate) struct Project {
    pub loader: Arc<Loader>,
    pub roles: Vec<Role>,
}

/// A program, and the agents that run it.
#[derive(Clone)]
pub(crate) struct Role {
    pub names: Vec<Symbol>,
    pub unit: Arc<Unit>,
}

fn loader(source: &Source, folders: &[String], extra: &[PathBuf]) -> Loader {
    let home = source.path().parent().unwrap_or(Path::new(""));
    let own = std::iter::once(home.to_owned()).chain(folders.iter().map(|folder| home.join(folder)));
    let usual = ["src/agt", "src/agt/inc", "src/asl", "inc"].map(|folder| home.join(folder));
    let search_path = own.chain(usual.into_iter().filter(|folder| folder.is_dir())).chain(extra.iter().cloned());
    let search_path = search_path.chain([PathBuf::new()]).collect();
    Loader { search_path, outline: Mutex::new(Some(Program::default())), ..Loader::default() }
}

impl Project {
    /// Also reads the files that plans name, so that their actions and triggers are known from the start.
    /// A fault in one of them shows when it is reached.
    fn new(loader: Loader, roles: Vec<Role>) -> Self {
        for plan in (0..).map_while(|id| loader.plans.get(id)) {
            for step in &plan.code.instructions {
                if let (".create_agent", [_, Term::Str(file), ..]) | (".include", [Term::Str(file), ..]) =
                    step.operand.named()
                {
                    let from = plan.span.as_ref().map(Span::source);
                    let _ = loader.find(file, from).and_then(|source| loader.unit(&source, sym::DEFAULT));
                }
            }
        }
        Self { loader: Arc::new(loader), roles }
    }

    /// Gives the plans that run tests to each agent that has tests.
    pub fn add_tester(&mut self) -> Result<()> {
        let tester = self.loader.unit(&self.loader.find("tester_agent.asl", None)?, sym::DEFAULT)?;
        for Role { unit, .. } in &mut self.roles {
            if unit.plans.iter().any(|id| self.loader.plans[*id].is_test())
                && !tester.goals.iter().all(|goal| unit.goals.contains(goal))
            {
                Arc::make_mut(unit).extend(&tester);
            }
        }
        Ok(())
    }

    /// One agent, named after its file.
    fn of_agent(source: &Source, items: Vec<Item>, search_path: &[PathBuf]) -> Result<Self> {
        let loader = loader(source, &[], search_path);
        let role = Role {
            names: vec![Symbol::new(&source.stem())],
            unit: loader.read(source, Some(items), sym::DEFAULT, &mut loader.loaded.lock())?,
        };
        Ok(Self::new(loader, vec![role]))
    }

    /// A `.mas2j` file. A theory stands in for its environment.
    fn of_mas2j(source: &Source, project: &mas2j::Project, search_path: &[PathBuf], has_theory: bool) -> Result<Self> {
        Error::unless_empty(
            project.classes.iter().filter_map(|(role, class)| refusal(role, class, has_theory)).collect(),
        )?;
        let loader = loader(source, &project.source_paths, search_path);
        let (mut roles, mut taken) = (Vec::new(), FxHashSet::from_iter([sym::SELF, Symbol::new("percept")]));
        for member in &project.members {
            let name = member.name.text();
            let file = member.file.as_ref().map_or(name, Span::text);
            let file = if Path::new(file).extension().is_some() { file.to_owned() } else { format!("{file}.asl") };
            let found = loader
                .find(&file, None)
                .map_err(|error| placed_at(error, member.file.as_ref().unwrap_or(&member.name)))?;
            let mut unit = loader.unit(&found, sym::DEFAULT)?;
            for (option, value) in &member.options {
                match option.text() {
                    // Jason takes in the project's beliefs and goals before the file's.
                    "beliefs" => {
                        Arc::make_mut(&mut unit).beliefs.extend(literals(&loader, option, value)?.into_iter().rev())
                    }
                    "goals" => drop(Arc::make_mut(&mut unit).goals.splice(..0, literals(&loader, option, value)?)),
                    "events" | "intBels" | "tro" if !matches!(&**value, "discard" | "sameFocus" | "true") => {
                        let unsupported = Diagnostic::error(format!("`{}={value}` is not supported", option.text()));
                        return Err(unsupported
                            .at(option.clone())
                            .help("remove it: agents run with Jason's defaults")
                            .into());
                    }
                    _ => {}
                }
            }
            let names: Vec<_> = match member.copies {
                1 => vec![Symbol::new(name)],
                copies => (1..=copies).map(|number| Symbol::new(&format!("{name}{number}"))).collect(),
            };
            if let Some(name) = names.iter().find(|name| !taken.insert(**name)) {
                let clash = Diagnostic::error(format!("the name `{name}` is taken")).at(member.name.clone());
                return Err(clash.help(format!("give the agent another name, as in `other {file};`")).into());
            }
            roles.push(Role { names, unit });
        }
        Ok(Self::new(loader, roles))
    }
}

fn literals(loader: &Loader, option: &Span, text: &str) -> Result<Vec<Term>> {
    let list = loader.term(&format!("[{text}]")).ok().filter(|list| list.items().all(is_literal));
    let wrong = || Diagnostic::error(format!("`{text}` is not a list of literals")).at(option.clone());
    let list = list.ok_or_else(|| wrong().help("write them as in `beliefs=\"at(home), tired\"`"))?;
    Ok(list.items().map(Term::canonical).collect())
}

/// Why a class that the project names cannot be left out, if it cannot.
fn refusal(role: &str, class: &Span, has_theory: bool) -> Option<Diagnostic> {
    let help = match (role, class.text()) {
        ("infrastructure", "Local" | "Centralised") | (_, "jason.bb.DefaultBeliefBase" | "jason.asSemantics.Agent") => {
            return None;
        }
        ("environment", name) if has_theory || name == "jason.environment.Environment" => return None,
        ("infrastructure", _) => "remove the line: all agents run in one process",
        ("environment", _) => {
            "describe the world in a theory, or run it as a live process; see `--theory`. `--open` infers a world"
        }
        ("agentArchClass", _) => "perception and action come from a theory or a live process; see `--theory`",
        ("agentClass", _) => "choose a selection rule with `--select`, or edit a copy of the prelude for `--semantics`",
        ("beliefBaseClass", _) => {
            "remove it: beliefs are indexed already, and a theory can hold those that live elsewhere"
        }
        ("directives", _) => "write its plans out, or put them in a file and `include` it",
        _ => "remove the line; `agentlp repl` steps through a run",
    };
    Some(Diagnostic::error(format!("`{}` needs Java", class.text())).at(class.clone()).help(help))
}
