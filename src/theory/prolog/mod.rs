//! A theory in Prolog: `initial/1`, `knows/2` and `poss/3` on a Scryer machine of its own.

mod expansion;
mod floats;
mod plain;
mod reader;
mod tables;
#[cfg(test)]
mod tests;
mod text;

use std::sync::Arc;

use indexmap::IndexSet;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use self::floats::Floats;
use self::reader::{Reader, Sentence};
use self::tables::Tables;
use self::text::Text;
use super::logic::{Next, Rules, STOP, Solver, each_match};
use super::{Theory, check_limits};
use crate::base::budget::Budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::scryer::{EFFECTS, Lack, Machine, Machines, Program, Wanted};
use crate::term::print::Notation;
use crate::term::{Bindings, Key, Term, sym};

/// The memo of answers starts afresh at this size.
const MEMO_GOALS: usize = 10_000;

/// Libraries that load none with attributed variables.
const UNCONSTRAINED: [&str; 6] = ["lists", "iso_ext", "ordsets", "assoc", "pairs", "between"];

pub(crate) struct PrologTheory {
    program: Mutex<Program>,
    /// The goals of the directives, which each machine runs once it has consulted the program.
    goals: Vec<Sentence>,
    floats: Floats,
    /// The files, for messages.
    names: String,
    machines: Machines,
    /// Engines ask the same question several times in a cycle, and each crossing costs the size of the state.
    memo: Mutex<FxHashMap<Term, Arc<[Term]>>>,
    /// False if no library is loaded that could leave a constraint on an answer.
    has_constraints: bool,
    has_exogenous: bool,
    has_actual_world: bool,
    has_as_known: bool,
    has_poss: bool,
    has_actors: bool,
    has_percepts: bool,
    initial: Vec<Term>,
    events: Vec<Term>,
    actions: Option<Vec<Term>>,
    fluents: Option<Vec<Term>>,
    perceivable: Option<Vec<Term>>,
    axioms: String,
}

fn guarded(program: &Program) -> Result<String> {
    Ok([EFFECTS, include_str!("tables.pl"), &program.text("")?].concat())
}

/// What Scryer said against the text that it has just consulted.
fn complaint(machine: &mut Machine<Tables>) -> Option<String> {
    machine.take_printed().lines().find(|line| line.contains("error(")).map(String::from)
}

/// Scryer does not say where it stopped, so this looks for the shortest start of the text that it refuses.
fn refusal(text: &Text, mut said: String) -> Result<Diagnostic> {
    let (mut accepted, mut refused) = (0, text.sentences.len());
    while accepted + 1 < refused {
        let middle = accepted.midpoint(refused);
        match complaint(&mut Machine::new(&guarded(&text.program(middle))?, Tables::default())) {
            None => accepted = middle,
            Some(earlier) => (refused, said) = (middle, earlier),
        }
    }
    let (what, fix) = match said {
        _ if said.contains("permission_error") => ("this would change a built-in predicate", "choose another name"),
        _ if said.contains("max_arity") => ("this clause is too large for Prolog", "split it"),
        _ => ("Prolog cannot load this", "a clause has a callable head and body"),
    };
    Ok(Diagnostic::error(what).at(text.sentences[accepted].place.clone()).help(fix))
}

/// Runs the goals of the directives. Each must succeed.
fn initialize(machine: &mut Machine<Tables>, goals: &[Sentence]) -> Result<()> {
    for Sentence { term, place } in goals {
        if machine.solve(&Term::NIL, term, Wanted::First).map_err(|error| error.placed(|| place.clone()))?.is_empty() {
            return Err(Diagnostic::error("this directive fails").at(place.clone()).into());
        }
    }
    Ok(())
}

impl PrologTheory {
    /// Starts again with whatever the directives or the initial states turn out to need.
    pub fn new(sources: &[&Source]) -> Result<Self> {
        let (mut late, mut is_changing) = (Vec::new(), false);
        loop {
            let theory = Self::with(sources, &late, is_changing);
            match Lack::of(&theory) {
                Some(Lack::File(file)) if !late.contains(&file) => late.push(file),
                Some(Lack::Changes) if !is_changing => is_changing = true,
                _ => return theory,
            }
        }
    }

