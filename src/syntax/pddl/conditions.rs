//! Conditions and effects. A typed condition becomes a formula that can be answered left to right.

use super::tree::{Node, typed_list};
use super::{Vocabulary, unsupported};
use crate::syntax::Scope;
use crate::syntax::parser::Parsed;
use crate::syntax::sit::Effect;
use crate::term::{Key, Symbol, Term, sym};

#[derive(Clone)]
pub(crate) enum Condition {
    Atom(Term),
    Equal(Term, Term),
    Not(Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
    Exists(Vec<u32>, Box<Condition>),
}

impl Condition {
    pub const TRUE: Self = Self::And(Vec::new());

    fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            Self::And(parts) => Self::Or(parts.into_iter().map(Self::negated).collect()),
            Self::Or(parts) => Self::And(parts.into_iter().map(Self::negated).collect()),
            other => Self::Not(Box::new(other)),
        }
    }

    pub fn conjuncts(&self) -> Vec<&Self> {
        if let Self::And(parts) = self { parts.iter().flat_map(Self::conjuncts).collect() } else { vec![self] }
    }
}

/// The variables of one definition.
pub(crate) struct Variables<'a> {
    pub vocabulary: &'a Vocabulary,
    /// By number: the name, and the alternatives of the type.
    declared: Vec<(Box<str>, Vec<usize>)>,
    visible: Vec<u32>,
}

impl<'a> Variables<'a> {
    pub fn new(vocabulary: &'a Vocabulary) -> Self {
        Self { vocabulary, declared: Vec::new(), visible: Vec::new() }
    }

    pub fn scope(&self, node: &Node) -> Scope {
        let mut names = Vec::new();
        for (word, _) in &self.declared {
            let plain = word[1..].replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            let mut name = if plain.starts_with(char::is_alphabetic) { plain } else { format!("v{plain}") };
            name[..1].make_ascii_uppercase();
            while names.contains(&Symbol::new(&name)) {
                name += &names.len().to_string();
            }
            names.push(Symbol::new(&name));
        }
        Scope { names, ..Scope::at(node.span.clone()) }
    }

    /// Declares `?a ?b - type`, and gives their numbers.
    pub fn declare(&mut self, parameters: &[Node]) -> Parsed<Vec<u32>> {
        let first = self.declared.len();
        for (name, types) in typed_list(parameters)? {
            if !name.word.starts_with('?') {
                return Err(name.expected("a variable").help(format!("write `?{}`", name.word)));
            }
            if self.declared[first..].iter().any(|(other, _)| *other == name.word) {
                return Err(name.error(format!("`{}` is declared twice", name.word)).help("rename one of them"));
            }
            self.visible.push(self.declared.len() as u32);
            self.declared.push((name.word.clone(), self.vocabulary.type_of(&types)?));
        }
        Ok((first as u32..self.declared.len() as u32).collect())
    }

    /// Declares the list after `:parameters`, if there is one.
    pub fn parameters(&mut self, list: Option<&Node>) -> Parsed<Vec<u32>> {
        self.declare(list.map_or(Ok(&[][..]), |list| list.list("parameters"))?)
    }

