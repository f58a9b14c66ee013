//! From a property's text to the runs that decide it.

use indexmap::{IndexMap, IndexSet};

use super::variables::{Joint, Uses, check_order, is_connective, leaves};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::engine::Attitude;
use crate::model::formula::{Act, Atom, Formula};
use crate::syntax::{Scope, Sentence};
use crate::term::jason::normalized;
use crate::term::{Bindings, Term, sym};

const MAX_DEPTH: usize = 200;
const MAX_PARTS: usize = 1_000_000;

pub(crate) struct Claim {
    pub atoms: Vec<Atom>,
    /// True of a run that refutes the property or, for `possibly`, proves it.
    pub sought: Formula,
    pub is_possibility: bool,
    /// Each premise of an implication, with a formula that is true of a run in which it comes to matter.
    pub premises: Vec<(Term, Formula)>,
    /// Each atom as it is written. A range is there as what is known.
    pub written: IndexSet<Atom>,
    pub warnings: Vec<Diagnostic>,
}

/// Gives the instances of a quantifier's range, and may warn of it.
pub(crate) type Range<'a> = &'a dyn Fn(&Term, &mut Vec<Diagnostic>) -> Result<Vec<Term>>;

struct Reader<'a> {
    scope: &'a Scope,
    range: Range<'a>,
    believes_does: bool,
    bindings: Bindings,
    atoms: IndexSet<Atom>,
    written: IndexSet<Atom>,
    premises: IndexMap<Term, Vec<Formula>>,
    /// The variables of the part that is being read.
    uses: Uses,
    warnings: Vec<Diagnostic>,
    parts: usize,
}

/// Where a part of the property stands.
#[derive(Clone, Copy, Default)]
struct At {
    depth: usize,
    is_negated: bool,
    /// True under a temporal operator.
    is_later: bool,
}

impl Claim {
    /// Without `has_variables`, a capital starts an atom.
    pub fn new(property: &Sentence, has_variables: bool, believes_does: bool, range: Range) -> Result<Self> {
        let scope = &property.scope;
        let mut bindings = Bindings::new(scope.var_count());
        for (var, name) in (0..).zip(&scope.names).filter(|(_, name)| !has_variables && name.name() != "_") {
            bindings.bind(var, Term::Atom(*name));
        }
        let (atoms, written, premises, uses, warnings) = Default::default();
        let mut reader =
            Reader { scope, range, believes_does, bindings, atoms, written, premises, uses, warnings, parts: 0 };
        let (sought, is_possibility) = match property.term.named() {
            ("possibly", [reached]) => (reader.formula(reached, At::default().later())?.eventually(), true),
            _ => (reader.formula(&property.term, At::default())?.negated(), false),
        };
        if !is_possibility && asks_of_first_state(&sought) {
            let warning = Diagnostic::warning("first-state", "a part of this property speaks only of the first state");
            reader.warnings.push(warning.at(scope.span.clone()).help("for every state, write `always (…)` around it"));
        }
        Ok(Self {
            atoms: reader.atoms.into_iter().collect(),
            sought,
            is_possibility,
            premises: reader.premises.into_iter().map(|(premise, cases)| (premise, Formula::any(cases))).collect(),
            written: reader.written,
            warnings: reader.warnings,
        })
    }

    /// The goals that `intends` asks about.
    pub fn watched(&self) -> Vec<Term> {
        let goal = |atom: &Atom| match atom {
            Atom::Pursues(Attitude::Intends, goal) => Some(split_agent(goal).1.clone()),
            _ => None,
        };
        self.atoms.iter().filter_map(goal).collect()
    }

    /// The contents of the messages that `did` and `does` ask about.
    pub fn watched_contents(&self) -> Vec<Term> {
        let content = |atom: &Atom| match atom {
            Atom::Act(act) if act.is_message() => Some(act.action().args()[2].clone()),
            _ => None,
        };
        self.atoms.iter().filter_map(content).collect()
    }
}

