//! Where an agent may be in its reasoning cycle.
//!
//! An agent goes round its cycle even with nothing to do, and nobody sees a stage that has no work. So a state does not
//! say where the agent is, but where it may be. What arrives for a stage that it may have passed can wait for a cycle.

/// A stage of the cycle, cut wherever another of Jason's threads can come between.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Perceive,
    /// Takes in the alarms and one message.
    Mail,
    /// Ends the waits whose time is up.
    Resume,
    Deliberate,
    Act,
}

impl Part {
    pub const ALL: [Self; 5] = [Self::Perceive, Self::Mail, Self::Resume, Self::Deliberate, Self::Act];

    fn next(self) -> Self {
        Self::ALL[(self as usize + 1) % Self::ALL.len()]
    }

    /// How many parts on from this one `later` comes.
    fn distance(self, later: Self) -> usize {
        (later as usize + Self::ALL.len() - self as usize) % Self::ALL.len()
    }
}

/// Which parts have something to do.
#[derive(Clone, Copy)]
pub(crate) struct Work(pub [bool; 5]);

impl Work {
    pub fn has(self, part: Part) -> bool {
        self.0[part as usize]
    }

    pub fn is_none(self) -> bool {
        self.0 == [false; 5]
    }
}

/// What an agent has to do, apart from its mail and its percepts.
#[derive(Clone, Copy)]
pub(crate) struct Standing {
    pub has_alarms: bool,
    pub has_timeouts: bool,
    pub can_deliberate: bool,
    pub can_act: bool,
    pub(super) rest: Rest,
}

/// For an agent with plans for `+jag_sleeping` or `+jag_awaking`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Rest {
    #[default]
    Awake,
    /// It falls asleep if its next cycle finds nothing to do.
    Drowsy,
    Asleep,
}

impl Standing {
    /// `is_behind` says that the world is not as the agent last perceived it.
    #[inline]
    pub fn work(self, has_mail: bool, is_behind: bool) -> Work {
        let has_arrivals = has_mail || self.has_alarms;
        let is_busy = has_arrivals || self.has_timeouts || self.can_deliberate || self.can_act;
        Work([
            is_behind || self.rest == Rest::Asleep && is_busy,
            has_arrivals || self.rest == Rest::Drowsy,
            self.has_timeouts,
            self.can_deliberate,
            self.can_act,
        ])
    }
}

/// Under Jason's selection rule the parts keep their order. Under the others only perceiving has a place.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Phase {
    #[default]
    Anywhere,
    /// At the first part, at the second, or between them.
    Between(Part, Part),
    /// A cycle has ended, so the agent perceives before it reasons.
    Unperceived,
    /// The same, but for an action that may be slow. The agent may have perceived before the action took effect.
    Acting,
    /// The agent deliberates or acts before it perceives again.
    Reasoning,
}

impl Phase {
    /// The start of a cycle. `is_in_turn` says whether the parts keep their order.
    pub fn at_start(is_in_turn: bool) -> Self {
        if is_in_turn { Self::Between(Part::Perceive, Part::Perceive) } else { Self::Unperceived }
    }

    /// The phase after `part`, where the parts keep their order.
    pub fn after(part: Part) -> Self {
        Self::Between(part.next(), part.next())
    }

    /// A number below 32.
    #[inline]
    pub fn code(self) -> u32 {
        match self {
            Self::Anywhere => 0,
            Self::Unperceived => 1,
            Self::Acting => 2,
            Self::Reasoning => 3,
            Self::Between(first, last) => 4 + 5 * first as u32 + last as u32,
        }
    }

    #[inline]
    pub fn from_code(code: u32) -> Self {
        match code as usize {
            code @ ..4 => [Self::Anywhere, Self::Unperceived, Self::Acting, Self::Reasoning][code],
            code => Self::Between(Part::ALL[(code - 4) / 5], Part::ALL[(code - 4) % 5]),
        }
    }

    /// The parts that the agent may take next. `may_land` says whether a slow action may take effect out of turn.
    #[inline]
    pub fn open_parts(self, work: Work, may_land: impl Fn() -> bool) -> impl Iterator<Item = Part> {
        let is_late = move |part| part == Part::Act && self == Self::Unperceived && may_land();
        Part::ALL.into_iter().filter(move |&part| work.has(part) && (self.allows(part) || is_late(part)))
    }

    /// Adds the places that the agent can reach through parts that have no work.
    pub fn widened(self, work: Work) -> Self {
        match self {
            Self::Between(first, last) if last.next() == first => Self::Anywhere,
            Self::Between(first, last) if !work.has(last) => Self::Between(first, last.next()).widened(work),
            Self::Unperceived | Self::Acting if !work.has(Part::Perceive) => Self::Anywhere,
            Self::Reasoning if !work.has(Part::Deliberate) && !work.has(Part::Act) => Self::Unperceived.widened(work),
            _ => self,
        }
    }

    pub fn allows(self, part: Part) -> bool {
        match self {
            Self::Anywhere | Self::Acting => true,
            Self::Between(first, last) => first.distance(part) <= first.distance(last),
            Self::Unperceived => !matches!(part, Part::Deliberate | Part::Act),
            Self::Reasoning => part != Part::Perceive,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allowed(phase: Phase) -> [bool; 5] {
        Part::ALL.map(|part| phase.allows(part))
    }

    #[test]
    fn an_agent_may_be_anywhere_up_to_the_next_part_with_work() {
        let only_events = Work([false, false, false, true, false]);
        assert_eq!(allowed(Phase::after(Part::Act).widened(only_events)), [true, true, true, true, false]);
        let mail_too = Work([false, true, false, true, false]);
        assert_eq!(allowed(Phase::after(Part::Act).widened(mail_too)), [true, true, false, false, false]);
        assert_eq!(allowed(Phase::after(Part::Deliberate).widened(mail_too)), [true, true, false, false, true]);
        assert!(Phase::after(Part::Mail).widened(Work([false; 5])) == Phase::Anywhere);
    }
}
