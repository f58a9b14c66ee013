//! What each line of a session does.

use std::collections::BTreeSet;
use std::path::Path;

use super::{COMMANDS, help};
use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::error::Result;
use crate::cli::console::{self, line};
use crate::cli::flags::Flags;
use crate::engine::Level;
use crate::report::text;
use crate::search::run::ending;
use crate::search::walk::Walk;
use crate::syntax::asl::jason;
use crate::syntax::sit::parse_event;
use crate::syntax::{Sentence, alp};
use crate::term::jason::bare;
use crate::term::print::{continues_name, starts_atom};
use crate::term::sym;
use crate::{Agent, Answer, Answers, Engine, Limit, Moment, Options, Select, Source, Term};

pub(super) struct Session<'a> {
    file: &'a Path,
    flags: &'a Flags,
    options: Options,
    agent: Agent,
    walk: Walk,
    /// The goal that `;` goes on with.
    asked: Option<Asked>,
}

struct Asked {
    goal: String,
    shown: Vec<Answer>,
    found: Answers,
}

impl<'a> Session<'a> {
    pub fn open(file: &'a Path, flags: &'a Flags) -> Result<Self> {
        // A person follows one run, in which a draw has one value.
        let (agent, options) = (flags.agent(file)?, flags.options().assume(crate::Assumption::Seed));
        let walk = agent.explaining(|| {
            let mut setup = agent.setup(&options, Select::Any);
            setup.world.lists_values = true;
            let stepper = agent.stepper(options.engine, setup.clone()).or_else(|error| {
                // An Agent Logic Program need not define `agent_speak` to be asked goals.
                if agent.language.outline().is_none() && options.engine != Engine::Native {
                    agent.idle(setup)
                } else {
                    Err(error)
                }
            })?;
            Walk::new(stepper, options.seed)
        })?;
        if walk.starts > 1 {
            console::note(format_args!(
                "note: this is the first of {} initial states; `:start N` takes another",
                walk.starts
            ));
        }
        Ok(Self { file, flags, options, agent, walk, asked: None })
    }

    pub fn depth(&self) -> usize {
        self.walk.depth()
    }

    /// The names in the program and its theory.
    pub fn words(&self) -> BTreeSet<String> {
        let theory = self.agent.world.theory.iter().flat_map(|theory| [theory.fluents(), theory.actions()]);
        let declared: Vec<_> = theory.flatten().flatten().collect();
        let language = &self.agent.language;
        let mentioned = language.scopes().into_iter().flat_map(|scope| &scope.mentions).map(|(term, _)| term);
        let terms = mentioned.chain(&declared).chain(language.program().beliefs.iter().map(|belief| &belief.term));
        let names: BTreeSet<_> = terms.filter_map(Term::name).filter(|name| name.starts_with(starts_atom)).collect();
        names.into_iter().chain(["agent_speak", "knows", "do"]).map(String::from).collect()
    }

    /// False if the session should end.
    pub fn obey(&mut self, input: &str) -> Result<bool> {
        self.walk.stepper.world().budget.start();
        let (word, rest) =
            input.split_once(char::is_whitespace).map_or((input, ""), |(word, rest)| (word, rest.trim()));
        let (command, rest) = match word {
            "" => return Ok(true),
            ";" if rest.is_empty() => return self.answer().map(|()| true),
            "halt." | "quit" | "exit" if rest.is_empty() => (":quit", ""),
            "help" | "?" if rest.is_empty() => (":help", ""),
            _ if input.parse::<usize>().is_ok() => (":step", input),
            _ if addressee(input).1.starts_with(['+', '-', '!']) => (":post", input),
            _ if input.starts_with('?') => return self.consult(&input[1..]).map(|()| true),
            _ if word.starts_with(':') => (command(word)?, rest),
            _ => return self.ask(input).map(|()| true),
        };
        match command {
            ":quit" => return Ok(false),
            ":help" => help(),
            ":post" => self.post(rest)?,
            ":reload" => {
                // After an error the session goes on as it was.
                *self = Self::open(self.file, self.flags)?;
                line(format_args!("reloaded {}", self.file.display()));
            }
            _ => {
                let before = self.walk.config.clone();
                let done = self.agent.explaining(|| walk_command(&mut self.walk, command, rest));
                self.asked.take_if(|_| self.walk.config != before);
                done?;
            }
        }
        Ok(true)
    }

