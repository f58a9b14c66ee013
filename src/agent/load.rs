//! Loading: which language a file is in, and which theory it runs under.

use std::path::{Path, PathBuf};

use super::jason::{self, Surroundings};
use super::open::{OpenWorld, refusal};
use super::{Agent, Language, agentspeak, alp};
use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::engine::Select;
use crate::scryer::with_room;
use crate::syntax::asl::declared_semantics;
use crate::term::{Symbol, Term};
use crate::theory::{self, AnyTheory, Theory};

type Parse = fn(&Source) -> Result<Box<dyn Language>>;

/// Each language's name, extension and parser. The first row with an extension is what it means by default.
const LANGUAGES: &[(&str, &str, Parse)] = &[
    ("jason", "asl", jason::load),
    ("jason", "mas2j", jason::load),
    ("agentspeak-l", "asl", agentspeak::load),
    ("can", "can", super::can::load),
    ("alp", "alp", alp::load),
    ("prs", "prs", super::prs::load),
    ("3apl", "3apl", super::triple_apl::load),
    ("3apl-general", "3apl", super::triple_apl::load_general),
    ("subgoal", "sub", super::subgoal::load),
];

/// Gathers a program, its theory and its semantics, and joins them into an [`Agent`].
///
/// ```
/// use agentlp::{Loader, Options, Source};
///
/// let agent = Loader::new(Source::new("lamp.asl", "!read. +!read <- flip; ?lit."))
///     .semantics("agentspeak-l")
///     .theory_source(Source::new("lamp.sit", "poss flip. flip causes lit."))
///     .load()?;
/// assert_eq!(agent.traces(&Options::default())?.traces.len(), 1);
/// # Ok::<(), agentlp::Error>(())
/// ```
#[must_use]
pub struct Loader {
    pub(super) program: Source,
    pub(super) theory_sources: Vec<Source>,
    theory: Option<AnyTheory>,
    /// The theory to take if none is given.
    beside: Option<PathBuf>,
    semantics: Option<String>,
    prelude: Option<Source>,
    is_open: bool,
    pub(super) surroundings: Surroundings,
}

impl Loader {
    /// Starts from a program's text.
    pub fn new(program: Source) -> Self {
        Self {
            program,
            theory_sources: Vec::new(),
            theory: None,
            beside: None,
            semantics: None,
            prelude: None,
            is_open: false,
            surroundings: Surroundings::default(),
        }
    }

