//! The inferred world as the text of a `.sit` file.

use std::fmt::Write;

use indexmap::{IndexMap, IndexSet};

use super::beliefs::{Entry, Supply};
use super::flow::Flow;
use super::given::Given;
use super::matching::product;
use super::needs::{Needs, line, named};
use super::script::Cast;
use super::values::Values;
use crate::base::source::Span;
use crate::syntax::writing::written_literal;
use crate::term::jason::Predicate;
use crate::term::{Key, Symbol, Term, sym};

/// The most instances of one predicate, for one agent.
const MAX_INSTANCES: usize = 1000;
const WIDTH: usize = 110;

/// A predicate that the world gives in one way.
pub(super) struct Freed {
    pub predicate: Predicate,
    pub supply: Supply,
    /// The agents that read it, each with its instances. Those that a plan creates have no name.
    pub readers: Vec<(Option<Symbol>, Vec<Term>)>,
    /// The name of the fluent behind the percept, if that is another.
    pub fluent: Option<Symbol>,
    place: Span,
    /// True if the program has beliefs of the same name, or asks for their negation.
    is_shared: bool,
}

impl Freed {
    /// All that are free, in the order in which the program reads them.
    pub fn all(flow: &Flow, cast: &Cast, given: &Given, ranges: &[Values], needs: &mut Needs) -> Vec<Self> {
        let mut all = IndexMap::<_, Self>::new();
        for (&(script, predicate), entry) in &flow.ledger.entries {
            for (&supply, place) in &entry.supplies {
                let is_shared = flow
                    .ledger
                    .entries
                    .iter()
                    .any(|((_, it), entry)| it.key == predicate.key && (it.negated || entry.is_own()));
                let new =
                    || Self { predicate, supply, readers: Vec::new(), fluent: None, place: place.clone(), is_shared };
                let (script, instances) = (&cast.scripts[script], instances(predicate, entry, ranges, needs, place));
                let names = script.names.iter().copied().map(Some).chain(script.has_newborns.then_some(None));
                let freed = all.entry((predicate, supply == Supply::Message)).or_insert_with(new);
                freed.readers.extend(names.map(|name| (name, instances.clone())));
                if script.has_newborns {
                    needs.gap(
                        format_args!("any number of created agents may each get their own `{}`", named(predicate)),
                        place,
                    );
                }
            }
        }
        let mut taken: IndexSet<_> = flow.ledger.entries.keys().map(|(_, predicate)| predicate.key.name).collect();
        for freed in all.values_mut().filter(|freed| freed.supply == Supply::Percept && !freed.is_plain()) {
            let Predicate { key, negated, .. } = freed.predicate;
            let mut name = format!("sees_{}{}", if negated { "not_" } else { "" }, key.name);
            while given.mentions(&name) || !taken.insert(Symbol::new(&name)) {
                name.push('_');
            }
            freed.fluent = Some(Symbol::new(&name));
        }
        all.into_values().collect()
    }

    /// True if the theory has one fluent, of the belief's own name, for all who perceive it.
    pub fn is_plain(&self) -> bool {
        self.supply == Supply::Percept && !self.predicate.negated && self.readers.len() == 1
    }

    fn instances(&self) -> IndexSet<&Term> {
        self.readers.iter().flat_map(|(_, instances)| instances).collect()
    }

    /// `temp(29, 30 or 31)`, for a person.
    pub fn summary(&self) -> String {
        let sign = if self.predicate.negated { "~" } else { "" };
        let range = |at: usize| {
            let values: Values = self.instances().iter().map(|instance| instance.args()[at].clone()).collect();
            let shown: Vec<_> = values.iter().take(7).map(Term::to_string).collect();
            format!("{}{}", shown.join("|"), if values.len() > shown.len() { "|…" } else { "" })
        };
        let ranges: Vec<_> = (0..self.predicate.key.arity as usize).map(range).collect();
        let told = if self.supply == Supply::Message { " as a message" } else { "" };
        match ranges[..] {
            [] => format!("{}{told}", named(self.predicate)),
            _ => format!("{sign}{}({}){told}", self.predicate.key.name, ranges.join(", ")),
        }
    }
}

