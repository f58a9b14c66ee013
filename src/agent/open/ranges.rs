//! The values that each argument of a free predicate ranges over.
//!
//! The constants cut all values into stretches, within which the program cannot tell one from another. One value
//! stands for each stretch, or several where readings are compared with each other or come in an order that matters.

use std::collections::BTreeSet;

use super::needs::{Need, Needs};
use super::values::{Slot, Values};
use crate::term::Term;

/// The most values that one argument gets besides its constants, where a stretch needs several.
const MAX_UNNAMED: usize = 9;

/// The range of each slot. It records the gaps that only show now.
pub(super) fn ranges(needs: &mut Needs) -> Vec<Values> {
    let count = needs.slots.len();
    let mut class: Vec<Slot> = (0..count).collect();
    for &(a, b) in &needs.links {
        let (kept, gone) = (class[a].min(class[b]), class[a].max(class[b]));
        class.iter_mut().filter(|it| **it == gone).for_each(|it| *it = kept);
    }
    let members = |slot: Slot| (0..count).filter(|other| class[*other] == class[slot]).collect::<Vec<_>>();
    let merged: Vec<_> = (0..count).map(|slot| merged(members(slot).into_iter().map(|it| &needs.slots[it]))).collect();
    let stretches: Vec<_> = merged.iter().map(|need| values(need, 1).len()).collect();
    let mut range = |slot: Slot| {
        let need = &merged[slot];
        let mut copies = 1;
        if let Some(place) = &need.joined_at {
            // A conjunction that holds has a witness for each of its variables, and needs no other value.
            copies = need.draws.values().map(BTreeSet::len).sum::<usize>().max(1);
            let is_alone = members(slot).into_iter().all(|it| needs.predicate(it).key.arity == 1);
            if !is_alone || !need.constants.is_empty() && need.draws.values().any(|draws| draws.len() > 1) {
                needs.lose(slot, 1, "are compared with each other", place);
                copies = copies.min(2);
            }
        }
        if let Some(place) = &need.chosen_at {
            // Any of the later arguments' stretches may come first.
            copies = need.leads.iter().fold(copies, |copies, later| copies.saturating_mul(stretches[*later]));
            if need.constants.iter().any(|constant| !constant.args().is_empty()) {
                needs.lose(slot, 1, "may come before or after a structure", place);
            }
        }
        let unnamed = (stretches[slot] - need.constants.len()).max(1);
        let most = (MAX_UNNAMED / unnamed).max(1);
        if let Some(place) = need.joined_at.as_ref().or(need.chosen_at.as_ref()).filter(|_| copies > most) {
            needs.lose(slot, 1, "would have to be too many to tell all cases apart", place);
        }
        values(need, copies.max(need.samples.div_ceil(unnamed)).min(most))
    };
    (0..count).map(&mut range).collect()
}

fn merged<'a>(needs: impl Iterator<Item = &'a Need>) -> Need {
    let mut all = Need::default();
    for need in needs {
        all.constants.extend(need.constants.iter().cloned());
        all.is_ordered |= need.is_ordered;
        all.is_numeric |= need.is_numeric;
        all.samples = all.samples.max(need.samples);
        all.joined_at = all.joined_at.or(need.joined_at.clone());
        all.chosen_at = all.chosen_at.or(need.chosen_at.clone());
        all.leads.extend(&need.leads);
        for (site, draws) in &need.draws {
            all.draws.entry(site.clone()).or_default().extend(draws.iter().cloned());
        }
    }
    all
}

/// The constants, and so many values in each stretch.
fn values(need: &Need, copies: usize) -> Values {
    let mut all = need.constants.clone();
    if need.is_numeric && all.iter().all(|constant| constant.as_f64().is_none()) {
        all.insert(Term::Int(0));
    }
    let simple: Vec<_> = all.iter().filter(|constant| constant.args().is_empty()).cloned().collect();
    let is_ordered = need.is_ordered || need.is_numeric || need.chosen_at.is_some() && !simple.is_empty();
    if is_ordered {
        let bounds: Vec<_> = [None].into_iter().chain(simple.iter().map(Some)).chain([None]).collect();
        all.extend(bounds.windows(2).flat_map(|pair| between(pair[0], pair[1], copies)));
    } else if simple.first().is_some_and(|first| first.as_f64().is_some()) {
        all.extend(between(simple.last(), None, copies));
    } else {
        all.extend(names("other").filter(|name| !need.constants.contains(name)).take(copies));
    }
    all
}

fn names(stem: &str) -> impl Iterator<Item = Term> {
    (1..).map(move |number| Term::atom(&if number == 1 { stem.to_owned() } else { format!("{stem}{number}") }))
}

/// So many values between two constants in the standard order, or as many as there are. Numbers are whole if they can be.
fn between(low: Option<&Term>, high: Option<&Term>, count: usize) -> Vec<Term> {
    let steps = || (1..=count).map(|step| step as f64);
    let text = |term: &Term| if let Term::Str(text) = term { text.to_string() } else { term.named().0.to_owned() };
    let stems = |stem: String| [format!("{stem}_other"), format!("{stem}0"), format!("{stem}\t")];
    let tries: Vec<Vec<Term>> = match (low, low.and_then(Term::as_f64), high.and_then(Term::as_f64)) {
        (_, Some(low), Some(high)) => vec![
            steps().map(|step| Term::number(low.floor() + step)).collect(),
            steps().map(|step| Term::number(low + (high - low) * step / (count + 1) as f64)).collect(),
        ],
        (_, Some(low), None) => beyond(low, 1.0, count),
        (None, _, Some(high)) => beyond(high, -1.0, count),
        (None, ..) if high.is_none() => beyond(0.0, 1.0, count),
        (None, ..) => {
            let named = ["other", "another"].map(|stem| names(stem).take(count).collect());
            named.into_iter().chain(beyond(0.0, 1.0, count)).collect()
        }
        (Some(low @ Term::Str(_)), ..) => {
            let strings = |stem: String| names(&stem).take(count).map(|name| Term::string(text(&name))).collect();
            stems(text(low)).map(strings).into()
        }
        (Some(low), ..) => ["other".to_owned()]
            .into_iter()
            .chain(stems(text(low)))
            .map(|stem| names(&stem).take(count).collect())
            .collect(),
    };
    let fits = |value: &Term| low.is_none_or(|low| low < value) && high.is_none_or(|high| value < high);
    let fitting = tries.into_iter().map(|values| values.into_iter().filter(fits).collect::<BTreeSet<_>>());
    // The first of the best.
    fitting.rev().max_by_key(BTreeSet::len).into_iter().flatten().collect()
}

/// Numbers past a bound. Next to a large one, a step of 1 is lost in rounding.
fn beyond(bound: f64, direction: f64, count: usize) -> Vec<Vec<Term>> {
    let start = if direction > 0.0 { bound.floor() } else { bound.ceil() };
    let numbers = |size: f64| (1..=count).map(|step| Term::number(start + direction * size * step as f64)).collect();
    vec![numbers(1.0), numbers(bound.abs() / 1024.0)]
}