/// The `bob` and the `F` of `bob:F`.
pub(crate) fn split_agent(term: &Term) -> (Option<&Term>, &Term) {
    if let (sym::COLON, [agent, inner]) = term.view() { (Some(agent), inner) } else { (None, term) }
}

/// True if its functor is one of the words of properties.
pub(crate) fn is_word(term: &Term) -> bool {
    matches!(
        term.named(),
        ("->" | "until" | "forall" | "exists" | ":", [_, _])
            | ("done" | "failed" | "stuck", [])
            | ("always" | "eventually" | "[]" | "<>" | "possibly" | "next", [_])
            | ("knows" | "holds" | "did" | "does" | "desires" | "intends", [_])
    )
}

/// The item and the values of a range that lists them itself: `member(X, [a, b])` or `X = 1..3`.
fn listing(range: &Term) -> Option<(&Term, &Term)> {
    match range.named() {
        ("member" | ".member", [item, values]) if matches!(values.view().0, sym::CONS | sym::RANGE) => {
            Some((item, values))
        }
        ("=", [item, values] | [values, item]) if values.view().0 == sym::RANGE => Some((item, values)),
        _ => None,
    }
}

/// True of sensing, belief updates and internal actions.
fn is_silent(action: &Term) -> bool {
    matches!(action.named(), ("sense_act", []) | ("+" | "-", [_])) || action.named().0.starts_with('.')
}

fn asks_of_first_state(formula: &Formula) -> bool {
    match formula {
        Formula::Literal(..) => true,
        Formula::All(parts) | Formula::Any(parts) => parts.iter().any(asks_of_first_state),
        _ => false,
    }
}

impl At {
    fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }

    fn later(self) -> Self {
        Self { is_later: true, ..self }
    }

    /// What `&`, or else `|`, comes to here.
    fn joint(self, is_and: bool) -> Joint {
        match (is_and != self.is_negated, self.is_later) {
            (true, false) => Joint::Claims,
            (true, true) => Joint::And,
            (false, _) => Joint::Or,
        }
    }
}

