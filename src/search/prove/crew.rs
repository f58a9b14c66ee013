//! The threads that help a search. They are started once, since each may have to start a Scryer for its theory.

use std::sync::OnceLock;

use crate::scryer::with_room;

#[derive(Default)]
pub(crate) struct Crew {
    /// `None` if the system grants no threads.
    pool: OnceLock<Option<rayon::ThreadPool>>,
}

impl Crew {
    /// Does `work` on each item at once, the first on this thread. There must be as many each time.
    pub fn each<T: Send>(&self, items: &mut [T], work: impl Fn(usize, &mut T) + Sync) {
        let Some((first, others)) = items.split_first_mut() else { return };
        let start = || rayon::ThreadPoolBuilder::new().num_threads(others.len()).build().ok();
        let Some(pool) = (!others.is_empty()).then(|| self.pool.get_or_init(start).as_ref()).flatten() else {
            return items.iter_mut().enumerate().for_each(|(position, item)| work(position, item));
        };
        pool.in_place_scope(|scope| {
            for (position, item) in (1..).zip(others) {
                let work = &work;
                scope.spawn(move |_| with_room(|| work(position, item)));
            }
            work(0, first);
        });
    }
}
