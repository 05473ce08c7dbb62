#pragma once

#define PY_SSIZE_T_CLEAN
#include <Python.h>

// Adds `encode` and `decode`. Returns -1, with an exception set, on failure.
int add_ufuncs(PyObject *module);
