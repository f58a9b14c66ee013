//! An agent's plan library: its plans in order, by their triggers.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::compile::jason::plans::{PlanId, Plans};
use crate::term::jason::{Kind, Predicate, Trigger, bare};
use crate::term::{Key, Symbol, Term, sym};

#[derive(Clone, Default)]
pub(crate) struct Library {
    order: VecDeque<PlanId>,
    /// Each list includes the plans of `open` that have its kind.
    by_trigger: FxHashMap<(Kind, Predicate), VecDeque<PlanId>>,
    /// The plans whose trigger is a variable.
    open: FxHashMap<Kind, VecDeque<PlanId>>,
    by_label: FxHashMap<Term, PlanId>,
    sum: u64,
    pub has_meta_plans: bool,
    /// True if the user's plans take messages, which then all come as `kqml_received`.
    pub has_kqml_plans: bool,
    pub has_sleep_plans: bool,
    /// True if some plan has subplans or a goal condition.
    pub has_scopes: bool,
    /// True if some plan may end another intention without asking for it: by a goal condition, or by `|||`.
    pub has_races: bool,
    /// The beliefs whose changes some plan or subplan reacts to.
    pub watched: IndexSet<Term>,
}

impl Library {
    pub fn iter(&self) -> impl Iterator<Item = PlanId> {
        self.order.iter().copied()
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn labelled(&self, label: &Term) -> Option<PlanId> {
        self.by_label.get(bare(label)).copied()
    }

    /// The plans that may be relevant to the trigger. For a variable, they may be of other kinds.
    #[inline]
    pub fn candidates(&self, trigger: &Trigger) -> &VecDeque<PlanId> {
        static NO_PLANS: VecDeque<PlanId> = VecDeque::new();
        let predicate = Predicate::of(&trigger.literal);
        if predicate.is_open() {
            return &self.order;
        }
        self.by_trigger.get(&(trigger.kind, predicate)).or_else(|| self.open.get(&trigger.kind)).unwrap_or(&NO_PLANS)
    }

    /// Those for `+!name(…)`, unless only plans whose trigger is a variable may be relevant.
    #[inline]
    pub fn for_goal(&self, name: Symbol, arity: usize) -> Option<&VecDeque<PlanId>> {
        self.by_trigger
            .get(&(Kind::ACHIEVE, Predicate { key: Key::new(name, arity), space: sym::DEFAULT, negated: false }))
    }

    pub fn add(&mut self, id: PlanId, first: bool, plans: &Plans) {
        let plan = &plans[id];
        let (kind, predicate) = (plan.trigger.kind, Predicate::of(&plan.trigger.literal));
        let put = |list: &mut VecDeque<PlanId>| if first { list.push_front(id) } else { list.push_back(id) };
        put(&mut self.order);
        if predicate.is_open() {
            put(self.open.entry(kind).or_default());
            self.by_trigger.iter_mut().filter(|((other, _), _)| *other == kind).for_each(|(_, list)| put(list));
        } else {
            put(self
                .by_trigger
                .entry((kind, predicate))
                .or_insert_with(|| self.open.get(&kind).cloned().unwrap_or_default()));
        }
        self.by_label.insert(bare(&plan.label).clone(), id);
        self.sum = self.sum.wrapping_add(id.0.into());
        let name = predicate.key.name.name();
        self.has_meta_plans |= kind.change == sym::META;
        self.has_kqml_plans |= name == "kqml_received" && !plan.is_built_in;
        self.has_sleep_plans |= matches!(name, "jag_sleeping" | "jag_awaking");
        self.has_scopes |= plan.is_scoped();
        let is_race = |part: &Term| matches!(part.view(), (sym::FORK, [kind, ..]) if kind.name() != Some("and"));
        self.has_races |= plan.is_scoped() || plan.body.subterms().any(is_race);
        let mut open = vec![plan];
        while let Some(plan) = open.pop() {
            self.watched.extend((plan.trigger.kind.goal == sym::NONE).then(|| plan.trigger.literal.canonical()));
            open.extend(plan.subplans.iter().map(|&inner| &plans[inner]));
        }
    }

    /// Removes a plan, or puts another with the same trigger and label in its place.
    pub fn replace(&mut self, old: PlanId, new: Option<PlanId>, plans: &Plans) {
        let plan = &plans[old];
        let change = |list: &mut VecDeque<PlanId>| match (list.iter().position(|&id| id == old), new) {
            (Some(at), Some(new)) => list[at] = new,
            (Some(at), None) => drop(list.remove(at)),
            (None, _) => {}
        };
        change(&mut self.order);
        match self.by_trigger.get_mut(&(plan.trigger.kind, Predicate::of(&plan.trigger.literal))) {
            Some(list) => change(list),
            None => self.by_trigger.values_mut().chain(self.open.values_mut()).for_each(change),
        }
        self.by_label.remove(bare(&plan.label));
        self.by_label.extend(new.map(|new| (bare(&plan.label).clone(), new)));
        self.sum = self.sum.wrapping_sub(old.0.into()).wrapping_add(new.map_or(0, |new| new.0.into()));
    }
}

impl PartialEq for Library {
    fn eq(&self, other: &Self) -> bool {
        // What a plan has switched on stays so when the plan is removed.
        let switches = |own: &Self| [own.has_kqml_plans, own.has_meta_plans, own.has_sleep_plans, own.has_scopes];
        self.order == other.order && switches(self) == switches(other)
    }
}

impl Eq for Library {}

impl Hash for Library {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.sum.hash(hasher);
    }
}
