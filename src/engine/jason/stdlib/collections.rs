//! Sets, maps and queues. They change in place, so a term holds only `'$object'(Kind, Number)`.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use super::super::answers::length_of;
use super::super::failure::{Failure, failure};
use super::super::records::Object;
use super::super::solve::Solver;
use super::call::{Action, Call, Reply, action, count, yes_if};
use crate::term::jason::unknown::{fixed, is_text, occurs_in};
use crate::term::jason::{Ordered, is_list, show};
use crate::term::{Term, sym};

pub(super) const ACTIONS: &[Action] = &[
    action(".set.create", 1..=1, |call| create(call, 0, "set", Object::Map(BTreeMap::new()))),
    action(".set.add", 2..=2, |call| add(call, "set", vec![call.args[1].clone()])),
    action(".set.add_all", 2..=2, |call| add(call, "set", members(call)?)),
    action(".set.union", 2..=2, |call| add(call, "set", members(call)?)),
    action(".set.remove", 2..=2, |call| {
        let member = Ordered(call.args[1].canonical());
        map(call, "set")?.remove(&member);
        yes_if(true)
    }),
    action(".set.difference", 2..=2, |call| keep(call, false)),
    action(".set.intersection", 2..=2, |call| keep(call, true)),
    action(".set.to_list", 2..=2, |call| to_list(call, "set")),
    action(".set.clear", 1..=1, |call| clear(call, "set")),
    action(".set.copy", 2..=2, |call| copy(call, "set")),
    action(".map.create", 1..=1, |call| create(call, 0, "map", Object::Map(BTreeMap::new()))),
    action(".map.put", 3..=3, |call| {
        let (key, value) = (Ordered(call.args[1].canonical()), call.args[2].canonical());
        map(call, "map")?.insert(key, value);
        yes_if(true)
    }),
    action(".map.get", 3..=4, |call| {
        let key = Ordered(call.args[1].canonical());
        let value = entries(call)?.get(&key).cloned();
        match (value, call.args.get(3)) {
            (None, Some(default)) => call.give(2, default.clone()),
            (value, _) => give_stored(call, 2, value),
        }
    }),
    action(".map.remove", 3..=3, |call| {
        let key = Ordered(call.args[1].canonical());
        let value = map(call, "map")?.remove(&key);
        give_stored(call, 2, value)
    }),
    action(".map.key", 2..=2, |call| {
        let keys: Vec<_> = entries(call)?.keys().map(|key| vec![key.0.clone()]).collect();
        call.offer_rows(1, keys)
    }),
    action(".map.value", 2..=2, |call| {
        let values: Vec<_> = entries(call)?.values().map(|value| vec![value.clone()]).collect();
        call.offer_rows(1, values)
    }),
    action(".map.clear", 1..=1, |call| clear(call, "map")),
    action(".map.copy", 2..=2, |call| copy(call, "map")),
    action(".queue.create", 1..=2, |call| match call.args.get(1).and_then(Term::name) {
        Some("priority") => create(call, 0, "queue", Object::Bag(BTreeMap::new())),
        _ => create(call, 0, "queue", Object::Queue(VecDeque::new())),
    }),
    action(".queue.add", 2..=2, |call| add(call, "queue", vec![call.args[1].clone()])),
    action(".queue.add_all", 2..=2, |call| add(call, "queue", members(call)?)),
    action(".queue.head", 2..=2, |call| {
        let head = object(call, "queue")?.items().next().cloned();
        give_stored(call, 1, head)
    }),
    action(".queue.remove", 2..=2, |call| {
        let head = object_mut(call, "queue")?.pop();
        give_stored(call, 1, head)
    }),
    action(".queue.to_list", 2..=2, |call| to_list(call, "queue")),
    action(".queue.clear", 1..=1, |call| clear(call, "queue")),
    action(".queue.copy", 2..=2, |call| copy(call, "queue")),
];

impl Object {
    /// The members, keys or items, in order.
    fn items(&self) -> Box<dyn Iterator<Item = &Term> + '_> {
        match self {
            Self::Map(map) => Box::new(map.keys().map(|key| &key.0)),
            Self::Queue(queue) => Box::new(queue.iter()),
            Self::Bag(bag) => Box::new(bag.iter().flat_map(|(item, times)| std::iter::repeat_n(&item.0, *times))),
        }
    }

    fn pop(&mut self) -> Option<Term> {
        match self {
            Self::Map(_) => None,
            Self::Queue(queue) => queue.pop_front(),
            Self::Bag(bag) => {
                let (item, times) = bag.pop_first()?;
                bag.extend((times > 1).then(|| (item.clone(), times - 1)));
                Some(item.0)
            }
        }
    }
}

impl Solver<'_, '_> {
    fn object(&self, handle: &Term) -> Option<&Object> {
        let (sym::OBJECT, [_, Term::Int(number)]) = handle.view() else { return None };
        self.actor.port.records().objects.get(*number as usize).map(|object| &**object)
    }

    pub(super) fn size(&self, term: &Term) -> Option<usize> {
        match self.object(term) {
            Some(Object::Map(map)) => Some(map.len()),
            Some(Object::Queue(queue)) => Some(queue.len()),
            Some(Object::Bag(bag)) => Some(bag.values().sum()),
            None if is_text(term) => Some(length_of(&fixed(term))),
            None => (is_list(term) || matches!(term, Term::Str(_))).then(|| length_of(term)),
        }
    }

