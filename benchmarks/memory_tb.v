// Repeats frames of zeros on a core built with --memory, and prints the clocks and the bytes that one takes.
// The memory is always ready, and answers after +latency clocks. The macros give the core's direction and widths.
module memory_tb;
  reg aclk = 0, aresetn = 0;
  always #5 aclk = !aclk;
  integer width, height, stride, latency, clock = 0, begun = 0, bytes = 0, step = 0, n;
  initial
    if (!($value$plusargs("width=%d", width) && $value$plusargs("height=%d", height)
        && $value$plusargs("stride=%d", stride) && $value$plusargs("latency=%d", latency))) $stop;

  // The registers: the settings, an interrupt for each frame, repeat, and then clearing each interrupt.
  wire irq, written;
  reg writing = 0;
  integer rest = 0;
  wire [7:0] register = step == 0 ? `WIDTH : step == 1 ? `HEIGHT : step == 2 ? `STRIDE
    : step == 3 ? `INTERRUPTS : step == 4 ? `CONTROL : `EVENTS;
  wire [31:0] value = step == 0 ? width : step == 1 ? height : step == 2 ? stride : step == 4 ? 2 : 1;

  // The bursts that wait for their answer, each with its length and the clock at which it is due.
  integer lengths [0:255], due [0:255];
  reg [7:0] head = 0, tail = 0;
  integer word = 0, column = 0, row = 0;
  wire answers = head != tail && clock >= due[head];
`ifdef INVERSE
  wire [7:0] length;
  wire asks;
  wire retires = answers && word == lengths[head];
`else
  wire [`BYTES-1:0] strobes;
  wire takes, sends, is_last;
  wire [7:0] length = 0;
  wire asks = sends && is_last, retires = answers;
`endif

  core dut (
    .aclk(aclk), .aresetn(aresetn), .irq(irq),
    .s_axi_awaddr(register), .s_axi_awvalid(writing), .s_axi_awready(written), .s_axi_wdata(value),
    .s_axi_wstrb(4'hF), .s_axi_wvalid(writing), .s_axi_bready(1'b1), .s_axi_arvalid(1'b0),
`ifdef INVERSE
    .m_axis_tready(1'b1), .m_axi_arready(1'b1), .m_axi_arvalid(asks), .m_axi_arlen(length),
    .m_axi_rvalid(answers), .m_axi_rlast(retires), .m_axi_rdata(0), .m_axi_rresp(2'd0)
`else
    .s_axis_tvalid(aresetn), .s_axis_tready(takes), .s_axis_tdata(0), .s_axis_tlast(column + `PIXELS >= width),
    .s_axis_tuser(column == 0 && row == 0), .m_axi_awready(1'b1), .m_axi_wready(1'b1), .m_axi_wvalid(sends),
    .m_axi_wlast(is_last), .m_axi_wstrb(strobes), .m_axi_bvalid(answers), .m_axi_bresp(2'd0)
`endif
  );

  always @(posedge aclk) begin
    clock <= clock + 1;
    aresetn <= clock > 2;
    if (rest != 0) rest <= rest - 1;
    if (aresetn && !writing && rest == 0 && (step < 5 || irq)) writing <= 1;
    if (writing && written) begin
      writing <= 0;
      rest <= 4;
      step <= step + 1;
      if (step == 5) begun <= clock;
      if (step == 5) bytes = 0;
      if (step == 6) begin
        $display("%0d %0d", clock - begun, bytes);
        $finish;
      end
    end
    if (aresetn && asks) begin
      lengths[tail] <= length;
      due[tail] <= clock + 1 + latency;
      tail <= tail + 1;
    end
    if (answers) word <= retires ? 0 : word + 1;
    if (retires) head <= head + 1;
`ifdef INVERSE
    if (answers) bytes = bytes + `BYTES;
`else
    if (sends) for (n = 0; n < `BYTES; n = n + 1) bytes = bytes + strobes[n];
    if (aresetn && takes) begin
      column <= column + `PIXELS >= width ? 0 : column + `PIXELS;
      if (column + `PIXELS >= width) row <= row + 1 == height ? 0 : row + 1;
    end
`endif
  end
endmodule
