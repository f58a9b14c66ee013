//! An Agent Logic Program as plain Prolog that pauses.
//!
//! A predicate is translated in up to three ways. `'p:name'(Args, S0, S)` is its time expansion, and runs
//! straight through. `'r:name'(Args, S, Goals, Pause)` carries the pending goals along, and stops at the next
//! pause with `Pause = pause(Kind, Goals, S)`. `'s:name'` does the same within a condition that is searched, and
//! stops only before a recursion that acts. The prefixes keep a program's names apart from Scryer's.

use indexmap::IndexSet;

use super::predicates::{CALL, Entry, Predicates};
use super::ways::{MARKING, Marker};
use crate::base::error::Result;
use crate::compile::Logic;
use crate::compile::expand::{Expansion, if_then_else};
use crate::compile::goals::{CUT, Goal, conjunction, extended, has_cut, variables_of};
use crate::compile::prelude::Prelude;
use crate::engine::{Select, Setup};
use crate::scryer::{Program, miscalculation};
use crate::term::{Key, Term, sym};

/// What the engine may ask of a prelude about the goal that it is paused at.
pub(super) const QUESTIONS: [(&str, usize); 4] = [("desires", 2), ("intends", 2), ("failed", 1), ("finished", 1)];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    Direct,
    Pausing,
    Searching,
}

impl Form {
    fn prefix(self) -> &'static str {
        match self {
            Self::Direct => "p",
            Self::Pausing => "r",
            Self::Searching => "s",
        }
    }
}

struct Translator<'a> {
    logic: &'a Logic,
    predicates: &'a Predicates,
    setup: &'a Setup,
    /// The translations that are called, of which those from `done` on are still to be written.
    wanted: IndexSet<(Key, Form)>,
    resumptions: Vec<Term>,
    /// The clause in hand: its predicate, whether it was compiled, and its next variable.
    current: Key,
    is_compiled: bool,
    next_var: u32,
    /// True if the next body starts at a pause that was made for it.
    is_resumed: bool,
    /// True while a body is translated for a search within a condition.
    is_searching: bool,
    /// True in a clause of ours, whose `do` is a step of the agent's program, and so must name its action.
    is_built_in: bool,
}

/// The goal of the direct translation.
pub(super) fn direct(goal: &Term, from: Term, to: Term) -> Term {
    prefixed("p", goal, [from, to])
}

fn prefixed(prefix: &str, goal: &Term, more: impl IntoIterator<Item = Term>) -> Term {
    Term::compound(&*format!("{prefix}:{}", goal.view().0), goal.args().iter().cloned().chain(more))
}

fn rule(head: Term, body: Term) -> Term {
    if body == Term::TRUE { head } else { Term::compound(sym::NECK, [head, body]) }
}

/// True if the world's turn can stand for the `do(sense_act)` that each clause of the cycle starts with.
pub(super) fn cycle_senses(logic: &Logic, predicates: &Predicates) -> bool {
    let mut entries = logic.prelude.cycle.iter().flat_map(|key| &predicates.clauses[key]).peekable();
    entries.peek().is_some() && entries.all(|entry| *entry.clause.body.operands(sym::COMMA)[0] == sense())
}

fn sense() -> Term {
    Term::compound(sym::DO, [Term::Atom(sym::SENSE_ACT)])
}

/// The clause that tells how each argument of a paused goal differs from that of the goal before.
fn changed(key: Key) -> Term {
    let (old, [new, edits, old_args]) =
        (Term::Var(3 * key.arity), [0, 1, 2].map(|at| key.pattern().shifted(at * key.arity)));
    let each = (1..).zip(new.args()).zip(edits.args()).zip(old_args.args()).flat_map(|(((at, new), edits), arg)| {
        [
            Term::compound("arg", [Term::Int(at), old.clone(), arg.clone()]),
            Term::compound("$edits", [new, arg, edits].map(Term::clone)),
        ]
    });
    let body = conjunction([Term::compound("compound", [old.clone()])].into_iter().chain(each));
    rule(Term::compound("$changed", [new, old, edits]), body)
}

/// True if the user has written no clause, and no goal with an argument.
pub(super) fn is_all_built_in(logic: &Logic, predicates: &Predicates) -> bool {
    let mut goals = predicates.goals.iter().flat_map(|&goal| predicates.written(goal));
    goals.all(|goal| matches!(goal.body, Term::Atom(_)))
        && logic.prelude.clauses.iter().all(|clause| Prelude::has(clause.scope.span.source()))
}

