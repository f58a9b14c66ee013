//! Symmetry: agents that start equal, and that nothing tells apart, are sorted in each state.
//!
//! Any order gives a state with the same future, up to names. A good one gives the same state for all that differ only
//! in names. So agents are sorted by what they hold and by who holds their names, with all names of a class as one.

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};
use std::hash::{BuildHasher, Hash};

use super::state::{NOTHING, State};
use super::tables::Tables;
use super::usage::{Agents, MOST_AGENTS, each, only};
use crate::base::error::Result;
use crate::engine::Config;
use crate::engine::jason::port::Message;
use crate::engine::jason::renaming::{Renaming, maker};
use crate::model::formula::Atom;
use crate::model::memo::{Memo, Recent};
use crate::system::parts::Own;
use crate::term::jason::is_source;
use crate::term::jason::unknown::Terms;
use crate::term::{Symbol, Term, sym};

/// Names that the engine itself writes.
const RESERVED: [&str; 8] = ["self", "df", "percept", "timeout", "signal", "true", "false", "no_code"];

/// A part, and the new addresses of the agents that it names, four to a number.
const RENAMING_KEY: usize = 8;

pub(super) struct Symmetry {
    classes: Vec<Vec<usize>>,
    names: Vec<Symbol>,
    members: FxHashMap<Symbol, usize>,
    are_members: Agents,
    /// Gives all of a class the name of its first.
    blurring: Renaming,
    sketches: boxcar::Vec<Sketch>,
    sketched: Memo<1>,
    renamed: Memo<RENAMING_KEY>,
}

#[derive(Default)]
pub(super) struct Cache {
    sketched: Recent<1>,
    renamed: Recent<RENAMING_KEY>,
}

/// What can be renamed.
#[derive(Clone, Copy)]
enum Part {
    Own(u32),
    Mailbox(u32),
}

impl Part {
    fn code(self) -> u32 {
        match self {
            Self::Own(number) => number << 1,
            Self::Mailbox(number) => number << 1 | 1,
        }
    }
}

/// A part, with all names of a class as one.
#[derive(Default)]
struct Sketch {
    shape: u64,
    named: Agents,
    /// Each agent that it names, with its position.
    mentions: Vec<(usize, u64)>,
}

/// What the agents of a class are sorted by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// By an agent of no class. Such an agent so has few states, whichever of the others it deals with.
    first_mention: u64,
    shape: u64,
    mentions: u64,
}

fn hash(value: impl Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value);
    (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// Starts to note which agents are told apart, and first those that the program or the property names.
pub(super) fn watch_names(tables: &Tables, starts: &[Config]) {
    let (Some(system), Some(start)) = (tables.system, starts.first()) else { return };
    let (coverage, runtime, (shared, seats)) =
        (&tables.stepper.setup().coverage, system.runtime(), system.split(&start.mind));
    let is_free = |name: &Symbol| name.is_ordinary() && !RESERVED.contains(&name.name());
    coverage.take_for_alike(shared.commons.names.iter().flatten().copied().filter(is_free));
    runtime.loader.plans.iter().for_each(|(_, plan)| coverage.tell_apart(&plan.to_term()));
    for action in runtime.actions.values().flatten() {
        let terms = action.adds.iter().chain(&action.deletes).chain([&action.head, &action.precondition]);
        terms.for_each(|term| coverage.tell_apart(term));
    }
    for predicate in seats.iter().flat_map(|seat| seat.own.mind().predicates()) {
        [predicate.key.name, predicate.space].into_iter().for_each(|name| coverage.tell_apart(&Term::Atom(name)));
    }
    // A state remembers whose action was the latest, and the theory may be handed a name.
    let mut sees_all = seats.len() > MOST_AGENTS || !tables.truths.are_local;
    for (_, atom) in tables.observer.used_atoms() {
        match atom {
            Atom::Knows(term) | Atom::Holds(term) | Atom::Pursues(_, term) => coverage.tell_apart(term),
            Atom::Act(act) => {
                coverage.tell_apart(&act.pattern);
                sees_all |= act.agent().is_some_and(|agent| !agent.is_ground());
            }
            _ => {}
        }
    }
    coverage.tell_apart_where(|_| sees_all);
}

fn names_in(tables: &Tables, state: &State) -> Vec<Symbol> {
    tables.commons[state.commons].names.iter().map(|name| name.unwrap_or(sym::NONE)).collect()
}

fn messages<'t>(tables: &'t Tables, mailbox: u32) -> impl Iterator<Item = &'t Message> {
    tables.mailboxes.messages(mailbox).into_iter().map(|message| tables.mailboxes.message(message))
}

fn renamed_mail(tables: &Tables, mailbox: u32, renaming: &Renaming) -> Vec<Message> {
    let mut mail: Vec<_> = messages(tables, mailbox).cloned().collect();
    mail.iter_mut().for_each(|message| message.rename(renaming));
    mail
}

