//! Situation calculus theories: `.sit` files. PDDL is translated to the same [`Domain`].

use super::asl::Rule;
use super::lexer::{Family, Kind};
use super::parser::{Parsed, Parser};
use super::{Scope, Sentence};
use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::error::Result;
use crate::base::source::Source;
use crate::term::{Key, Term, sym};

const KEYWORDS: [&str; 7] = ["poss", "initially", "actually", "exogenous", "event", "percept", "free"];

/// The performatives of a free message. The others need a sender that can answer or be answered.
const PERFORMATIVES: [&str; 5] = ["tell", "untell", "signal", "achieve", "unachieve"];

#[derive(Clone, Debug, Default)]
pub(crate) struct Domain {
    pub facts: Vec<Sentence>,
    pub rules: Vec<Rule>,
    /// `poss head if body.`
    pub preconditions: Vec<Rule>,
    /// `exogenous head if body.`
    pub exogenous: Vec<Rule>,
    pub effects: Vec<Causes>,
    pub sensors: Vec<Sensor>,
    pub initially: Vec<Initially>,
    pub actually: Vec<Actually>,
    pub events: Vec<Term>,
    /// `percept head if body.`
    pub percepts: Vec<Rule>,
    /// `free quantity fluents : over : each.`
    pub free: Vec<Initially>,
    /// `free event head : body.` or `free head : body.`, where the head is a `.send`.
    pub arrivals: Vec<Rule>,
    /// Declared predicates, with the values that each argument may take.
    pub signatures: Vec<(Key, Vec<Vec<Term>>)>,
    /// What reading it noticed.
    pub warnings: Vec<Diagnostic>,
}

/// `action causes effect.`
#[derive(Clone, Debug)]
pub(crate) struct Causes {
    pub action: Term,
    pub effect: Effect,
    pub scope: Scope,
}

#[derive(Clone, Debug)]
pub(crate) enum Effect {
    /// The fluent gets this value.
    Set(Term, bool),
    All(Vec<Effect>),
    /// The world chooses.
    OneOf(Vec<Effect>),
    /// For each answer to the condition.
    When(Term, Box<Effect>),
}

/// `action senses formula : each.`
#[derive(Clone, Debug)]
pub(crate) struct Sensor {
    pub action: Term,
    pub formula: Term,
    /// There is one sensing result for each answer to this.
    pub each: Term,
    /// Scherl and Levesque sense the situation before the action; PDDL senses the one after it.
    pub after_effects: bool,
    pub scope: Scope,
}

/// `initially quantity formulas : over : each.`
#[derive(Clone, Debug)]
pub(crate) struct Initially {
    pub quantity: Quantity,
    pub formulas: Vec<Term>,
    /// Its answers give the instances that are counted.
    pub over: Term,
    /// The statement stands once for each answer to this.
    pub each: Term,
    pub scope: Scope,
}

/// `actually literals.`
#[derive(Clone, Debug)]
pub(crate) struct Actually {
    pub literals: Vec<Term>,
    /// Sentences with the same number describe one world; any of the worlds may be the actual one.
    pub world: usize,
    pub scope: Scope,
}

/// How many of some formulas are true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    All,
    One,
    AtLeastOne,
    AtMostOne,
    Unknown,
}

impl Effect {
    /// This effect and all within it.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut open = vec![self];
        std::iter::from_fn(move || {
            open.pop().inspect(|effect| match effect {
                Self::Set(..) => {}
                Self::All(parts) | Self::OneOf(parts) => open.extend(parts.iter().rev()),
                Self::When(_, inner) => open.push(inner),
            })
        })
    }

    /// The fluents that it may set, with their values.
    pub fn literals(&self) -> impl Iterator<Item = (&Term, bool)> {
        self.parts().filter_map(|part| if let Self::Set(fluent, value) = part { Some((fluent, *value)) } else { None })
    }

    pub fn conditions(&self) -> impl Iterator<Item = &Term> {
        self.parts().filter_map(|part| if let Self::When(condition, _) = part { Some(condition) } else { None })
    }
}

impl Domain {
    /// Adds the sentences of a `.sit` file.
    pub fn read(&mut self, source: &Source) -> Result<()> {
        Parser::new(source, Family::AgentSpeak).sentences(|parser| self.sentence(parser))
    }

    /// The patterns of the events that the world may bring, by a message too.
    pub fn all_events(&self) -> Vec<Term> {
        let of_arrival = |arrival: &Rule| event_of(&arrival.head);
        self.events.iter().cloned().chain(self.arrivals.iter().filter_map(of_arrival)).collect()
    }

    fn sentence(&mut self, parser: &mut Parser) -> Parsed<()> {
        if keyword(parser, "poss") {
            self.preconditions.extend(conditional_actions(parser)?);
        } else if keyword(parser, "exogenous") {
            self.exogenous.extend(conditional_actions(parser)?);
        } else if keyword(parser, "initially") {
            self.initially.push(initially(parser)?);
        } else if keyword(parser, "actually") {
            let literals = parser.separated(",", |parser| parser.term())?;
            self.actually.push(Actually { literals, world: 0, scope: parser.full_stop()? });
        } else if keyword(parser, "event") {
            self.events.push(event(parser)?);
        } else if keyword(parser, "percept") {
            let heads = parser.separated(",", |parser| parser.literal("a percept"))?;
            self.percepts.extend(conditional(heads, "percept literal", parser)?);
        } else if keyword(parser, "free") {
            self.free_sentence(parser)?;
        } else {
            let head = atom(parser, "a fact, a rule, an action or a keyword such as `poss`")?;
            return self.after_head(head, parser);
        }
        Ok(())
    }

