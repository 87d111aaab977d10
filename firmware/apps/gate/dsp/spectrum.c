/* Each half window is transformed once, unweighted. A window is the sum of two halves, and Hann's weighting
 * is three taps across the bins. */
#include "spectrum.h"

#include "fixed.h"

#define BINS (SPECTRUM_BANDS + 2)

typedef struct {
    int32_t real, imaginary;
} bin_t;

static const int8_t circle_q7[2 * SPECTRUM_HOP][2] = {SPECTRUM_CIRCLE};

static struct {
    uint32_t position;
    bin_t earlier[BINS], later[BINS];
} spectrum;

static inline void accumulate(int32_t sample_q15, uint32_t position) {
    uint32_t angle = 0;
    for (bin_t *bin = spectrum.later; bin < spectrum.later + BINS; bin++) {
        bin->real = wrapping_add(bin->real, sample_q15 * circle_q7[angle][0]);
        bin->imaginary = wrapping_add(bin->imaginary, sample_q15 * circle_q7[angle][1]);
        angle += position;
        if (angle >= 2 * SPECTRUM_HOP) {
            angle -= 2 * SPECTRUM_HOP;
        }
    }
}

/* One bin of the window that has just ended; the later half becomes the earlier. */
static inline bin_t close_bin(uint32_t index) {
    bin_t earlier = spectrum.earlier[index], later = spectrum.later[index];
    spectrum.earlier[index] = later;
    spectrum.later[index] = (bin_t){0, 0};
    int32_t sign = index & 1 ? -1 : 1;
    return (bin_t){(earlier.real >> 7) + sign * (later.real >> 7),
                   (earlier.imaginary >> 7) + sign * (later.imaginary >> 7)};
}

/* Within 7 % of the true magnitude. */
static inline uint32_t magnitude(int32_t real, int32_t imaginary) {
    uint32_t a = (uint32_t)(real < 0 ? -real : real), b = (uint32_t)(imaginary < 0 ? -imaginary : imaginary);
    return a > b ? a + (3 * b >> 3) : b + (3 * a >> 3);
}

STAGE bool spectrum_step(int32_t sample_q15, uint32_t shape[SPECTRUM_BANDS]) {
    uint32_t position = spectrum.position < SPECTRUM_HOP ? spectrum.position : 0;
    accumulate(sample_q15, position);
    spectrum.position = ++position;
    if (position < SPECTRUM_HOP) {
        return false;
    }
    uint32_t total = 0, shift = 0;
    bin_t below = close_bin(0), bin = close_bin(1);
    for (uint32_t band = 0; band < SPECTRUM_BANDS; band++) {
        bin_t above = close_bin(band + 2);
        shape[band] = magnitude(2 * bin.real - below.real - above.real,
                                2 * bin.imaginary - below.imaginary - above.imaginary);
        total += shape[band];
        below = bin;
        bin = above;
    }
    while (total >> shift >= SHAPE_TOTAL) {
        shift++;
    }
    for (uint32_t band = 0; band < SPECTRUM_BANDS; band++) {
        shape[band] >>= shift;
    }
    return true;
}
