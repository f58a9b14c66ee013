//! Seeded random AgentSpeak(L) programs and properties.

use fastrand::Rng;

pub const PRAGMA: &str = "// semantics: agentspeak-l\n";

/// The actions `set`, `clear` and `swap` over the fluents `p/1` and `q`, as a program's own.
const OWN_WORLD: &str = "
action set(X) : item(X) & not p(X) <- +p(X).
action clear(X) : p(X) <- -p(X).
action swap : not q <- +q.
action swap : q <- -q.
action say(X).
";

/// The same, where `p(2)` and `q` are unknown at first, and sensing or `say` may tell.
pub const SENSED_WORLD: &str = "
poss set(X) if item(X) & not p(X).
poss clear(X) if p(X).
poss swap.
poss say(X) if item(X).
item(1..2).
set(X) causes p(X).
clear(X) causes not p(X).
swap causes q if not q.
swap causes not q if q.
sense_act senses p(1) & q.
say(X) senses p(X).
initially unknown p(2).
initially unknown q.
";

pub fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

#[derive(Clone, Copy)]
pub struct Shape {
    /// True if the program declares its own actions and beliefs.
    pub has_own_world: bool,
    /// True if a plan may end by posting any goal. The states are still finitely many.
    pub loops: bool,
    pub reacts: bool,
}

/// Goals `g0/1` to `g3/1`, whose argument may come back bound.
pub fn program(rng: &mut Rng, shape: Shape) -> String {
    let mut text = format!("{PRAGMA}other(X, Y) :- item(X) & item(Y) & X \\== Y.\n");
    if shape.has_own_world {
        text += &format!("item(1). item(2). {OWN_WORLD}{}\n", pick(rng, &["", "p(1).", "q.", "p(2). q."]));
    }
    for _ in 0..[1, 2, 2, 2, 2, 3][rng.usize(..6)] {
        text += &format!("!g{}({}).\n", rng.usize(..3), pick(rng, &["1", "2", "1", "2", "_"]));
    }
    for goal in 0..4 {
        for plan in 0..rng.usize(1..=2) {
            let head = if plan == 0 { "X" } else { pick(rng, &["X", "1", "2"]) };
            let contexts = ["p(X)", "not p(1)", "q", "not q", "other(X, Y)", "p(Y) | q", "~p(X)"];
            let context = if plan == 0 && rng.u8(..8) > 0 { "true" } else { pick(rng, &contexts) };
            let mut steps: Vec<_> = (0..[0, 1, 1, 2, 2, 3][rng.usize(..6)]).map(|_| step(rng, goal)).collect();
            steps.extend((shape.loops && goal < 2 && rng.bool()).then(|| format!("!g{}(3 - X)", rng.usize(..3))));
            let body = if steps.is_empty() { "true".into() } else { steps.join("; ") };
            text += &format!("+!g{goal}({head}) : item(X) & ({context}) <- {body}.\n");
        }
    }
    if shape.reacts {
        text += pick(rng, &["+p(X) <- say(X).\n", "-p(X) : q <- say(X).\n", "+q <- ?item(X); +seen(X).\n"]);
    }
    text
}

fn step(rng: &mut Rng, goal: usize) -> String {
    let term = pick(rng, &["X", "X", "X", "1", "2"]);
    match rng.u8(..14) {
        0 | 1 => format!("set({term})"),
        2 => format!("clear({})", pick(rng, &[term, "_"])),
        3 => "swap".into(),
        4 | 5 | 9..12 => format!("say({term})"),
        6 => format!("?{}", pick(rng, &["p(Z)", "q", "not q", "other(X, Z)", "item(X)"])),
        7 => format!("{}note({term})", pick(rng, &["+", "-", "-+"])),
        8 => format!("+own({term})"),
        // A goal that loops is posted only last, so that stacks stay low.
        _ if goal < 3 => format!("!g{}({}); say(X)", rng.usize(goal.max(1) + 1..4), pick(rng, &[term, "Z"])),
        _ => "swap".into(),
    }
}

/// Workers that mostly keep to beliefs of their own, so that many of their steps are independent.
pub fn workers(rng: &mut Rng) -> String {
    let mut text = format!(
        "{PRAGMA}{OWN_WORLD} item(1). item(2). next(1, 2). next(2, 3). next(3, 1).
         action make(W) <- +made(W). action scrap(W) : made(W) <- -made(W).
         idle(W) :- not made(W) & not note(W).
         +!help(W) : made(W) <- -made(W). +!help(W) : not made(W) <- +note(W).\n"
    );
    let own = ["make(W)", "+made(W)", "+note(W)", "-note(W)", "-made(W)", "!help(W)", "say(1)", "?next(W, _)"];
    let shared = ["swap", "?q", "?not q", "?idle(1)", "scrap(2)", "set(1)", "-note(_)", "?next(W, V); !help(V)"];
    for worker in 1..=3 {
        text += &format!("!job{worker}({worker}).\n");
        for plan in 0..rng.usize(1..=2) {
            let context = if plan == 0 { "true" } else { pick(rng, &["made(W)", "idle(W)", "q", "true"]) };
            let steps =
                (0..rng.usize(1..=3)).map(|_| if rng.u8(..5) == 0 { pick(rng, &shared) } else { pick(rng, &own) });
            let steps = steps.collect::<Vec<_>>().join("; ");
            let again = if rng.u8(..4) == 0 { format!("; !job{worker}(W)") } else { String::new() };
            text += &format!("+!job{worker}(W) : {context} <- {steps}{again}.\n");
        }
    }
    text
}

