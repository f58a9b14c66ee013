//! Interned names.

use std::fmt;
use std::sync::LazyLock;

use parking_lot::RwLock;
use rustc_hash::FxHashMap;

/// The name of an atom or a functor. Equal names are one symbol, which lives as long as the process.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

macro_rules! symbols {
    ($($constant:ident $text:literal)*) => {
        const BUILT_IN: &[&str] = &[$($text),*];

        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($constant),* }

        /// The symbols that patterns match on.
        pub(crate) mod sym {
            use super::{Position, Symbol};
            $(pub const $constant: Symbol = Symbol(Position::$constant as u32);)*
        }
    };
}

// The arithmetic functors stand together, from PLUS to POWER. So do the others whose value must be worked out.
symbols! {
    NONE "$none" NIL "[]" CONS "." TRUE "true" FALSE "false"
    PLUS "+" MINUS "-" TIMES "*" SLASH "/" DIV "div" MOD "mod" FUNCTION "$function"
    UNKNOWN "$unknown" ID "$id" POWER "**"
    AND "&" OR "|" NOT "not" TILDE "~" RANGE ".."
    UNIFY "=" NOT_UNIFY "\\=" SAME "==" NOT_SAME "\\==" LESS "<" AT_MOST "<=" GREATER ">" AT_LEAST ">=" UNIV "=.."
    ACHIEVE "!" SPAWN "!!" TEST "?" WAIT "??" REPLACE "-+" PARALLEL "||" ANNOTATED "$annotated"
    COMMA "," SEMICOLON ";" ARROW "->" NECK ":-" NAF "\\+" COLON ":" CURLY "{}" STRING "$string"
    BIG "$integer" FLOAT "$float" RDIV "rdiv"
    DO "do" KNOWS "knows" SENSE_ACT "sense_act" GOALS "goals" PRINT ".print" GOAL "$goal" PLAN "$plan"
    CAN_NIL "nil" CAN_ACT "act" CAN_TEST "test" CAN_WAIT "wait" CAN_EVENT "event" CAN_SEQ "seq" CAN_PAR "par"
    CAN_GOAL "goal" CAN_PLAN "plan" CAN_OPTIONS "options" CAN_TRY "try" CAN_PURSUE "pursue"
    NAMESPACE "::" BODY "$body" STEPS "$steps" TRIGGER "$trigger" PROCEDURE "$procedure" OBJECT "$object" AT "$at"
    META "^" ADD_APART "++" ADD_LAST "+>" REMOVE_APART "--" IF ".if_then_else" FOR ".foreach" WHILE ".loop" FORK ".fork"
    SOURCE "source" SELF "self" DEFAULT "default" TELL "tell" ACHIEVE_FORCE "achieve" SIGNAL "signal"
    WORLD "world"
}

struct Table {
    names: boxcar::Vec<&'static str>,
    symbols: RwLock<FxHashMap<&'static str, Symbol>>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| Table {
    names: BUILT_IN.iter().copied().collect(),
    symbols: RwLock::new(BUILT_IN.iter().copied().zip((0..).map(Symbol)).collect()),
});

impl Symbol {
    /// The symbol with this name.
    pub fn new(name: &str) -> Self {
        if let Some(&symbol) = TABLE.symbols.read().get(name) {
            return symbol;
        }
        let mut symbols = TABLE.symbols.write();
        symbols.get(name).copied().unwrap_or_else(|| {
            let name: &'static str = String::from(name).leak();
            let symbol = Self(TABLE.names.push(name) as u32);
            symbols.insert(name, symbol);
            symbol
        })
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        TABLE.names[self.0 as usize]
    }

    /// Its place in the order of interning, which may differ from one process to the next.
    pub(crate) fn number(self) -> u32 {
        self.0
    }

    /// True if it is none of the symbols that patterns match on, so that no special rule applies to it.
    #[inline]
    pub(crate) fn is_ordinary(self) -> bool {
        self.0 as usize >= BUILT_IN.len()
    }

    #[inline]
    pub(crate) fn is_arithmetic(self) -> bool {
        (sym::PLUS.0..=sym::POWER.0).contains(&self.0)
    }
}

impl From<&str> for Symbol {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}
