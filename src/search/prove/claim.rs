//! From a property's text to the runs that decide it.

use indexmap::{IndexMap, IndexSet};

use super::formula::{Act, Atom, Formula};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::engine::Attitude;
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
    /// Each atom as it is written.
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
    /// The first atom that each free variable stands in.
    homes: IndexMap<u32, Term>,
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
        let (atoms, written, premises, homes, warnings) = Default::default();
        let mut reader =
            Reader { scope, range, believes_does, bindings, atoms, written, premises, homes, warnings, parts: 0 };
        let (sought, is_possibility) = match property.term.named() {
            ("possibly", [reached]) => (reader.formula(reached, At::default().later())?.eventually(), true),
            _ => (reader.formula(&property.term, At::default())?.negated(), false),
        };
        if !is_possibility && asks_of_first_state(&sought) {
            let warning = Diagnostic::warning("first-state", "a part of this property speaks only of the first state");
            reader.warnings.push(warning.at(scope.span.clone()).help("for every state, write `always (…)` around it"));
        }
        reader.warnings.dedup();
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
            Atom::Pursues(Attitude::Intends, goal) => Some(without_agent(goal).clone()),
            _ => None,
        };
        self.atoms.iter().filter_map(goal).collect()
    }
}

/// The `F` of `bob:F`.
pub(crate) fn without_agent(term: &Term) -> &Term {
    if let (sym::COLON, [_, inner]) = term.view() { inner } else { term }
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

/// True if it is a condition as a plan's context may be, with none of the words of properties.
fn is_plain(term: &Term, believes_does: bool) -> bool {
    let mut open = vec![term];
    while let Some(part) = open.pop() {
        match part.named() {
            ("&" | "|", parts @ [_, _]) | ("not", parts @ [_]) => open.extend(parts),
            ("->" | "until" | "forall" | "exists" | ":", [_, _]) | ("done" | "failed" | "stuck", []) => return false,
            ("always" | "eventually" | "[]" | "<>" | "possibly" | "next", [_]) => return false,
            ("knows" | "holds" | "did" | "desires" | "intends", [_]) => return false,
            ("does", [_]) if !believes_does => return false,
            _ => {}
        }
    }
    true
}

impl At {
    fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }

    fn later(self) -> Self {
        Self { is_later: true, ..self }
    }
}