/// The check walks the intentions at each binding. A built-in prelude only takes those apart and builds them, and says
/// so where it matches two of the program's terms. So it can do without, unless a trigger or a watched goal has a variable twice.
fn needs_occurs_check(logic: &Logic, predicates: &Predicates, setup: &Setup) -> bool {
    let repeats = |term: &Term| {
        let variables: Vec<_> = term.subterms().filter(|part| matches!(part, Term::Var(_))).collect();
        variables.len() > variables_of(term).items().count()
    };
    !is_all_built_in(logic, predicates)
        || logic.compiled.iter().filter_map(|clause| clause.head.args().first()).chain(&setup.watched).any(repeats)
}

/// The text to consult.
pub(super) fn translate(logic: &Logic, predicates: &Predicates, setup: &Setup) -> Result<String> {
    let mut translator = Translator {
        logic,
        predicates,
        setup,
        wanted: IndexSet::new(),
        resumptions: Vec::new(),
        current: Key::new(sym::NONE, 0),
        is_compiled: false,
        next_var: 0,
        is_resumed: false,
        is_searching: false,
        is_built_in: false,
    };
    predicates.goals.iter().for_each(|&goal| _ = translator.pending(&goal.pattern()));
    let questions = QUESTIONS.map(|(name, arity)| Key::new(name, arity));
    translator
        .wanted
        .extend(questions.into_iter().filter(|&key| predicates.is_defined(key)).map(|key| (key, Form::Direct)));
    let mut clauses = Vec::new();
    let mut done = 0;
    while let Some(&(key, form)) = translator.wanted.get_index(done) {
        translator.check_arithmetic(key)?;
        clauses.extend(translator.predicate(key, form));
        done += 1;
    }
    if translator.wanted.iter().any(|(key, _)| key.name.name() == CALL) {
        let fact = |key: &Key| Term::compound("$callable", [Term::Atom(key.name), Term::Int(key.arity.into())]);
        clauses.extend(predicates.callable.iter().map(fact));
    }
    clauses.append(&mut translator.resumptions);
    let fact = |name: &str, args: Vec<Term>| Term::compound(name, args);
    clauses.extend(setup.watched.iter().map(|goal| fact("$watch", vec![goal.clone()])));
    clauses.extend(logic.prelude.cycle.iter().chain(&logic.prelude.choice).map(|&key| changed(key)));
    clauses.push(rule(fact("$changed", vec![Term::NIL; 3]), Term::FALSE));
    let check = if needs_occurs_check(logic, predicates, setup) { "$set_sto_as_unify" } else { "$set_nsto_as_unify" };
    clauses.push(rule(Term::atom("$occurs_check"), Term::atom(check)));
    Program::from_iter(&clauses).text(concat!(
        include_str!("runtime.pl"),
        include_str!("pause.pl"),
        include_str!("inner.pl")
    ))
}

impl<'a> Translator<'a> {
    fn check_arithmetic(&self, key: Key) -> Result<()> {
        for Entry { clause, .. } in self.predicates.clauses[&key].iter().filter(|entry| entry.compiled.is_none()) {
            for (goal, _) in self.predicates.leaves(&clause.body) {
                if let Some(error) = miscalculation(goal).filter(|_| !self.is_defined(goal.key())) {
                    return Err(error.at(clause.scope.locate(goal)).into());
                }
            }
        }
        Ok(())
    }

    fn predicate(&mut self, key: Key, form: Form) -> Vec<Term> {
        let entries = &self.predicates.clauses[&key];
        if entries.is_empty() {
            let more = (key.arity..key.arity + if form == Form::Direct { 2 } else { 3 }).map(Term::Var);
            return vec![rule(prefixed(form.prefix(), &key.pattern(), more), Term::FALSE)];
        }
        let commits = self.predicates.cuts_after_acting(key);
        entries.iter().enumerate().map(|(at, entry)| self.clause(entry, commits.then_some(at), form)).collect()
    }

