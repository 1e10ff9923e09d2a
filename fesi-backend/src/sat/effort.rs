//! The budget of a proof, in conflicts, and the progress that a long one shows.

use std::time::{Duration, Instant};

/// How long a proof runs before it first reports. Each further report waits twice as long, up to
/// [`LONGEST_SILENCE`].
const FIRST_REPORT: Duration = Duration::from_secs(2);
const LONGEST_SILENCE: Duration = Duration::from_secs(15);

/// What a proof has spent. The clock decides only when to report, never the answer.
#[derive(Clone, Debug)]
pub(super) struct Effort {
    pub budget: u64,
    pub conflicts: u64,
    pub gates: usize,
    /// What is being proved.
    pub task: String,
    started: Instant,
    next_report: Duration,
}

impl Effort {
    pub fn new(budget: u64, task: String) -> Self {
        Self {
            budget,
            conflicts: 0,
            gates: 0,
            task,
            started: Instant::now(),
            next_report: FIRST_REPORT,
        }
    }

    pub fn left(&self) -> u64 {
        self.budget.saturating_sub(self.conflicts)
    }

    /// Writes a line to standard error if it is time to.
    pub fn report(&mut self) {
        use std::io::Write;
        let elapsed = self.started.elapsed();
        if elapsed >= self.next_report {
            self.next_report = elapsed + elapsed.min(LONGEST_SILENCE);
            let Self { task, gates, conflicts, budget, .. } = self;
            let spent = format!("{gates} gates, {conflicts} of {budget} conflicts");
            // A closed standard error is no reason to give up a proof.
            _ = writeln!(std::io::stderr(), "{task}: {} s, {spent}", elapsed.as_secs());
        }
    }
}

impl cadical::Callbacks for Effort {
    fn max_length(&self) -> i32 {
        i32::MAX
    }

    /// The binding has no statistics, but a conflict teaches one clause.
    fn learn(&mut self, _: &[i32]) {
        self.conflicts += 1;
        if self.conflicts.is_multiple_of(256) {
            self.report();
        }
    }
}
