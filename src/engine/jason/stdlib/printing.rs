//! Printing.

use std::fmt::Write;

use super::super::failure::Failure;
use super::call::{ANY, Action, Call, Reply, action, yes_if};
use crate::term::Term;
use crate::term::jason::show_number;
use crate::term::jason::unknown::{example, fixed};

pub(super) const ACTIONS: &[Action] = &[
    action(".print", 0..=ANY, |call| print(call, &joined(call, 0))).with_unknowns(),
    action(".println", 0..=ANY, |call| print(call, &joined(call, 0))).with_unknowns(),
    action(".log", 1..=ANY, |call| match call.args[0].name() {
        Some("fine" | "finer" | "finest") => yes_if(true),
        Some(_) => print(call, &joined(call, 1)),
        None => Err(call.wrong(0, "a level, such as `info`")),
    })
    .with_unknowns(),
    action(".printf", 1..=ANY, |call| {
        let args: Vec<_> = std::iter::once(call.plain(0)).chain(call.args[1..].iter().map(example)).collect();
        let text = formatted(&Call { args: &args, solver: call.solver, ..*call })?;
        print(call, &text)
    })
    .with_unknowns(),
    action(".puts", 1..=2, |call| {
        if call.args.len() == 2 && call.is_var(1) {
            return call.give(1, Term::string(interpolated(call, fixed)?));
        }
        print(call, &interpolated(call, example)?)
    }),
    action(".print_unifier", 0..=0, |call| {
        for (name, value) in variables(call).into_iter().filter(|(_, value)| !matches!(value, Term::Var(_))) {
            print(call, &format!("{name}={}", call.solver.show(&value)))?;
        }
        print(call, "done")
    }),
    action(".verbose", 1..=1, |_| yes_if(true)),
];

pub(super) fn print(call: &mut Call, text: &str) -> Reply {
    call.solver.actor.print(text);
    yes_if(true)
}

/// The arguments from `first` on, as `.print` shows them.
pub(super) fn joined(call: &Call, first: usize) -> String {
    (first..call.args.len()).map(|at| call.text(at) + if call.is_var(at) { "<no-value>" } else { "" }).collect()
}

/// The running plan's variables, with their values.
fn variables(call: &Call) -> Vec<(&'static str, Term)> {
    let level = call.solver.agenda.current(Some(call.solver.bindings)).and_then(|mut task| task.levels.pop());
    let Some(level) = level else { return Vec::new() };
    let names = call.solver.actor.plan(level.plan).names.iter().map(|name| name.name());
    names.zip(level.values).filter(|(name, _)| *name != "_").collect()
}

/// The string with each `#{Name}` replaced by that variable's value.
fn interpolated(call: &Call, spell: fn(&Term) -> Term) -> Result<String, Failure> {
    let variables = variables(call);
    let (mut text, mut rest) = (String::new(), call.string(0)?);
    while let Some((before, after)) = rest.split_once("#{")
        && let Some((name, after)) = after.split_once('}')
    {
        text += before;
        match variables.iter().find(|(other, _)| *other == name).map(|(_, value)| spell(value)) {
            Some(Term::Str(value)) => text += &value,
            Some(Term::Var(_)) | None => text += name,
            Some(value) => text += &call.solver.show(&value),
        }
        rest = after;
    }
    Ok(text + rest)
}

/// Java's `String.format`, for `%s`, `%d`, `%f`, `%e`, `%b`, `%n` and `%%`, with the flags `-`, `0`, `+` and `,`.
fn formatted(call: &Call) -> Result<String, Failure> {
    let (mut text, mut rest, mut position) = (String::new(), call.string(0)?, 0);
    let wrong = || call.wrong(0, "a format with an argument for each `%s`, `%d`, `%f` or `%e`");
    while let Some((before, after)) = rest.split_once('%') {
        let (spec, after) =
            after.split_at(after.find(|c: char| c.is_ascii_alphabetic() || c == '%').ok_or_else(wrong)?);
        let (conversion, sizes) = (&after[..1], spec.trim_start_matches(['-', '0', '+', ',']));
        let flags = &spec[..spec.len() - sizes.len()];
        let (width, precision) = sizes.split_once('.').unwrap_or((sizes, ""));
        let size = |digits: &str| {
            (!digits.is_empty()).then(|| digits.parse::<u8>().map(usize::from).map_err(|_| wrong())).transpose()
        };
        let (width, precision) = (size(width)?.unwrap_or(0), size(precision)?);
        position += usize::from(!matches!(conversion, "n" | "%"));
        let shown = match conversion {
            "n" => "\n".to_owned(),
            "%" => "%".to_owned(),
            _ if position > call.last() => return Err(wrong()),
            "s" | "b" => {
                let whole = call.args[position].as_f64().map_or_else(|| call.text(position), show_number);
                whole.chars().take(precision.unwrap_or(ANY)).collect()
            }
            "d" => decimal(call.number(position)?, 0, flags),
            "f" => decimal(call.number(position)?, precision.unwrap_or(6), flags),
            "e" => {
                let plain = format!("{:.*e}", precision.unwrap_or(6), call.number(position)?);
                let parts =
                    plain.split_once('e').and_then(|(digits, power)| Some((digits, power.parse::<i32>().ok()?)));
                parts.map_or(plain.clone(), |(digits, power)| format!("{digits}e{power:+03}"))
            }
            _ => return Err(wrong()),
        };
        let (sign, digits) = shown.split_at(usize::from(shown.starts_with(['-', '+'])));
        let _ = match (flags.contains('-'), flags.contains('0')) {
            (true, _) => write!(text, "{before}{shown:<width$}"),
            (_, true) => write!(text, "{before}{sign}{digits:0>0$}", width.saturating_sub(sign.len())),
            _ => write!(text, "{before}{shown:>width$}"),
        };
        rest = &after[1..];
    }
    Ok(text + rest)
}

fn decimal(value: f64, places: usize, flags: &str) -> String {
    // Java rounds a half away from zero.
    let mut digits = format!("{:.places$}", if value.fract() == 0.0 { value.abs() } else { value.abs().next_up() });
    if flags.contains(',') {
        let point = digits.find('.').unwrap_or(digits.len());
        (1..point).rev().skip(2).step_by(3).for_each(|at| digits.insert(at, ','));
    }
    let sign = if value < 0.0 {
        "-"
    } else if flags.contains('+') {
        "+"
    } else {
        ""
    };
    format!("{sign}{digits}")
}
