// A small jeida-18 transmitter, and a test bench that dumps one frame of it.
//
//   iverilog -o lvds_tx examples/lvds_tx.v && vvp lvds_tx        writes lvds_tx.vcd
//   vvp lvds_tx -fst +dump=lvds_tx.fst                           or FST
//
// The parameters are those of lvds_tx.toml; override them with iverilog -Pbench.H_ACTIVE=1280 and so on.
`timescale 1ps / 1ps

// Counts pixels and lines, and draws a test picture: a horizontal red ramp, a vertical green ramp
// and a blue checkerboard.
module pattern #(
    parameter H_ACTIVE = 1, H_TOTAL = 2, V_ACTIVE = 1, V_TOTAL = 2
) (
    input bit_clk,
    input advance,
    output de,
    output [5:0] r, g, b
);
    // It starts in the last line of blanking, so that a receiver sees a frame begin.
    reg [11:0] x = 0, y = V_TOTAL - 1;

    always @(posedge bit_clk)
        if (advance) begin
            x <= x == H_TOTAL - 1 ? 0 : x + 1;
            if (x == H_TOTAL - 1) y <= y == V_TOTAL - 1 ? 0 : y + 1;
        end

    assign de = x < H_ACTIVE && y < V_ACTIVE;
    assign r = de ? x * 64 / H_ACTIVE : 0;
    assign g = de ? y * 64 / V_ACTIVE : 0;
    assign b = de && (x[4] ^ y[4]) ? 63 : 0;
endmodule

// Sends seven bits for each pixel on each lane, slot 0 first.
// On an FPGA these registers are the output serialisers.
module lvds_tx (
    input bit_clk,
    input de, hs, vs,
    input [5:0] r, g, b,
    output taken,
    output clk_p, d0_p, d1_p, d2_p
);
    reg [2:0] slot = 6;
    reg [6:0] clock = 0, lane0 = 0, lane1 = 0, lane2 = 0;

    always @(posedge bit_clk) begin
        slot  <= taken ? 0 : slot + 1;
        clock <= taken ? 7'b1100011 : clock << 1;
        lane0 <= taken ? {g[0], r} : lane0 << 1;
        lane1 <= taken ? {b[1:0], g[5:1]} : lane1 << 1;
        lane2 <= taken ? {de, vs, hs, b[5:2]} : lane2 << 1;
    end

    assign taken = slot == 6;
    assign {clk_p, d0_p, d1_p, d2_p} = {clock[6], lane0[6], lane1[6], lane2[6]};
endmodule

module bench;
    parameter H_ACTIVE = 320, H_TOTAL = 400, V_ACTIVE = 240, V_TOTAL = 250;
    parameter HALF_BIT_PS = 11905;  // a pixel clock of 6 MHz

    reg bit_clk = 0;
    reg [8*256:1] dump;
    wire taken, de, clk_p, d0_p, d1_p, d2_p;
    wire [5:0] r, g, b;

    pattern #(H_ACTIVE, H_TOTAL, V_ACTIVE, V_TOTAL) pattern (bit_clk, taken, de, r, g, b);
    lvds_tx tx (bit_clk, de, 1'b0, 1'b0, r, g, b, taken, clk_p, d0_p, d1_p, d2_p);

    always #HALF_BIT_PS bit_clk = !bit_clk;

    initial begin
        if (!$value$plusargs("dump=%s", dump)) dump = "lvds_tx.vcd";
        $dumpfile(dump);
        $dumpvars(0, clk_p, d0_p, d1_p, d2_p);
        // Run into the next frame, so that the totals can be measured.
        repeat (7 * H_TOTAL * (V_TOTAL + 2)) @(posedge bit_clk);
        $finish;
    end
endmodule
