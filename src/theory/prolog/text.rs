//! The files of a theory and the libraries that they use, as one program for Scryer.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::reader::{Reader, Sentence};
use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::scryer::{Program, compiled_goals, miscalculation};
use crate::term::{Key, Term, sym};

macro_rules! libraries {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("../../../prelude/", $name, ".pl")))),*] };
}

const LIBRARIES: [(&str, &str); 4] =
    libraries!("situation_calculus" "fluent_calculus" "event_calculus" "possible_worlds");

/// The predicates of those libraries to which a theory may add clauses. The others are the libraries' own.
const OPEN: &str = "initial/1 knows/2 poss/3 exogenous/3 actually/2 as_known/2 holds/2 update/4 holds_at/2";

/// The modules of Scryer's that the guards and our libraries rest on.
const FIXED: &str = "builtins loader lists iso_ext error pairs dcgs ordsets";

#[derive(Default)]
pub(super) struct Text {
    /// The clauses and declarations, in the order of loading. A directive has one predicate or one library.
    pub sentences: Vec<Sentence>,
    /// The goals to run once those are loaded.
    pub goals: Vec<Sentence>,
    pub tabled: FxHashSet<Key>,
    /// What makes a predicate exist, if it is declared and turns out to have no clause.
    declared: Vec<Sentence>,
    libraries: Vec<&'static str>,
    /// Where the theory asks for `library(situated)`. Without that, its `poss/4` and `percept/3` are its own business.
    pub situated: Option<Span>,
    /// The positions of the sentences that are from those libraries.
    lent: FxHashSet<usize>,
    /// The module of each predicate that is imported from Scryer.
    modules: FxHashMap<Key, Term>,
    files: FxHashSet<PathBuf>,
    /// The files and libraries that a goal may ask to load, since they are here.
    late: Vec<Term>,
    /// What the modules that the theory loads do not export.
    private: FxHashMap<Key, Source>,
    /// The predicates of those modules, with the module's name and place.
    members: Vec<(Key, Term, Span)>,
}

pub(super) fn head(clause: &Term) -> &Term {
    if let (sym::NECK, [head, _]) = clause.view() { head } else { clause }
}

pub(super) fn with_head(clause: &Term, head: Term) -> Term {
    if let (sym::NECK, [_, body]) = clause.view() { Term::compound(sym::NECK, [head, body.clone()]) } else { head }
}

/// The predicate of `name/arity` or `name//arity`.
fn indicated(indicator: &Term) -> Option<Key> {
    match indicator.named() {
        ("/", [Term::Atom(name), Term::Int(arity @ 0..=255)]) => Some(Key::new(*name, *arity as usize)),
        ("//", [Term::Atom(name), Term::Int(arity @ 0..=253)]) => Some(Key::new(*name, *arity as usize + 2)),
        (":", [module, indicator]) if *module == Term::atom("user") => indicated(indicator),
        _ => None,
    }
}

/// The most general head of an indicator's predicate, with the name of any module but `user`.
fn general_head(indicator: &Term) -> Option<Term> {
    let within = |module: &Term, indicator: &Term| {
        let head = indicated(indicator)?.pattern();
        let is_user = *module == Term::atom("user");
        Some(if is_user { head } else { Term::compound(sym::COLON, [module.clone(), head]) })
    };
    match indicator.view() {
        (sym::COLON, [module @ Term::Atom(_), indicator]) => within(module, indicator),
        _ => within(&Term::atom("user"), indicator),
    }
}

/// The predicate that a sentence defines or declares dynamic.
pub(super) fn subject(sentence: &Term) -> Option<Key> {
    match sentence.view() {
        (sym::NECK, [directive]) if directive.name() == Some("dynamic") => indicated(&directive.args()[0]),
        (sym::NECK, [_]) => None,
        _ => Some(head(sentence).key()),
    }
}

fn loads(goal: &Term) -> bool {
    matches!(goal.named(), ("use_module" | "consult", [_]) | ("use_module", [_, _]))
}

pub(super) fn refuse(what: impl Into<String>, place: &Span, fix: impl Into<String>) -> Error {
    Diagnostic::error(what).at(place.clone()).help(fix).into()
}

