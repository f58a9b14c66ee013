//! How time and memory grow with the input: each workload at one size and at ten times that, under a 2 GiB cap.

use std::os::unix::process::CommandExt;

use crate::measure::{Measured, agentlp, best, scratch};

const CAP: u64 = 2 << 30;
const SMALL: usize = 15_000;

/// Each dialect's name, extension and first line.
const DIALECTS: [(&str, &str, &str); 3] =
    [("Jason", "asl", ""), ("AgentSpeak(L)", "asl", "// semantics: agentspeak-l\n"), ("CAN", "can", "")];

type Workload = (&'static str, fn(usize) -> String);

const PROGRAMS: [Workload; 7] = [
    ("beliefs, each asked once", |n| {
        each(n, "", |i| format!("b(x{i}, {i}).\n")) + &counting(n, "b(_, I) <- !g(I + 1)")
    }),
    ("beliefs, each added and removed", |n| counting(n, "true <- +b(I); !g(I + 1); -b(I)")),
    ("plans, each used once", |n| {
        each(n, "", |i| format!("+!g{i} <- !g{}.\n", i + 1)) + &format!("!g0. +!g{n} <- done.")
    }),
    ("steps in one body", |n| format!("!g. +!g <- {}; done.", each(n, ";\n", |i| format!("a({i})")))),
    ("items of a list, by plans", |n| format!("!g({}). +!g([]) <- done. +!g([H|T]) <- a(H); !g(T).", list(n))),
    ("items of a list, by a rule", |n| {
        let rule = "size([], 0). size([_|T], N) :- size(T, M) & N = M + 1.";
        format!("l({}). {rule} !g. +!g : l(L) & size(L, {n}) <- done.", list(n))
    }),
    ("levels of subgoals", |n| counting(n, "true <- !g(I + 1); a(I)")),
];

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn list(count: usize) -> String {
    format!("[{}]", each(count, ", ", |i| i.to_string()))
}

fn counting(count: usize, plan: &str) -> String {
    format!("!top. +!top <- !g(0); done. +!g({count}). +!g(I) : I < {count} & {plan}.")
}

fn capped(args: &[&str]) -> Measured {
    let mut command = agentlp(args);
    // SAFETY: `setrlimit` may be called between fork and exec.
    unsafe {
        command.pre_exec(|| match libc::setrlimit(libc::RLIMIT_AS, &libc::rlimit { rlim_cur: CAP, rlim_max: CAP }) {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        });
    }
    best(&mut command, 0)
}

fn grow(what: &str, language: &str, small: usize, measure: impl Fn(usize) -> Measured) {
    let [before, after] = [small, 10 * small].map(measure);
    let (time, memory) = (after.cpu_seconds / before.cpu_seconds, after.megabytes / before.megabytes);
    let figures = format!("{:.2} s, ×{time:.1} | {:.0} MB, ×{memory:.1}", after.cpu_seconds, after.megabytes);
    println!("| {} {what} | {language} | {figures} |", 10 * small);
}

pub fn figures() {
    for (what, program) in PROGRAMS {
        for (dialect, extension, opening) in DIALECTS {
            grow(what, dialect, SMALL, |n| {
                capped(&["run", &scratch(&format!("scale.{extension}"), &format!("{opening}{}", program(n)))])
            });
        }
    }
    grow("plans, checked", "Jason", SMALL, |n| capped(&["check", &scratch("scale.asl", &PROGRAMS[2].1(n))]));
    grow("agents", "Jason", SMALL / 10, |n| {
        scratch("member.asl", "!g. +!g <- a; done.");
        capped(&["run", &scratch("scale.mas2j", &format!("MAS scale {{ agents: member #{n}; }}"))])
    });
    grow("facts, each asked once", ".sit", SMALL, |n| {
        let theory = each(n, "", |i| format!("next({i}, {}).\n", i + 1))
            + "initially at(0). poss done. poss go. go causes at(Y), not at(X) if at(X) & next(X, Y).";
        let program = scratch("walker.can", &counting(n, "at(I) <- go; !g(I + 1)"));
        capped(&["run", &program, "--theory", &scratch("road.sit", &theory)])
    });
    grow("beliefs, one asked", "PRS", SMALL, |n| {
        capped(&["run", &scratch("scale.prs", &(each(n, "", |i| format!("b({i}).\n")) + "!g. +!g : b(7) <- done."))])
    });
    grow("steps in one body", "PRS", 200, |n| capped(&["run", &scratch("scale.prs", &PROGRAMS[3].1(n))]));
}