    /// A logic goal; or a formula, if that is all that the line can be.
    fn ask(&mut self, goal: &str) -> Result<()> {
        self.asked = None;
        let logic = alp::parse_goal(&Source::new("goal", goal)).ok();
        let is_logic = |part: &Term| matches!(part.named(), ("agent_speak", []) | ("do" | "knows", [_]));
        match logic.as_ref().map(|goal| &goal.term) {
            // Jason's agents keep their beliefs outside the situation.
            Some(term)
                if let ("knows", [formula]) = term.named()
                    && let Some(logic) = &logic =>
            {
                self.show_known(None, &Sentence { term: formula.clone(), scope: logic.scope.clone() })
            }
            term if self.agent.language.outline().is_none()
                || term.is_some_and(|term| term.subterms().any(is_logic)) =>
            {
                if self.depth() > 0 && self.agent.language.outline().is_some_and(|outline| outline.is_social) {
                    console::note("note: in Jason's dialect, a logic goal is asked from the start");
                }
                self.asked = Some(Asked { goal: goal.to_owned(), shown: Vec::new(), found: self.query(goal, 1)? });
                self.answer()
            }
            _ => self.consult(goal),
        }
    }

    /// Asks what is known now, as a test in a plan would.
    fn consult(&mut self, text: &str) -> Result<()> {
        self.asked = None;
        let (agent, formula) = addressee(text);
        self.show_known(self.named(agent)?, &jason::parse_term(&Source::new("goal", formula))?)
    }

    fn show_known(&mut self, agent: Option<Term>, formula: &Sentence) -> Result<()> {
        let answer = |values: Vec<Term>| {
            let names = formula.scope.names.iter().map(|name| name.name().to_owned());
            Answer {
                bindings: names.zip(values).filter(|(name, _)| !name.starts_with('_')).collect(),
                actions: Vec::new(),
            }
        };
        let answers =
            self.agent.explaining(|| self.walk.answers(agent, &formula.term))?.into_iter().map(answer).collect();
        self.asked = Some(Asked {
            goal: String::new(),
            shown: Vec::new(),
            found: Answers { answers, limit: None, warnings: Vec::new() },
        });
        self.answer()
    }

    fn named(&self, agent: Option<&str>) -> Result<Option<Term>> {
        if agent.is_some() && self.agent.source.extension() != "mas2j" {
            return Err(Diagnostic::error("only the agents of a .mas2j project are addressed by name").into());
        }
        Ok(agent.map(Term::atom))
    }

    fn post(&mut self, text: &str) -> Result<()> {
        let (agent, event) = addressee(text.trim_end_matches('.'));
        let event = parse_event(&if event.starts_with('!') { format!("+{event}") } else { event.to_owned() })?;
        let agent = self.named(agent)?;
        self.agent.explaining(|| self.walk.post(agent, &event))?;
        self.asked = None;
        line(format_args!("posted {event}"));
        Ok(())
    }

    fn query(&self, goal: &str, limit: usize) -> Result<Answers> {
        let now = (self.depth() > 0).then(|| self.walk.config.situation.clone());
        self.agent.query_from(now, goal, &self.options.clone().limit(limit))
    }

    /// Shows the next answer. The search is made again for twice as many when those at hand run out.
    fn answer(&mut self) -> Result<()> {
        let mut asked = self.asked.take().ok_or_else(|| Diagnostic::error("no goal has been asked in this state"))?;
        let next = |asked: &Asked| asked.found.answers.iter().find(|answer| !asked.shown.contains(answer)).cloned();
        if next(&asked).is_none() && matches!(asked.found.limit, Some(Limit::Answers(_))) {
            asked.found = self.query(&asked.goal, 2 * asked.shown.len())?;
        }
        match (next(&asked), &asked.found.limit) {
            (Some(answer), _) => {
                line(text::answer(&answer));
                asked.shown.push(answer);
            }
            (None, Some(limit)) => line(format_args!("stopped: {limit}")),
            (None, None) => line(if asked.shown.is_empty() { "no" } else { "no more" }),
        }
        self.asked = Some(asked);
        Ok(())
    }
}

/// Parts `bob: text` into the agent's name and the text.
fn addressee(text: &str) -> (Option<&str>, &str) {
    let is_name = |name: &str| name.starts_with(starts_atom) && name.chars().all(continues_name);
    match text.split_once(':') {
        Some((name, rest)) if is_name(name.trim()) && !rest.starts_with(':') => (Some(name.trim()), rest.trim()),
        _ => (None, text.trim()),
    }
}

/// The first command that starts with `word`.
fn command(word: &str) -> Result<&'static str> {
    let names = || COMMANDS.iter().map(|command| command.0);
    names().find(|name| word.len() > 1 && name.starts_with(word)).ok_or_else(|| {
        let help =
            near_miss(word, names()).map_or("`:help` lists them".into(), |near| format!("did you mean `{near}`?"));
        Diagnostic::error(format!("there is no command `{word}`")).help(help).into()
    })
}