impl Text {
    /// `late` has what the theory's goals have asked to load.
    pub fn read(sources: &[&Source], late: &[Term], reader: &mut Reader) -> Result<Self> {
        let mut text = Self::default();
        // `!` stays the cut, so an event is written `+(!(goal))`.
        reader.obey(&Term::compound("op", [Term::Int(200), Term::atom("fy"), Term::Atom(sym::TILDE)]))?;
        for library in Program::USUAL {
            text.import(&Term::atom(library), reader)?;
        }
        text.files.extend(sources.iter().filter_map(|source| source.path().canonicalize().ok()));
        sources.iter().try_for_each(|source| text.add_file(source, reader))?;
        late.iter().try_for_each(|file| text.add_late(file, &sources[0].span(0..0), reader))?;
        if text.situated.is_some() && text.libraries.contains(&"possible_worlds") {
            text.lend("situated", include_str!("../../../prelude/situated.pl"), reader)?;
        }
        text.check_private()?;
        text.answer_for_modules();
        text.keep_apart();
        text.expand(reader)?;
        text.add_tables()?;
        for Sentence { term, place } in std::mem::take(&mut text.declared) {
            if !subject(&term).is_some_and(|key| text.defines(key)) {
                text.sentences.push(Sentence { term, place });
            }
        }
        Ok(text)
    }

    fn add_file(&mut self, source: &Source, reader: &mut Reader) -> Result<()> {
        let mut at = 0;
        while let Some(Sentence { term, place }) = reader.next(source, &mut at)? {
            if term == Term::atom("end_of_file") {
                break;
            }
            self.add_sentence(&term, place, reader)?;
        }
        Ok(())
    }

    pub fn add_sentence(&mut self, term: &Term, place: Span, reader: &mut Reader) -> Result<()> {
        match term.named() {
            ("?-", [_]) => Ok(()),
            (":-", [directive]) => {
                self.add_directive(directive, &place, reader).map_err(|error| error.placed(|| place))
            }
            ("-->", [_, _]) => match reader.value("$grammar_clause", [term.clone()]) {
                Ok(Some(clause)) => self.add_clause(&clause, place),
                Ok(None) | Err(Error::Fault { .. }) => {
                    Err(refuse("this is not a grammar rule", &place, "its body has lists, names and `{goals}`"))
                }
                Err(error) => Err(error),
            },
            _ => self.add_clause(term, place),
        }
    }

    pub fn add_clause(&mut self, clause: &Term, place: Span) -> Result<()> {
        let term = match head(clause).named() {
            (":", [module, head]) if *module == Term::atom("user") => {
                return self.add_clause(&with_head(clause, head.clone()), place);
            }
            (":", [Term::Atom(module), head]) if head.is_callable() && head.view().0 != sym::COLON => {
                let is_hook = matches!(head.named(), ("goal_expansion" | "term_expansion", [_, _]));
                if is_hook || FIXED.split(' ').any(|fixed| fixed == module.name()) {
                    let what = format!("a theory cannot change `{module}:{}`", head.key());
                    return Err(refuse(what, &place, "leave out the module's name"));
                }
                (head.view().0 != sym::NECK).then(|| clause.clone())
            }
            (name, _) if name.starts_with('$') && name != "$integer" => {
                return Err(refuse("a name that starts with `$` is reserved", &place, "choose another name"));
            }
            ("." | ":-" | "$integer", _) | (":", [_, _]) => None,
            _ => head(clause).is_callable().then(|| clause.clone()),
        };
        let term =
            term.ok_or_else(|| refuse("this is not a clause", &place, "a head is a name, with any arguments"))?;
        if let (sym::NECK, [_, body]) = term.view()
            && let Some(error) = compiled_goals(body).into_iter().find_map(miscalculation)
        {
            return Err(error.at(place).into());
        }
        self.sentences.push(Sentence { term, place });
        Ok(())
    }

