//! Source text to terms with spans: one term parser, and a file or folder per language.

pub(crate) mod alp;
pub(crate) mod asl;
pub(crate) mod can_verify;
pub(crate) mod lexer;
pub(crate) mod mas2j;
pub(crate) mod parser;
pub(crate) mod pddl;
mod scope;
pub(crate) mod sit;
mod terms;

pub(crate) use scope::{Scope, Sentence};
