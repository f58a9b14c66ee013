//! Ax(P) ∪ Ax_D as one file of ISO Prolog. What is the same for every agent is in `prelude/iso`.

mod portable;
mod program;

use std::fmt::Write;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Logic;
use super::listing::in_comment;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::syntax::alp;
use crate::syntax::sit::Domain;
use crate::term::{Key, Term};
use crate::theory::clauses::Axiom;
use crate::theory::world::World;

macro_rules! part {
    ($name:literal) => {
        include_str!(concat!("../../../prelude/iso/", $name, ".pl"))
    };
}

/// `sources` are the files of the program and of the theory, whose sentences are `domain`.
pub(crate) fn export(logic: &Logic, world: &World, domain: Option<Domain>, sources: &[&Source]) -> Result<String> {
    let plans_ahead =
        logic.prelude.clauses.iter().flat_map(|it| it.body.subterms()).any(|it| it.name() == Some("completes"));
    let (theory, declarations) = match domain {
        Some(_) => (part!("worlds"), concat!(part!("program_axioms"), "\n", part!("theory_axioms"))),
        None => (part!("no_theory"), part!("program_axioms")),
    };
    let lookahead = plans_ahead.then_some(part!("lookahead"));
    let generic =
        Vec::from_iter([part!("runs"), part!("beliefs"), theory].into_iter().chain(lookahead).chain([part!("terms")]));
    let generic = generic.join("\n");
    let heads = alp::parse(&Source::new("prelude/iso", &*generic))?.clauses.into_iter().map(|clause| clause.head.key());
    let taken: FxHashSet<_> = heads.chain(declarations.lines().filter_map(declared)).collect();

    let mut axioms = program::axioms(logic, &taken)?;
    axioms.extend(world.axioms()?);
    if let Some(domain) = domain {
        axioms.extend(crate::theory::axioms_of(domain, &axioms)?);
    }
    let text = |axiom| portable::text(axiom, sources);
    let mut predicates = IndexMap::<Key, String>::new();
    for axiom in axioms {
        *predicates.entry(axiom.head.key()).or_default() += &text(axiom)?;
    }

    let mut domain_axioms = String::new();
    for line in declarations.lines() {
        match declared(line) {
            Some(key) => domain_axioms += &predicates.shift_remove(&key).map_or_else(|| text(never(key)), Ok)?,
            None => _ = writeln!(domain_axioms, "{line}"),
        }
    }
    let names: Vec<_> =
        sources.iter().map(|source| in_comment(source.name()).replace(|c: char| !c.is_ascii(), "?")).collect();
    let program = predicates.into_values().collect::<Vec<_>>().join("\n");
    Ok(format!("% {}\n%\n{}\n{program}\n{domain_axioms}\n{generic}", names.join(" with "), part!("opening")))
}

/// The predicate in a line `:- dynamic(name/arity).`, in whose place its clauses go.
fn declared(line: &str) -> Option<Key> {
    let (name, arity) = line.strip_prefix(":- dynamic(")?.strip_suffix(").")?.split_once('/')?;
    Some(Key::new(name, arity.parse().ok()?))
}

/// The clause of a predicate that holds of nothing.
fn never(key: Key) -> Axiom {
    Axiom { head: key.pattern(), body: Term::atom("fail"), names: Vec::new() }
}
