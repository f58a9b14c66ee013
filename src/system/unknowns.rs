//! What a state of a search knows of the numbers that were drawn or read from the clock: a range for each.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::intervals::{Interval, applied, rounds};
use crate::engine::jason::port::Quantity;
use crate::term::jason::{compare, unknown};
use crate::term::{Symbol, Term, sym};

/// Java draws a fraction as one of this many, evenly spaced. A clock has no more readings, for they are doubles.
const POINTS: i64 = 1 << 53;

/// The most values of a whole number that a search tries one by one.
const MOST_VALUES: f64 = 1024.0;

/// The most intervals to look at in cutting a range. Each cut through a draw takes about a hundred.
const MOST_LOOKS: usize = 120_000;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Unknowns {
    /// By key, but with the readings of a clock last, in their order.
    ranges: Vec<Range>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Range {
    points: Piece,
    quantity: Quantity,
    origin: Symbol,
}

/// The points of one number from `first` up to and with `last`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Piece {
    key: u32,
    first: i64,
    last: i64,
}

impl Piece {
    fn at(self, point: i64) -> Self {
        Self { first: point, last: point, ..self }
    }

    fn middle(self) -> i64 {
        self.first + (self.last - self.first) / 2
    }
}

impl Range {
    fn is_reading(&self) -> bool {
        matches!(self.quantity, Quantity::Time(_))
    }
}

fn key_of(term: &Term) -> Option<u32> {
    if let (sym::UNKNOWN, [Term::Int(key)]) = term.view() { Some(*key as u32) } else { None }
}

impl Unknowns {
    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    pub(super) fn add(&mut self, quantity: Quantity, origin: Symbol) -> Term {
        let key = (0..).find(|key| self.range(*key).is_none()).unwrap_or_default();
        let (first, last) = match quantity {
            Quantity::Fraction => (0, POINTS - 1),
            Quantity::Whole(least, most) => (least, most),
            Quantity::Time(_) => {
                let latest = self.ranges.iter().rfind(|range| range.quantity == quantity);
                (latest.map_or(0, |latest| latest.points.first), POINTS)
            }
        };
        let range = Range { points: Piece { key, first, last }, quantity, origin };
        let precedes = |other: &Range| range.is_reading() || !other.is_reading() && other.points.key < key;
        self.ranges.insert(self.ranges.partition_point(precedes), range);
        unknown::number(key)
    }

    /// True if one of them was read from a clock.
    pub fn has_readings(&self) -> bool {
        self.ranges.iter().any(Range::is_reading)
    }

    /// Forgets the numbers that are in none of the terms which `each_term` visits, so that states repeat.
    pub fn keep_used(&mut self, each_term: impl FnOnce(&mut dyn FnMut(&Term))) {
        if !self.is_empty() {
            let mut used = Vec::new();
            each_term(&mut |term| unknown::each_source(term, &mut |source| used.extend(key_of(source))));
            self.keep(|key| used.contains(&key));
        }
    }

    pub fn keep(&mut self, is_used: impl Fn(u32) -> bool) {
        self.ranges.retain(|range| is_used(range.points.key));
    }

    /// A clock does not go back, so its other readings narrow too.
    pub(super) fn narrow(&mut self, piece: Piece) {
        let Some(position) = self.ranges.iter().position(|range| range.points.key == piece.key) else { return };
        let quantity = self.ranges[position].quantity;
        for (at, range) in self.ranges.iter_mut().enumerate() {
            match at.cmp(&position) {
                Ordering::Equal => range.points = piece,
                _ if !range.is_reading() || range.quantity != quantity => {}
                Ordering::Less => range.points.last = range.points.last.min(piece.last),
                Ordering::Greater => range.points.first = range.points.first.max(piece.first),
            }
        }
    }

    fn range(&self, key: u32) -> Option<&Range> {
        self.ranges.iter().find(|range| range.points.key == key)
    }

    /// The values of a number, with one range narrowed to `within`.
    pub(super) fn interval(&self, number: &Term, within: Option<Piece>) -> Option<Interval> {
        if let Some(range) = key_of(number).and_then(|key| self.range(key)) {
            let Piece { first, last, .. } =
                within.filter(|piece| piece.key == range.points.key).unwrap_or(range.points);
            let unit = if range.quantity == Quantity::Fraction { POINTS as f64 } else { 1.0 };
            return Some(Interval { least: first as f64 / unit, most: last as f64 / unit });
        }
        match number.view() {
            (sym::UNKNOWN, [Term::Atom(name), operands @ ..]) => {
                let operands = operands.iter().map(|operand| number.descend(|| self.interval(operand, within)));
                applied(*name, &operands.collect::<Option<SmallVec<[_; 2]>>>()?)
            }
            (sym::ID, [_, spelt]) => spelt.as_f64().map(Interval::of),
            _ => number.as_f64().map(Interval::of),
        }
    }

