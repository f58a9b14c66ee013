//! Tokens of the AgentSpeak family and of Prolog.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while_m_n, take_while1};
use nom::character::complete::{anychar, char, digit1, hex_digit1, oct_digit1, one_of, satisfy};
use nom::combinator::{opt, recognize, value};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use crate::term::print::{continues_name, is_symbol_char, starts_atom};
use crate::term::{Symbol, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    AgentSpeak,
    Prolog,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    /// A word that starts in lower case, or an internal action such as `.print`.
    Name,
    /// An atom in single quotes.
    Quoted(Symbol),
    Variable,
    /// A number or a string.
    Constant(Term),
    /// Punctuation, or an operator made of signs.
    Sign,
    /// What is wrong here, and the likely fix.
    Bad(&'static str, &'static str),
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub range: Range<usize>,
    /// True if no space stands before it.
    pub glued: bool,
}

type Lexed<'a, T> = IResult<&'a str, T, ()>;

/// Longest first.
const SIGNS: &[&str] = &[
    "|&|", "|||", "=..", r"\==", "<-", ":-", "::", "~>", "->", "<>", "||", "!!", "??", "-+", "**", "..", "==", r"\=",
    "<=", ">=", "<:",
];

/// The token that starts at or after `from`.
pub(crate) fn token(text: &str, from: usize, family: Family) -> Token {
    let input = skip_layout(&text[from..], family);
    let start = text.len() - input.len();
    let glued = start == from && from > 0;
    // In `p(1).q(2).` the first full stop ends a sentence, and starts no internal action.
    let after_term = glued && text[..from].ends_with(|c| continues_name(c) || ")]\"'".contains(c));
    let (rest, kind) = kind(input, family, after_term);
    Token { kind, range: start..text.len() - rest.len(), glued }
}

fn skip_layout(input: &str, family: Family) -> &str {
    let line_comment = if family == Family::Prolog { "%" } else { "//" };
    let skipped: Lexed<usize> = many0_count(alt((
        take_while1(|c: char| c.is_whitespace() || "\u{feff}\u{200b}\u{1a}".contains(c)),
        preceded(tag(line_comment), take_till(|c| c == '\n')),
        delimited(tag("/*"), take_until("*/"), tag("*/")),
    )))
    .parse(input);
    skipped.map_or(input, |(rest, _)| rest)
}

fn kind(input: &str, family: Family, after_term: bool) -> (&str, Kind) {
    let Some(first) = input.chars().next() else { return (input, Kind::End) };
    let rest = &input[first.len_utf8()..];
    let lexed = match first {
        '0'..='9' => number(input, family),
        '"' | '\'' => return quoted(rest, first, family),
        '/' if rest.starts_with('*') => return ("", Kind::Bad("this comment is never closed", "end it with `*/`")),
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
            return (rest, Kind::Bad("a typographic quote cannot delimit text", "use the plain quote `\"`"));
        }
        '–' | '—' | '−' => return (rest, Kind::Bad("a typographic dash is not a minus", "use the plain `-`")),
        '.' if family == Family::AgentSpeak && !after_term && rest.starts_with(starts_atom) => name(rest, family),
        _ if starts_atom(first) => name(input, family),
        _ if first == '_' || first.is_uppercase() => value(Kind::Variable, take_while(continues_name)).parse(rest),
        _ if family == Family::Prolog && is_symbol_char(first) => {
            value(Kind::Sign, take_while(is_symbol_char)).parse(rest)
        }
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' => Ok((rest, Kind::Sign)),
        _ if family == Family::AgentSpeak
            && let Some(rest) = SIGNS.iter().find_map(|sign| input.strip_prefix(sign)) =>
        {
            Ok((rest, Kind::Sign))
        }
        _ => value(Kind::Sign, one_of("|!.+-*/^<>=~:?@#&")).parse(input),
    };
    let help = match first {
        '%' => "a comment starts with `//`",
        _ => "remove it, or put it in a string",
    };
    lexed.unwrap_or((rest, Kind::Bad("this character has no meaning here", help)))
}

