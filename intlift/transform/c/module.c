/* The kernel's face to Python. It checks each buffer's type, shape and strides, and refuses all others. */
#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include <stdlib.h>
#include <string.h>

#include "kernel.h"

/* `kernel.py` leaves alone a kernel that was built from other sources than it expects. */
#define INTERFACE 3

static const char PLAN[] = "intlift.plan";

/* False for anything but one number in this machine's byte order. */
static int type_of(const Py_buffer *buffer, Type *type)
{
    const uint16_t one = 1;
    const char *format = buffer->format ? buffer->format : "B";
    if (*format == '@' || *format == '=' || *format == (*(const char *)&one ? '<' : '>')) format++;
    if (!format[0] || format[1]) return 0;
    const Py_ssize_t size = buffer->itemsize;
    const int rank = size == 1 ? 0 : size == 2 ? 1 : size == 4 ? 2 : size == 8 ? 3 : -1;
    if (rank >= 0 && strchr("bhilq", *format)) *type = (Type)(I8 + 2 * rank);
    else if (rank >= 0 && strchr("BHILQ", *format)) *type = (Type)(U8 + 2 * rank);
    else if (size == 4 && *format == 'f') *type = F32;
    else if (size == 8 && *format == 'd') *type = F64;
    else return 0;
    return 1;
}

/* Whether the buffer has room for the plan's samples, or with `is_low` for the band that is low on every axis. */
static int describe(const Plan *plan, const Py_buffer *buffer, int is_low, Array *array)
{
    if (!type_of(buffer, &array->type) || buffer->ndim != plan->dim_count - 1 || !buffer->shape || buffer->suboffsets)
        return 0;
    array->data = buffer->buf;
    for (int d = 1; d < plan->dim_count; d++) {
        const Dim *dim = &plan->dims[d];
        const index_t needed = is_low ? band_length(plan, dim, dim->length, 0) : dim->length;
        /* ctypes gives no strides, which means the order of C. */
        index_t stride = buffer->strides ? buffer->strides[dim->axis] : buffer->itemsize;
        for (int later = dim->axis + 1; !buffer->strides && later < buffer->ndim; later++)
            stride *= buffer->shape[later];
        if (buffer->shape[dim->axis] < 2) stride = 0;
        if (buffer->shape[dim->axis] < needed || stride % buffer->itemsize) return 0;
        array->strides[dim->axis] = stride;
    }
    return (uintptr_t)buffer->buf % (uintptr_t)buffer->itemsize == 0;
}

static void release_plan(PyObject *capsule) { free_plan(PyCapsule_GetPointer(capsule, PLAN)); }

static PyObject *prepare(PyObject *module, PyObject *bytes)
{
    char *text;
    Py_ssize_t size;
    (void)module;
    if (PyBytes_AsStringAndSize(bytes, &text, &size) < 0) return NULL;
    double *numbers = malloc((size_t)size + 1);
    if (!numbers) return PyErr_NoMemory();
    memcpy(numbers, text, (size_t)size);
    Plan *plan = parse_plan(numbers, size / (Py_ssize_t)sizeof(double));
    free(numbers);
    if (!plan) return PyErr_Format(PyExc_ValueError, "the kernel cannot run this plan");
    PyObject *capsule = PyCapsule_New(plan, PLAN, release_plan);
    if (!capsule) free_plan(plan);
    return capsule;
}

/* Whether `next` is the level that takes the low band of `plan`. */
static int follows(const Plan *plan, const Plan *next)
{
    if (next->dim_count != plan->dim_count || next->inverse != plan->inverse || next->undecimated || plan->undecimated)
        return 0;
    for (const Dim *dim = plan->dims; dim < plan->dims + plan->dim_count; dim++)
        for (const Dim *other = next->dims; other < next->dims + next->dim_count; other++)
            if (other->axis == dim->axis && other->length != band_length(plan, dim, dim->length, 0)) return 0;
    return 1;
}

