//! Which of a property's propositions are true in a configuration.

use super::automaton::Label;
use super::formula::{Atom, Formula};
use super::intern::Interner;
use crate::base::error::{Error, Result};
use crate::engine::{Config, Detail, Edges, Outcome, Stepper};
use crate::term::{Term, sym};
use crate::theory::world::Situation;

pub(crate) struct Observer<'a> {
    pub atoms: &'a [Atom],
    pub propositions: Vec<Formula>,
    /// The atoms that the propositions have.
    used: Vec<u32>,
    /// The sets of `did` atoms that an action makes true. The first is the empty one.
    deeds: Interner<Vec<u32>>,
}

/// A configuration in which every proposition has one answer.
pub(crate) struct Sight {
    pub label: Label,
    pub config: Config,
    edges: Option<Edges>,
}

impl Sight {
    fn edges(&mut self, stepper: &dyn Stepper, detail: Detail) -> Result<&Edges> {
        match &mut self.edges {
            Some(edges) => Ok(edges),
            unknown => Ok(unknown.insert(stepper.successors(&self.config, detail)?)),
        }
    }

    pub fn take_edges(&mut self, stepper: &dyn Stepper, detail: Detail) -> Result<Edges> {
        self.edges.take().map_or_else(|| stepper.successors(&self.config, detail), Ok)
    }
}

impl<'a> Observer<'a> {
    /// What is noted of the latest action before there is one.
    pub const NO_DEED: u32 = 0;

    pub fn new(atoms: &'a [Atom], propositions: Vec<Formula>) -> Self {
        let mut used = Vec::new();
        propositions.iter().for_each(|proposition| proposition.each_atom(&mut |atom| used.push(atom)));
        used.sort_unstable();
        used.dedup();
        let deeds = Interner::default();
        deeds.number(Vec::new());
        Self { atoms, propositions, used, deeds }
    }

    pub fn used_atoms(&self) -> impl Iterator<Item = (u32, &'a Atom)> {
        self.used.iter().map(|&number| (number, &self.atoms[number as usize]))
    }

    /// All that the property can tell of the latest action, after a step that may do one.
    pub fn deed_after(&self, before: u32, action: Option<&Term>) -> u32 {
        let Some(action) = action else { return before };
        let is_done = |(_, atom): &(u32, &Atom)| matches!(atom, Atom::Did(pattern) if pattern.unifies_with(action));
        let done: Vec<_> = self.used_atoms().filter(is_done).map(|(number, _)| number).collect();
        if done.is_empty() { Self::NO_DEED } else { self.deeds.number(done) }
    }

    pub fn did(&self, deed: u32, atom: u32) -> bool {
        deed != Self::NO_DEED && self.deeds[deed].binary_search(&atom).is_ok()
    }

    /// One sight, or several if `holds` asks what the situation leaves open. `detail` is for their edges.
    pub fn sights(&self, stepper: &dyn Stepper, config: Config, deed: u32, detail: Detail) -> Result<Vec<Sight>> {
        let (mut sights, mut open) = (Vec::new(), vec![(config, 0)]);
        'configs: while let Some((config, splits)) = open.pop() {
            let mut sight = Sight { label: 0, config, edges: None };
            for (bit, proposition) in self.propositions.iter().enumerate() {
                let rest = rest(proposition, &mut |atom| self.ask(atom, stepper, &mut sight, deed, detail), &mut 0)?;
                let truth = match rest.view() {
                    (sym::TRUE, []) => true,
                    (sym::FALSE, []) => false,
                    _ => match stepper.holds(&sight.config, &rest)?.as_deref() {
                        None => stepper.knows(&sight.config, &rest)?,
                        Some([(truth, _)]) => *truth,
                        Some(answers) if answers.len() > 1 && splits < 2 * self.propositions.len() => {
                            let split = |(_, situation): &(bool, Situation)| {
                                (Config { situation: situation.clone(), ..sight.config.clone() }, splits + 1)
                            };
                            open.extend(answers.iter().map(split));
                            stepper.world().budget.check()?;
                            continue 'configs;
                        }
                        Some(_) => {
                            return Err(Error::fault(format!("the theory does not settle whether `{rest}` holds")));
                        }
                    },
                };
                sight.label |= Label::from(truth) << bit;
            }
            sights.push(sight);
        }
        Ok(sights)
    }

    /// `true`, `false`, or the formula whose truth in the world decides.
    fn ask(&self, atom: u32, stepper: &dyn Stepper, sight: &mut Sight, deed: u32, detail: Detail) -> Result<Term> {
        let mut ends_in = |outcome| -> Result<bool> {
            Ok(sight.edges(stepper, detail)?.is_empty() && stepper.outcome(&sight.config)? == outcome)
        };
        let truth = match &self.atoms[atom as usize] {
            Atom::Done => ends_in(Outcome::Success)?,
            Atom::Stuck => ends_in(Outcome::Stuck)?,
            Atom::Holds(formula) if stepper.world().reaches_theory(formula) => {
                return Ok(formula.clone());
            }
            Atom::Knows(formula) | Atom::Holds(formula) => stepper.knows(&sight.config, formula)?,
            Atom::Did(_) => self.did(deed, atom),
            Atom::Pursues(attitude, goal) => stepper.has_attitude(&sight.config, *attitude, goal)?,
            Atom::Failed => stepper.has_failed(&sight.config)?,
        };
        Ok(constant(truth))
    }
}

fn constant(truth: bool) -> Term {
    if truth { Term::TRUE } else { Term::FALSE }
}

/// What is left of a proposition when all but its `holds` atoms are answered, as one question to the theory.
/// So the worlds split in two for a proposition, however many atoms it has.
fn rest(formula: &Formula, ask: &mut impl FnMut(u32) -> Result<Term>, variables: &mut u32) -> Result<Term> {
    if let Formula::Literal(atom, wanted) = formula {
        let answer = ask(*atom)?.shifted(*variables);
        *variables = answer.var_bound().max(*variables);
        return Ok(match answer.view() {
            _ if *wanted => answer,
            (truth @ (sym::TRUE | sym::FALSE), []) => constant(truth == sym::FALSE),
            _ => Term::compound(sym::NOT, [answer]),
        });
    }
    let is_all = matches!(formula, Formula::All(_));
    let mut open = Vec::new();
    for part in formula.parts() {
        match rest(part, ask, variables)? {
            decisive if decisive == constant(!is_all) => return Ok(decisive),
            neutral if neutral == constant(is_all) => {}
            question => open.push(question),
        }
    }
    Ok(Term::join(if is_all { sym::AND } else { sym::OR }, open, constant(is_all)))
}
