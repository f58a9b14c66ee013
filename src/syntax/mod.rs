//! Source text to terms with spans: one term parser, and a file or folder per language.

pub(crate) mod alp;
pub(crate) mod asl;
pub(crate) mod can_verify;
mod keywords;
pub(crate) mod lexer;
pub(crate) mod mas2j;
pub(crate) mod parser;
pub(crate) mod pddl;
pub(crate) mod property;
pub(crate) mod prs;
mod scope;
pub(crate) mod sit;
pub(crate) mod subgoal;
mod terms;
pub(crate) mod triple_apl;
pub(crate) mod writing;

pub(crate) use scope::{Scope, Sentence};