fn number(text: &str, usual: usize) -> Result<usize> {
    let number = if text.is_empty() { Some(usual) } else { text.parse().ok().filter(|&number| number > 0) };
    number.ok_or_else(|| Diagnostic::error(format!("expected a number from 1 up, found `{text}`")).into())
}

fn walk_command(walk: &mut Walk, command: &str, rest: &str) -> Result<()> {
    match command {
        ":next" => {
            let choices = walk.choices()?;
            for (number, (moment, _)) in (1..).zip(&choices) {
                line(format_args!("{number}. {}", described(moment)));
            }
            if choices.is_empty() {
                show_ending(walk)?;
            }
        }
        ":step" => {
            let (wanted, choices) = (number(rest, 1)?, walk.choices()?);
            let count = choices.len();
            match choices.into_iter().nth(wanted - 1) {
                Some((moment, next)) => {
                    walk.take(&moment, next);
                    show_step(&moment);
                }
                None if count == 0 => show_ending(walk)?,
                None => {
                    return Err(Diagnostic::error(format!("there is no step {wanted}: `:next` lists {count}")).into());
                }
            }
        }
        ":run" => {
            let most = number(rest, 100)?;
            for _ in 0..most {
                let Some(moment) = walk.advance()? else { return show_ending(walk) };
                show_step(&moment);
            }
            line(format_args!("paused after {}", text::counted(most, "step")));
        }
        ":back" => line(format_args!("took back {}", text::counted(walk.back(number(rest, 1)?), "step"))),
        ":start" if walk.restart(number(rest, 1)? - 1)? => line("at the start"),
        ":start" => return Err(Diagnostic::error(format!("there is no start {rest}, of {}", walk.starts)).into()),
        ":trace" => line(text::actions(walk.actions())),
        ":beliefs" => show_beliefs(walk, rest)?,
        _ => show_agenda(walk, command == ":desires")?,
    }
    Ok(())
}

/// A step as `run --verbose` tells it, but a silent one by what comes of it, which tells the choices apart.
fn described(moment: &Moment) -> String {
    match &moment.news {
        Some(news) if moment.action.is_none() => format!("{}  gives `{news}`", text::moment(moment)),
        _ => text::moment(moment),
    }
}

fn show_step(moment: &Moment) {
    line(described(moment));
    moment.output.iter().for_each(line);
    moment.warnings.iter().for_each(console::diagnostic);
}

fn show_ending(walk: &Walk) -> Result<()> {
    let ending = ending(&*walk.stepper, &walk.config, 0)?;
    ending.blocked.iter().for_each(console::diagnostic);
    line(format_args!("the run ends here: {}", ending.outcome));
    Ok(())
}

fn show_beliefs(walk: &Walk, pattern: &str) -> Result<()> {
    let pattern = Some(pattern).filter(|text| !text.is_empty()).map(str::parse::<Term>).transpose()?;
    let mut known = walk.stepper.known(&walk.config)?;
    known.extend(walk.stepper.world().beliefs.statics.iter().cloned());
    known.sort();
    known.dedup();
    let fits = |pattern: &Term, fact: &Term| {
        let belief = bare(if let (sym::COLON, [_, belief]) = fact.view() { belief } else { fact });
        pattern.unifies_with(belief) || *pattern == Term::Atom(belief.view().0)
    };
    known.retain(|fact| pattern.as_ref().is_none_or(|pattern| fits(pattern, fact)));
    known.iter().for_each(line);
    if known.is_empty() {
        line("none");
    }
    Ok(())
}

fn show_agenda(walk: &Walk, desires: bool) -> Result<()> {
    let arriving = walk.config.situation.events.iter().map(|event| vec![Level::pending(event)]);
    let mut tasks: Vec<_> = walk.stepper.agenda(&walk.config)?.into_iter().chain(arriving).collect();
    tasks.retain(|levels| levels.first().is_some_and(|top| top.is_desire == desires || !desires && levels.len() > 1));
    for (number, levels) in (1..).zip(&tasks) {
        for (depth, level) in levels.iter().enumerate().take(if desires { 1 } else { usize::MAX }) {
            let mark = if depth == 0 { format!("{number}.") } else { String::new() };
            let place = level.place.as_ref().map(|place| format!("  at {place}")).unwrap_or_default();
            line(format_args!("{mark:<3}{}{place}", level.text));
        }
    }
    if tasks.is_empty() {
        line("none");
    }
    Ok(())
}
