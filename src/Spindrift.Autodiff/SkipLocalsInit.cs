// Every local is written before it is read, and clearing the kernels' structs first would cost as much as a short loop.
[module: System.Runtime.CompilerServices.SkipLocalsInit]
