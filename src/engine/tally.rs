//! Which of a program's plans and actions the steps of a search have taken.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustc_hash::FxHashMap;

use super::Step;
use crate::base::source::Span;
use crate::term::jason::core;
use crate::term::{Key, Term};

/// How to tell that a step has taken something.
pub(crate) enum Sign {
    /// Its notes have this place.
    Noted(Span),
    /// The same, and it does an action.
    ActsAt(Span),
    /// It does an instance of this action.
    Does(Term),
}

/// All threads of a search write here. Each sign is known by its position.
#[derive(Default)]
pub(crate) struct Tally {
    /// With whether the step must act.
    by_place: FxHashMap<Range<usize>, Vec<(usize, Span, bool)>>,
    by_action: FxHashMap<Key, Vec<(usize, Term)>>,
    is_seen: Vec<AtomicBool>,
}

impl Tally {
    /// Gives the sign's position.
    pub fn add(&mut self, sign: Sign) -> usize {
        let (position, must_act) = (self.is_seen.len(), matches!(sign, Sign::ActsAt(_)));
        self.is_seen.push(false.into());
        match sign {
            Sign::Noted(place) | Sign::ActsAt(place) => {
                self.by_place.entry(place.range.clone()).or_default().push((position, place, must_act));
            }
            Sign::Does(action) => {
                let action = core(&action);
                // An action may have the name of a function.
                let pattern = Some(action.without_arithmetic()).filter(|pattern| pattern.key() == action.key());
                self.by_action
                    .entry(action.key())
                    .or_default()
                    .push((position, pattern.unwrap_or(action.key().pattern())));
            }
        }
        position
    }

    /// Hears of a step that has its notes.
    pub fn record(&self, step: &Step) {
        self.record_at(step.notes.as_ref().map_or(&[], |notes| &notes.places), step.action.as_ref());
    }

    pub fn record_at(&self, places: &[Span], action: Option<&Term>) {
        for noted in places {
            for (position, place, must_act) in self.by_place.get(&noted.range).into_iter().flatten() {
                // A file that is included twice may have been read twice.
                if place.source.name() == noted.source.name() && (!must_act || action.is_some()) {
                    self.is_seen[*position].store(true, Relaxed);
                }
            }
        }
        let Some(action) = action.map(core) else { return };
        for (position, pattern) in self.by_action.get(&action.key()).into_iter().flatten() {
            if !self.has_seen(*position) && pattern.unifies_with(action) {
                self.is_seen[*position].store(true, Relaxed);
            }
        }
    }

    pub fn has_seen(&self, position: usize) -> bool {
        self.is_seen[position].load(Relaxed)
    }

    pub fn is_full(&self) -> bool {
        self.is_seen.iter().all(|is_seen| is_seen.load(Relaxed))
    }
}