/// The sets of agents in which any two can be swapped without a change to any start.
pub(super) fn equal_agents(tables: &Tables, starts: &[State]) -> Vec<Vec<usize>> {
    let (names, setup) = (names_in(tables, &starts[0]), tables.stepper.setup());
    let can_swap = |a: usize, b: usize| {
        let swap = Renaming::new([(a, b), (b, a)].into_iter(), &names, setup.seed);
        let stays = |state: &State, me: usize| {
            let (old, new) = (state.seats[me], state.seats[swap.address(me)]);
            (old.seen, old.phase) == (new.seen, new.phase)
                && tables.owns.key(old.own).renamed(&swap) == *tables.owns.key(new.own)
                && renamed_mail(tables, old.mail, &swap).iter().eq(messages(tables, new.mail))
        };
        let is_pristine = |state: &State| {
            *tables.records[state.records] == Default::default() && tables.commons[state.commons].is_calm()
        };
        starts
            .iter()
            .all(|state| is_pristine(state) && [a].into_iter().chain(0..names.len()).all(|me| stays(state, me)))
    };
    let mut classes: Vec<Vec<usize>> = Vec::new();
    for agent in (0..names.len()).filter(|&agent| setup.coverage.is_alike(names[agent])) {
        match classes.iter_mut().find(|class| can_swap(class[0], agent)) {
            Some(class) => class.push(agent),
            None => classes.push(vec![agent]),
        }
    }
    classes.retain(|class| class.len() > 1);
    // The others need not be watched.
    setup.coverage.tell_apart_where(|name| !classes.iter().flatten().any(|&member| names[member].name() == name));
    classes
}

/// What is left of the classes without the agents that have been told apart.
pub(super) fn still_alike(tables: &Tables, equals: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let is_alike = |agent: &usize| {
        tables.commons[0].names[*agent].is_some_and(|name| tables.stepper.setup().coverage.is_alike(name))
    };
    let classes = equals.iter().map(|class| class.iter().copied().filter(is_alike).collect::<Vec<_>>());
    classes.filter(|class| class.len() > 1).collect()
}

/// A hash of a state that renaming, renumbering and perceiving in vain leave as it is.
pub(super) fn likeness(tables: &Tables, symmetry: Option<&Symmetry>, state: &State) -> u64 {
    let (mut parts, same) = (0_u64, Renaming::new(std::iter::empty(), &[], 0));
    let blurring = symmetry.map_or(&same, |symmetry| &symmetry.blurring);
    for seat in &state.seats {
        let mut own = tables.owns.key(seat.own).renamed(blurring);
        own.renumber(tables.system.is_some_and(|system| system.is_in_turn()));
        parts = parts.wrapping_add(hash((own, renamed_mail(tables, seat.mail, blurring))));
    }
    let State { latest, is_worlds_turn, has_failed, commons, situation, records, unknowns, .. } = *state;
    hash((parts, latest, is_worlds_turn, has_failed, commons, situation, records, unknowns))
}

impl Symmetry {
    pub fn new(tables: &Tables, classes: &[Vec<usize>], start: &State) -> Self {
        let (names, (sketches, sketched, renamed)) = (names_in(tables, start), Default::default());
        let to_first = classes.iter().flat_map(|class| class.iter().map(|&member| (member, class[0])));
        let blurring = Renaming::new(to_first, &names, tables.stepper.setup().seed);
        let members = classes.iter().flatten().map(|&member| (names[member], member)).collect();
        let are_members = classes.iter().flatten().map(|&member| only(member)).sum();
        Self { classes: classes.to_vec(), names, members, are_members, blurring, sketches, sketched, renamed }
    }

    pub fn sort(&self, tables: &Tables, state: &mut State, cache: &mut Cache) -> Result<()> {
        // Only a search that is about to start again meets other agents.
        if state.seats.len() != self.names.len() || state.commons != 0 && names_in(tables, state) != self.names {
            return Ok(());
        }
        let mut sketches = SmallVec::<[[&Sketch; 2]; 16]>::new();
        let mut keys = SmallVec::<[Rank; 16]>::new();
        for seat in &state.seats {
            let own = self.sketch(tables, state, Part::Own(seat.own), cache)?;
            let mail = self.sketch(tables, state, Part::Mailbox(seat.mail), cache)?;
            sketches.push([own, mail]);
            let shape = hash((own.shape, mail.shape, seat.phase.code(), seat.seen != NOTHING));
            keys.push(Rank { first_mention: u64::MAX, shape, mentions: 0 });
        }
        for (holder, parts) in sketches.iter().enumerate() {
            for (part, sketch) in (0..).zip(parts) {
                for &(named, place) in &sketch.mentions {
                    let mention = hash((keys[holder].shape, part, place, holder == named));
                    keys[named].mentions = keys[named].mentions.wrapping_add(mention);
                    if self.are_members & only(holder) == 0 {
                        keys[named].first_mention =
                            keys[named].first_mention.min((holder as u64) << 48 | part << 40 | place);
                    }
                }
            }
        }
        let (mut to, mut moved): (SmallVec<[usize; 16]>, Agents) = ((0..state.seats.len()).collect(), 0);
        for class in &self.classes {
            let mut sorted = SmallVec::<[usize; 16]>::from_slice(class);
            sorted.sort_by_key(|&member| keys[member]);
            for (member, &address) in sorted.into_iter().zip(class).filter(|(member, address)| member != *address) {
                (to[member], moved) = (address, moved | only(member));
            }
        }
        let old = state.copy();
        for (me, (mut seat, [own, mail])) in old.seats.iter().copied().zip(sketches).enumerate().filter(|_| moved != 0)
        {
            if own.named & moved != 0 {
                seat.own = self.rename(tables, &old, (Part::Own(seat.own), own.named), (&to, me), cache)?;
            }
            if mail.named & moved != 0 {
                seat.mail = self.rename(tables, &old, (Part::Mailbox(seat.mail), mail.named), (&to, me), cache)?;
            }
            state.seats[to[me]] = seat;
        }
        Ok(())
    }

