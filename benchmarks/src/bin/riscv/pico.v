// Adapts PicoRV32 to the harness. Its look-ahead bus saves a cycle on each access, and its plain
// bus comes straight from registers.
module cpu (
  input clk, rst,
  output fetch, output [31:0] pc, input [31:0] instruction,
  output access, output [31:0] address, output [3:0] lanes, output [31:0] write_data,
  input [31:0] read_data
);
  wire valid, early_read, early_write;
  wire [31:0] late_address, early_address, late_data, early_data;
  wire [3:0] late_lanes, early_lanes;
  assign {fetch, pc} = 0;
`ifdef LOOK_AHEAD
  wire ready = 1;
  assign {access, address, write_data} = {early_read || early_write, early_address, early_data};
  assign lanes = early_write ? early_lanes : 0;
`else
  reg ready = 0;
  always @(posedge clk) ready <= access;
  assign {access, address, write_data, lanes} = {valid && !ready, late_address, late_data, late_lanes};
`endif
  picorv32 #(
    .ENABLE_MUL(1), .ENABLE_DIV(1), .ENABLE_COUNTERS(0), .PROGADDR_RESET(32'h8000_0000)
  ) core (
    .clk(clk), .resetn(!rst), .mem_ready(ready), .mem_rdata(read_data),
    .mem_valid(valid), .mem_addr(late_address), .mem_wdata(late_data), .mem_wstrb(late_lanes),
    .mem_la_read(early_read), .mem_la_write(early_write), .mem_la_addr(early_address),
    .mem_la_wdata(early_data), .mem_la_wstrb(early_lanes),
    .pcpi_wr(1'b0), .pcpi_rd(0), .pcpi_wait(1'b0), .pcpi_ready(1'b0), .irq(0)
  );
endmodule