    fn quantified<T>(&mut self, list: &Node, body: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<(Vec<u32>, T)> {
        let outer = self.visible.len();
        let variables = self.parameters(Some(list))?;
        let body = body(self)?;
        self.visible.truncate(outer);
        Ok((variables, body))
    }

    pub fn term(&self, node: &Node) -> Parsed<Term> {
        if node.is_list() {
            return Err(unsupported(node, ":numeric-fluents"));
        }
        let name = |&var: &u32| &*self.declared[var as usize].0;
        if node.word.starts_with('?') {
            let found = self.visible.iter().rev().find(|var| name(var) == &*node.word);
            let undeclared = || {
                node.unknown(
                    format!("`{}` is not declared", node.word),
                    self.visible.iter().map(name),
                    "add it to `:parameters`",
                )
            };
            return found.map(|&var| Term::Var(var)).ok_or_else(undeclared);
        }
        let objects = &self.vocabulary.objects;
        objects.get(&node.word).cloned().ok_or_else(|| {
            let message = format!("the object `{}` is not declared", node.word);
            node.unknown(message, objects.keys().map(|it| &**it), "add it to `:objects` or `:constants`")
        })
    }

    /// `(name arguments…)`, for a name that is declared as `key`.
    pub fn application(&self, node: &Node, key: Key) -> Parsed<Term> {
        let (name, args) = node.split();
        if args.len() != key.arity as usize {
            let plural = if key.arity == 1 { "" } else { "s" };
            return Err(node.error(format!("`{name}` takes {} argument{plural}, not {}", key.arity, args.len())));
        }
        Ok(Term::compound(key.name, args.iter().map(|arg| self.term(arg)).collect::<Parsed<Vec<_>>>()?))
    }

    pub fn atom(&self, node: &Node) -> Parsed<Term> {
        let predicates = &self.vocabulary.predicates;
        match (node.split().0, predicates.get(node.split().0)) {
            (_, Some(signature)) => self.application(node, signature.key),
            ("", _) => Err(node.expected("`(predicate arguments…)`")),
            ("<" | ">" | "<=" | ">=" | "increase" | "decrease" | "assign" | "scale-up" | "scale-down", _) => {
                Err(unsupported(node, ":numeric-fluents"))
            }
            ("preference", _) => Err(unsupported(node, ":preferences")),
            ("probabilistic", _) => Err(unsupported(node, ":probabilistic-effects")),
            (word @ ("not" | "imply" | "when" | "forall" | "exists" | "or" | "oneof" | "="), _) => Err(node
                .error(format!("`{word}` cannot stand here in this form"))
                .help("check its brackets and its operands")),
            (name, _) => Err(node.items[0].unknown(
                format!("the predicate `{name}` is not declared"),
                predicates.keys().map(|it| &**it),
                "add it to `:predicates`",
            )),
        }
    }

    pub fn optional_condition(&mut self, node: Option<&Node>) -> Parsed<Condition> {
        node.map_or(Ok(Condition::TRUE), |node| self.condition(node))
    }

    pub fn condition(&mut self, node: &Node) -> Parsed<Condition> {
        let mut each = |parts: &[Node]| parts.iter().map(|part| self.condition(part)).collect::<Parsed<Vec<_>>>();
        Ok(match node.split() {
            ("", []) if node.is_list() => Condition::TRUE,
            ("and", parts) => Condition::And(each(parts)?),
            ("or", parts) => Condition::Or(each(parts)?),
            ("not", [inner]) => self.condition(inner)?.negated(),
            ("imply", [given, then]) => Condition::Or(vec![self.condition(given)?.negated(), self.condition(then)?]),
            ("=", [left, right]) => Condition::Equal(self.term(left)?, self.term(right)?),
            (quantifier @ ("exists" | "forall"), [list, body]) => {
                match self.quantified(list, |inner| inner.condition(body))? {
                    (variables, body) if quantifier == "exists" => Condition::Exists(variables, Box::new(body)),
                    (variables, body) => Condition::Exists(variables, Box::new(body.negated())).negated(),
                }
            }
            _ => Condition::Atom(self.atom(node)?),
        })
    }

    /// One of HDDL's `:constraints`.
    pub fn constraint(&mut self, node: &Node) -> Parsed<Condition> {
        match node.split() {
            ("not", [inner]) => self.constraint(inner).map(Condition::negated),
            ("sortof", members) => {
                let test = |(member, types): &(&Node, Vec<Node>)| {
                    Ok(Condition::Atom(self.has_type(&self.term(member)?, &self.vocabulary.type_of(types)?)))
                };
                typed_list(members)?.iter().map(test).collect::<Parsed<_>>().map(Condition::And)
            }
            _ => self.condition(node),
        }
    }

    pub fn effect(&mut self, node: &Node) -> Parsed<Effect> {
        let mut each = |parts: &[Node]| parts.iter().map(|part| self.effect(part)).collect::<Parsed<Vec<_>>>();
        Ok(match node.split() {
            ("", []) if node.is_list() => Effect::All(Vec::new()),
            ("increase", [cost, _]) if cost.split().0 == "total-cost" => Effect::All(Vec::new()),
            ("and", parts) => Effect::All(each(parts)?),
            ("oneof", parts @ [_, ..]) => Effect::OneOf(each(parts)?),
            ("not", [atom]) => Effect::Set(self.atom(atom)?, false),
            ("when", [_, _]) => {
                self.conditional(node).map(|(when, inner)| Effect::When(self.formula(&[], &when), inner))?
            }
            ("forall", [list, body]) => {
                let (variables, (when, inner)) = self.quantified(list, |inner| inner.conditional(body))?;
                Effect::When(self.formula(&variables, &when), inner)
            }
            _ => Effect::Set(self.atom(node)?, true),
        })
    }

    fn conditional(&mut self, node: &Node) -> Parsed<(Condition, Box<Effect>)> {
        match node.split() {
            ("when", [condition, effect]) => Ok((self.condition(condition)?, Box::new(self.effect(effect)?))),
            _ => Ok((Condition::TRUE, Box::new(self.effect(node)?))),
        }
    }

    /// The test that a term is of a type; it also lists the type's members.
    pub fn has_type(&self, term: &Term, alternatives: &[usize]) -> Term {
        let test = |&index: &usize| Term::compound(self.vocabulary.types[index].predicate, [term.clone()]);
        Term::join(sym::OR, alternatives.iter().map(test), Term::FALSE)
    }

    pub fn type_of(&self, variable: u32) -> &[usize] {
        &self.declared[variable as usize].1
    }

    /// A formula that binds `free` to each of their values that satisfies the condition.
    pub fn formula(&self, free: &[u32], condition: &Condition) -> Term {
        Term::join(sym::AND, self.joined(free, free, condition), Term::TRUE)
    }

    /// The conjuncts of a formula that binds `free`, and checks the type of each of `typed`. Tests come as soon as
    /// their variables are bound. Atoms bind where they can, the most selective first, and types bind the rest.
    pub fn joined(&self, free: &[u32], typed: &[u32], condition: &Condition) -> Vec<Term> {
        let is_binder = |part: &Condition| matches!(part, Condition::Atom(_));
        let mut rest: Vec<_> =
            condition.conjuncts().into_iter().map(|part| (self.test(part), is_binder(part))).collect();
        let (mut free, mut unchecked, mut conjuncts) = (free.to_vec(), typed.to_vec(), Vec::new());
        loop {
            let count_free =
                |term: &Term| free.iter().filter(|&&var| term.subterms().any(|it| *it == Term::Var(var))).count();
            let checkable = unchecked.extract_if(.., |var| !free.contains(var));
            conjuncts.extend(checkable.map(|var| self.has_type(&Term::Var(var), self.type_of(var))));
            conjuncts.extend(rest.extract_if(.., |(test, _)| count_free(test) == 0).map(|(test, _)| test));
            let cost =
                |atom: &Term| (count_free(atom) == atom.args().len(), !self.vocabulary.varies(atom), count_free(atom));
            let binder = (0..rest.len()).filter(|&at| rest[at].1).min_by_key(|&at| cost(&rest[at].0));
            let next = match (binder, free.first()) {
                (Some(at), _) => rest.remove(at).0,
                (None, Some(&var)) => {
                    unchecked.retain(|&other| other != var);
                    self.has_type(&Term::Var(var), self.type_of(var))
                }
                (None, None) => return conjuncts,
            };
            free.retain(|&var| !next.subterms().any(|it| *it == Term::Var(var)));
            conjuncts.push(next);
        }
    }

    /// A condition whose free variables are bound.
    fn test(&self, condition: &Condition) -> Term {
        let not = |inner| Term::compound(sym::NOT, [inner]);
        match condition {
            Condition::Atom(atom) => atom.clone(),
            Condition::Equal(left, right) => Term::compound(sym::UNIFY, [left.clone(), right.clone()]),
            Condition::Not(inner) => match &**inner {
                Condition::Exists(variables, body) => not(self.formula(variables, body)),
                other => not(self.test(other)),
            },
            Condition::And(parts) => Term::join(sym::AND, parts.iter().map(|part| self.test(part)), Term::TRUE),
            Condition::Or(parts) => Term::join(sym::OR, parts.iter().map(|part| self.test(part)), Term::FALSE),
            Condition::Exists(variables, body) => not(not(self.formula(variables, body))),
        }
    }
}
