// The 8-bit stack machine as a Verilog engineer would write it.
module stack8(input wire clk, input wire rst);
  reg [11:0] code [0:255];
  reg [7:0] stack [0:255];
  reg [7:0] store [0:255];
  reg [7:0] pc = 0, sp = 0;

  integer i;
  initial begin
    for (i = 0; i < 256; i = i + 1) begin
      code[i] = 0;
      stack[i] = 0;
      store[i] = 0;
    end
    // PROGRAM
  end

  wire [3:0] opcode = code[pc][3:0];
  wire [7:0] operand = code[pc][11:4];
  wire [7:0] next = pc + 8'd1, top = sp - 8'd1, under = sp - 8'd2;

  always @(posedge clk)
    if (rst) begin
      pc <= 0;
      sp <= 0;
    end else case (opcode)
      0: begin stack[sp] <= operand; sp <= sp + 8'd1; pc <= next; end
      1: begin stack[sp] <= store[operand]; sp <= sp + 8'd1; pc <= next; end
      2: begin store[operand] <= stack[top]; sp <= top; pc <= next; end
      3: begin stack[under] <= stack[under] + stack[top]; sp <= top; pc <= next; end
      4: begin stack[under] <= stack[under] - stack[top]; sp <= top; pc <= next; end
      5: pc <= next + operand;
      6: pc <= next - operand;
      7: begin sp <= under; pc <= stack[under] == stack[top] ? next + operand : next; end
      8: begin sp <= under; pc <= stack[under] != stack[top] ? next + operand : next; end
      9: begin sp <= under; pc <= stack[under] <= stack[top] ? next + operand : next; end
      10: begin sp <= under; pc <= stack[under] > stack[top] ? next + operand : next; end
      default: ;
    endcase
endmodule
