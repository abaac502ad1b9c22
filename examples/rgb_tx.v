// A parallel RGB565 transmitter, and a test bench that dumps one frame of it.
//
//   iverilog -o rgb_tx examples/rgb_tx.v && vvp rgb_tx           writes rgb_tx.vcd
//
// The parameters are those of rgb_tx.toml. To see `check` find a mistake, build with iverilog -Pbench.H_BACK=30.
`timescale 1ps / 1ps

// Draws a test picture: a horizontal red ramp, a vertical green ramp and a blue checkerboard.
// The outputs change at the rising edge of the clock, so the panel samples them at the falling edge.
module rgb_tx #(
    parameter H_ACTIVE = 1, H_FRONT = 1, H_SYNC = 1, H_BACK = 1,
    parameter V_ACTIVE = 1, V_FRONT = 1, V_SYNC = 1, V_BACK = 1
) (
    input clk,
    output reg de = 0,
    output reg hsync = 1,
    output reg vsync = 1,
    output reg [4:0] r = 0,
    output reg [5:0] g = 0,
    output reg [4:0] b = 0
);
    localparam H_TOTAL = H_ACTIVE + H_FRONT + H_SYNC + H_BACK, V_TOTAL = V_ACTIVE + V_FRONT + V_SYNC + V_BACK;

    // It starts in the front porch, so that a receiver sees a frame begin.
    reg [11:0] x = 0, y = V_ACTIVE;
    wire active = x < H_ACTIVE && y < V_ACTIVE;

    always @(posedge clk) begin
        x <= x == H_TOTAL - 1 ? 0 : x + 1;
        if (x == H_TOTAL - 1) y <= y == V_TOTAL - 1 ? 0 : y + 1;
        de <= active;
        hsync <= !(x >= H_ACTIVE + H_FRONT && x < H_ACTIVE + H_FRONT + H_SYNC);
        vsync <= !(y >= V_ACTIVE + V_FRONT && y < V_ACTIVE + V_FRONT + V_SYNC);
        r <= active ? x * 32 / H_ACTIVE : 0;
        g <= active ? y * 64 / V_ACTIVE : 0;
        b <= active && (x[4] ^ y[4]) ? 31 : 0;
    end
endmodule

module bench;
    parameter H_ACTIVE = 480, H_FRONT = 8, H_SYNC = 4, H_BACK = 39;
    parameter V_ACTIVE = 272, V_FRONT = 8, V_SYNC = 4, V_BACK = 8;
    parameter HALF_CLOCK_PS = 55556;  // 9 MHz

    reg lcd_clk = 0;
    wire lcd_de, lcd_hsync, lcd_vsync;
    wire [4:0] lcd_r, lcd_b;
    wire [5:0] lcd_g;

    rgb_tx #(H_ACTIVE, H_FRONT, H_SYNC, H_BACK, V_ACTIVE, V_FRONT, V_SYNC, V_BACK) tx (
        lcd_clk, lcd_de, lcd_hsync, lcd_vsync, lcd_r, lcd_g, lcd_b
    );

    always #HALF_CLOCK_PS lcd_clk = !lcd_clk;

    initial begin
        $dumpfile("rgb_tx.vcd");
        $dumpvars(0, bench);
        // Run into the next VS pulse, so that the totals can be measured.
        repeat (tx.H_TOTAL * (tx.V_TOTAL + V_FRONT + V_SYNC + 1)) @(posedge lcd_clk);
        $finish;
    end
endmodule
