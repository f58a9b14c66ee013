//! Every plan that a program has or makes. A state refers to them by number.

use std::ops::Index;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::code::{Code, calls_function};
use super::is_built_in;
use crate::base::source::Span;
use crate::syntax::Scope;
use crate::syntax::asl::jason::{self, without_places};
use crate::term::jason::{FROM_SELF, Kind, NONE, Trigger, annotate, core, map_core, split, steps_of};
use crate::term::{Symbol, Term, sym};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PlanId(pub u32);

#[derive(Clone)]
pub(crate) struct Plan {
    /// With its sources among its annotations.
    pub label: Term,
    pub trigger: Trigger,
    pub context: Term,
    /// True if the context calls no function.
    pub has_pure_context: bool,
    /// The goal condition: the plan ends when it holds, and not before.
    pub until: Option<Term>,
    /// `'$steps'(…)`, with places.
    pub body: Term,
    pub code: Code,
    pub var_count: u32,
    pub names: Arc<[Symbol]>,
    pub span: Option<Span>,
    pub is_atomic: bool,
    pub is_built_in: bool,
    pub subplans: Vec<PlanId>,
    /// The list of the variables that choosing it may bind, which its subplans and its goal condition see.
    pub shared: Term,
    /// The `shared` of the plan that it stands within.
    pub inherited: Term,
    content: OnceLock<Term>,
}

impl Plan {
    /// `{@label trigger : context <- body}`
    pub fn to_term(&self) -> Term {
        let body = without_places(&self.body);
        Term::compound(sym::PROCEDURE, [self.label.clone(), self.trigger.quoted(), self.context.clone(), body])
    }

    /// The trigger, context and body, which make two plans the same.
    pub fn content(&self) -> &Term {
        self.content.get_or_init(|| Term::list(self.to_term().args()[1..].iter().cloned()).canonical())
    }

    /// True for `@[test] +!goal`.
    pub fn is_test(&self) -> bool {
        self.trigger.kind == Kind::ACHIEVE && split(&self.label).1.items().any(|note| note.name() == Some("test"))
    }

    /// True if a plan of it under way has a scope of its own.
    #[inline]
    pub fn is_scoped(&self) -> bool {
        !self.subplans.is_empty() || self.until.is_some()
    }

    /// The place of one of its steps, or else of the whole.
    pub fn locate(&self, step: u32) -> Option<Span> {
        let step = self.code.instructions.get(step as usize).and_then(|instruction| instruction.place());
        self.span.as_ref().map(|whole| step.map_or(whole.clone(), |range| whole.source.span(range)))
    }
}

/// A file's name, as Jason has it in annotations.
pub(crate) fn url(place: &Span) -> Term {
    Term::string(format!("file:{}", place.source.name()))
}

/// `code_line(…)` and `code_src(…)`
pub(crate) fn place_notes(place: &Span) -> [Term; 2] {
    [Term::compound("code_line", [Term::Int(place.line() as i64)]), Term::compound("code_src", [url(place)])]
}

/// The label, with `p__NUMBER` for its name if it has none.
pub(crate) fn numbered(label: &Term, number: usize) -> Term {
    let name = || Term::atom(&format!("p__{number}"));
    match core(label) {
        _ if *label == NONE => name(),
        Term::Var(_) => map_core(label, |_| name()),
        other if other.name() == Some("undefined") => map_core(label, |_| name()),
        _ => label.clone(),
    }
}

#[derive(Default)]
pub(crate) struct Plans {
    all: boxcar::Vec<Arc<Plan>>,
    /// Those made during runs, by what they were made from.
    made: Mutex<FxHashMap<Term, PlanId>>,
}

impl Index<PlanId> for Plans {
    type Output = Plan;

    #[inline]
    fn index(&self, id: PlanId) -> &Plan {
        &self.all[id.0 as usize]
    }
}

impl Plans {
    pub fn iter(&self) -> impl Iterator<Item = (PlanId, &Plan)> {
        self.all.iter().map(|(id, plan)| (PlanId(id as u32), &**plan))
    }