    fn with(sources: &[&Source], late: &[Term], is_changing: bool) -> Result<Self> {
        let mut reader = Reader::new()?;
        let text = Text::read(sources, late, &mut reader)?;
        let (mut program, mut machine) = (text.program(text.sentences.len()), reader.into_machine()?);
        program.is_changing |= is_changing;
        machine.consult(&guarded(&program)?);
        if let Some(said) = complaint(&mut machine) {
            return Err(refusal(&text, said)?.into());
        }
        let initialized = initialize(&mut machine, &text.goals);
        eprint!("{}", machine.take_printed());
        initialized?;
        let defines = |name: &str, arity| text.defines(Key::new(name, arity));
        let at_start = |error: Diagnostic| error.at(sources[0].span(0..0));
        let (has_actors, has_percepts) = (text.situated.is_some() && defines("poss", 4), text.has_percepts());
        if let Some(place) = text.situated.clone().filter(|_| !has_actors && !has_percepts) {
            let error = Diagnostic::error("this theory says neither who acts nor who perceives").at(place);
            return Err(error.help("define `poss(Agent, A, S0, S)` or `percept(Agent, F, S)`").into());
        }
        if has_percepts && defines("declared_fluent", 1) && !defines("declared_percept", 1) {
            let error = at_start(Diagnostic::error("this theory declares its fluents, and not its percepts"));
            return Err(error.help("give a pattern for each, as in `declared_percept(dirty).`").into());
        }
        if let Some((name, arity)) = [("initial", 1), ("knows", 2), ("poss", 3 + usize::from(has_actors))]
            .into_iter()
            .find(|it| !defines(it.0, it.1))
        {
            let error = at_start(Diagnostic::error(format!("this theory does not define `{name}/{arity}`")));
            return Err(error
                .help("a theory defines `initial(S)`, `knows(F, S)` and `poss(A, S0, S)`, or uses a calculus that does")
                .into());
        }
        let mut theory = Self {
            has_constraints: program.libraries.iter().any(|library| !UNCONSTRAINED.contains(&library.named().0)),
            program: Mutex::new(program),
            goals: text.goals.clone(),
            floats: Floats::new(&text.sentences),
            names: sources.iter().map(|source| source.name()).collect::<Vec<_>>().join(", "),
            machines: Machines::default(),
            memo: Mutex::default(),
            has_exogenous: defines("exogenous", 3),
            has_actual_world: defines("actually", 2),
            has_as_known: defines("as_known", 2),
            has_poss: defines("poss", 3),
            has_actors,
            has_percepts,
            initial: Vec::new(),
            events: Vec::new(),
            actions: None,
            fluents: None,
            perceivable: None,
            axioms: sources.iter().flat_map(|source| source.text().lines()).map(|line| format!("% {line}\n")).collect(),
        };
        theory.machines.with(|| Ok(machine), |_| Ok(()))?;
        let listed = |name: &str| {
            let goal = Term::compound(name, [Term::Var(0)]);
            let read = if name == "initial" { |state: &Term| Ok(state.clone()) } else { Term::for_agent };
            let answers = defines(name, 1).then(|| {
                theory.answers(&Term::Var(0), &goal, &Term::Var(0))?.iter().map(read).collect::<Result<Vec<_>>>()
            });
            let answers = answers.transpose();
            let is_lacking = Lack::of(&answers).is_some();
            answers.map_err(|error| match error {
                Error::Fault { diagnostic, .. } if !is_lacking => at_start(diagnostic).into(),
                _ => error,
            })
        };
        let (initial, events) = (listed("initial")?.unwrap_or_default(), listed("external_event")?.unwrap_or_default());
        let perceivable = if has_percepts { listed("declared_percept")? } else { None };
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
        Ok(Self { initial, events, perceivable, ..theory })
    }

    /// The distinct instances of `template` for which `goal` succeeds. An error names the `question` in it.
    fn answers(&self, template: &Term, goal: &Term, question: &Term) -> Result<Arc<[Term]>> {
        if let Some(answers) = self.memo.lock().get(goal) {
            return Ok(answers.clone());
        }
        check_limits()?;
        let build = || {
            let text = guarded(&self.program.lock())?;
            let mut machine = Machine::new(&text, Tables::default());
            initialize(&mut machine, &self.goals)?;
            machine.take_printed();
            Ok(machine)
        };
        let solutions = self.machines.with(build, |machine| {
            let goal = if self.has_constraints { &Term::compound("$unconstrained", [goal.clone()]) } else { goal };
            let mut solutions = machine.solve(template, goal, Wanted::All);
            if let Some(Lack::Changes) = Lack::of(&solutions) {
                self.program.lock().is_changing = true;
                *machine = build()?;
                solutions = machine.solve(template, goal, Wanted::All);
            }
            eprint!("{}", machine.take_printed());
            solutions.map(IndexSet::from_iter)
        });
        let answers: IndexSet<Term> = solutions.map_err(|error| self.blamed(error, goal.key(), question))?;
        let answers: Arc<[Term]> = answers.into_iter().collect();
        let mut memo = self.memo.lock();
        if memo.len() >= MEMO_GOALS {
            memo.clear();
        }
        memo.insert(goal.clone(), answers.clone());
        Ok(answers)
    }

