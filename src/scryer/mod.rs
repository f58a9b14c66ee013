//! An embedded Scryer machine whose Prolog can ask Rust questions with `'$ask'(Question, Answer)`.

mod errors;
mod wire;

use std::any::Any;
use std::cell::{RefCell, RefMut};
use std::io::{Read, Write};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxHashMap;
use scryer_prolog::{InputStreamConfig, MachineBuilder, OutputStreamConfig, StreamConfig, UserInput};

use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::term::Term;
use crate::term::print::Notation;

/// Scryer collects no garbage within a job, so this bounds its memory as well as its time.
const MAX_INFERENCES: i64 = 20_000_000;

/// Scryer leaks a little with each message, so a machine is replaced after this many bytes of them.
const WEAR: usize = 16 << 20;

/// The Rust side of `'$ask'/2`.
pub(crate) trait Hooks: 'static {
    /// The question's variables are numbered in the order of `term_variables/2`. The answer's are fresh.
    fn answer(&mut self, question: &Term) -> Result<Term>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    First,
    All,
}

pub(crate) struct Machine<H> {
    scryer: scryer_prolog::Machine,
    link: Rc<RefCell<Link<H>>>,
}

struct Link<H> {
    hooks: H,
    replies: UserInput,
    job: Option<Term>,
    solutions: Vec<Term>,
    error: Option<Error>,
    /// What Prolog wrote to its standard output, which is where Scryer reports errors in consulted text.
    printed: String,
    wear: usize,
}

impl<H: Hooks> Link<H> {
    /// The first error is the one to report.
    fn fail(&mut self, error: Error) {
        self.error.get_or_insert(error);
    }

    fn receive(&mut self, text: &str) {
        self.wear += 48;
        let Some(message) = wire::read(text) else {
            self.error.get_or_insert(Error::Internal(format!("cannot read `{text:.200}` from Scryer")));
            return self.reply("stop.\n");
        };
        let answer = match message.named() {
            ("$solution", [solution]) => return self.solutions.push(solution.canonical()),
            ("$error", [error]) => return self.fail(errors::explain(error)),
            ("$limit", []) => {
                let why = format!("one step took more than {MAX_INFERENCES} inferences, so a clause may loop");
                return self.fail(Limit::Step(why.into()).into());
            }
            ("$job", []) => self.job.take().ok_or_else(|| Error::Internal("Scryer asked for a second job".into())),
            _ => self.hooks.answer(&message),
        };
        match answer {
            Ok(answer) => self.reply(&format!("ok({}).\n", answer.printed(Notation::Canonical))),
            Err(error) => {
                self.error.get_or_insert(error);
                self.reply("stop.\n");
            }
        }
    }

    fn reply(&mut self, text: &str) {
        self.wear += text.len();
        // The receiver lives as long as the machine that calls this.
        let _ = self.replies.write_all(text.as_bytes());
    }
}

impl<H: Hooks> Machine<H> {
    /// A machine that has consulted `program`, which is Prolog text.
    pub fn new(program: &str, hooks: H) -> Self {
        let (replies, input) = InputStreamConfig::channel();
        let link =
            Link { hooks, replies, job: None, solutions: Vec::new(), error: None, printed: String::new(), wear: 0 };
        let link = Rc::new(RefCell::new(link));
        let stream = |handle: fn(&mut Link<H>, &str)| {
            let link = Rc::clone(&link);
            OutputStreamConfig::callback(Box::new(move |written| {
                let mut text = String::new();
                if written.read_to_string(&mut text).is_ok_and(|length| length > 0) {
                    handle(&mut link.borrow_mut(), &text);
                }
                written.get_mut().clear();
                written.set_position(0);
            }))
        };
        let streams = StreamConfig::in_memory()
            .with_user_input(input)
            .with_user_output(stream(|link, text| link.printed.push_str(text)))
            .with_user_error(stream(Link::receive));
        let mut scryer =
            MachineBuilder::new().with_streams(streams).with_toplevel(":- module('$toplevel', []).").build();
        with_room(|| {
            scryer.consult_module_string("user", [include_str!("hooks.pl"), program].concat());
            // A cyclic term could not be handed over.
            scryer.run_query("set_prolog_flag(occurs_check, true), flush_output.").for_each(drop);
        });
        Self { scryer, link }
    }

    /// Takes what has been written to standard output, such as errors in the consulted text.
    pub fn take_printed(&mut self) -> String {
        std::mem::take(&mut self.link.borrow_mut().printed)
    }

    pub fn hooks(&mut self) -> RefMut<'_, H> {
        RefMut::map(self.link.borrow_mut(), |link| &mut link.hooks)
    }

    /// The instances of `template` for which `goal` succeeds, in Prolog's order. The two share their variables.
    pub fn solve(&mut self, template: &Term, goal: &Term, wanted: Wanted) -> Result<Vec<Term>> {
        let wanted = Term::atom(if wanted == Wanted::All { "all" } else { "first" });
        let job = Term::compound("job", [template.clone(), goal.clone(), wanted, Term::Int(MAX_INFERENCES)]);
        self.link.borrow_mut().job = Some(job);
        let escaped = with_room(|| self.scryer.run_query("'$serve'.").filter_map(Result::err).last());
        let mut link = self.link.borrow_mut();
        let solutions = std::mem::take(&mut link.solutions);
        let escaped = escaped.map(|error| Error::Internal(format!("Scryer failed: {error:?}")));
        match link.error.take().or(escaped) {
            None => Ok(solutions),
            Some(error) => {
                // Scryer may report an exception again in later queries.
                link.wear += if matches!(error, Error::Fault { .. }) { 0 } else { WEAR };
                Err(error)
            }
        }
    }
}

