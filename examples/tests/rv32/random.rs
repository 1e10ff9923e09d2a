//! Random programs, in lockstep with the model.

use crate::lockstep::{on_core, on_system};
use crate::model::End;
use crate::streams::program;
use crate::{CORE, SYSTEM};
use fesi_runtime::Engine;
use std::collections::BTreeSet;
use test_support::cases;

/// Names the seed if the test fails.
struct Seed(u64);

impl Drop for Seed {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the seed was {}", self.0);
        }
    }
}

fn ends_in_every_way(run: impl Fn(Engine, &[u32], u64) -> End) {
    let mut codes = BTreeSet::new();
    for (engine, count, length) in
        [(Engine::Jit, 200, 100), (Engine::Rtl, 3, 30), (Engine::Interpreter, 3, 30)]
    {
        for seed in (0..cases(count)).map(Seed) {
            codes.insert(match run(engine, &program(seed.0, length), seed.0) {
                End::Exit(_) => None,
                End::Trap { code, .. } => Some(code),
            });
        }
    }
    let traps = [0, 1, 2, 3, 4, 5, 6, 7, 11].map(Some);
    assert_eq!(codes, traps.into_iter().chain([None]).collect());
}

#[test]
fn the_system_follows_the_model() {
    ends_in_every_way(|engine, words, _| on_system(&SYSTEM, engine, words));
}

#[test]
fn the_core_follows_the_model_on_slow_memory() {
    ends_in_every_way(|engine, words, seed| on_core(&CORE, engine, words, !seed));
}
