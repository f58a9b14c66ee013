//! A query's goal, cut into the pieces that Scryer solves and the control between them, which is searched.
//!
//! | goal | meaning |
//! |---|---|
//! | `,` `;` `=` `true` `false` | as in Prolog |
//! | `'$solve'(Nature, Piece, Source)` | Scryer solves the piece, whose text is `Source` |
//! | `'$agent'` | a successful run of the program, on its own engine |
//! | `'$not'(G)`, `'$if'(C, T, E)`, `'$findall'(T, G, L)` | `G` or `C` gets a search of its own |
//! | `'$call'(Closure, Args)` | is lowered when it is reached |
//! | `'$length'(L, N, Solve)` | tries ever longer lists, if both are open |
//! | `'$situated'(S, At)`, `'$now'(At)` | `At` is `S`, or the query's own situation, with its tag |
//! | `'$from'(Site, At, Run, S)` | a run from `At` to `S`; that of `'$any'` may have any actions |
//! | `'$in'(At, Solve)`, `'$holds'(F, At)`, `'$poss'(A, At, S, Doer)` | ask of the situation `At` |

use rustc_hash::FxHashSet;

use super::history;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::with_stack;
use crate::compile::expand::if_then_else;
use crate::compile::goals::{CUT, Goal, conjunction, extended, has_cut};
use crate::compile::prelude::Prelude;
use crate::engine::prolog::Predicates;
use crate::syntax::Scope;
use crate::syntax::alp::Clause;
use crate::syntax::asl::Step;
use crate::term::{Key, Term, sym};

/// What only a query may call.
const OWN: [&str; 6] = ["agent_speak/0", "agent_speak/2", "knows/2", "holds/1", "holds/2", "poss/3"];

pub(crate) struct Lowering {
    pub predicates: Predicates,
    pub(super) scope: Scope,
    /// True if `agent_speak` runs on an engine of its own.
    pub has_agent: bool,
    /// True if `choose/1` is `once/1`.
    pub chooses_first: bool,
    /// The clauses of `maplist` and `foldl`, unless the program has its own.
    higher_order: Vec<Clause>,
    /// The variables that may stand for a situation.
    situations: FxHashSet<u32>,
    /// The piece that calls its argument.
    caller: Option<Term>,
    /// True once the pieces are on Scryer, so that there can be no more.
    is_running: bool,
    sites: i64,
    next_var: u32,
}

fn goal<const N: usize>(name: &str, args: [Term; N]) -> Term {
    Term::compound(name, args)
}

pub(super) fn equation(left: &Term, right: Term) -> Term {
    Term::compound(sym::UNIFY, [left.clone(), right])
}

fn either(first: Term, second: Term) -> Term {
    Term::compound(sym::SEMICOLON, [first, second])
}

fn negated(inner: Term) -> Term {
    Term::compound(sym::NAF, [inner])
}

impl Lowering {
    pub fn new(predicates: Predicates, scope: &Scope) -> Result<Self> {
        let mut higher_order = Prelude::built_in("library")?.clauses;
        higher_order.retain(|clause| clause.head.name() != Some("between") && predicates.is_library(clause.head.key()));
        let (has_agent, chooses_first, situations, caller, is_running, sites, next_var) = Default::default();
        let scope = scope.clone();
        Ok(Self {
            predicates,
            scope,
            has_agent,
            chooses_first,
            higher_order,
            situations,
            caller,
            is_running,
            sites,
            next_var,
        })
    }

    /// Lowers the query's goal, whose pieces become predicates.
    pub fn query(&mut self, query: &Term) -> Result<Term> {
        self.next_var = self.scope.var_count();
        self.find_situations(query);
        let lowered = self.lower(query);
        self.is_running = true;
        lowered
    }

    /// Lowers a goal that was built as the query ran. Variables from `next_var` on are free.
    pub(super) fn called(&mut self, closure: &Term, args: &Term, next_var: u32) -> Result<Term> {
        let is_open = |goal: &Term| self.is_higher_order(goal) && !goal.args()[0].is_callable();
        let called = extended(closure, args.items().cloned());
        if !closure.is_callable() || is_open(&called) {
            let culprit = if closure.is_callable() { &called.args()[0] } else { closure };
            return Err(Error::fault(match culprit {
                Term::Var(_) => "`call` needs a goal, and found an unbound variable".into(),
                _ => format!("`call` expected a goal, found `{culprit}`"),
            }));
        }
        self.next_var = next_var;
        self.find_situations(&called);
        self.lower(&called)
    }