    /// Whether `accepts` the order of two numbers, if that is the same for all their values.
    pub(super) fn verdict(
        &self,
        pair: [&Term; 2],
        accepts: fn(Ordering) -> bool,
        within: Option<Piece>,
    ) -> Option<bool> {
        let (left, right) = (self.interval(pair[0], within)?, self.interval(pair[1], within)?);
        let order = |left, right| compare(&Term::number(left), &Term::number(right));
        let possible = order(left.least, right.most)..=order(left.most, right.least);
        let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter();
        let mut verdicts = orders.filter(|order| possible.contains(order)).map(accepts);
        verdicts.next().filter(|&first| verdicts.all(|other| other == first))
    }

    /// The same, in a piece in which it is known to be the same throughout.
    pub(super) fn verdict_in(&self, piece: Piece, pair: [&Term; 2], accepts: fn(Ordering) -> bool) -> bool {
        self.verdict(pair, accepts, Some(piece.at(piece.first))).unwrap_or_default()
    }

    /// The ranges of more than one point on which the numbers depend.
    fn open_in(&self, numbers: &[&Term]) -> SmallVec<[&Range; 2]> {
        let mut open = SmallVec::<[&Range; 2]>::new();
        for number in numbers {
            unknown::each_source(number, &mut |source| {
                let range = key_of(source).and_then(|key| self.range(key));
                open.extend(range.filter(|range| range.points.first < range.points.last && !open.contains(range)));
            });
        }
        open
    }

    /// Cuts the one range on which a comparison depends wherever its verdict changes.
    pub(super) fn cut_by_verdict(&self, pair: [&Term; 2], accepts: fn(Ordering) -> bool) -> Option<Vec<Piece>> {
        let [range] = self.open_in(&pair)[..] else { return None };
        pieces(range.points, |piece| self.verdict(pair, accepts, Some(piece)))
    }

    /// Cuts a range by the values of a whole number within one of these, if one has few enough.
    pub(super) fn cut_by_value(&self, numbers: &[&Term]) -> Option<Vec<Piece>> {
        numbers.iter().flat_map(|number| number.subterms()).find_map(|part| {
            let is_whole = match part.view() {
                (sym::UNKNOWN, [Term::Atom(name), ..]) => rounds(*name),
                _ => self.range(key_of(part)?)?.quantity != Quantity::Fraction,
            };
            let width = self.interval(part, None).filter(|_| is_whole).map(|all| all.most - all.least)?;
            let [range] = self.open_in(&[part])[..] else { return None };
            let value = |piece| Some(Term::number(self.interval(part, Some(piece))?.value()?));
            let cut = (1.0..MOST_VALUES).contains(&width).then(|| pieces(range.points, value))?;
            cut.filter(|pieces| pieces.len() > 1)
        })
    }

    /// The ends and the middle of one range on which the numbers depend, and the line that it comes from.
    pub(super) fn samples(&self, numbers: &[&Term]) -> Option<(Vec<Piece>, Symbol)> {
        let Range { points, origin, .. } = **self.open_in(numbers).first()?;
        let mut samples = [points.first, points.middle(), points.last].map(|point| points.at(point)).to_vec();
        samples.dedup();
        Some((samples, origin))
    }
}

/// The longest pieces that have one answer each, found by halving; `None` if that takes too long.
fn pieces<T: PartialEq>(whole: Piece, answer: impl Fn(Piece) -> Option<T>) -> Option<Vec<Piece>> {
    let (mut found, mut open) = (Vec::<(Piece, T)>::new(), vec![whole]);
    for _ in 0..MOST_LOOKS {
        let Some(piece) = open.pop() else { return Some(found.into_iter().map(|(piece, _)| piece).collect()) };
        let is_full = found.len() as f64 > MOST_VALUES;
        match (answer(piece), found.last_mut()) {
            (Some(answer), Some((before, same))) if answer == *same => before.last = piece.last,
            (Some(_), _) if is_full => break,
            (Some(answer), _) => found.push((piece, answer)),
            (None, _) if piece.first == piece.last => break,
            (None, _) => {
                open.extend([Piece { first: piece.middle() + 1, ..piece }, Piece { last: piece.middle(), ..piece }])
            }
        }
    }
    None
}