    /// `position` is given in a predicate that may act before a cut.
    fn clause(&mut self, Entry { clause, compiled }: &'a Entry, position: Option<usize>, form: Form) -> Term {
        (self.current, self.is_compiled) = (clause.head.key(), compiled.is_some());
        (self.is_searching, self.is_built_in) = (form == Form::Searching, Prelude::has(clause.scope.span.source()));
        self.next_var = clause.head.var_bound().max(clause.body.var_bound());
        let (from, is_cycle) = (self.fresh(), self.logic.prelude.cycle.contains(&self.current));
        let sensed = form == Form::Pausing && is_cycle && cycle_senses(self.logic, self.predicates);
        let body = clause.body.operands(sym::COMMA).into_iter().skip(usize::from(sensed)).cloned();
        let body = self.marked(Term::join(sym::COMMA, body, Term::TRUE), position);
        let (head, body) = if form == Form::Direct {
            let (mut body, mut to) = self.expand(&body, &from);
            if let Some(index) = compiled {
                (body, to) = self.noting(Term::compound("place", [Term::Int(*index as i64)]), body, to);
            }
            (direct(&clause.head, from.clone(), to), body)
        } else {
            let (goals, pause) = (self.fresh(), self.fresh());
            let body = self.pausing(&body.operands(sym::COMMA), &from, &goals, &pause);
            (prefixed(form.prefix(), &clause.head, [from.clone(), goals, pause]), body)
        };
        let passes = Term::compound("$cycle", [self.current.pattern().shifted(self.next_var), from]);
        rule(head, if is_cycle && form != Form::Pausing { conjunction([passes, body]) } else { body })
    }

    /// A compiled clause does not act.
    fn marked(&mut self, body: Term, position: Option<usize>) -> Term {
        if self.is_compiled || position.is_none() && !self.predicates.can_act(&body) {
            return body;
        }
        let chooses_first = self.chooses_first();
        Marker { predicates: self.predicates, chooses_first, next_var: &mut self.next_var }.clause(&body, position)
    }

    fn noting(&mut self, note: Term, goal: Term, from: Term) -> (Term, Term) {
        let to = self.fresh();
        (conjunction([goal, Term::compound("$detail", [note, from, to.clone()])]), to)
    }

    /// `body`, and then the pending `goals`, as far as the next pause.
    fn pausing(&mut self, body: &[&Term], from: &Term, goals: &Term, pause: &Term) -> Term {
        let is_resumed = std::mem::take(&mut self.is_resumed);
        // A cut can take back only what has not paused.
        let last_cut = body.iter().rposition(|goal| has_cut(goal));
        let split = last_cut.or_else(|| body.iter().position(|goal| self.can_pause(goal))).unwrap_or(body.len());
        let cut = body.get(split).filter(|goal| ***goal == CUT);
        let (before, now) = self.expand(&conjunction(body[..split].iter().chain(cut).copied().cloned()), from);
        let Some((&goal, after)) = body[split..].split_first() else {
            return conjunction([before, Term::compound("$go", [goals.clone(), now, pause.clone()])]);
        };
        let goals =
            &if after.is_empty() { goals.clone() } else { Term::list_onto([self.resumption(after)], goals.clone()) };
        let stop =
            |kind: &str, goals: Term, at: Term| Term::compound("$pause", [Term::atom(kind), goals, at, pause.clone()]);
        let branch = |this: &mut Self, body: &Term, from: &Term| {
            crate::base::with_stack(|| this.pausing(&body.operands(sym::COMMA), from, goals, pause))
        };
        let commits = self.predicates.pauses_at_do && !self.is_searching;
        let commit =
            |goals: Term, at: Term| Term::compound(if commits { "$commit" } else { "$go" }, [goals, at, pause.clone()]);
        let rest = match self.predicates.kind(goal) {
            _ if !is_resumed && self.fixes_choices() && self.predicates.commits_to_an_action(goal) => {
                self.is_resumed = true;
                stop("again", Term::list_onto([self.resumption(&[goal])], goals.clone()), now)
            }
            Goal::Or(first, second) => {
                Term::compound(sym::SEMICOLON, [branch(self, first, &now), branch(self, second, &now)])
            }
            Goal::If(condition, then, otherwise) => {
                let (test, middle) = self.committed(condition, &now);
                let then = if commits && self.predicates.can_act(condition) && !has_cut(then) {
                    commit(Term::list_onto([self.resumption(&then.operands(sym::COMMA))], goals.clone()), middle)
                } else {
                    branch(self, then, &middle)
                };
                if_then_else(test, then, branch(self, otherwise, &now))
            }
            Goal::Do(_) if commits => {
                let (done, to) = self.leaf(goal, &now);
                conjunction([done, stop("acted", goals.clone(), to)])
            }
            Goal::Call(closure, args) if !closure.is_callable() && self.can_pause(goal) => {
                let (extension, call) = self.open_call(closure, args);
                conjunction([extension, branch(self, &call, &now)])
            }
            Goal::Call(closure, args)
                if closure.is_callable() && !has_cut(&extended(closure, args.iter().cloned())) =>
            {
                branch(self, &extended(closure, args.iter().cloned()), &now)
            }
            Goal::Defined if self.reaches_pause(goal.key()) => match self.pause_kind(goal.key()) {
                Some(kind) => stop(kind, Term::list_onto([self.pending(goal)], goals.clone()), now),
                None => {
                    self.wanted.insert((goal.key(), self.form()));
                    prefixed(self.form().prefix(), goal, [now, goals.clone(), pause.clone()])
                }
            },
            Goal::Cut => commit(goals.clone(), now),
            _ => {
                let (goal, to) = self.expand(goal, &now);
                conjunction([goal, commit(goals.clone(), to)])
            }
        };
        conjunction([before, rest])
    }

