//! Small systems, each with a race that one rule of the reductions must keep. Some run breaks each of its properties.

pub struct Trap {
    pub what: &'static str,
    /// What the project says of each role, with its program.
    pub roles: &'static [(&'static str, &'static str)],
    pub theory: &'static str,
    pub properties: &'static [&'static str],
    /// False if Jason's order of intentions leaves no race.
    pub is_in_turn_too: bool,
}

const fn trap(
    what: &'static str,
    roles: &'static [(&'static str, &'static str)],
    properties: &'static [&'static str],
) -> Trap {
    Trap { what, roles, theory: "", properties, is_in_turn_too: true }
}

const LAMP: &str = "on causes lit. off causes not lit. poss pass if lit. initially not lit.";

/// Both ends are possible.
const EITHER: &[&str] = &["always (done -> x)", "always (done -> not x)"];

const MEET: &str = "!g. +!g <- .send(hub, achieve, meet).";

pub const TRAPS: &[Trap] = &[
    trap(
        "mail may come before a test",
        &[("a", "!g. +!g <- +s; if (t) { +x }."), ("b", "!g. +!g <- +s; .send(a, tell, t).")],
        EITHER,
    ),
    trap(
        "two senders race",
        &[
            ("a", "!g. +!g <- .send(hub, achieve, on)."),
            ("b", "!g. +!g <- .send(hub, achieve, off)."),
            ("hub", "+!on <- +x. +!off <- -x."),
        ],
        EITHER,
    ),
    trap(
        "told beliefs race where they are read",
        &[
            ("a", "!g. +!g <- .send(hub, tell, n(1))."),
            ("b", "!g. +!g <- .send(hub, tell, n(2))."),
            ("hub", "+n(_) <- .findall(N, n(N), L); if (L == [1, 2]) { +x }."),
        ],
        EITHER,
    ),
    trap(
        "the property reads the order of told beliefs",
        &[("a", "!g. +!g <- .send(hub, tell, p)."), ("b", "!g. +!g <- .send(hub, tell, q)."), ("hub", "")],
        &["always not hub:(p & not q)", "always not hub:(q & not p)"],
    ),
    Trap {
        is_in_turn_too: false,
        ..trap("a read and a write race", &[("a", "!r. !w. +!r <- if (t) { +x }. +!w <- +t.")], EITHER)
    },
    Trap {
        is_in_turn_too: false,
        ..trap("a write and a read race", &[("a", "!w. !r. +!r <- if (t) { +x }. +!w <- +t.")], EITHER)
    },
    Trap {
        is_in_turn_too: false,
        ..trap(
            "two additions race for the event",
            &[("a", "!p. !q. +!p <- +t; +u. +!q <- +t; +v. +t <- .wait(-1).")],
            &["always not u", "always not v"],
        )
    },
    Trap {
        is_in_turn_too: false,
        ..trap("a goal is dropped or not", &[("a", "!p. !q. +!p <- +s; +x. +!q <- .drop_desire(p).")], EITHER)
    },
    Trap {
        is_in_turn_too: false,
        ..trap("a goal drops or not", &[("a", "!q. !p. +!p <- +s; +x. +!q <- .drop_desire(p).")], EITHER)
    },
    trap(
        "a failure may come first",
        &[("a", "!g. +!g <- +x."), ("b", "!g. +!g <- .fail.")],
        &["always (failed -> x)", "always (x -> failed)"],
    ),
    trap(
        "a failure may come last",
        &[("a", "!g. +!g <- .fail."), ("b", "!g. +!g <- +x.")],
        &["always (failed -> x)", "always (x -> failed)"],
    ),
    Trap {
        theory: LAMP,
        ..trap("two actions race", &[("a", "!g. +!g <- on."), ("b", "!g. +!g <- pass; +x. -!g.")], EITHER)
    },
    Trap {
        theory: LAMP,
        ..trap("an action races a look", &[("a", "!g. +!g <- on."), ("b", "!g. +!g <- +s; if (lit) { +x }.")], EITHER)
    },
    Trap {
        theory: LAMP,
        ..trap("a look races an action", &[("a", "!g. +!g <- +s; if (lit) { +x }."), ("b", "!g. +!g <- on.")], EITHER)
    },
    Trap {
        theory: LAMP,
        ..trap(
            "the property sees the world",
            &[("a", "!g. +!g <- on."), ("b", "!g. +!g <- +x.")],
            &["always (x -> holds(lit))", "always (holds(lit) -> x)"],
        )
    },
    Trap {
        theory: "initially lucky(w2). percept green if .my_name(A) & lucky(A).",
        ..trap(
            "a percept tells two copies apart",
            &[
                (
                    "w #2",
                    "+green <- .send(hub, achieve, on). !g. +!g <- +s; if (not green) { .send(hub, achieve, off) }.",
                ),
                ("hub", "+!on <- +x. +!off <- -x."),
            ],
            EITHER,
        )
    },
    Trap {
        theory: "flip causes lit if .my_name(w1). flip causes not lit if .my_name(w2). initially not lit.",
        ..trap(
            "an effect tells two copies apart",
            &[("w #2", "!g. +!g <- flip.")],
            &["always (done -> holds(lit))", "always (done -> not holds(lit))"],
        )
    },
    Trap {
        theory: "initially unknown lit. off causes not lit. percept bright if lit.",
        ..trap(
            "an action races a look at what is in doubt",
            &[("a", "!g. +!g <- off."), ("b", "!g. +!g <- +s; if (bright) { +x }.")],
            EITHER,
        )
    },
    trap(
        "the yellow pages race",
        &[("a", "!g. +!g <- .df_register(job)."), ("b", "!g. +!g <- .df_search(job, L); if (L == []) { +x }.")],
        EITHER,
    ),
    trap(
        "two stops race",
        &[("a", "!g. +!g <- .stopMAS."), ("b", "!g. +!g <- .stopMAS(0, 1).")],
        &["always not done", "always not failed"],
    ),
    trap(
        "a kill races a step",
        &[("a", "!g. +!g <- +s; .send(c, tell, x)."), ("b", "!g. +!g <- .kill_agent(a)."), ("c", "")],
        EITHER,
    ),
    trap(
        "names are compared",
        &[
            (
                "hub",
                "@[atomic] +!meet[source(A)] : not one(_) <- +one(A). +!meet[source(B)] : one(A) & A < B <- +x. +!meet.",
            ),
            ("w #2", MEET),
        ],
        EITHER,
    ),
    trap(
        "names are spelt",
        &[
            (
                "hub",
                "@[atomic] +!meet[source(A)] : not one(_) <- +one(A). +!meet <- !!test. \
                 +!test : one(A) & .substring(\"1\", A) <- +x. +!test.",
            ),
            ("w #2", MEET),
        ],
        EITHER,
    ),
    trap(
        "sources are in the order of their names",
        &[
            (
                "hub",
                "@[atomic] +here[source(A)] : not one(_) <- +one(A). +here : .count(here[source(_)]) > 1 <- ?here[source(F)]; if (one(F)) { +x }.",
            ),
            ("w #2", "!g. +!g <- .send(hub, tell, here)."),
        ],
        EITHER,
    ),
    trap(
        "a name comes from a string",
        &[
            (
                "hub",
                "@[atomic] +!meet[source(A)] : not one(_) <- +one(A). +!meet <- .signal(\"+is(w1)\"). +is(A) : one(A) <- +x.",
            ),
            ("w #2", MEET),
        ],
        EITHER,
    ),
    trap(
        "a name is on its way",
        &[
            (
                "hub",
                "@[atomic] +!meet[source(A)] : not one(_) <- +one(A); .send(A, achieve, back). +!meet. +!back[source(B)] : one(B) <- +x. +!back <- +y.",
            ),
            ("w #3", "!g. +!g <- .send(hub, achieve, meet). +!back <- .send(hub, achieve, back)."),
        ],
        &["always not x"],
    ),
    trap(
        "the property names one of two",
        &[("w #2", "!g. +!g <- +x.")],
        &["always (w1:x -> w2:x)", "always (w2:x -> w1:x)"],
    ),
    trap(
        "a loop is fair only if the others move too",
        &[("a", "!s. +!s <- !s."), ("b", "!g. +!g <- +y; +x.")],
        &["always not x", "eventually done"],
    ),
];