    fn free_sentence(&mut self, parser: &mut Parser) -> Parsed<()> {
        let is_event = parser.at("event") && matches!(parser.text_of(&parser.after(&parser.token)), "+" | "-");
        if is_event || parser.at(".send") {
            let heads = if is_event && parser.eat("event") {
                parser.separated(",", trigger)
            } else {
                parser.separated(",", message)
            }?;
            let body = condition_after(parser, ":")?;
            self.arrivals.extend(rules(heads, &body, &parser.full_stop()?));
            return Ok(());
        }
        let words = [("oneof", Quantity::One), ("some", Quantity::AtLeastOne)];
        let mut statement = statement(parser, &words, Quantity::Unknown)?;
        if statement.quantity == Quantity::One && statement.formulas.contains(&Term::TRUE) {
            statement.quantity = Quantity::AtMostOne;
            statement.formulas.retain(|formula| *formula != Term::TRUE);
        }
        self.free.push(statement);
        Ok(())
    }

    fn after_head(&mut self, head: Term, parser: &mut Parser) -> Parsed<()> {
        if parser.eat("causes") {
            let effect = effects(parser)?;
            let effect = if parser.eat("if") { Effect::When(parser.term()?, Box::new(effect)) } else { effect };
            self.effects.push(Causes { action: head, effect, scope: parser.full_stop()? });
        } else if parser.eat("senses") {
            let formulas = parser.separated(",", |parser| parser.term())?;
            let each = condition_after(parser, ":")?;
            let scope = parser.full_stop()?;
            self.sensors.extend(formulas.into_iter().map(|formula| Sensor {
                action: head.clone(),
                formula,
                each: each.clone(),
                after_effects: false,
                scope: scope.clone(),
            }));
        } else if parser.eat(":-") {
            let body = parser.term()?;
            self.rules.push(Rule { head, body, scope: parser.full_stop()? });
        } else {
            let slips =
                [near_miss(parser.text(), ["causes", "senses"]), near_miss(head.name().unwrap_or_default(), KEYWORDS)];
            let scope = parser.full_stop().map_err(|error| match slips.into_iter().flatten().next() {
                Some(word) => error.help(format!("did you mean `{word}`?")),
                None => error,
            })?;
            self.facts.push(Sentence { term: head, scope });
        }
        Ok(())
    }
}

/// Takes `word`, unless it is the name of a predicate or an action here.
fn keyword(parser: &mut Parser, word: &str) -> bool {
    if !parser.at(word) {
        return false;
    }
    let next = parser.after(&parser.token);
    let is_name = match parser.text_of(&next) {
        "." | ":-" | "causes" | "senses" => true,
        "(" => next.glued && word != "initially",
        _ => false,
    };
    !is_name && parser.eat(word)
}

fn atom(parser: &mut Parser, what: &str) -> Parsed<Term> {
    if parser.at("~") || parser.at("not") {
        return Err(parser.expected(what).help("a theory is closed: whatever it does not make true is false"));
    }
    parser.literal(what)
}

fn condition_after(parser: &mut Parser, word: &str) -> Parsed<Term> {
    if parser.eat(word) { parser.term() } else { Ok(Term::TRUE) }
}

fn conditional_actions(parser: &mut Parser) -> Parsed<Vec<Rule>> {
    let heads = parser.separated(",", |parser| atom(parser, "an action"))?;
    conditional(heads, "poss action", parser)
}

/// The rest of a sentence that starts like `opening`.
fn conditional(heads: Vec<Term>, opening: &str, parser: &mut Parser) -> Parsed<Vec<Rule>> {
    if parser.at(":") || parser.at(":-") {
        return Err(parser.expected("`if` or `.`").help(format!("write `{opening} if condition.`")));
    }
    let body = condition_after(parser, "if")?;
    Ok(rules(heads, &body, &parser.full_stop()?))
}

fn rules(heads: Vec<Term>, body: &Term, scope: &Scope) -> Vec<Rule> {
    heads.into_iter().map(|head| Rule { head, body: body.clone(), scope: scope.clone() }).collect()
}

/// `a, b or c`: the comma binds tighter.
fn effects(parser: &mut Parser) -> Parsed<Effect> {
    let mut alternatives = parser.separated("or", |parser| parser.separated(",", effect).map(Effect::All))?;
    match parser.text() {
        "&" => Err(parser.expected("`,`, `or`, `if` or `.`").help("join effects with `,`")),
        "|" => Err(parser.expected("`,`, `or`, `if` or `.`").help("join alternative effects with `or`")),
        _ if alternatives.len() == 1 => Ok(alternatives.remove(0)),
        _ => Ok(Effect::OneOf(alternatives)),
    }
}

