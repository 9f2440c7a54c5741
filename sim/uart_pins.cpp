// A serial port on the pins of the board's Verilog. Its argument is the clocks in one of its own bits.
//
// Each request on the standard input is two counts and then the bytes to send. The design runs until it has said
// the wanted count of bytes, or has been silent for too long. The answer is a count, and those bytes.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <deque>

#include "Vicebreaker.h"

static const long PATIENCE = 1500000;

int main(int, char **arguments)
{
    const double bit = atof(arguments[1]);
    Vicebreaker board;
    std::deque<int> unsent, heard;
    // The clocks since each frame's start bit began. `listening` is below 0 between frames.
    double sending = 0, listening = -1;
    int frame = 0, bits = 0;
    uint32_t counts[2];
    board.aresetn = 1;
    while (fread(counts, sizeof counts, 1, stdin)) {
        for (uint32_t n = 0; n < counts[0]; n++) unsent.push_back(getchar());
        for (long idle = 0; heard.size() < counts[1] && idle < PATIENCE; idle++) {
            board.rx = unsent.empty() || (0x200 | unsent.front() << 1) >> int(sending / bit) & 1;
            if (!unsent.empty() && ++sending >= 10 * bit) sending -= 10 * bit, unsent.pop_front();
            board.aclk = 0, board.eval();
            board.aclk = 1, board.eval();
            if (listening < 0 && board.tx) continue;
            if (++listening >= (bits + 0.5) * bit) frame |= board.tx << bits++;
            if (bits < 10) continue;
            if ((frame & 0x201) == 0x200) heard.push_back(frame >> 1 & 0xff);
            listening = -1, frame = bits = 0, idle = 0;
        }
        const uint32_t count = heard.size();
        fwrite(&count, sizeof count, 1, stdout);
        for (; !heard.empty(); heard.pop_front()) putchar(heard.front());
        fflush(stdout);
    }
}
