/* Virtual time and the alarms that peripherals set on it. */
#pragma once

#include "native.h"

#define NEVER_PS INT64_MAX

typedef struct Alarm Alarm;
typedef struct Stream Stream;

typedef struct {
    PyObject ob_base;
    int64_t now_ps;
    int64_t next_ps;
    uint64_t epoch; /* Grows whenever Python may have changed a register. */
    Alarm *first;   /* The armed alarms, earliest first; the list owns a reference to each. */
    Stream *stream; /* Only while the core runs, and no Python does. */
} Timeline;

/* Rings what is due up to time_ps. False if a callback raised. */
bool timeline_advance(Timeline *timeline, int64_t time_ps);
/* The same, for when Python is to run next. */
bool timeline_settle(Timeline *timeline, int64_t time_ps);

/* stream.c. An ending turns the time back, and leaves alarms for `timeline_advance` to ring. */
int64_t stream_due_ps(const Timeline *timeline);
bool stream_advance(Timeline *timeline, int64_t time_ps);
bool stream_end(Timeline *timeline);
void stream_drop(Timeline *timeline);
