//! Terms and formulas, by operator precedence.

use std::borrow::Cow;
use std::str::FromStr;

use super::lexer::{Family, Kind};
use super::parser::{Parsed, Parser};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Error;
use crate::base::source::Source;
use crate::term::operators::{Operator, WITH_SIGNS};
use crate::term::{Symbol, Term, sym};

impl Parser<'_> {
    /// A term or a formula with any operators.
    pub fn term(&mut self) -> Parsed<Term> {
        self.term_within(1200)
    }

    /// A term whose operators are no looser than `most`.
    pub fn term_within(&mut self, most: u16) -> Parsed<Term> {
        self.nested(|parser| {
            let start = parser.token.range.start;
            let (mut left, mut priority) = parser.operand(most)?;
            while let Some((name, operator)) =
                parser.infix().filter(|(_, op)| op.priority <= most && priority <= op.left)
            {
                parser.advance();
                left = if operator.right == operator.priority {
                    parser.chain((left, start), name, operator)?
                } else {
                    let right = parser.term_within(operator.right)?;
                    parser.mention(Term::compound(name, [left, right]), start)
                };
                priority = operator.priority;
            }
            Ok(left)
        })
    }

    /// The rest of `a & b & c`, in a loop, so that a long conjunction is not deep nesting.
    fn chain(&mut self, first: (Term, usize), name: Symbol, operator: Operator) -> Parsed<Term> {
        let mut operands = vec![(first, name)];
        let mut last = loop {
            let start = self.token.range.start;
            let operand = self.term_within(operator.left)?;
            match self.infix().filter(|(_, next)| next.priority == operator.priority) {
                Some((name, _)) => operands.push(((operand, start), name)),
                None => break operand,
            }
            self.advance();
        };
        for ((left, start), name) in operands.into_iter().rev() {
            last = self.mention(Term::compound(name, [left, last]), start);
        }
        Ok(last)
    }

    fn infix(&self) -> Option<(Symbol, Operator)> {
        let name = matches!(self.token.kind, Kind::Name | Kind::Sign).then(|| Symbol::new(self.text()))?;
        Some((name, self.operators.infix(name)?))
    }

    /// A belief, a goal or an action: a name with any arguments, perhaps under `~`.
    pub fn literal(&mut self, what: &str) -> Parsed<Term> {
        let start = self.token.range.start;
        if self.eat("~") {
            let atom = self.nested(|parser| parser.literal(what))?;
            return Ok(self.mention(Term::compound(sym::TILDE, [atom]), start));
        }
        match self.token.kind {
            Kind::Name | Kind::Quoted(_) => self.term_within(0),
            Kind::Variable => Err(self.expected(what).help("a name starts in lower case; a capital starts a variable")),
            _ => Err(self.expected(what)),
        }
    }

    /// What stands before any infix operator, and its priority.
    fn operand(&mut self, most: u16) -> Parsed<(Term, u16)> {
        if self.jason
            && let Some(term) = self.jason_operand()?
        {
            return Ok((term, 0));
        }
        let start = self.token.range.start;
        let text = self.text();
        let term = match self.token.kind.clone() {
            Kind::Constant(constant) => {
                self.advance();
                return Ok((constant, 0));
            }
            Kind::Variable => {
                self.advance();
                self.variable(text)
            }
            Kind::Quoted(name) => {
                self.advance();
                self.application(name)?
            }
            Kind::Sign if text == "(" => {
                self.advance();
                let inner = self.term()?;
                self.close(")", start)?;
                return Ok((inner, 0));
            }
            Kind::Sign if text == "[" => match self.list()? {
                Term::Atom(name) => return self.after_name(name, start, most),
                list => list,
            },
            Kind::Sign if text == "{" && self.family == Family::Prolog => {
                self.advance();
                let inner = if self.at("}") { None } else { Some(self.term()?) };
                self.close("}", start)?;
                Term::compound(sym::CURLY, inner)
            }
            Kind::Name | Kind::Sign if self.starts_term() => {
                self.advance();
                return self.after_name(Symbol::new(text), start, most);
            }
            _ => return Err(self.expected("a term")),
        };
        Ok((self.annotated(term, start)?, 0))
    }

    /// What a name that was just read begins: an operator's application, a compound, or an atom.
    fn after_name(&mut self, name: Symbol, start: usize, most: u16) -> Parsed<(Term, u16)> {
        if name == sym::MINUS
            && self.token.glued
            && let Kind::Constant(number @ (Term::Int(_) | Term::Float(_) | Term::Compound(_))) = &self.token.kind
        {
            let negative = match *number {
                Term::Int(whole) => Term::Int(-whole),
                Term::Float(real) if self.family == Family::Prolog => Term::float(-real.get()),
                Term::Float(_) if self.text().parse() == Ok(i64::MIN.unsigned_abs()) => Term::Int(i64::MIN),
                Term::Float(real) => Term::number(-real.get()),
                _ => Term::integer(&format!("-{number}")),
            };
            self.advance();
            return Ok((negative, 0));
        }
        let has_arguments = self.family == Family::Prolog && self.token.glued && self.at("(");
        let is_operand = self.infix().is_some_and(|(next, _)| self.operators.prefix(next).is_none())
            && !(self.token.kind == Kind::Name && self.at_call(self.text()));
        if let Some(operator) = self.operators.prefix(name).filter(|_| !has_arguments) {
            if self.starts_term() && !is_operand {
                // `X = not a` and `always not a` read as people mean them.
                let operand = self.term_within(operator.right.min(most.max(200)))?;
                return Ok((self.mention(Term::compound(name, [operand]), start), operator.priority.min(most)));
            }
            if self.family == Family::AgentSpeak && name != sym::NIL {
                return Err(self.expected(&format!("a term after `{name}`")));
            }
        }
        let term = if name == sym::NIL { Term::NIL } else { self.application(name)? };
        Ok((self.annotated(term, start)?, 0))
    }

    fn starts_term(&self) -> bool {
        match self.token.kind {
            Kind::End => false,
            Kind::Sign if self.family == Family::Prolog => !matches!(self.text(), ")" | "]" | "}" | "," | "|" | "."),
            Kind::Sign if self.jason && matches!(self.text(), "{" | "::") => true,
            Kind::Sign => matches!(self.text(), "(" | "[") || self.operators.prefix(Symbol::new(self.text())).is_some(),
            _ => true,
        }
    }

    fn argument_priority(&self) -> u16 {
        if self.family == Family::Prolog { 999 } else { 1200 }
    }

    fn application(&mut self, name: Symbol) -> Parsed<Term> {
        let start = self.token.range.start;
        if !self.at("(") || self.family == Family::Prolog && !self.token.glued {
            return Ok(Term::Atom(name));
        }
        self.advance();
        if self.family == Family::AgentSpeak && self.eat(")") {
            return Ok(Term::Atom(name));
        }
        let args = self.separated(",", |parser| parser.term_within(parser.argument_priority()))?;
        self.close(")", start)?;
        Ok(Term::compound(name, args))
    }

    /// Records the term, with the annotations `[…]` that follow it.
    fn annotated(&mut self, term: Term, start: usize) -> Parsed<Term> {
        let term = self.mention(term, start);
        if self.family == Family::Prolog && !self.token.glued || !self.at("[") {
            return Ok(term);
        }
        let notes = self.list()?;
        Ok(self.mention(Term::compound(sym::ANNOTATED, [term, notes]), start))
    }

    pub fn list(&mut self) -> Parsed<Term> {
        let start = self.advance().range.start;
        if self.eat("]") {
            return Ok(Term::NIL);
        }
        let most = self.argument_priority().min(1099);
        let only_tail = self.jason && self.at("|");
        let items = if only_tail { Vec::new() } else { self.separated(",", |parser| parser.term_within(most))? };
        let tail = if self.eat("|") { self.term_within(most)? } else { Term::NIL };
        self.close("]", start)?;
        Ok(Term::list_onto(items, tail))
    }

    /// Takes the bracket that closes the one at `opened`.
    pub fn close(&mut self, bracket: &str, opened: usize) -> Parsed<()> {
        self.expect(bracket).map_err(|error| {
            let opening = self.source.span(opened..opened + 1);
            let help =
                format!("the `{}` at line {}, column {} is open", opening.text(), opening.line(), opening.column());
            if matches!(self.token.kind, Kind::Bad(..)) { error } else { Diagnostic::help(error, help) }
        })
    }
}

