//! Reads a `.pl` file: the lexer finds where each sentence ends, and Scryer parses any that is not plain.

use super::plain::{self, Operators};
use super::tables::Tables;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::scryer::{MAX_ARITY, Machine, Wanted, escaped, too_wide};
use crate::syntax::lexer::{self, Family, Kind, Token};
use crate::term::Term;

/// A clause or a directive.
#[derive(Clone)]
pub(super) struct Sentence {
    pub term: Term,
    pub place: Span,
}

pub(super) struct Reader {
    machine: Machine<Tables>,
    /// Scryer's operators before any was declared.
    standard: Vec<Term>,
    /// Those of now; `None` if they may have changed.
    operators: Option<Operators>,
    /// The flag `double_quotes`.
    pub quotes: Term,
}

impl Reader {
    pub fn new() -> Result<Self> {
        let machine = Machine::new(include_str!("reader.pl"), Tables::default());
        let mut reader = Self { machine, standard: Vec::new(), operators: None, quotes: Term::atom("chars") };
        // The check would make a walk along a list take quadratic time.
        reader.obey(&Term::compound("set_prolog_flag", [Term::atom("occurs_check"), Term::FALSE]))?;
        reader.standard = reader.declared()?;
        Ok(reader)
    }

    /// `op(Priority, Kind, Name)` for each operator.
    fn declared(&mut self) -> Result<Vec<Term>> {
        Ok(self.value("$operators", [])?.unwrap_or(Term::NIL).items().cloned().collect())
    }

    fn operators(&mut self) -> Result<&Operators> {
        let mut operators = Operators::default();
        if self.operators.is_none() {
            for declaration in self.declared()? {
                if let [Term::Int(priority), kind, Term::Atom(name)] = declaration.args() {
                    operators.entry(*name).or_default().push((*priority, kind.named().0));
                }
            }
        }
        Ok(self.operators.get_or_insert(operators))
    }

    /// The last argument of the first solution of a goal that lacks it.
    pub fn value<const N: usize>(&mut self, name: &str, args: [Term; N]) -> Result<Option<Term>> {
        let last = Term::Var(args.iter().map(Term::var_bound).max().unwrap_or(0));
        self.machine.solve_for_syntax(&last, &Term::compound(name, args.into_iter().chain([last.clone()])))
    }

    pub fn obey(&mut self, directive: &Term) -> Result<()> {
        self.operators = None;
        self.machine.solve(&Term::NIL, directive, Wanted::First).map(drop)
    }

    /// The first sentence at or after `at`, which moves past it.
    pub fn next(&mut self, source: &Source, at: &mut usize) -> Result<Option<Sentence>> {
        let Some((tokens, place)) = next_tokens(source, at)? else { return Ok(None) };
        match plain::parse(source.text(), &tokens, self.operators()?) {
            Some(term) => Ok(Some(Sentence { term, place })),
            None => self.parse(source, &tokens, place).map(Some),
        }
    }

    fn parse(&mut self, source: &Source, tokens: &[Token], place: Span) -> Result<Sentence> {
        match self.value("$sentence", [Term::string(spelt(source, tokens)), self.quotes.clone()]) {
            Ok(Some(term)) => Ok(Sentence { term, place }),
            Ok(None) | Err(Error::Fault { .. }) => Err(Diagnostic::error("this is not Prolog syntax")
                .at(place)
                .help("check its brackets, commas and full stop, and that each operator is declared")
                .into()),
            Err(error) => Err(error),
        }
    }

    /// A machine takes long to build, so this one goes on to run the theory.
    pub fn into_machine(mut self) -> Result<Machine<Tables>> {
        // A theory's operators must not change how a library is read.
        let now = self.declared()?;
        let undone = |op: &Term| Term::compound("op", [Term::Int(0)].into_iter().chain(op.args()[1..].iter().cloned()));
        let mut changes: Vec<Term> = now.iter().filter(|op| !self.standard.contains(op)).map(undone).collect();
        changes.extend(self.standard.iter().filter(|op| !now.contains(op)).cloned());
        changes.iter().try_for_each(|change| self.obey(change))?;
        Ok(self.machine)
    }
}

