//! Which beliefs are free: those that an agent reads, and that nothing can make true for it.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::given::Given;
use super::matching::COMPARED;
use super::needs::{Needs, named};
use super::script::{Cast, Script};
use super::values::Slot;
use crate::agent::lints::plain;
use crate::base::source::Span;
use crate::term::jason::{Kind, Predicate, bare, core, is_source, split};
use crate::term::{Term, sym};

/// How a belief is read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Use {
    Ask,
    /// `?b`, which a plan may answer.
    Test,
    /// The trigger `+b`.
    Gain,
    /// The trigger `-b`.
    Loss,
}

/// How the world gives a belief.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Supply {
    Percept,
    Message,
}

/// What the agents of one script do with one predicate.
#[derive(Clone, Default)]
pub(super) struct Entry {
    reads: IndexMap<(Term, Use), Span>,
    is_in_property: bool,
    /// What steps, messages and initial beliefs add, if they can be reached.
    made: IndexSet<Term>,
    /// The same, reached or not.
    written: IndexSet<Term>,
    /// Those that name their source.
    sourced: IndexSet<Term>,
    signalled: IndexSet<Term>,
    removed: IndexSet<Term>,
    rules: IndexSet<Term>,
    test_plans: IndexSet<Term>,
    /// True if a plan is about a test of it, or about the failure of one.
    is_tested: bool,
    /// What a step that adds it waits for.
    awaited: Option<Predicate>,
    initial: IndexSet<Term>,
    /// True if it is added otherwise than in place of the last one.
    piles_up: bool,
    starts_as_percept: bool,
    /// Where it is removed in a way that would take a percept too.
    abolished_at: Option<Span>,
    /// The values of the world's that it keeps.
    stored: BTreeMap<Slot, Span>,
    /// How it is free, each with the first read that needs that.
    pub supplies: BTreeMap<Supply, Span>,
    /// The reads for which it is.
    lacking: IndexSet<Term>,
}

#[derive(Clone, Default)]
pub(super) struct Ledger {
    pub entries: IndexMap<(usize, Predicate), Entry>,
    started: FxHashSet<usize>,
}

fn covers(patterns: &IndexSet<Term>, literal: &Term) -> bool {
    let literal = plain(literal);
    patterns.contains(&literal) || patterns.iter().any(|pattern| pattern.unifies_with(&literal))
}

/// The `bob` of `[source(bob)]`.
fn sources(literal: &Term) -> impl Iterator<Item = &Term> {
    split(literal).1.items().filter(|note| is_source(note)).flat_map(|note| bare(note).args())
}

fn is_percept(source: &Term) -> bool {
    source.name() == Some("percept")
}

impl Entry {
    pub fn is_read(&self) -> bool {
        !self.reads.is_empty()
    }

    /// True if the program has beliefs or rules of this predicate, or removes some.
    pub fn is_own(&self) -> bool {
        !self.written.is_empty() || !self.rules.is_empty() || !self.removed.is_empty()
    }

    /// The instances that are the program's own business, though the predicate is free.
    pub fn kept(&self) -> impl Iterator<Item = &Term> {
        self.made.iter().chain(&self.rules).filter(|own| !covers(&self.lacking, own))
    }

    /// What the world must give for this read ever to succeed. `made` is what the program does.
    fn lack(&self, (literal, used): &(Term, Use), made: &IndexSet<Term>) -> Option<Supply> {
        let is_met = covers(&self.rules, literal)
            || matches!(used, Use::Gain | Use::Loss) && covers(&self.signalled, literal)
            || *used == Use::Test && covers(&self.test_plans, literal)
            || covers(made, literal) && (*used != Use::Loss || covers(&self.removed, literal));
        match sources(literal).next() {
            None => (!is_met).then_some(Supply::Percept),
            Some(source) if is_percept(source) => Some(Supply::Percept),
            Some(Term::Var(_)) => (!is_met).then_some(Supply::Message),
            Some(source) if source.name() == Some("world") => {
                (!covers(&self.sourced, literal)).then_some(Supply::Message)
            }
            Some(_) => None,
        }
    }
}

impl Ledger {
    fn entry(&mut self, script: usize, literal: &Term) -> &mut Entry {
        self.entries.entry((script, Predicate::of(bare(literal)))).or_default()
    }

    fn find(&self, script: usize, literal: &Term) -> Option<&Entry> {
        self.entries.get(&(script, Predicate::of(bare(literal))))
    }

    /// It grows with all that a pass can depend on.
    pub fn size(&self) -> usize {
        self.entries.values().map(|entry| entry.made.len()).sum()
    }

