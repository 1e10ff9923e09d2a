//! From any state, the stack machine makes the step of its specification.
//!
//! The solver cannot read the specification in plain Rust, so here it is again as the paper's
//! transition rules. They use the machine's elements, but none of its methods and not its type of
//! opcode. Tests compare the two specifications.

use super::{Outcome, Proved};
use crate::designs::stack::Machine;
use fesi_runtime::prelude::*;

/// The name of each of the 16 opcodes.
pub const OPCODES: [&str; 16] = [
    "const", "var", "setvar", "add", "sub", "bfwd", "bbwd", "beq", "bne", "ble", "bgt", "halt",
    "unused", "unused", "unused", "unused",
];

/// The transition relation. It aborts where there is no transition.
pub fn transition<const N: usize>(s: Machine<N>) -> Action<()> {
    fesi! {
        do pc <- !s.pc;
        do sp <- !s.sp;
        do (opcode, n) <- fetch(s);
        do n1 <- read s.stack [: sp - 2];
        do n2 <- read s.stack [: sp - 1];
        do variable <- read s.store [: n];
        let holds = [n1 == n2, !(n1 == n2), !(n2 < n1), n2 < n1][opcode - 7];
        let conditional = 7 <= opcode && opcode <= 10;

        when opcode == 0 do { go(s, pc + 1, sp + 1); write s.stack [: sp <- n] }
        orElse when opcode == 1 do { go(s, pc + 1, sp + 1); write s.stack [: sp <- variable] }
        orElse when opcode == 2 do { go(s, pc + 1, sp - 1); write s.store [: n <- n2] }
        orElse when opcode == 3 do { go(s, pc + 1, sp - 1); write s.stack [: sp - 2 <- n1 + n2] }
        orElse when opcode == 4 do { go(s, pc + 1, sp - 1); write s.stack [: sp - 2 <- n1 - n2] }
        orElse when opcode == 5 do go(s, pc + 1 + n, sp)
        orElse when opcode == 6 do go(s, pc + 1 - n, sp)
        orElse when conditional && holds do go(s, pc + 1 + n, sp - 2)
        orElse when conditional && !holds do go(s, pc + 1, sp - 2)
    }
}

/// The bits of the opcode at `pc`, and its operand.
pub fn fetch<const N: usize>(s: Machine<N>) -> Action<(Int<4>, Int<N>)> {
    fesi! { do pc <- !s.pc; do word <- read s.code [: pc]; ret word.reinterpret() }
}

fn go<const N: usize>(s: Machine<N>, pc: Expr<Int<N>>, sp: Expr<Int<N>>) -> Action<()> {
    fesi! { s.pc ::= pc; s.sp ::= sp }
}

/// In every state, reachable or not, whose next instruction has this opcode, the design aborts
/// just when [`transition`] does and leaves the same state.
pub fn follows_specification<const N: usize>(
    design: &Design<Machine<N>>,
    opcode: usize,
) -> Outcome {
    let is_next = |s, _: &_| fesi! { do (next, _) <- fetch::<N>(s); ret next == opcode };
    let claim = design.steps_as(transition).assume(is_next);
    claim.prove().map(|_| Proved { size: format!("{N} bits") })
}
