//! HDDL's tasks and methods, where each network is totally ordered.

use indexmap::IndexMap;

use super::tree::{Fields, Node};
use super::vocabulary::task_key;
use super::{Condition, Definitions, Variables, Vocabulary};
use crate::base::error::{Error, Result};
use crate::syntax::parser::Parsed;
use crate::term::{Key, Symbol, Term};

const SUBTASKS: [&str; 4] = [":subtasks", ":tasks", ":ordered-subtasks", ":ordered-tasks"];
const ORDERING: [&str; 2] = [":ordering", ":order"];

pub(crate) struct Hierarchy<'a> {
    /// The compound tasks and the actions, by name.
    pub tasks: IndexMap<Symbol, Task<'a>>,
    pub methods: Vec<Method<'a>>,
    /// The problem's own network, and its goal.
    pub root: Network<'a>,
    pub goal: Term,
}

pub(crate) struct Task<'a> {
    /// The parameters come first.
    pub variables: Variables<'a>,
    /// Only an action has one.
    pub precondition: Option<Condition>,
}

pub(crate) struct Method<'a> {
    /// As it is spelt.
    pub name: String,
    pub task: Term,
    pub network: Network<'a>,
}

pub(crate) struct Network<'a> {
    pub section: &'a Node,
    pub variables: Variables<'a>,
    pub parameters: Vec<u32>,
    /// The precondition and the constraints.
    pub condition: Condition,
    /// In the order in which they are done.
    pub subtasks: Vec<Term>,
}

impl Definitions {
    /// Declares the compound tasks. Call it after [`Self::translate`], which declares the actions.
    pub fn hierarchy<'a>(&'a self, vocabulary: &'a mut Vocabulary) -> Result<Hierarchy<'a>> {
        for (section, items) in self.all(":task") {
            let (name, fields) = named(section, items)?;
            vocabulary.declare("task", name, task_key(name, fields).arity as usize)?;
        }
        let mut reader = Reader { vocabulary, tasks: IndexMap::new(), names: IndexMap::new() };
        for (section, items) in self.all(":task").chain(self.all(":action")) {
            reader.task(section, items)?;
        }
        let (mut methods, mut errors) = (Vec::new(), Vec::new());
        for (section, items) in self.all(":method") {
            match reader.method(section, items) {
                Ok(method) => methods.push(method),
                Err(error) => errors.push(error),
            }
        }
        errors.truncate(super::MAX_ERRORS);
        Error::unless_empty(errors)?;
        let mut networks = self.all(":htn");
        let (section, items) = networks.next().ok_or_else(|| {
            let error = self.problem.error("this problem has no `:htn`, so there is no task to plan for");
            error.help("`plan` reads HDDL; to run a program in a PDDL domain, give both files with `--theory`")
        })?;
        if let Some((second, _)) = networks.next() {
            return Err(second.error("this is a second `:htn`").help("keep one").into());
        }
        let mut root = reader.network(section, &network_fields(items, &[])?)?;
        let goals = self.all(":goal").flat_map(|(_, goal)| goal).map(|goal| root.variables.condition(goal));
        let goal = Condition::And(goals.collect::<Parsed<_>>()?);
        Ok(Hierarchy { tasks: reader.tasks, methods, goal: root.variables.formula(&[], &goal), root })
    }
}

fn named<'a>(section: &Node, items: &'a [Node]) -> Parsed<(&'a Node, &'a [Node])> {
    let (name, fields) = items.split_first().ok_or_else(|| section.expected("a name after the keyword"))?;
    name.name("a name").map(|_| (name, fields))
}

fn network_fields<'a>(items: &'a [Node], more: &[&str]) -> Parsed<Fields<'a>> {
    Fields::new(items, &[&[":parameters", ":constraints"][..], &SUBTASKS, &ORDERING, more].concat())
}

struct Reader<'a> {
    vocabulary: &'a Vocabulary,
    tasks: IndexMap<Symbol, Task<'a>>,
    names: IndexMap<&'a str, Key>,
}

impl<'a> Reader<'a> {
    fn task(&mut self, section: &'a Node, items: &'a [Node]) -> Parsed<()> {
        let (name, fields) = named(section, items)?;
        let key = task_key(name, fields);
        let is_action = section.split().0 == ":action";
        let keys = [":parameters", ":precondition", ":effect", ":observe"];
        let fields = Fields::new(fields, if is_action { &keys } else { &keys[..1] })?;
        let mut variables = Variables::new(self.vocabulary);
        variables.parameters(fields.get(":parameters"))?;
        let precondition = is_action.then(|| variables.optional_condition(fields.get(":precondition"))).transpose()?;
        self.names.insert(&name.word, key);
        self.tasks.insert(key.name, Task { variables, precondition });
        Ok(())
    }

