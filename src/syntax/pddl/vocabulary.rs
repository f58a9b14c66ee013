//! The declared types, objects and predicates.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Definitions;
use super::translate::GOAL;
use super::tree::{Node, typed_list};
use crate::base::diagnostic::Diagnostic;
use crate::syntax::parser::Parsed;
use crate::term::{Key, Symbol, Term, sym};

type Names<V> = IndexMap<Box<str>, V, FxBuildHasher>;

pub(crate) struct Vocabulary {
    pub types: Names<Type>,
    pub objects: Names<Term>,
    pub predicates: Names<Signature>,
    /// Where each name is declared.
    declarations: FxHashMap<(&'static str, Term), Node>,
    has_goal: bool,
    /// One for each name that had to give way.
    pub warnings: Vec<Diagnostic>,
}

pub(crate) struct Type {
    /// The static predicate that lists its members.
    pub predicate: Symbol,
    pub members: IndexSet<Term, FxBuildHasher>,
    parents: Vec<usize>,
}

pub(crate) struct Signature {
    pub key: Key,
    /// For each argument, the alternatives of its type.
    pub types: Vec<Vec<usize>>,
    /// Some effect or rule makes it.
    pub varies: bool,
}

/// Names are read in lower case, with `-` as `_`.
fn symbol(word: &str) -> Symbol {
    Symbol::new(&word.replace('-', "_"))
}

/// The same, with a `_` after a name that the core has its own meaning for.
fn free_symbol(kind: &str, word: &str, arity: usize) -> Symbol {
    let plain = symbol(word);
    let is_taken = match (kind, plain.name(), arity) {
        ("object", ..) | ("predicate", "=", 2) => false,
        ("task", "sense_act", 0) | (_, "true" | "false", 0) => true,
        ("predicate" | "task", "not", 1) | ("predicate", "forall" | "exists", 2) => true,
        (_, name, _) => name.starts_with(['$', '.']) || !name.contains(|c: char| c.is_alphanumeric() || c == '_'),
    };
    if is_taken { Symbol::new(&format!("{plain}_")) } else { plain }
}

/// The name and arity of an action or a compound task, from its name and the fields after that.
pub(super) fn task_key(name: &Node, fields: &[Node]) -> Key {
    let lists = fields.windows(2).filter(|pair| &*pair[0].word == ":parameters");
    let arity = lists.flat_map(|pair| &pair[1].items).filter(|item| item.word.starts_with('?')).count();
    Key::new(free_symbol("task", &name.word, arity), arity)
}

impl Vocabulary {
    pub fn new(definitions: &Definitions) -> Parsed<Self> {
        let mut vocabulary = Self {
            types: Names::default(),
            objects: Names::default(),
            predicates: Names::default(),
            declarations: FxHashMap::default(),
            has_goal: definitions.all(":goal").next().is_some(),
            warnings: Vec::new(),
        };
        vocabulary.add_type("object");
        for (_, items) in definitions.all(":types") {
            for (name, parents) in typed_list(items)? {
                let child = vocabulary.add_type(name.name("a type")?);
                let parents: Vec<_> = parents.iter().map(|parent| vocabulary.add_type(&parent.word)).collect();
                vocabulary.types[child].parents.extend(parents);
            }
        }
        for (_, items) in definitions.all(":constants").chain(definitions.all(":objects")) {
            for (name, types) in typed_list(items)? {
                // Some published domains declare no types but by their objects.
                if definitions.all(":types").next().is_none() {
                    types.iter().for_each(|name| _ = vocabulary.add_type(&name.word));
                }
                vocabulary.add_object(name, &types)?;
            }
        }
        for declaration in definitions.all(":predicates").flat_map(|(_, items)| items) {
            let [name, parameters @ ..] = declaration.list("a predicate")? else {
                return Err(declaration.expected("a predicate"));
            };
            let types = typed_list(parameters)?
                .iter()
                .map(|(_, types)| vocabulary.type_of(types))
                .collect::<Parsed<Vec<_>>>()?;
            let key = Key::new(vocabulary.declare("predicate", name, types.len())?, types.len());
            vocabulary.predicates.insert(name.word.clone(), Signature { key, types, varies: false });
        }
        vocabulary.name_type_predicates();
        let effects = definitions
            .all(":action")
            .flat_map(|(_, items)| items.windows(2))
            .filter(|pair| &*pair[0].word == ":effect");
        let mut open: Vec<_> = effects
            .map(|pair| &pair[1])
            .chain(definitions.all(":derived").filter_map(|(_, items)| items.first()))
            .collect();
        while let Some(effect) = open.pop() {
            match effect.split() {
                ("when" | "forall", [_, inner]) => open.push(inner),
                ("and" | "not" | "oneof", parts) => open.extend(parts),
                (name, _) => {
                    vocabulary.predicates.get_mut(name).into_iter().for_each(|signature| signature.varies = true)
                }
            }
        }
        Ok(vocabulary)
    }

