// A lock that compares a guess with its secret, one bit in each cycle.
module lock(input clk, input start, input [3:0] guess, input [3:0] secret, output reg done = 0, output reg open = 0);
  reg busy = 0;
  reg [1:0] place = 0;
  reg [3:0] wrong = 0;  // the bits that differ, the next to look at in bit 0

  always @(posedge clk) begin
    done <= 0;
    if (!busy) begin
      busy <= start;
      place <= 0;
      wrong <= guess ^ secret;
    end else if (wrong[0] || place == 3) begin  // stops at the first wrong bit
      busy <= 0;
      done <= 1;
      open <= !wrong[0];
    end else begin
      place <= place + 1;
      wrong <= wrong >> 1;
    end
  end
endmodule
