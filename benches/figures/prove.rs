//! The prover beside SPIN, and its raw speed on unlike programs.

use crate::measure::{agentlp, best, row, scratch, spin, states};

/// Many intentions that block one another. The last philosopher takes the forks in the other order.
fn philosophers(seats: usize) -> String {
    let seat = |seat: usize| {
        let next = (seat + 1) % seats;
        format!("forks({seat}, {}, {}). !dine({seat}).\n", seat.min(next), seat.max(next))
    };
    let rules = "// semantics: agentspeak-l
        action take(Seat, Fork) : not taken(Fork) <- +taken(Fork).
        action put(Seat, Fork) <- -taken(Fork).
        +!dine(S) : forks(S, A, B) <- take(S, A); take(S, B); put(S, A); put(S, B); !dine(S).\n";
    scratch(&format!("philosophers{seats}.asl"), &(rules.to_owned() + &(0..seats).map(seat).collect::<String>()))
}

/// Peterson's filter lock: rules, arithmetic, and contexts that read much of the state.
const FILTER_LOCK: &str = "// semantics: agentspeak-l
    top(4). level(a, 0). level(b, 0). level(c, 0). level(d, 0). level(e, 0).
    !work(a). !work(b). !work(c). !work(d). !work(e).
    action climb(W, L) <- -level(W, _), +level(W, L).
    action give_way(W, L) <- -last(L, _), +last(L, W).
    action enter(W) <- +inside(W).
    action leave(W) <- -inside(W), -level(W, _), +level(W, 0).
    blocked(W, L) :- last(L, W) & level(V, K) & V \\== W & K >= L.
    +!work(W) <- !pass(W, 1); enter(W); leave(W); !work(W).
    +!pass(W, L) : top(T) & L > T.
    +!pass(W, L) : top(T) & L <= T <- climb(W, L); give_way(W, L); ?not blocked(W, L); !pass(W, L + 1).";

/// CAN: declarative goals, and recovery when another robot has taken the lift.
const WAREHOUSE: &str = "
    lift(east).
    !shift(r1). !shift(r2). !shift(r3). !shift(r4). !shift(r5).
    action board(R, L) : not busy(L) <- +busy(L).
    action alight(R, L) <- -busy(L), +upstairs(R).
    action climb(R) <- +upstairs(R).
    action store(R) : upstairs(R) <- +stored(R).
    action descend(R) <- -upstairs(R).
    +!shift(R) <- goal(stored(R), !deliver(R), false); descend(R).
    +!deliver(R) <- !go_up(R); store(R).
    +!go_up(R) : lift(L) & not busy(L) <- board(R, L); alight(R, L).
    +!go_up(R) <- climb(R).";

/// The philosophers again, in a theory where a waiter may refill the bowl at any time.
fn with_waiter(seats: usize) -> String {
    let theory = format!(
        "seat(0..{}). poss take(S, F) if seat(S) & seat(F) & not taken(F). poss put(S, F) if seat(S) & seat(F).
         take(S, F) causes taken(F), not full. put(S, F) causes not taken(F).
         exogenous refill if not full. refill causes full.",
        seats - 1
    );
    scratch("waiter.sit", &theory);
    let program = std::fs::read_to_string(philosophers(seats)).unwrap();
    scratch("waiter.asl", &program.lines().filter(|line| !line.contains("action ")).collect::<Vec<_>>().join("\n"))
}

/// Jason's dialect: equal agents that work by themselves, and then tell all the others.
fn gossips() -> String {
    scratch(
        "gossip.asl",
        "!go(0). +!go(N) : N < 1 <- work(N); +did(N); !go(N + 1). +!go(1) <- .broadcast(tell, over).",
    );
    scratch("gossips.mas2j", "MAS gossips { agents: gossip #4; }")
}

pub fn figures() {
    let ours = best(&mut agentlp(&["prove", &philosophers(12), "always not stuck", "--json"]), 0);
    row("12 philosophers", format!("{:.2} s, {:.0} MB, {} states", ours.seconds, ours.megabytes, states(&ours)), "");
    scratch("philosophers.pml", include_str!("philosophers.pml"));
    if let Some(spin) = spin("philosophers.pml", 12, "", "-m10000000 -w24") {
        let ratio =
            format!("{:.2} (SPIN: {:.2} s, {:.0} MB)", ours.seconds / spin.seconds, spin.seconds, spin.megabytes);
        row("as a share of SPIN's whole time", ratio, "3");
    }
    let base = best(&mut agentlp(&["prove", &philosophers(2), "always not stuck"]), 0).megabytes;
    row("a proof of a few states", format!("{base:.0} MB"), "");
    for (name, program, property) in [
        ("9 philosophers", philosophers(9), "always not stuck"),
        ("filter lock", scratch("filter.asl", FILTER_LOCK), "always not (inside(V) & inside(W) & V \\== W)"),
        ("warehouse", scratch("warehouse.can", WAREHOUSE), "always not failed"),
        ("8 philosophers and a waiter", with_waiter(8), "always not stuck"),
        ("4 Jason agents", gossips(), "always not failed"),
    ] {
        let on = |threads| {
            best(&mut agentlp(&["prove", &program, property, "--no-reduce", "--json", "--threads", threads]), 0)
        };
        let (one, two) = (on("1"), on("2"));
        let states = states(&one);
        row(&format!("{name}: states a second"), format!("{:.0} ({states} states)", states / one.seconds), "500,000");
        row(
            &format!("{name}: bytes a state"),
            format!("{:.0} ({:.0} MB in all)", (one.megabytes - base) * 1e6 / states, one.megabytes),
            "64",
        );
        row(&format!("{name}: speed on two cores"), format!("{:.2} times", one.seconds / two.seconds), "1.6");
    }
}
