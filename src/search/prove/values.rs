//! The values of the free fluents along a run. The search has chosen each only when it was asked, or not at all.

use crate::base::opaque::Opaque;
use crate::engine::Views;
use crate::term::Term;
use crate::theory::Epoch;
use crate::theory::world::World;

/// A configuration of the run.
pub(super) struct Station {
    /// With all that was chosen before the run left it.
    pub views: Views,
    /// True if the step to it has changed the world.
    pub is_after_change: bool,
}

/// The free fluents that are true at each station. Each keeps its value unless the run needs another.
pub(super) fn values(world: &World, stations: &[Station], loop_start: Option<usize>) -> Vec<Vec<Term>> {
    // Each change starts a time. For each station, the time that each view shows; for each time, its last view.
    let (mut times, mut last_views) = (Vec::<Vec<Option<usize>>>::new(), Vec::<Option<&Opaque>>::new());
    for (at, station) in stations.iter().enumerate() {
        last_views.extend((at == 0 || station.is_after_change).then_some(None));
        let time_of = |(holder, (_, view)): (usize, &(_, Option<Opaque>))| match world.epoch(view.as_ref()?)? {
            Epoch::Present => Some(last_views.len() - 1),
            _ => *times.last()?.get(holder)?,
        };
        let own: Vec<_> = station.views.iter().enumerate().map(time_of).collect();
        for (time, (_, view)) in own.iter().zip(&station.views) {
            time.iter().for_each(|&time| last_views[time] = view.as_ref());
        }
        times.push(own);
    }
    // A time that lasts until the end of the loop goes on in its next round.
    let mut goes_on_as = vec![None; last_views.len()];
    for (start, end) in loop_start.iter().flat_map(|&start| times[start].iter().zip(&times[times.len() - 1])) {
        end.iter().filter(|_| start < end).for_each(|&end| goes_on_as[end] = *start);
    }
    let nearest = |view: Option<&Opaque>, wanted: &[Term]| {
        let state = view.map(|view| world.nearest(view, |fluent| wanted.contains(fluent)));
        world.free_values(state.as_ref()).unwrap_or_default()
    };
    let (mut chosen, mut values) = (vec![None; last_views.len()], Vec::<Vec<Term>>::new());
    for (station, own) in stations.iter().zip(&times) {
        let time = std::iter::successors(own[0], |&time| goes_on_as[time]).last().unwrap_or_default();
        let earlier = values.last().map_or(&[][..], Vec::as_slice);
        let wanted = chosen[time].get_or_insert_with(|| nearest(last_views[time], earlier));
        values.push(nearest(station.views[0].1.as_ref(), wanted));
    }
    // An action may set a fluent, so that only the stations just before it tell what its value was.
    let carry_back = |values: &mut [Vec<Term>]| {
        for at in (1..stations.len()).rev().filter(|&at| !stations[at].is_after_change) {
            values[at - 1] = nearest(stations[at - 1].views[0].1.as_ref(), &values[at]);
        }
    };
    carry_back(&mut values);
    if let (Some(start), Some(last)) = (loop_start, stations.last()) {
        values[stations.len() - 1] = nearest(last.views[0].1.as_ref(), &values[start]);
        carry_back(&mut values);
    }
    values
}
