// Adapts rv32_core to the harness.
module cpu (
  input clk, rst,
  output fetch, output [31:0] pc, input [31:0] instruction,
  output access, output [31:0] address, output [3:0] lanes, output [31:0] write_data,
  input [31:0] read_data
);
  rv32_core core (
    .clk(clk), .rst(rst),
    .ibus_request(fetch), .ibus_address(pc), .ibus_read_data(instruction),
    .ibus_busy(1'b0), .ibus_fault(1'b0),
    .dbus_request(access), .dbus_address(address), .dbus_read_data(read_data),
    .dbus_lanes(lanes), .dbus_write_data(write_data), .dbus_busy(1'b0), .dbus_fault(1'b0)
  );
endmodule
