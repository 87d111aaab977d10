#include "timeline.h"

struct Alarm {
    PyObject ob_base;
    Timeline *timeline;
    PyObject *callback;
    Alarm *next;
    int64_t due_ps;
    bool armed;
};

/* The caller takes over the list's reference. */
static void unlink_alarm(Timeline *timeline, Alarm *alarm) {
    Alarm **link = &timeline->first;
    while (*link != alarm)
        link = &(*link)->next;
    *link = alarm->next;
    alarm->armed = false;
    timeline->next_ps = timeline->first ? timeline->first->due_ps : NEVER_PS;
}

bool timeline_advance(Timeline *timeline, int64_t time_ps) {
    for (time_ps = MAX(time_ps, timeline->now_ps);;) {
        if (UNLIKELY(timeline->stream) && !stream_advance(timeline, time_ps))
            return false;
        if (!timeline->first || timeline->next_ps > time_ps)
            break;
        Alarm *alarm = timeline->first;
        unlink_alarm(timeline, alarm);
        timeline->now_ps = MAX(timeline->now_ps, alarm->due_ps);
        timeline->epoch++;
        PyObject *result = PyObject_CallNoArgs(alarm->callback);
        Py_DECREF(alarm);
        if (!result)
            return false;
        Py_DECREF(result);
    }
    timeline->now_ps = MAX(timeline->now_ps, time_ps);
    return true;
}

bool timeline_settle(Timeline *timeline, int64_t time_ps) {
    time_ps = MAX(time_ps, timeline->now_ps);
    bool is_sound = timeline_advance(timeline, time_ps);
    while (UNLIKELY(timeline->stream) && is_sound)
        is_sound = stream_end(timeline) && timeline_advance(timeline, time_ps);
    return is_sound;
}

static PyObject *arm(Alarm *alarm, int64_t origin_ps, PyObject *offset) {
    int overflow;
    int64_t offset_ps = PyLong_AsLongLongAndOverflow(offset, &overflow);
    if (offset_ps == -1 && PyErr_Occurred())
        return NULL;
    Timeline *timeline = alarm->timeline;
    if (alarm->armed)
        unlink_alarm(timeline, alarm);
    else
        Py_INCREF(alarm);
    /* A slow clock and a wide counter can put an alarm years ahead. */
    bool beyond_range = overflow > 0 || offset_ps > NEVER_PS - origin_ps;
    alarm->due_ps = beyond_range ? NEVER_PS : MAX(origin_ps + offset_ps, timeline->now_ps);
    Alarm **link = &timeline->first;
    while (*link && (*link)->due_ps <= alarm->due_ps)
        link = &(*link)->next;
    alarm->next = *link;
    alarm->armed = true;
    *link = alarm;
    timeline->next_ps = timeline->first->due_ps;
    Py_RETURN_NONE;
}

static PyObject *alarm_at(Alarm *self, PyObject *time_ps) {
    return arm(self, 0, time_ps);
}

static PyObject *alarm_after(Alarm *self, PyObject *delay_ps) {
    return arm(self, self->timeline->now_ps, delay_ps);
}

static PyObject *alarm_cancel(Alarm *self, PyObject *unused) {
    if (self->armed) {
        unlink_alarm(self->timeline, self);
        Py_DECREF(self);
    }
    Py_RETURN_NONE;
}

static PyObject *alarm_armed(Alarm *self, void *closure) {
    return PyBool_FromLong(self->armed);
}

static PyObject *alarm_due_ps(Alarm *self, void *closure) {
    return PyLong_FromLongLong(self->due_ps);
}

static int alarm_traverse(Alarm *self, visitproc visit, void *arg) {
    Py_VISIT(self->timeline);
    Py_VISIT(self->callback);
    return 0;
}

static void alarm_dealloc(Alarm *self) {
    PyObject_GC_UnTrack(self);
    Py_DECREF(self->callback);
    Py_DECREF(self->timeline);
    PyObject_GC_Del(self);
}

static PyMethodDef alarm_methods[] = {
    METHOD("at", alarm_at, METH_O),
    METHOD("after", alarm_after, METH_O),
    METHOD("cancel", alarm_cancel, METH_NOARGS),
    {0},
};

static PyGetSetDef alarm_getters[] = {GETTER("armed", alarm_armed), GETTER("due_ps", alarm_due_ps), {0}};

PyTypeObject AlarmType = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "emgrig.core._native.Alarm",
    .tp_basicsize = sizeof(Alarm),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_dealloc = (destructor)alarm_dealloc,
    .tp_traverse = (traverseproc)alarm_traverse,
    .tp_methods = alarm_methods,
    .tp_getset = alarm_getters,
};

static PyObject *timeline_new(PyTypeObject *type, PyObject *args, PyObject *kwargs) {
    Timeline *self = (Timeline *)type->tp_alloc(type, 0);
    if (self)
        self->next_ps = NEVER_PS;
    return (PyObject *)self;
}

static PyObject *timeline_alarm(Timeline *self, PyObject *callback) {
    Alarm *alarm = (Alarm *)PyType_GenericAlloc(&AlarmType, 0);
    if (alarm) {
        alarm->timeline = (Timeline *)Py_NewRef(self);
        alarm->callback = Py_NewRef(callback);
    }
    return (PyObject *)alarm;
}

static PyObject *timeline_advance_to(Timeline *self, PyObject *time) {
    int64_t time_ps = PyLong_AsLongLong(time);
    if ((time_ps == -1 && PyErr_Occurred()) || !timeline_settle(self, time_ps))
        return NULL;
    Py_RETURN_NONE;
}

static int timeline_clear(Timeline *self) {
    stream_drop(self);
    while (self->first) {
        Alarm *alarm = self->first;
        unlink_alarm(self, alarm);
        Py_DECREF(alarm);
    }
    return 0;
}

static PyObject *timeline_cancel_all(Timeline *self, PyObject *unused) {
    timeline_clear(self);
    Py_RETURN_NONE;
}

static PyObject *timeline_now_ps(Timeline *self, void *closure) {
    return PyLong_FromLongLong(self->now_ps);
}

static PyObject *timeline_next_ps(Timeline *self, void *closure) {
    return self->first ? PyLong_FromLongLong(self->next_ps) : Py_NewRef(Py_None);
}

static int timeline_traverse(Timeline *self, visitproc visit, void *arg) {
    for (Alarm *alarm = self->first; alarm; alarm = alarm->next)
        Py_VISIT(alarm);
    return 0;
}

/* Every alarm keeps its timeline alive, so none is left here. */
static void timeline_dealloc(Timeline *self) {
    PyObject_GC_UnTrack(self);
    PyObject_GC_Del(self);
}

static PyMethodDef timeline_methods[] = {
    METHOD("alarm", timeline_alarm, METH_O),
    METHOD("advance_to", timeline_advance_to, METH_O),
    METHOD("cancel_all", timeline_cancel_all, METH_NOARGS),
    {0},
};

static PyGetSetDef timeline_getters[] = {
    GETTER("now_ps", timeline_now_ps),
    GETTER("next_ps", timeline_next_ps),
    {0},
};

PyTypeObject TimelineType = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "emgrig.core._native.Timeline",
    .tp_basicsize = sizeof(Timeline),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_new = timeline_new,
    .tp_dealloc = (destructor)timeline_dealloc,
    .tp_traverse = (traverseproc)timeline_traverse,
    .tp_clear = (inquiry)timeline_clear,
    .tp_methods = timeline_methods,
    .tp_getset = timeline_getters,
};