/// Two terms that are much alike, of lists with repeated variables, one-letter atoms, floats and big integers.
fn alike(rng: &mut Rng, depth: usize) -> [String; 2] {
    let leaves = "X X Y Z a a b hall [] 0 1 1.0 1.5 1.0e22 36028797018963968 9223372036854775807";
    let leaves: Vec<_> = leaves.split(' ').collect();
    let left = pick(rng, &leaves);
    let items: Vec<_> = match rng.u8(..if depth == 0 { 4 } else { 12 }) {
        0 => return [left, pick(rng, &["X", "Y", "Z", "X", "Y", "Z", "a", "1"])].map(String::from),
        1..4 => return [left, left].map(String::from),
        4..9 => (0..rng.usize(1..4)).map(|_| alike(rng, depth - 1)).collect(),
        _ => {
            let letters = "abcdefghij"[..rng.usize(1..=10)].chars().map(|letter| [letter.into(), letter.into()]);
            letters.chain([alike(rng, depth - 1)]).collect()
        }
    };
    [0, 1].map(|side| {
        let kept = if rng.u8(..6) == 0 { rng.usize(1..=items.len()) } else { items.len() };
        let shown: Vec<_> = items[..kept].iter().map(|pair| &*pair[side]).collect();
        format!("[{}{}]", shown.join(", "), if kept < items.len() { " | T" } else { "" })
    })
}

/// Goals that match such terms with each other or with a plan's trigger, and say what came of it.
/// It is a program in AgentSpeak(L), CAN and Jason's dialect alike.
pub fn matches(rng: &mut Rng, count: usize) -> String {
    let goals: Vec<_> = (0..count).map(|case| format!("!case{case}")).collect();
    let mut text = format!("!all. +!all <- {}.\n", goals.join("; "));
    text += "+!same(L, L) <- matched. +!same(_, _) <- differ. +!fill(V, V) <- true. +!fill(_, _) <- true.\n";
    text += "+!close([]) <- true. +!close([H | T]) <- !close(H); !close(T). +!close(_) <- true.\n";
    for case in 0..count {
        let [left, right] = alike(rng, 2);
        let step = match case % 3 {
            0 => format!("!same({left}, {right})"),
            1 => format!("!same([x | [y, {left}]], [x, y | [{right}]])"),
            _ => {
                text += &format!("+!head{case}({right}) <- matched. +!head{case}(_) <- differ.\n");
                format!("!head{case}({left})")
            }
        };
        let filled = "!fill(X, x); !fill(Y, y); !fill(Z, z)";
        text += &format!("+!case{case} <- {step}; {filled}; !close({left}); say({left}).\n");
    }
    text
}

/// A temporal formula, with a direct evaluator that shares nothing with the prover.
#[derive(Clone, Debug)]
pub enum Ltl {
    Atom(&'static str),
    Unary(&'static str, Box<Ltl>),
    Binary(Box<Ltl>, &'static str, Box<Ltl>),
}

impl Ltl {
    pub fn random(rng: &mut Rng, atoms: &[&'static str], size: usize) -> Self {
        if size == 0 {
            return Self::Atom(pick(rng, atoms));
        }
        let operator =
            pick(rng, &["not", "always", "always", "eventually", "eventually", "&", "|", "->", "until", "until"]);
        let left = rng.usize(..size);
        let mut part = |size| Box::new(Self::random(rng, atoms, size));
        match operator {
            "not" | "always" | "eventually" => Self::Unary(operator, part(size - 1)),
            _ => Self::Binary(part(left), operator, part(size - 1 - left)),
        }
    }

    /// Its truth at each of `len` states, of which the last is followed by the one at `back`.
    pub fn truths(&self, len: usize, back: usize, atom: &dyn Fn(&str, usize) -> bool) -> Vec<bool> {
        let until = |meanwhile: Vec<bool>, at_last: Vec<bool>| {
            let future = |at| (at..len).chain(back..len);
            (0..len)
                .map(|at| future(at).find(|&then| at_last[then] || !meanwhile[then]).is_some_and(|then| at_last[then]))
                .collect()
        };
        let not = |truths: Vec<bool>| truths.into_iter().map(|truth| !truth).collect::<Vec<_>>();
        match self {
            Self::Atom(name) => (0..len).map(|at| atom(name, at)).collect(),
            Self::Unary(operator, inner) => match (*operator, inner.truths(len, back, atom)) {
                ("not", inner) => not(inner),
                ("eventually", inner) => until(vec![true; len], inner),
                (_, inner) => not(until(vec![true; len], not(inner))),
            },
            Self::Binary(left, operator, right) => {
                let (left, right) = (left.truths(len, back, atom), right.truths(len, back, atom));
                let each = |join: fn(bool, bool) -> bool| (0..len).map(|at| join(left[at], right[at])).collect();
                match *operator {
                    "&" => each(|a, b| a && b),
                    "|" => each(|a, b| a || b),
                    "->" => each(|a, b| !a || b),
                    _ => until(left, right),
                }
            }
        }
    }
}

impl std::fmt::Display for Ltl {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Atom(name) => f.write_str(name),
            Self::Unary(operator, inner) => write!(f, "({operator} {inner})"),
            Self::Binary(left, operator, right) => write!(f, "({left} {operator} {right})"),
        }
    }
}
