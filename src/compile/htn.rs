//! An HTN problem as a CAN library, as in Sardina and Padgham's link between `Plan` and HTN planning.
//!
//! A compound task is an event, a method is a plan, and its precondition is the context. A method's other variables
//! stay unbound until a subtask binds them, so nothing is grounded beforehand.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::syntax::asl::{Plan, Program};
use crate::syntax::pddl::{Hierarchy, Network, Task, Vocabulary};
use crate::syntax::writing::{written_literal, written_step};
use crate::syntax::{Scope, Sentence};
use crate::term::{Symbol, Term, sym};

pub(crate) struct Library {
    /// A plan for each method, in order; then that of [`Self::root`], and the one that looks ahead for it.
    pub program: Program,
    /// The methods' names, as they are spelt.
    pub methods: Vec<String>,
    /// The goal whose plan is the problem's network.
    pub root: Term,
}

/// The arguments of compound tasks that may be unbound when they are posted.
type Open = FxHashSet<(Symbol, usize)>;

pub(crate) fn library(hierarchy: &Hierarchy) -> Library {
    let unused = |name: &str| {
        let mut names = (0..).map(|count| Symbol::new(&format!("{name}{}", "_".repeat(count))));
        Term::Atom(names.find(|name| !hierarchy.tasks.contains_key(name)).unwrap_or(sym::NONE))
    };
    let (root, solve) = (unused("tasks"), unused("solve"));
    let networks = hierarchy.methods.iter().map(|method| (&method.task, &method.network));
    let networks: Vec<_> = networks.chain([(&root, &hierarchy.root)]).collect();
    // Each pass may find more open arguments, and the last finds none.
    let mut open = Open::default();
    let mut plans = loop {
        let before = open.len();
        let plans = networks.iter().map(|(task, network)| Builder::new(hierarchy, network, &mut open).plan(task));
        let plans: Vec<_> = plans.collect();
        if open.len() == before {
            break plans;
        }
    };
    plans[networks.len() - 1].body.extend(test(hierarchy.goal.clone()));
    let scope = Scope::at(hierarchy.root.section.span.clone());
    let body = vec![Term::compound(sym::PLAN, [Term::list([achieve(&root)])])];
    plans.push(Plan { label: None, trigger: trigger(&solve), context: Term::TRUE, body, scope: scope.clone() });
    Library {
        program: Program { plans, goals: vec![Sentence { term: solve, scope }], ..Program::default() },
        methods: hierarchy.methods.iter().map(|method| method.name.clone()).collect(),
        root,
    }
}

fn achieve(task: &Term) -> Term {
    Term::compound(sym::ACHIEVE, [task.clone()])
}

fn trigger(task: &Term) -> Term {
    Term::compound(sym::PLUS, [achieve(task)])
}

fn test(formula: Term) -> Option<Term> {
    (formula != Term::TRUE).then(|| Term::compound(sym::TEST, [formula]))
}

fn variables_of(term: &Term) -> impl Iterator<Item = (usize, u32)> {
    let variable = |(at, arg): (usize, &Term)| if let Term::Var(var) = arg { Some((at, *var)) } else { None };
    term.args().iter().enumerate().filter_map(variable)
}

/// Makes the plan for one network.
struct Builder<'a> {
    hierarchy: &'a Hierarchy<'a>,
    network: &'a Network<'a>,
    vocabulary: &'a Vocabulary,
    open: &'a mut Open,
    scope: Scope,
    bound: FxHashSet<u32>,
    /// For each parameter, the types that it must have and has not been tested for.
    unchecked: Vec<Vec<&'a [usize]>>,
}

impl<'a> Builder<'a> {
    fn new(hierarchy: &'a Hierarchy<'a>, network: &'a Network<'a>, open: &'a mut Open) -> Self {
        let variables = &network.variables;
        let unchecked = network.parameters.iter().map(|&var| vec![variables.type_of(var)]).collect();
        let (vocabulary, scope) = (variables.vocabulary, variables.scope(network.section));
        Self { hierarchy, network, vocabulary, open, scope, bound: FxHashSet::default(), unchecked }
    }

    fn declared(&self, task: &Term) -> Option<&'a Task<'a>> {
        self.hierarchy.tasks.get(&task.key().name)
    }