    fn add_directive(&mut self, directive: &Term, place: &Span, reader: &mut Reader) -> Result<()> {
        let sentence = |term: &Term| Sentence { term: term.clone(), place: place.clone() };
        let declaration =
            |name: &str, arg: &Term| sentence(&Term::compound(sym::NECK, [Term::compound(name, [arg.clone()])]));
        match directive.named() {
            ("meta_predicate" | "non_counted_backtracking", [_]) => {}
            ("module", [_, exports]) => {
                for operator in exports.items().filter(|export| export.name() == Some("op")) {
                    self.add_directive(operator, place, reader)?;
                }
            }
            ("use_module", [file] | [file, _]) | ("ensure_loaded" | "include" | "consult", [file]) => {
                let ("library", [library]) = file.named() else {
                    return self.include(file, place, reader);
                };
                if !self.add_library(library, place, reader)? {
                    self.sentences.push(declaration("use_module", library));
                }
            }
            // All the files are one module, and any predicate may be spread over them.
            (name @ ("dynamic" | "discontiguous" | "multifile" | "table"), [indicators]) => {
                let is_list = matches!(indicators.view().0, sym::CONS | sym::NIL);
                for indicator in if is_list { indicators.items().collect() } else { indicators.operands(sym::COMMA) } {
                    match (name, indicated(indicator)) {
                        ("table", Some(key)) => _ = self.tabled.insert(key),
                        ("dynamic", _) if general_head(indicator).is_some() => {
                            self.sentences.push(declaration("dynamic", indicator))
                        }
                        ("dynamic" | "table", _) => {
                            return Err(refuse("expected a predicate", place, "write `name/arity`"));
                        }
                        (_, key) => self.declared.extend(key.map(|_| declaration("dynamic", indicator))),
                    }
                }
            }
            ("attribute", [arg]) => self.sentences.push(declaration("attribute", arg)),
            ("initialization", [goal]) if goal.operands(sym::COMMA).into_iter().all(loads) => {
                goal.operands(sym::COMMA).into_iter().try_for_each(|goal| self.add_directive(goal, place, reader))?;
            }
            ("initialization", [goal]) => {
                let warning = format!("warning: {}: an `initialization` goal fails\n", place.source().name());
                let warn = Term::compound("write", [Term::atom(&warning)]);
                self.goals
                    .push(sentence(&Term::compound(sym::SEMICOLON, [Term::compound("once", [goal.clone()]), warn])));
            }
            (name, args) => {
                match (name, args) {
                    ("op", [_, _, _]) => reader.obey(directive)?,
                    ("set_prolog_flag", [flag, value]) if *flag == Term::atom("double_quotes") => {
                        reader.obey(directive)?;
                        reader.quotes = value.clone();
                    }
                    _ => {}
                }
                self.goals.push(sentence(directive));
            }
        }
        Ok(())
    }

    /// Adds a file that is beside the one that names it, or else in the working folder.
    fn include(&mut self, file: &Term, place: &Span, reader: &mut Reader) -> Result<()> {
        let name: PathBuf = file.operands(sym::SLASH).iter().map(|part| part.name().unwrap_or_default()).collect();
        let beside = place.source().path().with_file_name(&name);
        let mut paths = [beside, name].into_iter().flat_map(|path| [path.clone(), path.with_added_extension("pl")]);
        let path = paths.find(|path| path.is_file());
        let path = path.ok_or_else(|| refuse("there is no such file", place, "give its name as an atom"))?;
        if !self.files.insert(path.canonicalize().unwrap_or_default()) {
            return Ok(());
        }
        let source = Source::read(path)?;
        let start = self.sentences.len();
        self.add_file(&source, reader)?;
        // All the files are one module here, so another must not define what this one keeps to itself.
        if let Some(Sentence { term, .. }) = reader.next(&source, &mut 0)?
            && let (":-", [directive]) = term.named()
            && let ("module", [module, exports]) = directive.named()
        {
            let own = self.sentences[start..].iter().filter(|sentence| sentence.place.source().path() == source.path());
            for (key, place) in own.filter_map(|sentence| Some((subject(&sentence.term)?, &sentence.place))) {
                if !exports.items().any(|export| indicated(export) == Some(key)) {
                    self.private.insert(key, source.clone());
                }
                self.members.push((key, module.clone(), place.clone()));
            }
        }
        Ok(())
    }

