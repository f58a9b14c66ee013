//! Lists, and what works on lists and strings alike.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::super::actor::Order;
use super::super::answers::Answers;
use super::super::answers::length_of;
use super::super::failure::Failure;
use super::call::{ANY, Action, Call, Reply, action, count, yes_if};
use crate::term::Term;
use crate::term::jason::{Ordered, compare, is_list, unknown};

pub(super) const ACTIONS: &[Action] = &[
    action(".member", 2..=2, |call| {
        let items =
            call.solver.members(&call.args[1], &call.args[0]).ok_or_else(|| call.wrong(1, "a list or a set"))?;
        Ok(Answers::Each(call.args[0].clone(), items))
    })
    .with_unknowns(),
    action(".length", 2..=2, |call| match call.solver.size(&call.args[0]) {
        Some(size) => call.give(1, count(size)),
        None => yes_if(false),
    })
    .with_unknowns(),
    action(".empty", 1..=1, |call| match &call.args[0] {
        list if is_list(list) => yes_if(*list == Term::NIL),
        other => yes_if(call.solver.size(other) == Some(0)),
    })
    .with_unknowns(),
    action(".concat", 2..=ANY, concat).with_unknowns(),
    action(".delete", 3..=4, delete),
    action(".nth", 3..=3, nth).with_unknowns(),
    action(".reverse", 2..=2, |call| match sequence(call, 0)? {
        Term::Str(text) => call.give(1, Term::string(text.chars().rev().collect::<String>())),
        list => call.give(1, list.items().fold(Term::NIL, |tail, item| Term::list_onto([item.clone()], tail))),
    })
    .with_unknowns(),
    action(".sort", 2..=2, |call| {
        let mut items = call.items(0)?;
        items.sort_by(compare);
        call.give(1, Term::list(items))
    })
    .with_unknowns(),
    action(".shuffle", 2..=2, |call| {
        let mut items = call.items(0)?;
        call.solver.shuffle(&mut items);
        call.give(1, Term::list(items))
    })
    .with_unknowns(),
    action(".min", 2..=3, |call| extreme(call, Ordering::Less)).with_formula(1),
    action(".max", 2..=3, |call| extreme(call, Ordering::Greater)).with_formula(1),
    action(".prefix", 2..=2, |call| prefixes(call, false)),
    action(".sublist", 2..=2, |call| prefixes(call, true)),
    action(".suffix", 2..=2, |call| Ok(Answers::Suffixes { pattern: call.args[0].clone(), whole: sequence(call, 1)? })),
    action(".union", 3..=3, |call| as_sets(call, |a, b| a | b)).with_unknowns(),
    action(".intersection", 3..=3, |call| as_sets(call, |a, b| a & b)).with_unknowns(),
    action(".difference", 3..=3, |call| as_sets(call, |a, b| a - b)).with_unknowns(),
    action(".range", 3..=4, |call| {
        let (next, last, step) = (call.whole(1)?, call.whole(2)?, call.optional(3)?.unwrap_or(1));
        match call.args[0] {
            _ if step == 0 => Err(call.wrong(3, "other than 0")),
            Term::Var(_) => Ok(Answers::Range { pattern: call.args[0].clone(), next, last, step }),
            _ => yes_if((next..=last).contains(&call.whole(0)?)),
        }
    }),
];

fn sequence(call: &Call, position: usize) -> Result<Term, Failure> {
    let fits = |arg: &Term| is_list(arg) || matches!(arg, Term::Str(_));
    Some(call.plain(position)).filter(fits).ok_or_else(|| call.wrong(position, "a list or a string"))
}

fn concat(call: &mut Call) -> Reply {
    let last = call.last();
    if is_list(&call.args[0]) {
        // The last list is shared, so that putting a short one in front of it is cheap.
        let mut joined = call.list(last - 1)?.clone();
        for position in (0..last - 1).rev() {
            joined = Term::list_onto(call.items(position)?, joined);
        }
        return call.give(last, joined);
    }
    let part = |position: usize| match &call.args[position] {
        Term::Atom(name) => Term::string(name.name()),
        open if unknown::is_open(open) => open.clone(),
        other if unknown::occurs_in(other) => Term::string(call.solver.show(&unknown::fixed(other))),
        _ => Term::string(call.text(position)),
    };
    // A search leaves the string open, since it may only be printed.
    let text = unknown::text((0..last).map(part));
    let text =
        if call.solver.actor.is_searching() && unknown::occurs_in(&text) { text } else { unknown::example(&text) };
    if call.is_var(last) {
        return call.give(last, text);
    }
    let wanted = match unknown::fixed(&call.args[last]) {
        text @ Term::Str(_) => text,
        other => Term::string(call.solver.show(&other)),
    };
    yes_if(unknown::same(&wanted, &text))
}

