//! Terms: the one data type of programs, beliefs, actions and clauses.

mod arithmetic;
mod bindings;
mod conditions;
pub(crate) mod jason;
pub(crate) mod operators;
mod order;
mod pool;
pub(crate) mod print;
mod prolog;
mod symbol;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use crate::base::with_stack;
pub(crate) use bindings::{Bindings, Mark, Renaming};
pub(crate) use conditions::{is_comparison, literals};
pub(crate) use pool::Pool;
pub use symbol::Symbol;
pub(crate) use symbol::sym;

/// A first-order term. Cloning, hashing and comparing unequal terms take constant time.
///
/// ```
/// use agentlp::Term;
///
/// let fluent = Term::compound("at", [Term::atom("gold"), Term::Int(4)]);
/// assert_eq!(fluent.to_string(), "at(gold,4)");
/// assert_eq!(fluent, "at(gold, 4)".parse()?);
/// assert_eq!((fluent.name(), fluent.args().len()), (Some("at"), 2));
/// # Ok::<(), agentlp::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// A variable, by its number.
    Var(u32),
    /// A whole number.
    Int(i64),
    /// Any other number, or in an answer from Prolog any float.
    Float(Float),
    /// A constant; the empty list is the atom `[]`.
    Atom(Symbol),
    /// A string.
    Str(Text),
    /// A functor with arguments; a list cell is `'.'(Head, Tail)`.
    Compound(Compound),
}

/// A floating-point number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Float(u64);

impl Float {
    /// Its value.
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// The characters of a string.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Text(Arc<String>);

impl std::ops::Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// A shared functor with its arguments; read it with [`Term::name`] and [`Term::args`].
#[derive(Clone)]
pub struct Compound(Arc<Node>);

pub(crate) type Args = SmallVec<[Term; 3]>;

struct Node {
    hash: u64,
    functor: Symbol,
    /// One more than the highest variable; 0 if ground.
    vars: u32,
    depth: u32,
    has_arithmetic: bool,
    is_decorated: bool,
    args: Args,
}

/// Recursion on terms below this depth needs no check of the stack.
const SHALLOW: u32 = 48;

/// The name and arity of a predicate, an action or a goal. It displays as `name/arity`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub name: Symbol,
    pub arity: u32,
}

impl Key {
    pub fn new(name: impl Into<Symbol>, arity: usize) -> Self {
        Self { name: name.into(), arity: arity as u32 }
    }

    /// The term with a variable for each argument.
    pub fn pattern(self) -> Term {
        Term::compound(self.name, (0..self.arity).map(Term::Var))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.name, self.arity)
    }
}

impl Term {
    pub(crate) const NIL: Self = Self::Atom(sym::NIL);
    pub(crate) const TRUE: Self = Self::Atom(sym::TRUE);
    pub(crate) const FALSE: Self = Self::Atom(sym::FALSE);

    /// A constant.
    pub fn atom(name: &str) -> Self {
        Self::Atom(Symbol::new(name))
    }

    /// A string.
    pub fn string(text: impl Into<String>) -> Self {
        Self::Str(Text(Arc::new(text.into())))
    }

    /// A number; one without a fraction is an [`Int`](Self::Int), so that `6 / 2` equals `3`.
    pub fn number(value: f64) -> Self {
        if value.fract() == 0.0 && value.abs() < i64::MAX as f64 {
            Self::Int(value as i64)
        } else {
            Self::Float(Float(if value.is_nan() { f64::NAN } else { value }.to_bits()))
        }
    }

    /// A functor with arguments, or an atom if there are none.
    pub fn compound(functor: impl Into<Symbol>, args: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Args::new();
        args.into_iter().for_each(|arg| all.push(arg));
        Self::from_args(functor.into(), all)
    }