    /// Takes in a script's rules and plans for tests. False if it has done so before.
    pub fn start(&mut self, at: usize, script: &Script) -> bool {
        if !self.started.insert(at) {
            return false;
        }
        script.rules.iter().for_each(|(head, ..)| _ = self.entry(at, head).rules.insert(plain(head)));
        let mut plans: Vec<_> = script.plans.iter().collect();
        while let Some(plan) = plans.pop() {
            plans.extend(&plan.subplans);
            if let Some(trigger) = plan.trigger.as_ref().filter(|trigger| trigger.kind.goal == sym::TEST) {
                let entry = self.entry(at, &trigger.literal);
                entry.is_tested = true;
                entry.test_plans.extend((trigger.kind == Kind::TEST).then(|| plain(&trigger.literal)));
            }
        }
        true
    }

    /// A property's read has no use.
    pub fn note_read(&mut self, script: usize, literal: &Term, used: Option<Use>, place: &Span) {
        let entry = self.entry(script, literal);
        match used {
            Some(used) => _ = entry.reads.entry((literal.canonical(), used)).or_insert_with(|| place.clone()),
            None => entry.is_in_property = true,
        }
    }

    pub fn note_initial(&mut self, script: usize, belief: &Term) {
        self.entry(script, belief).initial.insert(plain(belief));
        if sources(belief).any(is_percept) {
            self.entry(script, belief).starts_as_percept = true;
        } else {
            self.note_written(script, belief, None).piles_up |= belief != bare(belief);
        }
    }

    pub fn note_added(&mut self, script: usize, belief: &Term, replaces: bool, awaited: Option<Predicate>) {
        let entry = self.note_written(script, belief, awaited);
        entry.piles_up |= !replaces || belief != bare(belief);
        if replaces {
            entry.removed.insert(core(belief).key().pattern());
        }
    }

    fn note_written(&mut self, script: usize, belief: &Term, awaited: Option<Predicate>) -> &mut Entry {
        let (entry, pattern) = (self.entry(script, belief), plain(belief));
        entry.sourced.extend(sources(belief).next().map(|_| pattern.clone()));
        match awaited {
            Some(_) => entry.awaited = awaited,
            None => _ = entry.made.insert(pattern.clone()),
        }
        entry.written.insert(pattern);
        entry
    }

    pub fn note_signalled(&mut self, script: usize, literal: &Term) {
        self.entry(script, literal).signalled.insert(plain(literal));
    }

    /// An event or a message that comes from the given theory, or from Jason.
    pub fn note_arrival(&mut self, script: usize, literal: &Term) {
        let (entry, pattern) = (self.entry(script, literal), plain(literal));
        for known in [&mut entry.made, &mut entry.signalled, &mut entry.sourced] {
            known.insert(pattern.clone());
        }
        entry.piles_up = true;
    }

    pub fn note_removed(&mut self, script: usize, belief: &Term, takes_any_source: bool, place: &Span) {
        let entry = self.entry(script, belief);
        entry.removed.insert(plain(belief));
        let may_be_percept = |source: &Term| is_percept(source) || !source.is_ground();
        if sources(belief).any(may_be_percept) || takes_any_source && sources(belief).next().is_none() {
            entry.abolished_at.get_or_insert_with(|| place.clone());
        }
    }

    pub fn note_stored(&mut self, script: usize, predicate: Predicate, slot: Slot, place: &Span) {
        self.entries.entry((script, predicate)).or_default().stored.entry(slot).or_insert_with(|| place.clone());
    }

    pub fn is_free(&self, script: usize, predicate: Predicate) -> bool {
        self.entries.get(&(script, predicate)).is_some_and(|entry| !entry.supplies.is_empty())
    }

    pub fn is_made(&self, script: usize, literal: &Term) -> bool {
        let is_given =
            |entry: &Entry| [&entry.made, &entry.signalled, &entry.test_plans].iter().any(|it| covers(it, literal));
        self.find(script, literal).is_some_and(is_given)
    }

    pub fn has_rule(&self, script: usize, literal: &Term) -> bool {
        self.find(script, literal).is_some_and(|entry| covers(&entry.rules, literal))
    }

    /// A plan `+?X` answers any test.
    pub fn has_test_plan(&self, script: usize, literal: &Term) -> bool {
        let answers = |of: &Term| self.find(script, of).is_some_and(|entry| entry.is_tested);
        core(literal).is_callable() && (answers(literal) || answers(&Term::Var(0)))
    }

    /// Frees what is lacking, and says whether that was anything. What no step adds goes first, since it may let
    /// a step be reached. Then goes one belief that only follows from itself.
    pub fn free_more(&mut self, cast: &Cast, given: &Given, needs: &mut Needs) -> bool {
        let mut wanted = self.wanted(cast, given, needs, |entry| &entry.written);
        if wanted.is_empty() {
            wanted = self.wanted(cast, given, needs, |entry| &entry.made);
            let Some(&(mut at, ..)) = wanted.first() else { return false };
            for _ in 0..wanted.len() {
                let awaited = self.entries[at].awaited;
                let mut all = wanted.iter().map(|(other, ..)| *other);
                at = all.find(|&other| Some(self.entries.keys()[other].1) == awaited).unwrap_or(at);
            }
            wanted.retain(|(other, ..)| *other == at);
        }
        for (at, supply, literal, place) in wanted {
            self.entries[at].supplies.entry(supply).or_insert(place);
            self.entries[at].lacking.insert(plain(&literal));
        }
        true
    }

