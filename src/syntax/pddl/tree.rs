//! PDDL's S-expressions, with their places.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_while1};
use nom::combinator::recognize;
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{IResult, Parser};

use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::source::{Source, Span};
use crate::syntax::parser::Parsed;

const MAX_NESTING: usize = 200;

/// A word or a list.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub span: Span,
    /// In lower case; empty for a list.
    pub word: Box<str>,
    pub items: Vec<Node>,
}

fn is_layout(c: char) -> bool {
    c.is_whitespace() || "\u{feff}\u{1a}".contains(c)
}

fn token(input: &str) -> IResult<&str, &str, ()> {
    let layout = many0_count(alt((take_while1(is_layout), preceded(tag(";"), take_till(|c| c == '\n')))));
    let word = take_till1(|c| is_layout(c) || "();".contains(c));
    preceded(layout, recognize(alt((tag("("), tag(")"), word)))).parse(input)
}

/// The expressions of a file.
pub(crate) fn read(source: &Source) -> Parsed<Vec<Node>> {
    let (mut rest, mut open, mut items) = (source.text(), Vec::new(), Vec::new());
    while let Ok((after, text)) = token(rest) {
        rest = after;
        let end = source.text().len() - rest.len();
        let here = source.span(end - text.len()..end);
        match text {
            "(" if open.len() == MAX_NESTING => {
                return Err(
                    Diagnostic::error(format!("this is past the nesting limit of {MAX_NESTING} levels")).at(here)
                );
            }
            "(" => open.push((end - 1, std::mem::take(&mut items))),
            ")" => {
                let unopened =
                    || Diagnostic::error("this `)` closes nothing").at(here).help("remove it, or one before it");
                let (start, outer) = open.pop().ok_or_else(unopened)?;
                let inner = std::mem::replace(&mut items, outer);
                items.push(Node { span: source.span(start..end), word: "".into(), items: inner });
            }
            _ => items.push(Node { span: here, word: text.to_lowercase().into(), items: Vec::new() }),
        }
    }
    match open.last() {
        Some(&(start, _)) => {
            Err(Diagnostic::error("this `(` is never closed").at(source.span(start..start + 1)).help("add a `)`"))
        }
        None => Ok(items),
    }
}

impl Node {
    pub fn is_list(&self) -> bool {
        self.word.is_empty()
    }

    /// A list's first word, and the rest of it. Anything else has the head `""`.
    pub fn split(&self) -> (&str, &[Self]) {
        match self.items.split_first() {
            Some((head, rest)) if !head.is_list() => (&head.word, rest),
            _ => ("", &self.items),
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.span.clone())
    }

    pub fn expected(&self, wanted: &str) -> Diagnostic {
        self.error(format!("expected {wanted}"))
    }

    /// The error for a word that is none of `known`.
    pub fn unknown<'a>(
        &self,
        message: String,
        known: impl IntoIterator<Item = &'a str>,
        otherwise: &str,
    ) -> Diagnostic {
        self.error(message)
            .help(near_miss(&self.word, known).map_or(otherwise.into(), |word| format!("did you mean `{word}`?")))
    }

    pub fn name(&self, what: &str) -> Parsed<&str> {
        if self.is_list() || self.word.starts_with([':', '?']) { Err(self.expected(what)) } else { Ok(&self.word) }
    }

    pub fn list(&self, what: &str) -> Parsed<&[Self]> {
        if self.is_list() { Ok(&self.items) } else { Err(self.expected(&format!("{what}, in brackets"))) }
    }

    /// The members of `(and …)`, of `()`, or of a list of one.
    pub fn conjuncts(&self) -> &[Self] {
        match self.split() {
            ("and", members) => members,
            ("", []) if self.is_list() => &[],
            _ => std::slice::from_ref(self),
        }
    }
}

/// The `:key value` pairs of a definition.
pub(crate) struct Fields<'a>(Vec<(&'a str, &'a [Node])>);

impl<'a> Fields<'a> {
    pub fn new(items: &'a [Node], keys: &[&str]) -> Parsed<Self> {
        let mut fields: Vec<(&str, &[Node])> = Vec::new();
        for field in items.chunk_by(|_, next| !next.word.starts_with(':')) {
            let (key, values) = (&field[0], &field[1..]);
            if !keys.contains(&&*key.word) {
                let message = format!("`{}` is not supported here", key.span.text().lines().next().unwrap_or_default());
                return Err(key.unknown(message, keys.iter().copied(), &format!("write one of {}", keys.join(", "))));
            }
            if fields.iter().any(|(seen, _)| **seen == *key.word) {
                return Err(key.error(format!("`{}` stands twice", key.word)).help("keep one"));
            }
            if values.is_empty() || values.len() > 1 && !matches!(&*key.word, ":observe" | ":sense") {
                return Err(key.error(format!("`{}` takes one value", key.word)).help("join several with `(and …)`"));
            }
            fields.push((&key.word, values));
        }
        Ok(Self(fields))
    }

    pub fn all(&self, key: &str) -> &'a [Node] {
        self.0.iter().find(|(name, _)| *name == key).map_or(&[], |(_, values)| values)
    }

    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.all(key).first()
    }
}

/// `a b - t c`: each name, with the names of its type's alternatives. There are none for `object`.
pub(crate) fn typed_list(items: &[Node]) -> Parsed<Vec<(&Node, Vec<Node>)>> {
    let (mut typed, mut first_untyped) = (Vec::new(), 0);
    let mut items = items.iter();
    while let Some(item) = items.next() {
        let types = match item.word.strip_prefix('-') {
            None if item.is_list() => return Err(item.expected("a name")),
            None => {
                typed.push((item, Vec::new()));
                continue;
            }
            Some("") => match items.next().ok_or_else(|| item.expected("a type after `-`"))? {
                either if either.split().0 == "either" => either.split().1.to_vec(),
                single => vec![single.clone()],
            },
            Some(glued) => vec![Node { word: glued.into(), ..item.clone() }],
        };
        types.iter().try_for_each(|name| name.name("a type").map(drop))?;
        typed[first_untyped..].iter_mut().for_each(|(_, own)| own.clone_from(&types));
        first_untyped = typed.len();
    }
    Ok(typed)
}
