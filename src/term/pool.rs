//! Hash-consing.

use rustc_hash::FxHashSet;

use super::Term;

/// Makes equal terms one allocation, so that they compare by address and are stored once.
///
/// A program's terms and a lookahead's go through a pool. The passing terms of a run do not, so that its memory stays flat.
#[derive(Default)]
pub(crate) struct Pool(FxHashSet<Term>);

impl Pool {
    pub fn share(&mut self, term: &Term) -> Term {
        if !matches!(term, Term::Compound(_) | Term::Str(_)) {
            return term.clone();
        }
        if let Some(shared) = self.0.get(term) {
            return shared.clone();
        }
        let shared = if term.depth() > 1 { term.map_args(|arg| self.share(arg)) } else { term.clone() };
        self.0.insert(shared.clone());
        shared
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_subterms_become_one_allocation() {
        let mut pool = Pool::default();
        let first = pool.share(&"f(g(1))".parse().unwrap());
        let second = pool.share(&"h(2, g(1))".parse().unwrap());
        assert!(std::ptr::eq(first.args()[0].args(), second.args()[1].args()));
    }
}