impl Reader<'_> {
    fn error(&self, term: &Term, message: impl Into<String>, help: &str) -> Error {
        Diagnostic::error(message).at(self.scope.locate(term)).help(help).into()
    }

    fn is_plain(&self, term: &Term) -> bool {
        is_plain(term, self.believes_does)
    }

    fn formula(&mut self, term: &Term, at: At) -> Result<Formula> {
        let at = At { depth: at.depth + 1, ..at };
        self.parts += 1;
        if at.depth > MAX_DEPTH || self.parts > MAX_PARTS {
            let message = format!("this property is past the limit of {MAX_DEPTH} levels and {MAX_PARTS} parts");
            return Err(self.error(term, message, "prove it as several properties"));
        }
        Ok(match term.named() {
            ("true", []) => Formula::TRUE,
            ("false", []) => Formula::FALSE,
            ("not", [inner]) => self.formula(inner, at.negated())?.negated(),
            (name, _) if self.is_joined(term) || self.is_plain(term) && !matches!(name, "&" | "|") => {
                self.atom(term, term, Atom::Knows)?
            }
            ("&", [_, _]) => {
                let conjuncts = term.operands(sym::AND).into_iter().cloned();
                let (joined, others): (Vec<_>, Vec<_>) = conjuncts.partition(|part| self.is_joined(part));
                let parts = [Term::join(sym::AND, joined, Term::TRUE)].into_iter().chain(others);
                Formula::all(parts.map(|part| self.formula(&part, at)).collect::<Result<Vec<_>>>()?)
            }
            ("|", [_, _]) => {
                let parts = term.operands(sym::OR).into_iter().map(|part| self.formula(part, at));
                Formula::any(parts.collect::<Result<Vec<_>>>()?)
            }
            ("->", [written, conclusion]) => {
                let premise = self.formula(written, at.negated())?;
                if !at.is_negated {
                    let matters = if at.is_later { premise.clone().eventually() } else { premise.clone() };
                    self.premises.entry(written.clone()).or_default().push(matters);
                }
                Formula::any([premise.negated(), self.formula(conclusion, at)?])
            }
            ("always" | "[]", [inner]) => self.formula(inner, at.later())?.always(),
            ("eventually" | "<>", [inner]) => self.formula(inner, at.later())?.eventually(),
            ("until", [left, right]) => {
                Formula::until(self.formula(left, at.later())?, self.formula(right, at.later())?)
            }
            ("forall", [range, body]) => Formula::all(self.instances(range, body, at)?),
            ("exists", [range, body]) => Formula::any(self.instances(range, body, at)?),
            ("done", []) => self.literal(Atom::Done),
            ("failed", []) => self.literal(Atom::Failed),
            ("stuck", []) => self.literal(Atom::Stuck),
            ("holds", [inner]) => self.atom(term, inner, Atom::Holds)?,
            (":", [agent, inner]) => self.about_agent(term, inner, Some(agent))?,
            ("possibly", _) => {
                return Err(self.error(term, "`possibly` must be outermost", "prove it as a property of its own"));
            }
            ("next", _) => {
                let help = "use `until`; for a belief of this name, write `knows(next(…))`";
                return Err(self.error(term, "properties have no \"next\"", help));
            }
            _ => self.about_agent(term, term, None)?,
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

    fn about_agent(&mut self, whole: &Term, term: &Term, agent: Option<&Term>) -> Result<Formula> {
        let name = |of: Term| agent.into_iter().fold(of, |of, agent| Term::compound(sym::COLON, [agent.clone(), of]));
        match term.named() {
            (word @ ("did" | "does"), [action]) if !self.is_plain(term) => {
                let is_momentary = word == "does";
                let act = |action| Act { is_momentary, has_agent: agent.is_some(), pattern: name(action) };
                if is_silent(action) && !(is_momentary && act(action.clone()).is_message()) {
                    let message = format!("`{}` is silent, so it is never the latest action", self.scope.show(action));
                    return Err(self.error(action, message, "ask what is known after it"));
                }
                self.atom(whole, action, |action| Atom::Act(act(action)))
            }
            ("desires", [goal]) => self.atom(whole, goal, |goal| Atom::Pursues(Attitude::Desires, name(goal))),
            ("intends", [goal]) => self.atom(whole, goal, |goal| Atom::Pursues(Attitude::Intends, name(goal))),
            ("knows", [inner]) => self.atom(whole, inner, |inner| Atom::Knows(name(inner))),
            _ if self.is_plain(term) => self.atom(whole, term, |inner| Atom::Knows(name(inner))),
            _ => Err(self.error(
                whole,
                "only `knows`, `did`, `does`, `desires` and `intends` can name an agent",
                "as in `bob:knows(F)`",
            )),
        }
    }

    fn instances(&mut self, range: &Term, body: &Term, at: At) -> Result<Vec<Formula>> {
        let place = self.scope.locate(range);
        let (pattern, mut warnings) = (self.bindings.resolve(range), Vec::new());
        let instances = (self.range)(&pattern, &mut warnings).map_err(|error| error.placed(|| place.clone()))?;
        if instances.is_empty() && self.bindings.resolve(range) == *range {
            let message = format!("`{}` has no instance, so nothing is asked here", place.text());
            warnings.push(Diagnostic::warning("vacuous", message));
        }
        self.warnings.extend(warnings.into_iter().map(|warning| warning.at(place.clone())));
        let mut cases = Vec::new();
        for instance in instances {
            let mark = self.bindings.mark();
            let instance = self.bindings.import(&instance);
            if self.bindings.unify(&pattern, &instance) {
                cases.push(self.formula(body, at)?);
            }
            self.bindings.undo(mark);
        }
        Ok(cases)
    }

    /// The atom `whole`, which is about `subject`.
    fn atom(&mut self, whole: &Term, subject: &Term, make: impl Fn(Term) -> Atom) -> Result<Formula> {
        let (value, place) = (self.bindings.resolve(subject), || self.scope.locate(subject));
        let written = make(subject.clone());
        let is_condition = matches!(written, Atom::Knows(_) | Atom::Holds(_));
        let is_connective = matches!(value.view(), (sym::AND | sym::OR | sym::ARROW, [_, _]) | (sym::NOT, [_]));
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
        let value =
            if is_condition { value } else { self.bindings.evaluate(&value).map_err(|error| error.placed(place))? };
        self.warn_of_shared_variables(whole, &value);
        self.written.insert(written);
        let atom = match make(value) {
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

    fn warn_of_shared_variables(&mut self, whole: &Term, value: &Term) {
        value.each_var(&mut |var| {
            let (Some(name), home) =
                (self.scope.names.get(var as usize), self.homes.entry(var).or_insert(whole.clone()))
            else {
                return;
            };
            if home != whole && *home != Term::NIL {
                let message = format!("`{name}` stands for any value in each atom, not for the same one");
                let warning = Diagnostic::warning("shared-variable", message).at(self.scope.locate(whole));
                self.warnings.push(warning.help(format!("to join them, write `forall(range({name}), …)`")));
                *home = Term::NIL;
            }
        });
    }
}