    /// The list of a collection's members; of a set, only those that may match `wanted`.
    pub(super) fn members(&mut self, collection: &Term, wanted: &Term) -> Option<Term> {
        let items: Vec<_> = match self.object(collection) {
            None => return Some(collection.clone()).filter(is_list),
            Some(Object::Map(set)) if wanted.is_ground() && !occurs_in(wanted) => {
                set.get_key_value(&Ordered(wanted.clone())).map(|(key, _)| key.0.clone()).into_iter().collect()
            }
            Some(object) => object.items().cloned().collect(),
        };
        Some(Term::list(items.iter().map(|item| self.bindings.import(item))))
    }

    /// The term with the text of each collection in place of its number. Those within it stay numbers.
    pub fn spelled_out(&self, term: &Term) -> Term {
        let Some(object) = self.object(term) else { return term.map_args(|arg| self.spelled_out(arg)) };
        let items: Vec<_> = match object {
            Object::Map(map) if term.args()[0].name() == Some("map") => {
                map.iter().map(|(key, value)| format!("{}->{}", show(&key.0, &[]), show(value, &[]))).collect()
            }
            _ => object.items().map(|item| show(item, &[])).collect(),
        };
        let text = if matches!(object, Object::Map(_)) {
            format!("{{{}}}", items.join(","))
        } else {
            format!("[{}]", items.join(", "))
        };
        Term::compound(sym::OBJECT, [Term::string(text)])
    }
}

fn create(call: &mut Call, position: usize, kind: &str, object: Object) -> Reply {
    let objects = &mut call.solver.actor.port.records_mut().objects;
    objects.push(Arc::new(object));
    let handle = Term::compound(sym::OBJECT, [Term::atom(kind), count(objects.len() - 1)]);
    call.give(position, handle)
}

/// The number of the collection in the first argument. A set or a map is made if that is unbound.
fn number(call: &mut Call, kind: &str) -> Result<usize, Failure> {
    if matches!(call.solver.bindings.walk(&call.args[0]), Term::Var(_)) && kind != "queue" {
        create(call, 0, kind, Object::Map(BTreeMap::new()))?;
    }
    let handle = call.solver.bindings.walk(&call.args[0]);
    match handle.args() {
        [own, Term::Int(number)] if own.name() == Some(kind) && call.solver.object(handle).is_some() => {
            Ok(*number as usize)
        }
        _ => Err(call.wrong(0, &format!("a {kind}"))),
    }
}

fn object<'a>(call: &'a mut Call, kind: &str) -> Result<&'a Arc<Object>, Failure> {
    let number = number(call, kind)?;
    Ok(&call.solver.actor.port.records().objects[number])
}

fn object_mut<'a>(call: &'a mut Call, kind: &str) -> Result<&'a mut Object, Failure> {
    let number = number(call, kind)?;
    Ok(Arc::make_mut(&mut call.solver.actor.port.records_mut().objects[number]))
}

fn map<'a>(call: &'a mut Call, kind: &str) -> Result<&'a mut BTreeMap<Ordered, Term>, Failure> {
    if let Object::Map(map) = object_mut(call, kind)? { Ok(map) } else { Err(failure("wrong_arguments", "not a map")) }
}

fn entries<'a>(call: &'a mut Call) -> Result<&'a BTreeMap<Ordered, Term>, Failure> {
    if let Object::Map(map) = &**object(call, "map")? { Ok(map) } else { Err(failure("wrong_arguments", "not a map")) }
}

/// Those of the second argument.
fn members(call: &Call) -> Result<Vec<Term>, Failure> {
    call.solver.object(&call.args[1]).map_or_else(|| call.items(1), |object| Ok(object.items().cloned().collect()))
}

fn add(call: &mut Call, kind: &str, items: Vec<Term>) -> Reply {
    let object = object_mut(call, kind)?;
    for item in items.iter().map(Term::canonical) {
        match object {
            Object::Map(set) => drop(set.insert(Ordered(item), Term::NIL)),
            Object::Queue(queue) => queue.push_back(item),
            Object::Bag(bag) => *bag.entry(Ordered(item)).or_default() += 1,
        }
    }
    yes_if(true)
}

/// Keeps the members that are `shared` with the second argument, or those that are not.
fn keep(call: &mut Call, shared: bool) -> Reply {
    let others: rustc_hash::FxHashSet<_> = members(call)?.iter().map(Term::canonical).collect();
    map(call, "set")?.retain(|member, _| others.contains(&member.0) == shared);
    yes_if(true)
}

fn give_stored(call: &mut Call, position: usize, value: Option<Term>) -> Reply {
    let Some(value) = value.map(|value| call.solver.bindings.import(&value)) else { return yes_if(false) };
    call.give(position, value)
}

fn to_list(call: &mut Call, kind: &str) -> Reply {
    let items: Vec<_> = object(call, kind)?.items().cloned().collect();
    give_stored(call, 1, Some(super::super::messages::gathered(&items)))
}

fn clear(call: &mut Call, kind: &str) -> Reply {
    match object_mut(call, kind)? {
        Object::Map(map) => map.clear(),
        Object::Queue(queue) => queue.clear(),
        Object::Bag(bag) => bag.clear(),
    }
    yes_if(true)
}

fn copy(call: &mut Call, kind: &str) -> Reply {
    let copy = Object::clone(object(call, kind)?);
    create(call, 1, kind, copy)
}