    /// Starts from a program's file. Unless a theory is given, `X.sit` beside the program `X.*` is taken.
    pub fn file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let beside = ["sit", "SIT", "Sit"]
            .map(|extension| path.with_extension(extension))
            .into_iter()
            .find(|theory| theory.is_file());
        Ok(Self { beside, ..Self::new(Source::read(path)?) })
    }

    /// Adds a file of the theory; several are joined in order.
    pub fn theory_source(mut self, source: Source) -> Self {
        self.theory_sources.push(source);
        self
    }

    /// Takes a theory that is written in Rust.
    pub fn theory(self, theory: impl Theory) -> Self {
        Self { theory: Some(theory::erase(theory)), ..self }
    }

    /// Starts a shell command as a live environment, which speaks the JSON lines of docs/theories.md.
    /// The process lives as long as the agent.
    pub fn theory_process(self, command: &str) -> Result<Self> {
        Ok(self.theory(theory::Process::start(command)?))
    }

    /// Infers a world from the program, and joins it to any `.sit` or PDDL theory. Each belief that nothing can make true
    /// may then come and go at any time, and each undeclared action succeeds. docs/open-worlds.md has the rules.
    ///
    /// ```
    /// use agentlp::{Assumption, Loader, Options, Source, Verdict};
    ///
    /// let text = "!drive. +!drive : obstacle <- stop; !drive. +!drive : not obstacle <- forward; !drive.";
    /// let rover = Loader::new(Source::new("rover.asl", text)).open().load()?;
    /// let proof = rover.prove("always eventually does(forward)", &Options::default())?;
    /// assert_eq!((proof.verdict, proof.assumptions), (Verdict::Refuted, vec![Assumption::Open]));
    /// assert!(rover.translate("sit")?.text.contains("free obstacle."));
    /// # Ok::<(), agentlp::Error>(())
    /// ```
    pub fn open(self) -> Self {
        Self { is_open: true, ..self }
    }

    /// Takes a built-in semantics by its name, such as `"agentspeak-l"`, whatever the file says.
    pub fn semantics(self, name: &str) -> Self {
        Self { semantics: Some(name.to_owned()), ..self }
    }

    /// Swaps the prelude for an Agent Logic Program of your own, which defines `agent_speak`.
    pub fn prelude(self, prelude: Source) -> Self {
        Self { prelude: Some(prelude), ..self }
    }

    /// Adds a folder in which a Jason program's `include` and `.create_agent` look for files.
    pub fn include_path(mut self, folder: impl Into<PathBuf>) -> Self {
        self.surroundings.search_path.push(folder.into());
        self
    }

    /// Gives Jason programs an internal action. Its name has a dot, as in `maths.divisor` or `.shout`.
    ///
    /// `action` gets the arguments of a call, and gives those of each answer; with none, the call fails. An error
    /// fails it too, with its message in `error_msg`. A search repeats calls, so the same call must get the same answers.
    ///
    /// ```
    /// use agentlp::{Error, Loader, Options, Source, Term};
    ///
    /// let text = "!go. +!go <- .findall(D, maths.divisor(6, D), All); .print(All).";
    /// let agent = Loader::new(Source::new("bob.asl", text))
    ///     .internal_action("maths.divisor", |args| match *args {
    ///         [Term::Int(n), _] => Ok((1..=n).filter(|d| n % d == 0).map(|d| vec![Term::Int(n), Term::Int(d)]).collect()),
    ///         _ => Err(Error::fault("expected a whole number and a divisor")),
    ///     })
    ///     .load()?;
    /// assert_eq!(agent.run(&Options::default())?.output, ["[bob] [1,2,3,6]"]);
    /// # Ok::<(), agentlp::Error>(())
    /// ```
    pub fn internal_action(
        mut self,
        name: &str,
        action: impl Fn(&[Term]) -> Result<Vec<Vec<Term>>> + Send + Sync + 'static,
    ) -> Self {
        self.surroundings.settings.internal_actions.push((Symbol::new(name), std::sync::Arc::new(action)));
        self
    }

    /// Parses and checks everything.
    pub fn load(mut self) -> Result<Agent> {
        let mut language = self.parse()?;
        self.read_theory_beside()?;
        let open = self.is_open.then(|| self.infer(&mut *language)).transpose()?;
        self.theory_sources.extend(open.as_ref().map(|open| open.source.clone()));
        let mut found = Vec::new();
        let theory = match (self.theory, &self.theory_sources[..]) {
            (theory, []) => theory,
            (None, sources) => Some(theory::from_sources(sources, &mut found)?),
            (Some(_), [source, ..]) => {
                return Err(Diagnostic::error(format!(
                    "{} cannot be joined to a theory that is not in files",
                    source.name()
                ))
                .into());
            }
        };
        let mut world = language.link(theory, self.surroundings, self.prelude.is_some())?;
        world.agent = (!language.has_agents()).then(|| Symbol::new(&self.program.stem()));
        found.extend(super::checks::free_messages(&*language, &world));
        language.watches().into_iter().for_each(|(watch, _)| world.watch(watch));
        found.extend(language.prepare(&mut world));
        if self.prelude.is_some() && language.has_agents() {
            found.extend(jason::check_variant(&language.logic(self.prelude.as_ref(), Select::Any)?)?);
        }
        found.extend(self.prelude.as_ref().and_then(alp::unused_directives));
        let (mut warnings, errors): (Vec<_>, _) = found.into_iter().partition(|found| found.warning_name().is_some());
        Error::unless_empty(errors)?;
        warnings.extend([&self.program].into_iter().chain(&self.theory_sources).filter_map(Source::doubt));
        warnings.retain(|warning| !super::lints::is_allowed_in_source(warning));
        let theory_sources = self.theory_sources;
        Ok(Agent { source: self.program, language, world, theory_sources, prelude: self.prelude, warnings, open })
    }

    fn infer(&self, language: &mut dyn Language) -> Result<OpenWorld> {
        if self.theory.is_some() {
            return Err(refusal("add to a theory that is not in files", "give a .sit or PDDL theory, or none"));
        }
        let Some(cast) = language.cast(&self.program, &self.surroundings)? else {
            let what = format!("tell what the logic program {} reads", self.program.name());
            return Err(refusal(what, "write its world in a .sit file, with `free` sentences"));
        };
        with_room(|| OpenWorld::infer(cast, &self.program, &self.theory_sources, self.prelude.as_ref()))
    }

    pub(super) fn read_theory_beside(&mut self) -> Result<()> {
        if let Some(path) = self.beside.take().filter(|_| self.theory.is_none() && self.theory_sources.is_empty()) {
            self.theory_sources.push(Source::read(path)?);
        }
        Ok(())
    }

    /// Only parses the program.
    pub(crate) fn parse(&self) -> Result<Box<dyn Language>> {
        let extension = self.program.extension();
        let declared = if extension == "asl" { declared_semantics(&self.program) } else { None };
        // A prelude of one's own is written against Definition 6, unless it or the file says otherwise.
        let implied = (extension == "asl" && self.prelude.as_ref().is_some_and(|own| !jason::is_prelude(own)))
            .then_some("agentspeak-l");
        let row = match self.semantics.as_deref().or(declared.as_ref().map(Span::text)).or(implied) {
            Some(name) => LANGUAGES.iter().find(|row| row.0.eq_ignore_ascii_case(name)).ok_or_else(|| {
                let mut names: Vec<_> = LANGUAGES.iter().map(|row| row.0).collect();
                names.dedup();
                let help = near_miss(name, &names).map_or_else(
                    || format!("there are {}", names.join(", ")),
                    |near| format!("did you mean `{near}`?"),
                );
                let error = Diagnostic::error(format!("there is no semantics `{name}`")).help(help);
                declared.clone().filter(|_| self.semantics.is_none()).into_iter().fold(error, Diagnostic::at)
            }),
            None => LANGUAGES.iter().find(|row| row.1 == extension).ok_or_else(|| {
                let mut extensions: Vec<_> = LANGUAGES.iter().map(|row| format!(".{}", row.1)).collect();
                extensions.sort();
                extensions.dedup();
                Diagnostic::error(format!("cannot tell the language of {} from its name", self.program.name())).help(
                    format!("a program's name ends in one of {}; give a theory with `--theory`", extensions.join(", ")),
                )
            }),
        };
        row?.2(&self.program)
    }
}

/// True if the name is that of a program, a theory or a file of properties.
pub(crate) fn names_a_source(path: &Path) -> bool {
    let mut known = LANGUAGES.iter().map(|row| row.1).chain(["sit", "pddl", "hddl", "pl", "ltl"]);
    path.extension().is_some_and(|extension| known.any(|known| extension.eq_ignore_ascii_case(known)))
}

impl std::fmt::Debug for Loader {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Loader").field("program", &self.program).finish_non_exhaustive()
    }
}