static int read_plans(Chain *chain, PyObject *plans)
{
    if (PyTuple_Size(plans) < 1 || PyTuple_Size(plans) > MOST_LEVELS) return 0;
    chain->level_count = (int)PyTuple_Size(plans);
    for (int n = 0; n < chain->level_count; n++) {
        chain->plans[n] = PyCapsule_GetPointer(PyTuple_GetItem(plans, n), PLAN);
        if (!chain->plans[n] || (n && !follows(chain->plans[n - 1], chain->plans[n]))) return 0;
    }
    return chain->sweep >= 0 && chain->sweep < chain->plans[0]->dim_count - 1;
}

/* `share` has a beginning and an end for each axis. They must be places where a tile may begin and end. */
static int read_share(Chain *chain, PyObject *share)
{
    const Plan *plan = chain->plans[chain->plans[0]->inverse ? 0 : chain->level_count - 1];
    if (PyTuple_Size(share) != 2 * (plan->dim_count - 1)) return 0;
    chain->share[plan->dims[0].axis] = (Range){0, 1};
    for (const Dim *dim = plan->dims + 1; dim < plan->dims + plan->dim_count; dim++) {
        const index_t begin = PyLong_AsSsize_t(PyTuple_GetItem(share, 2 * dim->axis));
        const index_t end = begin < 0 ? 0 : PyLong_AsSsize_t(PyTuple_GetItem(share, 2 * dim->axis + 1));
        if (begin < 0 || end <= begin || end > dim->length) return 0;
        if (dim->tile == dim->length && end - begin < dim->length) return 0;
        if (dim->transformed && (begin % 2 || (end % 2 && end < dim->length))) return 0;
        chain->share[dim->axis] = (Range){begin, end};
    }
    return 1;
}

/* Integers go with integers, and floats with their own type. Samples that are read as doubles may be integers. */
static int types_suit(const Chain *chain)
{
    const Type samples = chain->samples.type, bands = chain->bands.type, low = chain->low.type;
    if (bands < F32) return samples < F32 && low < F32;
    return low == bands && (samples == bands || (bands == F64 && samples < F32 && !chain->plans[0]->inverse));
}

static PyObject *run(PyObject *module, PyObject *arguments)
{
    PyObject *plans, *share, *objects[3];
    Chain chain = {0};
    int instructions;
    (void)module;
    if (!PyArg_ParseTuple(arguments, "O!iO!OOOi", &PyTuple_Type, &plans, &chain.sweep, &PyTuple_Type, &share,
                          &objects[0], &objects[1], &objects[2], &instructions))
        return NULL;
    if (!read_plans(&chain, plans) || !read_share(&chain, share)) {
        if (PyErr_Occurred()) return NULL;
        return PyErr_Format(PyExc_ValueError, "the levels, the sweep and the share do not agree");
    }
    chain.instructions = (Instructions)most(PLAIN, least(instructions, best_instructions()));

    Py_buffer buffers[3];
    Array *arrays[3] = {&chain.samples, &chain.bands, &chain.low};
    int held = 0, suits = 1;
    for (; held < 3 && suits; held++) {
        const int is_written = (held == 0) == chain.plans[0]->inverse;
        if (PyObject_GetBuffer(objects[held], &buffers[held], is_written ? PyBUF_RECORDS : PyBUF_RECORDS_RO) < 0) break;
        suits = describe(chain.plans[held == 2 ? chain.level_count - 1 : 0], &buffers[held], held == 2, arrays[held]);
    }
    Status status = BAD_PLAN;
    if (held == 3 && suits && types_suit(&chain)) {
        Py_BEGIN_ALLOW_THREADS
        status = run_chain(&chain);
        Py_END_ALLOW_THREADS
    }
    while (held--) PyBuffer_Release(&buffers[held]);
    if (PyErr_Occurred()) return NULL;
    if (status == NO_MEMORY) return PyErr_NoMemory();
    if (status == BAD_PLAN)
        return PyErr_Format(PyExc_ValueError, "an array's type, shape or strides do not suit the plan");
    return PyLong_FromLong(status);
}

static PyMethodDef methods[] = {
    {"prepare", prepare, METH_O, "prepare(numbers: bytes) -> plan"},
    {"run", run, METH_VARARGS, "run(plans, sweep, share, samples, bands, low, instructions) -> status"},
    {0},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_kernel", .m_methods = methods};

PyMODINIT_FUNC PyInit__kernel(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddIntConstant(module, "interface", INTERFACE) < 0) Py_CLEAR(module);
    return module;
}
