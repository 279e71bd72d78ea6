/* Calls a C function with NumPy arrays, through the buffer protocol alone. See compiled.py. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#define MAX_ARGUMENTS 20
#define DECLINE (-1) /* the arguments do not suit: the NumPy version takes the call */
#define FOR(i, n) for (Py_ssize_t i = 0; i < (n); i++)

/* NumPy's bitgen_t, which a generator offers to compiled code in a capsule. */
typedef struct {
    void *state;
    uint64_t (*next_uint64)(void *);
    uint32_t (*next_uint32)(void *);
    double (*next_double)(void *);
} Generator;

typedef struct {
    union { double *d; int64_t *i; unsigned char *b; Generator *g; };
    Py_ssize_t size; /* elements; a complex number counts as two */
    double x;        /* a scalar's value */
} Argument;

static inline double clip(double value, double low, double high) {
    return value < low ? low : value > high ? high : value;
}

/* As rng.random(). A twin that has drawn may no longer decline. */
static inline double uniform(Generator *rng) { return rng->next_double(rng->state); }

/* Whether each of the indices is from 0 to below `count`. */
static inline int all_below(const Argument *indices, Py_ssize_t count) {
    FOR(i, indices->size) if ((uint64_t)indices->i[i] >= (uint64_t)count) return 0;
    return 1;
}

static Generator *generator_of(PyObject *rng) {
    PyObject *bits = PyObject_GetAttrString(rng, "bit_generator");
    PyObject *capsule = bits ? PyObject_GetAttrString(bits, "capsule") : NULL;
    Generator *generator = capsule ? PyCapsule_GetPointer(capsule, "BitGenerator") : NULL;
    Py_XDECREF(capsule);
    Py_XDECREF(bits);
    return generator;
}

static int has_type(const Py_buffer *view, char kind) {
    const char *type = view->format;
    if (kind == 'd') return !strcmp(type, "d") || !strcmp(type, "Zd");
    if (kind == 'i') return view->itemsize == 8 && (!strcmp(type, "l") || !strcmp(type, "q"));
    return !strcmp(type, kind == 'u' ? "B" : "?");
}

/* One letter an argument: x is a number and g a random generator; d, i, u and b are C-ordered
   arrays of float64, int64, uint8 and bool, and their capitals are such arrays that are written to. */
static PyObject *call(Py_ssize_t (*body)(const Argument *), const char *kinds,
                      PyObject *const *objects, Py_ssize_t count) {
    Argument arguments[MAX_ARGUMENTS];
    Py_buffer views[MAX_ARGUMENTS];
    int held = 0, suits = count == (Py_ssize_t)strlen(kinds);
    for (int n = 0; suits && n < count; n++) {
        char kind = kinds[n] | 32;
        int flags = PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | (kind == kinds[n] ? 0 : PyBUF_WRITABLE);
        if (kind == 'x') {
            arguments[n].x = PyFloat_AsDouble(objects[n]);
            suits = !PyErr_Occurred();
        } else if (kind == 'g') {
            suits = (arguments[n].g = generator_of(objects[n])) != NULL;
        } else if ((suits = !PyObject_GetBuffer(objects[n], &views[held], flags))) {
            const Py_buffer *view = &views[held++];
            arguments[n].d = view->buf;
            arguments[n].size = view->len / (kind == 'b' || kind == 'u' ? 1 : 8);
            suits = has_type(view, kind);
        }
    }
    PyErr_Clear();
    Py_ssize_t result = suits ? body(arguments) : DECLINE;
    while (held) PyBuffer_Release(&views[--held]);
    return result == DECLINE ? Py_NewRef(Py_NotImplemented) : PyLong_FromSsize_t(result);
}

/* Wider vectors where the processor has them. They round as the narrow ones do. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define WIDE __attribute__((target_clones("avx2", "default")))
#define LOOP _Pragma("GCC unroll 1") /* GCC would unroll a short loop, and then not vectorise it */
#else
#define WIDE
#define LOOP
#endif

#define KERNEL(name, kinds)                                                                  \
    WIDE static Py_ssize_t name(const Argument *a);                                          \
    static PyObject *call_##name(PyObject *self, PyObject *const *objects, Py_ssize_t count) \
    { return call(name, kinds, objects, count); }                                            \
    WIDE static Py_ssize_t name(const Argument *a)

#define EXPORT(name) {#name, (PyCFunction)(void (*)(void))call_##name, METH_FASTCALL, NULL}

#define MODULE(name, ...)                                                                    \
    static PyMethodDef methods[] = {__VA_ARGS__, {NULL}};                                    \
    static PyModuleDef module = {PyModuleDef_HEAD_INIT, #name, NULL, 0, methods};            \
    PyMODINIT_FUNC PyInit_##name(void) { return PyModuleDef_Init(&module); }