/// The tokens of the next sentence, without its full stop, and its place.
fn next_tokens(source: &Source, at: &mut usize) -> Result<Option<(Vec<Token>, Span)>, Diagnostic> {
    let (whole, mut tokens, mut start) = (source.text(), Vec::new(), None);
    // For each open bracket, the name that it follows, if any, and its commas so far.
    let (mut open, mut name) = (Vec::<(Option<Span>, usize)>::new(), None);
    loop {
        let token = lexer::token(whole, *at, Family::Prolog);
        let (word, place) = (&whole[token.range.clone()], source.span(token.range.clone()));
        match token.kind {
            Kind::End if start.is_none() => return Ok(None),
            Kind::End => {
                let error = Diagnostic::error("expected `.` here").at(source.span(*at..*at));
                return Err(error.help("end each clause with `.`"));
            }
            Kind::Bad(what, fix) => return Err(Diagnostic::error(what).at(place).help(fix)),
            _ => {}
        }
        let start = *start.get_or_insert(token.range.start);
        *at = token.range.end;
        match (word, open.last_mut()) {
            (".", _) if !whole[*at..].starts_with('(') => return Ok(Some((tokens, source.span(start..*at)))),
            ("(" | "[" | "{", _) => open.push((name.filter(|_| word == "(" && token.glued), 0)),
            (")" | "]" | "}", _) => _ = open.pop(),
            (",", Some((Some(name), commas))) if *commas + 1 == MAX_ARITY => {
                return Err(too_wide(name.text()).at(name.clone()));
            }
            (",", Some((_, commas))) => *commas += 1,
            _ => {}
        }
        name = (!matches!(word, "(" | "[" | "{" | "," | "|")).then_some(place);
        tokens.push(token);
    }
}

/// A sentence in a form that Scryer reads rightly.
fn spelt(source: &Source, tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        let word = &source.text()[token.range.clone()];
        text.push_str(if token.glued { "" } else { " " });
        if word.starts_with(['\'', '"']) || word.starts_with("0'") {
            let word = word.replace("\r\n", "\n");
            word.chars().for_each(|c| if c.is_ascii() { text.push(c) } else { text.push_str(&escaped(c)) });
        } else {
            text.push_str(word);
        }
    }
    bracketed(text)
}

/// Scryer lacks the prefix operators of `:- dynamic a/1, b/2.` and its like.
fn bracketed(sentence: String) -> String {
    let directive = sentence.trim_start().strip_prefix(":-").unwrap_or_default().trim_start();
    match directive.split_once(' ') {
        Some((name @ ("dynamic" | "discontiguous" | "multifile" | "initialization" | "meta_predicate"), rest)) => {
            format!(":- {name}(({rest})).\n")
        }
        _ => sentence + " .\n",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plain_sentence_is_what_scryer_reads() {
        let mut reader = Reader::new().unwrap();
        for (priority, kind, name) in [(200, "fy", "~"), (100, "yf", "km"), (500, "fy", "pre"), (400, "xfy", "to")] {
            reader.obey(&Term::compound("op", [Term::Int(priority), Term::atom(kind), Term::atom(name)])).unwrap();
        }
        let operands =
            r"a b X Y _ 1 -1 2.5 [] ! 'A' 'it''s' '-' f(X,a) [a,b|Y] - -(1) (a,b) (-) 007 99999999999999999999";
        let signs = r", , :- ; -> = - - + * ^ : mod is to km | ',' \+ ~ pre ( ) f( [ ]";
        let [operands, signs] = [operands, signs].map(|words| words.split(' ').collect::<Vec<_>>());
        let (mut rng, mut count) = (fastrand::Rng::with_seed(0), 0);
        for _ in 0..20_000 {
            let mut text = String::new();
            for position in 0..rng.usize(1..10) {
                let words = if (position % 2 == 0) == (rng.u8(..6) > 0) { &operands } else { &signs };
                text += words[rng.usize(..words.len())];
                text += if rng.u8(..3) == 0 { "" } else { " " };
            }
            let source = Source::new("a.pl", format!("{text} ."));
            if let Ok(Some((tokens, place))) = next_tokens(&source, &mut 0)
                && let Some(term) = plain::parse(source.text(), &tokens, reader.operators().unwrap())
            {
                assert_eq!(reader.parse(&source, &tokens, place).expect(&text).term, term.canonical(), "{text}");
                count += 1;
            }
        }
        assert!(count > 2000, "{count}");
    }
}