    fn find_situations(&mut self, body: &Term) {
        let mut found = FxHashSet::default();
        let note = |term: &Term, found: &mut FxHashSet<u32>| {
            found.extend(if let Term::Var(var) = history::spine(term).1 { Some(*var) } else { None });
        };
        for goal in body.subterms().filter(|goal| self.is_situated(goal)) {
            let count = if matches!(goal.named(), ("knows" | "holds", [_, _])) { 1 } else { 2 };
            goal.args().iter().rev().take(count).for_each(|situation| note(situation, &mut found));
        }
        self.situations.clear();
        while self.situations != found {
            self.situations.clone_from(&found);
            for equation in body.subterms().filter(|goal| self.equates_situations(goal)) {
                equation.args().iter().for_each(|side| note(side, &mut found));
            }
        }
    }

    fn equates_situations(&self, goal: &Term) -> bool {
        let is_situation = |term: &Term| {
            history::state_of(term).is_some() || matches!(term, Term::Var(var) if self.situations.contains(var))
        };
        matches!(goal.named(), ("=" | r"\=", [_, _])) && goal.subterms().any(is_situation)
    }

    fn is_agent(&self, goal: &Term) -> bool {
        self.has_agent && goal.named() == ("agent_speak", &[])
    }

    /// The goal of which this is the time expansion.
    fn untimed(&self, goal: &Term) -> Option<Term> {
        let (name, [args @ .., _, _]) = goal.view() else { return None };
        let untimed = Term::compound(name, args.iter().cloned());
        let is_known = self.is_agent(&untimed) || matches!(self.predicates.kind(&untimed), Goal::Defined | Goal::Do(_));
        is_known.then_some(untimed)
    }

    /// True for a goal that only a query has. The program's own predicates hide these.
    fn is_situated(&self, goal: &Term) -> bool {
        matches!(self.predicates.kind(goal), Goal::Unknown)
            && (matches!(goal.named(), ("knows" | "holds", [_, _]) | ("holds", [_]) | ("poss", [_, _, _]))
                || self.untimed(goal).is_some())
    }

    /// True for a `maplist` or a `foldl` of something that Scryer cannot solve by itself.
    fn is_higher_order(&self, goal: &Term) -> bool {
        self.higher_order.iter().any(|clause| clause.head.key() == goal.key()) && {
            let (closure, args) = (&goal.args()[0], &goal.args()[1..]);
            !closure.is_callable() || !self.is_plain(&extended(closure, args.iter().map(|_| Term::Var(self.next_var))))
        }
    }

    /// True if the goal can be part of a piece: it searches nothing, and calls none of the program's predicates that act.
    fn is_plain(&self, goal: &Term) -> bool {
        let predicates = &self.predicates;
        with_stack(|| match predicates.kind(goal) {
            Goal::Call(closure, args) => {
                closure.is_callable() && self.is_plain(&extended(closure, args.iter().cloned()))
            }
            Goal::And(..) if has_cut(goal) && predicates.does_act(goal) => false,
            Goal::And(..) => goal.operands(sym::COMMA).into_iter().all(|part| self.is_plain(part)),
            Goal::Defined => !self.is_agent(goal) && !predicates.does_act(goal) && !self.is_higher_order(goal),
            Goal::Unknown => !self.is_agent(goal) && !self.is_situated(goal),
            Goal::Pure => !self.equates_situations(goal),
            kind => kind
                .parts()
                .into_iter()
                .all(|(part, onward)| if onward { self.is_plain(part) } else { self.only_asks(part) }),
        })
    }

    fn only_asks(&self, goal: &Term) -> bool {
        self.is_plain(goal) && !self.predicates.does_act(goal)
    }

    fn fresh(&mut self) -> Term {
        self.next_var += 1;
        Term::Var(self.next_var - 1)
    }

