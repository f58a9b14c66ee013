//! HTN planning by CANPlan's `Plan`.

use std::fmt;
use std::sync::Arc;

use super::Options;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::compile::htn::{self, Library};
use crate::engine::Setup;
use crate::engine::lookahead::{Done, Lookahead, Problem};
use crate::engine::native::can::program::Program;
use crate::engine::native::can::steps::Steps;
use crate::engine::native::index::parts;
use crate::scryer::with_room;
use crate::syntax::pddl::{Definitions, Vocabulary};
use crate::syntax::sit::{Domain, Effect, Quantity};
use crate::term::{Term, sym};
use crate::theory::world::World;
use crate::{compile, theory};

/// A total-order HDDL problem, compiled to a CAN library.
///
/// ```
/// use agentlp::{Options, Planner, Source};
///
/// let (domain, problem) = (Source::read("programs/ferry/domain.hddl")?, Source::read("programs/ferry/problem.hddl")?);
/// let solution = Planner::new(&domain, &problem)?.solve(&Options::default())?.expect("a plan");
/// assert_eq!(solution.actions[0].to_string(), "board(goat,west)");
/// # Ok::<(), agentlp::Error>(())
/// ```
pub struct Planner {
    library: Library,
    world: World,
    vocabulary: Arc<Vocabulary>,
}

/// A plan with its decomposition. It displays in the format of the IPC 2020, with names as the files spell them.
///
/// The actions are numbered from 0, and the compound tasks go on from there.
#[derive(Clone)]
#[non_exhaustive]
pub struct Solution {
    /// In the order in which they are done.
    pub actions: Vec<Term>,
    /// The compound tasks, each before those within it.
    pub decomposition: Vec<Decomposition>,
    /// The numbers of the problem's own tasks.
    pub root: Vec<usize>,
    vocabulary: Arc<Vocabulary>,
}

/// A compound task, and how a [`Solution`] does it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decomposition {
    /// The ground task.
    pub task: Term,
    /// The method's name, as the domain spells it.
    pub method: String,
    /// The numbers of its subtasks, in order.
    pub subtasks: Vec<usize>,
}

impl Planner {
    /// Reads and checks both files.
    pub fn new(domain: &Source, problem: &Source) -> Result<Self> {
        let definitions = Definitions::read(&[domain, problem])?;
        let (mut vocabulary, mut domain) = (Vocabulary::new(&definitions)?, Domain::default());
        definitions.translate(&mut vocabulary, &mut domain)?;
        require_certainty(&domain)?;
        let library = htn::library(&definitions.hierarchy(&mut vocabulary)?);
        let mut world = World::new(&library.program, Some(theory::from_domain(domain)?), false)?;
        world.lists_values = true;
        Ok(Self { library, world, vocabulary: Arc::new(vocabulary) })
    }

    /// The library as the text of a `.can` file, which runs with the domain and the problem as its theory.
    pub fn library(&self) -> String {
        self.library.text()
    }

    /// Some plan, or `None` if there is none. It heeds the limits on states, memory and time.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if a limit came first.
    pub fn solve(&self, options: &Options) -> Result<Option<Solution>> {
        let mut world = self.world.clone();
        world.budget = Arc::new(options.budget());
        let setup = Setup::new(world.clone(), String::new());
        let steps = Steps::new(&self.library.program.plans, setup);
        let task = compile::can::program(&Term::compound(sym::ACHIEVE, [self.library.root.clone()]));
        let problem = Problem::new(&task, world.imagine(&world.initial()?[0])?);
        let found = with_room(|| Lookahead::solution(&problem, &world, &mut |task, at| steps.refine(task, at)))?;
        found.map(|tasks| self.read(&tasks)).transpose()
    }

    fn read(&self, tasks: &[Done]) -> Result<Solution> {
        let count = tasks.iter().filter(|done| matches!(Program::of(&done.task), Program::Act(_))).count();
        let (mut actions, mut decomposition, mut root) = (Vec::new(), Vec::<Decomposition>::new(), Vec::new());
        // The compound tasks that the next one may lie within, each with its depth.
        let mut around: Vec<(usize, usize)> = Vec::new();
        for Done { task, plan, depth } in tasks {
            around.truncate(around.partition_point(|(outer, _)| outer < depth));
            let parent = around.last().map(|&(_, at)| at);
            let number = match (Program::of(task), plan.and_then(|plan| self.library.methods.get(plan as usize))) {
                (Program::Act(action), _) => {
                    actions.push(self.vocabulary.as_declared(action));
                    actions.len() - 1
                }
                (Program::Options(event, _), Some(method)) if event.is_ground() => {
                    around.push((*depth, decomposition.len()));
                    let task = self.vocabulary.as_declared(parts(event).1);
                    decomposition.push(Decomposition { task, method: method.clone(), subtasks: Vec::new() });
                    count + decomposition.len() - 1
                }
                (_, Some(method)) => return Err(Error::Internal(format!("`{method}` left a variable unbound"))),
                _ => continue,
            };
            parent.map_or(&mut root, |at| &mut decomposition[at].subtasks).push(number);
        }
        Ok(Solution { actions, decomposition, root, vocabulary: self.vocabulary.clone() })
    }
}

/// A sequence of actions is no answer where the start or an effect is uncertain.
fn require_certainty(domain: &Domain) -> Result<(), Diagnostic> {
    let open = domain.initially.iter().filter(|statement| statement.quantity != Quantity::All);
    let chancy = domain.effects.iter().filter(|causes| causes.effect.parts().any(|it| matches!(it, Effect::OneOf(_))));
    match open.map(|statement| &statement.scope).chain(chancy.map(|causes| &causes.scope)).next() {
        None => Ok(()),
        Some(scope) => Err(Diagnostic::error("`plan` needs a known initial state and deterministic actions")
            .at(scope.span.clone())
            .help("an agent that senses can `run` with these files as its `--theory`")),
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let task = |f: &mut fmt::Formatter<'_>, number: usize, task: &Term| {
            write!(f, "{number} {}", self.vocabulary.spelling("task", &Term::Atom(task.key().name)))?;
            task.args().iter().try_for_each(|arg| write!(f, " {}", self.vocabulary.spelling("object", arg)))
        };
        let numbers = |f: &mut fmt::Formatter<'_>, numbers: &[usize]| {
            numbers.iter().try_for_each(|number| write!(f, " {number}"))?;
            writeln!(f)
        };
        writeln!(f, "==>")?;
        for (number, action) in self.actions.iter().enumerate() {
            task(f, number, action)?;
            writeln!(f)?;
        }
        write!(f, "root")?;
        numbers(f, &self.root)?;
        for (number, compound) in (self.actions.len()..).zip(&self.decomposition) {
            task(f, number, &compound.task)?;
            write!(f, " -> {}", compound.method)?;
            numbers(f, &compound.subtasks)?;
        }
        write!(f, "<==")
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Planner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Planner").field("methods", &self.library.methods).finish_non_exhaustive()
    }
}
