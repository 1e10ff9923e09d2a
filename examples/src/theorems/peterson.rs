//! Peterson's algorithm never lets both processes into their critical sections.

use crate::designs::peterson::{Peterson, Step};
use fesi_runtime::prove::Proof;
use fesi_runtime::{Result, prelude::*};

/// Proves mutual exclusion for every interleaving, of any length.
pub fn mutual_exclusion(design: &Design<Peterson>) -> Result<Proof> {
    let claim = design.invariant(|s, cycle| {
        fesi! {
            do first <- cycle.output(s.critical[0]);
            do second <- cycle.output(s.critical[1]);
            ret !(first && second)
        }
    });
    Ok(claim.lemma(|s, _| safe(s, 0)).lemma(|s, _| safe(s, 1)).prove()?)
}

/// A process that has asked has its flag up, and while it is inside, a rival that is waiting was
/// the last to defer.
fn safe(s: Peterson, me: usize) -> Action<bool> {
    fesi! {
        do mine <- !s.step[me];
        do theirs <- !s.step[1 - me];
        do flag <- !s.flag[me];
        do victim <- !s.victim;
        let exists = mine.to_bits::<3>() <= 4;
        let waits = theirs == Step::TestFlag || theirs == Step::TestVictim;
        ret exists && flag == (mine != Step::Ask) && !(mine == Step::Critical && waits && victim == me)
    }
}
