//! Properties that few runs of a system break, or just none. A property that is drawn blindly seldom tells much.

use fastrand::Rng;

use super::{NONE, claim, stepper};
use crate::model::expansion::{Expansion, Label, Model};
use crate::model::formula::Formula;
use crate::model::observer::Observer;
use crate::model::vector::{Tables, Vector};
use crate::{Agent, Options};

/// The truth of some atoms, by their positions.
type Literals = Vec<(usize, bool)>;

pub struct Sampler {
    random: Rng,
    atoms: Vec<String>,
    /// The labels along some runs, with a bit for each atom.
    runs: Vec<Vec<Label>>,
}

/// A variable must not seem to join two atoms.
fn with_own_variables(parts: impl Iterator<Item = String>, used: &mut usize) -> Vec<String> {
    let own = |part: String| {
        *used += 1;
        part.replace('V', &format!("V{used}"))
    };
    parts.map(own).collect()
}

fn holds(literals: &Literals, label: Label) -> bool {
    literals.iter().all(|&(atom, truth)| (label >> atom & 1 == 1) == truth)
}

impl Sampler {
    pub fn new(agent: &Agent, options: &Options, atoms: Vec<String>, seed: u64) -> Self {
        let claims: Vec<_> = atoms.iter().map(|atom| claim(atom).atoms.remove(0)).collect();
        let stepper = stepper(agent, options, &claim(&with_own_variables(atoms.iter().cloned(), &mut 0).join(" | ")));
        let observer =
            Observer::new(&claims, (0..atoms.len() as u32).map(|atom| Formula::Literal(atom, true)).collect());
        let mut model = Vector::new(&Tables::new(&*stepper, &observer, false), NONE).unwrap();
        let (starts, out, mut random) = (model.initial().unwrap(), &mut Expansion::default(), Rng::with_seed(seed));
        let mut run = |number: usize| {
            let (mut state, mut labels, mut running) = (starts[number % starts.len()].clone(), Vec::new(), 0);
            for _ in 0..120 {
                out.clear();
                model.expand(&state, out).unwrap();
                let view = &out.views[random.usize(..out.views.len())];
                labels.push(view.label);
                // An agent goes on for a while, so that some get far ahead.
                let edges = &out.edges[view.edges.clone()];
                let keeps_on = random.usize(..1 << (number % 4)) > 0 && edges.iter().any(|edge| edge.who == running);
                let edges: Vec<_> = edges.iter().filter(|edge| !keeps_on || edge.who == running).collect();
                let Some(edge) = random.choice(edges) else { break };
                (state, running) = (out.bytes[edge.target.clone()].to_vec(), edge.who);
            }
            labels.dedup();
            labels
        };
        let runs = (0..24).map(&mut run).collect();
        Self { random, atoms, runs }
    }

    /// A few of the atoms that change, as `label` has them.
    fn literals(&mut self, label: Label, changing: &[usize], most: usize) -> Literals {
        let count = self.random.usize(1..=most);
        self.random.choose_multiple(changing, count).into_iter().map(|&atom| (atom, label >> atom & 1 == 1)).collect()
    }

    /// States that come one after another on a sampled run, and on as few others as may be. The last may be the run's last.
    fn rare_course(&mut self, length: usize, ends: bool) -> Vec<Literals> {
        let varies = |atom: &usize| self.runs.iter().flatten().any(|label| (label ^ self.runs[0][0]) >> atom & 1 == 1);
        // A property that names a worker switches its symmetry off, and one about actions most of the order.
        let (has_names, has_acts) = (self.random.bool(), self.random.u8(..3) == 0);
        let is_wanted = |atom: &usize| {
            let text = &self.atoms[*atom];
            (has_names || !text.starts_with('w')) && (has_acts || !text.contains("does(") && !text.contains("did("))
        };
        let changing: Vec<_> = (0..self.atoms.len()).filter(varies).filter(is_wanted).collect();
        let changing = if changing.is_empty() { vec![0] } else { changing };
        let mut candidates = Vec::new();
        for _ in 0..40 {
            let run = self.runs[self.random.usize(..self.runs.len())].clone();
            let mut places: Vec<_> = (0..length).map(|_| self.random.usize(..run.len())).collect();
            places.sort_unstable();
            places[length - 1] = if ends { run.len() - 1 } else { places[length - 1] };
            candidates.push(
                places.into_iter().map(|at| self.literals(run[at], &changing, 4 - length.min(2))).collect::<Vec<_>>(),
            );
        }
        let follows = |run: &&Vec<Label>, course: &[Literals]| {
            let reached =
                course.iter().try_fold(0, |from, literals| (from..run.len()).find(|&at| holds(literals, run[at])));
            reached.is_some() && (!ends || holds(&course[length - 1], run[run.len() - 1]))
        };
        candidates.into_iter().min_by_key(|course| self.runs.iter().filter(|run| follows(run, course)).count()).unwrap()
    }

    pub fn property(&mut self) -> String {
        let (shape, length, ends) = [
            ("always not A", 1, false),
            ("always not A", 1, false),
            ("always (done -> not A)", 1, true),
            ("always (done -> not A)", 1, true),
            ("always (A -> always not B)", 2, false),
            ("not eventually (A & eventually (B & eventually C))", 3, false),
            ("always eventually not A", 1, true),
            ("always (A -> eventually not B)", 2, true),
            ("always (A -> always eventually not B)", 2, true),
            ("not (A until B)", 2, false),
            ("eventually not A", 1, true),
        ][self.random.usize(..11)];
        let mut course = self.rare_course(length, ends);
        // With one literal turned round, as a rule no run has it.
        if self.random.u8(..4) == 0 {
            let literals = &mut course[self.random.usize(..length)];
            literals[0].1 = !literals[0].1;
        }
        let (mut property, used) = (shape.to_owned(), &mut 0);
        for (name, literals) in ["A", "B", "C"].into_iter().zip(course) {
            let literals = literals
                .into_iter()
                .map(|(atom, truth)| format!("{}{}", if truth { "" } else { "not " }, self.atoms[atom]));
            property = property.replace(name, &format!("({})", with_own_variables(literals, used).join(" & ")));
        }
        property
    }
}
