// A bitonic sorter of 16 items of 4 bits, as one would write it in Verilog.
module sorter_by_hand (
    input  wire [63:0] items,
    output reg  [63:0] value
);
  integer size, step, i;
  reg [3:0] a, b;
  reg swap;

  always @* begin
    value = items;
    for (size = 2; size <= 16; size = size * 2)
      for (step = size / 2; step > 0; step = step / 2)
        for (i = 0; i < 16; i = i + 1)
          if ((i & step) == 0) begin
            a = value[4*i+:4];
            b = value[4*(i+step)+:4];
            swap = (i & size) == 0 ? b < a : a < b;
            value[4*i+:4] = swap ? b : a;
            value[4*(i+step)+:4] = swap ? a : b;
          end
  end
endmodule
