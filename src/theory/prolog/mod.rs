//! A theory in Prolog: `initial/1`, `knows/2` and `poss/3` on a Scryer machine of its own.

#[cfg(test)]
mod tests;
mod text;

use std::sync::Arc;

use indexmap::IndexSet;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use self::text::Text;
use super::logic::{Next, Rules, STOP, Solver, each_match};
use super::{Theory, check_limits};
use crate::base::budget::Budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::scryer::{Hooks, Machine, Machines, Wanted};
use crate::term::print::Notation;
use crate::term::{Bindings, Key, Term, sym};

/// The memo of answers starts afresh at this size.
const MEMO_GOALS: usize = 10_000;

pub(crate) struct PrologTheory {
    program: String,
    /// The files, for messages.
    names: String,
    machines: Machines,
    /// Engines ask the same question several times in a cycle, and each crossing costs the size of the state.
    memo: Mutex<FxHashMap<Term, Arc<[Term]>>>,
    has_exogenous: bool,
    has_actual_world: bool,
    has_as_known: bool,
    initial: Vec<Term>,
    events: Vec<Term>,
    actions: Option<Vec<Term>>,
    fluents: Option<Vec<Term>>,
    axioms: String,
}

struct NoHooks;

impl Hooks for NoHooks {
    fn answer(&mut self, _: &Term) -> Result<Term> {
        Err(Error::fault("a theory cannot write to `user_error`; what it writes to its standard output is shown"))
    }
}

/// A machine that has consulted `program`, or what Scryer said against it.
fn consult(program: &str) -> std::result::Result<Machine<NoHooks>, String> {
    let mut machine = Machine::new(program, NoHooks);
    let printed = machine.take_printed();
    match printed.lines().find(|line| line.contains("error(") || line.contains("overwriting")) {
        Some(complaint) => Err(complaint.into()),
        None => Ok(machine),
    }
}

/// Scryer does not say where it stopped, so this looks for the shortest start of the text that it refuses.
fn refusal(text: &Text, mut complaint: String) -> Diagnostic {
    let (mut accepted, mut refused) = (0, text.len());
    while accepted + 1 < refused {
        let middle = accepted.midpoint(refused);
        match consult(&text.program(middle)) {
            Ok(_) => accepted = middle,
            Err(earlier) => (refused, complaint) = (middle, earlier),
        }
    }
    let (what, fix) = match complaint {
        _ if complaint.contains("syntax_error") => (
            "this is not Prolog syntax",
            "check its brackets, commas and full stop, and that each operator is declared",
        ),
        _ if complaint.contains("overwriting") => {
            ("this clause stands apart from the others of its predicate", "move it up to them")
        }
        _ if complaint.contains("permission_error") => {
            ("this would change a built-in predicate", "choose another name")
        }
        _ if complaint.contains("source_sink") || complaint.contains("module") => {
            ("this cannot be found", "name one of Scryer's libraries, and give other files with `--theory`")
        }
        _ => ("Prolog cannot load this", "a clause has a callable head and body, and a directive must succeed"),
    };
    Diagnostic::error(what).at(text.place(accepted)).help(fix)
}

impl PrologTheory {
    pub fn new(sources: &[&Source]) -> Result<Self> {
        let mut text = Text::default();
        sources.iter().try_for_each(|source| text.add(source))?;
        let program = text.program(text.len());
        let machine = consult(&program).map_err(|complaint| refusal(&text, complaint))?;
        let defines = |name: &str, arity| text.defines(Key::new(name, arity));
        let at_start = |error: Diagnostic| error.at(sources[0].span(0..0));
        if let Some((name, arity)) =
            [("initial", 1), ("knows", 2), ("poss", 3)].into_iter().find(|it| !defines(it.0, it.1))
        {
            let error = at_start(Diagnostic::error(format!("this theory does not define `{name}/{arity}`")));
            return Err(error
                .help("a theory defines `initial(S)`, `knows(F, S)` and `poss(A, S0, S)`, or uses a calculus that does")
                .into());
        }
        let mut theory = Self {
            program,
            names: sources.iter().map(|source| source.name()).collect::<Vec<_>>().join(", "),
            machines: Machines::default(),
            memo: Mutex::default(),
            has_exogenous: defines("exogenous", 3),
            has_actual_world: defines("actually", 2),
            has_as_known: defines("as_known", 2),
            initial: Vec::new(),
            events: Vec::new(),
            actions: None,
            fluents: None,
            axioms: sources.iter().flat_map(|source| source.text().lines()).map(|line| format!("% {line}\n")).collect(),
        };
        theory.machines.with(|| Ok(machine), |_| Ok(()))?;
        let listed = |name: &str| {
            let goal = Term::compound(name, [Term::Var(0)]);
            let answers =
                defines(name, 1).then(|| theory.answers(&Term::Var(0), &goal).map(|answers| answers.to_vec()));
            answers.transpose().map_err(|error| {
                if let Error::Fault { diagnostic, .. } = error { at_start(diagnostic).into() } else { error }
            })
        };
        let (initial, events) = (listed("initial")?.unwrap_or_default(), listed("external_event")?.unwrap_or_default());
        (theory.actions, theory.fluents) = (listed("declared_action")?, listed("declared_fluent")?);
        if initial.is_empty() {
            let help = "`initial/1` must succeed; in a calculus, some initial world must fit the actual one";
            return Err(at_start(Diagnostic::error("this theory has no initial state")).help(help).into());
        }
        if let Some(event) =
            events.iter().find(|event| !event.is_ground() || !matches!(event.view(), (sym::PLUS | sym::MINUS, [_])))
        {
            return Err(at_start(Diagnostic::error(format!("`{event}` is not an event")))
                .help("write `external_event(+(!(goal))).`, with no variable")
                .into());
        }
        Ok(Self { initial, events, ..theory })
    }

