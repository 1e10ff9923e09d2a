// Runs +program=FILE in the harness. It prints the program's output, its status and its cycles.
module bench;
  reg clk = 0;
  integer cycles = -4;
  wire print, stop;
  wire [7:0] value;
  string path;

  harness #(14) harness (clk, cycles < -1, print, stop, value);

  initial if ($value$plusargs("program=%s", path)) $readmemh(path, harness.ram);
  always #1 clk = !clk;
  always @(posedge clk) begin
    cycles <= cycles + 1;
    if (print) $write("%c", value);
    if (stop) $display("status %0d after %0d cycles", value, cycles);
    if (stop || cycles == 100_000_000) $finish;
  end
endmodule
