//! Each form of round robin is exclusive, never idle while a client asks, and fair.

use super::{harness, proves, stuck};
use crate::ErrorKind;
use crate::parts::{Arbiter, RoundRobin};
use crate::prelude::*;
use crate::prove::Cycle;

#[derive(Clone, Copy, State)]
struct Harness<A, const N: usize> {
    asking: Input<[bool; N]>,
    served: [Output<bool>; N],
    /// For how many cycles in a row each client has asked in vain.
    waited: [Reg<Int<4>>; N],
    turn: A,
}

impl<A: State + Copy, const N: usize> Harness<A, N> {
    fn serve(self, client: usize) -> Action<()> {
        fesi! { self.served[client] ::= true; self.waited[client] ::= 0 }
    }

    fn client(self, client: usize) -> Action<()> {
        fesi! { do asking <- !self.asking; assert asking[client]; self.serve(client) }
    }

    fn wait(self) -> Action<()> {
        fesi! {
            do asking <- !self.asking;
            for i in 0..N {
                do waited <- !self.waited[i];
                check!(waited < #(N), "a client starves");
                self.waited[i] ::= if asking[i] { waited + 1 } else { 0 }
            }
        }
    }

    fn exclusive(self, cycle: &Cycle) -> Action<bool> {
        let add = |so_far: Action<Int<4>>, i: usize| {
            fesi! {
                do asking <- !self.asking;
                do served <- cycle.output(self.served[i]);
                assert asking[i] || !served;
                do count <- so_far;
                ret count + served as Int<4>
            }
        };
        let count = (0..N).fold(fesi! { ret 0 }, add);
        fesi! { do asking <- !self.asking; do count <- count; ret count == asking.to_bits::<N>().any() as Int<4> }
    }

    fn prove(rules: impl FnOnce(Self) -> Schedule) {
        let design =
            harness(|s: Self| Schedule::new().rule("wait", s.wait()).include("turn", rules(s)));
        design.holds(Self::exclusive).prove().unwrap();
        let silent = stuck(&design, "served.0").holds(Self::exclusive).prove().unwrap_err();
        assert_eq!(silent.kind(), ErrorKind::Failed);
        let vital = if N > 1 { &["turn.favoured"][..] } else { &[] };
        proves(&design, Design::checks_pass, |_| fesi! { ret true }, vital);
    }
}

fn all_three<const N: usize>() {
    Harness::<Arbiter<N>, N>::prove(|s| {
        let grant = fesi! {
            do asking <- !s.asking;
            do granted <- s.turn.grant(asking);
            for i in 0..N { if granted[i] { s.serve(i) } }
        };
        Schedule::new().rule("grant", grant)
    });
    Harness::<Arbiter<N>, N>::prove(|s| {
        Schedule::new().rule("one", s.turn.one_of(std::array::from_fn(|i| s.client(i))))
    });
    Harness::<RoundRobin<N>, N>::prove(|s| {
        s.turn.rules((0..N).fold(Schedule::new(), |all, i| all.rule(format!("c{i}"), s.client(i))))
    });
}

#[test]
fn round_robin_is_exclusive_and_fair() {
    all_three::<1>();
    all_three::<2>();
    all_three::<3>();
    all_three::<8>();
}