fn name(input: &str, family: Family) -> Lexed<'_, Kind> {
    let word = || (satisfy(starts_atom), take_while(continues_name));
    match family {
        Family::Prolog => value(Kind::Name, word()).parse(input),
        // `math.abs` is one name.
        Family::AgentSpeak => value(Kind::Name, (word(), many0_count((char('.'), word())))).parse(input),
    }
}

fn number(input: &str, family: Family) -> Lexed<'_, Kind> {
    if family == Family::Prolog
        && let Ok((rest, code)) = preceded(tag("0'"), alt((value('\'', tag("''")), character(family)))).parse(input)
    {
        return Ok((rest, Kind::Constant(Term::Int(code as i64))));
    }
    if family == Family::Prolog
        && let Some(lexed) = with_radix(input)
    {
        return Ok(lexed);
    }
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    let (rest, digits) = recognize((digit1, opt((char('.'), digit1)), opt(exponent))).parse(input)?;
    let kind = match (digits.parse(), digits.parse::<f64>()) {
        (Ok(whole), _) => Kind::Constant(Term::Int(whole)),
        _ if family == Family::Prolog && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            Kind::Constant(Term::integer(digits))
        }
        (_, Ok(real)) if real.is_finite() && family == Family::Prolog => Kind::Constant(Term::float(real)),
        (_, Ok(real)) if real.is_finite() => Kind::Constant(Term::number(real)),
        _ => Kind::Bad("this number is too large", "numbers reach to about 1.0e308"),
    };
    Ok((rest, kind))
}

/// Prolog's `0xff`, `0o17` or `0b11`.
fn with_radix(input: &str) -> Option<(&str, Kind)> {
    let (radix, rest) = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find_map(|(sign, radix)| Some((radix, input.strip_prefix(sign)?)))?;
    let (digits, rest) = rest.split_at(rest.find(|c: char| !c.is_digit(radix)).unwrap_or(rest.len()));
    (!digits.is_empty()).then(|| (rest, Kind::Constant(Term::integer_in(radix, digits))))
}

/// One character of quoted text, which may be an escape.
fn character<'a>(family: Family) -> impl Parser<&'a str, Output = char, Error = ()> {
    let code = |radix| move |digits: &str| u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
    let named = one_of("ntrabfv\\'\"`").map(|c| match c {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'v' => '\x0b',
        other => other,
    });
    let numbered = move |input| match family {
        Family::Prolog => {
            let digits = alt((preceded(char('x'), hex_digit1).map_opt(code(16)), oct_digit1.map_opt(code(8))));
            terminated(digits, char('\\')).parse(input)
        }
        Family::AgentSpeak => alt((
            preceded(char('u'), take_while_m_n(4, 4, |c: char| c.is_ascii_hexdigit())).map_opt(code(16)),
            take_while_m_n(1, 3, |c: char| c.is_digit(8)).map_opt(code(8)),
        ))
        .parse(input),
    };
    alt((preceded(char('\\'), alt((named, numbered))), anychar))
}

/// The rest of a string or a quoted atom. A backslash that starts no escape stands for itself.
fn quoted(mut input: &str, quote: char, family: Family) -> (&str, Kind) {
    let mut text = String::new();
    loop {
        if let Some(rest) = input.strip_prefix(quote) {
            match rest.strip_prefix(quote).filter(|_| family == Family::Prolog) {
                Some(rest) => {
                    text.push(quote);
                    input = rest;
                }
                None if quote == '"' => return (rest, Kind::Constant(Term::string(text))),
                None => return (rest, Kind::Quoted(Symbol::new(&text))),
            }
        } else if family == Family::Prolog
            && let Some(rest) = input.strip_prefix("\\\n").or_else(|| input.strip_prefix("\\\r\n"))
        {
            input = rest;
        } else if let Ok((rest, c)) = character(family).parse(input)
            && !input.starts_with('\n')
        {
            text.push(c);
            input = rest;
        } else if quote == '"' {
            return (input, Kind::Bad("this string is never closed", "end it with `\"` on the same line"));
        } else {
            return (input, Kind::Bad("this quoted atom is never closed", "end it with `'` on the same line"));
        }
    }
}
