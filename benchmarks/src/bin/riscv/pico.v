// Adapts PicoRV32 to the harness, through the look-ahead bus that saves it a cycle on each access.
module cpu (
  input clk, rst,
  output fetch, output [31:0] pc, input [31:0] instruction,
  output access, output [31:0] address, output [3:0] lanes, output [31:0] write_data,
  input [31:0] read_data
);
  wire read, write;
  wire [3:0] select;
  assign {fetch, pc} = 0;
  assign access = read || write;
  assign lanes = write ? select : 0;
  picorv32 #(
    .ENABLE_MUL(1), .ENABLE_DIV(1), .ENABLE_COUNTERS(0), .PROGADDR_RESET(32'h8000_0000)
  ) core (
    .clk(clk), .resetn(!rst), .mem_ready(1'b1), .mem_rdata(read_data),
    .mem_la_read(read), .mem_la_write(write), .mem_la_addr(address),
    .mem_la_wdata(write_data), .mem_la_wstrb(select),
    .pcpi_wr(1'b0), .pcpi_rd(0), .pcpi_wait(1'b0), .pcpi_ready(1'b0), .irq(0)
  );
endmodule
