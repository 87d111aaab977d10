/* Sixteen decision trees of depth 6, in flash, vote on random features. */
#include "harness.h"

#define NODE(n) {(int16_t)(SCRAMBLED(n) >> 20), (uint8_t)(SCRAMBLED(n) >> 9 & 15)}

static const struct {
    int16_t threshold;
    uint8_t feature;
} nodes[] = {TABLE(NODE, 0), TABLE(NODE, 256), TABLE(NODE, 512), TABLE(NODE, 768)};

uint32_t work(uint32_t rounds) {
    uint32_t random = 1, votes = 0;
    int16_t features[16] = {0};
    for (uint32_t sample = 0; sample < 8 * rounds; sample++) {
        features[sample % 16] = (int16_t)(next_random(&random) >> 12);
        for (unsigned root = 0; root < COUNT(nodes); root += 64) {
            unsigned at = 1;
            while (at < 64)
                at = 2 * at + (features[nodes[root + at].feature] > nodes[root + at].threshold);
            votes += at;
        }
    }
    return votes;
}
