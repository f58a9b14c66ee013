//! The operators of each notation, for the parser and the printer alike.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::Symbol;

/// An operator's priority, and the highest priorities that its operands may have. Lower binds tighter.
#[derive(Clone, Copy)]
pub(crate) struct Operator {
    pub priority: u16,
    pub left: u16,
    pub right: u16,
}

#[derive(Clone, Default)]
pub(crate) struct Operators {
    prefix: FxHashMap<Symbol, Operator>,
    infix: FxHashMap<Symbol, Operator>,
}

impl Operators {
    /// Adds operators as Prolog's `op/3` does; `names` are separated by spaces. False for an unknown kind.
    pub fn declare(&mut self, priority: u16, kind: &str, names: &str) -> bool {
        let below = priority.saturating_sub(1);
        let (table, left, right) = match kind {
            "fx" => (&mut self.prefix, 0, below),
            "fy" => (&mut self.prefix, 0, priority),
            "xfx" => (&mut self.infix, below, below),
            "xfy" => (&mut self.infix, below, priority),
            "yfx" => (&mut self.infix, priority, below),
            _ => return false,
        };
        table.extend(names.split(' ').map(|name| (Symbol::new(name), Operator { priority, left, right })));
        true
    }

    pub fn with(mut self, rows: &[(u16, &str, &str)]) -> Self {
        for &(priority, kind, names) in rows {
            self.declare(priority, kind, names);
        }
        self
    }

    pub fn prefix(&self, name: Symbol) -> Option<Operator> {
        self.prefix.get(&name).copied()
    }

    pub fn infix(&self, name: Symbol) -> Option<Operator> {
        self.infix.get(&name).copied()
    }
}

/// The operators of `.asl`, `.can` and `.sit` formulas.
pub(crate) static AGENTSPEAK: LazyLock<Operators> = LazyLock::new(|| {
    Operators::default().with(&[
        (1100, "xfy", "|"),
        (1000, "xfy", "&"),
        (900, "fy", "not"),
        (700, "xfx", r"= \= == \== < <= > >= =.."),
        (600, "xfx", ".."),
        (500, "yfx", "+ -"),
        (400, "yfx", "* / div mod"),
        (200, "xfy", "**"),
        (200, "fy", "- +"),
        (100, "fy", "~"),
    ])
});

/// Those of a term by itself: a trigger or a step has its sign, as in `+!at(1)`, and an agent's belief is `bob:at(1)`.
pub(crate) static WITH_SIGNS: LazyLock<Operators> =
    LazyLock::new(|| AGENTSPEAK.clone().with(&[(200, "fy", "! !! ? ?? -+"), (200, "xfy", ":")]));

/// The operators on which Prologs agree.
static COMMON: LazyLock<Operators> = LazyLock::new(|| {
    Operators::default().with(&[
        (1200, "xfx", ":- -->"),
        (1200, "fx", ":- ?-"),
        (1100, "xfy", ";"),
        (1050, "xfy", "->"),
        (1000, "xfy", ","),
        (900, "fy", r"\+"),
        (700, "xfx", r"= \= == \== @< @=< @> @>= =.. is =:= =\= < =< > >="),
        (500, "yfx", r"+ - /\ \/"),
        (400, "yfx", "* / // rem mod div << >>"),
        (200, "xfx", "**"),
        (200, "xfy", "^"),
        (200, "fy", r"- + \"),
    ])
});

/// The operators of ISO Prolog, with that of its modules.
pub(crate) static ISO: LazyLock<Operators> = LazyLock::new(|| COMMON.clone().with(&[(600, "xfy", ":")]));

/// The common ones, and those that AgentSpeak's conditions add.
pub(crate) static CONDITIONS: LazyLock<Operators> =
    LazyLock::new(|| COMMON.clone().with(&[(950, "xfy", "&"), (700, "xfx", "<=")]));

/// The operators that `.alp` files and preludes may use: all those, and AgentSpeak's signs.
pub(crate) static PROLOG: LazyLock<Operators> = LazyLock::new(|| {
    CONDITIONS.clone().with(&[(1150, "fx", "dynamic discontiguous"), (600, "xfy", ":"), (200, "fy", "! ? ~")])
});