    fn blamed(&self, error: Error, key: Key, question: &Term) -> Error {
        let Error::Fault { diagnostic, culprit } = error else { return error };
        let question = question.canonical();
        let help =
            format!("the theory ({}) was answering `{}` for `{}`", self.names, key, question.printed(Notation::Prolog));
        Error::Fault { diagnostic: diagnostic.help(help), culprit }
    }

    /// The answers to `name(Question, State)` or `name(Question, State, Next)`, each as `Question - Next`. The name of
    /// any `agent` comes first.
    fn ask(&self, key: Key, agent: Option<&str>, question: &Term, state: &Term) -> Result<Arc<[Term]>> {
        let next = Term::Var(question.var_bound());
        let args = [question.clone(), state.shifted(next.var_bound()), next.clone()];
        let goal = Term::compound(key.name, agent.map(Term::atom).into_iter().chain(args).take(key.arity as usize));
        self.answers(&Term::compound(sym::MINUS, [question.clone(), next]), &goal, question)
    }

    /// The same for an agent's question, with the instances as an agent has them.
    fn pairs(&self, key: Key, agent: Option<&str>, question: &Term, state: &Term) -> Result<Vec<(Term, Term)>> {
        let mut pairs = IndexSet::new();
        let ask = |question: &Term, state: &Term| self.ask(key, agent, question, state);
        for spelling in self.floats.spellings(question, state, &ask)? {
            for pair in &*ask(&spelling, state)? {
                let instance = pair.args()[0].for_agent().map_err(|error| self.blamed(error, key, question))?;
                pairs.insert((instance, pair.args()[1].canonical()));
            }
        }
        Ok(pairs.into_iter().collect())
    }

    fn instances(&self, name: &str, question: &Term, state: &Term) -> Result<Vec<Term>> {
        Ok(self.pairs(Key::new(name, 2), None, question, state)?.into_iter().map(|(instance, _)| instance).collect())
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
        if self.has_poss { self.pairs(Key::new("poss", 3), None, action, state) } else { Ok(Vec::new()) }
    }

    fn poss_for(&self, agent: &str, action: &Term, state: &Term) -> Result<Option<Vec<(Term, Term)>>> {
        let answers = || match *action == Term::Atom(sym::SENSE_ACT) {
            true => self.poss(action, state),
            false => self.pairs(Key::new("poss", 4), Some(agent), action, state),
        };
        self.has_actors.then(answers).transpose()
    }

    fn percepts(&self, agent: &str, fluent: &Term, state: &Term) -> Result<Option<Vec<Term>>> {
        let pairs = self.has_percepts.then(|| self.pairs(Key::new("percept", 3), Some(agent), fluent, state));
        Ok(pairs.transpose()?.map(|pairs| pairs.into_iter().map(|(instance, _)| instance).collect()))
    }

    fn perceivable(&self) -> Option<Vec<Term>> {
        self.perceivable.clone()
    }

    fn exogenous(&self, state: &Term) -> Result<Vec<(Term, Term)>> {
        if self.has_exogenous {
            self.pairs(Key::new("exogenous", 3), None, &Term::Var(0), state)
        } else {
            Ok(Vec::new())
        }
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

    fn may_hold(&self, fluent: &Term, state: &Term) -> Result<Vec<Term>> {
        self.instances(if self.has_actual_world { "actually" } else { "knows" }, fluent, state)
    }

    fn as_known(&self, state: &Term) -> Result<Option<Term>> {
        if !self.has_as_known {
            return Ok(None);
        }
        let known = Term::Var(state.var_bound());
        let answers = self.answers(&known, &Term::compound("as_known", [state.clone(), known.clone()]), state)?;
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