    fn method(&self, section: &'a Node, items: &'a [Node]) -> Parsed<Method<'a>> {
        let (name, fields) = named(section, items)?;
        let fields = network_fields(fields, &[":task", ":precondition"])?;
        let network = self.network(section, &fields)?;
        let head = fields.get(":task").ok_or_else(|| name.error("this method has no `:task`"))?;
        let task = self.call(head, &network.variables)?;
        if self.tasks[&task.key().name].precondition.is_some() {
            return Err(head.error("this is an action, so it can have no method").help("declare a `:task` for it"));
        }
        Ok(Method { name: name.span.text().into(), task, network })
    }

    fn call(&self, node: &Node, variables: &Variables) -> Parsed<Term> {
        match (node.split().0, self.names.get(node.split().0)) {
            (_, Some(&key)) => variables.application(node, key),
            ("", _) => Err(node.expected("`(task arguments…)`")),
            (name, _) => Err(node.items[0].unknown(
                format!("the task `{name}` is not declared"),
                self.names.keys().copied(),
                "declare it as a `:task` or an `:action`",
            )),
        }
    }

    fn network(&self, section: &'a Node, fields: &Fields<'a>) -> Parsed<Network<'a>> {
        let mut variables = Variables::new(self.vocabulary);
        let parameters = variables.parameters(fields.get(":parameters"))?;
        let mut conditions = vec![variables.optional_condition(fields.get(":precondition"))?];
        for constraint in fields.all(":constraints").iter().flat_map(Node::conjuncts) {
            conditions.push(variables.constraint(constraint)?);
        }
        let mut lists = SUBTASKS.iter().filter_map(|key| Some((key.starts_with(":ordered"), fields.get(key)?)));
        let (is_ordered, listed) = lists.next().map_or((true, &[][..]), |(ordered, list)| (ordered, list.conjuncts()));
        if let Some((_, second)) = lists.next() {
            return Err(second.error("this is a second list of subtasks").help("keep one"));
        }
        let (mut labels, mut subtasks) = (Vec::new(), Vec::new());
        for subtask in listed {
            let (label, call) = match subtask.split() {
                (label, [call]) if call.is_list() => (label, call),
                _ => ("", subtask),
            };
            if !label.is_empty() && labels.contains(&label) {
                return Err(subtask.items[0].error(format!("`{label}` stands twice")).help("rename one of them"));
            }
            labels.push(label);
            subtasks.push(self.call(call, &variables)?);
        }
        let mut pairs: Vec<_> = (1..listed.len()).filter(|_| is_ordered).map(|later| (later - 1, later)).collect();
        for constraint in ORDERING.iter().filter_map(|key| fields.get(key)).flat_map(Node::conjuncts) {
            pairs.push(ordered_pair(constraint, &labels)?);
        }
        let subtasks = total_order(listed, &pairs)?.into_iter().map(|at| subtasks[at].clone()).collect();
        Ok(Network { section, variables, parameters, condition: Condition::And(conditions), subtasks })
    }
}

/// `(< a b)`, or the older `(a < b)`.
fn ordered_pair(constraint: &Node, labels: &[&str]) -> Parsed<(usize, usize)> {
    let position = |label: &Node| {
        let name = label.name("the label of a subtask")?;
        labels.iter().position(|other| *other == name).ok_or_else(|| {
            label.unknown(
                format!("no subtask is labelled `{name}`"),
                labels.iter().copied(),
                "write `(label (task …))`",
            )
        })
    };
    match &constraint.items[..] {
        [sign, first, second] | [first, sign, second] if &*sign.word == "<" => {
            Ok((position(first)?, position(second)?))
        }
        _ => Err(constraint.expected("`(< earlier later)`")),
    }
}

/// The one order of `subtasks` that fits the pairs of an earlier and a later one.
fn total_order(subtasks: &[Node], pairs: &[(usize, usize)]) -> Parsed<Vec<usize>> {
    let (mut waits, mut followers) = (vec![0; subtasks.len()], vec![Vec::new(); subtasks.len()]);
    for &(earlier, later) in pairs {
        waits[later] += 1;
        followers[earlier].push(later);
    }
    let (mut ready, mut order) = (Vec::from_iter((0..subtasks.len()).filter(|&at| waits[at] == 0)), Vec::new());
    while let Some(next) = ready.pop() {
        if let Some(&other) = ready.first() {
            return Err(subtasks[other]
                .error("these subtasks are not ordered, and `plan` reads only total-order HDDL")
                .at(subtasks[next].span.clone())
                .help("order them under `:ordering`, or write `:ordered-subtasks`"));
        }
        order.push(next);
        for &later in &followers[next] {
            waits[later] -= 1;
            ready.extend((waits[later] == 0).then_some(later));
        }
    }
    match waits.iter().position(|&count| count > 0) {
        Some(at) => Err(subtasks[at].error("this subtask can never start: the ordering has a cycle")),
        None => Ok(order),
    }
}
