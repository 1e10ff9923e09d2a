//! The test benches that drive a design's Verilog as the benchmark drives its simulator.

use crate::workload::{Interface, Port, ROWS};

fn lines<T>(items: impl IntoIterator<Item = T>, line: impl FnMut(T) -> String) -> String {
    items.into_iter().map(line).collect::<Vec<_>>().join("\n")
}

impl Interface {
    fn port_names(&self) -> impl Iterator<Item = &str> {
        let ports = self.inputs.iter().chain(&self.outputs).map(|port| port.name);
        ports.chain(self.clocked.then_some("clk"))
    }

    fn connections(&self) -> String {
        self.port_names().map(|name| format!(".{name}({name})")).collect::<Vec<_>>().join(", ")
    }

    fn row_words(&self) -> usize {
        self.inputs.iter().map(|port| port.bits().div_ceil(64)).sum()
    }

    /// Each input, with the position of its first word in a row.
    fn placed_inputs(&self) -> impl Iterator<Item = (Port, usize)> {
        self.inputs.iter().scan(0, |next, &port| {
            Some((port, std::mem::replace(next, *next + port.bits().div_ceil(64))))
        })
    }

    /// The stimulus as one word a line.
    pub fn stimulus_file(&self) -> String {
        lines(self.stimulus.iter().flatten(), |word| format!("{word:x}")) + "\n"
    }

    /// The design with its reset tied off, and a task that prints the digest of its state.
    pub fn wrapper(&self) -> String {
        let (module, connections) = (&self.module, self.connections());
        let names = self.port_names().collect::<Vec<_>>().join(", ");
        let (clock, reset) = if self.clocked { ("  input clk;", ", .rst(1'b0)") } else { ("", "") };
        let inputs = lines(&self.inputs, |p| format!("  input [{}:0] {};", p.bits() - 1, p.name));
        let outputs =
            lines(&self.outputs, |p| format!("  output [{}:0] {};", p.bits() - 1, p.name));
        let state = lines(&self.state, |(name, length)| match length {
            Some(n) => {
                format!("    for (i = 0; i < {n}; i = i + 1) sum = sum * 5 + dut.{name}[i];")
            }
            None => format!("    sum = sum * 5 + dut.{name};"),
        });
        format!(
            "module wrapper({names});
{clock}
{inputs}
{outputs}
  {module} dut({connections}{reset});
  task report;
    reg [63:0] sum;
    integer i;
  begin
    sum = 0;
{state}
    $display(\"%0d\", sum);
  end
  endtask
`ifdef VERILATOR
  final report;
`endif
endmodule
"
        )
    }

    /// A C++ program that runs as many cycles as its argument says. It prints the checksum of the
    /// outputs, the digest of the state and the nanoseconds that the cycles took.
    pub fn cpp(&self) -> String {
        let words = self.row_words();
        let drive = lines(self.placed_inputs(), |(port, at)| match (port.name, port.bits()) {
            (name, ..=64) => format!("    top.{name} = row[{at}];"),
            (name, _) => format!("    memcpy(&top.{name}[0], row + {at}, sizeof top.{name});"),
        });
        let observe = lines(&self.outputs, |&port| {
            let name = port.name;
            let bits = |at: usize, width: usize| {
                let (word, shift, mask) = (at / 32, at % 32, u64::MAX >> (64 - width));
                let value = match port.bits() {
                    ..=64 => format!("top.{name} >> {at}"),
                    _ if shift + width <= 32 => format!("top.{name}[{word}] >> {shift}"),
                    _ => format!(
                        "(uint64_t(top.{name}[{word} + 1]) << 32 | top.{name}[{word}]) >> {shift}"
                    ),
                };
                format!("(uint64_t({value}) & {mask}u)")
            };
            let field =
                |at| format!("      + ({} << {})", bits(port.start(at), port.width), at % 32);
            let valid = if port.optional { bits(0, 1) } else { "true".into() };
            format!("    if ({valid}) sum = sum * 5\n{};", lines(0..port.items, field))
        });
        let (low, edge) = match self.clocked {
            true => ("top.clk = 0;", "top.clk = 1; top.eval();"),
            false => ("", ""),
        };
        format!(
            "#include \"Vwrapper.h\"
#include <cstring>
#include <ctime>
#include <fstream>
#include <iostream>
#include <vector>

int main(int, char** argv) {{
  const uint64_t cycles = std::stoull(argv[1]);
  std::vector<uint64_t> stimulus({ROWS} * {words});
  std::ifstream file(\"stimulus.hex\");
  for (uint64_t& word : stimulus) file >> std::hex >> word;
  VerilatedContext context;
  Vwrapper top(&context);
  {low} top.eval();
  uint64_t sum = 0;
  const std::clock_t start = std::clock();
  for (uint64_t cycle = 0; cycle < cycles; cycle++) {{
    const uint64_t* row = stimulus.data() + cycle % {ROWS} * {words};
{drive}
    {low} top.eval();
{observe}
    {edge}
  }}
  const uint64_t time = (std::clock() - start) * (1000000000 / CLOCKS_PER_SEC);
  std::cout << sum << std::endl;
  top.final();
  std::cout << time << std::endl;
}}
"
        )
    }

    /// A Verilog bench that runs `+cycles=N`, and prints the checksum and the digest.
    pub fn verilog(&self) -> String {
        let (words, connections) = (self.row_words(), self.connections());
        let inputs = lines(&self.inputs, |p| format!("  reg [{}:0] {};", p.bits() - 1, p.name));
        let outputs = lines(&self.outputs, |p| format!("  wire [{}:0] {};", p.bits() - 1, p.name));
        let load = if words > 0 { "$readmemh(\"stimulus.hex\", stimulus);" } else { "" };
        let drive = lines(self.placed_inputs(), |(port, at)| {
            let parts = (at..at + port.bits().div_ceil(64)).rev();
            let parts: Vec<_> = parts.map(|word| format!("stimulus[row + {word}]")).collect();
            format!("      {} = {{{}}};", port.name, parts.join(", "))
        });
        let observe = lines(&self.outputs, |&port| {
            let Port { name, width, .. } = port;
            let field =
                |at| format!("        + ({name}[{} +: {width}] << {})", port.start(at), at % 32);
            let valid = if port.optional { format!("{name}[0]") } else { "1".into() };
            format!("      if ({valid}) sum = sum * 5\n{};", lines(0..port.items, field))
        });
        format!(
            "module bench;
  reg clk = 0;
{inputs}
{outputs}
  reg [63:0] stimulus [0:{ROWS} * {words} - 1];
  reg [63:0] cycles, cycle, row, sum = 0;
  wrapper top({connections});
  initial begin
    if (!$value$plusargs(\"cycles=%d\", cycles)) $finish;
    {load}
    for (cycle = 0; cycle < cycles; cycle = cycle + 1) begin
      row = cycle % {ROWS} * {words};
{drive}
      #1;
{observe}
      clk = 1;
      #1 clk = 0;
    end
    #1 $display(\"%0d\", sum);
    top.report;
  end
endmodule
"
        )
    }
}
