//! Temporal properties, alone or named in a file.

use std::borrow::Cow;

use super::Sentence;
use super::lexer::{Family, Kind};
use super::parser::{Parsed, Parser};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::term::operators::AGENTSPEAK;

/// `name: formula.` or `fair name: formula.`
pub(crate) struct Named {
    pub name: String,
    pub fair: bool,
    pub formula: Sentence,
}

fn parser(source: &Source) -> Parser<'_> {
    let mut parser = Parser::new(source, Family::AgentSpeak);
    parser.operators = Cow::Owned(AGENTSPEAK.clone().with(&[
        (1190, "fy", "possibly"),
        (1150, "xfy", "->"),
        (950, "xfy", "until"),
        (900, "fy", "always eventually [] <>"),
        (200, "xfy", ":"),
    ]));
    parser
}

pub(crate) fn parse(source: &Source) -> Result<Sentence> {
    let mut parser = parser(source);
    Ok(parser.sole_term().map_err(|error| in_our_words(error, &parser))?)
}

pub(crate) fn parse_file(source: &Source) -> Result<Vec<Named>> {
    let mut all: Vec<Named> = Vec::new();
    parser(source).sentences(|parser| {
        let named = named(parser).map_err(|error| in_our_words(error, parser))?;
        if let Some(earlier) = all.iter().find(|earlier| earlier.name == named.name) {
            let error = Diagnostic::error(format!("two properties are named `{}`", named.name));
            return Err(error.at(named.formula.scope.span).at(earlier.formula.scope.span.clone()));
        }
        all.push(named);
        Ok(())
    })?;
    if all.is_empty() {
        let error = Diagnostic::error(format!("{} holds no property", source.name()));
        return Err(error.help("write one as `no_deadlock: always not stuck.`").into());
    }
    Ok(all)
}

fn named(parser: &mut Parser) -> Parsed<Named> {
    const FORM: &str = "write each property as `name: formula.`";
    let fair = parser.eat_keyword("fair");
    let name = match &parser.token.kind {
        Kind::Name | Kind::Variable => parser.text().to_owned(),
        Kind::Quoted(name) => name.name().to_owned(),
        _ => return Err(parser.expected("the property's name").help(FORM)),
    };
    parser.advance();
    parser.expect(":").map_err(|error| error.help(FORM))?;
    let term = parser.term()?;
    Ok(Named { name, fair, formula: Sentence { term, scope: parser.full_stop()? } })
}

/// Adds the fix for what people bring from other model checkers.
fn in_our_words(error: Diagnostic, parser: &Parser) -> Diagnostic {
    match parser.text() {
        "U" => error.help("write `until`"),
        "||" => error.help("write `|`"),
        "&" => error.help("write one `&`"),
        "!" => error.help("write `not`; a goal in `desires` or `intends` has no `!`"),
        "implies" | ">" => error.help("an implication is `->`"),
        _ => error,
    }
}
