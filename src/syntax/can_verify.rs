//! The `.can` format of CAN-Verify: propositional CAN in four sections, each under a comment.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::anychar;
use nom::combinator::recognize;
use nom::{IResult, Parser};
use rustc_hash::FxHashSet;

use super::asl::{Action, Plan, Program};
use super::parser::Parsed;
use super::{Scope, Sentence};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::term::print::spell_bare;
use crate::term::{Term, sym};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Beliefs,
    Events,
    Plans,
    Actions,
}

fn section(comment: &str) -> Option<Section> {
    match comment.strip_prefix("//")?.trim().to_lowercase().as_str() {
        "initial belief bases" | "belief bases" => Some(Section::Beliefs),
        "external events" | "external event" | "events" | "event" => Some(Section::Events),
        "plan library" | "plans" | "plan" => Some(Section::Plans),
        "actions description" | "actions" | "action" => Some(Section::Actions),
        _ => None,
    }
}

/// True if the file opens with one of the format's section comments, and has nothing that only our own syntax has.
/// A comment such as `// Plans` is at home in both.
pub(crate) fn recognises(source: &Source) -> bool {
    let text = source.text();
    let tokens = tokens(text);
    let is_ours = |range: &Range<usize>| matches!(&text[range.clone()], "!" | "+" | "?" | "action");
    let has_bases = tokens.iter().any(|range| section(&text[range.clone()]) == Some(Section::Beliefs));
    tokens.first().is_some_and(|first| section(&text[first.clone()]).is_some())
        && (!tokens.iter().any(is_ours)
            || has_bases && tokens.get(1).is_some_and(|second| text[second.clone()].parse::<u32>().is_ok()))
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '-'
}

/// Names, signs and section comments.
fn tokens(text: &str) -> Vec<Range<usize>> {
    fn token(input: &str) -> IResult<&str, &str, ()> {
        alt((
            recognize((tag("//"), take_till(|c| c == '\n'))),
            tag("<-"),
            tag("||"),
            take_while1(is_name_char),
            recognize(anychar),
        ))
        .parse(input)
    }
    let (mut found, mut rest) = (Vec::new(), text.trim_start());
    while let Ok((after, token)) = token(rest) {
        if !token.starts_with("//") || section(token).is_some() {
            found.push(text.len() - rest.len()..text.len() - after.len());
        }
        rest = after.trim_start();
    }
    found
}

struct Reader<'a> {
    source: &'a Source,
    tokens: Vec<Range<usize>>,
    next: usize,
    mentions: Vec<(Term, Range<usize>)>,
    /// A name in a body is an action if it is described as one, and else an event.
    actions: FxHashSet<Term>,
}

pub(crate) fn parse(source: &Source) -> Result<Program> {
    let mut reader =
        Reader { source, tokens: tokens(source.text()), next: 0, mentions: Vec::new(), actions: FxHashSet::default() };
    reader.actions = reader.program()?.actions.into_iter().map(|action| action.head).collect();
    reader.next = 0;
    Ok(reader.program()?)
}

