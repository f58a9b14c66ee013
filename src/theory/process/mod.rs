//! A live environment: a process that speaks JSON lines. docs/theories.md gives the protocol.

mod pipe;

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::pipe::{Failure, Pipe};
use super::live::cannot_look_ahead;
use super::{Theory, check_limits};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::syntax::sit::parse_event;
use crate::term::{Bindings, Term, sym};

const VERSION: u32 = 1;
const PATIENCE: Duration = Duration::from_secs(10);
/// How often an idle agent senses.
const IDLE: Duration = Duration::from_millis(10);

pub(crate) struct Process {
    link: Mutex<Link>,
    actions: Option<Vec<Term>>,
    fluents: Option<Vec<Term>>,
    events: Vec<Term>,
    lookahead: bool,
}

struct Link {
    command: String,
    pipe: Pipe,
    patience: Duration,
    /// The latest real situation.
    now: View,
    more: bool,
}

/// What the process says of a situation.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct View {
    facts: Arc<[Term]>,
    /// Patterns; `None` if any action is possible.
    possible: Option<Arc<[Term]>>,
    /// The process's own name for the situation.
    token: Arc<Value>,
    /// Counts real situations, which never repeat: the process may hide a difference. 0 in a predicted one.
    clock: u64,
    origin: Origin,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Origin {
    #[default]
    Told,
    /// The process has just been sensed, so there is nothing more to predict for `sense_act`.
    Sensed,
    /// An action has been chosen, and the process cannot say what it will do.
    Unforeseen,
}