    #[inline]
    pub(crate) fn from_args(functor: Symbol, args: Args) -> Self {
        if args.is_empty() {
            return Self::Atom(functor);
        }
        let mut hasher = FxHasher::default();
        functor.hash(&mut hasher);
        let (mut vars, mut depth, mut has_arithmetic) = (0, 0, functor.is_arithmetic());
        let mut is_decorated = matches!(functor, sym::ANNOTATED | sym::NAMESPACE | sym::BODY | sym::STEPS);
        for arg in &args {
            arg.hash(&mut hasher);
            vars = vars.max(arg.var_bound());
            if let Self::Compound(Compound(node)) = arg {
                depth = depth.max(node.depth);
                has_arithmetic |= node.has_arithmetic;
                is_decorated |= node.is_decorated || functor == sym::TILDE && node.functor == sym::TILDE;
            }
        }
        let node = Node { hash: hasher.finish(), functor, vars, depth: depth + 1, has_arithmetic, is_decorated, args };
        Self::Compound(Compound(Arc::new(node)))
    }

    /// A list.
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::list_onto(items.into_iter().collect::<Vec<_>>(), Self::NIL)
    }

    pub(crate) fn truth(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    pub(crate) fn list_onto(items: impl IntoIterator<Item = Self, IntoIter: DoubleEndedIterator>, tail: Self) -> Self {
        items.into_iter().rfold(tail, |tail, head| Self::compound(sym::CONS, [head, tail]))
    }

    /// Joins terms to the right with an operator such as `&`; `unit` stands for none.
    pub(crate) fn join(operator: Symbol, items: impl IntoIterator<Item = Self>, unit: Self) -> Self {
        let items: Vec<_> = items.into_iter().collect();
        items.into_iter().rev().reduce(|right, left| Self::compound(operator, [left, right])).unwrap_or(unit)
    }

    /// The name of an atom, or the functor of a compound.
    pub fn name(&self) -> Option<&'static str> {
        self.is_callable().then(|| self.view().0.name())
    }

    /// The arguments of a compound; other terms have none.
    pub fn args(&self) -> &[Self] {
        self.view().1
    }

    /// True if it has no variable.
    pub fn is_ground(&self) -> bool {
        self.var_bound() == 0
    }

    /// True if the two terms have a common instance. Their variables are taken to be distinct.
    pub fn unifies_with(&self, other: &Self) -> bool {
        let mut bindings = Bindings::for_term(self);
        let other = bindings.import(other);
        bindings.unify(self, &other)
    }

    /// Functor and arguments, to match on. A term that is neither atom nor compound gives `sym::NONE`.
    #[inline]
    pub(crate) fn view(&self) -> (Symbol, &[Self]) {
        match self {
            Self::Atom(name) => (*name, &[]),
            Self::Compound(Compound(node)) => (node.functor, &node.args),
            _ => (sym::NONE, &[]),
        }
    }

    /// Like [`Self::view`], for names that have no constant. Slower.
    pub(crate) fn named(&self) -> (&'static str, &[Self]) {
        let (functor, args) = self.view();
        (functor.name(), args)
    }

    #[inline]
    pub(crate) fn key(&self) -> Key {
        let (name, args) = self.view();
        Key::new(name, args.len())
    }

    pub(crate) fn is_callable(&self) -> bool {
        matches!(self, Self::Atom(_) | Self::Compound(_))
    }

    /// One more than the highest variable; 0 if ground.
    #[inline]
    pub(crate) fn var_bound(&self) -> u32 {
        match self {
            Self::Var(var) => var + 1,
            Self::Compound(Compound(node)) => node.vars,
            _ => 0,
        }
    }

    pub(crate) fn depth(&self) -> u32 {
        if let Self::Compound(Compound(node)) = self { node.depth } else { 0 }
    }

    /// True if an arithmetic functor occurs in it.
    #[inline]
    pub(crate) fn has_arithmetic(&self) -> bool {
        matches!(self, Self::Compound(Compound(node)) if node.has_arithmetic)
    }

    /// True if annotations, a namespace, a body or `~~` occur in it, for which Jason has rules of its own.
    #[inline]
    pub(crate) fn is_decorated(&self) -> bool {
        matches!(self, Self::Compound(Compound(node)) if node.is_decorated)
    }

    /// Runs `work`, which recurses into this term, without overflowing the stack.
    #[inline]
    pub(crate) fn descend<R>(&self, work: impl FnOnce() -> R) -> R {
        if self.depth() < SHALLOW { work() } else { with_stack(work) }
    }

    /// The items of a list, up to its tail.
    pub(crate) fn items(&self) -> Items<'_> {
        Items { rest: self }
    }

    /// The operands of a nest of one operator, such as the conjuncts of `a & b & c`, in order.
    pub(crate) fn operands(&self, operator: Symbol) -> Vec<&Self> {
        let (mut found, mut open) = (Vec::new(), vec![self]);
        while let Some(term) = open.pop() {
            match term.view() {
                (functor, [left, right]) if functor == operator => open.extend([right, left]),
                _ => found.push(term),
            }
        }
        found
    }

    /// This term and all within it, outermost first.
    pub(crate) fn subterms(&self) -> impl Iterator<Item = &Self> {
        let mut open = vec![self];
        std::iter::from_fn(move || open.pop().inspect(|term| open.extend(term.args().iter().rev())))
    }

    /// Calls `visit` on each occurrence of a variable, left to right.
    pub(crate) fn each_var(&self, visit: &mut impl FnMut(u32)) {
        match self {
            Self::Var(var) => visit(*var),
            _ if self.is_ground() => {}
            _ => self.descend(|| self.args().iter().for_each(|arg| arg.each_var(visit))),
        }
    }

    /// The same functor, with `change` applied to each argument.
    pub(crate) fn map_args(&self, change: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Compound(Compound(node)) => {
                self.descend(|| Self::from_args(node.functor, node.args.iter().map(change).collect()))
            }
            _ => self.clone(),
        }
    }

    /// Replaces each variable, and shares the ground parts.
    pub(crate) fn map_vars(&self, replace: &mut impl FnMut(u32) -> Self) -> Self {
        match self {
            Self::Var(var) => replace(*var),
            _ if self.is_ground() => self.clone(),
            _ => self.map_args(|arg| arg.map_vars(replace)),
        }
    }

    /// Adds `offset` to the number of each variable.
    pub(crate) fn shifted(&self, offset: u32) -> Self {
        if offset == 0 { self.clone() } else { self.map_vars(&mut |var| Self::Var(var + offset)) }
    }

    /// Numbers the variables from 0 in order of occurrence, so that variants are equal.
    pub(crate) fn canonical(&self) -> Self {
        Renaming::default().apply(self)
    }
}

/// Walks a list; `rest` is what is left of it.
pub(crate) struct Items<'a> {
    pub rest: &'a Term,
}

impl<'a> Iterator for Items<'a> {
    type Item = &'a Term;

    fn next(&mut self) -> Option<&'a Term> {
        let (sym::CONS, [head, tail]) = self.rest.view() else { return None };
        self.rest = tail;
        Some(head)
    }
}

impl PartialEq for Compound {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let (this, that) = (&*self.0, &*other.0);
        let same_parts = || this.functor == that.functor && this.args == that.args;
        std::ptr::eq(this, that)
            || this.hash == that.hash && if this.depth < SHALLOW { same_parts() } else { with_stack(same_parts) }
    }
}

impl Eq for Compound {}

impl Hash for Compound {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.hash);
    }
}

impl Drop for Node {
    /// A long list is dropped in a loop, since recursion would overflow the stack.
    fn drop(&mut self) {
        if self.depth < SHALLOW {
            return;
        }
        let mut open: Vec<Term> = self.args.drain(..).collect();
        while let Some(term) = open.pop() {
            if let Term::Compound(Compound(node)) = term
                && let Some(mut node) = Arc::into_inner(node)
            {
                open.extend(node.args.drain(..));
                node.depth = 0;
            }
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