    fn lower(&mut self, body: &Term) -> Result<Term> {
        let is_generator = |goal: &Term| goal.key() == Key::new("length", 2) && !self.predicates.is_defined(goal.key());
        let goals = body.operands(sym::COMMA);
        if self.is_plain(body) && (has_cut(body) || !goals.iter().any(|goal| is_generator(goal))) {
            return self.piece(body);
        }
        if let Some(cut) = goals.iter().rposition(|goal| has_cut(goal)) {
            let [before, after] =
                [&goals[..cut], &goals[cut + 1..]].map(|goals| conjunction(goals.iter().copied().cloned()));
            return if *goals[cut] == CUT { self.condition(&before, &after, &Term::FALSE) } else { self.clause(body) };
        }
        let is_piece = |goal: &Term| self.is_plain(goal) && !is_generator(goal);
        let parts = goals.chunk_by(|first, second| is_piece(first) && is_piece(second));
        let parts: Vec<_> = parts.map(|part| (is_piece(part[0]), conjunction(part.iter().copied().cloned()))).collect();
        let lowered = parts.iter().map(|(is_piece, part)| match is_piece {
            true => self.piece(part),
            false => with_stack(|| self.control(part)),
        });
        Ok(conjunction(lowered.collect::<Result<Vec<_>>>()?))
    }

    /// A cut within a branch is left to Prolog, which takes the whole goal as it does a clause of the program.
    fn clause(&mut self, body: &Term) -> Result<Term> {
        let is_foreign =
            |goal: &Term| self.is_situated(goal) || self.is_agent(goal) && !self.predicates.is_defined(goal.key());
        match self.predicates.leaves(body).into_iter().find(|(goal, _)| is_foreign(goal)) {
            Some((goal, _)) => {
                let error = Diagnostic::error(format!(
                    "`{}` cannot be called in a goal that has a cut within a branch",
                    goal.key()
                ));
                Err(error.at(self.scope.locate(goal)).help("use `once/1` or `->` in the place of the cut").into())
            }
            None => self.piece(body),
        }
    }

    fn control(&mut self, body: &Term) -> Result<Term> {
        Ok(match self.predicates.kind(body) {
            Goal::Or(first, second) => either(self.lower(first)?, self.lower(second)?),
            Goal::If(condition, then, otherwise) => self.condition(condition, then, otherwise)?,
            Goal::Choose(inner) if !self.chooses_first => self.lower(inner)?,
            Goal::Once(inner) | Goal::Choose(inner) => self.condition(inner, &Term::TRUE, &Term::FALSE)?,
            Goal::Not(inner) => goal("$not", [self.lower(inner)?]),
            Goal::ForAll(range, test) => self.lower(&negated(conjunction([called(range), negated(test.clone())])))?,
            Goal::FindAll(template, inner, list) => {
                goal("$findall", [template.clone(), self.lower(inner)?, list.clone()])
            }
            Goal::Call(closure, args) if closure.is_callable() => {
                self.lower(&extended(closure, args.iter().cloned()))?
            }
            Goal::Call(closure, args) => self.later(closure, args)?,
            _ if self.is_agent(body) => Term::atom("$agent"),
            _ if self.is_higher_order(body) && !self.is_running => self.later(body, &[])?,
            _ if self.is_higher_order(body) => self.unfolded(body),
            Goal::Unknown => self.situated(body)?,
            Goal::Pure => match body.named() {
                ("length", [list, length]) => goal("$length", [list.clone(), length.clone(), self.piece(body)?]),
                (r"\=", [left, right]) => goal("$not", [equation(left, right.clone())]),
                _ => body.clone(),
            },
            _ => self.piece(body)?,
        })
    }

    fn condition(&mut self, condition: &Term, then: &Term, otherwise: &Term) -> Result<Term> {
        let (then, otherwise) = (self.lower(then)?, self.lower(otherwise)?);
        if !self.only_asks(condition) {
            return Ok(goal("$if", [self.lower(condition)?, then, otherwise]));
        }
        // It has an answer for each state that the query may be in.
        let truth = self.fresh();
        let [yes, no] = [Term::TRUE, Term::FALSE].map(|value| equation(&truth, value));
        let test = self.piece(&if_then_else(condition.clone(), yes.clone(), no.clone()))?;
        Ok(conjunction([test, either(conjunction([yes, then]), conjunction([no, otherwise]))]))
    }