    /// The distinct instances of `template` for which `goal` succeeds.
    fn answers(&self, template: &Term, goal: &Term) -> Result<Arc<[Term]>> {
        if let Some(answers) = self.memo.lock().get(goal) {
            return Ok(answers.clone());
        }
        check_limits()?;
        let build = || consult(&self.program).map_err(Error::Internal);
        let solutions = self.machines.with(build, |machine| {
            let solutions = machine.solve(template, goal, Wanted::All);
            eprint!("{}", machine.take_printed());
            solutions
        });
        let answers: Arc<[Term]> =
            IndexSet::<Term>::from_iter(solutions.map_err(|error| self.blamed(error, goal))?).into_iter().collect();
        let mut memo = self.memo.lock();
        if memo.len() >= MEMO_GOALS {
            memo.clear();
        }
        memo.insert(goal.clone(), answers.clone());
        Ok(answers)
    }

    fn blamed(&self, error: Error, goal: &Term) -> Error {
        let Error::Fault { diagnostic, culprit } = error else { return error };
        let question = goal.args()[0].canonical();
        let help = format!(
            "the theory ({}) was answering `{}` for `{}`",
            self.names,
            goal.key(),
            question.printed(Notation::Prolog)
        );
        Error::Fault { diagnostic: diagnostic.help(help), culprit }
    }

    /// The answers to `name(Question, State)`.
    fn instances(&self, name: &str, question: &Term, state: &Term) -> Result<Vec<Term>> {
        let goal = Term::compound(name, [question.clone(), state.shifted(question.var_bound())]);
        Ok(self.answers(question, &goal)?.to_vec())
    }

    /// The answers to `name(Action, State, Next)`.
    fn steps(&self, name: &str, action: &Term, state: &Term) -> Result<Vec<(Term, Term)>> {
        let next = Term::Var(action.var_bound());
        let goal = Term::compound(name, [action.clone(), state.shifted(next.var_bound()), next.clone()]);
        let answers = self.answers(&Term::compound(sym::MINUS, [action.clone(), next]), &goal)?;
        Ok(answers.iter().map(|pair| (pair.args()[0].clone(), pair.args()[1].canonical())).collect())
    }
}

impl Theory for PrologTheory {
    type State = Term;

    fn initial(&self) -> Result<Vec<Term>> {
        Ok(self.initial.clone())
    }

    fn knows(&self, fluent: &Term, state: &Term) -> Result<Vec<Term>> {
        self.instances("knows", fluent, state)
    }

    fn poss(&self, action: &Term, state: &Term) -> Result<Vec<(Term, Term)>> {
        self.steps("poss", action, state)
    }

    fn exogenous(&self, state: &Term) -> Result<Vec<(Term, Term)>> {
        if self.has_exogenous { self.steps("exogenous", &Term::Var(0), state) } else { Ok(Vec::new()) }
    }

    fn holds(&self, formula: &Term, state: &Term) -> Result<Option<Vec<(bool, Term)>>> {
        if !self.has_actual_world {
            return Ok(None);
        }
        let lookup = |literal: &Term, bindings: &mut Bindings, next: Next| {
            let truths = match literal.view() {
                (sym::TILDE, [atom]) if !atom.is_ground() => {
                    let error =
                        Diagnostic::error(format!("`holds` cannot list the instances of `~{}`", atom.canonical()));
                    return Err(Error::fault_in(literal, error.help("bind its variables first")));
                }
                (sym::TILDE, [atom]) if self.instances("actually", &atom.canonical(), state)?.is_empty() => {
                    vec![literal.clone()]
                }
                (sym::TILDE, [_]) => Vec::new(),
                _ => self.instances("actually", &literal.canonical(), state)?,
            };
            each_match(literal, &truths, bindings, next)
        };
        let flow = Solver::new(&lookup, &Rules::default(), &Budget::default()).solve(
            formula,
            &mut Bindings::for_term(formula),
            &mut |_| STOP,
        )?;
        Ok(Some(vec![(flow.is_break(), state.clone())]))
    }

    fn as_known(&self, state: &Term) -> Result<Option<Term>> {
        if !self.has_as_known {
            return Ok(None);
        }
        let known = Term::Var(state.var_bound());
        let answers = self.answers(&known, &Term::compound("as_known", [state.clone(), known.clone()]))?;
        Ok(answers.first().map(Term::canonical))
    }

    fn events(&self) -> Vec<Term> {
        self.events.clone()
    }

    fn actions(&self) -> Option<Vec<Term>> {
        self.actions.clone()
    }

    fn fluents(&self) -> Option<Vec<Term>> {
        self.fluents.clone()
    }

    fn describe(&self, state: &Term) -> Result<Vec<Term>> {
        // A theory need not be able to list what it knows.
        let known = self.knows(&Term::Var(0), state).unwrap_or_default();
        Ok(known.into_iter().filter(Term::is_ground).collect())
    }

    fn axioms(&self) -> Option<String> {
        Some(self.axioms.clone())
    }
}
