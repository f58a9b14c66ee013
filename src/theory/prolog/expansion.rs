//! A theory's `term_expansion/2` and `goal_expansion/2`. They are applied here, so that Scryer loads only guarded text.

use indexmap::IndexSet;

use super::reader::{Reader, Sentence};
use super::tables::Tables;
use super::text::{Text, head, refuse, subject, with_head};
use crate::base::error::Result;
use crate::base::source::Span;
use crate::scryer::{EFFECTS, Machine};
use crate::term::{Key, Term, sym};

/// The most arguments that are added to a closure.
const MAX_ADDED: u32 = 8;

impl Text {
    pub(super) fn expand(&mut self, reader: &mut Reader) -> Result<()> {
        self.rename("goal_expansion")?;
        if let Some(first) = self.rename("term_expansion")? {
            self.rewrite(first, "$term_expansion", |text, new, place| {
                let is_list = matches!(new.view().0, sym::CONS | sym::NIL);
                let terms = if is_list { new.items().collect() } else { vec![new] };
                terms.into_iter().try_for_each(|term| text.add_sentence(&term.canonical(), place.clone(), reader))
            })?;
        }
        // A term may have expanded to more of them.
        self.rename("goal_expansion")?;
        let is_hook = |sentence: &Sentence| head(&sentence.term).name() == Some("$goal_expansion");
        let Some(first) = self.sentences.iter().position(is_hook) else { return Ok(()) };
        let hooks = self.sentences.iter().filter(|sentence| is_hook(sentence));
        let goals = hooks.map(|hook| &head(&hook.term).args()[0]);
        let general = |goal: &Term| if goal.is_callable() { goal.key().pattern() } else { Term::Var(0) };
        let (goals, place) = (goals.map(general).collect(), self.sentences[first].place.clone());
        self.rewrite(first, "$expanded_clause", |text, new, place| text.add_clause(new, place.clone()))?;
        self.sentences.extend(at_run_time(&goals).map(|term| Sentence { term, place: place.clone() }));
        Ok(())
    }

    /// Puts `$` before the name of a hook, which Scryer would obey. Gives the position of its first clause.
    fn rename(&mut self, hook: &str) -> Result<Option<usize>> {
        let mut first = None;
        for (position, Sentence { term, place }) in self.sentences.iter_mut().enumerate() {
            if subject(term) != Some(Key::new(hook, 2)) || matches!(term.view(), (sym::NECK, [_])) {
                continue;
            }
            if term.subterms().any(|part| part.key() == Key::new("prolog_load_context", 2)) {
                let what = format!("`{hook}/2` cannot ask `prolog_load_context/2`");
                return Err(refuse(what, place, "leave it out: a theory is the module `user`"));
            }
            let renamed = Term::compound(&*format!("${hook}"), head(term).args().iter().cloned());
            *term = with_head(term, renamed);
            first.get_or_insert(position);
        }
        Ok(first)
    }

    /// Offers each sentence from `first` on to a predicate, and has `add` put any answer in its place.
    fn rewrite(
        &mut self,
        first: usize,
        predicate: &str,
        mut add: impl FnMut(&mut Self, &Term, &Span) -> Result<()>,
    ) -> Result<()> {
        let mut program = self.program(self.sentences.len());
        program.is_changing = true;
        let text = [EFFECTS, include_str!("expansion.pl"), &program.text("")?].concat();
        let mut machine = Machine::new(&text, Tables::default());
        for Sentence { term, place } in self.sentences.split_off(first) {
            let result = Term::Var(term.var_bound());
            let goal = Term::compound(predicate, [term.clone(), result.clone()]);
            let is_hook = head(&term).named().0.starts_with('$');
            let found = if is_hook { Ok(None) } else { machine.solve_for_syntax(&result, &goal) };
            match found.map_err(|error| error.placed(|| place.clone()))? {
                None => self.sentences.push(Sentence { term, place }),
                Some(new) => add(self, &new, &place)?,
            }
        }
        Ok(())
    }
}

/// The clauses that expand these goals when `call/N` meets them. `'$later'` keeps the result from being compiled.
fn at_run_time(goals: &IndexSet<Term>) -> impl Iterator<Item = Term> {
    let rule = |head, body| Term::compound(sym::NECK, [head, body]);
    let later = (1..=MAX_ADDED + 1).map(move |arity| {
        let [head, body] = ["$later", "call"].map(|name| Term::compound(name, (0..arity).map(Term::Var)));
        rule(head, body)
    });
    later.chain(goals.iter().map(move |goal| {
        let result = Term::Var(goal.var_bound());
        let call = Term::compound(sym::COLON, [Term::atom("user"), Term::compound("$later", [result.clone()])]);
        let is_running = Term::compound(sym::NAF, [Term::atom("$is_loading")]);
        let expands = Term::compound("$goal_expansion", [goal.clone(), result]);
        rule(Term::compound("goal_expansion", [goal.clone(), call]), Term::compound(sym::COMMA, [is_running, expands]))
    }))
}