    fn add_type(&mut self, name: &str) -> usize {
        let entry = self.types.entry(name.into());
        let index = entry.index();
        entry.or_insert_with(|| Type {
            predicate: free_symbol("type", name, 1),
            members: IndexSet::default(),
            parents: vec![0],
        });
        index
    }

    fn add_object(&mut self, name: &Node, types: &[Node]) -> Parsed<()> {
        let object = match name.word.parse::<i64>() {
            Ok(number) if number.to_string() == *name.word => Term::Int(number),
            _ => Term::Atom(self.declare("object", name, 0)?),
        };
        let mut open = self.type_of(types)?;
        while let Some(index) = open.pop() {
            if self.types[index].members.insert(object.clone()) {
                open.extend(&self.types[index].parents);
            }
        }
        self.objects.insert(name.word.clone(), object);
        Ok(())
    }

    /// A type's predicate has its name, or `is_NAME` where that is taken.
    fn name_type_predicates(&mut self) {
        let mut taken: Vec<_> = self.predicates.values().map(|signature| signature.key).collect();
        taken.push(Key::new(sym::NOT, 1));
        for declared in self.types.values_mut() {
            while taken.contains(&Key::new(declared.predicate, 1)) {
                declared.predicate = Symbol::new(&format!("is_{}", declared.predicate));
            }
            taken.push(Key::new(declared.predicate, 1));
        }
    }

    /// The symbol of a new name of some kind. Two names must not become one.
    pub fn declare(&mut self, kind: &'static str, name: &Node, arity: usize) -> Parsed<Symbol> {
        let word = name.name(&format!("the name of this {kind}"))?;
        let (plain, mut free) = (symbol(word), free_symbol(kind, word, arity));
        if self.has_goal && (kind, plain.name(), arity) == ("predicate", GOAL, 0) {
            free = Symbol::new(&format!("{GOAL}_"));
        }
        if free != plain {
            self.claim(kind, name, plain)?;
            let message = format!("`{word}` is read as `{free}`, since `{plain}` has a meaning of its own");
            let warning = Diagnostic::warning("ambiguous", message).at(name.span.clone());
            self.warnings.push(warning.help(format!("write `{free}` in the program and its properties")));
        }
        self.claim(kind, name, free).map(|()| free)
    }

    fn claim(&mut self, kind: &'static str, name: &Node, symbol: Symbol) -> Parsed<()> {
        match self.declarations.get(&(kind, Term::Atom(symbol))) {
            Some(other) if other.word != name.word => {
                let message = format!("`{}` and `{}` are both read as `{symbol}`", name.word, other.word);
                return Err(name.error(message).at(other.span.clone()).help("rename one of them"));
            }
            Some(other) if !matches!(kind, "object" | "predicate") => {
                return Err(name
                    .error(format!("`{}` is defined twice", name.word))
                    .at(other.span.clone())
                    .help("rename one of them"));
            }
            Some(_) => {}
            None => drop(self.declarations.insert((kind, Term::Atom(symbol)), name.clone())),
        }
        Ok(())
    }

    /// A task under its declared name, even if the core has a use for that.
    pub fn as_declared(&self, task: &Term) -> Term {
        let declared = self.declarations.get(&("task", Term::Atom(task.key().name)));
        Term::compound(declared.map_or(task.key().name, |node| symbol(&node.word)), task.args().iter().cloned())
    }

    /// A name as its declaration spells it.
    pub fn spelling(&self, kind: &'static str, name: &Term) -> String {
        self.declarations.get(&(kind, name.clone())).map_or_else(|| name.to_string(), |node| node.span.text().into())
    }

    /// The alternatives of a type, by their numbers.
    pub fn type_of(&self, names: &[Node]) -> Parsed<Vec<usize>> {
        let find = |name: &Node| {
            self.types.get_index_of(&name.word).ok_or_else(|| {
                name.unknown(
                    format!("the type `{}` is not declared", name.word),
                    self.types.keys().map(|it| &**it),
                    "add it to `:types`",
                )
            })
        };
        if names.is_empty() { Ok(vec![0]) } else { names.iter().map(find).collect() }
    }

    pub fn members(&self, alternatives: &[usize]) -> impl Iterator<Item = &Term> {
        alternatives.iter().flat_map(|&index| &self.types[index].members)
    }

    pub fn has_member(&self, alternatives: &[usize], object: &Term) -> bool {
        alternatives.iter().any(|&index| self.types[index].members.contains(object))
    }

    /// True if each member of one type is a member of another.
    pub fn is_within(&self, narrow: &[usize], wide: &[usize]) -> bool {
        narrow == wide || self.members(narrow).all(|member| self.has_member(wide, member))
    }

    pub fn varies(&self, atom: &Term) -> bool {
        self.predicates.values().any(|signature| signature.varies && signature.key == atom.key())
    }
}
