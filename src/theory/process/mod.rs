//! A live environment: a process that speaks JSON lines. docs/theories.md gives the protocol.

mod pipe;
mod reply;

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::pipe::{Failure, Pipe};
use self::reply::{Agreement, Greeting, Prediction, Report, Situation, Understood, literals};
use super::live::cannot_look_ahead;
use super::{Theory, check_limits};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::term::{Bindings, Term, sym};

const VERSIONS: [u32; 2] = [1, 2];
const PATIENCE: Duration = Duration::from_secs(10);
/// How often an idle agent senses.
const IDLE: Duration = Duration::from_millis(10);

pub(crate) struct Process {
    link: Mutex<Link>,
    agreed: Agreement,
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

/// A situation that the process has told of.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct View {
    report: Arc<Report>,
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
    fn told(report: Arc<Report>, clock: u64) -> Self {
        Self { report, clock, origin: Origin::Told }
    }

    fn foreseen(&self) -> Result<&Self> {
        if self.origin == Origin::Unforeseen { Err(cannot_look_ahead()) } else { Ok(self) }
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
        // A process of version 1 may insist on that number, so the others are offered beside it.
        let greeted =
            link.ask(json!({"request": "start", "version": 1, "versions": VERSIONS}), |greeting: Greeting| {
                let agreed = Agreement::of(&greeting)?;
                let seconds = |timeout| {
                    Duration::try_from_secs_f64(timeout).map_err(|_| "the timeout is not a number of seconds")
                };
                let patience = greeting.timeout.map_or(Ok(PATIENCE), seconds)?;
                let patterns = |texts: Option<Vec<String>>| texts.as_deref().map(literals).transpose();
                let lists = (patterns(greeting.actions)?, patterns(greeting.fluents)?);
                Ok((
                    patience,
                    lists,
                    greeting.lookahead,
                    greeting.situation.more,
                    greeting.situation.read(&agreed)?,
                    agreed,
                ))
            })?;
        let (patience, (actions, fluents), lookahead, more, (report, events), agreed) = greeted;
        let link = Mutex::new(Link { patience, now: View::told(report, 1), more, ..link });
        Ok(Self { link, agreed, actions, fluents, events, lookahead })
    }

    fn request(&self, kind: &str, agent: Option<&str>, action: &Term) -> Value {
        let argument = |term: &Term| match term {
            Term::Int(whole) => json!(whole),
            Term::Float(real) => json!(real.get()),
            other => json!(other.plain_text()),
        };
        let args: Vec<_> = action.args().iter().map(argument).collect();
        let mut request = json!({"request": kind, "action": action.to_string(), "name": action.name(), "args": args});
        if let Some(agent) = agent.filter(|_| self.agreed.knows_agents && action.view().0 != sym::SENSE_ACT) {
            request["agent"] = agent.into();
        }
        request
    }

    fn predict(&self, agent: Option<&str>, action: &Term, state: &View) -> Result<Vec<View>> {
        let mut request = self.request("predict", agent, action);
        request["state"] = state.report.token.clone();
        self.link.lock().ask(request, |prediction: Prediction| {
            let view = |outcome: Situation| match outcome.read(&self.agreed)? {
                (report, events) if events.is_empty() => Ok(View::told(report, 0)),
                _ => Err("a predicted situation cannot bring events".to_string()),
            };
            prediction.outcomes.into_iter().map(view).collect()
        })
    }

    fn outcomes(&self, agent: Option<&str>, action: &Term, state: &View) -> Result<Vec<(Term, View)>> {
        let instance = |pattern: &Term| {
            let mut bindings = Bindings::for_term(action);
            let pattern = bindings.import(pattern);
            bindings.unify(action, &pattern).then(|| bindings.resolve(action).canonical())
        };
        let mut instances = match state.foreseen()?.report.possible(agent).or(self.actions.as_deref()) {
            Some(patterns) if action.view().0 != sym::SENSE_ACT => patterns.iter().filter_map(instance).collect(),
            _ => vec![action.clone()],
        };
        instances.sort();
        instances.dedup();
        let mut answers = Vec::new();
        for instance in instances {
            let outcomes = match instance.view().0 {
                sym::SENSE_ACT if state.origin == Origin::Sensed || !self.lookahead => vec![state.clone()],
                _ if self.lookahead && instance.is_ground() => self.predict(agent, &instance, state)?,
                _ => vec![View { origin: Origin::Unforeseen, ..state.clone() }],
            };
            answers.extend(outcomes.into_iter().map(|outcome| (instance.clone(), outcome)));
        }
        Ok(answers)
    }

    fn carry_out(&self, agent: Option<&str>, action: &Term) -> Result<(View, Vec<Term>)> {
        let mut link = self.link.lock();
        let read = |situation: Situation| Ok((situation.more, situation.read(&self.agreed)?));
        let (more, (report, events)) = link.ask(self.request("do", agent, action), read)?;
        let now = View::told(report, link.now.clock + 1);
        (link.now, link.more) = (now.clone(), more);
        Ok((if action.view().0 == sym::SENSE_ACT { View { origin: Origin::Sensed, ..now } } else { now }, events))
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
            .report
            .facts
            .iter()
            .filter(|fact| fact.key() == fluent.key() && fact.unifies_with(fluent))
            .cloned()
            .collect())
    }

    fn poss(&self, action: &Term, state: &View) -> Result<Vec<(Term, View)>> {
        self.outcomes(None, action, state)
    }

    fn poss_for(&self, agent: &str, action: &Term, state: &View) -> Result<Option<Vec<(Term, View)>>> {
        self.agreed.knows_agents.then(|| self.outcomes(Some(agent), action, state)).transpose()
    }

    fn percepts(&self, agent: &str, fluent: &Term, state: &View) -> Result<Option<Vec<Term>>> {
        let is_asked = |percept: &&Term| percept.unifies_with(fluent);
        let listed = || Ok(state.foreseen()?.report.percepts(agent).iter().filter(is_asked).cloned().collect());
        self.agreed.has_percepts.then(listed).transpose()
    }

    fn perceivable(&self) -> Option<Vec<Term>> {
        self.agreed.perceivable.clone()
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
        Ok(state.report.facts.clone())
    }

    fn perform(&self, action: &Term) -> Result<Option<(View, Vec<Term>)>> {
        self.carry_out(None, action).map(Some)
    }

    fn perform_for(&self, agent: &str, action: &Term) -> Result<Option<(View, Vec<Term>)>> {
        self.carry_out(Some(agent), action).map(Some)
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