/// Runs `work` on a stack that is deep enough for Scryer, whose reader recurses along lists.
/// A caller that makes many queries wraps them all, so that the stack is made once.
pub(crate) fn with_room<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 20, 192 << 20, work)
}

thread_local! {
    static MACHINES: RefCell<FxHashMap<u64, Box<dyn Any>>> = RefCell::default();
}

/// A machine for each thread that needs one, since a machine cannot leave its thread.
pub(crate) struct Machines(u64);

impl Default for Machines {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

impl Machines {
    /// Lends this thread's machine to `work`. `build` makes it at first, and again when it is worn.
    pub fn with<H: Hooks, R>(
        &self,
        build: impl FnOnce() -> Result<Machine<H>>,
        work: impl FnOnce(&mut Machine<H>) -> Result<R>,
    ) -> Result<R> {
        let kept =
            MACHINES.with_borrow_mut(|machines| machines.remove(&self.0)).and_then(|machine| machine.downcast().ok());
        let mut machine = match kept {
            Some(machine) => machine,
            None => Box::new(build()?),
        };
        let result = work(&mut machine);
        if machine.link.borrow().wear < WEAR {
            MACHINES.with_borrow_mut(|machines| machines.insert(self.0, machine));
        }
        result
    }
}

impl Drop for Machines {
    fn drop(&mut self) {
        // The machine is dropped outside the borrow: its hooks may own other machines.
        let _machine = MACHINES.try_with(|machines| machines.borrow_mut().remove(&self.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Echo;

    impl Hooks for Echo {
        fn answer(&mut self, question: &Term) -> Result<Term> {
            if *question == Term::atom("refuse") { Err(Error::fault("refused")) } else { Ok(question.clone()) }
        }
    }

    fn ask(question: Term) -> (Term, Term) {
        let answer = Term::Var(question.var_bound());
        (answer.clone(), Term::compound("$ask", [question, answer]))
    }

    #[test]
    fn variables_after_one_letter_atoms_are_found() {
        let program = "v(T, Vs, G) :- term_variables(T, Vs), ( ground(T) -> G = yes ; G = no ),
                       \\+ subsumes_term([a, b, c], [a, b, _]), subsumes_term([a, b, _], [a, b, c]).";
        let mut machine = Machine::new(program, Echo);
        let goal: Term = "v(f([a, b, c(X), Y], Z, X, [d | W]), Vs, G)".parse().unwrap();
        let found = machine.solve(&goal, &goal, Wanted::All).unwrap();
        assert_eq!(found, ["v(f([a, b, c(X), Y], Z, X, [d | W]), [X, Y, Z, W], no)".parse().unwrap()]);
    }

    #[test]
    fn terms_and_errors_cross_in_both_directions() {
        let mut machine = Machine::new("spin :- spin.", Echo);
        assert_eq!(machine.take_printed(), "");
        let texts = [
            "",
            "a",
            "é",
            "готово",
            "∀",
            "😀",
            "a b",
            "it's",
            "\\",
            "\n\t\u{1}\u{7f}",
            "A",
            "_",
            "[]",
            "{}",
            "|",
            ",",
            ".",
            "-",
            "1",
            "%",
            "\0",
            "\u{a0}\u{2028}",
        ];
        let mut terms: Vec<Term> =
            ["f(X, Y, X)", "[a, b | T]", "[a, b]", "-1 - -(1)", "-0.5", "1.0e-9", "1.0e22", "~p & not q"]
                .map(|text| text.parse().unwrap())
                .into();
        terms.extend(
            texts
                .iter()
                .flat_map(|&text| [Term::atom(text), Term::string(text), Term::compound(text, [Term::atom(text)])]),
        );
        terms.extend([Term::Int(i64::MIN), Term::Int(i64::MAX), Term::list((0..50_000).map(Term::Int))]);
        for term in terms {
            let (answer, goal) = ask(Term::compound("q", [term]));
            assert_eq!(machine.solve(&answer, &goal, Wanted::All).unwrap(), [goal.args()[0].clone()]);
        }
        let (answer, goal) = ask(Term::atom("refuse"));
        assert!(machine.solve(&answer, &goal, Wanted::All).unwrap_err().to_string().contains("refused"));
        assert!(matches!(machine.solve(&answer, &Term::atom("spin"), Wanted::All), Err(Error::Limit(_))));
        let missing = machine.solve(&answer, &Term::atom("absent"), Wanted::All).unwrap_err();
        assert_eq!(missing.to_string(), "error: `absent/0` is not defined");
        assert_eq!(machine.solve(&Term::NIL, &Term::TRUE, Wanted::First).unwrap(), [Term::NIL]);
    }
}
