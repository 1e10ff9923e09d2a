// The external modules of the tests.
module scale #(parameter FACTOR = 1, parameter [7:0] MASK = 0, parameter MODE = "plain") (
  input [7:0] x,
  output [7:0] Y
);
  wire [7:0] product = (x * FACTOR) ^ MASK;
  assign Y = MODE == "swapped" ? {product[3:0], product[7:4]} : product;
endmodule

module accumulator (
  input clock, resetn, enable,
  input [7:0] step,
  output reg [7:0] total = 0,
  output [7:0] preview
);
  assign preview = total + step;
  always @(posedge clock) total <= !resetn ? 8'd0 : enable ? preview : total;
endmodule

module ticker (input clock, output reg [7:0] ticks = 0);
  always @(posedge clock) ticks <= ticks + 8'd1;
endmodule