fn delete(call: &mut Call) -> Reply {
    let last = call.last();
    let rest = match (&call.args[0], &call.args[last - 1]) {
        (Term::Int(_) | Term::Float(_), _) => {
            let start = call.whole(0)?;
            let gone = start..if last == 3 { call.whole(1)? } else { start.saturating_add(1) };
            let stays = |at: &usize| !gone.contains(&(*at as i64));
            match sequence(call, last - 1)? {
                Term::Str(text) => Term::string(
                    text.chars().enumerate().filter(|(at, _)| stays(at)).map(|(_, c)| c).collect::<String>(),
                ),
                list => Term::list(list.items().enumerate().filter(|(at, _)| stays(at)).map(|(_, item)| item.clone())),
            }
        }
        (pattern, list) if is_list(list) => {
            // As in Jason, the first item that goes binds the pattern for the others.
            let (mark, bindings) = (call.solver.bindings.mark(), &mut *call.solver.bindings);
            let rest = Term::list(list.items().filter(|item| !bindings.tries(pattern, item)).cloned());
            bindings.undo(mark);
            rest
        }
        _ => Term::string(super::text::regex(call, 0)?.replace_all(&call.text(last - 1), "")),
    };
    call.give(last, rest)
}

fn nth(call: &mut Call) -> Reply {
    let list = match sequence(call, 1)? {
        Term::Str(text) => Term::list(text.chars().map(Term::string)),
        list => list,
    };
    if call.is_var(0) {
        let pair = |index: Term, item: &Term| Term::list([index, item.clone()]);
        let pairs = list.items().enumerate().map(|(index, item)| pair(count(index), item));
        return Ok(Answers::Each(pair(call.args[0].clone(), &call.args[2]), Term::list(pairs)));
    }
    let index = call.whole(0)?;
    match usize::try_from(index).ok().and_then(|index| list.items().nth(index)) {
        Some(item) => call.give(2, item.clone()),
        None => Err(call.error(format!("index {index} is out of bounds ({})", length_of(&list)))),
    }
}

/// Of a list, or of the instances of a term under a formula.
fn extreme(call: &mut Call, better: Ordering) -> Reply {
    let items = if call.args.len() == 2 { call.items(0)? } else { super::beliefs::instances(call, Order::Nothing) };
    match items.into_iter().reduce(|best, item| if compare(&item, &best) == better { item } else { best }) {
        Some(best) => {
            let wanted = call.solver.evaluate(&call.args[call.last()]);
            yes_if(call.solver.bindings.tries(&wanted, &best))
        }
        None => yes_if(false),
    }
}

fn prefixes(call: &mut Call, sliding: bool) -> Reply {
    let (pattern, whole) = (call.args[0].clone(), sequence(call, 1)?);
    let mut items = pattern.items();
    let given =
        if is_list(&pattern) { Some(items.by_ref().count()).filter(|_| *items.rest == Term::NIL) } else { None };
    let given = given.or(matches!(pattern, Term::Str(_)).then(|| length_of(&pattern)));
    Ok(match given {
        Some(length @ 1..) if sliding => {
            let items: Vec<_> = whole.items().collect();
            Answers::Each(
                pattern,
                Term::list(items.windows(length).map(|window| Term::list(window.iter().copied().cloned()))),
            )
        }
        Some(length) => Answers::Prefixes { pattern, whole, length, least: length, sliding: false },
        None => Answers::Prefixes { pattern, length: length_of(&whole), whole, least: 0, sliding },
    })
}

fn as_sets(call: &mut Call, join: fn(&BTreeSet<Ordered>, &BTreeSet<Ordered>) -> BTreeSet<Ordered>) -> Reply {
    let set = |position| call.items(position).map(|items| items.into_iter().map(Ordered).collect());
    let joined = join(&set(0)?, &set(1)?);
    call.give(2, Term::list(joined.into_iter().map(|item| item.0)))
}
