"""What every stage may use: compiling, array types, checks, parameters, pickling."""
