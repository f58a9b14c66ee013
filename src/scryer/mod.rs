//! An embedded Scryer machine whose Prolog can ask Rust questions with `'$ask'(Question, Answer)`.

mod errors;
mod goals;
#[cfg(test)]
mod tests;
mod wire;
mod write;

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
pub(crate) use errors::Lack;
pub(crate) use goals::{compiled_goals, miscalculation};
pub(crate) use write::{MAX_ARITY, Program, escaped, too_wide};

/// Scryer collects no garbage within a job, so this bounds its memory as well as its time.
const MAX_INFERENCES: i64 = 20_000_000;

/// Scryer leaks a little with each message, so a machine is replaced after this many bytes of them.
const WEAR: usize = 16 << 20;

/// The depth of a job that is cheap to keep.
const SMALL_JOB: u32 = 3;

/// Marks a solution that is a piece of a program, in which `1 rdiv 3` is no number yet.
const SYNTAX: &str = "$syntax";

/// The guards that a program needs if it may call any built-in predicate.
pub(crate) const EFFECTS: &str = include_str!("effects.pl");

/// The Rust side of `'$ask'/2`.
pub(crate) trait Hooks: 'static {
    /// True if a question's numbers are Prolog's own, and not an agent's.
    fn keeps_numbers(_question: &Term) -> bool {
        false
    }

    /// The question's variables are numbered in the order of `term_variables/2`.
    /// The answer's variables are fresh.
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
    /// The last small job, which Scryer need not read again.
    kept: Option<Term>,
    /// False if each job is sure to end soon. To count its inferences takes a sixth of its time.
    pub limits_jobs: bool,
}

struct Link<H> {
    hooks: H,
    replies: UserInput,
    job: Option<Term>,
    solutions: Vec<Term>,
    error: Option<Error>,
    /// What Prolog itself has written. Scryer reports errors in consulted text there.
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
        let (printed, text) = text.rsplit_once('\x01').unwrap_or((text, ""));
        self.printed.push_str(printed);
        if text.is_empty() {
            return;
        }
        let Some((message, numbers)) = wire::read(text) else {
            self.error.get_or_insert(Error::Internal(format!("cannot read `{text:.200}` from Scryer")));
            return self.reply("stop.\n");
        };
        let rational = || Error::fault("a state or an answer cannot hold a rational number, which `rdiv` makes");
        let answer = match message.named() {
            ("$s", [solution]) if numbers.rational && solution.name() != Some(SYNTAX) => {
                return self.fail(rational());
            }
            ("$s", [solution]) => return self.solutions.push(solution.canonical()),
            ("$error", [error]) => return self.fail(errors::explain(error)),
            ("$limit", []) => {
                let why = format!("one step took more than {MAX_INFERENCES} inferences, so a clause may loop");
                return self.fail(Limit::Step(why.into()).into());
            }
            ("$job", []) => self.job.take().ok_or_else(|| Error::Internal("Scryer asked for a second job".into())),
            _ if numbers.rational && H::keeps_numbers(&message) => Err(rational()),
            _ if numbers.float_or_big && !H::keeps_numbers(&message) => {
                message.for_agent().and_then(|question| self.hooks.answer(&question))
            }
            _ => self.hooks.answer(&message),
        };
        match answer.and_then(|answer| write::reply(&answer)) {
            Ok(reply) => self.reply(&reply),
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
    /// A machine that has consulted `program`, which is the text of a [`Program`].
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
        let scryer = MachineBuilder::new().with_streams(streams).with_toplevel(":- module('$toplevel', []).").build();
        let mut machine = Self { scryer, link, kept: None, limits_jobs: true };
        let guards = [include_str!("hooks.pl"), include_str!("guards.pl"), include_str!("arithmetic.pl")].concat();
        machine.load("first", include_str!("load.pl"), &(guards + program));
        machine
    }

    /// Consults a second text.
    pub fn consult(&mut self, program: &str) {
        self.load("second", ":- set_prolog_flag(occurs_check, false).\n", program);
    }

    /// Scryer's loader takes `start`, and `load.pl` the rest.
    fn load(&mut self, name: &str, start: &str, rest: &str) {
        with_room(|| {
            self.scryer.consult_module_string(name, [start, "'$rest'.\n", rest, "\nend_of_file.\n"].concat());
            self.scryer.run_query("flush_output(user_output).").for_each(drop);
        });
    }

    /// Takes what Prolog has written, such as errors in the consulted text.
    pub fn take_printed(&mut self) -> String {
        std::mem::take(&mut self.link.borrow_mut().printed)
    }

    pub fn hooks(&mut self) -> RefMut<'_, H> {
        RefMut::map(self.link.borrow_mut(), |link| &mut link.hooks)
    }

    /// The instances of `template` for which `goal` succeeds, in Prolog's order. The two share their variables.
    pub fn solve(&mut self, template: &Term, goal: &Term, wanted: Wanted) -> Result<Vec<Term>> {
        let wanted = Term::atom(if wanted == Wanted::All { "all" } else { "first" });
        let limit = if self.limits_jobs { Term::Int(MAX_INFERENCES) } else { Term::atom("none") };
        let job = Term::compound("job", [template.clone(), goal.clone(), wanted, limit]);
        let query = match job.depth() <= SMALL_JOB {
            true if self.kept.as_ref() == Some(&job) => "'$a'.",
            true => "'$serve'(keep).",
            false => "'$serve'(once).",
        };
        self.kept = (job.depth() <= SMALL_JOB).then(|| job.clone()).or(self.kept.take());
        self.link.borrow_mut().job = Some(job);
        let escaped = with_room(|| self.scryer.run_query(query).filter_map(Result::err).last());
        let mut link = self.link.borrow_mut();
        let solutions = std::mem::take(&mut link.solutions);
        let escaped = escaped.map(|error| Error::Internal(format!("Scryer failed: {error:?}")));
        match link.error.take().or(escaped) {
            None => Ok(solutions),
            Some(error) => {
                self.kept = None;
                // Scryer may report an exception again in later queries.
                link.wear += if matches!(error, Error::Fault { .. }) { 0 } else { WEAR };
                Err(error)
            }
        }
    }

    /// The first such instance, where that is a piece of a program.
    pub fn solve_for_syntax(&mut self, template: &Term, goal: &Term) -> Result<Option<Term>> {
        let marked = self.solve(&Term::compound(SYNTAX, [template.clone()]), goal, Wanted::First)?;
        Ok(marked.first().map(|marked| marked.args()[0].clone()))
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