    /// Those so far, by number.
    pub fn snapshot(&self) -> Vec<Arc<Plan>> {
        (0..).map_while(|id| self.all.get(id).cloned()).collect()
    }

    pub fn get(&self, id: i64) -> Option<&Plan> {
        self.all.get(usize::try_from(id).ok()?).map(|plan| &**plan)
    }

    /// A plan from a file.
    pub(super) fn add(&self, plan: jason::Plan, scope: &Scope) -> PlanId {
        self.add_within(&plan, scope, &scope.names.as_slice().into(), &Term::NIL)
    }

    fn add_within(&self, plan: &jason::Plan, scope: &Scope, names: &Arc<[Symbol]>, inherited: &Term) -> PlanId {
        let mut shared = std::collections::BTreeSet::new();
        if plan.until.is_some() || !plan.subplans.is_empty() {
            [inherited, &plan.trigger, &plan.context]
                .iter()
                .for_each(|term| term.each_var(&mut |var| _ = shared.insert(var)));
        }
        let shared = Term::list(shared.into_iter().map(Term::Var));
        let subplans = plan
            .subplans
            .iter()
            .map(|inner| crate::base::with_stack(|| self.add_within(inner, scope, names, &shared)))
            .collect();
        let span = scope.span.source.span(plan.range.clone());
        let notes = Term::list(FROM_SELF.items().cloned().chain([Term::compound("url", [url(&span)])]));
        let label = annotate(&numbered(&plan.label, self.all.count() + 1), &notes);
        self.push(Plan {
            until: plan.until.clone(),
            var_count: scope.var_count(),
            names: names.clone(),
            is_built_in: is_built_in(&span.source),
            span: Some(span),
            subplans,
            shared,
            inherited: inherited.clone(),
            ..bare_plan(label, &plan.trigger, &plan.context, &plan.body)
        })
    }

    fn push(&self, plan: Plan) -> PlanId {
        PlanId(self.all.push(Arc::new(plan)) as u32)
    }

    fn made_once(&self, recipe: Term, make: impl FnOnce() -> Plan) -> PlanId {
        *self.made.lock().entry(recipe).or_insert_with(|| self.push(make()))
    }

    /// The plan for a term `'$procedure'(…)`.
    pub fn of_term(&self, term: &Term) -> PlanId {
        let term = term.canonical();
        let [label, trigger, context, body] = term.args() else { return self.of_body(&term) };
        let var_count = term.var_bound();
        self.made_once(term.clone(), || Plan { var_count, ..bare_plan(label.clone(), trigger, context, body) })
    }

    /// A holder for the code of a body that was the value of a variable. Its variables are those of its caller.
    pub fn of_body(&self, body: &Term) -> PlanId {
        self.made_once(body.clone(), || bare_plan(NONE, &NONE, &Term::TRUE, body))
    }

    pub fn relabelled(&self, id: PlanId, label: Term) -> PlanId {
        self.made_once(Term::list([Term::Int(id.0.into()), label.clone()]), || Plan { label, ..self[id].clone() })
    }
}

fn bare_plan(label: Term, trigger: &Term, context: &Term, body: &Term) -> Plan {
    let body = if steps_of(body).is_some() { body.clone() } else { crate::term::jason::steps([body.clone()]) };
    Plan {
        is_atomic: split(&label).1.items().any(|note| note.name() == Some("atomic")),
        label,
        trigger: Trigger::from_term(trigger).unwrap_or_else(|| Trigger::new(Kind::ADDED, trigger)),
        context: context.clone(),
        has_pure_context: !calls_function(context),
        until: None,
        code: Code::new(&body),
        body,
        var_count: 0,
        names: Arc::default(),
        span: None,
        is_built_in: false,
        subplans: Vec::new(),
        shared: Term::NIL,
        inherited: Term::NIL,
        content: OnceLock::new(),
    }
}