fn instances(predicate: Predicate, entry: &Entry, ranges: &[Values], needs: &mut Needs, place: &Span) -> Vec<Term> {
    let slots = (0..predicate.key.arity as usize).map(|at| needs.slot(predicate, at));
    let mut ranges: Vec<_> = slots.map(|slot| ranges[slot].clone()).collect();
    while ranges.iter().fold(1_usize, |count, range| count.saturating_mul(range.len())) > MAX_INSTANCES {
        ranges.iter_mut().max_by_key(|range| range.len()).map(Values::pop_last);
        needs.gap(format_args!("`{}` would have more than {MAX_INSTANCES} instances", named(predicate)), place);
    }
    let kept: Vec<_> = entry.kept().collect();
    let all = product(&ranges).into_iter().map(|args| Term::compound(predicate.key.name, args));
    all.filter(|instance| !kept.iter().any(|own| own.unifies_with(instance))).collect()
}

/// True if the theory must say who perceives what.
pub(super) fn needs_percepts(freed: &[Freed], cast: &Cast) -> bool {
    let mut percepts = freed.iter().filter(|it| it.supply == Supply::Percept);
    percepts.any(|it| !cast.is_one_agent() || !it.is_plain() || it.is_shared)
}

pub(super) struct Writer<'a> {
    pub flow: &'a Flow,
    pub cast: &'a Cast,
    pub given: &'a Given,
    pub text: String,
}

