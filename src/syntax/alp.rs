//! Clauses in Prolog syntax: `.alp` programs, preludes, and goals.

use super::lexer::Family;
use super::parser::{Parsed, Parser};
use super::{Scope, Sentence};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::term::{Term, sym};

/// `head :- body`. The variables of both are those of the scope.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub head: Term,
    pub body: Term,
    pub scope: Scope,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Clauses {
    pub clauses: Vec<Clause>,
    /// What follows `:-`, but for `op/3`, which the parser obeys.
    pub directives: Vec<Sentence>,
}

pub(crate) fn parse(source: &Source) -> Result<Clauses> {
    let mut parsed = Clauses::default();
    Parser::new(source, Family::Prolog).sentences(|parser| {
        let term = parser.term()?;
        let scope = parser.full_stop()?;
        let (head, body) = match term.view() {
            (sym::NECK, [directive]) => {
                let directive = Sentence { term: directive.clone(), scope };
                if !declare_operator(parser, &directive)? {
                    parsed.directives.push(directive);
                }
                return Ok(());
            }
            (sym::NECK, [head, body]) => (head.clone(), body.clone()),
            _ => (term, Term::TRUE),
        };
        if !head.is_callable() {
            return Err(Diagnostic::error("a clause's head must be a name, with any arguments").at(scope.locate(&head)));
        }
        parsed.clauses.push(Clause { head, body, scope });
        Ok(())
    })?;
    Ok(parsed)
}

fn declare_operator(parser: &mut Parser, directive: &Sentence) -> Parsed<bool> {
    let ("op", [priority, kind, names]) = directive.term.named() else { return Ok(false) };
    let mut names = if names.view().0 == sym::CONS { names.items().collect() } else { vec![names] }.into_iter();
    let declared = matches!(priority, &Term::Int(priority @ 1..=1200) if names.all(|name| {
        matches!(name, Term::Atom(name) if parser.operators.to_mut().declare(priority as u16, kind.named().0, name.name()))
    }));
    declared.then_some(true).ok_or_else(|| {
        Diagnostic::error("this operator cannot be declared")
            .at(directive.scope.span.clone())
            .help("write `:- op(Priority, Kind, Name).`, with a priority up to 1200 and fx, fy, xfx, xfy or yfx")
    })
}

/// A goal to query.
pub(crate) fn parse_goal(source: &Source) -> Result<Sentence> {
    Ok(Parser::new(source, Family::Prolog).sole_term()?)
}