impl Reader<'_> {
    fn error(&self, term: &Term, message: impl Into<String>, help: &str) -> Error {
        Diagnostic::error(message).at(self.scope.locate(term)).help(help).into()
    }

    /// True if it is a condition as a plan's context may be, with none of the words of properties.
    fn is_plain(&self, term: &Term) -> bool {
        let is_own = |part: &Term| self.believes_does && part.name() == Some("does");
        leaves(term, is_connective).into_iter().all(|part| !is_word(part) || is_own(part))
    }

    /// Counts a part against the limits.
    fn enter(&mut self, term: &Term, at: At) -> Result<At> {
        self.parts += 1;
        if at.depth >= MAX_DEPTH || self.parts > MAX_PARTS {
            let message = format!("this property is past the limit of {MAX_DEPTH} levels and {MAX_PARTS} parts");
            return Err(self.error(term, message, "prove it as several properties"));
        }
        Ok(At { depth: at.depth + 1, ..at })
    }

    fn warn(&mut self, warnings: impl IntoIterator<Item = Diagnostic>) {
        for warning in warnings {
            if !self.warnings.iter().any(|earlier| earlier.message() == warning.message()) {
                self.warnings.push(warning);
            }
        }
    }

    /// Reads the operands of one operator, and sees which variables they share.
    fn operands<'t>(&mut self, parts: impl IntoIterator<Item = (&'t Term, At)>, joint: Joint) -> Result<Vec<Formula>> {
        let (outer, mut earlier, mut formulas) = (std::mem::take(&mut self.uses), Uses::default(), Vec::new());
        for (part, at) in parts {
            formulas.push(self.formula(part, at)?);
            self.warn(earlier.shared_with(&self.uses, joint, self.scope)?);
            earlier.extend(std::mem::take(&mut self.uses));
        }
        self.uses = outer;
        self.uses.extend(earlier);
        Ok(formulas)
    }

    fn formula(&mut self, term: &Term, at: At) -> Result<Formula> {
        let at = self.enter(term, at)?;
        Ok(match term.named() {
            ("true", []) => Formula::TRUE,
            ("false", []) => Formula::FALSE,
            ("not", [inner]) => self.formula(inner, at.negated())?.negated(),
            (name, _) if self.is_joined(term) || self.is_plain(term) && !matches!(name, "&" | "|") => {
                self.atom(term, term, at, Atom::Knows)?
            }
            ("&", [_, _]) => {
                let conjuncts = term.operands(sym::AND).into_iter();
                let (joined, others): (Vec<_>, Vec<_>) = conjuncts.partition(|part| self.is_joined(part));
                let joined = Term::join(sym::AND, joined.into_iter().cloned(), Term::TRUE);
                Formula::all(self.operands([&joined].into_iter().chain(others).map(|part| (part, at)), at.joint(true))?)
            }
            ("|", [_, _]) => {
                Formula::any(self.operands(term.operands(sym::OR).into_iter().map(|part| (part, at)), at.joint(false))?)
            }
            ("->", [written, conclusion]) => {
                let mut parts = self.operands([(written, at.negated()), (conclusion, at)], at.joint(false))?;
                let premise = parts.remove(0);
                if !at.is_negated {
                    let matters = if at.is_later { premise.clone().eventually() } else { premise.clone() };
                    self.premises.entry(written.clone()).or_default().push(matters);
                }
                Formula::any([premise.negated(), parts.remove(0)])
            }
            ("always" | "[]", [inner]) => self.formula(inner, at.later())?.always(),
            ("eventually" | "<>", [inner]) => self.formula(inner, at.later())?.eventually(),
            ("until", [left, right]) => {
                let mut parts = self.operands([(left, at.later()), (right, at.later())], Joint::Until)?;
                Formula::until(parts.remove(0), parts.remove(0))
            }
            ("forall", [range, body]) => Formula::all(self.instances(range, body, at)?),
            ("exists", [range, body]) => Formula::any(self.instances(range, body, at)?),
            ("done", []) => self.outcome(Atom::Done),
            ("failed", []) => self.outcome(Atom::Failed),
            ("stuck", []) => self.outcome(Atom::Stuck),
            ("holds", [inner]) => self.atom(term, inner, at, Atom::Holds)?,
            (":", [agent, inner]) => self.about_agent(term, inner, Some(agent), at)?,
            ("possibly", _) => {
                return Err(self.error(term, "`possibly` must be outermost", "prove it as a property of its own"));
            }
            ("next", _) => {
                let help = "use `until`; for a belief of this name, write `knows(next(…))`";
                return Err(self.error(term, "properties have no \"next\"", help));
            }
            _ => self.about_agent(term, term, None, at)?,
        })
    }

    /// True of a plain condition that has a free variable, and so is asked as a whole.
    fn is_joined(&self, term: &Term) -> bool {
        let mut is_open = false;
        term.each_var(&mut |var| {
            is_open |=
                self.scope.names[var as usize].name() != "_" && !self.bindings.resolve(&Term::Var(var)).is_ground();
        });
        is_open && self.is_plain(term)
    }

    fn about_agent(&mut self, whole: &Term, term: &Term, agent: Option<&Term>, at: At) -> Result<Formula> {
        let name = |of: Term| agent.into_iter().fold(of, |of, agent| Term::compound(sym::COLON, [agent.clone(), of]));
        match term.named() {
            (word @ ("did" | "does"), [action]) if !self.is_plain(term) => {
                let is_momentary = word == "does";
                let act = |action| Act { is_momentary, has_agent: agent.is_some(), pattern: name(action) };
                let done = self.bindings.resolve(action);
                if is_silent(&done) && !(is_momentary && act(done.clone()).is_message()) {
                    let message = format!("`{}` is silent, so it is never the latest action", self.scope.show(&done));
                    let help = match done.name() {
                        Some(".send" | ".broadcast") => {
                            "for any message, write `does(.send(To, Performative, Content))`"
                        }
                        _ => "ask what is known after it",
                    };
                    return Err(self.error(action, message, help));
                }
                self.atom(whole, action, at, |action| Atom::Act(act(action)))
            }
            ("desires", [goal]) => self.atom(whole, goal, at, |goal| Atom::Pursues(Attitude::Desires, name(goal))),
            ("intends", [goal]) => self.atom(whole, goal, at, |goal| Atom::Pursues(Attitude::Intends, name(goal))),
            ("knows", [inner]) => self.atom(whole, inner, at, |inner| Atom::Knows(name(inner))),
            _ if self.is_plain(term) => self.atom(whole, term, at, |inner| Atom::Knows(name(inner))),
            _ => Err(self.error(
                whole,
                "only `knows`, `did`, `does`, `desires` and `intends` can name an agent",
                "as in `bob:knows(F)`",
            )),
        }
    }

    fn instances(&mut self, range: &Term, body: &Term, at: At) -> Result<Vec<Formula>> {
        let (value, mut cases) = (self.bindings.resolve(range), Vec::new());
        let (agent, condition) = split_agent(&value);
        if !condition.is_callable() {
            let message = format!("`{}` is not a range", self.scope.show(range));
            return Err(self.error(
                range,
                message,
                "say what it ranges over: `cell(X)`, `member(X, [a, b])` or `X = 1..3`",
            ));
        }
        check_order(condition, agent, self.scope)?;
        // The agent is asked for what stands between the listings. In Jason it knows `.member` itself.
        let is_asked = |part: &Term| listing(part).is_none() || part.name() == Some(".member");
        let conjuncts = range.operands(sym::AND);
        let stretches = conjuncts.chunk_by(|a, b| is_asked(a) && is_asked(b));
        let parts: Vec<_> =
            stretches.map(|parts| Term::join(sym::AND, parts.iter().copied().cloned(), Term::TRUE)).collect();
        self.each_instance(&parts, body, at, &mut cases)?;
        if cases.is_empty() && value == *range {
            let place = self.scope.locate(range);
            let message = format!("`{}` has no instance, so nothing is asked here", place.text());
            self.warn([Diagnostic::warning("vacuous", message).at(place)]);
        }
        self.uses.add(&value, range, at.is_negated, true);
        Ok(cases)
    }

    /// Reads the body under each instance of all of `ranges`.
    fn each_instance(&mut self, ranges: &[Term], body: &Term, at: At, cases: &mut Vec<Formula>) -> Result<()> {
        let Some((range, rest)) = ranges.split_first() else {
            return self.formula(body, at).map(|case| cases.push(case));
        };
        let at = if rest.is_empty() { at } else { self.enter(range, at)? };
        let (place, resolved) = (self.scope.locate(range), self.bindings.resolve(range));
        let (pattern, instances) = match listing(&resolved) {
            Some((item, values)) => (item, self.listed(values, range)?),
            None => {
                let mut warnings = Vec::new();
                let instances = (self.range)(&resolved, &mut warnings).map_err(|error| match error {
                    Error::Undecided(_) => {
                        self.error(range, "a free fluent cannot be a range", "range over static facts")
                    }
                    error => error.placed(|| place.clone()),
                })?;
                self.warn(warnings.into_iter().map(|warning| warning.at(place.clone())));
                self.written.insert(Atom::Knows(range.clone()));
                (&resolved, instances.iter().map(|instance| self.bindings.import(instance)).collect())
            }
        };
        for instance in instances {
            let mark = self.bindings.mark();
            if self.bindings.unify(pattern, &instance) {
                self.each_instance(rest, body, at, cases)?;
            }
            self.bindings.undo(mark);
        }
        Ok(())
    }

    /// The items of a list, or the numbers of `Low..High`.
    fn listed(&mut self, values: &Term, range: &Term) -> Result<Vec<Term>> {
        let values = self.bindings.evaluate(values).map_err(|error| error.placed(|| self.scope.locate(range)))?;
        match values.view() {
            (sym::RANGE, &[Term::Int(low), Term::Int(high)]) => {
                // Counted first, so that a vast range is refused and not made.
                self.parts = self.parts.saturating_add(high.saturating_sub(low).try_into().unwrap_or(0)).min(MAX_PARTS);
                self.enter(range, At::default()).map(|_| (low..=high).map(Term::Int).collect())
            }
            (sym::RANGE, _) => {
                let message = format!("the ends of `{}` are not whole numbers", self.scope.show(&values));
                Err(self.error(range, message, "write numbers, or bind the ends earlier, as in `size(N) & X = 1..N`"))
            }
            _ => Ok(values.items().cloned().collect()),
        }
    }

    /// The atom `whole`, which is about `subject`.
    fn atom(&mut self, whole: &Term, subject: &Term, at: At, make: impl Fn(Term) -> Atom) -> Result<Formula> {
        let (value, place) = (self.bindings.resolve(subject), || self.scope.locate(subject));
        // The `crash` of `forall(member(A, [crash]), did(A))` is as good as written here.
        let is_listed = matches!(subject, Term::Var(_)) && self.scope.mentions.iter().any(|(term, _)| *term == value);
        let written = make(if is_listed { &value } else { subject }.clone());
        let is_condition = matches!(written, Atom::Knows(_) | Atom::Holds(_));
        let is_connective = is_connective(&value) || matches!(value.view(), (sym::ARROW, [_, _]));
        let is_pattern = (value.is_callable() || matches!(value, Term::Var(_))) && !is_connective;
        if is_condition
            && (!value.is_callable() || !self.is_plain(&value) && value.view().0 != sym::COLON && is_connective)
        {
            let message = format!("`{}` is not a condition", self.scope.show(subject));
            return Err(self.error(
                subject,
                message,
                "a condition is literals and comparisons with `&`, `|` and `not`",
            ));
        } else if is_condition
            && matches!(value.named(), ("always" | "eventually" | "[]" | "<>", [_]) | ("until", [_, _]))
        {
            return Err(self.error(subject, "a condition speaks of one state", "put the temporal operator outside"));
        } else if !is_condition && !is_pattern {
            let message = format!("`{}` is not one action or goal", self.scope.show(subject));
            return Err(self.error(subject, message, "join atoms outside, as in `did(a) | did(b)`"));
        }
        let value = if is_condition {
            value
        } else {
            self.bindings.evaluate_literal(&value).map_err(|error| error.placed(place))?
        };
        self.uses.add(&self.bindings.resolve(whole), whole, at.is_negated, false);
        self.written.insert(written);
        let atom = make(value);
        if let Atom::Knows(asked) | Atom::Holds(asked) = &atom {
            let (agent, condition) = split_agent(asked);
            check_order(condition, agent, self.scope)?;
        }
        let atom = match atom {
            Atom::Knows(term) => Atom::Knows(self.closed(&term)),
            Atom::Holds(term) => Atom::Holds(self.closed(&term)),
            Atom::Act(act) => Atom::Act(Act { pattern: self.closed(&normalized(&act.pattern)), ..act }),
            Atom::Pursues(attitude, term) => Atom::Pursues(attitude, self.closed(&term)),
            other => other,
        };
        Ok(self.literal(atom))
    }

    fn closed(&self, term: &Term) -> Term {
        self.bindings.resolve(term).canonical()
    }

    fn literal(&mut self, atom: Atom) -> Formula {
        Formula::Literal(self.atoms.insert_full(atom).0 as u32, true)
    }

    fn outcome(&mut self, atom: Atom) -> Formula {
        self.written.insert(atom.clone());
        self.literal(atom)
    }
}