/// Reads a term in AgentSpeak's notation, as it is displayed.
impl FromStr for Term {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let source = Source::new("term", text);
        let mut parser = Parser::new(&source, Family::AgentSpeak);
        parser.operators = Cow::Borrowed(&WITH_SIGNS);
        Ok(parser.sole_term()?.term)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::term::print::Notation;

    fn terms() -> impl Strategy<Value = Term> {
        let special = r"+ - + - * ** mod div = < <= & | not ~ , :- ! !! ? ?? -+ : .. . [] {} ; \+ dynamic $annotated";
        let odd = "2nd 1e5 007 Paris _0 math.abs .print a.B true";
        let among = |names: &'static str| prop::sample::select(Vec::from_iter(names.split(' ').map(String::from)));
        let names = prop_oneof![2 => "[a-z]{1,3}", 1 => "[^$]{0,3}", 6 => among(special), 1 => among(odd)];
        let leaves = prop_oneof![
            (0..3_u32).prop_map(Term::Var),
            (-3..3_i64).prop_map(Term::Int),
            (-1e-3..1e-3).prop_map(Term::number),
            prop::sample::select(vec![Term::Int(i64::MIN), Term::number(1e22), Term::number(-1e22)]),
            names.clone().prop_map(|name| Term::atom(&name)),
            "(?s).{0,4}".prop_map(Term::string),
        ];
        leaves.prop_recursive(4, 24, 3, move |inner| {
            let parts = prop::collection::vec(inner, 0..3);
            prop_oneof![
                3 => (names.clone(), parts.clone()).prop_map(|(name, args)| Term::compound(&*name, args)),
                1 => parts.prop_map(Term::list),
            ]
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 10_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_printed_term_parses_back(term in terms()) {
            let term = term.canonical();
            for notation in [Notation::Result, Notation::AgentSpeak] {
                let text = term.printed(notation).to_string();
                prop_assert_eq!(text.parse::<Term>().ok(), Some(term.clone()), "{}", text);
            }
            for notation in [Notation::Source, Notation::Prolog, Notation::Directive, Notation::Portable] {
                let family = if notation == Notation::Source { Family::AgentSpeak } else { Family::Prolog };
                let source = Source::new("printed", term.printed(notation).to_string());
                let parsed = Parser::new(&source, family).sole_term().map(|sentence| sentence.term);
                prop_assert_eq!(parsed.as_ref(), Ok(&term), "{}", source.text());
            }
        }
    }
}