impl Writer<'_> {
    pub fn write(mut self, freed: &[Freed], has_percepts: bool, gaps: &IndexSet<String>) -> String {
        if !gaps.is_empty() {
            self.text += "//\n// This world may be too small, so `--open` proves nothing in it. Widen it, or accept it as it is.\n";
            gaps.iter().for_each(|gap| _ = writeln!(self.text, "// gap: {}", gap.replace(char::is_control, " ")));
        }
        for freed in freed {
            _ = writeln!(
                self.text,
                "\n// {} reads `{}`, and nothing makes it true.",
                line(&freed.place),
                named(freed.predicate)
            );
            match (freed.supply, freed.fluent) {
                (Supply::Message, _) => self.messages(freed),
                (Supply::Percept, None) => self.plain(freed, has_percepts),
                (Supply::Percept, Some(name)) => self.apart(freed, name),
            }
        }
        let read = self.flow.ledger.entries.iter().filter(|(_, entry)| entry.is_read() && entry.supplies.is_empty());
        let (theirs, own): (IndexSet<_>, IndexSet<_>) =
            read.map(|((_, it), _)| *it).partition(|it| self.given.has(*it));
        if has_percepts && !self.given.has_percepts && !theirs.is_empty() {
            self.text += "\n// With a `percept` sentence, the agents perceive nothing else. So these are said too.\n";
            theirs.into_iter().for_each(|predicate| self.perceive_as_before(predicate));
        }
        if !self.flow.actions.is_empty() {
            self.text += "\n// Nothing declares these actions, so they succeed.\n";
            self.sentence("poss", self.flow.actions.keys().copied().map(any_instance).collect());
        }
        let own: Vec<_> = own.into_iter().filter(|it| freed.iter().all(|freed| freed.predicate != *it)).collect();
        if !own.is_empty() {
            self.text += "\n// These beliefs are not free.\n";
            let start = self.text.len();
            self.sentence("", own.into_iter().map(named).collect());
            let list = self.text.split_off(start);
            list.lines().for_each(|names| _ = writeln!(self.text, "// {}", names.trim()));
        }
        self.text
    }

    /// A keyword and its items, on as many lines as they need.
    fn sentence(&mut self, keyword: &str, items: Vec<String>) {
        let (mut line, count) = (keyword.to_owned(), items.len());
        for (at, item) in items.into_iter().enumerate() {
            if at > 0 && line.len() + item.len() > WIDTH {
                _ = writeln!(self.text, "{}", std::mem::replace(&mut line, " ".repeat(keyword.len())));
            }
            _ = write!(line, " {item}{}", if at + 1 == count { "." } else { "," });
        }
        if count > 0 {
            _ = writeln!(self.text, "{line}");
        }
    }

    fn free(&mut self, fluents: impl Iterator<Item = Term>) {
        // After `free`, these words would start another kind of sentence.
        let shown = |fluent: Term| match fluent.named() {
            (word @ ("oneof" | "some" | "event"), []) => format!("'{word}'"),
            _ => written_literal(&fluent, &[]),
        };
        self.sentence("free", fluents.map(shown).collect());
    }

    fn plain(&mut self, freed: &Freed, has_percepts: bool) {
        self.free(freed.instances().into_iter().cloned());
        let (head, reader) = (head(freed.predicate), freed.readers[0].0);
        match reader.filter(|_| !self.cast.is_one_agent()) {
            Some(name) => _ = writeln!(self.text, "percept {head} if .my_name({}) & {head}.", atom(name)),
            None if has_percepts => _ = writeln!(self.text, "percept {}.", any_instance(freed.predicate.key)),
            None => {}
        }
    }

    /// A fluent of another name for each agent that reads it.
    fn apart(&mut self, freed: &Freed, name: Symbol) {
        let key = freed.predicate.key;
        let fluent =
            |reader: Option<Term>, of: &Term| Term::compound(name, reader.into_iter().chain(of.args().to_vec()));
        let head = head(freed.predicate);
        let names: Vec<_> =
            (1..=key.arity).map(|at| format!("X{at}")).chain(["Me".into()]).map(|it| Symbol::new(&it)).collect();
        let asked = |reader| written_literal(&fluent(reader, &key.pattern()), &names);
        if self.cast.is_one_agent() || freed.readers.iter().any(|(reader, _)| reader.is_none()) {
            self.free(freed.instances().into_iter().map(|instance| fluent(None, instance)));
            _ = writeln!(self.text, "percept {head} if {}.", asked(None));
            return;
        }
        for (reader, instances) in &freed.readers {
            self.free(instances.iter().map(|instance| fluent(reader.map(Term::Atom), instance)));
        }
        _ = writeln!(self.text, "percept {head} if .my_name(Me) & {}.", asked(Some(Term::Var(key.arity))));
    }

    fn perceive_as_before(&mut self, predicate: Predicate) {
        let head = head(predicate);
        _ = writeln!(self.text, "percept {head} if {head}.");
    }

    fn messages(&mut self, freed: &Freed) {
        for (reader, instances) in &freed.readers {
            let Some(reader) = reader.map(atom) else { continue };
            for force in ["tell", "untell"] {
                let send =
                    |it| format!(".send({reader}, {force}, {})", written_literal(&signed(freed.predicate, it), &[]));
                self.sentence("free", instances.iter().map(send).collect());
            }
        }
    }
}

/// `at(_, _)`
fn any_instance(key: Key) -> String {
    written_literal(&key.pattern(), &vec![Symbol::new("_"); key.arity as usize])
}

fn atom(name: Symbol) -> String {
    written_literal(&Term::Atom(name), &[])
}

fn signed(predicate: Predicate, atom: &Term) -> Term {
    if predicate.negated { Term::compound(sym::TILDE, [atom.clone()]) } else { atom.clone() }
}

/// `~at(X1, X2)`
fn head(predicate: Predicate) -> String {
    let names: Vec<_> = (1..=predicate.key.arity).map(|at| Symbol::new(&format!("X{at}"))).collect();
    written_literal(&signed(predicate, &predicate.key.pattern()), &names)
}