    /// Adds what a goal has asked to load. It is now there from the start, so it may only bring fixed predicates.
    fn add_late(&mut self, file: &Term, place: &Span, reader: &mut Reader) -> Result<()> {
        let (sentences, goals) = (self.sentences.len(), self.goals.len());
        self.add_directive(&Term::compound("use_module", [file.clone()]), place, reader)?;
        let acts = self.goals[goals..].iter().filter(|goal| goal.term.name() != Some("op"));
        let is_dynamic = |it: &&Sentence| matches!(it.term.view(), (sym::NECK, [_])) && subject(&it.term).is_some();
        if let Some(Sentence { place, .. }) = acts.chain(self.sentences[sentences..].iter().filter(is_dynamic)).next() {
            let what = "a file that a goal loads cannot have this directive";
            return Err(refuse(what, place, format!("load it with `:- consult({file}).`")));
        }
        let own = self.sentences[sentences..].iter();
        self.private.extend(own.filter_map(|it| Some((subject(&it.term)?, it.place.source().clone()))));
        self.late.push(file.clone());
        Ok(())
    }

    /// Lets a goal name the module of a file that is loaded.
    fn answer_for_modules(&mut self) {
        if self.members.is_empty() {
            return;
        }
        let parts = self.sentences.iter().chain(&self.goals).flat_map(|sentence| sentence.term.subterms());
        let named: FxHashSet<Term> =
            parts.filter(|part| part.view().0 == sym::COLON).filter_map(|part| part.args().first().cloned()).collect();
        let mut seen = FxHashSet::default();
        for (key, module, place) in std::mem::take(&mut self.members) {
            if named.contains(&module) && seen.insert((key, module.clone())) {
                let sides = [module, Term::atom("user")].map(|it| Term::compound(sym::COLON, [it, key.pattern()]));
                self.sentences.push(Sentence { term: Term::compound(sym::NECK, sides), place });
            }
        }
    }

    /// True if the library is one of ours, whose sentences are then among the theory's.
    fn add_library(&mut self, library: &Term, place: &Span, reader: &mut Reader) -> Result<bool> {
        let wanted = library.plain_text();
        if wanted == "tabling" {
            reader.obey(&Term::compound("op", [Term::Int(1150), Term::atom("fx"), Term::atom("table")]))?;
            let forget = Term::compound("$ask", [Term::atom("forget"), Term::Var(0)]);
            let abolish = Term::compound(sym::NECK, [Term::atom("abolish_all_tables"), forget]);
            if !self.defines(head(&abolish).key()) {
                self.add_clause(&abolish, place.clone())?;
            }
            return Ok(true);
        }
        if wanted == "situated" {
            self.situated = Some(place.clone());
            return Ok(true);
        }
        let Some((name, text)) = LIBRARIES.into_iter().find(|(name, _)| *name == wanted) else {
            let Ok(operators) = self.import(library, reader) else {
                let fix = match near_miss(&wanted, LIBRARIES.map(|(name, _)| name).into_iter().chain(["situated"])) {
                    Some(name) => format!("did you mean `{name}`?"),
                    None => "name one of Scryer's libraries, and give other files with `--theory`".into(),
                };
                return Err(refuse(format!("there is no library `{wanted}`"), place, fix));
            };
            self.goals.extend(operators.into_iter().map(|term| Sentence { term, place: place.clone() }));
            return Ok(false);
        };
        if self.libraries.contains(&name) {
            return Ok(true);
        }
        if let Some(other) =
            self.libraries.iter().find(|other| other.ends_with("calculus") && name.ends_with("calculus"))
        {
            return Err(refuse(format!("this theory already uses `{other}`"), place, "a theory is in one calculus"));
        }
        self.lend(name, text, reader).map(|()| true)
    }

    fn lend(&mut self, name: &'static str, text: &str, reader: &mut Reader) -> Result<()> {
        self.libraries.push(name);
        let start = self.sentences.len();
        self.add_file(&Source::new(format!("prelude/{name}.pl"), text), reader)?;
        self.lent.extend(start..self.sentences.len());
        Ok(())
    }