    /// True if resolution pauses before a condition that acts. It is resolved again after each action, and the
    /// choices that led to it must not be made again in the light of what came of that.
    fn fixes_choices(&self) -> bool {
        self.predicates.pauses_at_do && self.setup.select != Select::Jason && !self.is_searching
    }

    fn form(&self) -> Form {
        if self.is_searching { Form::Searching } else { Form::Pausing }
    }

    fn can_pause(&self, goal: &Term) -> bool {
        match self.is_searching {
            true => self.predicates.recursions.is_reached_by(goal, self.predicates),
            false => self.predicates.can_pause(self.current, goal),
        }
    }

    fn reaches_pause(&self, key: Key) -> bool {
        if self.is_searching { &self.predicates.recursions.leading } else { &self.predicates.pausing }.contains(&key)
    }

    /// The goal, solved by a search that sees repeats. It gives each instance of `answer` once in each situation.
    fn searched(&mut self, goal: &Term, answer: Term, from: &Term) -> (Term, Term) {
        let was_searching = std::mem::replace(&mut self.is_searching, true);
        let (start, to) = (self.resumption(&goal.operands(sym::COMMA)), self.fresh());
        self.is_searching = was_searching;
        (Term::compound("$search", [answer, start, from.clone(), to.clone()]), to)
    }

    /// The goal that puts a closure and its arguments together, and the call of the result.
    fn open_call(&mut self, closure: &Term, args: &[Term]) -> (Term, Term) {
        let whole = self.fresh();
        let extension = Term::compound("$extended", [closure.clone(), Term::list(args.iter().cloned()), whole.clone()]);
        (extension, Term::compound(CALL, [whole]))
    }

    fn call_directly(&mut self, closure: &Term, args: &[Term], from: &Term) -> (Term, Term) {
        let ((extension, call), to) = (self.open_call(closure, args), self.fresh());
        self.wanted.insert((call.key(), Form::Direct));
        (conjunction([extension, direct(&call, from.clone(), to.clone())]), to)
    }

    fn pause_kind(&self, key: Key) -> Option<&'static str> {
        let prelude = &self.logic.prelude;
        if self.is_searching {
            return self.predicates.recursions.acting.contains(&key).then_some("again");
        }
        [
            ("cycle", prelude.cycle.contains(&key)),
            ("choice", prelude.choice.contains(&key)),
            ("again", self.predicates.revisited.contains(&key)),
        ]
        .into_iter()
        .find_map(|(kind, applies)| applies.then_some(kind))
    }

    /// The call of a predicate as a pending goal, from which a derivation can go on.
    fn pending(&mut self, goal: &Term) -> Term {
        let (key, form) = (goal.key(), self.form());
        let pending = |goal: &Term| if form == Form::Searching { prefixed("s", goal, []) } else { goal.clone() };
        let (any, more) = (key.pattern(), (key.arity..key.arity + 3).map(Term::Var));
        let head = Term::compound("$resume", [pending(&any)].into_iter().chain(more.clone()));
        let clause = rule(head, prefixed(form.prefix(), &any, more));
        self.wanted.insert((key, form));
        if !self.resumptions.contains(&clause) {
            self.resumptions.push(clause);
        }
        pending(goal)
    }

    /// A pending goal that stands for the rest of a body.
    fn resumption(&mut self, body: &[&Term]) -> Term {
        let variables = variables_of(&Term::list(body.iter().copied().cloned()));
        let (from, goals, pause) = (self.fresh(), self.fresh(), self.fresh());
        let body = crate::base::with_stack(|| self.pausing(body, &from, &goals, &pause));
        let goal = Term::compound(&*format!("$rest{}", self.resumptions.len()), [variables]);
        self.resumptions.push(rule(Term::compound("$resume", [goal.clone(), from, goals, pause]), body));
        goal
    }
}

