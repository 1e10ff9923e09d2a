//! The three forms of round robin, against one model.

use crate::{line_at, observe, rams_and_flip_flops, refusal, sound};
use fesi_runtime::parts::{Arbiter, RoundRobin};
use fesi_runtime::prelude::*;

/// Who is served in each cycle.
fn model<const N: usize>(requests: &[[bool; N]]) -> Vec<Option<usize>> {
    let mut next = 0;
    let serve = |asking: &[bool; N]| {
        let winner = (next..next + N).map(|client| client % N).find(|&client| asking[client])?;
        next = winner + 1;
        Some(winner)
    };
    requests.iter().map(serve).collect()
}

fn requests<const N: usize>(seed: u64) -> Vec<[bool; N]> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let cycle = |_| {
        let load = rng.usize(..=N + 1);
        [(); N].map(|()| rng.usize(..=N) < load)
    };
    (0..test_support::cases(100)).map(cycle).collect()
}

#[derive(Clone, Copy, State)]
struct Clients<const N: usize> {
    asking: Input<[bool; N]>,
    granted: Output<[bool; N]>,
    chosen: Output<Option<Int<8>>>,
    arbiters: [Arbiter<N>; 2],
}

fn grants_and_chooses<const N: usize>() {
    let design = sound(Design::new("clients", |s: Clients<N>| {
        let client = |i: usize| fesi! { do asking <- !s.asking; assert asking[i]; ret #(i) };
        let one = s.arbiters[1].one_of::<Int<8>>(std::array::from_fn(client));
        fesi! {
            do asking <- !s.asking;
            do granted <- s.arbiters[0].grant(asking);
            s.granted ::= granted;
            { do chosen <- one; s.chosen ::= Some(chosen) } orElse {}
        }
    }));
    let requests = requests::<N>(1);
    let seen = observe(
        &design,
        &requests,
        |s, sim, &asking| sim.set(s.asking, asking),
        |s, sim| Ok((sim.get(s.granted)?, sim.get(s.chosen)?)),
    );
    for (seen, winner) in seen.into_iter().zip(model(&requests)) {
        let one_hot = std::array::from_fn(|client| winner == Some(client));
        assert_eq!(seen, (one_hot, winner.map(|client| Int::new(client as u128))));
    }
}

#[test]
fn an_arbiter_serves_in_rotation() {
    grants_and_chooses::<1>();
    grants_and_chooses::<3>();
    grants_and_chooses::<65>();
}

#[derive(Clone, Copy, State)]
struct Rivals {
    asking: Input<[bool; 3]>,
    /// An earlier rule writes what rival 0 reads, and takes the write port that rival 1 needs.
    in_the_way: Input<[bool; 3]>,
    served: [Output<bool>; 3],
    shared: Reg<bool>,
    file: RegFile<1, bool>,
    turn: RoundRobin<3>,
}

fn rivals() -> Design<Rivals> {
    sound(Design::new("rivals", |s: Rivals| {
        let earlier = fesi! {
            do way <- !s.in_the_way;
            if way[0] { s.shared ::= true };
            if way[1] { write s.file [: 0 <- true] }
        };
        let work = [fesi! { !s.shared; }, fesi! { write s.file [: 1 <- true] }, fesi! {}];
        let rivals = (0..3).fold(Schedule::new(), |rivals, i| {
            let asks = fesi! { do asking <- !s.asking; assert asking[i] };
            rivals.rule(format!("r{i}"), fesi! { asks; work[i]; s.served[i] ::= true })
        });
        Schedule::new().rule("earlier", earlier).include("group", s.turn.rules(rivals))
    }))
}

#[test]
fn a_rule_that_conflicts_loses_only_its_own_turn() {
    let stimuli: Vec<_> = requests::<3>(2).into_iter().zip(requests::<3>(3)).collect();
    let served = observe(
        &rivals(),
        &stimuli,
        |s, sim, &(asking, way)| sim.set(s.asking, asking).and(sim.set(s.in_the_way, way)),
        |s, sim| Ok(s.served.map(|served| sim.get(served).unwrap())),
    );
    let able = stimuli.iter().map(|&([a, b, c], way)| [a && !way[0], b && !way[1], c]);
    for (served, winner) in served.into_iter().zip(model(&able.collect::<Vec<_>>())) {
        assert_eq!(served, std::array::from_fn(|rival| winner == Some(rival)));
    }
}

#[test]
fn why_not_tells_an_abort_from_a_lost_turn() {
    let design = rivals();
    let mut sim = design.simulator();
    sim.set(design.state().asking, [false, true, true]).unwrap();
    let blamed = |rule| sim.why_not(rule).unwrap().map(|blocked| line_at(blocked.place()));
    assert!(blamed("group.r0").unwrap().contains("assert asking[i]"));
    assert_eq!(blamed("group.r1"), None);
    assert!(blamed("group.r2").unwrap().contains("s.turn.rules(rivals)"));
}

#[test]
fn a_round_robin_costs_at_most_a_flip_flop_a_rule() {
    let (_, flip_flops) = rams_and_flip_flops(&rivals());
    assert!((2..=3).contains(&flip_flops), "{flip_flops}");
}

#[test]
fn wrong_numbers_of_clients_are_refused() {
    assert_eq!(refusal::<Arbiter<0>>(), "there must be at least one client to choose from");
    assert_eq!(refusal::<RoundRobin<0>>(), "there must be at least one client to choose from");
    let design = Design::new("few", |s: Rivals| s.turn.rules(Schedule::new().rule("a", fesi! {})));
    let error = design.unwrap_err();
    assert_eq!(error.message(), "a `RoundRobin<3>` needs 3 rules, but got 1");
    assert!(line_at(error.place().unwrap()).contains("\"few\""));
}
