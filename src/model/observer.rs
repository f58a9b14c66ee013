//! Which of a property's propositions are true in a configuration.

use super::expansion::Label;
use super::formula::{Atom, Formula};
use super::latest::{Latest, LatestActions};
use crate::base::error::{Error, Result};
use crate::engine::{Config, Detail, Edges, Outcome, Step, Stepper};
use crate::term::{Term, sym};
use crate::theory::world::Situation;

pub(crate) struct Observer<'a> {
    pub atoms: &'a [Atom],
    pub propositions: Vec<Formula>,
    /// The atoms that the propositions have.
    used: Vec<u32>,
    pub latest: LatestActions<'a>,
    /// Sorted. A step that only makes these true may come sooner, and what is sought is still found.
    pub helpful: Vec<(u32, bool)>,
}

/// A configuration in which every proposition has one answer.
pub(crate) struct Observation {
    pub label: Label,
    pub config: Config,
    /// True in the moment of a `does`, in which nobody moves.
    pub is_momentary: bool,
    edges: Option<Edges>,
    detail: Detail,
}

impl Observation {
    fn edges(&mut self, stepper: &dyn Stepper) -> Result<&Edges> {
        match &mut self.edges {
            Some(edges) => Ok(edges),
            unknown => Ok(unknown.insert(stepper.successors(&self.config, self.detail)?)),
        }
    }

    pub fn take_edges(&mut self, stepper: &dyn Stepper) -> Result<Edges> {
        if self.is_momentary {
            return Ok(vec![(Step::default(), self.config.clone())]);
        }
        self.edges.take().map_or_else(|| stepper.successors(&self.config, self.detail), Ok)
    }
}

impl<'a> Observer<'a> {
    pub fn new(atoms: &'a [Atom], propositions: Vec<Formula>) -> Self {
        let mut used = Vec::new();
        propositions.iter().for_each(|proposition| proposition.each_atom(&mut |atom| used.push(atom)));
        used.sort_unstable();
        used.dedup();
        let latest = LatestActions::new(used.iter().map(|&number| (number, &atoms[number as usize])));
        Self { atoms, propositions, used, latest, helpful: Vec::new() }
    }

    pub fn used_atoms(&self) -> impl Iterator<Item = (u32, &'a Atom)> {
        self.used.iter().map(|&number| (number, &self.atoms[number as usize]))
    }

    /// One observation, or several if the property asks what the configuration leaves open. `detail` is for their edges.
    pub fn observe(
        &self,
        stepper: &dyn Stepper,
        config: Config,
        latest: Latest,
        detail: Detail,
    ) -> Result<Vec<Observation>> {
        if !stepper.world().has_free_fluents() {
            return self.observe_decided(stepper, config, latest, detail);
        }
        let mut all = Vec::new();
        stepper.each_case(config, |case, _| {
            self.observe_decided(stepper, case.clone(), latest, detail).map(|observations| all.extend(observations))
        })?;
        Ok(all)
    }

    /// The same, where the free fluents that the property asks about have values.
    fn observe_decided(
        &self,
        stepper: &dyn Stepper,
        config: Config,
        latest: Latest,
        detail: Detail,
    ) -> Result<Vec<Observation>> {
        let detail = Detail { messages: self.latest.sees_messages(), ..detail };
        let is_momentary = self.latest.after_moment(latest).is_some();
        let cases = stepper.cases(&config, &mut self.used_atoms().filter_map(|(_, atom)| atom.question()))?;
        let mut open =
            if cases.is_empty() { vec![(config, 0)] } else { cases.into_iter().map(|case| (case, 0)).collect() };
        let mut observations = Vec::new();
        while let Some((config, splits)) = open.pop() {
            let mut observed = Observation { label: 0, config, is_momentary, edges: None, detail };
            let parts = self.read(stepper, &mut observed, latest, &|_| None)?;
            if parts.is_empty() {
                observations.push(observed);
            } else if splits < 2 * self.propositions.len() {
                open.extend(
                    parts.into_iter().map(|situation| (Config { situation, ..observed.config.clone() }, splits + 1)),
                );
                stepper.world().budget.check()?;
            } else {
                return Err(unsettled());
            }
        }
        Ok(observations)
    }

