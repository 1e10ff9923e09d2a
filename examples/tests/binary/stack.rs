//! The stack machine's Verilog file, in Icarus, against the specification.

use crate::Folder;
use fesi_examples::designs::stack::specification::Specification;
use fesi_examples::designs::stack::{FIBONACCI, assembler::assemble};
use test_support::cases;

const CYCLES: usize = 300;

/// Runs the machine in `file` for [`CYCLES`], and returns `pc`, `sp`, `stack` and `store`.
fn icarus(folder: &Folder, file: &str, width: usize) -> Vec<u64> {
    let bench = format!(
        r#"module bench;
             reg clk = 0;
             integer i;
             stack{width} dut(.clk(clk), .rst(1'b0), .guard());
             initial begin
               repeat ({CYCLES}) begin #1 clk = 1; #1 clk = 0; end
               $display("%0d %0d", dut.pc, dut.sp);
               for (i = 0; i < 1 << {width}; i = i + 1) $display("%0d", dut.stack[i]);
               for (i = 0; i < 1 << {width}; i = i + 1) $display("%0d", dut.store[i]);
             end
           endmodule"#
    );
    folder.write("bench.v", &bench);
    let compiled = folder.run("iverilog", &format!("-o bench bench.v {file}"));
    assert_eq!(compiled.status, 0, "{compiled:?}");
    let printed = folder.run("vvp", "bench").stdout;
    printed.split_whitespace().map(|word| word.parse().expect(word)).collect()
}

fn specified(width: usize, program: &[u64]) -> Vec<u64> {
    let mut machine = Specification::new(width, program);
    for _ in 0..CYCLES {
        machine.step();
    }
    [vec![machine.pc, machine.sp], machine.stack, machine.store].concat()
}

fn fibonacci() -> Vec<u64> {
    assemble::<8>("fibonacci.asm", FIBONACCI).unwrap().into_iter().map(|it| it.word()).collect()
}

#[test]
fn the_main_job_prints_55_and_its_verilog_computes_the_same() {
    let folder = Folder::new();
    let ran = folder.examples("", 0);
    assert_eq!(ran.stdout, "Fibonacci(10) = 55\n");
    assert!(ran.stderr.contains("wrote target/verilog/stack8.v\n"), "{ran:?}");
    assert!(folder.read("target/verilog/stack8.v").contains("// Validation: proved."));
    let state = icarus(&folder, "target/verilog/stack8.v", 8);
    assert_eq!(state, specified(8, &fibonacci()));
    assert_eq!(state[2 + 256], 55);
}

#[test]
fn stack16_computes_fibonacci_as_well() {
    let folder = Folder::new();
    folder.examples("verilog stack16 -o .", 0);
    assert!(icarus(&folder, "stack16.v", 16) == specified(16, &fibonacci()));
}

#[test]
fn random_images_run_alike_in_icarus_in_the_simulator_and_in_the_specification() {
    for seed in 0..cases(5) {
        let mut rng = fastrand::Rng::with_seed(seed);
        // Short jumps that mostly go forwards let it run on, up to one of the aborting opcodes.
        let word = |_| match rng.u64(..11) {
            opcode if opcode < 5 => rng.u64(..256) << 4 | opcode,
            6 => 6,
            opcode => rng.u64(..3) << 4 | opcode,
        };
        let mut program = Vec::from_iter((0..200).map(word));
        program.extend([11 + seed % 5; 3]);
        let expected = specified(8, &program);

        let folder = Folder::new();
        folder.write("code.hex", &String::from_iter(program.iter().map(|w| format!("{w:03x}\n"))));
        folder.examples("verilog stack8 -o . --load code=code.hex", 0);
        assert_eq!(icarus(&folder, "stack8.v", 8), expected, "seed {seed}");
        let run = "run stack8 --load code=code.hex --dump pc --dump sp --dump stack --dump store";
        let dump = String::from_iter(expected.iter().map(|word| format!("{word:02x}\n")));
        assert_eq!(folder.examples(run, 0).stdout, dump, "seed {seed}");
    }
}