    /// The reads that are not met and not yet provided for, each with its entry's number.
    fn wanted(
        &self,
        cast: &Cast,
        given: &Given,
        needs: &mut Needs,
        made: fn(&Entry) -> &IndexSet<Term>,
    ) -> Vec<(usize, Supply, Term, Span)> {
        let mut wanted = Vec::new();
        for (at, (&(_, predicate), entry)) in self.entries.iter().enumerate() {
            for (read @ (literal, _), place) in &entry.reads {
                let Some(supply) = entry.lack(read, made(entry)) else { continue };
                let is_known = entry.supplies.contains_key(&supply) && entry.lacking.contains(&plain(literal));
                // A project sets its agents up by the beliefs that it gives some of them and not others.
                let is_option = |other: &Entry| {
                    !std::ptr::eq(other, entry)
                        && other.reads.get(read) == Some(place)
                        && other.lack(read, &other.initial).is_none()
                };
                let mut alike = self.entries.iter().filter(|((_, other), _)| *other == predicate);
                if is_known
                    || alike.any(|(_, other)| {
                        !other.starts_as_percept && covers(&other.initial, literal) && is_option(other)
                    })
                    || given.has(predicate) && given.covers(literal)
                {
                    continue;
                }
                match self.obstacle(predicate, cast, given) {
                    Some(why) => needs.gap(format_args!("`{}` cannot be free, since {why}", named(predicate)), place),
                    None => wanted.push((at, supply, literal.clone(), place.clone())),
                }
            }
        }
        wanted
    }

    fn obstacle(&self, predicate: Predicate, cast: &Cast, given: &Given) -> Option<&'static str> {
        let is_own = || self.entries.iter().any(|((_, other), entry)| other.key == predicate.key && entry.is_own());
        match () {
            () if predicate.space != sym::DEFAULT => Some("a theory has no namespaces"),
            () if given.has(predicate) => Some("the theory has other instances of it"),
            () if !cast.is_jason() && is_own() => Some("the program also states or changes it"),
            () => None,
        }
    }

    /// Records what the program does with its beliefs that the inferred world does not cover.
    pub fn audit(&self, cast: &Cast, given: &Given, needs: &mut Needs) {
        let mut plans = cast.scripts.iter().flat_map(|script| &script.plans);
        // Outside Jason, `-+b` raises events only if the new value differs from the old.
        let sees_changes =
            !cast.is_jason() && plans.any(|it| it.trigger.as_ref().is_none_or(|it| it.kind.goal == sym::NONE));
        for (&(script, predicate), entry) in &self.entries {
            let (name, is_free) = (named(predicate), !entry.supplies.is_empty());
            let is_consulted = entry.is_read() || entry.is_in_property || !entry.removed.is_empty();
            if is_consulted && (entry.piles_up || entry.initial.len() > 1 || sees_changes) {
                let how = format!("are collected in `{name}`");
                entry.stored.iter().for_each(|(slot, place)| needs.lose(*slot, COMPARED, &how, place));
            }
            for ((literal, _), place) in &entry.reads {
                let is_stranger = |source: &&Term| {
                    let is_usual = matches!(source.name(), Some("self" | "percept" | "world"));
                    source.is_ground() && !is_usual && cast.run_by(source).is_empty()
                };
                let notes = split(literal).1;
                if let Some(source) = sources(literal).find(is_stranger).filter(|_| !covers(&entry.sourced, literal)) {
                    needs.gap(format_args!("`{name}` would come from `{source}`, who is no agent here"), place);
                } else if is_free && (notes.items().any(|note| !is_source(note)) || notes.items().count() > 1) {
                    needs.gap(format_args!("`{name}` is read with an annotation, which a theory cannot give"), place);
                } else if entry.supplies.contains_key(&Supply::Message) && sources(literal).any(|it| !it.is_ground()) {
                    needs.gap(format_args!("`{name}` may come from any number of senders"), place);
                } else if entry.starts_as_percept {
                    needs.gap(format_args!("`{name}` starts as a percept, and here it would never go"), place);
                }
            }
            let Some(place) = entry.supplies.get(&Supply::Percept) else { continue };
            let removers =
                self.entries.iter().filter(|((it, of), _)| *it == script && (*of == predicate || of.is_open()));
            for at in removers.flat_map(|(_, entry)| &entry.abolished_at) {
                needs.gap(format_args!("the percept `{name}` is removed, and in Jason it would come back as news"), at);
            }
            if predicate.key.arity > 0 && given.asked.contains(&predicate.key) {
                needs.gap(format_args!("the theory also asks for the values of `{name}`"), place);
            }
        }
    }
}