impl<'a> Reader<'a> {
    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.next + ahead).map_or("", |range| &self.source.text()[range.clone()])
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let end = self.source.text().trim_end().len();
        let place = self.source.span(self.tokens.get(self.next).cloned().unwrap_or(end..end));
        let found = if self.peek(0).is_empty() { "the end".into() } else { format!("`{}`", self.peek(0)) };
        Diagnostic::error(format!("expected {wanted}, found {found}"))
            .at(place)
            .help("this file is read in CAN-Verify's format, because of its section comments")
    }

    /// From the token at `first` to the last one read.
    fn range_from(&self, first: usize) -> Range<usize> {
        self.tokens[first].start..self.tokens[self.next - 1].end
    }

    fn mention(&mut self, term: Term, first: usize) -> Term {
        self.mentions.push((term.clone(), self.range_from(first)));
        term
    }

    fn scope(&mut self, first: usize) -> Scope {
        Scope { mentions: std::mem::take(&mut self.mentions), ..Scope::at(self.source.span(self.range_from(first))) }
    }

    fn name(&mut self) -> Parsed<Term> {
        let text = self.peek(0);
        if !text.starts_with(is_name_char) {
            return Err(self.expected("a name"));
        }
        self.next += 1;
        spell_bare(text.into());
        Ok(self.mention(Term::atom(text), self.next - 1))
    }

    fn separated(&mut self, separator: &str, item: fn(&mut Self) -> Parsed<Term>) -> Parsed<Vec<Term>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn program(&mut self) -> Parsed<Program> {
        let (mut program, mut current) = (Program::default(), Section::Beliefs);
        while !self.peek(0).is_empty() {
            let first = self.next;
            if let Some(next) = section(self.peek(0)) {
                (current, self.next) = (next, self.next + 1);
                continue;
            }
            match current {
                Section::Beliefs => program.belief_bases.push(self.belief_base()?),
                Section::Events => {
                    program.goals.push(Sentence { term: self.name()?, scope: self.scope(first) });
                    self.eat(",");
                }
                Section::Plans => {
                    let (event, context) = self.head()?;
                    let body = if self.peek(0) == "." { Vec::new() } else { self.body()? };
                    self.expect(".")?;
                    let trigger = Term::compound(sym::PLUS, [Term::compound(sym::ACHIEVE, [event])]);
                    program.plans.push(Plan { label: None, trigger, context, body, scope: self.scope(first) });
                }
                Section::Actions => {
                    let (head, precondition) = self.head()?;
                    let (deletes, adds) = (self.set_between("<", ",")?, self.set_between("", ">")?);
                    self.eat(".");
                    program.actions.push(Action { head, precondition, deletes, adds, scope: self.scope(first) });
                }
            }
        }
        Ok(program)
    }

    fn belief_base(&mut self) -> Parsed<Vec<Term>> {
        let at_number = |reader: &Self| reader.peek(0).parse::<u32>().is_ok() && reader.peek(1) == ".";
        if !at_number(self) {
            return Err(self.expected("the number of a belief base, such as `1.`"));
        }
        self.next += 2;
        let beliefs = if at_number(self) || !self.peek(0).starts_with(is_name_char) {
            Vec::new()
        } else {
            self.separated(",", Self::name)?
        };
        self.mentions.clear();
        Ok(beliefs)
    }

    /// `name : condition <-`
    fn head(&mut self) -> Parsed<(Term, Term)> {
        let name = self.name()?;
        self.expect(":")?;
        let condition = self.condition()?;
        self.expect("<-")?;
        Ok((name, condition))
    }

    fn condition(&mut self) -> Parsed<Term> {
        Ok(Term::join(sym::AND, self.separated("&", Self::name)?, Term::TRUE))
    }

    fn set_between(&mut self, before: &str, after: &str) -> Parsed<Vec<Term>> {
        [before, "{"].into_iter().filter(|sign| !sign.is_empty()).try_for_each(|sign| self.expect(sign))?;
        let names = if self.peek(0) == "}" { Vec::new() } else { self.separated(",", Self::name)? };
        ["}", after].into_iter().try_for_each(|sign| self.expect(sign))?;
        Ok(names)
    }

    fn body(&mut self) -> Parsed<Vec<Term>> {
        let branches = self.separated("||", |reader| Ok(Term::list(reader.separated(";", Self::step)?)))?;
        let joined =
            branches.into_iter().reduce(|left, right| Term::list([Term::compound(sym::PARALLEL, [left, right])]));
        Ok(joined.iter().flat_map(Term::items).cloned().collect())
    }

    fn step(&mut self) -> Parsed<Term> {
        let first = self.next;
        if self.peek(0) == "goal" && self.peek(1) == "(" {
            self.next += 2;
            let success = self.condition()?;
            self.expect(",")?;
            let event = Term::compound(sym::ACHIEVE, [self.name()?]);
            self.expect(",")?;
            let failure = self.condition()?;
            self.expect(")")?;
            return Ok(self.mention(Term::compound(sym::GOAL, [success, event, failure]), first));
        }
        let name = self.name()?;
        Ok(if self.actions.contains(&name) { name } else { self.mention(Term::compound(sym::ACHIEVE, [name]), first) })
    }
}
