/* Which instruction sets this processor and its operating system support. Fortran cannot ask. */
#include <Python.h>

static PyObject *instruction_sets(PyObject *module, PyObject *unused)
{
    (void)module;
    (void)unused;
#if defined(__x86_64__) && defined(__GNUC__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")
            && __builtin_cpu_supports("avx512vl"))
            return Py_BuildValue("(sss)", "baseline", "avx2", "avx512");
        return Py_BuildValue("(ss)", "baseline", "avx2");
    }
#endif
    return Py_BuildValue("(s)", "baseline");
}

static PyMethodDef methods[] = {
    {"instruction_sets", instruction_sets, METH_NOARGS, "Usable instruction sets, slowest first."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    .m_base = PyModuleDef_HEAD_INIT, .m_name = "_processor", .m_methods = methods};

PyMODINIT_FUNC PyInit__processor(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddStringConstant(module, "compiler", FORTRAN_COMPILER) < 0)
        Py_CLEAR(module);
    return module;
}
