//! Chance, time and files.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

use super::super::host::{Host, Mind};
use super::{Action, Answers, Call, Reply, action, yes_if};
use crate::term::jason::{filter_notes, is_list, show, source};
use crate::term::{Symbol, Term, sym};

/// The constants of `java.util.Random`, so that `.set_random_seed` gives Jason's numbers.
const MULTIPLIER: u64 = 0x5_DEEC_E66D;
const INCREMENT: u64 = 11;
const STATE: u64 = (1 << 48) - 1;

const DAY: i64 = 86_400_000;

pub(super) const ACTIONS: &[Action] = &[
    action(".random", 1..=3, |call| {
        let from = Some(call.args[0].clone()).filter(|list| is_list(list) && call.args.len() > 1);
        let position = usize::from(from.is_some());
        Ok(Answers::Draws {
            pattern: call.args[position].clone(),
            left: call.optional(position + 1)?.unwrap_or(1),
            from,
        })
    }),
    action(".set_random_seed", 1..=1, |call| {
        call.solver.host.mind.random = (call.whole(0)? as u64 ^ MULTIPLIER) & STATE;
        yes_if(true)
    }),
    action(".nano_time", 1..=1, |call| {
        let now = call.solver.host.read_clock();
        call.give(0, Term::Int(now.saturating_mul(1000)))
    }),
    action(".time", 3..=4, |call| {
        let time = call.solver.host.local_time().rem_euclid(DAY);
        call.give_all(0, [time / 3_600_000, time / 60_000 % 60, time / 1000 % 60, time % 1000].map(Term::Int))
    }),
    action(".date", 3..=3, |call| {
        let day = call.solver.host.local_time().div_euclid(DAY);
        call.give_all(0, civil_date(day).map(Term::Int))
    }),
    action(".version", 1..=1, |call| call.give(0, Term::string("3.3"))),
    action(".list_files", 2..=3, |call| {
        let pattern = if call.args.len() == 3 { call.string(1)? } else { ".*" };
        let pattern = regex_lite::Regex::new(&format!("^(?:{pattern})$")).map_err(|error| call.error(error))?;
        let mut files = files_under(Path::new(call.string(0)?));
        files.retain(|file| pattern.is_match(&file.file_name().unwrap_or_default().to_string_lossy()));
        call.give(call.last(), Term::list(files.iter().map(|file| Term::string(file.to_string_lossy()))))
    }),
    action(".save_agent", 1..=2, save),
];

/// An agent's first state of chance.
pub(in crate::engine::jason) fn seeded(seed: u64, name: Symbol) -> u64 {
    fastrand::Rng::with_seed(rustc_hash::FxBuildHasher.hash_one((seed, name.name()))).u64(..) & STATE
}

impl Mind {
    fn bits(&mut self, count: u32) -> u64 {
        self.random = self.random.wrapping_mul(MULTIPLIER).wrapping_add(INCREMENT) & STATE;
        self.random >> (48 - count)
    }

    /// From 0 up to 1.
    pub(super) fn fraction(&mut self) -> f64 {
        (self.bits(26) << 27 | self.bits(27)) as f64 / (1_u64 << 53) as f64
    }

    pub(super) fn below(&mut self, bound: usize) -> usize {
        let (bits, bound) = (self.bits(31), bound.max(1) as u64);
        (if bound.is_power_of_two() { (bound * bits) >> 31 } else { bits % bound }) as usize
    }
}

impl Host<'_> {
    fn has_real_clock(&self) -> bool {
        !self.is_searching() && !self.runtime.settings.is_testing()
    }

    /// The milliseconds since 1970, where a clock that is not real starts.
    pub(super) fn calendar_time(&mut self) -> i64 {
        let real = std::time::UNIX_EPOCH.elapsed().ok().filter(|_| self.has_real_clock());
        let since_start = self.read_clock();
        real.map_or(since_start / 1000, |time| time.as_millis() as i64)
    }

    fn local_time(&mut self) -> i64 {
        let time = self.calendar_time();
        time + if self.has_real_clock() { 1000 * zone_offset(time / 1000) } else { 0 }
    }
}

/// The seconds by which local time is ahead.
#[cfg(unix)]
fn zone_offset(time: i64) -> i64 {
    // SAFETY: `tm` is plain data, and `localtime_r` writes only to it.
    unsafe {
        let mut parts: libc::tm = std::mem::zeroed();
        libc::localtime_r(&(time as _), &mut parts);
        parts.tm_gmtoff as _
    }
}

#[cfg(not(unix))]
fn zone_offset(_: i64) -> i64 {
    0
}

/// The year, month and day, so many days after the start of 1970. Years are counted from March, in eras of 400.
fn civil_date(days: i64) -> [i64; 3] {
    let (era, day) = ((days + 719_468).div_euclid(146_097), (days + 719_468).rem_euclid(146_097));
    let year = (day - day / 1460 + day / 36_524 - day / 146_096) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    [era * 400 + year + month / 10, (month + 2) % 12 + 1, day - (153 * month + 2) / 5 + 1]
}

/// In the order of their names. Links to folders are not followed.
pub(crate) fn files_under(folder: &Path) -> Vec<PathBuf> {
    let (mut files, mut open) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = open.pop() {
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) { &mut open } else { &mut files }.push(entry.path());
        }
    }
    files.sort();
    files
}

/// Writes the beliefs, the given goals and the plans as a program. A search writes nothing.
fn save(call: &mut Call) -> Reply {
    let own = source(Term::Atom(sym::SELF));
    let beliefs = call.solver.host.mind.beliefs.all().map(|belief| {
        let head = show(&filter_notes(&belief.head(), |note| *note != own), &[]);
        let rule = belief.body.as_ref().map(|_| show(&super::terms::unsigned(&belief.to_term()), &[]));
        format!("{}.\n", rule.as_ref().map_or(&*head, |rule| &rule["{ ".len()..rule.len() - " }".len()]))
    });
    let goals = if call.args.len() == 2 { call.items(1)? } else { Vec::new() };
    let goals = goals.iter().map(|goal| format!("!{}.\n", show(goal, &[])));
    let plans = super::plans::own(call).into_iter().map(|plan| super::plans::listing(plan) + "\n");
    let text: String = beliefs.chain(goals).chain(plans).collect();
    if !call.solver.host.is_searching() {
        std::fs::write(call.text(0), text)
            .map_err(|error| call.error(format!("cannot write {}: {error}", call.text(0))))?;
    }
    yes_if(true)
}

#[cfg(test)]
mod tests {
    #[test]
    fn days_become_dates() {
        assert_eq!(
            [0, 59, 11_016, 19_722].map(super::civil_date),
            [[1970, 1, 1], [1970, 3, 1], [2000, 2, 29], [2023, 12, 31]]
        );
    }
}