    /// The label where `given` has the truth of each atom about the agents or the end. `None` if the world splits.
    pub fn label_given(
        &self,
        stepper: &dyn Stepper,
        config: Config,
        latest: Latest,
        given: impl Fn(u32) -> Option<bool>,
    ) -> Result<Option<Label>> {
        let mut observed =
            Observation { label: 0, config, is_momentary: false, edges: None, detail: Detail::default() };
        match self.read(stepper, &mut observed, latest, &given) {
            Err(Error::Undecided(_)) => Ok(None),
            splits => Ok(splits?.is_empty().then_some(observed.label)),
        }
    }

    /// Writes the label, unless a proposition splits the world. It then gives the parts.
    fn read(
        &self,
        stepper: &dyn Stepper,
        observed: &mut Observation,
        latest: Latest,
        given: &dyn Fn(u32) -> Option<bool>,
    ) -> Result<Vec<Situation>> {
        for (bit, proposition) in self.propositions.iter().enumerate() {
            let mut ask = |atom| {
                given(atom).map_or_else(|| self.ask(atom, stepper, observed, latest), |truth| Ok(Term::truth(truth)))
            };
            let rest = rest(proposition, &mut ask, &mut 0)?;
            let truth = match rest.view() {
                (sym::TRUE, []) => true,
                (sym::FALSE, []) => false,
                _ => match stepper.holds(&observed.config, &rest)? {
                    None => stepper.knows(&observed.config, &rest)?,
                    Some(answers) if answers.len() == 1 => answers[0].0,
                    Some(answers) if answers.is_empty() => return Err(unsettled()),
                    Some(answers) => return Ok(answers.into_iter().map(|(_, situation)| situation).collect()),
                },
            };
            observed.label |= Label::from(truth) << bit;
        }
        Ok(Vec::new())
    }

    /// `true`, `false`, or the formula whose truth in the world decides.
    fn ask(&self, atom: u32, stepper: &dyn Stepper, observed: &mut Observation, latest: Latest) -> Result<Term> {
        let mut ends_in = |outcome| -> Result<bool> {
            Ok(observed.edges(stepper)?.is_empty() && stepper.outcome(&observed.config)? == outcome)
        };
        let truth = match &self.atoms[atom as usize] {
            Atom::Done => ends_in(Outcome::Success)? || stepper.is_done_in_free_world(&observed.config)?,
            Atom::Stuck => ends_in(Outcome::Stuck)?,
            Atom::Holds(formula) if stepper.world().reaches_theory(formula) => {
                return Ok(formula.clone());
            }
            Atom::Knows(formula) | Atom::Holds(formula) => stepper.knows(&observed.config, formula)?,
            Atom::Act(_) => self.latest.is_true(latest, atom),
            Atom::Pursues(attitude, goal) => stepper.has_attitude(&observed.config, *attitude, goal)?,
            Atom::Failed => stepper.has_failed(&observed.config)?,
            Atom::Standstill => stepper.has_timers(&observed.config) && !self.latest.is_true(latest, atom),
        };
        Ok(Term::truth(truth))
    }
}

pub(crate) fn unsettled() -> Error {
    Error::fault("the theory does not settle whether what the property asks of the world holds")
}

/// What is left of a proposition when all but its `holds` atoms are answered, as one question to the theory.
/// So the worlds split in two for a proposition, however many atoms it has.
fn rest(formula: &Formula, ask: &mut impl FnMut(u32) -> Result<Term>, variables: &mut u32) -> Result<Term> {
    if let Formula::Literal(atom, wanted) = formula {
        let answer = ask(*atom)?.shifted(*variables);
        *variables = answer.var_bound().max(*variables);
        return Ok(match answer.view() {
            _ if *wanted => answer,
            (truth @ (sym::TRUE | sym::FALSE), []) => Term::truth(truth == sym::FALSE),
            _ => Term::compound(sym::NOT, [answer]),
        });
    }
    let is_all = matches!(formula, Formula::All(_));
    let mut open = Vec::new();
    for part in formula.parts() {
        match rest(part, ask, variables)? {
            decisive if decisive == Term::truth(!is_all) => return Ok(decisive),
            neutral if neutral == Term::truth(is_all) => {}
            question => open.push(question),
        }
    }
    Ok(Term::join(if is_all { sym::AND } else { sym::OR }, open, Term::truth(is_all)))
}
