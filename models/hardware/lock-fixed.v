// The lock without its leak: it looks at every bit, and carries a wrong one along.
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
    end else if (place == 3) begin
      busy <= 0;
      done <= 1;
      open <= !wrong[0];
    end else begin
      place <= place + 1;
      wrong <= wrong >> 1 | wrong[0];
    end
  end
endmodule
