/* Standardised features, one sigmoid hidden layer, and a sigmoid output for each movement.
 * Activations have 11 fraction bits and weights 8. The limits on a model file keep every sum in 32 bits. */
#pragma once

#include <stdint.h>

#include "gesture_model.h"

#define GESTURE_ONE 2048

static inline int16_t gesture_standardise(int32_t feature, int index) {
    int32_t distance = feature - gesture_means[index], limit = gesture_limits[index];
    distance = distance < -limit ? -limit : distance > limit ? limit : distance;
    return (int16_t)(distance * gesture_scales[index] >> 16);
}

/* The first of a unit's weights is its bias. */
static inline int32_t gesture_weigh(const int16_t *weights, const int16_t *inputs, int count) {
    int32_t sum = (int32_t)*weights++ * GESTURE_ONE;
    for (int index = 0; index < count; index++) {
        sum += (int32_t)weights[index] * inputs[index];
    }
    return sum;
}

/* Straight lines between the points of a table that runs from 0 to 8 in eighths. */
static inline int16_t gesture_sigmoid(int32_t sum) {
    int32_t place = (sum < 0 ? -sum : sum) >> 8;
    place = place > 16383 ? 16383 : place;
    const int16_t *point = gesture_sigmoid_table + (place >> 8);
    int32_t level = point[0] + (((point[1] - point[0]) * (place & 255) + 128) >> 8);
    return (int16_t)(sum < 0 ? GESTURE_ONE - level : level);
}

/* The first of the strongest outputs. Sums are compared, since they do not saturate. */
GESTURE_STAGE uint8_t gesture_network(const int32_t *features, int16_t *outputs) {
    int16_t inputs[GESTURE_FEATURES], hidden[GESTURE_HIDDEN];
    for (int index = 0; index < GESTURE_FEATURES; index++) {
        inputs[index] = gesture_standardise(features[index], index);
    }
    for (int unit = 0; unit < GESTURE_HIDDEN; unit++) {
        hidden[unit] = gesture_sigmoid(gesture_weigh(gesture_hidden_weights[unit], inputs, GESTURE_FEATURES));
    }
    uint8_t winner = 0;
    int32_t strongest = 0;
    for (uint8_t movement = 0; movement < GESTURE_MOVEMENTS; movement++) {
        int32_t sum = gesture_weigh(gesture_output_weights[movement], hidden, GESTURE_HIDDEN);
        outputs[movement] = gesture_sigmoid(sum);
        if (movement == 0 || sum > strongest) {
            strongest = sum;
            winner = movement;
        }
    }
    return winner;
}
