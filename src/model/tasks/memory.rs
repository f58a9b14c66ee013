//! Answers, remembered by the beliefs that they depend on.
//!
//! An answer is worked out once, on beliefs that note each lookup. The lookups and what they found are a path
//! in a decision tree. Any state that takes the same path has the same answer.
//!
//! A theory's state is among the facts as its number, which no belief can be.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::base::error::Result;
use crate::model::unrepeatable;
use crate::term::Term;
use crate::theory::facts::{Lookup, Predicate, atom_of};

/// The root of a tree, or a branch of one.
pub(super) type Fork = u32;

#[derive(Clone, Copy, PartialEq)]
enum Test {
    Unknown,
    Answer(u32),
    /// Goes on at `absent`, or at the fork after it if the state has the fact.
    Fact {
        fact: u32,
        absent: Fork,
    },
    /// Goes through `branches` by each fact that may match, and then by `END`.
    Pattern(u32),
}

const END: u32 = u32::MAX;

/// A predicate, or `None` for any, and the arguments that are given.
#[derive(PartialEq, Eq, Hash)]
struct Pattern {
    predicate: Option<u32>,
    arguments: SmallVec<[(u32, u32); 2]>,
}

#[derive(Default)]
pub(super) struct Memory {
    tests: Vec<Test>,
    branches: FxHashMap<(Fork, u32), Fork>,
    patterns: IndexSet<Pattern, FxBuildHasher>,
    facts: IndexSet<Term, FxBuildHasher>,
    /// Each fact's predicate and arguments, as numbers.
    shapes: Vec<(u32, SmallVec<[u32; 4]>)>,
    predicates: IndexSet<Predicate, FxBuildHasher>,
    arguments: IndexSet<Term, FxBuildHasher>,
}

impl Memory {
    pub fn new_tree(&mut self) -> Fork {
        self.tests.push(Test::Unknown);
        self.tests.len() as Fork - 1
    }

    pub fn fact(&self, number: u32) -> &Term {
        &self.facts[number as usize]
    }

    pub fn fact_number(&mut self, fact: &Term) -> u32 {
        self.facts.get_index_of(fact).unwrap_or_else(|| {
            let predicate = self.predicates.insert_full(Predicate::of(fact)).0 as u32;
            let arguments = atom_of(fact).args().iter().map(|arg| self.arguments.insert_full(arg.clone()).0 as u32);
            self.shapes.push((predicate, arguments.collect()));
            self.facts.insert_full(fact.clone()).0
        }) as u32
    }

    #[inline]
    fn matches(&self, pattern: &Pattern, fact: u32) -> bool {
        let (predicate, arguments) = &self.shapes[fact as usize];
        pattern.predicate.is_none_or(|wanted| wanted == *predicate)
            && pattern.arguments.iter().all(|&(at, argument)| arguments[at as usize] == argument)
    }

    /// The answer for these facts, which are sorted.
    #[inline]
    pub fn recall(&self, mut at: Fork, facts: &[u32]) -> Option<u32> {
        loop {
            at = match self.tests[at as usize] {
                Test::Unknown => return None,
                Test::Answer(answer) => return Some(answer),
                Test::Fact { fact, absent } => absent + Fork::from(facts.binary_search(&fact).is_ok()),
                Test::Pattern(pattern) => {
                    let pattern = &self.patterns[pattern as usize];
                    let mut found = facts.iter().copied().filter(|&fact| self.matches(pattern, fact));
                    let last = found.try_fold(at, |at, fact| self.branches.get(&(at, fact)).copied())?;
                    *self.branches.get(&(last, END))?
                }
            };
        }
    }

    /// Keeps the answer that came of these lookups in these facts.
    pub fn keep(&mut self, mut at: Fork, facts: &[u32], lookups: &[Lookup], answer: u32) -> Result<()> {
        for lookup in lookups {
            let known = self.tests[at as usize];
            let (test, next) = match lookup {
                Lookup::Matches(fact) if fact.is_ground() => {
                    let fact = self.fact_number(fact);
                    let absent = if let Test::Fact { absent, .. } = known {
                        absent
                    } else {
                        [self.new_tree(), self.new_tree()][0]
                    };
                    (Test::Fact { fact, absent }, absent + Fork::from(facts.binary_search(&fact).is_ok()))
                }
                _ => {
                    let number = self.pattern_number(lookup);
                    let pattern = &self.patterns[number as usize];
                    let found: Vec<_> = facts.iter().copied().filter(|&fact| self.matches(pattern, fact)).collect();
                    (Test::Pattern(number), found.into_iter().chain([END]).fold(at, |at, fact| self.branch(at, fact)))
                }
            };
            self.set(at, test)?;
            at = next;
            // Nothing is left to tell apart, and a lookahead's further lookups depend on what it remembers.
            if *lookup == Lookup::All {
                break;
            }
        }
        self.set(at, Test::Answer(answer))
    }

    fn set(&mut self, at: Fork, test: Test) -> Result<()> {
        let known = std::mem::replace(&mut self.tests[at as usize], test);
        if known == Test::Unknown || known == test { Ok(()) } else { Err(unrepeatable()) }
    }

    fn branch(&mut self, at: Fork, fact: u32) -> Fork {
        self.branches.get(&(at, fact)).copied().unwrap_or_else(|| {
            let fork = self.new_tree();
            self.branches.insert((at, fact), fork);
            fork
        })
    }

    fn pattern_number(&mut self, lookup: &Lookup) -> u32 {
        let pattern = match lookup {
            Lookup::All => Pattern { predicate: None, arguments: SmallVec::new() },
            Lookup::Theory => return self.pattern_number(&Lookup::Matches(Term::Int(0))),
            Lookup::Matches(literal) => {
                let given = (0..).zip(atom_of(literal).args()).filter(|(_, arg)| arg.is_ground());
                Pattern {
                    predicate: Some(self.predicates.insert_full(Predicate::of(literal)).0 as u32),
                    arguments: given.map(|(at, arg)| (at, self.arguments.insert_full(arg.clone()).0 as u32)).collect(),
                }
            }
        };
        self.patterns.insert_full(pattern).0 as u32
    }
}