    /// The number of a part of agent `me`, in which each agent that is `named` has gone `to` its new address.
    fn rename(
        &self,
        tables: &Tables,
        state: &State,
        (part, named): (Part, Agents),
        (to, me): (&[usize], usize),
        cache: &mut Cache,
    ) -> Result<u32> {
        let work_out = || {
            let setup = tables.stepper.setup();
            let renaming = Renaming::new(each(named).map(|agent| (agent, to[agent])), &self.names, setup.seed);
            Ok(match (part, tables.system) {
                (Part::Own(own), Some(system)) => tables.number_own(
                    system,
                    tables.owns.key(own).renamed(&renaming),
                    to[me],
                    &tables.commons[state.commons],
                ),
                (Part::Own(number) | Part::Mailbox(number), _) => {
                    tables.mailboxes.number(renamed_mail(tables, number, &renaming), &setup.coverage)
                }
            })
        };
        if named.count_ones() as usize > 4 * (RENAMING_KEY - 1) {
            return work_out();
        }
        let mut key = [0; RENAMING_KEY];
        key[0] = part.code();
        each(named).enumerate().for_each(|(at, agent)| key[1 + at / 4] |= (to[agent] as u32) << (8 * (at % 4)));
        self.renamed.get(key, &mut cache.renamed, work_out)
    }

    #[inline]
    fn sketch(&self, tables: &Tables, state: &State, part: Part, cache: &mut Cache) -> Result<&Sketch> {
        let number = self.sketched.get([part.code()], &mut cache.sketched, || {
            let sketch = match part {
                Part::Own(own) => self.sketch_own(tables, state, tables.owns.key(own)),
                Part::Mailbox(mailbox) => self.sketch_mail(tables, mailbox),
            };
            Ok(self.sketches.push(sketch) as u32)
        })?;
        Ok(&self.sketches[number as usize])
    }

    fn sketch_own(&self, tables: &Tables, state: &State, own: &Own) -> Sketch {
        let mut sketch = Sketch { shape: hash(own.renamed(&self.blurring)), ..Sketch::default() };
        let (me, mut position) = (self.names.iter().position(|name| *name == own.mind().name).unwrap_or(0), 0);
        self.mention(&Term::Atom(own.mind().name), &mut 0, &mut sketch);
        // The receivers of a broadcast have no order.
        own.receivers().for_each(|receiver| self.mention(&Term::Atom(self.names[receiver]), &mut 1, &mut sketch));
        own.senders().for_each(|sender| self.mention(&Term::Atom(sender), &mut 2, &mut sketch));
        if let Some(system) = tables.system {
            system.outline(own, me, &tables.commons[state.commons], Terms::All, &mut |term| {
                self.mention(term, &mut position, &mut sketch)
            });
        }
        sketch
    }

    fn sketch_mail(&self, tables: &Tables, mailbox: u32) -> Sketch {
        let mut sketch = Sketch { shape: hash(renamed_mail(tables, mailbox, &self.blurring)), ..Sketch::default() };
        let mut position = 0;
        for message in messages(tables, mailbox) {
            [message.sender, message.force]
                .into_iter()
                .for_each(|name| self.mention(&Term::Atom(name), &mut position, &mut sketch));
            message.each_term(&mut |term| self.mention(term, &mut position, &mut sketch));
        }
        sketch
    }

    /// Notes the members that a term names. Sources are sorted by name, so all in a row have one position.
    fn mention(&self, term: &Term, position: &mut u64, sketch: &mut Sketch) {
        let mut open: SmallVec<[_; 8]> = smallvec![(term, false)];
        while let Some((part, is_in_source)) = open.pop() {
            let named = match part.view() {
                (sym::ID, [_, Term::Int(number)]) => {
                    self.names.get(maker(*number)).and_then(|name| self.members.get(name))
                }
                (name, []) => self.members.get(&name),
                (_, args) => {
                    open.extend(args.iter().rev().map(|arg| (arg, is_in_source || is_source(part))));
                    continue;
                }
            };
            if let Some(&named) = named {
                sketch.named |= only(named);
                sketch.mentions.push((named, *position));
            }
            *position += u64::from(!is_in_source);
        }
    }
}
