//! Runs, snapshots, printing and timing diagrams.

use fesi_runtime::ErrorKind;
use fesi_runtime::prelude::*;
use std::io;
use test_support::designs::ENGINES;

#[derive(Clone, Copy, State)]
struct Walker {
    step: Input<Int<8>>,
    total: Reg<Int<8>>,
    odd: Output<bool>,
    seen: RegFile<2, Int<8>>,
}

fn walker() -> Design<Walker, Int<8>> {
    let design = Design::new("walker", |s: Walker| {
        fesi! {
            do step <- !s.step;
            do total <- !s.total;
            assert total < 200;
            check!(total != 77, "unlucky");
            if total == 90 { println!("done"); finish!() };
            s.total ::= total + step;
            s.odd ::= total[0];
            write s.seen [: total.low() <- total];
            ret total
        }
    });
    design.unwrap()
}

fn on_every_engine(step: u8, test: impl Fn(Walker, Simulator<Int<8>>)) {
    let design = walker();
    for engine in ENGINES {
        let mut sim = design.simulator_on(engine);
        sim.capture_output();
        sim.set(design.state().step, step).unwrap();
        test(design.state(), sim);
    }
}

#[test]
fn the_default_engine_is_the_jit() {
    assert_eq!(walker().simulator().engine(), Engine::Jit);
}

#[test]
fn a_run_stops_at_its_limit_or_where_it_is_told() {
    on_every_engine(13, |s, mut sim| {
        assert_eq!(
            (sim.run(0).unwrap(), sim.run(1).unwrap(), sim.cycle()),
            (Stop::Limit, Stop::Limit, 1)
        );
        assert_eq!((sim.run_until(s.total, 52, 2).unwrap(), sim.cycle()), (Stop::Limit, 3));
        assert_eq!((sim.run_until(s.total, 52, 1).unwrap(), sim.cycle()), (Stop::Reached, 4));
        assert_eq!((sim.run_until(s.odd, true, 99).unwrap(), sim.cycle()), (Stop::Reached, 6));
        assert_eq!(sim.why_abort().unwrap(), None);
        assert_eq!((sim.run_until_abort(99).unwrap(), sim.cycle()), (Stop::Reached, 17));
        assert!(
            sim.why_abort().unwrap().unwrap().to_string().contains("`walker` aborts in cycle 17")
        );
        assert_eq!(
            (sim.run(5).unwrap(), sim.cycle(), sim.get(s.total).unwrap()),
            (Stop::Limit, 22, Int::new(208))
        );
    });
}

#[test]
fn a_long_run_stops_at_a_failed_check_or_a_finish() {
    on_every_engine(7, |_, mut sim| {
        let error = sim.run(1000).unwrap_err();
        assert_eq!((error.message(), sim.cycle()), ("check failed in cycle 11: unlucky", 12));
    });
    on_every_engine(9, |s, mut sim| {
        assert_eq!((sim.run_until(s.total, 1, 1000).unwrap(), sim.cycle()), (Stop::Finished, 11));
        assert!(sim.is_finished() && sim.take_output() == b"done\n");
        sim.reset();
        assert_eq!(sim.step().unwrap(), Some(Int::ZERO));
    });
}

#[test]
fn waiting_for_an_enum_ignores_its_padding() {
    #[derive(Clone, Copy, State)]
    struct Noisy {
        count: Reg<Int<4>>,
        #[fesi(init = Some(0))]
        slot: Reg<Option<Int<4>>>,
    }
    let design = Design::new("noisy", |s: Noisy| {
        fesi! { do n <- !s.count; s.count ::= n + 1; s.slot ::= Expr::some_if(n != 5, n) }
    });
    let design = design.unwrap();
    for engine in ENGINES {
        let (s, mut sim) = (design.state(), design.simulator_on(engine));
        assert_eq!((sim.run_until(s.slot, None, 3).unwrap(), sim.cycle()), (Stop::Limit, 3));
        assert_eq!((sim.run_until(s.slot, None, 99).unwrap(), sim.cycle()), (Stop::Reached, 6));
    }
}

#[test]
fn snapshots_run_on_other_threads_without_touching_each_other() {
    on_every_engine(1, |s, mut sim| {
        sim.run(2).unwrap();
        let branch = |step: u8| {
            let mut copy = sim.clone();
            std::thread::spawn(move || {
                copy.set(s.step, step).unwrap();
                copy.run(2).unwrap();
                (copy.get(s.total).unwrap().get(), copy.read(s.seen, 3).unwrap().get())
            })
        };
        assert_eq!(
            [1, 5, 8].map(branch).map(|thread| thread.join().unwrap()),
            [(4, 3), (12, 7), (18, 0)]
        );
        assert_eq!(sim.dump(s.seen).unwrap().collect::<Vec<_>>(), [0, 1, 0, 0]);
    });
}

#[test]
fn a_closed_pipe_ends_the_run_with_an_error() {
    on_every_engine(9, |_, mut sim| {
        sim.print_to(io::pipe().unwrap().1);
        assert_eq!(sim.run(1000).unwrap_err().kind(), ErrorKind::Io);
    });
}

#[test]
fn a_failed_check_shows_the_recorded_cycles() {
    on_every_engine(7, |_, mut sim| {
        sim.record(4);
        let error = sim.run(1000).unwrap_err().to_string();
        let diagram = "\
cycle |8  |9  |10 |11
step  |7
total |56 |63 |70 |77
odd   ____‾‾‾‾____‾‾‾‾
guard ‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾
value |56 |63 |70 |77
";
        assert_eq!(sim.diagram(), diagram);
        assert!(error.ends_with(diagram.trim_end()), "{error}");
    });
}

#[test]
fn a_long_value_runs_on_over_the_cycles_in_which_it_stays() {
    let design = Design::build("slow", |builder| {
        let count: Reg<Int<2>> = builder.add("n");
        let long = 100_000;
        (
            (),
            fesi! { do n <- !count; count ::= n + 1; ret Expr::some_if(n < 3, #(long) as Int<20>) },
        )
    });
    let mut sim = design.unwrap().simulator();
    sim.record(5);
    sim.run(5).unwrap();
    let diagram = "\
cycle |0    |1    |2    |3    |4
n     |0    |1    |2    |3    |0
guard ‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾
value |Some(100000)     |None |Some(100000)
";
    assert_eq!(sim.diagram(), diagram);
}