    /// The arguments of a task, each with its declared type.
    fn typed<'t>(&self, task: &'t Term) -> impl Iterator<Item = (&'t Term, &'a [usize])> + use<'a, 't> {
        let declared = self.declared(task);
        task.args().iter().zip(0..).filter_map(move |(arg, at)| Some((arg, declared?.variables.type_of(at))))
    }

    fn plan(mut self, task: &Term) -> Plan {
        let Network { parameters, subtasks, .. } = self.network;
        // A method that names an object of the wrong type, or has a parameter of an empty one, has no instance.
        let mut has_instances = true;
        for (arg, required) in subtasks.iter().chain([task]).flat_map(|task| self.typed(task)).collect::<Vec<_>>() {
            match arg {
                Term::Var(var) => self.unchecked[*var as usize].push(required),
                object => has_instances &= self.vocabulary.has_member(required, object),
            }
        }
        let is_inhabited = |&var: &u32| self.vocabulary.members(self.network.variables.type_of(var)).next().is_some();
        has_instances &= parameters.iter().all(is_inhabited);
        let context = if has_instances { self.context(task) } else { Term::FALSE };
        let body = subtasks.iter().flat_map(|subtask| self.steps(subtask)).collect();
        Plan { label: None, trigger: trigger(task), context, body, scope: self.scope }
    }

    fn context(&mut self, task: &Term) -> Term {
        let Network { variables, parameters, condition, subtasks, .. } = self.network;
        let mut conjuncts = Vec::new();
        for (at, (arg, given)) in self.typed(task).enumerate() {
            if !self.open.contains(&(task.key().name, at)) {
                conjuncts.extend(self.bind(arg, Some(given)));
            }
        }
        let asked = variables.formula(&[], condition);
        let mut free = parameters.clone();
        free.retain(|&var| !self.bound.contains(&var) && asked.subterms().any(|part| *part == Term::Var(var)));
        conjuncts.extend(variables.joined(&free, &free, condition));
        for &var in &free {
            conjuncts.extend(self.bind(&Term::Var(var), Some(variables.type_of(var))));
        }
        // A finished task is ground. A type that tells methods apart is tested at once.
        for (arg, given) in self.typed(task) {
            let Term::Var(var) = arg else { continue };
            let is_passed_on = subtasks.iter().any(|subtask| subtask.args().contains(arg));
            if !is_passed_on || !self.vocabulary.is_within(given, variables.type_of(*var)) {
                conjuncts.extend(self.bind(arg, None));
            }
        }
        Term::join(sym::AND, conjuncts, Term::TRUE)
    }

    /// Notes that an argument is bound, to an object of type `given` if that is known, and gives the tests of its types.
    fn bind(&mut self, arg: &Term, given: Option<&'a [usize]>) -> Vec<Term> {
        let Term::Var(var) = *arg else { return Vec::new() };
        self.bound.insert(var);
        let mut required = std::mem::take(&mut self.unchecked[var as usize]);
        required.sort_by_key(|alternatives| self.vocabulary.members(alternatives).count());
        let (mut known, mut tests) = (Vec::from_iter(given), Vec::new());
        for alternatives in required {
            if !known.iter().any(|narrow| self.vocabulary.is_within(narrow, alternatives)) {
                tests.push(self.network.variables.has_type(arg, alternatives));
                known.push(alternatives);
            }
        }
        tests
    }

    fn steps(&mut self, subtask: &Term) -> Vec<Term> {
        let unbound: Vec<_> = variables_of(subtask).filter(|(_, var)| !self.bound.contains(var)).collect();
        let checks: Vec<_> = self.typed(subtask).flat_map(|(arg, given)| self.bind(arg, Some(given))).collect();
        let Some(Task { variables, precondition: Some(precondition), .. }) = self.declared(subtask) else {
            self.open.extend(unbound.iter().map(|&(at, _)| (subtask.key().name, at)));
            return [achieve(subtask)].into_iter().chain(test(Term::join(sym::AND, checks, Term::TRUE))).collect();
        };
        if unbound.is_empty() {
            return vec![subtask.clone()];
        }
        // CAN does only ground actions, so a test of the precondition binds the rest.
        let free: Vec<_> = unbound.iter().map(|&(at, _)| at as u32).collect();
        let (args, first) = (subtask.args(), self.scope.var_count());
        let quantified = &variables.scope(self.network.section).names[args.len()..];
        self.scope
            .names
            .extend(quantified.iter().zip(first..).map(|(name, var)| Symbol::new(&format!("{name}_{var}"))));
        let own =
            |var: u32| args.get(var as usize).cloned().unwrap_or_else(|| Term::Var(first + var - args.len() as u32));
        let binders = variables.joined(&free, &free, precondition).into_iter().map(|part| part.map_vars(&mut &own));
        test(Term::join(sym::AND, binders.chain(checks), Term::TRUE)).into_iter().chain([subtask.clone()]).collect()
    }
}

impl Library {
    /// The text of a `.can` file.
    pub fn text(&self) -> String {
        let mut text = String::new();
        self.program.goals.iter().for_each(|goal| _ = writeln!(text, "!{}.", goal.scope.written(&goal.term)));
        for (at, Plan { trigger, context, body, scope, .. }) in self.program.plans.iter().enumerate() {
            let comment = self.methods.get(at).map(|name| format!("// {name}\n")).unwrap_or_default();
            let context = if *context == Term::TRUE { String::new() } else { format!(" : {}", scope.written(context)) };
            let step = |step: &Term| match step.view() {
                (sym::PLAN, _) => format!("plan(!{})", scope.written(&self.root)),
                (sym::TEST, [formula]) => format!("?({})", scope.written(formula)),
                _ => written_step(step, &scope.names, |name| matches!(name, "goal" | "plan")),
            };
            let steps: Vec<_> = body.iter().map(step).collect();
            let body = if steps.is_empty() { String::new() } else { format!("\n    <- {}", steps.join("; ")) };
            let _ = write!(
                text,
                "\n{comment}+!{}{context}{body}.\n",
                written_literal(&trigger.args()[0].args()[0], &scope.names)
            );
        }
        text
    }
}
