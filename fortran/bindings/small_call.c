/* A whole small field call, from Python's objects to its result. f2py would take several times as
   long over the arguments as the kernels take over a point. kernels.pyf enters it in the module. */
#define NO_IMPORT_ARRAY
#include "fortranobject.h"

#include <math.h>

/* In kernels.f90. */
int field_at_once(int n, int *tile_type, double *center_pos, double *dev_center, double *edges,
                  double *vertices, double *offset, double *rot, int *use_sym, double *sym_op,
                  double *magnetization, int m, double *points, int flux, int most, double *field);

/* The rank of each of its ten attributes: 1 for integers (n), else reals (n, 3) or (n, 3, 4). */
static const int ranks[] = {1, 2, 2, 2, 3, 2, 2, 1, 2, 2};
enum { ARRAYS = sizeof ranks / sizeof *ranks };

/* The data of one attribute, or NULL unless it is stored just as a Tiles stores it. */
static void *attribute_data(PyObject *object, int rank, npy_intp n)
{
    const npy_intp shape[] = {n, 3, 4};
    PyArrayObject *array = (PyArrayObject *)object;

    if (!PyArray_CheckExact(object) || PyArray_NDIM(array) != rank
        || !PyArray_EquivTypenums(PyArray_TYPE(array), rank == 1 ? NPY_INT32 : NPY_DOUBLE)
        || !PyArray_ISFARRAY_RO(array) || !PyArray_CompareLists(PyArray_DIMS(array), shape, rank))
        return NULL;
    return PyArray_DATA(array);
}

/* Up to `most` real points as C-ordered doubles (..., 3), or NULL with or without an error. */
static PyArrayObject *as_points(PyObject *given, npy_intp most)
{
    const int listed = PyList_CheckExact(given) || PyTuple_CheckExact(given);
    PyArrayObject *array, *points = NULL;

    if (listed ? PySequence_Size(given) > 3 * most : !PyArray_CheckExact(given))
        return NULL;
    array = (PyArrayObject *)(listed ? PyArray_FROM_O(given) : Py_NewRef(given));
    if (!array)
        return NULL;
    const int rank = PyArray_NDIM(array), type = PyArray_TYPE(array);
    const npy_intp size = PyArray_SIZE(array);
    if (rank > 0 && PyArray_DIM(array, rank - 1) == 3 && size > 0 && size <= 3 * most) {
        if (type == NPY_DOUBLE && PyArray_ISCARRAY_RO(array))
            return array;
        if (type == NPY_DOUBLE || type == NPY_FLOAT || PyTypeNum_ISINTEGER(type))
            points = (PyArrayObject *)PyArray_FROM_OTF((PyObject *)array, NPY_DOUBLE,
                                                       NPY_ARRAY_IN_ARRAY);
    }
    Py_DECREF(array);
    return points;
}

static int all_finite(const double *x, npy_intp count)
{
    for (npy_intp i = 0; i < count; i++)
        if (!isfinite(x[i]))
            return 0;
    return 1;
}

/* small_call(n, arrays, points, flux, most): see magtense_cyl/engine/evaluate.py. */
PyObject *small_call(PyObject *module, PyObject *args)
{
    Py_ssize_t n;
    PyObject *arrays, *given, *field = NULL;
    int flux, most, done = 0;
    void *data[ARRAYS];

    (void)module;
    if (!PyArg_ParseTuple(args, "nO!Opi", &n, &PyTuple_Type, &arrays, &given, &flux, &most))
        return NULL;
    if (n < 1 || n > most || PyTuple_GET_SIZE(arrays) != ARRAYS)
        Py_RETURN_NONE;
    PyArrayObject *points = as_points(given, most / n);
    if (!points) {
        if (PyErr_Occurred() && !PyErr_ExceptionMatches(PyExc_Exception))
            return NULL;
        PyErr_Clear();
        Py_RETURN_NONE;
    }
    const npy_intp size = PyArray_SIZE(points);
    int usable = all_finite(PyArray_DATA(points), size);
    for (int i = 0; usable && i < ARRAYS; i++)
        usable = (data[i] = attribute_data(PyTuple_GET_ITEM(arrays, i), ranks[i], n)) != NULL;
    if (usable)
        field = PyArray_SimpleNew(PyArray_NDIM(points), PyArray_DIMS(points), NPY_DOUBLE);
    if (field) {
        Py_BEGIN_ALLOW_THREADS
        done = field_at_once((int)n, data[0], data[1], data[2], data[3], data[4], data[5], data[6],
                             data[7], data[8], data[9], (int)(size / 3), PyArray_DATA(points),
                             flux, most, PyArray_DATA((PyArrayObject *)field));
        Py_END_ALLOW_THREADS
    }
    Py_DECREF(points);
    if (done || (usable && !field))
        return field;
    Py_XDECREF(field);
    Py_RETURN_NONE;
}
