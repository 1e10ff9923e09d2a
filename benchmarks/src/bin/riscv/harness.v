// What every core is measured in: a block RAM that answers two buses in one cycle, and a console.
// Each core has a module `cpu` that adapts it to these buses.
module harness #(parameter ADDRESS_BITS = 10) (
  input clk,
  input reset_pin,
  output reg print,
  output reg stop,
  output reg [7:0] value
);
  (* no_rw_check *) reg [31:0] ram [0:(1 << ADDRESS_BITS) - 1];
  reg rst = 1;
  wire fetch, access;
  wire [31:0] pc, address, write_data;
  wire [3:0] lanes;
  reg [31:0] instruction, read_data;

  cpu cpu (clk, rst, fetch, pc, instruction, access, address, lanes, write_data, read_data);

  wire [ADDRESS_BITS-1:0] word = address[2 +: ADDRESS_BITS];
  integer lane;
  always @(posedge clk) begin
    rst <= reset_pin;
    if (fetch) instruction <= ram[pc[2 +: ADDRESS_BITS]];
    if (access) read_data <= ram[word];
    for (lane = 0; lane < 4; lane = lane + 1)
      if (access && address[31] && lanes[lane]) ram[word][8*lane +: 8] <= write_data[8*lane +: 8];
    print <= !rst && access && lanes[0] && !address[31] && !address[2];
    stop <= !rst && access && lanes[0] && !address[31] && address[2];
    value <= write_data[7:0];
  end
endmodule
