// A four-wire SPI transmitter for a panel with an ST7789, and a test bench that dumps its set-up and one frame.
//
//   iverilog -o spi_tx examples/spi_tx.v && vvp spi_tx           writes spi_tx.vcd
//
// The parameters are those of spi_tx.toml. To see `check` find a mistake, build with iverilog -Pbench.COLUMN_OFFSET=0.
// A real panel also needs a pause of 5 ms after SWRESET and after SLPOUT, which is left out to keep the dump short.
`timescale 1ns / 1ps

// Draws a test picture: a horizontal red ramp, a vertical green ramp and a blue checkerboard.
// It uses SPI mode 0: the outputs change when SCK falls, and the panel takes them when it rises.
module spi_tx #(
    parameter [15:0] WIDTH = 1, HEIGHT = 1, COLUMN_OFFSET = 0, ROW_OFFSET = 0
) (
    input clk,
    output reg sck = 0,
    output reg mosi = 0,
    output reg dc = 0,
    output reg cs_n = 1,
    output reg done = 0
);
    localparam COMMAND = 1'b0, DATA = 1'b1;
    localparam [15:0] LAST_COLUMN = COLUMN_OFFSET + WIDTH - 1, LAST_ROW = ROW_OFFSET + HEIGHT - 1;
    localparam SETUP_BYTES = 19, ALL_BYTES = SETUP_BYTES + 2 * WIDTH * HEIGHT;

    // Each byte has nine bits here: its level of DC, and its value.
    localparam [9 * SETUP_BYTES - 1:0] SETUP = {
        COMMAND, 8'h01,                // SWRESET
        COMMAND, 8'h11,                // SLPOUT: wake up
        COMMAND, 8'h3a, DATA, 8'h55,   // COLMOD: RGB565
        COMMAND, 8'h36, DATA, 8'h00,   // MADCTL: upright, and red first
        COMMAND, 8'h21,                // INVON
        COMMAND, 8'h29,                // DISPON
        COMMAND, 8'h2a,                // CASET: the first and the last column
        DATA, COLUMN_OFFSET[15:8], DATA, COLUMN_OFFSET[7:0], DATA, LAST_COLUMN[15:8], DATA, LAST_COLUMN[7:0],
        COMMAND, 8'h2b,                // RASET: the first and the last row
        DATA, ROW_OFFSET[15:8], DATA, ROW_OFFSET[7:0], DATA, LAST_ROW[15:8], DATA, LAST_ROW[7:0],
        COMMAND, 8'h2c                 // RAMWR: the pixels follow
    };

    reg [19:0] byte_number = 0;
    reg [2:0] bit_number = 7;

    wire [19:0] pixel_byte = byte_number - SETUP_BYTES;
    wire [15:0] x = pixel_byte / 2 % WIDTH, y = pixel_byte / 2 / WIDTH;
    wire [4:0] red = x * 32 / WIDTH, blue = x[4] ^ y[4] ? 31 : 0;
    wire [5:0] green = y * 64 / HEIGHT;
    wire [15:0] pixel = {red, green, blue};
    // A pixel's high byte goes first.
    wire [8:0] next = byte_number < SETUP_BYTES ? SETUP[9 * (SETUP_BYTES - 1 - byte_number) +: 9]
                                                : {DATA, pixel_byte[0] ? pixel[7:0] : pixel[15:8]};

    always @(posedge clk) begin
        if (!cs_n && !sck) begin
            sck <= 1;
        end else if (byte_number == ALL_BYTES) begin
            sck <= 0;
            cs_n <= 1;
            done <= 1;
        end else begin
            sck <= 0;
            cs_n <= 0;
            dc <= next[8];
            mosi <= next[bit_number];
            bit_number <= bit_number - 1;
            if (bit_number == 0) byte_number <= byte_number + 1;
        end
    end
endmodule

module bench;
    parameter WIDTH = 135, HEIGHT = 240, COLUMN_OFFSET = 52, ROW_OFFSET = 40;
    parameter HALF_CLOCK_NS = 20;  // 25 MHz, which gives 12.5 MHz on SCK

    reg clk = 0;
    wire lcd_sck, lcd_mosi, lcd_dc, lcd_cs_n, done;

    spi_tx #(WIDTH, HEIGHT, COLUMN_OFFSET, ROW_OFFSET) tx (clk, lcd_sck, lcd_mosi, lcd_dc, lcd_cs_n, done);

    always #HALF_CLOCK_NS clk = !clk;

    initial begin
        $dumpfile("spi_tx.vcd");
        $dumpvars(0, lcd_sck, lcd_mosi, lcd_dc, lcd_cs_n);
        wait (done);
        #100 $finish;
    end
endmodule
