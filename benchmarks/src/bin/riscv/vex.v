// Adapts VexRiscv to the harness. Each Wishbone bus is acknowledged in the next cycle.
module cpu (
  input clk, rst,
  output fetch, output [31:0] pc, input [31:0] instruction,
  output access, output [31:0] address, output [3:0] lanes, output [31:0] write_data,
  input [31:0] read_data
);
  wire i_cycle, i_strobe, d_cycle, d_strobe, write;
  wire [3:0] select;
  reg i_ack = 0, d_ack = 0;
  assign fetch = i_cycle && i_strobe && !i_ack;
  assign access = d_cycle && d_strobe && !d_ack;
  assign lanes = write ? select : 0;
  assign {pc[1:0], address[1:0]} = 0;
  always @(posedge clk) {i_ack, d_ack} <= {fetch, access};
  VexRiscv core (
    .clk(clk), .reset(rst), .externalResetVector(32'h8000_0000),
    .timerInterrupt(1'b0), .softwareInterrupt(1'b0), .externalInterruptArray(0),
    .iBusWishbone_CYC(i_cycle), .iBusWishbone_STB(i_strobe), .iBusWishbone_ACK(i_ack),
    .iBusWishbone_ADR(pc[31:2]), .iBusWishbone_DAT_MISO(instruction), .iBusWishbone_ERR(1'b0),
    .dBusWishbone_CYC(d_cycle), .dBusWishbone_STB(d_strobe), .dBusWishbone_ACK(d_ack),
    .dBusWishbone_ADR(address[31:2]), .dBusWishbone_WE(write), .dBusWishbone_SEL(select),
    .dBusWishbone_DAT_MISO(read_data), .dBusWishbone_DAT_MOSI(write_data), .dBusWishbone_ERR(1'b0)
  );
endmodule
