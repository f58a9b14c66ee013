//! PDDL: a domain and a problem, translated to a situation calculus [`Domain`](super::sit::Domain).

mod conditions;
mod hierarchy;
#[cfg(test)]
mod tests;
mod translate;
pub(crate) mod tree;
mod vocabulary;

pub(crate) use conditions::{Condition, Variables};
pub(crate) use hierarchy::{Hierarchy, Network, Task};
pub(crate) use vocabulary::Vocabulary;

use self::tree::Node;
use super::parser::Parsed;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Source;

const MAX_ERRORS: usize = 20;

const REQUIREMENTS: &[&str] = &[
    ":strips",
    ":typing",
    ":equality",
    ":negative-preconditions",
    ":disjunctive-preconditions",
    ":existential-preconditions",
    ":universal-preconditions",
    ":quantified-preconditions",
    ":conditional-effects",
    ":universal-effects",
    ":adl",
    ":derived-predicates",
    ":action-costs",
    ":contingent",
    ":sensing",
    ":non-deterministic",
    ":hierarchy",
    ":method-preconditions",
    ":htn",
    ":htn-method-prec",
];

const SECTIONS: &[&str] = &[
    ":requirements",
    ":types",
    ":constants",
    ":predicates",
    ":functions",
    ":action",
    ":derived",
    ":sensor",
    ":task",
    ":method",
    ":domain",
    ":objects",
    ":init",
    ":hidden",
    ":goal",
    ":metric",
    ":htn",
];

/// The sections of a domain and its problem.
pub(crate) struct Definitions {
    sections: Vec<Node>,
    /// The first problem's heading.
    pub problem: Node,
}

impl Definitions {
    /// There is at least one source, and they may come in any order.
    pub fn read(sources: &[&Source]) -> Parsed<Self> {
        let (mut sections, mut domains, mut problems) = (Vec::new(), Vec::new(), Vec::new());
        for source in sources {
            let definitions = tree::read(source)?;
            if definitions.is_empty() {
                return Err(Diagnostic::error("expected `(define …)`, but the text ends").at(source.span(0..0)));
            }
            for mut definition in definitions {
                let ("define", [heading, body @ ..]) = definition.split() else {
                    return Err(definition.expected("`(define (domain NAME) …)` or `(define (problem NAME) …)`"));
                };
                // A problem of `:hidden` worlds alone adds to another.
                let is_whole = body.is_empty() || body.iter().any(|section| section.split().0 != ":hidden");
                match heading.split() {
                    ("domain", [_]) => domains.push(heading.clone()),
                    ("problem", [_]) => problems.extend(is_whole.then(|| heading.clone())),
                    _ => return Err(heading.expected("`(domain NAME)` or `(problem NAME)`")),
                }
                sections.extend(definition.items.drain(2..));
            }
        }
        sections.iter().filter(|section| section.split().0 == ":requirements").try_for_each(check_requirements)?;
        sections.iter().try_for_each(check_section)?;
        let help = "give one domain file and one problem file";
        match (&domains[..], &problems[..]) {
            ([_], [problem]) => Ok(Self { sections, problem: problem.clone() }),
            ([domain], []) => Err(domain.error("this domain comes with no problem").help(help)),
            ([], [problem, ..]) => Err(problem.error("this problem comes with no domain").help(help)),
            ([_, second, ..], _) | (_, [_, second, ..]) => {
                Err(second.error(format!("this is a second {}", second.split().0)).help(help))
            }
            ([], []) => Err(Diagnostic::error("there is no domain").at(sources[0].span(0..0)).help(help)),
        }
    }

    /// The sections of one kind, each with what follows its keyword.
    pub fn all<'a>(&'a self, keyword: &'a str) -> impl Iterator<Item = (&'a Node, &'a [Node])> {
        self.sections
            .iter()
            .filter(move |section| section.split().0 == keyword)
            .map(|section| (section, section.split().1))
    }
}

fn check_requirements(section: &Node) -> Parsed<()> {
    match section.split().1.iter().find(|requirement| !REQUIREMENTS.contains(&&*requirement.word)) {
        None => Ok(()),
        Some(other) => Err(other.unknown(
            format!("the requirement `{}` is not supported", other.span.text()),
            REQUIREMENTS.iter().copied(),
            &format!("these are: {}", REQUIREMENTS.join(" ")),
        )),
    }
}

fn check_section(section: &Node) -> Parsed<()> {
    match section.split() {
        (keyword, _) if SECTIONS.contains(&keyword) => Ok(()),
        ("", _) => Err(section.expected("a section such as `(:action …)`")),
        (":durative-action", _) => Err(unsupported(&section.items[0], ":durative-actions")),
        (":constraints", _) => Err(unsupported(&section.items[0], ":constraints")),
        (":process" | ":event", _) => Err(unsupported(&section.items[0], ":time")),
        (other, _) => Err(section.items[0].unknown(
            format!("the section `{other}` is not supported"),
            SECTIONS.iter().copied(),
            "remove it",
        )),
    }
}

fn unsupported(node: &Node, requirement: &str) -> Diagnostic {
    node.error(format!("this needs the requirement `{requirement}`, which is not supported"))
        .help("numbers may serve only as action costs, and a theory has no time, preferences or probabilities")
}
