//! RAMs: block RAM in Yosys, and one read-during-write policy before and after synthesis.

use crate::{observe, rams_and_flip_flops, sound, written};
use fesi_runtime::prelude::*;
use std::process::Command;
use test_support::tools;

#[derive(Clone, Copy, Debug, Hardware)]
struct Store {
    address: Int<8>,
    data: Int<16>,
    lanes: Int<2>,
}

#[derive(Clone, Copy, State)]
struct Memory {
    reads: [Input<Option<Int<8>>>; 2],
    stores: [Input<Option<Store>>; 2],
    word: Output<Int<16>>,
    #[fesi(contents = (0..256).map(initial))]
    ram: Ram<8, Int<16>>,
}

fn initial(address: u16) -> u16 {
    address.wrapping_mul(40503) ^ 0x5a5a
}

/// Two readers and two writers, of which the first of each has priority.
fn memory(as_rules: bool) -> Design<Memory> {
    let read = |s: Memory, i: usize| {
        fesi! {
            do wanted <- !s.reads[i];
            if let Some(address) = wanted { s.ram.request(address) } else { assert false }
        }
    };
    let store = |s: Memory, i: usize| {
        fesi! {
            do wanted <- !s.stores[i];
            match wanted {
                Some(store) => s.ram.write_lanes(store.address, store.data, store.lanes),
                None => assert false,
            }
        }
    };
    let show = |s: Memory| fesi! { do word <- s.ram.response(); s.word ::= word };
    sound(match as_rules {
        true => Design::new("memory", |s| {
            let reads = Schedule::new().rule("second", read(s, 1)).rule("first", read(s, 0));
            let stores = Schedule::new().rule("first", store(s, 0)).rule("second", store(s, 1));
            Schedule::new().rule("show", show(s)).include("load", reads).include("save", stores)
        }),
        false => Design::new("memory", |s| {
            fesi! {
                { store(s, 0) orElse store(s, 1) orElse {} };
                { read(s, 0) orElse read(s, 1) orElse {} };
                show(s)
            }
        }),
    })
}

type Stimulus = ([Option<Int<8>>; 2], [Option<Store>; 2]);

/// Accesses to few addresses, so that many meet, and the word that each cycle must show.
fn stimuli() -> (Vec<Stimulus>, Vec<u16>) {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut words, mut response) = ((0..256).map(initial).collect::<Vec<_>>(), 0);
    let cycle = |_| {
        let mut address = || rng.bool().then(|| Int::from(85 * rng.u8(..4)));
        let (reads, targets) = ([address(), address()], [address(), address()]);
        let (data, lanes) = (rng.u16(..), rng.u128(..4));
        let store = |i: usize| {
            let (data, lanes) =
                (Int::from(data.rotate_left(i as u32)), Int::new(lanes ^ i as u128));
            targets[i].map(|address| Store { address, data, lanes })
        };
        let (stores, shown) = ([store(0), store(1)], response);
        response = reads[0].or(reads[1]).map_or(response, |address| words[address.get() as usize]);
        if let Some(Store { address, data, lanes }) = stores[0].or(stores[1]) {
            let mask = [0, 0xff, 0xff00, 0xffff][lanes.get() as usize];
            let word = &mut words[address.get() as usize];
            *word = *word & !mask | data.get() as u16 & mask;
        }
        ((reads, stores), shown)
    };
    (0..test_support::cases(100)).map(cycle).unzip()
}

#[test]
fn a_read_during_a_write_gives_the_old_entry_on_every_engine() {
    let (stimuli, expected) = stimuli();
    for as_rules in [false, true] {
        let words = observe(
            &memory(as_rules),
            &stimuli,
            |s, sim, (reads, stores)| {
                (0..2).try_for_each(|i| {
                    sim.set(s.reads[i], reads[i]).and(sim.set(s.stores[i], stores[i]))
                })
            },
            |s, sim| Ok(sim.get(s.word)?.get() as u16),
        );
        assert_eq!(words, expected);
    }
}

/// A bench that applies the stimuli, and prints the word of each cycle.
fn replay(stimuli: &[Stimulus]) -> String {
    let mut text = "module bench;
        reg clk = 0; reg [8:0] r0, r1; reg [26:0] s0, s1; wire [15:0] word;
        memory dut (.clk, .rst(1'b0), .reads_0(r0), .reads_1(r1), .stores_0(s0), .stores_1(s1), .word);
        initial begin\n"
        .to_owned();
    for (reads, stores) in stimuli {
        let [r0, r1] = reads.map(|read| read.map_or(0, |address| address.get() << 1 | 1));
        let bits = |s: Store| s.lanes.get() << 25 | s.data.get() << 9 | s.address.get() << 1 | 1;
        let [s0, s1] = stores.map(|store| store.map_or(0, bits));
        text += &format!("r0 = {r0}; r1 = {r1}; s0 = {s0}; s1 = {s1};");
        text += "#1 $display(\"%0d\", word); #1 clk = 1; #1 clk = 0;\n";
    }
    text + "end endmodule\n"
}

#[test]
fn the_block_ram_that_yosys_infers_behaves_the_same() {
    let (stimuli, expected) = stimuli();
    for as_rules in [false, true] {
        let folder = written(&memory(as_rules));
        let run = |program: &str, args: &[&str]| {
            tools::run(Command::new(program).args(args).current_dir(&folder))
        };
        let script = "read_verilog memory.v; synth_ice40 -top memory; \
            select -assert-count 1 t:SB_RAM40_4K; select -assert-max 99 t:SB_DFF*; \
            write_verilog -noattr cells.v; write_file library.v +/ice40/cells_sim.v";
        run("yosys", &["-q", "-p", script]);
        std::fs::write(folder.path().join("bench.v"), replay(&stimuli)).unwrap();
        let options = ["-g2012", "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "-s", "bench"];
        run("iverilog", &[&options[..], &["bench.v", "cells.v", "library.v"]].concat());
        let words = run("vvp", &["-n", "a.out"]);
        assert_eq!(words, expected.iter().map(|word| format!("{word}\n")).collect::<String>());
    }
}

#[derive(Clone, Copy, State)]
struct Registers {
    sources: Input<[Int<8>; 2]>,
    store: Input<Store>,
    ram: Ram<8, Int<16>, 2>,
}

#[test]
fn each_read_port_is_a_block_ram() {
    let design = sound(Design::new("registers", |s: Registers| {
        fesi! {
            do sources <- !s.sources;
            do store <- !s.store;
            for i in 0..2 { s.ram.port(i).request(sources[i]) };
            s.ram.write(store.address, store.data);
            do a <- s.ram.port(0).response();
            do b <- s.ram.port(1).response();
            ret a ^ b
        }
    }));
    let (rams, flip_flops) = rams_and_flip_flops(&design);
    assert!(rams == 2 && flip_flops < 100, "{rams} RAMs and {flip_flops} flip-flops");
}

#[test]
fn a_missing_read_port_is_refused() {
    let error = Design::new("third", |s: Registers| s.ram.port(2).response()).unwrap_err();
    assert_eq!(error.message(), "this `Ram` has 2 read ports, so there is no port 2");
    assert!(crate::line_at(error.place().unwrap()).contains("port(2)"));
}
