/* A sampled voltage as a function of time: windowed sinc onto a fine grid, straight lines between. */
#include "native.h"
#include <math.h>

#define PHASES      32 /* Straight lines at this spacing are within 0.1 % up to 0.45 of the rate. */
#define TAPS        48
#define KAISER_BETA 7.0
#define PI          3.14159265358979323846

typedef struct {
    PyObject ob_base;
    Py_buffer samples;
    int64_t count;
    double grid_per_ps;
    int64_t cached_index;
    double cached[2]; /* The grid's values at cached_index and the next. */
} Waveform;

static double kernel[PHASES][TAPS];

static double bessel_i0(double x) {
    double sum = 1, term = 1;
    for (int k = 1; k < 30; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

static void design_kernel(void) {
    for (int phase = 1; phase < PHASES; phase++) {
        double sum = 0;
        for (int tap = 0; tap < TAPS; tap++) {
            double x = tap - (TAPS / 2 - 1) - (double)phase / PHASES, edge = x / (TAPS / 2);
            kernel[phase][tap] = sin(PI * x) / (PI * x) * bessel_i0(KAISER_BETA * sqrt(1 - edge * edge));
            sum += kernel[phase][tap];
        }
        for (int tap = 0; tap < TAPS; tap++)
            kernel[phase][tap] /= sum;
    }
}

static double grid_value(const Waveform *self, int64_t index) {
    const int32_t *samples = self->samples.buf;
    int64_t whole = index / PHASES, first = whole - (TAPS / 2 - 1), last = self->count - 1;
    if (whole >= last || index % PHASES == 0)
        return samples[MIN(whole, last)];
    int32_t padded[TAPS];
    const int32_t *window = padded;
    if (first >= 0 && first + TAPS - 1 <= last)
        window = samples + first;
    else
        for (int tap = 0; tap < TAPS; tap++)
            padded[tap] = samples[MIN(MAX(first + tap, 0), last)];
    /* Four sums let the compiler vectorise; differences keep a constant voltage exact. */
    const double *weights = kernel[index % PHASES];
    double centre = samples[whole], sums[4] = {0};
    for (int tap = 0; tap < TAPS; tap += 4)
        for (int lane = 0; lane < 4; lane++)
            sums[lane] += weights[tap + lane] * (window[tap + lane] - centre);
    return centre + (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

static inline double value_at(Waveform *self, double time_ps) {
    double position = MIN(MAX(time_ps * self->grid_per_ps, 0), (double)(self->count * PHASES));
    int64_t index = (int64_t)position;
    if (index != self->cached_index) {
        self->cached[0] = index == self->cached_index + 1 ? self->cached[1] : grid_value(self, index);
        self->cached[1] = grid_value(self, index + 1);
        self->cached_index = index;
    }
    return self->cached[0] + (self->cached[1] - self->cached[0]) * (position - (double)index);
}

static PyObject *waveform_new(PyTypeObject *type, PyObject *args, PyObject *kwargs) {
    PyObject *samples;
    double rate_hz;
    if (!PyArg_ParseTuple(args, "Od", &samples, &rate_hz))
        return NULL;
    Waveform *self = (Waveform *)type->tp_alloc(type, 0);
    if (!self || PyObject_GetBuffer(samples, &self->samples, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) < 0) {
        Py_XDECREF(self);
        return NULL;
    }
    bool is_int32 = self->samples.itemsize == 4 && strpbrk(self->samples.format, "il");
    if (!is_int32 || !self->samples.len || !(rate_hz > 0) || isinf(rate_hz)) {
        Py_DECREF(self);
        return PyErr_Format(PyExc_ValueError, "a waveform needs int32 samples and a positive rate");
    }
    if (kernel[1][0] == 0)
        design_kernel();
    self->count = self->samples.len / 4;
    self->grid_per_ps = rate_hz * PHASES / (double)PS_PER_S;
    self->cached_index = -2;
    return (PyObject *)self;
}

static void waveform_dealloc(Waveform *self) {
    PyBuffer_Release(&self->samples);
    Py_TYPE(self)->tp_free(self);
}

static PyObject *waveform_microvolts_at(Waveform *self, PyObject *time) {
    double time_ps = PyFloat_AsDouble(time);
    return PyErr_Occurred() ? NULL : PyFloat_FromDouble(value_at(self, time_ps));
}

/* `args` are the step, the count, the line's slope and offset, and the lowest and highest code. */
static PyObject *sum_of_codes(Waveform *self, int64_t start_ps, PyObject *const *args) {
    double time_ps = (double)start_ps, step_ps = (double)PyLong_AsLongLong(args[0]);
    long conversions = PyLong_AsLong(args[1]);
    double codes_per_uv = PyFloat_AsDouble(args[2]), offset = PyFloat_AsDouble(args[3]);
    long low = PyLong_AsLong(args[4]), high = PyLong_AsLong(args[5]);
    if (PyErr_Occurred())
        return NULL;
    /* Counting from `low` makes the cast a floor. */
    double from_low = offset + 0.5 - (double)low, span = (double)(high - low);
    int64_t sum = (int64_t)low * conversions;
    for (long n = 0; n < conversions; n++) {
        double code = value_at(self, time_ps + (double)n * step_ps) * codes_per_uv + from_low;
        sum += (int64_t)MIN(MAX(code, 0), span);
    }
    return PyLong_FromLongLong(sum);
}

static PyObject *waveform_convert(Waveform *self, PyObject *const *args, Py_ssize_t count) {
    if (count != 7)
        return PyErr_Format(PyExc_TypeError, "convert takes 7 arguments");
    return sum_of_codes(self, PyLong_AsLongLong(args[0]), args + 1);
}

static PyObject *waveform_convert_since(Waveform *self, PyObject *const *args, Py_ssize_t count) {
    if (count != 8)
        return PyErr_Format(PyExc_TypeError, "convert_since takes 8 arguments");
    return sum_of_codes(self, PyLong_AsLongLong(args[7]) - PyLong_AsLongLong(args[0]), args + 1);
}

static PyObject *waveform_resampled(Waveform *self, PyObject *args) {
    double rate_hz;
    int count;
    if (!PyArg_ParseTuple(args, "di", &rate_hz, &count))
        return NULL;
    if (count < 0 || !(rate_hz > 0))
        return PyErr_Format(PyExc_ValueError, "resampling needs a positive rate and count");
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)count * 4);
    for (int n = 0; bytes && n < count; n++) {
        int32_t microvolts = (int32_t)lround(value_at(self, n * (double)PS_PER_S / rate_hz));
        memcpy(PyBytes_AS_STRING(bytes) + (Py_ssize_t)n * 4, &microvolts, 4);
    }
    return bytes;
}

static PyMethodDef waveform_methods[] = {
    METHOD("microvolts_at", waveform_microvolts_at, METH_O),
    METHOD("convert", waveform_convert, METH_FASTCALL),
    METHOD("convert_since", waveform_convert_since, METH_FASTCALL),
    METHOD("resampled", waveform_resampled, METH_VARARGS),
    {0},
};

PyTypeObject WaveformType = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "emgrig.core._native.Waveform",
    .tp_basicsize = sizeof(Waveform),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = waveform_new,
    .tp_dealloc = (destructor)waveform_dealloc,
    .tp_methods = waveform_methods,
};