impl Expansion for Translator<'_> {
    fn is_defined(&self, key: Key) -> bool {
        self.predicates.is_defined(key)
    }

    fn fresh(&mut self) -> Term {
        self.next_var += 1;
        Term::Var(self.next_var - 1)
    }

    fn chooses_first(&self) -> bool {
        self.setup.select != Select::Any
    }

    fn imagined(&mut self, inner: &Term, from: &Term, template: Option<&Term>) -> Term {
        if !self.predicates.can_act(inner) {
            return self.expand(inner, from).0;
        }
        let start = self.fresh();
        let is_searched = self.predicates.recursions.is_reached_by(inner, self.predicates)
            || template.is_some() && self.predicates.does_act(inner);
        let (inner, _) = match is_searched {
            true => self.searched(inner, template.cloned().unwrap_or(Term::NIL), &start),
            false => self.expand(inner, &start),
        };
        conjunction([Term::compound("$imagine", [from.clone(), start]), inner])
    }

    fn committed(&mut self, inner: &Term, from: &Term) -> (Term, Term) {
        match self.predicates.recursions.is_reached_by(inner, self.predicates) {
            true => self.searched(inner, variables_of(inner), from),
            false => self.expand(inner, from),
        }
    }

    fn leaf(&mut self, goal: &Term, from: &Term) -> (Term, Term) {
        let (key, to) = (goal.key(), self.fresh());
        let through = [from.clone(), to.clone()];
        match self.predicates.kind(goal) {
            Goal::Do(action) if !self.is_built_in => {
                (Term::compound("$do_any", [action.clone()].into_iter().chain(through)), to)
            }
            Goal::Knows(fluent) => match fluent.view() {
                // In a compiled program, `goals(X)` is a belief like any other.
                // So is a theory's own `goals/1`, where there is no cycle to take events in.
                (sym::GOALS, [events])
                    if !(self.is_compiled
                        || self.predicates.pauses_at_do && self.setup.world.is_theory_fluent(fluent)) =>
                {
                    (Term::compound("$goals", [events.clone(), from.clone()]), from.clone())
                }
                _ => (Term::compound("$knows", [fluent.clone(), from.clone()]), from.clone()),
            },
            Goal::Engine if key.name.name() == "watched" && self.setup.watched.is_empty() => {
                (Term::FALSE, from.clone())
            }
            Goal::Call(closure, args) => self.call_directly(closure, args, from),
            Goal::Unknown if key.name.name().starts_with(MARKING) => (extended(goal, through), to),
            // Loading finds the other goals that are not defined.
            Goal::Unknown => self.call_directly(goal, &[], from),
            Goal::Defined => {
                self.wanted.insert((key, Form::Direct));
                let call = direct(goal, from.clone(), to.clone());
                match goal.args().first() {
                    Some(task) if self.logic.prelude.selection.contains(&key) && key != self.current => {
                        self.noting(Term::compound("moved", [task.clone()]), call, to)
                    }
                    _ if key == Key::new("procedure", 2) && self.chooses_first() => {
                        (if_then_else(call, Term::TRUE, Term::FALSE), to)
                    }
                    _ => (call, to),
                }
            }
            _ => {
                if let ("completes" | "route", [Term::Atom(relation), ..]) = goal.named()
                    && self.is_defined(Key::new(*relation, 2))
                {
                    self.wanted.insert((Key::new(*relation, 2), Form::Direct));
                }
                (Term::compound(&*format!("${}", key.name), goal.args().iter().cloned().chain(through)), to)
            }
        }
    }
}