fn effect(parser: &mut Parser) -> Parsed<Effect> {
    let start = parser.token.range.start;
    if parser.eat("(") {
        let inner = parser.nested(effects)?;
        return parser.close(")", start).map(|()| inner);
    }
    if parser.eat("true") {
        return Ok(Effect::All(Vec::new()));
    }
    let value = !(parser.eat("not") || parser.eat("~"));
    let bracketed = !value && parser.eat("(");
    let fluent = atom(parser, "a fluent")?;
    if bracketed {
        parser.expect(")")?;
    }
    Ok(Effect::Set(fluent, value))
}

fn initially(parser: &mut Parser) -> Parsed<Initially> {
    let words = [("oneof", Quantity::One), ("some", Quantity::AtLeastOne), ("unknown", Quantity::Unknown)];
    statement(parser, &words, Quantity::All)
}

/// Its quantity is `usual`, unless one of `words` stands first.
fn statement(parser: &mut Parser, words: &[(&str, Quantity)], usual: Quantity) -> Parsed<Initially> {
    let quantity = words.iter().find(|(word, _)| keyword(parser, word)).map_or(usual, |(_, how)| *how);
    let formulas = parser.separated(",", |parser| parser.term())?;
    let (over, each) = (condition_after(parser, ":")?, condition_after(parser, ":")?);
    Ok(Initially { quantity, formulas, over, each, scope: parser.full_stop()? })
}

/// Reads an external event such as `+!has(agent, gold)`.
pub(crate) fn parse_event(text: &str) -> Parsed<Term> {
    let source = Source::new("event", format!("{text} ."));
    let mut parser = Parser::new(&source, Family::AgentSpeak);
    let event = event(&mut parser)?;
    if parser.token.kind == Kind::End { Ok(event) } else { Err(parser.expected("the end")) }
}

fn event(parser: &mut Parser) -> Parsed<Term> {
    let (event, scope) = (trigger(parser)?, parser.full_stop()?);
    let problem = |what: &str| Diagnostic::error(format!("this event {what}")).at(scope.locate(subject_of(&event)));
    if !event.is_ground() {
        return Err(problem("has a variable").help("an external event is ground"));
    }
    let subject = subject_of(&event).literal_evaluated().map_err(|_| problem("has arithmetic with no value"))?;
    Ok(with_subject(&event, subject))
}

fn trigger(parser: &mut Parser) -> Parsed<Term> {
    let Some(sign) = [sym::PLUS, sym::MINUS].into_iter().find(|sign| parser.eat(sign.name())) else {
        return Err(parser.expected("`+` or `-`").help("an event is written as a trigger: `event +!goal.`"));
    };
    let kind =
        [sym::ACHIEVE, sym::TEST].into_iter().find(|kind| parser.token.kind == Kind::Sign && parser.eat(kind.name()));
    let literal = parser.literal("a goal or a belief")?;
    Ok(Term::compound(sign, [kind.into_iter().fold(literal, |literal, kind| Term::compound(kind, [literal]))]))
}

fn message(parser: &mut Parser) -> Parsed<Term> {
    let start = parser.token.range.start;
    let message = parser.literal("a message")?;
    let error = |message: String| Diagnostic::error(message).at(parser.span_from(start));
    match message.named() {
        (".send", [_, force, _]) if force.name().is_some_and(|name| PERFORMATIVES.contains(&name)) => Ok(message),
        (".send", [_, _, _]) => Err(error("the world cannot send this".into())
            .help(format!("its performatives are {}", PERFORMATIVES.join(", ")))),
        _ => Err(error("this is not a message".into()).help("write `free .send(receiver, tell, content).`")),
    }
}

/// True for a free message, and false for a free event.
pub(crate) fn is_message(arrival: &Term) -> bool {
    arrival.args().len() == 3
}

/// A free event itself, or the one that a free message raises.
pub(crate) fn event_of(arrival: &Term) -> Option<Term> {
    let [_, force, content] = arrival.args() else { return Some(arrival.clone()) };
    match force.name()? {
        "tell" | "signal" => Some(Term::compound(sym::PLUS, [content.clone()])),
        "untell" => Some(Term::compound(sym::MINUS, [content.clone()])),
        "achieve" => Some(Term::compound(sym::PLUS, [Term::compound(sym::ACHIEVE, [content.clone()])])),
        _ => None,
    }
}

/// The goal or the belief of an event, or the content of a message.
pub(crate) fn subject_of(arrival: &Term) -> &Term {
    match arrival.args() {
        [_, _, content] => content,
        [inner] if matches!(inner.view(), (sym::ACHIEVE | sym::TEST, [_])) => &inner.args()[0],
        arguments => &arguments[0],
    }
}

/// The same event, for another goal or belief.
pub(crate) fn with_subject(event: &Term, subject: Term) -> Term {
    event.map_args(|inner| match inner.view() {
        (kind @ (sym::ACHIEVE | sym::TEST), [_]) => Term::compound(kind, [subject.clone()]),
        _ => subject.clone(),
    })
}
