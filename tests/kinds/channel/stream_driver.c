/* Feeds a streaming C model from lines of "channel band value". A channel of -9 ends a block. */
#include <stdio.h>
#include <string.h>

#include "m_model.h"

#if INVERSE
#define PUSH(band) band,
static void print(void *file, int channel, m_word value)
{
    fprintf(file, "%d 0 %lld\n", channel, (long long)value);
}
#else
#define PUSH(band)
static void print(void *file, int channel, int band, m_word value)
{
    fprintf(file, "%d %d %lld\n", channel, band, (long long)value);
}
#endif

int main(void)
{
    static m_stream stream;
    int channel, band;
    long long value;
    memset(&stream, 0x5a, sizeof stream);
    m_start(&stream, print, stdout);
    while (scanf("%d %d %lld", &channel, &band, &value) == 3) {
        if (channel != -9) {
            m_push(&stream, channel, PUSH(band)(m_word) value);
            continue;
        }
        const m_status status = m_finish(&stream);
        printf("-9 %d 0\n", (int)status);
        if (status) m_start(&stream, print, stdout);
    }
    return 0;
}