    /// Takes note of what one of Scryer's libraries exports. Its operators are declared, and returned.
    fn import(&mut self, library: &Term, reader: &mut Reader) -> Result<Vec<Term>> {
        let header = reader.value("$exports", [library.clone()])?.ok_or_else(|| Error::fault("no such library"))?;
        let (module, exports) = (&header.args()[0], &header.args()[1]);
        self.modules.extend(exports.items().filter_map(indicated).map(|key| (key, module.clone())));
        let operators = exports.items().filter(|export| export.name() == Some("op"));
        operators.map(|operator| reader.obey(operator).map(|()| operator.clone())).collect()
    }

    fn check_private(&self) -> Result<()> {
        for Sentence { term, place } in &self.sentences {
            if let Some((key, owner)) = subject(term).and_then(|key| self.private.get_key_value(&key))
                && owner.path() != place.source().path()
            {
                return Err(refuse(format!("{} has a `{key}` of its own", owner.name()), place, "rename one of them"));
            }
        }
        Ok(())
    }

    /// Where the theory defines a name that our libraries use for themselves, they get another for it.
    fn keep_apart(&mut self) {
        let (mut own, mut helpers) = (FxHashSet::default(), FxHashSet::default());
        for (position, sentence) in self.sentences.iter().enumerate() {
            match self.lent.contains(&position) {
                true if sentence.term.view().0 == sym::NECK && sentence.term.args().len() == 1 => {}
                true => helpers.extend(subject(&sentence.term)),
                false => own.extend(subject(&sentence.term)),
            }
        }
        helpers.retain(|key| !OPEN.split(' ').any(|open| open == key.to_string()));
        fn renamed(term: &Term, rename: &impl Fn(Term) -> Term) -> Term {
            rename(term.map_args(|arg| renamed(arg, rename)))
        }
        let rename = |term: Term| match term.key() {
            key if !own.contains(&key) => term,
            key if helpers.contains(&key) => Term::compound(&*format!("${}", key.name), term.args().iter().cloned()),
            key if let Some(module) = self.modules.get(&key) => Term::compound(sym::COLON, [module.clone(), term]),
            _ => term,
        };
        for &position in &self.lent {
            self.sentences[position].term = renamed(&self.sentences[position].term, &rename);
        }
    }

    /// True if the predicate has a clause.
    pub fn defines(&self, key: Key) -> bool {
        self.sentences.iter().any(|sentence| head(&sentence.term).key() == key)
    }

    /// True if the theory says who perceives what, by itself or in a calculus.
    pub fn has_percepts(&self) -> bool {
        let has = |name: &str| {
            let own = self.sentences.iter().filter(|sentence| sentence.place.source().name() != "prelude/situated.pl");
            own.map(|sentence| head(&sentence.term).key()).any(|key| key == Key::new(name, 3))
        };
        self.situated.is_some() && (has("percept") || self.libraries.contains(&"situated") && has("perceived"))
    }

    /// The program of the first `count` sentences.
    pub fn program(&self, count: usize) -> Program {
        let mut program = Program::default();
        // This only saves a second start. A change that it overlooks is found when it is tried.
        let changes = |term: &Term| matches!(term.name(), Some("asserta" | "assertz" | "retract" | "retractall"));
        program.is_changing = self.sentences.iter().chain(&self.goals).any(|it| it.term.subterms().any(changes));
        for Sentence { term, .. } in &self.sentences[..count] {
            match term.view() {
                (sym::NECK, [directive]) => match directive.named() {
                    ("use_module", [library]) => _ = program.libraries.insert(library.clone()),
                    ("dynamic", [indicator]) => general_head(indicator).iter().for_each(|head| program.declare(head)),
                    _ => program.directives.push(directive.clone()),
                },
                _ => program.add(term),
            }
        }
        let libraries = Program::USUAL.map(Term::atom).into_iter().chain(program.libraries.clone());
        for file in libraries.map(|library| Term::compound("library", [library])).chain(self.late.iter().cloned()) {
            program.add(&Term::compound("$is_loaded", [file]));
        }
        program
    }
}
