/* Tells contractions from artifacts. classifier.c is generated from a model file. */
#ifndef CLASSIFIER_H
#define CLASSIFIER_H

#include <stdint.h>

typedef enum {
    CLASSIFIER_ARTIFACT = 0,
    CLASSIFIER_CONTRACTION = 1,
    CLASSIFIER_UNDECIDED = 2, /* this sample brought no new decision */
} classifier_decision_t;

/* Call once per sample with the filters' output, or for a GRU the comb's. Values beyond 16 bits saturate. */
classifier_decision_t classifier_step(int32_t filtered_q15);

#endif