    fn later(&mut self, closure: &Term, args: &[Term]) -> Result<Term> {
        if self.caller.is_none() {
            self.caller = Some(self.predicates.add_goal(&Term::Var(0), &self.scope, &[])?);
        }
        Ok(goal("$call", [closure.clone(), Term::list(args.iter().cloned())]))
    }

    fn unfolded(&mut self, call: &Term) -> Term {
        let mut cases = Vec::new();
        for Clause { head, body, scope } in self.higher_order.iter().filter(|clause| clause.head.key() == call.key()) {
            let [head, body] = [head, body].map(|term| term.shifted(self.next_var));
            cases.push(conjunction([equation(call, head), goal("$call", [body, Term::NIL])]));
            self.next_var += scope.var_count();
        }
        Term::join(sym::SEMICOLON, cases, Term::FALSE)
    }

    fn situated(&mut self, body: &Term) -> Result<Term> {
        let at = self.fresh();
        let (from, asked) = match (self.untimed(body), body.named()) {
            (_, ("knows", [fluent, from])) => {
                (from, goal("$in", [at.clone(), self.piece(&Term::compound(sym::KNOWS, [fluent.clone()]))?]))
            }
            (None, ("holds", [formula])) => {
                return Ok(conjunction([goal("$now", [at.clone()]), goal("$holds", [formula.clone(), at])]));
            }
            (None, ("holds", [formula, from])) => (from, goal("$holds", [formula.clone(), at.clone()])),
            (None, ("poss", [action, from, to])) => {
                self.check_action(action)?;
                (from, goal("$poss", [action.clone(), at.clone(), to.clone(), Term::atom("agent")]))
            }
            (Some(untimed), (_, [.., from, to])) if self.is_agent(&untimed) || self.predicates.can_act(&untimed) => {
                let run = if self.is_agent(&untimed) { Term::atom("$agent") } else { self.piece(&untimed)? };
                (from, goal("$from", [Term::Int(self.next_site()), at.clone(), run, to.clone()]))
            }
            (Some(untimed), (_, [.., from, to])) => {
                (from, conjunction([goal("$in", [at.clone(), self.piece(&untimed)?]), equation(to, at.clone())]))
            }
            _ => return self.piece(body),
        };
        Ok(conjunction([goal("$situated", [from.clone(), at]), asked]))
    }

    /// The runs that start in a goal which is built later share the site 0.
    fn next_site(&mut self) -> i64 {
        self.sites += 1;
        if self.is_running { 0 } else { self.sites }
    }

    /// Jason agents keep their own beliefs, where a query cannot change them.
    fn check_action(&self, action: &Term) -> Result<()> {
        let has_agents = self.has_agent && !self.predicates.is_defined(Key::new("agent_speak", 0));
        if has_agents && matches!(Step::of(action), Step::Update(_)) {
            let error = Diagnostic::error("a query cannot change the beliefs of a Jason agent");
            return Err(error.at(self.scope.locate(action)).help("declare an action that does").into());
        }
        Ok(())
    }

    fn piece(&mut self, body: &Term) -> Result<Term> {
        let predicates = &self.predicates;
        for (goal, _) in predicates.leaves(body) {
            if let Goal::Do(action) = predicates.kind(goal) {
                self.check_action(action)?;
            }
        }
        let nature = match body.named() {
            ("true" | "false", []) => return Ok(body.clone()),
            _ if !predicates.is_situated(body) => "computes",
            _ if !predicates.does_act(body) => "asks",
            _ if self.is_plain(body) => "does",
            _ => "calls",
        };
        let piece = match self.caller.as_ref().filter(|_| self.is_running) {
            Some(caller) => Term::compound(caller.view().0, [Term::list([body.clone()])]),
            None => self.predicates.add_goal(body, &self.scope, &OWN)?,
        };
        Ok(goal("$solve", [Term::atom(nature), piece, body.clone()]))
    }
}

/// The goal, with any cut kept within it.
fn called(inner: &Term) -> Term {
    if has_cut(inner) { goal("call", [inner.clone()]) } else { inner.clone() }
}