impl View {
    fn foreseen(&self) -> Result<&Self> {
        if self.origin == Origin::Unforeseen { Err(cannot_look_ahead()) } else { Ok(self) }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Greeting {
    version: u32,
    situation: Situation,
    actions: Option<Vec<String>>,
    fluents: Option<Vec<String>>,
    #[serde(default)]
    lookahead: bool,
    timeout: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Situation {
    facts: Vec<String>,
    possible: Option<Vec<String>>,
    #[serde(default)]
    events: Vec<String>,
    #[serde(default)]
    more: bool,
    #[serde(default)]
    state: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Prediction {
    outcomes: Vec<Situation>,
}

/// Why a reply makes no sense.
type Understood<T> = std::result::Result<T, String>;

fn literals(texts: &[String]) -> Understood<Vec<Term>> {
    let literal =
        |text: &String| text.parse().ok().filter(Term::is_callable).ok_or_else(|| format!("{text:?} is not a literal"));
    texts.iter().map(literal).collect()
}

impl Situation {
    fn read(self, clock: u64) -> Understood<(View, Vec<Term>)> {
        let mut facts = literals(&self.facts)?;
        if let Some((_, open)) = facts.iter().zip(&self.facts).find(|(fact, _)| !fact.is_ground()) {
            return Err(format!("the fact {open:?} has a variable; a name starts in lower case, or stands in quotes"));
        }
        facts.sort();
        facts.dedup();
        let event =
            |text: &String| parse_event(text).map_err(|_| format!("{text:?} is not a ground event such as \"+!goal\""));
        let events = self.events.iter().map(event).collect::<Understood<_>>()?;
        let possible = self.possible.as_deref().map(literals).transpose()?.map(Arc::from);
        Ok((View { facts: facts.into(), possible, token: Arc::new(self.state), clock, origin: Origin::Told }, events))
    }
}

impl Link {
    fn ask<R: DeserializeOwned, T>(&mut self, request: Value, read: impl FnOnce(R) -> Understood<T>) -> Result<T> {
        let asked = match request["action"].as_str() {
            Some(action) => format!("{} {action}", request["request"].as_str().unwrap_or_default()),
            None => "start".into(),
        };
        let fault = |what: String, help: String| Error::Fault {
            diagnostic: Diagnostic::error(format!("the environment `{}` {what}", self.command)).help(help),
            culprit: None,
        };
        let line = self.pipe.exchange(&request.to_string(), self.patience).map_err(|failure| match failure {
            Failure::Stopped(limit) => limit,
            Failure::Ended(status) => fault(
                format!("ended{} before it answered `{asked}`", status.map_or(String::new(), |status| format!(" ({status})"))),
                "it must answer each line on its standard input, until that is closed".into(),
            ),
            Failure::Silent => fault(
                format!("did not answer `{asked}` within {} s", self.patience.as_secs_f64()),
                "end each reply with a newline and flush it; a slow environment can ask for a longer \"timeout\" at the start".into(),
            ),
            Failure::TooLong => fault(format!("answered `{asked}` with a line that does not end"), "end each reply with a newline".into()),
        })?;
        let malformed = |why: String| {
            let excerpt: String = String::from_utf8_lossy(line.trim_ascii()).chars().take(200).collect();
            fault(
                format!("gave a malformed reply to `{asked}`: {why}"),
                format!("a reply is one JSON object, and logs go to standard error; it said: {excerpt}"),
            )
        };
        let reply: Value =
            serde_json::from_slice(&line).map_err(|error| malformed(format!("it is not JSON ({error})")))?;
        match reply.get("error") {
            Some(why) => {
                let why = why.as_str().map_or_else(|| why.to_string(), String::from);
                Err(fault(
                    format!("refused `{asked}`: {why}"),
                    "it can keep an action from being chosen by listing the \"possible\" ones".into(),
                ))
            }
            None if !reply.is_object() => Err(malformed("it is not an object".into())),
            None => serde_json::from_value(reply).map_err(|error| error.to_string()).and_then(read).map_err(malformed),
        }
    }
}

fn request(kind: &str, action: &Term) -> Value {
    let argument = |term: &Term| match term {
        Term::Int(whole) => json!(whole),
        Term::Float(real) => json!(real.get()),
        other => json!(other.plain_text()),
    };
    let args: Vec<_> = action.args().iter().map(argument).collect();
    json!({"request": kind, "action": action.to_string(), "name": action.name(), "args": args})
}

impl Process {
    /// Starts a shell command, and asks it for the first situation.
    pub fn start(command: &str) -> Result<Self> {
        if command.trim().is_empty() {
            return Err(Diagnostic::error("`exec:` names no command")
                .help("write `--theory 'exec:python3 world.py'`")
                .into());
        }
        let pipe = Pipe::start(command).map_err(|cause| Error::fault(format!("cannot start `{command}`: {cause}")))?;
        let mut link = Link { command: command.into(), pipe, patience: PATIENCE, now: View::default(), more: false };
        let greeted = link.ask(json!({"request": "start", "version": VERSION}), |greeting: Greeting| {
            if greeting.version != VERSION {
                return Err(format!("it speaks version {}, and agentlp speaks version {VERSION}", greeting.version));
            }
            let seconds =
                |timeout| Duration::try_from_secs_f64(timeout).map_err(|_| "the timeout is not a number of seconds");
            let patience = greeting.timeout.map_or(Ok(PATIENCE), seconds)?;
            let patterns = |texts: Option<Vec<String>>| texts.as_deref().map(literals).transpose();
            let lists = (patterns(greeting.actions)?, patterns(greeting.fluents)?);
            Ok((patience, lists, greeting.lookahead, greeting.situation.more, greeting.situation.read(1)?))
        })?;
        let (patience, (actions, fluents), lookahead, more, (now, events)) = greeted;
        Ok(Self { link: Mutex::new(Link { patience, now, more, ..link }), actions, fluents, events, lookahead })
    }

    fn predict(&self, action: &Term, state: &View) -> Result<Vec<View>> {
        let mut request = request("predict", action);
        request["state"] = (*state.token).clone();
        self.link.lock().ask(request, |prediction: Prediction| {
            let view = |outcome: Situation| match outcome.read(0)? {
                (view, events) if events.is_empty() => Ok(view),
                _ => Err("a predicted situation cannot bring events".to_string()),
            };
            prediction.outcomes.into_iter().map(view).collect()
        })
    }
}

impl Theory for Process {
    type State = View;

    fn initial(&self) -> Result<Vec<View>> {
        Ok(vec![self.link.lock().now.clone()])
    }

    fn knows(&self, fluent: &Term, state: &View) -> Result<Vec<Term>> {
        Ok(state
            .foreseen()?
            .facts
            .iter()
            .filter(|fact| fact.key() == fluent.key() && fact.unifies_with(fluent))
            .cloned()
            .collect())
    }

    fn poss(&self, action: &Term, state: &View) -> Result<Vec<(Term, View)>> {
        let instance = |pattern: &Term| {
            let mut bindings = Bindings::for_term(action);
            let pattern = bindings.import(pattern);
            bindings.unify(action, &pattern).then(|| bindings.resolve(action).canonical())
        };
        let mut instances = match state.foreseen()?.possible.as_deref().or(self.actions.as_deref()) {
            Some(patterns) if action.view().0 != sym::SENSE_ACT => patterns.iter().filter_map(instance).collect(),
            _ => vec![action.clone()],
        };
        instances.sort();
        instances.dedup();
        let mut answers = Vec::new();
        for instance in instances {
            let outcomes = match instance.view().0 {
                sym::SENSE_ACT if state.origin == Origin::Sensed || !self.lookahead => vec![state.clone()],
                _ if self.lookahead && instance.is_ground() => self.predict(&instance, state)?,
                _ => vec![View { origin: Origin::Unforeseen, ..state.clone() }],
            };
            answers.extend(outcomes.into_iter().map(|outcome| (instance.clone(), outcome)));
        }
        Ok(answers)
    }

    fn events(&self) -> Vec<Term> {
        self.events.clone()
    }

    fn actions(&self) -> Option<Vec<Term>> {
        self.actions.clone()
    }

    fn fluents(&self) -> Option<Vec<Term>> {
        self.fluents.clone()
    }

    fn describe(&self, state: &View) -> Result<Vec<Term>> {
        Ok(state.facts.to_vec())
    }

    fn perform(&self, action: &Term) -> Result<Option<(View, Vec<Term>)>> {
        let mut link = self.link.lock();
        let clock = link.now.clock + 1;
        let (more, (now, events)) =
            link.ask(request("do", action), |situation: Situation| Ok((situation.more, situation.read(clock)?)))?;
        (link.now, link.more) = (now.clone(), more);
        Ok(Some((if action.view().0 == sym::SENSE_ACT { View { origin: Origin::Sensed, ..now } } else { now }, events)))
    }

    fn wait(&self) -> Result<bool> {
        let more = self.link.lock().more;
        if more {
            std::thread::sleep(IDLE);
            check_limits()?;
        }
        Ok(more)
    }

    fn can_look_ahead(&self) -> bool {
        self.lookahead
    }
}
