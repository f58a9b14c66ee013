//! Chance, time and files.

use std::path::{Path, PathBuf};

use super::super::actor::Actor;
use super::super::answers::Answers;
use super::super::port::Quantity;
use super::super::random::Generator;
use super::call::{Action, Call, Reply, action, yes_if};
use crate::term::jason::{filter_notes, is_list, show, source};
use crate::term::{Term, sym};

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
    })
    .with_unknowns(),
    action(".set_random_seed", 1..=1, |call| {
        call.solver.actor.mind.seeded = Some(Generator::with_seed(call.whole(0)?));
        yes_if(true)
    }),
    action(".nano_time", 1..=1, |call| {
        if call.solver.actor.leaves_open() {
            return any_reading(call, &[Quantity::Time(1_000_000_000)]);
        }
        let now = call.solver.actor.port.clock();
        call.give(0, Term::Int(now.saturating_mul(1000)))
    })
    .with_unknowns(),
    action(".time", 3..=4, |call| {
        if call.solver.actor.leaves_open() {
            return any_reading(call, &[23, 59, 59, 999].map(|most| Quantity::Whole(0, most)));
        }
        let time = call.solver.actor.local_time().rem_euclid(DAY);
        call.give_all(0, [time / 3_600_000, time / 60_000 % 60, time / 1000 % 60, time % 1000].map(Term::Int))
    })
    .with_unknowns(),
    action(".date", 3..=3, |call| {
        if call.solver.actor.leaves_open() {
            return any_reading(call, &[9999, 12, 31].map(|most| Quantity::Whole(1, most)));
        }
        let day = call.solver.actor.local_time().div_euclid(DAY);
        call.give_all(0, civil_date(day).map(Term::Int))
    })
    .with_unknowns(),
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

/// Gives each argument an unknown value.
fn any_reading(call: &mut Call, quantities: &[Quantity]) -> Reply {
    let values: Vec<_> =
        quantities.iter().take(call.args.len()).map(|&quantity| call.solver.unknown(quantity)).collect();
    call.give_all(0, values)
}

impl Actor<'_> {
    fn has_real_clock(&self) -> bool {
        !self.is_searching() && !self.runtime.settings.is_testing()
    }

    /// The milliseconds since 1970, where a clock that is not real starts.
    pub(super) fn calendar_time(&mut self) -> i64 {
        let real = std::time::UNIX_EPOCH.elapsed().ok().filter(|_| self.has_real_clock());
        let since_start = self.port.clock();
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
    let beliefs = call.solver.actor.mind.beliefs.all().map(|belief| {
        let head = show(&filter_notes(&belief.head(), |note| *note != own), &[]);
        let rule = belief.body.as_ref().map(|_| show(&super::terms::unsigned(&belief.to_term()), &[]));
        format!("{}.\n", rule.as_ref().map_or(&*head, |rule| &rule["{ ".len()..rule.len() - " }".len()]))
    });
    let goals = if call.args.len() == 2 { call.items(1)? } else { Vec::new() };
    let goals = goals.iter().map(|goal| format!("!{}.\n", show(goal, &[])));
    let plans = super::plans::own(call).into_iter().map(|plan| super::plans::listing(plan) + "\n");
    let text: String = beliefs.chain(goals).chain(plans).collect();
    let (path, is_searching) = (call.text(0), call.solver.actor.is_searching());
    match &mut call.solver.actor.scratch.files {
        _ if is_searching => {}
        Some(later) => later.push((path.into(), text)),
        None => std::fs::write(&path, text).map_err(|error| call.error(format!("cannot write {path}: {error}")))?,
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
